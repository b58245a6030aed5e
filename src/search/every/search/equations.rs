//! Linear equations between variables, sums, and the numbers of threads in each place.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::language::logic::{Expr, Linear, Op, Sort, Time, relations};
use crate::search::config::every_guessing::MAX_WEIGHT;
use crate::search::every::samples::{Instance, Samples, View, Views};
use crate::search::every::symbols::{
    ArrayId, Quantifier, Range, Symbol, conditional, indicator, less,
};
use crate::search::every::system::{Edge, Loop, System};

enum Column {
    /// A term that may occur in equations.
    Given(Expr),
    /// How many threads of a family have a view.
    Threads(usize, View),
    /// A term that gets an equation, if it follows from the columns before it.
    Wanted(Expr),
}

struct Columns<'a> {
    system: &'a System<'a>,
    views: Vec<Views<'a>>,
    all: Vec<Column>,
}

/// Those that the program keeps. Where the environment does not, one half may be left.
pub fn everywhere(system: &System, samples: &Samples) -> Vec<Expr> {
    let columns = Columns::new(system, samples);
    let mut rows = IndexSet::new();
    for instance in &samples.instances {
        let own = instance.reached((0..instance.starts).collect(), |link| link.mover.is_some());
        rows.extend(instance.faultless().filter(|at| own[*at]).map(|at| columns.row(instance, at)));
    }
    let surviving = |form: Linear| {
        let halves = [1, -1].into_iter().filter_map(|sign| Some(form.times(sign)?.at_most_zero()));
        let mut options = std::iter::once(form.is_zero()).chain(halves);
        options.find(|it| system.rely.is_none() || samples.satisfy(system, it))
    };
    columns.zero_forms(&rows).into_iter().filter_map(surviving).collect()
}

/// Those that hold at one point of a thread that is no `thread for`.
pub fn at_points(system: &System, samples: &Samples) -> Vec<Expr> {
    let mut columns = Columns::new(system, samples);
    columns.all.retain(|column| !matches!(column, Column::Threads(..)));
    let mut found = Vec::new();
    for family in (0..system.families.len()).filter(|at| system.families[*at].is_single) {
        let mut rows: BTreeMap<i128, IndexSet<Vec<i128>>> = BTreeMap::new();
        for instance in &samples.instances {
            for at in instance.faultless() {
                let point = columns.views[family].of(instance, at, 0).point;
                rows.entry(point).or_default().insert(columns.row(instance, at));
            }
        }
        for (point, rows) in rows {
            let is_there = system.point(family, &Expr::int(0)).equals(&Expr::int(point));
            found
                .extend(columns.zero_forms(&rows).iter().map(|it| is_there.implies(&it.is_zero())));
        }
    }
    found
}

impl<'a> Columns<'a> {
    fn new(system: &'a System<'a>, samples: &Samples) -> Columns<'a> {
        let (views, cell) =
            (Views::of_each_family(system, samples), |id| system.any_cell(id, Time::Now));
        let (written, fixed): (Vec<ArrayId>, _) =
            system.numbers().into_iter().partition(|id| system.is_written(*id));
        let changes = cell_of(|array| system.is_register(array) || system.is_written(array));
        let (sums, fixed_sums): (Vec<Expr>, _) =
            sums(system).into_iter().partition(|sum| system.symbols.mentions(sum, &changes));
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
        all.extend(marked_cells(system).into_iter().map(Column::Given));
        all.extend(wanted.into_iter().map(Column::Wanted));
        let is_flag = |id: &ArrayId| {
            system.array(*id).sort == Sort::Bool && system.array(*id).indices.is_none()
        };
        let flags = system.array_ids().skip(1).filter(|id| is_flag(id) && system.is_written(*id));
        all.extend(flags.map(|id| Column::Wanted(indicator(&cell(id)))));
        Columns { system, views, all }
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

    /// The linear forms that are 0 in all rows, and that say something of a wanted term.
    fn zero_forms(&self, rows: &IndexSet<Vec<i128>>) -> Vec<Linear> {
        let useful = |weights: &Vec<i128>| {
            let last = weights.iter().rposition(|weight| *weight != 0)?;
            let Column::Wanted(term) = &self.all[last] else { return None };
            let form = self.form(weights)?.times(weights[last].signum())?;
            let counts =
                form.terms.iter().any(|(it, _)| self.system.symbols.as_quantified(it).is_some());
            // The guesses find what there is to say of a flag, unless it takes counting.
            let is_flag = term.op() == Some(Op::Ite);
            let is_small = weights.iter().all(|weight| weight.abs() <= MAX_WEIGHT);
            (is_small && (counts || !is_flag)).then_some(form)
        };
        relations(self.all.len(), rows).iter().flatten().filter_map(useful).collect()
    }

    fn form(&self, weights: &[i128]) -> Option<Linear> {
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
                family => system.symbols.quantify(Quantifier::Count, &family.indices, is_there),
            };
            form = form.plus(weight, &Linear::term(&count))?;
        }
        Some(form)
    }
}

/// The arrays that the program writes, with their ranges if the invariant quantifies over them.
fn changing<'a>(system: &'a System) -> impl Iterator<Item = (ArrayId, &'a Range)> {
    let shared =
        move |id: &ArrayId| (0..system.families.len()).all(|at| !system.locals(at).contains(id));
    let arrays = system.array_ids().filter(move |id| system.is_written(*id) && shared(id));
    let ranged = arrays.filter_map(|id| Some((id, system.array(id).indices.as_ref()?)));
    ranged.filter(|(_, range)| range.is_bounded && system.is_open(range))
}

/// For each shared array of flags or of an enum, how many cells have each value but the first.
fn marked_cells(system: &System) -> Vec<Expr> {
    let mut counts = Vec::new();
    for (id, range) in changing(system) {
        let cell = |index: &Expr| system.own_cell(id, Time::Now, index);
        let values = system.array(id).values.as_ref().and_then(Range::fixed);
        if system.array(id).sort == Sort::Bool {
            counts.push(system.symbols.quantify(Quantifier::Count, range, cell));
        }
        for value in
            values.filter(|_| system.is_enum(id)).into_iter().flat_map(|(lo, hi)| lo + 1..=hi)
        {
            let has_value = |index: &Expr| cell(index).equals(&Expr::int(value));
            counts.push(system.symbols.quantify(Quantifier::Count, range, has_value));
        }
    }
    counts
}

/// The sums that the claim names, those of other arrays of numbers, and those that the program
/// adds up.
fn sums(system: &System) -> Vec<Expr> {
    let (symbols, mut sums) = (&system.symbols, Vec::new());
    let is_other_time =
        |_: &Expr, it: &Symbol| matches!(it, Symbol::Cell { time, .. } if *time != Time::Now);
    let stated = system.clauses.iter().flat_map(|clause| clause.demand.formulas());
    for (sum, all) in stated.flat_map(|formula| symbols.quantified_in(formula)) {
        let is_fit = symbols.is_closed(&sum) && !symbols.mentions(&sum, &is_other_time);
        sums.extend((all.quantifier == Quantifier::Sum && is_fit).then_some(sum));
    }
    for (id, range) in changing(system) {
        let is_number = system.array(id).sort == Sort::Int && !system.is_enum(id);
        if is_number && !sums.iter().any(|sum| system.names_any(sum, &[id].into())) {
            let cell = |index: &Expr| system.own_cell(id, Time::Now, index);
            sums.push(symbols.quantify(Quantifier::Sum, range, cell));
        }
    }
    for edge in &system.edges {
        for (id, new) in edge.updates.iter().filter(|it| system.array(*it.0).indices.is_none()) {
            let Some(Op::Add) = new.op() else { continue };
            let added = Linear::of(new)
                .and_then(|new| new.plus(-1, &Linear::term(&system.any_cell(*id, Time::Now))));
            let added = added.map(|it| it.to_expr()).filter(|it| !symbols.is_closed(it));
            sums.extend(added.and_then(|added| added_so_far(system, edge, &added)));
        }
    }
    sums
}

/// The sum of a term over the threads that have taken the edge, or over the rounds of a loop that
/// have.
fn added_so_far(system: &System, edge: &Edge, term: &Expr) -> Option<Expr> {
    let (family, symbols, zero) = (&system.families[edge.family], &system.symbols, Expr::int(0));
    let is_beyond =
        |thread: &Expr, point: i128| less(&Expr::int(point), &system.point(edge.family, thread));
    let (from, _) = edge.points();
    let around = |each: &&Loop| each.family == edge.family && each.points.contains(&from);
    let sum = match (family.is_single, &Vec::from_iter(system.loops.iter().filter(around))[..]) {
        (false, []) => symbols.quantify(Quantifier::Sum, &family.indices, |index| {
            conditional(&is_beyond(index, from), &symbols.bind_one(term, &edge.mover, index), &zero)
        }),
        (true, [each]) => symbols.quantify(Quantifier::Sum, &each.range, |index| {
            let counter = system.own_cell(family.registers[1], Time::Now, &zero);
            let is_done = Expr::or([
                is_beyond(&zero, each.points[each.points.len() - 1]),
                Expr::and([is_beyond(&zero, each.points[0] - 1), less(index, &counter)]),
                Expr::and([is_beyond(&zero, from), index.equals(&counter)]),
            ]);
            conditional(&is_done, &symbols.bind_one(term, &system.counters[0], index), &zero)
        }),
        _ => return None,
    };
    Some(sum)
}

/// A test of whether a symbol is a cell of such an array.
fn cell_of(is_such: impl Fn(ArrayId) -> bool) -> impl Fn(&Expr, &Symbol) -> bool {
    move |_, symbol| matches!(symbol, Symbol::Cell { array, .. } if is_such(*array))
}
