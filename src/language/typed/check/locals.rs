//! Threads and their locals.
//!
//! A local is a variable of the state with one more index for each `thread for` around it. Locals
//! of different programs are the same variable if they have the same thread, name and type, so
//! that a refinement between similar programs relates them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expressions::Env;
use super::names::Meaning;
use super::paths::Selector;
use super::statements::Site;
use super::types::Type;
use super::values::Value;
use super::{Checker, Failure, Result, advise, fail};
use crate::language::logic::Op;
use crate::language::syntax::tree::Name;
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Binder, Dimension, Expr, MAX_CELLS, Role, Variable, VariableId};

/// An index into [`Locals::threads`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ThreadId(usize);

/// A thread of the source, which stands for one thread for each value of its binders.
#[derive(Clone)]
struct Thread<'a> {
    program: usize,
    parent: Option<ThreadId>,
    name: Option<&'a str>,
    /// What its locals' names and patterns start with.
    prefix: (String, String),
    /// Those of its own binder and of its ancestors', outermost first. None if a binder's bounds
    /// depend on another binder.
    dimensions: Option<Vec<Dimension>>,
    offsets: Vec<Expr>,
}

/// A local's name, its type, and the dimensions of its thread.
type Key = (String, Type, Vec<Dimension>);

#[derive(Default)]
pub struct Locals<'a> {
    threads: Vec<Thread<'a>>,
    /// The locals that each thread declares, with their first variables.
    declared: FxHashMap<ThreadId, Vec<(&'a str, Type, VariableId)>>,
    /// The first variable of each local with this key.
    made: FxHashMap<Key, Vec<VariableId>>,
    /// By program and key of `made`: how many of those the program has.
    taken: FxHashMap<(usize, Key), usize>,
    /// How many locals have each name.
    counts: FxHashMap<String, usize>,
    /// The variables that each program has as locals.
    pub of_program: Vec<FxHashSet<VariableId>>,
    hidden: FxHashMap<(ThreadId, &'static str, Type), Value>,
}

impl<'a> Locals<'a> {
    /// The thread that runs the next program.
    pub fn main_thread(&mut self) -> ThreadId {
        self.of_program.push(FxHashSet::default());
        self.threads.push(Thread {
            program: self.of_program.len() - 1,
            parent: None,
            name: Some("main"),
            prefix: ("main".into(), "main".into()),
            dimensions: Some(Vec::new()),
            offsets: Vec::new(),
        });
        ThreadId(self.threads.len() - 1)
    }

    /// The one that runs the program which has been checked last.
    pub fn latest_main_thread(&self) -> ThreadId {
        let latest = self.threads.iter().rposition(|thread| thread.parent.is_none());
        ThreadId(latest.expect("a program has been checked"))
    }

    /// The number of a thread among all that its `thread` of the source starts, and how many those
    /// are. None if that depends on another binder.
    pub fn rank(&self, id: ThreadId) -> Option<(Expr, Expr)> {
        let Thread { dimensions, offsets, .. } = &self.threads[id.0];
        let length = |dimension: &Dimension| match dimension {
            Dimension::Finite { length, .. } => super::bounds::max(&Expr::int(0), length),
            Dimension::Integers => unreachable!("the binder of a thread has bounds"),
        };
        let each = offsets.iter().cloned().zip(dimensions.as_ref()?.iter().map(length));
        let inner = |(number, count): (Expr, Expr), (offset, length): (Expr, Expr)| {
            (
                number.binary(Op::Mul, &length).binary(Op::Add, &offset),
                count.binary(Op::Mul, &length),
            )
        };
        Some(each.reduce(inner).unwrap_or((Expr::int(0), Expr::int(1))))
    }

    pub fn has_thread(&self, name: &str) -> bool {
        self.threads.iter().any(|thread| thread.name == Some(name))
    }

    /// The dimensions of the program's thread with this name, if it has bounds of its own.
    pub fn dimensions_of(&self, program: usize, name: &str) -> Option<Vec<Dimension>> {
        self.threads[self.named(program, name).next()?.0].dimensions.clone()
    }

    fn named(&self, program: usize, name: &str) -> impl Iterator<Item = ThreadId> {
        let is_it = move |id: &usize| {
            self.threads[*id].program == program && self.threads[*id].name == Some(name)
        };
        (0..self.threads.len()).filter(is_it).map(ThreadId)
    }
}

impl<'a> Checker<'a> {
    /// A thread that `parent` starts, as the group with this number in its `par`.
    pub fn new_thread(
        &mut self,
        parent: ThreadId,
        name: Option<&'a str>,
        number: usize,
        binder: Option<(&Binder, Option<usize>)>,
    ) -> ThreadId {
        let mut thread = self.locals.threads[parent.0].clone();
        let own = match (name, binder) {
            (Some(name), None) => (name.into(), name.into()),
            (Some(name), Some(_)) => (name.into(), format!("{name}[{{}}]")),
            (None, None) => (format!("thread''{number}"), format!("thread[{number}]")),
            (None, Some(_)) => (format!("thread''{number}"), "thread[{}]".into()),
        };
        thread.prefix = match thread.parent {
            None => own,
            Some(_) => {
                (format!("{}'{}", thread.prefix.0, own.0), format!("{}.{}", thread.prefix.1, own.1))
            }
        };
        if let Some((binder, names)) = binder {
            let ends = self.closed(&binder.lo).zip(self.closed(&binder.hi));
            thread.dimensions =
                thread.dimensions.zip(ends).map(|(mut dimensions, (first, last))| {
                    let length = last.minus(&first).plus(1);
                    let dimension = Dimension::Finite { first, last, length, names };
                    thread.offsets.push(dimension.offset(&binder.variable.expr()));
                    dimensions.push(dimension);
                    dimensions
                });
        }
        self.locals.threads.push(Thread { parent: Some(parent), name, ..thread });
        ThreadId(self.locals.threads.len() - 1)
    }

    /// A local that the source declares.
    pub fn new_local(
        &mut self,
        name: Name<'a>,
        ty: &Type,
        type_span: Span,
        site: &Site<'a>,
    ) -> Result<Value> {
        let (thread, first) = self.allocate(name, ty, Role::Local, type_span, site)?;
        self.locals.declared.entry(thread).or_default().push((name.text, ty.clone(), first));
        Ok(self.variable_value(ty, first, &self.locals.threads[thread.0].offsets))
    }

    /// The variable of a `for`, or the result in a spec. Traces show it, but no claim can name it.
    pub fn new_unnamed(&mut self, name: Name<'_>, ty: &Type, site: &Site<'a>) -> Result<Value> {
        let (thread, first) = self.allocate(name, ty, Role::Local, name.span, site)?;
        Ok(self.variable_value(ty, first, &self.locals.threads[thread.0].offsets))
    }

    /// A local that the source does not have.
    pub fn new_hidden(&mut self, name: Name<'_>, ty: &Type, site: &Site<'a>) -> Result<Value> {
        let (thread, first) = self.allocate(name, ty, Role::Hidden, name.span, site)?;
        Ok(self.variable_value(ty, first, &self.locals.threads[thread.0].offsets))
    }

    /// A hidden local that all the statements of a thread share. Each leaves it at its least value.
    pub fn scratch(
        &mut self,
        text: &'static str,
        ty: &Type,
        span: Span,
        site: &Site<'a>,
    ) -> Result<Value> {
        let key = site.thread.map(|thread| (thread, text, ty.clone()));
        self.procs.site_dependencies += 1;
        if let Some(known) = key.as_ref().and_then(|key| self.locals.hidden.get(key)) {
            return Ok(known.clone());
        }
        let value = self.new_hidden(Name { text, span }, ty, site)?;
        self.locals.hidden.extend(key.zip(Some(value.clone())));
        Ok(value)
    }

    fn allocate(
        &mut self,
        name: Name<'_>,
        ty: &Type,
        role: Role,
        type_span: Span,
        site: &Site<'a>,
    ) -> Result<(ThreadId, VariableId)> {
        self.procs.site_dependencies += 1;
        let Some(id) = site.thread else {
            let advice = "any thread may jump to a block; put the code in a proc or a thread";
            return advise(name.span, "this needs a local, and a block cannot have one", advice);
        };
        let Thread { program, prefix, dimensions, .. } = self.locals.threads[id.0].clone();
        let Some(outer) = dimensions else {
            let message = "this needs a local, so the bounds of its thread cannot depend on the \
                           variable of a loop or of another thread";
            return fail(name.span, message);
        };
        let separator = if role == Role::Hidden { "''" } else { "'" };
        let base = format!("{}{separator}{}", prefix.0, name.text);
        let key = (base.clone(), ty.clone(), outer.clone());
        let taken = self.locals.taken.entry((program, key.clone())).or_default();
        let alike = self.locals.made.get(&key).and_then(|all| all.get(*taken)).copied();
        *taken += 1;
        let first = match alike {
            Some(first) => first,
            None => {
                let count = self.locals.counts.entry(base.clone()).or_default();
                *count += 1;
                // A shared struct may have a thread's name, and a field that of its local.
                let is_taken = self.names.values.has(prefix.0.split('\'').next().unwrap_or(""));
                let unique = if *count > 1 || is_taken { format!("{base}'{count}") } else { base };
                let pattern = format!("{}.{}", prefix.1, name.text);
                let first = VariableId(self.model.variables.len());
                for leaf in self.named_leaves(ty, &unique, &pattern) {
                    if leaf.dimensions.contains(&Dimension::Integers) {
                        return fail(name.span, "a local cannot be an array of `[int]`");
                    }
                    self.model.variables.push(Variable {
                        init: Some(leaf.ty.least()),
                        name: leaf.name,
                        pattern: leaf.pattern,
                        ty: leaf.ty,
                        dimensions: [outer.clone(), leaf.dimensions].concat(),
                        role,
                        queue: leaf.queue,
                        span: name.span,
                        type_span,
                        init_span: name.span,
                    });
                }
                self.locals.made.entry(key).or_default().push(first);
                first
            }
        };
        let count = self.leaves(ty).len();
        self.spend(count, name.span)?;
        if self.model.variables.len() > MAX_CELLS {
            let message = format!("the state exceeds the limit of {MAX_CELLS} cells");
            let error = Diagnostic::new(name.span, message);
            return Err(Failure::Limit(error.hint("each call of a proc has locals of its own")));
        }
        self.locals.of_program[program].extend((first.0..first.0 + count).map(VariableId));
        Ok((id, first))
    }

    /// Whether a path in a claim has the form `w.t` or `w[i].t` for a thread `w`. A variable of
    /// that name wins, if it has fields.
    pub fn names_thread(&self, name: Name<'_>, selectors: &[Selector<'a>], env: &Env<'a>) -> bool {
        fn has_fields(ty: &Type) -> bool {
            match ty {
                Type::Array(_, element) => has_fields(element),
                other => matches!(other, Type::Struct(_)),
            }
        }
        let is_taken = || match self.meaning(name, &env.scope) {
            Ok(Meaning::Variable(value) | Meaning::Constant(value)) => has_fields(&value.ty),
            Ok(_) => true,
            Err(_) => false,
        };
        selectors.iter().any(|selector| matches!(selector, Selector::Field(_)))
            && env.program.is_some_and(|program| self.locals.named(program, name.text).count() > 0)
            && !is_taken()
    }

    /// The local that such a path names, and the selectors that follow it.
    pub fn local_of_thread<'s>(
        &mut self,
        mut name: Name<'a>,
        mut selectors: &'s [Selector<'a>],
        env: &Env<'a>,
    ) -> Result<(Value, &'s [Selector<'a>])> {
        let program = env.program.unwrap_or_default();
        let mut threads: Vec<ThreadId> = self.locals.named(program, name.text).collect();
        let mut indices = Vec::new();
        // Each field but the last names a thread that the one before it starts.
        let field = loop {
            let Some((selector, rest)) = selectors.split_first() else {
                return fail(
                    name.span,
                    format!("`{}` is a thread; name one of its locals", name.text),
                );
            };
            selectors = rest;
            match *selector {
                Selector::Index(index) => indices.push(index),
                Selector::Field(field) => {
                    let is_child = |id: &ThreadId| {
                        self.locals.threads[id.0]
                            .parent
                            .is_some_and(|parent| threads.contains(&parent))
                    };
                    let children: Vec<_> =
                        self.locals.named(program, field.text).filter(is_child).collect();
                    if children.is_empty() || selectors.is_empty() {
                        break field;
                    }
                    (name, threads) = (field, children);
                }
            }
        };
        let (ty, first, dimensions) = self.only_local(name.text, &threads, field)?;
        if indices.len() != dimensions.len() {
            let message = format!("this needs {} index(es) to pick its thread", dimensions.len());
            let advice =
                format!("write `{}`", self.model.variable(first).pattern.replace("{}", "i"));
            return advise(name.span.to(field.span), message, advice);
        }
        let (mut offsets, mut defined) = (Vec::new(), Vec::new());
        for (index, dimension) in indices.into_iter().zip(&dimensions) {
            let (offset, inside) = self.offset(index, dimension, env)?;
            offsets.push(offset);
            defined.push(inside);
        }
        Ok((self.variable_value(&ty, first, &offsets).provided(Expr::all(defined)), selectors))
    }

    fn only_local(
        &self,
        owner: &str,
        threads: &[ThreadId],
        field: Name<'_>,
    ) -> Result<(Type, VariableId, Vec<Dimension>)> {
        let of_thread = |id: &ThreadId| {
            let thread = &self.locals.threads[id.0];
            self.locals.declared.get(id).into_iter().flatten().map(move |local| (thread, local))
        };
        let all = || threads.iter().flat_map(of_thread);
        let found: Vec<_> = all().filter(|(_, local)| local.0 == field.text).collect();
        match found[..] {
            [(thread, (_, ty, first))] => {
                Ok((ty.clone(), *first, thread.dimensions.clone().unwrap_or_default()))
            }
            [] => {
                let message = format!("the thread `{owner}` has no local `{}`", field.text);
                let error = Diagnostic::new(field.span, message);
                Err(error.suggest(field.text, all().map(|(_, local)| local.0)).into())
            }
            _ => advise(
                field.span,
                format!("the thread `{owner}` has {} locals `{}`", found.len(), field.text),
                "each declaration, and each call of a proc, has its own; give them different names",
            ),
        }
    }
}
