//! Formulas over symbols, in Isabelle's syntax.

use crate::export::theories::names;
use crate::export::theories::terms::{Printer, list};
use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::search::every::symbols::{ArrayId, Quantifier, Symbol};
use crate::search::every::system::{Origin, System};
use crate::system::model::Model;

pub struct Writer<'a> {
    pub system: &'a System<'a>,
    /// The printer wants one, though no formula here speaks of its cells.
    empty: Model,
}

/// The unknown that stands for a symbol in an obligation's core.
pub fn unknown(var: Var) -> String {
    format!("{}{}", if var.sort == Sort::Bool { "p" } else { "u" }, var.cell)
}

impl<'a> Writer<'a> {
    pub fn new(system: &'a System<'a>) -> Writer<'a> {
        Writer { system, empty: Model::default() }
    }

    pub fn with_unknowns(&self) -> Printer<'_> {
        Printer { namer: Some(&unknown), ..Printer::new(&self.empty) }
    }

    fn print(&self, how: impl FnOnce(&Printer) -> String) -> String {
        how(&Printer { namer: Some(&|var| self.symbol(var)), ..Printer::new(&self.empty) })
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.print(|printer| printer.expr(expr))
    }

    pub fn argument(&self, expr: &Expr) -> String {
        self.print(|printer| printer.argument(expr))
    }

    pub fn list(&self, all: &[Expr]) -> String {
        list(all.iter().map(|expr| self.expr(expr)))
    }

    /// The field of the state that holds a variable or the fault flag.
    pub fn field(&self, array: ArrayId) -> String {
        match self.system.array(array).origin {
            Origin::Variable(id) => names::variable(&self.system.stated.variable(id).name),
            _ => "fault".into(),
        }
    }

    /// A whole array, or a scalar.
    pub fn array(&self, array: ArrayId, time: Time) -> String {
        let whole = self.variable(array, time);
        self.system.column_of(array).map_or(whole.clone(), |at| format!("column {at} ({whole})"))
    }

    fn variable(&self, array: ArrayId, time: Time) -> String {
        match (self.system.array(array).origin, time) {
            (Origin::Register { family, number }, Time::Next) => {
                format!("register {family} {number} h")
            }
            (Origin::Register { family, number }, _) => format!("register {family} {number} g"),
            (_, Time::Next) => format!("{} t", self.field(array)),
            (_, Time::Old) => format!("{} s0", self.field(array)),
            _ => format!("{} s", self.field(array)),
        }
    }

    fn symbol(&self, var: Var) -> String {
        match self.system.symbols.get(var) {
            Symbol::Parameter(id) => names::constant(&self.system.stated.constants[id.0].name),
            Symbol::Free(name) => name,
            Symbol::Bound(number) => format!("k{number}"),
            Symbol::Cell { array, time, offset } => {
                let whole = self.array(array, time);
                match (
                    offset.map(|offset| self.argument(&offset)),
                    &self.system.array(array).length,
                ) {
                    (None, _) => whole,
                    (Some(offset), None) => format!("{whole} {offset}"),
                    (Some(offset), Some(length)) => {
                        format!("element {} ({whole}) {offset}", self.argument(length))
                    }
                }
            }
            Symbol::Choice { range, key } => {
                let function = match range {
                    Some(range) => {
                        format!("any_in {} {}", self.argument(&range.lo), self.argument(&range.hi))
                    }
                    None => (if var.sort == Sort::Bool { "any_bool" } else { "any_int" }).into(),
                };
                format!("{function} (choices s) {}", self.list(&key))
            }
            Symbol::Remainder { value, divisor } => {
                self.argument(&Expr::binary(Op::Mod, &value, &divisor))
            }
            Symbol::Quantified(all) => {
                let (variable, body) = (self.expr(&all.variable), self.expr(&all.body));
                let (lo, hi) = (self.argument(&all.range.lo), self.argument(&all.range.hi));
                match all.quantifier {
                    _ if !all.range.is_bounded => format!("(\\<forall>{variable} :: int. {body})"),
                    Quantifier::Forall => {
                        format!("(\\<forall>{variable} \\<in> {{{lo}..{hi} :: int}}. {body})")
                    }
                    Quantifier::Exists => {
                        format!("(\\<exists>{variable} \\<in> {{{lo}..{hi} :: int}}. {body})")
                    }
                    Quantifier::Count => format!("tally {lo} {hi} (\\<lambda>{variable}. {body})"),
                    Quantifier::Sum => {
                        format!("(\\<Sum>{variable} \\<in> {{{lo}..{hi} :: int}}. ({body}) :: int)")
                    }
                }
            }
        }
    }

    /// The equation that gives an array after a step: cell by cell, or as it was.
    pub fn change(&self, array: ArrayId, new: Option<&Expr>) -> String {
        match new {
            None => format!("{} = {}", self.array(array, Time::Next), self.array(array, Time::Now)),
            Some(new) => {
                let all =
                    if self.system.array(array).indices.is_some() { "\\<And>k. " } else { "" };
                format!(
                    "{all}{} = {}",
                    self.expr(&self.system.any_cell(array, Time::Next)),
                    self.argument(new)
                )
            }
        }
    }
}
