//! Expressions.

use std::cell::RefCell;

use super::text::{self, APPLICATION, ARGUMENT, CONJUNCT, Phrase, fitted, list};
use super::{facts, names, specs};
use crate::language::logic::{Op, Sort};
use crate::language::typed::{Binder, Bound, Expr, Kind, Model, Quantifier, Scalar};

pub struct Printer<'a> {
    pub model: &'a Model,
    pub proc_names: Vec<String>,
    /// The bound variables around the text that is being printed: id, name and sort.
    bounds: RefCell<Vec<(usize, String, Sort)>>,
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model) -> Printer<'a> {
        Printer { model, proc_names: specs::applied_procs(model), bounds: RefCell::default() }
    }

    /// Prints something with these variables in scope, and gives it their names. A name that is
    /// taken gets primes, so that no variable is captured.
    pub fn binding<T>(&self, variables: &[(Bound, Sort)], print: impl FnOnce(&[String]) -> T) -> T {
        let outer = self.bounds.borrow().len();
        let mut given = Vec::new();
        for (variable, sort) in variables {
            let mut name = names::bound(&variable.name);
            while self.bounds.borrow().iter().any(|(_, taken, _)| *taken == name) {
                name.push('\'');
            }
            self.bounds.borrow_mut().push((variable.id, name.clone(), *sort));
            given.push(name);
        }
        let result = print(&given);
        self.bounds.borrow_mut().truncate(outer);
        result
    }

    /// Makes the integer variable with this id print as `text`.
    pub fn name(&self, id: usize, text: &str) {
        self.bounds.borrow_mut().push((id, text.into(), Sort::Int));
    }

    /// The name of a binder's variable, and what `print` gives with it in scope.
    pub fn under(&self, binder: &Binder, print: impl FnOnce() -> String) -> (String, String) {
        self.binding(&[(binder.variable.clone(), Sort::Int)], |name| (name[0].clone(), print()))
    }

    fn bound(&self, variable: &Bound) -> (String, Sort) {
        let bounds = self.bounds.borrow();
        let found = bounds.iter().rfind(|(id, ..)| *id == variable.id);
        found.map(|(_, name, sort)| (name.clone(), *sort)).expect("each variable has a binder")
    }

    pub fn sort(&self, expr: &Expr) -> Sort {
        match expr.kind() {
            Kind::Bool(_) | Kind::Within | Kind::InTurn(_) | Kind::Touch(_) | Kind::Invalid => {
                Sort::Bool
            }
            Kind::BufferEmpty | Kind::At(..) => Sort::Bool,
            Kind::Int(_) | Kind::EnumValue(..) | Kind::Hole(_) | Kind::BufferedRead => Sort::Int,
            Kind::Constant(id) => self.sort(&self.model.constants[id.0].value),
            Kind::Bound(variable) => self.bound(variable).1,
            Kind::Read(id, _) => self.model.variable(*id).ty.sort(),
            Kind::Choice(ty) => ty.sort(),
            Kind::Quantified(Quantifier::Sum, _) => Sort::Int,
            Kind::Quantified(..) => Sort::Bool,
            Kind::Checked(_) => self.sort(&expr.operands()[0]),
            Kind::Table | Kind::App(Op::Ite) => self.sort(&expr.operands()[1]),
            Kind::App(Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Mod | Op::Bits(_)) => {
                Sort::Int
            }
            Kind::App(Op::SetOf | Op::Union | Op::Inter | Op::Diff) => Sort::Set,
            Kind::App(_) => Sort::Bool,
        }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.at(expr, 0)
    }

    pub fn argument(&self, expr: &Expr) -> String {
        self.at(expr, ARGUMENT)
    }

    pub fn at(&self, expr: &Expr, context: u32) -> String {
        fitted(self.phrase(expr), context)
    }

    pub fn conjunction(&self, formula: &Expr) -> String {
        text::conjunction(formula.conjuncts().iter().map(|part| self.at(part, CONJUNCT)))
    }

    /// The set of the states `s` that satisfy a formula.
    pub fn states(&self, formula: &Expr) -> String {
        if formula.is_true() { "UNIV".into() } else { format!("{{s. {}}}", self.expr(formula)) }
    }

    /// `lo..hi`, to stand in brackets or braces.
    pub fn ends(&self, lo: &Expr, hi: &Expr) -> String {
        let lo_text = if is_typed(lo) || is_typed(hi) { self.expr(lo) } else { self.annotated(lo) };
        format!("{lo_text}..{}", self.expr(hi))
    }

    fn annotated(&self, expr: &Expr) -> String {
        format!("({} :: {})", self.at(expr, 51), text::sort(self.sort(expr)))
    }

    pub fn applied(&self, function: String, arguments: &[Expr]) -> Phrase {
        let arguments = arguments.iter().map(|argument| format!(" {}", self.argument(argument)));
        (function + &arguments.collect::<String>(), APPLICATION)
    }

    fn phrase(&self, expr: &Expr) -> Phrase {
        let operands = expr.operands();
        let word = |text: String| (text, ARGUMENT);
        match expr.kind() {
            Kind::Bool(value) => word(if *value { "True" } else { "False" }.into()),
            Kind::Int(value) => text::number(*value),
            Kind::EnumValue(index, number) => {
                word(names::value(&self.model.enums[*index].values[*number]))
            }
            Kind::Constant(id) => word(names::constant(&self.model.constants[id.0].name)),
            Kind::Bound(variable) => word(self.bound(variable).0),
            Kind::Hole(_) => unreachable!("holes are filled before an expression is stored"),
            Kind::Touch(_) => unreachable!("marks are removed before code is stored"),
            Kind::At(..) => unreachable!("a hint is no part of a statement"),
            Kind::BufferedRead => self.applied("buffered_read (buffers s)".into(), operands),
            Kind::BufferEmpty => self.applied("buffer_empty (buffers s)".into(), operands),
            Kind::Invalid => word("undefined".into()),
            Kind::Checked(_) => self.phrase(&operands[0]),
            Kind::Read(id, time) => {
                let reader = facts::reader(self.model.variable(*id));
                self.applied(format!("{reader} {}", text::state(*time)), operands)
            }
            Kind::Choice(ty) => {
                let function = match ty {
                    Scalar::Bool => "any_bool".into(),
                    Scalar::Range(lo, hi) => {
                        self.applied("any_in".into(), &[lo.clone(), hi.clone()]).0
                    }
                    _ => "any_int".into(),
                };
                let key = list(operands.iter().map(|part| self.expr(part)));
                (format!("{function} (choices s) {key}"), APPLICATION)
            }
            Kind::Within => {
                let ends = self.ends(&operands[1], &operands[2]);
                (format!("{} \\<in> {{{ends}}}", self.at(&operands[0], 51)), 50)
            }
            Kind::Table => {
                let entries = list(operands[1..].iter().map(|entry| self.expr(entry)));
                self.applied(format!("listed 0 {entries}"), &operands[..1])
            }
            Kind::Quantified(quantifier, binder) => {
                let symbol = match quantifier {
                    Quantifier::Forall => "\\<forall>",
                    Quantifier::Exists => "\\<exists>",
                    Quantifier::Sum => "\\<Sum>",
                };
                let ends = self.ends(&binder.lo, &binder.hi);
                let (name, body) = self.under(binder, || self.at(&operands[0], 10));
                word(format!("({symbol}{name} \\<in> {{{ends}}}. {body})"))
            }
            Kind::InTurn(binder) => {
                let (head, _) =
                    self.applied("in_turn".into(), &[binder.lo.clone(), binder.hi.clone()]);
                let function = |body: &Expr| {
                    let (name, body) = self.under(binder, || self.expr(body));
                    format!("(\\<lambda>{name}. {body})")
                };
                (
                    format!("{head} {} {}", function(&operands[0]), function(&operands[1])),
                    APPLICATION,
                )
            }
            Kind::App(Op::Not) if *operands[0].kind() == Kind::App(Op::Eq) => {
                self.comparison("\\<noteq>", operands[0].operands())
            }
            Kind::App(op) => match text::relation(*op) {
                Some(symbol) => self.comparison(symbol, operands),
                None => text::application(*op, operands.len(), &|at, level| {
                    self.at(&operands[at], level)
                }),
            },
        }
    }

    fn comparison(&self, symbol: &str, sides: &[Expr]) -> Phrase {
        let left = if sides.iter().any(is_typed) {
            self.at(&sides[0], 51)
        } else {
            self.annotated(&sides[0])
        };
        (format!("{left} {symbol} {}", self.at(&sides[1], 51)), 50)
    }
}

/// Whether Isabelle can infer the type of an expression from something in it. Numerals alone could
/// be of any kind of number.
fn is_typed(expr: &Expr) -> bool {
    let operands = expr.operands();
    match expr.kind() {
        Kind::Int(_) | Kind::Invalid => false,
        Kind::Checked(_) | Kind::Quantified(Quantifier::Sum, _) => is_typed(&operands[0]),
        Kind::Table | Kind::App(Op::Ite) => operands[1..].iter().any(is_typed),
        Kind::App(Op::Not | Op::And | Op::Or | Op::Implies) => true,
        Kind::App(op) => text::relation(*op).is_some() || operands.iter().any(is_typed),
        _ => true,
    }
}
