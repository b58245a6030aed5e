//! Tells a never claim that has the shape of a formula: its only cycles are single moves, and it
//! can stay in each state for as long as the test by which it came there holds.
//!
//! A state then says "stay until a move leads on". The formula lets the next state look at the same
//! letter again, which makes no difference to a claim that does not mind if a letter repeats.

use super::letters::Table;
use super::{Buchi, FALSE, MATCHED, TRUE, joined};
use crate::promela::tree::{Expr, Op, Temporal};

/// A state is spelt out once for each way to it, and only so often in all.
const MAX_VISITS: usize = 40;

/// What holds of the computations that the claim accepts. None if it has another shape.
pub fn accepted(claim: &Buchi, table: &Table) -> Option<Expr> {
    Speller { claim, table, visits: 0 }.from(claim.start)
}

struct Speller<'a> {
    claim: &'a Buchi,
    table: &'a Table,
    visits: usize,
}

impl Speller<'_> {
    /// A longer cycle uses up the visits.
    fn from(&mut self, at: usize) -> Option<Expr> {
        if at == MATCHED {
            return Some(TRUE);
        }
        self.visits += 1;
        let (state, mut exits) = (&self.claim.states[at], Vec::new());
        for next in (0..self.table.size).filter(|next| *next != at) {
            let mut leading =
                self.table.letters.iter().filter(|row| row[at] >> next & 1 == 1).peekable();
            if leading.peek().is_none() {
                continue;
            }
            if self.visits > MAX_VISITS || !leading.all(|row| row[next] >> next & 1 == 1) {
                return None;
            }
            exits.push(joined(Op::And, [state.test_for(next), self.from(next)?]));
        }
        let (stay, exit) = (state.test_for(at), joined(Op::Or, exits));
        let waits_freely = self.table.always_reaches(at, 1 << at | 1 << MATCHED);
        Some(match state.is_accepting {
            _ if stay == FALSE => exit,
            true if exit == FALSE => Expr::Temporal(Temporal::Always, vec![stay]),
            true => Expr::Temporal(Temporal::WeakUntil, vec![stay, exit]),
            false if exit == FALSE => FALSE,
            false if waits_freely => Expr::Temporal(Temporal::Eventually, vec![exit]),
            false => Expr::Temporal(Temporal::Until, vec![stay, exit]),
        })
    }
}
