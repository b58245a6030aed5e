//! Liveness for any number of threads, by the library's `Races`.
//!
//! While a goal is owed, no step may raise a measure of four parts. The samples suggest the
//! measure, and the search for an invariant then proves what it takes for granted.

mod distances;
mod planner;
mod spins;

pub use self::planner::plan;
use super::obligations::{Duty, Obligation, Purpose};
use super::symbols::{all_of, any_of, falls, implies, less, negated};
use super::system::{Demand, Edge, EdgeKind, System, Updates};
use crate::language::logic::{Expr, Time};

/// A thread helps if it can spin for fewer rounds than these. The library has the same number.
const IDLE: i128 = 3;

/// Its formulas may name the variable of the `forall` before its clause.
pub struct Race {
    /// An index into the claim's clauses.
    pub clause: usize,
    pub awaiting: Expr,
    pub arrived: Expr,
    pub phase: Expr,
    pub distance: Expr,
    /// By family, and over the hole for the thread's index.
    pub ways: Vec<Expr>,
    pub spins: Vec<Expr>,
}

// These formulas follow the library's definitions word for word.
impl Race {
    /// What a step from `Now` to `Next` must do, along this edge.
    pub fn strides(&self, system: &System, edge: &Edge) -> Expr {
        let own = |terms: &[Expr]| system.rank_pair(&terms[edge.family], &edge.mover);
        let ([way, new_way], [spins, new_spins]) = (own(&self.ways), own(&self.spins));
        let again = Expr::bool(edge.kind == EdgeKind::Round);
        let owes = all_of(vec![again, less(&spins, &Expr::int(IDLE))]);
        self.gains(system, falls(&way, &new_way), implies(&owes, &falls(&spins, &new_spins)))
    }

    /// What a step of the environment must do.
    fn bears(&self, system: &System) -> Expr {
        self.gains(system, Expr::bool(false), Expr::bool(true))
    }

    fn gains(&self, system: &System, fell: Expr, paid: Expr) -> Expr {
        let no_rise = |terms: &[Expr]| {
            system.of_stage(0, |family, index| {
                let [before, after] = system.rank_pair(&terms[family], index);
                after.at_most(&before)
            })
        };
        let first = |term: &Expr, rest: Vec<Expr>| {
            let after = system.next(term);
            any_of(vec![falls(term, &after), all_of([vec![after.at_most(term)], rest].concat())])
        };
        let spins = any_of(vec![fell, all_of(vec![no_rise(&self.spins), paid])]);
        let distance = first(&self.distance, vec![no_rise(&self.ways), spins]);
        let goes_on = all_of(vec![system.next(&self.awaiting), first(&self.phase, vec![distance])]);
        implies(&self.awaiting, &any_of(vec![system.next(&self.arrived), goes_on]))
    }

    pub fn for_each_target(&self, system: &System, formula: &Expr) -> Expr {
        system.clauses[self.clause].for_all(system, formula)
    }

    fn helps(&self, system: &System, family: usize, index: &Expr) -> Expr {
        let spins = system.symbols.bind_one(&self.spins[family], &system.symbols.hole(), index);
        less(&spins, &Expr::int(IDLE))
    }

    /// That all threads that help have finished, and what must then be the case.
    fn stall(&self, system: &System) -> [Expr; 2] {
        let stalls = system.of_stage(0, |family, index| {
            implies(&self.helps(system, family, index), &system.has_finished(family, index))
        });
        match system.clauses[self.clause].demand {
            Demand::Terminates => {
                [stalls, system.of_stage(0, |family, index| self.helps(system, family, index))]
            }
            _ => [stalls, Expr::bool(false)],
        }
    }

    pub fn obligations(&self, system: &System) -> Vec<Obligation> {
        let clause = &system.clauses[self.clause];
        let follows = |duty, given: Vec<Expr>, demand| Obligation {
            purpose: Purpose::Race(self.clause, duty),
            hypotheses: [clause.bounds(), given].concat(),
            demands: vec![demand],
            step: None,
        };
        let unblocked = system.of_stage(0, |family, index| {
            implies(&self.helps(system, family, index), &negated(&system.is_stuck(family, index)))
        });
        let ([stalls, then], awaiting) = (self.stall(system), &self.awaiting);
        let mut all = vec![
            follows(Duty::Unblocked, vec![awaiting.clone()], unblocked),
            follows(Duty::Unstalled, vec![awaiting.clone(), stalls], then),
        ];
        let at_start = |family, index: &Expr| system.point(family, index).equals(&system.start[0]);
        let trigger = match &clause.demand {
            Demand::LeadsTo(trigger, _) => Some(trigger.clone()),
            Demand::Eventually(_) => Some(system.of_stage(0, at_start)),
            _ => None,
        };
        if let Some(trigger) = trigger {
            let covered = any_of(vec![self.arrived.clone(), awaiting.clone()]);
            all.push(follows(Duty::Trigger, vec![trigger], covered));
        }
        if let Some(rely) = &system.rely {
            let variables = system.array_ids().filter(|id| !system.is_register(*id));
            let changed: Updates =
                variables.map(|id| (id, system.any_cell(id, Time::Next))).collect();
            let demand = system.after(&changed, Time::Next, &self.bears(system));
            all.push(follows(Duty::Undisturbed, rely.clone(), demand));
        }
        all
    }
}
