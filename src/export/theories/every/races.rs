//! What the template needs to know of a race.

use serde_json::{Value, json};

use super::formulas::Writer;
use crate::language::statement::fairness;
use crate::search::every::races::Race;
use crate::search::every::symbols::Range;
use crate::search::every::system::Demand;

pub fn data(writer: &Writer, race: &Race) -> Value {
    let (system, clause) = (writer.system, &writer.system.clauses[race.clause]);
    let (claim, rule) = match clause.demand {
        Demand::LeadsTo(..) => ("leads_to", "leads_to_rule"),
        Demand::Eventually(_) => ("reaches", "reaches_rule"),
        _ => ("terminates", "finishes_rule"),
    };
    let sets = clause.demand.formulas().into_iter().rev();
    let ends = |(_, range): &(_, Range)| {
        format!("{}..{}", writer.argument(&range.lo), writer.argument(&range.hi))
    };
    let members = race.ways.iter().zip(&race.spins);
    json!({
        "number": race.clause,
        "claim": claim,
        "rule": rule,
        "fairness": fairness(system.property.fairness),
        "sets": Vec::from_iter(sets.map(|formula| writer.expr(formula))),
        "ends": clause.binders.first().map(ends),
        "bounds": Vec::from_iter(clause.bounds().iter().map(|bound| writer.expr(bound))),
        "target": if clause.binders.is_empty() { "0" } else { "b1" },
        "awaiting": writer.argument(&race.awaiting),
        "arrived": writer.argument(&race.arrived),
        "phase": writer.argument(&race.phase),
        "distance": writer.argument(&race.distance),
        "members": Vec::from_iter(members.map(|(way, spins)| {
            json!({"way": writer.argument(way), "spins": writer.argument(spins)})
        })),
    })
}
