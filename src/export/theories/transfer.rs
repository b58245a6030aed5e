//! The theory that carries a claim over from its source.

use serde_json::{Value, json};

use super::instance::{conjunction, conjuncts, faults};
use super::refinement::{REPLAY, Scribe, method};
use super::replay::wrapped;
use super::terms::list;
use super::{conjunct_of, names, render, witnesses};
use crate::certificate::simulation::Table;
use crate::certificate::transfer::{Carried, Passage, Witness};
use crate::export::Theory;
use crate::system::model::{Goal, Model, Property};

struct Writer<'a> {
    passage: &'a Passage<'a>,
    scribe: Scribe<'a>,
    /// The names of the target claim and of its source.
    claims: [&'a str; 2],
    /// The index of the target claim.
    index: usize,
    /// How many conjuncts of a claim come before its clauses.
    leading: usize,
}

/// The conjunct with this index of a theorem that states a claim.
fn part(claim: &str, index: usize, count: usize) -> String {
    let whole = format!("{}[unfolded {}_def]", names::proof(claim), names::claim(claim));
    conjunct_of(&whole, index, count).replacen("][", ", ", 1)
}

/// None if the claim has no `transfer` clause.
pub fn theory(model: &Model, index: usize, proof: &Carried) -> Option<Theory> {
    let passage = &Passage::new(model, index)?;
    let Passage { link, target, .. } = passage;
    let scribe = Scribe::new(model, link.refinement, passage.refinement);
    let (claims, leading) = (
        [index, link.source].map(|at| &*model.claims[at].name),
        1 + usize::from(scribe.printer.encoding.partial_tests),
    );
    let writer = Writer { passage, scribe, claims, index, leading };
    let [name, source, refinement] = [index, link.source, link.refinement]
        .map(|at| names::proof_theory(at, &model.claims[at].name));
    let mut rules: Vec<String> =
        claims.iter().map(|claim| format!("{}_def", names::pre(claim))).collect();
    rules.push("Int_iff empty_iff".into());
    rules.extend(
        target
            .clauses
            .iter()
            .any(|c| matches!(c.goal, Goal::Guarantee(..)))
            .then(|| "unchanged_def".into()),
    );
    let scribe = &writer.scribe;
    let has_tables = proof.alert.is_some() || proof.componentwise.is_some();
    let clauses = conjuncts(&scribe.printer, claims[0], target).into_iter().enumerate();
    let clauses = clauses
        .map(|(at, statement)| json!({"statement": statement, "method": writer.clause(proof, at)}));
    let data = json!({
        "name": name,
        "source": source,
        "refinement": refinement,
        "witnesses": witnesses::imports(model, index, target),
        "preamble": scribe.preamble(&proof.facts, rules),
        "alignment": scribe.alignment(passage.relation.converse, "alignment"),
        "subject": writer.subject(),
        "premises": writer.premises(proof),
        "replay": REPLAY,
        "code": if has_tables { scribe.code() } else { String::new() },
        "definitions": scribe.definitions(),
        "alert": proof.alert.as_ref().map(|table| writer.alert(table)),
        "fair": proof.componentwise.as_ref().map(|table| writer.componentwise(table)),
        "clauses": Vec::from_iter(clauses),
        "theorem": names::proof(claims[0]),
        "claim": names::claim(claims[0]),
    });
    let text = render(include_str!("../../../templates/simulation/Transfer.thy.hbs"), &data);
    Some(Theory { name, text })
}

impl Writer<'_> {
    /// The fact that joins the source's clauses of one kind by the rule `both`, starting from
    /// `none`.
    fn joined(&self, both: &str, none: &str, kind: fn(&Goal) -> bool) -> String {
        let chosen =
            self.passage.source.clauses.iter().enumerate().filter(|(_, clause)| kind(&clause.goal));
        chosen.fold(none.into(), |rest, (at, _)| {
            format!("{both}[OF source_{} {rest}]", self.leading + at)
        })
    }

    /// The source's clauses, and the premises of Proposition 5.2.1.
    fn premises(&self, proof: &Carried) -> Value {
        let Passage { model, link, source, target, refinement, relation } = self.passage;
        let (printer, count) = (&self.scribe.printer, self.leading + source.clauses.len());
        let refines = part(
            &model.claims[link.refinement].name,
            relation.converse.into(),
            1 + usize::from(refinement.mutual),
        );
        let faultless = if self.leading == 1 {
            "faultless_total[OF source_0]"
        } else {
            "faultless_partial[OF source_0 source_1]"
        };
        let invariants =
            self.joined("invariant_both", "source_0", |goal| matches!(goal, Goal::Invariant(_)));
        let known =
            source.clauses.iter().fold("{s. \\<not> fault s}".into(), |rest, clause| match &clause
                .goal
            {
                Goal::Invariant(formula) => {
                    format!("({{s. {}}} \\<inter> {rest})", conjunction(printer, formula))
                }
                _ => rest,
            });
        let rely = |name: &str, claim: &Property| match claim.rely {
            Some(_) => format!("{}_def", names::rely(name)),
            None => format!("only_stutters[OF {}_def]", names::rely(name)),
        };
        let states = |base: &str, witnesses: &[Witness]| {
            list(
                witnesses
                    .iter()
                    .map(|witness| self.scribe.updated(base, &Vec::from_iter(witness.clone()))),
            )
        };
        let [ours, theirs] =
            self.claims.map(|claim| format!("{} {}", names::rely(claim), names::pre(claim)));
        json!({
            "sources": Vec::from_iter((0..count).map(|at| part(self.claims[1], at, count))),
            "ours": ours,
            "theirs": theirs,
            "known": known,
            "starts": states("s", &proof.starts),
            "follow_ups": states("s'", &proof.follow_ups),
            "refines": refines,
            "faultless": faultless,
            "invariants": invariants,
            "our_rely": rely(self.claims[0], target),
            "their_rely": rely(self.claims[1], source),
        })
    }

    /// The arguments of `refines`.
    fn subject(&self) -> String {
        let converse = self.passage.relation.converse;
        format!(
            "{} code {} {}",
            faults(&self.scribe.printer),
            self.scribe.relation(converse),
            self.scribe.programs(converse).join(" ")
        )
    }

    fn alert(&self, table: &Table) -> Value {
        json!({
            "duties": self.scribe.duties(table, "alert", "alignment"),
            "similar": self.scribe.similar(table.converse, table.converse, true),
            "method": method(table, "alert"),
        })
    }

    fn componentwise(&self, table: &Table) -> Value {
        let Passage { model, source, target, .. } = self.passage;
        let reached = [target, source]
            .map(|claim| model.labels_reached([&model.programs[claim.program].body]));
        let [ours, theirs] = reached
            .each_ref()
            .map(|labels| list(labels.iter().map(|at| names::label(&model.blocks[*at].name))));
        let code = (&reached[0] | &reached[1])
            .into_iter()
            .map(|at| format!("code_{at} {}_def", names::block(&model.blocks[at].name)));
        json!({
            "duties": self.scribe.duties(table, "thread", "alignment"),
            "threaded": self.passage.threaded(),
            "ours": ours,
            "theirs": theirs,
            "code": wrapped(code, 4),
            "method": method(table, "thread"),
        })
    }

    /// The proof of the target's conjunct with this index.
    fn clause(&self, proof: &Carried, at: usize) -> String {
        let replayed = |rule: &str, facts: String| {
            format!("(rule carries.aligned_{rule}[OF carried alignment{facts}]) ({REPLAY})")
        };
        let Some(index) = at.checked_sub(self.leading) else {
            return if at == 0 {
                replayed("invariant", String::new())
            } else {
                "(rule carries.carry_tests[OF carried refl])".into()
            };
        };
        let origin = proof.origins[index]
            .map_or(String::new(), |origin| format!("source_{}", self.leading + origin));
        match self.passage.target.clauses[index].goal {
            Goal::Invariant(_) => replayed("invariant", String::new()),
            Goal::Post(_) => replayed(
                "post",
                format!(
                    " {}",
                    self.joined("post_both", "post_none", |g| matches!(g, Goal::Post(_)))
                ),
            ),
            Goal::Guarantee(..) => {
                let promised = self.joined("guarantee_both", "guarantee_none", |goal| {
                    matches!(goal, Goal::Guarantee(..))
                });
                replayed("guarantee", format!(" {promised}"))
            }
            Goal::DeadlockFree => {
                format!("(rule carries.carry_deadlock_free[OF carried {origin} alert])")
            }
            Goal::Terminates => {
                format!("(rule carries.carry_terminates[OF carried fair {origin}])")
            }
            Goal::Eventually(_) => replayed("reaches", format!(" fair {origin}")),
            Goal::EventuallyAlways(_) => replayed("stabilises", format!(" fair {origin}")),
            Goal::Settles(_) => unreachable!("no claim of the source has this goal"),
            Goal::Reachable(_) => witnesses::method(self.passage.model, self.index, index),
            Goal::LeadsTo(..) => replayed("leads_to", format!(" fair {origin}")),
        }
    }
}
