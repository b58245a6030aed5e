//! Expressions and statements in `.rg` syntax. Reading the text back gives the same terms.

use super::{Access, Assign, Model, Place, Stmt, StmtKind, Type, Variable, Wording};
use crate::language::logic::{BitOp, Expr, Kind, Op, Time, Value, Var};

const COMPARISON: u8 = 4;
const SUM: u8 = 9;
const PRODUCT: u8 = 10;
const PREFIX: u8 = 11;

/// Gives the name of a variable that is not the model's, or `None` for the usual one.
type Namer<'a> = &'a dyn Fn(Var) -> Option<String>;

struct Printer<'a> {
    model: &'a Model,
    namer: Namer<'a>,
}

impl Model {
    pub fn show_expr(&self, expr: &Expr) -> String {
        self.show_expr_with(expr, &|_| None)
    }

    /// As [`Model::show_expr`], with `namer` asked first about each variable.
    pub fn show_expr_with(&self, expr: &Expr, namer: Namer<'_>) -> String {
        Printer { model: self, namer }.show(expr, 0)
    }

    /// `x` or `a[1]`.
    pub fn show_cell(&self, var: Var) -> String {
        self.show_expr(&Expr::var(var))
    }

    /// A value of the cell, with an enum value by its name.
    pub fn show_value(&self, cell: usize, value: &Value) -> String {
        self.show_expr(&self.with_label(cell, value.to_expr()))
    }

    /// `value`, named if it is a number and the cell has an enum type.
    pub fn with_label(&self, cell: usize, value: Expr) -> Expr {
        let (Some(Type::Enum(index)), Some(number)) =
            (self.owner(cell).map(|v| v.ty), value.as_int())
        else {
            return value;
        };
        let name = usize::try_from(number).ok().and_then(|at| self.enums[index].values.get(at));
        name.map_or(value, |name| Expr::named(number, name))
    }

    pub fn show_type(&self, ty: Type) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Range(range) => format!("{}..{}", range.lo, range.hi),
            Type::Enum(index) => self.enums[index].name.clone(),
            Type::Set => "set<int>".into(),
        }
    }

    /// An index, by its name if it is a value of the enum `names`.
    pub fn show_index(&self, names: Option<usize>, index: i128) -> String {
        let name =
            names.and_then(|names| self.enums[names].values.get(usize::try_from(index).ok()?));
        name.map_or_else(|| index.to_string(), String::clone)
    }

    /// The declaration of a variable that is no array.
    pub fn show_variable(&self, variable: &Variable) -> String {
        let init = variable.init.iter().map(|init| format!(" = {}", self.show_expr(&init[0])));
        format!(
            "var {}: {}{};",
            variable.name,
            self.show_type(variable.ty),
            init.collect::<String>()
        )
    }

    /// An assignment or an `assert`, with its semicolon.
    pub fn show_assign(&self, assign: &Assign) -> String {
        if assign.stores.is_empty() {
            return format!("assert {};", self.show_expr(&assign.defined));
        }
        let store = |(place, value): &(Place, Expr)| match place {
            Place::Cell(var) => {
                (self.show_cell(*var), self.show_expr(&self.with_label(var.cell, value.clone())))
            }
            Place::Element { variable, offsets } => {
                let variable = &self.variables[*variable];
                let access = Access { variable, time: Time::Now, offsets: offsets.clone() };
                let printer = Printer { model: self, namer: &|_| None };
                let value = self.with_label(variable.first_cell, value.clone());
                (printer.access(&access), self.show_expr(&value))
            }
        };
        let (places, values): (Vec<_>, Vec<_>) = assign.stores.iter().map(store).unzip();
        format!("{} := {};", places.join(", "), values.join(", "))
    }

    /// The statement in braces, as the body of a program or block. The first line is not indented,
    /// and the closing brace by `indent` levels. Hints are shown as `hint` statements.
    pub fn show_body(&self, body: &Stmt, indent: usize) -> String {
        let margin = "  ".repeat(indent);
        let body = without_idle_check(body);
        let inside = match &*body.kind {
            StmtKind::Skip if body.hints.is_empty() => return "{ }".into(),
            StmtKind::Seq(parts) if body.hints.is_empty() => {
                parts.iter().map(|part| self.show_stmt(part, indent + 1)).collect()
            }
            _ => self.show_stmt(body, indent + 1),
        };
        format!("{{\n{inside}{margin}}}")
    }

    /// One statement as whole lines, indented by `indent` levels.
    pub fn show_stmt(&self, statement: &Stmt, indent: usize) -> String {
        let margin = "  ".repeat(indent);
        let body = |part: &Stmt| self.show_body(part, indent);
        let is_empty = |part: &Stmt| {
            matches!(*without_idle_check(part).kind, StmtKind::Skip) && part.hints.is_empty()
        };
        let statement = without_idle_check(statement);
        let tail = |word: &str, part: &Stmt| {
            if is_empty(part) { String::new() } else { format!(" {word} {}", body(part)) }
        };
        let text = match &*statement.kind {
            StmtKind::Skip => "skip;".into(),
            StmtKind::Assign(assign) => self.show_assign(assign),
            StmtKind::Seq(_) => body(&Stmt { hints: Vec::new(), ..statement.clone() }),
            StmtKind::If(test, then, otherwise) => {
                format!(
                    "if {} {}{}",
                    self.show_expr(&test.holds),
                    body(then),
                    tail("else", otherwise)
                )
            }
            StmtKind::While(test, inside, then) => {
                format!(
                    "while {} {}{}",
                    self.show_expr(&test.holds),
                    body(inside),
                    tail("then", then)
                )
            }
            StmtKind::Await(test, inside) if test.holds.is_true() => {
                format!("atomic {}", body(inside))
            }
            StmtKind::Await(test, inside) if is_empty(inside) => {
                format!("wait {};", self.show_expr(&test.holds))
            }
            StmtKind::Await(test, inside) => {
                format!("await {} {}", self.show_expr(&test.holds), body(inside))
            }
            StmtKind::Par(threads) => {
                let lines = threads.iter().map(|thread| {
                    format!(
                        "{margin}  {} {}\n",
                        thread_heading(&thread.name),
                        self.show_body(&thread.body, indent + 1)
                    )
                });
                format!("par {{\n{}{margin}}}", lines.collect::<String>())
            }
            StmtKind::CJump(test, label, otherwise) => match &self.blocks[*label].name {
                label if test.holds.is_true() && is_empty(otherwise) => format!("jump {label};"),
                label => format!(
                    "cjump {} to {label} else {}",
                    self.show_expr(&test.holds),
                    body(otherwise)
                ),
            },
        };
        let hints = statement
            .hints
            .iter()
            .map(|hint| format!("{margin}hint {};\n", self.show_expr(&hint.formula)));
        format!("{}{margin}{text}\n", hints.collect::<String>())
    }
}

/// The statement without an assertion before it that only the theories need.
fn without_idle_check(statement: &Stmt) -> &Stmt {
    let is_idle = |first: &Stmt| {
        let idle = Assign::new(Vec::new(), Expr::bool(true));
        first.wording == Wording::Hidden
            && matches!(&*first.kind, StmtKind::Assign(a) if *a == idle)
    };
    match &*statement.kind {
        StmtKind::Seq(parts) if parts.len() == 2 && is_idle(&parts[0]) => {
            without_idle_check(&parts[1])
        }
        _ => statement,
    }
}

/// `thread`, followed by the thread's name as an identifier if the source gave it one.
fn thread_heading(name: &str) -> String {
    if name.starts_with("thread[") {
        return "thread".into();
    }
    format!("thread {}", name.replace(['[', '-'], "_").replace(']', ""))
}

impl Printer<'_> {
    fn cell(&self, var: Var) -> String {
        match ((self.namer)(var), self.model.access_of_cell(var)) {
            (Some(name), _) => name,
            (None, Some(access)) => self.access(&access),
            (None, None) if var.is_choice() => "any".into(),
            (None, None) => format!("cell_{}", var.cell),
        }
    }

    fn access(&self, Access { variable, time, offsets }: &Access) -> String {
        let pattern = &variable.pattern;
        // The time is marked at the variable's name, which may stand inside `len(..)`.
        let start = pattern.rfind('(').map_or(0, |at| at + 1);
        let end = pattern.find(['[', '.', ')']).unwrap_or(pattern.len());
        let (side, prime) = match time {
            Time::Copy(_) => ("right.", ""),
            Time::Next => ("", "'"),
            _ => ("", ""),
        };
        let mut text = format!("{}{side}{}{prime}", &pattern[..start], &pattern[start..end]);
        let mut pieces = pattern[end..].split("{}");
        text += pieces.next().unwrap_or_default();
        for ((dimension, offset), piece) in variable.dimensions.iter().zip(offsets).zip(pieces) {
            let first = Expr::int(dimension.first);
            text += &match (offset.as_int(), offset.op(), offset.args()) {
                (Some(at), ..) => {
                    self.model.show_index(dimension.names, at.saturating_add(dimension.first))
                }
                _ if dimension.first == 0 => self.show(offset, 0),
                (_, Some(Op::Sub), [index, base]) if *base == first => self.show(index, 0),
                _ => self.show(&Expr::binary(Op::Add, offset, &first), 0),
            };
            text += piece;
        }
        if *time == Time::Old { format!("old({text})") } else { text }
    }

    /// The two sides of a comparison; a number that is compared with an enum gets its name.
    fn comparison(&self, symbol: &str, sides: &[Expr]) -> (u8, String) {
        let side = |this: &Expr, other: &Expr| match other.as_var() {
            Some(var) if !var.is_choice() => {
                self.show(&self.model.with_label(var.cell, this.clone()), COMPARISON + 1)
            }
            _ => self.show(this, COMPARISON + 1),
        };
        (
            COMPARISON,
            format!("{} {symbol} {}", side(&sides[0], &sides[1]), side(&sides[1], &sides[0])),
        )
    }

    /// The text, in parentheses if its top operator binds more loosely than `floor`.
    fn show(&self, expr: &Expr, floor: u8) -> String {
        let (op, args) = match expr.kind() {
            Kind::Bool(value) => return value.to_string(),
            Kind::Int(value) => {
                return expr.label().map_or_else(|| value.to_string(), String::from);
            }
            Kind::Var(var) => return self.cell(*var),
            Kind::App(op, args) => (*op, args.as_slice()),
        };
        let join = |symbol: &str, floor| {
            args.iter().map(|arg| self.show(arg, floor)).collect::<Vec<_>>().join(symbol)
        };
        let infix = |symbol, level: u8| {
            (
                level,
                format!(
                    "{} {symbol} {}",
                    self.show(&args[0], level),
                    self.show(&args[1], level + 1)
                ),
            )
        };
        let (level, text) = match op {
            Op::Not if args[0].op() == Some(Op::Eq) => self.comparison("!=", args[0].args()),
            Op::Not => (PREFIX, format!("!{}", self.show(&args[0], PREFIX))),
            Op::Neg => (PREFIX, format!("-{}", self.show(&args[0], PREFIX))),
            Op::Ite => (
                0,
                format!(
                    "{} ? {} : {}",
                    self.show(&args[0], 1),
                    self.show(&args[1], 1),
                    self.show(&args[2], 0)
                ),
            ),
            Op::Implies => {
                (1, format!("{} ==> {}", self.show(&args[0], 2), self.show(&args[1], 1)))
            }
            Op::Or => (2, join(" || ", 3)),
            Op::And => (3, join(" && ", COMPARISON)),
            Op::Eq => self.comparison("==", args),
            Op::Le | Op::Subset => self.comparison("<=", args),
            Op::Lt => self.comparison("<", args),
            Op::Member => self.comparison("in", args),
            Op::Add | Op::Union => infix("+", SUM),
            Op::Sub | Op::Diff => infix("-", SUM),
            Op::Mul | Op::Inter => infix("*", PRODUCT),
            Op::Div => infix("/", PRODUCT),
            Op::Mod => infix("%", PRODUCT),
            Op::Bits(BitOp::Xor) if args[1].as_int() == Some(-1) => {
                (PREFIX, format!("~{}", self.show(&args[0], PREFIX)))
            }
            Op::Bits(BitOp::Or) => infix("|", 5),
            Op::Bits(BitOp::Xor) => infix("^", 6),
            Op::Bits(BitOp::And) => infix("&", 7),
            Op::Bits(shift) => infix(shift.symbol(), 8),
            Op::SetOf => return format!("{{{}}}", join(", ", 0)),
            Op::Element | Op::Select => match self.model.access(expr) {
                Some(access) => return self.access(&access),
                None => return self.show(&selection(&args[0], &args[1..]), floor),
            },
        };
        if level < floor { format!("({text})") } else { text }
    }
}

/// `cells[index]` as a chain of conditionals.
fn selection(index: &Expr, cells: &[Expr]) -> Expr {
    let cases = cells.iter().enumerate().skip(1).rev();
    cases.fold(cells[0].clone(), |rest, (at, cell)| {
        Expr::ite(&index.equals(&Expr::int(at as i128)), cell, &rest)
    })
}
