//! The theory that proves `refines` or `equivalent`, and the simulation tables that it consists of.

use serde_json::json;

use super::instance::{conjunction, faults};
use super::replay::{CELLS, facts, wrapped};
use super::terms::{Printer, list};
use super::{names, render};
use crate::certificate::Lemma;
use crate::certificate::simulation::relation::RIGHT;
use crate::certificate::simulation::{Duty, Offer, Relation, Row, Simulation, Table};
use crate::export::Theory;
use crate::language::logic::{Expr, Time, Var};
use crate::system::model::{ClaimKind, FAULT, Model, Place, Refinement};

/// Isabelle's time for a statement grows faster than the number of its parts.
const GROUP: usize = 50;

/// Closes the goals that speak of related states.
pub const REPLAY: &str = "replay (simp) rules (use) facts";

/// Writes about the programs and the relation of one refinement claim.
pub struct Scribe<'a> {
    pub printer: Printer<'a>,
    claim: &'a Refinement,
    relation: String,
}

/// None if the claim is not about two programs.
pub fn theory(model: &Model, index: usize, proof: &Simulation) -> Option<Theory> {
    let ClaimKind::Refinement(claim) = &model.claims[index].kind else { return None };
    let (scribe, title) = (Scribe::new(model, index, claim), &model.claims[index].name);
    let name = names::proof_theory(index, title);
    let symmetric = claim.mutual && proof.tables.len() == 1;
    let tables = proof.tables.iter().map(|table| {
        let side = if table.converse { "backward" } else { "forward" };
        let alignment = format!("{side}_alignment");
        let orders = if symmetric { vec![false, true] } else { vec![table.converse] };
        let goals = orders.iter().map(|swapped| scribe.similar(*swapped, table.converse, false));
        json!({
            "side": side,
            "alignment": scribe.alignment(table.converse, &alignment),
            "duties": scribe.duties(table, side, &alignment),
            "goals": Vec::from_iter(goals),
            "method": method(table, side),
        })
    });
    let data = json!({
        "name": name,
        "cells": CELLS,
        "preamble": scribe.preamble(&proof.facts, Vec::new()),
        "code": scribe.code(),
        "tables": Vec::from_iter(tables),
        "definitions": scribe.definitions(),
        "symmetric": symmetric,
        "relation": scribe.relation(false),
        "converse": scribe.relation(true),
        "replay": REPLAY,
        "theorem": names::proof(title),
        "claim": names::claim(title),
    });
    let text = render(include_str!("../../../templates/simulation/Refinement.thy.hbs"), &data);
    Some(Theory { name, text })
}

/// The method that replays a table whose duties have been proved under this name.
pub fn method(table: &Table, name: &str) -> String {
    let links = |links: &[(usize, usize)]| {
        links.iter().map(|(at, row)| format!("{at} {row}")).collect::<Vec<_>>().join(", ")
    };
    let words = |row: &Row| match row {
        Row::Finished => vec!["finished".to_string()],
        Row::Threads { partners, after } => vec![format!("threads ({}) {after}", links(partners))],
        Row::Steps { keeps_open, steps } => {
            let head = keeps_open.map_or("steps".into(), |duty| format!("steps [{duty}]"));
            std::iter::once(head)
                .chain(steps.iter().map(|(duty, replies)| format!("({duty} : {})", links(replies))))
                .collect()
        }
    };
    format!("(table code_at {name}_duties\n{})", wrapped(table.rows.iter().flat_map(words), 4))
}

impl<'a> Scribe<'a> {
    pub fn new(model: &'a Model, index: usize, claim: &'a Refinement) -> Scribe<'a> {
        Scribe {
            printer: Printer::new(model),
            claim,
            relation: names::relation(&model.claims[index].name),
        }
    }

    pub fn relation(&self, converse: bool) -> String {
        if converse { format!("({}\\<inverse>)", self.relation) } else { self.relation.clone() }
    }

    /// The refining program and the refined one.
    pub fn programs(&self, swapped: bool) -> [String; 2] {
        let Refinement { left, right, .. } = *self.claim;
        (if swapped { [right, left] } else { [left, right] })
            .map(|at| names::program(&self.printer.model.programs[at].name))
    }

    pub fn definitions(&self) -> String {
        self.programs(false).map(|program| program + "_def").join(" ")
    }

    pub fn similar(&self, swapped: bool, converse: bool, alert: bool) -> String {
        let (pair, alert) =
            (self.programs(swapped).join(", "), if alert { "True" } else { "False" });
        format!(
            "({pair}) \\<in> similar {} code {} {alert}",
            faults(&self.printer),
            self.relation(converse)
        )
    }

    /// The state `base` with new values in some cells, which come in order.
    pub fn updated(&self, base: &str, cells: &[(Var, Expr)]) -> String {
        let store = |(cell, value): &(Var, Expr)| (Place::Cell(*cell), value.clone());
        let fields = self.printer.updates(base, &cells.iter().map(store).collect::<Vec<_>>());
        if fields.is_empty() {
            base.into()
        } else {
            format!("{base}\\<lparr>{}\\<rparr>", fields.join(",\n    "))
        }
    }

    /// The function `aligned`, and the `rules` and `facts` for [`REPLAY`].
    pub fn preamble(&self, lemmas: &[Lemma], mut rules: Vec<String>) -> String {
        let model = self.printer.model;
        let shared = Relation::new(model, self.claim).shared;
        let copies: Vec<(Var, Expr)> =
            shared.iter().map(|cell| (*cell, Expr::var(*cell))).collect();
        let cells = model.variables.iter().flat_map(|variable| variable.cells());
        let cells = std::iter::once(FAULT).chain(cells).map(|cell| {
            let offsets = model.access_of_cell(cell).into_iter().flat_map(|access| access.offsets);
            let value = Expr::var(cell.at(if shared.contains(&cell) { Time::Now } else { RIGHT }));
            json!({
                "field": self.printer.field(cell.cell),
                "offsets": Vec::from_iter(offsets.map(|at| self.printer.expr(&at))),
                "value": self.printer.argument(&value),
            })
        });
        rules.extend([
            "cells offer_evaluation aligned_cells".into(),
            format!("{}_def", self.relation),
        ]);
        let data = json!({
            "aligned": self.updated("t", &copies),
            "same_choices": self.claim.same_choices,
            "cells": Vec::from_iter(cells),
            "rules": wrapped(rules, 2),
            "facts": facts(&self.printer, lemmas, "s t s' t' :: state"),
        });
        render(include_str!("../../../templates/simulation/Preamble.thy.hbs"), &data)
    }

    /// The code at each label that the two programs can reach.
    pub fn code(&self) -> String {
        let model = self.printer.model;
        let bodies = [self.claim.left, self.claim.right].map(|at| &model.programs[at].body);
        let (mut labels, mut facts) = (Vec::new(), vec!["TrueI".to_string()]);
        for index in model.labels_reached(bodies) {
            let name = &model.blocks[index].name;
            let block = names::block(name);
            labels.push(json!({"index": index, "label": names::label(name), "block": block}));
            facts.push(format!("trans[OF code_{index} {block}_def]"));
        }
        let data = json!({"labels": labels, "names": wrapped(facts, 2)});
        render(include_str!("../../../templates/simulation/Code.thy.hbs"), &data)
    }

    /// The lemma that `aligned` changes nothing in a state that is related already.
    pub fn alignment(&self, converse: bool, name: &str) -> String {
        let equalities = Relation::new(self.printer.model, self.claim).equalities();
        let swap = |var: Var| {
            converse.then(|| Expr::var(var.at(if var.time == RIGHT { Time::Now } else { RIGHT })))
        };
        let [left, right] = if converse { ["t", "s"] } else { ["s", "t"] };
        let data = json!({
            "name": name,
            "relation": self.relation(converse),
            "same": conjunction(&self.printer, &equalities.substitute(&swap)),
            "same_choices": self.claim.same_choices,
            "left": left,
            "right": right,
        });
        render(include_str!("../../../templates/simulation/Alignment.thy.hbs"), &data)
    }

    fn offer(&self, offer: &Offer) -> String {
        match offer {
            Offer::Silent => "Silent".into(),
            Offer::Perform(statement) => format!("Perform {}", self.printer.action(statement)),
            Offer::Decide(guard, outcome) => {
                format!(
                    "Decide {} {}",
                    self.printer.test(guard),
                    if *outcome { "True" } else { "False" }
                )
            }
        }
    }

    /// Proves the table's duties, and names them all `{name}_duties`.
    pub fn duties(&self, table: &Table, name: &str, alignment: &str) -> String {
        let offers =
            |offers: &[usize]| list(offers.iter().map(|offer| self.offer(&table.offers[*offer])));
        let duties = Vec::from_iter(table.duties.iter().map(|duty| match duty {
            Duty::Answers { step, replies, faulting } => json!({
                "step": self.offer(&table.offers[*step]),
                "replies": offers(replies),
                "faulting": offers(faulting),
            }),
            Duty::KeepsOpen { steps, replies } => {
                json!({"steps": offers(steps), "replies": offers(replies)})
            }
        }));
        let groups = Vec::from_iter(duties.chunks(GROUP));
        let names = (0..groups.len()).map(|group| format!("{name}_duties_{group}"));
        let data = json!({
            "name": name,
            "alignment": alignment,
            "faults": faults(&self.printer),
            "relation": self.relation(table.converse),
            "groups": groups,
            "replay": REPLAY,
            "names": wrapped(names.chain(["TrueI".into()]), 2),
        });
        render(include_str!("../../../templates/simulation/Duties.thy.hbs"), &data)
    }
}
