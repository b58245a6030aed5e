//! What linear arithmetic can know of a remainder by a parameter.

use super::{Grounding, Law};
use crate::language::logic::Expr;
use crate::search::config::every_instances::MAX_COMPARED;
use crate::search::every::symbols::{Symbol, all_of, any_of, implies, less, minus, plus};

impl Grounding<'_> {
    /// Adds its value where the dividend is near 0, and where it is near that of another.
    pub(super) fn remainder(&mut self, remainder: &Expr) {
        let (symbols, zero) = (&self.system.symbols, Expr::int(0));
        let sides = |symbol: &Expr| match symbol.as_var().map(|var| symbols.get(var)) {
            Some(Symbol::Remainder { value, divisor }) => (value, divisor),
            _ => unreachable!("only remainders are recorded"),
        };
        let (a, n) = sides(remainder);
        let between = |lo: Expr, hi: Expr, value: Expr| {
            implies(&all_of(vec![lo, hi]), &remainder.equals(&value))
        };
        let known = all_of(vec![
            all_of(vec![zero.at_most(remainder), less(remainder, &n)]),
            between(zero.at_most(&a), less(&a, &n), a.clone()),
            between(n.at_most(&a), less(&a, &plus(&n, &n)), minus(&a, &n)),
            between(zero.at_most(&plus(&a, &n)), less(&a, &zero), plus(&a, &n)),
        ]);
        self.add(Law::Lemma("remainder_near"), implies(&less(&zero, &n), &known));

        let earlier = self.remainders.iter().take(MAX_COMPARED).map(|var| Expr::var(*var));
        for other in Vec::from_iter(earlier.filter(|other| sides(other).1 == n)) {
            for (high, low) in [(remainder, &other), (&other, remainder)] {
                let (a, b) = (sides(high).0, sides(low).0);
                let near = all_of(vec![less(&zero, &n), b.at_most(&a), a.at_most(&plus(&b, &n))]);
                let moved = plus(low, &minus(&a, &b));
                let either = any_of(vec![high.equals(&moved), plus(high, &n).equals(&moved)]);
                self.add(Law::Lemma("remainders_near"), implies(&near, &either));
            }
        }
        self.remainders.extend(remainder.as_var());
    }
}
