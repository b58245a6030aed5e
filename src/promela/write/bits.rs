//! `&`, `|` and `^`, by sums over the bits.

use super::Writer;
use super::expressions::Scope;
use super::term::Term;
use crate::promela::range::Range;
use crate::promela::tree::{Expr, Op};

/// The `def` of an operator repeats its operands, so its size grows exponentially with nesting.
/// More operators than this are therefore computed together, bit by bit.
const MAX_NESTED: usize = 2;

/// The operator and its operands, if the expression is such an operation and no constant.
fn operation(expr: &Expr) -> Option<(Op, &[Expr; 2])> {
    match expr {
        Expr::Binary(op @ (Op::BitAnd | Op::BitOr | Op::BitXor), both) if !expr.is_constant() => {
            Some((*op, both))
        }
        _ => None,
    }
}

fn count_operators(expr: &Expr) -> usize {
    operation(expr).map_or(0, |(_, both)| 1 + both.iter().map(count_operators).sum::<usize>())
}

impl Scope<'_> {
    /// The value of a bit operation, if it is a constant or has many operators.
    pub fn combined_bits(&self, expr: &Expr) -> Option<Term> {
        if let Some(value) = expr.value() {
            return Some(Term::number(value));
        }
        if count_operators(expr) <= MAX_NESTED {
            return None;
        }
        let mut operands = Vec::new();
        let (formula, range) = self.bit_formula(expr, &mut operands);
        let names: Vec<String> = (0..operands.len()).map(|number| format!("v{number}")).collect();
        let (names, writer) = (names.join(", "), self.writer);
        let bit = writer.define(
            &format!("one_bit#{formula}"),
            &format!("({names}, k)"),
            "The bit with the value `k` of several bit operations.",
            &format!("{formula} ? k : 0"),
        );
        let term = |number: u32| format!("{bit}({names}, {})", 1_i64 << number);
        let count = range.bits().max(1);
        let mut sum = (0..count).map(term).collect::<Vec<_>>().join(" + ");
        if range.lo < 0 {
            sum += &format!(" - {}", term(count));
        }
        let all = writer.define(
            &format!("all_bits#{sum}"),
            &format!("({names})"),
            "The result of these operations.",
            &sum,
        );
        Some(Term::call(&all, &operands.iter().collect::<Vec<_>>(), range))
    }

    /// The test that the result has the bit `k`, and the range of the result.
    fn bit_formula(&self, expr: &Expr, operands: &mut Vec<Term>) -> (Term, Range) {
        let Some((op, both)) = operation(expr) else {
            let operand = self.value(expr).integer();
            let bit = Term::atom(format!("v{} / k % 2", operands.len()), Range::TRUTH);
            let range = operand.range;
            operands.push(operand);
            return (bit.equals(&Term::number(1)), range);
        };
        let [(a, left), (b, right)] = both.each_ref().map(|it| self.bit_formula(it, operands));
        let formula = match op {
            Op::BitAnd => a.and(&b),
            Op::BitOr => Term::any([a, b]),
            _ => a.compare(Op::Ne, &b),
        };
        (formula, left.apply(op, right))
    }
}

impl Writer<'_> {
    pub fn bitwise(&self, op: Op, left: &Term, right: &Term) -> Term {
        if left.is_boolean && right.is_boolean && op == Op::BitXor {
            return left.compare(Op::Ne, right);
        }
        // The second operand is the mask: a constant, or else the one with fewer bits.
        let fitness =
            |it: &Term| (it.range.size() > 1, it.range.lo < 0 && it.range.hi >= 0, it.range.bits());
        let (mut a, mut b) = (left.integer(), right.integer());
        if fitness(&a) < fitness(&b) {
            std::mem::swap(&mut a, &mut b);
        }
        if op == Op::BitAnd && b.literal().is_some_and(|mask| mask > 0 && mask & (mask + 1) == 0) {
            return a.arithmetic(Op::Rem, &b.plus(1));
        }
        let natural =
            [&a, &b].into_iter().filter(|it| it.range.lo >= 0).map(|it| it.range.bits()).min();
        let (and, suffix) = match (natural, b.range.hi < 0) {
            (Some(bits), _) => (self.and(bits), bits.max(1).next_multiple_of(8).to_string()),
            (None, true) => (self.and_negative(), "_negative".into()),
            (None, false) => (self.and_signed(), "_signed".into()),
        };
        let name = match op {
            Op::BitAnd => and,
            Op::BitOr => self.define(
                &format!("or{suffix}"),
                "(a, b)",
                "`a | b`",
                &format!("a + b - {and}(a, b)"),
            ),
            _ => self.define(
                &format!("xor{suffix}"),
                "(a, b)",
                "`a ^ b`",
                &format!("a + b - 2 * {and}(a, b)"),
            ),
        };
        Term::call(&name, &[&a, &b], Range::INT)
    }

    /// Where `b` is a constant, only the terms for its bits remain.
    fn and(&self, bits: u32) -> String {
        let bits = bits.max(1).next_multiple_of(8);
        let both = self.define(
            "both",
            "(a, b, k)",
            "The bit with the value `k` of `a & b`.",
            "b / k % 2 == 1 ? a / k % 2 * k : 0",
        );
        let terms: Vec<String> =
            (0..bits.min(31)).map(|bit| format!("{both}(a, b, {})", 1_i64 << bit)).collect();
        let meaning = format!("The lowest {} bits of `a & b`.", bits.min(31));
        self.define(&format!("and{bits}"), "(a, b)", &meaning, &terms.join(" + "))
    }

    fn and_negative(&self) -> String {
        let body = format!("a - {}(a, -1 - b)", self.and(32));
        self.define("and_negative", "(a, b)", "`a & b`, for a negative `b`.", &body)
    }

    fn and_signed(&self) -> String {
        let body = format!("{}(a, b) - (a < 0 && b < 0 ? 2147483648 : 0)", self.and(32));
        self.define("and_signed", "(a, b)", "`a & b`", &body)
    }
}
