//! The evaluation of a rule in one state.

use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::{BLANK, Change, Code, Content, Rule, Values};
use crate::certificate::listing::cost::{Bill, Item};
use crate::certificate::listing::{Refusal, View};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Op, Sort, Value, Var};

struct Run<'a> {
    rule: &'a Rule,
    view: &'a View,
    state: &'a [Code],
    values: &'a mut Values,
    bill: &'a mut Bill,
    reads: RefCell<IndexSet<usize, FxBuildHasher>>,
    inputs: Vec<Input>,
}

/// The value of one of the first inputs.
struct Input {
    value: Value,
    /// Each value up to this one would have given the same so far.
    alike: Cell<i128>,
    /// It has been read, and not only been compared as the choice of a `choose` is.
    is_read: Cell<bool>,
}

fn has_set(expr: &Expr) -> bool {
    expr.sort() == Sort::Set || expr.args().iter().any(has_set)
}

/// The changes of a rule, and the slots that they depend on in the order of reading.
pub fn run(
    rule: &Rule,
    view: &View,
    state: &[Code],
    values: &mut Values,
    bill: &mut Bill,
) -> Result<(Vec<Change>, IndexSet<usize, FxBuildHasher>), Refusal> {
    let reads = RefCell::default();
    let mut run = Run { rule, view, state, values, bill, reads, inputs: Vec::new() };
    let mut changes = Vec::new();
    run.enumerate(&mut changes)?;
    Ok((changes, run.reads.into_inner()))
}

impl Run<'_> {
    fn enumerate(&mut self, changes: &mut Vec<Change>) -> Result<(), Refusal> {
        let (rule, depth) = (self.rule, self.inputs.len());
        for test in &rule.tests[depth] {
            if !self.holds(test)? {
                return Ok(());
            }
        }
        if let Some((var, range)) = rule.inputs.get(depth) {
            let mut next = Some(range.lo);
            while let Some(number) = next.filter(|number| *number <= range.hi) {
                let value = Value::of_number(var.sort, number);
                self.inputs.push(Input { value, alike: range.hi.into(), is_read: false.into() });
                self.enumerate(changes)?;
                let input = self.inputs.remove(depth);
                let tries = usize::from(input.is_read.get());
                self.bill.add(Item::Lemma, tries)?;
                self.bill.add(Item::LemmaSymbol, tries * rule.size)?;
                next = input.alike.get().checked_add(1);
            }
            return Ok(());
        }
        for check in &rule.checks {
            if !self.holds(check)? {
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
        if changes.last() != Some(&change) {
            changes.push(change);
        }
        Ok(())
    }

    /// Notes up to which value of a choice each comparison with a numeral comes out the same. So a
    /// `choose` takes one round for each open branch, as in the kernel's `branches.ML`.
    fn holds(&mut self, test: &Expr) -> Result<bool, Refusal> {
        match (test.op(), test.args()) {
            (Some(Op::Not), [inner]) => return Ok(!self.holds(inner)?),
            (Some(Op::Implies), [given, goal]) => {
                return Ok(!self.holds(given)? || self.holds(goal)?);
            }
            (Some(Op::Ite), [test, yes, no]) => {
                let branch = if self.holds(test)? { yes } else { no };
                return self.holds(branch);
            }
            (Some(op @ (Op::And | Op::Or)), parts) => {
                for part in parts {
                    if self.holds(part)? == (op == Op::Or) {
                        return Ok(op == Op::Or);
                    }
                }
                return Ok(op == Op::And);
            }
            _ => {}
        }
        if let Some((choice, last)) = test.as_threshold()
            && let Some(input) = self.input(choice)
        {
            let holds = input.value.number() <= last;
            input.alike.update(|alike| if holds { alike.min(last) } else { alike });
            return Ok(holds);
        }
        Ok(self.eval(test)?.is_true())
    }

    /// A value that is only passed on is not read.
    fn content(&mut self, value: &Expr) -> Result<Content, Refusal> {
        if let (Some(Op::Ite), [test, yes, no]) = (value.op(), value.args()) {
            let branch = if self.holds(test)? { yes } else { no };
            return self.content(branch);
        }
        if let Some(slot) = value.as_var().and_then(|var| self.view.slot(var)) {
            return Ok(Content::From(slot));
        }
        let value = self.eval(value)?;
        Ok(Content::Code(self.values.code(value)))
    }

    fn eval(&mut self, expr: &Expr) -> Result<Value, Refusal> {
        let (hasher, count, is_missing) =
            (RefCell::new(FxHasher::default()), Cell::new(0), Cell::new(false));
        let value = expr.eval(&|var| {
            let value = self.read(var).unwrap_or_else(|| {
                is_missing.set(true);
                Value::default_of(var.sort)
            });
            value.hash(&mut *hasher.borrow_mut());
            count.update(|count| count + 1);
            value
        })?;
        if is_missing.get() {
            return Err(Refusal::Unsupported("a read of a cell that the view leaves out"));
        }
        // The kernel remembers each operation, so only one on a rare value is likely to be new.
        let mut hasher = hasher.into_inner();
        expr.hash(&mut hasher);
        spend(Work::SampledValue, 1 + count.get());
        if (1..=2).contains(&count.get()) && self.values.calculated.insert(hasher.finish()) {
            let item = if has_set(expr) { Item::SetCalculation } else { Item::Calculation };
            self.bill.add(item, expr.size().div_ceil(3))?;
        }
        Ok(value)
    }

    fn input(&self, var: Var) -> Option<&Input> {
        self.inputs.get(self.rule.inputs.iter().position(|(input, _)| *input == var)?)
    }

    fn read(&self, var: Var) -> Option<Value> {
        if var.is_input() {
            let input = self.input(var)?;
            input.alike.set(input.value.number());
            input.is_read.set(true);
            return Some(input.value.clone());
        }
        let slot = self.view.slot(var)?;
        self.reads.borrow_mut().insert(slot);
        self.values.get(self.state[slot]).cloned()
    }
}
