//! Decides comparisons of integers with a solver, and has each conflict explained.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds;
use super::explanation::explain;
use super::fact::{Lemma, Literal, Values};
use super::weights::linear;
use crate::certificate::solver::{Budget, Domain, GiveUp, Solver};
use crate::language::logic::{Expr, Interval, Op, Value, Var};

/// Circuits for remainders by a smaller divisor are no trouble.
const WIDE_DIVISOR: i128 = 256;
/// The values that are left to the variable from which distances are measured.
const NEAR: i128 = 16;

pub enum Checked {
    Consistent(Values),
    Refuted(Vec<Lemma>),
}

pub struct Arithmetic {
    domain: Domain,
    made_up: usize,
    budget: Budget,
    /// For finite types, and for unbounded ones; each is started on first use.
    solvers: [Option<Solver>; 2],
}

impl Arithmetic {
    pub fn new(domain: &Domain, budget: &Budget) -> Arithmetic {
        Arithmetic { domain: domain.clone(), made_up: 0, budget: *budget, solvers: [None, None] }
    }

    pub fn forget(&mut self) {
        self.solvers = [None, None];
    }

    /// Takes note of the ranges of made-up variables.
    pub fn know(&mut self, ranges: Vec<(usize, Interval)>) {
        if ranges.len() > self.made_up {
            (self.made_up, self.domain, self.solvers) =
                (ranges.len(), self.domain.with(ranges), [None, None]);
        }
    }

    /// Values of `terms` where all literals hold, or facts that rule the literals out.
    /// The bounds on each single variable are known to be consistent.
    pub fn check(&mut self, literals: &[Literal], terms: &[Expr]) -> Result<Checked, GiveUp> {
        let (simple, mut relevant): (Vec<&Literal>, Vec<&Literal>) =
            literals.iter().partition(|(atom, _)| bounds::bounded(atom).is_some());
        let vars: BTreeSet<Var> = Expr::vars_of(relevant.iter().map(|(atom, _)| atom).chain(terms));
        // A bound may mention other variables too, which cancel out.
        let matters =
            |(atom, _): &&Literal| bounds::bounded(atom).is_some_and(|v| vars.contains(&v));
        relevant.extend(simple.into_iter().filter(matters));

        if let [a, b] = relevant[..]
            && let Some(fact) = linear(vec![a.0.signed(a.1), b.0.signed(b.1)])
        {
            // That saves a few calls of Z3 for each assignment.
            return Ok(Checked::Refuted(vec![fact]));
        }
        let formulas: Vec<Expr> =
            relevant.iter().map(|(atom, truth)| atom.signed(*truth)).collect();
        let domain = self.domain.covering(formulas.iter().chain(terms), 0)?;
        let solver = match &mut self.solvers[usize::from(!domain.is_finite())] {
            Some(solver) => solver,
            empty => empty.insert(Solver::new(&domain, &self.budget)?),
        };
        let explained = |core: Vec<usize>| {
            let core = Vec::from_iter(core.into_iter().map(|at| relevant[at].clone()));
            explain(&core, literals, &self.domain).map(Checked::Refuted)
        };
        if let Some(narrowed) = near_origin(&formulas).filter(|_| domain.is_finite())
            && let Some(Ok(facts)) = solver.minimal_core(&narrowed)?.map(explained)
        {
            return Ok(facts);
        }
        if let Some(core) = solver.minimal_core(&formulas)? {
            return explained(core);
        }
        let vars = Vec::from_iter(Expr::vars_of(terms));
        let values = solver.values(&vars)?;
        let read = |var| vars.binary_search(&var).map_or(Value::Int(0), |at| values[at].clone());
        let value = |term: &Expr| Ok((term.clone(), term.eval(&read)?.number()));
        terms.iter().map(value).collect::<Result<_, GiveUp>>().map(Checked::Consistent)
    }
}

/// For formulas about distances round a circle: the same, where the commonest end of those is near
/// 0. A conflict there most likely is one all round, and circuits show it far sooner.
fn near_origin(formulas: &[Expr]) -> Option<Vec<Expr>> {
    let mut uses = BTreeMap::<Var, usize>::new();
    Expr::app(Op::And, formulas.to_vec()).walk(&mut |part| {
        if let (Some(Op::Mod), [distance, bound]) = (part.op(), part.args())
            && bound.as_int().is_some_and(|bound| bound >= WIDE_DIVISOR)
            && distance.vars().len() > 1
        {
            distance.vars().into_iter().for_each(|var| *uses.entry(var).or_default() += 1);
        }
    });
    let (origin, _) = uses.into_iter().max_by_key(|(_, count)| *count)?;
    let near = Expr::binary(Op::Mod, &Expr::var(origin), &Expr::int(NEAR));
    let narrowed =
        |formula: &Expr| formula.substitute(&|var| (var == origin).then(|| near.clone()));
    Some(formulas.iter().map(narrowed).collect())
}
