//! The record of the state, its ranges and its start values.

use serde_json::{Value, json};

use super::expressions::Printer;
use super::text::{self, CONJUNCT};
use super::{definition, names};
use crate::logic::{Sort, Time};
use crate::typed::{Binder, Bound, Dimension, Expr, Kind, Model, Scalar, Variable, VariableId};

pub fn field(variable: &Variable) -> Value {
    let indices = "int \\<Rightarrow> ".repeat(variable.dimensions.len());
    json!({"name": names::variable(&variable.name), "type": indices + text::sort(variable.ty.sort())})
}

/// Whether the variable is an array with a length, and so is read through a function.
pub fn has_accessor(variable: &Variable) -> bool {
    matches!(variable.dimensions.first(), Some(Dimension::Finite { .. }))
}

/// Variables for the offsets of a cell. Their ids are above all of the model's own.
fn offsets(variable: &Variable) -> Vec<(Bound, Sort)> {
    let bound = |at| (Bound { id: usize::MAX - at, name: "k".into() }, Sort::Int);
    (0..variable.dimensions.len()).map(bound).collect()
}

pub fn accessors(printer: &Printer) -> Vec<Value> {
    let accessor = |variable: &Variable| {
        printer.binding(&offsets(variable), |offsets| {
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

/// Says of each cell of a variable what `say` does of its offsets. For an array of `[int]`, the
/// offset stays free.
fn of_each_cell(variable: &Variable, say: impl FnOnce(&[Expr]) -> Expr) -> Expr {
    let bounds = offsets(variable);
    let binder = |(dimension, (bound, _)): (&Dimension, &(Bound, Sort))| {
        let hi = dimension.last_offset()?;
        Some(Binder { variable: bound.clone(), lo: Expr::int(0), hi, span: variable.span })
    };
    let binders: Vec<Binder> = variable.dimensions.iter().zip(&bounds).filter_map(binder).collect();
    say(&bounds.iter().map(|(bound, _)| bound.expr()).collect::<Vec<_>>()).for_all(&binders)
}

fn read(id: VariableId, time: Time, offsets: &[Expr]) -> Expr {
    Expr::new(Kind::Read(id, time), offsets.to_vec())
}

/// The variable is the same at both times.
pub fn same(model: &Model, id: VariableId, times: [Time; 2]) -> Expr {
    let equal = |offsets: &[Expr]| read(id, times[0], offsets).equals(&read(id, times[1], offsets));
    let variable = model.variable(id);
    if has_accessor(variable) { of_each_cell(variable, equal) } else { equal(&[]) }
}

pub fn stays(model: &Model, id: VariableId) -> Expr {
    same(model, id, [Time::Next, Time::Now])
}

/// The conjunction of what `say` has to say about each cell of the state.
fn about_cells(
    printer: &Printer,
    first: Option<&str>,
    say: impl Fn(&Variable, &[Expr], Expr) -> Option<Expr>,
) -> String {
    let about = |id: VariableId| {
        let variable = printer.model.variable(id);
        let formula = of_each_cell(variable, |offsets| {
            say(variable, offsets, read(id, Time::Now, offsets)).unwrap_or(Expr::bool(true))
        });
        match variable.dimensions[..] {
            _ if formula.is_true() => None,
            [Dimension::Integers] => Some(printer.binding(&offsets(variable), |name| {
                format!("(\\<forall>{}. {})", name[0], printer.expr(&formula))
            })),
            _ => Some(printer.at(&formula, CONJUNCT)),
        }
    };
    text::conjunction(
        first.map(String::from).into_iter().chain(printer.model.variable_ids().filter_map(about)),
    )
}

pub fn in_range(printer: &Printer) -> String {
    about_cells(printer, None, |variable, _, cell| match &variable.ty {
        Scalar::Range(lo, hi) => Some(cell.within(lo, hi)),
        Scalar::Enum(index) => {
            let last = printer.model.enums[*index].values.len() - 1;
            let [lo, hi] = [0, last].map(|number| Expr::leaf(Kind::EnumValue(*index, number)));
            Some(cell.within(&lo, &hi))
        }
        _ => None,
    })
}

pub fn initial(printer: &Printer) -> String {
    about_cells(printer, Some("\\<not> fault s"), |variable, offsets, cell| {
        Some(cell.equals(&variable.init.as_ref()?.fill(offsets)))
    })
}
