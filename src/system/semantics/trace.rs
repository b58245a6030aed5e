//! Computations, step for step.

use super::{Config, Picks, Redex, StepError};
use crate::language::logic::{Value, Var};
use crate::system::model::Model;

/// One value per cell, the fault flag first.
pub type State = Vec<Value>;

/// A program position (Section 9.1): 0 enters a sequence, `i` the `i`th thread, and a last 0 ends
/// it.
pub type Position = Vec<usize>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Move {
    /// The step at this position, with a pick for each choice that it reads.
    Program(Position, Picks),
    /// The environment moves to this state.
    Environment(State),
}

/// A finite computation with every step of the paper, the `skip;` steps included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub start: State,
    pub moves: Vec<Move>,
}

/// A trace as the interpreter has run it. Move `i` leads from `configs[i]` to `configs[i + 1]`.
#[derive(Clone, Debug)]
pub struct Replay {
    pub configs: Vec<Config>,
    /// The redex that each move fired; none for the environment.
    pub fired: Vec<Option<Redex>>,
    /// The picks of each move; the environment has none.
    pub picks: Vec<Picks>,
    /// The first move that faults.
    pub fault: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReplayError {
    #[error("a state does not have one value of the right sort for each cell")]
    Malformed,
    #[error("move {0} cannot be made: {1}")]
    Stuck(usize, StepError),
}

impl Trace {
    /// Runs the trace on the program with index `program`. It checks no assumption of a claim.
    pub fn replay(&self, model: &Model, program: usize) -> Result<Replay, ReplayError> {
        let fits = |(var, value): (Var, &Value)| {
            std::mem::discriminant(value) == std::mem::discriminant(&Value::default_of(var.sort))
        };
        let checked = |state: &State| {
            let well_formed =
                state.len() == model.cell_count() && model.cells().zip(state).all(fits);
            well_formed.then(|| state.clone()).ok_or(ReplayError::Malformed)
        };
        let start = Config::start(model, program, checked(&self.start)?);
        let picks = self.moves.iter().map(|next| match next {
            Move::Program(_, picks) => picks.clone(),
            Move::Environment(_) => Picks::new(),
        });
        let mut replay =
            Replay { configs: vec![start], fired: Vec::new(), picks: picks.collect(), fault: None };
        for (index, next) in self.moves.iter().enumerate() {
            let config = &replay.configs[index];
            let (redex, next) = match next {
                Move::Environment(state) => (None, config.with_state(checked(state)?)),
                Move::Program(position, picks) => {
                    let step = config
                        .fire(model, position, picks)
                        .map_err(|error| ReplayError::Stuck(index, error))?;
                    replay.fault = replay.fault.or(step.faulted.then_some(index));
                    (
                        config.redexes().into_iter().find(|redex| redex.position == *position),
                        step.next,
                    )
                }
            };
            replay.fired.push(redex);
            replay.configs.push(next);
        }
        Ok(replay)
    }
}

impl Replay {
    pub fn last(&self) -> &Config {
        &self.configs[self.fired.len()]
    }

    /// The redexes that are there at move `from`, and that no move from then on fires.
    pub fn idle_from(&self, from: usize) -> Vec<Redex> {
        let fires = |idle: &Redex| {
            self.fired[from..].iter().flatten().any(|redex| redex.position == idle.position)
        };
        self.configs[from].redexes().into_iter().filter(|redex| !fires(redex)).collect()
    }
}
