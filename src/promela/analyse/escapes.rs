//! Adds the escapes of each `unless` to the control points of its main part.
//!
//! Spin goes through the points in the order of their numbers. For each statement that can be taken
//! at a point and each `unless` around that, from the inside out, it puts what can be taken at the
//! escape in front, one by one. Once it has taken something that came from one escape, it tries
//! nothing that came from elsewhere.

use super::automaton::{Edge, NodeId};
use super::builder::{Builder, Point};
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::tree::{Action, Atomicity};

/// What can be taken at a point.
#[derive(Clone, Copy, PartialEq)]
pub struct Choice {
    /// A simple statement or a `d_step`.
    statement: NodeId,
    /// The escape from which it was copied.
    escape: Option<NodeId>,
}

impl Builder<'_> {
    fn escapes_around(&self, at: NodeId) -> impl Iterator<Item = NodeId> {
        self.escapes.iter().filter(move |(main, _)| main.contains(&at)).map(|(_, escape)| *escape)
    }

    /// Spin looks for the first statement of an escape as it looks for the target of a jump. From
    /// inside an atomic sequence it stops short of any that lies outside.
    pub fn check_escapes(&self) -> Result<()> {
        for (main, escape) in &self.escapes {
            let is_atomic = |at: NodeId| self.nodes[at].atomicity == Atomicity::Atomic;
            let is_nested = self.escapes.iter().any(|(inner, _)| inner.start == *escape);
            let is_missed = (is_nested || self.loops.contains(escape))
                && !is_atomic(*escape)
                && main.clone().any(is_atomic);
            let message = match self.points[*escape] {
                Point::Jump(_) => "an escape that opens with a jump is not supported",
                _ if is_missed => {
                    "an escape from an `atomic` is not supported if it opens with a `do` or an `unless`"
                }
                _ => continue,
            };
            return Err(
                Diagnostic::new(self.nodes[*escape].span, message).hint("open it with a test")
            );
        }
        Ok(())
    }

    /// A jump out of an atomic sequence is a step in Spin, so an escape can come before it.
    pub fn keep_escapable_jumps(&mut self) {
        let is_jump = |at: NodeId| matches!(self.points[at], Point::Jump(_));
        let is_kept = |at: &NodeId| {
            is_jump(*at)
                && self.nodes[*at].atomicity == Atomicity::Atomic
                && !self.land(*at).1
                && self.escapes_around(*at).next().is_some()
        };
        for at in Vec::from_iter((0..self.nodes.len()).filter(is_kept)) {
            self.points[at] = Point::Action(&Action::Skip);
        }
    }

    /// Returns what can be taken at each node. That is nothing if there is no `unless`.
    pub fn add_escapes(&mut self) -> Vec<Vec<Choice>> {
        let mut choices = vec![Vec::new(); self.nodes.len()];
        if self.escapes.is_empty() {
            return choices;
        }
        let mut points = Vec::from_iter((0..self.nodes.len()).filter(|at| !self.is_in_d_step(*at)));
        for &at in points.iter().rev() {
            choices[at] = match &self.points[at] {
                Point::Options(firsts) if !self.is_in_d_step(firsts[0]) => {
                    firsts.iter().flat_map(|first| &choices[*first]).copied().collect()
                }
                _ => vec![Choice { statement: at, escape: None }],
            };
        }
        points.sort_by_key(|at| self.nodes[*at].number);
        for &at in &points {
            let own = choices[at].clone();
            for escape in own.iter().flat_map(|choice| self.escapes_around(choice.statement)) {
                for Choice { statement, .. } in choices[escape].clone() {
                    if choices[at].iter().all(|known| known.statement != statement) {
                        choices[at].insert(0, Choice { statement, escape: Some(escape) });
                    }
                }
            }
        }
        let edges: Vec<_> = points.iter().map(|at| self.edges_for(&choices[*at])).collect();
        points.into_iter().zip(edges).for_each(|(at, edges)| self.nodes[at].edges = edges);
        choices
    }

    fn is_in_d_step(&self, at: NodeId) -> bool {
        self.nodes[at].atomicity == Atomicity::DStep
    }

    fn edges_for(&self, choices: &[Choice]) -> Vec<Edge> {
        let mut edges = Vec::new();
        for equals in choices.chunk_by(|choice, next| choice.escape == next.escape) {
            let escapes = edges.len();
            for edge in equals.iter().flat_map(|choice| &self.nodes[choice.statement].edges) {
                let is_else = edge.action == Action::Else;
                let yields_to = if is_else { edges.len() } else { edge.yields_to };
                edges.push(Edge { escapes, yields_to, ..edge.clone() });
            }
        }
        edges
    }
}
