//! Translates expressions, as one process sees them at one of its control points.

use super::term::Term;
use super::{MAX_TERM_BYTES, Writer};
use crate::promela::analyse::Process;
use crate::promela::analyse::automaton::{NodeId, Role};
use crate::promela::analyse::facts::PROCESS_COUNTS;
use crate::promela::range::Range;
use crate::promela::tree::{Atomicity, Expr, Op, Owner, Place, Remote, Scalar, Spec, Start};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub writer: &'a Writer<'a>,
    /// None in a formula, and in the start values of globals.
    pub process: Option<&'a Process>,
    pub at: Option<NodeId>,
    /// Whether the text is for the process's own proc, where its constants have names.
    pub is_own: bool,
    /// False where `timeout` cannot hold, since the process is moving or that is the question.
    pub may_time_out: bool,
    /// Whether to evaluate in the start state.
    pub at_start: bool,
    /// Whether the only question is if the process can move.
    pub is_probed: bool,
}

impl<'a> Writer<'a> {
    pub fn global_scope(&'a self) -> Scope<'a> {
        Scope {
            writer: self,
            process: None,
            at: None,
            is_own: false,
            may_time_out: false,
            at_start: false,
            is_probed: false,
        }
    }
}

impl<'a> Scope<'a> {
    pub fn spec(&self) -> &'a Spec {
        &self.writer.system.spec
    }

    pub fn process(&self) -> &'a Process {
        self.process.expect("locals are read in processes only")
    }

    /// The scope of another process, for text that stands in this one's proc.
    pub fn of(&self, process: &'a Process) -> Scope<'a> {
        Scope { process: Some(process), at: None, is_own: false, ..*self }
    }

    pub fn at(&self, node: NodeId) -> Scope<'a> {
        Scope { at: Some(node), ..*self }
    }

    /// Whether the process is past the first statement of a `d_step`.
    pub fn is_inside_d_step(&self) -> bool {
        self.at.is_some_and(|at| self.process().automaton.nodes[at].atomicity == Atomicity::DStep)
    }

    /// A constant of the process, by its name if it has one here.
    fn constant(&self, name: &str, value: i64) -> Term {
        if self.is_own { Term::atom(name, Range::only(value)) } else { Term::number(value) }
    }

    /// The number of the process among those of its proctype.
    pub fn nth(&self) -> Term {
        let process = self.process();
        match self.writer.first_of_consecutive_pids(process.proctype) {
            Some(first) => self.pid().plus(-first),
            None => self.constant("_nth", process.nth as i64),
        }
    }

    /// The process's cell of a variable that each process of its proctype has.
    pub fn own(&self, name: &str) -> String {
        match self.writer.system.of_proctype(self.process().proctype).nth(1) {
            Some(_) => format!("{name}[{}]", self.nth()),
            None => name.into(),
        }
    }

    pub fn pid(&self) -> Term {
        match self.process().pid {
            Some(pid) => self.constant("_pid", pid),
            None => Term::atom(
                self.own(&self.writer.pid_variable(self.process().proctype)),
                PROCESS_COUNTS,
            ),
        }
    }

    pub fn exists(&self) -> Term {
        let absences = [Role::Unborn, Role::Gone].map(|role| self.process().node_with(role));
        self.is_at_any(absences.into_iter().flatten()).not()
    }

    pub fn process_count(&self) -> Term {
        let active = self.writer.system.processes.iter().filter(|it| it.is_active());
        match (self.at_start, self.process) {
            (true, Some(process)) => Term::number(process.id as i64 + 1),
            (true, None) => Term::number(active.count() as i64),
            _ => Term::atom("_nr_pr", Range::new(0, self.writer.system.processes.len() as i128))
                .shared(true),
        }
    }

    pub fn value(&self, expr: &Expr) -> Term {
        self.writer.wrapped(self.unwrapped(expr))
    }

    pub fn test(&self, expr: &Expr) -> Term {
        self.writer.wrapped(self.logical(expr)).boolean()
    }

    /// A term that is 0 exactly if the expression is.
    fn logical(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Poll(poll) => self.poll(poll),
            _ => self.unwrapped(expr),
        }
    }

    pub fn stored(&self, expr: &Expr, ty: Scalar) -> Term {
        self.writer.stored(&self.unwrapped(expr), ty)
    }

    /// The value, which may have more than 32 bits.
    fn unwrapped(&self, expr: &Expr) -> Term {
        if self.writer.has_long_term.get() {
            return Term::number(0);
        }
        let term = self.translated(expr);
        if term.length() > MAX_TERM_BYTES {
            self.writer.has_long_term.set(true);
            return Term::number(0);
        }
        term
    }

    fn translated(&self, expr: &Expr) -> Term {
        match expr {
            Expr::Number(value) => Term::number(*value),
            Expr::Constant(name, value) => {
                Term::atom(self.writer.names.constant(name), Range::only(*value))
            }
            Expr::Read(place) => {
                self.read_by_cases(place).unwrap_or_else(|| self.read(self, place))
            }
            Expr::Not(operand) => self.test(operand).not(),
            Expr::Negate(operand) => self.unwrapped(operand).negated(),
            Expr::Complement(operand) => {
                Term::number(-1).arithmetic(Op::Sub, &self.unwrapped(operand))
            }
            Expr::Binary(op @ (Op::And | Op::Or), both) => {
                self.writer.operate(*op, self.logical(&both[0]), self.logical(&both[1]))
            }
            Expr::Binary(op, both) => {
                let is_bitwise = matches!(op, Op::BitAnd | Op::BitOr | Op::BitXor);
                match expr.value().filter(|_| is_bitwise) {
                    Some(value) => Term::number(value),
                    None => {
                        self.writer.operate(*op, self.unwrapped(&both[0]), self.unwrapped(&both[1]))
                    }
                }
            }
            Expr::Conditional(parts) => {
                self.test(&parts[0]).choose(&self.value(&parts[1]), &self.value(&parts[2]))
            }
            Expr::Length(channel) => self.length(channel),
            Expr::Full(channel) => self.is_full(channel),
            Expr::Poll(poll) if poll.searches() => self.position(poll),
            Expr::Poll(poll) => self.poll(poll),
            Expr::Timeout if self.is_inside_d_step() => Term::flag(self.writer.timeout_variable()),
            Expr::Timeout if self.may_time_out => Term::flag("timeout").shared(true),
            Expr::Timeout => Term::truth(false),
            Expr::Pid => self.pid(),
            Expr::ProcessCount if self.spec().counts_claim => {
                let claims = Term::atom(self.writer.claim_variable(), Range::TRUTH);
                self.process_count().arithmetic(Op::Add, &claims)
            }
            Expr::ProcessCount => self.process_count(),
            Expr::Last if self.at_start => Term::number(0),
            Expr::Last => Term::atom("_last", PROCESS_COUNTS).shared(true),
            // Wherever it would fail here, the claim is refused or does not depend on it.
            Expr::NonProgress if self.at_start => Term::truth(true),
            Expr::NonProgress => self.writer.non_progress(),
            Expr::Priority => self.priority(),
            Expr::Query(query, pid) => self.answer(*query, &self.value(pid)),
            Expr::At(remote, label) => self.remote(remote, Term::truth(false), |other| {
                let nodes = other.process().automaton.nodes.iter().zip(0..);
                other
                    .is_at_any(nodes.filter(|(node, _)| node.labels.contains(label)).map(|it| it.1))
            }),
            Expr::Remote(remote, place) => {
                self.remote(remote, Term::number(0), |other| self.read(other, place))
            }
            Expr::Temporal(..) => unreachable!("formulas are taken apart before their states are"),
        }
    }

    /// Asks the process with that pid, or without a pid the oldest one of the proctype.
    fn remote(&self, remote: &Remote, absent: Term, ask: impl Fn(&Scope<'a>) -> Term) -> Term {
        let system = self.writer.system;
        let all: Vec<Scope<'a>> =
            system.of_proctype(remote.proctype).map(|it| self.of(it)).collect();
        let pid = remote.pid.as_ref().map(|pid| self.value(pid));
        let is_meant = |other: &Scope<'_>| {
            let has_pid = match &pid {
                _ if other.process().pid.is_none() && self.at_start => Term::truth(false),
                Some(pid) => pid.equals(&other.pid()).decided(),
                None => {
                    Term::all(all.iter().filter(|it| it.process().id != other.process().id).map(
                        |rival| match rival.pid().compare(Op::Lt, &other.pid()).decided() {
                            older if older.is(false) => Term::truth(true),
                            older => rival.exists().and(&older).not(),
                        },
                    ))
                }
            };
            // A process that does not exist is at no label anyway.
            let is_enough = absent.is_boolean || has_pid.is(false);
            if is_enough { has_pid } else { has_pid.and(&other.exists()) }
        };
        let cases = all.iter().map(|other| (is_meant(other), ask(other)));
        match absent.is_boolean {
            true => Term::any(cases.map(|(is_meant, answer)| is_meant.and(&answer))).shared(true),
            false => Term::cases(cases.collect(), absent).shared(true),
        }
    }

    /// Reads a place with this scope's indices. If it is a local, it belongs to `owner`.
    fn read(&self, owner: &Scope<'_>, place: &Place) -> Term {
        let (root, ty) = (place.root(), self.spec().scalar(place));
        if let Some(value) = owner.process.and_then(|process| process.constants.get(&root)) {
            let constant = owner.constant(self.writer.names.variable(root), *value);
            return if owner.is_own { constant.typed(ty == Scalar::Bool) } else { constant };
        }
        if self.writer.system.survey.fixed_channels.contains(&root) {
            let (id, is_valid) = self.fixed_channel(owner, place);
            return if is_valid.is(true) {
                id
            } else {
                is_valid.choose(&id, &self.writer.undefined())
            };
        }
        if self.at_start {
            return self.read_at_start(owner, place);
        }
        let range = match (owner.process, owner.at) {
            (Some(process), Some(at)) => process.facts[at].read(self.spec(), place),
            _ => ty.range(),
        };
        self.path(owner, place).within(range).typed(ty == Scalar::Bool)
    }

    fn path(&self, owner: &Scope<'_>, place: &Place) -> Term {
        let mut is_shared = self.spec()[place.root()].owner == Owner::Global;
        let (mut parts, mut is_partial) = (Vec::new(), false);
        for (variable, index) in &place.0 {
            let name = self.writer.names.variable(*variable);
            let is_local = matches!(self.spec()[*variable].owner, Owner::Local(_));
            if is_local && !owner.is_own {
                self.writer.shared_locals.borrow_mut().insert(*variable);
            }
            let is_cell = is_local && !self.writer.is_private(*variable);
            let mut part = if is_cell { owner.own(name) } else { name.into() };
            if let Some(index) = index.as_ref().map(|index| self.value(index).integer()) {
                let length = self.spec()[*variable].length.as_ref().map_or(1, |it| it.value);
                is_shared |= index.is_shared;
                is_partial |= index.is_partial || !index.range.lies_in(Range::below(length));
                part += &format!("[{index}]");
            }
            parts.push(part);
        }
        Term::atom(parts.join("."), Range::INT).shared(is_shared).partial(is_partial)
    }

    /// A test that holds, unless an index of the place is out of bounds.
    pub fn has_cell(&self, place: &Place) -> Term {
        self.path(self, place).is_defined()
    }

    /// The place, as the target of a store.
    pub fn target(&self, place: &Place) -> String {
        self.path(self, place).to_string()
    }

    /// A value that is not single says that there is none, because an index is out of bounds.
    fn read_at_start(&self, owner: &Scope<'_>, place: &Place) -> Term {
        let mut cell = place.clone();
        for (variable, index) in &mut cell.0 {
            let (Some(index), Some(length)) = (index, &self.spec()[*variable].length) else {
                continue;
            };
            match self
                .value(index)
                .range
                .value()
                .filter(|at| Range::below(length.value).contains(*at))
            {
                Some(at) => *index = Expr::Number(at),
                None => return Term::atom("", Range::INT).partial(true),
            }
        }
        let is_global = self.spec()[place.root()].owner == Owner::Global;
        let owner = Scope { process: owner.process.filter(|_| !is_global), ..*owner };
        let path = cell
            .0
            .iter()
            .map(|(variable, index)| (*variable, index.as_ref().and_then(Expr::value)));
        let key = (owner.process.map(|process| process.id), path.collect());
        let known = self.writer.start_values.borrow().get(&key).copied();
        let range = known.unwrap_or_else(|| owner.start_value(&cell).range);
        self.writer.start_values.borrow_mut().insert(key, range);
        range.value().map_or(Term::atom("", range), Term::number)
    }

    /// What the declaration puts into a cell, whose indices are numerals.
    pub fn start_value(&self, cell: &Place) -> Term {
        let ty = self.spec().scalar(cell);
        let values = match &self.spec()[cell.leaf()].start {
            _ if self.spec().is_parameter(cell.root()) => &[][..],
            Start::Values(values) => values,
            Start::Channel(_) => return self.declared_channel(cell),
        };
        let index = cell.0[cell.0.len() - 1].1.as_ref().and_then(Expr::value).unwrap_or(0);
        self.stored(values.get(index as usize).or(values.last()).unwrap_or(&Expr::Number(0)), ty)
    }
}
