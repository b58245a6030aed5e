//! The condition of an `#if`, after its macros are expanded. It computes with 64 bits.

use super::pieces::Piece;
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::read::{MAX_NESTING, fail, is_listed};

/// From the loosest binding to the tightest.
const LEVELS: [&str; 10] =
    ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];

#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl Value {
    fn truth(holds: bool) -> Value {
        Value { bits: holds.into(), is_unsigned: false }
    }

    fn holds(self) -> bool {
        self.bits != 0
    }

    fn number(self, is_unsigned: bool) -> i128 {
        if is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    /// None for a division by zero.
    fn apply(self, operator: &str, other: Value) -> Option<Value> {
        let is_shift = operator == "<<" || operator == ">>";
        let is_unsigned = self.is_unsigned || (other.is_unsigned && !is_shift);
        let a = self.number(is_unsigned);
        let b = other.number(if is_shift { other.is_unsigned } else { is_unsigned });
        let result = match operator {
            "|" => a | b,
            "^" => a ^ b,
            "&" => a & b,
            "+" => a + b,
            "-" => a - b,
            "*" => a.wrapping_mul(b),
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            // A negative count shifts the other way.
            "<<" | ">>" if (operator == "<<") == (b >= 0) => a << b.abs().min(64),
            "<<" | ">>" => a >> b.abs().min(64),
            _ => return Some(Value::truth(compare(operator, a, b))),
        };
        Some(Value { bits: result as u64, is_unsigned })
    }
}

fn compare(operator: &str, a: i128, b: i128) -> bool {
    match operator {
        "||" => a != 0 || b != 0,
        "&&" => a != 0 && b != 0,
        "==" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        _ => a >= b,
    }
}

fn numeral(text: &str) -> Option<Value> {
    let text = text.to_ascii_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let bits = match (digits.strip_prefix("0x"), digits.strip_prefix("0b")) {
        (Some(rest), _) => u64::from_str_radix(rest, 16),
        (_, Some(rest)) => u64::from_str_radix(rest, 2),
        _ => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let bits = bits.ok()?;
    Some(Value { bits, is_unsigned: text.contains('u') || i64::try_from(bits).is_err() })
}

fn character(text: &str) -> Option<Value> {
    let byte = match text.strip_prefix('\'')?.strip_suffix('\'')?.as_bytes() {
        b"\\0" => 0,
        b"\\n" => b'\n',
        b"\\r" => b'\r',
        b"\\t" => b'\t',
        [byte] | [b'\\', byte @ (b'\\' | b'\'' | b'"')] => *byte,
        _ => return None,
    };
    Some(Value { bits: byte.into(), is_unsigned: false })
}

/// `exists` answers `__has_include`.
pub fn holds(text: &[Piece], directive: Span, exists: &dyn Fn(&str) -> bool) -> Result<bool> {
    let mut condition = Condition { rest: text, directive, exists, depth: 0 };
    let value = condition.conditional(true)?;
    if !condition.rest.is_empty() {
        return condition.expected("an operator");
    }
    Ok(value.holds())
}

struct Condition<'a> {
    rest: &'a [Piece],
    directive: Span,
    exists: &'a dyn Fn(&str) -> bool,
    depth: usize,
}

/// A part that is not `live` is skipped by `&&`, `||` or `?`, and may divide by zero.
impl Condition<'_> {
    fn expected<T>(&self, what: &str) -> Result<T> {
        match self.rest.first() {
            Some(next) => fail(next.span, format!("expected {what}, found `{:.40}`", next.text)),
            None => fail(self.directive, format!("expected {what} at the end of this condition")),
        }
    }

    fn accept(&mut self, text: &str) -> bool {
        let found = self.rest.first().is_some_and(|next| next.is(text));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn nested(&mut self, parse: fn(&mut Self, bool) -> Result<Value>, live: bool) -> Result<Value> {
        if self.depth == MAX_NESTING {
            let message = format!("this condition nests beyond the limit of {MAX_NESTING} levels");
            return fail(self.directive, message);
        }
        self.depth += 1;
        let value = parse(self, live);
        self.depth -= 1;
        value
    }

    fn conditional(&mut self, live: bool) -> Result<Value> {
        let test = self.operators_from(0, live)?;
        if !self.accept("?") {
            return Ok(test);
        }
        let then = self.nested(Self::conditional, live && test.holds())?;
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional, live && !test.holds())?;
        let bits = if test.holds() { then.bits } else { otherwise.bits };
        Ok(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    fn operators_from(&mut self, least: usize, live: bool) -> Result<Value> {
        let mut left = self.unary(live)?;
        while let [operator, rest @ ..] = self.rest
            && let Some(level) = LEVELS.iter().position(|level| is_listed(level, &operator.text))
            && level >= least
        {
            self.rest = rest;
            let is_decided = operator.is(if left.holds() { "||" } else { "&&" });
            let right = self.operators_from(level + 1, live && !is_decided)?;
            left = match left.apply(&operator.text, right) {
                Some(value) => value,
                None if live => return fail(operator.span, "this divides by zero"),
                None => left,
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool) -> Result<Value> {
        let Some(sign) = ["+", "-", "~", "!"].into_iter().find(|sign| self.accept(sign)) else {
            return self.primary(live);
        };
        let operand = self.nested(Self::unary, live)?;
        Ok(match sign {
            "-" => Value { bits: operand.bits.wrapping_neg(), ..operand },
            "~" => Value { bits: !operand.bits, ..operand },
            "!" => Value::truth(!operand.holds()),
            _ => operand,
        })
    }

    fn primary(&mut self, live: bool) -> Result<Value> {
        if self.accept("(") {
            let value = self.nested(Self::conditional, live)?;
            return self.expect(")").map(|()| value);
        }
        if self.accept("__has_include") {
            self.expect("(")?;
            let Some(name) = self.rest.first().and_then(Piece::string) else {
                return self.expected("a file name in double quotes");
            };
            self.rest = &self.rest[1..];
            return self.expect(")").map(|()| Value::truth(live && (self.exists)(name)));
        }
        // A name that is no macro is 0, and so is `true`.
        let value = self.rest.first().and_then(|next| match next.is_name() {
            true => Some(Value::truth(false)),
            false => numeral(&next.text).or(character(&next.text)),
        });
        let Some(value) = value else { return self.expected("a number") };
        self.rest = &self.rest[1..];
        Ok(value)
    }
}
