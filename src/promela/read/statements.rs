//! Statements. An `inline`, a `for` and a `select` are expanded here, just as Spin expands them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::tokens::Token;
use super::{Body, Inline, MAX_EXPANDED, Meaning, Parser, fail};
use crate::promela::Result;
use crate::promela::tree::{
    Action, Atomicity, Direction, Expr, Field, Label, Op, Owner, Place, Receive, Scalar, Start,
    Stmt, StmtKind, Type, Variable, VariableId,
};
use crate::syntax::Span;

/// Up to this distance between two numerals, Spin makes `select` one step.
const SELECT_AT_ONCE: i64 = 32;

fn statement(kind: StmtKind, span: Span) -> Stmt {
    Stmt { kind, labels: Vec::new(), span }
}

fn action(action: Action, span: Span) -> Stmt {
    statement(StmtKind::Action(action), span)
}

fn plus(place: &Place, op: Op) -> Action {
    Action::Assign(place.clone(), Expr::binary(op, Expr::Read(place.clone()), Expr::Number(1)))
}

/// `counter = first; do :: test -> body; counter++ :: leave -> break od`.
fn counting(
    counter: Place,
    first: Expr,
    test: Expr,
    body: Vec<Stmt>,
    leave: Action,
    span: Span,
) -> Vec<Stmt> {
    let mut round = vec![action(Action::Guard(test), span)];
    round.extend(body);
    round.push(action(plus(&counter, Op::Add), span));
    let exit = vec![action(leave, span), statement(StmtKind::Break, span)];
    vec![
        action(Action::Assign(counter, first), span),
        statement(StmtKind::Do(vec![round, exit]), span),
    ]
}

impl Parser {
    fn body(&mut self) -> &mut Body {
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
            statements.push(action(Action::Skip, self.previous.span));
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
                vec![action(Action::Skip, last.span)]
            }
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

    /// After the first statement, a declaration is a step that stores the start value. Of an array
    /// it stores the first cell alone, and of a record nothing.
    fn locals(&mut self) -> Result<Vec<Stmt>> {
        let owner = Owner::Local(self.body().proctype);
        let declared = self.variables(owner)?;
        if !self.body().has_begun {
            return Ok(Vec::new());
        }
        let mut steps = Vec::new();
        for id in declared {
            let Variable { ty, length, start, span, .. } = &mut self.spec.variables[id.0];
            let Start::Values(values) = start else {
                return fail(*span, "a channel must be declared before the first statement");
            };
            let value = values.first().cloned().unwrap_or(Expr::Number(0));
            let store = match (ty, length) {
                (Type::Record(_), _) => Action::Skip,
                (_, None) => {
                    values.clear();
                    Action::Assign(Place::of(id), value)
                }
                _ if values.len() > 1 || !value.is_constant() => {
                    return fail(*span, "this array must be declared before the first statement");
                }
                _ => Action::Assign(Place(vec![(id, Some(Expr::Number(0)))]), value),
            };
            steps.push(action(store, *span));
        }
        Ok(steps)
    }

    fn statement(&mut self) -> Result<Vec<Stmt>> {
        let first = self.peek().clone();
        let kind = match &*first.text {
            "for" => return self.for_loop(),
            "select" => return self.select(),
            "if" => StmtKind::If(self.options("fi")?),
            "do" => StmtKind::Do(self.options("od")?),
            "{" => StmtKind::Block(Atomicity::None, self.block()?),
            "atomic" | "d_step" => {
                let atomicity =
                    if self.advance().is("atomic") { Atomicity::Atomic } else { Atomicity::DStep };
                StmtKind::Block(atomicity, self.block()?)
            }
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
        Ok(vec![statement(kind, if is_simple { self.since(first.span) } else { first.span })])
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

    fn block(&mut self) -> Result<Vec<Stmt>> {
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
            "++" => plus(&place, Op::Add),
            "--" => plus(&place, Op::Sub),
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

    /// `: first .. last`.
    fn range(&mut self) -> Result<[Expr; 2]> {
        self.expect(":")?;
        let first = self.expression()?;
        self.expect("..")?;
        Ok([first, self.expression()?])
    }

    fn select(&mut self) -> Result<Vec<Stmt>> {
        let keyword = self.advance().span;
        // Spin looks for the exact shape `(name : 1 .. 5)`, with letters and digits in the name.
        let has_numerals = [3, 5].iter().all(|at| self.ahead(*at).number.is_some());
        let is_plain = has_numerals && self.ahead(6).is(")") && !self.ahead(1).text.contains('_');
        let (place, ends) = self.parenthesised(|this| Ok((this.scalar_place()?, this.range()?)))?;
        let span = self.since(keyword);
        if let Some((first, last)) = ends[0].value().zip(ends[1].value()) {
            if first > last {
                return fail(span, "this range is empty");
            }
            // Otherwise Spin counts up, which makes no difference if nobody else can watch.
            let is_unseen =
                place.whole().is_some() && self.spec[place.root()].owner != Owner::Global;
            let is_one_step = is_plain && last - first <= SELECT_AT_ONCE;
            let range = self.spec.scalar(&place).range();
            let fits = range.contains(first) && range.contains(last);
            if fits && (is_unseen || (is_one_step && self.body().inlines.is_empty())) {
                return Ok(vec![action(Action::Select(place, ends), span)]);
            }
        }
        let [first, last] = ends;
        let test = Expr::binary(Op::Lt, Expr::Read(place.clone()), last);
        Ok(counting(place, first, test, Vec::new(), Action::Skip, span))
    }

    fn for_loop(&mut self) -> Result<Vec<Stmt>> {
        let keyword = self.advance().span;
        let (counter, first, test, mut body) =
            self.parenthesised(|this| this.for_heading(keyword))?;
        let span = self.since(keyword);
        self.accept(";");
        body.extend(self.block()?);
        Ok(counting(counter, first, test, body, Action::Else, span))
    }

    /// The counter, its first value, the test of the loop, and how each round starts.
    fn for_heading(&mut self, keyword: Span) -> Result<(Place, Expr, Expr, Vec<Stmt>)> {
        let (name, place) = (self.peek().span, self.place()?);
        let is_record = matches!(self.spec[place.leaf()].ty, Type::Record(_));
        let [first, last] = if !self.accept("in") {
            self.range()?
        } else if is_record {
            return self.for_each_message(place, keyword);
        } else {
            let variable = self.variable_name()?;
            let array = self.path_from(variable)?.leaf();
            let Some(length) = &self.spec[array].length else {
                return fail(self.previous.span, "this is not an array");
            };
            [Expr::Number(0), Expr::Number(length.value as i64 - 1)]
        };
        if is_record {
            return fail(name, "a record cannot count");
        }
        let test = Expr::binary(Op::Le, Expr::Read(place.clone()), last);
        Ok((place, first, test, Vec::new()))
    }

    /// Each round moves the oldest message to the back of the channel.
    fn for_each_message(
        &mut self,
        message: Place,
        span: Span,
    ) -> Result<(Place, Expr, Expr, Vec<Stmt>)> {
        let channel = self.channel()?;
        let cells = self.spec.parts(message);
        let fields = cells.iter().cloned().map(Field::Store).collect();
        let receive = Receive { channel: channel.clone(), fields, anywhere: false, keeps: false };
        let values = cells.into_iter().map(Expr::Read).collect();
        let send = Action::Send { channel: channel.clone(), values, sorted: false };

        let counter = Place::of(VariableId(self.spec.variables.len()));
        let owner = Owner::Local(self.body().proctype);
        let (ty, start) = (Type::Scalar(Scalar::Short), Start::Values(Vec::new()));
        let name = Rc::from("round");
        self.spec.variables.push(Variable { name, ty, length: None, start, owner, span });
        let test =
            Expr::binary(Op::Lt, Expr::Read(counter.clone()), Expr::Length(Box::new(channel)));
        let rotation = vec![action(Action::Receive(receive), span), action(send, span)];
        Ok((counter, Expr::Number(0), test, rotation))
    }
}
