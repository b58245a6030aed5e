//! Refutes a claim about all values of the parameters by values for which the model makes no sense,
//! as where a start value lies outside its range.

use std::time::Duration;

use super::Finding;
use crate::certificate::solver::{Budget, Domain, GiveUp, Solver};
use crate::evidence::Verdict;
use crate::explain::story::{Binding, Story, show_bindings};
use crate::export::Theorem;
use crate::export::theories::conditions::refutation;
use crate::language::logic::{Expr, Var};
use crate::language::typed::{self, ClaimKind, Conditions, Numbers, Problem};
use crate::system::instance::truth_for;

/// Where Z3 cannot be asked, values up to so far above the least ones are tried.
const MAX_EXCESS: i128 = 300;

/// Values that break one of a claim's conditions.
struct Breach {
    /// The index of the condition.
    condition: usize,
    parameters: Vec<i128>,
    /// Those of the binders that the condition starts with, if Z3 has named them.
    binders: Option<Vec<i128>>,
}

impl Finding<'_> {
    /// Whether the claim's conditions settle it. Those that hold are left to its proof.
    pub(super) fn fails_a_condition(&mut self, timeout: Duration) -> bool {
        let stated = &*self.model.stated;
        let ClaimKind::Property(property) = &stated.claims[self.index].kind else { return false };
        let conditions = stated.conditions(property);
        if let Some(lost) = conditions.all.iter().find(|it| it.problem == Problem::TooMany) {
            let place = self.source.place(lost.span);
            let reason = format!(
                "the code at {place} exceeds the limit on constants that may be undefined for \
                 some value of a parameter"
            );
            (self.report.verdict, self.report.reason) = (Verdict::Unknown, Some(reason));
            return true;
        }
        let (least, budget) = (&self.model.parameters, Budget::new(timeout / 4));
        let breaches = (0..conditions.all.len()).filter_map(|at| {
            let found = budget.enforce(|| {
                let solved = solved(stated, least, &conditions, at, &budget);
                solved.or_else(|_| tried(stated, least, &conditions, at, &budget))
            });
            found.ok().flatten()
        });
        let Some(breach) = breaches.min_by_key(|it| it.parameters.clone()) else { return false };
        self.tell_breach(&conditions, &breach);
        true
    }

    fn tell_breach(&mut self, conditions: &Conditions, breach: &Breach) {
        let (stated, condition) = (&*self.model.stated, &conditions.all[breach.condition]);
        let binding = |((_, it), value): ((_, &typed::Constant), &i128)| Binding {
            variable: it.name.clone(),
            value: value.to_string(),
        };
        let start: Vec<Binding> =
            stated.parameters().zip(&breach.parameters).map(binding).collect();
        let Problem::Stated(problem) = &condition.problem else {
            unreachable!("a claim with too many conditions is not searched")
        };
        let advice = "a `pre` on the parameters alone keeps such values out of the claim";
        self.report.counterexample = Some(Story {
            failure: format!("for {}, {problem}", show_bindings(&start)),
            line: self.source.line(condition.span),
            file: self.source.imported_name(condition.span),
            start,
            notes: vec![advice.into()],
            ..Story::default()
        });
        if let Some(binders) = &breach.binders {
            let values = [&breach.parameters[..], binders];
            self.theories =
                vec![refutation(stated, self.index, conditions, breach.condition, values)];
            self.report.theorem = Some(Theorem::fails(self.index, &self.report.name).name);
        }
        self.needs_instance = false;
        (self.report.verdict, self.report.reason) = (Verdict::Refuted, None);
    }
}

/// Asks Z3 for the least values that break the condition with the index `at`.
fn solved(
    stated: &typed::Model,
    least: &[i128],
    conditions: &Conditions,
    at: usize,
    budget: &Budget,
) -> Result<Option<Breach>, GiveUp> {
    let numbers = Numbers::new(stated);
    let mut asked = numbers.given(&conditions.assumed);
    let is_complete = asked.len() == least.len() + conditions.assumed.len();
    let opened = numbers.opened(&conditions.all[at].formula).filter(|_| is_complete);
    let (binders, formula) =
        opened.ok_or_else(|| GiveUp::Unsupported("a constant is beyond arithmetic".into()))?;
    asked.push(formula.not());
    let mut solver = Solver::new(&Domain::default().covering(&asked, 0)?, budget)?;
    asked.iter().for_each(|formula| solver.assert(formula));
    if !solver.solve(&[])? {
        return Ok(None);
    }
    for (var, least) in numbers.parameters.iter().zip(least) {
        let value = lowest(&mut solver, *var, *least)?;
        solver.assert(&Expr::var(*var).equals(&Expr::int(value)));
    }
    solver.solve(&[])?;
    let values = solver.values(&[&numbers.parameters[..], &binders].concat())?;
    if !Expr::and(asked).holds(&|var| values[var.cell].clone())? {
        return Err(GiveUp::Invalid("Z3's values do not break the condition".into()));
    }
    let mut parameters: Vec<i128> = values.iter().map(|value| value.number()).collect();
    let binders = Some(parameters.split_off(least.len()));
    Ok(Some(Breach { condition: at, parameters, binders }))
}

/// A value of the variable in some model, and the least if none is below `floor`.
fn lowest(solver: &mut Solver, var: Var, mut floor: i128) -> Result<i128, GiveUp> {
    solver.solve(&[])?;
    let mut best = solver.value(var)?.number();
    while floor < best {
        let middle = floor + (best - floor) / 2;
        match solver.satisfiable(&[&Expr::var(var).at_most(&Expr::int(middle))])? {
            true => best = solver.value(var)?.number().min(middle),
            false => floor = middle + 1,
        }
    }
    Ok(best)
}

/// Evaluates the condition with the index `at` where one parameter or all are a little larger.
fn tried(
    stated: &typed::Model,
    least: &[i128],
    conditions: &Conditions,
    at: usize,
    budget: &Budget,
) -> Result<Option<Breach>, GiveUp> {
    let assumed = typed::Expr::all(conditions.assumed.iter().cloned());
    let formula = assumed.implies(&conditions.all[at].formula);
    for (excess, raised) in (1..=MAX_EXCESS).flat_map(|n| (0..=least.len()).map(move |k| (n, k))) {
        budget.check()?;
        let value = |(index, least): (usize, &i128)| match [index, 0].contains(&raised) {
            true => least.saturating_add(excess),
            false => *least,
        };
        let parameters: Vec<i128> = (1..).zip(least).map(value).collect();
        if truth_for(stated, &parameters, &formula) == Some(false) {
            return Ok(Some(Breach { condition: at, parameters, binders: None }));
        }
    }
    Ok(None)
}
