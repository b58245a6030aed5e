//! Where each operation takes effect, if that is at fixed statements of its own thread.
//!
//! This is a game. After a step at one of the chosen statements, a call of the thread that has moved
//! may take effect. One that leaves the object as it is may do so again, and the last time counts.
//! The game is lost at a return whose result does not fit. Statements are dropped while it is won.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explanations::Event;
use super::object::Object;
use crate::certificate::solver::GiveUp;
use crate::search::Observed;
use crate::system::model::Span;
use crate::system::semantics::graph::Action;

/// Beyond so many positions the moments are not looked for.
const MAX_POSITIONS: usize = 1_500_000;

/// An operation's name, and a statement at which it may take effect.
pub type Moment = (String, Span);

pub enum Moments {
    Fixed(Vec<Moment>),
    /// Some call takes effect in another thread, or where it does depends on what happens later.
    Unfixed,
    TooMany,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    thread: usize,
    request: usize,
    result: Option<Vec<i128>>,
    /// It has changed the object.
    is_final: bool,
}

/// The index of the object's state, and the open calls by caller.
type Ledger = (usize, BTreeMap<i128, Call>);

/// A position that can follow a step, and the moment that it uses.
#[derive(Clone, Copy)]
struct Answer {
    position: u32,
    moment: Option<u32>,
}

#[derive(Default)]
struct Game {
    ledgers: IndexSet<Ledger, FxBuildHasher>,
    /// A state of the program, and the index of a ledger. The starts come first.
    positions: IndexSet<(usize, usize), FxBuildHasher>,
    starts: usize,
    moments: IndexSet<Moment>,
    /// For each step from each position: that position, and where its answers end.
    steps: Vec<(u32, usize)>,
    answers: Vec<Answer>,
}

pub fn moments(program: &mut Observed, object: &mut Object) -> Result<Moments, GiveUp> {
    let mut game = Game::default();
    if !game.lay_out(program, object)? {
        return Ok(Moments::TooMany);
    }
    let mut reasons = vec![Vec::new(); game.positions.len()];
    for step in 0..game.steps.len() {
        game.answers_to(step)
            .iter()
            .for_each(|it| reasons[it.position as usize].push((step, it.moment)));
    }
    let mut chosen = BTreeSet::from_iter(0..game.moments.len() as u32);
    if !game.is_won(&reasons, &chosen) {
        return Ok(Moments::Unfixed);
    }
    // Steps on locals come last in a call as often as first, so they are dropped before all others.
    let shares = shared_steps(program, object);
    let mut order = Vec::from_iter(chosen.iter().copied());
    order.sort_by_key(|at| shares.contains(&game.moments[*at as usize].1));
    for moment in order {
        chosen.remove(&moment);
        if !game.is_won(&reasons, &chosen) {
            chosen.insert(moment);
        }
    }
    Ok(Moments::Fixed(chosen.iter().map(|at| game.moments[*at as usize].clone()).collect()))
}

/// The statements that read or write a shared cell.
fn shared_steps(program: &Observed, object: &Object) -> IndexSet<Span> {
    let graph = program.graph();
    let shares = |edge: &&crate::system::semantics::graph::Edge| {
        let read = edge.updates.values().chain([&edge.guard]).flat_map(|expr| expr.vars());
        let mut cells = read.chain(edge.updates.keys().copied());
        cells.any(|var| !var.is_choice() && object.model.is_shared(var.cell))
    };
    graph.edges.iter().filter(shares).map(|edge| graph.node(edge.from).span).collect()
}

impl Game {
    fn answers_to(&self, step: usize) -> &[Answer] {
        let start = step.checked_sub(1).map_or(0, |before| self.steps[before].1);
        &self.answers[start..self.steps[step].1]
    }

    /// False if there are too many positions.
    fn lay_out(&mut self, program: &mut Observed, object: &mut Object) -> Result<bool, GiveUp> {
        for (state, outset) in program.starts() {
            let first = (object.states.insert_full(outset).0, BTreeMap::new());
            self.positions.insert((state, self.ledgers.insert_full(first).0));
        }
        self.starts = self.positions.len();
        let (mut at, mut known) = (0, FxHashMap::default());
        while let Some(&(state, ledger)) = self.positions.get_index(at) {
            if self.positions.len() > MAX_POSITIONS {
                return Ok(false);
            }
            for passage in program.passages(state)?.iter() {
                let key = (ledger, passage.edge, passage.letter);
                if let std::collections::hash_map::Entry::Vacant(new) = known.entry(key) {
                    let event = passage.letter.map(|it| Event::of(&program.letters[it]));
                    new.insert(self.ledgers_after(ledger, passage.edge, event, program, object)?);
                }
                for (next, moment) in &known[&key] {
                    let position = self.positions.insert_full((passage.to, *next)).0 as u32;
                    self.answers.push(Answer { position, moment: *moment });
                }
                self.steps.push((at as u32, self.answers.len()));
            }
            at += 1;
        }
        Ok(true)
    }

    /// The ledgers that can follow a step, each with the moment that it uses.
    fn ledgers_after(
        &mut self,
        ledger: usize,
        edge: Option<usize>,
        event: Option<Event>,
        program: &Observed,
        object: &mut Object,
    ) -> Result<Vec<(usize, Option<u32>)>, GiveUp> {
        let Some(from) = edge.map(|edge| program.graph().edges[edge].from) else {
            return Ok(vec![(ledger, None)]);
        };
        let (state, mut calls) = self.ledgers[ledger].clone();
        match event {
            Some(Event { caller, is_return: true, values, .. }) => {
                let result = calls.remove(&caller).and_then(|call| call.result);
                if result != Some(values) {
                    return Ok(Vec::new());
                }
            }
            Some(Event { caller, operation, values, .. }) => {
                let request = object.request((operation, values))?;
                calls.insert(
                    caller,
                    Call { thread: from.thread, request, result: None, is_final: false },
                );
            }
            None => {}
        }
        let mut all = vec![(self.ledgers.insert_full((state, calls.clone())).0, None)];
        let node = program.graph().node(from);
        let acts = matches!(node.action, Action::Act(_) | Action::Test(..));
        for (caller, call) in
            calls.iter().filter(|(_, it)| acts && it.thread == from.thread && !it.is_final)
        {
            let (number, _) = object.requests.get_index(call.request).expect("it was made").0;
            let name = object.goal.operations[*number as usize - 1].name.clone();
            let moment = self.moments.insert_full((name, node.span)).0 as u32;
            for outcome in object.outcomes(state, call.request)? {
                let served =
                    Call { result: Some(outcome.result), is_final: outcome.next != state, ..*call };
                let mut calls = calls.clone();
                calls.insert(*caller, served);
                all.push((self.ledgers.insert_full((outcome.next, calls)).0, Some(moment)));
            }
        }
        Ok(all)
    }

    /// Whether each step always has an answer that uses no moment but the chosen ones. `reasons` has,
    /// for each position, the steps that it answers.
    fn is_won(&self, reasons: &[Vec<(usize, Option<u32>)>], chosen: &BTreeSet<u32>) -> bool {
        let is_chosen =
            Vec::from_iter((0..self.moments.len() as u32).map(|it| chosen.contains(&it)));
        let is_allowed = |moment: Option<u32>| moment.is_none_or(|it| is_chosen[it as usize]);
        let count = |step| self.answers_to(step).iter().filter(|it| is_allowed(it.moment)).count();
        let mut left = Vec::from_iter((0..self.steps.len()).map(count));
        let unanswered = (0..self.steps.len()).filter(|step| left[*step] == 0);
        let mut pending = Vec::from_iter(unanswered.map(|step| self.steps[step].0 as usize));
        let mut is_lost = vec![false; self.positions.len()];
        while let Some(position) = pending.pop() {
            if position < self.starts {
                return false;
            }
            if std::mem::replace(&mut is_lost[position], true) {
                continue;
            }
            for (step, _) in reasons[position].iter().filter(|(_, moment)| is_allowed(*moment)) {
                left[*step] -= 1;
                pending.extend((left[*step] == 0).then_some(self.steps[*step].0 as usize));
            }
        }
        true
    }
}
