//! Values and long lists in Isabelle's syntax.

use serde_json::{Value as Json, json};

use crate::export::theories::replay::wrapped;
use crate::export::theories::terms::{Printer, list};
use crate::language::logic::{Expr, Value, Var};
use crate::language::statement::text;

/// Isabelle's time for a statement grows faster than the number of its parts.
const GROUP: usize = 24;

fn tuple(parts: impl Iterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(parts).join(", "))
}

pub fn cells(printer: &Printer, cells: &[Var]) -> String {
    tuple(cells.iter().map(|cell| printer.expr(&Expr::var(*cell))))
}

pub fn values(printer: &Printer, values: &[Value]) -> String {
    tuple(values.iter().map(|value| printer.expr(&value.to_expr())))
}

pub fn type_of(cells: &[Var]) -> String {
    let sorts = Vec::from_iter(cells.iter().map(|cell| text::sort(cell.sort)));
    if sorts.is_empty() { "unit".into() } else { format!("({})", sorts.join(" \\<times> ")) }
}

pub fn numbers<T: ToString>(numbers: impl IntoIterator<Item = T>) -> String {
    list(numbers.into_iter().map(|number| number.to_string()))
}

/// The items in groups, each with the separator between its items, on lines of their own.
pub fn groups(items: &[String], separator: &str) -> Vec<String> {
    items.chunks(GROUP).map(|group| group.join(&format!("{separator}\n    "))).collect()
}

/// The names of so many numbered facts.
pub fn names(stem: &str, count: usize) -> String {
    wrapped((0..count).map(|at| format!("{stem}_{at}")), 2)
}

/// The data for the template `Numbered`: a function from the indices to the entries.
pub fn numbered(name: &str, ty: &str, entries: &[String]) -> Json {
    let parts = groups(entries, ",");
    let constants = Vec::from_iter((0..parts.len()).map(|at| format!("{name}_{at}")));
    json!({
        "name": name,
        "type": ty,
        "parts": parts,
        "list": wrapped(list(constants.iter().cloned()).split(' ').map(String::from), 4),
        "definitions": wrapped(constants.iter().map(|it| format!("{it}_def")), 4),
    })
}

/// That the monitor is in one of these states.
pub fn one_of(monitor: &str, states: &[usize]) -> String {
    let each = Vec::from_iter(states.iter().map(|state| format!("{monitor} = {state}")));
    if each.is_empty() { "False".into() } else { each.join(" \\<or> ") }
}
