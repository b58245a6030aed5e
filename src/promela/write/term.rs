//! `.rg` expressions as text. Promela has numbers only, so terms turn into Booleans and back.

use std::fmt;

use crate::promela::range::Range;
use crate::promela::tree::Op;

/// How tightly the outermost operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Conditional,
    Or,
    And,
    Comparison,
    /// Any bit operator. Few readers know how these bind, so they stand in parentheses.
    Bits,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone)]
pub struct Term {
    text: String,
    level: Level,
    /// A plainer way to write its negation than `!(...)`.
    opposite: Option<(String, Level)>,
    pub is_boolean: bool,
    /// Its values, with 0 and 1 for `false` and `true`.
    pub range: Range,
    /// Whether another process can change its value.
    pub is_shared: bool,
    /// Whether evaluating it may be a fault.
    pub is_partial: bool,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Term {
    /// A name, a call or a path.
    pub fn atom(text: impl Into<String>, range: Range) -> Term {
        let (text, level) = (text.into(), Level::Atom);
        Term {
            text,
            level,
            opposite: None,
            is_boolean: false,
            range,
            is_shared: false,
            is_partial: false,
        }
    }

    pub fn flag(text: impl Into<String>) -> Term {
        Term::atom(text, Range::TRUTH).typed(true)
    }

    pub fn number(value: impl Into<i128>) -> Term {
        let value = value.into();
        let level = if value < 0 { Level::Prefix } else { Level::Atom };
        Term { level, ..Term::atom(value.to_string(), Range::only(value)) }
    }

    pub fn truth(value: bool) -> Term {
        Term::atom(value.to_string(), Range::only(value)).typed(true)
    }

    pub fn call(name: &str, arguments: &[&Term], range: Range) -> Term {
        let texts: Vec<&str> = arguments.iter().map(|argument| &*argument.text).collect();
        Term::compound(format!("{name}({})", texts.join(", ")), Level::Atom, range, arguments)
    }

    pub fn typed(self, is_boolean: bool) -> Term {
        Term { is_boolean, ..self }
    }

    pub fn shared(self, is_shared: bool) -> Term {
        Term { is_shared: self.is_shared || is_shared, ..self }
    }

    pub fn partial(self, is_partial: bool) -> Term {
        Term { is_partial: self.is_partial || is_partial, ..self }
    }

    pub fn within(self, range: Range) -> Term {
        Term { range, ..self }
    }

    /// The value of a numeral, `true` or `false`.
    pub fn literal(&self) -> Option<i64> {
        self.text.parse().ok().or(self.text.parse::<bool>().ok().map(i64::from))
    }

    pub fn is(&self, value: bool) -> bool {
        self.literal() == Some(value.into())
    }

    pub fn length(&self) -> usize {
        self.text.len()
    }

    pub fn is_same(&self, other: &Term) -> bool {
        self.text == other.text
    }

    /// `true` or `false` if the ranges decide, and there is no fault to lose.
    pub fn decided(self) -> Term {
        let value = self.range.value().filter(|_| !self.is_partial);
        value.map_or(self, |value| Term::truth(value != 0))
    }

    /// A test that holds, unless evaluating the term is a fault.
    pub fn is_defined(&self) -> Term {
        if self.is_partial { self.equals(self) } else { Term::truth(true) }
    }

    fn at_least(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    fn compound(text: String, level: Level, range: Range, parts: &[&Term]) -> Term {
        let is_shared = parts.iter().any(|part| part.is_shared);
        let is_partial = parts.iter().any(|part| part.is_partial);
        Term { level, is_shared, is_partial, ..Term::atom(text, range) }
    }

    pub fn boolean(&self) -> Term {
        match self.literal() {
            _ if self.is_boolean => self.clone(),
            Some(value) => Term::truth(value != 0),
            None => self.compare(Op::Ne, &Term::number(0)),
        }
    }

    pub fn integer(&self) -> Term {
        match self.literal() {
            _ if !self.is_boolean => self.clone(),
            Some(value) => Term::number(value),
            None => self.choose(&Term::number(1), &Term::number(0)),
        }
    }

    pub fn not(&self) -> Term {
        let test = self.boolean();
        if let Some(value) = test.literal() {
            return Term::truth(value == 0);
        }
        let plain = (format!("!{}", test.at_least(Level::Prefix)), Level::Prefix);
        let (text, level) = test.opposite.unwrap_or(plain);
        let (opposite, range) = (Some((test.text, test.level)), test.range.not());
        Term { text, level, opposite, range, ..test }
    }

    pub fn negated(&self) -> Term {
        let operand = self.integer();
        let text = format!("-{}", operand.at_least(Level::Atom));
        Term::compound(text, Level::Prefix, operand.range.negated(), &[self])
    }

    /// With the meaning of `.rg`, which for `/` and `%` is that of C only if no operand is
    /// negative.
    pub fn arithmetic(&self, op: Op, other: &Term) -> Term {
        let (symbol, level, tighter) = match op {
            Op::Add => ("+", Level::Sum, Level::Product),
            Op::Sub => ("-", Level::Sum, Level::Product),
            Op::Mul => ("*", Level::Product, Level::Prefix),
            Op::Div => ("/", Level::Product, Level::Prefix),
            Op::BitAnd => ("&", Level::Bits, Level::Prefix),
            Op::BitOr => ("|", Level::Bits, Level::Prefix),
            Op::BitXor => ("^", Level::Bits, Level::Prefix),
            Op::ShiftLeft => ("<<", Level::Bits, Level::Prefix),
            Op::ShiftRight => (">>", Level::Bits, Level::Prefix),
            _ => ("%", Level::Product, Level::Prefix),
        };
        let (left, right) = (self.integer(), other.integer());
        let first = left.at_least(if level == Level::Bits { tighter } else { level });
        let text = format!("{first} {symbol} {}", right.at_least(tighter));
        Term::compound(text, level, left.range.apply(op, right.range), &[self, other])
            .partial(matches!(op, Op::Div | Op::Rem) && right.range.contains(0))
    }

    pub fn plus(&self, amount: i64) -> Term {
        match self.literal() {
            Some(value) => Term::number(value + amount),
            None if amount == 0 => self.integer(),
            None if amount < 0 => self.arithmetic(Op::Sub, &Term::number(-amount)),
            None => self.arithmetic(Op::Add, &Term::number(amount)),
        }
    }

    pub fn compare(&self, op: Op, other: &Term) -> Term {
        let (left, right) = match (op, self.is_boolean, other.is_boolean, other.literal()) {
            (Op::Eq | Op::Ne, true, _, Some(value @ (0 | 1))) => {
                return if (op == Op::Eq) == (value == 1) { self.clone() } else { self.not() };
            }
            (Op::Eq | Op::Ne, true, true, _) => (self.clone(), other.clone()),
            _ => (self.integer(), other.integer()),
        };
        let text = |op: Op| {
            let symbols =
                [(Op::Eq, "=="), (Op::Ne, "!="), (Op::Lt, "<"), (Op::Le, "<="), (Op::Gt, ">")];
            let symbol = symbols.iter().find(|it| it.0 == op).map_or(">=", |it| it.1);
            format!("{} {symbol} {}", left.at_least(Level::Sum), right.at_least(Level::Sum))
        };
        let range = left.range.apply(op, right.range);
        Term {
            opposite: op.opposite().map(|opposite| (text(opposite), Level::Comparison)),
            ..Term::compound(text(op), Level::Comparison, range, &[self, other]).typed(true)
        }
    }

    pub fn equals(&self, other: &Term) -> Term {
        self.compare(Op::Eq, other)
    }

    /// Whether it is from `first` to `last`, without the halves that its range decides.
    pub fn is_between(&self, first: i64, last: i64) -> Term {
        if first == last {
            return self.equals(&Term::number(first)).decided();
        }
        let halves = [(Op::Ge, first), (Op::Le, last)];
        Term::all(halves.map(|(op, end)| self.compare(op, &Term::number(end)).decided()))
    }

    pub fn all(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::joined(Op::And, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::joined(Op::Or, parts)
    }

    pub fn and(&self, other: &Term) -> Term {
        Term::all([self.clone(), other.clone()])
    }

    /// Leaves out what is never evaluated or decides nothing. What may fault stays.
    fn joined(op: Op, parts: impl IntoIterator<Item = Term>) -> Term {
        let (neutral, symbol, level) =
            if op == Op::And { (true, " && ", Level::And) } else { (false, " || ", Level::Or) };
        let mut kept: Vec<Term> = Vec::new();
        for part in parts.into_iter().map(|part| part.boolean()) {
            let is_new = !part.is(neutral) && !kept.iter().any(|other| other.is_same(&part));
            if is_new && !kept.last().is_some_and(|last| last.is(!neutral)) {
                kept.push(part);
            }
        }
        if kept.len() < 2 {
            return kept.pop().unwrap_or(Term::truth(neutral));
        }
        let texts: Vec<String> = kept.iter().map(|part| part.at_least(level)).collect();
        let range = kept.iter().fold(Range::only(neutral), |range, it| range.apply(op, it.range));
        Term::compound(texts.join(symbol), level, range, &kept.iter().collect::<Vec<_>>())
            .typed(true)
    }

    /// `self ? then : otherwise`.
    pub fn choose(&self, then: &Term, otherwise: &Term) -> Term {
        let (test, is_boolean) = (self.boolean(), then.is_boolean && otherwise.is_boolean);
        let [then, otherwise] =
            [then, otherwise].map(|it| if is_boolean { it.clone() } else { it.integer() });
        let range = match (test.literal(), test.range.value()) {
            (Some(value), _) => return if value == 0 { otherwise } else { then },
            (_, Some(value)) => [&otherwise, &then][value as usize].range,
            _ => then.range.join(otherwise.range),
        };
        let text =
            format!("{} ? {} : {otherwise}", test.at_least(Level::Or), then.at_least(Level::Or));
        Term::compound(text, Level::Conditional, range, &[&test, &then, &otherwise])
            .typed(is_boolean)
    }

    /// The value of the first case whose test holds.
    pub fn cases(cases: Vec<(Term, Term)>, otherwise: Term) -> Term {
        cases.iter().rev().fold(otherwise, |rest, (test, value)| test.choose(value, &rest))
    }
}
