//! Shows simple facts about integers without a solver, so that a model's statement depends on
//! nothing but its text.
//!
//! It splits into cases, and eliminates one unknown after the other from each case's inequalities.
//! It may fail to see that a fact holds, and then the fact is left to the kernel.

use crate::language::logic::{Expr, Linear, Op, Sort};

/// How many cases are looked at, and how many inequalities one may come to have.
const MAX_CASES: usize = 500;
const MAX_INEQUALITIES: usize = 400;

/// Whether the goal evidently holds wherever all the premises do.
pub fn follows(premises: &[Expr], goal: &Expr) -> bool {
    let stated = [premises, &[goal.not()]].concat();
    let mut all = Vec::new();
    Expr::app(Op::And, stated.clone()).walk(&mut |term| all.extend(laws(term)));
    all.extend(stated);
    let mut cases = MAX_CASES;
    cannot_hold(all, Vec::new(), &mut cases)
}

/// What is known of a product, a quotient or a remainder. Beyond that, each is an unknown.
fn laws(term: &Expr) -> Vec<Expr> {
    let [a, b] = term.args() else { return Vec::new() };
    let from = |least: i128, value: &Expr| Expr::int(least).at_most(value);
    let if_from = |x: i128, y: i128, then: Expr| Expr::and([from(x, a), from(y, b)]).implies(&then);
    let below = |value: &Expr| Expr::and([from(0, value), Expr::binary(Op::Lt, value, b)]);
    match term.op() {
        Some(Op::Div) if b.as_int() > Some(0) => {
            vec![below(&Expr::binary(Op::Sub, a, &Expr::binary(Op::Mul, b, term)))]
        }
        Some(Op::Div) => vec![if_from(0, 1, Expr::and([from(0, term), term.at_most(a)]))],
        Some(Op::Mod) => vec![from(1, b).implies(&below(term)), if_from(0, 1, term.at_most(a))],
        Some(Op::Mul) if term.is_nonlinear() => {
            let (sum, more) =
                (Expr::binary(Op::Add, a, b), Expr::binary(Op::Add, term, &Expr::int(1)));
            vec![if_from(0, 0, from(0, term)), if_from(1, 1, sum.at_most(&more))]
        }
        _ => Vec::new(),
    }
}

/// Whether the formulas contradict the inequalities, each of which says that a form is at most 0.
/// A formula that is not understood is left out.
fn cannot_hold(mut formulas: Vec<Expr>, mut inequalities: Vec<Linear>, cases: &mut usize) -> bool {
    let mut choices = Vec::new();
    while let Some(formula) = formulas.pop() {
        let (atom, truth) = formula.unsigned();
        match alternatives(atom, truth) {
            Some(options) if options.len() == 1 => formulas.extend(options.concat()),
            Some(options) => choices.push((formula.clone(), options)),
            None if matches!(atom.op(), Some(Op::Le | Op::Lt)) => {
                inequalities.extend(Linear::inequality(atom, truth));
            }
            None => {}
        }
    }
    if choices.iter().any(|(_, options)| options.is_empty()) || are_contradictory(&inequalities) {
        return true;
    }
    if choices.is_empty() || *cases == 0 {
        return false;
    }
    *cases -= 1;
    let (_, options) = choices.remove(0);
    let others: Vec<Expr> = choices.into_iter().rev().map(|(formula, _)| formula).collect();
    options
        .into_iter()
        .all(|option| cannot_hold([others.clone(), option].concat(), inequalities.clone(), cases))
}

/// The ways in which a formula can have this truth, each as some simpler formulas. None if there
/// are no simpler ones.
fn alternatives(formula: &Expr, truth: bool) -> Option<Vec<Vec<Expr>>> {
    if let Some(value) = formula.as_bool() {
        return Some(Vec::from_iter((value == truth).then(Vec::new)));
    }
    let signed = || formula.args().iter().map(|part| part.signed(truth));
    let less = |a: &Expr, b: &Expr| Expr::binary(Op::Lt, a, b);
    let test = formula.is_atom().then(|| formula.tests().into_iter().next()).flatten();
    Some(match (formula.op()?, formula.args(), test) {
        (_, _, Some(test)) => Vec::from([true, false].map(|holds| {
            let decide = &mut |part: Expr| if part == test { Expr::bool(holds) } else { part };
            vec![test.signed(holds), formula.rewrite(decide).simplified().signed(truth)]
        })),
        (op @ (Op::And | Op::Or), ..) if (op == Op::And) == truth => vec![signed().collect()],
        (Op::And | Op::Or, ..) => signed().map(|part| vec![part]).collect(),
        (Op::Not, [inner], _) => vec![vec![inner.signed(!truth)]],
        (Op::Implies, [a, b], _) if truth => vec![vec![a.not()], vec![b.clone()]],
        (Op::Implies, [a, b], _) => vec![vec![a.clone(), b.not()]],
        (Op::Ite, [test, a, b], _) => {
            vec![vec![test.clone(), a.signed(truth)], vec![test.not(), b.signed(truth)]]
        }
        (Op::Eq, [a, b], _) if a.sort() == Sort::Bool => {
            vec![vec![a.clone(), b.signed(truth)], vec![a.not(), b.signed(!truth)]]
        }
        (Op::Eq, [a, b], _) if truth => vec![vec![a.at_most(b), b.at_most(a)]],
        (Op::Eq, [a, b], _) => vec![vec![less(a, b)], vec![less(b, a)]],
        _ => return None,
    })
}

/// Whether some sum of multiples of the forms, each of which is at most 0, is a positive number.
fn are_contradictory(forms: &[Linear]) -> bool {
    let mut forms: Vec<Linear> = forms.iter().map(Linear::tightened).collect();
    while forms.len() <= MAX_INEQUALITIES {
        if forms.iter().any(|form| form.terms.is_empty() && form.constant > 0) {
            return true;
        }
        let Some((unknown, _)) = forms.iter().find_map(|form| form.terms.last().cloned()) else {
            break;
        };
        let signed = |sign: i128| {
            let unknown = &unknown;
            forms.iter().filter(move |form| form.coefficient(unknown).signum() == sign)
        };
        let pairs = signed(1).flat_map(|upper| signed(-1).map(move |lower| (upper, lower)));
        let sums = pairs.filter_map(|(upper, lower)| {
            let scaled = upper.times(-lower.coefficient(&unknown))?;
            Some(scaled.plus(upper.coefficient(&unknown), lower)?.tightened())
        });
        let rest: indexmap::IndexSet<Linear> = signed(0).cloned().chain(sums).collect();
        forms = rest.into_iter().collect();
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::logic::{Time, Value, Var};
    use crate::oracles::random::Random;

    fn term(random: &mut Random, depth: usize) -> Expr {
        let less = depth.saturating_sub(1);
        match random.below(if depth == 0 { 2 } else { 6 }) {
            0 => Expr::int(random.pick(&[-2, 0, 1, 2, 3])),
            1 => Expr::var(Var { cell: random.below(2), time: Time::Now, sort: Sort::Int }),
            2 => Expr::ite(&formula(random, 0), &term(random, less), &term(random, less)),
            _ => {
                let op = random.pick(&[Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod]);
                Expr::binary(op, &term(random, less), &term(random, less))
            }
        }
    }

    fn formula(random: &mut Random, depth: usize) -> Expr {
        let atom = if depth > 1 && random.below(3) == 0 {
            let op = random.pick(&[Op::And, Op::Or, Op::Implies, Op::Eq]);
            Expr::binary(op, &formula(random, 1), &formula(random, 1))
        } else {
            let op = random.pick(&[Op::Le, Op::Lt, Op::Eq]);
            Expr::binary(op, &term(random, depth), &term(random, depth))
        };
        atom.signed(random.below(3) > 0)
    }

    #[test]
    fn what_is_evident_holds_of_all_small_numbers() {
        let (mut random, mut evident) = (Random::new(1), 0);
        for _ in 0..5_000 {
            let (premise, goal) = (formula(&mut random, 1), formula(&mut random, 2));
            if !follows(std::slice::from_ref(&premise), &goal) {
                continue;
            }
            evident += 1;
            for values in (-6..=6).flat_map(|a| (-6..=6).map(move |b| [a, b])) {
                let holds = premise.implies(&goal).holds(&|var| Value::Int(values[var.cell]));
                assert_eq!(holds, Ok(true), "{premise:?} and not {goal:?} at {values:?}");
            }
        }
        assert!(evident > 500, "{evident}");
    }
}
