//! The configurations of the second program that can go with what the first has shown.

use std::collections::VecDeque;
use std::collections::btree_map::Entry;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::relation::Relation;
use crate::certificate::Setting;
use crate::certificate::solver::GiveUp;
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Value, Var};
use crate::reduction::conformance::follower::Letter;
use crate::reduction::conformance::picks::{MAX_COMBINATIONS, all_picks, combinations, values_of};
use crate::reduction::conformance::subsets::{Explainer, Hop, Hops};
use crate::system::model::{Model, Property};
use crate::system::semantics::{Config, Picks, Position, Redex, RedexKind};

const MAX_CONFIGS: usize = 200_000;

/// A step, and then each `skip;` and each end of a `par` that is due.
#[derive(Clone)]
pub struct Move {
    pub to: usize,
    pub positions: Vec<Position>,
    /// None if the step does not use the stream of choices.
    pub picks: Option<Picks>,
}

pub struct Counterparts<'a> {
    model: &'a Model,
    relation: &'a Relation,
    /// The index of the program, and the cells that it uses.
    program: usize,
    used: Vec<Var>,
    pub configs: IndexSet<Config>,
    moves: FxHashMap<usize, Vec<Move>>,
}

fn unsupported(error: impl ToString) -> GiveUp {
    GiveUp::Unsupported(error.to_string())
}

impl<'a> Counterparts<'a> {
    /// `claim` is about the second program.
    pub fn new(model: &'a Model, claim: &Property, relation: &'a Relation) -> Result<Self, GiveUp> {
        let used = Setting::new(model, claim)?.cells.into_iter().chain(relation.right.clone());
        let (configs, moves) = Default::default();
        Ok(Counterparts {
            model,
            relation,
            program: claim.program,
            used: used.collect(),
            configs,
            moves,
        })
    }

    /// The move between two configurations, of which the second has been found to follow the first.
    pub fn between(&self, from: usize, to: usize) -> &Move {
        self.moves[&from].iter().find(|it| it.to == to).expect("a way consists of moves")
    }

    fn moves(&mut self, from: usize) -> Result<Vec<usize>, GiveUp> {
        if !self.moves.contains_key(&from) {
            let (config, mut moves) = (self.configs[from].clone(), Vec::new());
            for redex in config.redexes() {
                if config.enabled(&redex).map_err(unsupported)? {
                    moves.extend(self.moves_at(&config, &redex)?);
                }
            }
            self.moves.insert(from, moves);
        }
        if self.configs.len() > MAX_CONFIGS {
            let name = &self.model.programs[self.program].name;
            return Err(unsupported(format!(
                "more than {MAX_CONFIGS} states of `{name}` may go with the computations"
            )));
        }
        Ok(self.moves[&from].iter().map(|it| it.to).collect())
    }

    fn moves_at(&mut self, config: &Config, redex: &Redex) -> Result<Vec<Move>, GiveUp> {
        let (model, mut moves) = (self.model, Vec::new());
        let choosing = redex.statement.as_ref().filter(|statement| statement.advances());
        let all = choosing.map(|statement| all_picks(model, statement)).transpose()?;
        for picks in all.unwrap_or_else(|| vec![Picks::new()]) {
            spend(Work::SampledValue, config.state.len());
            let step = config.fire(model, &redex.position, &picks).map_err(unsupported)?;
            if step.faulted {
                continue;
            }
            let (mut next, mut positions) = (step.next, vec![redex.position.clone()]);
            let is_due = |it: &Redex| matches!(it.kind, RedexKind::SeqSkip | RedexKind::Join);
            while let Some(due) = next.redexes().into_iter().find(is_due) {
                next = next.fire(model, &due.position, &Picks::new()).map_err(unsupported)?.next;
                positions.push(due.position);
            }
            let (to, _) = self.configs.insert_full(next);
            moves.push(Move { to, positions, picks: choosing.map(|_| picks) });
        }
        Ok(moves)
    }

    fn fits(&self, letter: &Letter, config: usize) -> Result<bool, GiveUp> {
        self.relation.holds(letter, &self.configs[config].state)
    }

    /// Adds all that the pending configurations lead to while they stay related.
    fn close(
        &mut self,
        letter: &Letter,
        mut hops: Hops<Vec<usize>>,
        mut pending: VecDeque<(usize, Hop<Vec<usize>>)>,
    ) -> Result<Hops<Vec<usize>>, GiveUp> {
        while let Some((config, hop)) = pending.pop_front() {
            for next in self.moves(config)? {
                spend(Work::ExploredStep, 1);
                if let Entry::Vacant(new) = hops.entry(next)
                    && self.fits(letter, next)?
                {
                    let longer = Hop { from: hop.from, way: [&hop.way[..], &[next]].concat() };
                    pending.push_back((next, new.insert(longer).clone()));
                }
            }
        }
        Ok(hops)
    }

    /// The values with which a cell may start, beside a first program that shows the letter.
    fn start_values(&self, cell: Var, letter: &Letter) -> Option<Vec<Value>> {
        let given = self.model.start_value(cell.cell).and_then(|value| value.constant());
        let range = self.model.range(cell.cell);
        let least = || range.map_or(Value::default_of(cell.sort), |it| Value::Int(it.lo));
        let only = given.or_else(|| self.relation.copied(cell, letter));
        let only = only.or_else(|| (!self.used.contains(&cell)).then(least));
        only.map(|value| vec![value]).or_else(|| values_of(cell.sort, range))
    }
}

/// A way is the configurations after the one that it comes from.
impl Explainer for Counterparts<'_> {
    type Way = Vec<usize>;

    fn first(&mut self, outset: &Letter) -> Result<Hops<Vec<usize>>, GiveUp> {
        let each = self.model.cells().map(|cell| self.start_values(cell, outset));
        let Some(states) = each.collect::<Option<Vec<_>>>().and_then(|each| combinations(&each))
        else {
            let name = &self.model.programs[self.program].name;
            return Err(unsupported(format!(
                "`{name}` has more than {MAX_COMBINATIONS} start states"
            )));
        };
        let mut hops = Hops::new();
        for state in states {
            let (from, _) =
                self.configs.insert_full(Config::start(self.model, self.program, state));
            if self.fits(outset, from)? {
                hops.insert(from, Hop { from, way: Vec::new() });
            }
        }
        let pending = hops.clone().into_iter().collect();
        self.close(outset, hops, pending)
    }

    fn next(&mut self, earlier: &[usize], letter: &Letter) -> Result<Hops<Vec<usize>>, GiveUp> {
        let staying = |from: &usize| (*from, Hop { from: *from, way: Vec::new() });
        let mut hops = Hops::new();
        for (config, hop) in earlier.iter().map(staying) {
            hops.extend(self.fits(letter, config)?.then_some((config, hop)));
        }
        self.close(letter, hops, earlier.iter().map(staying).collect())
    }

    fn is_final(&self, config: usize) -> bool {
        self.configs[config].finished()
    }
}
