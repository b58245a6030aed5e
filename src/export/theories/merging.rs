//! The footprints by which the kernel merges quiet steps, as data for a template.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::graph::long_list;
use super::replay::wrapped;
use super::terms::{Printer, list, thread};
use crate::certificate::merging::{Common, Latch, Merging, Part, Pipe};
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::system::model::Place;
use crate::system::semantics::graph::Location;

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
    let handover = |(location, threads): (&Location, &BTreeSet<usize>)| {
        format!("({}, {})", place(location), list(threads.iter().copied().map(thread)))
    };
    json!({
        "pipes": Vec::from_iter(merging.pipes.iter().map(|it| pipe(printer, it))),
        "handovers": long_list(merging.handovers.iter().map(handover), 4),
        "watchers": list(merging.watchers.iter().map(place)),
        "graft": merging.disturbed.as_ref().map(graft),
        "parts": Vec::from_iter(merging.parts.iter().map(part)),
        "common": wrapped(tuple(&common).split(' ').map(String::from), 4),
        "probes": if printer.encoding.partial_tests { "[flagged]" } else { "[]" },
        "latches": Vec::from_iter(merging.latches.iter().map(latch)),
    })
}

fn place(location: &Location) -> String {
    format!("({}, {})", thread(location.thread), location.at)
}

fn pipe(printer: &Printer, Pipe { queue, sends, receives, blank }: &Pipe) -> Value {
    let message = |part: &dyn Fn(usize) -> String| {
        let of_sort = |sort: Sort| {
            list((0..blank.len()).filter(|index| blank[*index].sort() == sort).map(part))
        };
        format!("({}, {})", of_sort(Sort::Int), of_sort(Sort::Bool))
    };
    let offsets = String::from_iter(queue.offsets.iter().map(|offset| format!(" {offset}")));
    let read =
        |index: usize| format!("{} s{offsets} i", printer.field(queue.parts[index].1[0].cell));
    json!({
        "sends": long_list(sends.iter().map(place), 4),
        "receives": long_list(receives.iter().map(place), 4),
        "capacity": queue.capacity(),
        "positions": long_list((0..queue.capacity()).map(|it| it.to_string()), 4),
        "blank": message(&|index| printer.expr(&blank[index])),
        "filled": printer.expr(&Expr::var(queue.length)),
        "slot": message(&read),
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
