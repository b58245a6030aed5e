//! Houdini: takes simple facts that hold in the sample, and keeps the largest part of them that is
//! inductive.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{FOREVER, Prover, tallies};
use crate::certificate::solver::{GiveUp, Solver};
use crate::language::logic::{Expr, Interval, Linear, Op, Sort, Var};
use crate::search::config::houdini::{MAX_CONFLICTS, MAX_FACTS, MAX_POINTS, REFUTATION, RUN_OFF};
use crate::search::space::Space;
use crate::search::system::{Point, System, one_of};

struct Fact {
    literal: Expr,
    /// Unless it holds everywhere: a thread, and the locations at which it does while the thread is
    /// live.
    at: Option<(usize, BTreeSet<i128>)>,
}

fn counter(system: &System, thread: usize) -> (Var, Interval) {
    let graph = &system.setting.graph;
    (
        graph.counter(thread),
        system.small(graph.counter(thread)).unwrap_or(graph.counter_range(thread)),
    )
}

impl Fact {
    fn formula(&self, system: &System) -> Expr {
        let Some((thread, at)) = &self.at else { return self.literal.clone() };
        let (counter, range) = counter(system, *thread);
        let there = one_of(counter, range, &Vec::from_iter(at.iter().copied()));
        Expr::and([system.setting.graph.live(*thread), there]).implies(&self.literal)
    }

    /// The literals of the states that break it.
    fn denial(&self, system: &System) -> Vec<Expr> {
        let mut literals = vec![self.literal.not()];
        let mut place = self.at.clone();
        while let Some((thread, at)) = place {
            let (counter, range) = counter(system, thread);
            let others = (range.lo..=range.hi).filter(|location| !at.contains(location));
            literals.extend(
                others.map(|location| Expr::var(counter).equals(&Expr::int(location)).not()),
            );
            place = system.setting.graph.threads[thread]
                .parent
                .map(|(par, _)| (par.thread, [par.at as i128].into()));
        }
        literals
    }

    /// Gives up the locations at which one of the points breaks it, and says whether anything is
    /// left.
    fn survives(&mut self, system: &System, points: &[Arc<Point>]) -> bool {
        let Some((thread, at)) = &mut self.at else {
            return points.iter().all(|p| system.holds(&self.literal, p));
        };
        let live = system.setting.graph.live(*thread);
        for point in points {
            let here = system.location(*thread, point).at as i128;
            if at.contains(&here)
                && system.holds(&live, point)
                && !system.holds(&self.literal, point)
            {
                at.remove(&here);
            }
        }
        !at.is_empty()
    }
}

impl Prover<'_> {
    /// A part of the sample. A fact that only the rest refutes is not inductive, and goes later.
    pub(super) fn spread(&self) -> impl Iterator<Item = &Arc<Point>> {
        self.space.points.iter().step_by(self.space.points.len() / MAX_POINTS + 1)
    }

    /// The atoms, their negations, and the bounds that the sample shows for their terms.
    pub(super) fn variants<'b>(&self, atoms: impl Iterator<Item = &'b Expr>) -> Vec<Expr> {
        let system = self.queries.system;
        let mut literals: Vec<Expr> = atoms.flat_map(|atom| [atom.clone(), atom.not()]).collect();
        let tightest = |literal: &Expr| {
            let (atom, truth) = literal.unsigned();
            let form = (atom.op() == Some(Op::Le)).then(|| Linear::inequality(atom, truth))??;
            let term = form.to_expr();
            let values = self.spread().filter_map(|point| system.value(&term, point).ok());
            Some(
                form.offset(values.map(|value| value.number()).max()?.checked_neg()?)?
                    .at_most_zero(),
            )
        };
        literals.extend(literals.iter().filter_map(tightest).collect::<Vec<_>>());
        literals
    }

    /// The variants of the mined atoms, and the tallies if `counting`. If there are any, the goals
    /// and the Boolean cells join them.
    pub(super) fn literals(&self, counting: bool) -> Vec<Expr> {
        let system = self.queries.system;
        let mut literals = self.variants(self.families.iter().flat_map(|family| &family.atoms));
        literals.extend(if counting { tallies::tallies(system, &self.space) } else { Vec::new() });
        if !literals.is_empty() {
            let is_data =
                |var: &Var| !var.is_input() && var.cell < system.setting.model.cell_count();
            let flags = system
                .vars
                .iter()
                .filter(|var| var.sort == Sort::Bool && is_data(var))
                .map(|var| Expr::var(*var));
            let goals = self.goals.iter().filter(|goal| goal.vars().iter().all(is_data)).cloned();
            literals.splice(..0, goals.chain(flags).flat_map(|formula| [formula.not(), formula]));
        }
        literals
    }

    fn facts(&self, mut literals: Vec<Expr>) -> Result<Vec<Fact>, GiveUp> {
        let mut seen = rustc_hash::FxHashSet::default();
        literals.retain(|literal| literal.as_bool().is_none() && seen.insert(literal.clone()));
        let (system, graph) = (self.queries.system, &self.queries.system.setting.graph);
        let mut facts = Vec::new();
        for literal in literals {
            self.budget.check()?;
            let broken: Vec<_> =
                self.spread().filter(|point| !system.holds(&literal, point)).cloned().collect();
            if broken.is_empty() {
                facts.push(Fact { literal, at: None });
                continue;
            }
            for thread in (0..graph.threads.len())
                .filter(|thread| system.apart.is_empty() || system.apart.contains(thread))
            {
                let everywhere = (0..=graph.exit(thread) as i128).collect();
                let mut fact = Fact { literal: literal.clone(), at: Some((thread, everywhere)) };
                facts.extend(fact.survives(system, &broken).then_some(fact));
            }
        }
        if facts.len() > MAX_FACTS {
            self.gather_unreached(&mut facts);
        }
        if facts.len() > MAX_FACTS {
            facts.retain(|fact| fact.at.is_none());
        }
        Ok(facts)
    }

    /// Every literal holds at a location that the sample never reaches. One fact for each thread
    /// replaces those that hold nowhere else.
    fn gather_unreached(&self, facts: &mut Vec<Fact>) {
        let (system, graph) = (self.queries.system, &self.queries.system.setting.graph);
        let points = Vec::from_iter(self.spread().cloned());
        for thread in 0..graph.threads.len() {
            let everywhere = (0..=graph.exit(thread) as i128).collect();
            let mut never = Fact { literal: Expr::bool(false), at: Some((thread, everywhere)) };
            if never.survives(system, &points) {
                facts.retain(|fact| fact.at != never.at);
                facts.push(never);
            }
        }
    }

    /// Learns where the literals hold. Their many preimages go to a solver of their own, so that
    /// later questions stay cheap.
    pub(super) fn houdini(&mut self, literals: Vec<Expr>) -> Result<(), GiveUp> {
        let (system, mut facts) = (self.queries.system, self.facts(literals)?);
        if facts.is_empty() {
            return Ok(());
        }
        let mut solver = Solver::new(&system.domain, &self.budget)?;
        solver.limit_calls(Some(MAX_CONFLICTS));
        self.invariants().iter().for_each(|clause| solver.assert(clause));

        // The start states come first, and then each transition, until none of them in a row has
        // broken a fact.
        let (steps, mut quiet) = (system.transitions.len() + 1, 0);
        for step in (0..steps).cycle() {
            if quiet == steps {
                break;
            }
            quiet += 1;
            while let Some(point) = breaking(system, &mut solver, &facts, step.checked_sub(1))? {
                if system.domain.is_finite() {
                    self.queries.spend(REFUTATION * self.queries.cost(&solver))?;
                }
                let mut run = Space::new(system);
                let start = run.start(point);
                run.explore(vec![start], RUN_OFF / 2);
                run.walk(RUN_OFF);
                let size = |facts: &[Fact]| {
                    facts.iter().map(|f| f.at.as_ref().map_or(1, |at| at.1.len())).sum::<usize>()
                };
                let before = size(&facts);
                facts.retain_mut(|fact| fact.survives(system, &run.points));
                if size(&facts) == before {
                    return Err(GiveUp::Invalid(
                        "a solver's model does not satisfy its formula".into(),
                    ));
                }
                quiet = 1;
            }
        }
        for fact in facts {
            let cube = self.queries.cube(&fact.denial(system));
            self.learn(cube, FOREVER);
        }
        Ok(())
    }
}

/// A state that breaks a fact, and to which the transition leads from one that has them all.
/// Without a transition, a start state.
fn breaking(
    system: &System,
    solver: &mut Solver,
    facts: &[Fact],
    step: Option<usize>,
) -> Result<Option<Point>, GiveUp> {
    let formulas: Vec<Expr> = facts.iter().map(|fact| fact.formula(system)).collect();
    let all = Expr::and(formulas.clone());
    let Some(step) = step else {
        return solver
            .satisfiable(&[&system.init, &all.not()])?
            .then(|| solver.values(&system.vars))
            .transpose();
    };
    let transition = &system.transitions[step];
    let touched = formulas
        .iter()
        .filter(|fact| fact.vars().iter().any(|var| transition.updates.contains_key(var)));
    let after = Expr::and(touched.map(|fact| system.before(step, fact)));
    if !solver.satisfiable(&[&all, &transition.guard, &after.not()])? {
        return Ok(None);
    }
    let point = solver.values(&system.vars)?;
    let inputs = solver.values(&transition.inputs)?;
    system.successor(step, &point, &inputs).map(Some).ok_or_else(super::broken)
}
