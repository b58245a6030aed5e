//! A liveness proof: it refutes that a fair computation can linger for ever without its goal.

use super::Setting;
use crate::language::logic::{Expr, Op};
use crate::system::model::{Fairness, Goal};
use crate::system::semantics::graph::Location;

/// From some time on, a computation stays in `region` and takes only `edges`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tail {
    pub region: Vec<Expr>,
    /// In increasing order.
    pub edges: Vec<usize>,
    /// This fails again and again. It is false but for the clause `eventually always`.
    pub settled: Expr,
}

/// Each step narrows a tail, or shows that there is no such tail. `kept` are the edges that remain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// The other edges cannot be taken within the region.
    Drop { kept: Vec<usize> },
    /// The other edges lie on no cycle of their thread; `rank` is by location.
    Control { thread: usize, rank: Vec<usize>, kept: Vec<usize> },
    /// `rank` never rises, and the other edges lower it while it is not negative.
    Rank { rank: Expr, kept: Vec<usize> },
    /// No edge leaves these locations, so by fairness no thread is able to move there.
    Fair { locations: Vec<Location> },
    /// Once `fact` holds it stays, so it ends up true for ever or false for ever.
    Split { fact: Expr, holds: Vec<Step>, fails: Vec<Step> },
    /// Under weak fairness: a thread can move there all the time, and never does.
    Helpful(Location),
    /// Under minimal fairness: no edge is taken, and one is enabled all the time.
    Stalled,
    /// No reachable state is in the region, unless it is settled.
    Empty,
}

/// The proof of one liveness clause.
#[derive(Clone, Debug)]
pub struct Liveness {
    /// What holds while the goal is owed and has not come, beyond the goal's negation.
    pub pending: Vec<Expr>,
    pub steps: Vec<Step>,
}

impl Tail {
    pub fn formula(&self) -> Expr {
        Expr::and(self.region.clone())
    }

    pub fn with(&self, fact: Expr) -> Tail {
        Tail { region: [self.region.clone(), vec![fact]].concat(), ..self.clone() }
    }

    /// What remains of two branches of this tail.
    pub fn join(&self, first: Option<Tail>, second: Option<Tail>) -> Option<Tail> {
        let (Some(a), Some(b)) = (&first, &second) else { return first.or(second) };
        let edges = self
            .edges
            .iter()
            .copied()
            .filter(|edge| a.edges.contains(edge) || b.edges.contains(edge));
        Some(Tail { edges: edges.collect(), ..self.clone() })
    }

    /// What remains after a step; nothing if the step closes the branch.
    pub fn after(&self, setting: &Setting, step: &Step) -> Option<Tail> {
        match step {
            Step::Drop { kept } | Step::Control { kept, .. } | Step::Rank { kept, .. } => {
                Some(Tail { edges: kept.clone(), ..self.clone() })
            }
            Step::Fair { locations } => Some(
                self.with(Expr::and(locations.iter().map(|l| setting.graph.movable(*l).not()))),
            ),
            Step::Split { fact, holds, fails } => self.join(
                self.with(fact.clone()).after_all(setting, holds),
                self.with(fact.not()).after_all(setting, fails),
            ),
            Step::Helpful(_) | Step::Stalled | Step::Empty => None,
        }
    }

    pub fn after_all(self, setting: &Setting, steps: &[Step]) -> Option<Tail> {
        steps.iter().try_fold(self, |tail, step| tail.after(setting, step))
    }

    /// Adds what each of the steps needs in every reachable state, with the step that needs it.
    pub fn obligations<'a>(
        self,
        setting: &Setting,
        steps: &'a [Step],
        all: &mut Vec<(&'a Step, Expr)>,
    ) {
        steps.iter().try_fold(self, |tail, step| {
            let region = tail.formula();
            all.extend(
                tail.demands(setting, step)
                    .into_iter()
                    .map(|demand| (step, region.implies(&demand))),
            );
            if let Step::Split { fact, holds, fails } = step {
                tail.with(fact.clone()).obligations(setting, holds, all);
                tail.with(fact.not()).obligations(setting, fails, all);
            }
            tail.after(setting, step)
        });
    }

    fn demands(&self, setting: &Setting, step: &Step) -> Vec<Expr> {
        let region = self.formula();
        match step {
            Step::Drop { kept } => self
                .edges
                .iter()
                .filter(|e| !kept.contains(e))
                .map(|e| setting.after_edge(*e, &region.not()))
                .collect(),
            Step::Rank { rank, kept } => {
                let of_edge = |index: &usize| {
                    let edge = &setting.graph.edges[*index];
                    let change = match edge.before(rank) {
                        next if kept.contains(index) => next.at_most(rank),
                        next => Expr::and([
                            Expr::binary(Op::Lt, &next, rank),
                            Expr::int(0).at_most(rank),
                        ]),
                    };
                    Expr::and([edge.guard.clone(), edge.before(&region)]).implies(&change)
                };
                let stays = |rely: &Expr| Expr::and([rely.clone(), setting.disturbed(&region)]);
                let environment = setting
                    .rely
                    .iter()
                    .map(|rely| stays(rely).implies(&setting.disturbed(rank).at_most(rank)));
                self.edges.iter().map(of_edge).chain(environment).collect()
            }
            Step::Split { fact, .. } => setting
                .after_steps(&self.edges, &region.implies(fact))
                .iter()
                .map(|kept| fact.implies(kept))
                .collect(),
            Step::Helpful(location) => vec![setting.graph.movable(*location)],
            Step::Stalled => vec![Expr::or(setting.graph.edges.iter().map(|e| e.guard.clone()))],
            Step::Empty => vec![self.settled.clone()],
            Step::Control { .. } | Step::Fair { .. } => Vec::new(),
        }
    }

    /// Whether the steps meet their conditions on the graph alone.
    pub fn well_formed(self, setting: &Setting, steps: &[Step]) -> bool {
        let (graph, mut sound) = (&setting.graph, true);
        let fairness = setting.property.fairness;
        steps.iter().try_fold(self, |tail, step| {
            let unserved = |location: &Location| {
                tail.edges.iter().all(|edge| graph.edges[*edge].from != *location)
            };
            sound &= match step {
                Step::Control { thread, rank, kept } => tail.edges.iter().all(|index| {
                    let (edge, kept) = (&graph.edges[*index], kept.contains(index));
                    if edge.from.thread == *thread {
                        rank[edge.to] < rank[edge.from.at] + usize::from(kept)
                    } else {
                        kept && !graph.descendants(edge.from.thread).contains(thread)
                    }
                }),
                Step::Fair { locations } => {
                    locations.iter().all(|l| unserved(l) && fairness.rules_out(graph.unguarded(*l)))
                }
                Step::Helpful(location) => fairness == Fairness::Weak && unserved(location),
                Step::Stalled => fairness == Fairness::Minimal && tail.edges.is_empty(),
                Step::Split { fact, holds, fails } => {
                    tail.with(fact.clone()).well_formed(setting, holds)
                        && tail.with(fact.not()).well_formed(setting, fails)
                }
                _ => true,
            };
            tail.after(setting, step)
        });
        sound
    }
}

impl Fairness {
    /// Whether a thread ends up unable to move at a location that it never leaves.
    pub fn rules_out(self, is_unguarded: bool) -> bool {
        self == Fairness::Strong || self == Fairness::Weak && is_unguarded
    }
}

impl Liveness {
    /// The formula that a liveness clause waits for.
    pub fn awaited(setting: &Setting, goal: &Goal) -> Expr {
        if let Goal::EventuallyAlways(_) | Goal::Settles(_) = goal {
            // No single state answers it.
            return Expr::bool(false);
        }
        goal.formulas().last().map_or(setting.graph.finished(), |formula| formula.expand_elements())
    }

    /// The tail that a counterexample to the clause would have.
    pub fn start(&self, setting: &Setting, goal: &Goal) -> Tail {
        Tail {
            region: [vec![Liveness::awaited(setting, goal).not()], self.pending.clone()].concat(),
            edges: setting.all_edges(),
            settled: goal.settled(),
        }
    }
}
