//! What each claim says, in the words of the library's theories `Claims` and `Refinement`.

use serde_json::Value;

use super::expressions::Printer;
use super::text::{self, CONJUNCT};
use super::{definition, facts, memory, names, specs};
use crate::language::logic::Sort;
use crate::language::typed::{
    Binder, ClaimKind, Clause, Expr, Fairness, Goal, Guard, Kind, Property, Refinement, Role,
};

pub(super) const AND: &str = " \\<and>\n    ";

/// How a model shows its faults, as the library's `refines` takes it.
pub fn faults(partial_tests: bool) -> &'static str {
    if partial_tests { "(Faults fault (Some flagged))" } else { "(Faults fault None)" }
}

/// The conjunct of a relation that lets one program choose as the other does, if there is one.
pub fn same_choices(is_wanted: bool) -> &'static str {
    if is_wanted { " \\<and> choices s = choices t" } else { "" }
}

pub fn fairness(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::Strong => "(Fair Strong)",
        Fairness::Weak => "(Fair Weak)",
        Fairness::Minimal => "Minimal",
    }
}

impl Printer<'_> {
    /// The claim's definitions. The last one states it.
    pub fn claim(&self, index: usize) -> Vec<Value> {
        let claim = &self.model.claims[index];
        if let Some(cases) = self.model.specs.cases.get(&index) {
            return self.spec_claim(claim, cases);
        }
        match &claim.kind {
            ClaimKind::Property(property) => match &property.conformance {
                Some(conformance) => self.conformance(&claim.name, property, conformance),
                None => self.property(&claim.name, property, "initial"),
            },
            ClaimKind::Refinement(refinement) => self.refinement(&claim.name, refinement),
        }
    }

    /// A claim is about the values of the parameters from their least ones on.
    pub fn if_admitted(&self, claim: &str) -> String {
        let premises = self.model.parameters().map(|(id, parameter)| {
            let premise = parameter.value.at_most(&Expr::leaf(Kind::Constant(id)));
            format!("{} \\<longrightarrow> ", self.expr(&premise))
        });
        match premises.collect::<String>() {
            none if none.is_empty() => claim.into(),
            premises => format!("({premises}\n    {claim})"),
        }
    }

    /// Each assumption, after an `\<and>`.
    fn assumed(&self, clauses: &[Clause<Guard>]) -> String {
        let formula = |clause: &Clause<Guard>| clause.content.formula().for_all(&clause.binders);
        clauses
            .iter()
            .map(|clause| format!("{AND}{}", self.conjunction(&formula(clause))))
            .collect()
    }

    /// `start` is the set of the states with the start values.
    pub fn property(&self, name: &str, property: &Property, start: &str) -> Vec<Value> {
        let [idle, kept] = memory::assumed(&self.model.programs[property.program]);
        let pre = format!(
            "{{s. s \\<in> in_range \\<and> s \\<in> {start}{}{idle}}}",
            self.assumed(&property.pre)
        );
        let has_locals = self.model.variables.iter().any(|variable| variable.role != Role::Shared);
        let rely = match property.rely[..] {
            [] => "Id".into(),
            _ => format!(
                "Id \\<union> {{(s, s'). s' \\<in> in_range \\<and> fault s' = fault s{}{}{kept}}}",
                self.assumed(&property.rely),
                if has_locals { " \\<and> same_locals s s'" } else { "" },
            ),
        };
        let (programs, fairness) = ([property.program], specs::fairness_of_code(property));
        let mut claim = self.for_all_code(&programs, fairness, self.goals(name, property, ""));
        if let Some(conditions) = self.model.conditions(property).formula() {
            claim = format!("{}{AND}{claim}", self.argument(&conditions));
        }
        vec![
            definition(&names::pre(name), "state set", "", &pre),
            definition(&names::rely(name), "state rel", "", &rely),
            definition(&names::claim(name), "bool", "", &self.if_admitted(&claim)),
        ]
    }

    /// What a claim says of its program. `theory` goes before the names that the claim defines.
    pub fn goals(&self, name: &str, property: &Property, theory: &str) -> String {
        let program = self.applied_program(property.program, theory);
        let [rely, pre] = [names::rely(name), names::pre(name)].map(|it| format!("{theory}{it}"));
        let subject = [rely, pre, program];
        let computations = format!("code {}", subject.join(" "));
        let mut parts = vec![format!("invariant {computations} {{s. \\<not> fault s}}")];
        if self.model.partial_tests {
            parts.push(format!("tests_defined flagged {computations}"));
        }
        for Clause { binders, content, .. } in &property.goals {
            parts.push(self.for_each(binders, &|| self.goal(content, &subject, property.fairness)));
        }
        match theory {
            "" => parts.join(AND),
            _ => parts.join(AND).replace("\\<in> unchanged ", "\\<in> Model.unchanged "),
        }
    }

    fn for_each(&self, binders: &[Binder], clause: &dyn Fn() -> String) -> String {
        let Some((binder, inner)) = binders.split_first() else { return clause() };
        let ends = self.ends(&binder.lo, &binder.hi);
        let (name, body) = self.under(binder, || self.for_each(inner, clause));
        format!("(\\<forall>{name} \\<in> {{{ends}}}. {body})")
    }

    fn goal(&self, goal: &Goal, [rely, pre, program]: &[String; 3], kind: Fairness) -> String {
        let all = format!("code {rely} {pre} {program}");
        let fair = format!("{} {all}", fairness(kind));
        let states = |formula: &Guard| format!("\n      {}", self.states(&formula.formula()));
        match goal {
            Goal::Invariant(formula) => format!("invariant {all}{}", states(formula)),
            Goal::Reachable(formula) => format!("can_reach {all}{}", states(formula)),
            Goal::Post(formula) => format!(
                "valid_rel code {rely} (Id_on {pre}) {program}\n      {{(s0, s). {}}} UNIV",
                self.expr(&formula.formula())
            ),
            Goal::Guarantee(formula, kept) => {
                let kept = (!kept.is_true()).then(|| self.at(kept, CONJUNCT));
                let step = text::guaranteed(&self.at(&formula.formula(), CONJUNCT), kept);
                format!("valid {all} UNIV\n      {{(s, s'). {step}}}")
            }
            Goal::RaceFree(race) => {
                let function = |formula: &Expr| {
                    self.binding(&[(race.thread.clone(), Sort::Int)], |name| {
                        format!("\n      (\\<lambda>s {}. {})", name[0], self.expr(formula))
                    })
                };
                let threads = self.argument(&race.threads);
                format!(
                    "race_free {all} {threads}{}{}",
                    function(&race.reads),
                    function(&race.writes)
                )
            }
            Goal::DeadlockFree => format!("deadlock_free {all}"),
            Goal::Terminates => format!("terminates {fair}"),
            Goal::Eventually(goal) => format!("reaches {fair}{}", states(goal)),
            Goal::EventuallyAlways(goal) => format!("stabilises {fair}{}", states(goal)),
            Goal::LeadsTo(trigger, goal) => {
                format!("leads_to {fair}{}{}", states(trigger), states(goal))
            }
        }
    }

    fn refinement(&self, name: &str, claim: &Refinement) -> Vec<Value> {
        let (relation, faults) = (names::relation(name), faults(self.model.partial_tests));
        let related = facts::related(self.model, claim);
        let sound = "s \\<in> in_range \\<and> t \\<in> in_range \\<and> \\<not> fault s \\<and> \
            \\<not> fault t";
        let choices = same_choices(claim.same_choices);
        let pairs = format!("{{(s, t). {sound}{choices}{AND}{}}}", self.conjunction(&related));
        let [left, right] = [claim.left, claim.right].map(|at| self.applied_program(at, ""));
        let mut body = format!("refines {faults} code {relation} {left} {right}");
        if claim.mutual {
            body += &format!("{AND}refines {faults} code ({relation}\\<inverse>) {right} {left}");
        }
        let body = self.for_all_code(&[claim.left, claim.right], "Strong", body);
        vec![
            definition(&relation, "state rel", "", &pairs),
            definition(&names::claim(name), "bool", "", &self.if_admitted(&body)),
        ]
    }
}
