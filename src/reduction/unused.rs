//! A claim that uses none of the model's parameters is decided as one about a model without them.
//!
//! That model has the same state. It says nothing of the variables whose declarations depend on a
//! parameter, so its assumptions are weaker than the stated ones for each value.

use std::sync::Arc;

use serde_json::json;

use super::{Derived, Failure, Linked, Reduction, Refutation, placing};
use crate::certificate::Proof;
use crate::explain::outline::outline;
use crate::export::theories::{names, proof_theories, render, replay};
use crate::export::{Theorem, Theory};
use crate::language::statement::{self, model_theory};
use crate::language::syntax::Source;
use crate::language::typed::{
    self, Claim, ClaimKind, Dimension, Expr, Goal, Property, Role, Scalar,
};
use crate::system::model::Model;
use crate::system::{dependence, instance};

pub struct Unused<'a> {
    stated: &'a typed::Model,
    index: usize,
    /// It has this claim alone.
    model: Model,
    /// Whether some variable depends on a parameter.
    is_weaker: bool,
}

impl<'a> Unused<'a> {
    /// None if the claim with this index uses a parameter, or is not of a kind that this covers.
    pub fn new(stated: &'a typed::Model, index: usize) -> Option<Unused<'a>> {
        let claim = &stated.claims[index];
        let ClaimKind::Property(property) = &claim.kind else { return None };
        let used = dependence::used_parameters(stated, property);
        let is_witnessed = property.goals.iter().any(|it| matches!(it.content, Goal::Reachable(_)));
        let is_plain = !is_witnessed
            && property.transfer.is_none()
            && stated.buffers.is_none()
            && stated.specs.signals.is_none();
        if used.is_empty()
            || used.contains(&true)
            || !is_plain
            || stated.conditions(property).formula().is_some()
        {
            return None;
        }
        let varying =
            Vec::from_iter(stated.variable_ids().filter(|id| dependence::varies(stated, *id)));
        // A guarantee speaks of all variables.
        if !varying.is_empty() && statement::has_guarantee(stated, &[index]) {
            return None;
        }

        let mut derived = stated.clone();
        derived.constants.iter_mut().for_each(|constant| constant.is_parameter = false);
        for id in &varying {
            let variable = &mut derived.variables[id.0];
            (variable.init, variable.role, variable.queue) = (None, Role::Shared, None);
            variable.dimensions.fill(Dimension::of_length(Expr::int(1)));
            if matches!(variable.ty, Scalar::Range(..) | Scalar::Enum(_)) {
                variable.ty = Scalar::Int;
            }
        }
        derived.demands.clear();
        derived.programs = vec![stated.programs[property.program].clone()];
        let kind = ClaimKind::Property(Property { program: 0, ..property.clone() });
        derived.claims = vec![Claim { kind, ..claim.clone() }];
        let model =
            instance::instantiate(Arc::new(derived), &[]).ok().filter(Model::is_instance)?;
        Some(Unused { stated, index, model, is_weaker: !varying.is_empty() })
    }

    fn tag(&self) -> String {
        format!("Fixed_{}", self.index + 1)
    }

    /// The definitions of the derived model, over the state of the stated one.
    fn statement(&self) -> Theory {
        let (name, whole) =
            (placing::name(&self.tag(), "Model"), model_theory(&self.model.stated, &[0]));
        let after_state =
            whole.split_once("\ndefinition check ").and_then(|(_, rest)| rest.split_once("\n\n"));
        let (_, definitions) = after_state.expect("each model defines `check` after its state");
        Theory {
            text: format!(
                "theory {name}\n  imports Model \"RGCert.Narrowing\"\nbegin\n\n{definitions}"
            ),
            name,
        }
    }

    fn conclusion(&self) -> Theory {
        let (derived, view) = (&*self.model.stated, placing::name(&self.tag(), "Model"));
        let claim = &derived.claims[0].name;
        let theorem = Theorem::holds(self.index, claim);
        let definitions = |model: &typed::Model, theory: &str| {
            let mut all = statement::unfolded(model);
            all.retain(|name| name != "race_free");
            all.extend([
                "in_range".into(),
                "initial".into(),
                "code".into(),
                names::program(&derived.programs[0].name),
            ]);
            all.extend(model.blocks.iter().map(|block| names::block(&block.name)));
            all.extend(model.partial_tests.then(|| "flagged".into()));
            all.extend(statement::has_guarantee(derived, &[0]).then(|| "unchanged".into()));
            replay::wrapped(all.iter().map(|name| format!("{theory}.{name}_def")), 2)
        };
        let data = json!({
            "theorem": theorem,
            "view": view,
            "proof": placing::name(&self.tag(), &names::proof_theory(0, claim)),
            "proved": names::proof(claim),
            "stated": definitions(self.stated, "parameters"),
            "derived": definitions(derived, &view),
            "claim": names::claim(claim),
            "pre": names::pre(claim),
            "rely": names::rely(claim),
            "has_rely": matches!(&derived.claims[0].kind, ClaimKind::Property(it) if !it.rely.is_empty()),
            "is_weaker": self.is_weaker,
        });
        Theory {
            text: render(include_str!("../../templates/every/Unused.thy.hbs"), &data),
            name: theorem.theory,
        }
    }
}

impl Reduction for Unused<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        vec![Derived { model: &self.model, prefix: String::new() }]
    }

    fn link(&self, proofs: &[Vec<Proof>], source: &Source) -> Linked {
        let proof = &proofs[0][0];
        let mut theories =
            placing::placed(&self.tag(), &self.model, proof_theories(&self.model, &[(0, proof)]));
        theories.extend([self.statement(), self.conclusion()]);
        Linked {
            theories,
            route: proof.route().into(),
            outline: outline(&self.model, source, 0, proof),
        }
    }

    fn map_back(&self, _: &Failure, _: &Source) -> Result<Refutation, String> {
        Err("the least values of the parameters refute it too".into())
    }
}
