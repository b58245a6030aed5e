//! The record of the state, its ranges and its start values.

use serde_json::{Value, json};

use super::expressions::Printer;
use super::facts::{self, has_accessor, offsets};
use super::text::{self, CONJUNCT};
use super::{definition, names};
use crate::language::typed::{Dimension, Expr, Variable};

pub fn field(variable: &Variable) -> Value {
    let indices = "int \\<Rightarrow> ".repeat(variable.dimensions.len());
    let ty = indices + text::sort(variable.ty.sort());
    json!({"name": names::variable(&variable.name), "type": ty})
}

pub fn accessors(printer: &Printer) -> Vec<Value> {
    let accessor = |variable: &Variable| {
        printer.binding(&offsets(variable.dimensions.len()), |offsets| {
            let mut body = format!("{} s", names::variable(&variable.name));
            for (dimension, offset) in variable.dimensions.iter().zip(offsets) {
                if let Dimension::Finite { length, .. } = dimension {
                    body = format!("element {} ({body}) {offset}", printer.argument(length));
                }
            }
            let ty =
                format!("state \\<Rightarrow> {}", field(variable)["type"].as_str().unwrap_or(""));
            definition(
                &names::accessor(&variable.name),
                &ty,
                &format!(" s {}", offsets.join(" ")),
                &body,
            )
        })
    };
    printer.model.variables.iter().filter(|variable| has_accessor(variable)).map(accessor).collect()
}

/// The text of a formula about each variable, unless it says nothing.
pub fn about_cells(printer: &Printer, each: impl Iterator<Item = Expr>) -> Vec<Option<String>> {
    let about = |(variable, formula): (&Variable, Expr)| match variable.dimensions[..] {
        _ if formula.is_true() => None,
        [Dimension::Integers] => Some(printer.binding(&offsets(1), |name| {
            format!("(\\<forall>{}. {})", name[0], printer.expr(&formula))
        })),
        _ => Some(printer.at(&formula, CONJUNCT)),
    };
    printer.model.variables.iter().zip(each).map(about).collect()
}

pub fn in_range(printer: &Printer) -> String {
    text::conjunction(about_cells(printer, facts::in_range(printer.model)).into_iter().flatten())
}

pub fn initial(printer: &Printer) -> String {
    let values = about_cells(printer, facts::initial(printer.model)).into_iter().flatten();
    text::conjunction(["\\<not> fault s".to_string()].into_iter().chain(values))
}
