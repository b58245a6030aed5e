//! The numbers that an equation may speak of, beside the variables and the threads in each place.

use indexmap::IndexSet;

use crate::language::logic::{Expr, Linear, Op, Sort, Time};
use crate::search::every::samples::tests_of;
use crate::search::every::symbols::{ArrayId, Quantifier, Range, Symbol, conditional, less};
use crate::search::every::system::{Edge, Loop, System};

/// The shared or local flags that are no arrays, and that the program writes.
pub fn flags(system: &System) -> Vec<Expr> {
    let is_flag =
        |id: &ArrayId| system.array(*id).sort == Sort::Bool && system.array(*id).indices.is_none();
    let all = system.array_ids().skip(1).filter(|id| is_flag(id) && system.is_written(*id));
    all.map(|id| system.any_cell(id, Time::Now)).collect()
}

/// Conditions on the scalars: that a number is 0, is negative or has reached a parameter, and what
/// the program tests.
pub fn conditions(system: &System) -> IndexSet<Expr> {
    let (zero, mut all) = (Expr::int(0), IndexSet::from_iter(flags(system)));
    let is_unfit = |_: &Expr, symbol: &Symbol| {
        !matches!(symbol, Symbol::Parameter(_) | Symbol::Cell { offset: None, .. })
    };
    let tests = system.edges.iter().flat_map(tests_of);
    all.extend(tests.filter(|test| !system.symbols.mentions(test, &is_unfit)));
    for id in system.numbers().into_iter().filter(|id| system.is_written(*id)) {
        let number = system.any_cell(id, Time::Now);
        all.extend([number.equals(&zero), less(&number, &zero)]);
        all.extend(system.least.iter().map(|least| number.equals(&least.args()[1])));
    }
    all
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
pub fn marked_cells(system: &System) -> Vec<Expr> {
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
pub fn sums(system: &System) -> Vec<Expr> {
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
pub fn cell_of(is_such: impl Fn(ArrayId) -> bool) -> impl Fn(&Expr, &Symbol) -> bool {
    move |_, symbol| matches!(symbol, Symbol::Cell { array, .. } if is_such(*array))
}
