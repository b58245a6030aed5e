//! The theory that proves `refines` or `equivalent`, and the simulation tables that it consists of.

use std::fmt::Write;

use super::instance::{conjunction, faults};
use super::names;
use super::replay::{CELLS, facts, wrapped};
use super::terms::{Printer, list};
use crate::certificate::Lemma;
use crate::certificate::simulation::relation::RIGHT;
use crate::certificate::simulation::{Duty, Offer, Relation, Row, Simulation, Table};
use crate::isabelle::Theory;
use crate::logic::{Expr, Time, Var};
use crate::model::{ClaimKind, FAULT, Model, Place, Refinement};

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
    let mut text =
        format!("theory {name}\n  imports {CELLS} \"RGCert.Simulation_Tables\"\nbegin\n\n");
    text += &scribe.preamble(&proof.facts, Vec::new());
    text += &scribe.code();
    let symmetric = claim.mutual && proof.tables.len() == 1;
    let mut results = Vec::new();
    for table in &proof.tables {
        let side = if table.converse { "backward" } else { "forward" };
        text += &scribe.alignment(table.converse, &format!("{side}_alignment"));
        text += &scribe.duties(table, side, &format!("{side}_alignment"));
        let orders = if symmetric { vec![false, true] } else { vec![table.converse] };
        let goals = orders
            .into_iter()
            .map(|swapped| format!("  \"{}\"\n", scribe.similar(swapped, table.converse, false)));
        let (goals, programs, method) =
            (goals.collect::<String>(), scribe.definitions(), method(table, side));
        let _ = write!(text, "lemma {side}:\n{goals}  unfolding {programs}\n  by {method}\n\n");
        results.push(side);
    }
    let mut unfold = format!("{}_def refines_iff_similar", names::claim(title));
    if symmetric {
        let _ = writeln!(
            text,
            "lemma symmetric: \"{} = {}\"",
            scribe.relation(true),
            scribe.relation(false)
        );
        let _ = writeln!(text, "  by (rule symmetricI[OF forward_alignment]) ({REPLAY})\n");
        unfold += " symmetric";
    }
    let _ = writeln!(text, "theorem {}: {}", names::proof(title), names::claim(title));
    let _ = write!(text, "  unfolding {unfold} by (intro conjI {})\n\nend\n", results.join(" "));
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
        let mut aligned = self.updated("t", &copies);
        if self.claim.same_choices {
            aligned += "\\<lparr>choices := choices s\\<rparr>";
        }
        let mut text = format!(
            "definition aligned :: \"state \\<Rightarrow> state \\<Rightarrow> state\"\n  where \"aligned s t = {aligned}\"\n\n"
        );
        text += "lemma aligned_cells:\n";
        for cell in std::iter::once(FAULT)
            .chain(model.variables.iter().flat_map(|variable| variable.cells()))
        {
            let field = self.printer.field(cell.cell);
            let offsets = model.access_of_cell(cell).into_iter().flat_map(|access| access.offsets);
            let index: String = offsets.map(|at| format!(" {}", self.printer.expr(&at))).collect();
            let value = Expr::var(cell.at(if shared.contains(&cell) { Time::Now } else { RIGHT }));
            let _ = writeln!(
                text,
                "  \"{field} (aligned s t){index} = {}\"",
                self.printer.argument(&value)
            );
        }
        if self.claim.same_choices {
            text += "  \"choices (aligned s t) = choices s\"\n";
        }
        text += "  by (simp_all add: aligned_def alter_def)\n\n";
        rules.extend([
            "cells offer_evaluation aligned_cells".into(),
            format!("{}_def", self.relation),
        ]);
        let _ = write!(text, "lemmas rules =\n{}\n\n", wrapped(rules, 2));
        text + &facts(&self.printer, lemmas, "s t s' t' :: state") + "\n"
    }

    /// The code at each label that the two programs can reach.
    pub fn code(&self) -> String {
        let model = self.printer.model;
        let (mut text, mut names) = (String::new(), vec!["TrueI".to_string()]);
        for label in model
            .labels_reached([self.claim.left, self.claim.right].map(|at| &model.programs[at].body))
        {
            let (name, block) =
                (names::label(&model.blocks[label].name), names::block(&model.blocks[label].name));
            let _ = writeln!(
                text,
                "lemma code_{label}: \"code {name} = {block}\" by (simp add: code_def)"
            );
            names.push(format!("trans[OF code_{label} {block}_def]"));
        }
        format!("{text}lemmas code_at =\n{}\n\n", wrapped(names, 2))
    }

    pub fn alignment(&self, converse: bool, name: &str) -> String {
        let equalities = Relation::new(self.printer.model, self.claim).equalities();
        let swap = |var: Var| {
            converse.then(|| Expr::var(var.at(if var.time == RIGHT { Time::Now } else { RIGHT })))
        };
        let (relation, mut same) =
            (self.relation(converse), conjunction(&self.printer, &equalities.substitute(&swap)));
        if self.claim.same_choices {
            let [left, right] = if converse { ["t", "s"] } else { ["s", "t"] };
            same += &format!(" \\<and> choices {left} = choices {right}");
        }
        format!(
            "lemma {name}_cells:\n  \"(s, t) \\<in> {relation} \\<longrightarrow>\n    {same}\"\n  by (replay (simp) rules)\n\n\
             lemma {name}: \"aligns {relation} aligned\"\n  \
             by (rule alignsI, rule {name}_cells) (rule state.equality; simp add: aligned_def alter_def fun_upd_idem)\n\n"
        )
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
        let (faults, relation) = (faults(&self.printer), self.relation(table.converse));
        let offers =
            |offers: &[usize]| list(offers.iter().map(|offer| self.offer(&table.offers[*offer])));
        let (mut text, mut names) = (String::new(), Vec::new());
        for group in table.duties.chunks(GROUP) {
            names.push(format!("{name}_duties_{}", names.len()));
            let _ = writeln!(text, "lemma {}:", names[names.len() - 1]);
            for duty in group {
                let _ = match duty {
                    Duty::Answers { step, replies, faulting } => {
                        let (step, replies, faulting) =
                            (self.offer(&table.offers[*step]), offers(replies), offers(faulting));
                        writeln!(
                            text,
                            "  \"answers {faults} {relation} ({step})\n    {replies} {faulting}\""
                        )
                    }
                    Duty::KeepsOpen { steps, replies } => {
                        writeln!(
                            text,
                            "  \"keeps_open {relation} {}\n    {}\"",
                            offers(steps),
                            offers(replies)
                        )
                    }
                };
            }
            let _ = write!(
                text,
                "  by (each answersI[OF {alignment}] keeps_openI[OF {alignment}]) ({REPLAY})\n\n"
            );
        }
        format!(
            "{text}lemmas {name}_duties =\n{}\n\n",
            wrapped(names.into_iter().chain(["TrueI".into()]), 2)
        )
    }
}
