//! Confirms that a few comparisons contradict each other over the integers, by Fourier-Motzkin
//! elimination with rounding and case splits. It is complete up to its limits, and finds no models.
//!
//! Each rounding and each split becomes a comparison of its own. So the result is a list of
//! conflicts that hold over the rationals, which is all that the kernel is sure to prove.

use super::fact::Literal;
use super::quotients::Terms;
use crate::language::logic::{Expr, Linear, Op, floor_mod};

const MAX_ROWS: usize = 2_000;
pub const MAX_CASES: usize = 600;
/// A term that is confined to this many values may be split into them.
const MAX_WINDOW: i128 = 128;

/// Comparisons that have no rational solution together with the bounds that define their quotients.
pub type Conflict = Vec<Expr>;

/// A linear form, and the comparisons from which what is said of it follows over the rationals.
#[derive(Clone)]
struct Row {
    form: Linear,
    reasons: Vec<Expr>,
}

impl Row {
    /// `k * self + l * other`.
    fn combined(&self, k: i128, l: i128, other: &Row) -> Option<Row> {
        let added = other.reasons.iter().filter(|reason| l != 0 && !self.reasons.contains(reason));
        let reasons = self.reasons.iter().chain(added).cloned().collect();
        Some(Row { form: self.form.times(k)?.plus(l, &other.form)?, reasons })
    }
}

#[derive(Clone, Default)]
struct System {
    /// Each is at most 0.
    rows: Vec<Row>,
    /// Each is 0.
    equations: Vec<Row>,
    /// Each is not 0.
    disequations: Vec<Row>,
}

#[derive(Default)]
struct Prover {
    terms: Terms,
    conflicts: Vec<Conflict>,
    /// How many more may be looked at.
    cases: usize,
}

/// Conflicts that rule the literals out propositionally. None if no contradiction is found.
/// A term that is not linear counts as a variable.
pub fn refute(literals: &[Literal], cases: usize) -> Option<Vec<Conflict>> {
    let (mut prover, mut system) = (Prover { cases, ..Prover::default() }, System::default());
    for (atom, truth) in literals {
        let plain = prover.terms.without_quotients(atom)?;
        let row = |form| Row { form, reasons: vec![atom.signed(*truth)] };
        match (atom.op(), truth) {
            (Some(Op::Eq), true) => system.equations.push(row(Linear::difference(&plain)?)),
            (Some(Op::Eq), false) => system.disequations.push(row(Linear::difference(&plain)?)),
            _ => system.rows.push(row(Linear::inequality(&plain, *truth)?)),
        }
    }
    system.rows.extend(
        prover.terms.bounds.iter().map(|form| Row { form: form.clone(), reasons: Vec::new() }),
    );
    prover.close(system)?;
    Some(needed(prover.conflicts, literals))
}

/// Leaves out the roundings that led nowhere: those with a literal that nothing else denies.
fn needed(mut conflicts: Vec<Conflict>, literals: &[Literal]) -> Vec<Conflict> {
    loop {
        let (given, count) =
            (literals.iter().map(|(atom, truth)| atom.signed(*truth)), conflicts.len());
        let forced: rustc_hash::FxHashSet<Expr> =
            conflicts.iter().flatten().map(Expr::not).chain(given).collect();
        conflicts.retain(|conflict| conflict.iter().all(|literal| forced.contains(literal)));
        if conflicts.len() == count {
            return conflicts;
        }
    }
}

impl Prover {
    fn record(&mut self, literals: impl IntoIterator<Item = Expr>) {
        let conflict = Expr::and(literals).conjuncts();
        let evident =
            conflict.iter().any(|literal| literal.is_false() || conflict.contains(&literal.not()));
        if !evident && !self.conflicts.contains(&conflict) {
            self.conflicts.push(conflict);
        }
    }

    /// The row whose only reason is the comparison that states it.
    fn assumed(&self, form: Linear) -> Option<Row> {
        Some(Row { reasons: vec![self.terms.at_most_zero(&form)?], form })
    }

    fn rounded(&mut self, row: Row) -> Option<Row> {
        let form = row.form.tightened();
        if row.form.constant % row.form.content() == 0 {
            return Some(Row { form, ..row });
        }
        let rounded = self.assumed(form)?;
        self.record(row.reasons.into_iter().chain([rounded.reasons[0].not()]));
        Some(rounded)
    }

    /// None if the system is not refuted.
    fn close(&mut self, mut system: System) -> Option<()> {
        self.cases = self.cases.checked_sub(1)?;
        while let Some(equation) = system.equations.pop() {
            self.solve(&mut system, equation)?;
        }
        if self.eliminate(system.rows.clone()) {
            return Some(());
        }
        if self.cases == 0 {
            return None;
        }
        if let Some(row) = system.disequations.pop() {
            let sides = [self.assumed(row.form.offset(1)?)?, self.assumed(row.form.complement()?)?];
            self.record(
                row.reasons.into_iter().chain(sides.iter().map(|side| side.reasons[0].not())),
            );
            return sides.into_iter().filter(|side| !side.reasons[0].is_false()).try_for_each(
                |side| {
                    self.close(System {
                        rows: [system.rows.clone(), vec![side]].concat(),
                        ..system.clone()
                    })
                },
            );
        }
        let rows: Vec<Row> =
            system.rows.iter().map(|row| self.rounded(row.clone())).collect::<Option<_>>()?;
        let Some((upper, lower, width)) =
            narrowest_window(&rows).or_else(|| narrowest_window(&self.shadows(&rows)))
        else {
            return self.splinter(rows);
        };
        let upper = self.peel(&system.rows, upper, width + 1)?;
        self.record([upper.reasons, lower.reasons].concat());
        Some(())
    }

    /// Refutes that the row's form has one of its `count` greatest values, and returns the bound
    /// that is left.
    fn peel(&mut self, rows: &[Row], mut row: Row, count: i128) -> Option<Row> {
        for _ in 0..count {
            let less = self.assumed(row.form.offset(1)?)?;
            row.reasons.push(less.reasons[0].not());
            self.close(System {
                rows: rows.to_vec(),
                equations: vec![row],
                disequations: Vec::new(),
            })?;
            row = less;
        }
        Some(row)
    }

    /// Eliminates a term as the Omega test does: once the values next to its lower bounds are ruled
    /// out, a solution of the projected rows leaves room for an integer.
    fn splinter(&mut self, mut rows: Vec<Row>) -> Option<()> {
        let splinters = |rows: &[Row], term: &Expr, row: &Row| {
            let a = rows.iter().map(|row| row.form.coefficient(term)).max().unwrap_or(0);
            let b = -row.form.coefficient(term);
            if a > 1 && b > 1 { (a.saturating_mul(b) - a - b) / a + 1 } else { 0 }
        };
        let cost = |term: &&Expr| {
            rows.iter().fold(0, |sum: i128, row| sum.saturating_add(splinters(&rows, term, row)))
        };
        let term = rows
            .iter()
            .flat_map(|row| &row.form.terms)
            .map(|(term, _)| term)
            .min_by_key(cost)?
            .clone();
        for index in 0..rows.len() {
            rows[index] =
                self.peel(&rows, rows[index].clone(), splinters(&rows, &term, &rows[index]))?;
        }
        self.close(System {
            rows: without(&rows, &term).filter(|rest| rest.len() <= MAX_ROWS)?,
            ..System::default()
        })
    }

    /// Eliminates a term by an equation, after changes of variables that shrink its coefficients.
    /// An equation that has no integer solution, or no term, becomes two rows.
    fn solve(&mut self, system: &mut System, mut equation: Row) -> Option<()> {
        loop {
            if equation.form.terms.is_empty()
                || equation.form.constant % equation.form.content() != 0
            {
                system.rows.extend([equation.combined(-1, 0, &equation)?, equation]);
                return Some(());
            }
            equation.form = equation.form.tightened();
            let (term, least) = equation.form.terms.iter().min_by_key(|(_, k)| k.abs()).cloned()?;
            // A form that is 0 and in which `term` has the coefficient 1.
            let mut zero = equation.combined(least.signum(), 0, &equation)?;
            if least.abs() > 1 {
                let mut form = Linear::default();
                for (term, k) in &zero.form.terms {
                    form = form.plus(
                        (k - floor_mod(*k, least.abs()).ok()?) / least.abs(),
                        &Linear::term(term),
                    )?;
                }
                zero = Row {
                    form: form.plus(-1, &Linear::term(&self.terms.name(&form)?))?,
                    reasons: Vec::new(),
                };
            }
            let others =
                system.rows.iter_mut().chain(&mut system.equations).chain(&mut system.disequations);
            for row in others.chain([&mut equation]) {
                *row = row.combined(1, -row.form.coefficient(&term), &zero)?;
            }
        }
    }

    /// Tries without rounding first, as that gives a single conflict.
    fn eliminate(&mut self, rows: Vec<Row>) -> bool {
        [false, true].into_iter().any(|round| {
            let known = self.conflicts.len();
            let rest = self.project(rows.clone(), round, None).unwrap_or_default();
            let absurd = rest.into_iter().find(is_absurd);
            match &absurd {
                Some(row) => self.record(row.reasons.clone()),
                None => self.conflicts.truncate(known),
            }
            absurd.is_some()
        })
    }

    /// The bounds on each single term that follow from the rows.
    fn shadows(&mut self, rows: &[Row]) -> Vec<Row> {
        let mut terms: Vec<&Expr> = Vec::new();
        for (term, _) in rows.iter().flat_map(|row| &row.form.terms) {
            terms.extend((!terms.contains(&term)).then_some(term));
        }
        terms
            .into_iter()
            .filter_map(|term| self.project(rows.to_vec(), true, Some(term)))
            .flatten()
            .collect()
    }

    /// Eliminates every term but `kept`, and stops early at a contradiction.
    fn project(
        &mut self,
        mut rows: Vec<Row>,
        round: bool,
        kept: Option<&Expr>,
    ) -> Option<Vec<Row>> {
        loop {
            if rows.iter().any(is_absurd) {
                return Some(rows);
            }
            if round {
                rows = rows.into_iter().map(|row| self.rounded(row)).collect::<Option<_>>()?;
            }
            let terms = rows
                .iter()
                .flat_map(|row| &row.form.terms)
                .map(|(term, _)| term)
                .filter(|term| Some(*term) != kept);
            // Where one side has only the coefficient 1, no integer solution is gained.
            let is_exact = |term: &Expr| {
                let is_unit = |row: &Row| row.form.coefficient(term).abs() == 1;
                [1, -1].into_iter().any(|sign| signed(&rows, term, sign).all(is_unit))
            };
            let cheapest = terms
                .map(|term| {
                    (term, signed(&rows, term, 1).count() * signed(&rows, term, -1).count())
                })
                .min_by_key(|(term, added)| (round && !is_exact(term), *added));
            let Some((term, _)) = cheapest.filter(|(_, added)| rows.len() + added <= MAX_ROWS)
            else {
                return Some(rows);
            };
            rows = without(&rows, term)?;
        }
    }
}

fn signed<'a>(rows: &'a [Row], term: &'a Expr, sign: i128) -> impl Iterator<Item = &'a Row> {
    rows.iter().filter(move |row| row.form.coefficient(term).signum() == sign)
}

/// What the rows say over the rationals about the other terms.
fn without(rows: &[Row], term: &Expr) -> Option<Vec<Row>> {
    let mut rest: Vec<Row> = signed(rows, term, 0).cloned().collect();
    for upper in signed(rows, term, 1) {
        for lower in signed(rows, term, -1) {
            rest.push(upper.combined(
                -lower.form.coefficient(term),
                upper.form.coefficient(term),
                lower,
            )?);
        }
    }
    Some(rest)
}

fn is_absurd(row: &Row) -> bool {
    row.form.terms.is_empty() && row.form.constant > 0
}

/// A row, its opposite, and how far the two are apart.
fn narrowest_window(rows: &[Row]) -> Option<(Row, Row, i128)> {
    let pairs = rows
        .iter()
        .filter(|row| !row.form.terms.is_empty())
        .flat_map(|a| rows.iter().map(move |b| (a, b)));
    let may_cancel = |(a, b): &(&Row, &Row)| {
        a.form.terms.iter().map(|(_, k)| -k).eq(b.form.terms.iter().map(|(_, k)| *k))
    };
    let windows = pairs.filter(may_cancel).filter_map(|(a, b)| {
        let sum = a.form.plus(1, &b.form).filter(|sum| sum.terms.is_empty())?;
        Some((a.clone(), b.clone(), -sum.constant))
    });
    windows.filter(|window| window.2 < MAX_WINDOW).min_by_key(|window| window.2)
}
