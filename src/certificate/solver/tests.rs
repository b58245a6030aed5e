use std::time::Duration;

use super::*;
use crate::language::logic::{BitOp, Interval, Time};

fn cell(cell: usize, sort: Sort) -> Var {
    Var { cell, time: Time::Now, sort }
}

/// Small ranges are tabulated and wide ones are bit vectors; both must agree with evaluation.
#[test]
fn arithmetic_agrees_with_evaluation_in_both_encodings() {
    let vars = [0, 1, 2].map(|index| cell(index, Sort::Int));
    let [x, y, z] = vars.map(Expr::var);
    for bound in [7, 300] {
        let bitwise = [BitOp::And, BitOp::Or, BitOp::Xor, BitOp::Right].map(Op::Bits);
        for op in [Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod].into_iter().chain(bitwise) {
            let range = Interval::new(-bound, bound);
            let formula = z.equals(&Expr::binary(op, &x, &y));
            let domain =
                Domain::new([(0, range), (1, range), (2, Interval::new(-100_000, 100_000))]);
            let domain = domain.covering([&formula], 0).unwrap();
            let mut solver = Solver::new(&domain, &Budget::new(Duration::from_secs(600))).unwrap();
            solver.assert(&formula);
            for (a, b) in [-bound, -7, -1, 0, 2, 7]
                .into_iter()
                .flat_map(|a| [-bound, -2, 0, 3].map(|b| (a, b)))
            {
                let expected = Expr::binary(op, &Expr::int(a), &Expr::int(b)).constant().unwrap();
                let inputs = Expr::and([x.equals(&Expr::int(a)), y.equals(&Expr::int(b))]);
                assert!(solver.satisfiable(&[&inputs]).unwrap());
                assert_eq!(solver.value(vars[2]).unwrap(), expected, "{a} {op:?} {b}");
                assert!(
                    !solver.satisfiable(&[&inputs, &z.equals(&expected.to_expr()).not()]).unwrap()
                );
            }
        }
    }
}

#[test]
fn a_spare_element_tells_sets_apart() {
    let set = Expr::var(cell(0, Sort::Set));
    let beyond = Expr::binary(Op::Subset, &set, &Value::set([0, 1]).to_expr()).not();
    let domain = Domain::default().covering([&beyond], 1).unwrap();
    let mut solver = Solver::new(&domain, &Budget::new(Duration::from_secs(600))).unwrap();
    assert!(solver.satisfiable(&[&beyond]).unwrap());
    assert!(solver.value(cell(0, Sort::Set)).unwrap().elements().contains(&2));
}

#[test]
fn an_expired_budget_stops_the_solver() {
    let mut solver = Solver::propositional(&Budget::new(Duration::ZERO));
    assert_eq!(solver.solve(&[]), Err(GiveUp::Timeout(Duration::ZERO)));
}
