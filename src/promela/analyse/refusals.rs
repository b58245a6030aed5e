//! What Spin's verifier accepts and the translation cannot follow exactly.

use super::automaton::{Automaton, Edge, Node, NodeId};
use super::{Process, System};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Action, Atomicity, Expr, Field, Owner, Receive, Remote};

impl System {
    pub(super) fn check_support(&self) -> Result<()> {
        for (_, edge) in self.survey.automata.iter().flat_map(Automaton::edges) {
            let check = |operand| self.check_remote_references(operand, edge.span);
            edge.action.operands().into_iter().try_for_each(check)?;
            if let Action::Receive(receive) = &edge.action {
                self.check_receive(receive, edge.span)?;
            }
        }
        self.check_scheduling()?;
        for process in &self.processes {
            self.check_intruders(process)?;
            for (at, edge) in process.automaton.edges() {
                if edge.action != Action::Begin && self.is_passive(process, at, edge) {
                    self.check_rendezvous_receive(process, at, edge)?;
                }
            }
        }
        Ok(())
    }

    fn check_rendezvous_receive(&self, process: &Process, at: NodeId, edge: &Edge) -> Result<()> {
        if edge.is_in_d_step && edge.yields_to > 0 {
            let message = "a rendezvous receive is not supported as a later option in a `d_step`";
            return Err(Diagnostic::new(edge.span, message).hint("use `atomic`"));
        }
        // To the receiver, the message is in the channel and the sender has moved on.
        let sees_send = |part: &Expr| match part {
            Expr::Length(channel) | Expr::Full(channel) => {
                let ids = self.channels_of(process, at, channel);
                ids.iter().any(|id| self.channels.group_of(*id).is_rendezvous())
            }
            _ => matches!(part, Expr::At(..) | Expr::Query(..) | Expr::Last),
        };
        let provided = &self.spec[process.proctype].provided;
        let operands = edge.action.operands().into_iter().chain(provided);
        if operands.flat_map(Expr::descendants).any(sees_send) {
            let message = "a rendezvous receive is not supported if it or its `provided` asks for \
                a label, for `pc_value`, for `_last` or for the length of a rendezvous";
            return Err(Diagnostic::new(edge.span, message));
        }
        Ok(())
    }

    /// Spin looks the channel up again for each field, and with rendezvous once more at the end.
    fn check_receive(&self, receive: &Receive, span: Span) -> Result<()> {
        let harmless = usize::from(!self.survey.has_rendezvous);
        let changes_channel = |field: &Field| match field {
            Field::Store(place) => place.may_change(&receive.channel),
            _ => false,
        };
        if receive.fields.iter().rev().skip(harmless).any(changes_channel) {
            let message = "a receive that changes which channel it reads is not supported";
            return Err(Diagnostic::new(span, message).hint("receive into another variable"));
        }
        Ok(())
    }

    /// Spin lets some `d_step`s run between a rendezvous send and its receive. That shows only if
    /// one changes what was sent or looks at the channel, or if the sender can do something else
    /// for want of a partner.
    fn check_intruders(&self, process: &Process) -> Result<()> {
        let Some(span) = self.spec[process.proctype].intruders.first() else { return Ok(()) };
        let own = || process.automaton.edges().map(|it| it.1).filter(|edge| edge.is_in_d_step);
        let looks = (own().flat_map(|edge| edge.action.operands()).flat_map(Expr::descendants))
            .any(|part| matches!(part, Expr::Length(_) | Expr::Full(_)));
        let may_bar = process.automaton.edges().any(|(_, edge)| edge.escapes > 0);
        let is_changed = |value: &Expr| {
            let mut targets = own().flat_map(|edge| edge.action.targets());
            targets.any(|it| self.spec[it.root()].owner == Owner::Global && it.may_change(value))
        };
        let notices = |sender: &Process, at: NodeId, edge: &Edge| {
            let node = &sender.automaton.nodes[at];
            matches!(edge.action, Action::Send { .. })
                && self.may_be_rendezvous(sender, at, edge)
                && (looks
                    || may_bar
                    || self.survey.reads_last
                    || node.atomicity != Atomicity::None
                    || node.edges.iter().any(|option| option.yields_to + option.escapes > 0)
                    || edge.action.operands().into_iter().any(is_changed))
        };
        let mut others = self.processes.iter().filter(|other| other.id != process.id);
        if others.any(|it| it.automaton.edges().any(|(at, edge)| notices(it, at, edge))) {
            let message = "a `d_step` that opens with no test or assignment is not supported here: \
                Spin also runs it in the middle of a rendezvous";
            return Err(Diagnostic::new(*span, message).hint("let it open with `skip`"));
        }
        Ok(())
    }

    pub fn check_remote_references(&self, expr: &Expr, span: Span) -> Result<()> {
        for part in expr.descendants() {
            if let Expr::At(remote, _) | Expr::Remote(remote, _) = part {
                self.check_pid(remote, span)?;
            }
            if let Expr::At(remote, label) = part {
                self.check_label(remote, label, span)?;
            }
        }
        Ok(())
    }

    /// Spin would take the memory of the other process for that of the one that is meant.
    fn check_pid(&self, remote: &Remote, span: Span) -> Result<()> {
        let Some(pid) = remote.pid.as_ref().and_then(|pid| pid.value()) else { return Ok(()) };
        let is_possible = self.of_proctype(remote.proctype).any(|it| it.pid.unwrap_or(pid) == pid);
        match self.processes.iter().find(|process| process.pid == Some(pid)) {
            Some(other) if !is_possible => {
                let [meant, found] =
                    [remote.proctype, other.proctype].map(|id| &self.spec[id].name);
                let message = format!("the pid {pid} belongs to `{found}`, and not to `{meant}`");
                Err(Diagnostic::new(span, message))
            }
            _ => Ok(()),
        }
    }

    fn check_label(&self, remote: &Remote, label: &str, span: Span) -> Result<()> {
        let nodes = &self.survey.automata[remote.proctype.0].nodes;
        let name = &self.spec[remote.proctype].name;
        let has_it = |node: &&Node| node.labels.iter().any(|other| **other == *label);
        let message = match nodes.iter().filter(has_it).collect::<Vec<_>>()[..] {
            [] => {
                let labels = nodes.iter().flat_map(|node| &node.labels).map(|label| &**label);
                let error = Diagnostic::new(span, format!("`{name}` has no label `{label}`"));
                return Err(error.suggest(label, labels));
            }
            [only] if only.atomicity != Atomicity::DStep => return Ok(()),
            [_] => format!("the label `{label}` is inside a `d_step`"),
            _ => format!("`{name}` has several labels `{label}`, and Spin would watch only one"),
        };
        Err(Diagnostic::new(span, message))
    }

    /// Spin warns that it cannot see such a label, and sees it on some cycles all the same.
    pub fn check_accept_labels(&self) -> Result<()> {
        let mut nodes = self.survey.automata.iter().flat_map(|automaton| &automaton.nodes);
        let is_hidden = |node: &&Node| {
            node.atomicity == Atomicity::Atomic
                && node.labels.iter().any(|label| label.starts_with("accept"))
        };
        let Some(node) = nodes.find(is_hidden) else { return Ok(()) };
        let message = "an `accept` label inside an atomic sequence is not supported: Spin sees it \
            on some cycles only";
        Err(Diagnostic::new(node.span, message).hint("move the label before the `atomic`"))
    }

    /// Why no formula can be checked as Spin checks it, if that is so.
    pub fn obstacle_to_formulas(&self) -> Option<&'static str> {
        // Only while Spin checks a formula does a timeout last to the end of an atomic sequence.
        let times_out_twice = |automaton: &Automaton| {
            let reading = || automaton.edges().filter(|(_, edge)| edge.action.reads_timeout());
            reading().filter(|(_, first)| first.holds).any(|(_, first)| {
                let reached = automaton.reachable(first.to, |_, edge| edge.holds);
                let is_outside = |at: NodeId| automaton.nodes[at].atomicity != Atomicity::DStep;
                let enters = |at: NodeId, edge: &Edge| edge.is_in_d_step && is_outside(at);
                let is_reentered = automaton.edges().any(|(at, it)| reached[at] && enters(at, it));
                reading().any(|(at, _)| reached[at] && (is_outside(at) || is_reentered))
            })
        };
        let mut written = self.survey.proctypes().map(|it| &self.survey.automata[it.0]);
        written.any(times_out_twice).then_some("an atomic sequence that reads `timeout` twice")
    }
}
