//! Inequalities that invariants over wide cells are likely to be made of.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use crate::language::logic::{Expr, Linear, Op, Sort, Time, Value, Var, gcd, relations};
use crate::search::config::predicates::{
    MAX_BRANCHES, MAX_COEFFICIENT, MAX_COMPARED, MAX_EQUATIONS, MAX_RELATED, MAX_SPLITS,
};
use crate::search::space::Space;
use crate::search::system::{Point, System};

/// Atoms, with the wide cells that influence each other.
pub struct Family {
    pub vars: BTreeSet<Var>,
    pub atoms: Vec<Expr>,
}

pub fn families(system: &System, space: &Space, goals: &[Expr]) -> Vec<Family> {
    let wide = |expr: &Expr| -> BTreeSet<Var> {
        let now = |var: Var| if var.time == Time::Next { var.at(Time::Now) } else { var };
        expr.vars()
            .into_iter()
            .filter(|var| !var.is_choice() && system.is_wide(*var))
            .map(now)
            .collect()
    };
    let mut comparisons = Vec::new();
    for transition in &system.transitions {
        let stores = transition.updates.iter().filter(|(var, _)| system.is_wide(**var));
        comparisons.extend(stores.map(|(var, value)| Expr::var(*var).equals(value)));
    }
    let stepped = system
        .transitions
        .iter()
        .flat_map(|transition| transition.updates.values().chain([&transition.guard]));
    for formula in stepped.chain(goals).chain([&system.init]) {
        formula.walk(&mut |part| {
            comparisons.extend((part.is_atom() && !wide(part).is_empty()).then(|| part.clone()))
        });
    }

    comparisons.retain(|atom| !atom.is_about_sets());
    // An index is not compared with what it selects, nor one branch of a conditional with the
    // other.
    let comparisons: Vec<Expr> =
        comparisons.iter().flat_map(|atom| branches(atom).unwrap_or(vec![atom.clone()])).collect();
    let is_written = |var: &Var| {
        system.transitions.iter().any(|transition| transition.updates.contains_key(var))
    };
    let splits: Vec<Expr> = tests(system)
        .into_iter()
        .filter(|atom| !wide(atom).is_empty() && !atom.reads_input())
        .take(MAX_SPLITS)
        .collect();

    let family = |(vars, own): (BTreeSet<Var>, Vec<&Expr>)| {
        // Of a constant that is only ever compared with numerals, nothing else can matter.
        let mentions = || own.iter().copied();
        let is_bound = |atom: &Expr| {
            atom.vars() == vars && atom.op() != Some(Op::Eq) && atom.tests().is_empty()
        };
        if vars.len() == 1 && !vars.iter().any(is_written) && mentions().all(is_bound) {
            let atoms =
                distinct_atoms(mentions().filter_map(|atom| Linear::inequality(atom, true)));
            return Family { vars, atoms };
        }
        let mut equations: Vec<Linear> =
            vars.iter().map(|var| Linear::term(&Expr::var(*var))).collect();
        if vars.len() <= MAX_COMPARED {
            let pairs = equations
                .iter()
                .enumerate()
                .flat_map(|(i, a)| equations[..i].iter().filter_map(|b| a.plus(-1, b)));
            equations.extend(pairs.collect::<Vec<_>>());
        }
        let own = mentions().filter(|atom| atom.tests().is_empty());
        let own = own.filter(|atom| {
            atom.args().first().is_some_and(|arg| arg.sort() == Sort::Int)
                && atom.op() != Some(Op::Member)
        });
        equations.extend(
            own.filter(|atom| atom.vars().iter().all(|var| !var.is_input()))
                .filter_map(Linear::difference),
        );
        equations.extend(sampled_equations(system, space, &vars, &splits));
        Family { vars, atoms: distinct_atoms(equations.iter().flat_map(both_sides)) }
    };
    let mut all: Vec<Family> = related(&comparisons, wide).into_iter().map(family).collect();
    // Cells that never meet in a formula can still move in step, as two counters in one loop do.
    let vars: BTreeSet<Var> = all.iter().flat_map(|family| family.vars.clone()).collect();
    let apart =
        |form: &Linear| !all.iter().any(|family| wide(&form.to_expr()).is_subset(&family.vars));
    let across: Vec<Linear> =
        sampled_equations(system, space, &vars, &splits).into_iter().filter(apart).collect();
    for form in across {
        all.push(Family { vars: wide(&form.to_expr()), atoms: distinct_atoms(both_sides(&form)) });
    }
    all.push(set_family(system, goals));
    all
}

/// The groups of cells that the comparisons connect, each with its comparisons.
fn related(
    comparisons: &[Expr],
    wide: impl Fn(&Expr) -> BTreeSet<Var>,
) -> Vec<(BTreeSet<Var>, Vec<&Expr>)> {
    let cells: Vec<BTreeSet<Var>> = comparisons.iter().map(wide).collect();
    let (mut joined, mut first_use) = (UnionFind::new(cells.len()), BTreeMap::new());
    for (index, vars) in cells.iter().enumerate() {
        for var in vars {
            joined.union(index, *first_use.entry(*var).or_insert(index));
        }
    }
    let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for index in (0..cells.len()).filter(|index| !cells[*index].is_empty()) {
        members.entry(joined.find_mut(index)).or_default().push(index);
    }
    let mut groups: Vec<Vec<usize>> = members.into_values().collect();
    groups.sort_by_key(|group| group.last().copied());
    let spelt = |group: Vec<usize>| {
        let vars = group.iter().flat_map(|index| cells[*index].iter().copied()).collect();
        (vars, group.iter().map(|index| &comparisons[*index]).collect())
    };
    groups.into_iter().map(spelt).collect()
}

pub fn both_sides(form: &Linear) -> impl Iterator<Item = Linear> + use<> {
    [Some(form.clone()), form.times(-1)].into_iter().flatten()
}

/// The atoms that say whether the forms are at most 0.
pub fn distinct_atoms(forms: impl Iterator<Item = Linear>) -> Vec<Expr> {
    let atoms = forms.map(|form| form.at_most_zero().unsigned().0.clone());
    let atoms: IndexSet<Expr> = atoms.filter(|atom| atom.as_bool().is_none()).collect();
    atoms.into_iter().collect()
}

/// The expression with each choice of branches for its conditionals, unless those are too many.
pub fn branches(expr: &Expr) -> Option<Vec<Expr>> {
    let all = match (expr.op(), expr.args()) {
        _ if expr.size() > MAX_BRANCHES * MAX_BRANCHES => return None,
        (Some(Op::Ite), [_, a, b]) => [branches(a)?, branches(b)?].concat(),
        (Some(op), [a, b]) => {
            let (left, right) = (branches(a)?, branches(b)?);
            left.iter().flat_map(|a| right.iter().map(move |b| Expr::binary(op, a, b))).collect()
        }
        _ => vec![expr.clone()],
    };
    (all.len() <= MAX_BRANCHES).then_some(all)
}

/// Linear equations that hold in all sampled states, or in all those at some locations and on
/// one side of a test.
fn sampled_equations(
    system: &System,
    space: &Space,
    vars: &BTreeSet<Var>,
    splits: &[Expr],
) -> Vec<Linear> {
    if vars.len() > MAX_RELATED {
        return Vec::new();
    }
    let threads = system.setting.graph.threads.len();
    let mut groups: BTreeMap<_, Vec<&Point>> = BTreeMap::new();
    for point in space.points.iter().step_by(space.points.len() / 1500 + 1) {
        let locations: Vec<_> = (0..threads).map(|thread| system.location(thread, point)).collect();
        groups.entry((0, 0, Vec::new())).or_default().push(point);
        locations
            .iter()
            .for_each(|location| groups.entry((1, 0, vec![*location])).or_default().push(point));
        for (index, split) in splits.iter().enumerate() {
            groups
                .entry((3, 2 * index + usize::from(system.holds(split, point)), locations.clone()))
                .or_default()
                .push(point);
        }
        groups.entry((2, 0, locations)).or_default().push(point);
    }
    let mut found: Vec<Linear> = Vec::new();
    for points in groups.values().filter(|points| points.len() > vars.len() + 3) {
        let remainders = vars.iter().filter_map(|var| remainder(system, points, *var));
        for form in
            equations(system, points, vars).unwrap_or_default().into_iter().chain(remainders)
        {
            let modest = form.terms.iter().all(|(_, k)| k.abs() <= MAX_COEFFICIENT)
                && !form.terms.is_empty();
            if modest && !found.contains(&form) && found.len() < MAX_EQUATIONS {
                found.push(form);
            }
        }
    }
    found
}

/// The form `x % k - r`, if the points give the cell several values, all with one remainder.
fn remainder(system: &System, points: &[&Point], var: Var) -> Option<Linear> {
    let values: BTreeSet<i128> =
        points.iter().map(|point| point[system.slot(var)].number()).collect();
    let first = *values.first().filter(|_| values.len() > 3)?;
    let modulus = values.iter().fold(0, |divisor, value| gcd(divisor, value.saturating_sub(first)));
    let term = Linear::term(&Expr::binary(Op::Mod, &Expr::var(var), &Expr::int(modulus)));
    term.offset(-first.rem_euclid(modulus)).filter(|_| (2..=MAX_COEFFICIENT).contains(&modulus))
}

/// The atoms that the program tests.
fn tests(system: &System) -> Vec<Expr> {
    let mut atoms = IndexSet::new();
    for edge in &system.transitions[..system.setting.graph.edges.len()] {
        for expr in edge.updates.values().chain([&edge.guard]) {
            expr.walk(&mut |part| atoms.extend(part.is_atom().then(|| part.clone())));
        }
    }
    atoms.into_iter().collect()
}

/// The atoms about whole sets in the program and the goals, and the inclusions between the cells.
fn set_family(system: &System, goals: &[Expr]) -> Family {
    let vars: BTreeSet<Var> = system
        .vars
        .iter()
        .copied()
        .filter(|var| var.sort == Sort::Set && system.is_symbolic(*var))
        .collect();
    let sets: Vec<Expr> = vars
        .iter()
        .take(MAX_COMPARED)
        .map(|var| Expr::var(*var))
        .chain([Value::set([]).to_expr()])
        .collect();
    let mut atoms = tests(system);
    goals
        .iter()
        .chain([&system.init])
        .for_each(|goal| goal.walk(&mut |part| atoms.push(part.clone())));
    let pairs = sets.iter().flat_map(|a| {
        sets.iter().filter(move |b| a != *b && a.as_var().is_some()).map(move |b| (a, b))
    });
    atoms.extend(pairs.map(|(a, b)| Expr::binary(Op::Subset, a, b)));
    let mut seen = rustc_hash::FxHashSet::default();
    atoms.retain(|atom| {
        atom.is_about_sets()
            && atom.vars().iter().all(|var| !var.is_input())
            && seen.insert(atom.clone())
    });
    Family { vars, atoms }
}

/// A basis of the forms that are 0 at every point.
pub fn equations(system: &System, points: &[&Point], vars: &BTreeSet<Var>) -> Option<Vec<Linear>> {
    zero_forms(system, points, &Vec::from_iter(vars.iter().map(|var| Expr::var(*var))))
}

/// As [`equations`], over any terms.
pub fn zero_forms(system: &System, points: &[&Point], terms: &[Expr]) -> Option<Vec<Linear>> {
    let row = |point: &&Point| {
        let values = terms.iter().map(|term| Some(system.value(term, point).ok()?.number()));
        std::iter::once(Some(1)).chain(values).collect::<Option<Vec<i128>>>()
    };
    let rows = points.iter().map(row).collect::<Option<Vec<_>>>()?;
    let form = |weights: &Vec<i128>| {
        let add =
            |sum: Linear, (term, weight): (&Expr, &i128)| sum.plus(*weight, &Linear::term(term));
        let form = terms.iter().zip(&weights[1..]).try_fold(Linear::number(weights[0]), add)?;
        form.times(form.terms.first()?.1.signum())
    };
    Some(relations(1 + terms.len(), &rows)?.iter().filter_map(form).collect())
}
