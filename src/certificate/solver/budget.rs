//! Limits on a search, and the reasons for which it stops.

use std::time::{Duration, Instant};

use crate::language::logic::{Overflow, meter};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GiveUp {
    #[error("the timeout of {} s ran out; --timeout raises it", .0.as_secs_f64())]
    Timeout(Duration),
    #[error(
        "unbounded integers need the Z3 solver, and `{0}` did not start; \
         get it with `pip install z3-solver`, \
         and put `z3` on the PATH or set RGCERT_Z3"
    )]
    NoSolver(String),
    #[error(
        "Z3 {found} is too old to keep a limit on its work; \
         get {least} or later with `pip install --upgrade z3-solver`"
    )]
    OldSolver { found: String, least: String },
    #[error("Z3 failed: {0}")]
    Solver(String),
    /// One attempt used up its share of work; another may still succeed.
    #[error("the search met its limit on solver calls")]
    Effort,
    #[error("{0}")]
    Limit(Limit),
    #[error("{0}")]
    Unsupported(String),
    /// Validation refused what the search had found.
    #[error("the search's result did not pass validation: {0}")]
    Invalid(String),
}

/// A size that more time would not help with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("the search met its limit on the size of a formula")]
    FormulaSize,
    #[error("the search met its limit on pairs of residual terms (one million)")]
    TermPairs,
    #[error("the search met its limit on the cases in which it chooses a related state (64)")]
    Witnesses,
    #[error("a proof was found, but Isabelle would take too long; --check-limit raises the bound")]
    KernelWork,
    #[error(
        "a step of the proof is nonlinear, or beyond the arithmetic that Isabelle is sure to replay"
    )]
    Arithmetic,
    #[error(
        "the claim holds in every reachable state, as all were explored, \
         but no certificate is small enough for Isabelle"
    )]
    NoSmallCertificate,
    #[error("the search found neither a ranking nor a fair cycle")]
    NoRanking,
    #[error("no engine that was allowed to run can decide this claim")]
    NoEngine,
}

/// The default of `--check-limit`.
pub const CHECK_LIMIT: Duration = Duration::from_secs(300);

pub fn too_long(estimate: Duration, limit: Duration) -> String {
    let (estimate, limit) = (estimate.as_secs() + 1, limit.as_secs_f64());
    format!("Isabelle would take about {estimate} s; --check-limit raises the bound of {limit} s")
}

impl From<Overflow> for GiveUp {
    fn from(overflow: Overflow) -> GiveUp {
        GiveUp::Unsupported(overflow.to_string())
    }
}

/// The time that one claim may take. Choices between methods count work instead, so that the
/// output does not depend on the machine.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    start: Instant,
    limit: Duration,
    /// The engine that the user has chosen, if any.
    pub engine: Option<&'static str>,
    /// The longest that Isabelle may be expected to take for a proof.
    pub check_limit: Duration,
}

impl Budget {
    pub fn new(limit: Duration) -> Budget {
        Budget { start: Instant::now(), limit, engine: None, check_limit: CHECK_LIMIT }
    }

    pub fn for_engine(self, engine: Option<&'static str>) -> Budget {
        Budget { engine, ..self }
    }

    pub fn checked_within(self, check_limit: Duration) -> Budget {
        Budget { check_limit, ..self }
    }

    /// One of so many equal parts of the time that is left.
    pub fn part(&self, parts: u32) -> Budget {
        Budget { start: Instant::now(), limit: self.remaining() / parts, ..*self }
    }

    pub fn remaining(&self) -> Duration {
        self.limit.saturating_sub(self.start.elapsed())
    }

    /// Whether less than one of so many equal parts of the time is left.
    pub fn is_in_last_of(&self, parts: u32) -> bool {
        self.remaining() < self.limit / parts
    }

    pub fn expired(&self) -> GiveUp {
        GiveUp::Timeout(self.limit)
    }

    /// Runs `work`, and stops it even where it does not ask for the time.
    pub fn enforce<T>(&self, work: impl FnOnce() -> Result<T, GiveUp>) -> Result<T, GiveUp> {
        // Where the work does ask, it gets a moment to wind up by itself.
        let end =
            self.limit.checked_add(self.limit / 50).and_then(|limit| self.start.checked_add(limit));
        meter::until(end, work).unwrap_or_else(|| Err(self.expired()))
    }

    pub fn check(&self) -> Result<(), GiveUp> {
        if self.remaining().is_zero() || meter::is_dismissed() {
            Err(self.expired())
        } else {
            Ok(())
        }
    }
}
