//! What every proof theory needs for the method `replay`: arithmetic facts, and evaluation rules.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::names;
use super::terms::{Printer, list};
use crate::certificate::{Lemma, Method};
use crate::isabelle::Theory;
use crate::logic::{Expr, Op, Sort, Time, Var};
use crate::model::Model;

/// The theory that every proof theory imports. Its facts `cells` evaluate the model's state.
pub const CELLS: &str = "Cells";

/// Isabelle's time for a statement grows faster than the number of its parts.
const GROUP: usize = 25;
const GROUP_SYMBOLS: usize = 400;

pub fn cells_theory(model: &Model) -> Theory {
    let printer = Printer::new(model);
    let mut text = format!("theory {CELLS}\n  imports Instance \"RGCert.Replay\"\nbegin\n\n");
    let mut rules = vec!["in_range_def".to_string(), "initial_def".into(), "alter_apply".into()];
    let dimensions = model.variables.iter().flat_map(|variable| &variable.dimensions);
    for length in dimensions.map(|dimension| dimension.length).collect::<BTreeSet<_>>() {
        let others = list((1..length).map(|index| index.to_string()));
        let _ =
            writeln!(text, "lemma element_{length}: \"element {length} a i = pick {others} a i\"");
        text += "  by (rule element_pick) (simp add: upto_rec1)\n\n";
        rules.push(format!("element_{length}"));
    }
    let fields = model.variables.iter().map(|variable| names::variable(&variable.name));
    let fields =
        fields.chain(["fault".into()]).chain(model.stated.chooses.then(|| "choices".into()));
    rules.extend(fields.map(|field| format!("if_distrib[of {field}]")));
    rules.extend(printer.encoding.partial_tests.then(|| "flagged_def".into()));
    let _ = write!(text, "lemmas cells =\n{}\n\nend\n", wrapped(rules, 2));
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
    let (mut text, mut names) = (String::new(), vec!["TrueI".to_string()]);
    for group in sorted.chunk_by(|a, b| method_name(a) == method_name(b)).flat_map(groups) {
        names.push(format!("facts_{}", names.len()));
        let statements: Vec<String> =
            group.iter().map(|lemma| format!("    \"{}\"\n", statement(printer, lemma))).collect();
        let (name, statements) = (&names[names.len() - 1], statements.concat());
        let _ = write!(
            text,
            "lemma {name}:\n  fixes {fixes}\n  shows\n{statements}  by {}\n\n",
            proof(group)
        );
    }
    for index in 0..printer.model.choices.len() {
        let Some(range) = printer.model.choice_range(index) else { continue };
        let choice = Expr::var(Var { cell: index, time: Time::Choice, sort: Sort::Int });
        names.push(format!("choice_{index}"));
        let _ = writeln!(text, "lemma choice_{index}:\n  fixes s :: state\n  shows");
        for bound in range.holds_of(&choice).conjuncts() {
            let _ =
                writeln!(text, "    \"{} \\<Longrightarrow> False\"", printer.expr(&bound.not()));
        }
        text += "  by (simp_all add: any_in_def split: if_splits)\n\n";
    }
    text + &format!("lemmas facts =\n{}\n", wrapped(names, 2))
}
