//! The footprints by which the kernel merges quiet steps, as data for a template.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::graph::long_list;
use super::replay::wrapped;
use super::terms::{Printer, thread};
use crate::certificate::merging::{Common, Latch, Merging, Part};
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::system::model::Place;

pub fn data(printer: &Printer, merging: &Merging) -> Value {
    let part = |(index, part): (&usize, &Part)| {
        let cells = |sort: Sort| {
            let cells = part.own.iter().filter(|var| var.sort == sort);
            long_list(cells.map(|var| printer.expr(&Expr::var(*var))), 4)
        };
        json!({
            "index": index,
            "thread": thread(*index),
            "quiet": long_list(part.quiet.iter().map(usize::to_string), 6),
            "numbers": cells(Sort::Int),
            "truths": cells(Sort::Bool),
        })
    };
    let term = |part: Common| match part {
        Common::Whole(cell) => format!("{} s", printer.field(cell)),
        Common::Cell(var) => printer.expr(&Expr::var(var)),
    };
    let latch = |Latch { location, open, .. }: &Latch| {
        let [yes, no] = open.each_ref().map(|formula| printer.states(formula));
        format!("Latch {} {} {yes} {no}", thread(location.thread), location.at)
    };
    let terms = merging.common_parts(printer.model).into_iter().map(term);
    let common = Vec::from_iter(terms.chain(merging.chooses.then(|| "choices s".into())));
    let graft = |disturbed: &BTreeSet<Var>| {
        let store = |var: &Var| (Place::Cell(*var), Expr::var(var.at(Time::Next)));
        let mut updates = printer.updates("s", &Vec::from_iter(disturbed.iter().map(store)));
        updates.extend(merging.chooses.then(|| "choices := choices s'".into()));
        match updates.is_empty() {
            true => "s".into(),
            false => format!("s\\<lparr>{}\\<rparr>", updates.join(", ")),
        }
    };
    json!({
        "graft": merging.disturbed.as_ref().map(graft),
        "parts": Vec::from_iter(merging.parts.iter().map(part)),
        "common": wrapped(tuple(&common).split(' ').map(String::from), 4),
        "probes": if printer.encoding.partial_tests { "[flagged]" } else { "[]" },
        "latches": Vec::from_iter(merging.latches.iter().map(latch)),
    })
}

/// It is balanced, which keeps the types of its parts small.
fn tuple(terms: &[String]) -> String {
    match terms {
        [] => "()".into(),
        [term] => term.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            format!("({}, {})", tuple(left), tuple(right))
        }
    }
}
