//! Total expressions with constants and binders. Where one is defined is a second expression.

use std::sync::Arc;

use super::{ConstantId, Scalar, VariableId};
use crate::language::logic::{Op, Time};
use crate::language::syntax::Span;
pub use crate::language::syntax::tree::Quantifier;

/// A proc's constant parameter, or the variable of a binder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    /// No two in a model have the same.
    pub id: usize,
    pub name: Arc<str>,
}

/// A variable that takes each value between two constants, in rising order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub variable: Bound,
    pub lo: Expr,
    pub hi: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool(bool),
    Int(i128),
    /// The enum's index in the model, and the value's in the enum.
    EnumValue(usize, usize),
    Constant(ConstantId),
    Bound(Bound),
    /// In the description of an array's cells: the offset in the dimension with this number.
    Hole(usize),
    /// The operands are the cell's offsets. Without them, it is a whole array of `[int]`.
    Read(VariableId, Time),
    /// What the adversary picks for this step. The operands tell the step's choices apart.
    Choice(Scalar),
    App(Op),
    /// The first operand lies between the other two.
    Within,
    /// The first operand is an offset into the others.
    Table,
    Quantified(Quantifier, Binder),
    /// The first operand holds of each value, up to the first of which the second is false.
    InTurn(Binder),
    /// The first operand, a constant. The model is not valid unless the second holds.
    Checked(Span),
    /// Among the conditions for being defined: the cell with these offsets is read. It is true, and
    /// occurs only while a `race_free` or a `memory` clause is checked.
    Touch(VariableId),
    /// The library's `buffered_read`, of a thread, an address, and the value in memory. This and the
    /// next occur only in the code of a [`super::Machine`].
    BufferedRead,
    /// The buffer of the thread with this number is empty.
    BufferEmpty,
    /// The next step of the thread with this name is at one of these places. The operand, if any, is
    /// the thread's index. It occurs only in hints.
    At(Arc<str>, Arc<[String]>),
    /// Stands for code with a dormant error.
    Invalid,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    /// Shared nodes count at each use.
    size: usize,
    depth: usize,
    is_constant: bool,
    kind: Kind,
    operands: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr(Arc<Node>);

impl Expr {
    pub fn new(kind: Kind, operands: Vec<Expr>) -> Expr {
        let size = operands.iter().fold(1, |size: usize, e| size.saturating_add(e.size()));
        let depth = 1 + operands.iter().map(Expr::depth).max().unwrap_or(0);
        use Kind::{At, BufferEmpty, BufferedRead, Choice, Read, Touch};
        let is_constant =
            !matches!(kind, Read(..) | Choice(_) | Touch(_) | BufferedRead | BufferEmpty | At(..))
                && operands.iter().all(Expr::is_constant);
        Expr(Arc::new(Node { size, depth, is_constant, kind, operands }))
    }

    pub fn leaf(kind: Kind) -> Expr {
        Expr::new(kind, Vec::new())
    }

    pub fn bool(value: bool) -> Expr {
        Expr::leaf(Kind::Bool(value))
    }

    pub fn int(value: i128) -> Expr {
        Expr::leaf(Kind::Int(value))
    }

    pub fn app(op: Op, operands: Vec<Expr>) -> Expr {
        Expr::new(Kind::App(op), operands)
    }

    pub fn binary(&self, op: Op, right: &Expr) -> Expr {
        Expr::app(op, vec![self.clone(), right.clone()])
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn operands(&self) -> &[Expr] {
        &self.0.operands
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether its value does not depend on the state.
    pub fn is_constant(&self) -> bool {
        self.0.is_constant
    }

    /// Whether it says where some thread is.
    pub fn has_place(&self) -> bool {
        matches!(self.kind(), Kind::At(..)) || self.operands().iter().any(Expr::has_place)
    }

    pub fn is_true(&self) -> bool {
        *self.kind() == Kind::Bool(true)
    }

    pub fn as_int(&self) -> Option<i128> {
        if let Kind::Int(n) = self.kind() { Some(*n) } else { None }
    }

    pub fn conjuncts(&self) -> &[Expr] {
        match self.kind() {
            Kind::App(Op::And) => self.operands(),
            Kind::Bool(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// Replaces each part for which `change` has a replacement, outermost first.
    pub fn replace(&self, change: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        change(self).unwrap_or_else(|| match self.operands() {
            [] => self.clone(),
            operands => {
                Expr::new(self.kind().clone(), operands.iter().map(|e| e.replace(change)).collect())
            }
        })
    }

    /// Puts `offsets` in the first holes, and numbers the other holes from 0.
    pub fn fill(&self, offsets: &[Expr]) -> Expr {
        self.replace(&|part| {
            let Kind::Hole(number) = *part.kind() else { return None };
            let later = || Expr::leaf(Kind::Hole(number - offsets.len()));
            Some(offsets.get(number).cloned().unwrap_or_else(later))
        })
    }
}

// These build the conditions and offsets that the source leaves unwritten. They omit what is
// literally empty, such as the check of an expression that has no index and no divisor.
impl Expr {
    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        const SHORT: usize = 16;
        let mut seen = rustc_hash::FxHashSet::default();
        let mut conjuncts = Vec::new();
        for part in parts {
            let is_new = |e: &&Expr| e.size() > SHORT || seen.insert((*e).clone());
            conjuncts.extend(part.conjuncts().iter().filter(is_new).cloned());
        }
        Expr::junction(Op::And, conjuncts)
    }

    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(Op::Or, parts.into_iter().collect())
    }

    fn junction(op: Op, mut parts: Vec<Expr>) -> Expr {
        match parts.len() {
            0 => Expr::bool(op == Op::And),
            1 => parts.remove(0),
            _ => Expr::app(op, parts),
        }
    }

    pub fn not(&self) -> Expr {
        Expr::app(Op::Not, vec![self.clone()])
    }

    pub fn implies(&self, then: &Expr) -> Expr {
        if self.is_true() || then.is_true() { then.clone() } else { self.binary(Op::Implies, then) }
    }

    pub fn choose(&self, then: &Expr, otherwise: &Expr) -> Expr {
        Expr::app(Op::Ite, vec![self.clone(), then.clone(), otherwise.clone()])
    }

    pub fn equals(&self, other: &Expr) -> Expr {
        self.binary(Op::Eq, other)
    }

    pub fn at_most(&self, other: &Expr) -> Expr {
        self.binary(Op::Le, other)
    }

    pub fn within(&self, lo: &Expr, hi: &Expr) -> Expr {
        Expr::new(Kind::Within, vec![self.clone(), lo.clone(), hi.clone()])
    }

    pub fn plus(&self, amount: i8) -> Expr {
        match self.as_int().and_then(|n| n.checked_add(amount.into())) {
            Some(sum) => Expr::int(sum),
            None => self.binary(
                if amount < 0 { Op::Sub } else { Op::Add },
                &Expr::int(amount.unsigned_abs().into()),
            ),
        }
    }

    pub fn minus(&self, other: &Expr) -> Expr {
        if other.as_int() == Some(0) { self.clone() } else { self.binary(Op::Sub, other) }
    }

    /// Says this of each value of the binders.
    pub fn for_all(&self, binders: &[Binder]) -> Expr {
        if self.is_true() {
            return self.clone();
        }
        let quantify = |body, binder: &Binder| {
            Expr::new(Kind::Quantified(Quantifier::Forall, binder.clone()), vec![body])
        };
        binders.iter().rev().fold(self.clone(), quantify)
    }
}

impl Bound {
    pub fn expr(&self) -> Expr {
        Expr::leaf(Kind::Bound(self.clone()))
    }
}
