//! The grammar of statements.

use super::parser::{Parsed, Parser, mismatch};
use super::tokens::is_name;
use super::tree::{Branch, Choose, Expr, Stmt, StmtKind, Thread};
use super::{Diagnostic, habits};

const KEYWORDS: [&str; 20] = [
    "skip", "assert", "for", "if", "while", "await", "wait", "atomic", "par", "cjump", "jump",
    "var", "loop", "choose", "region", "send", "recv", "break", "continue", "return",
];

/// After a name, these make an assignment, or an attempt at one that gets advice.
const AFTER_A_PLACE: [&str; 11] = [":=", "[", ",", "=", "'", ".", "++", "+=", "-=", "*=", "-"];

impl<'a> Parser<'a> {
    pub fn block(&mut self) -> Parsed<Stmt<'a>> {
        let first = self.peek();
        let statements = self.braces(Self::statement)?;
        Ok(Stmt { kind: Box::new(StmtKind::Block(statements)), span: self.since(first) })
    }

    /// An expression and a semicolon.
    pub fn closed(&mut self) -> Parsed<Expr<'a>> {
        let expr = self.expression()?;
        self.expect(";")?;
        Ok(expr)
    }

    fn statement(&mut self) -> Parsed<Stmt<'a>> {
        let first = self.peek();
        let kind = self.nested(|this| {
            if this.starts_with_keyword() {
                this.keyword_statement()
            } else {
                this.other_statement()
            }
        })?;
        Ok(Stmt { kind: Box::new(kind), span: self.since(first) })
    }

    /// Whether the first word is a keyword here, as opposed to a variable or a proc of that name.
    fn starts_with_keyword(&self) -> bool {
        let (first, second) = (self.peek().text, self.ahead(1).text);
        match first {
            "loop" | "choose" => second == "{",
            "region" | "send" | "recv" => is_name(second),
            "break" | "continue" => second == ";",
            "hint" | "return" => match second {
                "(" => !self.procs.contains(first) || !self.is_call(),
                "[" => first == "return" && !self.values.contains(first),
                _ => ![":=", ",", "=", "."].contains(&second),
            },
            _ => KEYWORDS.contains(&first),
        }
    }

    /// Whether the parenthesis after the first word closes just before a semicolon.
    fn is_call(&self) -> bool {
        let mut open = 0;
        for distance in 1.. {
            match self.ahead(distance).text {
                "(" => open += 1,
                ")" if open == 1 => return self.ahead(distance + 1).text == ";",
                ")" => open -= 1,
                "" | ";" => break,
                _ => {}
            }
        }
        false
    }

    fn keyword_statement(&mut self) -> Parsed<StmtKind<'a>> {
        Ok(match self.advance().text {
            "skip" => self.ended(StmtKind::Skip)?,
            "break" => self.ended(StmtKind::Break)?,
            "continue" => self.ended(StmtKind::Continue)?,
            "return" if self.accept(";") => StmtKind::Return(None),
            "return" => {
                let value = self.value()?;
                self.ended(StmtKind::Return(Some(value)))?
            }
            "assert" => StmtKind::Assert(self.closed()?),
            "hint" => StmtKind::Hint(self.closed()?),
            "var" => StmtKind::Local(self.variables()?),
            "region" => StmtKind::Region(self.name()?, self.block()?),
            "for" if self.peek().text == "(" => {
                return Err(mismatch(self.peek(), "a name").hint("write `for i in 0..N - 1 { }`"));
            }
            "for" => StmtKind::For(self.binder()?, self.block()?),
            "if" => StmtKind::If(
                self.expression()?,
                self.block()?,
                self.after("else", Self::otherwise)?,
            ),
            "while" => StmtKind::While(
                Some(self.expression()?),
                self.block()?,
                self.after("then", Self::block)?,
            ),
            "loop" => StmtKind::While(None, self.block()?, None),
            "await" => {
                let test = self.expression()?;
                if self.peek().text == ";" {
                    return Err(mismatch(self.peek(), "`{`").hint("write `wait C;`"));
                }
                StmtKind::Await(Some(test), Some(self.block()?))
            }
            "wait" => StmtKind::Await(Some(self.closed()?), None),
            "atomic" if self.accept("choose") => self.choose(true)?,
            "atomic" => StmtKind::Await(None, Some(self.block()?)),
            "choose" => self.choose(false)?,
            "par" => StmtKind::Par(self.braces(Self::thread)?),
            "jump" => {
                let label = self.name()?;
                self.ended(StmtKind::Jump(None, label, None))?
            }
            "cjump" => {
                let test = self.expression()?;
                self.expect("to")?;
                StmtKind::Jump(Some(test), self.name()?, self.after("else", Self::block)?)
            }
            word => {
                let queue = self.path()?;
                self.expect(",").map_err(|error| error.hint(format!("write `{word} q, x;`")))?;
                let kind = match word {
                    "send" => StmtKind::Send(queue, self.value()?),
                    _ => StmtKind::Receive(queue, self.path()?),
                };
                self.ended(kind)?
            }
        })
    }

    fn ended(&mut self, kind: StmtKind<'a>) -> Parsed<StmtKind<'a>> {
        self.expect(";")?;
        Ok(kind)
    }

    fn other_statement(&mut self) -> Parsed<StmtKind<'a>> {
        let (first, second) = (self.peek(), self.ahead(1));
        if first.text == "{" {
            return self.braces(Self::statement).map(StmtKind::Block);
        }
        if is_name(first.text) && second.text == "(" {
            let call = StmtKind::Call(self.advance(), self.list(["(", ")"], Self::expression)?);
            return self.ended(call);
        }
        if is_name(first.text) && AFTER_A_PLACE.contains(&second.text) {
            return self.assignment();
        }
        let error = mismatch(first, "a statement");
        Err(match habits::opening_word(first.text) {
            Some(advice) => error.hint(advice),
            None if !is_name(first.text) => error,
            None if second.text == ":" => {
                error.hint(format!("to name a place, write `region {} {{ ... }}`", first.text))
            }
            None if ["!", "?"].contains(&second.text) => {
                error.hint(format!("write `send {0}, e;` or `recv {0}, x;`", first.text))
            }
            None => error.hint("write `x := e;` or `p();`").suggest(first.text, KEYWORDS),
        })
    }

    fn otherwise(&mut self) -> Parsed<Stmt<'a>> {
        if self.peek().text == "if" { self.statement() } else { self.block() }
    }

    fn assignment(&mut self) -> Parsed<StmtKind<'a>> {
        let places = self.commas(Self::path)?;
        if self.text[self.peek().span.start..].starts_with("--") {
            return Err(mismatch(self.peek(), "`:=`").hint("write `x := x - 1;`"));
        }
        let operator = self.expect(":=")?;
        let values = self.commas(Self::value)?;
        self.expect(";")?;
        if places.len() != values.len() {
            let (left, right) = (places.len(), values.len());
            let message = format!("the left side has {left} parts and the right side {right}");
            return Err(Diagnostic::new(operator.span, message).hint("write `x, y := 1, 2;`"));
        }
        Ok(StmtKind::Assign(places, values))
    }

    fn choose(&mut self, atomic: bool) -> Parsed<StmtKind<'a>> {
        let branches = self.braces(Self::branch)?;
        let before_last = branches.iter().rev().skip(1);
        if let Some(early) = before_last.into_iter().find(|branch| branch.test.is_none()) {
            return Err(Diagnostic::new(early.heading, "`else` must be the last branch"));
        }
        Ok(StmtKind::Choose(Choose { atomic, branches }))
    }

    fn branch(&mut self) -> Parsed<Branch<'a>> {
        let first = self.peek();
        let test = self.after("when", Self::expression)?;
        if test.is_none() && !self.accept("else") {
            let advice = "write `choose { when C { } when D { } else { } }`";
            return Err(mismatch(first, "`when` or `else`").hint(advice));
        }
        Ok(Branch { heading: self.since(first), test, body: self.block()? })
    }

    fn thread(&mut self) -> Parsed<Thread<'a>> {
        if !self.accept("thread") {
            let advice = "write `thread { }` or `thread for i in 0..1 { }`";
            return Err(mismatch(self.peek(), "`thread`").hint(advice));
        }
        let name = is_name(self.peek().text).then(|| self.advance());
        Ok(Thread { name, binder: self.after("for", Self::binder)?, body: self.block()? })
    }
}
