//! Validates obligations, and collects the facts about atoms that make each a tautology.
//!
//! The kernel proves each fact by a fixed method, and the rest propositionally. Whatever Z3 calls
//! unsatisfiable is confirmed here before it becomes a fact.

mod arithmetic;
mod bounds;
mod elimination;
mod indicators;
mod quotients;
mod sets;

use rustc_hash::{FxHashMap, FxHashSet};

use self::indicators::Indicators;
use crate::logic::{Expr, Op, Sort};
use crate::solver::{Budget, Domain, GiveUp, Lit, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Method {
    /// A conditional term equals the branch that its test selects.
    Branch,
    /// Linear arithmetic over the rationals, with `a < b` read as `a + 1 <= b`.
    Linear,
    /// The same, with each quotient by a constant read as a variable with two bounds.
    Integer,
    /// Evaluation at each value that the first so many premises list.
    Cases(usize),
    /// Instances of set relations at the elements that occur.
    Sets,
}

/// Isabelle would need many minutes just to read more facts than these.
const MAX_SIZE: usize = 600_000;

/// The premises cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub premises: Vec<Expr>,
    pub method: Method,
}

/// An atom without conditional terms, and its truth.
type Literal = (Expr, bool);

fn lemma(method: Method, premises: impl IntoIterator<Item = Expr>) -> Lemma {
    Lemma { premises: premises.into_iter().collect(), method }
}

/// A conditional's test or its negation, word for word as the kernel looks for it.
fn branch_premise(test: &Expr, holds: bool) -> Expr {
    if holds { test.clone() } else { Expr::app(Op::Not, vec![test.clone()]) }
}

pub struct Lemmas {
    skeleton: Solver,
    domain: Domain,
    arithmetic: arithmetic::Arithmetic,
    indicators: Indicators,
    budget: Budget,
    found: Vec<Lemma>,
    known: FxHashSet<Lemma>,
    size: usize,
}

impl Lemmas {
    /// Of the domain, only the ranges matter.
    pub fn new(domain: &Domain, budget: &Budget) -> Lemmas {
        Lemmas {
            skeleton: Solver::propositional(budget),
            domain: domain.clone(),
            arithmetic: arithmetic::Arithmetic::new(domain, budget),
            indicators: Indicators::default(),
            budget: *budget,
            found: Vec::new(),
            known: FxHashSet::default(),
            size: 0,
        }
    }

    pub fn finish(self) -> Vec<Lemma> {
        self.found
    }

    /// Shows that the hypotheses imply the goal. They must include the ranges of the cells involved.
    pub fn establish(&mut self, hypotheses: &[&Expr], goal: &Expr) -> Result<(), GiveUp> {
        let denial = goal.not();
        // The kernel knows the range of each choice as a fact.
        let chosen = goal
            .choices()
            .filter_map(|var| Some(self.domain.range(var)?.holds_of(&Expr::var(var))));
        let formulas: Vec<Expr> =
            hypotheses.iter().copied().chain([&denial]).cloned().chain(chosen).collect();
        let formulas: Vec<Expr> = formulas
            .into_iter()
            .map(|f| if mentions_element(&f) { f.expand_elements() } else { f })
            .collect();
        let assumptions: Vec<Lit> =
            formulas.iter().map(|formula| self.skeleton.lit(formula)).collect();
        // Equations between elements of sets need a consistent value too, once a fact mentions them.
        let (mut prepared, mut equations) = (FxHashSet::default(), Vec::new());
        while self.skeleton.solve(&assumptions)? {
            let mut case =
                Case { skeleton: &self.skeleton, atoms: Vec::new(), seen: FxHashSet::default() };
            formulas.iter().chain(&equations).for_each(|formula| case.add(formula));
            let unseen: Vec<Expr> = case.atoms.iter().flat_map(|(atom, _)| atom.tests()).collect();
            let unseen: Vec<Expr> =
                unseen.into_iter().filter(|test| !prepared.contains(test)).collect();
            if !unseen.is_empty() {
                // The model does not yet give these tests a value.
                unseen.into_iter().for_each(|test| self.prepare(test, &mut prepared));
                continue;
            }
            let Resolved { literals, branches, values } = case.resolved(&mut self.indicators);
            // Once conditionals are resolved, an atom may be both true and false. That needs no arithmetic.
            let affirmed: FxHashSet<&Expr> =
                literals.iter().filter(|l| l.1).map(|l| &l.0).collect();
            let mut used: FxHashSet<Expr> = literals
                .iter()
                .filter(|l| !l.1 && affirmed.contains(&l.0))
                .map(|l| l.0.clone())
                .collect();
            let mut lemmas = if used.is_empty() {
                self.refute_counting(&literals, &values)?
            } else {
                Vec::new()
            };
            used.extend(lemmas.iter().flat_map(|l| &l.premises).map(|p| p.unsigned().0.clone()));
            lemmas.extend(
                branches
                    .into_iter()
                    .filter(|(atom, _)| used.contains(atom))
                    .map(|(_, branch)| branch),
            );
            let before = self.found.len() + equations.len();
            for premise in lemmas
                .iter()
                .filter(|lemma| lemma.method == Method::Sets)
                .flat_map(|lemma| &lemma.premises)
            {
                let atom = premise.unsigned().0;
                equations.extend(
                    (!atom.is_about_sets() && !equations.contains(atom)).then(|| atom.clone()),
                );
            }
            let restored: Vec<Lemma> =
                lemmas.into_iter().flat_map(|lemma| self.indicators.restored(lemma)).collect();
            restored.into_iter().for_each(|lemma| self.add(lemma));
            if self.size > MAX_SIZE {
                let reason =
                    format!("the proof's arithmetic facts exceed the limit of {MAX_SIZE} symbols");
                return Err(GiveUp::Unsupported(reason));
            }
            if self.found.len() + equations.len() == before {
                return Err(GiveUp::Invalid(
                    "an obligation does not follow from its hypotheses".into(),
                ));
            }
        }
        Ok(())
    }

    fn prepare(&mut self, test: Expr, prepared: &mut FxHashSet<Expr>) {
        self.skeleton.lit(&test);
        let mut inner = Vec::new();
        test.walk(&mut |part| inner.extend(if part.is_atom() { part.tests() } else { Vec::new() }));
        prepared.insert(test);
        for test in inner {
            self.skeleton.lit(&test);
            prepared.insert(test);
        }
    }

    fn add(&mut self, lemma: Lemma) {
        let clause: Vec<Lit> =
            lemma.premises.iter().map(|premise| -self.skeleton.lit(premise)).collect();
        if self.known.insert(lemma.clone()) {
            self.skeleton.clause(&clause);
            self.size = lemma
                .premises
                .iter()
                .fold(self.size, |size, premise| size.saturating_add(premise.size()));
            self.found.push(lemma);
        }
    }

    /// As [`Lemmas::refute`], given the values of the conditionals that are hidden. It uses those only if it must.
    fn refute_counting(
        &mut self,
        literals: &[Literal],
        values: &[(Expr, Expr)],
    ) -> Result<Vec<Lemma>, GiveUp> {
        self.arithmetic.know(self.indicators.ranges());
        let general = self.indicators.general(values);
        let lemmas = self.refute(&[&general, literals].concat())?;
        if !lemmas.is_empty() || values.is_empty() {
            return Ok(lemmas);
        }
        let exact =
            values.iter().map(|(term, value)| (self.indicators.hidden(term).equals(value), true));
        let all: Vec<Literal> = exact.chain(literals.iter().cloned()).collect();
        self.refute(&all)
    }

    /// Facts that rule the literals out; none if they can all hold.
    fn refute(&mut self, literals: &[Literal]) -> Result<Vec<Lemma>, GiveUp> {
        let about = |sort| {
            literals
                .iter()
                .filter(move |(atom, _)| atom.args().get(1).is_some_and(|arg| arg.sort() == sort))
        };
        let numbers: Vec<Literal> = about(Sort::Int).cloned().collect();
        let lemmas = bounds::conflicts(&numbers);
        if !lemmas.is_empty() {
            return Ok(lemmas);
        }
        let sets: Vec<Literal> = about(Sort::Set).cloned().collect();
        match self.arithmetic.check(&numbers, &sets::elements(&sets))? {
            Ok(values) => sets::conflicts(&sets, &values, &self.budget),
            Err(lemmas) => Ok(lemmas),
        }
    }
}

fn mentions_element(formula: &Expr) -> bool {
    formula.op() == Some(Op::Element) || formula.args().iter().any(mentions_element)
}

/// The atoms on which a propositional model rests.
struct Case<'a> {
    skeleton: &'a Solver,
    atoms: Vec<Literal>,
    seen: FxHashSet<Expr>,
}

/// A case without conditional terms.
struct Resolved {
    literals: Vec<Literal>,
    /// For each literal whose conditionals were replaced by their branches, the fact that does so.
    branches: Vec<(Expr, Lemma)>,
    /// The conditionals that were hidden instead, each with its value.
    values: Vec<(Expr, Expr)>,
}

impl Case<'_> {
    fn add(&mut self, formula: &Expr) {
        let skeleton = self.skeleton;
        formula.justify(&|part| skeleton.truth(part), &mut |atom, truth| {
            if self.seen.insert(atom.clone()) {
                self.atoms.push((atom.clone(), truth));
            }
        });
    }

    fn resolved(mut self, indicators: &mut Indicators) -> Resolved {
        let (mut literals, mut branches, mut values) =
            (Vec::new(), Vec::new(), Vec::<(Expr, Expr)>::new());
        let mut next = 0;
        while let Some((atom, truth)) = self.atoms.get(next).cloned() {
            next += 1;
            if atom.tests().is_empty() {
                literals.push((atom, truth));
                continue;
            }
            if let Some(terms) = Indicators::of(&atom) {
                for term in terms {
                    let test = &term.args()[0];
                    self.add(test);
                    let value = term.args()[if self.skeleton.truth(test) { 1 } else { 2 }].clone();
                    values.extend(
                        values.iter().all(|(known, _)| *known != term).then_some((term, value)),
                    );
                }
                literals.push((indicators.hidden(&atom), truth));
                continue;
            }
            let mut premises = Vec::new();
            let plain = atom.resolve(&mut |test| {
                self.add(test);
                let holds = self.skeleton.truth(test);
                premises.push(branch_premise(test, holds));
                holds
            });
            branches.push((
                plain.clone(),
                lemma(
                    Method::Branch,
                    premises.into_iter().chain([atom.signed(truth), plain.signed(!truth)]),
                ),
            ));
            literals.push((plain, truth));
        }
        Resolved { literals, branches, values }
    }
}

/// Of formulas that are unsatisfiable together, the indices of a part that needs all its members.
/// Earlier ones are given up first.
fn minimal_core(solver: &mut Solver, formulas: &[Expr]) -> Result<Option<Vec<usize>>, GiveUp> {
    let lits: Vec<Lit> = formulas.iter().map(|formula| solver.lit(formula)).collect();
    let mut unsatisfiable = |indices: &[usize]| -> Result<Option<Vec<usize>>, GiveUp> {
        let chosen: Vec<Lit> = indices.iter().map(|index| lits[*index]).collect();
        if solver.solve(&chosen)? {
            return Ok(None);
        }
        Ok(Some(
            indices
                .iter()
                .zip(solver.core(&chosen)?)
                .filter(|(_, needed)| *needed)
                .map(|(index, _)| *index)
                .collect(),
        ))
    };
    let Some(mut core) = unsatisfiable(&(0..formulas.len()).collect::<Vec<_>>())? else {
        return Ok(None);
    };
    for index in core.clone() {
        let rest: Vec<usize> = core.iter().copied().filter(|other| *other != index).collect();
        if rest.len() < core.len() {
            core = unsatisfiable(&rest)?.unwrap_or(core);
        }
    }
    Ok(Some(core))
}

type Values = FxHashMap<Expr, i128>;

#[cfg(test)]
mod tests;
