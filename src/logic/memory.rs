//! Stops a search before it takes too much memory.
//!
//! The measure is the resident set of the process, as that includes what the embedded solver takes.
//! The stack is unwound, as it is for a [deadline](super::deadline).

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use rustix::process::{Resource, getrlimit};

const MIB: u64 = 1 << 20;

/// Asking the system takes some microseconds, and little can be filled in this time.
const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

thread_local! {
    /// In bytes.
    static CEILING: Cell<Option<u64>> = const { Cell::new(None) };
    static LAST_LOOK: Cell<Instant> = Cell::new(Instant::now());
}

/// What the stack is unwound with.
struct Exhausted;

/// In MiB: half of what the machine or the container has.
pub fn default_limit() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let container = system.cgroup_limits().map(|limits| limits.total_memory);
    // Stacks and the allocator's reserves count against these limits, though they are hardly used.
    let mapped = [Resource::As, Resource::Data].map(|it| Some(getrlimit(it).current? / 2));
    let limits = [Some(system.total_memory()), container].into_iter().chain(mapped).flatten();
    limits.filter(|bytes| *bytes > 0).min().unwrap_or(u64::MAX) / 2 / MIB
}

fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}

/// The result of `work`, or none if the process came to hold more than `limit` MiB.
pub fn within<T>(limit: u64, work: impl FnOnce() -> T) -> Option<T> {
    // What an earlier search has freed may still be resident. It is used again before any more is.
    let limit = limit.saturating_mul(MIB);
    let outer = CEILING.replace(Some(limit.max(resident() + limit / 32)));
    let result = catch_unwind(AssertUnwindSafe(work));
    CEILING.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Exhausted>() => None,
        Err(cause) => resume_unwind(cause),
    }
}

/// In MiB: the limit of the search that this thread runs.
pub fn limit() -> Option<u64> {
    CEILING.get().map(|bytes| bytes / MIB)
}

pub fn is_exhausted() -> bool {
    let Some(ceiling) = CEILING.get() else { return false };
    if LAST_LOOK.get().elapsed() < BETWEEN_LOOKS {
        return false;
    }
    // After a yes, the next question gets a true answer at once.
    let is_over = resident() > ceiling;
    if !is_over {
        LAST_LOOK.set(Instant::now());
    }
    is_over
}

/// Unwinds to [`within`] if its limit is passed.
pub fn look() {
    if cfg!(panic = "unwind") && is_exhausted() {
        resume_unwind(Box::new(Exhausted));
    }
}
