//! How far the engines got, for the reason of an `unknown`.

use crate::solver::GiveUp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Explored {
    /// The model does not fit machine integers, or the search ended before.
    #[default]
    Nothing,
    /// So many states, among more than can be listed.
    Sample(usize),
    /// So many states, and there may be an end to them.
    Part(usize),
    All(usize),
}

/// It changes only between the turns of the engines.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub explored: Explored,
    /// No run of at most so many steps breaks a safety clause.
    pub depth: usize,
    /// The solver calls that went into looking for an invariant.
    pub calls: usize,
    pub horn_turns: usize,
    pub safety_holds: bool,
}

impl Progress {
    /// The reason, with what is known and what would help.
    pub fn explain(&self, reason: &GiveUp) -> String {
        let mut parts = vec![reason.to_string()];
        if !matches!(reason, GiveUp::Timeout(_)) {
            return parts.remove(0);
        }
        if self.safety_holds {
            parts.push(
                "no step faults and the safety clauses hold, \
                 but the liveness clauses or the certificate were not finished"
                    .into(),
            );
            return parts.join("; ");
        }
        match self.explored {
            Explored::Nothing => {}
            Explored::Sample(states) | Explored::Part(states) => {
                let safe = format!("the {states} states that were explored break no safety clause");
                parts.push(safe);
            }
            Explored::All(states) => parts.push(format!(
                "all {states} reachable states were explored and break no safety clause, \
                 but no certificate was small enough for Isabelle"
            )),
        }
        if self.depth > 1 {
            parts.push(format!("no run of up to {} steps breaks one", self.depth));
        }
        if self.calls > 0 {
            let horn = if self.horn_turns > 0 { ", nor did Z3's Horn solver" } else { "" };
            parts.push(format!("{} solver calls found no inductive invariant{horn}", self.calls));
        }
        let also = match self.explored {
            Explored::Sample(_) => "start values or small ranges for all variables",
            _ => "smaller constants",
        };
        parts.push(format!("a `hint` with the invariant would help, and so would {also}"));
        parts.join("; ")
    }
}
