//! From clauses about one spare element of sets to clauses about whole sets.

use indexmap::IndexSet;

use super::system::{Sets, System};
use crate::language::logic::{Expr, Op, Value};

/// Restates each clause about the spare element for all the integers that it stands for.
pub fn lifted(system: &System, clauses: &[Expr]) -> Vec<Expr> {
    if system.sets == Sets::Whole {
        return clauses.to_vec();
    }
    let (named, spare) = system.domain.named_and_spare();
    let lift = |clause: &Expr| {
        let mut options = clause.disjuncts().to_vec();
        for element in spare.iter().map(|element| Expr::int(*element)) {
            let about = |option: &Expr| {
                option.unsigned().0.op() == Some(Op::Member)
                    && option.unsigned().0.args()[0] == element
            };
            let (members, others): (Vec<Expr>, Vec<Expr>) = options.into_iter().partition(about);
            let sets = |sign| {
                members
                    .iter()
                    .map(Expr::unsigned)
                    .filter(move |m| m.1 == sign)
                    .map(|m| m.0.args()[1].clone())
            };
            let inside = sets(false).reduce(|a, b| Expr::binary(Op::Inter, &a, &b));
            let outside = sets(true).fold(Value::set(named.iter().copied()).to_expr(), |a, b| {
                Expr::binary(Op::Union, &a, &b)
            });
            options = others
                .into_iter()
                .chain(inside.map(|inside| Expr::binary(Op::Subset, &inside, &outside)))
                .collect();
        }
        Expr::or(options)
    };
    Vec::from_iter(clauses.iter().map(lift).collect::<IndexSet<Expr>>())
}
