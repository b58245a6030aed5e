//! `transfer C by c`, where `c` is an `implements`: invariants and postconditions carry over.
//!
//! The formulas are those of the library's `implements_invariant` and `implements_post`.

use serde_json::json;

use super::relation::{RIGHT, Relation};
use crate::certificate::simulation::relation::{about, state_at, within};
use crate::certificate::solver::{Domain, GiveUp, Solver};
use crate::certificate::transfer::RIGHT_NEXT;
use crate::certificate::{Lemmas, time};
use crate::export::theories::instance::{conjunction, conjuncts};
use crate::export::theories::replay::facts;
use crate::export::theories::terms::Printer;
use crate::export::theories::{conjunct_of, names, render};
use crate::export::{Theorem, Theory};
use crate::language::logic::{Expr, Time};
use crate::language::typed::Refinement;
use crate::reduction::conformance::Subject;
use crate::reduction::{Linked, Reduced};
use crate::system::model::{ClaimKind, FAULT, Goal, Model, Property, Transfer};

/// The claim that is carried over, and the `implements`.
struct Passage<'a> {
    subject: &'a Subject<'a>,
    link: Transfer,
    source: &'a Property,
    relation: Relation,
}

/// The two claims that `link` names are proved, and `stated` is the relation of the second.
pub fn carry(subject: &Subject, link: Transfer, stated: &Refinement) -> Reduced {
    let ClaimKind::Property(source) = &subject.model.claims[link.source].kind else {
        unreachable!("the source of a transfer is about one program")
    };
    let linked = subject.budget.enforce(|| {
        Passage { subject, link, source, relation: Relation::new(subject.model, stated)? }.linked()
    });
    linked.unwrap_or_else(|reason| Reduced::Unknown(reason.to_string()))
}

fn starts(model: &Model, claim: &Property, time: Time) -> Expr {
    within(&Expr::and([model.in_range(), model.initial(), claim.pre.clone()]), &state_at(time))
}

impl Passage<'_> {
    fn refused(&self, reason: &str) -> GiveUp {
        let name = |claim: usize| &self.subject.model.claims[claim].name;
        GiveUp::Unsupported(format!(
            "the transfer from `{}` by `{}` is refused: {reason}; \
             without `transfer` the claim is searched afresh",
            name(self.link.source),
            name(self.link.refinement)
        ))
    }

    fn related(&self, left: Time, right: Time) -> Expr {
        about(&self.relation.formula, Time::Now, &state_at(left), &state_at(right))
    }

    /// The source's clauses of one kind, each with its index.
    fn promised(&self, is_post: bool) -> impl Iterator<Item = (usize, &Expr)> {
        self.source.clauses.iter().enumerate().filter_map(move |(at, it)| match &it.goal {
            Goal::Post(formula) if is_post => Some((at, formula)),
            Goal::Invariant(formula) if !is_post => Some((at, formula)),
            _ => None,
        })
    }

    fn known(&self, time: Time) -> Expr {
        let invariants = self.promised(false).map(|(_, formula)| formula.clone());
        within(&Expr::and(invariants.chain([Expr::var(FAULT).not()])), &state_at(time))
    }

    /// What must be valid for the clause to follow.
    fn condition(&self, goal: &Goal) -> Option<Expr> {
        let Subject { model, property, .. } = *self.subject;
        let between = |formula, old, now| about(formula, Time::Old, &state_at(old), &state_at(now));
        let (given, wanted) = match goal {
            Goal::Invariant(formula) => (
                vec![self.related(Time::Now, RIGHT), self.known(RIGHT)],
                within(formula, &state_at(Time::Now)),
            ),
            Goal::Post(formula) => {
                let mut given = vec![
                    starts(model, property, Time::Now),
                    starts(model, self.source, RIGHT),
                    self.related(Time::Now, RIGHT),
                    self.related(Time::Next, RIGHT_NEXT),
                    self.known(RIGHT_NEXT),
                ];
                given.extend(self.promised(true).map(|(_, it)| between(it, RIGHT, RIGHT_NEXT)));
                (given, between(formula, Time::Now, Time::Next))
            }
            _ => return None,
        };
        Some(Expr::and(given).implies(&wanted))
    }

    fn linked(&self) -> Result<Reduced, GiveUp> {
        let Subject { model, property, budget, .. } = *self.subject;
        if property.rely.is_some() {
            return Err(self.refused("`implements` says nothing of an environment"));
        }
        // Related states need not be in range, so the solver is not told that they are.
        let is_satisfiable = |formula: &Expr| {
            let formula = formula.simplified();
            let domain = Domain::default().covering([&formula], 1)?;
            Solver::new(&domain, budget)?.satisfiable(&[&formula])
        };
        let ours = starts(model, property, Time::Now);
        if !is_satisfiable(&ours)? {
            return Ok(Reduced::Vacuous("no start state satisfies the precondition".into()));
        }
        let any = Property { pre: Expr::bool(true), ..self.source.clone() };
        let begun = Expr::and([ours, starts(model, &any, RIGHT), self.related(Time::Now, RIGHT)]);
        let mut conditions = vec![(
            begun.implies(&starts(model, self.source, RIGHT)),
            "a related start state need not meet the source's `pre`".to_string(),
        )];
        for clause in &property.clauses {
            let text = clause.goal.text(|formula| model.show_expr(formula));
            let other = || self.refused(&format!("`implements` does not carry `{text}`"));
            let failure =
                format!("`{text}` does not follow from the source's clauses in related states");
            conditions.push((self.condition(&clause.goal).ok_or_else(other)?, failure));
        }
        let mut lemmas = Lemmas::new(&Domain::default(), budget);
        for (condition, failure) in &conditions {
            if is_satisfiable(&condition.not())? {
                return Err(self.refused(failure));
            }
            lemmas.establish(&[], condition)?;
        }
        let lemmas = lemmas.finish();
        let [source, by] =
            [self.link.source, self.link.refinement].map(|at| &model.claims[at].name);
        let linked = Linked {
            theories: self.theories(&facts(&Printer::new(model), &lemmas, "s t s' t' :: state")),
            route: "transfer".into(),
            outline: format!("// follows from `{source}` along `{by}`\n"),
        };
        Ok(Reduced::Proved(linked, time::of_facts(&lemmas)))
    }

    /// The conditions have a theory of their own, as that of the `implements` hides the state's names.
    fn theories(&self, facts: &str) -> Vec<Theory> {
        let Subject { model, index, property, .. } = *self.subject;
        let (printer, name) = (Printer::new(model), self.subject.name());
        let [source, by] =
            [self.link.source, self.link.refinement].map(|at| &*model.claims[at].name);
        let leading = 1 + usize::from(printer.encoding.partial_tests);
        let part = |at: usize| conjunct_of("source", at, leading + self.source.clauses.len());
        let joined = |is_post, both: &str, first: String| {
            self.promised(is_post)
                .fold(first, |rest, (at, _)| format!("{both}[OF {} {rest}]", part(leading + at)))
        };
        let statements = conjuncts(&printer, name, property).into_iter().skip(leading);
        let clause = |(statement, it): (String, &crate::system::model::Clause)| json!({"statement": statement, "is_post": matches!(it.goal, Goal::Post(_))});
        let (theorem, conditions) = (Theorem::holds(index, name), self.subject.theory("Carried"));
        let data = json!({
            "theory": conditions,
            "source": names::claim(source),
            "facts": facts,
            "relation": names::relation(by),
            "related": conjunction(&printer, &self.relation.formula),
            "pre": [names::pre(&names::plain(by)), names::pre(name), names::pre(source)],
            "rely": [names::rely(name), names::rely(source)],
            "by": names::claim(by),
            "claim": names::claim(name),
            "invariants": joined(false, "invariant_both", part(0)),
            "posts": joined(true, "post_both", "post_none".into()),
            "clauses": Vec::from_iter(statements.zip(&property.clauses).map(clause)),
        });
        let text = render(include_str!("../../../../templates/conformance/Carried.thy.hbs"), &data);
        let proof =
            format!("{conditions}.carried[OF {} {}]", names::proof(by), names::proof(source));
        let imports = [
            conditions.clone(),
            names::proof_theory(self.link.refinement, by),
            names::proof_theory(self.link.source, source),
        ];
        vec![
            Theory { name: conditions, text },
            theorem.following(&imports, &format!("by (rule {proof})")),
        ]
    }
}
