//! A `trace` or `notrace`. Its state is a variable, which the sends and receives in its scope update.

use super::declarations::Declaration;
use super::expressions::Scope;
use super::moves::Move;
use super::queues::{Channel, Queue};
use super::term::Term;
use super::text::Code;
use super::{Reading, Writer};
use crate::promela::analyse::automaton::{NodeId, Role};
use crate::promela::analyse::groups::ChannelId;
use crate::promela::analyse::traces::{TraceAutomaton, Transition};
use crate::promela::range::Range;
use crate::promela::tree::Direction;

const IS_UNMATCHED: &str = "the `trace` has no matching event";
const IS_MATCHED: &str = "the `notrace` is matched to its end";
const IS_AMBIGUOUS: &str = "the assertion about traces has several matching events";

/// A send or a receive, as the assertion sees it.
pub struct Operation<'a> {
    pub direction: Direction,
    /// The channels that it can be on, each with the test that it is.
    pub channels: Vec<(Term, ChannelId)>,
    pub fields: &'a [Term],
}

/// What the assertion does at an operation.
struct Reaction {
    /// The tests for its errors, each with its meaning.
    errors: Vec<(Term, &'static str)>,
    next: Term,
}

impl Channel<'_> {
    /// For an [`Operation`] on this queue, which the channel is if the test holds.
    pub fn cases_in(&self, queue: &Queue<'_>, is_it: &Term) -> Vec<(Term, ChannelId)> {
        self.ids.range(queue.group.ids()).map(|id| (is_it.and(&queue.has_id(*id)), *id)).collect()
    }
}

impl<'a> Writer<'a> {
    pub fn trace_variable(&self) -> String {
        self.names.added("trace_at")
    }

    pub fn trace_declaration(&self) -> Option<Declaration> {
        let (TraceAutomaton { start, end, span, .. }, name) =
            (self.system.followed_trace()?, self.trace_variable());
        let meaning = format!("Where the assertion about traces is: {end} at its end.");
        let variable = Code::Simple(format!("var {name}: 0..{end} = {start};"), Some(*span));
        Some(Declaration::if_used(name, vec![Code::remark(meaning), variable]))
    }

    fn trace_state(&self) -> Term {
        Term::atom(self.trace_variable(), Range::INT).shared(true)
    }

    fn trace_is_at(&self, node: NodeId) -> Term {
        self.trace_state().equals(&Term::number(node as i64))
    }

    /// Whether the assertion lets this be a valid end state. Spin does not ask it once all
    /// processes have been removed.
    pub fn trace_may_end(&'a self) -> Term {
        let Some(trace) = self.system.followed_trace() else { return Term::truth(true) };
        let last = if self.system.counts_processes { Role::Gone } else { Role::Finished };
        let is_gone = |scope: Scope<'a>| {
            scope.is_at_any(
                [Role::Unborn, last].iter().flat_map(|it| scope.process().node_with(*it)),
            )
        };
        let ends = trace.valid_ends.iter().map(|node| self.trace_is_at(*node));
        Term::any(ends.chain([Term::all(self.scopes().map(is_gone))]))
    }

    /// None if the assertion does not notice the operation.
    fn reaction(&self, trace: &TraceAutomaton, operation: &Operation<'_>) -> Option<Reaction> {
        let is_on = |is_meant: &dyn Fn((Direction, ChannelId)) -> bool| {
            let meant =
                operation.channels.iter().filter(|(_, id)| is_meant((operation.direction, *id)));
            Term::any(meant.map(|(is_it, _)| is_it.clone()))
        };
        let is_noticed = is_on(&|it| trace.scope.contains(&it));
        if is_noticed.is(false) {
            return None;
        }
        let test = |transition: &Transition| {
            let is_meant =
                transition.operation.map_or(is_noticed.clone(), |own| is_on(&|it| it == own));
            let fields = transition.fields.iter().zip(operation.fields);
            let fields =
                fields.filter_map(|(wanted, field)| Some(field.equals(&Term::number((*wanted)?))));
            let parts = [self.trace_is_at(transition.from), is_meant].into_iter();
            Term::all(parts.chain(fields.map(Term::decided))).decided()
        };
        let ways = trace.transitions.iter().map(|it| (test(it), it));
        let ways: Vec<(Term, &Transition)> = ways.filter(|(test, _)| !test.is(false)).collect();

        let pairs =
            (0..ways.len()).flat_map(|at| ways[..at].iter().zip(std::iter::repeat(&ways[at])));
        let rivals = pairs.filter(|((_, first), (_, second))| may_both_match(first, second));
        let is_ambiguous = Term::any(rivals.map(|((first, _), (second, _))| first.and(second)));
        let tests = |to_end: bool| {
            let chosen = ways.iter().filter(|(_, way)| !to_end || way.to == trace.end);
            Term::any(chosen.map(|(test, _)| test.clone()))
        };
        let (error, unmatched) = match trace.is_negated {
            true => ((tests(true), IS_MATCHED), Term::number(trace.end as i64)),
            false => ((is_noticed.and(&tests(false).not()), IS_UNMATCHED), self.trace_state()),
        };
        let errors = [error, (is_ambiguous, IS_AMBIGUOUS)];
        let otherwise = match trace.is_negated {
            true => is_noticed.choose(&unmatched, &self.trace_state()),
            false => unmatched,
        };
        let targets = ways.iter().map(|(test, way)| (test.clone(), Term::number(way.to as i64)));
        Some(Reaction {
            errors: errors.into_iter().filter(|(test, _)| !test.is(false)).collect(),
            next: Term::cases(targets.collect(), otherwise),
        })
    }

    /// The statements by which the assertion follows the operation, which stands where `step` does.
    pub fn tracing(&self, step: &Move, operation: &Operation<'_>) -> Vec<Code> {
        let trace = self.system.followed_trace();
        let Some(Reaction { errors, next }) = trace.and_then(|it| self.reaction(it, operation))
        else {
            return Vec::new();
        };
        let check = |(test, meaning): (Term, &'static str)| {
            Code::Check(format!("assert {};", test.not()), step.span, Reading::Failure(meaning))
        };
        let update = Code::Simple(format!("{} := {next};", self.trace_state()), Some(step.span));
        errors.into_iter().map(check).chain([update]).collect()
    }

    /// The move in which a rendezvous send is an error, for which it needs no partner.
    pub fn traced_attempt(&self, base: &Move, operation: &Operation<'_>) -> Option<Move> {
        let Reaction { errors, .. } = self.reaction(self.system.followed_trace()?, operation)?;
        let fails = Term::any(errors.into_iter().map(|(test, _)| test));
        let mut attempt = Move { holds: false, ..base.guarded(fails) };
        attempt.code.push(Code::remark("The send counts even if there is no partner."));
        attempt.code.extend(self.tracing(base, operation));
        Some(attempt).filter(|attempt| !attempt.guard.is(false))
    }
}

fn may_both_match(first: &Transition, second: &Transition) -> bool {
    let mut fields = first.fields.iter().zip(&second.fields);
    first.from == second.from
        && first.operation.zip(second.operation).is_none_or(|(a, b)| a == b)
        && fields.all(|(a, b)| a.zip(*b).is_none_or(|(a, b)| a == b))
}
