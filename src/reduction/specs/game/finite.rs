//! Plays the game out, on sets of states as decision diagrams. Each cell must have a finite type.

use super::bits::{Bits, at_time, time_of};
use super::diagram::{Function, NO};
use super::{Game, Outcome};
use crate::language::logic::Time::{self, Next, Now, Old};
use crate::language::logic::{Expr, Interval, Sort, Value, Var};

const SPARE: Time = Time::Copy(0);

struct Board {
    bits: Bits,
    /// From `Now` to `Next`, within the ranges: any number of steps of the environment, and one
    /// step of the code.
    disturbed: Function,
    step: Function,
    /// As many steps of the code as the environment cannot get between.
    run: Function,
    in_range: Function,
}

/// None if the game is too large.
pub fn outcome(game: &Game) -> Option<Outcome> {
    let mut board = Board::new(game)?;
    let (pre, post) = (board.bits.formula(&game.pre)?, board.bits.formula(&game.post)?);
    let start = board.bits.diagrams.and(pre, board.in_range);
    // From the state of the call, at `Old`, to the state that the code sees first, at `Now`.
    let before = board.bits.diagrams.and(start, board.disturbed);
    let before = board.moved(before, &[(Now, Old), (Next, Now)]);
    // The code has to meet `post` for each call that may have led to what it sees. From here on,
    // `Old` is the state that it has seen.
    let (seen, fails) = (board.moved(before, &[(Now, SPARE)]), board.bits.diagrams.not(post));
    let missed = board.some([seen, fails], Old);
    let goal = board.bits.diagrams.not(missed);
    let goal = board.moved(goal, &[(SPARE, Old)]);
    let winning = board.winning(goal)?;
    let losing = board.bits.diagrams.not(winning);
    let losing = board.moved(losing, &[(Old, Now)]);
    let lost = board.bits.diagrams.and(before, losing);
    if board.bits.diagrams.is_exhausted() {
        return None;
    }
    let set = board.bits.diagrams.example(lost);
    let start = game.cells.iter().map(|var| board.bits.value(var.at(Old), &set));
    Some(if lost == NO { Outcome::Won } else { Outcome::Lost(start.collect()) })
}

/// Whether code that knows that it was called in `old` wins after a step of its own to `now`.
pub fn can_finish(game: &Game, old: &[Value], now: &[Value]) -> Option<bool> {
    let mut board = Board::new(game)?;
    let value = |values: &[Value], var: Var| {
        Some(values[game.cells.binary_search(&var.at(Now)).ok()?].to_expr())
    };
    let post = game.post.substitute(&|var| value(old, var).filter(|_| var.time == Old));
    let goal = board.bits.formula(&post)?;
    let winning = board.winning(goal)?;
    let safe = board.whatever_happens(winning);
    let safe = board.bits.diagrams.or(safe, goal);
    let here = game.cells.iter().zip(now).map(|(var, value)| Expr::var(*var).is(value));
    let here = board.bits.formula(&Expr::and(here))?;
    let both = board.bits.diagrams.and(here, safe);
    (!board.bits.diagrams.is_exhausted()).then_some(both != NO)
}

impl Board {
    fn new(game: &Game) -> Option<Board> {
        let ranged = |var: &Var| match var.sort {
            Sort::Bool => Some((*var, Interval::new(0, 1))),
            _ => Some((*var, game.model.range(var.cell)?)),
        };
        let cells = game.cells.iter().map(ranged).collect::<Option<Vec<_>>>()?;
        let mut bits = Bits::new(&cells, &[&game.pre, &game.rely, &game.guarantee, &game.post])?;
        let numbers = cells.iter().filter(|(var, _)| var.sort == Sort::Int);
        let in_range = Expr::and(numbers.map(|(var, range)| range.holds_of(&Expr::var(*var))));
        let mut relation = |said: &Expr| {
            let ranges = [in_range.clone(), in_range.shift(Now, Next)];
            bits.formula(&Expr::and(ranges.into_iter().chain([game.or_idle(said)])))
        };
        let (rely, step) = (relation(&game.rely)?, relation(&game.guarantee)?);
        let idle = relation(&Expr::bool(false))?;
        let in_range = bits.formula(&in_range)?;
        let mut board = Board { bits, disturbed: rely, step, run: step, in_range };
        board.disturbed = board.repeated(rely);
        if rely == idle {
            board.run = board.repeated(step);
        }
        Some(board)
    }

    fn moved(&mut self, f: Function, times: &[(Time, Time)]) -> Function {
        self.bits.diagrams.moved(f, &|level| {
            let change = times.iter().find(|(from, _)| *from == time_of(level));
            change.map_or(level, |(_, to)| at_time(level, *to))
        })
    }

    /// Both hold for some state at this time.
    fn some(&mut self, both: [Function; 2], time: Time) -> Function {
        self.bits.diagrams.some(both, &|level| time_of(level) == time)
    }

    /// Any number of steps of a relation that may change nothing. Each round doubles the number.
    fn repeated(&mut self, mut relation: Function) -> Function {
        loop {
            let halves =
                [(Next, SPARE), (Now, SPARE)].map(|change| self.moved(relation, &[change]));
            let twice = self.some(halves, SPARE);
            if twice == relation || self.bits.diagrams.is_exhausted() {
                return relation;
            }
            relation = twice;
        }
    }

    /// The states from which the relation leads to one of these.
    fn before(&mut self, relation: Function, states: Function) -> Function {
        let after = self.moved(states, &[(Now, Next)]);
        self.some([relation, after], Next)
    }

    /// The states from which the environment cannot get out of these.
    fn whatever_happens(&mut self, states: Function) -> Function {
        let outside = self.bits.diagrams.not(states);
        let escapes = self.before(self.disturbed, outside);
        self.bits.diagrams.not(escapes)
    }

    /// The states in which the code wins if it has just seen them. It ends there, or ends with one
    /// more step, or takes a step after which it wins whatever it sees.
    fn winning(&mut self, goal: Function) -> Option<Function> {
        let last_step = self.before(self.step, goal);
        let last_step = self.whatever_happens(last_step);
        let mut winning = self.bits.diagrams.or(goal, last_step);
        while !self.bits.diagrams.is_exhausted() {
            let safe = self.whatever_happens(winning);
            let advances = self.before(self.run, safe);
            let advances = self.whatever_happens(advances);
            let more = self.bits.diagrams.or(winning, advances);
            if more == winning {
                return Some(winning);
            }
            winning = more;
        }
        None
    }
}
