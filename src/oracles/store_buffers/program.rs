//! Random programs without loops, as trees and as text.

use std::fmt;

use crate::oracles::random::Random;

/// All cells and locals hold 0, 1 or 2. Each thread has the locals `r0` and `r1`.
#[derive(Clone)]
pub enum Place {
    Local(usize),
    /// `x` or `y`.
    Scalar(usize),
    /// A cell of `a[2]`, at the parity of the index.
    Cell(Box<Term>),
}

/// A test is a term whose value is 0 or 1.
#[derive(Clone)]
pub enum Term {
    Number(u8),
    Read(Place),
    /// `+` wraps.
    Binary(&'static str, Box<[Term; 2]>),
    Conditional(Box<[Term; 3]>),
    /// Some cell of `a` has the value of the term, which is evaluated for each cell.
    Exists(Box<Term>),
}

#[derive(Clone)]
pub enum Statement {
    Assign(Vec<(Place, Term)>),
    /// `a := [_, _]`.
    Fill([Term; 2]),
    If(Term, Box<[Statement; 2]>),
    Atomic(Place, Term),
    /// The local gets the earlier value of the scalar.
    Swap(usize, usize, u8),
    /// Until the scalar differs from the number.
    Wait(usize, u8),
    Fence,
}

pub struct Program(pub Vec<Vec<Statement>>);

fn place(random: &mut Random, depth: usize) -> Place {
    match random.below(5) {
        0 => Place::Cell(Box::new(number(random, depth.saturating_sub(1)))),
        _ => Place::Scalar(random.below(2)),
    }
}

fn number(random: &mut Random, depth: usize) -> Term {
    let less = depth.saturating_sub(1);
    match random.below(if depth == 0 { 4 } else { 8 }) {
        0 => Term::Number(random.pick(&[1, 2])),
        1 => Term::Read(Place::Local(random.below(2))),
        2 | 3 => Term::Read(Place::Scalar(random.below(2))),
        4 => Term::Read(place(random, depth)),
        5 => {
            Term::Conditional(Box::new([test(random, less), number(random, 0), number(random, 0)]))
        }
        _ => Term::Binary(
            random.pick(&["+", "min"]),
            Box::new([number(random, less), number(random, 0)]),
        ),
    }
}

fn test(random: &mut Random, depth: usize) -> Term {
    match random.below(if depth == 0 { 1 } else { 4 }) {
        0 | 1 => Term::Binary(
            random.pick(&["==", ">", ">=", "<"]),
            Box::new([0, 0].map(|_| number(random, 0))),
        ),
        2 => Term::Binary(
            random.pick(&["&&", "||", "==>"]),
            Box::new([0, 0].map(|_| test(random, 0))),
        ),
        _ => Term::Exists(Box::new(number(random, 0))),
    }
}

/// Most are plain stores and loads, as only their order tells the models apart.
fn statement(random: &mut Random, thread: usize, position: usize, depth: usize) -> Statement {
    let (local, constant) = (Place::Local(position % 2), Term::Number(random.pick(&[1, 2])));
    let (own, other) = (Place::Scalar(thread % 2), Place::Scalar((thread + 1) % 2));
    match random.below(if depth == 0 { 8 } else { 18 }) {
        0..=3 if position == 0 => Statement::Assign(vec![(own, constant)]),
        0..=3 => Statement::Assign(vec![(local, Term::Read(other))]),
        4 | 5 => Statement::Assign(vec![(place(random, 0), constant)]),
        6 => Statement::Assign(vec![(local, Term::Read(place(random, 0)))]),
        7 => Statement::Fence,
        8 | 9 => Statement::Assign(vec![(local, number(random, 2))]),
        10 => Statement::Assign(vec![(place(random, 1), number(random, 1))]),
        11 | 12 => {
            let mut stores = vec![(place(random, 1), number(random, 0)), (other, constant)];
            stores.insert(random.below(3), (local, number(random, 0)));
            Statement::Assign(stores)
        }
        13 => Statement::Fill([constant, number(random, 0)]),
        14 => Statement::If(
            test(random, 1),
            Box::new([0, 1].map(|at| statement(random, thread, at, 0))),
        ),
        15 => Statement::Atomic(place(random, 0), number(random, 1)),
        16 => Statement::Swap(position % 2, random.below(2), random.pick(&[1, 2])),
        _ => Statement::Wait(random.below(2), random.pick(&[0, 1])),
    }
}

impl Program {
    pub fn random(random: &mut Random) -> Program {
        let lengths: &[usize] = random.pick(&[&[2, 2][..], &[2, 2], &[3, 2], &[2, 1, 1]]);
        let thread = |(thread, length): (usize, &usize)| {
            (0..*length).map(|position| statement(random, thread, position, 1)).collect()
        };
        Program(lengths.iter().enumerate().map(thread).collect())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Local(number) => write!(f, "r{number}"),
            Place::Scalar(number) => write!(f, "{}", ["x", "y"][*number]),
            Place::Cell(index) => write!(f, "a[{index} % 2]"),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Number(number) => write!(f, "{number}"),
            Term::Read(place) => write!(f, "{place}"),
            Term::Binary("+", parts) => write!(f, "(({} + {}) % 3)", parts[0], parts[1]),
            Term::Binary("min", parts) => write!(f, "min({}, {})", parts[0], parts[1]),
            Term::Binary(operator, parts) => write!(f, "({} {operator} {})", parts[0], parts[1]),
            Term::Conditional(parts) => write!(f, "({} ? {} : {})", parts[0], parts[1], parts[2]),
            Term::Exists(value) => write!(f, "(exists k in 0..1: a[k] == {value})"),
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Statement::Assign(stores) => {
                let (places, values): (Vec<_>, Vec<_>) = stores
                    .iter()
                    .map(|(place, value)| (place.to_string(), value.to_string()))
                    .unzip();
                write!(f, "{} := {};", places.join(", "), values.join(", "))
            }
            Statement::Fill([first, second]) => write!(f, "a := [{first}, {second}];"),
            Statement::If(test, both) => {
                write!(f, "if {test} {{ {} }} else {{ {} }}", both[0], both[1])
            }
            Statement::Atomic(place, value) => write!(f, "atomic {{ {place} := {value}; }}"),
            Statement::Swap(local, scalar, value) => {
                write!(f, "r{local} := swap({}, {value});", Place::Scalar(*scalar))
            }
            Statement::Wait(scalar, value) => {
                write!(f, "wait {} != {value};", Place::Scalar(*scalar))
            }
            Statement::Fence => write!(f, "fence;"),
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "var x, y, a[2]: 0..2 = 0;\nprogram p {{ par {{")?;
        for (number, code) in self.0.iter().enumerate() {
            let code = Vec::from_iter(code.iter().map(Statement::to_string)).join(" ");
            writeln!(f, "  thread t{number} {{ var r0, r1: 0..2 = 0; {code} }}")?;
        }
        writeln!(f, "}} }}")
    }
}
