//! One engine's thread, and the messages between it and the scheduler.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use tracing::{Span, debug, debug_span};

use super::{Account, Ending, Entrant, Pace, Rule, Search};
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::logic::memory;
use crate::language::logic::meter::{self, Ticks};
use crate::search::facts::{Fact, Facts};
use crate::stack::STACK_BYTES;

/// The scheduler lets an engine go on until it has spent so much in all.
struct Grant {
    allowance: Ticks,
    facts: Arc<Facts>,
}

/// An engine's turn has ended.
struct Report {
    spent: Ticks,
    time: Duration,
    cause: Cause,
}

#[derive(Default)]
enum Cause {
    #[default]
    OutOfTicks,
    Shares(Fact),
    Waits,
    Ended,
}

/// An engine's connection to the others.
pub struct Board {
    grants: Receiver<Grant>,
    reports: Sender<Report>,
    /// The facts as of the start of this turn, and that time.
    turn: RefCell<(Arc<Facts>, Instant)>,
    cause: RefCell<Cause>,
}

impl Board {
    /// What was known at the start of this turn.
    pub fn facts(&self) -> Arc<Facts> {
        self.turn.borrow().0.clone()
    }

    /// Ends the turn. The fact is known to all from the next one on.
    pub fn share(&self, fact: Fact) {
        self.cause.replace(Cause::Shares(fact));
        meter::end_turn();
    }

    /// Ends the turn, and takes no other until a fact is shared.
    pub fn wait_for_news(&self) {
        self.cause.replace(Cause::Waits);
        meter::end_turn();
    }

    fn report(&self, cause: Cause) {
        let report = Report { spent: meter::spent(), time: self.turn.borrow().1.elapsed(), cause };
        // If nobody listens, no grant will come either.
        self.reports.send(report).ok();
    }

    fn pause(&self) -> Option<Ticks> {
        self.report(self.cause.take());
        let Grant { allowance, facts } = self.grants.recv().ok()?;
        self.turn.replace((facts, Instant::now()));
        Some(allowance)
    }
}

/// None if the engine was dismissed.
type Outcome<F> = Option<Result<Ending<F>, GiveUp>>;

/// Dropping it dismisses the engine, which then unwinds its stack.
struct Thread<'scope, F> {
    grants: Sender<Grant>,
    reports: Receiver<Report>,
    handle: ScopedJoinHandle<'scope, Outcome<F>>,
}

enum Stage<'scope, 'env, F> {
    Unstarted(Search<'env, F>),
    Started(Thread<'scope, F>),
    /// With the reason, if it gave up.
    Ended(Option<GiveUp>),
}

/// What a turn comes to for the other engines.
pub(super) enum Event<F> {
    Nothing,
    Shared(Fact),
    /// With the ticks for which a better one is awaited.
    Finding(F, Ticks),
}

pub(super) struct Seat<'scope, 'env, F> {
    pub name: &'static str,
    /// None while the engine takes no turns.
    pub pace: Option<Pace>,
    rule: Rule<'env>,
    scope: &'scope Scope<'scope, 'env>,
    budget: Budget,
    stage: Stage<'scope, 'env, F>,
    allowance: Ticks,
    /// It passes the allowance where work is paid for in one piece. Later turns pay off that debt.
    spent: Ticks,
    time: Duration,
}

impl<'scope, 'env, F: Send + 'static> Seat<'scope, 'env, F> {
    pub fn new(
        entrant: Entrant<'env, F>,
        scope: &'scope Scope<'scope, 'env>,
        budget: &Budget,
    ) -> Self {
        Seat {
            name: entrant.name,
            pace: None,
            rule: entrant.pace,
            scope,
            budget: *budget,
            stage: Stage::Unstarted(entrant.search),
            allowance: 0,
            spent: 0,
            time: Duration::ZERO,
        }
    }

    pub fn reconsider(&mut self, facts: &Facts) {
        if !matches!(self.stage, Stage::Ended(_)) {
            self.pace = (self.rule)(facts);
        }
    }

    pub fn begin_turn(&mut self, turn: Ticks, facts: &Arc<Facts>) {
        self.allowance += turn;
        if self.is_in_debt() {
            return;
        }
        self.stage = match std::mem::replace(&mut self.stage, Stage::Ended(None)) {
            Stage::Unstarted(search) => self.start(search),
            other => other,
        };
        if let Stage::Started(thread) = &self.stage {
            // If the thread is gone, the end of the turn tells why.
            thread.grants.send(Grant { allowance: self.allowance, facts: facts.clone() }).ok();
        }
    }

    fn is_in_debt(&self) -> bool {
        self.spent >= self.allowance
    }

    fn start(&self, search: Search<'env, F>) -> Stage<'scope, 'env, F> {
        let ((grant, grants), (reports, report)) = (channel::<Grant>(), channel());
        let span = debug_span!(parent: Span::current(), "engine", name = self.name);
        let (budget, ceiling) = (self.budget, memory::Ceiling::current());
        let work = move || {
            let _span = span.entered();
            ceiling.adopt();
            let Grant { allowance, facts } = grants.recv().ok()?;
            let turn = RefCell::new((facts, Instant::now()));
            let board = Rc::new(Board { grants, reports, turn, cause: RefCell::default() });
            let paused = board.clone();
            let metered = || budget.enforce(|| budget.check().and_then(|()| search(&board)));
            let outcome = meter::in_turns(allowance, move || paused.pause(), metered);
            board.report(Cause::Ended);
            outcome
        };
        match Builder::new().stack_size(STACK_BYTES).spawn_scoped(self.scope, work) {
            Ok(handle) => Stage::Started(Thread { grants: grant, reports: report, handle }),
            Err(error) => {
                let reason = format!("no thread could be started for the search: {error}");
                Stage::Ended(Some(GiveUp::Unsupported(reason)))
            }
        }
    }

    /// Waits for the engine, and says how much of the turn it has used.
    pub fn end_turn(&mut self, turn: Ticks) -> (Ticks, Event<F>) {
        let cause = match &self.stage {
            _ if self.is_in_debt() => Cause::OutOfTicks,
            Stage::Started(thread) => thread.reports.recv().map_or(Cause::Ended, |report| {
                (self.spent, self.time) = (report.spent, self.time + report.time);
                report.cause
            }),
            _ => Cause::Ended,
        };
        let unused = self.allowance.saturating_sub(self.spent).min(turn - 1);
        self.allowance -= unused;
        let event = match cause {
            Cause::OutOfTicks => Event::Nothing,
            Cause::Shares(fact) => Event::Shared(fact),
            Cause::Waits => {
                self.pace = None;
                Event::Nothing
            }
            Cause::Ended => self.conclude(),
        };
        (turn - unused, event)
    }

    /// A panic, or the end of memory, goes on unwinding here.
    fn conclude(&mut self) -> Event<F> {
        self.pace = None;
        let thread = match std::mem::replace(&mut self.stage, Stage::Ended(None)) {
            Stage::Started(thread) => thread,
            unstarted => {
                self.stage = unstarted;
                return Event::Nothing;
            }
        };
        match thread.handle.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause)) {
            Some(Ok(Ending::Found(finding))) => return Event::Finding(finding, 0),
            Some(Ok(Ending::Fallback(finding, patience))) => {
                return Event::Finding(finding, patience);
            }
            Some(Ok(Ending::Retired)) | None => debug!(engine = self.name, "retired"),
            Some(Err(reason)) => {
                debug!(engine = self.name, %reason, "retired");
                self.stage = Stage::Ended(Some(reason));
            }
        }
        Event::Nothing
    }

    pub fn reason(&self) -> Option<(&'static str, GiveUp)> {
        let Stage::Ended(reason) = &self.stage else { return None };
        Some((self.name, reason.clone()?))
    }

    pub fn account(&self) -> Option<Account> {
        let account = Account { engine: self.name, ticks: self.allowance, time: self.time };
        (self.allowance > 0).then_some(account)
    }
}
