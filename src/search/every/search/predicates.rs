//! The atoms from which parts of the invariant are made: those of the source, said of arbitrary
//! threads, and comparisons between integers that the source relates.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use super::copies;
use crate::language::logic::{Expr, Op, Sort, Time};
use crate::search::config::every_guessing::{FEW_VALUES, MAX_ATOM};
use crate::search::every::ground::tuples;
use crate::search::every::obligations::{Obligation, Part, Purpose};
use crate::search::every::samples::tests_of;
use crate::search::every::symbols::{ArrayId, Quantified, Quantifier, Range, Symbol, less};
use crate::search::every::system::{FAULT, Origin, System};

pub struct Vocabulary<'a> {
    system: &'a System<'a>,
    /// From the source. They may speak of the mover, of loop variables and of bound ones.
    atoms: IndexSet<Expr>,
    /// Over the arrays, and one more element for indices and parameters.
    kinds: UnionFind<usize>,
    /// The same, but a parameter relates nothing. So a count up to N is no index.
    indexing: UnionFind<usize>,
    /// The members of `kinds` that the source orders or computes with. Others are only copied.
    ordered: Vec<usize>,
    /// The quantified formulas of the claim and of the program that have no free variable.
    closed: IndexSet<Expr>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(system: &'a System<'a>, obligations: &[Obligation]) -> Vocabulary<'a> {
        let kinds = UnionFind::new(system.arrays.len() + 1);
        let ordered = vec![system.arrays.len()];
        let mut vocabulary = Vocabulary {
            system,
            atoms: IndexSet::new(),
            indexing: kinds.clone(),
            kinds,
            ordered,
            closed: IndexSet::new(),
        };
        let unused = system.unused();
        let consequences = obligations.iter().filter(|obligation| {
            obligation.step.is_none()
                && !matches!(obligation.purpose, Purpose::Race(..) | Purpose::Conditions)
        });
        let goals = system.clauses.iter().filter(|clause| clause.demand.is_liveness());
        let stated = consequences
            .flat_map(|obligation| &obligation.demands)
            .chain(system.pre.iter().filter(|given| !system.names_any(given, &unused)))
            .chain(goals.flat_map(|clause| clause.demand.formulas()));
        let on_edges =
            system.edges.iter().flat_map(|edge| edge.guard.iter().chain(edge.updates.values()));
        stated
            .chain(on_edges)
            .chain(system.rely.iter().flatten())
            .for_each(|expr| vocabulary.collect(expr));
        system.assignments.iter().for_each(|(place, value)| vocabulary.equate(place, value));
        let at_literals = vocabulary.atoms.iter().flat_map(|atom| vocabulary.at_literals(atom));
        vocabulary.atoms.extend(at_literals.collect::<Vec<_>>());
        for id in system.array_ids() {
            let is_counter =
                matches!(system.array(id).origin, Origin::Register { number: 1.., .. });
            if is_counter || system.holds_indices(id) {
                vocabulary.kinds.union(id.0, system.arrays.len());
                vocabulary.indexing.union(id.0, system.arrays.len());
            }
        }
        vocabulary
    }

    /// Adds the tests that compare two flags.
    pub fn with_compared_flags(mut self) -> Vocabulary<'a> {
        let tests = self.system.edges.iter().flat_map(tests_of);
        self.atoms.extend(tests.filter(|it| !it.is_atom()));
        self
    }

    /// Adds the atoms that copies suggest.
    pub fn with_copies(mut self) -> Vocabulary<'a> {
        self.atoms.extend(copies::carried(self.system, &self.atoms));
        self
    }

    /// Adds the atoms of the `hints`, and for each count in the `seeds` who is counted, and that
    /// none or all are.
    pub fn widened(mut self, seeds: &[Part], hints: &[Part]) -> Vocabulary<'a> {
        let system = self.system;
        // Where a negative number stands for no thread, 0 is a thread like any other.
        let names = self.thread_names();
        let is_none = |(place, value): &(Expr, Expr)| {
            system.names_any(place, &names) && value.constant().is_some_and(|it| it.number() < 0)
        };
        let has_none = system.assignments.iter().any(is_none);
        self.atoms.retain(|atom| {
            let has_number =
                atom.op() == Some(Op::Eq) && atom.args().iter().any(|it| it.as_int() == Some(0));
            !(has_number && system.names_any(atom, &names) && has_none)
        });
        hints.iter().for_each(|hint| self.collect(&hint.body));
        for (count, all) in seeds.iter().flat_map(|part| system.symbols.counts_in(&part.body)) {
            self.closed.extend([count.at_most(&Expr::int(0)), all.range.size().at_most(&count)]);
            self.atoms.insert(all.body);
        }
        self
    }

    /// The atom with a number for an offset, where the source gives the offset's variable that
    /// value.
    fn at_literals(&self, atom: &Expr) -> Vec<Expr> {
        let (system, scalars) = (self.system, self.in_offsets(atom));
        let starts = system.array_ids().filter_map(|id| {
            Some((system.any_cell(id, Time::Now), system.array(id).start.clone()?))
        });
        let given = system.assignments.iter().cloned().chain(starts);
        let literals =
            given.filter(|(cell, value)| scalars.contains(cell) && value.as_int().is_some());
        let variant = |(scalar, value): (Expr, Expr)| {
            system.symbols.replace(atom, &|symbol| match symbol {
                Symbol::Cell { array, time, offset: Some(offset) } if *offset == scalar => system
                    .is_function(*array)
                    .then(|| system.cell(*array, *time, Some(value.clone()))),
                _ => None,
            })
        };
        literals.map(variant).collect()
    }

    /// Where a thread uses a neighbour's cell, as in `fork[i + 1]`: that an index is that one's.
    fn note_neighbours(&mut self, expr: &Expr) {
        let (system, symbols) = (self.system, &self.system.symbols);
        symbols.visit(expr, false, &mut |_, symbol| {
            let Symbol::Cell { array, offset: Some(offset), .. } = symbol else { return };
            let index = system.index_at(*array, offset);
            if self.is_neighbour(&index) {
                self.atoms.insert(symbols.free("neighbour").equals(&index));
            }
        });
    }

    /// Whether an index is computed from another, and from nothing in the state.
    fn is_neighbour(&self, index: &Expr) -> bool {
        let symbols = &self.system.symbols;
        !index.as_var().is_some_and(|var| symbols.get(var).is_variable())
            && symbols.mentions(index, &|_, symbol| symbol.is_variable())
            && !symbols.mentions(index, &|_, symbol| matches!(symbol, Symbol::Cell { .. }))
    }

    fn equate(&mut self, place: &Expr, value: &Expr) {
        self.note_neighbours(place);
        match (value.op(), value.args()) {
            _ if value.sort() == Sort::Bool => {}
            (Some(Op::Ite), [_, branches @ ..]) => {
                branches.iter().for_each(|branch| self.equate(place, branch))
            }
            _ if place.vars().is_subset(&value.vars()) => self.relate(value),
            _ => self.collect(&place.equals(value)),
        }
    }

    fn collect(&mut self, expr: &Expr) {
        // The read of a row tests its place, even where that is a numeral.
        let expr = &if self.system.rows.is_empty() { expr.clone() } else { expr.simplified() };
        self.note_neighbours(expr);
        let mut atoms = Vec::new();
        expr.walk(&mut |part| atoms.extend(part.is_atom().then(|| part.clone())));
        for (whole, all) in self.system.symbols.quantified_in(expr) {
            if !all.quantifier.adds() && self.system.symbols.is_closed(&whole) {
                self.closed.insert(whole);
            }
            self.collect(&all.body);
        }
        for atom in atoms {
            self.relate(&atom);
            let is_unfit = |_: &Expr, symbol: &Symbol| match symbol {
                Symbol::Cell { array, time, .. } => *array == FAULT || *time == Time::Next,
                other => matches!(other, Symbol::Quantified(_) | Symbol::Choice { .. }),
            };
            let is_cell = |_: &Expr, symbol: &Symbol| matches!(symbol, Symbol::Cell { .. });
            let (symbols, is_plain) =
                (&self.system.symbols, atom.size() <= MAX_ATOM && atom.tests().is_empty());
            if is_plain
                && !self.is_listed(&atom)
                && !symbols.mentions(&atom, &is_unfit)
                && symbols.mentions(&atom, &is_cell)
            {
                self.atoms.insert(atom);
            }
        }
    }

    /// Whether the atom only compares a cell with a number, or is a neighbour's flag, which
    /// [`Vocabulary::over`] covers anyway.
    fn is_listed(&self, atom: &Expr) -> bool {
        if let Some(Symbol::Cell { array, offset: Some(offset), .. }) =
            atom.as_var().map(|var| self.system.symbols.get(var))
        {
            return self.is_neighbour(&self.system.index_at(array, &offset));
        }
        let has_few_values = |side: &Expr| match side
            .as_var()
            .map(|var| self.system.symbols.get(var))
        {
            Some(Symbol::Cell { array, time: Time::Now, .. }) => self.few_values(array).is_some(),
            _ => false,
        };
        atom.args().iter().any(has_few_values)
            && atom.args().iter().any(|side| side.as_int().is_some())
    }

    fn kind(&self, term: &Expr) -> usize {
        match term.as_var().map(|var| self.system.symbols.get(var)) {
            Some(Symbol::Cell { array, .. }) => array.0,
            _ => self.system.arrays.len(),
        }
    }

    /// Integers in one atom are of one kind, and those in an offset are indices.
    fn relate(&mut self, expr: &Expr) {
        let numbers = expr.vars().into_iter().filter(|var| var.sort == Sort::Int).map(Expr::var);
        let has_kind = |it: &Expr| {
            let symbol = it.as_var().map(|var| self.system.symbols.get(var));
            !matches!(symbol, Some(Symbol::Quantified(_) | Symbol::Choice { range: None, .. }))
        };
        let numbers = Vec::from_iter(numbers.filter(has_kind));
        let is_copy = expr.op() == Some(Op::Eq) && expr.args().iter().all(|it| it.op().is_none());
        if !is_copy {
            self.ordered.extend(numbers.iter().map(|it| self.kind(it)).collect::<Vec<_>>());
        }
        for pair in numbers.windows(2).filter(|_| expr.tests().is_empty()) {
            self.kinds.union(self.kind(&pair[0]), self.kind(&pair[1]));
        }
        let is_parameter = |it: &&Expr| {
            it.as_var()
                .is_some_and(|var| matches!(self.system.symbols.get(var), Symbol::Parameter(_)))
        };
        let others =
            Vec::from_iter(numbers.iter().filter(|it| !is_parameter(it)).map(|it| self.kind(it)));
        for pair in others.windows(2).filter(|_| expr.tests().is_empty()) {
            self.indexing.union(pair[0], pair[1]);
        }
        for index in self.in_offsets(expr) {
            self.indexing.union(self.kind(&index), self.system.arrays.len());
            self.kinds.union(self.kind(&index), self.system.arrays.len());
        }
    }

    /// The scalars in the offsets of the expression's cells.
    fn in_offsets(&self, expr: &Expr) -> IndexSet<Expr> {
        let (symbols, mut found) = (&self.system.symbols, IndexSet::new());
        symbols.visit(expr, false, &mut |_, symbol| {
            let Symbol::Cell { offset: Some(offset), .. } = symbol else { return };
            symbols.visit(offset, false, &mut |var, inner| {
                found.extend(matches!(inner, Symbol::Cell { .. }).then(|| var.clone()));
            });
        });
        found
    }

    /// The atoms over one variable for each of these ranges.
    pub fn over(&self, ranges: &[Range]) -> Vec<Expr> {
        let variables = self.system.variables(ranges.len());
        let mut atoms: IndexSet<Expr> =
            self.atoms.iter().flat_map(|atom| self.variants(atom, ranges, &variables)).collect();
        let mut numbers: Vec<Expr> = variables.clone();
        numbers.extend(self.system.least.iter().map(|least| least.args()[1].clone()));
        let mut small: Vec<Expr> = Vec::new();
        for (array, cell) in self.cells(ranges, &variables) {
            match self.few_values(array) {
                _ if cell.sort() == Sort::Bool => drop(atoms.insert(cell)),
                Some(values) => {
                    atoms.extend(values.iter().map(|value| cell.equals(&Expr::int(*value))));
                    if !self.system.is_enum(array) {
                        atoms.extend(values.iter().map(|value| cell.at_most(&Expr::int(*value))));
                        small.extend((!self.system.is_register(array)).then_some(cell));
                    }
                }
                None => numbers.push(cell),
            }
        }
        let is_alike = |a: &Expr, b: &Expr| {
            let kinds = if variables.contains(b) { &self.indexing } else { &self.kinds };
            kinds.equiv(self.kind(a), self.kind(b))
        };
        for (at, a) in small.iter().enumerate() {
            atoms.extend(
                small[..at].iter().chain(&numbers).filter(|b| is_alike(a, b)).map(|b| a.equals(b)),
            );
        }
        let names = self.thread_names();
        let is_name = |number: &Expr| names.contains(&ArrayId(self.kind(number)));
        for (at, a) in numbers.iter().enumerate() {
            let zero = Expr::int(0);
            let is_index = |b: &Expr| variables.contains(b) || self.is_counter(b);
            let is_progress = |b: &Expr| self.is_counter(a) && is_index(b);
            let others = numbers[..at].iter().filter(|b| is_alike(a, b) && !is_progress(b));
            let is_cell = self.kind(a) < self.system.arrays.len();
            let is_ordered = self.ordered.iter().any(|kind| self.kinds.equiv(*kind, self.kind(a)));
            let has_start = is_cell && self.system.arrays[self.kind(a)].start.is_some();
            for b in others.chain((is_cell && (is_ordered || has_start)).then_some(&zero)) {
                let is_order = variables.contains(a) && variables.contains(b);
                if is_name(a) && !variables.contains(b) && self.kind(b) == self.system.arrays.len()
                {
                    atoms.insert(less(a, b));
                } else if is_name(a) || is_name(b) {
                    atoms.insert(a.equals(b));
                } else if is_cell || (is_order && self.orders_threads()) {
                    atoms.extend([less(a, b), less(b, a)].into_iter().filter(|_| is_ordered));
                    atoms.extend(is_cell.then(|| a.equals(b)));
                }
            }
        }
        if let [first, second] = ranges
            && first != second
        {
            atoms.insert(variables[0].equals(&variables[1]));
        }
        atoms.extend(self.progress(ranges, &variables));
        atoms.into_iter().collect()
    }

    /// Further lists of atoms, each with the ranges of its variables: one with the source's own
    /// quantified formulas, and one for each number that threads hold.
    pub fn with_quantifiers(&self) -> Vec<(Vec<Range>, Vec<Expr>)> {
        let system = self.system;
        let is_past = |_: &Expr, it: &Symbol| matches!(it, Symbol::Cell { time: Time::Next, .. });
        let closed = self.closed.iter().filter(|it| !system.symbols.mentions(it, &is_past));
        let mut lists =
            vec![(Vec::new(), self.over(&[]).into_iter().chain(closed.cloned()).collect())];
        for (number, family) in system.families.iter().enumerate().filter(|it| !it.1.is_single) {
            for id in system.array_ids().filter(|id| system.is_written(*id)) {
                let is_number = system.array(id).sort == Sort::Int && self.few_values(id).is_none();
                if is_number && system.array(id).indices.as_ref() == Some(&family.indices) {
                    lists.extend(self.held_numbers(number, id));
                }
            }
        }
        lists
    }

    /// The atoms for saying that each number in some interval is held by a thread, as a ticket is.
    fn held_numbers(&self, family: usize, array: ArrayId) -> Vec<(Vec<Range>, Vec<Expr>)> {
        let (system, x) = (self.system, &self.system.variables(1)[0]);
        let (variable, range) = (system.symbols.new_bound(), &system.families[family].indices);
        let held_at = |point: i128| {
            let is_there = system.point(family, &variable).equals(&Expr::int(point));
            let body =
                Expr::and([is_there, system.own_cell(array, Time::Now, &variable).equals(x)]);
            let (quantifier, variable, range) =
                (Quantifier::Exists, variable.clone(), range.clone());
            system.symbols.quantified(Quantified { quantifier, variable, range, body })
        };
        let held = Vec::from_iter(system.points(family).into_iter().map(held_at));
        if self.kinds.equiv(array.0, system.arrays.len()) {
            let list = |range| {
                let ranges = vec![range];
                let atoms = [self.over(&ranges), held.clone()].concat();
                (ranges, atoms)
            };
            return system.open_ranges().into_iter().map(list).collect();
        }
        let alike = system.numbers().into_iter().filter(|id| self.kinds.equiv(id.0, array.0));
        let limits = alike.map(|id| system.any_cell(id, Time::Now)).chain([Expr::int(0)]);
        let compared = limits.flat_map(|limit| [less(x, &limit), less(&limit, x)]);
        vec![(vec![Range::everything()], compared.chain(held).collect())]
    }

    /// The variables that hold the numbers of threads, unless the order of those matters.
    fn thread_names(&self) -> BTreeSet<ArrayId> {
        let (system, pointers) = (self.system, self.system.pointers());
        let varies = |side: &Expr| {
            system.symbols.mentions(side, &|_, it| !matches!(it, Symbol::Parameter(_)))
        };
        let orders = |atom: &Expr| {
            matches!(atom.op(), Some(Op::Le | Op::Lt))
                && atom.args().iter().all(varies)
                && system.names_any(atom, &pointers)
        };
        let computes = |(place, value): &(Expr, Expr)| {
            pointers.contains(&ArrayId(self.kind(place))) && value.op().is_some() && varies(value)
        };
        let is_ordered = self.orders_threads()
            || self.atoms.iter().any(orders)
            || system.assignments.iter().any(computes);
        if is_ordered { BTreeSet::new() } else { pointers }
    }

    fn is_counter(&self, term: &Expr) -> bool {
        let array = self.system.arrays.get(self.kind(term));
        array.is_some_and(|array| matches!(array.origin, Origin::Register { number: 1.., .. }))
    }

    /// That a thread is in one of its loops, and has come to an index, or gone past it.
    fn progress(&self, ranges: &[Range], variables: &[Expr]) -> Vec<Expr> {
        let (system, mut atoms) = (self.system, Vec::new());
        for each in &system.loops {
            let family = &system.families[each.family];
            let fitting = ranges.iter().zip(variables).filter(|(own, _)| **own == family.indices);
            let threads =
                fitting.map(|(_, x)| x.clone()).chain(system.few_offsets(family.registers[0]));
            for thread in threads {
                let inside =
                    system.is_among(each.family, &system.point(each.family, &thread), &each.points);
                let counter =
                    system.cell(family.registers[each.register], Time::Now, Some(thread.clone()));
                for index in variables.iter().filter(|index| **index != thread) {
                    let relations = [Expr::binary(Op::Lt, index, &counter), index.equals(&counter)];
                    atoms.extend(relations.map(|relation| Expr::and([inside.clone(), relation])));
                }
            }
        }
        atoms
    }

    /// Whether a loop or a test can tell a lower index from a higher one.
    fn orders_threads(&self) -> bool {
        let is_index = |side: &Expr| {
            side.as_var().is_some_and(|var| self.system.symbols.get(var).is_variable())
        };
        fn compares(system: &System, expr: &Expr, is_index: &dyn Fn(&Expr) -> bool) -> bool {
            let mut found = false;
            expr.walk(&mut |part| {
                found |=
                    matches!(part.op(), Some(Op::Le | Op::Lt)) && part.args().iter().all(is_index)
            });
            system.symbols.visit(expr, false, &mut |_, symbol| {
                if let Symbol::Quantified(all) = symbol {
                    let ends = Expr::vars_of([&all.range.lo, &all.range.hi]);
                    found |= ends.into_iter().any(|end| is_index(&Expr::var(end)))
                        || compares(system, &all.body, is_index);
                }
            });
            found
        }
        let mut tests = self
            .system
            .edges
            .iter()
            .flat_map(|edge| edge.guard.iter().chain(edge.updates.values()));
        !self.system.counters.is_empty() || tests.any(|test| compares(self.system, test, &is_index))
    }

    /// The atom with the variables for its indices, in each way.
    fn variants(&self, atom: &Expr, ranges: &[Range], variables: &[Expr]) -> Vec<Expr> {
        let (symbols, mut indices) = (&self.system.symbols, IndexSet::new());
        symbols.visit(atom, false, &mut |var, symbol| {
            if symbol.is_variable() {
                indices.insert(var.clone());
            }
        });
        let own: Vec<Expr> = indices.into_iter().collect();
        let more = self.in_offsets(atom).into_iter().map(|scalar| [&own[..], &[scalar]].concat());
        let lists = std::iter::once(own.clone()).chain(more).filter(|list| list.len() <= 3);
        let each = |list: Vec<Expr>| -> Vec<Expr> {
            let values = tuples(variables, list.len(), false);
            values.iter().map(|values| symbols.bind(atom, &list, values)).collect()
        };
        let overruns = |_: &Expr, symbol: &Symbol| match symbol {
            Symbol::Cell { array, offset: Some(offset), .. } => {
                let indices = self.system.array(*array).indices.as_ref();
                let own = variables.iter().position(|x| x == offset).map(|at| &ranges[at]);
                own.zip(indices).is_some_and(|(own, indices)| {
                    let is_other =
                        own.fixed().or(indices.fixed()).is_none() && !own.shares_parameter(indices);
                    is_other || !self.system.is_open(indices)
                })
            }
            _ => false,
        };
        lists
            .flat_map(each)
            .filter(|atom| atom.evident().is_none() && !symbols.mentions(atom, &overruns))
            .collect()
    }

    /// Each scalar, each cell of a small array, and each cell at one of the variables.
    fn cells(&self, ranges: &[Range], variables: &[Expr]) -> Vec<(ArrayId, Expr)> {
        let (system, mut cells) = (self.system, Vec::new());
        let unused = system.unused();
        let tells_nothing = |id: &ArrayId| match system.array(*id).origin {
            Origin::Register { family, .. } => system.is_rule(family),
            origin => origin == Origin::Fault || unused.contains(id),
        };
        for id in system.array_ids().filter(|id| !tells_nothing(id)) {
            let offsets: Vec<Option<Expr>> = match &system.array(id).indices {
                None => vec![None],
                Some(range) if system.is_open(range) => {
                    let fitting = ranges.iter().zip(variables).filter(|(own, _)| *own == range);
                    fitting.map(|(_, index)| Some(system.offset_of(id, index))).collect()
                }
                Some(_) => system.few_offsets(id).into_iter().map(Some).collect(),
            };
            cells
                .extend(offsets.into_iter().map(|offset| (id, system.cell(id, Time::Now, offset))));
        }
        cells
    }

    fn few_values(&self, array: ArrayId) -> Option<Vec<i128>> {
        if let Origin::Register { family, number: 0 } = self.system.array(array).origin {
            return Some(self.system.points(family));
        }
        let (lo, hi) = self.system.array(array).values.as_ref()?.fixed()?;
        (hi.checked_sub(lo)? < FEW_VALUES || self.system.is_enum(array))
            .then(|| (lo..=hi).collect())
    }
}
