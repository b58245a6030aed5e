//! Forgets the terms that no later step uses, so that the states which differ only in them merge.
//!
//! This is the usual backward analysis, on the states of the run in place of locations. So it knows
//! which way each test goes.

use std::collections::BTreeSet;

use super::{Content, Execution, Link, State, States};
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::Goal;

/// What one move reads: to be taken at all, and for the value of each cell that it writes.
struct Reads {
    guard: BTreeSet<Var>,
    values: Vec<(Var, BTreeSet<Var>)>,
}

fn is_data(content: &Content) -> bool {
    matches!(content, Content::Term(term) if term.is_open())
}

impl Execution<'_> {
    pub(super) fn without_unused(&self, states: States, moves: &[Link]) -> States {
        let reads = Vec::from_iter(moves.iter().map(|step| self.reads(&states, step)));
        let mut used = vec![self.claimed(); states.len()];
        loop {
            let before: usize = used.iter().map(BTreeSet::len).sum();
            for (step, reads) in moves.iter().zip(&reads).rev() {
                let sources = |var: &Var| match reads.values.iter().find(|(cell, _)| cell == var) {
                    Some((_, sources)) => sources.clone(),
                    None => BTreeSet::from([*var]),
                };
                let needed = Vec::from_iter(used[step.to].iter().flat_map(sources));
                used[step.from].extend(needed.into_iter().chain(reads.guard.iter().copied()));
            }
            if used.iter().map(BTreeSet::len).sum::<usize>() == before {
                break;
            }
        }
        states.iter().zip(&used).map(|(state, used)| self.keeping(state, used)).collect()
    }

    /// The cells that the obligations read. A postcondition reads the state after a step.
    fn claimed(&self) -> BTreeSet<Var> {
        let setting = self.system.setting;
        let mut goals = Vec::from_iter(setting.faultless().into_iter().map(|it| it.formula));
        for clause in &setting.property.clauses {
            match &clause.goal {
                Goal::Post(post) => goals.push(post.clone()),
                goal => goals.extend(setting.obligations(goal).into_iter().map(|it| it.formula)),
            }
        }
        let goals = Vec::from_iter(goals.iter().map(|goal| self.system.checked(goal)));
        let cells = Expr::vars_of(&goals).into_iter().filter(|var| !var.is_choice());
        cells.map(|var| if var.time == Time::Next { var.at(Time::Now) } else { var }).collect()
    }

    /// The state without the data in the other cells that change.
    fn keeping(&self, state: &State, used: &BTreeSet<Var>) -> State {
        let mut state = state.clone();
        for (var, content) in self.system.vars.iter().zip(&mut state.contents) {
            if is_data(content) && !used.contains(var) && !self.fixed.contains(var) {
                *content = Content::Unknown;
            }
        }
        state
    }

    fn reads(&self, states: &States, step: &Link) -> Reads {
        // Cells with data stay as they are written, and the tests go as they went in the move.
        let mut known = self.keeping(&states[step.from], &BTreeSet::new());
        known.path = states[step.to].path.clone();
        let read = |expr: &Expr| self.reduced(&known, expr).vars();
        let transition = &self.system.transitions[step.transition];
        let values = transition.updates.iter().map(|(var, value)| (*var, read(value)));
        Reads { guard: read(&transition.guard), values: values.collect() }
    }
}
