//! What an invariant must imply, and what must keep it.

use super::races::{self, Race};
use super::ranks;
use super::samples::Samples;
use super::symbols::{Quantifier, Range, Symbol, all_of, any_of, falls, implies, negated};
use super::system::{Demand, Edge, EdgeKind, System, Updates};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Time};

/// The names of the variables of the invariant's parts.
pub const VARIABLES: [&str; 3] = ["x", "y", "z"];

/// One part of the invariant. It holds for all values of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    /// Of the first so many of [`VARIABLES`].
    pub ranges: Vec<Range>,
    /// Whether it speaks only of different values.
    pub distinct: bool,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The model makes sense for each value of the parameters. No state is given.
    Conditions,
    Start,
    Environment,
    Edge(usize),
    /// The test on the edge with this index is defined.
    Defined(usize),
    /// An invariant or a postcondition, by its index in the claim.
    Clause(usize),
    NoFault,
    /// While the stage with this index runs.
    NoDeadlock(usize),
    /// For the race of the clause with this index.
    Race(usize, Duty),
}

/// What a race needs beside the steps of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// It covers the states in which the goal comes to be owed.
    Trigger,
    /// A thread that helps is not blocked.
    Unblocked,
    /// Some thread helps that has not finished.
    Unstalled,
    /// The environment does not raise the measure.
    Undisturbed,
}

impl Purpose {
    /// Whether the obligation may use the invariant.
    pub fn has_invariant(self) -> bool {
        !matches!(self, Purpose::Conditions | Purpose::Start)
    }
}

pub struct Obligation {
    pub purpose: Purpose,
    pub hypotheses: Vec<Expr>,
    /// What must follow, beside the invariant after a step.
    pub demands: Vec<Expr>,
    /// What a step does, if the invariant must hold after it.
    pub step: Option<Updates>,
}

/// What a proof shows beside its invariant. The ranks are over the hole, for a thread's index.
pub struct Plan {
    pub promises: Vec<Expr>,
    /// By family, if `terminates` is proved by counting rounds. There are no races then.
    pub ranks: Vec<Option<Expr>>,
    pub races: Vec<Race>,
    /// Whether it shows freedom from deadlock.
    pub never_stuck: bool,
    /// No rank rises from `Now` to `Next`, unless it stays below 1.
    pub no_rise: Expr,
    pub obligations: Vec<Obligation>,
}

impl Plan {
    pub fn is_ranked(&self) -> bool {
        !self.ranks.is_empty()
    }

    /// Whether it has to know where threads can be blocked.
    pub fn watches_blocking(&self) -> bool {
        self.never_stuck || !self.races.is_empty()
    }
}

impl System<'_> {
    pub fn is_existential(&self, part: &Part) -> bool {
        self.symbols.mentions(&part.body, &|_, symbol| {
            matches!(symbol, Symbol::Quantified(all) if all.quantifier == Quantifier::Exists)
        })
    }

    pub fn variables(&self, count: usize) -> Vec<Expr> {
        VARIABLES[..count].iter().map(|name| self.symbols.free(name)).collect()
    }

    /// The part as a formula over its variables.
    pub fn formula(&self, part: &Part) -> Expr {
        let variables = self.variables(part.ranges.len());
        let mut given: Vec<Expr> =
            part.ranges.iter().zip(&variables).map(|(range, x)| range.has(x)).collect();
        for (at, x) in variables.iter().enumerate().filter(|_| part.distinct) {
            given.extend(variables[at + 1..].iter().map(|y| negated(&x.equals(y))));
        }
        if given.is_empty() { part.body.clone() } else { implies(&all_of(given), &part.body) }
    }

    /// A formula about the state after the obligation's step, in terms of the one before.
    pub fn stepped(&self, obligation: &Obligation, formula: &Expr) -> Option<Expr> {
        let updates = obligation.step.as_ref()?;
        Some(match obligation.purpose {
            Purpose::Environment => self.shifted(formula, Time::Now, Time::Next),
            Purpose::Start => {
                self.shifted(&self.after(updates, Time::Now, formula), Time::Old, Time::Now)
            }
            _ => self.after(updates, Time::Now, formula),
        })
    }

    /// Says something of each thread of a family.
    pub fn of_all(&self, family: usize, say: impl FnOnce(&Expr) -> Expr) -> Expr {
        match &self.families[family] {
            family if family.is_single => say(&Expr::int(0)),
            family => self.symbols.quantify(Quantifier::Forall, &family.indices, say),
        }
    }

    pub fn awaits(&self, family: usize) -> impl Iterator<Item = (usize, &Edge)> {
        let is_one =
            move |(_, edge): &(usize, &Edge)| edge.family == family && edge.kind == EdgeKind::Await;
        self.edges.iter().enumerate().filter(is_one)
    }

    /// The thread stands at an await that cannot go on.
    pub fn is_stuck(&self, family: usize, index: &Expr) -> Expr {
        let waits = |(_, edge): (usize, &Edge)| {
            let ready = self.of_thread(family, index, edge.guard.as_ref()?);
            Some(all_of(vec![self.point(family, index).equals(&edge.from[0]), negated(&ready)]))
        };
        any_of(self.awaits(family).filter_map(waits).collect())
    }

    pub fn of_stage(&self, stage: usize, say: impl Fn(usize, &Expr) -> Expr) -> Expr {
        let families = self.stages[stage].families.clone();
        all_of(families.map(|family| self.of_all(family, |at| say(family, at))).collect())
    }

    /// The threads of all stages before this one have finished.
    pub fn finished_before(&self, stage: usize) -> Expr {
        let has_finished = |stage| self.of_stage(stage, |family, at| self.has_finished(family, at));
        all_of((0..stage).map(has_finished).collect())
    }

    /// What the threads of a stage may take for granted. For the first there is nothing.
    fn earlier(&self, stage: usize) -> Vec<Expr> {
        Vec::from_iter((stage > 0).then(|| self.finished_before(stage)))
    }

    /// The mover is at the start of the edge, and its stage has begun.
    fn is_due(&self, edge: &Edge) -> Vec<Expr> {
        [self.is_at(edge), self.earlier(self.families[edge.family].stage)].concat()
    }

    pub fn has_finished(&self, family: usize, index: &Expr) -> Expr {
        self.point(family, index).equals(&self.finish[0])
    }

    /// Only liveness asks for the samples.
    pub fn plan<'s>(
        &self,
        samples: &dyn Fn() -> Result<&'s Samples, GiveUp>,
    ) -> Result<Plan, GiveUp> {
        let promise = |demand: &Demand| {
            if let Demand::Guarantee(step) = demand { Some(step.clone()) } else { None }
        };
        let promises = self.clauses.iter().filter_map(|clause| promise(&clause.demand)).collect();
        let (ranks, races) = match self.clauses.iter().any(|clause| clause.demand.is_liveness()) {
            true => self.liveness(samples()?)?,
            false => Default::default(),
        };
        let is_asked = self.clauses.iter().any(|it| matches!(it.demand, Demand::DeadlockFree));
        let never_stuck = is_asked || !ranks.is_empty();
        let no_rise =
            ranks.iter().enumerate().filter_map(|(family, rank): (usize, &Option<Expr>)| {
                let rank = rank.as_ref()?;
                Some(self.of_all(family, |index| {
                    let [before, after] = self.rank_pair(rank, index);
                    any_of(vec![after.at_most(&before), after.at_most(&Expr::int(0))])
                }))
            });
        let no_rise = all_of(no_rise.collect());
        let mut obligations = self.consequences(never_stuck);
        obligations.extend(races.iter().flat_map(|race| race.obligations(self)));
        let mut plan = Plan { promises, ranks, races, never_stuck, no_rise, obligations };
        let starts =
            self.array_ids().filter(|id| self.is_register(*id)).map(|id| (id, Expr::int(0)));
        let step = |purpose, hypotheses: &[Expr], updates| Obligation {
            purpose,
            hypotheses: hypotheses.to_vec(),
            demands: Vec::new(),
            step: Some(updates),
        };
        plan.obligations.push(step(Purpose::Start, &self.pre, starts.collect()));
        plan.obligations
            .extend(self.rely.iter().map(|rely| step(Purpose::Environment, rely, Updates::new())));
        let edges: Vec<_> =
            (0..self.edges.len()).map(|edge| self.edge_obligation(edge, &plan)).collect();
        plan.obligations.extend(edges);
        Ok(plan)
    }

    /// Ranks if the claim is only about termination and each loop counts, and else races.
    fn liveness(&self, samples: &Samples) -> Result<(Vec<Option<Expr>>, Vec<Race>), GiveUp> {
        let demand = |at: &usize| &self.clauses[*at].demand;
        let live = Vec::from_iter((0..self.clauses.len()).filter(|at| demand(at).is_liveness()));
        let only_ends = live.iter().all(|at| matches!(demand(at), Demand::Terminates));
        if only_ends
            && self.rely.is_none()
            && let Some(ranks) = ranks::of_all_loops(self, samples)
        {
            return Ok((ranks, Vec::new()));
        }
        let races = live.into_iter().map(|clause| races::plan(self, samples, clause));
        Ok((Vec::new(), races.collect::<Result<_, _>>()?))
    }

    /// A thread's rank at `Now` and at `Next`.
    pub fn rank_pair(&self, rank: &Expr, index: &Expr) -> [Expr; 2] {
        let before = self.symbols.bind_one(rank, &self.symbols.hole(), index);
        let after = self.next(&before);
        [before, after]
    }

    fn edge_obligation(&self, index: usize, plan: &Plan) -> Obligation {
        let (edge, updates) = (&self.edges[index], self.all_updates(&self.edges[index]));
        let mut demands = vec![all_of(plan.promises.clone()), plan.no_rise.clone()];
        if let (EdgeKind::Round, Some(Some(rank))) = (edge.kind, plan.ranks.get(edge.family)) {
            let [before, after] = self.rank_pair(rank, &edge.mover);
            demands.push(falls(&before, &after));
        }
        if !plan.races.is_empty() {
            let strides = |race: &Race| race.for_each_target(self, &race.strides(self, edge));
            demands.push(all_of(plan.races.iter().map(strides).collect()));
        }
        demands.extend(self.object.iter().map(|object| object.demand_on(self, edge)));
        Obligation {
            purpose: Purpose::Edge(index),
            hypotheses: [
                edge.bounds.clone(),
                Vec::from_iter(edge.guard.clone()),
                self.is_due(edge),
            ]
            .concat(),
            demands: demands
                .iter()
                .map(|demand| self.after(&updates, Time::Next, demand))
                .collect(),
            step: Some(updates),
        }
    }

    fn consequences(&self, never_stuck: bool) -> Vec<Obligation> {
        let follows = |purpose, hypotheses, demand| Obligation {
            purpose,
            hypotheses,
            demands: vec![demand],
            step: None,
        };
        let mut all = vec![follows(Purpose::NoFault, Vec::new(), negated(&self.fault(Time::Now)))];
        all.extend(self.conditions.clone().map(|it| follows(Purpose::Conditions, Vec::new(), it)));
        for (index, clause) in self.clauses.iter().enumerate() {
            let (mut hypotheses, formula) = match &clause.demand {
                Demand::Invariant(formula) => (Vec::new(), formula),
                Demand::Post(formula) => (vec![self.finished_before(self.stages.len())], formula),
                _ => continue,
            };
            hypotheses.extend(clause.bounds());
            all.push(follows(Purpose::Clause(index), hypotheses, formula.clone()));
        }
        for (index, edge) in self.edges.iter().enumerate().filter(|_| self.stated.partial_tests) {
            if let Some(test) = edge.test.as_ref().filter(|test| !test.defined.is_true()) {
                let hypotheses = [edge.bounds.clone(), self.is_due(edge)].concat();
                all.push(follows(Purpose::Defined(index), hypotheses, test.defined.clone()));
            }
        }
        for stage in (0..self.stages.len()).filter(|_| never_stuck) {
            let rests = self.of_stage(stage, |f, at| {
                any_of(vec![self.has_finished(f, at), self.is_stuck(f, at)])
            });
            let none_is_stuck = self.of_stage(stage, |f, at| negated(&self.is_stuck(f, at)));
            let hypotheses = [self.earlier(stage), vec![rests]].concat();
            all.push(follows(Purpose::NoDeadlock(stage), hypotheses, none_is_stuck));
        }
        all
    }
}
