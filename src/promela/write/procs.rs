//! The proc of each process, and the threads that run them.

use super::Writer;
use super::expressions::Scope;
use super::flow::{Arm, Vertex};
use super::moves::{LONGEST_QUOTE, Move};
use super::points::Hub;
use super::steps::{Step, are_opposite, chain_tests, choice_tests, is_chain};
use super::term::Term;
use super::text::Code;
use crate::promela::analyse::Process;
use crate::promela::analyse::automaton::{Edge, NodeId, Role};
use crate::promela::tree::{Action, Expr, Place, ProctypeId};

impl Scope<'_> {
    fn body(&self) -> Vec<Code> {
        let nodes = &self.process().automaton.nodes;
        let mut vertices: Vec<Vertex> = (0..nodes.len()).map(|at| Vertex::end(at.into())).collect();
        let mut entry = self.points().representative(self.process().start);
        let (mut seen, mut pending) = (vec![false; nodes.len()], vec![entry]);
        while let Some(at) = pending.pop().filter(|_| !self.writer.is_spent()) {
            if !std::mem::replace(&mut seen[at], true) {
                vertices[at] = self.vertex(at);
                pending.extend(vertices[at].arms.iter().flat_map(|arm| &arm.targets));
            }
        }
        // A process that does not exist should take no steps: not to enter a loop, and not even to
        // declare its locals. So one in a pool waits before its loop, and again at the end of it.
        let is_left = vertices[entry].arms.iter().all(|arm| !arm.targets.contains(&entry));
        if self.process().is_pooled() && is_left && !self.writer.is_spent() {
            vertices.push(self.vertex(entry));
            entry = nodes.len();
        }
        let mut code = self.print(&vertices, entry);
        let first = code.iter().take_while(|it| it.is_comment()).count();
        let is_born =
            !self.process().is_active() && matches!(code.get(first), Some(Code::Simple(..)));
        let at = if is_born { first + 1 } else { 0 };
        let locals = self.writer.private_locals(self.process(), &code);
        code.splice(at..at, locals);
        code
    }

    fn arm(&self, step: Step) -> Arm {
        let mut targets: Vec<NodeId> =
            step.targets.iter().map(|it| self.points().representative(*it)).collect();
        targets.sort_unstable();
        targets.dedup();
        Arm::plain(step.code, targets)
    }

    fn vertex(&self, at: NodeId) -> Vertex {
        let node = &self.process().automaton.nodes[at];
        let vertex = Vertex { span: Some(node.span), ..Vertex::end(at.into()) };
        if let Some(hub) = self.points().hubs.get(&at) {
            return Vertex { arms: vec![self.arm(self.hub(hub))], ..vertex };
        }
        let vertex = Vertex {
            comments: node.calls.iter().map(|call| self.quotation(*call)).collect(),
            ..vertex
        };
        let (moves, may_hold_lock) = (self.moves(at), self.points().locking.contains(&at));
        if moves.is_empty() {
            let stuck =
                Arm::plain(vec![Code::Simple("wait false;".into(), Some(node.span))], Vec::new());
            return Vertex {
                arms: Vec::from_iter((node.role == Role::Statement).then_some(stuck)),
                ..vertex
            };
        }
        let is_watched = self.points().watched.contains(&at);
        let is_test = |one: &Move| !one.has_effect() && !self.points().watched.contains(&one.to);
        let is_private =
            !is_watched && moves.iter().all(|one| is_test(one) && !one.test().is_shared);
        let gate = if is_private && !may_hold_lock {
            Term::truth(true)
        } else {
            self.may_move(may_hold_lock)
        };
        // Tests of the process's own variables can as well be made one by one.
        let is_own_chain =
            !node.blocks && is_chain(node, &moves) && !moves.iter().any(|it| it.guard.is_shared);
        let is_choice = !(gate.is(true) && (are_opposite(&moves) || is_own_chain));
        // Picking a move may be a step of its own if nothing can tell. For a real choice that would
        // add states, unless the moves do nothing but test.
        let can_pick_first = moves.iter().all(|one| is_test(one) || one.is_steady && !is_choice);
        if moves.len() == 1 || is_watched || may_hold_lock || !can_pick_first {
            return Vertex {
                arms: vec![self.arm(self.step(node, &moves, gate, may_hold_lock))],
                ..vertex
            };
        }
        let tests = match (is_choice, gate.is(true)) {
            (false, _) => chain_tests(&moves),
            (true, true) => choice_tests(&moves),
            (true, false) => moves.iter().map(|one| Some(gate.and(&one.test()))).collect(),
        };
        let arm = |(one, test): (&Move, Option<Term>)| {
            let gate = if is_test(one) { Term::truth(true) } else { gate.clone() };
            let step = self.step(node, &[one.guarded(Term::truth(true))], gate, false);
            Arm { test, span: Some(one.span), ..self.arm(step) }
        };
        Vertex { arms: moves.iter().zip(tests).map(arm).collect(), is_choice, ..vertex }
    }

    /// Makes a move of the member at which the process is, or notices that it has been moved out.
    fn hub(&self, hub: &Hub) -> Step {
        let explanation = |edge: &Edge| match edge.action {
            Action::Begin => Code::remark("The `run` moves this process."),
            _ => {
                let receive = self.writer.files.quote(edge.span, LONGEST_QUOTE);
                Code::Comment(format!("The sender does this: {receive}"), Some(edge.span))
            }
        };
        let code: Vec<Code> = hub.edges.iter().map(explanation).collect();
        let has_left = Term::all(hub.members.iter().map(|at| self.is_at_any([*at]).not()));
        let step = self.step_of_any(&hub.members, has_left);
        let targets = hub.exits.iter().copied().chain(step.targets).collect();
        Step { code: [code, step.code].concat(), targets }
    }
}

/// A proc, and the processes whose code it is.
pub struct Proc<'a> {
    name: String,
    parameters: Vec<String>,
    body: Vec<Code>,
    processes: Vec<&'a Process>,
}

impl<'a> Writer<'a> {
    /// Processes of a proctype share a proc if their code comes out the same.
    pub fn procs(&'a self, suffix: &str) -> Vec<Proc<'a>> {
        let mut procs: Vec<Proc<'a>> = Vec::new();
        for process in self.system.survey.proctypes().flat_map(|it| self.system.of_proctype(it)) {
            let body =
                Scope { is_own: true, may_time_out: true, ..self.global_scope().of(process) }
                    .body();
            let mut siblings =
                procs.iter_mut().filter(|it| it.processes[0].proctype == process.proctype);
            if let Some(same) = siblings.find(|other| other.body == body) {
                same.processes.push(process);
                continue;
            }
            let name = self.names.proctype(process.proctype);
            let name = match process.nth {
                0 if suffix.is_empty() => name.into(),
                0 => self.names.added(&format!("{name}{suffix}")),
                nth => self.names.added(&format!("{name}_{nth}{suffix}")),
            };
            let words: Vec<&str> = body.iter().flat_map(Code::words).collect();
            let names = self.constants(process).into_iter().map(|(name, _)| name);
            let parameters = names.filter(|name| words.contains(&&**name)).collect();
            procs.push(Proc { name, parameters, body, processes: vec![process] });
        }
        procs
    }

    /// What may become the parameters of its proc, with their values.
    fn constants(&'a self, process: &'a Process) -> Vec<(String, String)> {
        let mut constants = vec![("_nth".into(), process.nth.to_string())];
        constants.extend(process.pid.map(|pid| ("_pid".into(), pid.to_string())));
        for (parameter, value) in &process.constants {
            let ty = self.system.spec.scalar(&Place::of(*parameter));
            let value = self.global_scope().stored(&Expr::Number(*value), ty);
            constants.push((self.names.variable(*parameter).into(), value.to_string()));
        }
        constants
    }

    /// The least pid, if the processes of the proctype have pids in a row.
    pub fn first_of_consecutive_pids(&self, proctype: ProctypeId) -> Option<i64> {
        let first = self.system.of_proctype(proctype).next()?.pid?;
        self.system
            .of_proctype(proctype)
            .all(|it| it.pid == Some(first + it.nth as i64))
            .then_some(first)
    }

    pub fn declare_proc(&self, proc: &Proc<'_>) -> Code {
        let span = self.system.spec[proc.processes[0].proctype].span;
        Code::block(
            format!("proc {}({})", proc.name, proc.parameters.join(", ")),
            Some(span),
            proc.body.clone(),
        )
    }

    /// A thread is called after its proctype, and has its pid or its number if there are several.
    pub fn threads(&'a self, procs: &[Proc<'a>]) -> Vec<Code> {
        let mut threads = Vec::new();
        for proc in procs {
            let proctype = proc.processes[0].proctype;
            let (name, count) =
                (self.names.proctype(proctype), self.system.of_proctype(proctype).count());
            let call = |arguments: Vec<String>| {
                vec![Code::added(format!("{}({});", proc.name, arguments.join(", ")))]
            };
            let first_pid = self.first_of_consecutive_pids(proctype);
            let (index, first) = first_pid.map_or(("_nth", 0), |first| ("_pid", first));
            if count > 1
                && proc.processes.len() == count
                && proc.parameters.iter().all(|it| it == index)
            {
                let heading =
                    format!("thread {name} for {index} in {first}..{}", first + count as i64 - 1);
                threads.push(Code::block(heading, None, call(proc.parameters.clone())));
                continue;
            }
            for process in &proc.processes {
                let used = self
                    .constants(process)
                    .into_iter()
                    .filter(|it| proc.parameters.contains(&it.0));
                let suffix = if count > 1 {
                    format!("_{}", first + process.nth as i64)
                } else {
                    String::new()
                };
                threads.push(Code::block(
                    format!("thread {name}{suffix}"),
                    None,
                    call(used.map(|it| it.1).collect()),
                ));
            }
        }
        threads
    }
}
