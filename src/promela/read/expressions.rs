//! Expressions, formulas, and the arguments of messages.

use super::tokens::Token;
use super::{Meaning, Parser, fail};
use crate::promela::Result;
use crate::promela::tree::{
    Direction, Expr, Field, Op, Owner, Place, Probe, ProctypeId, Receive, Remote, Scalar, Temporal,
    Type, VariableId,
};
use crate::syntax::{Diagnostic, Span};

/// How many operators may be applied one on another, as in `a + b + c`.
const MAX_CHAIN: usize = 1000;

#[derive(Clone, Copy)]
enum Infix {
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

impl Infix {
    fn apply(self, left: Expr, right: Expr) -> Expr {
        match self {
            Infix::Plain(op) => Expr::binary(op, left, right),
            Infix::Implies => Expr::binary(Op::Or, left.negation(), right),
            Infix::Equivalent => Expr::binary(Op::Eq, left.negation(), right.negation()),
            Infix::Temporal(operator) => Expr::Temporal(operator, vec![left, right]),
        }
    }
}

/// The numeral 2147483648, as Spin reads it. It writes that into C as a `long`.
const LONG: Expr = Expr::Number(i32::MIN as i64);

fn is_long(expr: &Expr) -> bool {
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

impl Parser {
    pub fn expression(&mut self) -> Result<Expr> {
        self.operators_from(0)
    }

    fn spells(&self, texts: &[&str]) -> bool {
        texts.iter().enumerate().all(|(distance, text)| self.ahead(distance).is(text))
    }

    /// The next operator: how many tokens it has, and its level.
    fn infix(&self) -> Option<(usize, u8, Infix)> {
        let connective = CONNECTIVES.iter().find(|it| self.in_formula && self.spells(it.0));
        if let Some((texts, level, infix)) = connective {
            return Some((texts.len(), *level, *infix));
        }
        let (_, level, op) = OPERATORS.iter().find(|(text, ..)| self.sees(text))?;
        // Only a minus can also start the next statement.
        (*op != Op::Sub || self.continues_with("-")).then_some((1, *level, Infix::Plain(*op)))
    }

    pub fn sees_operator(&self) -> bool {
        self.infix().is_some()
    }

    fn operators_from(&mut self, least: u8) -> Result<Expr> {
        let mut left = self.unary()?;
        for _ in 0..MAX_CHAIN {
            let Some((length, level, infix)) = self.infix().filter(|it| it.1 >= least) else {
                return Ok(left);
            };
            let span = self.peek().span;
            (0..length).for_each(|_| drop(self.advance()));
            let right = self.operators_from(level + 1)?;
            left = match infix {
                Infix::Plain(op) if is_long(&left) || is_long(&right) => {
                    long_comparison(op, left, right, span)?
                }
                _ => infix.apply(left, right),
            };
        }
        fail(self.peek().span, format!("this exceeds the limit of {MAX_CHAIN} operators in a row"))
    }

    fn unary(&mut self) -> Result<Expr> {
        let first = self.peek().clone();
        let operand = |this: &mut Self, length: usize| {
            (0..length).for_each(|_| drop(this.advance()));
            this.nested(Self::unary)
        };
        let modality = MODALITIES.iter().find(|it| self.in_formula && self.spells(it.0));
        let expr = match (&*first.text, modality) {
            (_, Some((texts, operator))) => {
                Expr::Temporal(*operator, vec![operand(self, texts.len())?])
            }
            ("!", _) => operand(self, 1)?.negation(),
            ("!!", _) => operand(self, 1)?.negation().negation(),
            ("-", _) => Expr::Negate(Box::new(operand(self, 1)?)),
            ("~", _) => Expr::Complement(Box::new(operand(self, 1)?)),
            _ => self.primary()?,
        };
        Ok(self.named_after_macro(expr, &first))
    }

    /// Gives a constant that is just what a macro expands to the name of that macro.
    fn named_after_macro(&mut self, expr: Expr, first: &Token) -> Expr {
        let opened = first.from_macro.as_ref().filter(|it| it.opens);
        let closed = self.previous.from_macro.as_ref().filter(|it| it.closes);
        let Some((found, _)) = opened.zip(closed).filter(|(a, b)| a.name == b.name) else {
            return expr;
        };
        let Some(value) = expr.value().filter(|_| !is_long(&expr)) else { return expr };
        let known = self.spec.constants.entry(found.name.clone()).or_insert((value, found.span));
        if known.0 == value { Expr::Constant(found.name.clone(), value) } else { expr }
    }

    fn primary(&mut self) -> Result<Expr> {
        let token = self.peek().clone();
        let single = match &*token.text {
            "(" => return self.parenthesised(Self::conditional),
            "len" | "empty" | "nempty" | "full" | "nfull" => return self.channel_test(),
            "run" => {
                return fail(token.span, "`run` is not supported inside a larger expression");
            }
            "true" | "skip" => Expr::Number(1),
            "false" => Expr::Number(0),
            "timeout" | "_pid" if self.body.is_none() => {
                return fail(
                    token.span,
                    format!("`{}` is not supported outside a process", token.text),
                );
            }
            "timeout" => Expr::Timeout,
            "_pid" => Expr::Pid,
            "_nr_pr" if self.starting.is_some() => Expr::Number(0),
            "_nr_pr" => Expr::ProcessCount,
            _ => match (token.number, self.meaning(&token.text)) {
                (Some(number), _) => Expr::Number(number),
                (_, Some(Meaning::Constant(value))) => self.mtype_name(&token, *value),
                (_, Some(&Meaning::Proctype(proctype))) => return self.remote(proctype),
                _ if self.sees_name() => return self.read_or_poll(),
                _ => return self.expected("an expression"),
            },
        };
        self.advance();
        Ok(single)
    }

    fn mtype_name(&self, name: &Token, value: i64) -> Expr {
        // A macro that came before may have had the name.
        match self.spec.constants.get(&name.text) {
            Some((known, _)) if *known == value => Expr::Constant(name.text.clone(), value),
            _ => Expr::Number(value),
        }
    }

    /// `a` or `c -> a : b`, inside parentheses.
    fn conditional(&mut self) -> Result<Expr> {
        let test = self.expression()?;
        if !self.accept("->") {
            return Ok(test);
        }
        let then = self.expression()?;
        self.expect(":")?;
        Ok(Expr::Conditional(Box::new([test, then, self.expression()?])))
    }

    fn channel_test(&mut self) -> Result<Expr> {
        let keyword = self.advance();
        let channel = Box::new(self.parenthesised(Self::channel)?);
        if !keyword.is("nfull") {
            self.probe(Direction::Receive, &channel);
        }
        if !keyword.is("nempty") {
            self.probe(Direction::Send, &channel);
        }
        Ok(match &*keyword.text {
            "empty" => Expr::binary(Op::Eq, Expr::Length(channel), Expr::Number(0)),
            "nempty" => Expr::binary(Op::Gt, Expr::Length(channel), Expr::Number(0)),
            "full" => Expr::Full(channel),
            "nfull" => Expr::Full(channel).negation(),
            _ => Expr::Length(channel),
        })
    }

    fn probe(&mut self, end: Direction, channel: &Expr) {
        if let Some(body) = &mut self.body {
            body.probes.push(Probe { end, channel: channel.clone(), is_statement: false });
        }
    }

    pub fn channel(&mut self) -> Result<Expr> {
        let first = self.peek().span;
        let place = self.scalar_place()?;
        match self.spec.scalar(&place) {
            Scalar::Chan if self.is_unstarted(&place) => fail(
                self.since(first),
                "Spin computes this start value before it makes the channel",
            ),
            Scalar::Chan => Ok(Expr::Read(place)),
            _ => fail(self.since(first), "this is not a channel"),
        }
    }

    fn read_or_poll(&mut self) -> Result<Expr> {
        let (first, place) = (self.peek().span, self.scalar_place()?);
        if self.is_unstarted(&place) {
            return self.unstarted(&place, self.since(first));
        }
        let polls = (self.sees("?") || self.sees("??")) && self.ahead(1).is("[");
        if !polls || self.spec.scalar(&place) != Scalar::Chan {
            return Ok(Expr::Read(place));
        }
        let anywhere = self.advance().is("??");
        let mut fields = self.enclosed(["[", "]"], Self::fields)?;
        for field in fields.iter_mut().filter(|field| matches!(field, Field::Store(_))) {
            *field = Field::Ignore;
        }
        let channel = Expr::Read(place);
        self.probe(Direction::Receive, &channel);
        Ok(Expr::Poll(Box::new(Receive { channel, fields, anywhere, keeps: true })))
    }

    fn remote(&mut self, proctype: ProctypeId) -> Result<Expr> {
        let span = self.advance().span;
        if self.starting.is_some() {
            return fail(span, "a remote reference is not supported in a global's start value");
        }
        let pid = if self.sees("[") { Some(Box::new(self.index()?)) } else { None };
        let remote = Remote { proctype, pid };
        if self.accept("@") {
            return Ok(Expr::At(remote, self.name()?.text));
        }
        if !self.accept(":") {
            return self.expected("`@` and a label, or `:` and a variable");
        }
        let name = self.name()?;
        let mut locals = self.spec.owned_by(Owner::Local(proctype));
        let Some(variable) = locals.find(|id| self.spec[*id].name == name.text) else {
            return fail(name.span, format!("the proctype has no variable `{}`", name.text));
        };
        drop(locals);
        let place = self.place_from(variable)?;
        Ok(Expr::Remote(remote, self.no_record(place, &name)?))
    }

    fn index(&mut self) -> Result<Expr> {
        self.enclosed(["[", "]"], Self::expression)
    }

    pub fn scalar_place(&mut self) -> Result<Place> {
        let name = self.peek().clone();
        let place = self.place()?;
        self.no_record(place, &name)
    }

    fn no_record(&self, place: Place, name: &Token) -> Result<Place> {
        match self.spec[place.leaf()].ty {
            Type::Scalar(_) => Ok(place),
            Type::Record(_) => fail(self.since(name.span), "this is a record; name a field of it"),
        }
    }

    pub fn place(&mut self) -> Result<Place> {
        let variable = self.variable_name()?;
        self.place_from(variable)
    }

    pub fn variable_name(&mut self) -> Result<VariableId> {
        let name = self.name()?;
        match self.meaning(&name.text) {
            Some(Meaning::Variable(variable)) => Ok(*variable),
            _ => Err(self.undeclared(&name, "variable")),
        }
    }

    fn place_from(&mut self, variable: VariableId) -> Result<Place> {
        let place = self.path_from(variable)?;
        match place.0.iter().find(|(id, index)| self.spec[*id].length.is_some() && index.is_none())
        {
            Some((array, _)) => fail(
                self.previous.span,
                format!("the array `{}` needs an index", self.spec[*array].name),
            ),
            None => Ok(place),
        }
    }

    /// The indices and fields after a variable. An array may be left without its index.
    pub fn path_from(&mut self, mut variable: VariableId) -> Result<Place> {
        let mut place = Place(Vec::new());
        loop {
            let (name, is_indexed) =
                (self.previous.clone(), self.sees("[") && !self.ahead(1).is("]"));
            let mut index = if is_indexed { Some(self.index()?) } else { None };
            // Spin takes `x[0]` for `x`.
            if self.spec[variable].length.is_none()
                && index.take().is_some_and(|it| it.value() != Some(0))
            {
                return fail(name.span, format!("`{}` is not an array", name.text));
            }
            place.0.push((variable, index));
            let (Type::Record(record), true) = (self.spec[variable].ty, self.sees(".")) else {
                return Ok(place);
            };
            self.advance();
            let name = self.field_name()?;
            let record = &self.spec.records[record];
            match record.fields.iter().find(|field| self.spec[**field].name == name.text) {
                Some(field) => variable = *field,
                None => {
                    return fail(
                        name.span,
                        format!("`{}` has no field `{}`", record.name, name.text),
                    );
                }
            }
        }
    }

    /// An argument of a send or of `run`. A record stands for all of its cells.
    pub fn argument(&mut self) -> Result<Vec<Expr>> {
        let is_record = |id: &VariableId| matches!(self.spec[*id].ty, Type::Record(_));
        if matches!(self.meaning(&self.peek().text), Some(Meaning::Variable(id)) if is_record(id)) {
            let is_whole = self.looking_ahead(|this| {
                this.place()
                    .is_ok_and(|place| matches!(this.spec[place.leaf()].ty, Type::Record(_)))
            });
            if is_whole {
                let place = self.place()?;
                return Ok(self.spec.parts(place).into_iter().map(Expr::Read).collect());
            }
        }
        Ok(vec![self.expression()?])
    }

    /// `a, b, c`, which may also be written `a(b, c)`.
    pub fn values(&mut self) -> Result<Vec<Expr>> {
        let mut values = self.commas(Self::argument)?.concat();
        if self.continues_with("(") {
            values.extend(self.parenthesised(|this| this.commas(Self::argument))?.concat());
        }
        Ok(values)
    }

    /// The arguments of a receive.
    pub fn fields(&mut self) -> Result<Vec<Field>> {
        let mut fields = self.commas(Self::field)?.concat();
        if self.continues_with("(") {
            fields.extend(self.parenthesised(Self::fields)?);
        }
        Ok(fields)
    }

    fn field(&mut self) -> Result<Vec<Field>> {
        if self.sees("(") {
            return self.parenthesised(Self::fields);
        }
        if self.accept("_") {
            return Ok(vec![Field::Ignore]);
        }
        if self.accept("eval") {
            return Ok(self.parenthesised(Self::argument)?.into_iter().map(Field::Match).collect());
        }
        if let Some(Meaning::Variable(_)) = self.meaning(&self.peek().text) {
            let place = self.place()?;
            return Ok(self.spec.parts(place).into_iter().map(Field::Store).collect());
        }
        let first = self.peek().span;
        match self.unary()? {
            constant if constant.is_constant() => Ok(vec![Field::Match(constant)]),
            _ => fail(self.since(first), "expected a variable, a constant or `eval(...)`"),
        }
    }
}
