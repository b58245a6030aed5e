//! Lists the values that the globals of an imported model take, with the interpreter alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::language::logic::{Expr, Value, Var};
use crate::system::model::{ClaimKind, Model};
use crate::system::semantics::{Config, Picks, Redex, RedexKind, State, StepError};

const MAX_CONFIGS: usize = 4_000;
const MAX_SILENT_STEPS: usize = 60;

/// The globals of the random models that hold numbers.
const GLOBALS: [&str; 12] = ["x", "y", "a", "f", "w", "s", "u", "t", "b", "z", "e", "o"];

#[derive(PartialEq)]
pub enum Behaviour {
    /// Some step is an error.
    Faults,
    /// The valuations outside atomic sequences, and those of the invalid end states.
    Runs { reached: BTreeSet<Vec<i128>>, stuck: BTreeSet<Vec<i128>> },
}

/// A cell of the model, and how Spin's verifier reads it.
pub struct Observed {
    cell: usize,
    /// For a part of a message, the cell with the channel's length, and the number of the slot.
    slot: Option<(usize, i128)>,
    pub in_c: String,
}

impl Observed {
    /// An empty slot counts as 0.
    fn value(&self, state: &State) -> i128 {
        let is_present = self.slot.is_none_or(|(length, slot)| slot < number(&state[length]));
        if is_present { number(&state[self.cell]) } else { 0 }
    }
}

/// The globals, and the contents of the channels `c` and `d`.
pub fn observed(model: &Model) -> Vec<Observed> {
    let names: Vec<_> = model.shared_cells().map(|it| (model.show_cell(it), it.cell)).collect();
    let is_length = |name: &str, channel: &str| {
        name == format!("len({channel})") || name == format!("{channel}_length")
    };
    let observe = |(name, cell): &(String, usize)| {
        let plain = |in_c: String| Some(Observed { cell: *cell, slot: None, in_c });
        if let Some(channel) = ["c", "d"].into_iter().find(|it| is_length(name, it)) {
            return plain(format!("q_len(now.{channel})"));
        }
        let mut parts = name.split(['[', ']', '.']).filter(|part| !part.is_empty());
        let root = parts.next()?;
        if GLOBALS.contains(&root) {
            return plain(format!("now.{name}"));
        }
        let (_, length) =
            names.iter().find(|it| ["c", "d"].contains(&root) && is_length(&it.0, root))?;
        let slot = parts.next()?.parse().unwrap();
        let field = parts.next().unwrap_or("0").trim_start_matches('f');
        let in_c = format!("qrecv(now.{root}, {slot}, {field}, 0)");
        Some(Observed { cell: *cell, slot: Some((*length, slot)), in_c })
    };
    names.iter().filter_map(observe).collect()
}

fn number(value: &Value) -> i128 {
    if let Value::Int(number) = value { *number } else { value.is_true().into() }
}

/// Each combination of picks for a step. None if they are too many.
fn all_picks(model: &Model, redex: &Redex) -> Option<Vec<Picks>> {
    let mut all = vec![Picks::new()];
    for choice in redex.statement.iter().flat_map(|statement| model.choices_of(statement)) {
        let values: Vec<Value> = match model.choice_range(choice.cell) {
            Some(range) => (range.lo..=range.hi).map(Value::Int).collect(),
            None => vec![Value::Bool(false), Value::Bool(true)],
        };
        let with = |picks: &Picks, value: &Value| {
            picks.clone().into_iter().chain([(choice.cell, value.clone())]).collect()
        };
        all = all.iter().flat_map(|picks| values.iter().map(|value| with(picks, value))).collect();
        if all.len() > 2_000 {
            return None;
        }
    }
    Some(all)
}

/// Whether the step leads from one statement to the next, or tests a constant.
fn is_silent(redex: &Redex) -> bool {
    let guard = redex.statement.as_ref().and_then(|statement| statement.kind.guard());
    let is_constant = guard.is_some_and(|guard| {
        guard.holds.constant().is_some() && guard.defined.constant() == Some(Value::Bool(true))
    });
    redex.kind == RedexKind::SeqSkip || (redex.kind == RedexKind::Test && is_constant)
}

/// Takes the steps that nothing can notice. There is a bound, since they may form a loop.
fn settled(model: &Model, mut config: Config) -> Config {
    for _ in 0..MAX_SILENT_STEPS {
        let Some(silent) = config.redexes().into_iter().find(is_silent) else { break };
        config = config.fire(model, &silent.position, &Picks::new()).unwrap().next;
    }
    config
}

/// That of the claim `safety`. None if there are too many configurations.
pub fn behaviour(model: &Model, observed: &[Observed]) -> Option<Behaviour> {
    let ClaimKind::Property(safety) = &model.claims[0].kind else { unreachable!() };
    // The variables without a start value say which formula is checked, and 0 is none.
    let start = |var: Var| {
        model.start_value(var.cell).and_then(Expr::constant).unwrap_or(Value::default_of(var.sort))
    };
    let start = Config::start(model, safety.program, model.cells().map(start).collect());
    let lock = model.cells().skip(1).find(|var| model.show_cell(*var) == "exclusive");
    let valuation = |state: &State| observed.iter().map(|it| it.value(state)).collect();

    let (mut reached, mut stuck) = (BTreeSet::new(), BTreeSet::new());
    let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
    while let Some(config) = pending.pop() {
        let config = settled(model, config);
        if !seen.insert(config.clone()) {
            continue;
        }
        if seen.len() > MAX_CONFIGS {
            return None;
        }
        let before = pending.len();
        for redex in &config.redexes() {
            for picks in all_picks(model, redex)? {
                match config.fire(model, &redex.position, &picks) {
                    Ok(step) if step.faulted => return Some(Behaviour::Faults),
                    Ok(step) => pending.push(step.next),
                    Err(error) => assert_eq!(error, StepError::Blocked),
                }
            }
        }
        if lock.is_none_or(|lock| number(&config.state[lock.cell]) == 0) {
            reached.insert(valuation(&config.state));
        }
        if pending.len() == before && !config.finished() {
            stuck.insert(valuation(&config.state));
        }
    }
    Some(Behaviour::Runs { reached, stuck })
}
