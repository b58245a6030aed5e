//! The theory that refutes a claim by values of the parameters that break one of its conditions.

use serde_json::json;

use super::{names, render, replay};
use crate::export::{Theorem, Theory};
use crate::language::logic::Op;
use crate::language::typed::{Conditions, Kind, Model, Quantifier};

/// The condition with the index `broken` fails for these values of the parameters, and of the
/// binders that it starts with.
pub fn refutation(
    model: &Model,
    claim: usize,
    conditions: &Conditions,
    broken: usize,
    [parameters, binders]: [&[i128]; 2],
) -> Theory {
    const PAST_PREMISE: &str = "rule past_premise, (simp add: constants; fail)";
    // The steps lead from the claim down to the formula that is false.
    let mut steps = vec![PAST_PREMISE.to_string(); parameters.len()];
    steps.push("rule in_first".into());
    steps.extend(conditions.assumed.iter().map(|_| PAST_PREMISE.into()));
    steps.extend((0..broken).map(|_| "rule in_second".into()));
    steps.extend((broken + 1 < conditions.all.len()).then(|| "rule in_first".into()));
    let (mut formula, mut values) = (&conditions.all[broken].formula, binders.iter());
    loop {
        formula = match (formula.kind(), formula.operands()) {
            (Kind::Quantified(Quantifier::Forall, _), [body]) => {
                let value = values.next().expect("each binder has a value");
                let inside = "(simp add: constants; fail)";
                steps.push(format!("rule at_value[where x = \"{value}\"], {inside}"));
                body
            }
            (Kind::App(Op::Implies), [_, rest]) => {
                steps.push(PAST_PREMISE.into());
                rest
            }
            _ => break,
        };
    }
    let name = &model.claims[claim].name;
    let theorem = Theorem::fails(claim, name);
    let constants = model.constants.iter().filter(|constant| !constant.is_parameter);
    let constants = constants.map(|it| format!("stated.{}_def", names::constant(&it.name)));
    let data = json!({
        "theorem": theorem,
        "claim": names::claim(name),
        "values": parameters,
        "constants": replay::wrapped(constants, 2),
        "steps": steps,
    });
    let text = render(include_str!("../../../templates/every/Conditions.thy.hbs"), &data);
    Theory { name: theorem.theory, text }
}
