//! Reads a never claim as a Büchi automaton over the states of the model.
//!
//! The imported model does not take just the steps that Spin takes. So a claim counts only if
//! repeating a state cannot change its answer, which [`stutter`] decides. It then becomes a formula
//! if it has the shape of one, and else the model runs it.

mod letters;
mod shape;
mod stutter;

use indexmap::IndexSet;

use self::letters::Table;
use super::Result;
use super::analyse::automaton::{Automaton, Edge, NodeId};
use super::analyse::builder::Watched;
use super::tree::{Action, Atomicity, Expr, Formula, Op, Property, Spec, Stmt};
use crate::language::syntax::Diagnostic;

/// The state in which the claim has been matched. It accepts whatever follows.
pub const MATCHED: usize = 0;

/// A set of states is one word.
const MAX_STATES: usize = 64;

/// The ways through the atomic sequences of a claim.
const MAX_PATHS: usize = 500;

const TRUE: Expr = Expr::Number(1);
const FALSE: Expr = Expr::Number(0);

pub enum Never {
    /// What holds of the computations that the claim does not accept.
    Formula(Expr),
    Automaton(Buchi),
}

pub struct Buchi {
    pub states: Vec<State>,
    pub start: usize,
}

pub struct State {
    pub is_accepting: bool,
    /// Each test, and the state to which it leads.
    pub moves: Vec<(Expr, usize)>,
}

/// None if the formula is no never claim.
pub fn read(spec: &Spec, formula: &Formula) -> Option<Result<Never>> {
    let Ok(Property::Never(body)) = &formula.body else { return None };
    Some(translated(spec, formula, body))
}

fn translated(spec: &Spec, formula: &Formula, body: &[Stmt]) -> Result<Never> {
    let refusal = |message: &str| Diagnostic::new(formula.span, message);
    let too_large = || {
        refusal(
            "this never claim is too large to tell whether repeating a state can change its answer",
        )
    };
    let automaton = Automaton::new(body, formula.span, &Watched { label: &|_| false, all: false })?;
    automaton.edges().try_for_each(|(_, edge)| check_action(edge))?;
    let reader = Reader { automaton: &automaton, nodes: IndexSet::from([None]), paths: 0 };
    let mut claim = reader.read().ok_or_else(too_large)?;
    let mut table = Table::new(spec, &claim, &formula.expressions()).ok_or_else(too_large)?;
    claim.skip_to_match(&mut table);
    if !stutter::is_invariant(&table, claim.start).ok_or_else(too_large)? {
        let hint = "Spin's own reductions need that too; an `ltl` formula always has it";
        return Err(
            refusal("repeating a state can change the answer of this never claim").hint(hint)
        );
    }
    Ok(match shape::accepted(&claim, &table) {
        Some(accepted) => Never::Formula(accepted.negation()),
        None => Never::Automaton(claim),
    })
}

fn check_action(edge: &Edge) -> Result<()> {
    match edge.action {
        Action::Skip | Action::Else | Action::Evaluate(_) => Ok(()),
        Action::Guard(_) | Action::Assert(_) => Ok(()),
        _ => {
            Err(Diagnostic::new(edge.span, "a never claim that changes the state is not supported"))
        }
    }
}

fn not(test: Expr) -> Expr {
    match (test.value(), test) {
        (Some(value), _) => Expr::Number((value == 0).into()),
        (None, test) => test.negation(),
    }
}

/// Joins the tests by `&&` or `||`, and leaves out what constants make needless.
fn joined(op: Op, tests: impl IntoIterator<Item = Expr>) -> Expr {
    let (neutral, decisive) = if op == Op::And { (TRUE, FALSE) } else { (FALSE, TRUE) };
    let mut kept = Vec::new();
    for test in tests {
        match test.value() {
            Some(value) if (value != 0) == (op == Op::And) => {}
            Some(_) => return decisive,
            None => kept.push(test),
        }
    }
    kept.into_iter().reduce(|left, right| Expr::binary(op, left, right)).unwrap_or(neutral)
}

fn guard(edge: &Edge) -> Expr {
    if let Action::Guard(test) = &edge.action { test.clone() } else { TRUE }
}

struct Reader<'a> {
    automaton: &'a Automaton,
    /// The node of each state. The first is [`MATCHED`], which has none.
    nodes: IndexSet<Option<NodeId>>,
    paths: usize,
}

impl Reader<'_> {
    /// None if the claim is too large.
    fn read(mut self) -> Option<Buchi> {
        let start = self.state(self.automaton.first);
        let mut states = vec![State { is_accepting: true, moves: vec![(TRUE, MATCHED)] }];
        while let Some(&Some(at)) = self.nodes.get_index(states.len()) {
            let mut moves = Vec::new();
            self.follow(at, &TRUE, &mut moves)?;
            moves.retain(|(test, _)| *test != FALSE);
            states.push(State { is_accepting: self.automaton.nodes[at].is_accepting, moves });
        }
        (states.len() <= MAX_STATES).then_some(Buchi { states, start })
    }

    /// A claim is matched at its end, and at an `end` label.
    fn state(&mut self, at: NodeId) -> usize {
        self.nodes.insert_full(Some(at).filter(|_| !self.automaton.nodes[at].is_valid_end)).0
    }

    /// Adds the moves that come to this node if `before` holds. An atomic sequence is one move.
    fn follow(&mut self, at: NodeId, before: &Expr, moves: &mut Vec<(Expr, usize)>) -> Option<()> {
        let node = &self.automaton.nodes[at];
        if node.atomicity == Atomicity::DStep {
            let blocks = not(joined(Op::Or, node.edges.iter().map(guard)));
            moves.push((joined(Op::And, [before.clone(), blocks]), MATCHED));
        }
        for (number, edge) in node.edges.iter().enumerate() {
            self.paths += 1;
            if self.paths > MAX_PATHS {
                return None;
            }
            let unbarred = edge.barring(number).map(|other| not(guard(&node.edges[other])));
            let tests = [before.clone()].into_iter().chain(unbarred).chain([guard(edge)]);
            let taken = joined(Op::And, tests);
            // Once it has failed, the claim is matched whatever else it may do.
            if let Action::Assert(test) = &edge.action {
                moves.push((joined(Op::And, [taken.clone(), not(test.clone())]), MATCHED));
            }
            if edge.holds && !self.automaton.nodes[edge.to].is_valid_end {
                self.follow(edge.to, &taken, moves)?;
            } else {
                moves.push((taken, self.state(edge.to)));
            }
        }
        Some(())
    }
}

impl Buchi {
    /// Lets each move to a state that accepts whatever follows lead to [`MATCHED`] at once.
    fn skip_to_match(&mut self, table: &mut Table) {
        let doomed = table.skip_to_match();
        let moves = self.states.iter_mut().flat_map(|state| &mut state.moves);
        for target in moves.map(|(_, target)| target).chain([&mut self.start]) {
            if doomed >> *target & 1 == 1 {
                *target = MATCHED;
            }
        }
    }
}

impl State {
    /// The test that it can move to the target.
    pub fn test_for(&self, target: usize) -> Expr {
        let moves = self.moves.iter().filter(|(_, to)| *to == target);
        joined(Op::Or, moves.map(|(test, _)| test.clone()))
    }
}
