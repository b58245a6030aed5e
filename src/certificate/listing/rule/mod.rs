//! One obligation of the kernel: an edge, the environment's step, the start, or a formula.
//!
//! Like the kernel's `key_lemmas.ML`, it is worked out once for the values that it reads.

mod evaluation;
mod readings;
mod run;

use std::collections::BTreeMap;

use evaluation::{Evaluation, Reader, Subformulas};
use indexmap::IndexSet;
use readings::Readings;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cost::{Bill, Item};
use super::{Refusal, View};
use crate::language::logic::{Bounds, Expr, Interval, Op, Sort, Value, Var};

/// The number of a value, or of a blank.
pub type Code = u32;

pub const BLANK: Code = Code::MAX;

#[derive(Default)]
pub struct Values {
    known: IndexSet<Value, FxBuildHasher>,
    /// The result of each operation so far.
    calculated: FxHashMap<(Op, Vec<Value>), Value>,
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

struct Obligation {
    inputs: Vec<(Var, Interval)>,
    /// Those at index `i` read none but the first `i` inputs.
    tests: Vec<Vec<Expr>>,
    /// They must hold wherever the tests do.
    checks: Vec<Expr>,
    /// By slot. None makes it blank.
    updates: Vec<(usize, Option<Expr>)>,
}

pub struct Rule {
    obligation: Obligation,
    size: usize,
    /// The kernel keeps a copy of the formula for each combination of inputs that it has tried.
    copies: usize,
    /// The changes are given by their index in `lemmas`.
    known: Readings<usize>,
    lemmas: Vec<Vec<Change>>,
    subformulas: Subformulas,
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
    /// `size` is the number of symbols in its formula.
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
        Ok(Rule {
            obligation: Obligation { inputs, tests, checks, updates },
            size,
            copies: 0,
            known: Readings::default(),
            lemmas: Vec::new(),
            subformulas: Subformulas::default(),
        })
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
        let Obligation { updates, tests, .. } = &mut self.obligation;
        updates.retain(|(slot, value)| !value.as_ref().is_some_and(|it| is_idle(*slot, it)));
        let written = updates.iter().filter_map(|(_, value)| value.as_ref());
        self.size = size(written.chain(tests.iter().flatten()));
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
        if let Some(lemma) = self.known.get(|slot| state[slot]) {
            return Ok(&self.lemmas[*lemma]);
        }
        let (mut changes, before) = (Vec::new(), bill.count(Item::Try));
        let reader = Reader { state, inputs: Vec::new(), places: Vec::new() };
        let known = &mut self.subformulas;
        let mut run = Evaluation { view, reader, values, bill, known, work: 0, comparisons: 0 };
        self.obligation.enumerate(&mut run, &mut changes)?;
        let reads = run.reader.since(0);
        bill.add(Item::Lemma, 1)?;
        // The values are hypotheses, which each inference merges.
        bill.add(Item::Read, reads.len() + reads.len().pow(2) / 40)?;
        let copies = (bill.count(Item::Try) - before).saturating_sub(self.copies);
        bill.add(Item::CopiedSymbol, copies.saturating_mul(self.size))?;
        self.copies += copies;
        let lemma = self.lemmas.len();
        self.known.enter(reads, lemma);
        self.lemmas.push(changes);
        Ok(&self.lemmas[lemma])
    }
}
