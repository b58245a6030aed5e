//! The syntax tree.

use super::Span;
pub use super::tokens::Token as Name;

#[derive(Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind<'a> {
    Bool(bool),
    Int(i128),
    Name(Name<'a>),
    /// `x'`.
    Primed(Name<'a>),
    Index(Box<Expr<'a>>, Box<Expr<'a>>),
    /// A field of a struct, a local of a thread, or a variable of `left` or `right`.
    Dot(Box<Expr<'a>>, Name<'a>),
    /// A thread, and the token with its places: `w[i]@7`.
    At(Box<Expr<'a>>, Name<'a>),
    /// Of a built-in function, a `def`, a struct's constructor or a proc.
    Call(Name<'a>, Vec<Expr<'a>>),
    Not(Box<Expr<'a>>),
    Negate(Box<Expr<'a>>),
    /// `~e`.
    Complement(Box<Expr<'a>>),
    /// `e as T`.
    Convert(Box<Expr<'a>>, Box<Type<'a>>),
    /// Operators of one precedence, in their ASCII spelling. A flat list keeps the tree shallow.
    Chain(Box<Expr<'a>>, Vec<(Name<'a>, Expr<'a>)>),
    Conditional(Box<[Expr<'a>; 3]>),
    Quantified(Quantifier, Box<Binder<'a>>, Box<Expr<'a>>),
    Set(Vec<Expr<'a>>),
    /// `[a, b]`, the cells of an array.
    List(Vec<Expr<'a>>),
    /// `any in A..B`.
    AnyIn(Box<[Expr<'a>; 2]>),
    /// `always`, `eventually`, `until` or `unless`, with its operands.
    Temporal(Name<'a>, Vec<Expr<'a>>),
}

impl<'a> Expr<'a> {
    /// The expressions directly inside it, from left to right. Those of the type after `as` are left out.
    pub fn operands(&self) -> Vec<&Expr<'a>> {
        use ExprKind::*;
        match &self.kind {
            Bool(_) | Int(_) | Name(_) | Primed(_) => Vec::new(),
            Dot(only, _)
            | At(only, _)
            | Not(only)
            | Negate(only)
            | Complement(only)
            | Convert(only, _) => {
                vec![only]
            }
            Quantified(_, binder, body) => [binder.ends(), vec![body]].concat(),
            Index(base, index) => vec![base, index],
            Call(_, all) | Temporal(_, all) | Set(all) | List(all) => all.iter().collect(),
            Chain(first, links) => {
                std::iter::once(&**first).chain(links.iter().map(|link| &link.1)).collect()
            }
            Conditional(all) => all.iter().collect(),
            AnyIn(all) => all.iter().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

/// `i in LO..HI`, or `i in TYPE`.
#[derive(Debug)]
pub struct Binder<'a> {
    pub name: Name<'a>,
    pub values: Type<'a>,
}

impl<'a> Binder<'a> {
    /// None if it ranges over a type.
    pub fn ends(&self) -> Vec<&Expr<'a>> {
        if let TypeKind::Range(lo, hi) = &self.values.kind { vec![lo, hi] } else { Vec::new() }
    }
}

#[derive(Debug)]
pub struct Stmt<'a> {
    pub kind: Box<StmtKind<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StmtKind<'a> {
    Skip,
    Assign(Vec<Expr<'a>>, Vec<Expr<'a>>),
    Assert(Expr<'a>),
    Hint(Expr<'a>),
    Block(Vec<Stmt<'a>>),
    Call(Name<'a>, Vec<Expr<'a>>),
    For(Binder<'a>, Stmt<'a>),
    If(Expr<'a>, Stmt<'a>, Option<Stmt<'a>>),
    /// `loop` has no test.
    While(Option<Expr<'a>>, Stmt<'a>, Option<Stmt<'a>>),
    /// `atomic` has no test, and `wait` no body.
    Await(Option<Expr<'a>>, Option<Stmt<'a>>),
    Par(Vec<Thread<'a>>),
    /// `jump` has no test.
    Jump(Option<Expr<'a>>, Name<'a>, Option<Stmt<'a>>),
    Local(Variables<'a>),
    Region(Name<'a>, Stmt<'a>),
    Choose(Choose<'a>),
    /// The queue, and the value.
    Send(Expr<'a>, Expr<'a>),
    /// The queue, and where the value goes.
    Receive(Expr<'a>, Expr<'a>),
    Fence,
    Break,
    Continue,
    Return(Option<Expr<'a>>),
}

#[derive(Debug)]
pub struct Choose<'a> {
    pub atomic: bool,
    /// The `else` branch, if there is one, comes last.
    pub branches: Vec<Branch<'a>>,
}

#[derive(Debug)]
pub struct Branch<'a> {
    /// `when C` or `else`.
    pub heading: Span,
    pub test: Option<Expr<'a>>,
    pub body: Stmt<'a>,
}

#[derive(Debug)]
pub struct Thread<'a> {
    pub name: Option<Name<'a>>,
    pub binder: Option<Binder<'a>>,
    pub body: Stmt<'a>,
}

#[derive(Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind<'a> {
    Set,
    /// `bool`, `int`, or a declared type.
    Named(Name<'a>),
    Range(Expr<'a>, Expr<'a>),
    /// The type of the values, and how many fit.
    Queue(Box<Type<'a>>, Expr<'a>),
}

/// `x`, or `a[N][Side]`.
#[derive(Debug)]
pub struct Declarator<'a> {
    pub name: Name<'a>,
    /// Each a length, or the name of a type.
    pub dimensions: Vec<Expr<'a>>,
}

#[derive(Debug)]
pub struct Variables<'a> {
    pub names: Vec<Declarator<'a>>,
    /// A local may take its type from its value.
    pub ty: Option<Type<'a>>,
    pub init: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct Parameter<'a> {
    pub name: Name<'a>,
    /// It stands for a place of the caller.
    pub is_ref: bool,
    pub ty: Option<Type<'a>>,
}

impl Parameter<'_> {
    /// Without `ref`, one with a type is a local, and one without is a constant.
    pub fn is_constant(&self) -> bool {
        !self.is_ref && self.ty.is_none()
    }
}

#[derive(Debug)]
pub struct Proc<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Parameter<'a>>,
    pub result: Option<Type<'a>>,
    pub spec: Option<Spec<'a>>,
    /// If the spec says that there is none, this is a `skip` at the closing `;`.
    pub body: Stmt<'a>,
}

impl Proc<'_> {
    /// A proc with a spec and a body is a claim under its name.
    pub fn is_a_claim(&self) -> bool {
        self.spec.as_ref().is_some_and(|spec| spec.has_body)
    }
}

#[derive(Debug)]
pub struct Spec<'a> {
    pub clauses: Vec<Clause<'a>>,
    pub has_body: bool,
    /// The text of the `///` comments before the proc.
    pub doc: Option<String>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Def<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub body: Expr<'a>,
}

#[derive(Debug)]
pub struct Declaration<'a> {
    pub kind: DeclarationKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum DeclarationKind<'a> {
    Const(Name<'a>, Expr<'a>),
    /// With its least value.
    Param(Name<'a>, Expr<'a>),
    Enum(Name<'a>, Vec<Name<'a>>),
    Type(Name<'a>, Type<'a>),
    Struct(Name<'a>, Vec<(Declarator<'a>, Type<'a>)>),
    Var(Variables<'a>),
    Def(Def<'a>),
    Proc(Proc<'a>),
    Block(Name<'a>, Stmt<'a>),
    Program(Name<'a>, Stmt<'a>),
    Claim(Claim<'a>),
    /// The path, with its quotes.
    Import(Name<'a>),
}

#[derive(Debug)]
pub struct Claim<'a> {
    pub name: Name<'a>,
    pub doc: Option<String>,
    pub body: ClaimBody<'a>,
}

#[derive(Debug)]
pub enum ClaimBody<'a> {
    Property(Name<'a>, Vec<Clause<'a>>),
    Refinement(Refinement<'a>),
}

/// The word between the two programs of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Refines,
    Equivalent,
    Implements,
}

#[derive(Debug)]
pub struct Refinement<'a> {
    pub left: Name<'a>,
    pub right: Name<'a>,
    pub kind: Likeness,
    pub hiding: Option<Vec<Name<'a>>>,
    pub via: Option<Expr<'a>>,
}

#[derive(Debug)]
pub struct Clause<'a> {
    /// Each `forall i in A..B:` that stands before the clause.
    pub binders: Vec<Binder<'a>>,
    pub kind: ClauseKind<'a>,
    /// Without the semicolon.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fairness {
    Strong,
    Weak,
    Minimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemoryModel {
    Sc,
    Tso,
    Pso,
}

#[derive(Debug)]
pub enum ClauseKind<'a> {
    Pre(Expr<'a>),
    Rely(Expr<'a>),
    Post(Expr<'a>),
    Guarantee(Expr<'a>),
    Invariant(Expr<'a>),
    Reachable(Expr<'a>),
    Eventually(Expr<'a>),
    AlwaysEventually(Expr<'a>),
    EventuallyAlways(Expr<'a>),
    Temporal(Expr<'a>),
    Hint(Expr<'a>),
    LeadsTo(Expr<'a>, Expr<'a>),
    DeadlockFree,
    RaceFree(Vec<Expr<'a>>),
    /// The procs before and after each `as`.
    Linearizable(Vec<(Name<'a>, Name<'a>)>),
    Terminates,
    Fairness(Fairness),
    Memory(MemoryModel),
    Transfer(Name<'a>, Name<'a>),
}
