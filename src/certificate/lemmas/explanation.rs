//! From a few comparisons that contradict each other to facts that the kernel is sure to prove.

use indexmap::IndexSet;

use super::fact::{Lemma, Literal, Method, lemma};
use super::{bits, bounds, elimination, weights};
use crate::certificate::solver::{Domain, GiveUp, Limit};
use crate::language::logic::{Expr, Interval, Op, Value, Var};

/// The most combinations of values that one fact enumerates: by choice, and as a last resort.
const FEW_CASES: i128 = 64;
const MAX_CASES: i128 = 5_000;
/// So many linear facts cost the kernel no more than one that enumerates.
const FEW_FACTS: usize = 8;
/// The most combinations of values that operands of products and divisors are split into.
const MAX_SPLIT: i128 = 256;
/// Each two of at most so many operands are tested for equality.
const MAX_FACTORS: usize = 10;
/// Among at most so many, each is also compared with the sums of two others.
const MAX_SUMMED: usize = 6;

/// `context` are literals that hold too. Their bounds make the windows for splitting small.
pub fn explain(
    core: &[Literal],
    context: &[Literal],
    domain: &Domain,
) -> Result<Vec<Lemma>, GiveUp> {
    let vars = Expr::vars_of(core.iter().map(|(atom, _)| atom));
    let ranges: Vec<(Var, Interval)> =
        vars.iter().filter_map(|var| Some((*var, domain.range(*var)?))).collect();
    // The kernel can list the values of cells only.
    let is_listed = ranges.len() == vars.len() && !vars.iter().any(|var| var.is_made_up());
    let sizes = ranges.iter().map(|(_, range)| range.size());
    let cases = if is_listed { sizes.fold(1, i128::saturating_mul) } else { i128::MAX };

    let inside =
        ranges.iter().flat_map(|(var, range)| range.holds_of(&Expr::var(*var)).conjuncts());
    let bounded: Vec<Literal> = core.iter().cloned().chain(inside.map(|b| (b, true))).collect();
    let found = match by_sums(core).or_else(|| by_sums(&bounded)) {
        None if cases > FEW_CASES => {
            let is_own =
                |(atom, _): &&Literal| bounds::bounded(atom).is_some_and(|v| vars.contains(&v));
            let all = bounded.iter().chain(context.iter().filter(is_own)).cloned();
            nonlinear(&Vec::from_iter(all.collect::<IndexSet<Literal>>()), MAX_SPLIT)
        }
        found => found,
    };
    match found {
        Some(facts) if cases > FEW_CASES || facts.len() <= FEW_FACTS => Ok(facts),
        _ if cases <= MAX_CASES => enumerate(&ranges, core),
        _ => Err(GiveUp::Limit(Limit::Arithmetic)),
    }
}

/// Linear arithmetic over the integers, with quotients by constants.
fn by_sums(literals: &[Literal]) -> Option<Vec<Lemma>> {
    by_sums_within(literals, elimination::MAX_CASES)
}

/// As [`by_sums`], in at most so many cases.
pub fn by_sums_within(literals: &[Literal], cases: usize) -> Option<Vec<Lemma>> {
    let facts = elimination::refute(literals, cases)?.into_iter().map(weights::with_quotients);
    Some(facts.collect::<Option<Vec<_>>>()?.concat())
}

/// `room` is the number of cases that splitting may still make.
fn nonlinear(literals: &[Literal], room: i128) -> Option<Vec<Lemma>> {
    bits::refute(literals)
        .or_else(|| by_remainders(literals))
        .or_else(|| by_splitting(literals, room))
        .or_else(|| by_equal_factors(literals, room))
}

pub fn subterms(literals: &[Literal], wanted: impl Fn(&Expr) -> bool) -> Vec<Expr> {
    let mut found = Vec::new();
    let all = Expr::app(Op::And, literals.iter().map(|(atom, _)| atom.clone()).collect());
    all.walk(&mut |part| found.extend(wanted(part).then(|| part.clone())));
    found
}

/// A remainder lies below a positive divisor, whatever that is.
fn by_remainders(literals: &[Literal]) -> Option<Vec<Lemma>> {
    let is_remainder =
        |term: &Expr| term.op() == Some(Op::Mod) && term.args()[1].constant().is_none();
    let (mut facts, mut known) = (Vec::new(), literals.to_vec());
    for term in subterms(literals, is_remainder) {
        let (zero, divisor) = (Expr::int(0), &term.args()[1]);
        let positive = Expr::binary(Op::Lt, &zero, divisor);
        let Some(reasons) = by_sums(&[&known[..], &[(positive.clone(), false)]].concat()) else {
            continue;
        };
        facts.extend(reasons);
        for bound in [zero.at_most(&term), Expr::binary(Op::Lt, &term, divisor)] {
            facts.push(lemma(Method::Quotient, [positive.clone(), bound.not()]));
            known.push((bound, true));
        }
    }
    facts.extend(by_sums(&known).filter(|_| known.len() > literals.len())?);
    Some(facts)
}

/// The variables in products, divisors and shift counts, and on the right of other bit operators.
fn operands(literals: &[Literal]) -> IndexSet<Var> {
    let of = |term: Expr| Expr::vars_of(&term.args()[usize::from(term.op() != Some(Op::Mul))..]);
    subterms(literals, Expr::is_nonlinear).into_iter().flat_map(of).collect()
}

/// Takes each value of the variable with the fewest, among those in products and divisors.
fn by_splitting(literals: &[Literal], room: i128) -> Option<Vec<Lemma>> {
    let ranged =
        operands(literals).into_iter().filter_map(|var| Some((var, bounds::range(literals, var)?)));
    let (var, range) = ranged.min_by_key(|(_, range)| range.size())?;
    if range.size() > room || var.is_made_up() {
        return None;
    }
    let (options, mut facts) = listed(literals, var, range);
    for option in options {
        facts.extend(by_substitution(literals, &option, room / range.size())?);
    }
    Some(facts)
}

/// Replaces an operand by what the linear literals make equal to it: another, 0, or the sum of two.
fn by_equal_factors(literals: &[Literal], room: i128) -> Option<Vec<Lemma>> {
    let cells = operands(literals).into_iter().filter(|var| !var.is_made_up());
    let terms = Vec::from_iter(std::iter::once(Expr::int(0)).chain(cells.map(Expr::var)));
    if terms.len() > MAX_FACTORS {
        return None;
    }
    let pairs = || (0..terms.len()).flat_map(|later| (0..later).map(move |first| (later, first)));
    let mut equations = Vec::from_iter(pairs().map(|(a, b)| terms[a].equals(&terms[b])));
    if terms.len() <= MAX_SUMMED {
        for (a, b) in pairs().filter(|(_, b)| *b > 0) {
            let sum = Expr::binary(Op::Add, &terms[b], &terms[a]);
            let others = (1..terms.len()).filter(|other| ![a, b].contains(other));
            equations.extend(others.map(|other| terms[other].equals(&sum)));
        }
    }
    let (equation, reasons) = equations.into_iter().find_map(|equation| {
        let reasons = by_sums(&[literals, &[(equation.clone(), false)]].concat())?;
        Some((equation, reasons))
    })?;
    Some([reasons, by_substitution(literals, &equation, room)?].concat())
}

/// Facts that rule the literals out where the equation holds. Its left side is a variable.
fn by_substitution(literals: &[Literal], equation: &Expr, room: i128) -> Option<Vec<Lemma>> {
    let (var, value) = (equation.args()[0].as_var()?, &equation.args()[1]);
    let (mut case, mut links) = (Vec::new(), Vec::new());
    for (atom, truth) in literals {
        let fixed = atom.substitute(&|other| (other == var).then(|| value.clone()));
        if fixed != *atom {
            let premises = [equation.clone(), atom.signed(*truth), fixed.signed(!truth)];
            links.push((fixed.clone(), lemma(Method::Substitution, premises)));
        }
        case.push((fixed, *truth));
    }
    let refuted = by_sums(&case).or_else(|| nonlinear(&case, room))?;
    let premises = || refuted.iter().flat_map(|fact| &fact.premises);
    let is_used = |atom: &Expr| premises().any(|premise| premise.unsigned().0 == atom);
    // Two literals may have become opposites, which takes no fact.
    let clashes =
        |atom: &Expr| [true, false].iter().all(|truth| case.contains(&(atom.clone(), *truth)));
    links.retain(|(atom, _)| is_used(atom) || clashes(atom));
    Some(links.into_iter().map(|(_, link)| link).chain(refuted).collect())
}

/// The equations for the values of a variable, and the facts that the literals allow no other.
fn listed(literals: &[Literal], var: Var, range: Interval) -> (Vec<Expr>, Vec<Lemma>) {
    let options: Vec<Expr> =
        (range.lo..=range.hi).map(|n| Expr::var(var).equals(&Expr::int(n))).collect();
    let own = literals.iter().filter(|(atom, _)| bounds::bounded(atom) == Some(var)).cloned();
    let none: Vec<Literal> = own.chain(options.iter().map(|o| (o.clone(), false))).collect();
    (options, bounds::conflicts(&none))
}

/// The fact that the literals fail at every value, and the facts that the values are all there are.
fn enumerate(ranges: &[(Var, Interval)], core: &[Literal]) -> Result<Vec<Lemma>, GiveUp> {
    let literals: Vec<Expr> = core.iter().map(|(atom, truth)| atom.signed(*truth)).collect();
    let all = Expr::and(literals.clone());
    let mut values: Vec<i128> = ranges.iter().map(|(_, range)| range.lo).collect();
    loop {
        let index = |var: Var| ranges.iter().position(|(other, _)| *other == var);
        if all.holds(&|var| Value::Int(index(var).map_or(0, |index| values[index])))? {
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
        let inside = range.holds_of(&Expr::var(*var)).conjuncts();
        let inside: Vec<Literal> = inside.into_iter().map(|bound| (bound, true)).collect();
        let (options, facts) = listed(&inside, *var, *range);
        lemmas.extend(facts);
        choices.push(Expr::or(options));
    }
    lemmas.push(lemma(Method::Cases(ranges.len()), choices.into_iter().chain(literals)));
    Ok(lemmas)
}
