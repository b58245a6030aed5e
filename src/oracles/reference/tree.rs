//! The programs of the reference interpreter, and their text. The declarations are the same in all.

use std::fmt;
use std::rc::Rc;

pub type Name = Rc<str>;

/// What every program may use. [`super::meaning`] knows these by heart.
pub const DECLARATIONS: &str = "type Span = 1..2;
struct Pair { on: bool, n: 0..2 }
var b: bool;
var x: 0..3 = 1;
var y: -1..2 = 0;
var grid[2][3]: 0..2 = [[0, 1, 2], [2, 0, 0]];
var row[Span]: Pair = Pair(false, 1);
var q: queue<0..2, 2>;
var mail[2]: queue<Pair, 1>;
def found(v) = exists k in 0..2: grid[0][k] == v;
";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Range(i64, i64),
    Pair,
    /// The first index, the length, and the cells.
    Array(i64, usize, Rc<Type>),
    Queue(usize, Rc<Type>),
}

/// The shared variables, in the order of their declarations.
pub fn shared() -> [(&'static str, Type); 7] {
    let array = |first, length, cell| Type::Array(first, length, Rc::new(cell));
    [
        ("b", Type::Bool),
        ("x", Type::Range(0, 3)),
        ("y", Type::Range(-1, 2)),
        ("grid", array(0, 2, array(0, 3, Type::Range(0, 2)))),
        ("row", array(1, 2, Type::Pair)),
        ("q", Type::Queue(2, Rc::new(Type::Range(0, 2)))),
        ("mail", array(0, 2, Type::Queue(1, Rc::new(Type::Pair)))),
    ]
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Number(i64),
    Truth(bool),
    Name(Name),
    Index(Box<Expr>, Box<Expr>),
    /// `on` or `n`.
    Field(Box<Expr>, &'static str),
    Not(Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
    Conditional(Box<[Expr; 3]>),
    /// `len`, `head`, `found`, `Pair`, `min`, `max`, `abs` or `~`.
    Apply(&'static str, Vec<Expr>),
    /// `forall`, `exists` or `sum`, its variable, and its two bounds and body.
    Quantified(&'static str, Name, Box<[Expr; 3]>),
    /// `as` a range.
    Wrapped(Box<Expr>, i64, i64),
    /// A [`Stmt::Call`] or a [`Stmt::Atomic`] without a place, and a name for its result.
    Call(Rc<Stmt>, Name),
    /// These two stand only where a value is stored.
    Any,
    AnyIn(Box<[Expr; 2]>),
}

pub type Block = Rc<[Stmt]>;

/// Its first parameter is a constant, and its second a value in `0..2` or a `ref`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Proc {
    pub name: Name,
    pub parameters: [Name; 2],
    pub has_ref: bool,
    pub result: Option<Type>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Stmt {
    Assign(Vec<(Expr, Expr)>),
    Assert(Expr),
    /// With whether the type is left out.
    Local(Name, Type, Expr, bool),
    Region(Name, Block),
    If(Expr, Block, Block),
    /// Without a test it is `loop`. The last part is `then`.
    While(Option<Expr>, Block, Block),
    For(Name, Expr, Expr, Block),
    Await(Expr, Block),
    /// Whether it is atomic, the branches with tests, and `else`.
    Choose(bool, Vec<(Expr, Block)>, Option<Block>),
    Send(Expr, Expr),
    Receive(Expr, Expr),
    /// The place for the result, the proc, and the arguments.
    Call(Option<Expr>, Rc<Proc>, [Expr; 2]),
    /// The place for the result, `cas`, `swap` or `fetch_add`, and the arguments.
    Atomic(Option<Expr>, &'static str, Vec<Expr>),
    /// The body of this `while`, whose test has held. It is never written.
    Round(Rc<Stmt>),
    Break,
    Continue,
    Return(Option<Expr>),
}

/// One `par` of the thread `t` and, for `i` in `1..copies`, the threads `w[i]`.
pub struct Program {
    pub procs: Vec<Rc<Proc>>,
    pub single: Block,
    pub copied: Block,
    pub copies: i64,
}

impl Program {
    /// The procs and the program, under this name.
    pub fn text(&self, name: &str) -> String {
        let procs: String = self.procs.iter().map(|proc| format!("{proc}\n")).collect();
        let (single, copied) = (Braces(&self.single), Braces(&self.copied));
        format!(
            "{procs}program {name} {{ par {{\n  thread t {single}\n  \
             thread w for i in 1..{} {copied}\n}} }}\n",
            self.copies
        )
    }
}

fn commas<T: fmt::Display>(parts: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(parts.into_iter().map(|part| part.to_string())).join(", ")
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => write!(f, "bool"),
            Type::Range(lo, hi) => write!(f, "{lo}..{hi}"),
            Type::Pair => write!(f, "Pair"),
            Type::Array(..) | Type::Queue(..) => unreachable!("these are shared, and not printed"),
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Number(number) => write!(f, "{number}"),
            Expr::Truth(truth) => write!(f, "{truth}"),
            Expr::Name(name) => write!(f, "{name}"),
            Expr::Index(array, index) => write!(f, "{array}[{index}]"),
            Expr::Field(pair, field) => write!(f, "{pair}.{field}"),
            Expr::Not(operand) => write!(f, "(!{operand})"),
            Expr::Binary(left, operator, right) => write!(f, "({left} {operator} {right})"),
            Expr::Conditional(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Expr::Apply(name, arguments) => write!(f, "{name}({})", commas(arguments)),
            Expr::Quantified(kind, name, parts) => {
                write!(f, "({kind} {name} in {}..{}: {})", parts[0], parts[1], parts[2])
            }
            Expr::Wrapped(value, lo, hi) => write!(f, "({value} as {lo}..{hi})"),
            Expr::Call(call, _) => write!(f, "{}", call.to_string().trim_end_matches(';')),
            Expr::Any => write!(f, "any"),
            Expr::AnyIn(ends) => write!(f, "any in {}..{}", ends[0], ends[1]),
        }
    }
}

struct Braces<'a>(&'a Block);

impl fmt::Display for Braces<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{ {}}}", String::from_iter(self.0.iter().map(|part| format!("{part} "))))
    }
}

impl fmt::Display for Proc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Proc { name, parameters: [constant, value], has_ref, result, body } = self;
        let value = if *has_ref { format!("ref {value}") } else { format!("{value}: 0..2") };
        let result = result.as_ref().map_or(String::new(), |ty| format!(": {ty}"));
        write!(f, "proc {name}({constant}, {value}){result} {}", Braces(body))
    }
}

impl fmt::Display for Stmt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stmt::Assign(pairs) => {
                let (places, values) = (pairs.iter().map(|p| &p.0), pairs.iter().map(|p| &p.1));
                write!(f, "{} := {};", commas(places), commas(values))
            }
            Stmt::Assert(test) => write!(f, "assert {test};"),
            Stmt::Local(name, _, value, true) => write!(f, "var {name} = {value};"),
            Stmt::Local(name, ty, value, false) => write!(f, "var {name}: {ty} = {value};"),
            Stmt::Region(name, body) => write!(f, "region {name} {}", Braces(body)),
            Stmt::If(test, yes, no) => write!(f, "if {test} {} else {}", Braces(yes), Braces(no)),
            Stmt::While(None, body, _) => write!(f, "loop {}", Braces(body)),
            Stmt::While(Some(test), body, then) => {
                write!(f, "while {test} {} then {}", Braces(body), Braces(then))
            }
            Stmt::For(name, lo, hi, body) => write!(f, "for {name} in {lo}..{hi} {}", Braces(body)),
            Stmt::Await(test, body) => write!(f, "await {test} {}", Braces(body)),
            Stmt::Choose(is_atomic, branches, otherwise) => {
                write!(f, "{}choose {{ ", if *is_atomic { "atomic " } else { "" })?;
                for (test, body) in branches {
                    write!(f, "when {test} {} ", Braces(body))?;
                }
                otherwise.iter().try_for_each(|body| write!(f, "else {} ", Braces(body)))?;
                write!(f, "}}")
            }
            Stmt::Send(queue, value) => write!(f, "send {queue}, {value};"),
            Stmt::Receive(queue, place) => write!(f, "recv {queue}, {place};"),
            Stmt::Call(place, proc, arguments) => {
                place.iter().try_for_each(|place| write!(f, "{place} := "))?;
                write!(f, "{}({});", proc.name, commas(arguments))
            }
            Stmt::Atomic(place, name, arguments) => {
                place.iter().try_for_each(|place| write!(f, "{place} := "))?;
                write!(f, "{name}({});", commas(arguments))
            }
            Stmt::Round(_) => unreachable!("only the interpreter makes one"),
            Stmt::Break => write!(f, "break;"),
            Stmt::Continue => write!(f, "continue;"),
            Stmt::Return(None) => write!(f, "return;"),
            Stmt::Return(Some(value)) => write!(f, "return {value};"),
        }
    }
}
