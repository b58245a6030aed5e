//! Decides a claim about one program by listing its configurations. It shares nothing with the
//! search.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::states::{self, holds};
use crate::certificate::kept;
use crate::language::logic::{Expr, Value};
use crate::system::model::{Fairness, Goal, Model, Property};
use crate::system::semantics::{Config, Position, State, StepError};

const MAX_CONFIGS: usize = 2_000;
const MAX_VALUE: i128 = 1_000;

/// The reachable configurations, without those after a fault. The environment may stutter in each.
#[derive(Default)]
pub struct Explored {
    /// The first `starts` of them are those in which a computation starts.
    pub configs: Vec<Config>,
    pub starts: usize,
    /// Those in which a step can fault.
    pub faulting: BTreeSet<usize>,
    /// The cells of all but the locals.
    shared: Vec<usize>,
    /// For each configuration, where its steps lead, with the position if the step is the
    /// program's.
    steps: Vec<Vec<(Option<Position>, usize)>>,
}

/// The functions take the index of a configuration and its label.
pub struct Labelling<'a> {
    pub starts: &'a dyn Fn(usize, usize) -> bool,
    /// Whether the next configuration may have the third argument as its label. As any configuration
    /// may be repeated, a label fits only if it may follow itself.
    pub follows: &'a dyn Fn(usize, usize, usize) -> bool,
    /// For each index below `recurrences`, which is its first argument, this holds again and again.
    pub recurs: &'a dyn Fn(usize, usize, usize) -> bool,
    pub recurrences: usize,
}

impl Explored {
    /// None if there are too many configurations.
    pub fn new(model: &Model, property: &Property) -> Option<Explored> {
        let pre = Expr::and([model.initial(), property.pre.clone()]);
        let starts = states::starts(model).into_iter().filter(|state| holds(&pre, state, state));
        let configs: Vec<Config> =
            starts.map(|state| Config::start(model, property.program, state)).collect();
        let mut numbers: HashMap<Config, usize> = configs.iter().cloned().zip(0..).collect();
        let mut graph = Explored {
            starts: configs.len(),
            configs,
            shared: model.shared_cells().map(|var| var.cell).collect(),
            ..Explored::default()
        };
        let fixed: Vec<_> =
            property.rely.iter().flat_map(Expr::conjuncts).filter_map(|part| kept(&part)).collect();
        while let Some(config) = graph.configs.get(graph.steps.len()).cloned() {
            let large = |value: &Value| matches!(value, Value::Int(n) if n.abs() > MAX_VALUE);
            if graph.configs.len() > MAX_CONFIGS || config.state.iter().any(large) {
                return None;
            }
            let mut next = Vec::new();
            for redex in config.redexes() {
                for picks in states::picks(model, &redex)? {
                    match config.fire(model, &redex.position, &picks) {
                        Ok(step) if step.faulted => _ = graph.faulting.insert(graph.steps.len()),
                        Ok(step) => next.push((Some(redex.position.clone()), step.next)),
                        Err(error) => assert_eq!(error, StepError::Blocked),
                    }
                }
            }
            if let Some(rely) = &property.rely {
                let moved = states::variations(model, &config.state, |var| !fixed.contains(&var));
                let allowed = moved.into_iter().filter(|state| holds(rely, &config.state, state));
                next.extend(allowed.map(|state| (None, config.with_state(state))));
            }
            let mut number = |config: Config| {
                *numbers.entry(config).or_insert_with_key(|config| {
                    graph.configs.push(config.clone());
                    graph.configs.len() - 1
                })
            };
            let steps =
                next.into_iter().map(|(position, config)| (position, number(config))).collect();
            graph.steps.push(steps);
        }
        Some(graph)
    }

    fn shared<'a>(&self, state: &'a State) -> Vec<&'a Value> {
        self.shared.iter().map(|cell| &state[*cell]).collect()
    }

    pub fn state(&self, at: usize) -> &State {
        &self.configs[at].state
    }

    pub fn program_steps(&self, at: usize) -> impl Iterator<Item = (&Position, usize)> {
        self.steps[at].iter().filter_map(|(position, to)| Some((position.as_ref()?, *to)))
    }

    /// What can be reached from `from` by leaving only configurations that are `open`.
    fn reach(
        &self,
        from: impl IntoIterator<Item = usize>,
        open: impl Fn(usize) -> bool,
    ) -> BTreeSet<usize> {
        let mut pending: Vec<usize> = from.into_iter().collect();
        let mut seen: BTreeSet<usize> = pending.iter().copied().collect();
        while let Some(at) = pending.pop() {
            pending.extend(
                self.steps[at].iter().map(|step| step.1).filter(|to| open(at) && seen.insert(*to)),
            );
        }
        seen
    }

    /// Each start state with each state in which the program can finish from it.
    pub fn results(&self) -> impl Iterator<Item = (&State, &State)> {
        (0..self.starts).flat_map(move |start| {
            let reached = self.reach([start], |at| !self.configs[at].finished()).into_iter();
            reached
                .filter(|at| self.configs[*at].finished())
                .map(move |end| (self.state(start), self.state(end)))
        })
    }

    pub fn satisfies(&self, goal: &Goal, fairness: Fairness) -> bool {
        let mut all = 0..self.configs.len();
        let is = |formula: &Expr, at: usize| holds(formula, self.state(at), self.state(at));
        let comes = |from: Vec<usize>, answered: &dyn Fn(usize) -> bool| {
            let mut waiting = self.reach(from, |at| !answered(at));
            waiting.retain(|at| !answered(*at));
            !self.has_fair_cycle(&waiting, fairness, &[])
        };
        match goal {
            Goal::Invariant(formula) => all.all(|at| is(formula, at)),
            Goal::Post(formula) => self.results().all(|(start, end)| holds(formula, end, start)),
            Goal::Guarantee(formula, kept) => all.all(|at| {
                let mut after = self.program_steps(at).map(|(_, to)| self.state(to));
                after.all(|after| {
                    (self.shared(after) == self.shared(self.state(at))
                        && holds(kept, self.state(at), after))
                        || holds(formula, self.state(at), after)
                })
            }),
            Goal::Reachable(formula) => all.any(|at| is(formula, at)),
            Goal::EventuallyAlways(formula) => {
                let outside = all.clone().filter(|at| !is(formula, *at)).collect();
                !self.has_fair_cycle(&all.collect(), fairness, &[outside])
            }
            Goal::Settles(_) => unreachable!("no claim of the source has this goal"),
            Goal::DeadlockFree => {
                all.all(|at| self.configs[at].finished() || self.program_steps(at).count() > 0)
            }
            Goal::Terminates => {
                comes((0..self.starts).collect(), &|at| self.configs[at].finished())
            }
            Goal::Eventually(answer) => comes((0..self.starts).collect(), &|at| is(answer, at)),
            Goal::LeadsTo(request, answer) => {
                comes(all.filter(|at| is(request, *at)).collect(), &|at| is(answer, at))
            }
        }
    }

    /// Whether the configurations of some fair computation can be given labels below `count`, such that
    /// the labelling is `right`.
    pub fn has_fair_labelling(&self, count: usize, fairness: Fairness, right: &Labelling) -> bool {
        let nowhere = self.configs.len() * count;
        let steps = |node: usize| {
            let (at, label) = (node / count, node % count);
            let mut steps = Vec::new();
            for (position, to) in self.steps[at].iter().chain([&(None, at)]) {
                let labels = (0..count).filter(|next| {
                    (right.follows)(at, label, *next) && (right.follows)(*to, *next, *next)
                });
                // Fairness has to know of a step even if no label fits after it.
                let nodes = labels.map(|next| to * count + next).chain([nowhere]);
                steps.extend(nodes.map(|node| (position.clone(), node)));
            }
            steps
        };
        let product = Explored {
            steps: (0..nowhere).map(steps).chain([Vec::new()]).collect(),
            ..Explored::default()
        };
        let starts = (0..self.starts * count).filter(|node| {
            let (at, label) = (node / count, node % count);
            (right.starts)(at, label) && (right.follows)(at, label, label)
        });
        let mut reached = product.reach(starts, |_| true);
        reached.remove(&nowhere);
        let wanted = |index: usize| {
            (0..nowhere).filter(|node| (right.recurs)(index, node / count, node % count)).collect()
        };
        product.has_fair_cycle(
            &reached,
            fairness,
            &Vec::from_iter((0..right.recurrences).map(wanted)),
        )
    }

    /// A computation that takes every step within a component is fair unless a position is owed a
    /// step that leaves it. Under strong fairness, it may still avoid where that step is possible.
    /// The cycle must pass a configuration of each set that is `wanted`.
    fn has_fair_cycle(
        &self,
        within: &BTreeSet<usize>,
        fairness: Fairness,
        wanted: &[BTreeSet<usize>],
    ) -> bool {
        self.components(within).into_iter().any(|mut component| {
            if wanted.iter().any(|set| set.is_disjoint(&component)) {
                return false;
            }
            let mut possible: BTreeMap<&Position, Vec<usize>> = BTreeMap::new();
            let mut taken = BTreeSet::new();
            for at in &component {
                for (position, to) in self.program_steps(*at) {
                    possible.entry(position).or_default().push(*at);
                    taken.extend(component.contains(&to).then_some(position));
                }
            }
            if fairness == Fairness::Minimal {
                let is_stuck = |at: &usize| self.program_steps(*at).next().is_none();
                return !taken.is_empty() || component.iter().any(is_stuck);
            }
            possible.retain(|position, _| !taken.contains(position));
            if fairness == Fairness::Weak || possible.is_empty() {
                return possible.values().all(|places| places.len() < component.len());
            }
            possible.values().flatten().for_each(|at| _ = component.remove(at));
            self.has_fair_cycle(&component, fairness, wanted)
        })
    }

    /// The strongly connected components: what a pivot reaches and is reached from, and so on in
    /// the rest.
    fn components(&self, within: &BTreeSet<usize>) -> Vec<BTreeSet<usize>> {
        let mut sources: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        within.iter().for_each(|at| {
            self.steps[*at].iter().for_each(|step| sources.entry(step.1).or_default().push(*at))
        });
        let (mut found, mut parts) = (Vec::new(), vec![within.clone()]);
        while let Some(part) = parts.pop() {
            let Some(&pivot) = part.iter().nth(part.len() / 2) else { continue };
            let ahead = &self.reach([pivot], |at| part.contains(&at)) & &part;
            let (mut component, mut pending) = (BTreeSet::from([pivot]), vec![pivot]);
            while let Some(at) = pending.pop() {
                let before = sources.get(&at).into_iter().flatten();
                pending
                    .extend(before.filter(|from| ahead.contains(from) && component.insert(**from)));
            }
            parts.extend([&part - &ahead, &ahead - &component]);
            found.push(component);
        }
        found
    }
}
