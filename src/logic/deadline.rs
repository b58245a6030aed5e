//! Stops any computation on expressions when its time is up.
//!
//! Most searches ask for the time themselves. But each rewriting or evaluation can take minutes on
//! a large enough model, and threading an error through all of them would bury the code. So they
//! count their steps here, and the stack is unwound as soon as the deadline has passed.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Instant;

/// Reading the clock costs about as much as ten steps.
const STEPS_BETWEEN_LOOKS: u32 = 1 << 12;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static STEPS: Cell<u32> = const { Cell::new(0) };
}

/// What the stack is unwound with. It calls no panic hook, so nothing is printed.
struct Expired;

/// The result of `work`, or none if it was stopped. What it has changed is then incomplete.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    let outer = DEADLINE.replace(deadline);
    let result = catch_unwind(AssertUnwindSafe(work));
    DEADLINE.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Expired>() => None,
        Err(cause) => resume_unwind(cause),
    }
}

#[inline]
pub fn count_step() {
    let steps = STEPS.get().wrapping_add(1);
    STEPS.set(steps);
    if steps.is_multiple_of(STEPS_BETWEEN_LOOKS) {
        look();
    }
}

#[cold]
fn look() {
    super::memory::look();
    if cfg!(panic = "unwind") && DEADLINE.get().is_some_and(|deadline| Instant::now() > deadline) {
        resume_unwind(Box::new(Expired));
    }
}
