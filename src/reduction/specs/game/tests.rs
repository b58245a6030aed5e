//! Compares both ways of deciding the game with a third, which lists states, on random specs.

use std::collections::BTreeSet;
use std::time::Duration;

use super::{Game, Outcome, finite, strategies};
use crate::certificate::solver::Budget;
use crate::language::logic::{Expr, Time, Value, Var};
use crate::oracles::random::Random;
use crate::system::instance::load;

/// `N` is a number in one state, `S` a formula about one, and `G` a relation between two.
fn phrases(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "N" => ("x#x#y#0#1#2#3", "($N + $N)#($N - $N)#($N * $N)#($N / $N)#($N % $N)#(b ? $N : $N)"),
        "S" => ("true#b#x == $N#x >= $N#y == $N#y < $N#x != $N", "($S && $S)#($S || $S)#!($S)"),
        "G" => (
            "true#keeps(x)#changes(x)#changes(y, b)#x' >= x#x' == x + 1#y' <= y#x' == $N#\
             y' == $N#x' + y' == x + y#x' <= x + 1#b' != b#keeps(x, y)",
            "($G && $G)#($G && $G)#($G || $G)#($S ==> $G)",
        ),
        _ => ("$S#$S#x == old($N)#x >= old(x)#y != old(y)#b == old($S)", "($Q && $Q)#($Q || $Q)"),
    }
}

type State = Vec<Value>;

/// The game on lists of states.
struct Listed<'a> {
    game: &'a Game<'a>,
    states: Vec<State>,
}

impl<'a> Listed<'a> {
    fn new(game: &'a Game<'a>) -> Listed<'a> {
        let mut states = vec![Vec::new()];
        for var in &game.cells {
            let (lo, hi) = game.model.range(var.cell).map_or((0, 1), |it| (it.lo, it.hi));
            let longer = |state: &State| {
                Vec::from_iter(
                    (lo..=hi).map(|n| [&state[..], &[Value::of_number(var.sort, n)]].concat()),
                )
            };
            states = states.iter().flat_map(longer).collect();
        }
        Listed { game, states }
    }

    /// With the state `second` at the time `later`, and `first` at the other.
    fn holds(&self, formula: &Expr, first: usize, second: usize, later: Time) -> bool {
        let read = |var: Var| {
            let at = self.game.cells.binary_search(&var.at(Time::Now)).unwrap();
            self.states[if var.time == later { second } else { first }][at].clone()
        };
        formula.holds(&read).unwrap()
    }

    fn successors(&self, relation: &Expr) -> Vec<Vec<usize>> {
        let all = 0..self.states.len();
        let allows = |from, to| from == to || self.holds(relation, from, to, Time::Next);
        all.clone().map(|from| all.clone().filter(|to| allows(from, *to)).collect()).collect()
    }

    /// The states at the call from which the environment wins.
    fn lost(&self) -> Vec<&State> {
        let (all, game) = (0..self.states.len(), self.game);
        let (rely, steps) = (self.successors(&game.rely), self.successors(&game.guarantee));
        let reached = |from: usize| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
            while let Some(state) = pending.pop() {
                pending.extend(rely[state].iter().filter(|next| seen.insert(**next)));
            }
            seen
        };
        let disturbed = Vec::from_iter(all.clone().map(reached));
        let calls =
            Vec::from_iter(all.clone().filter(|at| self.holds(&game.pre, *at, *at, Time::Now)));
        let is_won = |seen: usize| {
            let olds = Vec::from_iter(calls.iter().filter(|old| disturbed[**old].contains(&seen)));
            let ends = |at| olds.iter().all(|old| self.holds(&game.post, **old, at, Time::Now));
            let goal = Vec::from_iter(all.clone().map(ends));
            let can_step = |at: usize, good: &[bool]| {
                disturbed[at].iter().all(|from| steps[*from].iter().any(|to| good[*to]))
            };
            let mut wins = Vec::from_iter(all.clone().map(|at| goal[at] || can_step(at, &goal)));
            loop {
                let safe =
                    Vec::from_iter(disturbed.iter().map(|next| next.iter().all(|at| wins[*at])));
                let more = Vec::from_iter(all.clone().map(|at| wins[at] || can_step(at, &safe)));
                if more == wins {
                    return wins[seen];
                }
                wins = more;
            }
        };
        let won = Vec::from_iter(all.clone().map(is_won));
        let lost = calls.iter().filter(|old| disturbed[**old].iter().any(|seen| !won[*seen]));
        lost.map(|old| &self.states[*old]).collect()
    }
}

#[test]
fn diagrams_and_strategies_agree_with_listing_the_states() {
    // By strategies: won, lost, and undecided.
    let mut counts = [0; 3];
    for seed in 0..400 {
        let mut random = Random::with_grammar(seed, phrases);
        let clauses = ["pre $S;", "rely $G;", "guarantee $G;"].map(|it| random.pick(&[it, it, ""]));
        let clauses = random.fill(&format!("{} post $Q;", clauses.join(" ")), 2);
        let text = format!(
            "var x: 0..4; var y: -1..1; var b: bool;
             proc p() spec {{ {clauses} terminates; }}; program q {{ p(); }}"
        );
        let model = load(&text, &[]).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
        let game = Game::new(&model.stated, &model, &model.stated.specs.calls[0][0]).unwrap();
        let listed = Listed::new(&game);
        let lost = listed.lost();
        let check = |outcome: &Outcome| match outcome {
            Outcome::Won => assert_eq!(lost.first(), None, "{text}"),
            Outcome::Lost(start) => assert!(lost.contains(&start), "{start:?}\n{text}"),
        };
        check(&finite::outcome(&game).expect(&text));
        let found = strategies::outcome(&game, &Budget::new(Duration::MAX));
        found.iter().for_each(check);
        counts[found.map_or(2, |outcome| usize::from(outcome != Outcome::Won))] += 1;
    }
    println!("{counts:?}");
    assert!(counts[0] > 100 && counts[1] > 100 && counts[2] < 40, "{counts:?}");
}
