//! A computation on which a formula is false: which subformula fails where.

use super::parts::{Part, Parts};
use crate::explain::story::Story;
use crate::language::logic::{Expr, Overflow};
use crate::language::syntax::Source;
use crate::system::model::formula::{Formula, Operator, Shape};
use crate::system::semantics::Replay;

/// So many subformulas are named.
const MAX_NOTES: usize = 8;

/// The truth of each part at each configuration. It is none where a finite computation leaves it open.
pub struct Truths<'a> {
    parts: &'a mut Parts,
    by_part: Vec<Vec<Option<bool>>>,
    /// The configuration that the last one repeats.
    cycle_start: Option<usize>,
}

fn both(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(false) || right == Some(false) { Some(false) } else { left.and(right) }
}

fn either(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    both(left.map(|it| !it), right.map(|it| !it)).map(|it| !it)
}

impl<'a> Truths<'a> {
    pub fn new(
        parts: &'a mut Parts,
        replay: &Replay,
        cycle_start: Option<usize>,
    ) -> Result<Truths<'a>, Overflow> {
        let configs = &replay.configs[..replay.configs.len() - usize::from(cycle_start.is_some())];
        let along = |condition: &Expr| {
            let truths =
                configs.iter().map(|it| condition.holds(&|var| it.state[var.cell].clone()));
            truths.map(|truth| truth.map(Some)).collect::<Result<Vec<_>, _>>()
        };
        let mut by_part: Vec<Vec<Option<bool>>> = Vec::new();
        for part in &parts.all {
            by_part.push(match *part {
                Part::Condition(ref condition) => along(condition)?,
                Part::Negated(only) => by_part[only].iter().map(|it| it.map(|it| !it)).collect(),
                Part::Both(a, b) => {
                    by_part[a].iter().zip(&by_part[b]).map(|(a, b)| both(*a, *b)).collect()
                }
                Part::Until(a, b) => {
                    let swept = |mut later: Option<bool>| {
                        let mut truths = vec![None; configs.len()];
                        for at in (0..configs.len()).rev() {
                            later = either(by_part[b][at], both(by_part[a][at], later));
                            truths[at] = later;
                        }
                        truths
                    };
                    swept(cycle_start.and_then(|start| swept(Some(false))[start]))
                }
            });
        }
        Ok(Truths { parts, by_part, cycle_start })
    }

    pub fn of(&mut self, formula: &Formula, at: usize) -> Option<bool> {
        self.by_part[self.parts.of(formula)][at]
    }

    /// The configurations from this one on, with the cycle once.
    fn from(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        (at..self.by_part[0].len()).chain(self.cycle_start.unwrap_or(at).min(at)..at)
    }

    /// The operands that give the formula this truth, each with the configuration at which it does,
    /// and whether it has its own truth from there on for good.
    fn causes<'f>(
        &mut self,
        formula: &'f Formula,
        at: usize,
        truth: bool,
    ) -> Vec<(&'f Formula, usize, bool)> {
        let Shape::Applied(operator, operands) = &formula.shape else { return Vec::new() };
        let times = Vec::from_iter(self.from(at));
        let mut first = |operand: &Formula, wanted: bool| {
            times.iter().copied().find(|it| self.of(operand, *it) == Some(wanted))
        };
        match (*operator, truth, &operands[..]) {
            (Operator::Negated, _, [only]) => vec![(only, at, false)],
            (Operator::Always, false, [only])
            | (Operator::Eventually, true, [only])
            | (Operator::Until, true, [_, only]) => {
                Vec::from_iter(first(only, truth).map(|time| (only, time, false)))
            }
            (Operator::Until | Operator::Unless, false, [left, right]) => {
                let answer = first(right, true)
                    .map_or(times.len(), |time| times.iter().take_while(|it| **it != time).count());
                match first(left, false).filter(|time| times[..answer].contains(time)) {
                    Some(time) => vec![(left, time, false), (right, time, false)],
                    None => vec![(right, at, true)],
                }
            }
            (Operator::Always | Operator::Eventually, _, [only]) => vec![(only, at, true)],
            (Operator::Unless, ..) => Vec::new(),
            (Operator::Both | Operator::AllOf, false, _)
            | (Operator::Either | Operator::AnyOf, true, _) => {
                let deciding = operands.iter().find(|it| self.of(it, at) == Some(truth));
                Vec::from_iter(deciding.map(|it| (it, at, false)))
            }
            (Operator::Implying, true, [premise, conclusion]) => {
                vec![(
                    if self.of(premise, at) == Some(false) { premise } else { conclusion },
                    at,
                    false,
                )]
            }
            _ => operands.iter().map(|it| (it, at, false)).collect(),
        }
    }
}

/// Adds to the story why the formula is false. `before` has the number of its steps before each
/// configuration.
pub fn tell(
    story: &mut Story,
    truths: &mut Truths,
    mut formula: &Formula,
    source: &Source,
    before: &[usize],
) {
    while let Shape::Applied(Operator::Both | Operator::AllOf, _) = formula.shape
        && let [(conjunct, ..)] = truths.causes(formula, 0, false)[..]
    {
        formula = conjunct;
    }
    let quoted = |it: &Formula| match it.values[..] {
        [] => format!("`{}`", source.quote(it.span)),
        _ => format!("`{}`, for {},", source.quote(it.span), it.values.join(", ")),
    };
    story.point_at(source, formula.span);
    let how = match (truths.cycle_start, story.steps.is_empty()) {
        (Some(_), _) => "on a fair computation that goes on for ever",
        (None, true) => "in the start state",
        (None, false) => "after the last step, whatever follows",
    };
    story.failure = format!("{} fails {how}", quoted(formula));

    let (mut notes, mut pending) = (Vec::new(), vec![(formula, 0, false)]);
    while let Some((part, at, for_good)) = pending.pop() {
        let Some(truth) = truths.of(part, at) else { continue };
        let when = match (before[at], for_good) {
            (0, false) => "in the start state".into(),
            (0, true) => "throughout".into(),
            (steps, false) => format!("after step {steps}"),
            (steps, true) => format!("from step {steps} on"),
        };
        let causes = if for_good { Vec::new() } else { truths.causes(part, at, truth) };
        // A connective is told by its operands.
        if causes.is_empty() || part.span != formula.span && is_temporal(part) {
            notes.push(format!("{} is {truth} {when}", quoted(part)));
        }
        pending.extend(causes.into_iter().rev());
    }
    notes.dedup();
    story.notes.splice(0..0, notes.into_iter().take(MAX_NOTES));
}

fn is_temporal(formula: &Formula) -> bool {
    use Operator::{Always, Eventually, Unless, Until};
    matches!(formula.shape, Shape::Applied(Always | Eventually | Until | Unless, _))
}
