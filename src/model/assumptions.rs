//! What a claim assumes, for a reviewer to read.

use super::{Claim, ClaimKind, Fairness, Model, Property, Refinement};

impl Model {
    /// One sentence for each assumption.
    pub fn assumptions(&self, claim: &Claim) -> Vec<String> {
        match &claim.kind {
            ClaimKind::Property(property) => self.property_assumptions(property),
            ClaimKind::Refinement(refinement) => self.refinement_assumptions(refinement),
        }
    }

    fn property_assumptions(&self, property: &Property) -> Vec<String> {
        let program = &self.programs[property.program].name;
        let mut all = vec![format!(
            "`{program}` starts with each variable in its range, and at its start value if it has one."
        )];
        if !property.pre.is_true() {
            all.push(format!("The start state satisfies `{}`.", self.show_expr(&property.pre)));
        }
        all.push(match &property.rely {
            None => "The environment changes nothing.".into(),
            Some(rely) => {
                format!(
                    "Each change by the environment keeps the ranges and satisfies `{}`.",
                    self.show_expr(rely)
                )
            }
        });
        if property.clauses.iter().any(|clause| clause.goal.is_liveness()) {
            let (kind, when) = match property.fairness {
                Fairness::Strong => ("strongly", "again and again"),
                Fairness::Weak => ("weakly", "for good"),
            };
            all.push(format!(
                "Scheduling is {kind} fair: a step is taken at last if it is possible {when}."
            ));
        }
        all
    }

    fn refinement_assumptions(&self, refinement: &Refinement) -> Vec<String> {
        let hidden = refinement.hiding.as_ref().map(|variables| {
            let names: Vec<_> = variables
                .iter()
                .map(|index| format!("`{}`", self.variables[*index].name))
                .collect();
            format!("Related states are equal but for {}.", names.join(", "))
        });
        let via = refinement
            .via
            .as_ref()
            .map(|via| format!("Related states satisfy `{}`.", self.show_relation(via)));
        let equal = (hidden.is_none() && via.is_none()).then(|| "Related states are equal.".into());
        hidden.into_iter().chain(via).chain(equal).collect()
    }
}
