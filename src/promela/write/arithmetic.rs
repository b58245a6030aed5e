//! C's integers in `.rg`, whose integers never wrap, and round down.
//!
//! Each `def` is written when it is first needed, and only where ranges do not make it needless.

use super::Writer;
use super::term::Term;
use super::text::Code;
use crate::promela::range::Range;
use crate::promela::tree::{Op, Scalar};

impl Writer<'_> {
    /// The name of a `def`, which is added to the model if it is new.
    pub fn define(&self, name: &str, parameters: &str, meaning: &str, body: &str) -> String {
        let name = self.names.added(name);
        let code = || {
            vec![Code::remark(meaning), Code::added(format!("def {name}{parameters} = {body};"))]
        };
        self.helpers.borrow_mut().entry(name.clone()).or_insert_with(code);
        name
    }

    /// A number whose evaluation is a fault.
    pub fn undefined(&self) -> Term {
        Term::atom(
            self.define("undefined", "", "Evaluating this is an error.", "1 / 0"),
            Range::only(0),
        )
        .partial(true)
    }

    /// What a variable of this type holds once the value is stored in it.
    pub fn stored(&self, value: &Term, ty: Scalar) -> Term {
        let range = ty.range();
        let cut = if value.range.lies_in(range) {
            value.clone()
        } else if let Some(number) = value.literal() {
            Term::number(Range::only(number).wrapped(range).lo)
        } else {
            let name = match ty {
                Scalar::Bool | Scalar::Bit => "to_bit".into(),
                Scalar::Byte | Scalar::Mtype | Scalar::Chan => "to_byte".into(),
                Scalar::Short => "to_short".into(),
                Scalar::Int => "to_int".into(),
                Scalar::Unsigned(bits) => format!("to_{bits}_bits"),
            };
            let (size, half) = (range.size(), -range.lo);
            let body = if half == 0 {
                format!("v % {size}")
            } else {
                format!("(v + {half}) % {size} - {half}")
            };
            let meaning = format!("Keeps the lowest {} bit(s), as a store does.", size.ilog2());
            Term::call(
                &self.define(&name, "(v)", &meaning, &body),
                &[value],
                value.range.wrapped(range),
            )
        };
        if ty == Scalar::Bool { cut.boolean() } else { cut.integer() }
    }

    /// The value within the 32 bits in which C computes.
    pub fn wrapped(&self, value: Term) -> Term {
        if value.range.lies_in(Range::INT) { value } else { self.stored(&value, Scalar::Int) }
    }

    /// The operands and the result may exceed 32 bits: sums wrap to the same at any later time.
    pub fn operate(&self, op: Op, left: Term, right: Term) -> Term {
        match op {
            Op::Sub if left.is(true) && right.is_boolean => return right.not(),
            Op::Add | Op::Sub => return left.arithmetic(op, &right),
            _ => {}
        }
        let (a, b) = (self.wrapped(left), self.wrapped(right));
        let range = a.range.apply(op, b.range);
        match op {
            Op::And => a.and(&b),
            Op::Or => Term::any([a, b]),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => a.compare(op, &b),
            Op::Div | Op::Rem if a.range.lo < 0 || b.range.lo < 0 => {
                let (name, symbol) =
                    if op == Op::Div { ("quotient", '/') } else { ("remainder", '%') };
                let meaning = format!("C's `a {symbol} b`: division rounds towards zero.");
                let body = format!("(a >= 0) == (b > 0) ? a {symbol} b : -(-a {symbol} b)");
                Term::call(
                    &self.define(name, "(a, b)", &meaning, &body),
                    &[&a.integer(), &b.integer()],
                    range,
                )
                .partial(b.range.contains(0))
            }
            Op::ShiftLeft | Op::ShiftRight => {
                a.arithmetic(op, &shift_count(&b.integer())).within(range)
            }
            Op::BitXor if a.is_boolean && b.is_boolean => a.compare(Op::Ne, &b).within(range),
            _ => a.arithmetic(op, &b),
        }
    }
}

/// The processor takes the lowest five bits.
fn shift_count(count: &Term) -> Term {
    let counts = count.range.shift_counts();
    match count.literal() {
        Some(_) => Term::number(counts.lo),
        None if counts == count.range => count.clone(),
        None => count.arithmetic(Op::Rem, &Term::number(32)),
    }
}
