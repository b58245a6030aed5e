//! The formulas `p U q` and `p W q`. While one of them is checked, no process moves once `q` holds.

use super::Writer;
use super::declarations::Declaration;
use super::term::Term;
use super::text::Code;
use crate::promela::range::Range;

impl Writer<'_> {
    fn formula_variable(&self) -> String {
        self.names.added("until_formula")
    }

    fn stop_name(&self) -> String {
        self.names.added("is_settled")
    }

    /// Whether the formula that is checked lets processes go on.
    pub fn goes_on(&self) -> Term {
        match self.ends.borrow().is_empty() {
            true => Term::truth(true),
            false => Term::flag(self.stop_name()).shared(true).not(),
        }
    }

    /// The assumption that tells the model which formula the claim with this name checks.
    pub fn assuming_formula(&self, name: &str) -> Option<Code> {
        let ends = self.ends.borrow();
        let number = ends.get_index_of(name).map_or(0, |index| index + 1);
        let assumption = format!("pre {} == {number};", self.formula_variable());
        (!ends.is_empty()).then(|| Code::added(assumption))
    }

    /// Declares the condition under which all processes stop.
    pub fn stop(&self) -> Option<Declaration> {
        let (ends, name) = (self.ends.borrow(), self.formula_variable());
        let checked = Term::atom(name.clone(), Range::INT);
        let reached = (1..).zip(ends.values());
        let reached = reached.map(|(number, end)| checked.equals(&Term::number(number)).and(end));
        let code = vec![
            Code::remark("The number of the formula `p U q` or `p W q` that is checked, or 0."),
            Code::added(format!("var {name}: 0..{};", ends.len())),
            Code::remark("Its `q` has come. Nothing later matters, so no process moves."),
            Code::added(format!("def {} = {};", self.stop_name(), Term::any(reached))),
        ];
        (!ends.is_empty()).then(|| Declaration::always(code))
    }

    pub fn until_bookkeeping(&self) -> Option<String> {
        (!self.ends.borrow().is_empty()).then(|| self.formula_variable())
    }
}
