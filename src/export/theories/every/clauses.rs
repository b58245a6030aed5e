//! The proofs of the conjuncts of a claim, from the lemmas about its invariant.

use crate::export::theories::names;
use crate::search::every::certificate::Certificate;
use crate::search::every::system::{Demand, Settling};

const SPELT: &str = "unfold plan spelt pair_in_Collect, (elim conjE)?";

fn by_rule(name: &str, rest: &str) -> String {
    format!("subgoal by (rule family_invariant.{name}_rule[OF placed]) ({rest})")
}

fn invariant(lemma: &str) -> String {
    by_rule("invariant", &format!("{SPELT}, rule CollectI, rule {lemma}; assumption"))
}

/// One for each conjunct.
pub fn scripts(certificate: &Certificate, claim: &str) -> Vec<String> {
    let (system, rely) = (certificate.system, names::rely(claim));
    let mut scripts = vec![invariant("no_fault")];
    if system.stated.partial_tests {
        scripts.push(by_rule("tests", "simp only: plan"));
    }
    for (number, clause) in system.clauses.iter().enumerate().take(system.property.goals.len()) {
        let own = script(certificate, number, &rely);
        let Some(partner) = clause.partner else {
            scripts.push(own);
            continue;
        };
        let (rule, rest) = match system.settling {
            Settling::Stays => (
                "stays",
                "(assumption | erule bspec, simp only: atLeastAtMost_iff simp_thms)".into(),
            ),
            Settling::Ends => ("ends", format!("rule clause_{partner}[OF _ finished]; assumption")),
        };
        scripts.push(format!(
            "subgoal\n    apply (rule family_invariant.{rule}_rule[OF placed {rely}_def])\n    {own}\n    \
             subgoal by (unfold plan promise_def spelt mem_Collect_eq, (elim conjE)?, {rest})\n    done"
        ));
    }
    scripts
}

fn script(certificate: &Certificate, number: usize, rely: &str) -> String {
    match certificate.system.clauses[number].demand {
        Demand::Invariant(_) => invariant(&format!("clause_{number}")),
        Demand::Post(_) => {
            by_rule("post", &format!("{SPELT}, rule clause_{number}[OF _ finished]; assumption"))
        }
        Demand::Guarantee(_) => by_rule(
            "guarantee",
            "unfold plan promise_def unchanged_def spelt pair_in_Collect, \
                (elim conjE)?, assumption, simp",
        ),
        Demand::DeadlockFree => "subgoal by (rule unblocked)".into(),
        Demand::Terminates if certificate.plan.is_ranked() => format!(
            "subgoal by (rule family_invariant.terminates_rule[OF placed unblocked {rely}_def]) \
             (simp_all add: plan)"
        ),
        Demand::Terminates | Demand::Eventually(_) | Demand::LeadsTo(..) => {
            format!("subgoal by ((unfold spelt)?, (elim conjE)?, rule live_{number}; assumption)")
        }
    }
}
