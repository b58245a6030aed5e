//! `for` and `select`, expanded just as Spin expands them.

use std::rc::Rc;

use super::{Parser, fail};
use crate::promela::Result;
use crate::promela::tree::{
    Action, Atomicity, Expr, Field, Op, Owner, Place, Receive, Scalar, Start, Stmt, StmtKind, Type,
    Variable, VariableId,
};
use crate::syntax::Span;

/// Up to this distance between two numerals, Spin makes `select` one step.
const SELECT_AT_ONCE: i64 = 32;

/// `counter = first; do :: test -> body; counter++ :: leave -> break od`.
fn counting(
    counter: Place,
    first: Expr,
    test: Expr,
    body: Vec<Stmt>,
    leave: Action,
    span: Span,
) -> Vec<Stmt> {
    let mut round = vec![Stmt::action(Action::Guard(test), span)];
    round.extend(body);
    round.push(Stmt::action(Action::count(&counter, Op::Add), span));
    let exit = vec![Stmt::action(leave, span), Stmt::new(StmtKind::Break, span)];
    vec![
        Stmt::action(Action::Assign(counter, first), span),
        Stmt::new(StmtKind::Do(vec![round, exit]), span),
    ]
}

impl Parser {
    /// `: first .. last`.
    fn range(&mut self) -> Result<[Expr; 2]> {
        self.expect(":")?;
        let first = self.expression()?;
        self.expect("..")?;
        Ok([first, self.expression()?])
    }

    /// Whether Spin rewrites the `select` ahead as text. For that it must have the shape
    /// `(name : 1 .. 5)` on one line, with only letters and digits in the name, outside `inline`s.
    fn sees_plain_select(&mut self) -> bool {
        let is_numeral = |at: usize| self.ahead(at).text.starts_with(|c: char| c.is_ascii_digit());
        is_numeral(3)
            && is_numeral(5)
            && self.ahead(6).is(")")
            && !self.ahead(1).text.contains('_')
            && !(1..=6).any(|at| self.ahead(at).starts_line)
            && self.body().inlines.is_empty()
    }

    /// Whether nothing can tell if the process counts this variable up or sets it at once.
    fn counts_unseen(&mut self, place: &Place) -> bool {
        place.whole().is_some_and(|variable| self.spec[variable].owner != Owner::Global)
            && !self.may_watch_locals
            && !self.body().has_provided
    }

    pub fn select(&mut self, is_labelled: bool) -> Result<Vec<Stmt>> {
        let keyword = self.advance().span;
        let is_plain = self.sees_plain_select();
        let (place, ends) = self.parenthesised(|this| Ok((this.scalar_place()?, this.range()?)))?;
        let (span, is_in_d_step) = (self.since(keyword), self.body().is_in_d_step);
        let store = |value: Expr| vec![Stmt::action(Action::Assign(place.clone(), value), span)];
        if let Some((first, last)) = ends[0].value().zip(ends[1].value()) {
            if is_plain && first > last {
                return fail(span, "this range is empty");
            }
            let is_one_step = is_plain && last - first <= SELECT_AT_ONCE;
            let range = self.spec.scalar(&place).range();
            let fits = first <= last && range.contains(first) && range.contains(last);
            let may_be_one_step = is_one_step || (!is_labelled && self.counts_unseen(&place));
            if fits && may_be_one_step && !is_in_d_step {
                return Ok(vec![Stmt::action(Action::Select(place, ends), span)]);
            }
            if is_one_step {
                let options = (first..=last).map(Expr::Number).map(store).collect();
                return Ok(vec![Stmt::new(StmtKind::If(options), span)]);
            }
        }
        let [first, last] = ends;
        // A `d_step` takes the first option. In this spelling, that one leaves the loop.
        if is_in_d_step && !is_plain {
            let mut steps = store(first);
            steps.push(Stmt::action(Action::Skip, span));
            return Ok(steps);
        }
        let test = Expr::binary(Op::Lt, Expr::Read(place.clone()), last);
        let steps = counting(place, first, test, Vec::new(), Action::Skip, span);
        // Only in the plain spelling does a label stand before the first assignment.
        Ok(match is_plain && is_labelled {
            true => vec![Stmt::new(StmtKind::Block(Atomicity::None, steps), span)],
            false => steps,
        })
    }

    pub fn for_loop(&mut self) -> Result<Vec<Stmt>> {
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
        let rotation = vec![Stmt::action(Action::Receive(receive), span), Stmt::action(send, span)];
        Ok((counter, Expr::Number(0), test, rotation))
    }
}
