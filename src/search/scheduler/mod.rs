//! Runs engines side by side, each for its share of the work.
//!
//! An engine is plain code on a thread of its own. It is paused wherever it has spent its ticks,
//! and so keeps all its state between turns. Two lanes take a turn each and then meet. Only at
//! meetings are facts exchanged and findings compared, so the result is the same on every run,
//! however many cores there are.

mod rota;
mod seat;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use rota::Rota;
pub use seat::Board;
use seat::{Event, Seat};
use tracing::debug;

use super::config::scheduler::{LONGEST_TURN, SHORTEST_TURN, TURN_PER_CLOCK};
use super::facts::Facts;
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::meter::{self, Ticks};

/// A method of search for tasks of type `T`.
pub trait Engine<T, F>: Sync {
    /// It may take for ever, as long as it spends ticks. An error retires this engine alone.
    fn search(&self, task: &T, board: &Board) -> Result<Ending<F>, GiveUp>;
}

pub enum Ending<F> {
    /// The whole search ends with this.
    Found(F),
    /// It ends with this too, unless another engine finds something within so many ticks.
    Fallback(F, Ticks),
    /// The engine has shared all that it has to offer.
    Retired,
}

/// How much of a lane an engine gets, and during which time on the scheduler's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    /// Relative to the heaviest engine, which gets a lane if there is room.
    pub weight: u64,
    pub from: Ticks,
    pub until: Ticks,
}

/// An engine with its task.
pub struct Entrant<'a, F> {
    pub name: &'static str,
    /// None while it does not apply. It is asked again after each new fact.
    pub pace: Rule<'a>,
    pub search: Search<'a, F>,
}

type Rule<'a> = Box<dyn Fn(&Facts) -> Option<Pace> + 'a>;
type Search<'a, F> = Box<dyn FnOnce(&Board) -> Result<Ending<F>, GiveUp> + Send + 'a>;

/// What one engine has used.
#[derive(Clone, Debug)]
pub struct Account {
    pub engine: &'static str,
    pub ticks: Ticks,
    pub time: Duration,
}

/// How a search has ended.
pub struct Race<F> {
    pub finding: Option<F>,
    /// Why engines gave up, in the order of the entrants.
    pub reasons: Vec<(&'static str, GiveUp)>,
    pub facts: Arc<Facts>,
    pub accounts: Vec<Account>,
}

/// Goes on until there is a finding, or no engine can move. Each gives up by itself when the
/// budget ends. Of two findings at one meeting, the earlier entrant's counts.
pub fn run<F: Send + 'static>(entrants: Vec<Entrant<F>>, facts: Facts, budget: &Budget) -> Race<F> {
    std::thread::scope(|scope| {
        let seats = Vec::from_iter(entrants.into_iter().map(|it| Seat::new(it, scope, budget)));
        let mut scheduler = Scheduler {
            rota: Rota::new(seats.len()),
            seats,
            facts: Arc::new(facts),
            clock: 0,
            found: None,
        };
        scheduler.set_paces();
        while scheduler.found.as_ref().is_none_or(|(_, due)| scheduler.clock < *due)
            && scheduler.advance()
        {}
        let Scheduler { seats, facts, found, .. } = scheduler;
        Race {
            finding: found.map(|(finding, _)| finding),
            reasons: seats.iter().filter_map(Seat::reason).collect(),
            facts,
            accounts: seats.iter().filter_map(Seat::account).collect(),
        }
    })
}

struct Scheduler<'scope, 'env, F> {
    seats: Vec<Seat<'scope, 'env, F>>,
    rota: Rota,
    facts: Arc<Facts>,
    /// The length of all turns so far. Two at once count as the longer one.
    clock: Ticks,
    /// The best finding, and the time at which it is taken.
    found: Option<(F, Ticks)>,
}

impl<F: Send + 'static> Scheduler<'_, '_, F> {
    fn set_paces(&mut self) {
        self.seats.iter_mut().for_each(|seat| seat.reconsider(&self.facts));
    }

    /// Runs until the next meeting. False if no engine will move again.
    fn advance(&mut self) -> bool {
        let paces = self.seats.iter().enumerate().filter_map(|(at, seat)| Some((at, seat.pace?)));
        let paces = Vec::from_iter(paces.filter(|(_, it)| self.clock.max(it.from) < it.until));
        let Some(next) = paces.iter().map(|(_, pace)| pace.from).min() else { return false };
        if self.clock < next {
            self.clock = next;
            return true;
        }
        let ready = paces.iter().filter(|(_, pace)| pace.from <= self.clock);
        let lanes = self.rota.choose(ready.map(|(at, pace)| (*at, pace.weight)), self.turn());
        self.take_turns(&lanes);
        true
    }

    /// Short turns at first settle easy claims soon, and long ones later keep meetings rare.
    fn turn(&self) -> Ticks {
        (self.clock / TURN_PER_CLOCK).clamp(SHORTEST_TURN, LONGEST_TURN)
    }

    /// Each lane has a seat's index and its weight.
    fn take_turns(&mut self, lanes: &[(usize, u64)]) {
        let turn = self.turn();
        lanes.iter().for_each(|(at, _)| self.seats[*at].begin_turn(turn, &self.facts));
        let ended = Vec::from_iter(lanes.iter().map(|(at, _)| self.seats[*at].end_turn(turn)));
        self.clock += ended.iter().map(|(used, _)| *used).max().unwrap_or(0);
        let (total, mut has_news) = (ended.iter().map(|(used, _)| used).sum(), false);
        for ((at, weight), (used, event)) in lanes.iter().zip(ended) {
            self.rota.charge(*at, used, *weight);
            match event {
                Event::Nothing => {}
                Event::Shared(fact) => {
                    Arc::make_mut(&mut self.facts).add(fact, self.clock);
                    has_news = true;
                }
                Event::Finding(finding, patience) => {
                    let due = self.clock.saturating_add(patience);
                    debug!(engine = self.seats[*at].name, patience, "a finding");
                    if self.found.as_ref().is_none_or(|(_, known)| due < *known) {
                        self.found = Some((finding, due));
                    }
                }
            }
        }
        if has_news {
            self.set_paces();
        }
        // This search may itself be an engine's turn in a larger one.
        meter::spend_ticks(total);
    }
}
