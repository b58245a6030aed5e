//! Lists the reachable states. Breadth first, it also looks for lassos and ends with a diagram.

use std::collections::BTreeSet;

use tracing::{debug, debug_span};

use crate::certificate::Counterexample;
use crate::certificate::merging::Merging;
use crate::certificate::solver::GiveUp;
use crate::language::logic::Var;
use crate::search::config::exploration::{FIRST_STEPS, GROWING, MAX_START_STEPS};
use crate::search::diagrams;
use crate::search::explicit::{Explorer, Order};
use crate::search::facts::{Extent, Fact};
use crate::search::scheduler::{Board, Ending, Engine};
use crate::search::task::{Finding, Task};
use crate::search::traces::lasso;
use crate::system::model::Fairness;
use crate::system::semantics::graph::Location;

pub struct Exploration(pub Order);

impl Engine<Task<'_>, Finding> for Exploration {
    fn search(&self, task: &Task, board: &Board) -> Result<Ending<Finding>, GiveUp> {
        let (system, order) = (task.system, self.0);
        let start = |work: usize, doubted: &BTreeSet<Location>| {
            let merging = match order {
                Order::BreadthFirst => Merging::default(),
                Order::Merged | Order::DepthFirst => {
                    Merging::of(system.setting, Fairness::Minimal, doubted)
                }
            };
            let is_needless = order == Order::Merged && merging.parts.is_empty();
            Explorer::new(system, order, &merging, &task.starts, work).filter(|_| !is_needless)
        };
        let mut doubted = BTreeSet::new();
        let Some(mut explorer) = start(FIRST_STEPS, &doubted) else {
            board.share(Fact::Explored(order, Extent::default(), Default::default()));
            return Ok(Ending::Retired);
        };
        // Each search for lassos starts anew, so the stretches between them grow.
        let (mut steps, mut searched) = (FIRST_STEPS, 0);
        loop {
            if let Some(violation) = explorer.advance(steps, task.budget)? {
                return Ok(Ending::Found(Finding::Violated(violation)));
            }
            if std::mem::replace(&mut searched, explorer.recorded()) < explorer.recorded()
                && let Some(lasso) = any_lasso(task, &mut explorer)?
            {
                return Ok(Ending::Found(Finding::Lasso(lasso)));
            }
            let has_missed = !explorer.doubted().is_empty();
            match has_missed {
                true => doubted.extend(explorer.doubted()),
                false => board.share(explored(task, &explorer, order)),
            }
            steps = steps.saturating_mul(if has_missed { 2 } else { 4 });
            if has_missed || explorer.lacks_starts() && steps / 4 <= MAX_START_STEPS {
                let work = MAX_START_STEPS.min(steps / 4) + FIRST_STEPS;
                let Some(wider) = start(work, &doubted) else { break };
                (explorer, searched) = (wider, 0);
            } else if explorer.is_spent() {
                break;
            }
        }
        if order == Order::BreadthFirst && explorer.is_complete() && diagrams::applies(system) {
            let _span = debug_span!("diagram").entered();
            if let Some(diagram) = diagrams::of_explored(system, &explorer, task.budget) {
                board.share(Fact::Diagram(diagram));
            }
        }
        Ok(Ending::Retired)
    }
}

fn explored(task: &Task, explorer: &Explorer, order: Order) -> Fact {
    let (system, states, complete) = (task.system, explorer.states(), explorer.is_complete());
    debug!(states, bytes = explorer.bytes(), complete, "explored");
    let grows =
        |var: &Var| system.domain.range(*var).is_none() && explorer.count_values(*var) > GROWING;
    let extent = Extent {
        states,
        is_exact: explorer.is_exact(),
        is_complete: complete,
        grows: system.vars.iter().any(grows),
        finishes: explorer.finishes(),
        has_no_lasso: !task.has_liveness() || explorer.recorded() == states,
    };
    let ranges = system.vars.iter().filter_map(|var| Some((*var, explorer.values_in_use(*var)?)));
    Fact::Explored(order, extent, ranges.collect())
}

fn any_lasso(task: &Task, explorer: &mut Explorer) -> Result<Option<Counterexample>, GiveUp> {
    let _span = debug_span!("lassos", states = explorer.recorded()).entered();
    for (index, clause) in task.system.setting.property.clauses.iter().enumerate() {
        if let Some(found) = explorer.lasso(&clause.goal)? {
            return lasso(task.system, &found.stem, &found.cycle, index).map(Some);
        }
    }
    Ok(None)
}
