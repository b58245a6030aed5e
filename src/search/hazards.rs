//! The ways in which a state, or a step from it, can break the safety clauses of a claim.

use super::system::System;
use crate::certificate::{Failure, Obligation};
use crate::language::logic::Expr;

pub struct Hazards {
    /// The formulas that must be unreachable. Those about states come first, as their traces are a
    /// step shorter, and then faults. Last come the system's escapes.
    pub bad: Vec<Expr>,
    /// For each formula but the escapes: what it breaks, and by which edge if by a step.
    pub failures: Vec<(Failure, Option<usize>)>,
}

impl Hazards {
    pub fn of(system: &System) -> Hazards {
        let setting = system.setting;
        let faults = setting.faultless().into_iter().map(|obligation| (Failure::Fault, obligation));
        let mut all: Vec<(Failure, Obligation)> = faults.collect();
        for (index, clause) in setting.property.clauses.iter().enumerate() {
            let obligations = setting.obligations(&clause.goal).into_iter();
            all.extend(obligations.map(|obligation| (Failure::Clause(index), obligation)));
        }
        all.sort_by_key(|(_, obligation)| obligation.edge.is_some());

        let mut hazards = Hazards { bad: Vec::new(), failures: Vec::new() };
        for (failure, obligation) in all {
            for part in system.checked(&obligation.formula).conjuncts() {
                hazards.bad.push(part.not());
                hazards.failures.push((failure, obligation.edge));
            }
        }
        hazards.bad.extend(system.escapes.iter().map(|(_, escape)| escape.clone()));
        hazards
    }
}
