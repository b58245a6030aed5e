//! Arithmetic modulo a constant.

use crate::language::logic::{BitOp, Expr, Interval, Linear, Op, Sort, Value, Var};

/// A remainder whose quotient has at most so many values is taken case by case.
const MAX_QUOTIENTS: i128 = 3;

pub fn remainder(term: &Expr, divisor: i128) -> Expr {
    Expr::binary(Op::Mod, term, &Expr::int(divisor))
}

/// The dividend and the positive divisor of a remainder by a numeral, or of a mask of low bits.
pub fn as_remainder(expr: &Expr) -> Option<(&Expr, i128)> {
    let number = |term: &Expr| Some(term.constant()?.number());
    let masked = |term, mask| {
        let divisor = number(mask)?.checked_add(1)?;
        (divisor.count_ones() == 1).then_some((term, divisor))
    };
    let found = match (expr.op()?, expr.args()) {
        (Op::Mod, [term, divisor]) => Some((term, number(divisor)?)),
        (Op::Bits(BitOp::And), [a, b]) => masked(a, b).or_else(|| masked(b, a)),
        _ => None,
    };
    found.filter(|(_, divisor)| *divisor > 0)
}

/// A form that leaves the same remainder as the term, without the remainders by multiples of the
/// divisor. What both branches of a conditional have in common is taken out of it.
pub fn congruent(term: &Expr, divisor: i128) -> Option<Linear> {
    let form = Linear::of(term)?;
    let mut sum = Linear::number(form.constant);
    for (part, k) in &form.terms {
        let plain = match (as_remainder(part), part.op(), part.args()) {
            (Some((inner, own)), ..) if own % divisor == 0 => congruent(inner, divisor)?,
            (_, Some(Op::Ite), [test, a, b]) => {
                let (a, b) = (congruent(a, divisor)?, congruent(b, divisor)?);
                let common = a.terms.iter().filter(|(term, k)| b.coefficient(term) == *k);
                let common = Linear { terms: common.cloned().collect(), constant: 0 };
                let (a, b) = (a.plus(-1, &common)?.to_expr(), b.plus(-1, &common)?.to_expr());
                common.plus(1, &Linear::of(&Expr::ite(test, &a, &b))?)?
            }
            _ => Linear::term(part),
        };
        sum = sum.plus(*k, &plain)?;
    }
    sum.terms.retain(|(_, k)| k % divisor != 0);
    Some(Linear { constant: sum.constant % divisor, ..sum })
}

/// The expression with no remainder inside another, and with an equation between two words as one
/// about their difference. What they have in common then cancels.
pub fn flattened(expr: &Expr, bound: i128, range: &impl Fn(Var) -> Option<Interval>) -> Expr {
    let flat = |part: &Expr| match (as_remainder(part), part.op()?, part.args()) {
        (Some((term, divisor)), ..) => {
            Some(remainder(&congruent(term, divisor)?.to_expr(), divisor))
        }
        (_, Op::Eq, [a, b]) if a.sort() == Sort::Int => {
            let values = a.interval(range)?.hull(b.interval(range)?);
            let difference = congruent(&Expr::binary(Op::Sub, a, b), bound)?.to_expr();
            (values.size() == bound).then(|| remainder(&difference, bound).equals(&Expr::int(0)))
        }
        _ => None,
    };
    expr.rewrite(&mut |part| flat(&part).unwrap_or(part))
}

/// The expression with conditionals for its simple remainders, which the prover sees through.
pub fn without_remainders(expr: &Expr, range: &impl Fn(Var) -> Option<Interval>) -> Expr {
    let by_cases = |part: &Expr| {
        let (term, divisor) = as_remainder(part)?;
        let (values, form) = (term.interval(range)?, Linear::of(term)?);
        let (least, most) = (values.lo.div_euclid(divisor), values.hi.div_euclid(divisor));
        (most.saturating_sub(least) < MAX_QUOTIENTS).then_some(())?;
        let value = |quotient: i128| Some(form.offset(quotient.checked_mul(-divisor)?)?.to_expr());
        (least..most).rev().try_fold(value(most)?, |later, quotient| {
            let is_below = form.offset(1 - (quotient + 1) * divisor)?.at_most_zero();
            Some(Expr::ite(&is_below, &value(quotient)?, &later))
        })
    };
    expr.rewrite(&mut |part| by_cases(&part).unwrap_or(part))
}

/// The expression with a remainder for each conditional that moves a cell round its `range`, as
/// `x == last ? 0 : x + 1` does.
pub fn without_resets(expr: &Expr, range: &impl Fn(Var) -> Option<Interval>) -> Expr {
    let as_step = |part: &Expr| {
        (part.op() == Some(Op::Ite) && part.sort() == Sort::Int).then_some(())?;
        let [var] = Vec::from_iter(part.vars())[..] else { return None };
        let values = range(var)?;
        let place = |n: i128| Some(part.eval(&|_| Value::Int(n)).ok()?.number() - values.lo);
        let step = place(values.lo)? - values.lo;
        let fits = |n: i128| place(n) == Some((n + step).rem_euclid(values.size()));
        let moved =
            remainder(&Linear::term(&Expr::var(var)).offset(step)?.to_expr(), values.size());
        let value = Linear::term(&moved).offset(values.lo)?.to_expr();
        (values.lo..=values.hi).all(fits).then_some(value)
    };
    expr.rewrite(&mut |part| as_step(&part).unwrap_or(part))
}
