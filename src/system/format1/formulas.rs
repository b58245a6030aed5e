//! How format 1 writes formulas.

use super::suffixed;
use super::translation::Translator;
use crate::language::logic::{Expr, Kind, Op, Sort, Time, Var};

const ARGUMENT: u32 = 1000;
pub const CONJUNCT: u32 = 36;

fn state(time: Time) -> &'static str {
    match time {
        Time::Next => "s'",
        Time::Old => "s0",
        Time::Copy(_) => "t",
        _ => "s",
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

impl Translator<'_> {
    /// The set of the states `s` that satisfy a formula.
    pub fn states(&self, formula: &Expr) -> String {
        if formula.is_true() { "UNIV".into() } else { format!("{{s. {}}}", self.text(formula, 0)) }
    }

    /// A conjunction, broken into lines.
    pub fn conjunction(&self, formula: &Expr) -> String {
        let (mut text, mut column) = (String::new(), 0);
        for part in formula.conjuncts().iter().map(|part| self.text(part, CONJUNCT)) {
            if !text.is_empty() {
                let fits = column + part.len() < 100;
                text += if fits { " \\<and> " } else { " \\<and>\n    " };
                column = if fits { column + 8 } else { 0 };
            }
            column += part.len();
            text += &part;
        }
        if text.is_empty() { "True".into() } else { text }
    }

    fn field(&self, var: Var) -> String {
        let name = self.owner(var.cell).map_or("fault".into(), |owner| suffixed(owner.name, "var"));
        format!("{name} {}", state(var.time))
    }

    /// The expression where something that binds as tightly as `context` is needed.
    pub fn text(&self, expr: &Expr, context: u32) -> String {
        let (text, strength) = match expr.kind() {
            Kind::Bool(b) => (if *b { "True" } else { "False" }.into(), ARGUMENT),
            Kind::Int(n) => match expr.label() {
                Some(name) => (suffixed(name, "val"), ARGUMENT),
                None => (n.to_string(), if *n < 0 { 80 } else { ARGUMENT }),
            },
            Kind::Var(var) => match self.owner(var.cell).filter(|owner| owner.length.is_some()) {
                Some(array) => {
                    (format!("{} {}", self.field(*var), var.cell - array.first_cell), 999)
                }
                None => (self.field(*var), 999),
            },
            Kind::App(op, args) => self.application(*op, args),
        };
        if strength < context { format!("({text})") } else { text }
    }

    fn relation(&self, symbol: &str, args: &[Expr]) -> (String, u32) {
        let left = match args[0].sort() {
            _ if args.iter().any(is_typed) => self.text(&args[0], 51),
            Sort::Set => format!("({} :: int set)", self.text(&args[0], 51)),
            _ => format!("({} :: int)", self.text(&args[0], 51)),
        };
        (format!("{left} {symbol} {}", self.text(&args[1], 51)), 50)
    }

    fn application(&self, op: Op, args: &[Expr]) -> (String, u32) {
        let arg = |at: usize, level| self.text(&args[at], level);
        let left =
            |symbol, level| (format!("{} {symbol} {}", arg(0, level), arg(1, level + 1)), level);
        let all = |symbol, level| {
            (0..args.len()).map(|at| arg(at, level)).collect::<Vec<_>>().join(symbol)
        };
        match op {
            Op::Not if args[0].op() == Some(Op::Eq) => self.relation("\\<noteq>", args[0].args()),
            Op::Not => (format!("\\<not> {}", arg(0, 40)), 40),
            Op::And => (all(" \\<and> ", 36), 35),
            Op::Or => (all(" \\<or> ", 31), 30),
            Op::Implies => (all(" \\<longrightarrow> ", 26), 25),
            Op::Ite => {
                (format!("(if {} then {} else {})", arg(0, 0), arg(1, 0), arg(2, 10)), ARGUMENT)
            }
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
            Op::Neg => (format!("- {}", arg(0, 81)), 80),
            Op::SetOf => (format!("{{{}}}", all(", ", 0)), ARGUMENT),
            _ => {
                let first = args[1].as_var().expect("format 1's last operator reads an array");
                let (length, array) = (args.len() - 1, self.field(first));
                (format!("element {length} ({array}) {}", arg(0, ARGUMENT)), 999)
            }
        }
    }
}
