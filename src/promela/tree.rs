//! A Promela file with its names resolved, and its `inline`s, `for`s and `select`s expanded.

use std::rc::Rc;

use indexmap::IndexMap;

use crate::language::syntax::{Diagnostic, Span};

/// An index into [`Spec::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

/// An index into [`Spec::proctypes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProctypeId(pub usize);

#[derive(Default)]
pub struct Spec {
    /// The `mtype` names, and the macros that stand for numbers.
    pub constants: IndexMap<Rc<str>, (i64, Span)>,
    pub records: Vec<Record>,
    /// Globals, locals and the fields of records, in the order of their declarations.
    pub variables: Vec<Variable>,
    /// `init` is one of them.
    pub proctypes: Vec<Proctype>,
    pub formulas: Vec<Formula>,
    /// Whether it has a formula and reads `_nr_pr`, which is one more while Spin checks a formula.
    /// The search for cycles without progress counts as a formula.
    pub counts_claim: bool,
    /// Whether it mentions a priority anywhere.
    pub has_priorities: bool,
    /// The first `progress` label.
    pub progress_label: Option<Span>,
    /// The first `accept` label of a proctype.
    pub accept_label: Option<Span>,
    pub trace: Option<Trace>,
}

/// A `trace`, or a `notrace`.
pub struct Trace {
    pub is_negated: bool,
    /// Whether it comes before all proctypes.
    pub is_first: bool,
    pub body: Result<Vec<Stmt>, Diagnostic>,
    pub span: Span,
}

/// The sends or the receives that a statement of a [`Trace`] matches.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub direction: Direction,
    pub channel: Expr,
    /// None matches any value.
    pub fields: Vec<Option<i64>>,
}

pub struct Record {
    pub name: Rc<str>,
    pub fields: Vec<VariableId>,
    /// 1 if no field is a record.
    pub depth: usize,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Bit,
    Byte,
    Short,
    Int,
    /// With so many bits.
    Unsigned(u32),
    Mtype,
    Chan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Scalar(Scalar),
    /// An index into [`Spec::records`].
    Record(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Global,
    Local(ProctypeId),
    Field,
}

pub struct Variable {
    pub name: Rc<str>,
    pub ty: Type,
    /// The length of an array.
    pub length: Option<Size>,
    pub start: Start,
    pub owner: Owner,
    pub span: Span,
}

/// A constant, and how it is written.
#[derive(Clone, Debug)]
pub struct Size {
    pub value: usize,
    pub written: Expr,
}

pub enum Start {
    /// One value for each cell; the last also goes to the remaining cells.
    Values(Vec<Expr>),
    /// Each cell gets a new channel.
    Channel(ChannelType),
}

#[derive(Clone, Debug)]
pub struct ChannelType {
    /// Zero for a rendezvous.
    pub capacity: Size,
    /// Records are taken apart.
    pub fields: Vec<Scalar>,
}

/// A test or a poll of a channel, and the end that Spin takes this to use.
pub struct Probe {
    pub end: Direction,
    pub channel: Expr,
    /// Whether it is a statement by itself, as [`Expr::tested_channel`] describes.
    pub is_statement: bool,
}

impl Expr {
    /// The channel, if this is `empty(c)` or `full(c)`. Spin takes either to use both ends.
    pub fn tested_channel(&self) -> Option<&Expr> {
        match self {
            Expr::Full(channel) => Some(channel),
            Expr::Binary(Op::Eq, both) => match &both[..] {
                [Expr::Length(channel), Expr::Number(0)] => Some(channel),
                _ => None,
            },
            _ => None,
        }
    }
}

pub struct Proctype {
    pub name: Rc<str>,
    /// How many processes exist at the start.
    pub active: usize,
    /// That of those processes. Any other gets its priority from its `run`.
    pub priority: i64,
    pub parameters: Vec<VariableId>,
    pub provided: Option<Expr>,
    /// The channels of `xr` and `xs`.
    pub exclusive: Vec<(Direction, Expr, Span)>,
    pub probes: Vec<Probe>,
    /// The `d_step`s that Spin also runs between the two halves of a rendezvous.
    pub intruders: Vec<Span>,
    /// The first statement for which Spin has more or fewer control points than the importer.
    pub reshaped: Option<Span>,
    pub body: Vec<Stmt>,
    pub span: Span,
    /// The closing brace.
    pub end: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Direction {
    Send,
    Receive,
}

/// An `ltl` formula or a never claim.
pub struct Formula {
    pub name: String,
    pub body: Result<Property, Diagnostic>,
    pub span: Span,
}

pub enum Property {
    Ltl(Expr),
    Never(Vec<Stmt>),
}

pub struct Stmt {
    pub kind: StmtKind,
    pub labels: Vec<Label>,
    pub span: Span,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, labels: Vec::new(), span }
    }

    pub fn action(action: Action, span: Span) -> Stmt {
        Stmt::new(StmtKind::Action(action), span)
    }
}

/// Each expansion of an `inline` has labels of its own, so a label comes with the blocks around it.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Rc<str>,
    pub blocks: Vec<usize>,
    pub span: Span,
}

pub enum StmtKind {
    Action(Action),
    If(Vec<Vec<Stmt>>),
    Do(Vec<Vec<Stmt>>),
    Block(Atomicity, Vec<Stmt>),
    /// The body of an `inline`, and the call.
    Call(Vec<Stmt>, Span),
    /// The main statement, and its escape.
    Unless(Box<[Stmt; 2]>),
    Break,
    Goto(Label),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atomicity {
    None,
    Atomic,
    DStep,
}

/// What one transition does.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Skip,
    Else,
    /// Has no effect, unless an operand is undefined: `printf`, or a store that nothing reads.
    Evaluate(Vec<Expr>),
    Guard(Expr),
    Assert(Expr),
    Assign(Place, Expr),
    /// Stores any value from the first to the second.
    Select(Place, [Expr; 2]),
    Send {
        channel: Expr,
        values: Vec<Expr>,
        sorted: bool,
    },
    Receive(Receive),
    Run {
        proctype: ProctypeId,
        arguments: Vec<Expr>,
        result: Option<Place>,
        priority: i64,
    },
    /// `set_priority`, or without a pid a store into `_priority`.
    SetPriority {
        pid: Option<Expr>,
        value: Expr,
    },
    /// Only in a [`Trace`].
    Event(Event),
    /// The process is started by another one.
    Begin,
    /// The process has finished, and is removed.
    Exit,
}

impl Action {
    /// `place++` or `place--`.
    pub fn count(place: &Place, op: Op) -> Action {
        Action::Assign(place.clone(), Expr::binary(op, Expr::Read(place.clone()), Expr::Number(1)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Receive {
    pub channel: Expr,
    pub fields: Vec<Field>,
    /// `??`: the first message that matches, and not only the oldest.
    pub anywhere: bool,
    /// `?<>`: the message stays in the channel.
    pub keeps: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Ignore,
    Match(Expr),
    Store(Place),
}

/// A variable and then fields, each with its index if it is an array.
#[derive(Clone, Debug, PartialEq)]
pub struct Place(pub Vec<(VariableId, Option<Expr>)>);

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Number(i64),
    /// One of [`Spec::constants`].
    Constant(Rc<str>, i64),
    Read(Place),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Complement(Box<Expr>),
    Binary(Op, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    Length(Box<Expr>),
    Full(Box<Expr>),
    Poll(Box<Receive>),
    Timeout,
    Pid,
    ProcessCount,
    /// `_last`.
    Last,
    /// `np_`.
    NonProgress,
    /// `_priority`.
    Priority,
    /// A question about the process with this pid.
    Query(Query, Box<Expr>),
    /// `P[pid]@label`.
    At(Remote, Rc<str>),
    /// `P[pid]:variable`.
    Remote(Remote, Place),
    Temporal(Temporal, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    Enabled,
    PcValue,
    Priority,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Remote {
    pub proctype: ProctypeId,
    pub pid: Option<Box<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    ShiftLeft,
    ShiftRight,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    Always,
    Eventually,
    Next,
    Until,
    WeakUntil,
    Release,
}

impl Start {
    pub fn values(&self) -> &[Expr] {
        if let Start::Values(values) = self { values } else { &[] }
    }
}

impl Op {
    /// For a comparison, the one that holds when it does not.
    pub fn opposite(self) -> Option<Op> {
        let pairs = [(Op::Eq, Op::Ne), (Op::Lt, Op::Ge), (Op::Gt, Op::Le)];
        let mut both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
        both_ways.find(|(op, _)| *op == self).map(|(_, opposite)| opposite)
    }

    /// The comparison with its sides exchanged.
    pub fn mirrored(self) -> Op {
        match self {
            Op::Lt => Op::Gt,
            Op::Le => Op::Ge,
            Op::Gt => Op::Lt,
            Op::Ge => Op::Le,
            other => other,
        }
    }
}

impl std::ops::Index<VariableId> for Spec {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl std::ops::Index<ProctypeId> for Spec {
    type Output = Proctype;

    fn index(&self, id: ProctypeId) -> &Proctype {
        &self.proctypes[id.0]
    }
}

impl Spec {
    pub fn owned_by(&self, owner: Owner) -> impl Iterator<Item = VariableId> {
        (0..self.variables.len()).map(VariableId).filter(move |id| self[*id].owner == owner)
    }

    /// The type of a place that is no record.
    pub fn scalar(&self, place: &Place) -> Scalar {
        match self[place.leaf()].ty {
            Type::Scalar(scalar) => scalar,
            Type::Record(_) => unreachable!("the parser takes records apart"),
        }
    }

    /// Whether it is neither an array nor a record.
    pub fn is_scalar(&self, variable: VariableId) -> bool {
        self[variable].length.is_none() && matches!(self[variable].ty, Type::Scalar(_))
    }

    /// Whether something other than its statements can keep a process of this proctype from moving.
    pub fn may_hold_back(&self, proctype: ProctypeId) -> bool {
        self.has_priorities || self[proctype].provided.is_some()
    }

    pub fn is_parameter(&self, variable: VariableId) -> bool {
        matches!(self[variable].owner, Owner::Local(id) if self[id].parameters.contains(&variable))
    }

    /// Whether a channel is declared, even for no process, that is a rendezvous or that is none.
    pub fn declares_channel(&self, is_rendezvous: bool) -> bool {
        self.variables.iter().any(|variable| match &variable.start {
            Start::Channel(ty) => (ty.capacity.value == 0) == is_rendezvous,
            Start::Values(_) => false,
        })
    }

    /// One for each argument of a `run`.
    pub fn parameter_cells(&self, proctype: ProctypeId) -> Vec<Place> {
        self[proctype].parameters.iter().flat_map(|parameter| self.cells(*parameter)).collect()
    }

    /// The scalar cells of a variable, in order.
    pub fn cells(&self, variable: VariableId) -> Vec<Place> {
        self.cells_below(&Place(Vec::new()), variable)
    }

    fn cells_below(&self, parent: &Place, variable: VariableId) -> Vec<Place> {
        let indices: Vec<Option<Expr>> = match &self[variable].length {
            Some(length) => (0..length.value as i64).map(|at| Some(Expr::Number(at))).collect(),
            None => vec![None],
        };
        indices.into_iter().flat_map(|index| self.parts(parent.then(variable, index))).collect()
    }

    /// The scalar cells of a record, or else the place itself.
    pub fn parts(&self, place: Place) -> Vec<Place> {
        match self[place.leaf()].ty {
            Type::Scalar(_) => vec![place],
            Type::Record(record) => {
                let fields = self.records[record].fields.iter();
                fields.flat_map(|field| self.cells_below(&place, *field)).collect()
            }
        }
    }

    pub fn cell_count(&self, variable: VariableId) -> usize {
        let each = match self[variable].ty {
            Type::Scalar(_) => 1,
            Type::Record(record) => {
                self.records[record].fields.iter().map(|field| self.cell_count(*field)).sum()
            }
        };
        each * self[variable].length.as_ref().map_or(1, |length| length.value)
    }
}

impl Place {
    pub fn of(variable: VariableId) -> Place {
        Place(vec![(variable, None)])
    }

    pub fn then(&self, field: VariableId, index: Option<Expr>) -> Place {
        Place(self.0.iter().cloned().chain([(field, index)]).collect())
    }

    pub fn root(&self) -> VariableId {
        self.0[0].0
    }

    pub fn leaf(&self) -> VariableId {
        self.0[self.0.len() - 1].0
    }

    /// The variable, if the place is all of it.
    pub fn whole(&self) -> Option<VariableId> {
        matches!(self.0[..], [(_, None)]).then(|| self.root())
    }

    pub fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.0.iter().filter_map(|(_, index)| index.as_ref())
    }

    /// Whether a store into this place can change the value of the expression.
    pub fn may_change(&self, expr: &Expr) -> bool {
        let may_be_same = |other: &Place| {
            self.0.iter().zip(&other.0).all(|((own, own_index), (other, index))| {
                let values = [own_index, index].map(|it| it.as_ref().and_then(Expr::value));
                own == other && !matches!(values, [Some(a), Some(b)] if a != b)
            })
        };
        expr.descendants().any(|part| matches!(part, Expr::Read(other) if may_be_same(other)))
    }
}

impl Expr {
    pub fn binary(op: Op, left: Expr, right: Expr) -> Expr {
        Expr::Binary(op, Box::new([left, right]))
    }

    pub fn negation(self) -> Expr {
        Expr::Not(Box::new(self))
    }

    pub fn is_query(&self, query: Query) -> bool {
        matches!(self, Expr::Query(asked, _) if *asked == query)
    }
}
