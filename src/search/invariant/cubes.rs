//! From one state that satisfies a formula to a conjunction of literals that implies it.

use std::collections::BTreeMap;

use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Linear, Op, Overflow, Value, Var};
use crate::search::system::System;

pub type Assignment = BTreeMap<Var, Value>;

pub fn value_of(expr: &Expr, model: &Assignment) -> Option<Value> {
    expr.eval(&|var| model.get(&var).cloned().unwrap_or_else(|| Value::default_of(var.sort))).ok()
}

/// Literals over the current state that hold in `model`. Wherever they all hold, `formula` holds
/// for some inputs. A small cell gets one literal `x != v` for each value that is ruled out.
pub fn cube(system: &System, formula: &Expr, model: &Assignment) -> Result<Vec<Expr>, GiveUp> {
    let truth = |formula: &Expr| value_of(formula, model).is_some_and(|value| value.is_true());
    if !value_of(formula, model).ok_or(Overflow)?.is_true() {
        return Err(GiveUp::Invalid("a solver's model does not satisfy its formula".into()));
    }
    let (mut todo, mut literals, mut forms) = (vec![formula.clone()], Vec::new(), Vec::new());
    // Inputs in atoms about sets keep their values, also in the other atoms.
    let mut fixed = Vec::new();
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(formula) = todo.pop() {
        if !seen.insert(formula.clone()) {
            continue;
        }
        let mut atoms = Vec::new();
        formula.justify(&truth, &mut |atom, holds| atoms.push((atom.clone(), holds)));
        for (atom, holds) in atoms {
            let atom = atom.resolve(&mut |test| {
                todo.push(test.clone());
                truth(test)
            });
            fixed.extend(atom.is_about_sets().then(|| atom.vars()).into_iter().flatten());
            let chosen = |var: Var| {
                (var.is_input() && (atom.is_about_sets() || !system.is_wide(var)))
                    .then(|| model[&var].to_expr())
            };
            let atom = atom.substitute(&chosen);
            if atom.is_about_sets() {
                literals.push(atom.signed(holds));
                continue;
            }
            let vars: Vec<Var> = atom.vars().into_iter().collect();
            if vars.iter().any(|var| system.is_wide(*var)) {
                forms.extend(inequalities(&atom, holds, model).ok_or(Overflow)?);
                continue;
            }
            for var in &vars {
                let Some(range) = system.small(*var) else {
                    literals.push(atom.signed(holds));
                    continue;
                };
                let fits = |n: i128| match vars.len() {
                    1 => atom.holds(&|_| Value::Int(n)) == Ok(holds),
                    _ => model[var] == Value::Int(n),
                };
                literals.extend(
                    (range.lo..=range.hi)
                        .filter(|n| !fits(*n))
                        .map(|n| Expr::var(*var).equals(&Expr::int(n)).not()),
                );
            }
        }
    }
    for input in formula.vars().into_iter().filter(|var| var.is_input() && system.is_wide(*var)) {
        if fixed.contains(&input) {
            forms.extend(
                inequalities(&Expr::var(input).is(&model[&input]), true, model)
                    .into_iter()
                    .flatten(),
            );
        }
        forms = project(system, forms, input, model).ok_or(Overflow)?;
    }
    literals.extend(
        forms
            .iter()
            .chain(&consequences(&forms))
            .map(Linear::at_most_zero)
            .filter(|literal| !literal.is_true()),
    );
    Ok(literals)
}

/// Forms that are at most 0 in `model`, and that give the comparison its truth.
fn inequalities(atom: &Expr, holds: bool, model: &Assignment) -> Option<Vec<Linear>> {
    if atom.op() != Some(Op::Eq) {
        return Some(vec![Linear::inequality(atom, holds)?]);
    }
    let difference = Linear::difference(atom)?;
    Some(match value_of(&difference.to_expr(), model)?.number() {
        0 => vec![difference.times(-1)?, difference],
        ..0 => vec![difference.offset(1)?],
        _ => vec![difference.complement()?],
    })
}

/// Eliminates an input, by its greatest lower bound where that is exact, else by its value.
fn project(
    system: &System,
    mut forms: Vec<Linear>,
    input: Var,
    model: &Assignment,
) -> Option<Vec<Linear>> {
    let term = Expr::var(input);
    for bound in
        system.domain.range(input).iter().flat_map(|range| range.holds_of(&term).conjuncts())
    {
        forms.push(Linear::inequality(&bound, true)?);
    }
    let awkward = |(other, k): &(Expr, i128)| {
        if *other == term { k.abs() > 1 } else { other.vars().contains(&input) }
    };
    if forms.iter().flat_map(|form| &form.terms).any(awkward) {
        let fixed = |form: &Linear| {
            form.to_expr().substitute(&|var| (var == input).then(|| model[&input].to_expr()))
        };
        return forms.iter().map(|form| Linear::of(&fixed(form))).collect();
    }
    let lower = forms.iter().filter(|form| form.coefficient(&term) < 0);
    match lower
        .max_by_key(|form| value_of(&form.to_expr(), model))
        .filter(|_| forms.iter().any(|f| f.coefficient(&term) > 0))
    {
        Some(greatest) => {
            forms.iter().map(|form| form.plus(form.coefficient(&term), greatest)).collect()
        }
        None => Some(forms.into_iter().filter(|form| form.coefficient(&term) == 0).collect()),
    }
}

/// Sums of two forms in which a term cancels. They often say what the two only hint at.
fn consequences(forms: &[Linear]) -> Vec<Linear> {
    let pairs = forms.iter().enumerate().flat_map(|(i, a)| forms[..i].iter().map(move |b| (a, b)));
    let cancels =
        |(a, b): &(&Linear, &Linear)| a.terms.iter().any(|(term, k)| b.coefficient(term) == -k);
    pairs
        .filter(cancels)
        .filter_map(|(a, b)| a.plus(1, b))
        .filter(|sum| (1..=4).contains(&sum.terms.len()))
        .take(6)
        .collect()
}
