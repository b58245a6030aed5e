//! A `trace` or `notrace` as an automaton over the sends and receives on some channels.

use std::collections::BTreeSet;

use super::System;
use super::automaton::{Automaton, Edge, NodeId, Role};
use super::builder::Watched;
use super::groups::ChannelId;
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::range::Range;
use crate::promela::tree::{Action, Direction, Event, Expr, Owner, Scalar, Stmt, StmtKind, Trace};

pub struct TraceAutomaton {
    pub is_negated: bool,
    /// The operations that it follows. It does not notice any other.
    pub scope: BTreeSet<(Direction, ChannelId)>,
    pub transitions: Vec<Transition>,
    pub start: NodeId,
    /// The closing brace, which is the last state.
    pub end: NodeId,
    /// Where it may be in a valid end state.
    pub valid_ends: Vec<NodeId>,
    pub span: Span,
}

pub struct Transition {
    pub from: NodeId,
    pub to: NodeId,
    /// None for a jump that opens an option. It matches each operation in the scope.
    pub operation: Option<(Direction, ChannelId)>,
    /// The values that the first fields must have.
    pub fields: Vec<Option<i64>>,
}

fn refusal<T>(span: Span, what: &str) -> Result<T> {
    Err(Diagnostic::new(span, format!("{what} is not supported in an assertion about traces")))
}

impl System {
    /// The assertion about traces, if there is one that can be followed.
    pub fn followed_trace(&self) -> Option<&TraceAutomaton> {
        self.trace.as_ref()?.as_ref().ok()
    }

    pub(super) fn trace_automaton(&self, trace: &Trace) -> Result<TraceAutomaton> {
        let (body, mut scope) = (trace.body.as_ref().map_err(Clone::clone)?, BTreeSet::new());
        self.add_operations(body, &mut scope)?;
        self.check_rendezvous(trace, &scope)?;
        let automaton =
            Automaton::new(body, trace.span, &Watched { label: &|_| false, all: false })?;
        let transition = |(from, edge): (NodeId, &Edge)| {
            let (operation, fields) = match &edge.action {
                Action::Event(event) => {
                    (Some(self.operation(event, edge.span)?), event.fields.clone())
                }
                _ => (None, Vec::new()),
            };
            Ok(Transition { from, to: edge.to, operation, fields })
        };
        let nodes = &automaton.nodes;
        let end = nodes.iter().position(|node| node.role == Role::Finished);
        Ok(TraceAutomaton {
            is_negated: trace.is_negated,
            scope,
            transitions: automaton.edges().map(transition).collect::<Result<_>>()?,
            start: automaton.first,
            end: end.expect("each body has its closing brace"),
            valid_ends: (0..nodes.len()).filter(|at| nodes[*at].is_valid_end).collect(),
            span: trace.span,
        })
    }

    /// A statement that cannot be reached adds to the scope all the same.
    fn add_operations(
        &self,
        statements: &[Stmt],
        scope: &mut BTreeSet<(Direction, ChannelId)>,
    ) -> Result<()> {
        for Stmt { kind, span, .. } in statements {
            match kind {
                StmtKind::Action(Action::Event(event)) => {
                    _ = scope.insert(self.operation(event, *span)?)
                }
                StmtKind::Action(Action::Skip) | StmtKind::Break | StmtKind::Goto(_) => {}
                StmtKind::If(options) | StmtKind::Do(options) => {
                    options.iter().try_for_each(|option| self.add_operations(option, scope))?;
                }
                StmtKind::Block(..) | StmtKind::Call(..) => {
                    return refusal(*span, "a block or an `inline`");
                }
                StmtKind::Unless(_) => return refusal(*span, "an `unless`"),
                StmtKind::Action(_) => {
                    return refusal(*span, "a statement that is no send or receive");
                }
            }
        }
        Ok(())
    }

    fn operation(&self, event: &Event, span: Span) -> Result<(Direction, ChannelId)> {
        let Expr::Read(place) = &event.channel else {
            unreachable!("the parser asks for a variable")
        };
        if self.spec[place.root()].owner != Owner::Global
            || !self.survey.fixed_channels.contains(&place.root())
        {
            return refusal(span, "a variable that does not always hold its own channel");
        }
        let group = self.channels.group_at(place);
        let index =
            place.indices().next().map_or(Some(0), |it| it.value().filter(|_| it.is_constant()));
        let Some(index) = index.filter(|it| Range::below(group.count()).contains(*it)) else {
            return refusal(span, "an index that is not a constant within the bounds");
        };
        if event.fields.len() > group.ty.fields.len() {
            return refusal(span, "a field that the channel does not have");
        }
        let mut fields = event.fields.iter().zip(&group.ty.fields);
        if fields.any(|(wanted, ty)| wanted.is_some() && *ty == Scalar::Chan) {
            return refusal(span, "a constant for a field of type `chan`");
        }
        Ok((event.direction, group.first + index))
    }

    fn check_rendezvous(
        &self,
        trace: &Trace,
        scope: &BTreeSet<(Direction, ChannelId)>,
    ) -> Result<()> {
        // Spin then takes each step of the process with pid 0 for one of the assertion.
        if trace.is_first && self.survey.has_rendezvous {
            let message = "an assertion about traces is not supported before all proctypes, in a \
                model with a rendezvous: Spin then runs the rendezvous wrongly";
            return Err(Diagnostic::new(trace.span, message).hint("move it to the end of the file"));
        }
        let watches_rendezvous =
            scope.iter().any(|(_, id)| self.channels.group_of(*id).is_rendezvous());
        let mut intruders = self.spec.proctypes.iter().flat_map(|it| &it.intruders);
        let Some(span) = intruders.next().filter(|_| watches_rendezvous) else { return Ok(()) };
        let message = "a `d_step` that opens with no test or assignment is not supported beside an \
            assertion about a rendezvous: Spin also runs it between the send and the receive";
        Err(Diagnostic::new(*span, message).hint("let it open with `skip`"))
    }
}
