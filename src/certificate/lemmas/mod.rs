//! Validates obligations, and collects the facts about atoms that make each a tautology.
//!
//! The kernel proves each fact by a fixed method, and the rest propositionally. Whatever Z3 calls
//! unsatisfiable is confirmed here before it becomes a fact.

mod arithmetic;
mod bits;
mod bounds;
mod case;
mod elimination;
mod explanation;
mod fact;
mod indicators;
mod pruning;
mod quotients;
mod sets;
mod weights;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use tracing::debug;

use self::arithmetic::{Arithmetic, Checked};
use self::case::{Case, Resolved};
use self::fact::Literal;
pub use self::fact::{Lemma, Method};
use self::indicators::Indicators;
use crate::certificate::solver::{Budget, Domain, GiveUp, Limit, Lit, Solver};
use crate::certificate::time::{PER_FACT_SYMBOL, affordable};
use crate::language::logic::{Expr, Sort};

/// The solvers start afresh once they know so many times more than an obligation needs.
const CLUTTER: usize = 40;

pub struct Lemmas {
    /// It takes each atom for a propositional variable.
    skeleton: Solver,
    /// The indices of the facts that it knows.
    told: FxHashSet<usize>,
    /// The tests of conditional terms to which the skeleton gives a value.
    tests: FxHashSet<Expr>,
    domain: Domain,
    arithmetic: Arithmetic,
    indicators: Indicators,
    budget: Budget,
    found: IndexSet<Lemma, FxBuildHasher>,
    work: usize,
    /// The work at which it gives up.
    most_work: usize,
}

impl Lemmas {
    /// Of the domain, only the ranges matter.
    pub fn new(domain: &Domain, budget: &Budget) -> Lemmas {
        Lemmas {
            skeleton: Solver::propositional(budget),
            told: FxHashSet::default(),
            tests: FxHashSet::default(),
            domain: domain.clone(),
            arithmetic: Arithmetic::new(domain, budget),
            indicators: Indicators::default(),
            budget: *budget,
            found: IndexSet::default(),
            work: 0,
            most_work: affordable(budget.check_limit, PER_FACT_SYMBOL),
        }
    }

    pub fn finish(self) -> Vec<Lemma> {
        debug!(facts = self.found.len(), symbols = self.work, "the obligations hold");
        self.found.into_iter().collect()
    }

    /// Shows that the hypotheses imply the goal. They must include the ranges of the cells
    /// involved.
    ///
    /// This is lazy SMT: each propositional model of the negation is ruled out by new facts.
    pub fn establish(&mut self, hypotheses: &[&Expr], goal: &Expr) -> Result<(), GiveUp> {
        let formulas = self.negation(hypotheses, goal);
        match formulas.iter().any(Expr::has_selection) {
            true => self.refute_and_prune(&formulas),
            false => self.refute_all_cases(&formulas),
        }
    }

    /// Finds facts until the formulas cannot hold together.
    fn refute_all_cases(&mut self, formulas: &[Expr]) -> Result<(), GiveUp> {
        self.forget_if_cluttered(formulas);
        let assumptions: Vec<Lit> =
            formulas.iter().map(|formula| self.skeleton.lit(formula)).collect();
        // Equations between elements of sets need a consistent value too, once a fact mentions
        // them.
        let mut equations = IndexSet::<Expr>::new();
        while self.skeleton.solve(&assumptions)? {
            // 1. Find the atoms that the model rests on. It must also decide the tests inside them.
            let case = Case::of(&self.skeleton, formulas.iter().chain(&equations));
            let undecided: Vec<Expr> = case.tests().filter(|t| !self.tests.contains(t)).collect();
            if !undecided.is_empty() {
                undecided.iter().for_each(|test| self.introduce(test));
                continue;
            }

            // 2. Take the branches that those tests select, and refute the literals that are left.
            let resolved = case.resolved(&mut self.indicators);
            let facts = self.refute_case(resolved)?;

            // 3. Tell the skeleton. If nothing is new, the model is a real counterexample.
            let known = self.told.len() + equations.len();
            equations.extend(facts.iter().flat_map(sets::equations));
            for fact in facts {
                self.indicators.restored(fact).into_iter().try_for_each(|fact| self.add(fact))?;
            }
            if self.told.len() + equations.len() == known {
                let reason = "an obligation does not follow from its hypotheses";
                return Err(GiveUp::Invalid(reason.into()));
            }
        }
        Ok(())
    }

    /// The formulas that must not hold together.
    fn negation(&self, hypotheses: &[&Expr], goal: &Expr) -> Vec<Expr> {
        // The kernel knows the range of each choice as a fact.
        let chosen = goal
            .choices()
            .filter_map(|var| Some(self.domain.range(var)?.holds_of(&Expr::var(var))));
        let formulas = hypotheses.iter().copied().cloned().chain([goal.not()]).chain(chosen);
        formulas.map(|formula| formula.expand_elements()).collect()
    }

    /// Each call of a solver costs time for every atom that it has seen. Along a long program, that
    /// would be quadratic. A fact that is forgotten and needed again is found again.
    fn forget_if_cluttered(&mut self, formulas: &[Expr]) {
        let needed = formulas.iter().map(Expr::size).fold(0, usize::saturating_add);
        if self.skeleton.formulas() / CLUTTER > needed.max(CLUTTER) {
            self.forget();
        }
    }

    fn forget(&mut self) {
        self.skeleton = Solver::propositional(&self.budget);
        self.arithmetic.forget();
        self.tests.clear();
        self.told.clear();
    }

    /// Makes the skeleton's models give a value to the test, and to those inside it.
    fn introduce(&mut self, test: &Expr) {
        let mut all = vec![test.clone()];
        test.walk(&mut |part| all.extend(if part.is_atom() { part.tests() } else { Vec::new() }));
        for test in all {
            self.skeleton.lit(&test);
            self.tests.insert(test);
        }
    }

    fn add(&mut self, lemma: Lemma) -> Result<(), GiveUp> {
        let (index, is_new) = self.found.insert_full(lemma);
        if self.told.insert(index) {
            let premises = self.found[index].premises.iter();
            let clause: Vec<Lit> = premises.map(|premise| -self.skeleton.lit(premise)).collect();
            self.skeleton.clause(&clause);
        }
        if is_new {
            self.work = self.work.saturating_add(self.found[index].work());
        }
        if self.work > self.most_work { Err(GiveUp::Limit(Limit::KernelWork)) } else { Ok(()) }
    }

    /// Facts that rule the case out, with those that link their literals to the conditionals.
    fn refute_case(&mut self, case: Resolved) -> Result<Vec<Lemma>, GiveUp> {
        // Once conditionals are resolved, an atom may be both true and false. That needs no
        // arithmetic.
        let signed = |sign: bool| case.literals.iter().filter(move |l| l.1 == sign).map(|l| &l.0);
        let affirmed: FxHashSet<&Expr> = signed(true).collect();
        let mut used: FxHashSet<Expr> =
            signed(false).filter(|atom| affirmed.contains(atom)).cloned().collect();
        let mut facts = Vec::new();
        if used.is_empty() {
            facts = self.refute_counting(&case.literals, &case.values)?;
        }
        used.extend(facts.iter().flat_map(|fact| &fact.premises).map(|p| p.unsigned().0.clone()));
        let links = case.branches.into_iter().filter(|(atom, _)| used.contains(atom));
        Ok(facts.into_iter().chain(links.map(|(_, fact)| fact)).collect())
    }

    /// As [`Lemmas::refute`], given the values of the hidden conditionals. It uses those only if it
    /// must.
    fn refute_counting(
        &mut self,
        literals: &[Literal],
        values: &[(Expr, Expr)],
    ) -> Result<Vec<Lemma>, GiveUp> {
        self.arithmetic.know(self.indicators.ranges());
        let general = self.indicators.general(values);
        let lemmas = self.refute(&[&general, literals].concat())?;
        if !lemmas.is_empty() || values.is_empty() {
            return Ok(lemmas);
        }
        let exact =
            values.iter().map(|(term, value)| (self.indicators.hidden(term).equals(value), true));
        let all: Vec<Literal> = exact.chain(literals.iter().cloned()).collect();
        self.refute(&all)
    }

    /// Facts that rule the literals out; none if they can all hold.
    fn refute(&mut self, literals: &[Literal]) -> Result<Vec<Lemma>, GiveUp> {
        let about = |sort| {
            let fits = |(atom, _): &&Literal| atom.args().get(1).is_some_and(|a| a.sort() == sort);
            literals.iter().filter(fits).cloned().collect::<Vec<Literal>>()
        };
        let (numbers, sets) = (about(Sort::Int), about(Sort::Set));
        let lemmas = bounds::conflicts(&numbers);
        if !lemmas.is_empty() {
            return Ok(lemmas);
        }
        match self.arithmetic.check(&numbers, &sets::elements(&sets))? {
            Checked::Consistent(values) => sets::conflicts(&sets, &values, &self.budget),
            Checked::Refuted(lemmas) => Ok(lemmas),
        }
    }
}

#[cfg(test)]
mod tests;
