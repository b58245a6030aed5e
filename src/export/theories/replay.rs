//! What every proof theory needs for the method `replay`: arithmetic facts, and evaluation rules.

use std::collections::BTreeSet;

use serde_json::json;

use super::terms::{Printer, list};
use super::{names, render};
use crate::certificate::{Lemma, Method};
use crate::export::Theory;
use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::system::model::Model;

/// The theory that every proof theory imports. Its facts `cells` evaluate the model's state.
pub const CELLS: &str = "Cells";

/// Isabelle's time for a statement grows faster than the number of its parts.
const GROUP: usize = 25;
const GROUP_SYMBOLS: usize = 400;

pub fn cells_theory(model: &Model) -> Theory {
    let printer = Printer::new(model);
    let mut rules = vec!["in_range_def".to_string(), "initial_def".into(), "alter_rules".into()];
    let dimensions = model.variables.iter().flat_map(|variable| &variable.dimensions);
    let lengths = BTreeSet::from_iter(dimensions.map(|dimension| dimension.length));
    let arrays = Vec::from_iter(lengths.iter().map(|length| {
        let others = list((1..*length).map(|index| index.to_string()));
        json!({"length": length, "others": others})
    }));
    rules.extend(lengths.iter().map(|length| format!("element_{length}")));
    let fields = model.variables.iter().map(|variable| names::variable(&variable.name));
    let fields =
        fields.chain(["fault".into()]).chain(model.stated.chooses.then(|| "choices".into()));
    rules.extend(fields.map(|field| format!("if_distrib[of {field}]")));
    rules.extend(printer.encoding.partial_tests.then(|| "flagged_def".into()));
    let data = json!({"name": CELLS, "arrays": arrays, "rules": wrapped(rules, 2)});
    let text = render(include_str!("../../../templates/Cells.thy.hbs"), &data);
    Theory { name: CELLS.into(), text }
}

/// Words, filled into indented lines.
pub fn wrapped(words: impl IntoIterator<Item = String>, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => *line += &format!(" {word}"),
            _ => lines.push(" ".repeat(indent) + &word),
        }
    }
    lines.join("\n")
}

fn statement(printer: &Printer, lemma: &Lemma) -> String {
    let (premises, conclusion) = match lemma.method {
        Method::Cases(count) => (
            &lemma.premises[..count],
            Expr::app(Op::Not, vec![Expr::and(lemma.premises[count..].to_vec())]),
        ),
        _ => (&lemma.premises[..], Expr::bool(false)),
    };
    premises
        .iter()
        .chain([&conclusion])
        .map(|part| printer.expr(part))
        .collect::<Vec<_>>()
        .join(" \\<Longrightarrow> ")
}

fn groups<'a>(lemmas: &'a [&'a Lemma]) -> impl Iterator<Item = &'a [&'a Lemma]> {
    let size = |lemma: &Lemma| lemma.premises.iter().map(Expr::size).sum::<usize>();
    let (mut count, mut symbols) = (0, 0);
    lemmas.chunk_by(move |last, next| {
        (count, symbols) = (count + 1, symbols + size(last));
        let fits = count < GROUP && symbols + size(next) <= GROUP_SYMBOLS;
        if !fits {
            (count, symbols) = (0, 0);
        }
        fits
    })
}

fn method_name(lemma: &Lemma) -> &'static str {
    match lemma.method {
        Method::Branch => "resolve_ifs",
        Method::Substitution => "by_equation",
        Method::Linear(_) => "weighted_sums",
        Method::Quotient => "(fact quotient_facts)",
        Method::BitLaw => "(erule notE, (rule bit_laws; (assumption | (simp (no_asm); fail))))",
        Method::BitByBit => {
            "(erule differing_bit, ((drule (1) same_bit)+)?, (unfold bit_rules)?, argo)"
        }
        Method::Cases(_) => "each_value",
        Method::Sets => "instances",
    }
}

/// The proof of a group of lemmas with the same method.
fn proof(group: &[&Lemma]) -> String {
    let weights = |lemma: &&Lemma| {
        let Method::Linear(cases) = &lemma.method else { return None };
        let case =
            |weights: &Vec<i128>| Vec::from_iter(weights.iter().map(i128::to_string)).join(" ");
        Some(Vec::from_iter(cases.iter().map(case)).join(" | ") + ";")
    };
    match group.iter().map(weights).collect::<Option<Vec<String>>>() {
        Some(weights) => format!("(weighted_sums \\<open>\n{}\\<close>)", wrapped(weights, 4)),
        None => format!("{}+", method_name(group[0])),
    }
}

/// Proves the lemmas, and names them all `facts`. `fixes` gives the types of their variables.
pub fn facts(printer: &Printer, lemmas: &[Lemma], fixes: &str) -> String {
    let mut sorted: Vec<&Lemma> = lemmas.iter().collect();
    sorted.sort_by_key(|lemma| method_name(lemma));
    let mut names = vec!["TrueI".to_string()];
    let (mut proved, mut choices) = (Vec::new(), Vec::new());
    for group in sorted.chunk_by(|a, b| method_name(a) == method_name(b)).flat_map(groups) {
        let name = format!("facts_{}", names.len());
        let statements = Vec::from_iter(group.iter().map(|lemma| statement(printer, lemma)));
        proved.push(json!({"name": name, "statements": statements, "proof": proof(group)}));
        names.push(name);
    }
    for index in 0..printer.model.choices.len() {
        let Some(range) = printer.model.choice_range(index) else { continue };
        let choice = Expr::var(Var { cell: index, time: Time::Choice, sort: Sort::Int });
        let (name, within) = (format!("choice_{index}"), range.holds_of(&choice));
        let outside = within.conjuncts().into_iter().map(|bound| printer.expr(&bound.not()));
        choices.push(json!({"name": name, "outside": Vec::from_iter(outside)}));
        names.push(name);
    }
    let data =
        json!({"fixes": fixes, "groups": proved, "choices": choices, "names": wrapped(names, 2)});
    render(include_str!("../../../templates/Facts.thy.hbs"), &data)
}
