//! What the states seen so far look like to each two threads, with one shared cell or none.

use super::Parties;
use super::boxes::{among, values};
use super::locals::Locals;
use super::table::{Rectangle, Table, area};
use crate::language::logic::{Expr, Value, Var};
use crate::search::system::{Point, System};
use crate::search::usage::Usage;

/// A state in numbers from 0 on: the class of each party, and then the value of each shared cell.
pub type Outline = Vec<usize>;

struct View {
    parties: [usize; 2],
    /// Its place in an outline.
    shared: Option<usize>,
    /// By the number of the shared cell's value. Without such a cell there is one.
    tables: Vec<Table>,
}

impl View {
    fn table(&self, outline: &Outline) -> usize {
        self.shared.map_or(0, |place| outline[place])
    }

    fn pair(&self, outline: &Outline) -> [usize; 2] {
        self.parties.map(|party| outline[party])
    }

    fn has(&self, outline: &Outline) -> bool {
        self.tables[self.table(outline)].contains(self.pair(outline))
    }
}

/// A part of a view in which nothing has been seen.
pub struct Gap {
    view: usize,
    rectangle: Rectangle,
    tables: Vec<usize>,
}

pub struct Views<'a> {
    pub system: &'a System<'a>,
    /// By party.
    pub locals: Vec<Locals<'a>>,
    shared: Vec<Var>,
    /// By edge: whether no other thread can notice or influence it.
    is_private: Vec<bool>,
    views: Vec<View>,
}

impl<'a> Views<'a> {
    pub fn new(system: &'a System<'a>, Parties { own, shared }: Parties) -> Views<'a> {
        let (count, mut views) = (own.len(), Vec::new());
        for parties in (0..count).flat_map(|second| (0..second).map(move |first| [first, second])) {
            views.push(View { parties, shared: None, tables: vec![Table::default()] });
            for (place, var) in (count..).zip(&shared) {
                let tables = vec![Table::default(); values(system, *var).size() as usize];
                views.push(View { parties, shared: Some(place), tables });
            }
        }
        let locals = own.into_iter().map(|party| Locals::new(system, party)).collect();
        let is_private = Usage::new(system).independent_edges(system);
        Views { system, locals, shared, is_private, views }
    }

    /// How many numbers can stand at each place of an outline.
    pub fn sizes(&self) -> Vec<usize> {
        let shared = self.shared.iter().map(|var| values(self.system, *var).size() as usize);
        self.locals.iter().map(Locals::classes).chain(shared).collect()
    }

    /// Takes note of the point's local states. None if they are too many.
    pub fn outline(&mut self, point: &Point) -> Option<Outline> {
        let class = |locals: &mut Locals| locals.class(point, &self.is_private);
        let mut outline: Outline = self.locals.iter_mut().map(class).collect::<Option<_>>()?;
        for var in &self.shared {
            let number = point[self.system.slot(*var)].number() - values(self.system, *var).lo;
            outline.push(number as usize);
        }
        Some(outline)
    }

    /// The state with this outline in which no private step is left to take.
    pub fn point(&self, outline: &Outline) -> Point {
        let mut point = vec![Value::Int(0); self.system.vars.len()];
        let (classes, numbers) = outline.split_at(self.locals.len());
        for (locals, class) in self.locals.iter().zip(classes) {
            locals.put(*class, &mut point);
        }
        for (var, number) in self.shared.iter().zip(numbers) {
            let lowest = values(self.system, *var).lo;
            point[self.system.slot(*var)] = Value::of_number(var.sort, lowest + *number as i128);
        }
        point
    }

    /// Whether it has been seen in every view.
    pub fn admit(&self, outline: &Outline) -> bool {
        self.views.iter().all(|view| view.has(outline))
    }

    pub fn record(&mut self, outline: &Outline) {
        for view in &mut self.views {
            let (table, pair) = (view.table(outline), view.pair(outline));
            view.tables[table].insert(pair);
        }
    }

    /// Of the gaps around the outline, the one with the largest share of its view.
    pub fn gap(&self, outline: &Outline) -> Option<Gap> {
        let (mut best, mut largest) = (None, 0.0);
        for (index, view) in self.views.iter().enumerate().filter(|(_, view)| !view.has(outline)) {
            let counts = view.parties.map(|party| self.locals[party].classes());
            let rectangle = view.tables[view.table(outline)].gap(view.pair(outline), counts);
            let all = 0..view.tables.len();
            let tables = Vec::from_iter(all.filter(|at| view.tables[*at].avoids(&rectangle)));
            let share = (area(&rectangle) * tables.len()) as f64
                / (counts[0] * counts[1] * view.tables.len()) as f64;
            if share > largest {
                (best, largest) = (Some(Gap { view: index, rectangle, tables }), share);
            }
        }
        best
    }

    /// Formulas that hold together in the gap.
    pub fn formulas(&self, gap: &Gap) -> Vec<Expr> {
        let view = &self.views[gap.view];
        let side = |side: usize| self.locals[view.parties[side]].formula(&gap.rectangle[side]);
        let shared = view.shared.map(|place| {
            let var = self.shared[place - self.locals.len()];
            let number = |table: &usize| values(self.system, var).lo + *table as i128;
            among(self.system, var, &Vec::from_iter(gap.tables.iter().map(number)))
        });
        [side(0), side(1)].into_iter().chain(shared).filter(|part| !part.is_true()).collect()
    }

    /// Whether something has been seen in the gap by now.
    pub fn has_filled(&self, gap: &Gap) -> bool {
        gap.tables.iter().any(|at| !self.views[gap.view].tables[*at].avoids(&gap.rectangle))
    }
}
