//! The steps that start a process, and the one that removes it.

use super::expressions::Scope;
use super::moves::Move;
use super::term::Term;
use super::text::Code;
use super::{Doubt, Reading, Writer};
use crate::promela::analyse::Process;
use crate::promela::analyse::automaton::Edge;
use crate::promela::tree::{Action, Expr, Owner, Place, VariableId};

impl<'a> Scope<'a> {
    /// One move for each process that the `run` can start, and one for a pool that has none left.
    pub fn runs(&self, base: &Move, edge: &Edge) -> Vec<Move> {
        let system = self.writer.system;
        let child = |id: &usize| Scope { may_time_out: false, ..self.of(&system.processes[*id]) };
        let (mut moves, mut is_turn) = (Vec::new(), Term::truth(true));
        for child in edge.children.iter().map(child) {
            if !child.process().is_pooled() {
                return vec![self.run(base.clone(), edge, &child)];
            }
            moves.push(self.run(base.guarded(is_turn.and(&child.exists().not())), edge, &child));
            is_turn = child.exists();
        }
        let limit = system.processes.iter().filter(|it| it.is_pooled()).map(|it| it.nth + 1).max();
        let mut beyond = Move { holds: false, ..base.guarded(is_turn) };
        let reading = Reading::Open(Doubt::Processes(limit.unwrap_or(0)));
        beyond.code.extend([
            Code::remark("This model has no thread for one more such process."),
            Code::Check("assert false;".into(), edge.span, reading),
        ]);
        moves.push(beyond);
        moves
    }

    fn run(&self, mut step: Move, edge: &Edge, child: &Scope<'a>) -> Move {
        let Action::Run { arguments, result, priority, .. } = &edge.action else {
            unreachable!("only a `run` has children")
        };
        let (system, spec, process) = (self.writer.system, self.spec(), child.process());
        let given = self.writer.given_by_run(process);
        step.code.push(self.quotation(edge.span));
        for (cell, argument) in spec.parameter_cells(process.proctype).iter().zip(arguments) {
            if given.contains(&cell.root()) {
                step.stores.push((
                    child.target(cell),
                    self.stored(argument, spec.scalar(cell)).to_string(),
                ));
            } else if self.may_fault(argument) {
                let argument = self.value(argument);
                step.code.push(Code::Simple(
                    format!("assert {};", argument.equals(&argument)),
                    Some(step.span),
                ));
            }
        }
        if system.counts_processes {
            let pid = process.pid.is_none().then(|| (child.pid().to_string(), "_nr_pr".into()));
            step.stores.extend(pid.into_iter().chain([("_nr_pr".into(), "_nr_pr + 1".into())]));
        }
        if process.is_pooled() && spec.has_priorities {
            step.stores.push((child.priority().to_string(), priority.to_string()));
        }
        step.stores.extend(child.making_channels());
        for local in given.iter().filter(|it| !spec[process.proctype].parameters.contains(it)) {
            step.settle();
            let store = |cell: Place| (child.target(&cell), child.start_value(&cell).to_string());
            step.stores.extend(spec.cells(*local).into_iter().map(store));
        }
        if let Some(place) = result {
            step.settle();
            step.stores.push((
                self.target(place),
                self.writer.stored(&child.pid(), spec.scalar(place)).to_string(),
            ));
        }
        let spent: Vec<_> =
            given.into_iter().filter(|it| process.dead_at_start.contains(it)).collect();
        step.stores.extend(child.clearing(&spent));
        step.stores.extend(child.moving(process.start.into(), process.automaton.first.into()));
        step
    }

    fn may_fault(&self, expr: &Expr) -> bool {
        let fixed = &self.writer.system.survey.fixed_channels;
        self.at.is_none_or(|at| self.process().facts[at].may_fault(self.spec(), fixed, expr))
    }

    pub fn exit(&self, base: &Move) -> Move {
        let mut step = base.guarded(self.process_count().equals(&self.pid().plus(1)));
        step.code.push(Code::remark("A process is removed once all younger ones are."));
        if self.process().is_pooled() {
            self.reset(&mut step);
        }
        step.stores.push(("_nr_pr".into(), "_nr_pr - 1".into()));
        step.stores.extend(self.removing_channels());
        step
    }

    /// Leaves all that the process owns as it was before its `run`.
    fn reset(&self, step: &mut Move) {
        let (spec, process) = (self.spec(), self.process());
        self.own_queues().iter().for_each(|queue| self.empty(step, queue));
        let given = self.writer.given_by_run(process);
        let is_stored = |local: &VariableId| {
            !process.constants.contains_key(local)
                && !self.writer.system.survey.fixed_channels.contains(local)
        };
        for local in spec.owned_by(Owner::Local(process.proctype)).filter(is_stored) {
            if given.contains(&local) || process.dead_at_start.contains(&local) {
                step.stores.extend(self.clearing(&[local]));
            } else {
                let store = |cell: Place| (self.target(&cell), self.start_value(&cell).to_string());
                step.stores.extend(spec.cells(local).into_iter().map(store));
            }
        }
        step.stores.push((self.pid().to_string(), "0".into()));
        if spec.has_priorities {
            step.stores.push((self.priority().to_string(), process.priority.to_string()));
        }
    }
}

impl Writer<'_> {
    /// The locals that get their first values from the `run`, and not from their declarations.
    pub fn given_by_run(&self, process: &Process) -> Vec<VariableId> {
        let spec = &self.system.spec;
        let locals = || spec.owned_by(Owner::Local(process.proctype));
        let read: Vec<_> =
            locals().flat_map(|it| spec[it].start.values()).flat_map(Expr::variables).collect();
        let is_given = |local: &VariableId| {
            let (values, is_dead) =
                (spec[*local].start.values(), process.dead_at_start.contains(local));
            let gets_numbers = self.system.numbers_channels
                && !self.system.survey.fixed_channels.contains(local)
                && self.system.channels.groups.iter().any(|group| group.root == *local);
            let is_computed = gets_numbers || !values.iter().all(|value| value.value().is_some());
            let is_parameter = spec[process.proctype].parameters.contains(local);
            match is_dead {
                true => is_computed || read.contains(local),
                false => (is_computed || is_parameter) && !process.constants.contains_key(local),
            }
        };
        locals().filter(|_| !process.is_active()).filter(is_given).collect()
    }
}
