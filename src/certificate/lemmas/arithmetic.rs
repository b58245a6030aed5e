//! Conflicts among comparisons of integers, each with a method that is sure to prove it.

use std::collections::BTreeSet;

use super::elimination::{Conflict, refute};
use super::indicators::is_made_up;
use super::{Lemma, Literal, Method, Values, bounds, lemma, minimal_core};
use crate::logic::{Expr, Interval, Op, Value, Var};
use crate::solver::{Budget, Domain, GiveUp, Solver};

/// The most combinations of values that one fact enumerates: by choice, and when nothing else works.
const FEW_CASES: i128 = 64;
const MAX_CASES: i128 = 5_000;
/// So many linear facts cost the kernel no more than one that enumerates.
const FEW_CONFLICTS: usize = 4;

/// Whether `linarith` reads the expression as we do: no division, and a numeral in each product.
pub fn is_linear(expr: &Expr) -> bool {
    match expr.op() {
        Some(Op::Div | Op::Mod) => false,
        Some(Op::Mul) if expr.args().iter().all(|arg| arg.as_int().is_none()) => false,
        _ => expr.args().iter().all(is_linear),
    }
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

    /// Takes note of the ranges of made-up variables.
    pub fn know(&mut self, ranges: Vec<(usize, Interval)>) {
        if ranges.len() > self.made_up {
            (self.made_up, self.domain, self.solvers) =
                (ranges.len(), self.domain.with(ranges), [None, None]);
        }
    }

    /// Values of `terms` where all literals hold, or facts that rule the literals out.
    /// The bounds on each single variable are known to be consistent.
    pub fn check(
        &mut self,
        literals: &[Literal],
        terms: &[Expr],
    ) -> Result<Result<Values, Vec<Lemma>>, GiveUp> {
        let (simple, mut relevant): (Vec<&Literal>, Vec<&Literal>) =
            literals.iter().partition(|l| bounds::bounded(&l.0).is_some());
        let vars: BTreeSet<Var> =
            relevant.iter().map(|l| &l.0).chain(terms).flat_map(Expr::vars).collect();
        // A bound may mention other variables too, which cancel out.
        relevant.extend(
            simple
                .into_iter()
                .filter(|l| bounds::bounded(&l.0).is_some_and(|var| vars.contains(&var))),
        );
        let formulas: Vec<Expr> =
            relevant.iter().map(|(atom, truth)| atom.signed(*truth)).collect();
        let domain = self.domain.covering(formulas.iter().chain(terms), 0)?;
        let solver = match &mut self.solvers[usize::from(!domain.is_finite())] {
            Some(solver) => solver,
            empty => empty.insert(Solver::new(&domain, &self.budget)?),
        };
        if let Some(core) = minimal_core(solver, &formulas)? {
            return self
                .explain(core.into_iter().map(|index| relevant[index].clone()).collect())
                .map(Err);
        }
        let vars: Vec<Var> = terms.iter().flat_map(Expr::vars).collect();
        let values = solver.values(&vars)?;
        let read = |var| {
            vars.iter().position(|v| *v == var).map_or(Value::Int(0), |index| values[index].clone())
        };
        terms
            .iter()
            .map(|term| Ok((term.clone(), term.eval(&read)?.number())))
            .collect::<Result<_, _>>()
            .map(Ok)
    }

    fn explain(&self, mut core: Vec<Literal>) -> Result<Vec<Lemma>, GiveUp> {
        let vars: BTreeSet<Var> = core.iter().flat_map(|(atom, _)| atom.vars()).collect();
        let ranges: Vec<(Var, Interval)> =
            vars.iter().filter_map(|var| Some((*var, self.domain.range(*var)?))).collect();
        let cases =
            ranges.iter().fold(1, |count: i128, (_, range)| count.saturating_mul(range.size()));
        let cases = if ranges.len() == vars.len() && !vars.iter().copied().any(is_made_up) {
            cases
        } else {
            i128::MAX
        };
        let (plain, mut found) = (core.clone(), refute(&core));
        if found.is_none() {
            core.extend(
                ranges
                    .iter()
                    .flat_map(|(var, range)| range.holds_of(&Expr::var(*var)).conjuncts())
                    .map(|b| (b, true)),
            );
            found = refute(&core);
        }
        let method = |conflict: &Conflict| {
            if conflict.iter().all(is_linear) { Method::Linear } else { Method::Integer }
        };
        match found {
            Some(conflicts) if cases > FEW_CASES || conflicts.len() <= FEW_CONFLICTS => {
                Ok(conflicts
                    .into_iter()
                    .map(|conflict| lemma(method(&conflict), conflict))
                    .collect())
            }
            _ if cases <= MAX_CASES => enumerate(&ranges, &plain),
            _ => {
                let reason = "a step of the proof is nonlinear, or beyond the arithmetic that Isabelle is sure to replay";
                Err(GiveUp::Unsupported(reason.into()))
            }
        }
    }
}

/// The fact that the literals fail at every value, and the facts that the values are all there are.
fn enumerate(ranges: &[(Var, Interval)], core: &[Literal]) -> Result<Vec<Lemma>, GiveUp> {
    let literals: Vec<Expr> = core.iter().map(|(atom, truth)| atom.signed(*truth)).collect();
    let (all, mut values): (Expr, Vec<i128>) =
        (Expr::and(literals.clone()), ranges.iter().map(|(_, range)| range.lo).collect());
    loop {
        if all.holds(&|var| {
            Value::Int(ranges.iter().position(|(v, _)| *v == var).map_or(0, |index| values[index]))
        })? {
            return Err(GiveUp::Invalid("a solver's refutation has a counterexample".into()));
        }
        let Some(digit) = (0..ranges.len()).find(|index| values[*index] < ranges[*index].1.hi)
        else {
            break;
        };
        values[digit] += 1;
        (0..digit).for_each(|index| values[index] = ranges[index].1.lo);
    }
    let (mut lemmas, mut choices) = (Vec::new(), Vec::new());
    for (var, range) in ranges {
        let options: Vec<Expr> =
            (range.lo..=range.hi).map(|n| Expr::var(*var).equals(&Expr::int(n))).collect();
        let inside =
            range.holds_of(&Expr::var(*var)).conjuncts().into_iter().map(|bound| (bound, true));
        lemmas.extend(bounds::conflicts(
            &inside.chain(options.iter().map(|option| (option.clone(), false))).collect::<Vec<_>>(),
        ));
        choices.push(Expr::or(options));
    }
    lemmas.push(lemma(Method::Cases(ranges.len()), choices.into_iter().chain(literals)));
    Ok(lemmas)
}
