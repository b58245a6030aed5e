//! Incremental satisfiability of formulas: embedded SAT for finite types, Z3 for the rest.

mod blast;
mod budget;
mod domain;
mod gates;
pub mod horn;
mod open_sets;
mod process;
mod smt;
mod words;

use std::collections::BTreeSet;

pub use budget::{Budget, CHECK_LIMIT, GiveUp, Limit, too_long};
pub use domain::Domain;
use gates::{Gates, TRUE};
use rustc_hash::FxHashMap;

use crate::language::logic::{Expr, Kind, Op, Sort, Value, Var};

/// A propositional variable, or its negation if negative.
pub type Lit = i32;

enum Theory {
    /// Atoms mean nothing.
    Opaque,
    Finite(blast::Blaster),
    Integers(smt::Terms),
}

/// Every variable lies in its range, and every set within the domain's universe.
pub struct Solver {
    gates: Gates,
    theory: Theory,
    domain: Domain,
    lits: FxHashMap<Expr, Lit>,
    open_sets: open_sets::OpenSets,
}

impl Solver {
    pub fn new(domain: &Domain, budget: &Budget) -> Result<Solver, GiveUp> {
        let (gates, theory) = if domain.is_finite() {
            (Gates::embedded(budget), Theory::Finite(blast::Blaster::default()))
        } else {
            (Gates::external(budget)?, Theory::Integers(smt::Terms::default()))
        };
        Ok(Solver {
            gates,
            theory,
            domain: domain.clone(),
            lits: FxHashMap::default(),
            open_sets: Default::default(),
        })
    }

    /// A solver that knows the connectives only.
    pub fn propositional(budget: &Budget) -> Solver {
        Solver {
            gates: Gates::embedded(budget),
            theory: Theory::Opaque,
            domain: Domain::default(),
            lits: FxHashMap::default(),
            open_sets: Default::default(),
        }
    }

    pub fn fresh(&mut self) -> Lit {
        self.gates.fresh()
    }

    pub fn clause(&mut self, lits: &[Lit]) {
        self.gates.clause(lits);
    }

    /// A literal that is true exactly if all of `lits` are.
    pub fn all(&mut self, lits: Vec<Lit>) -> Lit {
        self.gates.and(lits)
    }

    pub fn assert(&mut self, formula: &Expr) {
        self.assert_if(TRUE, formula);
    }

    /// Makes `formula` hold wherever `switch` does.
    pub fn assert_if(&mut self, switch: Lit, formula: &Expr) {
        for part in formula.conjuncts() {
            let mut clause: Vec<Lit> =
                part.disjuncts().iter().map(|option| self.lit(option)).collect();
            clause.push(-switch);
            self.gates.clause(&clause);
        }
    }

    /// The literal that stands for a formula.
    pub fn lit(&mut self, formula: &Expr) -> Lit {
        if let Some(lit) = self.lits.get(formula) {
            return *lit;
        }
        let lit = match formula.kind() {
            Kind::Bool(value) => gates::constant(*value),
            _ if formula.is_atom() => self.atom(formula),
            Kind::App(Op::Element, _) => self.lit(&formula.expand_elements()),
            Kind::App(op, args) => {
                let lits: Vec<Lit> = args.iter().map(|arg| self.lit(arg)).collect();
                match op {
                    Op::Not => -lits[0],
                    Op::And => self.gates.and(lits),
                    Op::Or => self.gates.or(lits),
                    Op::Implies => self.gates.or(vec![-lits[0], lits[1]]),
                    Op::Eq => -self.gates.xor(lits[0], lits[1]),
                    _ => self.gates.ite(lits[0], lits[1], lits[2]),
                }
            }
            _ => unreachable!("expressions are well-sorted"),
        };
        self.lits.insert(formula.clone(), lit);
        lit
    }

    fn atom(&mut self, atom: &Expr) -> Lit {
        if matches!(self.theory, Theory::Opaque) {
            return atom.evident().map_or_else(|| self.gates.fresh(), gates::constant);
        }
        match (atom.op(), atom.args()) {
            (None, _) => self.gates.fresh(),
            _ if self.domain.has_open_sets() && atom.is_about_sets() => self.about_open_sets(atom),
            (Some(Op::Member), [element, set])
                if element.as_int().is_some() && set.as_var().is_some() =>
            {
                if element.as_int().is_some_and(|n| self.domain.universe().contains(&n)) {
                    self.gates.fresh()
                } else {
                    -TRUE
                }
            }
            (_, [_, set]) if set.sort() == Sort::Set => {
                self.lit(&atom.pointwise(self.domain.universe()))
            }
            _ => self.compare(atom),
        }
    }

    fn compare(&mut self, atom: &Expr) -> Lit {
        let atom = atom.expand_elements();
        let tests = atom.tests().into_iter().map(|test| (test.clone(), self.lit(&test))).collect();
        match &mut self.theory {
            Theory::Finite(blaster) => {
                blaster.compare(&mut self.gates, &self.domain, &tests, &atom)
            }
            Theory::Integers(terms) => terms.compare(&mut self.gates, &self.domain, &tests, &atom),
            Theory::Opaque => unreachable!("its atoms have no theory"),
        }
    }

    /// From now on, a call that takes more than about so many conflicts ends in [`GiveUp::Effort`].
    pub fn limit_calls(&mut self, conflicts: Option<usize>) {
        self.gates.limit_calls(conflicts);
    }

    /// The number of formulas that have a literal.
    pub fn formulas(&self) -> usize {
        self.lits.len()
    }

    /// The number of its propositional variables.
    pub fn variables(&self) -> usize {
        self.gates.variables()
    }

    /// Whether the assertions and the assumptions have a model.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, GiveUp> {
        self.gates.solve(assumptions)
    }

    /// Whether the assertions and these formulas have a model.
    pub fn satisfiable(&mut self, formulas: &[&Expr]) -> Result<bool, GiveUp> {
        let lits: Vec<Lit> = formulas.iter().map(|formula| self.lit(formula)).collect();
        self.solve(&lits)
    }

    /// After an unsatisfiable call: the assumptions among `lits` that it needed.
    pub fn core(&mut self, lits: &[Lit]) -> Result<Vec<bool>, GiveUp> {
        self.gates.core(lits)
    }

    /// Of formulas that are unsatisfiable together, the indices of a part that needs all its
    /// members. Earlier ones are given up first.
    pub fn minimal_core(&mut self, formulas: &[Expr]) -> Result<Option<Vec<usize>>, GiveUp> {
        let lits: Vec<Lit> = formulas.iter().map(|formula| self.lit(formula)).collect();
        let mut unsatisfiable = |indices: &[usize]| -> Result<Option<Vec<usize>>, GiveUp> {
            let chosen: Vec<Lit> = indices.iter().map(|index| lits[*index]).collect();
            if self.solve(&chosen)? {
                return Ok(None);
            }
            let needed = indices.iter().zip(self.core(&chosen)?).filter(|(_, needed)| *needed);
            Ok(Some(needed.map(|(index, _)| *index).collect()))
        };
        let Some(mut core) = unsatisfiable(&Vec::from_iter(0..formulas.len()))? else {
            return Ok(None);
        };
        for index in core.clone() {
            let rest: Vec<usize> = core.iter().copied().filter(|other| *other != index).collect();
            if rest.len() < core.len() {
                core = unsatisfiable(&rest)?.unwrap_or(core);
            }
        }
        Ok(Some(core))
    }

    /// In the last model of a propositional solver: a formula that it has seen.
    pub fn truth(&self, formula: &Expr) -> bool {
        self.lits.get(formula).is_some_and(|lit| self.gates.embedded_value(*lit))
    }

    /// The values of `vars` in the last model. Read them before adding anything to the solver.
    pub fn values(&mut self, vars: &[Var]) -> Result<Vec<Value>, GiveUp> {
        let mut values = Vec::with_capacity(vars.len());
        for var in vars {
            values.push(self.value(*var)?);
        }
        Ok(values)
    }

    pub fn value(&mut self, var: Var) -> Result<Value, GiveUp> {
        let expr = Expr::var(var);
        let mut bit =
            |atom: &Expr| self.lits.get(atom).map_or(Ok(false), |lit| self.gates.value(*lit));
        Ok(match var.sort {
            Sort::Bool => Value::Bool(bit(&expr)?),
            Sort::Set if self.domain.has_open_sets() => match &self.theory {
                Theory::Integers(terms) => terms.set_value(&mut self.gates, var)?,
                _ => Value::set([]),
            },
            Sort::Set => {
                let mut set = BTreeSet::new();
                for element in self.domain.universe() {
                    if bit(&Expr::binary(Op::Member, &Expr::int(*element), &expr))? {
                        set.insert(*element);
                    }
                }
                Value::set(set)
            }
            Sort::Int => {
                let known = match &self.theory {
                    Theory::Finite(blaster) => blaster.value(&self.gates, var),
                    Theory::Integers(terms) => terms.value(&mut self.gates, var)?,
                    Theory::Opaque => None,
                };
                Value::Int(
                    known.unwrap_or_else(|| self.domain.range(var).map_or(0, |range| range.lo)),
                )
            }
        })
    }
}

#[cfg(test)]
mod tests;
