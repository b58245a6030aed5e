//! The theories of a program with one more variable, and how its state embeds the stated one.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::Subject;
use super::monitored::CLAIM;
use crate::certificate::Proof;
use crate::export::Theory;
use crate::export::theories::instance::{conjunction, conjuncts};
use crate::export::theories::replay::wrapped;
use crate::export::theories::terms::{Printer, abbreviated_lengths, list};
use crate::export::theories::{conjunct_of, names, proof_theories, render};
use crate::language::statement::text;
use crate::reduction::placing;
use crate::system::model::{ClaimKind, MONITOR, Model, Property, Stmt, Variable};

pub struct Beside<'a> {
    subject: &'a Subject<'a>,
    /// The assumptions, and the program that has been given the monitor.
    claim: &'a Property,
    derived: &'a Model,
    tag: String,
}

impl<'a> Beside<'a> {
    pub fn new(subject: &'a Subject, claim: &'a Property, derived: &'a Model) -> Beside<'a> {
        Beside { subject, claim, derived, tag: format!("Monitor_{}", subject.index + 1) }
    }

    /// The name of the theory that defines the derived model.
    pub fn instance(&self) -> String {
        placing::name(&self.tag, "Instance")
    }

    /// That theory, and those of the proof. If all steps move the monitor alike, `moving` does that.
    pub fn theories(&self, proof: &Proof, moving: Option<&Stmt>) -> Vec<Theory> {
        let mut own = vec![definitions(self.derived, moving)];
        own.extend(proof_theories(self.derived, &[(0, proof)]));
        placing::renamed(&self.tag, own)
    }

    pub fn clauses(&self) -> usize {
        property(self.derived).clauses.len()
    }

    /// The clause with this index, from the fact `derived`.
    pub fn clause(&self, index: usize) -> String {
        let leading = 1 + usize::from(self.derived.stated.partial_tests);
        conjunct_of("derived", leading + index, leading + self.clauses())
    }

    /// For a theory that sees both records. Their fields have the same names, so each name has its
    /// theory. The `frames` say how the fields `marks` change.
    pub fn data(&self, marks: &BTreeSet<String>) -> Value {
        let (model, ours, plain) = (self.subject.model, self.instance(), self.subject.plain());
        let fields =
            Vec::from_iter(["fault".into()].into_iter().chain(model.variables.iter().map(field)));
        let choices = model.stated.chooses.then(|| "choices".to_string());
        let frame = |(mark, it): (&String, &String)| {
            let value = format!("Model.{mark} s");
            let after = if mark == it { format!("f_{it} ({value})") } else { value };
            format!("Model.{mark} (Model.{it}_update f_{it} s) = {after}")
        };
        let pairs =
            marks.iter().flat_map(|mark| fields.iter().chain(&choices).map(move |it| (mark, it)));
        let proof = placing::name(&self.tag, &names::proof_theory(0, CLAIM));
        json!({
            "derived": format!("{proof}.{}[unfolded {ours}.{}_def]", names::proof(CLAIM), names::claim(CLAIM)),
            "proof": proof,
            "ours": ours,
            "stated": self.subject.of_view("Model"),
            "instance": self.subject.of_view("Instance"),
            "monitor": names::variable(MONITOR),
            "embedded": wrapped(fields.iter().map(|it| format!("(Model.{it} s)")), 4),
            "frames": Vec::from_iter(pairs.map(frame)),
            "fields": fields,
            "program": names::program(&model.programs[self.claim.program].name),
            "blocks": Vec::from_iter(model.blocks.iter().map(|it| names::block(&it.name))),
            "pre": [names::pre(&plain), names::pre(CLAIM)],
            "rely": [names::rely(&plain), names::rely(CLAIM)],
        })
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
fn definitions(model: &Model, moving: Option<&Stmt>) -> Theory {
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
        "moving": moving.map(|step| printer.term(step, 4).replacen("Basic ", "", 1)),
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
