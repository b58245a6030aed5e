//! What is known about the scalar variables at a control point of one process.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::promela::range::Range;
use crate::promela::tree::{
    Action, Expr, Op, Owner, Place, Query, Scalar, Spec, Start, VariableId,
};

/// Spin allows 255 processes.
pub const PROCESS_COUNTS: Range = Range::new(0, 255);

/// Trying both outcomes of more comparisons than this is not worth it.
const MAX_CASE_SPLITS: usize = 8;

#[derive(Clone, PartialEq)]
pub struct Facts {
    /// A variable that is listed in neither may have any value of its type.
    pub values: BTreeMap<VariableId, Range>,
    /// What holds of the globals in each state.
    pub bounds: Rc<BTreeMap<VariableId, Range>>,
    pub pid: Range,
    pub process_count: Range,
    /// So many processes cannot be removed while this one runs.
    pub lasting: i128,
}

impl Default for Facts {
    fn default() -> Facts {
        let (pid, process_count) = (PROCESS_COUNTS, PROCESS_COUNTS);
        Facts { values: BTreeMap::new(), bounds: Rc::default(), pid, process_count, lasting: 0 }
    }
}

impl Facts {
    pub fn range(&self, spec: &Spec, expr: &Expr) -> Range {
        expr.range(&|leaf| match leaf {
            Expr::Read(place) => self.read(spec, place),
            Expr::Remote(_, place) => spec.scalar(place).range(),
            Expr::Length(_) => Range::new(0, Range::INT.hi),
            Expr::Poll(poll) if poll.searches() => Range::new(0, Range::INT.hi),
            Expr::Query(Query::PcValue, _) => Range::new(0, Range::INT.hi),
            Expr::Query(Query::Priority, _) | Expr::Priority | Expr::Last => Scalar::Byte.range(),
            Expr::Pid => self.pid,
            Expr::ProcessCount => {
                self.process_count.apply(Op::Add, Range::new(0, spec.counts_claim.into()))
            }
            _ => Range::TRUTH,
        })
    }

    pub fn read(&self, spec: &Spec, place: &Place) -> Range {
        let known = place.whole().and_then(|variable| self.values.get(&variable));
        let bounds = self.bounds.get(&place.root()).copied().unwrap_or(spec.scalar(place).range());
        known.and_then(|known| known.meet(bounds)).unwrap_or(bounds)
    }

    /// Channels get their numbers later, so nothing is noted about them.
    pub fn store(&mut self, spec: &Spec, place: &Place, value: Range) {
        let ty = spec.scalar(place);
        if let Some(variable) = place.whole().filter(|_| ty != Scalar::Chan) {
            self.values.insert(variable, value.wrapped(ty.range()));
        }
    }

    /// Gives the owner's variables, other than the parameters, their start values.
    pub fn initialise(&mut self, spec: &Spec, owner: Owner, parameters: &[VariableId]) {
        for variable in spec.owned_by(owner).filter(|it| !parameters.contains(it)) {
            if let (Start::Values(values), true) = (&spec[variable].start, spec.is_scalar(variable))
            {
                let value = values.first().map_or(Range::only(0), |value| self.range(spec, value));
                self.store(spec, &Place::of(variable), value);
            }
        }
    }

    /// What holds here or there.
    pub fn join(&self, other: &Facts) -> Facts {
        let both =
            |(id, range): (&VariableId, &Range)| Some((*id, range.join(*other.values.get(id)?)));
        Facts {
            values: self.values.iter().filter_map(both).collect(),
            bounds: self.bounds.clone(),
            pid: self.pid,
            process_count: self.process_count.join(other.process_count),
            lasting: self.lasting.min(other.lasting),
        }
    }

    /// Moves each bound that has grown since `earlier` to that of its type, so that loops settle.
    pub fn widen(&mut self, spec: &Spec, earlier: &Facts) {
        for (variable, range) in &mut self.values {
            let place = Place::of(*variable);
            let (before, ty) = (earlier.read(spec, &place), spec.scalar(&place).range());
            range.lo = if range.lo < before.lo { ty.lo } else { range.lo };
            range.hi = if range.hi > before.hi { ty.hi } else { range.hi };
        }
    }

    /// What is known if the test has this outcome. None if it cannot have it.
    pub fn assuming(&self, spec: &Spec, test: &Expr, outcome: bool) -> Option<Facts> {
        if !self.range(spec, test).may_be(outcome) {
            return None;
        }
        match test {
            Expr::Not(operand) => self.assuming(spec, operand, !outcome),
            Expr::Binary(op @ (Op::And | Op::Or), both) => {
                let left = self.assuming(spec, &both[0], outcome);
                if (*op == Op::And) == outcome {
                    return left?.assuming(spec, &both[1], outcome);
                }
                let right = self.assuming(spec, &both[1], outcome);
                left.into_iter().chain(right).reduce(|left, right| left.join(&right))
            }
            Expr::Binary(op, both) => {
                let Some(opposite) = op.opposite() else { return Some(self.clone()) };
                let op = if outcome { *op } else { opposite };
                let facts = self.comparing(spec, &both[0], op, &both[1])?;
                facts.comparing(spec, &both[1], op.mirrored(), &both[0])
            }
            _ => {
                self.comparing(spec, test, if outcome { Op::Ne } else { Op::Eq }, &Expr::Number(0))
            }
        }
    }

    fn comparing(&self, spec: &Spec, left: &Expr, op: Op, right: &Expr) -> Option<Facts> {
        let mut facts = self.clone();
        if let Expr::Read(place) = left {
            facts.store(
                spec,
                place,
                self.read(spec, place).such_that(op, self.range(spec, right))?,
            );
        }
        Some(facts)
    }

    /// Whether evaluating it can be an error. `fixed` are the variables that always hold their
    /// own channels.
    pub fn may_fault(&self, spec: &Spec, fixed: &BTreeSet<VariableId>, expr: &Expr) -> bool {
        expr.descendants().any(|part| match part {
            Expr::Read(place) => self.may_miss(spec, place),
            Expr::Binary(Op::Div | Op::Rem, both) => self.range(spec, &both[1]).contains(0),
            Expr::Length(channel) | Expr::Full(channel) => {
                !channel.variables().all(|variable| fixed.contains(&variable))
            }
            Expr::Poll(_) | Expr::Remote(..) | Expr::Query(Query::Enabled, _) => true,
            _ => false,
        })
    }

    /// Whether one of its indices can be out of bounds.
    pub fn may_miss(&self, spec: &Spec, place: &Place) -> bool {
        place.0.iter().any(|(variable, index)| match (&spec[*variable].length, index) {
            (Some(length), Some(index)) => {
                !self.range(spec, index).lies_in(Range::below(length.value))
            }
            _ => false,
        })
    }

    /// Whether one of the actions can always be taken.
    pub fn lets_one_pass<'a>(
        &self,
        spec: &Spec,
        actions: impl Iterator<Item = &'a Action>,
    ) -> bool {
        let (mut guards, mut all_failed) = (Vec::new(), Some(self.clone()));
        for action in actions {
            match action {
                Action::Guard(test) => {
                    guards.push(test);
                    all_failed = all_failed.and_then(|facts| facts.assuming(spec, test, false));
                }
                Action::Send { .. } | Action::Receive(_) => {}
                _ => return true,
            }
        }
        all_failed.is_none() || is_exhaustive(&guards, &mut Vec::new())
    }

    /// Whether the two actions can never both be taken.
    pub fn are_exclusive(&self, spec: &Spec, first: &Action, second: &Action) -> bool {
        match (first, second) {
            (Action::Guard(a), Action::Guard(b)) => {
                self.assuming(spec, a, true)
                    .and_then(|facts| facts.assuming(spec, b, true))
                    .is_none()
                    || is_exhaustive(
                        &[&a.clone().negation(), &b.clone().negation()],
                        &mut Vec::new(),
                    )
            }
            (Action::Receive(a), Action::Receive(b)) => {
                a.channel == b.channel && !a.anywhere && !b.anywhere && a.wants_other_constants(b)
            }
            _ => false,
        }
    }
}

/// The two sides of a comparison, and how the first relates to the second.
type Case<'a> = ([&'a Expr; 2], std::cmp::Ordering);

/// Whether one of the guards holds in each case, as with `a[i] < b` and `a[i] >= b`.
fn is_exhaustive<'a>(guards: &[&'a Expr], cases: &mut Vec<Case<'a>>) -> bool {
    let outcomes: Vec<_> = guards.iter().map(|guard| outcome(guard, cases)).collect();
    if outcomes.contains(&Ok(true)) {
        return true;
    }
    let open = outcomes.into_iter().find_map(Result::err);
    let Some(sides) = open.filter(|_| cases.len() < MAX_CASE_SPLITS) else { return false };
    [-1, 0, 1].into_iter().all(|sign: i8| {
        cases.push((sides, sign.cmp(&0)));
        let is_covered = is_exhaustive(guards, cases);
        cases.pop();
        is_covered
    })
}

/// Whether the test holds in this case, or else a comparison on which that depends.
fn outcome<'a>(test: &'a Expr, cases: &[Case<'a>]) -> Result<bool, [&'a Expr; 2]> {
    let (op, sides) = match test {
        Expr::Not(operand) => return Ok(!outcome(operand, cases)?),
        Expr::Binary(Op::And, both) => {
            return Ok(outcome(&both[0], cases)? && outcome(&both[1], cases)?);
        }
        Expr::Binary(Op::Or, both) => {
            return Ok(outcome(&both[0], cases)? || outcome(&both[1], cases)?);
        }
        Expr::Binary(op, both) if op.opposite().is_some() => (*op, [&both[0], &both[1]]),
        _ => (Op::Ne, [test, &Expr::Number(0)]),
    };
    let (_, order) = cases.iter().find(|(known, _)| *known == sides).ok_or(sides)?;
    Ok(Range::only(*order as i8).apply(op, Range::only(0)).may_be(true))
}
