//! The laws of counts and of sums.

use super::{Grounding, Lack, Law, Polarity, Remove, Set};
use crate::language::logic::{Expr, Linear, Op, Sort, Var};
use crate::search::every::obligations::Purpose;
use crate::search::every::symbols::{
    Quantified, Quantifier, Symbol, all_of, any_of, conditional, implies, indicator, minus,
    negated, plus,
};

impl Grounding<'_> {
    /// Takes in a count or a sum.
    pub(super) fn total(&mut self, var: Var, all: &Quantified, remove: Remove) {
        let total = Expr::var(var);
        if self.totals.insert(var) && all.quantifier == Quantifier::Count {
            let size = all.range.size();
            let zero = Expr::int(0);
            let upper = any_of(vec![total.at_most(&zero), total.at_most(&size)]);
            self.add(Law::Lemma("tally_bounds"), all_of(vec![zero.at_most(&total), upper]));
        }
        // The witnesses of any other count wait until a state lacks them.
        let is_sum = all.quantifier == Quantifier::Sum;
        let is_wanted = remove == Remove::Own || is_sum && self.obligation.step.is_none();
        if is_wanted && self.is_new("witness", var.cell, &[]) {
            match all.quantifier {
                Quantifier::Count => self.count_witnesses(&total),
                _ => self.level_sums(&total, all),
            }
        }
    }

    /// One and two indices that are counted, and one that is not, if there are such.
    fn count_witnesses(&mut self, count: &Expr) {
        let [first, second, other] = [(); 3].map(|()| self.witness(true));
        self.name_witness(count, &Lack::Counted, &first);
        self.name_witness(count, &Lack::Second(first), &second);
        self.name_witness(count, &Lack::Uncounted, &other);
    }

    /// The sum's value if all its terms are 0, and if all are what they are at the start.
    fn level_sums(&mut self, sum: &Expr, all: &Quantified) {
        let (system, symbols) = (self.system, &self.system.symbols);
        let at_start = symbols.replace(&all.body, &|symbol| match symbol {
            Symbol::Cell { array, .. } => system.array(*array).start.clone(),
            _ => None,
        });
        let varies = |_: &Expr, symbol: &Symbol| !matches!(symbol, Symbol::Parameter(_));
        let at_start = Some(at_start.simplified()).filter(|it| !symbols.mentions(it, &varies));
        let (zero, range) = (Expr::int(0), &all.range);
        let size = range.size();
        for level in Set::from_iter(at_start.into_iter().chain([zero.clone()])) {
            let product = Expr::binary(Op::Mul, &level, &size);
            let value = conditional(&range.lo.at_most(&range.hi), &product, &zero);
            self.unless_somewhere("sum_level", sum.equals(&value), all, &|index| {
                negated(&symbols.instance(all, index).equals(&level))
            });
        }
    }

    /// A law that says that the formula holds, unless some index is an exception.
    fn unless_somewhere(
        &mut self,
        law: &'static str,
        formula: Expr,
        all: &Quantified,
        is_exception: &dyn Fn(&Expr) -> Expr,
    ) {
        let witness = self.witness(false);
        self.terms.insert(witness.clone());
        self.points.insert(witness.clone());
        let exception = all_of(vec![all.range.has(&witness), is_exception(&witness)]);
        self.add(Law::Witness(law, witness), any_of(vec![formula, exception]));
    }

    /// A step changes a count or a sum by what it changes at one or two indices.
    pub(super) fn compare_totals(&mut self, before: &Expr, after: &Expr) {
        let (old, new) = (self.quantified(before), self.quantified(after));
        if self.obligation.purpose == Purpose::Start {
            return self.total(after.as_var().expect("a total is a symbol"), &new, Remove::Own);
        }
        if before == after || !self.is_new("changed", 0, std::slice::from_ref(before)) {
            return;
        }
        if self.move_count(before, after) {
            return;
        }
        let usual = match self.obligation.purpose {
            Purpose::Edge(edge) => self.system.edges[edge].mover.clone(),
            _ => minus(&old.range.lo, &Expr::int(1)),
        };
        let points = &self.singled_out(&new) | &self.singled_out(&old);
        let (x, y) = (points.first().unwrap_or(&usual), points.get_index(1));
        let witness = self.witness(false);
        if self.obligation.purpose == Purpose::Environment {
            // It takes the rely at this index to show that the terms are the same.
            self.points.insert(witness.clone());
        }
        let mut elsewhere = vec![old.range.has(&witness), negated(&witness.equals(x))];
        let at = |all: &Quantified, index: &Expr| self.system.symbols.instance(all, index);
        let (law, [lost, gained]) = match (old.quantifier, y) {
            (Quantifier::Count, None) => {
                elsewhere.push(negated(&at(&old, &witness).equals(&at(&new, &witness))));
                let share = |all| indicator(&all_of(vec![old.range.has(x), at(all, x)]));
                ("tally_changed", [&old, &new].map(share))
            }
            (quantifier, y) => {
                let y = y.unwrap_or(x);
                let differs = self.term(&old, &witness).equals(&self.term(&new, &witness));
                elsewhere.extend([negated(&witness.equals(y)), negated(&differs)]);
                let is_sum = quantifier == Quantifier::Sum;
                let law = if is_sum { "sum_changed" } else { "tally_changed_twice" };
                (law, [&old, &new].map(|all| self.two_terms(all, x, y)))
            }
        };
        let balance = plus(after, &lost).equals(&plus(before, &gained));
        self.add(Law::Witness(law, witness), any_of(vec![balance, all_of(elsewhere)]));
    }

    /// The indices with which the body compares its variable, as an update does.
    fn singled_out(&self, all: &Quantified) -> Set<Expr> {
        let mentions_variable =
            |term: &Expr| self.system.symbols.mentions(term, &|var, _| *var == all.variable);
        let solved = |atom: &Expr| {
            let (Some(Op::Eq), [left, right]) = (atom.op(), atom.args()) else { return None };
            if *left == all.variable {
                return Some(right.clone());
            }
            let form = Linear::difference(atom).filter(|_| left.sort() == Sort::Int)?;
            let sign = Some(form.coefficient(&all.variable)).filter(|k| k.abs() == 1)?;
            Some(Linear::term(&all.variable).plus(-sign, &form)?.to_expr())
        };
        let mut points = Set::default();
        all.body.walk(&mut |part| points.extend(solved(part).filter(|it| !mentions_variable(it))));
        points
    }

    /// What the count or the sum adds for an index.
    fn term(&self, all: &Quantified, index: &Expr) -> Expr {
        let body = self.system.symbols.instance(all, index);
        if all.quantifier == Quantifier::Count { indicator(&body) } else { body }
    }

    /// What it adds for two indices, which may be equal or out of its range.
    fn two_terms(&self, all: &Quantified, x: &Expr, y: &Expr) -> Expr {
        let is_second = all_of(vec![all.range.has(y), negated(&y.equals(x))]);
        plus(
            &conditional(&all.range.has(x), &self.term(all, x), &Expr::int(0)),
            &conditional(&is_second, &self.term(all, y), &Expr::int(0)),
        )
    }

    pub(super) fn instantiate_totals(&mut self) {
        let totals = Vec::from_iter(self.totals.iter().map(|var| Expr::var(*var)));
        for total in &totals {
            let (all, terms) = (self.quantified(total), Vec::from_iter(self.terms.clone()));
            for (at, x) in terms.iter().enumerate() {
                if self.is_new("total at", 0, &[total.clone(), x.clone()]) {
                    match all.quantifier {
                        Quantifier::Count => self.count_at(total, &all, x, &terms[..at]),
                        _ => self.sum_at(total, &all, x, &terms[..=at]),
                    }
                }
            }
            for x in Vec::from_iter(&self.late - &self.terms) {
                if self.is_new("total at", 0, &[total.clone(), x.clone()])
                    && all.quantifier == Quantifier::Count
                {
                    self.count_at(total, &all, &x, &[]);
                }
            }
            if self.obligation.step.is_none() && all.quantifier == Quantifier::Sum {
                totals.iter().for_each(|other| self.relate_sums(total, other));
            }
        }
    }

    pub(super) fn count_at(&mut self, count: &Expr, all: &Quantified, x: &Expr, others: &[Expr]) {
        let symbols = &self.system.symbols;
        let bound = conditional(
            &symbols.instance(all, x),
            &Expr::int(1).at_most(count),
            &count.at_most(&minus(&all.range.hi, &all.range.lo)),
        );
        self.add(Law::Lemma("tally_at"), implies(&all.range.has(x), &bound));
        for y in others {
            let mut both = vec![all.range.has(x), all.range.has(y), negated(&x.equals(y))];
            both.extend([x, y].map(|index| symbols.instance(all, index)));
            let law = implies(&all_of(both), &Expr::int(2).at_most(count));
            self.add(Law::Lemma("tally_at_two"), law);
        }
    }

    /// A sum of cells that are not negative bounds any two of them.
    fn sum_at(&mut self, sum: &Expr, all: &Quantified, x: &Expr, others: &[Expr]) {
        if all.body.as_var().is_none() {
            return;
        }
        let (quantifier, body) = (Quantifier::Forall, Expr::int(0).at_most(&all.body));
        let given = self.system.symbols.quantified(Quantified { quantifier, body, ..all.clone() });
        self.scan(&given, Polarity::Fails, Remove::Instance);
        for y in others {
            let law = implies(&given, &self.two_terms(all, x, y).at_most(sum));
            self.add(Law::Lemma("sum_at_two"), law);
        }
    }

    /// Two sums over one range are equal, unless their terms differ somewhere.
    fn relate_sums(&mut self, total: &Expr, other: &Expr) {
        let (first, second) = (self.quantified(total), self.quantified(other));
        let is_alike = first.range == second.range && first.quantifier == second.quantifier;
        if is_alike
            && total.as_var() < other.as_var()
            && self.is_new("related", 0, &[total.clone(), other.clone()])
        {
            let symbols = &self.system.symbols;
            self.unless_somewhere("sum_alike", total.equals(other), &first, &|index| {
                negated(&symbols.instance(&first, index).equals(&symbols.instance(&second, index)))
            });
        }
    }
}
