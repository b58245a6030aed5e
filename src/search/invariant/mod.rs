//! Property-directed reachability (IC3). Its frames outlive a question, so later ones are cheap.

pub mod abstraction;
pub mod candidates;
mod conjecture;
mod cubes;
mod generalise;
mod houdini;
mod minimise;
pub mod pairs;
mod predicates;
mod preimages;
mod queries;
mod tallies;

use std::collections::{BTreeMap, BTreeSet};

use conjecture::Guessed;
use queries::{Answer, Cube, Queries};
use tracing::{debug, debug_span};

use super::space::Space;
use super::system::{Firing, Path, Point, System};
use crate::certificate::solver::{Budget, GiveUp, Lit, Solver};
use crate::language::logic::{Expr, Overflow, Time, Value, Var};
use crate::search::config::ic3::{FIRST_EFFORT, LEAST_CONFLICTS};
use crate::system::semantics::Picks;

/// The level of a cube that is unreachable in any number of steps.
const FOREVER: usize = usize::MAX;

pub struct Prover<'a> {
    pub space: Space<'a>,
    queries: Queries<'a>,
    budget: Budget,
    /// The invariants that were given.
    known: Vec<Expr>,
    /// How often Houdini has run.
    houdini_runs: usize,
    /// Each cube is unreachable within so many steps.
    lemmas: Vec<(Cube, usize)>,
    /// The switch for each frame from 1 on. It implies the next, and `forever`.
    frames: Vec<Lit>,
    forever: Lit,
    /// Cubes that are guessed to be unreachable.
    guesses: Vec<Cube>,
    /// The sample is known to have every reachable state.
    complete: bool,
    goals: Vec<Expr>,
    families: Vec<predicates::Family>,
    /// The literals that came from `families`.
    mined: BTreeSet<usize>,
    /// If there are any, each guess speaks of two threads at most.
    pairs: Option<pairs::Pairs<'a>>,
    /// If there are any, no guess has another atom about wide cells.
    atoms: Option<Vec<Expr>>,
}

/// Each cube leads by its transition into the one before; the first lies in the bad states.
type Chain = Vec<(Cube, usize)>;

impl<'a> Prover<'a> {
    /// `known` are invariants that are inductive without any that this prover finds.
    pub fn new(
        system: &'a System<'a>,
        known: &[Expr],
        budget: &Budget,
    ) -> Result<Prover<'a>, GiveUp> {
        let mut solver = Solver::new(&system.domain, budget)?;
        let known: Vec<Expr> = known.iter().map(|clause| system.plain(clause)).collect();
        known.iter().for_each(|clause| solver.assert(clause));
        let mut space = Space::new(system);
        space.add_starts(&mut solver, if system.domain.is_finite() { 8 } else { 24 })?;
        if !space.starts.is_empty() && !system.is_huge() {
            space.explore(space.starts.clone(), 400);
            space.walk((40 * system.transitions.len()).clamp(1_000, 8_000));
        }
        let forever = solver.fresh();
        let (lemmas, frames, guesses, complete, goals, families, mined) = Default::default();
        Ok(Prover {
            space,
            queries: Queries::new(system, solver),
            budget: *budget,
            known,
            houdini_runs: 0,
            lemmas,
            frames,
            forever,
            guesses,
            complete,
            goals,
            families,
            mined,
            pairs: None,
            atoms: None,
        })
    }

    /// Samples more start states, and `count` more states.
    pub fn sample_more(&mut self, starts: usize, count: usize) -> Result<(), GiveUp> {
        self.space.add_starts(&mut self.queries.solver, starts)?;
        self.space.explore((0..self.space.points.len()).collect(), count);
        Ok(())
    }

    /// A start state that satisfies the formula.
    pub fn start_in(&mut self, formula: &Expr) -> Result<Option<Point>, GiveUp> {
        let (system, solver) = (self.queries.system, &mut self.queries.solver);
        solver
            .satisfiable(&[&system.init, formula])?
            .then(|| solver.values(&system.vars))
            .transpose()
    }

    /// Whether the sample has every start state.
    pub fn knows_all_starts(&mut self) -> Result<bool, GiveUp> {
        let vars = &self.queries.system.vars;
        let other = |at: &usize| {
            Expr::and(
                vars.iter()
                    .zip(self.space.points[*at].iter())
                    .map(|(var, value)| Expr::var(*var).is(value)),
            )
            .not()
        };
        Ok(self.start_in(&Expr::and(self.space.starts.iter().map(other)))?.is_none())
    }

    /// Looks for the inequalities that proofs of these formulas are likely to need.
    pub fn mine(&mut self, goals: &[Expr]) {
        self.goals = goals.to_vec();
        if !self.queries.system.is_huge() {
            self.families = predicates::families(self.queries.system, &self.space, goals);
        }
    }

    fn frame(&mut self, level: usize) -> Lit {
        while level != FOREVER && self.frames.len() < level {
            let switch = self.queries.solver.fresh();
            self.queries.solver.clause(&[-switch, self.forever]);
            self.frames.last().inspect(|earlier| self.queries.solver.clause(&[-**earlier, switch]));
            self.frames.push(switch);
        }
        match level {
            0 => self.queries.init,
            FOREVER => self.forever,
            _ => self.frames[level - 1],
        }
    }

    fn learn(&mut self, cube: Cube, level: usize) {
        let frame = self.frame(level);
        self.queries.exclude(frame, &cube);
        self.lemmas.retain(|(known, at)| {
            *at > level || !cube.iter().all(|number| known.binary_search(number).is_ok())
        });
        self.lemmas.push((cube, level));
    }

    /// Takes as invariants the largest part of the candidates that is inductive, and says which.
    pub fn adopt(&mut self, candidates: &[Expr]) -> Result<Vec<bool>, GiveUp> {
        let cubes: Vec<Cube> =
            candidates.iter().map(|candidate| self.queries.cube(&[candidate.not()])).collect();
        let mut alive = cubes
            .iter()
            .map(|cube| Ok(self.queries.outside_init(cube)?.is_some()))
            .collect::<Result<Vec<_>, GiveUp>>()?;
        loop {
            let (switch, before) = (self.queries.solver.fresh(), alive.clone());
            (0..cubes.len())
                .filter(|index| alive[*index])
                .for_each(|index| self.queries.exclude(switch, &cubes[index]));
            for index in (0..cubes.len()).filter(|index| before[*index]) {
                alive[index] = matches!(
                    self.queries.entered(&[switch, self.forever], &cubes[index])?,
                    Answer::Blocked(_)
                );
            }
            if alive == before {
                cubes
                    .into_iter()
                    .zip(&alive)
                    .filter(|(_, alive)| **alive)
                    .for_each(|(cube, _)| self.learn(cube, FOREVER));
                return Ok(alive);
            }
        }
    }

    /// A path to one of the formulas, with that formula's index; none if all are unreachable.
    /// A formula that reads `Next` speaks of a step of the environment, which then ends the path.
    ///
    /// IC3 and guessing take turns with growing shares of `effort`, as neither is always the
    /// faster.
    pub fn reach(&mut self, bad: &[Expr], effort: usize) -> Result<Option<(usize, Path)>, GiveUp> {
        let end = self.queries.work.saturating_add(effort);
        for round in 0.. {
            match self.round(bad, round) {
                Err(GiveUp::Effort) if self.queries.work < end => {}
                result => return result,
            }
        }
        Err(GiveUp::Effort)
    }

    /// One round of [`Prover::reach`]. It ends in [`GiveUp::Effort`] if it settles nothing.
    pub fn round(&mut self, bad: &[Expr], round: u32) -> Result<Option<(usize, Path)>, GiveUp> {
        let share = (FIRST_EFFORT + bad.len()).saturating_mul(3usize.saturating_pow(round.min(20)));

        // 1. IC3 settles easy questions at once, and with a shortest path.
        match debug_span!("ic3", share).in_scope(|| self.shortest(bad, share)) {
            Err(GiveUp::Effort) => {}
            result => return result,
        }

        // 2. A larger sample may hold a bad state, and otherwise makes for better guesses.
        let sampled = debug_span!("sample").in_scope(|| {
            if !self.queries.system.domain.is_finite() {
                self.space.vary_starts(share / 3);
            }
            self.space.grow(4 * share);
            self.mine(&self.goals.clone());
            self.sampled(bad).pop_first()
        });
        if let Some((point, index)) = sampled {
            return self.reached(bad, index, point);
        }

        // 3. Simple facts that hold in the sample save the guesses from finding them piecemeal.
        if self.houdini_runs < 2 {
            self.houdini_runs += 1;
            // A goal that counts by itself is tried alone first, as relating two tallies is costly.
            let counting = self.houdini_runs == 2 || !bad.iter().any(Expr::is_tally);
            let _span = debug_span!("houdini").entered();
            self.limited(8 * share, |prover| prover.try_houdini(counting))?;
        }

        // 4. Guessing gets the larger share, as its calls are cheaper.
        let _span = debug_span!("guess", points = self.space.points.len()).entered();
        match self.limited(8 * share, |prover| prover.guess(bad))? {
            Guessed::Proved => Ok(None),
            Guessed::Reached { bad: index, point } => self.reached(bad, index, point),
        }
    }

    fn reached(
        &mut self,
        bad: &[Expr],
        index: usize,
        point: usize,
    ) -> Result<Option<(usize, Path)>, GiveUp> {
        let stem = self.space.path_to(|at| at == point).ok_or_else(broken)?.1;
        Ok(Some((index, self.extended(stem, Vec::new(), &bad[index])?)))
    }

    /// Houdini has a solver of its own, and the search can do without it.
    fn try_houdini(&mut self, counting: bool) -> Result<(), GiveUp> {
        match self.houdini(self.literals(counting)) {
            Err(reason @ (GiveUp::Solver(_) | GiveUp::Effort)) => {
                debug!(%reason, "Houdini is skipped");
                Ok(())
            }
            result => result,
        }
    }

    /// The clauses that are known to be invariants.
    pub fn invariants(&self) -> Vec<Expr> {
        let proved = self.lemmas.iter().filter(|(_, level)| *level == FOREVER);
        proved
            .map(|(cube, _)| self.queries.clause(cube))
            .chain(self.known.iter().cloned())
            .collect()
    }

    /// The solver calls so far, weighted by their cost.
    pub fn work(&self) -> usize {
        self.queries.work
    }

    /// The number of IC3's frames: no path of fewer steps is bad.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Whether a question has taken more than one turn of each method.
    pub fn has_struggled(&self) -> bool {
        self.houdini_runs == 2
    }

    /// For each sampled point that satisfies one of the formulas about states, the first such
    /// formula.
    pub fn sampled(&mut self, bad: &[Expr]) -> BTreeMap<usize, usize> {
        let mut found = BTreeMap::new();
        for (index, formula) in bad.iter().enumerate().rev() {
            if !formula.reads_input() {
                let cube = self.queries.cube(&formula.conjuncts());
                found.extend(self.queries.samples(&self.space, &cube).map(|point| (point, index)));
            }
        }
        found
    }

    /// Whether guessing alone shows the formulas unreachable, within `effort`.
    pub fn guess_only(&mut self, bad: &[Expr], effort: usize) -> Result<bool, GiveUp> {
        self.space.explore((0..self.space.points.len()).collect(), FIRST_EFFORT);
        let mut guessed = self.limited(effort / 3, |prover| prover.guess(bad));
        if matches!(guessed, Err(GiveUp::Effort)) {
            self.try_houdini(false)?;
            guessed = self.limited(effort - effort / 3, |prover| prover.guess(bad));
        }
        match guessed {
            Err(GiveUp::Effort) => Ok(false),
            result => Ok(matches!(result?, Guessed::Proved)),
        }
    }

    /// As [`Prover::reach`], by IC3 alone, which finds a shortest path.
    pub fn shortest(
        &mut self,
        bad: &[Expr],
        effort: usize,
    ) -> Result<Option<(usize, Path)>, GiveUp> {
        self.limited(effort, |prover| prover.search(bad))
    }

    fn limited<T>(&mut self, effort: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        self.queries.limit = self.queries.work.saturating_add(effort);
        self.queries.solver.limit_calls(Some(LEAST_CONFLICTS.max(effort / 2)));
        let result = work(self);
        self.queries.solver.limit_calls(None);
        self.queries.limit = usize::MAX;
        result
    }

    fn search(&mut self, bad: &[Expr]) -> Result<Option<(usize, Path)>, GiveUp> {
        let mut open: Vec<(usize, Lit)> =
            bad.iter().map(|formula| self.queries.solver.lit(formula)).enumerate().collect();
        for level in 0.. {
            let mut still = Vec::new();
            for (index, lit) in open {
                if self.queries.solve(&[self.forever, lit])? {
                    still.push((index, lit));
                }
            }
            if still.is_empty() {
                break;
            }
            open = still;
            for (index, lit) in &open {
                let frame = self.frame(level);
                while self.queries.solve(&[frame, *lit])? {
                    let cube = self.cube_of(&bad[*index])?;
                    if let Some(chain) = self.block(cube, level)? {
                        self.queries.limit = usize::MAX;
                        return Ok(Some((*index, self.concrete(&chain, &bad[*index])?)));
                    }
                }
            }
            self.propagate()?;
        }
        Ok(None)
    }

    /// A cube around the solver's last model, inside `formula`.
    fn cube_of(&mut self, formula: &Expr) -> Result<Cube, GiveUp> {
        let mut vars = formula.vars();
        let families = self.families.iter().filter(|family| !family.vars.is_disjoint(&vars));
        let atoms: Vec<Expr> = families.flat_map(|family| family.atoms.clone()).collect();
        vars.extend(atoms.iter().flat_map(Expr::vars));
        let model = self.queries.model(vars)?;
        let mut literals = cubes::cube(self.queries.system, formula, &model)?;
        for atom in atoms {
            literals.push(atom.signed(cubes::value_of(&atom, &model).ok_or(Overflow)?.is_true()));
            self.mined.insert(self.queries.number(&literals[literals.len() - 1]));
        }
        Ok(self.queries.cube(&literals))
    }

    /// Shows that the cube is unreachable within `level` steps, or returns the way to it.
    fn block(&mut self, cube: Cube, level: usize) -> Result<Option<Chain>, GiveUp> {
        let mut chain = vec![(cube, 0)];
        while let Some((cube, _)) = chain.last().cloned() {
            let Some(earlier) = level.checked_sub(chain.len()) else { return Ok(Some(chain)) };
            if self.queries.outside_init(&cube)?.is_none() {
                return Ok(Some(chain));
            }
            let frame = self.frame(earlier);
            match self.queries.entered(&[frame], &cube)? {
                Answer::Entered(transition) => {
                    let preimage = self.queries.preimage(&cube, transition);
                    chain.push((self.cube_of(&preimage)?, transition));
                }
                Answer::Blocked(part) => {
                    let lemma = self.generalise(cube, part, frame)?;
                    let mut reach =
                        if self.holds_after(FOREVER, &lemma)? { FOREVER } else { earlier + 1 };
                    while reach < level && self.holds_after(reach, &lemma)? {
                        reach += 1;
                    }
                    self.learn(lemma, reach);
                    chain.pop();
                }
            }
        }
        Ok(None)
    }

    fn holds_after(&mut self, level: usize, cube: &[usize]) -> Result<bool, GiveUp> {
        let frame = self.frame(level);
        Ok(matches!(self.queries.entered(&[frame], cube)?, Answer::Blocked(_)))
    }

    /// Moves lemmas to later frames. Those above a frame that empties hold for ever.
    fn propagate(&mut self) -> Result<(), GiveUp> {
        let finite = |lemmas: &[(Cube, usize)]| {
            lemmas.iter().map(|(_, at)| *at).filter(|at| *at != FOREVER).min()
        };
        let Some(lowest) = finite(&self.lemmas) else { return Ok(()) };
        for level in lowest.. {
            let at = |lemmas: &[(Cube, usize)], levels: std::ops::Range<usize>| -> Vec<Cube> {
                lemmas
                    .iter()
                    .filter(|(_, at)| levels.contains(at))
                    .map(|(cube, _)| cube.clone())
                    .collect()
            };
            for cube in at(&self.lemmas, level..level + 1) {
                if self.holds_after(level, &cube)? {
                    self.learn(cube, level + 1);
                }
            }
            if at(&self.lemmas, level..level + 1).is_empty() {
                at(&self.lemmas, level..FOREVER)
                    .into_iter()
                    .for_each(|cube| self.learn(cube, FOREVER));
                break;
            }
        }
        Ok(())
    }

    /// States along a chain of cubes.
    fn concrete(&mut self, chain: &Chain, bad: &Expr) -> Result<Path, GiveUp> {
        let start =
            self.start_in(&self.queries.formula(&chain[chain.len() - 1].0))?.ok_or_else(broken)?;
        let steps = chain
            .windows(2)
            .rev()
            .map(|pair| (pair[1].1, self.queries.preimage(&pair[0].0, pair[1].1)))
            .collect();
        self.extended(Path::starting_at(start), steps, bad)
    }

    /// Takes each transition so that its condition holds, and then the step that `bad` speaks of.
    fn extended(
        &mut self,
        mut path: Path,
        mut steps: Vec<(usize, Expr)>,
        bad: &Expr,
    ) -> Result<Path, GiveUp> {
        let environment = self
            .queries
            .system
            .environment()
            .filter(|_| bad.vars().iter().any(|var| var.time == Time::Next));
        steps.extend(environment.map(|step| (step, bad.clone())));
        for (step, condition) in steps {
            let (firing, next) = self.successor(step, path.last(), &condition)?;
            path.push(firing, next);
        }
        self.sample_picks(&path, bad)?;
        Ok(path)
    }

    /// Adds to the sample the steps from a path's end whose picks make `bad` true there. Random
    /// picks may never hit on them, and a liveness plan must learn of them.
    fn sample_picks(&mut self, path: &Path, bad: &Expr) -> Result<(), GiveUp> {
        let (system, picks) = (self.queries.system, self.picks_at(path.last(), bad)?);
        if picks.is_empty() {
            return Ok(());
        }
        let last = self.space.add(path);
        for (transition, of) in system.transitions.iter().enumerate() {
            if !of.inputs.iter().any(|var| var.is_choice() && picks.contains_key(&var.cell)) {
                continue;
            }
            let pick = |var: &Var| match picks.get(&var.cell) {
                Some(value) => Ok(value.clone()),
                None => system.value(&Expr::var(*var), path.last()),
            };
            let inputs = of.inputs.iter().map(pick).collect::<Result<Vec<_>, _>>()?;
            if let Some(next) = system.successor(transition, path.last(), &inputs) {
                self.space.link(last, Firing { transition, inputs }, next);
            }
        }
        Ok(())
    }

    /// Picks with which the formula holds at the point.
    pub fn picks_at(&mut self, point: &Point, formula: &Expr) -> Result<Picks, GiveUp> {
        let choices: Vec<Var> = formula.choices().collect();
        let values = self.inputs_at(point, &choices, formula)?;
        Ok(choices.iter().map(|choice| choice.cell).zip(values).collect())
    }

    /// Values of the inputs for which `condition` holds at `point`.
    fn inputs_at(
        &mut self,
        point: &Point,
        inputs: &[Var],
        condition: &Expr,
    ) -> Result<Vec<Value>, GiveUp> {
        let vars = self.queries.system.vars.iter();
        let here = || Expr::and(vars.zip(point).map(|(var, value)| Expr::var(*var).is(value)));
        if !inputs.is_empty() && !self.queries.solver.satisfiable(&[&here(), condition])? {
            return Err(broken());
        }
        self.queries.solver.values(inputs)
    }

    /// The successor by a transition, with inputs for which `condition` holds at `point`.
    fn successor(
        &mut self,
        transition: usize,
        point: &Point,
        condition: &Expr,
    ) -> Result<(Firing, Point), GiveUp> {
        let system = self.queries.system;
        let inputs = self.inputs_at(point, &system.transitions[transition].inputs, condition)?;
        let next = system.successor(transition, point, &inputs).ok_or_else(broken)?;
        Ok((Firing { transition, inputs }, next))
    }
}

fn broken() -> GiveUp {
    GiveUp::Invalid("a counterexample cannot be followed".into())
}
