//! What the template needs to know of an object with fixed moments of effect.

use serde_json::{Value, json};

use super::formulas::Writer;
use crate::export::theories::names;
use crate::language::logic::{Expr, Sort, Time};
use crate::language::statement;
use crate::language::typed::Claim;
use crate::language::typed::conformance::Conformance;
use crate::search::every::symbols::Symbol;
use crate::search::every::system::{Object, Standing};

pub fn data(writer: &Writer, object: &Object, claim: &Claim) -> Value {
    let (system, Some(Conformance::Linearizable(goal))) = (writer.system, claim.conformance())
    else {
        unreachable!("only such a claim has an object")
    };
    let applied = |values: &[Expr]| {
        String::from_iter(values.iter().map(|it| format!(" {}", writer.argument(it))))
    };
    let named = |text: String, sort| system.symbols.of(Symbol::Free(format!("({text})")), sort);
    let standing = |family: usize, index: &Expr, time: Time| -> Standing {
        let (state, index) =
            (if time == Time::Now { "g s" } else { "h t" }, writer.argument(index));
        (0..=object.arguments.len())
            .map(|at| named(format!("standing_{family}_{at} {state} {index}"), Sort::Int))
            .collect()
    };
    let effect = |at: usize, values: &[Expr]| {
        named(format!("effect_{at} s t{}", applied(values)), Sort::Bool)
    };
    let family = |(number, terms): (usize, &Standing)| {
        let mover =
            if system.families[number].is_single { Expr::int(0) } else { system.symbols.free("i") };
        let (own, hole) =
            (standing(number, &system.symbols.free("(snd u)"), Time::Now), &object.callers[number]);
        json!({
            "terms": Vec::from_iter(terms.iter().map(|term| writer.argument(term))),
            "standing": format!("({}, {})", writer.expr(&own[0]), writer.list(&own[1..])),
            "caller": writer.argument(hole),
            "is_single": system.families[number].is_single,
            "mover": writer.expr(&mover),
            "demand": writer.expr(&object.demand(system, (number, &mover), &standing, &effect)),
        })
    };
    let procs = statement::names::procs(system.stated);
    let operation = |(at, effect): (usize, &Expr)| {
        let (specification, count) =
            (goal.operations[at].specification, goal.operations[at].arguments.scalars.len());
        json!({
            "number": at + 1,
            "effect": writer.expr(effect),
            "code": format!("{}{}", procs[specification.0], applied(&object.arguments[..count])),
        })
    };
    let shared = object.shared.iter().map(|id| format!("{}, ", writer.array(*id, Time::Now)));
    json!({
        "families": Vec::from_iter(object.standings.iter().enumerate().map(family)),
        "operations": Vec::from_iter(object.effects.iter().enumerate().map(operation)),
        "values": applied(&[&object.arguments[..], &object.results].concat()),
        "value_types": "int \\<Rightarrow> ".repeat(2 * object.arguments.len()),
        "arguments": writer.list(&object.arguments),
        "results": writer.list(&object.results),
        "shared": format!("({}())", String::from_iter(shared)),
        "tick": writer.field(object.tick),
        "note": names::suffixed(&claim.name, "note"),
        "requests": names::suffixed(&claim.name, "requests"),
        "specification": names::suffixed(&claim.name, "object"),
    })
}
