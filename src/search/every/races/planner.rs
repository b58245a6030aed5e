//! Reads the measure of a race off the samples.
//!
//! | Part | Is |
//! |---|---|
//! | phase | how far the *target*, the thread that the goal names, is from it |
//! | distance | how far a counter is from the target's turn, as for a ticket or a token |
//! | way | how far each other thread is from its end, or from shortening the distance |
//! | spins | in a loop that changes none of these: the rounds until the thread would leave it |

use std::collections::BTreeSet;

use tracing::debug;

use super::spins::{self, Chart};
use super::{IDLE, Race, distances};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Op};
use crate::language::typed::Fairness;
use crate::search::every::samples::{Detail, Frame, Instance, Link, Samples, View, Views};
use crate::search::every::symbols::{Symbol, falls, plus};
use crate::search::every::system::{Demand, System, unsupported};
use crate::search::every::{outline, ranks};

/// A thread, by its family and its index.
#[derive(Clone)]
struct Target {
    family: usize,
    index: Expr,
}

/// The sampled states in which the goal is owed, in one instance and for one value of the clause's
/// variable.
struct Wait<'a> {
    instance: &'a Instance,
    binding: Option<(&'a Expr, i128)>,
    owed: Vec<bool>,
}

struct Planner<'a> {
    system: &'a System<'a>,
    samples: &'a Samples,
    clause: usize,
    views: Vec<Views<'a>>,
    arrived: Expr,
    waits: Vec<Wait<'a>>,
}

/// A race for the clause with this index that the samples bear out.
pub fn plan(system: &System, samples: &Samples, clause: usize) -> Result<Race, GiveUp> {
    if system.property.fairness == Fairness::Minimal {
        return unsupported("liveness under minimal fairness, unless each `while` counts");
    }
    if system.stages.len() > 1 || !system.stages[0].is_parallel {
        return unsupported(
            "liveness of a program that is not one `par`, unless each `while` counts",
        );
    }
    let finer = Views::differ(system, Detail::Tests, Detail::Flags).then_some(Detail::Tests);
    let mut details = std::iter::once(Detail::Flags).chain(finer);
    let race =
        details.find_map(|detail| Planner::new(system, samples, clause, detail).first_race());
    let reason = "no measure of progress for all values was found";
    race.ok_or_else(|| GiveUp::Unsupported(reason.into()))
}

impl<'a> Wait<'a> {
    fn bound(&self, frame: Frame<'a>) -> Frame<'a> {
        self.binding.iter().for_each(|(variable, value)| frame.bind(variable, *value));
        frame
    }

    fn states(&self) -> impl Iterator<Item = usize> {
        self.instance.faultless().filter(|at| self.owed[*at])
    }

    /// The steps after which the goal is still owed.
    fn links(&self) -> impl Iterator<Item = &'a Link> {
        self.instance.links.iter().filter(|link| self.owed[link.from] && self.owed[link.to])
    }
}

impl<'a> Planner<'a> {
    fn new(
        system: &'a System<'a>,
        samples: &'a Samples,
        clause: usize,
        detail: Detail,
    ) -> Planner<'a> {
        let goal = system.clauses[clause].demand.formulas().first().copied().cloned();
        let (views, arrived) =
            (Views::of_each_family(system, samples, detail), goal.unwrap_or(Expr::bool(false)));
        let mut planner = Planner { system, samples, clause, views, arrived, waits: Vec::new() };
        for instance in &samples.instances {
            let bindings = match system.clauses[clause].binders.first() {
                None => vec![None],
                Some((variable, range)) => {
                    let (lo, hi) = Frame::new(system, &instance.layout, &[]).ends(range);
                    (lo..=hi).map(|value| Some((variable, value))).collect()
                }
            };
            let waits = Vec::from_iter(bindings.into_iter().map(|it| planner.wait(instance, it)));
            planner.waits.extend(waits);
        }
        planner
    }

    fn first_race(&self) -> Option<Race> {
        let with_target = self.target().into_iter().flat_map(|target| {
            let distances = distances::of_thread(self.system, target.family, &target.index);
            distances.into_iter().map(move |distance| (Some(target.clone()), distance))
        });
        let without =
            distances::to_bounds(self.system).into_iter().map(|distance| (None, distance));
        let mut races =
            with_target.chain(without).map(|(target, it)| self.race(target.as_ref(), it));
        races.find(|race| self.bears_out(race))
    }

    fn wait(&self, instance: &'a Instance, binding: Option<(&'a Expr, i128)>) -> Wait<'a> {
        let wait = Wait { instance, binding, owed: Vec::new() };
        let holds = |formula: &Expr, at: usize| self.frame(&wait, at).holds(formula);
        let is_open = |at: usize| instance.state(at)[0] == 0 && !holds(&self.arrived, at);
        let open = Vec::from_iter((0..instance.states.len()).map(is_open));
        let is_first = |at: &usize| match &self.system.clauses[self.clause].demand {
            Demand::LeadsTo(trigger, _) => holds(trigger, *at),
            _ => *at < instance.starts,
        };
        let first = (0..open.len()).filter(|at| open[*at] && is_first(at)).collect();
        Wait { owed: instance.reached(first, |link| open[link.to]), ..wait }
    }

    fn frame(&self, wait: &Wait<'a>, at: usize) -> Frame<'a> {
        wait.bound(wait.instance.frame(self.system, at))
    }

    /// The thread at whose index the clause first reads an array.
    fn target(&self) -> Option<Target> {
        let (system, mut found) = (self.system, None);
        let reads_state = |_: &Expr, symbol: &Symbol| matches!(symbol, Symbol::Cell { .. });
        for formula in system.clauses[self.clause].demand.formulas() {
            system.symbols.visit(formula, false, &mut |_, symbol| {
                let Symbol::Cell { array, offset, .. } = symbol else { return };
                let index = offset.as_ref().map_or(Expr::int(0), |it| system.index_at(*array, it));
                let families = || 0..system.families.len();
                let indices = system.array(*array).indices.as_ref();
                let family = (families().find(|family| system.locals(*family).contains(array)))
                    .or(families()
                        .find(|family| Some(&system.families[*family].indices) == indices));
                if found.is_none() && !system.symbols.mentions(&index, &reads_state) {
                    found = family.map(|family| Target { family, index });
                }
            });
        }
        found
    }

    /// The thread that takes a step, if it is no step of the environment.
    fn mover(&self, link: &Link) -> Option<(usize, i128)> {
        link.mover.map(|(edge, index)| (self.system.edges[edge].family, index))
    }

    fn index_of(&self, target: &Target, wait: &Wait<'a>) -> i128 {
        self.frame(wait, 0).value(&target.index)
    }

    /// The target's views while the goal is owed, and its steps between them.
    fn chart_of_target(&self, target: &Target) -> (Chart, BTreeSet<View>) {
        let (views, mut steps) = (&self.views[target.family], BTreeSet::new());
        let (mut seen, mut blocked) = (BTreeSet::new(), BTreeSet::new());
        let is_stuck = self.system.is_stuck(target.family, &target.index);
        for wait in self.waits.iter().filter(|wait| wait.states().next().is_some()) {
            let index = self.index_of(target, wait);
            let view = |at: usize| views.of(wait.instance, at, index);
            seen.extend(wait.states().map(view));
            blocked.extend(
                wait.states().filter(|at| self.frame(wait, *at).holds(&is_stuck)).map(view),
            );
            let own = wait.links().filter(|link| self.mover(link) == Some((target.family, index)));
            steps.extend(own.map(|link| (view(link.from), view(link.to))));
        }
        let chart = Chart::new(seen, &steps);
        let waiting = blocked.union(&chart.spinning).cloned().collect();
        (chart, waiting)
    }

    /// The views of a family's threads where `counts` holds, and their steps but those that make
    /// `progress`.
    fn chart_of_family(&self, family: usize, counts: &Expr, progress: &Expr) -> Chart {
        let (system, views, mut steps) = (self.system, &self.views[family], BTreeSet::new());
        for wait in &self.waits {
            for link in wait.links() {
                let Some((_, index)) = self.mover(link).filter(|it| it.0 == family) else {
                    continue;
                };
                let step = [link.from, link.to].map(|at| views.of(wait.instance, at, index)).into();
                let frame = wait.bound(wait.instance.across(system, link));
                frame.bind(&system.symbols.hole(), index);
                if !steps.contains(&step) && frame.holds(counts) && !frame.holds(progress) {
                    steps.insert(step);
                }
            }
        }
        Chart::new(views.all.clone(), &steps)
    }

    fn race(&self, target: Option<&Target>, distance: Expr) -> Race {
        let (system, hole, zero) = (self.system, self.system.symbols.hole(), Expr::int(0));
        let (clause, arrived) = (self.clause, self.arrived.clone());
        let (awaiting, phase) = (Expr::and([arrived.not(), self.lasting_trigger()]), zero.clone());
        let (ways, spins) = (Vec::new(), Vec::new());
        let mut race = Race { clause, awaiting, arrived, phase, distance, ways, spins };

        // 1. The target's own way. The other threads matter only where it may have to wait.
        let (mut waits, mut own_spins) = (Expr::bool(true), Expr::int(IDLE));
        if let Some(target) = target {
            let (views, (chart, waiting)) =
                (&self.views[target.family], self.chart_of_target(target));
            let is_seen = views.among(&target.index, &|view| chart.heights.contains_key(view));
            race.awaiting = Expr::and([race.awaiting, is_seen]);
            race.phase = views.table(&target.index, &chart.heights);
            waits = views.among(&target.index, &|view| waiting.contains(view));
            let at_hole = views.table(&hole, &chart.heights);
            own_spins = spins::left(system, views, &chart, &[at_hole], &race.arrived);
        }

        // 2. The ways of the others, which start afresh whenever a count or the distance falls.
        for views in &self.views {
            let is_target = match target.filter(|target| target.family == views.family) {
                Some(target) => hole.equals(&target.index),
                None => Expr::bool(false),
            };
            let counts = Expr::and([waits.clone(), is_target.not()]);
            let rounds = ranks::of_counting_loops(system, self.samples, views.family);
            let mut above =
                Vec::from_iter(rounds.clone().into_iter().chain([race.distance.clone()]));
            let progress = Expr::or(above.iter().map(|term| falls(term, &system.next(term))));
            let chart = self.chart_of_family(views.family, &counts, &progress);
            let mut way = views.table(&hole, &chart.heights);
            above.push(way.clone());
            if let Some(rounds) = rounds {
                let longest = Expr::int(1 + chart.heights.values().max().unwrap_or(&0));
                way = plus(&Expr::binary(Op::Mul, &longest, &rounds), &way);
            }
            let spins = spins::left(system, views, &chart, &above, &race.arrived);
            race.ways.push(Expr::ite(&counts, &way, &zero));
            race.spins.push(Expr::ite(
                &is_target,
                &own_spins,
                &Expr::ite(&waits, &spins, &Expr::int(IDLE)),
            ));
        }
        race.distance = Expr::ite(&waits, &race.distance, &zero);
        race
    }

    /// The trigger, if it holds for as long as the goal is owed.
    fn lasting_trigger(&self) -> Expr {
        let Demand::LeadsTo(trigger, _) = &self.system.clauses[self.clause].demand else {
            return Expr::bool(true);
        };
        let lasts = |wait: &Wait<'a>| wait.states().all(|at| self.frame(wait, at).holds(trigger));
        if self.waits.iter().all(lasts) { trigger.clone() } else { Expr::bool(true) }
    }

    fn bears_out(&self, race: &Race) -> bool {
        let system = self.system;
        debug!(measure = outline::measure(system, race), "trying");
        let [stalls, then] = race.stall(system);
        let never_stalls = Expr::and([race.awaiting.clone(), stalls]).implies(&then);
        let strides = Vec::from_iter(system.edges.iter().map(|edge| race.strides(system, edge)));
        let bears = race.bears(system);
        let allows = |wait: &Wait<'a>, link: &Link| {
            let frame = wait.bound(wait.instance.across(system, link));
            let demand = link.mover.map_or(&bears, |(edge, index)| {
                frame.bind(&system.edges[edge].mover, index);
                &strides[edge]
            });
            let (is_live, gains) = (frame.holds(&never_stalls), frame.holds(demand));
            if !is_live || !gains {
                let edge = link.mover.map(|(edge, _)| system.edges[edge].points());
                debug!(is_live, gains, ?edge, "a sample speaks against this measure");
            }
            is_live && gains
        };
        self.waits.iter().all(|wait| wait.instance.some_links().all(|link| allows(wait, link)))
    }
}
