//! A claim about any number of threads, as arrays and guarded updates.

mod claim;
mod columns;
mod effect;
mod hints;
mod indices;
mod layout;
mod liveness;
mod object;
mod translate;

use std::collections::{BTreeMap, BTreeSet};

pub use self::claim::{Clause, Demand, Settling};
pub use self::columns::Row;
pub use self::effect::Broadcast;
pub use self::hints::Hint;
pub use self::layout::{Rule, has_thread_for};
pub use self::liveness::read_back;
pub use self::object::{Object, Standing};
use super::symbols::{ArrayId, Range, Symbol, Symbols, conditional};
use crate::certificate::solver::GiveUp;
use crate::language::logic::{Expr, Sort, Time};
use crate::language::syntax::Span;
use crate::language::typed::conformance::Conformance;
use crate::language::typed::{self, VariableId};
use crate::system::semantics::graph::places;

pub const FAULT: ArrayId = ArrayId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Fault,
    Variable(VariableId),
    /// Register 0 of a thread is its point in the code, and the others are its loop variables.
    Register {
        family: usize,
        number: usize,
    },
}

/// An array, or a scalar.
#[derive(Clone)]
pub struct Array {
    pub origin: Origin,
    pub sort: Sort,
    /// None for a scalar. A register's offsets are its indices; a variable's count from 0.
    pub indices: Option<Range>,
    /// Of a variable.
    pub length: Option<Expr>,
    /// Those that its type allows.
    pub values: Option<Range>,
    /// With the hole for the offset.
    pub start: Option<Expr>,
}

/// The threads of one `thread for`, or one thread with the index 0.
pub struct Family {
    pub name: String,
    pub is_single: bool,
    /// An index into [`System::stages`].
    pub stage: usize,
    pub indices: Range,
    pub registers: Vec<ArrayId>,
    /// The proof that its code has just these edges.
    pub rules: Vec<Rule>,
}

/// A `par`, or sequential code before or after one. The stages of a program run in turn.
pub struct Stage {
    pub is_parallel: bool,
    pub families: std::ops::Range<usize>,
}

/// A `for` that takes several steps.
pub struct Loop {
    pub family: usize,
    /// The register that holds its variable.
    pub register: usize,
    pub range: Range,
    pub points: Vec<i128>,
}

/// For each array that changes, its new cell at the hole.
pub type Updates = BTreeMap<ArrayId, Expr>;

/// A value for each register.
pub type Place = Vec<Expr>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EdgeKind {
    Basic,
    Await,
    Test,
    /// Into the body of a `while`.
    Round,
    /// Into or out of a `for`. The program takes no step.
    Aside,
}

pub struct Edge {
    pub kind: EdgeKind,
    pub family: usize,
    /// The index of the thread that moves.
    pub mover: Expr,
    pub from: Place,
    pub to: Place,
    /// On the mover and the loop variables.
    pub bounds: Vec<Expr>,
    pub guard: Option<Expr>,
    /// Of the variables.
    pub updates: Updates,
    /// On the edge of a test that holds: the test as it is written.
    pub test: Option<Test>,
    /// The cells that it stores to.
    pub written: Vec<Expr>,
    pub span: Span,
}

pub struct Test {
    pub holds: Expr,
    pub defined: Expr,
}

pub struct System<'a> {
    pub stated: &'a typed::Model,
    pub property: &'a typed::Property,
    pub symbols: Symbols,
    /// The fault flag, the variables, their further columns, and then the registers.
    pub arrays: Vec<Array>,
    pub rows: BTreeMap<VariableId, Row>,
    pub families: Vec<Family>,
    pub edges: Vec<Edge>,
    pub loops: Vec<Loop>,
    pub broadcasts: Vec<Broadcast>,
    pub stages: Vec<Stage>,
    /// The variables of the loops, outermost first.
    pub counters: Vec<Expr>,
    pub start: Place,
    pub finish: Place,
    /// Each parameter is at least its least value.
    pub least: Vec<Expr>,
    /// What the claim demands of the parameters themselves, if anything.
    pub conditions: Option<Expr>,
    pub in_range: Vec<Expr>,
    /// With the ranges and the start values.
    pub pre: Vec<Expr>,
    /// The claim's own `pre` and `rely` clauses.
    pub assumed: Vec<Expr>,
    /// Over `Now` and `Next`.
    pub rely: Option<Vec<Expr>>,
    pub clauses: Vec<Clause>,
    /// How the clauses `eventually always` are shown.
    pub settling: Settling,
    /// There is one if the claim is that the program is linearizable.
    pub object: Option<Object>,
    pub hints: Vec<Hint>,
    /// The claim's invariants as hints would have them, which is without their definedness.
    pub claimed: Vec<Expr>,
    /// The hints in the code, until they are read: each with its family and its place.
    placed: Vec<(usize, Place, Hint)>,
    /// The numbers that the source uses as indices.
    pub literal_indices: Vec<Expr>,
    /// Each cell that the source stores to, with the value.
    pub assignments: Vec<(Expr, Expr)>,
}

pub fn unsupported<T>(what: &str) -> Result<T, GiveUp> {
    Err(GiveUp::Unsupported(format!("the proof for all values does not cover {what}")))
}

impl<'a> System<'a> {
    pub fn new(
        stated: &'a typed::Model,
        property: &'a typed::Property,
        settling: Settling,
    ) -> Result<Self, GiveUp> {
        let mut system = System {
            stated,
            property,
            symbols: Symbols::default(),
            arrays: Vec::new(),
            rows: BTreeMap::new(),
            families: Vec::new(),
            edges: Vec::new(),
            loops: Vec::new(),
            broadcasts: Vec::new(),
            stages: Vec::new(),
            counters: Vec::new(),
            start: Vec::new(),
            finish: Vec::new(),
            least: Vec::new(),
            conditions: None,
            in_range: Vec::new(),
            pre: Vec::new(),
            assumed: Vec::new(),
            rely: None,
            clauses: Vec::new(),
            settling,
            object: None,
            hints: Vec::new(),
            claimed: Vec::new(),
            placed: Vec::new(),
            literal_indices: Vec::new(),
            assignments: Vec::new(),
        };
        system.declare_variables()?;
        system.lay_out(&stated.programs[property.program].body)?;
        system.read_claim()?;
        system.read_hints();
        if let Some(Conformance::Linearizable(goal)) = &property.conformance
            && goal.program == property.program
        {
            system.object = Some(system.read_object(goal)?);
        }
        Ok(system)
    }

    pub fn array(&self, id: ArrayId) -> &Array {
        &self.arrays[id.0]
    }

    pub fn array_ids(&self) -> impl Iterator<Item = ArrayId> + use<> {
        (0..self.arrays.len()).map(ArrayId)
    }

    pub fn is_register(&self, id: ArrayId) -> bool {
        matches!(self.array(id).origin, Origin::Register { .. })
    }

    pub fn cell(&self, array: ArrayId, time: Time, offset: Option<Expr>) -> Expr {
        self.symbols.of(Symbol::Cell { array, time, offset }, self.array(array).sort)
    }

    /// The cell at the hole, or the scalar.
    pub fn any_cell(&self, array: ArrayId, time: Time) -> Expr {
        self.cell(array, time, self.array(array).indices.as_ref().map(|_| self.symbols.hole()))
    }

    /// The cell at this index, which need not be its offset, or the scalar.
    pub fn own_cell(&self, array: ArrayId, time: Time, index: &Expr) -> Expr {
        let offset = self.array(array).indices.as_ref().map(|_| self.offset_of(array, index));
        self.cell(array, time, offset)
    }

    /// The point in its code of the thread with this index.
    pub fn point(&self, family: usize, index: &Expr) -> Expr {
        self.cell(self.families[family].registers[0], Time::Now, Some(index.clone()))
    }

    /// The points in a family's code, in rising order.
    pub fn points(&self, family: usize) -> Vec<i128> {
        let points: BTreeSet<i128> =
            self.edges_of(family).flat_map(|edge| <[i128; 2]>::from(edge.points())).collect();
        points.into_iter().collect()
    }

    /// The name of each of those points, as hints have them.
    pub fn point_names(&self, family: usize) -> Vec<(i128, String)> {
        let leaves = |point| self.edges_of(family).find(|edge| edge.points().0 == point);
        let (mut points, end) = (self.points(family), self.finish[0].as_int());
        points.retain(|point| Some(*point) != end);
        let spans = points.iter().filter_map(|point| Some(leaves(*point)?.span));
        let names = places::names(&self.stated.source, spans);
        points.into_iter().chain(end).zip(names).collect()
    }

    pub fn edges_of(&self, family: usize) -> impl Iterator<Item = &Edge> + Clone {
        self.edges.iter().filter(move |edge| edge.family == family)
    }

    /// Whether each thread of the family repeats one step for ever. Its point then tells nothing.
    pub fn is_rule(&self, family: usize) -> bool {
        let live = || self.edges.iter().filter(|edge| edge.family == family && !edge.is_dead());
        self.stages.len() == 1
            && !self.clauses.iter().any(|clause| clause.demand.is_liveness())
            && live().filter(|edge| !edge.is_silent()).count() == 1
            && live().all(|edge| edge.kind != EdgeKind::Aside && edge.to != self.finish)
            && live().any(|edge| !edge.is_silent() && edge.points().1 == 0)
    }

    /// A thread's point is one of these numbers, which rise. It is taken to be some point.
    pub fn is_among(&self, family: usize, point: &Expr, numbers: &[i128]) -> Expr {
        let all = self.points(family);
        let is_next = |a: &i128, b: &i128| !all.iter().any(|between| a < between && between < b);
        let at_most = |number| point.at_most(&Expr::int(number));
        let interval = |run: &[i128]| match (run[0], run[run.len() - 1]) {
            (lo, hi) if lo == hi => point.equals(&Expr::int(lo)),
            (0, hi) => at_most(hi),
            (lo, hi) if all.last() == Some(&hi) => at_most(lo - 1).not(),
            (lo, hi) => Expr::and([at_most(lo - 1).not(), at_most(hi)]),
        };
        Expr::or(numbers.chunk_by(is_next).map(interval))
    }

    /// The expression with its reads at `time` made after the updates.
    pub fn after(&self, updates: &Updates, time: Time, expr: &Expr) -> Expr {
        self.symbols.replace(expr, &|symbol| {
            let Symbol::Cell { array, time: read, offset } = symbol else { return None };
            (*read == time).then(|| self.updated(updates, *array, offset.as_ref()))
        })
    }

    fn updated(&self, updates: &Updates, array: ArrayId, offset: Option<&Expr>) -> Expr {
        match (updates.get(&array), offset) {
            (Some(new), Some(offset)) => self.symbols.bind_one(new, &self.symbols.hole(), offset),
            (Some(new), None) => new.clone(),
            (None, _) => self.cell(array, Time::Now, offset.cloned()),
        }
    }

    /// The expression with the variables that it reads at `from` read at `to`.
    pub fn shifted(&self, expr: &Expr, from: Time, to: Time) -> Expr {
        self.symbols.replace(expr, &|symbol| match symbol {
            Symbol::Cell { array, time, offset } if *time == from && !self.is_register(*array) => {
                Some(self.cell(*array, to, offset.clone()))
            }
            _ => None,
        })
    }

    /// The expression in the state after a step, its registers included.
    pub fn next(&self, expr: &Expr) -> Expr {
        let next = self.array_ids().map(|id| (id, self.any_cell(id, Time::Next)));
        self.after(&next.collect(), Time::Now, expr)
    }

    /// What an edge does to the registers.
    pub fn moves(&self, edge: &Edge) -> Updates {
        let is_mover = self.symbols.hole().equals(&edge.mover);
        let registers =
            self.families[edge.family].registers.iter().zip(edge.from.iter().zip(&edge.to));
        (registers.filter(|(_, (from, to))| from != to))
            .map(|(id, (_, to))| (*id, conditional(&is_mover, to, &self.any_cell(*id, Time::Now))))
            .collect()
    }

    pub fn all_updates(&self, edge: &Edge) -> Updates {
        edge.updates.clone().into_iter().chain(self.moves(edge)).collect()
    }

    /// The mover is at the start of the edge.
    pub fn is_at(&self, edge: &Edge) -> Vec<Expr> {
        let registers = self.families[edge.family].registers.iter().zip(&edge.from);
        registers
            .map(|(id, at)| self.cell(*id, Time::Now, Some(edge.mover.clone())).equals(at))
            .collect()
    }

    /// A formula of an edge, said of the thread with this index and of its registers.
    pub fn of_thread(&self, family: usize, index: &Expr, formula: &Expr) -> Expr {
        let registers = self.families[family].registers[1..].iter();
        let counters = registers.map(|id| self.cell(*id, Time::Now, Some(index.clone())));
        let values: Vec<Expr> = counters.chain([index.clone()]).collect();
        self.symbols.bind(
            formula,
            &[&self.counters[..], &[self.symbols.free("i")]].concat(),
            &values,
        )
    }
}

impl Edge {
    /// Whether it is a branch that a constant test rules out.
    pub fn is_dead(&self) -> bool {
        self.guard.as_ref().is_some_and(|guard| guard.simplified().is_false())
    }

    /// Whether it is always possible, and changes no variable.
    pub fn is_silent(&self) -> bool {
        self.updates.is_empty() && self.guard.iter().all(|guard| guard.simplified().is_true())
    }

    /// The point in the code that it leaves, and the one that it enters.
    pub fn points(&self) -> (i128, i128) {
        (self.from[0].as_int().unwrap_or_default(), self.to[0].as_int().unwrap_or_default())
    }
}
