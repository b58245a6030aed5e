//! The uses of priorities, `enabled` and `pc_value` that the translation cannot follow exactly.

use super::automaton::Edge;
use super::facts::Facts;
use super::{Process, System};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{Action, Expr, Query};

/// The parts of what decides whether the edge can be taken.
fn tested(edge: &Edge) -> impl Iterator<Item = &Expr> {
    let may_block = matches!(edge.action, Action::Guard(_)) || edge.action.channel().is_some();
    edge.action.operands().into_iter().filter(move |_| may_block).flat_map(Expr::descendants)
}

/// The first edge of the process whose test has such a part.
fn testing(process: &Process, is_meant: impl Fn(&Expr) -> bool) -> Option<&Edge> {
    process.automaton.edges().map(|(_, edge)| edge).find(|edge| tested(edge).any(&is_meant))
}

fn asks_for_enabled(process: &Process) -> Option<&Edge> {
    testing(process, |part| part.is_query(Query::Enabled))
}

fn nested_question(span: Span) -> Diagnostic {
    let message = "`enabled` is not supported in the test of a process about which Spin asks the \
        same, for another `enabled` or for priorities";
    Diagnostic::new(span, message)
}

impl System {
    pub(super) fn check_scheduling(&self) -> Result<()> {
        let mut probes = self.spec.has_priorities;
        if self.spec.has_priorities && self.survey.has_rendezvous {
            let message = "priorities are not supported in a model with a rendezvous, as in Spin";
            return Err(Diagnostic::new(self.spec.proctypes[0].span, message));
        }
        for process in &self.processes {
            if let Some(edge) = asks_for_enabled(process).filter(|_| self.spec.has_priorities) {
                return Err(nested_question(edge.span));
            }
            let proctype = &self.spec[process.proctype];
            let mut asked = Vec::from_iter(proctype.provided.iter().map(|it| (it, proctype.span)));
            for (_, edge) in process.automaton.edges() {
                let operands = edge.action.operands();
                let mut parts = operands.iter().flat_map(|operand| operand.descendants());
                if edge.is_in_d_step && parts.any(|part| part.is_query(Query::PcValue)) {
                    let message = "`pc_value` is not supported in a `d_step`";
                    return Err(Diagnostic::new(edge.span, message));
                }
                asked.extend(operands.iter().map(|operand| (*operand, edge.span)));
            }
            for (expr, span) in asked {
                probes |= expr.descendants().any(|part| part.is_query(Query::Enabled));
                self.check_questions(Some(process), expr, span)?;
            }
        }
        if probes { self.check_probed_tests() } else { Ok(()) }
    }

    /// Within an atomic sequence, a process does not tell the others where it is. So it cannot ask
    /// there whether they can move, if that depends on where it is.
    fn check_probed_tests(&self) -> Result<()> {
        let asks_where =
            |part: &Expr| matches!(part, Expr::At(..)) || part.is_query(Query::PcValue);
        let asking = |process: &Process| {
            let proctype = &self.spec[process.proctype];
            let mut provided = proctype.provided.iter().flat_map(Expr::descendants);
            let in_provided = provided.any(asks_where).then_some(proctype.span);
            testing(process, asks_where).map(|edge| edge.span).or(in_provided)
        };
        let mut edges = self.processes.iter().flat_map(|process| process.automaton.edges());
        let has_sequence = edges.any(|(_, edge)| edge.holds);
        let Some(span) = self.processes.iter().find_map(asking).filter(|_| has_sequence) else {
            return Ok(());
        };
        let message = "a test of a label or of `pc_value` is not supported in a model that has \
            atomic sequences, and also priorities or `enabled` in a process";
        Err(Diagnostic::new(span, message))
    }

    /// Checks each `enabled` and `pc_value` in what a process evaluates, or else a formula.
    pub fn check_questions(&self, asker: Option<&Process>, expr: &Expr, span: Span) -> Result<()> {
        let own_pid = asker.map_or(Facts::default().pid, |it| it.facts[it.automaton.first].pid);
        let facts = Facts { pid: own_pid, ..Facts::default() };
        for part in expr.descendants() {
            let Expr::Query(query, pid) = part else { continue };
            if *query == Query::Enabled && self.survey.has_rendezvous {
                let message = "`enabled` is not supported in a model with a rendezvous, as in Spin";
                return Err(Diagnostic::new(span, message));
            }
            if *query == Query::Enabled && asker.is_none() && self.survey.reads_timeout {
                let message = "`enabled` is not supported in a formula, in a model with `timeout`: \
                    Spin gives it two values in one state";
                return Err(Diagnostic::new(span, message));
            }
            let pids = facts.range(&self.spec, pid);
            for other in
                self.processes.iter().filter(|it| it.pid.is_none_or(|it| pids.contains(it)))
            {
                let is_other = asker.is_none_or(|asker| asker.id != other.id);
                match (query, asks_for_enabled(other), self.spec[other.proctype].reshaped) {
                    (Query::Enabled, Some(_), _) if is_other => return Err(nested_question(span)),
                    (Query::PcValue, _, Some(reshaped)) => {
                        let message = "`pc_value` is not supported for a process with this \
                            statement, for which Spin has other control points";
                        return Err(Diagnostic::new(reshaped, message));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
