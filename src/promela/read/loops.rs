//! `for` and `select`, expanded just as Spin expands them.

use std::rc::Rc;

use super::fail;
use super::names::Names;
use super::terminals::Tokens;
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::tree::{
    Action, Atomicity, Expr, Field, Op, Owner, Place, Receive, Scalar, Start, Stmt, StmtKind, Type,
    Variable, VariableId,
};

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

/// What a `for` goes through.
pub enum Over {
    Range([Expr; 2]),
    Array(VariableId),
    Channel(Expr),
}

/// A `for` without its body.
pub struct Heading {
    counter: Place,
    first: Expr,
    test: Expr,
    /// How each round starts.
    opening: Vec<Stmt>,
}

impl Heading {
    pub fn around(mut self, body: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        self.opening.extend(body);
        counting(self.counter, self.first, self.test, self.opening, Action::Else, span)
    }
}

/// Whether Spin rewrites the `select` that comes next as text. For that it must have the shape
/// `(name : 1 .. 5)` on one line, with only letters and digits in the name, outside `inline`s.
pub fn is_plain_select(input: &Tokens) -> bool {
    let is_numeral = |at: usize| input.ahead(at).text.starts_with(|c: char| c.is_ascii_digit());
    is_numeral(4)
        && is_numeral(6)
        && input.ahead(7).is(")")
        && !input.ahead(2).text.contains('_')
        && !(2..=7).any(|at| input.ahead(at).starts_line)
        && input.names().body().inlines.is_empty()
}

impl Names {
    /// Whether nothing can tell if the process counts this variable up or sets it at once.
    fn counts_unseen(&mut self, place: &Place) -> bool {
        place.whole().is_some_and(|variable| self.spec[variable].owner != Owner::Global)
            && !self.may_watch_locals
            && !self.body().has_provided
    }

    pub fn select(
        &mut self,
        place: Place,
        ends: [Expr; 2],
        span: Span,
        is_plain: bool,
        is_labelled: bool,
    ) -> Result<Vec<Stmt>> {
        self.reshape(span);
        let is_in_d_step = self.body().is_in_d_step;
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

    /// The spans are those of the keyword, of the counter's name and of the last token.
    pub fn for_heading(
        &mut self,
        counter: Place,
        over: Over,
        [keyword, name, end]: [Span; 3],
    ) -> Result<Heading> {
        let [first, last] = match over {
            Over::Channel(channel) => return Ok(self.for_each_message(counter, channel, keyword)),
            Over::Range(_) if self.is_record(counter.leaf()) => {
                return fail(name, "a record cannot count");
            }
            Over::Range(ends) => ends,
            Over::Array(array) => match &self.spec[array].length {
                Some(length) => [Expr::Number(0), Expr::Number(length.value as i64 - 1)],
                None => return fail(end, "this is not an array"),
            },
        };
        let test = Expr::binary(Op::Le, Expr::Read(counter.clone()), last);
        Ok(Heading { counter, first, test, opening: Vec::new() })
    }

    /// Each round moves the oldest message to the back of the channel.
    fn for_each_message(&mut self, message: Place, channel: Expr, span: Span) -> Heading {
        self.reshape(span);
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
        let opening = vec![Stmt::action(Action::Receive(receive), span), Stmt::action(send, span)];
        Heading { counter, first: Expr::Number(0), test, opening }
    }
}
