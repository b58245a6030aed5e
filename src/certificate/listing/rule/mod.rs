//! One obligation of the kernel: an edge, the environment's step, the start, or a formula.
//!
//! Like the kernel's `key_lemmas.ML`, it is worked out once for the values that it reads.

mod run;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cost::{Bill, Item};
use super::{Refusal, View};
use crate::language::logic::{Bounds, Expr, Interval, Op, Sort, Value, Var};

/// The number of a value, or of a blank.
pub type Code = u32;

pub const BLANK: Code = Code::MAX;

#[derive(Default)]
pub struct Values {
    known: IndexSet<Value, FxBuildHasher>,
    /// A hash of each formula without connectives that has been calculated, with the values it read.
    calculated: FxHashSet<u64>,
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
#[derive(Clone, Copy, PartialEq)]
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

/// The symbols of the formulas, as a sum that cannot overflow.
pub fn size<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> usize {
    exprs.into_iter().map(Expr::size).fold(0, usize::saturating_add)
}

impl Rule {
    /// `choices` gives the range of a choice. The bounds of other inputs must be in the `guard`.
    /// `size` is the number of symbols in a lemma.
    pub fn new(
        guard: &[Expr],
        checks: Vec<Expr>,
        updates: Vec<(usize, Option<Expr>)>,
        choices: impl Fn(Var) -> Option<Interval>,
        size: usize,
    ) -> Result<Rule, Refusal> {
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
            Sort::Set => None,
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

    /// For one that makes no choice, and that the kernel takes as it stands.
    pub fn plain(
        guard: &[Expr],
        updates: Vec<(usize, Option<Expr>)>,
        bill: &mut Bill,
    ) -> Result<Rule, Refusal> {
        let size = size(updates.iter().filter_map(|(_, it)| it.as_ref()).chain(guard));
        bill.add(Item::StatedSymbol, size)?;
        Rule::new(guard, Vec::new(), updates, |_| None, size)
    }

    /// For the environment's step, which keeps most cells. The kernel passes those on in whole parts.
    pub fn without_idle_updates(mut self, view: &View) -> Rule {
        let is_idle = |slot: usize, it: &Expr| it.as_var() == Some(view.cells[slot].var);
        self.updates.retain(|(slot, value)| !value.as_ref().is_some_and(|it| is_idle(*slot, it)));
        let written = self.updates.iter().filter_map(|(_, value)| value.as_ref());
        self.size = size(written.chain(self.tests.iter().flatten()));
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
            let (changes, reads) = run::run(self, view, state, values, bill)?;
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
