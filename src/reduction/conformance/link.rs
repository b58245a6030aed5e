//! The theory that links a program with a monitor to the stated claim.

use std::time::Duration;

use serde_json::{Value, json};

use super::beside::Beside;
use super::monitored::Monitored;
use super::{Subject, terms};
use crate::certificate::Proof;
use crate::certificate::solver::Budget;
use crate::export::theories::terms::Printer;
use crate::export::theories::{names, render};
use crate::export::{Theorem, Theory};
use crate::language::syntax::Source;
use crate::reduction::{Derived, Failure, Linked, Notes, Reduced, Reduction, Refutation};
use crate::search::Observation;
use crate::system::model::{MONITOR, Property};

/// What a notion adds to the link.
pub struct Argument {
    /// The first has the moves of the monitor.
    pub theories: Vec<Theory>,
    pub theorem: Theorem,
    /// The parameters of the library's `monitoring`.
    pub mark: String,
    pub noticed: String,
    pub letter: String,
    /// How the theorem follows from the fact `monitored`.
    pub conclusion: String,
    /// The theories that this needs beside the first.
    pub imports: Vec<String>,
    /// The kernel's time for the moves.
    pub time: Duration,
}

pub struct Linking<'a> {
    pub subject: &'a Subject<'a>,
    /// The assumptions, and the program that has been given the monitor.
    pub claim: &'a Property,
    pub observation: &'a Observation,
    pub monitored: &'a Monitored,
    pub proof: Argument,
    pub outline: String,
}

/// The data for the template `First`: where the monitor starts.
pub fn first_state(printer: &Printer, monitored: &Monitored) -> Value {
    json!({"term": printer.expr(&monitored.first), "highest": monitored.highest_first})
}

impl Reduction for Linking<'_> {
    fn derived(&self) -> Vec<Derived<'_>> {
        vec![Derived { model: &self.monitored.model, prefix: String::new() }]
    }

    fn link(&self, proofs: &[Vec<Proof>], _: &Source) -> Linked {
        let (beside, proof) =
            (Beside::new(self.subject, self.claim, &self.monitored.model), &proofs[0][0]);
        let mut theories = beside.theories(proof, None);
        theories.extend(self.proof.theories.iter().cloned());
        theories.push(self.linking_theory(&beside));
        let route = format!("{}, with a monitor", proof.route());
        Linked { theories, route, outline: self.outline.clone() }
    }

    fn map_back(&self, _: &Failure, _: &Source) -> Result<Refutation, String> {
        Err("a step faults, or the monitor lacks a move".into())
    }
}

impl Linking<'_> {
    /// Searches the derived claim.
    pub fn decide(&self, budget: &Budget, notes: &mut Notes) -> Result<Reduced, String> {
        Ok(match self.subject.decide(self, budget, notes)? {
            Reduced::Proved(linked, time) => Reduced::Proved(linked, time + self.proof.time),
            other => other,
        })
    }

    fn linking_theory(&self, beside: &Beside) -> Theory {
        let (model, ours) = (self.subject.model, beside.instance());
        let printer = Printer::new(model);
        let marks = self.observation.marks.iter().map(|it| printer.field(it.cell)).collect();
        let monitor = format!("{ours}.{} s", names::variable(MONITOR));
        let Argument { theorem, mark, noticed, letter, conclusion, imports, theories, .. } =
            &self.proof;
        let mut data = beside.data(&marks);
        for (key, value) in [
            ("theorem", json!(theorem)),
            ("imports", json!(imports)),
            ("moves", json!(theories[0].name)),
            ("chooses", json!(model.stated.chooses)),
            ("mark", json!(mark)),
            ("noticed", json!(noticed)),
            ("finishing", json!(terms::one_of(&monitor, &self.monitored.finishing))),
            ("letter", json!(letter)),
            ("alive", json!(beside.clause(0))),
            ("post", json!((beside.clauses() > 1).then(|| beside.clause(1)))),
            ("conclusion", json!(conclusion)),
        ] {
            data[key] = value;
        }
        let text = render(include_str!("../../../templates/conformance/Link.thy.hbs"), &data);
        Theory { name: theorem.theory.clone(), text }
    }
}
