//! Constants, types and variables.
//!
//! Most locals become shared variables, with a cell for each process of their proctype: a sender
//! stores into those of the receiver, and a `run` into those of the new process.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::Writer;
use super::expressions::Scope;
use super::term::Term;
use super::text::Code;
use crate::language::syntax::Diagnostic;
use crate::promela::Result;
use crate::promela::analyse::Process;
use crate::promela::analyse::groups::Group;
use crate::promela::range::Range;
use crate::promela::tree::{Expr, Owner, Place, ProctypeId, Scalar, Size, Type, VariableId};

/// It is left out if nothing uses its name.
pub struct Declaration {
    pub name: Option<String>,
    pub code: Vec<Code>,
}

impl Declaration {
    pub fn always(code: Vec<Code>) -> Declaration {
        Declaration { name: None, code }
    }

    pub fn if_used(name: impl Into<String>, code: Vec<Code>) -> Declaration {
        Declaration { name: Some(name.into()), code }
    }
}

/// One value if all are the same, and else the list.
pub fn listed(values: Vec<String>) -> String {
    match &values[..] {
        [first, rest @ ..]
            if rest.iter().all(|other| other == first) && !first.starts_with('[') =>
        {
            first.clone()
        }
        _ => format!("[{}]", values.join(", ")),
    }
}

pub fn dimension(count: usize) -> String {
    if count > 1 { format!("[{count}]") } else { String::new() }
}

impl<'a> Writer<'a> {
    pub fn scalar_type(&self, ty: Scalar) -> String {
        match ty {
            Scalar::Bool => "bool".into(),
            Scalar::Bit => "bit".into(),
            Scalar::Byte => "byte".into(),
            Scalar::Short => "short".into(),
            Scalar::Int => self.names.added("int32"),
            Scalar::Unsigned(_) => format!("0..{}", ty.range().hi),
            Scalar::Mtype => "mtype".into(),
            Scalar::Chan => "chan".into(),
        }
    }

    pub fn pid_variable(&self, proctype: ProctypeId) -> String {
        self.names.added(&format!("{}_pid", self.names.proctype(proctype)))
    }

    pub fn claim_variable(&self) -> String {
        self.names.added("claim_processes")
    }

    pub fn timeout_variable(&self) -> String {
        self.names.added("timed_out")
    }

    pub fn lock_variable(&self) -> String {
        self.names.added("exclusive")
    }

    pub fn constants_and_types(&'a self) -> Vec<Declaration> {
        let spec = &self.system.spec;
        let mut all = Vec::new();
        let mut constants: Vec<_> = spec.constants.iter().collect();
        constants.sort_by_key(|(_, (_, span))| span.start);
        for (name, (value, span)) in constants {
            let name = self.names.constant(name);
            all.push(Declaration::if_used(
                name,
                vec![Code::Simple(format!("const {name} = {value};"), Some(*span))],
            ));
        }
        all.push(Declaration::always(vec![Code::Blank]));
        for ty in
            [Scalar::Bit, Scalar::Byte, Scalar::Short, Scalar::Int, Scalar::Mtype, Scalar::Chan]
        {
            let (name, Range { lo, hi }) = (self.scalar_type(ty), ty.range());
            all.push(Declaration::if_used(
                &name,
                vec![Code::added(format!("type {name} = {lo}..{hi};"))],
            ));
        }
        for (number, record) in spec.records.iter().enumerate() {
            let field = |(at, field): (usize, &VariableId)| {
                let comma = if at + 1 < record.fields.len() { "," } else { "" };
                Code::Simple(
                    format!("{}{comma}", self.declarator(*field, 1)),
                    Some(spec[*field].span),
                )
            };
            let (name, fields) =
                (self.names.record(number), record.fields.iter().enumerate().map(field));
            all.push(Declaration::if_used(
                name,
                vec![Code::block(format!("struct {name}"), Some(record.span), fields.collect())],
            ));
        }
        all
    }

    /// An empty scope can print it: a size is a constant.
    fn size(&'a self, size: &Size) -> Term {
        self.global_scope().value(&size.written).integer()
    }

    /// `name[copies][length]: type`.
    fn declarator(&'a self, id: VariableId, copies: usize) -> String {
        let variable = &self.system.spec[id];
        let length =
            variable.length.as_ref().map_or(String::new(), |it| format!("[{}]", self.size(it)));
        let ty = match variable.ty {
            Type::Scalar(scalar) => self.scalar_type(scalar),
            Type::Record(record) => self.names.record(record).into(),
        };
        format!("{}{}{length}: {ty}", self.names.variable(id), dimension(copies))
    }

    pub fn variables(&'a self) -> Result<Vec<Declaration>> {
        let spec = &self.system.spec;
        let mut all = vec![Declaration::always(vec![Code::Blank])];
        let records = self.kinds_of_message().filter(|group| group.ty.fields.len() > 1);
        all.extend(records.map(|group| self.message_declaration(group)));
        for global in spec.owned_by(Owner::Global) {
            all.extend(self.variable(global, &[])?);
        }
        for proctype in self.system.survey.proctypes() {
            let processes: Vec<&Process> = self.system.of_proctype(proctype).collect();
            let Some(first) = processes.first() else { continue };
            let mut locals = Vec::new();
            for local in
                spec.owned_by(Owner::Local(proctype)).filter(|it| !first.constants.contains_key(it))
            {
                locals.extend(self.variable(local, &processes)?);
            }
            locals.extend(self.spare_variables(proctype, processes.len()));
            locals.extend(self.control_variables(proctype, &processes));
            all.push(Declaration::always(vec![Code::Blank]));
            all.extend(locals);
        }
        all.push(Declaration::always(vec![Code::Blank]));
        all.extend(self.system_variables());
        all.extend(self.trace_declaration());
        all.extend(self.numbering_declarations());
        Ok(all)
    }

    /// One group of channels for each type of message.
    fn kinds_of_message(&self) -> impl Iterator<Item = &Group> {
        let mut types = BTreeSet::new();
        let groups = self.system.channels.groups.iter();
        groups.filter(move |group| types.insert(self.message_type(group)))
    }

    fn message_declaration(&self, group: &Group) -> Declaration {
        let field = |(at, ty): (usize, &Scalar)| format!("f{at}: {}", self.scalar_type(*ty));
        let fields: Vec<String> = group.ty.fields.iter().enumerate().map(field).collect();
        let ty = self.message_type(group);
        let text = format!("struct {ty} {{ {} }}", fields.join(", "));
        Declaration::if_used(ty, vec![Code::added(text)])
    }

    /// What so many processes of the proctype need within a send or a receive.
    fn spare_variables(&self, proctype: ProctypeId, count: usize) -> Vec<Declaration> {
        let variable = |name: String, meaning: &str, ty: String, start: String| {
            let text = format!("var {name}{}: {ty} = {start};", dimension(count));
            Declaration::if_used(name, vec![Code::remark(meaning), Code::added(text)])
        };
        let message = |group: &Group| {
            let (name, ty) = (self.spare_messages(proctype, group), self.message_type(group));
            variable(name, "Holds a message within one step.", ty, self.empty_message(group))
        };
        let slots = self.system.channels.groups.iter().map(|group| group.ty.capacity.value).max();
        let slot = variable(
            self.spare_slots(proctype),
            "A position in a channel, within one step.",
            format!("0..{}", slots.unwrap_or(0)),
            "0".into(),
        );
        self.kinds_of_message().map(message).chain([slot]).collect()
    }

    /// The variable, and the queues that it is declared with.
    fn variable(&'a self, id: VariableId, owners: &[&'a Process]) -> Result<Vec<Declaration>> {
        let (span, name) = (Some(self.system.spec[id].span), self.names.variable(id));
        let groups = self.system.channels.groups.iter().filter(|group| group.root == id);
        let mut all: Vec<Declaration> =
            groups.map(|group| Declaration::always(self.queues(group))).collect();
        if self.system.survey.fixed_channels.contains(&id) || self.is_private(id) {
            return Ok(all);
        }
        let owners =
            if owners.is_empty() { vec![None] } else { owners.iter().copied().map(Some).collect() };
        let mut values =
            owners.iter().map(|owner| self.start(id, *owner)).collect::<Result<Vec<_>>>()?;
        let value = if values.len() == 1 { values.remove(0) } else { listed(values) };
        let code = vec![Code::Simple(
            format!("var {} = {value};", self.declarator(id, owners.len())),
            span,
        )];
        all.push(if owners[0].is_none() {
            Declaration::always(code)
        } else {
            Declaration::if_used(name, code)
        });
        Ok(all)
    }

    fn start(&'a self, id: VariableId, owner: Option<&'a Process>) -> Result<String> {
        let is_zero = owner.is_some_and(|it| {
            it.dead_at_start.contains(&id) || self.given_by_run(it).contains(&id)
        });
        Scope { process: owner, at_start: true, ..self.global_scope() }.start_values(
            &Place(Vec::new()),
            id,
            is_zero,
        )
    }

    /// Whether it is a local of the proc. That spares an index, and costs a step.
    pub fn is_private(&self, id: VariableId) -> bool {
        let variable = &self.system.spec[id];
        let Owner::Local(proctype) = variable.owner else { return false };
        self.system.of_proctype(proctype).nth(1).is_some()
            && variable.start.values().iter().all(|value| value.value().is_some())
            && !self.system.channels.groups.iter().any(|group| group.root == id)
            && !self.shared_locals.borrow().contains(&id)
    }

    /// The declarations of the private locals that the code uses.
    pub fn private_locals(&'a self, process: &'a Process, code: &[Code]) -> Vec<Code> {
        let words: BTreeSet<&str> = code.iter().flat_map(Code::words).collect();
        let locals = self.system.spec.owned_by(Owner::Local(process.proctype));
        let is_declared = |id: &VariableId| {
            self.is_private(*id)
                && !process.constants.contains_key(id)
                && words.contains(self.names.variable(*id))
        };
        let declare = |id: VariableId| {
            let value =
                self.start(id, Some(process)).expect("a private local starts as a constant");
            Code::Simple(
                format!("var {} = {value};", self.declarator(id, 1)),
                Some(self.system.spec[id].span),
            )
        };
        locals.filter(is_declared).map(declare).collect()
    }

    fn queues(&'a self, group: &Group) -> Vec<Code> {
        let span = Some(self.system.spec[group.root].span);
        let (name, count) = (self.queue_name(group), dimension(group.count()));
        let (capacity, ty) = (self.size(&group.ty.capacity), self.message_type(group));
        let ids = match group.count() {
            1 => format!("channel {}", group.first),
            _ => format!("channels {} to {}", group.first, group.ids().end - 1),
        };
        if group.is_rendezvous() {
            return vec![Code::Comment(format!("`{name}`, {ids}, is a rendezvous."), span)];
        }
        if !group.is_searched {
            return vec![Code::Simple(
                format!("var {name}{count}: queue<{ty}, {}>;", group.ty.capacity.value),
                span,
            )];
        }
        vec![
            Code::Simple(
                format!("var {name}{count}[{capacity}]: {ty} = {};", self.empty_message(group)),
                span,
            ),
            Code::Simple(
                format!("var {}{count}: 0..{capacity} = 0;", self.length_name(group)),
                span,
            ),
        ]
    }

    fn control_variables(
        &'a self,
        proctype: ProctypeId,
        processes: &[&'a Process],
    ) -> Vec<Declaration> {
        let scopes = || processes.iter().map(|process| self.global_scope().of(process));
        let mut marks = IndexSet::from([self.elsewhere(proctype)]);
        for scope in scopes() {
            marks.extend(scope.points().marked.borrow().iter().map(|point| scope.mark(*point)));
        }
        let (at, pid, count) =
            (self.at_variable(proctype), self.pid_variable(proctype), dimension(processes.len()));
        let ty = self.names.added(&format!("{}_Point", self.names.proctype(proctype)));
        let starts =
            listed(scopes().map(|scope| scope.mark(scope.process().start.into())).collect());
        let points = vec![
            Code::added(format!("enum {ty} {{ {} }}", Vec::from_iter(marks).join(", "))),
            Code::added(format!("var {at}{count}: {ty} = {starts};")),
        ];
        let pids =
            Code::added(format!("var {pid}{count}: 0..{} = 0;", self.system.processes.len()));
        let priority = self.priority_variable(proctype);
        let starts = listed(processes.iter().map(|it| it.priority.to_string()).collect());
        let priorities = Code::added(format!("var {priority}{count}: 0..255 = {starts};"));
        vec![
            Declaration::if_used(at, points),
            Declaration::if_used(pid, vec![pids]),
            Declaration::if_used(priority, vec![priorities]),
        ]
    }

    fn system_variables(&self) -> Vec<Declaration> {
        let processes = &self.system.processes;
        let (count, active) =
            (processes.len(), processes.iter().filter(|it| it.is_active()).count());
        let variable = |name: String, meaning: &str, last: usize, start: usize| {
            let code = vec![
                Code::remark(meaning),
                Code::added(format!("var {name}: 0..{last} = {start};")),
            ];
            Declaration::if_used(name, code)
        };
        let claims = vec![
            Code::remark("Spin's `_nr_pr` counts the formula that is checked as a process."),
            Code::added(format!("var {}: 0..1;", self.claim_variable())),
        ];
        let timed_out = vec![
            Code::remark("Whether `timeout` held when the running `d_step` began."),
            Code::added(format!("var {}: bool = false;", self.timeout_variable())),
        ];
        vec![
            Declaration::if_used(self.timeout_variable(), timed_out),
            Declaration::if_used(self.claim_variable(), claims),
            variable("_nr_pr".into(), "How many processes exist.", count, active),
            variable("_last".into(), "The pid of the process that has moved last.", count, 0),
            variable(
                self.lock_variable(),
                "Which process is in the middle of an atomic sequence, or 0.",
                count,
                0,
            ),
        ]
    }

    /// The importer's own variables, which mean nothing to a reader of the Promela text.
    pub fn bookkeeping(&self) -> BTreeSet<String> {
        let points = self.system.survey.proctypes().map(|proctype| self.at_variable(proctype));
        let spares = self.system.survey.proctypes().flat_map(|proctype| {
            let messages = self.kinds_of_message().map(move |it| self.spare_messages(proctype, it));
            messages.chain([self.spare_slots(proctype)])
        });
        let others = [self.lock_variable(), self.timeout_variable(), self.trace_variable()];
        points
            .chain(spares)
            .chain(others)
            .chain(self.observed.borrow().keys().cloned())
            .chain(self.numbering_bookkeeping())
            .collect()
    }
}

impl Scope<'_> {
    /// The start value of a variable, or of a field of `parent`.
    fn start_values(&self, parent: &Place, id: VariableId, is_zero: bool) -> Result<String> {
        let variable = &self.spec()[id];
        let element = |place: Place| match variable.ty {
            Type::Scalar(ty) if is_zero => Ok(self.stored(&Expr::Number(0), ty).to_string()),
            Type::Scalar(ty) => {
                let value = self.start_value(&place);
                let is_plain =
                    variable.start.values().iter().all(|it| matches!(it, Expr::Constant(..)));
                match value.range.value().filter(|_| !value.is_partial) {
                    Some(_) if is_plain && !value.to_string().contains('(') => {
                        Ok(value.to_string())
                    }
                    Some(number) => Ok(self.writer.stored(&Term::number(number), ty).to_string()),
                    None => Err(Diagnostic::new(variable.span, "this start value is undefined")),
                }
            }
            Type::Record(record) => {
                let fields = self.spec().records[record].fields.iter();
                let values: Result<Vec<_>> =
                    fields.map(|it| self.start_values(&place, *it, is_zero)).collect();
                Ok(format!("{}({})", self.writer.names.record(record), values?.join(", ")))
            }
        };
        let Some(length) = &variable.length else { return element(parent.then(id, None)) };
        let cells =
            (0..length.value as i64).map(|at| element(parent.then(id, Some(Expr::Number(at)))));
        Ok(listed(cells.collect::<Result<_>>()?))
    }
}
