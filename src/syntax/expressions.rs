//! The grammar of expressions and types.

use super::parser::{Parsed, Parser, mismatch};
use super::tokens::{Token, is_name};
use super::tree::{Binder, Expr, ExprKind, Quantifier, Type, TypeKind};
use super::{Diagnostic, Diagnostics};

const COMPARISON: usize = 4;

/// How tightly a binary operator binds.
fn precedence(operator: &str) -> Option<usize> {
    Some(match operator {
        "==>" => 1,
        "||" => 2,
        "&&" => 3,
        "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" => COMPARISON,
        "+" | "-" => 5,
        "*" | "/" | "%" => 6,
        _ => return None,
    })
}

/// Reads a text that is one expression.
pub fn parse_expression(text: &str) -> Result<Expr<'_>, Diagnostics> {
    Parser::run(text, Parser::expression)
}

fn number<'a>(digits: Token<'a>) -> Parsed<ExprKind<'a>> {
    let message = match digits.text.parse() {
        Ok(value) => return Ok(ExprKind::Int(value)),
        Err(_) if digits.text.bytes().all(|c| c.is_ascii_digit()) => {
            "this number exceeds the limit of 128 bits"
        }
        Err(_) => "a number consists of decimal digits only",
    };
    Err(Diagnostic::new(digits.span, message))
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|this| {
            let test = this.binary(0)?;
            if !this.accept("?") {
                return Ok(test);
            }
            let then = this.expression()?;
            this.expect(":")?;
            let otherwise = this.expression()?;
            let span = test.span.to(otherwise.span);
            Ok(Expr { kind: ExprKind::Conditional(Box::new([test, then, otherwise])), span })
        })
    }

    /// What an assignment may store: an expression, or `any in A..B`.
    pub fn value(&mut self) -> Parsed<Expr<'a>> {
        let first = self.peek();
        if ["*", "?"].contains(&first.text) {
            let advice = "write `x := any;` or `x := any in 0..3;` to choose a value";
            return Err(mismatch(first, "an expression").hint(advice));
        }
        // Without the `..`, this asks whether a variable `any` is in a set.
        let lower_bound = self.attempt(|this| {
            let lo = (this.accept("any") && this.accept("in")).then(|| this.expression())?.ok()?;
            this.accept("..").then_some(lo)
        });
        let Some(lo) = lower_bound else { return self.expression() };
        let kind = ExprKind::AnyIn(Box::new([lo, self.expression()?]));
        Ok(Expr { kind, span: self.since(first) })
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn binary(&mut self, floor: usize) -> Parsed<Expr<'a>> {
        let mut left = self.operand()?;
        while let Some(level) = precedence(self.peek().text).filter(|level| *level > floor) {
            let (mut links, mut span) = (Vec::new(), left.span);
            while precedence(self.peek().text) == Some(level) {
                let operator = self.advance();
                if level == COMPARISON && !links.is_empty() {
                    let error = Diagnostic::new(operator.span, "comparisons do not chain");
                    return Err(error.hint("write `a < b && b < c`"));
                }
                let right = self.binary(level)?;
                span = span.to(right.span);
                links.push((operator, right));
            }
            left = Expr { kind: ExprKind::Chain(Box::new(left), links), span };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let (first, second) = (self.peek(), self.ahead(1).text);
        let kind = match first.text {
            "true" | "false" => ExprKind::Bool(self.advance().text == "true"),
            "!" => ExprKind::Not(self.prefixed()?),
            "-" => ExprKind::Negate(self.prefixed()?),
            "(" => {
                self.advance();
                let inner = self.expression()?;
                self.expect(")")?;
                return self.selectors(first, inner.kind);
            }
            "{" => ExprKind::Set(self.list(["{", "}"], Self::expression)?),
            "[" => ExprKind::List(self.list(["[", "]"], Self::expression)?),
            "forall" => self.quantified(Quantifier::Forall)?,
            "exists" => self.quantified(Quantifier::Exists)?,
            "sum" if is_name(second) && self.ahead(2).text == "in" => {
                self.quantified(Quantifier::Sum)?
            }
            "not" if is_name(second) && !["to", "via", "hiding"].contains(&second) => {
                return self.expected("an expression");
            }
            text if is_name(text) => return self.path(),
            text if text.starts_with(|c: char| c.is_ascii_digit()) => number(self.advance())?,
            _ => return self.expected("an expression"),
        };
        Ok(Expr { kind, span: self.since(first) })
    }

    fn prefixed(&mut self) -> Parsed<Box<Expr<'a>>> {
        self.advance();
        self.nested(Self::operand).map(Box::new)
    }

    /// A name or a call, with the indices and fields that follow it.
    pub fn path(&mut self) -> Parsed<Expr<'a>> {
        let name = self.name()?;
        let kind = if self.peek().text == "(" {
            ExprKind::Call(name, self.list(["(", ")"], Self::expression)?)
        } else if self.accept("'") {
            ExprKind::Primed(name)
        } else {
            ExprKind::Name(name)
        };
        self.selectors(name, kind)
    }

    fn selectors(&mut self, first: Token<'a>, kind: ExprKind<'a>) -> Parsed<Expr<'a>> {
        let base = Expr { kind, span: self.since(first) };
        let next = self.peek();
        let kind = match next.text {
            "[" => ExprKind::Index(Box::new(base), Box::new(self.subscript()?)),
            "." if is_name(self.ahead(1).text) => {
                self.advance();
                ExprKind::Dot(Box::new(base), self.advance())
            }
            "'" => {
                let error = Diagnostic::new(next.span, "misplaced prime");
                return Err(error.hint("write `x'`, `a'[i]` or `s'.field`"));
            }
            _ => return Ok(base),
        };
        self.nested(|this| this.selectors(first, kind))
    }

    /// `[e]`.
    pub fn subscript(&mut self) -> Parsed<Expr<'a>> {
        self.expect("[")?;
        let index = self.expression()?;
        self.expect("]")?;
        Ok(index)
    }

    fn quantified(&mut self, quantifier: Quantifier) -> Parsed<ExprKind<'a>> {
        self.advance();
        let binder = self.binder()?;
        self.expect(":")?;
        Ok(ExprKind::Quantified(quantifier, Box::new(binder), Box::new(self.expression()?)))
    }

    pub fn binder(&mut self) -> Parsed<Binder<'a>> {
        let name = self.name()?;
        self.expect("in")?;
        let first = self.peek();
        let lo = self.expression()?;
        let kind = match lo.kind {
            ExprKind::Name(ty) if self.peek().text != ".." => TypeKind::Named(ty),
            _ => {
                self.expect("..")?;
                TypeKind::Range(lo, self.expression()?)
            }
        };
        Ok(Binder { name, values: Type { kind, span: self.since(first) } })
    }

    pub fn ty(&mut self) -> Parsed<Type<'a>> {
        let first = self.peek();
        let kind = match (first.text, self.ahead(1).text) {
            ("set", "<") => {
                let is_of_integers = ["set", "<", "int"].iter().all(|text| self.accept(text));
                if !is_of_integers || self.close_angle().is_err() {
                    return Err(Diagnostic::new(first.span, "the only type of sets is `set<int>`"));
                }
                TypeKind::Set
            }
            ("queue", "<") => self.nested(Self::queue_type)?,
            _ => self.range_or_name()?,
        };
        Ok(Type { kind, span: self.since(first) })
    }

    fn queue_type(&mut self) -> Parsed<TypeKind<'a>> {
        self.advance();
        self.advance();
        let item = self.ty()?;
        self.expect(",").map_err(|error| error.hint("write `queue<bool, 2>`"))?;
        let capacity = self.binary(COMPARISON)?;
        self.close_angle()?;
        Ok(TypeKind::Queue(Box::new(item), capacity))
    }

    fn range_or_name(&mut self) -> Parsed<TypeKind<'a>> {
        let lo = self.expression()?;
        if self.accept("..") {
            return Ok(TypeKind::Range(lo, self.expression()?));
        }
        match lo.kind {
            ExprKind::Name(name) if name.span == lo.span => Ok(TypeKind::Named(name)),
            _ => Err(Diagnostic::new(lo.span, "this is not a type").hint(
                "write `bool`, `int`, `LO..HI`, `set<int>`, `queue<T, K>` or a declared type; \
                 an array is `var a[3]: bool;`",
            )),
        }
    }
}
