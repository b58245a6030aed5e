//! Guesses invariants from the sample, and repairs the guesses until they are inductive.
//!
//! A state that breaks induction is ruled out by the broadest small cube that holds no sampled
//! state. A wrong guess shows when a sampled state leads into it, and the sample then grows.

use std::collections::{BTreeMap, BTreeSet};

use super::cubes::Assignment;
use super::queries::Cube;
use super::{FOREVER, Prover, cubes};
use crate::certificate::solver::{GiveUp, Lit};
use crate::language::logic::meter::{Work, spend};
use crate::language::logic::{Expr, Sort, Time, Var};
use crate::search::config::guessing::{MAX_LOCALS, MAX_PARTS, MAX_RIVALS, MAX_VISITED};

/// Literals that are kept or given up together, and the sampled points that satisfy them.
struct Part {
    literals: Vec<usize>,
    points: Vec<u64>,
}

pub enum Guessed {
    Proved,
    /// This sampled point satisfies the bad formula with this index, for some inputs.
    Reached {
        bad: usize,
        point: usize,
    },
}

impl Prover<'_> {
    pub(super) fn guess(&mut self, bad: &[Expr]) -> Result<Guessed, GiveUp> {
        self.complete = self.space.is_closed() && self.knows_all_starts()?;
        loop {
            let switch = self.queries.solver.fresh();
            for cube in std::mem::take(&mut self.guesses) {
                if !self.is_refuted(&cube) {
                    self.suppose(switch, cube);
                }
            }
            let frame = [switch, self.forever];
            for (index, formula) in bad.iter().enumerate() {
                let lit = self.queries.solver.lit(formula);
                while self.queries.solve(&[switch, self.forever, lit])? {
                    if let Some(point) = self.rule_out(switch, formula)? {
                        return Ok(Guessed::Reached { bad: index, point });
                    }
                }
            }
            let (mut next, mut all_stand) = (0, true);
            while let Some(cube) = self.guesses.get(next).cloned() {
                next += 1;
                all_stand &= !self.is_refuted(&cube) && self.defend(&frame, &cube)?;
                if !all_stand && self.atoms.is_some() {
                    self.retract_from_first_wrong_guess();
                    break;
                }
            }
            if all_stand {
                std::mem::take(&mut self.guesses)
                    .into_iter()
                    .for_each(|cube| self.learn(cube, FOREVER));
                return Ok(Guessed::Proved);
            }
        }
    }

    fn is_refuted(&mut self, guess: &[usize]) -> bool {
        self.pairs.as_ref().is_some_and(|pairs| pairs.refutes(guess)) || self.is_sampled(guess)
    }

    /// The later guesses may only have served to defend it, and each would need more of them.
    fn retract_from_first_wrong_guess(&mut self) {
        let guesses = std::mem::take(&mut self.guesses);
        self.guesses = guesses.into_iter().take_while(|guess| !self.is_refuted(guess)).collect();
    }

    fn suppose(&mut self, switch: Lit, cube: Cube) {
        self.queries.exclude(switch, &cube);
        self.guesses.push(cube);
    }

    /// Makes guesses until no step enters the cube. False if a sampled state turns out to lead into
    /// it.
    fn defend(&mut self, frame: &[Lit], cube: &[usize]) -> Result<bool, GiveUp> {
        for transition in self.queries.touching(cube) {
            while self.queries.entered_by(frame, cube, transition)?.is_none() {
                let preimage = self.queries.preimage(cube, transition);
                if let Some(point) = self.rule_out(frame[0], &preimage)? {
                    let (firing, next) =
                        self.successor(transition, &self.space.points[point].clone(), &preimage)?;
                    let reached = self.space.link(point, firing, next);
                    self.space.explore(vec![reached], 30);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Rules out the solver's model of `formula` by a new guess, or finds a sampled point like it.
    fn rule_out(&mut self, switch: Lit, formula: &Expr) -> Result<Option<usize>, GiveUp> {
        if !self.queries.system.apart.is_empty() {
            return self.rule_out_view(switch, formula);
        }
        if self.pairs.is_some() {
            return self.rule_out_pair(switch);
        }
        if self.atoms.is_some() {
            return self.rule_out_abstractly(switch, formula);
        }
        let nearby = self.nearby(&formula.vars());
        let model = self.queries.model(nearby)?;
        let cube = self.cube_of(formula)?;
        let mut parts = self.groups(&cube);
        parts.reverse();
        let known = self.queries.vars(&cube);
        for var in model.keys().filter(|var| !known.contains(var)) {
            let exact = cubes::cube(self.queries.system, &Expr::var(*var).is(&model[var]), &model)?;
            parts.push(self.queries.cube(&exact));
        }
        loop {
            if let Some(point) = self.queries.samples(&self.space, &cube).next() {
                return Ok(Some(point));
            }
            let guess = self.broadest(&parts).1;
            if self.try_guess(switch, guess)? {
                return Ok(None);
            }
        }
    }

    /// Supposes the cube unreachable, unless it holds a start state, which then joins the sample.
    pub(super) fn try_guess(&mut self, switch: Lit, guess: Cube) -> Result<bool, GiveUp> {
        self.queries.spend(4)?;
        let Some(start) = self.start_in(&self.queries.formula(&guess))? else {
            self.suppose(switch, guess);
            return Ok(true);
        };
        let start = self.space.start(start);
        self.space.explore(vec![start], 30);
        Ok(false)
    }

    /// As `rule_out`, by a guess that names one thread's location at most. If each thread has been
    /// seen with these values, no such guess can rule the state out, and it joins the sample.
    fn rule_out_view(&mut self, switch: Lit, formula: &Expr) -> Result<Option<usize>, GiveUp> {
        let (system, graph) = (self.queries.system, &self.queries.system.setting.graph);
        let model = self.queries.model(system.vars.iter().copied().collect())?;
        let cube = self.cube_of(formula)?;
        let mut exact = |var: &Var| -> Result<Vec<Vec<usize>>, GiveUp> {
            let literals =
                cubes::cube(system, &system.plain(&Expr::var(*var).is(&model[var])), &model)?;
            let cube = self.queries.cube(&literals);
            Ok(if var.sort == Sort::Int {
                vec![cube]
            } else {
                cube.into_iter().map(|number| vec![number]).collect()
            })
        };
        let cells = system
            .vars
            .iter()
            .filter(|var| !system.is_symbolic(**var) && graph.counted(var.cell).is_none());
        let mut data = cells.map(&mut exact).collect::<Result<Vec<_>, _>>()?.concat();
        let known = system
            .apart
            .iter()
            .map(|thread| graph.counter(*thread))
            .filter(|var| !system.is_unknown(*var, model[var].number()));
        let views =
            known.map(|var| exact(&var)).chain([Ok(Vec::new())]).collect::<Result<Vec<_>, _>>()?;
        let is_wide = |group: &Vec<usize>| {
            self.queries.vars(group).iter().any(|var| system.is_symbolic(*var))
        };
        data.extend(self.groups(&cube).into_iter().rev().filter(is_wide));
        loop {
            let mut best: Option<(f64, Cube)> = None;
            for parts in views.iter().rev().map(|view| [&view[..], &data[..]].concat()) {
                let guess = (!self.is_sampled(&parts.concat())).then(|| self.broadest(&parts));
                best = [best, guess]
                    .into_iter()
                    .flatten()
                    .reduce(|best, other| if other.0 > best.0 { other } else { best });
            }
            let Some((_, guess)) = best else { return Ok(Some(self.pretend_reached(&model))) };
            if self.try_guess(switch, guess)? {
                return Ok(None);
            }
        }
    }

    /// Adds a state to the sample as if it were a start state, with some that follow it.
    pub(super) fn pretend_reached(&mut self, model: &Assignment) -> usize {
        let vars = &self.queries.system.vars;
        let point = self.space.start(vars.iter().map(|var| model[var].clone()).collect());
        self.space.explore(vec![point], 30);
        point
    }

    /// The counters of the threads that these cells belong to, and those threads' small cells.
    fn nearby(&self, vars: &BTreeSet<Var>) -> BTreeSet<Var> {
        let (system, graph) = (self.queries.system, &self.queries.system.setting.graph);
        let owners = |var: &Var| -> BTreeSet<usize> {
            self.queries
                .writers(*var)
                .iter()
                .filter_map(|edge| Some(graph.edges.get(*edge)?.from.thread))
                .collect()
        };
        let owned = vars.iter().filter(|var| !var.is_choice()).map(|var| {
            graph.counted(var.cell).map_or_else(|| owners(var), |thread| [thread].into())
        });
        let threads: BTreeSet<usize> = owned
            .filter(|threads| threads.len() == 1)
            .flatten()
            .filter(|thread| *thread != 0)
            .collect();
        let mut locals: BTreeMap<usize, BTreeSet<Var>> = BTreeMap::new();
        let steps = graph.edges.iter().zip(&system.transitions);
        for (edge, step) in steps.filter(|(edge, _)| threads.contains(&edge.from.thread)) {
            let small = |var: &&Var| {
                var.time == Time::Now
                    && var.cell != 0
                    && var.sort != Sort::Set
                    && !system.is_wide(**var)
            };
            locals.entry(edge.from.thread).or_default().extend(step.updates.keys().filter(small));
        }
        locals
            .into_values()
            .filter(|cells| cells.len() <= MAX_LOCALS && threads.len() <= 4)
            .flatten()
            .collect()
    }

    /// Of the cubes with the fewest parts that hold no sampled point, the one whose parts are
    /// commonest.
    pub(super) fn broadest(&mut self, groups: &[Vec<usize>]) -> (f64, Cube) {
        let mut part = |literals: &Vec<usize>| Part {
            points: self.queries.points(&self.space, literals),
            literals: literals.clone(),
        };
        let (parts, everything): (Vec<Part>, Part) =
            (groups.iter().map(&mut part).collect(), part(&Vec::new()));
        let (mut found, mut nodes) = (Vec::new(), 0);
        for size in 1..=MAX_PARTS {
            if found.is_empty() {
                cover(&parts, &everything.points, size, &mut Vec::new(), &mut found, &mut nodes);
            }
        }
        if found.is_empty() {
            let mut kept: Vec<usize> = (0..parts.len()).collect();
            for index in (0..parts.len()).rev() {
                let rest: Vec<usize> =
                    kept.iter().copied().filter(|other| *other != index).collect();
                if (0..everything.points.len()).all(|word| {
                    rest.iter().fold(everything.points[word], |w, p| w & parts[*p].points[word])
                        == 0
                }) {
                    kept = rest;
                }
            }
            found.push(kept);
        }
        let widened = found.iter().map(|chosen| {
            self.widened(chosen.iter().map(|index| parts[*index].literals.clone()).collect())
        });
        widened
            .reduce(|best, other| if other.0 > best.0 { other } else { best })
            .unwrap_or_default()
    }

    /// Lets each small cell take every further value that brings in no sampled point, and rates the
    /// result.
    fn widened(&mut self, mut groups: Vec<Vec<usize>>) -> (f64, Cube) {
        // If the sample has every reachable state, a bound that it shows is exact, and best kept as
        // it is.
        let mut exact = false;
        for index in 0..if self.complete { groups.len() } else { 0 } {
            let (cube, own) = (groups.concat(), groups[index].clone());
            if let Some(weaker) = own.first().and_then(|number| self.weakened(&cube, *number)) {
                groups[index] =
                    weaker.into_iter().filter(|number| !cube.contains(number)).collect();
                exact = true;
            }
        }
        for index in 0..groups.len() {
            if groups[index].len() > 1 && !exact {
                let own = std::mem::take(&mut groups[index]);
                let rest = self.queries.points(&self.space, &groups.concat());
                let (system, literals) = (self.queries.system, &self.queries.literals);
                let unknown = |number: &usize| {
                    literals[*number]
                        .excludes
                        .is_some_and(|(var, value)| system.is_unknown(var, value))
                };
                groups[index] = own
                    .into_iter()
                    .filter(|number| self.queries.fails_within(*number, &rest) || unknown(number))
                    .collect();
            }
        }
        let mut cube = groups.concat();
        cube.sort_unstable();
        let share = |group: &Vec<usize>| {
            let count: u32 =
                self.queries.points(&self.space, group).iter().map(|word| word.count_ones()).sum();
            f64::from(count + 1) / self.space.points.len() as f64
        };
        let rating: f64 = groups.iter().map(share).product();
        // Auxiliary variables and inequalities from preimages are a last resort.
        (
            rating
                / 100f64.powi((self.derived(&cube).len() + self.queries.auxiliaries(&cube)) as i32),
            cube,
        )
    }
}

/// Collects sets of `size` more parts that leave none of the points in `rest`.
fn cover(
    parts: &[Part],
    rest: &[u64],
    size: usize,
    chosen: &mut Vec<usize>,
    found: &mut Vec<Vec<usize>>,
    nodes: &mut usize,
) {
    let Some(word) = rest.iter().rposition(|word| *word != 0) else {
        let mut sorted = chosen.clone();
        sorted.sort_unstable();
        found.extend((!found.contains(&sorted)).then_some(sorted));
        return;
    };
    let point = rest[word] & rest[word].wrapping_neg();
    for (index, part) in
        parts.iter().enumerate().filter(|(_, part)| size > 0 && part.points[word] & point == 0)
    {
        if *nodes > MAX_VISITED || found.len() >= MAX_RIVALS {
            return;
        }
        spend(Work::SampledWord, word + 1);
        let left = rest[..=word].iter().zip(&part.points).map(|(a, b)| a & b);
        if size > 1 || left.clone().all(|word| word == 0) {
            *nodes += 1;
            chosen.push(index);
            cover(parts, &left.collect::<Vec<_>>(), size - 1, chosen, found, nodes);
            chosen.pop();
        }
    }
}
