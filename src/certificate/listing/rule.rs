//! One obligation of the kernel: an edge, the environment's step, the start, or a formula.
//!
//! Like the kernel's `key_lemmas.ML`, it is worked out once for the values that it reads.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cost::{Bill, Item};
use super::{Refusal, View};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Bounds, Expr, Interval, Op, Sort, Value, Var};

/// The number of a value, or of a blank.
pub type Code = u32;

pub const BLANK: Code = Code::MAX;

#[derive(Default)]
pub struct Values {
    known: IndexSet<Value, FxBuildHasher>,
    /// The formulas without connectives that have been calculated, each with the values it read.
    calculated: FxHashSet<(Expr, Vec<Value>)>,
}

impl Values {
    fn code(&mut self, value: Value) -> Code {
        self.known.insert_full(value).0 as Code
    }

    pub fn get(&self, code: Code) -> Option<&Value> {
        self.known.get_index(code as usize)
    }
}

/// What a step leaves in a slot.
#[derive(Clone, Copy)]
pub enum Content {
    Code(Code),
    /// What this slot held before.
    From(usize),
}

pub type Change = Vec<(usize, Content)>;

/// What is known for the values that have been read so far.
enum Node {
    Open,
    Reads(usize, FxHashMap<Code, usize>),
    Done(Vec<Change>),
}

pub struct Rule {
    inputs: Vec<(Var, Interval)>,
    /// Those at index `i` read none but the first `i` inputs.
    tests: Vec<Vec<Expr>>,
    /// They must hold wherever the tests do.
    checks: Vec<Expr>,
    /// By slot. None makes it blank.
    updates: Vec<(usize, Option<Expr>)>,
    size: usize,
    /// The root is the first.
    known: Vec<Node>,
}

/// The input that a conjunct fixes, and its value.
fn definition(conjunct: &Expr) -> Option<(Var, Expr)> {
    let input = |expr: &Expr| expr.as_var().filter(|var| var.is_input());
    let (atom, truth) = conjunct.unsigned();
    let defines = |a: &Expr, b: &Expr| Some((input(a).filter(|_| !b.reads_input())?, b.clone()));
    match (atom.op(), atom.args()) {
        (Some(Op::Eq), [a, b]) if truth => defines(a, b).or_else(|| defines(b, a)),
        _ => Some((input(atom)?, Expr::bool(truth))),
    }
}

fn has_set(expr: &Expr) -> bool {
    expr.sort() == Sort::Set || expr.args().iter().any(has_set)
}

impl Rule {
    /// `choices` gives the range of a choice. The bounds of other inputs must be in the `guard`.
    pub fn new(
        guard: &[Expr],
        checks: Vec<Expr>,
        updates: Vec<(usize, Option<Expr>)>,
        choices: impl Fn(Var) -> Option<Interval>,
        bill: &mut Bill,
    ) -> Result<Rule, Refusal> {
        let stated =
            || updates.iter().filter_map(|(_, it)| it.as_ref()).chain(guard).chain(&checks);
        let size = stated().map(Expr::size).fold(0, usize::saturating_add);
        bill.add(Item::StatedSymbol, size)?;
        if stated().any(has_set) {
            return Err(Refusal::Unsupported("sets"));
        }

        let (mut fixed, mut others) = (BTreeMap::new(), Vec::new());
        for conjunct in guard {
            match definition(conjunct).filter(|(input, _)| !fixed.contains_key(input)) {
                Some((input, value)) if !input.is_choice() => drop(fixed.insert(input, value)),
                _ => others.push(conjunct),
            }
        }
        let put = |expr: &Expr| expr.substitute(&|var| fixed.get(&var).cloned());
        let others = Vec::from_iter(others.into_iter().map(put));
        let checks = Vec::from_iter(checks.iter().map(put));
        let updates =
            Vec::from_iter(updates.iter().map(|(slot, it)| (*slot, it.as_ref().map(put))));

        let bounds = Bounds::of(&others);
        let all = updates.iter().filter_map(|(_, it)| it.as_ref()).chain(&others).chain(&checks);
        let vars: IndexSet<Var> = all.flat_map(Expr::vars).filter(|var| var.is_input()).collect();
        let range = |var: Var| match var.sort {
            Sort::Bool => Some(Interval::new(0, 1)),
            _ if var.is_choice() => choices(var),
            _ => bounds.range(var),
        };
        let inputs = vars.iter().map(|var| Ok((*var, range(*var).ok_or(Refusal::Unbounded)?)));
        let inputs = inputs.collect::<Result<Vec<_>, Refusal>>()?;
        let mut tests = vec![Vec::new(); inputs.len() + 1];
        for test in others {
            let last = test.vars().iter().filter_map(|var| vars.get_index_of(var)).max();
            tests[last.map_or(0, |index| index + 1)].push(test);
        }
        Ok(Rule { inputs, tests, checks, updates, size, known: vec![Node::Open] })
    }

    /// For the environment's step, which keeps most cells. The kernel passes those on in whole parts.
    pub fn without_idle_updates(mut self, view: &View) -> Rule {
        let is_idle = |slot: usize, it: &Expr| it.as_var() == Some(view.cells[slot].var);
        self.updates.retain(|(slot, value)| !value.as_ref().is_some_and(|it| is_idle(*slot, it)));
        let written = self.updates.iter().filter_map(|(_, value)| value.as_ref());
        self.size = written.chain(self.tests.iter().flatten()).map(Expr::size).sum();
        self
    }

    /// One change for each combination of inputs that passes the tests.
    pub fn changes(
        &mut self,
        view: &View,
        state: &[Code],
        values: &mut Values,
        bill: &mut Bill,
    ) -> Result<&[Change], Refusal> {
        let mut at = 0;
        while let Node::Reads(slot, next) = &self.known[at]
            && let Some(below) = next.get(&state[*slot])
        {
            at = *below;
        }
        if !matches!(self.known[at], Node::Done(_)) {
            bill.add(Item::Lemma, 1)?;
            bill.add(Item::LemmaSymbol, self.size)?;
            let reads = RefCell::default();
            let mut run = Run { rule: self, view, state, values, bill, reads, inputs: Vec::new() };
            let mut changes = Vec::new();
            run.enumerate(&mut changes)?;
            let reads = run.reads.into_inner();
            at = self.enter(state, reads);
            self.known[at] = Node::Done(changes);
        }
        match &self.known[at] {
            Node::Done(changes) => Ok(changes),
            _ => unreachable!("it has just been entered"),
        }
    }

    /// The node for the values of these slots. Which slot is read next depends on those before.
    fn enter(&mut self, state: &[Code], reads: IndexSet<usize, FxBuildHasher>) -> usize {
        let mut at = 0;
        for slot in reads {
            if let Node::Open = self.known[at] {
                self.known[at] = Node::Reads(slot, FxHashMap::default());
            }
            let fresh = self.known.len();
            if let Node::Reads(_, next) = &mut self.known[at] {
                at = *next.entry(state[slot]).or_insert(fresh);
            }
            if at == fresh {
                self.known.push(Node::Open);
            }
        }
        at
    }
}

/// The evaluation of a rule in one state.
struct Run<'a> {
    rule: &'a Rule,
    view: &'a View,
    state: &'a [Code],
    values: &'a mut Values,
    bill: &'a mut Bill,
    reads: RefCell<IndexSet<usize, FxBuildHasher>>,
    /// The values of the first inputs.
    inputs: Vec<Value>,
}

impl Run<'_> {
    fn enumerate(&mut self, changes: &mut Vec<Change>) -> Result<(), Refusal> {
        let (rule, depth) = (self.rule, self.inputs.len());
        for test in &rule.tests[depth] {
            if !self.eval(test)?.is_true() {
                return Ok(());
            }
        }
        if let Some((var, range)) = rule.inputs.get(depth) {
            for number in range.lo..=range.hi {
                self.bill.add(Item::Lemma, 1)?;
                self.bill.add(Item::LemmaSymbol, rule.size)?;
                self.inputs.push(Value::of_number(var.sort, number));
                self.enumerate(changes)?;
                self.inputs.pop();
            }
            return Ok(());
        }
        for check in &rule.checks {
            if !self.eval(check)?.is_true() {
                return Err(Refusal::Unsafe);
            }
        }
        let mut change = Vec::new();
        for (slot, value) in &rule.updates {
            match value.as_ref().map_or(Ok(Content::Code(BLANK)), |value| self.content(value))? {
                Content::From(same) if same == *slot => {}
                content => change.push((*slot, content)),
            }
        }
        changes.push(change);
        Ok(())
    }

    /// A value that is only passed on is not read.
    fn content(&mut self, value: &Expr) -> Result<Content, Refusal> {
        if let (Some(Op::Ite), [test, yes, no]) = (value.op(), value.args()) {
            let branch = if self.eval(test)?.is_true() { yes } else { no };
            return self.content(branch);
        }
        if let Some(slot) = value.as_var().and_then(|var| self.view.slot(var)) {
            return Ok(Content::From(slot));
        }
        let value = self.eval(value)?;
        Ok(Content::Code(self.values.code(value)))
    }

    fn eval(&mut self, expr: &Expr) -> Result<Value, Refusal> {
        let (seen, missing) = (RefCell::new(Vec::new()), RefCell::new(BTreeSet::new()));
        let value = expr.eval(&|var| {
            let value = self.read(var).unwrap_or_else(|| {
                missing.borrow_mut().insert(var);
                Value::default_of(var.sort)
            });
            seen.borrow_mut().push(value.clone());
            value
        })?;
        if !missing.into_inner().is_empty() {
            return Err(Refusal::Unsupported("a read of a cell that the view leaves out"));
        }
        // The kernel remembers each operation, so only one on a rare value is likely to be new.
        let seen = seen.into_inner();
        spend(Work::SampledValue, 1 + seen.len());
        if (1..=2).contains(&seen.len()) && self.values.calculated.insert((expr.clone(), seen)) {
            self.bill.add(Item::Calculation, expr.size().div_ceil(3))?;
        }
        Ok(value)
    }

    fn read(&self, var: Var) -> Option<Value> {
        if var.is_input() {
            let index = self.rule.inputs.iter().position(|(input, _)| *input == var)?;
            return self.inputs.get(index).cloned();
        }
        let slot = self.view.slot(var)?;
        self.reads.borrow_mut().insert(slot);
        self.values.get(self.state[slot]).cloned()
    }
}
