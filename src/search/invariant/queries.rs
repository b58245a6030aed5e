//! Cubes as numbered literals, and the questions that the solver is asked about them.
//!
//! The solver holds one state only. A step is asked about through its weakest precondition, and
//! only if it writes a cell of the cube.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::cubes::Assignment;
use crate::certificate::solver::{GiveUp, Lit, Solver};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Op, Value, Var};
use crate::search::config::ic3::VARIABLES_PER_CALL;
use crate::search::space::Space;
use crate::search::system::{System, one_of};

/// The numbers of literals, in increasing order.
pub type Cube = Vec<usize>;

pub struct Literal {
    pub expr: Expr,
    pub lit: Lit,
    /// For `x != v` on a small cell.
    pub excludes: Option<(Var, i128)>,
    vars: BTreeSet<Var>,
    /// A bit for each of the first `sampled` points: the literal holds there.
    hits: Vec<u64>,
    sampled: usize,
}

#[derive(Clone)]
enum Before {
    Same,
    Constant(bool),
    Formula(Expr, Lit),
}

pub enum Answer {
    /// No step enters the cube, and none enters this part of it.
    Blocked(Cube),
    /// This transition does, from the state in the solver's model.
    Entered(usize),
}

pub struct Queries<'a> {
    pub system: &'a System<'a>,
    pub solver: Solver,
    pub literals: Vec<Literal>,
    pub init: Lit,
    /// The calls so far, weighted by their cost, and the count at which to stop.
    pub work: usize,
    pub limit: usize,
    /// Whether some cell is wide, so that the solver has circuits for its arithmetic.
    has_circuits: bool,
    numbers: FxHashMap<Expr, usize>,
    guards: Vec<Lit>,
    writers: BTreeMap<Var, Vec<usize>>,
    before: FxHashMap<(usize, usize), Before>,
}

impl<'a> Queries<'a> {
    pub fn new(system: &'a System<'a>, mut solver: Solver) -> Queries<'a> {
        let mut writers: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
        for (index, transition) in
            system.transitions.iter().enumerate().filter(|(_, t)| !t.guard.is_false())
        {
            transition.updates.keys().for_each(|var| writers.entry(*var).or_default().push(index));
        }
        let guards =
            system.transitions.iter().map(|transition| solver.lit(&transition.guard)).collect();
        let (init, (literals, numbers, before)) = (solver.lit(&system.init), Default::default());
        Queries {
            system,
            solver,
            literals,
            init,
            work: 0,
            limit: usize::MAX,
            has_circuits: system.has_wide_cell(),
            numbers,
            guards,
            writers,
            before,
        }
    }

    /// Counts work, in units of one call to the embedded solver.
    pub fn spend(&mut self, work: usize) -> Result<(), GiveUp> {
        self.work += work;
        if self.work > self.limit { Err(GiveUp::Effort) } else { Ok(()) }
    }

    /// The work of one call to a solver for this system.
    pub fn cost(&self, solver: &Solver) -> usize {
        match self.system.domain.is_finite() {
            true if self.has_circuits => 1 + solver.variables() / VARIABLES_PER_CALL,
            true => 1,
            false => 8,
        }
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, GiveUp> {
        self.spend(self.cost(&self.solver))?;
        self.solver.solve(assumptions)
    }

    pub fn model(&mut self, vars: BTreeSet<Var>) -> Result<Assignment, GiveUp> {
        vars.into_iter().map(|var| Ok((var, self.solver.value(var)?))).collect()
    }

    pub fn number(&mut self, expr: &Expr) -> usize {
        if let Some(number) = self.numbers.get(expr) {
            return *number;
        }
        let excludes = match (expr.unsigned(), expr.unsigned().0.args()) {
            ((atom, false), [cell, value]) if atom.op() == Some(Op::Eq) => {
                cell.as_var().zip(value.as_int())
            }
            _ => None,
        };
        let excludes = excludes.filter(|(var, value)| {
            self.system.small(*var).is_some_and(|range| range.contains(*value))
        });
        let lit = self.solver.lit(expr);
        self.literals.push(Literal {
            expr: expr.clone(),
            lit,
            excludes,
            vars: expr.vars(),
            hits: Vec::new(),
            sampled: 0,
        });
        self.numbers.insert(expr.clone(), self.literals.len() - 1);
        self.literals.len() - 1
    }

    pub fn cube(&mut self, literals: &[Expr]) -> Cube {
        literals
            .iter()
            .map(|literal| self.number(literal))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    pub fn lits(&self, cube: &[usize]) -> Vec<Lit> {
        cube.iter().map(|number| self.literals[*number].lit).collect()
    }

    pub fn formula(&self, cube: &[usize]) -> Expr {
        Expr::and(cube.iter().map(|number| self.literals[*number].expr.clone()))
    }

    pub fn vars(&self, cube: &[usize]) -> BTreeSet<Var> {
        cube.iter().flat_map(|number| self.literals[*number].vars.iter().copied()).collect()
    }

    /// The number of auxiliary variables in the cube.
    pub fn auxiliaries(&self, cube: &[usize]) -> usize {
        let vars = self.vars(cube);
        self.system.auxiliaries.values().filter(|var| vars.contains(var)).count()
    }

    /// The negation of a cube, with each small cell's values gathered into intervals.
    pub fn clause(&self, cube: &[usize]) -> Expr {
        let (mut values, mut others): (BTreeMap<Var, Vec<i128>>, Vec<Expr>) = Default::default();
        for literal in cube.iter().map(|number| &self.literals[*number]) {
            match literal.excludes {
                Some((var, value)) => values.entry(var).or_default().push(value),
                None => others.push(literal.expr.not()),
            }
        }
        let sets = values
            .iter()
            .rev()
            .filter_map(|(var, values)| Some(one_of(*var, self.system.small(*var)?, values)));
        Expr::or(sets.chain(others))
    }

    /// Makes the cube false wherever `switch` is true.
    pub fn exclude(&mut self, switch: Lit, cube: &[usize]) {
        let clause: Vec<Lit> =
            self.lits(cube).into_iter().chain([switch]).map(|lit| -lit).collect();
        self.solver.clause(&clause);
    }

    fn evaluate(&mut self, space: &Space, cube: &[usize]) {
        let count = space.points.len();
        for number in cube {
            let literal = &mut self.literals[*number];
            let excluded =
                literal.excludes.map(|(var, value)| (self.system.slot(var), Value::Int(value)));
            spend(Work::SampledValue, count - literal.sampled);
            literal.hits.resize(count.div_ceil(64), 0);
            for index in std::mem::replace(&mut literal.sampled, count)..count {
                let holds = match &excluded {
                    Some((slot, value)) => space.points[index][*slot] != *value,
                    None => self.system.holds(&literal.expr, &space.points[index]),
                };
                literal.hits[index / 64] |= u64::from(holds) << (index % 64);
            }
        }
    }

    /// The sampled points in the cube, one bit each.
    pub fn points(&mut self, space: &Space, cube: &[usize]) -> Vec<u64> {
        self.evaluate(space, cube);
        let count = space.points.len();
        spend(Work::SampledWord, (1 + cube.len()) * count.div_ceil(64));
        let mut words: Vec<u64> =
            (0..count).step_by(64).map(|first| !0 >> (first + 64).saturating_sub(count)).collect();
        for number in cube {
            words
                .iter_mut()
                .zip(&self.literals[*number].hits)
                .for_each(|(word, hits)| *word &= hits);
        }
        words
    }

    /// The sampled points in the cube.
    pub fn samples(
        &mut self,
        space: &Space,
        cube: &[usize],
    ) -> impl Iterator<Item = usize> + use<> {
        let words = self.points(space, cube).into_iter().enumerate().filter(|(_, word)| *word != 0);
        words.flat_map(|(index, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| index * 64 + bit)
        })
    }

    /// Whether a literal that was evaluated on the sample is false at one of the points.
    pub fn fails_within(&self, number: usize, points: &[u64]) -> bool {
        points.iter().zip(&self.literals[number].hits).any(|(word, hits)| word & !hits != 0)
    }

    pub fn writers(&self, var: Var) -> &[usize] {
        self.writers.get(&var).map_or(&[], Vec::as_slice)
    }

    /// A part of the cube that holds no start state, if the cube holds none.
    pub fn outside_init(&mut self, cube: &[usize]) -> Result<Option<Cube>, GiveUp> {
        let lits = self.lits(cube);
        if self.solve(&[&[self.init], &lits[..]].concat())? {
            return Ok(None);
        }
        Ok(Some(
            cube.iter()
                .zip(self.solver.core(&lits)?)
                .filter(|(_, needed)| *needed)
                .map(|(number, _)| *number)
                .collect(),
        ))
    }

    fn before(&mut self, number: usize, transition: usize) -> Before {
        let (system, literal) = (self.system, &self.literals[number]);
        if literal.vars.iter().all(|var| !system.transitions[transition].updates.contains_key(var))
        {
            return Before::Same;
        }
        let solver = &mut self.solver;
        let compute = || {
            let formula = system.before(transition, &literal.expr);
            formula.as_bool().map_or_else(
                || Before::Formula(formula.clone(), solver.lit(&formula)),
                Before::Constant,
            )
        };
        self.before.entry((number, transition)).or_insert_with(compute).clone()
    }

    /// The states from which a transition leads into the cube.
    pub fn preimage(&mut self, cube: &[usize], transition: usize) -> Expr {
        let guard = self.system.transitions[transition].guard.clone();
        let parts = cube.iter().map(|number| match self.before(*number, transition) {
            Before::Same => self.literals[*number].expr.clone(),
            Before::Constant(value) => Expr::bool(value),
            Before::Formula(formula, _) => formula,
        });
        Expr::and(std::iter::once(guard).chain(parts))
    }

    /// The transitions that write a cell of the cube.
    pub fn touching(&self, cube: &[usize]) -> BTreeSet<usize> {
        self.vars(cube).iter().filter_map(|var| self.writers.get(var)).flatten().copied().collect()
    }

    /// Can a step lead into the cube from a state outside it in which `frame` holds?
    pub fn entered(&mut self, frame: &[Lit], cube: &[usize]) -> Result<Answer, GiveUp> {
        let mut needed = BTreeSet::new();
        for transition in self.touching(cube) {
            match self.entered_by(frame, cube, transition)? {
                Some(part) => needed.extend(part),
                None => return Ok(Answer::Entered(transition)),
            }
        }
        Ok(Answer::Blocked(needed.into_iter().collect()))
    }

    /// The literals that keep one transition out of the cube; none if it gets in.
    pub fn entered_by(
        &mut self,
        frame: &[Lit],
        cube: &[usize],
        transition: usize,
    ) -> Result<Option<Cube>, GiveUp> {
        spend(Work::VisitedNode, cube.len());
        let graph = &self.system.setting.graph;
        let source = graph
            .edges
            .get(transition)
            .map(|edge| (graph.counter(edge.from.thread), edge.from.at as i128));
        let target = graph
            .edges
            .get(transition)
            .map(|edge| (graph.counter(edge.from.thread), edge.to as i128));
        if let Some(number) = cube
            .iter()
            .find(|number| target.is_some() && self.literals[**number].excludes == target)
        {
            return Ok(Some(vec![*number]));
        }
        // The literals that hold after the step, and those of them that the step may have made
        // true.
        let (mut after, mut changed, mut outside) = (Vec::new(), Vec::new(), false);
        for number in cube {
            let (lit, excludes) = (self.literals[*number].lit, self.literals[*number].excludes);
            match self.before(*number, transition) {
                Before::Same => after.push((*number, lit)),
                Before::Constant(false) => return Ok(Some(vec![*number])),
                Before::Constant(true) => match excludes.zip(source).filter(|(a, b)| a.0 == b.0) {
                    Some((excluded, source)) => outside |= excluded == source,
                    None => changed.push(lit),
                },
                Before::Formula(_, before) => {
                    after.push((*number, before));
                    changed.push(lit);
                }
            }
        }
        if !outside && changed.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let lits: Vec<Lit> = after.iter().map(|(_, lit)| *lit).collect();
        let left = (!outside).then(|| -self.solver.all(changed));
        let assumptions: Vec<Lit> = frame
            .iter()
            .copied()
            .chain([self.guards[transition]])
            .chain(left)
            .chain(lits.clone())
            .collect();
        if self.solve(&assumptions)? {
            return Ok(None);
        }
        Ok(Some(
            after
                .iter()
                .zip(self.solver.core(&lits)?)
                .filter(|(_, needed)| *needed)
                .map(|((number, _), _)| *number)
                .collect(),
        ))
    }
}
