//! Statements. An `inline` is expanded here, just as Spin expands it.

use rustc_hash::FxHashMap;

use super::tokens::Token;
use super::{Body, Inline, MAX_EXPANDED, Meaning, Parser, fail};
use crate::promela::Result;
use crate::promela::tree::{
    Action, Atomicity, Direction, Expr, Label, Op, Place, Receive, Scalar, Stmt, StmtKind,
};

impl Parser {
    pub fn body(&mut self) -> &mut Body {
        self.body.as_mut().expect("statements stand in a proctype")
    }

    fn ends_sequence(&self) -> bool {
        ["}", "::", "fi", "od", ""].iter().any(|text| self.sees(text))
    }

    pub fn sequence(&mut self) -> Result<Vec<Stmt>> {
        let mut statements = Vec::new();
        while self.accept(";") {}
        loop {
            statements.extend(self.nested(Self::step)?);
            let mut separated = self.peek().starts_line || self.previous.is("}");
            separated |= self.previous.is("else");
            while self.accept(";") || self.accept("->") {
                separated = true;
            }
            if self.ends_sequence() {
                break;
            }
            if !separated {
                return self.expected("`;`");
            }
        }
        if statements.is_empty() {
            statements.push(Stmt::action(Action::Skip, self.previous.span));
        }
        Ok(statements)
    }

    /// A declaration, or a statement with its labels.
    fn step(&mut self) -> Result<Vec<Stmt>> {
        if self.sees_declaration() {
            return self.locals();
        }
        if self.sees("xr") || self.sees("xs") {
            let first = self.advance();
            let direction = if first.is("xr") { Direction::Receive } else { Direction::Send };
            for channel in self.commas(Self::channel)? {
                let span = self.since(first.span);
                self.body().exclusive.push((direction, channel, span));
            }
            return Ok(Vec::new());
        }
        self.body().has_begun = true;
        let mut labels = Vec::new();
        while self.sees_label() {
            labels.push(self.label()?);
            self.advance();
        }
        let mut statements = match labels.last() {
            Some(last) if self.ends_sequence() || self.sees(";") => {
                vec![Stmt::action(Action::Skip, last.span)]
            }
            _ if self.sees("select") => self.select(!labels.is_empty())?,
            _ => self.statement()?,
        };
        // The label of a `for` belongs to its loop, after the first assignment.
        statements.last_mut().expect("a statement is never nothing").labels = labels;
        Ok(statements)
    }

    fn sees_label(&self) -> bool {
        let is_remote = matches!(self.meaning(&self.peek().text), Some(Meaning::Proctype(_)));
        self.sees_name() && self.ahead(1).is(":") && !is_remote
    }

    fn label(&mut self) -> Result<Label> {
        let name = self.name()?;
        Ok(Label { name: name.text, blocks: self.body().blocks.clone(), span: name.span })
    }

    fn statement(&mut self) -> Result<Vec<Stmt>> {
        let first = self.peek().clone();
        let kind = match &*first.text {
            "for" => return self.for_loop(),
            "if" => StmtKind::If(self.options("fi")?),
            "do" => StmtKind::Do(self.options("od")?),
            "{" => StmtKind::Block(Atomicity::None, self.block()?),
            "atomic" => {
                self.advance();
                StmtKind::Block(Atomicity::Atomic, self.block()?)
            }
            "d_step" => StmtKind::Block(Atomicity::DStep, self.d_step()?),
            "break" => {
                self.advance();
                StmtKind::Break
            }
            "goto" => {
                self.advance();
                StmtKind::Goto(self.label()?)
            }
            _ => match self.meaning(&first.text).cloned() {
                Some(Meaning::Inline(inline)) => self.call(&inline, None)?,
                Some(Meaning::Variable(_)) => self.starting_with_variable()?,
                _ => StmtKind::Action(self.action()?),
            },
        };
        let is_simple = matches!(kind, StmtKind::Action(_) | StmtKind::Goto(_));
        Ok(vec![Stmt::new(kind, if is_simple { self.since(first.span) } else { first.span })])
    }

    fn options(&mut self, closing: &str) -> Result<Vec<Vec<Stmt>>> {
        self.advance();
        let mut options = Vec::new();
        while options.is_empty() || self.sees("::") {
            self.expect("::")?;
            options.push(self.sequence()?);
        }
        self.expect(closing)?;
        Ok(options)
    }

    pub fn block(&mut self) -> Result<Vec<Stmt>> {
        self.expect("{")?;
        self.blocks_opened += 1;
        let number = self.blocks_opened;
        self.body().blocks.push(number);
        self.scopes.push(FxHashMap::default());
        let statements = self.sequence()?;
        self.scopes.pop();
        self.body().blocks.pop();
        self.expect("}")?;
        Ok(statements)
    }

    /// Whether the statement ahead passes a test, which may read its first tokens.
    pub fn looking_ahead(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let ends = |token: &&Token| token.is(";") || token.is("::") || token.is("}");
        let length = self.input.iter().rev().take(10_000).take_while(|it| !ends(it)).count();
        let ahead = self.input[self.input.len() - length..].to_vec();
        let (input, previous) = (std::mem::replace(&mut self.input, ahead), self.previous.clone());
        let passes = test(self);
        (self.input, self.previous) = (input, previous);
        passes
    }

    /// An assignment, a send, a receive, or else a guard.
    fn starting_with_variable(&mut self) -> Result<StmtKind> {
        let operator = |this: &mut Self| {
            let mut operators = ["=", "++", "--", "!", "!!", "?", "??"].into_iter();
            let found = operators.find(|operator| this.continues_with(operator))?;
            (!this.ahead(1).is("[")).then_some(found)
        };
        if !self.looking_ahead(|this| this.place().is_ok() && operator(this).is_some()) {
            return Ok(StmtKind::Action(Action::Guard(self.expression()?)));
        }
        let first = self.peek().span;
        let place = self.scalar_place()?;
        let span = self.since(first);
        let operator = self.advance();
        Ok(StmtKind::Action(match &*operator.text {
            "=" => return self.assignment(place),
            "++" => Action::count(&place, Op::Add),
            "--" => Action::count(&place, Op::Sub),
            _ if self.spec.scalar(&place) != Scalar::Chan => {
                return fail(span, "this is not a channel");
            }
            "!" | "!!" => {
                let (channel, sorted) = (Expr::Read(place), operator.is("!!"));
                Action::Send { channel, values: self.values()?, sorted }
            }
            _ => {
                let keeps = self.sees("<");
                let fields =
                    if keeps { self.enclosed(["<", ">"], Self::fields)? } else { self.fields()? };
                let (channel, anywhere) = (Expr::Read(place), operator.is("??"));
                Action::Receive(Receive { channel, fields, anywhere, keeps })
            }
        }))
    }

    fn assignment(&mut self, place: Place) -> Result<StmtKind> {
        if let Some(Meaning::Inline(inline)) = self.meaning(&self.peek().text).cloned() {
            return self.call(&inline, Some(place));
        }
        Ok(StmtKind::Action(match self.sees_run() {
            true => self.run(Some(place))?,
            false => Action::Assign(place, self.expression()?),
        }))
    }

    fn guard(&mut self, test: Expr) -> Action {
        if let (Some(body), Some(_)) = (&mut self.body, test.tested_channel()) {
            body.probes.iter_mut().rev().take(2).for_each(|probe| probe.is_statement = true);
        }
        Action::Guard(test)
    }

    fn action(&mut self) -> Result<Action> {
        if self.sees_run() {
            return self.run(None);
        }
        let keywords = ["else", "assert", "printf", "printm", "return", "_"];
        if !keywords.iter().any(|keyword| self.sees(keyword)) {
            return Ok(match self.expression()? {
                Expr::Number(1) => Action::Skip,
                test => self.guard(test),
            });
        }
        let keyword = self.advance();
        Ok(match &*keyword.text {
            "else" => Action::Else,
            "assert" => Action::Assert(self.expression()?),
            "printm" => Action::Evaluate(vec![self.parenthesised(Self::expression)?]),
            "printf" => Action::Evaluate(self.parenthesised(Self::printed)?),
            "return" => match self.body().result.clone() {
                Some(place) => Action::Assign(place, self.expression()?),
                None => return fail(keyword.span, "`return` needs a call such as `x = name()`"),
            },
            _ => {
                self.expect("=")?;
                Action::Evaluate(vec![self.expression()?])
            }
        })
    }

    fn printed(&mut self) -> Result<Vec<Expr>> {
        if !self.peek().text.starts_with('"') {
            return self.expected("a string");
        }
        while self.peek().text.starts_with('"') {
            self.advance();
        }
        if self.accept(",") { self.commas(Self::expression) } else { Ok(Vec::new()) }
    }

    fn sees_run(&self) -> bool {
        self.input.iter().rev().find(|token| !token.is("(")).is_some_and(|token| token.is("run"))
    }

    fn run(&mut self, result: Option<Place>) -> Result<Action> {
        let first = self.peek().span;
        let run = if self.sees("(") {
            self.parenthesised(|this| this.run(result))?
        } else {
            self.advance();
            let name = self.name()?;
            let Some(&Meaning::Proctype(proctype)) = self.meaning(&name.text) else {
                return Err(self.undeclared(&name, "proctype"));
            };
            Action::Run { proctype, arguments: self.list(Self::argument)?.concat(), result }
        };
        if self.sees_operator() {
            return fail(first, "`run` is not supported inside a larger expression");
        }
        Ok(run)
    }

    /// Puts the body of the `inline` in place of the call. Arguments replace parameters as text.
    fn call(&mut self, inline: &Inline, result: Option<Place>) -> Result<StmtKind> {
        let name = self.advance();
        let arguments = self.list(Self::argument_tokens)?;
        let call = self.since(name.span);
        let (wanted, given) = (inline.parameters.len(), arguments.len());
        if wanted != given {
            let message =
                format!("`{}` takes {wanted} argument(s), but is given {given}", name.text);
            return fail(name.span, message);
        }
        if self.body().inlines.contains(&name.text) {
            return fail(name.span, format!("the inline `{}` calls itself", name.text));
        }
        for token in inline.body.iter().rev() {
            let replacement = match inline.parameters.iter().position(|it| *it == token.text) {
                Some(number) => &arguments[number][..],
                None => std::slice::from_ref(token),
            };
            self.expanded += replacement.len();
            if self.expanded > MAX_EXPANDED {
                return fail(
                    name.span,
                    format!("inlines expand to more than {MAX_EXPANDED} tokens"),
                );
            }
            for (at, new) in replacement.iter().enumerate().rev() {
                let starts_line = token.starts_line && at == 0;
                self.input.push(Token { span: token.span, starts_line, ..new.clone() });
            }
        }
        self.body().inlines.push(name.text);
        let outer = std::mem::replace(&mut self.body().result, result);
        let statements = self.block()?;
        self.body().result = outer;
        self.body().inlines.pop();
        Ok(StmtKind::Call(statements, call))
    }

    fn argument_tokens(&mut self) -> Result<Vec<Token>> {
        let (mut tokens, mut open) = (Vec::new(), 0_usize);
        while !self.input.is_empty() && (open > 0 || !(self.sees(",") || self.sees(")"))) {
            open = open + usize::from(self.sees("(")) - usize::from(self.sees(")"));
            tokens.push(self.advance());
        }
        if tokens.is_empty() { self.expected("an argument") } else { Ok(tokens) }
    }
}
