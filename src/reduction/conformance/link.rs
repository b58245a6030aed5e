//! The theories of a program with a monitor, and the one that links them to the stated claim.

use std::collections::BTreeSet;
use std::time::Duration;

use serde_json::{Value, json};

use super::Subject;
use super::monitored::{CLAIM, MONITOR, Monitored};
use super::terms;
use crate::certificate::Proof;
use crate::certificate::solver::Budget;
use crate::export::theories::instance::{conjunction, conjuncts};
use crate::export::theories::replay::wrapped;
use crate::export::theories::terms::{Printer, abbreviated_lengths, list};
use crate::export::theories::{conjunct_of, names, proof_theories, render};
use crate::export::{Theorem, Theory};
use crate::language::statement::text;
use crate::language::syntax::Source;
use crate::reduction::{
    self, Derived, Failure, Linked, Notes, Reduced, Reduction, Refutation, placing,
};
use crate::search::Observation;
use crate::system::model::{ClaimKind, Model, Property, Variable};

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

impl Subject<'_> {
    pub(super) fn name(&self) -> &str {
        &self.model.stated.claims[self.index].name
    }

    /// The name under which `Model.thy` has the assumptions and the other clauses.
    pub(super) fn plain(&self) -> String {
        names::plain(self.name())
    }

    /// The theory that has the program and the assumptions, or their instance, as they are searched.
    fn of_view(&self, theory: &str) -> String {
        self.view.map_or(theory.into(), |tag| placing::name(tag, theory))
    }

    pub(super) fn theory(&self, kind: &str) -> String {
        names::theory(kind, self.index, self.name())
    }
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
        let (model, proof) = (&self.monitored.model, &proofs[0][0]);
        let tag = format!("Monitor_{}", self.subject.index + 1);
        let mut own = vec![definitions(model)];
        own.extend(proof_theories(model, &[(0, proof)]));
        let mut theories = placing::renamed(&tag, own);
        theories.extend(self.proof.theories.iter().cloned());
        theories.push(self.linking_theory(&tag));
        let route = format!("{}, with a monitor", proof.route());
        Linked { theories, route, outline: self.outline.clone() }
    }

    fn map_back(&self, _: &Failure, _: &Source) -> Result<Refutation, String> {
        Err("a step faults, or the monitor lacks a move".into())
    }
}

fn field(variable: &Variable) -> String {
    names::variable(&variable.name)
}

fn property(model: &Model) -> &Property {
    let ClaimKind::Property(property) = &model.claims[0].kind else {
        unreachable!("the derived claim is about one program")
    };
    property
}

/// The derived model, in the form that was searched. It stands where `Instance.thy` would.
fn definitions(model: &Model) -> Theory {
    let (printer, claim) = (Printer::new(model), property(model));
    let definition = |name: String, ty: &str, body: String| {
        let equals = if ty == "bool" { "\\<longleftrightarrow>" } else { "=" };
        json!({"name": name, "type": ty, "parameters": "", "equals": equals, "body": body})
    };
    let states = |formula| format!("{{s. {}}}", conjunction(&printer, formula));
    let code = |name: String, body| definition(name, "state com", printer.term(body, 4));
    let rely = claim.rely.as_ref().map_or("Id".into(), |rely| {
        format!(
            "Id \\<union> {{(s, s'). s' \\<in> in_range \\<and> fault s' = fault s \\<and>\n    {}}}",
            conjunction(&printer, rely)
        )
    });
    let pre = conjunction(&printer, &claim.pre);
    let pre = format!("{{s. s \\<in> in_range \\<and> s \\<in> initial \\<and> {pre}}}");
    let field = |it: &Variable| {
        let ty = "int \\<Rightarrow> ".repeat(it.dimensions.len()) + text::sort(it.ty.sort());
        json!({"name": field(it), "type": ty})
    };
    let values = model.enums.iter().flat_map(|each| each.values.iter().enumerate());
    let blocks = || model.blocks.iter().map(|it| (names::label(&it.name), names::block(&it.name)));
    let data = json!({
        "values": Vec::from_iter(values.map(|(at, it)| json!({"name": names::value(it), "number": at}))),
        "labels": Vec::from_iter(blocks().map(|(label, _)| label)),
        "fields": Vec::from_iter(model.variables.iter().map(field)),
        "chooses": model.stated.chooses,
        "lengths": abbreviated_lengths(model),
        "partial_tests": printer.encoding.partial_tests,
        "blocks": Vec::from_iter(model.blocks.iter().map(|it| code(names::block(&it.name), &it.body))),
        "code": list(blocks().map(|(label, block)| format!("({label}, {block})"))),
        "definitions": [
            definition("in_range".into(), "state set", states(&model.in_range())),
            definition("initial".into(), "state set", states(&model.initial())),
            code(names::program(&model.programs[0].name), &model.programs[0].body),
            definition(names::pre(CLAIM), "state set", pre),
            definition(names::rely(CLAIM), "state rel", rely),
            definition(names::claim(CLAIM), "bool", conjuncts(&printer, CLAIM, claim).join(" \\<and>\n    ")),
        ],
    });
    let text = render(include_str!("../../../templates/conformance/Monitored.thy.hbs"), &data);
    Theory { name: "Instance".into(), text }
}

impl Linking<'_> {
    /// Searches the derived claim.
    pub fn decide(&self, budget: &Budget, notes: &mut Notes) -> Result<Reduced, String> {
        // What the search warns of is about the derived claim, which the user has not written.
        let mut own = Notes::default();
        let reduced = reduction::decide(self, self.subject.source, budget, &mut own)?;
        notes.accounts.append(&mut own.accounts);
        Ok(match reduced {
            Reduced::Proved(linked, time) => Reduced::Proved(linked, time + self.proof.time),
            other => other,
        })
    }

    /// It sees both records, whose fields have the same names, so each name has its theory.
    fn linking_theory(&self, tag: &str) -> Theory {
        let (model, derived) = (self.subject.model, &self.monitored.model);
        let (ours, printer) = (format!("{tag}_Instance"), Printer::new(model));
        let mut fields = vec!["fault".to_string()];
        fields.extend(model.variables.iter().map(field));
        let choices = model.stated.chooses.then_some("choices");
        let embedded = fields.iter().map(|it| format!("(Model.{it} s)")).chain(["m".into()]);
        let embedded = wrapped(embedded.chain(choices.map(|it| format!("(Model.{it} s)"))), 4);
        fields.extend(choices.map(String::from));

        let marks =
            BTreeSet::from_iter(self.observation.marks.iter().map(|it| printer.field(it.cell)));
        let others = || fields.iter().filter(|it| !marks.contains(*it));
        let frame = |mark: &String| {
            let mark = mark.clone();
            others().map(move |it| {
                format!("Model.{mark} (Model.{it}_update f_{it} s) = Model.{mark} s")
            })
        };
        let stored = marks
            .iter()
            .map(|it| format!("Model.{it} (Model.{it}_update f_{it} s) = f_{it} (Model.{it} s)"));
        let frames = Vec::from_iter(marks.iter().flat_map(frame).chain(stored));

        let leading = 1 + usize::from(printer.encoding.partial_tests);
        let count = leading + property(derived).clauses.len();
        let proof = format!("{tag}_{}", names::proof_theory(0, CLAIM));
        let fact =
            format!("{proof}.{}[unfolded {ours}.{}_def]", names::proof(CLAIM), names::claim(CLAIM));
        let blocks = model.blocks.iter().map(|it| names::block(&it.name));
        let plain = self.subject.plain();
        let Argument { theorem, mark, noticed, letter, conclusion, imports, theories, .. } =
            &self.proof;
        let data = json!({
            "theorem": theorem,
            "imports": imports,
            "proof": proof,
            "ours": ours,
            "stated": self.subject.of_view("Model"),
            "instance": self.subject.of_view("Instance"),
            "moves": theories[0].name,
            "fields": fields,
            "monitor": names::variable(MONITOR),
            "embedded": embedded,
            "frames": frames,
            "mark": mark,
            "noticed": noticed,
            "finishing": terms::one_of(&format!("{ours}.{} s", names::variable(MONITOR)), &self.monitored.finishing),
            "letter": letter,
            "program": names::program(&model.programs[self.claim.program].name),
            "blocks": Vec::from_iter(blocks),
            "pre": [names::pre(&plain), names::pre(CLAIM)],
            "rely": [names::rely(&plain), names::rely(CLAIM)],
            "derived": fact,
            "alive": conjunct_of("derived", leading, count),
            "post": (count > leading + 1).then(|| conjunct_of("derived", leading + 1, count)),
            "conclusion": conclusion,
        });
        let text = render(include_str!("../../../templates/conformance/Link.thy.hbs"), &data);
        Theory { name: theorem.theory.clone(), text }
    }
}
