//! Where a thread is: its point in the code, with the truth of its traits.
//!
//! Flags matter because `break`, and a loop such as `while !won`, keep part of the control in
//! them.

use std::collections::{BTreeMap, BTreeSet};

use super::traits::{Detail, Trait, traits};
use super::{Instance, Samples};
use crate::language::logic::Expr;
use crate::search::every::system::System;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct View {
    pub point: i128,
    /// The truth of each trait. One that does not matter at the point is false.
    flags: Vec<bool>,
}

/// Those that the threads of one family have in the samples.
pub struct Views<'a> {
    system: &'a System<'a>,
    pub family: usize,
    traits: Vec<Trait>,
    hole: Expr,
    pub all: BTreeSet<View>,
}

impl<'a> Views<'a> {
    pub fn of_each_family(
        system: &'a System<'a>,
        samples: &Samples,
        detail: Detail,
    ) -> Vec<Views<'a>> {
        (0..system.families.len()).map(|at| Views::new(system, samples, at, detail)).collect()
    }

    /// Whether some thread has more traits in this detail than in the other.
    pub fn differ(system: &System, detail: Detail, other: Detail) -> bool {
        let count = |family, detail| traits(system, family, detail).len();
        (0..system.families.len()).any(|family| count(family, detail) != count(family, other))
    }

    fn new(system: &'a System<'a>, samples: &Samples, family: usize, detail: Detail) -> Views<'a> {
        let traits = traits(system, family, detail);
        let (views, mut all) = (
            Views { system, family, traits, hole: system.symbols.hole(), all: BTreeSet::new() },
            BTreeSet::new(),
        );
        for instance in &samples.instances {
            for at in instance.faultless() {
                all.extend(views.threads(instance).map(|index| views.of(instance, at, index)));
            }
        }
        Views { all, ..views }
    }

    /// The indices of the family's threads.
    pub fn threads(&self, instance: &Instance) -> std::ops::Range<i128> {
        instance.layout.offsets(self.system.families[self.family].registers[0])
    }

    /// That of the thread with this index, in one of the instance's states.
    pub fn of(&self, instance: &Instance, at: usize, index: i128) -> View {
        let register = self.system.families[self.family].registers[0];
        let point = instance.state(at)[instance.layout.position(register, index)];
        let frame = instance.frame(self.system, at);
        frame.bind(&self.hole, index);
        let holds = |it: &Trait| it.points.contains(&point) && frame.holds(&it.formula);
        View { point, flags: self.traits.iter().map(holds).collect() }
    }

    /// The thread with this index has one of the `wanted` views, given that it has a sampled one.
    pub fn among(&self, index: &Expr, wanted: &dyn Fn(&View) -> bool) -> Expr {
        let mut points: indexmap::IndexMap<Expr, Vec<i128>> = indexmap::IndexMap::new();
        let all = Vec::from_iter(&self.all);
        for views in all.chunk_by(|a, b| a.point == b.point) {
            points.entry(self.separating(index, views, wanted)).or_default().push(views[0].point);
        }
        let point = self.system.point(self.family, index);
        Expr::or(points.into_iter().map(|(flags, numbers)| {
            Expr::and([self.system.is_among(self.family, &point, &numbers), flags])
        }))
    }

    /// A formula over the flags that holds in just the wanted ones of these views.
    fn separating(&self, index: &Expr, views: &[&View], wanted: &dyn Fn(&View) -> bool) -> Expr {
        if views.iter().all(|view| wanted(view) == wanted(views[0])) {
            return Expr::bool(wanted(views[0]));
        }
        let (first, flags) = (views[0], 0..self.traits.len());
        let differs = |flag: usize, view: &View| view.flags[flag] != first.flags[flag];
        let decides = |flag: &usize| {
            views.iter().all(|view| differs(*flag, view) == (wanted(view) != wanted(first)))
        };
        let splits = |flag: &usize| views.iter().any(|view| differs(*flag, view));
        let flag = flags.clone().find(decides).or(flags.clone().find(splits));
        let flag = flag.expect("different views at one point differ in a flag");
        let cell = self.system.symbols.bind_one(&self.traits[flag].formula, &self.hole, index);
        Expr::or([true, false].map(|truth| {
            let side = Vec::from_iter(views.iter().copied().filter(|it| it.flags[flag] == truth));
            Expr::and([cell.signed(truth), self.separating(index, &side, wanted)])
        }))
    }

    /// The number that `values` has for the view of the thread with this index.
    pub fn table(&self, index: &Expr, values: &BTreeMap<View, i128>) -> Expr {
        let numbers = BTreeSet::from_iter(values.values().filter(|number| **number != 0));
        numbers.into_iter().fold(Expr::int(0), |others, number| {
            let is_there = self.among(index, &|view| values.get(view) == Some(number));
            Expr::ite(&is_there, &Expr::int(*number), &others)
        })
    }
}
