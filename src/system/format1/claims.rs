//! Format 1's statements of claims.

use serde_json::{Value, json};

use super::formulas::CONJUNCT;
use super::suffixed;
use super::translation::{Meaning, Translator};
use crate::language::logic::{Expr, Time};
use crate::language::syntax::tree::{Claim, ClaimBody, Clause, ClauseKind, Fairness, Refinement};

const AND: &str = " \\<and>\n    ";

fn definition(name: String, ty: &str, body: String) -> Value {
    let equals = if ty == "bool" { "\\<longleftrightarrow>" } else { "=" };
    json!({"name": name, "type": ty, "equals": equals, "body": body})
}

impl<'a> Translator<'a> {
    pub fn definitions(&mut self, claim: &'a Claim<'a>) -> Option<Vec<Value>> {
        match &claim.body {
            ClaimBody::Property(program, clauses) => {
                self.property(claim.name.text, program.text, clauses)
            }
            ClaimBody::Refinement(refinement) => self.refinement(claim.name.text, refinement),
        }
    }

    fn property(
        &mut self,
        name: &str,
        program: &str,
        clauses: &'a [Clause<'a>],
    ) -> Option<Vec<Value>> {
        let names = [suffixed(name, "rely"), suffixed(name, "pre"), suffixed(program, "prog")];
        let is_weak =
            clauses.iter().any(|c| matches!(c.kind, ClauseKind::Fairness(Fairness::Weak)));
        let subject = format!("code {}", names.join(" "));
        let mut parts = vec![format!("invariant {subject} {{s. \\<not> fault s}}")];
        if self.partial_tests {
            parts.push(format!("tests_defined flagged {subject}"));
        }
        let (mut pre, mut rely) = (Vec::new(), Vec::new());
        for clause in clauses {
            match &clause.kind {
                _ if !clause.binders.is_empty() => return None,
                ClauseKind::Pre(formula) => pre.push(self.formula(formula)?),
                ClauseKind::Rely(formula) => rely.push(self.formula(formula)?),
                ClauseKind::Fairness(Fairness::Strong | Fairness::Weak)
                | ClauseKind::Hint(_)
                | ClauseKind::Transfer(..) => {}
                goal => {
                    parts.push(self.goal(goal, &names, if is_weak { "Weak" } else { "Strong" })?)
                }
            }
        }
        let pre = match Expr::and(pre) {
            pre if pre.is_true() => String::new(),
            pre => format!(" \\<and> {}", self.conjunction(&pre)),
        };
        let pre = format!("{{s. s \\<in> in_range \\<and> s \\<in> initial{pre}}}");
        let rely = match rely[..] {
            [] => "Id".into(),
            _ => format!(
                "Id \\<union> {{(s, s'). s' \\<in> in_range \\<and> fault s' = fault s{AND}{}}}",
                self.conjunction(&Expr::and(rely))
            ),
        };
        Some(vec![
            definition(suffixed(name, "pre"), "state set", pre),
            definition(suffixed(name, "rely"), "state rel", rely),
            definition(suffixed(name, "claim"), "bool", parts.join(AND)),
        ])
    }

    fn goal(
        &mut self,
        goal: &'a ClauseKind<'a>,
        names: &[String; 3],
        fair: &str,
    ) -> Option<String> {
        let (subject, [rely, pre, program]) = (format!("code {}", names.join(" ")), names);
        Some(match goal {
            ClauseKind::Invariant(formula) => {
                let formula = self.formula(formula)?;
                format!("invariant {subject}\n      {{s. {}}}", self.conjunction(&formula))
            }
            ClauseKind::Post(formula) => {
                let formula = self.formula(formula)?;
                let post = format!("{{(s0, s). {}}}", self.text(&formula, 0));
                format!("valid_rel code {rely} (Id_on {pre}) {program}\n      {post} UNIV")
            }
            ClauseKind::Guarantee(formula) => {
                let formula = self.formula(formula)?;
                let step =
                    format!("(s, s') \\<in> unchanged \\<or> {}", self.text(&formula, CONJUNCT));
                format!("valid {subject} UNIV\n      {{(s, s'). {step}}}")
            }
            ClauseKind::DeadlockFree => format!("deadlock_free {subject}"),
            ClauseKind::Terminates => format!("terminates {fair} {subject}"),
            ClauseKind::Eventually(goal) => {
                let goal = self.formula(goal)?;
                format!("reaches {fair} {subject}\n      {}", self.states(&goal))
            }
            ClauseKind::LeadsTo(trigger, goal) => {
                let [trigger, goal] = [self.formula(trigger)?, self.formula(goal)?];
                let sets = format!("{} {}", self.states(&trigger), self.states(&goal));
                format!("leads_to {fair} {subject}\n      {sets}")
            }
            _ => return None,
        })
    }

    fn refinement(&mut self, name: &str, claim: &'a Refinement<'a>) -> Option<Vec<Value>> {
        let mut is_equal =
            vec![claim.hiding.is_some() || claim.via.is_none(); self.variables.len()];
        for hidden in claim.hiding.iter().flatten() {
            let Meaning::Variable(index) = self.meaning(*hidden)? else { return None };
            is_equal[index] = false;
        }
        let via = claim.via.as_ref().map_or(Some(Expr::bool(true)), |via| self.formula(via))?;
        let equal = self.variables.iter().zip(is_equal).filter(|(_, is_equal)| *is_equal);
        let equal = (equal.flat_map(|(variable, _)| variable.cells()))
            .map(|cell| Expr::var(cell).equals(&Expr::var(cell.at(Time::Copy(0)))));
        let related = self.conjunction(&Expr::and(equal.chain([via])));
        let sound = "s \\<in> in_range \\<and> t \\<in> in_range \\<and> \
                     \\<not> fault s \\<and> \\<not> fault t";
        let flag = if self.partial_tests { "(Some flagged)" } else { "None" };
        let (refines, relation) =
            (format!("refines (Faults fault {flag}) code"), suffixed(name, "rel"));
        let [left, right] = [claim.left, claim.right].map(|program| suffixed(program.text, "prog"));
        let mut body = format!("{refines} {relation} {left} {right}");
        if claim.kind == crate::language::syntax::tree::Likeness::Equivalent {
            body += &format!("{AND}{refines} ({relation}\\<inverse>) {right} {left}");
        }
        Some(vec![
            definition(relation, "state rel", format!("{{(s, t). {sound}{AND}{related}}}")),
            definition(suffixed(name, "claim"), "bool", body),
        ])
    }
}
