//! Expressions and statements in Isabelle's inner syntax.
//!
//! A cell is read in the state `s`, in `s'` for `Next`, in `s0` for `Old`, and in `t` or `t'` for
//! the first two copies. A thread's counter is `pc T<n>`.

use super::names;
use crate::logic::{Expr, Kind, Op, Sort, Time, Var};
use crate::model::{Assign, Guard, Model, Place, Stmt, StmtKind};
use crate::semantics::Encoding;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub model: &'a Model,
    pub encoding: Encoding<'a>,
    /// The counter cells stand for auxiliary variables, `aux <n>`.
    pub auxiliaries: bool,
}

/// Binds as tightly as a function's argument must.
const ARGUMENT: u32 = 1000;

pub fn thread(index: usize) -> String {
    if index == 0 { "Root".into() } else { format!("T{index}") }
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn state(time: Time) -> &'static str {
    match time {
        Time::Now | Time::Choice => "s",
        Time::Next => "s'",
        Time::Old => "s0",
        Time::Copy(0) => "t",
        Time::Copy(_) => "t'",
    }
}

/// Whether Isabelle can infer the type of an integer or a set from something in it.
fn is_typed(expr: &Expr) -> bool {
    match expr.kind() {
        Kind::Bool(_) | Kind::Var(_) | Kind::App(Op::Element, _) => true,
        Kind::Int(_) => expr.label().is_some(),
        Kind::App(Op::Ite, args) => args[1..].iter().any(is_typed),
        Kind::App(_, args) => expr.sort() == Sort::Bool || args.iter().any(is_typed),
    }
}

impl<'a> Printer<'a> {
    pub fn new(model: &'a Model) -> Printer<'a> {
        Printer { model, encoding: Encoding::new(model), auxiliaries: false }
    }

    pub fn expr(&self, expr: &Expr) -> String {
        self.at(expr, 0)
    }

    /// An expression that can stand beside `\<and>`.
    pub fn conjunct(&self, expr: &Expr) -> String {
        self.at(expr, 36)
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
        if let Some(index) = var.cell.checked_sub(self.model.cell_count()) {
            return if self.auxiliaries {
                format!("aux {index}")
            } else {
                format!("pc {}", thread(index))
            };
        }
        let array = self.model.owner(var.cell).filter(|variable| variable.length.is_some());
        let index =
            array.map_or(String::new(), |array| format!(" {}", var.cell - array.first_cell));
        format!("{} {}{index}", self.field(var.cell), state(var.time))
    }

    fn at(&self, expr: &Expr, context: u32) -> String {
        let (text, strength) = match expr.kind() {
            Kind::Bool(b) => (if *b { "True" } else { "False" }.into(), ARGUMENT),
            Kind::Int(n) => match expr.label() {
                Some(name) => (names::value(name), ARGUMENT),
                None => (n.to_string(), if *n < 0 { 80 } else { ARGUMENT }),
            },
            Kind::Var(var) => (self.cell(*var), 999),
            Kind::App(op, args) => self.application(*op, args),
        };
        if strength < context { format!("({text})") } else { text }
    }

    fn relation(&self, symbol: &str, args: &[Expr]) -> (String, u32) {
        let left = match args[0].sort() {
            _ if args.iter().any(is_typed) => self.at(&args[0], 51),
            Sort::Set => format!("({} :: int set)", self.at(&args[0], 51)),
            _ => format!("({} :: int)", self.at(&args[0], 51)),
        };
        (format!("{left} {symbol} {}", self.at(&args[1], 51)), 50)
    }

    fn application(&self, op: Op, args: &[Expr]) -> (String, u32) {
        let left = |symbol, level| {
            (
                format!("{} {symbol} {}", self.at(&args[0], level), self.at(&args[1], level + 1)),
                level,
            )
        };
        let chain = |symbol, level| {
            (args.iter().map(|arg| self.at(arg, level + 1)).collect::<Vec<_>>().join(symbol), level)
        };
        match op {
            Op::Not if args[0].op() == Some(Op::Eq) => self.relation("\\<noteq>", args[0].args()),
            Op::Not => (format!("\\<not> {}", self.at(&args[0], 40)), 40),
            Op::And => chain(" \\<and> ", 35),
            Op::Or => chain(" \\<or> ", 30),
            Op::Implies => chain(" \\<longrightarrow> ", 25),
            Op::Ite => (
                format!(
                    "(if {} then {} else {})",
                    self.expr(&args[0]),
                    self.expr(&args[1]),
                    self.at(&args[2], 10)
                ),
                ARGUMENT,
            ),
            Op::Eq => self.relation("=", args),
            Op::Le => self.relation("\\<le>", args),
            Op::Lt => self.relation("<", args),
            Op::Subset => self.relation("\\<subseteq>", args),
            Op::Member => self.relation("\\<in>", args),
            Op::Add => left("+", 65),
            Op::Sub | Op::Diff => left("-", 65),
            Op::Union => left("\\<union>", 65),
            Op::Inter => left("\\<inter>", 70),
            Op::Mul => left("*", 70),
            Op::Div => left("div", 70),
            Op::Mod => left("mod", 70),
            Op::Neg => (format!("- {}", self.at(&args[0], 81)), 80),
            Op::SetOf => (
                format!(
                    "{{{}}}",
                    args.iter().map(|arg| self.expr(arg)).collect::<Vec<_>>().join(", ")
                ),
                ARGUMENT,
            ),
            Op::Element => {
                let first =
                    args[1].as_var().expect("an array's cells are variables until it is expanded");
                let array = format!("({} {})", self.field(first.cell), state(first.time));
                (format!("element {} {array} {}", args.len() - 1, self.argument(&args[0])), 999)
            }
        }
    }

    /// The set of the states `s` that satisfy a formula.
    pub fn states(&self, formula: &Expr) -> String {
        if formula.is_true() { "UNIV".into() } else { format!("{{s. {}}}", self.expr(formula)) }
    }

    /// The set of a conditional, a loop or a jump outside an await.
    pub fn test(&self, guard: &Guard) -> String {
        self.states(&self.encoding.test(guard))
    }

    fn basic(&self, assign: &Assign) -> String {
        // For each field, in order of first use: its new value, or the array's updates.
        let mut fields: Vec<(usize, Vec<String>)> = Vec::new();
        for (place, value) in &assign.stores {
            let (cell, index) = match place {
                Place::Cell(var) => (var.cell, None),
                Place::Element { variable, index } => {
                    (self.model.variables[*variable].first_cell, Some(self.expr(index)))
                }
            };
            let owner = self.model.owner(cell).expect("a store goes to a variable");
            let index = owner
                .length
                .map(|_| index.unwrap_or_else(|| (cell - owner.first_cell).to_string()));
            let text = index.map_or_else(
                || self.expr(value),
                |index| format!("{index} := {}", self.expr(value)),
            );
            match fields.iter_mut().find(|(first, _)| *first == owner.first_cell) {
                Some((_, stores)) => stores.push(text),
                None => fields.push((owner.first_cell, vec![text])),
            }
        }
        let mut updates: Vec<String> = (fields.iter())
            .map(|(cell, stores)| {
                match (self.field(*cell), self.model.owner(*cell).and_then(|v| v.length)) {
                    (field, Some(_)) => format!("{field} := ({field} s)({})", stores.join(", ")),
                    (field, None) => format!("{field} := {}", stores[stores.len() - 1]),
                }
            })
            .collect();
        updates.extend(
            Encoding::fault_after(assign).map(|fault| format!("fault := {}", self.expr(&fault))),
        );
        if updates.is_empty() {
            return "Basic (\\<lambda>s. s)".into();
        }
        format!("Basic (\\<lambda>s. s\\<lparr>{}\\<rparr>)", updates.join(", "))
    }

    /// The guard and the body of an assignment or an await, as two arguments on one line.
    pub fn action(&self, stmt: &Stmt) -> String {
        let (ready, body) = match &*stmt.kind {
            StmtKind::Await(guard, body) => Encoding::awaited(guard, body),
            _ => (Expr::bool(true), stmt.clone()),
        };
        let body = self.inside_await().term(&body, 0);
        format!(
            "{} ({})",
            self.states(&ready),
            body.split_whitespace().collect::<Vec<_>>().join(" ")
        )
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
