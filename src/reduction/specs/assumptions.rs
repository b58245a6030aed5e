//! What a claim that involves specs assumes, for a reviewer to read.

use std::collections::BTreeMap;

use crate::language::statement::specs::fairness_of_code;
use crate::language::syntax::Source;
use crate::language::typed::{ClaimKind, Model};

/// Amends the sentences that the claim with this index would have without specs.
pub fn assumptions(model: &Model, source: &Source, index: usize, all: &mut Vec<String>) {
    let claim = &model.claims[index];
    let ClaimKind::Property(property) = &claim.kind else { return };
    let mut programs = vec![property.program];
    if let Some(cases) = model.specs.cases.get(&index) {
        let name = &claim.name;
        all[0] = format!("`{name}` starts with each variable and parameter anywhere in its range.");
        let lists = cases.iter().filter(|case| !case.arguments.is_empty());
        let lists: Vec<String> = lists.map(|case| case.arguments.join(", ")).collect();
        if !lists.is_empty() {
            all.insert(1, format!("The constant arguments are one of: {}.", lists.join("; ")));
        }
        programs.extend(cases.iter().map(|case| case.property.program));
    }
    let holes = programs.iter().flat_map(|at| model.holes_in(&model.programs[*at].body));
    let specs: BTreeMap<&str, _> =
        holes.map(|id| (&*model.procs[id.0].name, &model.specs.holes[&id].spec)).collect();
    for (name, spec) in specs {
        let clauses = [&spec.pre, &spec.rely, &spec.guarantee, &spec.post].into_iter().flatten();
        let mut spans: Vec<_> = clauses.map(|(_, span)| *span).chain(spec.terminates).collect();
        spans.sort_by_key(|span| span.start);
        let text: String = spans.iter().map(|span| format!("{}; ", source.quote(*span))).collect();
        let is_weak = spec.terminates.is_some() && fairness_of_code(property) == "Weak";
        all.push(format!(
            "`{name}` has no body, and is assumed to meet `spec {{ {text}}}`{}.",
            if is_weak { ", under weak fairness too" } else { "" }
        ));
    }
}
