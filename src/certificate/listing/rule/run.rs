//! The changes that a rule makes in one state, for each value of its inputs.

use super::evaluation::{Evaluation, Input};
use super::{BLANK, Change, Content, Obligation};
use crate::certificate::listing::Refusal;
use crate::certificate::listing::cost::Item;
use crate::language::logic::{Expr, Op, Value};

impl Obligation {
    /// Tries the inputs that have no value yet.
    pub fn enumerate(
        &self,
        run: &mut Evaluation,
        changes: &mut Vec<Change>,
    ) -> Result<(), Refusal> {
        let depth = run.reader.inputs.len();
        for test in &self.tests[depth] {
            if !run.holds(test)? {
                return Ok(());
            }
        }
        let Some((var, range)) = self.inputs.get(depth).copied() else {
            return self.conclude(run, changes);
        };
        let mut next = Some(range.lo);
        while let Some(number) = next.filter(|number| *number <= range.hi) {
            let (first, tries) = (run.reader.places.len(), run.bill.count(Item::Try));
            let code = run.values.code(Value::of_number(var.sort, number));
            run.reader.inputs.push(Input { var, code, number, alike: range.hi, is_read: false });
            self.enumerate(run, changes)?;
            let input = run.reader.inputs.remove(depth);
            run.reader.since(first);
            run.bill.add(Item::Try, usize::from(input.is_read || !var.is_choice()))?;
            if !var.is_choice() {
                // The kernel skips no value.
                let skipped = usize::try_from(input.alike - number).unwrap_or(usize::MAX);
                let inner = run.bill.count(Item::Try) - tries;
                run.bill.add(Item::Try, skipped.saturating_mul(inner))?;
            }
            next = input.alike.checked_add(1);
        }
        Ok(())
    }

    fn conclude(&self, run: &mut Evaluation, changes: &mut Vec<Change>) -> Result<(), Refusal> {
        for check in &self.checks {
            if !run.holds(check)? {
                return Err(Refusal::Unsafe);
            }
        }
        let mut change = Vec::new();
        for (slot, value) in &self.updates {
            match value.as_ref().map_or(Ok(Content::Code(BLANK)), |value| content(run, value))? {
                Content::From(same) if same == *slot => {}
                content => change.push((*slot, content)),
            }
        }
        // Several rounds of a `choose` may end in the same branch.
        let is_branching = run.reader.inputs.iter().any(|it| it.var.is_choice() && !it.is_read);
        if !is_branching || changes.last() != Some(&change) {
            run.bill.add(Item::Written, change.len())?;
            changes.push(change);
        }
        Ok(())
    }
}

/// A value that is only passed on is not read.
fn content(run: &mut Evaluation, value: &Expr) -> Result<Content, Refusal> {
    if let (Some(Op::Ite), [test, yes, no]) = (value.op(), value.args()) {
        let branch = if run.holds(test)? { yes } else { no };
        return content(run, branch);
    }
    if let Some(slot) = value.as_var().and_then(|var| run.view.slot(var)) {
        return Ok(Content::From(slot));
    }
    let value = run.value(value)?;
    Ok(Content::Code(run.values.code(value)))
}
