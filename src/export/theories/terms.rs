//! Expressions and statements in Isabelle's inner syntax.
//!
//! A cell is read in the state `s`, in `s'` for `Next`, in `s0` for `Old`, and in `t` or `t'` for
//! the first two copies. A thread's counter is `pc T<n>`.

use indexmap::IndexMap;

use super::names;
use crate::language::logic::{Expr, Kind, Op, Sort, Var};
pub use crate::language::statement::text::list;
use crate::language::statement::text::{
    self, APPLICATION, ARGUMENT, CONJUNCT, Phrase, fitted, state,
};
use crate::system::model::{
    Access, Assign, Dimension, Guard, Model, Place, Stmt, StmtKind, Type, Variable,
};
use crate::system::semantics::Encoding;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub model: &'a Model,
    pub encoding: Encoding<'a>,
    /// The counter cells stand for auxiliary variables, `aux <n>`.
    pub auxiliaries: bool,
    /// Gives the text of each variable, if they are not the model's.
    pub namer: Option<&'a dyn Fn(Var) -> String>,
}

pub fn thread(index: usize) -> String {
    if index == 0 { "Root".into() } else { format!("T{index}") }
}

/// The length of an array for which `Instance.thy` abbreviates a read that selects.
fn abbreviated_length(array: &Variable) -> Option<usize> {
    const LONGEST: usize = 256;
    let is_plain = array.dimensions.len() == 1 && !array.is_window();
    array.length.filter(|length| is_plain && *length <= LONGEST)
}

/// The data for the template `Selections`, which defines those abbreviations.
pub fn abbreviated_lengths(model: &Model) -> Vec<serde_json::Value> {
    let arrays = model.variables.iter().filter(|_| model.selects);
    let lengths = std::collections::BTreeSet::from_iter(arrays.filter_map(abbreviated_length));
    let cases = |length: usize| {
        let others = list((1..length).map(|at| format!("({at}, a {at})")));
        serde_json::json!({"length": length, "others": others})
    };
    lengths.into_iter().map(cases).collect()
}

/// Whether Isabelle can infer the type of an integer or a set from something in it.
fn is_typed(expr: &Expr) -> bool {
    match expr.kind() {
        Kind::Bool(_) | Kind::Var(_) | Kind::App(Op::Element | Op::Select, _) => true,
        Kind::Int(_) => expr.label().is_some(),
        Kind::App(Op::Ite, args) => args[1..].iter().any(is_typed),
        Kind::App(_, args) => expr.sort() == Sort::Bool || args.iter().any(is_typed),
    }
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model) -> Printer<'a> {
        Printer { model, encoding: Encoding::new(model), auxiliaries: false, namer: None }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.at(expr, 0)
    }

    /// An expression that can stand beside `\<and>`.
    pub fn conjunct(&self, expr: &Expr) -> String {
        self.at(expr, CONJUNCT)
    }

    /// What a `guarantee` demands of the step from `s` to `s'`.
    pub fn guaranteed(&self, formula: &Expr, kept: &Expr) -> String {
        text::guaranteed(&self.conjunct(formula), (!kept.is_true()).then(|| self.conjunct(kept)))
    }

    /// An expression that can be a function's argument.
    pub fn argument(&self, expr: &Expr) -> String {
        self.at(expr, ARGUMENT)
    }

    /// The record field that holds a cell of the model.
    pub fn field(&self, cell: usize) -> String {
        self.model.owner(cell).map_or("fault".into(), |variable| names::variable(&variable.name))
    }

    fn cell(&self, var: Var) -> String {
        if let Some(namer) = self.namer {
            return namer(var);
        }
        if var.is_choice() {
            return self.choice(var.cell);
        }
        if let Some(index) = var.cell.checked_sub(self.model.cell_count()) {
            return if self.auxiliaries {
                format!("aux {index}")
            } else {
                format!("pc {}", thread(index))
            };
        }
        match self.model.access_of_cell(var) {
            Some(access) => self.access(&access),
            None => format!("fault {}", state(var.time)),
        }
    }

    fn access(&self, Access { variable, time, offsets }: &Access) -> String {
        let mut text = format!("{} {}", names::variable(&variable.name), state(*time));
        for (dimension, offset) in variable.dimensions.iter().zip(offsets) {
            text = match dimension.literal(offset) {
                _ if dimension.is_window => format!("{text} {}", self.index(dimension, offset)),
                Some(at) => format!("{text} {at}"),
                None => format!("element {} ({text}) {}", dimension.length, self.argument(offset)),
            };
        }
        text
    }

    /// A read that selects. Isabelle is slow at reading numerals, so a whole array goes by the
    /// abbreviation for its length.
    fn selection(&self, read: &Expr, args: &[Expr]) -> String {
        let index = self.argument(&args[0]);
        if let Some(Access { variable, time, .. }) = self.model.access(read)
            && let Some(length) = abbreviated_length(variable)
        {
            let array = names::variable(&variable.name);
            return format!("selected_{length} ({array} {}) {index}", state(time));
        }
        let cases = (1..).zip(&args[2..]);
        let others = list(cases.map(|(at, cell)| format!("({at}, {})", self.expr(cell))));
        format!("selected {} {others} {index}", self.argument(&args[1]))
    }

    /// The index into an array of `[int]` that has this offset in the window.
    fn index(&self, window: &Dimension, offset: &Expr) -> String {
        match (offset.as_int(), offset.args()) {
            (Some(at), _) => self.argument(&Expr::int(at + window.first)),
            (None, [index, _]) => self.argument(index),
            _ => unreachable!("an offset in a window is a number, or an index less the first"),
        }
    }

    /// What the step from `s` picks for the choice with this index.
    pub fn choice(&self, index: usize) -> String {
        let choice = &self.model.choices[index];
        let number = |value| fitted(text::number(value), ARGUMENT);
        let function = match choice.ty {
            Type::Bool => "any_bool".into(),
            Type::Range(range) => format!("any_in {} {}", number(range.lo), number(range.hi)),
            _ => "any_int".into(),
        };
        format!("{function} (choices s) {}", list(choice.key.iter().map(i128::to_string)))
    }

    fn at(&self, expr: &Expr, context: u32) -> String {
        fitted(self.phrase(expr), context)
    }

    fn phrase(&self, expr: &Expr) -> Phrase {
        match expr.kind() {
            Kind::Bool(b) => (if *b { "True" } else { "False" }.into(), ARGUMENT),
            Kind::Int(n) => {
                expr.label().map_or(text::number(*n), |name| (names::value(name), ARGUMENT))
            }
            Kind::Var(var) => (self.cell(*var), APPLICATION),
            Kind::App(Op::Element, _) => match self.model.access(expr) {
                Some(access) => (self.access(&access), APPLICATION),
                None => self.phrase(&expr.expand_elements()),
            },
            Kind::App(Op::Select, args) => (self.selection(expr, args), APPLICATION),
            Kind::App(Op::Not, args) if args[0].op() == Some(Op::Eq) => {
                self.relation("\\<noteq>", args[0].args())
            }
            Kind::App(op, args) => match text::relation(*op) {
                Some(symbol) => self.relation(symbol, args),
                None => text::application(*op, args.len(), &|at, level| self.at(&args[at], level)),
            },
        }
    }

    fn relation(&self, symbol: &str, args: &[Expr]) -> Phrase {
        let mut left = self.at(&args[0], 51);
        if !args.iter().any(is_typed) {
            left = format!("({left} :: {})", text::sort(args[0].sort()));
        }
        (format!("{left} {symbol} {}", self.at(&args[1], 51)), 50)
    }

    /// The set of the states `s` that satisfy a formula.
    pub fn states(&self, formula: &Expr) -> String {
        if formula.is_true() { "UNIV".into() } else { format!("{{s. {}}}", self.expr(formula)) }
    }

    /// The set of a conditional, a loop or a jump outside an await.
    pub fn test(&self, guard: &Guard) -> String {
        self.states(&self.encoding.test(guard))
    }

    /// The updates of the fields of the state `base` that make these stores, from left to right.
    pub fn updates(&self, base: &str, stores: &[(Place, Expr)]) -> Vec<String> {
        let mut fields: IndexMap<String, String> = IndexMap::new();
        for (place, value) in stores {
            let (cell, offsets) = match place {
                Place::Cell(var) => {
                    (var.cell, self.model.access_of_cell(*var).map_or(Vec::new(), |a| a.offsets))
                }
                Place::Element { variable, offsets } => {
                    (self.model.variables[*variable].first_cell, offsets.clone())
                }
            };
            let offset = |offset: &Expr| match self.model.owner(cell) {
                Some(array) if array.is_window() => self.index(&array.dimensions[0], offset),
                _ => self.argument(offset),
            };
            let offsets: Vec<String> = offsets.iter().map(offset).collect();
            let name = self.field(cell);
            let field = fields.entry(name.clone()).or_insert_with(|| format!("({name} {base})"));
            *field = text::stored(field, &offsets, &self.expr(value));
        }
        fields.into_iter().map(|(name, value)| format!("{name} := {value}")).collect()
    }

    fn basic(&self, assign: &Assign) -> String {
        let fault =
            Encoding::fault_after(assign).map(|new| format!("fault := {}", self.expr(&new)));
        let mut updates = Vec::from_iter(fault);
        updates.extend(self.updates("s", &assign.stores));
        if assign.advances {
            updates.push("choices := later (choices s)".into());
        }
        if updates.is_empty() {
            return "Basic (\\<lambda>s. s)".into();
        }
        format!("Basic (\\<lambda>s. s\\<lparr>{}\\<rparr>)", updates.join(", "))
    }

    /// The guard and the body of an assignment or an await, as two arguments on one line.
    pub fn action(&self, stmt: &Stmt) -> String {
        let (ready, body) = self.guard_and_body(stmt);
        format!("{ready} ({body})")
    }

    pub fn guard_and_body(&self, stmt: &Stmt) -> (String, String) {
        let (ready, body) = Encoding::atomic(stmt);
        let body = self.inside_await().term(&body, 0);
        (self.states(&ready), body.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn inside_await(&self) -> Printer<'a> {
        Printer { encoding: Encoding { partial_tests: false, ..self.encoding }, ..*self }
    }

    /// A statement as a term. Lines after the first are indented by `indent` spaces.
    pub fn term(&self, stmt: &Stmt, indent: usize) -> String {
        let line = |extra: usize| format!("\n{}", " ".repeat((indent + extra).min(60)));
        let operand = |printer: &Printer, stmt: &Stmt| match *stmt.kind {
            StmtKind::Skip => " Skip".to_string(),
            _ => format!("{}({})", line(2), printer.term(stmt, indent + 3)),
        };
        match &*stmt.kind {
            StmtKind::Skip => "Skip".into(),
            StmtKind::Assign(assign) => self.basic(assign),
            StmtKind::Seq(parts) => {
                let part = |part: &Stmt| match *part.kind {
                    StmtKind::Seq(_) => format!("({})", self.term(part, indent + 1)),
                    _ => self.term(part, indent),
                };
                parts.iter().map(part).collect::<Vec<_>>().join(&format!(" ;;{}", line(0)))
            }
            StmtKind::If(guard, a, b) => {
                format!("Cond {}{}{}", self.test(guard), operand(self, a), operand(self, b))
            }
            StmtKind::While(guard, a, b) => {
                format!("While {}{}{}", self.test(guard), operand(self, a), operand(self, b))
            }
            StmtKind::Await(guard, body) => {
                let (ready, body) = Encoding::awaited(guard, body);
                format!("Await {}{}", self.states(&ready), operand(&self.inside_await(), &body))
            }
            StmtKind::Par(threads) => {
                let threads: Vec<String> = threads
                    .iter()
                    .map(|t| format!("{}{}", line(2), self.term(&t.body, indent + 2)))
                    .collect();
                format!("Par [{}]", threads.join(","))
            }
            StmtKind::CJump(guard, label, otherwise) => {
                let label = names::label(&self.model.blocks[*label].name);
                format!("CJump {} {label}{}", self.test(guard), operand(self, otherwise))
            }
        }
    }
}
