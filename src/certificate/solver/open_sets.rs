//! Sets whose elements are computed. A comparison of sets is said of each term that occurs as an
//! element, and of one unknown integer for each of the domain's spare elements. Z3 is much slower
//! if it compares the sets itself.
//!
//! A model stays one when its sets are cut down to those elements.

use super::{Lit, Solver};
use crate::language::logic::{Expr, Op, Purpose, Var};

#[derive(Default)]
pub struct OpenSets {
    elements: Vec<Expr>,
    comparisons: Vec<(Lit, Expr)>,
}

impl Solver {
    pub(super) fn about_open_sets(&mut self, atom: &Expr) -> Lit {
        if let (Some(Op::Member), [element, set]) = (atom.op(), atom.args()) {
            if set.as_var().is_none() {
                return self.lit(&set.has(element));
            }
            let lit = self.compare(atom);
            self.lits.insert(atom.clone(), lit);
            self.add_element(element);
            return lit;
        }
        let witness = |index| Expr::var(Var::made_up(Purpose::Witness, index));
        let mut named: Vec<Expr> =
            (0..self.domain.named_and_spare().1.len()).map(witness).collect();
        atom.walk(&mut |part| {
            named.extend_from_slice(if part.op() == Some(Op::SetOf) { part.args() } else { &[] })
        });
        named.iter().for_each(|element| self.add_element(element));

        let lit = self.fresh();
        self.open_sets.comparisons.push((lit, atom.clone()));
        let elements = self.open_sets.elements.clone();
        let exceptions = elements.iter().map(|element| -self.instance(lit, atom, element));
        let clause: Vec<Lit> = exceptions.chain([lit]).collect();
        self.clause(&clause);
        lit
    }

    fn add_element(&mut self, element: &Expr) {
        if !self.open_sets.elements.contains(element) {
            self.open_sets.elements.push(element.clone());
            for (lit, comparison) in self.open_sets.comparisons.clone() {
                self.instance(lit, &comparison, element);
            }
        }
    }

    /// What a comparison says of one element, and which its literal now implies.
    fn instance(&mut self, lit: Lit, comparison: &Expr, element: &Expr) -> Lit {
        let [a, b] = [0, 1].map(|side| comparison.args()[side].has(element));
        let instance = self.lit(&if comparison.op() == Some(Op::Subset) {
            a.implies(&b)
        } else {
            a.equals(&b)
        });
        self.clause(&[-lit, instance]);
        instance
    }
}
