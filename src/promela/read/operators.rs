//! The operators of expressions and formulas.

use super::terminals::{Parsed, Tokens};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Expr, Op, Temporal};

#[derive(Clone, Copy)]
pub enum Infix {
    Plain(Op),
    Implies,
    Equivalent,
    Temporal(Temporal),
}

/// With their levels; a higher one binds tighter. All group to the left.
const OPERATORS: [(&str, u8, Op); 18] = [
    ("||", 2, Op::Or),
    ("&&", 3, Op::And),
    ("|", 5, Op::BitOr),
    ("^", 6, Op::BitXor),
    ("&", 7, Op::BitAnd),
    ("==", 8, Op::Eq),
    ("!=", 8, Op::Ne),
    ("<", 9, Op::Lt),
    ("<=", 9, Op::Le),
    (">", 9, Op::Gt),
    (">=", 9, Op::Ge),
    ("<<", 10, Op::ShiftLeft),
    (">>", 10, Op::ShiftRight),
    ("+", 11, Op::Add),
    ("-", 11, Op::Sub),
    ("*", 12, Op::Mul),
    ("/", 12, Op::Div),
    ("%", 12, Op::Rem),
];

/// Those of formulas, as the tokens that C makes of them.
const CONNECTIVES: [(&[&str], u8, Infix); 13] = [
    (&["->"], 1, Infix::Implies),
    (&["implies"], 1, Infix::Implies),
    (&["<", "->"], 1, Infix::Equivalent),
    (&["equivalent"], 1, Infix::Equivalent),
    (&["\\", "/"], 2, Infix::Plain(Op::Or)),
    (&["/", "\\"], 3, Infix::Plain(Op::And)),
    (&["U"], 4, Infix::Temporal(Temporal::Until)),
    (&["until"], 4, Infix::Temporal(Temporal::Until)),
    (&["stronguntil"], 4, Infix::Temporal(Temporal::Until)),
    (&["W"], 4, Infix::Temporal(Temporal::WeakUntil)),
    (&["weakuntil"], 4, Infix::Temporal(Temporal::WeakUntil)),
    (&["V"], 4, Infix::Temporal(Temporal::Release)),
    (&["release"], 4, Infix::Temporal(Temporal::Release)),
];

const MODALITIES: [(&[&str], Temporal); 6] = [
    (&["[", "]"], Temporal::Always),
    (&["always"], Temporal::Always),
    (&["<", ">"], Temporal::Eventually),
    (&["eventually"], Temporal::Eventually),
    (&["X"], Temporal::Next),
    (&["next"], Temporal::Next),
];

/// A binary operator, with its level.
pub fn infix(input: Tokens) -> Parsed<(u8, Infix)> {
    let connective = CONNECTIVES.iter().find(|it| input.state.in_formula && input.spells(it.0));
    if let Some((texts, level, infix)) = connective {
        return Ok((input.skip(texts.len()), (*level, *infix)));
    }
    match OPERATORS.iter().find(|(text, ..)| input.sees(text)) {
        // Only a minus can also start the next statement.
        Some((_, level, op)) if *op != Op::Sub || input.continues_with("-") => {
            Ok((input.skip(1), (*level, Infix::Plain(*op))))
        }
        _ => input.no_match(),
    }
}

/// A unary operator of formulas.
pub fn modality(input: Tokens) -> Parsed<Temporal> {
    match MODALITIES.iter().find(|it| input.state.in_formula && input.spells(it.0)) {
        Some((texts, operator)) => Ok((input.skip(texts.len()), *operator)),
        None => input.no_match(),
    }
}

impl Infix {
    /// `span` is that of the operator.
    pub fn apply(self, left: Expr, right: Expr, span: Span) -> Result<Expr> {
        Ok(match self {
            Infix::Plain(op) if is_long(&left) || is_long(&right) => {
                long_comparison(op, left, right, span)?
            }
            Infix::Plain(op) => Expr::binary(op, left, right),
            Infix::Implies => Expr::binary(Op::Or, left.negation(), right),
            Infix::Equivalent => Expr::binary(Op::Eq, left.negation(), right.negation()),
            Infix::Temporal(operator) => Expr::Temporal(operator, vec![left, right]),
        })
    }
}

/// The numeral 2147483648, as Spin reads it. It writes that into C as a `long`.
const LONG: Expr = Expr::Number(i32::MIN as i64);

pub fn is_long(expr: &Expr) -> bool {
    match expr {
        Expr::Negate(operand) | Expr::Complement(operand) => is_long(operand),
        Expr::Conditional(parts) => parts[1..].iter().any(is_long),
        _ => *expr == LONG,
    }
}

/// In the verifier, `-2147483648` is therefore greater than each `int`.
fn long_comparison(op: Op, left: Expr, right: Expr, span: Span) -> Result<Expr> {
    let (op, int, long) =
        if is_long(&left) { (op.mirrored(), right, left) } else { (op, left, right) };
    if op.opposite().is_none() || is_long(&int) || long != Expr::Negate(Box::new(LONG)) {
        let message = "arithmetic on the numeral 2147483648 is not supported";
        return Err(Diagnostic::new(span, message).hint("write `(-2147483647 - 1)`"));
    }
    let op = if matches!(op, Op::Lt | Op::Le | Op::Ne) { Op::Le } else { Op::Gt };
    Ok(Expr::binary(op, int, Expr::Number(i32::MAX.into())))
}
