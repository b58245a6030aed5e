//! The instances of the invariant, and of the library's laws, that an obligation may need.

mod late;
mod moves;
mod remainders;
mod totals;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::late::Lack;
use super::obligations::{Duty, Obligation, Part, Purpose};
use super::symbols::{Quantified, Quantifier, Symbol, all_of, any_of, implies, negated};
use super::system::{Origin, System};
use crate::certificate::solver::{Budget, Domain, GiveUp, Solver};
use crate::language::logic::{Expr, Op, Sort, Time, Var};
use crate::search::config::every_instances::MAX_TERMS;

type Set<T> = IndexSet<T, FxBuildHasher>;

#[derive(Clone, Debug)]
pub enum Law {
    /// The part of the invariant with this number, at these values.
    Part(usize, Vec<Expr>),
    /// A lemma of the library.
    Lemma(&'static str),
    /// A lemma of the library that says that there is such a value of this variable.
    Witness(&'static str, Expr),
    /// The library's `tally_moved`, with its witness. The simplifier proves its premises.
    Moved(Expr),
    /// A step leaves the terms of another thread as they are. The simplifier proves it.
    Unmoved,
}

#[derive(Clone, Debug)]
pub struct Fact {
    pub formula: Expr,
    pub law: Law,
}

/// Whether a formula is known to hold, or to fail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Polarity {
    Holds,
    Fails,
}

/// How far from the obligation's own formulas a fact is. Only near ones yield new indices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Remove {
    Own,
    Instance,
    Far,
}

pub struct Grounding<'a> {
    system: &'a System<'a>,
    obligation: &'a Obligation,
    pub facts: Vec<Fact>,
    /// The indices at which the invariant is used.
    pub terms: Set<Expr>,
    /// Further indices, for threads that a solver's state has lacked. A part with several variables
    /// is used at them only where such a state breaks it.
    pub late: Set<Expr>,
    /// Those, and each offset that the obligation reads.
    points: Set<Expr>,
    /// Each symbol of the obligation and of the facts.
    pub symbols: Set<Var>,
    universal: Set<(Var, Polarity)>,
    /// The counts and the sums.
    totals: Set<Var>,
    remainders: Vec<Var>,
    /// How many of the terms the obligation itself has.
    own_terms: usize,
    /// What has been instantiated: a law or a part, and its arguments.
    done: FxHashSet<(&'static str, usize, Vec<Expr>)>,
    /// How many of the symbols have been compared with all before them.
    compared: usize,
    witnesses: usize,
}

/// All lists of so many of the terms; with `distinct`, without repeats.
pub fn tuples(terms: &[Expr], length: usize, distinct: bool) -> Vec<Vec<Expr>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        let longer = |tuple: &Vec<Expr>| -> Vec<Vec<Expr>> {
            let new = terms.iter().filter(|term| !distinct || !tuple.contains(term));
            new.map(|term| [&tuple[..], std::slice::from_ref(term)].concat()).collect()
        };
        shorter.iter().flat_map(longer).collect()
    })
}

impl<'a> Grounding<'a> {
    pub fn new(system: &'a System<'a>, obligation: &'a Obligation) -> Grounding<'a> {
        let mut grounding = Grounding {
            system,
            obligation,
            facts: Vec::new(),
            terms: Set::default(),
            late: Set::default(),
            points: Set::default(),
            symbols: Set::default(),
            universal: Set::default(),
            totals: Set::default(),
            remainders: Vec::new(),
            own_terms: 0,
            done: FxHashSet::default(),
            compared: 0,
            witnesses: 0,
        };
        for formula in obligation.hypotheses.iter().chain(&system.least) {
            grounding.scan(formula, Polarity::Holds, Remove::Own);
        }
        obligation
            .demands
            .iter()
            .for_each(|demand| grounding.scan(demand, Polarity::Fails, Remove::Own));
        grounding.points.extend(system.array_ids().flat_map(|id| system.few_offsets(id)));
        let widest = system.rows.values().map(|row| row.columns.len() as i128).max();
        grounding.points.extend((0..widest.unwrap_or(0)).map(Expr::int));
        let scalars = system.array_ids().filter(|id| system.array(*id).indices.is_none());
        scalars.for_each(|id| grounding.note(&system.any_cell(id, Time::Now), Remove::Own));
        if matches!(obligation.purpose, Purpose::Clause(_) | Purpose::Race(_, Duty::Unstalled)) {
            // What all threads have done says nothing until it is said of one.
            let many = system.families.iter().filter(|family| !family.is_single);
            let is_about_all = !grounding.universal.is_empty();
            many.filter(|_| is_about_all).for_each(|it| grounding.add_term(it.indices.lo.clone()));
        }
        grounding.own_terms = grounding.terms.len();
        grounding
    }

    /// Takes in a part of the invariant that must hold after the step, and gives it in that form.
    pub fn add_goal(&mut self, part: &Part) -> Option<Expr> {
        let (system, formula) = (self.system, self.system.formula(part));
        let goal = system.stepped(self.obligation, &formula)?;
        system
            .variables(part.ranges.len())
            .into_iter()
            .for_each(|variable| self.add_term(variable));
        self.scan(&goal, Polarity::Fails, Remove::Instance);
        for (before, all) in system.symbols.quantified_in(&formula) {
            if all.quantifier.adds() {
                self.compare_totals(&before, &system.stepped(self.obligation, &before)?);
            }
        }
        Some(goal)
    }

    /// Makes the solver give a value to each symbol of the formula.
    pub fn mention(&mut self, formula: &Expr) {
        self.note(formula, Remove::Far);
    }

    fn add_term(&mut self, term: Expr) {
        if self.terms.len() < MAX_TERMS || self.system.variables(3).contains(&term) {
            self.terms.insert(term.clone());
        }
        self.points.insert(term);
    }

    fn is_new(&mut self, law: &'static str, number: usize, arguments: &[Expr]) -> bool {
        self.done.insert((law, number, arguments.to_vec()))
    }

    fn add(&mut self, law: Law, formula: Expr) {
        self.note(&formula, Remove::Far);
        self.facts.push(Fact { formula, law });
    }

    /// Records the symbols of a formula, and the indices that the obligation itself uses.
    fn note(&mut self, formula: &Expr, remove: Remove) {
        let system = self.system;
        let mut found = Vec::new();
        system
            .symbols
            .visit(formula, false, &mut |var, symbol| found.push((var.clone(), symbol.clone())));
        for (var, symbol) in found {
            let is_new = self.symbols.insert(var.as_var().expect("a symbol is a variable"));
            match symbol {
                Symbol::Cell { array, offset, .. } if remove < Remove::Far => {
                    if remove == Remove::Own && system.holds_indices(array) {
                        self.add_term(var);
                    }
                    let Some(offset) = offset else { continue };
                    if offset.vars().is_empty() && !system.literal_indices.contains(&offset) {
                        continue;
                    }
                    if system
                        .array(array)
                        .indices
                        .as_ref()
                        .is_some_and(|range| system.is_open(range))
                    {
                        self.add_term(system.index_at(array, &offset));
                    }
                    self.points.insert(offset);
                }
                Symbol::Free(name) if remove == Remove::Own && name.starts_with('j') => {
                    self.add_term(var)
                }
                Symbol::Choice { range: Some(range), .. } if is_new => {
                    let law = implies(&range.lo.at_most(&range.hi), &range.has(&var));
                    self.add(Law::Lemma("choice_within"), law);
                }
                Symbol::Remainder { .. } if is_new => self.remainder(&var),
                _ => {}
            }
        }
    }

    /// Looks for the quantifiers in a formula, and for what is known about each.
    fn scan(&mut self, formula: &Expr, polarity: Polarity, remove: Remove) {
        self.note(formula, remove);
        self.descend(formula, polarity, remove);
    }

    fn descend(&mut self, formula: &Expr, polarity: Polarity, remove: Remove) {
        let opposite = if polarity == Polarity::Holds { Polarity::Fails } else { Polarity::Holds };
        match (formula.op(), formula.args()) {
            (Some(Op::Not), [inner]) => self.descend(inner, opposite, remove),
            (Some(Op::And | Op::Or), parts) => {
                parts.iter().for_each(|part| self.descend(part, polarity, remove))
            }
            (Some(Op::Implies), [premise, conclusion]) => {
                self.descend(premise, opposite, remove);
                self.descend(conclusion, polarity, remove);
            }
            (Some(Op::Ite), [test, then, otherwise]) if formula.sort() == Sort::Bool => {
                for (part, polarity) in
                    [(test, polarity), (test, opposite), (then, polarity), (otherwise, polarity)]
                {
                    self.descend(part, polarity, remove);
                }
            }
            _ => {
                for var in formula.vars() {
                    let Symbol::Quantified(all) = self.system.symbols.get(var) else { continue };
                    self.quantifier(var, &all, polarity, remove);
                    if formula.as_var().is_none() {
                        self.quantifier(var, &all, opposite, remove);
                    }
                }
            }
        }
    }

    fn witness(&mut self, is_term: bool) -> Expr {
        self.witnesses += 1;
        let witness = self.system.symbols.free(&format!("w{}", self.witnesses));
        if is_term {
            self.add_term(witness.clone());
        }
        witness
    }

    fn quantifier(&mut self, var: Var, all: &Quantified, polarity: Polarity, remove: Remove) {
        let (whole, is_forall) = (Expr::var(var), all.quantifier == Quantifier::Forall);
        if all.quantifier.adds() {
            return self.total(var, all, remove);
        }
        if is_forall == (polarity == Polarity::Holds) {
            self.universal.insert((var, polarity));
        } else if self.is_new("witness", var.cell, &[]) {
            // A formula such as `a[k] == a[k]` fails for no index, so the invariant has no part in
            // it.
            let witness = self.witness(remove < Remove::Far && !all.body.simplified().is_true());
            let body = self.system.symbols.instance(all, &witness);
            let (law, either, or) = match is_forall {
                true if !all.range.is_bounded => ("not_every_witness", whole, negated(&body)),
                true => ("not_all_witness", whole, negated(&body)),
                false => ("some_witness", negated(&whole), body),
            };
            let formula = any_of(vec![either, all_of(vec![all.range.has(&witness), or.clone()])]);
            self.add(Law::Witness(law, witness.clone()), formula);
            if remove == Remove::Own {
                self.leave_alone(all, &witness);
            }
            self.scan(&or, Polarity::Holds, remove);
        }
    }

    fn quantified(&self, symbol: &Expr) -> Quantified {
        self.system.symbols.as_quantified(symbol).expect("only such symbols are recorded")
    }

    /// Adds all instances of these parts, and of the laws, at the indices that are known.
    pub fn saturate<'p>(&mut self, parts: impl Iterator<Item = (usize, &'p Part)> + Clone) {
        for remove in [Remove::Instance, Remove::Far, Remove::Far] {
            if self.obligation.purpose.has_invariant() {
                parts.clone().for_each(|(number, part)| self.instantiate(number, part));
            }
            self.instantiate_quantifiers(remove);
            self.instantiate_totals();
        }
        self.compare_cells();
    }

    fn instantiate(&mut self, number: usize, part: &Part) {
        let (system, arity) = (self.system, part.ranges.len());
        let has_witness = arity > 0 && system.is_existential(part);
        let at: Vec<Expr> = match arity {
            _ if has_witness => self.asking_for_witnesses(part),
            // A formula from the source, such as a range, may speak of offsets and of small arrays.
            1 if !part.distinct => self.points.iter().cloned().collect(),
            1 => self.all_terms(),
            _ => self.terms.iter().cloned().collect(),
        };
        if !self.is_new("part at so many", number, &[Expr::int(at.len() as i128)]) {
            return;
        }
        let formula = system.formula(part);
        let remove = if arity == 0 || has_witness { Remove::Instance } else { Remove::Far };
        for tuple in tuples(&at, arity, part.distinct) {
            self.add_instance(number, &formula, tuple, remove);
        }
    }

    /// `formula` is that of the part with this number. False if the instance is there already.
    fn add_instance(
        &mut self,
        number: usize,
        formula: &Expr,
        at: Vec<Expr>,
        remove: Remove,
    ) -> bool {
        let is_new = self.is_new("part", number, &at);
        if is_new {
            let instance = self.system.symbols.bind(formula, &self.system.variables(at.len()), &at);
            self.descend(&instance, Polarity::Holds, remove);
            self.add(Law::Part(number, at), instance);
        }
        is_new
    }

    pub fn all_terms(&self) -> Vec<Expr> {
        self.terms.union(&self.late).cloned().collect()
    }

    /// Where to use a part that says that some index exists. Each use yields a new index, so there
    /// are few: the part's own variables in a step, and else what the obligation and the part name.
    fn asking_for_witnesses(&self, part: &Part) -> Vec<Expr> {
        let system = self.system;
        if self.obligation.step.is_some() {
            return system.variables(part.ranges.len());
        }
        let scalars = system.numbers().into_iter().map(|id| system.any_cell(id, Time::Now));
        let is_named = |scalar: &Expr| system.symbols.mentions(&part.body, &|var, _| var == scalar);
        let own = self.terms.iter().take(self.own_terms).cloned();
        Set::from_iter(own.chain(scalars.filter(is_named))).into_iter().collect()
    }

    fn instantiate_quantifiers(&mut self, remove: Remove) {
        let points: Vec<Expr> = self.points.iter().cloned().collect();
        let mut next = 0;
        while let Some((var, polarity)) = self.universal.get_index(next).copied() {
            next += 1;
            let (whole, all) = (Expr::var(var), self.quantified(&Expr::var(var)));
            for point in &points {
                if !self.is_new("instance", var.cell, std::slice::from_ref(point)) {
                    continue;
                }
                let body = self.system.symbols.instance(&all, point);
                let (law, given, follows) = match polarity {
                    _ if !all.range.is_bounded => ("every_at", whole.clone(), body),
                    Polarity::Holds => ("all_at", whole.clone(), body),
                    Polarity::Fails => ("none_at", negated(&whole), negated(&body)),
                };
                self.add(
                    Law::Lemma(law),
                    implies(&given, &implies(&all.range.has(point), &follows)),
                );
                self.descend(&follows, Polarity::Holds, remove);
            }
        }
    }

    /// Reads of one array at equal offsets are equal.
    pub fn compare_cells(&mut self) {
        let symbols = &self.system.symbols;
        let read = |var: &Var| match symbols.get(*var) {
            Symbol::Cell { array, time, offset: Some(offset) } => Some(((array, time), offset)),
            _ => None,
        };
        let all: Vec<_> = self.symbols.iter().map(|var| (Expr::var(*var), read(var))).collect();
        for (at, (cell, read)) in all.iter().enumerate().skip(self.compared) {
            let Some((source, offset)) = read else { continue };
            let is_register = matches!(self.system.array(source.0).origin, Origin::Register { .. });
            let law = match (is_register, self.system.is_function(source.0)) {
                (true, _) => "same_register",
                (_, true) => "same_value",
                _ => "same_element",
            };
            for (other, read) in &all[..at] {
                let Some((_, other_offset)) = read.as_ref().filter(|read| read.0 == *source) else {
                    continue;
                };
                let same = offset.equals(other_offset);
                if same.evident() != Some(false) {
                    self.facts.push(Fact {
                        formula: implies(&same, &cell.equals(other)),
                        law: Law::Lemma(law),
                    });
                }
            }
        }
        self.compared = all.len();
    }
}

/// A solver for the instances, whose symbols are unbounded integers.
pub fn integer_solver(system: &System, budget: &Budget) -> Result<Solver, GiveUp> {
    Solver::new(&Domain::default().covering([&system.symbols.hole()], 0)?, budget)
}
