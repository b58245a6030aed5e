//! Linear equations between variables, sums, and the numbers of threads in each place.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::quantities::{self, cell_of};
use crate::language::logic::{Expr, Linear, Op, Time, relations};
use crate::search::config::every_guessing::MAX_WEIGHT;
use crate::search::every::samples::{Detail, Instance, Samples, View, Views};
use crate::search::every::symbols::{ArrayId, indicator};
use crate::search::every::system::System;

pub enum Column {
    /// A term that may occur in equations.
    Given(Expr),
    /// How many threads of a family have a view.
    Threads(usize, View),
    /// A term that gets an equation, if it follows from the columns before it.
    Wanted(Expr),
}

pub struct Columns<'a> {
    pub system: &'a System<'a>,
    views: Vec<Views<'a>>,
    pub all: Vec<Column>,
    /// An equation with a larger weight fits the samples by accident.
    max_weight: i128,
}

pub type Rows = IndexSet<Vec<i128>, FxBuildHasher>;

pub struct Equation {
    /// The wanted term that it explains.
    pub subject: Expr,
    /// It is 0.
    pub form: Linear,
}

impl Equation {
    /// Where the environment does not keep it, one half may be left.
    pub fn formula(&self, system: &System, samples: &Samples) -> Option<Expr> {
        let half = |sign| Some(self.form.times(sign)?.at_most_zero());
        let halves = [1, -1].into_iter().filter_map(half);
        let mut options = std::iter::once(self.form.is_zero()).chain(halves);
        options.find(|it| system.rely.is_none() || samples.satisfy(system, it))
    }
}

/// Those that the program keeps, with threads told apart by their points and flags.
pub fn everywhere(system: &System, samples: &Samples) -> Vec<Equation> {
    let columns = Columns::new(system, samples, Detail::Flags);
    columns.equations(&columns.rows(samples))
}

/// Those that hold at one point of a thread that is no `thread for`.
pub fn at_points(system: &System, samples: &Samples) -> Vec<Expr> {
    let mut columns = Columns::new(system, samples, Detail::Flags);
    columns.all.retain(|column| !matches!(column, Column::Threads(..)));
    let mut found = Vec::new();
    for family in (0..system.families.len()).filter(|at| system.families[*at].is_single) {
        let mut rows: BTreeMap<i128, Rows> = BTreeMap::new();
        for instance in &samples.instances {
            for at in instance.faultless() {
                let point = columns.views[family].of(instance, at, 0).point;
                rows.entry(point).or_default().insert(columns.row(instance, at));
            }
        }
        for (point, rows) in rows {
            let is_there = system.point(family, &Expr::int(0)).equals(&Expr::int(point));
            found.extend(
                columns.equations(&rows).iter().map(|it| is_there.implies(&it.form.is_zero())),
            );
        }
    }
    found
}

impl<'a> Columns<'a> {
    /// In any finer detail than flags, the truth of conditions on shared cells has columns too.
    pub fn new(system: &'a System<'a>, samples: &Samples, detail: Detail) -> Columns<'a> {
        let (views, cell) =
            (Views::of_each_family(system, samples, detail), |id| system.any_cell(id, Time::Now));
        let (written, fixed): (Vec<ArrayId>, _) =
            system.numbers().into_iter().partition(|id| system.is_written(*id));
        let changes = cell_of(|array| system.is_register(array) || system.is_written(array));
        let (sums, fixed_sums): (Vec<Expr>, _) = quantities::sums(system)
            .into_iter()
            .partition(|sum| system.symbols.mentions(sum, &changes));
        let wanted = Vec::from_iter(sums.into_iter().chain(written.into_iter().map(cell)));

        // Simple terms come first, as an equation uses the earliest columns that it can.
        let mut given = vec![Expr::int(1)];
        given.extend(system.least.iter().map(|least| least.args()[1].clone()));
        given.extend(fixed.into_iter().map(cell).chain(fixed_sums));
        let is_arbitrary = cell_of(|array| system.array(array).start.is_none());
        let is_placed = cell_of(|array| system.is_register(array));
        let symbols = &system.symbols;
        let has_old =
            |it: &&Expr| symbols.mentions(it, &is_arbitrary) && !symbols.mentions(it, &is_placed);
        given.extend(
            wanted.iter().filter(has_old).map(|it| system.shifted(it, Time::Now, Time::Old)),
        );
        for family in system.families.iter().filter(|family| family.is_single) {
            let counter = |id: &ArrayId| system.own_cell(*id, Time::Now, &Expr::int(0));
            given.extend(family.registers[1..].iter().map(counter));
        }
        let mut all = Vec::from_iter(given.into_iter().map(Column::Given));
        for views in views.iter().filter(|views| !system.is_rule(views.family)) {
            let later = views.all.iter().skip(1);
            all.extend(later.map(|view| Column::Threads(views.family, view.clone())));
        }
        all.extend(quantities::marked_cells(system).into_iter().map(Column::Given));
        let wanted = match detail {
            Detail::Flags => {
                wanted.into_iter().chain(quantities::flags(system).iter().map(indicator)).collect()
            }
            _ => Vec::from_iter(quantities::conditions(system).iter().map(indicator).chain(wanted)),
        };
        all.extend(wanted.into_iter().map(Column::Wanted));
        let mut max_weight = MAX_WEIGHT;
        for (_, value) in &system.assignments {
            let added = Linear::of(value).map_or(0, |it| it.constant);
            max_weight = max_weight.max(added.saturating_abs().saturating_add(1));
        }
        Columns { system, views, all, max_weight }
    }

    /// Those of the states that the program reaches without the environment.
    pub fn rows(&self, samples: &Samples) -> Rows {
        let mut rows = Rows::default();
        for instance in &samples.instances {
            let own = instance.reached((0..instance.starts).collect(), |link| link.mover.is_some());
            rows.extend(
                instance.faultless().filter(|at| own[*at]).map(|at| self.row(instance, at)),
            );
        }
        rows
    }

    fn row(&self, instance: &Instance, at: usize) -> Vec<i128> {
        let frame = instance.frame(self.system, at);
        let of_family = |views: &Views| {
            Vec::from_iter(views.threads(instance).map(|index| views.of(instance, at, index)))
        };
        let threads = Vec::from_iter(self.views.iter().map(of_family));
        let value = |column: &Column| match column {
            Column::Given(term) | Column::Wanted(term) => frame.value(term),
            Column::Threads(family, view) => {
                threads[*family].iter().filter(|own| *own == view).count() as i128
            }
        };
        self.all.iter().map(value).collect()
    }

    /// Those that hold in all the rows.
    pub fn equations<'r>(&self, rows: impl IntoIterator<Item = &'r Vec<i128>>) -> Vec<Equation> {
        let basis = relations(self.all.len(), rows);
        basis.iter().flatten().filter_map(|weights| self.equation(weights)).collect()
    }

    /// The equation with these weights, if it says something of a wanted term.
    pub fn equation(&self, weights: &[i128]) -> Option<Equation> {
        let last = weights.iter().rposition(|weight| *weight != 0)?;
        let Column::Wanted(subject) = &self.all[last] else { return None };
        let form = self.form(weights)?.times(weights[last].signum())?;
        let counts =
            form.terms.iter().any(|(it, _)| self.system.symbols.as_quantified(it).is_some());
        // The guesses find what there is to say of a flag, unless it takes counting.
        let is_flag = subject.op() == Some(Op::Ite);
        let is_small = weights.iter().all(|weight| weight.abs() <= self.max_weight);
        (is_small && (counts || !is_flag)).then(|| Equation { subject: subject.clone(), form })
    }

    pub fn form(&self, weights: &[i128]) -> Option<Linear> {
        let (system, mut form) = (self.system, Linear::default());
        let mut groups: BTreeMap<(usize, i128), BTreeSet<&View>> = BTreeMap::new();
        for (column, weight) in self.all.iter().zip(weights).filter(|it| *it.1 != 0) {
            match column {
                Column::Given(term) | Column::Wanted(term) => {
                    form = form.plus(*weight, &Linear::of(term)?)?
                }
                Column::Threads(family, view) => {
                    groups.entry((*family, *weight)).or_default().insert(view);
                }
            }
        }
        for ((family, weight), group) in groups {
            let is_there = |index: &Expr| self.views[family].among(index, &|it| group.contains(it));
            let count = match &system.families[family] {
                family if family.is_single => indicator(&is_there(&Expr::int(0))),
                family => system.symbols.count(&family.indices, is_there),
            };
            form = form.plus(weight, &Linear::term(&count))?;
        }
        Some(form)
    }
}
