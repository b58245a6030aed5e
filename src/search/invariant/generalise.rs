//! Widens a blocked cube. A candidate that holds a sampled state is refused without a solver
//! call, which keeps lemmas close to true invariants.

use std::collections::BTreeMap;

use super::Prover;
use super::queries::{Answer, Cube};
use crate::certificate::solver::{GiveUp, Lit};
use crate::language::logic::{Linear, Op, Var};

struct Attempt {
    cube: Cube,
    frame: Lit,
    /// False if the cube held a sampled state to begin with.
    sampled: bool,
}

fn without(cube: &[usize], dropped: &[usize]) -> Cube {
    cube.iter().copied().filter(|number| !dropped.contains(number)).collect()
}

impl Prover<'_> {
    pub(super) fn is_sampled(&mut self, cube: &[usize]) -> bool {
        self.queries.samples(&self.space, cube).next().is_some()
    }

    /// `part` are the literals of `cube` that were needed to block it in `frame`.
    pub(super) fn generalise(
        &mut self,
        cube: Cube,
        part: Cube,
        frame: Lit,
    ) -> Result<Cube, GiveUp> {
        let mut attempt = Attempt { sampled: !self.is_sampled(&cube), cube, frame };
        let derived = self.derived(&attempt.cube);
        // Literals from the program's own formulas tend to last; those from preimages rarely do.
        if derived.is_empty() || !self.drop(&mut attempt, &derived)? {
            self.shrink(&mut attempt, part)?;
        }
        for group in self.groups(&attempt.cube) {
            self.drop(&mut attempt, &group)?;
        }
        for group in self.groups(&attempt.cube).iter().filter(|group| group.len() > 1) {
            self.drop_parts(&mut attempt, group)?;
        }
        for number in self.derived(&attempt.cube) {
            self.weaken(&mut attempt, number)?;
        }
        Ok(attempt.cube)
    }

    /// The literals about symbolic cells that come from preimages.
    pub(super) fn derived(&self, cube: &[usize]) -> Vec<usize> {
        let wide = |number: &usize| {
            self.queries.vars(&[*number]).iter().any(|var| self.queries.system.is_symbolic(*var))
        };
        cube.iter().copied().filter(|number| wide(number) && !self.mined.contains(number)).collect()
    }

    /// The literals in the order in which to give them up; those of one small cell go together.
    pub(super) fn groups(&self, cube: &[usize]) -> Vec<Vec<usize>> {
        let (derived, mut singles, mut cells) =
            (self.derived(cube), Vec::new(), BTreeMap::<Var, Vec<(i128, usize)>>::new());
        for number in cube {
            match self.queries.literals[*number].excludes {
                Some((var, value)) => cells.entry(var).or_default().push((value, *number)),
                None => singles.push(*number),
            }
        }
        singles
            .sort_by_key(|number| (!derived.contains(number), self.queries.vars(&[*number]).len()));
        let by_value = |mut values: Vec<(i128, usize)>| {
            values.sort_unstable();
            values.into_iter().map(|(_, number)| number).collect()
        };
        singles
            .into_iter()
            .map(|number| vec![number])
            .chain(cells.into_values().map(by_value))
            .collect()
    }

    fn drop_parts(&mut self, attempt: &mut Attempt, group: &[usize]) -> Result<(), GiveUp> {
        for half in group.chunks(group.len().div_ceil(2)) {
            if !self.drop(attempt, half)? && half.len() > 1 {
                self.drop_parts(attempt, half)?;
            }
        }
        Ok(())
    }

    fn drop(&mut self, attempt: &mut Attempt, dropped: &[usize]) -> Result<bool, GiveUp> {
        let smaller = without(&attempt.cube, dropped);
        Ok(smaller.len() == attempt.cube.len() || self.replace(attempt, smaller)?)
    }

    /// Goes on with `candidate` if that is blocked too.
    fn replace(&mut self, attempt: &mut Attempt, candidate: Cube) -> Result<bool, GiveUp> {
        if attempt.sampled && self.is_sampled(&candidate)
            || self.queries.outside_init(&candidate)?.is_none()
        {
            return Ok(false);
        }
        let Answer::Blocked(part) = self.queries.entered(&[attempt.frame], &candidate)? else {
            return Ok(false);
        };
        attempt.cube = candidate;
        self.shrink(attempt, part).map(|()| true)
    }

    /// Keeps `part`, and as much else as it takes to leave out the samples and the start states.
    fn shrink(&mut self, attempt: &mut Attempt, mut part: Cube) -> Result<(), GiveUp> {
        let system = self.queries.system;
        while attempt.sampled && part.len() < attempt.cube.len() {
            let Some(point) = self.queries.samples(&self.space, &part).next() else { break };
            let fails = |number: &usize| {
                !system.holds(&self.queries.literals[*number].expr, &self.space.points[point])
            };
            part.extend(self.groups(&attempt.cube).into_iter().flatten().rev().find(fails));
        }
        if part.len() < attempt.cube.len() && self.queries.outside_init(&part)?.is_none() {
            part.extend(
                self.queries.outside_init(&attempt.cube)?.unwrap_or_else(|| attempt.cube.clone()),
            );
        }
        attempt.cube.retain(|number| part.contains(number));
        Ok(())
    }

    fn weaken(&mut self, attempt: &mut Attempt, number: usize) -> Result<(), GiveUp> {
        if let Some(candidate) = self.weakened(&attempt.cube, number) {
            self.replace(attempt, candidate)?;
        }
        Ok(())
    }

    /// The cube with the bound of one inequality moved up to the nearest sampled state.
    pub(super) fn weakened(&mut self, cube: &[usize], number: usize) -> Option<Cube> {
        let (system, rest) = (self.queries.system, without(cube, &[number]));
        let (atom, truth) = self.queries.literals[number].expr.unsigned();
        let form = (atom.op() == Some(Op::Le) && rest.len() < cube.len())
            .then(|| Linear::inequality(atom, truth))??;
        let (term, points) = (form.to_expr(), &self.space.points);
        let values = self
            .queries
            .samples(&self.space, &rest)
            .filter_map(|at| system.value(&term, &points[at]).ok());
        let nearest = values.map(|value| value.number()).min().filter(|nearest| *nearest > 1)?;
        let mut weaker =
            [rest, vec![self.queries.number(&form.offset(1 - nearest)?.at_most_zero())]].concat();
        weaker.sort_unstable();
        weaker.dedup();
        Some(weaker)
    }
}
