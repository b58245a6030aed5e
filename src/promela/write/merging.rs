//! Joins the moves of one statement that exclude each other.
//!
//! The meaning of a `choose` grows with the square of its branches, and that of an `if` does not.

use super::moves::{Move, assignment};
use super::term::Term;
use super::text::{Block, Code};

/// Each move comes with a description, by which `are_exclusive` tells that two can never both be made.
pub fn merged<T>(moves: Vec<(Move, T)>, are_exclusive: impl Fn(&T, &T) -> bool) -> Vec<Move> {
    let mut classes: Vec<Vec<(Move, T)>> = Vec::new();
    for (one, about) in moves {
        let fits =
            |(other, theirs): &(Move, T)| can_join(&one, other) && are_exclusive(&about, theirs);
        match classes.iter_mut().find(|class| class.iter().all(fits)) {
            Some(class) => class.push((one, about)),
            None => classes.push(vec![(one, about)]),
        }
    }
    classes.into_iter().map(|class| joined(class.into_iter().map(|it| it.0).collect())).collect()
}

/// Whether they end alike. A guard that may be a fault has to be evaluated whatever the others say.
fn can_join(first: &Move, second: &Move) -> bool {
    let end = |one: &Move| (one.holds, one.hands_over, one.last.as_ref().map(Term::to_string));
    end(first) == end(second) && !first.guard.is_partial && !second.guard.is_partial
}

fn joined(mut moves: Vec<Move>) -> Move {
    if moves.len() == 1 {
        return moves.remove(0);
    }
    let block = |(number, one): (usize, &Move)| {
        let body = one.code.iter().cloned().chain(assignment(&one.stores, Some(one.span)));
        Block::in_chain(number, moves.len(), &one.guard, Some(one.span), body.collect())
    };
    Move {
        guard: Term::any(moves.iter().map(|one| one.guard.clone())),
        code: vec![Code::Blocks(moves.iter().enumerate().map(block).collect())],
        stores: Vec::new(),
        is_steady: false,
        blocks_by_itself: false,
        ..moves[0].clone()
    }
}
