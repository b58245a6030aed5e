//! Stops a search before it takes too much memory.
//!
//! The measure is the resident set of the process, as that includes what the embedded solver takes.
//! The stack is unwound, as it is for a [deadline](super::meter).

use std::cell::Cell;
use std::time::{Duration, Instant};

use rustix::process::{Resource, getrlimit};

use super::meter::{Stop, unless};

const MIB: u64 = 1 << 20;

/// Asking the system takes some microseconds, and little can be filled in this time.
const BETWEEN_LOOKS: Duration = Duration::from_millis(2);

thread_local! {
    /// In bytes.
    static CEILING: Cell<Option<u64>> = const { Cell::new(None) };
    static LAST_LOOK: Cell<Instant> = Cell::new(Instant::now());
}

/// The limit of the search that a thread runs, for the threads that it starts.
#[derive(Clone, Copy)]
pub struct Ceiling(Option<u64>);

impl Ceiling {
    pub fn current() -> Ceiling {
        Ceiling(CEILING.get())
    }

    pub fn adopt(self) {
        CEILING.set(self.0);
    }

    pub fn in_mib(self) -> Option<u64> {
        self.0.map(|bytes| bytes / MIB)
    }
}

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
    let result = unless(Stop::Memory, work);
    CEILING.set(outer);
    result
}

pub(super) fn is_exhausted() -> bool {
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
