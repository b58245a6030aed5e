//! Clauses and Boolean gates, on either solver.

use rustc_hash::FxHashMap;

use super::process::Z3;
use super::{Budget, GiveUp, Limit, Lit};
use crate::language::logic::meter::{self, Work};

pub const TRUE: Lit = 1;

/// Circuits beyond this many variables would exhaust memory before the timeout.
const MAX_VARIABLES: Lit = 20_000_000;

/// What makes a limit last about as long on either solver.
const Z3_STEPS_PER_CONFLICT: usize = 100;

pub fn constant(value: bool) -> Lit {
    if value { TRUE } else { -TRUE }
}

/// Pays for the embedded solver's work while it runs, and stops it.
struct Supervisor {
    budget: Budget,
    variables: usize,
}

impl cadical::Callbacks for Supervisor {
    /// It must not unwind, as it is called from C++.
    fn terminate(&mut self) -> bool {
        !meter::try_spend(Work::SatProgress, 1) || self.budget.check().is_err()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _: &[i32]) {
        meter::try_spend(Work::SatConflict, 1);
        meter::try_spend(Work::SatReset, self.variables);
    }
}

enum Backend {
    Embedded(cadical::Solver<Supervisor>),
    External(Box<Z3>),
}

pub struct Gates {
    backend: Backend,
    budget: Budget,
    last: Lit,
    conjunctions: FxHashMap<Vec<Lit>, Lit>,
    /// A formula could not be encoded; the next `solve` says so.
    refusal: Option<GiveUp>,
    conflicts: Option<usize>,
}

impl Gates {
    pub fn embedded(budget: &Budget) -> Gates {
        let mut solver = cadical::Solver::with_config("plain").unwrap_or_default();
        solver.set_callbacks(Some(Supervisor { budget: *budget, variables: 0 }));
        Gates::on(Backend::Embedded(solver), budget)
    }

    pub fn external(budget: &Budget) -> Result<Gates, GiveUp> {
        Ok(Gates::on(Backend::External(Box::new(Z3::start(budget)?)), budget))
    }

    fn on(backend: Backend, budget: &Budget) -> Gates {
        let mut gates = Gates {
            backend,
            budget: *budget,
            last: 0,
            conjunctions: FxHashMap::default(),
            refusal: None,
            conflicts: None,
        };
        gates.fresh();
        gates.add(&[TRUE]);
        gates
    }

    pub fn z3(&mut self) -> &mut Z3 {
        match &mut self.backend {
            Backend::External(z3) => z3,
            Backend::Embedded(_) => unreachable!("unbounded integers go to the external solver"),
        }
    }

    pub fn variables(&self) -> usize {
        self.last as usize
    }

    pub fn refuse(&mut self, reason: GiveUp) {
        self.refusal.get_or_insert(reason);
    }

    pub fn limit_calls(&mut self, conflicts: Option<usize>) {
        self.conflicts = conflicts;
    }

    pub fn fresh(&mut self) -> Lit {
        if self.last % 4096 == 0 && self.budget.check().is_err() {
            self.refuse(self.budget.expired());
        }
        if self.last >= MAX_VARIABLES {
            self.refuse(GiveUp::Limit(Limit::FormulaSize));
            return TRUE;
        }
        self.last += 1;
        if let Backend::External(z3) = &mut self.backend {
            z3.declare_bool(self.last);
        }
        self.last
    }

    fn add(&mut self, lits: &[Lit]) {
        match &mut self.backend {
            Backend::Embedded(solver) => solver.add_clause(lits.iter().copied()),
            Backend::External(z3) => z3.clause(lits),
        }
    }

    pub fn clause(&mut self, lits: &[Lit]) {
        meter::spend(Work::Clause, 1);
        if !lits.contains(&TRUE) && self.refusal.is_none() {
            self.add(lits);
        }
    }

    pub fn and(&mut self, mut lits: Vec<Lit>) -> Lit {
        lits.retain(|lit| *lit != TRUE);
        lits.sort_unstable_by_key(|lit| (lit.abs(), *lit));
        lits.dedup();
        if self.refusal.is_some()
            || lits.contains(&-TRUE)
            || lits.windows(2).any(|pair| pair[0] == -pair[1])
        {
            return -TRUE;
        }
        if lits.len() <= 1 {
            return lits.first().copied().unwrap_or(TRUE);
        }
        if let Some(gate) = self.conjunctions.get(&lits) {
            return *gate;
        }
        let gate = self.fresh();
        for lit in &lits {
            self.clause(&[-gate, *lit]);
        }
        self.clause(&lits.iter().map(|lit| -lit).chain([gate]).collect::<Vec<_>>());
        self.conjunctions.insert(lits, gate);
        gate
    }

    pub fn or(&mut self, lits: Vec<Lit>) -> Lit {
        -self.and(lits.into_iter().map(|lit| -lit).collect())
    }

    pub fn ite(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let branches = vec![self.and(vec![test, then]), self.and(vec![-test, otherwise])];
        self.or(branches)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.ite(a, -b, b)
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, GiveUp> {
        if let Some(reason) = &self.refusal {
            return Err(reason.clone());
        }
        self.budget.check()?;
        match &mut self.backend {
            Backend::Embedded(solver) => {
                if let Some(conflicts) = self.conflicts {
                    let set =
                        solver.set_limit("conflicts", i32::try_from(conflicts).unwrap_or(i32::MAX));
                    set.map_err(|error| GiveUp::Unsupported(error.to_string()))?;
                }
                let variables = self.last as usize;
                solver.get_callbacks().into_iter().for_each(|it| it.variables = variables);
                let answer = solver.solve_with(assumptions.iter().copied());
                meter::spend(Work::SatCall, 1);
                meter::spend(
                    if answer == Some(true) { Work::SatValue } else { Work::SatReset },
                    variables,
                );
                answer.ok_or_else(|| self.budget.check().err().unwrap_or(GiveUp::Effort))
            }
            Backend::External(z3) => {
                let steps = |conflicts: usize| conflicts.saturating_mul(Z3_STEPS_PER_CONFLICT);
                z3.solve(assumptions, self.conflicts.map_or(usize::MAX, steps))
            }
        }
    }

    pub fn core(&mut self, lits: &[Lit]) -> Result<Vec<bool>, GiveUp> {
        match &mut self.backend {
            Backend::Embedded(solver) => Ok(lits.iter().map(|lit| solver.failed(*lit)).collect()),
            Backend::External(z3) => z3.core(lits),
        }
    }

    pub fn embedded_value(&self, lit: Lit) -> bool {
        let Backend::Embedded(solver) = &self.backend else { return false };
        (solver.value(lit.abs()) == Some(true)) == (lit > 0)
    }

    pub fn value(&mut self, lit: Lit) -> Result<bool, GiveUp> {
        match &mut self.backend {
            Backend::Embedded(_) => Ok(self.embedded_value(lit)),
            Backend::External(z3) => Ok((z3.value(&format!("b{}", lit.abs()))? != 0) == (lit > 0)),
        }
    }
}
