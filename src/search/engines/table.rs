//! When each engine runs, and with what weight.
//!
//! A weight of 8 is a whole lane, if there is room. An engine that joins later costs easy claims
//! nothing. No engine joins after a second, so none can be late by more than that. The clock of the
//! claim's level runs twice as fast while an instance is searched on two lanes.

use super::{
    abstraction, exploration, horn, houdini, ic3, instances, listing, narrowed, pairs, proofs,
    quantified, saturation, symbolic, terms, unrolling, wrapping,
};
use crate::certificate::solver::{GiveUp, Limit};
use crate::language::logic::meter::{MILLISECOND, Ticks};
use crate::search::config::exploration::VAST;
use crate::search::config::scheduler::{GRACE, STANDSTILL};
use crate::search::diagrams;
use crate::search::explicit::Order;
use crate::search::facts::Facts;
use crate::search::scheduler::{Engine, Pace};
use crate::search::task::{Answer, Finding, Subject, Task};

pub struct Row {
    pub name: &'static str,
    pub is_good_at: &'static str,
    pub job: Job,
    pub level: Level,
}

/// `--engine` turns off the other engines with the same job.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// It looks for an invariant or a counterexample.
    Search,
    /// It makes a proof of another's invariant, and adds the rankings for liveness.
    Conclude,
    /// It has the engines for systems search an instance.
    Delegate,
}

/// The engine, and its pace given the facts.
pub enum Level {
    Claim(&'static dyn for<'a> Engine<Subject<'a>, Answer>, fn(&Subject, &Facts) -> Option<Pace>),
    System(&'static dyn for<'a> Engine<Task<'a>, Finding>, fn(&Task, &Facts) -> Option<Pace>),
}

pub const ENGINES: &[Row] = &[
    Row {
        name: "instance",
        is_good_at: "models without parameters",
        job: Job::Delegate,
        level: Level::Claim(&instances::Given, |subject, _| {
            pace(8, 0).filter(|_| subject.model.is_instance())
        }),
    },
    Row {
        name: "small-instances",
        is_good_at: "claims that fail for some values of the parameters",
        job: Job::Delegate,
        level: Level::Claim(&instances::Small, |subject, facts| {
            // Most false claims fail in one of the two smallest.
            let weight = if facts.holds_for.len() < 2 { 8 } else { 2 };
            pace(weight, 0).filter(|_| !subject.model.is_instance())
        }),
    },
    Row {
        name: "quantified",
        is_good_at: "every N, long arrays, and threads that each have unbounded integers",
        job: Job::Search,
        level: Level::Claim(&quantified::Quantified, |subject, _| {
            match subject.model.is_instance() {
                false => pace(8, 0),
                true if quantified::suits_arrays(subject) => pace(8, 0),
                // An invariant for just these threads is easier to read, if one turns up soon.
                true => pace(3, 1_500).filter(|_| quantified::suits_threads(subject)),
            }
        }),
    },
    Row {
        name: "symbolic",
        is_good_at: "long programs without loops or threads",
        job: Job::Search,
        level: Level::System(&symbolic::Symbolic, |task, _| {
            pace(8, 0).filter(|_| symbolic::applies(task.system.setting))
        }),
    },
    Row {
        name: "breadth-first",
        is_good_at: "few states; shortest counterexamples and lassos",
        job: Job::Search,
        level: Level::System(&exploration::Exploration(Order::BreadthFirst), |task, facts| {
            let pace = match &facts.broad {
                // Its first stretch finds most bugs. Most proofs come before it would find more.
                None => pace(8, 0),
                Some(broad) if broad.is_complete => pace(8, 80),
                _ if facts.may_be_finite() && facts.is_vast() => pace(2, 40),
                _ if facts.may_be_finite() => pace(5, 40),
                _ => endless(facts, pace(1, 40)),
            };
            let pace = pace.filter(|_| facts.diagram.is_none());
            if task.has_liveness() {
                after_standstill(facts, pace)
            } else {
                for_safety(task, facts, pace)
            }
        }),
    },
    Row {
        name: "ic3",
        is_good_at: "many threads; simple facts about integers",
        job: Job::Search,
        level: Level::System(&ic3::Ic3, |task, facts| {
            let weight = if narrowed::replaces_ranges(task, facts) { 4 } else { 8 };
            for_safety(task, facts, pace(weight, 0))
        }),
    },
    Row {
        name: "narrowed",
        is_good_at: "wide types of which few values occur",
        job: Job::Search,
        level: Level::System(&narrowed::Narrowed, |task, facts| {
            let pace =
                if narrowed::replaces_ranges(task, facts) { pace(8, 4) } else { pace(4, 200) };
            for_safety(task, facts, endless(facts, pace)).filter(|_| task.system.has_wide_cell())
        }),
    },
    Row {
        name: "merged",
        is_good_at: "threads with many steps that concern no other; bugs near the start",
        job: Job::Search,
        level: Level::System(&exploration::Exploration(Order::Merged), |task, facts| {
            let is_vast = facts.merged.as_ref().is_some_and(|merged| merged.states > VAST);
            let weight = if facts.may_be_finite() && !is_vast { 6 } else { 1 };
            let pace = endless(facts, pace(weight, 40)).filter(|_| !facts.is_complete());
            for_safety(task, facts, pace).filter(|_| facts.diagram.is_none())
        }),
    },
    Row {
        name: "depth-first",
        is_good_at: "deep bugs",
        job: Job::Search,
        level: Level::System(&exploration::Exploration(Order::DepthFirst), |task, facts| {
            let weight = if facts.may_be_finite() && !facts.is_vast() { 3 } else { 1 };
            let pace = endless(facts, pace(weight, 80)).filter(|_| !facts.is_complete());
            for_safety(task, facts, pace).filter(|_| facts.diagram.is_none())
        }),
    },
    Row {
        name: "saturation",
        is_good_at: "very many states with few values in each cell, as in pipelines and rings",
        job: Job::Search,
        level: Level::System(&saturation::Saturation, |task, facts| {
            // Its diagram does not show that there is no lasso.
            let applies = diagrams::applies(task.system) && !task.has_liveness();
            let weight = if facts.broad.as_ref().is_some_and(|it| it.is_complete) { 2 } else { 8 };
            let pace = pace(weight, 150).filter(|_| applies && facts.may_be_finite());
            for_safety(task, facts, pace).filter(|_| facts.diagram.is_none())
        }),
    },
    Row {
        name: "pairs",
        is_good_at: "locks with levels, for four to eight threads",
        job: Job::Search,
        level: Level::System(&pairs::Pairs, |task, facts| {
            let pace = endless(facts, pace(8, 400)).filter(|_| pairs::may_apply(task.system));
            for_safety(task, facts, pace)
        }),
    },
    Row {
        name: "terms",
        is_good_at: "unknown data in buffers and searches of a fixed size",
        job: Job::Search,
        level: Level::System(&terms::Terms, |task, facts| {
            // Its invariant is long, so the others get time to find a short one.
            let applies = terms::applies(task.system) && !task.has_liveness() && !facts.is_exact();
            for_safety(task, facts, pace(5, 500)).filter(|_| applies)
        }),
    },
    Row {
        name: "houdini",
        is_good_at: "counters that bound each other, products, and nearly inductive claims",
        job: Job::Search,
        level: Level::System(&houdini::Houdini, |task, facts| {
            let weight = if facts.may_be_finite() { 3 } else { 6 };
            for_safety(task, facts, pace(weight, 300)).filter(|_| houdini::applies(task.system))
        }),
    },
    Row {
        name: "abstraction",
        is_good_at: "unbounded counters that are added up step by step",
        job: Job::Search,
        level: Level::System(&abstraction::Abstraction, |task, facts| {
            let is_open = !task.system.domain.is_finite() || !facts.may_be_finite();
            let applies = abstraction::applies(task.system) && is_open && !facts.is_complete();
            for_safety(task, facts, endless(facts, pace(6, 800))).filter(|_| applies)
        }),
    },
    Row {
        name: "wrapping",
        is_good_at: "counters that wrap at a large bound, and bugs at the wrap",
        job: Job::Search,
        level: Level::System(&wrapping::Wrapping, |task, facts| {
            let applies = wrapping::applies(task.system) && !facts.is_complete();
            for_safety(task, facts, endless(facts, pace(8, 300))).filter(|_| applies)
        }),
    },
    Row {
        name: "horn",
        is_good_at: "invariants that relate many integers; it runs Z3's Horn solver",
        job: Job::Search,
        level: Level::System(&horn::Horn, |task, facts| {
            let weight = if facts.may_be_finite() { 2 } else { 6 };
            let pace = endless(facts, pace(weight, 400)).filter(|_| horn::applies(task.system));
            for_safety(task, facts, pace)
        }),
    },
    Row {
        name: "unrolling",
        is_good_at: "bugs that need particular values",
        job: Job::Search,
        level: Level::System(&unrolling::Unrolling, |task, facts| {
            // An exact exploration sees every short run by itself.
            let applies = horn::applies(task.system) && !facts.is_exact();
            for_safety(task, facts, endless(facts, pace(4, 300))).filter(|_| applies)
        }),
    },
    Row {
        name: "clause-proof",
        is_good_at: "outlines, and rankings that are planned on a sample of the states",
        job: Job::Conclude,
        level: Level::System(&proofs::FromClauses, |_, facts| {
            pace(8, 0).filter(|_| !facts.pending.is_empty())
        }),
    },
    Row {
        name: "diagram-proof",
        is_good_at: "rankings that are planned on all states",
        job: Job::Conclude,
        level: Level::System(&proofs::FromDiagram, |_, facts| {
            pace(8, 0).filter(|_| facts.diagram.is_some())
        }),
    },
    Row {
        name: listing::NAME,
        is_good_at: "states that can be listed, whatever their shape",
        job: Job::Conclude,
        level: Level::System(&listing::FromListing, |task, facts| {
            if task.budget.engine == Some(listing::NAME) {
                return pace(8, 0);
            }
            // The explorations go through each value of such a cell in each state.
            if task.system.has_loose_cells() && task.budget.engine.is_none() {
                return pace(8, 500).filter(|_| !facts.grows());
            }
            // The explorations keep cells that a listing leaves out, and for a liveness clause they
            // merge no steps. So it may end where they do not.
            match facts.is_complete() || facts.diagram.is_some() {
                true if task.system.setting.model.is_derived() => pace(8, 0),
                true => pace(5, 500),
                false if task.has_liveness() => pace(5, 500).filter(|_| facts.may_be_finite()),
                false if task.budget.engine.is_some() => None,
                false => pace(2, 1_000).filter(|_| facts.may_be_finite()),
            }
        }),
    },
];

/// This weight, from so many milliseconds on.
fn pace(weight: u64, milliseconds: Ticks) -> Option<Pace> {
    Some(Pace { weight, from: milliseconds * MILLISECOND, until: Ticks::MAX })
}

/// For an engine that never gives up by itself. Once IC3 has, the claim is most likely beyond the
/// solver's arithmetic, and the user should not wait for the timeout to hear of that.
fn endless(facts: &Facts, pace: Option<Pace>) -> Option<Pace> {
    let until = facts.ic3_ended.map_or(Ticks::MAX, |ended| ended + GRACE);
    pace.map(|pace| Pace { until, ..pace })
}

/// Most clauses are soon made a proof, and any other work is then wasted.
fn after_standstill(facts: &Facts, pace: Option<Pace>) -> Option<Pace> {
    let resumed = facts.pending.first().map_or(0, |(_, found_at)| found_at + STANDSTILL);
    pace.map(|pace| Pace { from: pace.from.max(resumed), ..pace })
}

/// For an engine that can only settle the safety clauses. While another's invariant is being made a
/// proof, it goes on slowly in case that fails; it would be no help where rankings do.
fn for_safety(task: &Task, facts: &Facts, pace: Option<Pace>) -> Option<Pace> {
    let lacks_ranking = facts.rejections.contains(&GiveUp::Limit(Limit::NoRanking));
    match facts.pending.is_empty() {
        true if !lacks_ranking => pace,
        false if !task.has_liveness() => {
            after_standstill(facts, pace).map(|pace| Pace { weight: 1, ..pace })
        }
        _ => None,
    }
}
