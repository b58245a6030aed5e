use std::time::Duration;

use super::elimination::{self, Conflict, MAX_CASES};
use super::*;
use crate::language::logic::{Interval, Op, Time, Value, Var};
use crate::oracles::random::Random;

fn int(cell: usize) -> Expr {
    Expr::var(Var { cell, time: Time::Now, sort: Sort::Int })
}

fn op(op: Op, a: &Expr, k: i128) -> Expr {
    Expr::binary(op, a, &Expr::int(k))
}

fn methods(ranges: &[Interval], hypothesis: &Expr, goal: &Expr) -> Result<Vec<Method>, GiveUp> {
    let inside =
        Expr::and(ranges.iter().enumerate().map(|(cell, range)| range.holds_of(&int(cell))));
    let mut lemmas = Lemmas::new(
        &Domain::new(ranges.iter().copied().enumerate()),
        &Budget::new(Duration::from_secs(600)),
    );
    lemmas.establish(&[&inside, hypothesis], goal)?;
    Ok(lemmas.finish().into_iter().map(|lemma| lemma.method).collect())
}

#[test]
fn a_false_obligation_is_refused() {
    let refused =
        methods(&[Interval::new(0, 9); 2], &int(0).at_most(&int(1)), &int(1).at_most(&int(0)));
    assert_eq!(
        refused,
        Err(GiveUp::Invalid("an obligation does not follow from its hypotheses".into()))
    );
}

#[test]
fn products_are_enumerated_and_parity_is_not() {
    let square = Expr::binary(Op::Mul, &int(0), &int(0));
    assert!(
        methods(&[Interval::new(-3, 3)], &Expr::bool(true), &op(Op::Le, &square, 9))
            .unwrap()
            .contains(&Method::Cases(1))
    );
    let even = |term: &Expr| op(Op::Eq, &op(Op::Mod, term, 2), 0);
    let found =
        methods(&[Interval::new(0, 999)], &even(&int(0)), &even(&op(Op::Add, &int(0), 1)).not());
    assert!(found.unwrap().iter().all(|m| matches!(m, Method::Linear(_) | Method::Quotient)));
}

#[test]
fn elimination_confirms_contradictions_only() {
    let (x, y) = (int(0), int(1));
    let odd = op(Op::Mul, &x, 6).equals(&op(Op::Add, &op(Op::Mul, &y, 10), 1));
    let times = |k, term: &Expr| Expr::binary(Op::Mul, &Expr::int(k), term);
    let below = times(3, &x).at_most(&times(5, &y));
    let rounded = refute(&[(odd.clone(), true)]).unwrap();
    assert_eq!(rounded, [[odd.clone(), below.clone()], [odd, below.not()]]);
    assert_eq!(refute(&[(x.at_most(&y), false), (y.at_most(&x), false)]).unwrap().len(), 1);
    let solvable = op(Op::Mul, &x, 6).equals(&op(Op::Add, &op(Op::Mul, &y, 35), 1));
    assert_eq!(refute(&[(solvable, true), (op(Op::Eq, &op(Op::Div, &x, -4), -2), true)]), None);
}

#[test]
fn quotients_by_constants_are_refuted_exactly_where_they_have_no_solution() {
    let mut random = Random::new(1);
    let wide = [Interval::new(-40, 40); 2];
    for _ in 0..150 {
        let mut atom = || {
            let sum = Expr::binary(
                Op::Add,
                &op(Op::Mul, &int(0), random.pick(&[1, -1, 2, 3])),
                &int(random.below(2)),
            );
            let mut divided = |term: &Expr| {
                op(random.pick(&[Op::Div, Op::Mod]), term, random.pick(&[2, 3, -2, 4, -5]))
            };
            let (once, other) = (divided(&sum), divided(&int(1)));
            let sides = [divided(&once), once, other, Expr::int(1)];
            let (left, right) = (&sides[random.below(2)], &sides[2 + random.below(2)]);
            Expr::binary(random.pick(&[Op::Eq, Op::Eq, Op::Le, Op::Lt]), left, right)
                .signed(random.below(3) > 0)
        };
        let literals = [atom(), atom(), atom(), atom()];
        let all = Expr::and(literals.clone());
        let mut points = (-60..60).flat_map(|x| (-60..60).map(move |y| [x, y]));
        let solvable = points.any(|point| all.holds(&|var| Value::Int(point[var.cell])).unwrap());
        let bounds = wide
            .iter()
            .enumerate()
            .flat_map(|(cell, range)| range.holds_of(&int(cell)).conjuncts());
        let unsigned = |literal: Expr| (literal.unsigned().0.clone(), literal.unsigned().1);
        let plain: Vec<Literal> = literals.into_iter().map(unsigned).collect();
        match solvable {
            true => assert_eq!(refute(&plain), None, "{all:?}"),
            false => assert!(
                refute(&plain)
                    .or_else(|| refute(&[plain, bounds.map(unsigned).collect()].concat()))
                    .is_some(),
                "{all:?}"
            ),
        }
    }
}

#[test]
fn rows_with_rational_solutions_only_are_refuted() {
    let form = |x: i128, y: i128| {
        Expr::binary(Op::Add, &op(Op::Mul, &int(0), x), &op(Op::Mul, &int(1), y))
    };
    // A triangle, so that no two rows are opposite; a third variable leaves it unbounded along one
    // direction.
    let sheared =
        |atom: Expr| atom.substitute(&|var| Some(Expr::binary(Op::Add, &Expr::var(var), &int(2))));
    let triangle = |limit| {
        [(-7, 2, -1), (3, -8, -1), (5, 6, limit)]
            .map(|(x, y, most)| (sheared(op(Op::Le, &form(x, y), most)), true))
    };
    assert!(refute(&triangle(10)).is_some());
    assert_eq!(refute(&triangle(11)), None);
}

#[test]
fn a_sum_of_conditionals_needs_few_facts() {
    let flag = |cell| {
        Expr::ite(
            &Expr::var(Var { cell, time: Time::Now, sort: Sort::Bool }),
            &Expr::int(1),
            &Expr::int(0),
        )
    };
    let sum = (0..20).map(flag).reduce(|a, b| Expr::binary(Op::Add, &a, &b)).unwrap();
    assert!(methods(&[], &Expr::bool(true), &op(Op::Le, &sum, 20)).unwrap().len() <= 7 * 20);
    let refused = methods(&[], &Expr::bool(true), &op(Op::Le, &sum, 19));
    assert_eq!(
        refused,
        Err(GiveUp::Invalid("an obligation does not follow from its hypotheses".into()))
    );
}

#[test]
fn a_variable_that_only_others_confine_is_split_into_its_values() {
    let [x, y, z] = [0, 1, 2].map(int);
    let all_one = [
        x.at_most(&z),
        z.at_most(&y),
        y.at_most(&x),
        op(Op::Le, &y, 1),
        Expr::int(2).at_most(&Expr::binary(Op::Add, &y, &z)),
    ];
    let with = |extra: Expr| {
        refute(
            &std::iter::once(extra)
                .chain(all_one.clone())
                .map(|atom| (atom, true))
                .collect::<Vec<_>>(),
        )
    };
    assert!(with(op(Op::Le, &op(Op::Mod, &x, 2), 0)).is_some());
    assert!(with(op(Op::Le, &op(Op::Mod, &x, 2), 1)).is_none());
}

#[test]
fn a_linear_fact_comes_with_its_weights() {
    let (x, y) = (int(0), int(1));
    let sum = Expr::binary(Op::Add, &op(Op::Mul, &x, 55), &op(Op::Mul, &y, 34));
    let premises =
        |most| vec![op(Op::Le, &sum, most).not(), op(Op::Lt, &x, 3), Expr::int(1).equals(&y)];
    let weights = |premises| weights::linear(premises).map(|fact| fact.method);
    assert_eq!(weights(premises(144)), Some(Method::Linear(vec![vec![1, 55, -34]])));
    assert_eq!(weights(premises(143)), None);
    let squeezed = vec![x.equals(&y).not(), x.at_most(&y), y.at_most(&x)];
    assert_eq!(weights(squeezed), Some(Method::Linear(vec![vec![1, 0, 1], vec![1, 1, 0]])));
}

#[test]
fn wide_remainders_and_products_need_no_enumeration() {
    let (x, n, wide) = (int(0), int(1), Interval::new(-100_000, 100_000));
    let below = Expr::binary(Op::Lt, &Expr::binary(Op::Mod, &x, &n), &n);
    let found = methods(&[wide, Interval::new(1, 100)], &Expr::bool(true), &below).unwrap();
    assert!(found.contains(&Method::Quotient) && found.len() <= 4, "{found:?}");
    let grows = x.at_most(&Expr::binary(Op::Mul, &x, &n));
    let found = methods(&[wide, Interval::new(1, 3)], &Expr::int(0).at_most(&x), &grows).unwrap();
    assert!(found.contains(&Method::Substitution), "{found:?}");
}

fn refute(literals: &[super::Literal]) -> Option<Vec<Conflict>> {
    elimination::refute(literals, MAX_CASES)
}

/// A random field is put into a word, which still fits its type and gives the field back.
#[test]
fn fields_of_words_are_read_back_by_facts_that_hold() {
    use crate::language::logic::BitOp::{And, Left, Or, Right, Xor};
    let [x, y] = [0, 1].map(|cell| Expr::var(Var { cell, time: Time::Now, sort: Sort::Int }));
    let bits = |op, a: &Expr, b: &Expr| Expr::binary(Op::Bits(op), a, b);
    let by = |op, a: &Expr, b: i128| bits(op, a, &Expr::int(b));
    let word = Interval::new(0, u32::MAX.into());
    let (domain, mut random) = (Domain::new([(0, word), (1, word)]), Random::new(3));
    for _ in 0..6 {
        let (at, ones) = (random.below(20) as i128, (2 << random.below(12)) - 1);
        let field = by(Left, &by(And, &y, ones), at);
        let packed = bits(random.pick(&[Or, Xor]), &by(And, &x, !(ones << at)), &field);
        let goal = Expr::and([
            word.holds_of(&packed),
            by(And, &by(Right, &packed, at), ones).equals(&op(Op::Mod, &y, ones + 1)),
        ]);
        let mut lemmas = Lemmas::new(&domain, &Budget::new(std::time::Duration::from_secs(600)));
        lemmas.establish(&[&word.holds_of(&x), &word.holds_of(&y)], &goal).unwrap();
        let values = [0, 1].map(|_| random.below(1 << 32) as i128);
        for fact in lemmas.finish() {
            assert_eq!(
                Expr::and(fact.premises).holds(&|var| Value::Int(values[var.cell])),
                Ok(false)
            );
        }
    }
}
