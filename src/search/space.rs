//! A sample of the reachable states, found by running the system. It guides every other search.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxHashMap, FxHashSet};

use super::system::{Firing, Inputs, Path, Point, System};
use crate::certificate::solver::{GiveUp, Solver};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Bounds, Expr, Interval, Sort, Time, Value, Var};
use crate::search::config::MAX_COMBINATIONS;
use crate::search::config::samples::{MAX_LISTED, MAX_VALUES, SHORT_RUN, TRIES};

/// A step between the states with these indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Link {
    pub from: usize,
    pub transition: usize,
    pub to: usize,
}

pub struct Space<'a> {
    system: &'a System<'a>,
    max_values: usize,
    pub points: Vec<Arc<Point>>,
    pub links: Vec<Link>,
    pub starts: Vec<usize>,
    index: FxHashMap<Arc<Point>, usize>,
    /// For each link, inputs with which it can be taken.
    inputs: FxHashMap<Link, Inputs>,
    /// By transition: all combinations of its inputs, where they are few.
    all_inputs: Arc<[Option<Vec<Inputs>>]>,
    expanded: FxHashSet<usize>,
    /// A fixed seed keeps the output the same on every run.
    random: Xoshiro256PlusPlus,
}

impl<'a> Space<'a> {
    pub fn new(system: &'a System<'a>) -> Space<'a> {
        Space::trying(system, TRIES)
    }

    /// A space that tries as many inputs as the explicit exploration does.
    pub fn listing(system: &'a System<'a>) -> Space<'a> {
        Space { max_values: MAX_LISTED, ..Space::trying(system, MAX_COMBINATIONS) }
    }

    fn trying(system: &'a System<'a>, tries: usize) -> Space<'a> {
        let (points, links, starts, index, inputs, expanded) = Default::default();
        Space {
            system,
            max_values: MAX_VALUES,
            points,
            links,
            starts,
            index,
            inputs,
            expanded,
            all_inputs: (0..system.transitions.len())
                .map(|t| system.all_inputs(t, tries))
                .collect(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        }
    }

    fn random(&mut self, below: usize) -> usize {
        self.random.random_range(0..below.max(1) as u64) as usize
    }

    pub fn is_full(&self) -> bool {
        self.points.len() * self.system.vars.len() > self.max_values
    }

    /// The least and the greatest value of each wide cell.
    pub fn ranges(&self) -> impl Iterator<Item = (Var, Interval)> {
        let wide =
            self.system.vars.iter().enumerate().filter(|(_, var)| self.system.is_wide(**var));
        wide.filter_map(|(slot, var)| {
            let values = self.points.iter().map(|point| point[slot].number());
            Some((*var, Interval::new(values.clone().min()?, values.max()?)))
        })
    }

    fn intern(&mut self, point: Point) -> usize {
        spend(Work::SampledState, 1);
        spend(Work::SampledValue, point.len());
        let points = &mut self.points;
        *self.index.entry(Arc::new(point)).or_insert_with_key(|point| {
            points.push(point.clone());
            points.len() - 1
        })
    }

    pub fn link(&mut self, from: usize, firing: Firing, next: Point) -> usize {
        let link = Link { from, transition: firing.transition, to: self.intern(next) };
        self.inputs.entry(link).or_insert_with(|| {
            self.links.push(link);
            firing.inputs
        });
        link.to
    }

    pub fn firing(&self, link: &Link) -> Firing {
        Firing { transition: link.transition, inputs: self.inputs[link].clone() }
    }

    /// The path from a point along these links.
    pub fn path(&self, start: usize, links: &[Link]) -> Path {
        let mut path = Path::starting_at((*self.points[start]).clone());
        for link in links {
            path.push(self.firing(link), (*self.points[link.to]).clone());
        }
        path
    }

    pub fn start(&mut self, point: Point) -> usize {
        let (known, start) = (self.points.len(), self.intern(point));
        if start == known || !self.starts.contains(&start) {
            self.starts.push(start);
        }
        start
    }

    /// Adds a path, and returns its last point.
    pub fn add(&mut self, path: &Path) -> usize {
        let start = self.start(path.points[0].clone());
        path.steps
            .iter()
            .zip(&path.points[1..])
            .fold(start, |from, (step, next)| self.link(from, step.clone(), next.clone()))
    }

    fn any_value(&mut self, var: Var, near: i128) -> Value {
        let domain = &self.system.domain;
        match (var.sort, domain.range(var)) {
            (Sort::Bool, _) => Value::Bool(self.random(2) == 0),
            (Sort::Set, _) => {
                let odds = 1 + self.random(4);
                Value::set(domain.universe().iter().copied().filter(|_| self.random(odds + 1) == 0))
            }
            (_, Some(range)) if range.size() <= 12 || self.random(2) == 0 => {
                Value::Int(range.lo + self.random(range.size().min(1 << 30) as usize) as i128)
            }
            (_, range) => {
                let value = near.saturating_add(self.random(11) as i128 - 4);
                Value::Int(range.map_or(value, |range| value.clamp(range.lo, range.hi)))
            }
        }
    }

    /// Adds up to `count` start states: the solver keeps as much of a random guess as it can.
    pub fn add_starts(&mut self, solver: &mut Solver, count: usize) -> Result<(), GiveUp> {
        let (system, mut repeats) = (self.system, 0);
        let (init, wanted) = (solver.lit(&system.init), self.starts.len() + count);
        let free: Vec<Var> = system
            .setting
            .cells
            .iter()
            .copied()
            .filter(|var| system.setting.is_open(*var))
            .collect();
        while self.starts.len() < wanted && repeats < count.min(4 * free.len() + 2) {
            let guess = |var: &Var| solver.lit(&Expr::var(*var).is(&self.any_value(*var, 0)));
            let mut guesses: Vec<_> = free.iter().chain(&system.watch).map(guess).collect();
            while !solver.solve(&[&[init], &guesses[..]].concat())? {
                let core = solver.core(&guesses)?;
                let blamed: Vec<usize> = (0..guesses.len()).filter(|index| core[*index]).collect();
                if blamed.is_empty() {
                    return Ok(());
                }
                guesses.remove(blamed[self.random(blamed.len())]);
            }
            let (known, point) = (self.starts.len(), solver.values(&system.vars)?);
            if !system.value(&system.init, &point)?.is_true() {
                return Err(GiveUp::Invalid(
                    "a solver's start state breaks the precondition".into(),
                ));
            }
            self.start(point);
            repeats += usize::from(self.starts.len() == known);
        }
        Ok(())
    }

    /// Adds runs from up to `count` start states that differ from known ones in some cells.
    pub fn vary_starts(&mut self, count: usize) {
        let setting = self.system.setting;
        if !setting.cells.iter().any(|var| setting.is_open(*var)) {
            return;
        }
        for attempt in 0..count {
            let known = self.random(self.starts.len());
            self.run_from_variant((*self.points[self.starts[known]]).clone(), attempt);
        }
    }

    /// Adds runs from up to `count` start states that are found without a solver, if any are.
    pub fn guess_starts(&mut self, count: usize) {
        let bounds = Bounds::of(&self.system.init.conjuncts());
        let least = |var: &Var| match var.sort {
            Sort::Set => Value::set([]),
            sort => Value::of_number(sort, bounds.range(*var).map_or(0, |range| range.lo)),
        };
        let plain: Point = self.system.vars.iter().map(least).collect();
        (0..count).for_each(|attempt| self.run_from_variant(plain.clone(), attempt));
    }

    /// Changes some open cells, and runs from there if that is a new start state. Every fourth
    /// attempt has larger integers, for the loops that small ones never enter.
    fn run_from_variant(&mut self, mut point: Point, attempt: usize) {
        let (system, setting, odds) = (self.system, self.system.setting, 1 + self.random(3));
        for var in setting.cells.iter().filter(|var| setting.is_open(**var)) {
            if self.random(odds) == 0 {
                let near = if attempt.is_multiple_of(4) { self.random(60) as i128 } else { 0 };
                point[system.slot(*var)] = self.any_value(*var, near);
            }
        }
        for var in &setting.remembered {
            point[system.slot(var.at(Time::Old))] = point[system.slot(*var)].clone();
        }
        if system.holds(&system.init, &point) && !self.index.contains_key(&point) && !self.is_full()
        {
            let start = self.start(point);
            self.run(start, SHORT_RUN, Some([0, 2, 8][attempt % 3]));
        }
    }

    /// One guess at a transition's inputs. The environment often leaves a cell as it is.
    fn guess_inputs(&mut self, transition: usize, point: &Point) -> Inputs {
        let system = self.system;
        let inputs = &system.transitions[transition].inputs;
        let odds = if inputs.is_empty() { 1 } else { 1 + self.random(inputs.len()) };
        let guess = |input: &Var| {
            if input.is_choice() {
                return self.any_value(*input, 0);
            }
            match &point[system.slot(*input)] {
                now if self.random(odds) != 0 => now.clone(),
                Value::Int(near) => self.any_value(*input, *near),
                _ => self.any_value(*input, 0),
            }
        };
        inputs.iter().map(guess).collect()
    }

    /// The step by a transition with these inputs, unless it is disabled or the environment
    /// stutters.
    fn attempt(&self, transition: usize, point: &Point, inputs: Inputs) -> Option<(Firing, Point)> {
        let next = self.system.successor(transition, point, &inputs)?;
        let stutters = self.system.environment() == Some(transition) && next == *point;
        (!stutters).then_some((Firing { transition, inputs }, next))
    }

    /// The transitions of a thread; the numbers after the threads' stand for the other transitions.
    fn transitions_of(&self, actor: usize, point: &Point) -> std::ops::Range<usize> {
        let graph = &self.system.setting.graph;
        match actor.checked_sub(graph.threads.len()) {
            Some(other) => graph.edges.len() + other..graph.edges.len() + other + 1,
            None => graph.leaving(self.system.location(actor, point)),
        }
    }

    /// One step of an actor.
    fn step(&mut self, actor: usize, point: &Point) -> Option<(Firing, Point)> {
        self.transitions_of(actor, point).find_map(|transition| {
            let inputs = self.guess_inputs(transition, point);
            self.attempt(transition, point, inputs)
        })
    }

    fn actors(&self) -> usize {
        let graph = &self.system.setting.graph;
        graph.threads.len() + self.system.transitions.len() - graph.edges.len()
    }

    /// Takes every transition from a point: with all its inputs if they are few, else with some.
    pub fn expand(&mut self, from: usize) -> Vec<usize> {
        self.expanded.insert(from);
        (0..self.actors()).flat_map(|actor| self.follow(from, actor)).collect()
    }

    /// As [`Space::expand`], for one thread or other actor.
    pub fn follow(&mut self, from: usize, actor: usize) -> Vec<usize> {
        let (point, all_inputs) = (self.points[from].clone(), self.all_inputs.clone());
        let mut reached = Vec::new();
        for transition in self.transitions_of(actor, &point) {
            let listed = all_inputs[transition].as_ref();
            for index in 0..listed.map_or(TRIES, Vec::len) {
                let inputs = match listed {
                    Some(all) => all[index].clone(),
                    None => self.guess_inputs(transition, &point),
                };
                if let Some((firing, next)) = self.attempt(transition, &point, inputs) {
                    reached.push(self.link(from, firing, next));
                }
            }
        }
        reached
    }

    /// Whether expanding a point finds all its successors.
    pub fn is_exhaustive(&self) -> bool {
        self.all_inputs.iter().all(Option::is_some)
    }

    /// Explores breadth first from `seeds`, until `count` more points are known.
    pub fn explore(&mut self, seeds: Vec<usize>, count: usize) {
        let (mut queue, limit) = (VecDeque::from(seeds), self.points.len() + count);
        while let Some(from) =
            queue.pop_front().filter(|_| self.points.len() < limit && !self.is_full())
        {
            if !self.expanded.contains(&from) {
                queue.extend(self.expand(from));
            }
        }
    }

    /// Whether every step from a sampled point has been taken.
    pub fn is_closed(&self) -> bool {
        self.expanded.len() == self.points.len() && self.is_exhaustive()
    }

    /// Adds about `count` points, unless the sample is complete.
    pub fn grow(&mut self, count: usize) {
        self.explore((0..self.points.len()).collect(), count / 2);
        if self.expanded.len() < self.points.len() {
            self.walk(count / 2);
        }
    }

    /// Explores breadth first until a point is `wanted`, and says whether that took fewer than
    /// `count` points. No sampled start state is then nearer to such a point than the sample shows.
    pub fn explore_until(&mut self, wanted: impl Fn(&Point) -> bool, count: usize) -> bool {
        let (mut layer, mut seen) = (self.starts.clone(), FxHashSet::default());
        while !layer.is_empty() && seen.len() < count && !self.is_full() {
            layer.retain(|at| seen.insert(*at));
            if layer.iter().any(|at| wanted(&self.points[*at])) {
                return true;
            }
            let mut next = Vec::new();
            for from in layer {
                next.extend(self.expand(from));
                if next.len() > count {
                    return false;
                }
            }
            layer = next;
        }
        false
    }

    /// Takes about `count` steps in runs with different schedulers. The first takes turns.
    pub fn walk(&mut self, count: usize) {
        let (mut taken, mut idle) = (0, 0);
        for run in 0.. {
            let known = self.points.len();
            let start = self.starts[run % self.starts.len()];
            taken += match run {
                0 => self.run(start, count / 4, None),
                _ => self.run(start, count / 16, Some([0, 1, 4, 12][run % 4])),
            };
            idle = if self.points.len() == known { idle + 1 } else { 0 };
            if taken >= count || idle > 4 || self.is_full() {
                break;
            }
        }
    }

    /// Takes up to `count` steps from a point, and says how many. An actor makes about
    /// `persistence` further steps before a random other one takes over; without that, the actors
    /// take turns.
    fn run(&mut self, mut at: usize, count: usize, persistence: Option<usize>) -> usize {
        let (actors, mut actor) = (self.actors(), 0);
        for taken in 0..count {
            if self.is_full() {
                return taken;
            }
            match persistence {
                None => actor += 1,
                Some(persistence) if self.random(persistence + 1) == 0 => {
                    actor = self.random(actors)
                }
                Some(_) => {}
            }
            let point = self.points[at].clone();
            let moves = |turn: usize| Some((turn % actors, self.step(turn % actors, &point)?));
            let Some((moved, (firing, next))) = (actor..actor + actors).find_map(moves) else {
                return taken;
            };
            (actor, at) = (moved, self.link(at, firing, next));
        }
        count
    }

    /// The links that leave each point.
    pub fn successors(&self, links: &[Link]) -> Vec<Vec<Link>> {
        let mut leaving = vec![Vec::new(); self.points.len()];
        links.iter().for_each(|link| leaving[link.from].push(*link));
        leaving
    }

    /// A path to a point that is `wanted`, as short as the sample allows.
    pub fn path_to(&self, wanted: impl Fn(usize) -> bool) -> Option<(usize, Path)> {
        let (start, links) = route(&self.successors(&self.links), &self.starts, wanted)?;
        Some((links.last().map_or(start, |link| link.to), self.path(start, &links)))
    }
}

/// A shortest way from one of `sources` to a point that is `wanted`: its start, and its links.
pub fn route(
    leaving: &[Vec<Link>],
    sources: &[usize],
    wanted: impl Fn(usize) -> bool,
) -> Option<(usize, Vec<Link>)> {
    let mut reached: FxHashMap<usize, Option<Link>> =
        sources.iter().map(|source| (*source, None)).collect();
    let mut queue: VecDeque<usize> = sources.iter().copied().collect();
    while let Some(at) = queue.pop_front() {
        if wanted(at) {
            let mut links: Vec<Link> =
                std::iter::successors(reached[&at], |link| reached[&link.from]).collect();
            links.reverse();
            return Some((links.first().map_or(at, |link| link.from), links));
        }
        for link in &leaving[at] {
            reached.entry(link.to).or_insert_with(|| {
                queue.push_back(link.to);
                Some(*link)
            });
        }
    }
    None
}
