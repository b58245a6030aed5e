//! Counts the work of this thread in ticks, and pauses or stops it.
//!
//! A tick stands for about a nanosecond, but is counted and not measured, so the same work costs
//! the same on every run. Each loop that can take long calls [`spend`]. There the scheduler's
//! engines wait for their next turn, and there the stack is unwound when time or memory has run
//! out: threading an error through every rewriting and evaluation would bury the code.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

use super::memory;

pub type Ticks = u64;

pub const MILLISECOND: Ticks = 1_000_000;

/// Reading the clock costs about a thousandth of this.
const BETWEEN_LOOKS: Ticks = MILLISECOND / 20;

/// The kinds of work that are counted.
#[derive(Clone, Copy)]
pub enum Work {
    /// A node of an expression is built, visited or evaluated.
    NewNode,
    VisitedNode,
    EvaluatedNode,
    /// A term of a linear form is computed.
    LinearTerm,
    /// A solver is given a clause.
    Clause,
    /// The embedded solver is called, finds the value of a variable, and meets a conflict.
    SatCall,
    SatValue,
    SatConflict,
    /// It resets a variable, after a conflict or a call without a solution.
    SatReset,
    /// It reports that it is still at work, which it does after some decisions.
    SatProgress,
    /// Z3 is started, is asked, is sent a byte, and takes one of its own steps.
    Z3Start,
    Z3Question,
    Z3Byte,
    Z3Step,
    /// The exploration tries a step, and runs an operation of its compiled code.
    ExploredStep,
    CompiledOperation,
    /// The search for lassos follows the steps from an explored state.
    ExploredArcs,
    /// An arc of a decision diagram is built or followed, is moved by sifting, and is checked.
    Arc,
    SiftedArc,
    CheckedArc,
    /// A state joins a sample, and one of its values is copied or compared.
    SampledState,
    SampledValue,
    /// A word of a bit set over the sample is read.
    SampledWord,
    /// A step between sampled states is looked at, has its effect worked out, and is put into a
    /// graph.
    Link,
    LinkChange,
    GraphEdge,
    /// A step of a liveness plan is looked for, for each edge of the program.
    PlannedStep,
    /// The views of pairs of threads are closed under one step.
    ClosureStep,
    /// The search for a quantified clause tries one more literal.
    CubeStep,
}

impl Work {
    /// The prices come from a least-squares fit to the engines' times on the benchmark. Where small
    /// models pay less for a kind of work than large ones, its price lies between the two.
    pub const fn price(self) -> Ticks {
        match self {
            Work::NewNode => 30,
            Work::VisitedNode => 40,
            Work::EvaluatedNode => 30,
            Work::LinearTerm => 300,
            Work::Clause => 300,
            Work::SatCall => 1_000,
            Work::SatValue => 40,
            Work::SatConflict => 35_000,
            Work::SatReset => 3,
            Work::SatProgress => 1_000,
            Work::Z3Start => 14_000_000,
            Work::Z3Question => 20_000,
            Work::Z3Byte => 180,
            Work::Z3Step => 200,
            Work::ExploredStep => 80,
            Work::CompiledOperation => 1,
            Work::ExploredArcs => 300,
            Work::Arc => 25,
            Work::SiftedArc => 150,
            Work::CheckedArc => 50,
            Work::SampledState => 100,
            Work::SampledValue => 15,
            Work::SampledWord => 1,
            Work::Link => 6,
            Work::LinkChange => 80,
            Work::GraphEdge => 60,
            Work::PlannedStep => 400,
            Work::ClosureStep => 200,
            Work::CubeStep => 100,
        }
    }

    pub fn cost(self, count: usize) -> Ticks {
        self.price().saturating_mul(count as Ticks)
    }
}

/// Waits for the next turn and returns the new allowance; none if there will be no further turn.
type Pause = Box<dyn Fn() -> Option<Ticks>>;

thread_local! {
    static SPENT: Cell<Ticks> = const { Cell::new(0) };
    static NEXT_LOOK: Cell<Ticks> = const { Cell::new(0) };
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    /// The thread pauses when it has spent so much. None once it is dismissed.
    static ALLOWANCE: Cell<Option<Ticks>> = const { Cell::new(Some(Ticks::MAX)) };
    static PAUSE: RefCell<Option<Pause>> = const { RefCell::new(None) };
}

/// What the stack is unwound with. It calls no panic hook, so nothing is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Deadline,
    Memory,
    Dismissal,
}

/// The result of `work`, or none if it came to this stop. What it has changed is then incomplete.
pub(super) fn unless<T>(stop: Stop, work: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(value) => Some(value),
        Err(cause) if cause.downcast_ref() == Some(&stop) => None,
        Err(cause) => resume_unwind(cause),
    }
}

/// The result of `work`, or none if it was stopped at the deadline.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    struct Restore(Option<Instant>);
    impl Drop for Restore {
        fn drop(&mut self) {
            DEADLINE.set(self.0);
        }
    }
    let _outer = Restore(DEADLINE.replace(deadline));
    unless(Stop::Deadline, work)
}

/// Runs `work` in turns, as all that this thread does. None if it was dismissed before its end.
pub fn in_turns<T>(
    allowance: Ticks,
    pause: impl Fn() -> Option<Ticks> + 'static,
    work: impl FnOnce() -> T,
) -> Option<T> {
    ALLOWANCE.set(Some(allowance));
    PAUSE.set(Some(Box::new(pause)));
    let result = unless(Stop::Dismissal, work);
    PAUSE.take();
    result
}

/// Ends this thread's turn before its allowance is spent.
pub fn end_turn() {
    ALLOWANCE.set(ALLOWANCE.get().map(|_| 0));
    stop_if_due();
}

pub fn spent() -> Ticks {
    SPENT.get()
}

#[inline]
pub fn spend(work: Work, count: usize) {
    spend_ticks(work.cost(count));
}

#[inline]
pub fn spend_ticks(ticks: Ticks) {
    if is_look_due(ticks) {
        stop_if_due();
    }
}

/// As [`spend`], where the stack must not be unwound. False if the caller is to stop by itself.
pub fn try_spend(work: Work, count: usize) -> bool {
    !is_look_due(work.cost(count)) || look().is_none()
}

pub fn is_dismissed() -> bool {
    ALLOWANCE.get().is_none()
}

#[inline]
fn is_look_due(ticks: Ticks) -> bool {
    let spent = SPENT.get().saturating_add(ticks);
    SPENT.set(spent);
    spent >= NEXT_LOOK.get()
}

#[cold]
fn stop_if_due() {
    if let Some(stop) = look().filter(|_| cfg!(panic = "unwind") && !std::thread::panicking()) {
        resume_unwind(Box::new(stop));
    }
}

/// Waits for a turn if the allowance is spent, and says whether to stop. A stop is due again at the
/// next tick.
fn look() -> Option<Stop> {
    if ALLOWANCE.get().is_some_and(|allowance| spent() >= allowance) {
        ALLOWANCE
            .set(PAUSE.with_borrow(|pause| pause.as_ref().map_or(Some(Ticks::MAX), |it| it())));
    }
    let stop = if is_dismissed() {
        Some(Stop::Dismissal)
    } else if memory::is_exhausted() {
        Some(Stop::Memory)
    } else {
        DEADLINE.get().filter(|deadline| Instant::now() > *deadline).map(|_| Stop::Deadline)
    };
    NEXT_LOOK.set(if stop.is_some() { 0 } else { spent().saturating_add(BETWEEN_LOOKS) });
    stop
}
