//! Plans a refutation that is right about every sampled state and step.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::laps::{self, Locals};
use super::{facts, ranks};
use crate::certificate::{Step, Tail};
use crate::language::logic::components;
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Linear, Op, Var};
use crate::search::config::liveness::MAX_REMEMBERED;
use crate::search::space::{Link, Space};
use crate::search::system::{Point, System};
use crate::system::model::Fairness;
use crate::system::semantics::Graph;
use crate::system::semantics::graph::Location;

/// The sampled points and steps that lie in a tail.
#[derive(Clone)]
pub struct View {
    pub points: Vec<usize>,
    pub links: Vec<Link>,
}

impl View {
    pub fn keeping(&self, inside: impl Fn(usize) -> bool) -> View {
        spend(Work::Link, self.points.len() + self.links.len());
        let links = self.links.iter().copied().filter(|link| inside(link.from) && inside(link.to));
        View {
            points: self.points.iter().copied().filter(|point| inside(*point)).collect(),
            links: links.collect(),
        }
    }

    pub fn within(&self, planner: &Planner, fact: &Expr) -> View {
        let truths = planner.truths(fact);
        self.keeping(|point| truths[point])
    }
}

/// Steps, and what they leave open.
type Progress = (Vec<Step>, Option<(Tail, View)>);

/// What a case split leaves to do. The least is best, with the fields compared in order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Remainder {
    /// The edges that either side keeps.
    edges: usize,
    points: usize,
    /// Where both sides must be closed apart, each such split doubles the proof. So it should take
    /// edges from one side, and as many points as it can from the other.
    edges_of_each: usize,
    points_of_larger: usize,
}

impl Remainder {
    fn of(sides: &[Progress; 2]) -> Remainder {
        let open = || sides.iter().filter_map(|(_, open)| open.as_ref());
        let edges = || open().flat_map(|(tail, _)| &tail.edges);
        let points = || open().map(|(_, view)| view.points.len());
        Remainder {
            edges: BTreeSet::from_iter(edges()).len(),
            points: points().sum(),
            edges_of_each: edges().count(),
            points_of_larger: points().max().unwrap_or(0),
        }
    }
}

pub struct Planner<'a> {
    pub system: &'a System<'a>,
    pub space: &'a Space<'a>,
    pub graph: &'a Graph,
    /// Whether a fact may list states, which is of use only if they are finitely many.
    pub tabulates: bool,
    /// The candidates for rankings over these cells, once they are worked out.
    pub combinations: RefCell<FxHashMap<Vec<Var>, Vec<Linear>>>,
    /// By thread. It is empty unless rankings may count laps, which read less well than others.
    pub locals: &'a [Locals],
    /// Steps whose obligations could be neither proved nor refuted.
    banned: &'a [Step],
    truths: RefCell<FxHashMap<Expr, Rc<FixedBitSet>>>,
    values: RefCell<FxHashMap<Expr, Option<Rc<[i128]>>>>,
}

impl<'a> Planner<'a> {
    pub fn new(
        system: &'a System<'a>,
        space: &'a Space<'a>,
        locals: &'a [Locals],
        banned: &'a [Step],
    ) -> Planner<'a> {
        let (graph, tabulates) = (&system.setting.graph, system.domain.is_finite());
        Planner {
            system,
            space,
            graph,
            tabulates,
            locals,
            banned,
            truths: RefCell::default(),
            values: RefCell::default(),
            combinations: RefCell::default(),
        }
    }

    pub fn whole(&self) -> View {
        View { points: (0..self.space.points.len()).collect(), links: self.space.links.clone() }
    }

    /// Whether the formula holds, by point.
    pub fn truths(&self, formula: &Expr) -> Rc<FixedBitSet> {
        if let Some(known) = self.truths.borrow().get(formula) {
            return known.clone();
        }
        // Most formulas are made of the same few atoms, so each part is evaluated by itself.
        let (points, parts) = (&self.space.points, formula.args().iter());
        spend(Work::SampledWord, parts.len() * points.len().div_ceil(64));
        let mut truths = FixedBitSet::with_capacity(points.len());
        match formula.op() {
            Some(Op::Or) => parts.for_each(|part| truths.union_with(&self.truths(part))),
            Some(Op::And | Op::Not) => {
                truths.insert_range(..);
                match formula.op() {
                    Some(Op::Not) => truths.difference_with(&self.truths(&formula.args()[0])),
                    _ => parts.for_each(|part| truths.intersect_with(&self.truths(part))),
                }
            }
            _ => {
                let plain = self.system.plain(formula);
                truths
                    .extend((0..points.len()).filter(|at| self.system.holds(&plain, &points[*at])));
            }
        }
        self.truths.borrow_mut().entry(formula.clone()).or_insert(Rc::new(truths)).clone()
    }

    /// The value of a term, by point. None if one overflows.
    pub fn values(&self, term: &Expr) -> Option<Rc<[i128]>> {
        let value = |point: &Arc<Point>| Some(self.system.value(term, point).ok()?.number());
        let mut known = self.values.borrow_mut();
        if known.len() * self.space.points.len() > MAX_REMEMBERED {
            known.clear();
        }
        known
            .entry(term.clone())
            .or_insert_with(|| self.space.points.iter().map(value).collect())
            .clone()
    }

    pub fn fairness(&self) -> Fairness {
        self.system.setting.property.fairness
    }

    /// By point: whether a lasso for the clause with this index may not start its cycle there.
    pub fn settled(&self, clause: usize) -> Rc<FixedBitSet> {
        self.truths(&self.system.setting.property.clauses[clause].goal.settled())
    }

    /// Steps that close the tail, if any are found.
    pub fn close(&self, tail: Tail, view: View) -> Option<Vec<Step>> {
        let (mut steps, mut open) = self.narrow(tail, view);
        while let Some((tail, view)) = open {
            let mut best: Option<(Remainder, Expr, [Progress; 2])> = None;
            for fact in facts::stable(self, &tail, &view) {
                let sides = [fact.clone(), fact.not()]
                    .map(|side| self.narrow(tail.with(side.clone()), view.within(self, &side)));
                let cost = Remainder::of(&sides);
                let split =
                    Step::Split { fact: fact.clone(), holds: Vec::new(), fails: Vec::new() };
                if best.as_ref().is_none_or(|(known, ..)| cost < *known) && !self.is_banned(&split)
                {
                    best = Some((cost, fact, sides));
                }
                if cost == Remainder::default() {
                    break;
                }
            }
            let (left, fact, [(mut holds, mut yes), (mut fails, mut no)]) = best?;
            // Where neither side closes and together they lose no edge, each is closed by itself.
            if yes.is_some() && no.is_some() && left.edges == tail.edges.len() {
                for (steps, (tail, view)) in [(&mut holds, yes.take()), (&mut fails, no.take())]
                    .into_iter()
                    .filter_map(|(s, o)| Some((s, o?)))
                {
                    steps.extend(self.close(tail, view)?);
                }
            }
            let step = Step::Split { fact, holds, fails };
            let joined = if yes.is_some() && no.is_some() {
                self.apply(&tail, &view, &step)
            } else {
                yes.or(no)
            };
            steps.push(step);
            let Some((tail, view)) = joined else { break };
            let (more, rest) = self.narrow(tail, view);
            steps.extend(more);
            open = rest;
        }
        Some(steps)
    }

    pub fn is_banned(&self, step: &Step) -> bool {
        self.banned.iter().any(|banned| match (banned, step) {
            (Step::Split { fact: a, .. }, Step::Split { fact: b, .. })
            | (Step::Rank { rank: a, .. }, Step::Rank { rank: b, .. }) => a == b,
            _ => banned == step,
        })
    }

    fn apply(&self, tail: &Tail, view: &View, step: &Step) -> Option<(Tail, View)> {
        let next = tail.after(self.system.setting, step)?;
        let mut view = view.within(self, &Expr::and(next.region[tail.region.len()..].to_vec()));
        let kept = FixedBitSet::from_iter(next.edges.iter().copied());
        view.links
            .retain(|it| it.transition >= self.graph.edges.len() || kept.contains(it.transition));
        Some((next, view))
    }

    /// Takes every step that needs no case split, the cheapest for the kernel first.
    fn narrow(&self, mut tail: Tail, mut view: View) -> Progress {
        let mut steps = Vec::new();
        loop {
            spend(Work::PlannedStep, self.graph.edges.len());
            let allowed = |step: Option<Step>| step.filter(|step| !self.is_banned(step));
            let step = allowed(self.holds_in(&view, &tail.settled).then_some(Step::Empty))
                .or_else(|| self.control(&tail))
                .or_else(|| self.fair(&tail))
                .or_else(|| allowed(self.helpful(&tail, &view)))
                .or_else(|| allowed(self.untaken(&tail, &view)))
                .or_else(|| ranks::step(self, &tail, &view))
                .or_else(|| laps::step(self, &tail, &view));
            let Some(step) = step else { return (steps, Some((tail, view))) };
            let next = self.apply(&tail, &view, &step);
            steps.push(step);
            let Some(next) = next else { return (steps, None) };
            (tail, view) = next;
        }
    }

    /// The components of a thread's locations under the tail's edges.
    pub fn residences(&self, tail: &Tail, thread: usize) -> Vec<usize> {
        let own = tail
            .edges
            .iter()
            .map(|edge| &self.graph.edges[*edge])
            .filter(|edge| edge.from.thread == thread);
        components(self.graph.exit(thread) + 1, own.map(|edge| (edge.from.at, edge.to)))
    }

    fn control(&self, tail: &Tail) -> Option<Step> {
        let moving: BTreeSet<usize> =
            tail.edges.iter().map(|edge| self.graph.edges[*edge].from.thread).collect();
        let restarted: BTreeSet<usize> =
            moving.iter().flat_map(|thread| self.graph.descendants(*thread)).collect();
        moving.difference(&restarted).find_map(|thread| {
            let rank = self.residences(tail, *thread);
            let cyclic = |index: &usize| {
                let edge = &self.graph.edges[*index];
                edge.from.thread != *thread || rank[edge.from.at] == rank[edge.to]
            };
            let kept: Vec<usize> = tail.edges.iter().copied().filter(cyclic).collect();
            (kept.len() < tail.edges.len()).then_some(Step::Control { thread: *thread, rank, kept })
        })
    }

    /// The locations that no edge of the tail leaves.
    pub fn unserved(&self, tail: &Tail) -> Vec<Location> {
        let served: BTreeSet<Location> =
            tail.edges.iter().map(|edge| self.graph.edges[*edge].from).collect();
        self.graph.locations().filter(|location| !served.contains(location)).collect()
    }

    fn fair(&self, tail: &Tail) -> Option<Step> {
        let known = tail.formula().conjuncts();
        let new = |l: &Location| {
            !self.graph.movable(*l).not().conjuncts().iter().all(|part| known.contains(part))
        };
        let mut locations = self.unserved(tail);
        locations.retain(|location| {
            self.fairness().rules_out(self.graph.unguarded(*location)) && new(location)
        });
        (!locations.is_empty()).then_some(Step::Fair { locations })
    }

    fn holds_in(&self, view: &View, formula: &Expr) -> bool {
        let truths = self.truths(formula);
        view.points.iter().all(|point| truths[*point])
    }

    fn helpful(&self, tail: &Tail, view: &View) -> Option<Step> {
        let always = |location: &Location| self.holds_in(view, &self.graph.movable(*location));
        let some = || Expr::or(self.graph.edges.iter().map(|edge| edge.guard.clone()));
        match self.fairness() {
            Fairness::Strong => None,
            Fairness::Weak => self.unserved(tail).into_iter().find(always).map(Step::Helpful),
            Fairness::Minimal => {
                (tail.edges.is_empty() && self.holds_in(view, &some())).then_some(Step::Stalled)
            }
        }
    }

    fn untaken(&self, tail: &Tail, view: &View) -> Option<Step> {
        let taken = FixedBitSet::from_iter(view.links.iter().map(|link| link.transition));
        let kept = Vec::from_iter(tail.edges.iter().copied().filter(|edge| taken.contains(*edge)));
        (kept.len() < tail.edges.len()).then_some(Step::Drop { kept })
    }
}
