//! Shared, immutable expression trees.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::BitOp;
use super::meter::{Work, spend};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    Set,
}

/// Which state a variable is read in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Time {
    Now,
    /// After the step: `x'`.
    Next,
    /// In the start state: `old(x)`.
    Old,
    /// A further copy of the state, such as one step of an unrolling.
    Copy(u32),
    /// Picked by the adversary for one step. The variable's `cell` is then no cell, but an index
    /// into the model's choices.
    Choice,
}

/// One scalar cell of the state, at some time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub cell: usize,
    pub time: Time,
    pub sort: Sort,
}

/// What a variable stands for that is no cell of any model.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// A conditional between two numerals.
    Conditional = 1,
    /// A quotient, or a sum of other terms.
    Quotient,
    /// An element in which two sets differ.
    Witness,
}

/// Each purpose has so many cells, above all real ones.
const MADE_UP: usize = usize::MAX / 8;

impl Var {
    /// The integer variable with this number among those for the purpose.
    pub fn made_up(purpose: Purpose, number: usize) -> Var {
        Var { cell: purpose as usize * MADE_UP + number, time: Time::Now, sort: Sort::Int }
    }

    pub fn is_made_up(self) -> bool {
        self.cell >= MADE_UP
    }

    /// The number that it was made up with, if for this purpose.
    pub fn number_as(self, purpose: Purpose) -> Option<usize> {
        (self.cell / MADE_UP == purpose as usize).then_some(self.cell % MADE_UP)
    }

    pub fn at(self, time: Time) -> Var {
        Var { time, ..self }
    }

    pub fn is_choice(self) -> bool {
        self.time == Time::Choice
    }

    /// Whether a step gets this value from outside: from the environment, or as a choice.
    pub fn is_input(self) -> bool {
        matches!(self.time, Time::Next | Time::Choice)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Not,
    /// Two or more arguments.
    And,
    /// Two or more arguments.
    Or,
    Implies,
    Ite,
    /// At any sort.
    Eq,
    Le,
    Lt,
    Add,
    Sub,
    Neg,
    Mul,
    /// Rounds down; `x / 0` is 0, as in HOL.
    Div,
    /// Has the divisor's sign; `x % 0` is `x`, as in HOL.
    Mod,
    Bits(BitOp),
    /// The set of its arguments.
    SetOf,
    Union,
    Inter,
    Diff,
    Subset,
    Member,
    /// A computed index, then every cell of the array. Out of bounds it yields the first cell.
    Element,
    /// As `Element`, for integers. It is never spelt out as conditionals, each of which would
    /// repeat the index.
    Select,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool(bool),
    Int(i128),
    Var(Var),
    App(Op, Vec<Expr>),
}

#[derive(Debug)]
struct Node {
    kind: Kind,
    sort: Sort,
    hash: u64,
    /// The number of nodes, with shared ones counted at each use.
    size: usize,
    /// Whether it has a variable, and whether it has an [`Op::Element`].
    is_open: bool,
    has_element: bool,
    /// Whether it has an [`Op::Select`].
    has_selection: bool,
    /// The name of an enum value. It is for printing, and takes no part in equality.
    label: Option<Arc<str>>,
}

/// A well-sorted, total expression. Whether a source expression is *defined* is a second `Expr`.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) || self.0.hash != other.0.hash {
            return Arc::ptr_eq(&self.0, &other.0);
        }
        // Equal trees that were built apart are compared in full, however much each shares.
        spend(Work::VisitedNode, 1);
        self.0.kind == other.0.kind
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.kind() {
            Kind::Bool(b) => write!(f, "{b}"),
            Kind::Int(n) => write!(f, "{n}"),
            Kind::Var(v) if v.time == Time::Now => write!(f, "c{}", v.cell),
            Kind::Var(v) => write!(f, "c{}@{:?}", v.cell, v.time),
            Kind::App(op, args) => write!(f, "{op:?}{args:?}"),
        }
    }
}

impl Expr {
    fn new(kind: Kind, sort: Sort, label: Option<Arc<str>>) -> Expr {
        spend(Work::NewNode, 1);
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let hash = hasher.finish();
        let args = if let Kind::App(_, args) = &kind { args.as_slice() } else { &[] };
        let size = args.iter().fold(1, |size: usize, arg| size.saturating_add(arg.size()));
        let is_open = matches!(kind, Kind::Var(_)) || args.iter().any(Expr::is_open);
        let has_element =
            matches!(kind, Kind::App(Op::Element, _)) || args.iter().any(Expr::has_element);
        let has_selection =
            matches!(kind, Kind::App(Op::Select, _)) || args.iter().any(Expr::has_selection);
        Expr(Arc::new(Node { kind, sort, hash, size, is_open, has_element, has_selection, label }))
    }

    pub fn bool(value: bool) -> Expr {
        Expr::new(Kind::Bool(value), Sort::Bool, None)
    }

    pub fn int(value: i128) -> Expr {
        Expr::new(Kind::Int(value), Sort::Int, None)
    }

    /// An enum value: an integer that prints as its name.
    pub fn named(value: i128, name: &str) -> Expr {
        Expr::new(Kind::Int(value), Sort::Int, Some(name.into()))
    }

    pub fn var(var: Var) -> Expr {
        Expr::new(Kind::Var(var), var.sort, None)
    }

    /// Applies an operator and simplifies nothing.
    pub fn app(op: Op, args: Vec<Expr>) -> Expr {
        let sort = match op {
            Op::Ite | Op::Element | Op::Select => args[1].sort(),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Mod | Op::Bits(_) => Sort::Int,
            Op::SetOf | Op::Union | Op::Inter | Op::Diff => Sort::Set,
            _ => Sort::Bool,
        };
        Expr::new(Kind::App(op, args), sort, None)
    }

    pub fn binary(op: Op, left: &Expr, right: &Expr) -> Expr {
        Expr::app(op, vec![left.clone(), right.clone()])
    }

    /// The conjunction, flattened and without constants.
    pub fn and(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Op::And, true, parts)
    }

    /// The disjunction, flattened and without constants.
    pub fn or(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Op::Or, false, parts)
    }

    fn junction(op: Op, unit: bool, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut args = Vec::new();
        for part in parts {
            match part.kind() {
                Kind::Bool(b) if *b == unit => {}
                Kind::Bool(_) => return part,
                Kind::App(inner, nested) if *inner == op => args.extend(nested.iter().cloned()),
                _ => args.push(part),
            }
        }
        match args.len() {
            0 => Expr::bool(unit),
            1 => args.remove(0),
            _ => Expr::app(op, args),
        }
    }

    /// The negation, without a double negation or a negated constant.
    pub fn not(&self) -> Expr {
        match self.kind() {
            Kind::Bool(b) => Expr::bool(!b),
            Kind::App(Op::Not, args) => args[0].clone(),
            _ => Expr::app(Op::Not, vec![self.clone()]),
        }
    }

    /// `self` if `positive`, else its negation.
    pub fn signed(&self, positive: bool) -> Expr {
        if positive { self.clone() } else { self.not() }
    }

    pub fn implies(&self, other: &Expr) -> Expr {
        match (self.as_bool(), other.as_bool()) {
            (None, None) => Expr::binary(Op::Implies, self, other),
            _ => Expr::or([self.not(), other.clone()]),
        }
    }

    pub fn ite(test: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
        match test.as_bool() {
            Some(false) => otherwise.clone(),
            None if then != otherwise => {
                Expr::app(Op::Ite, vec![test.clone(), then.clone(), otherwise.clone()])
            }
            _ => then.clone(),
        }
    }

    pub fn equals(&self, other: &Expr) -> Expr {
        Expr::binary(Op::Eq, self, other)
    }

    pub fn at_most(&self, other: &Expr) -> Expr {
        Expr::binary(Op::Le, self, other)
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    /// How long the expression is when it is written out.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is_open(&self) -> bool {
        self.0.is_open
    }

    pub fn has_element(&self) -> bool {
        self.0.has_element
    }

    pub fn has_selection(&self) -> bool {
        self.0.has_selection
    }

    pub fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Kind::Bool(b) = self.kind() { Some(*b) } else { None }
    }

    pub fn as_int(&self) -> Option<i128> {
        if let Kind::Int(n) = self.kind() { Some(*n) } else { None }
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Kind::Var(v) = self.kind() { Some(*v) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_bool() == Some(false)
    }

    pub fn op(&self) -> Option<Op> {
        if let Kind::App(op, _) = self.kind() { Some(*op) } else { None }
    }

    pub fn args(&self) -> &[Expr] {
        if let Kind::App(_, args) = self.kind() { args } else { &[] }
    }

    /// The parts of a conjunction; any other formula is its own only part, and `true` has none.
    pub fn conjuncts(&self) -> Vec<Expr> {
        match self.op() {
            Some(Op::And) => self.args().iter().flat_map(Expr::conjuncts).collect(),
            _ if self.is_true() => Vec::new(),
            _ => vec![self.clone()],
        }
    }

    /// The parts of a disjunction; any other formula is its own only part.
    pub fn disjuncts(&self) -> &[Expr] {
        if self.op() == Some(Op::Or) { self.args() } else { std::slice::from_ref(self) }
    }

    /// Whether this is a formula whose top symbol is no connective and no constant.
    pub fn is_atom(&self) -> bool {
        match self.kind() {
            Kind::Var(v) => v.sort == Sort::Bool,
            Kind::App(Op::Eq, args) => args[0].sort() != Sort::Bool,
            Kind::App(Op::Le | Op::Lt | Op::Subset | Op::Member, _) => true,
            _ => false,
        }
    }

    /// Calls `visit` once on each distinct subexpression, parents first.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        let mut seen = FxHashSet::default();
        let mut stack = vec![self];
        while let Some(expr) = stack.pop() {
            spend(Work::VisitedNode, 1);
            if seen.insert(expr) {
                visit(expr);
                stack.extend(expr.args().iter().rev());
            }
        }
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.walk(&mut |expr| vars.extend(expr.as_var()));
        vars
    }

    /// The variables of all the expressions. What they share is visited once.
    pub fn vars_of<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> BTreeSet<Var> {
        Expr::app(Op::And, exprs.into_iter().cloned().collect()).vars()
    }

    pub fn reads_input(&self) -> bool {
        self.vars().into_iter().any(Var::is_input)
    }

    /// For `choice <= numeral`, by which a `choose` names a branch: the two sides.
    pub fn as_threshold(&self) -> Option<(Var, i128)> {
        let (Some(Op::Le), [choice, last]) = (self.op(), self.args()) else { return None };
        Some((choice.as_var().filter(|var| var.is_choice())?, last.as_int()?))
    }

    /// The choices that it reads.
    pub fn choices(&self) -> impl Iterator<Item = Var> + use<> {
        self.vars().into_iter().filter(|var| var.is_choice())
    }

    /// Rebuilds the tree from the leaves up, applying `change` to each rebuilt node.
    pub fn rewrite(&self, change: &mut impl FnMut(Expr) -> Expr) -> Expr {
        fn go(
            expr: &Expr,
            change: &mut impl FnMut(Expr) -> Expr,
            done: &mut FxHashMap<Expr, Expr>,
        ) -> Expr {
            spend(Work::VisitedNode, 1);
            let Kind::App(op, args) = expr.kind() else {
                return change(expr.clone());
            };
            if let Some(known) = done.get(expr) {
                return known.clone();
            }
            let new: Vec<Expr> = args.iter().map(|arg| go(arg, change, done)).collect();
            let same = new.iter().zip(args).all(|(a, b)| Arc::ptr_eq(&a.0, &b.0));
            let result = change(if same { expr.clone() } else { Expr::app(*op, new) });
            done.insert(expr.clone(), result.clone());
            result
        }
        go(self, change, &mut FxHashMap::default())
    }

    /// Replaces variables, and simplifies nothing: the kernel must arrive at the same atoms.
    pub fn substitute(&self, value: &impl Fn(Var) -> Option<Expr>) -> Expr {
        self.rewrite(&mut |expr| expr.as_var().and_then(value).unwrap_or(expr))
    }

    /// Reads at `to` every variable that was read at `from`.
    pub fn shift(&self, from: Time, to: Time) -> Expr {
        self.substitute(&|var| (var.time == from).then(|| Expr::var(var.at(to))))
    }
}
