//! Where a thread is: its point in the code, with the flags that only it has.
//!
//! The flags matter because `break`, and a loop such as `while !won`, keep part of the control in
//! them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Instance, Samples};
use crate::language::logic::{Expr, Sort, Time};
use crate::search::every::symbols::ArrayId;
use crate::search::every::system::System;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct View {
    pub point: i128,
    flags: Vec<bool>,
}

/// Those that the threads of one family have in the samples.
pub struct Views<'a> {
    system: &'a System<'a>,
    pub family: usize,
    flags: Vec<ArrayId>,
    pub all: BTreeSet<View>,
}

impl<'a> Views<'a> {
    pub fn of_each_family(system: &'a System<'a>, samples: &Samples) -> Vec<Views<'a>> {
        (0..system.families.len()).map(|family| Views::new(system, samples, family)).collect()
    }

    fn new(system: &'a System<'a>, samples: &Samples, family: usize) -> Views<'a> {
        let mut flags = system.locals(family);
        flags.retain(|id| system.array(*id).sort == Sort::Bool);
        let (views, mut all) =
            (Views { system, family, flags, all: BTreeSet::new() }, BTreeSet::new());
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
        let read = |array, offset| instance.state(at)[instance.layout.position(array, offset)];
        let offset = index - self.threads(instance).start;
        View {
            point: read(self.system.families[self.family].registers[0], index),
            flags: self.flags.iter().map(|flag| read(*flag, offset) != 0).collect(),
        }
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
        let (first, flags) = (views[0], 0..self.flags.len());
        let differs = |flag: usize, view: &View| view.flags[flag] != first.flags[flag];
        let decides = |flag: &usize| {
            views.iter().all(|view| differs(*flag, view) == (wanted(view) != wanted(first)))
        };
        let splits = |flag: &usize| views.iter().any(|view| differs(*flag, view));
        let flag = flags.clone().find(decides).or(flags.clone().find(splits));
        let flag = flag.expect("different views at one point differ in a flag");
        let cell = self.system.own_cell(self.flags[flag], Time::Now, index);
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
