//! Random code over two shared cells, with a meaning of its own.

use std::fmt;

use crate::oracles::random::Random;

/// The cells `x` and `y`. All values are 0, 1 or 2.
pub type Memory = [u8; 2];

pub const DECLARATIONS: &str = "var x, y: 0..2 = 0;\n";
const CELLS: [&str; 2] = ["x", "y"];

/// The argument `a` and the local `r`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Locals {
    pub argument: u8,
    pub register: u8,
}

#[derive(Clone, Copy)]
pub enum Term {
    Number(u8),
    Argument,
    Register,
    Successor,
}

#[derive(Clone, Copy)]
pub enum Statement {
    Load(usize),
    Store(usize, Term),
    Wait(usize, u8),
    Pick,
    /// Stores the term if the cell still has the register's value, and then returns that value.
    Commit(usize, Term),
    ReturnIf(u8),
}

/// What one step leads to.
pub struct Outcome {
    pub memory: Memory,
    pub locals: Locals,
    pub returns: bool,
}

impl Term {
    pub fn random(random: &mut Random) -> Term {
        let number = Term::Number(random.below(3) as u8);
        random.pick(&[number, Term::Argument, Term::Register, Term::Successor, Term::Successor])
    }

    fn value(self, locals: Locals) -> u8 {
        match self {
            Term::Number(number) => number,
            Term::Argument => locals.argument,
            Term::Register => locals.register,
            Term::Successor => (locals.register + 1) % 3,
        }
    }
}

impl Statement {
    /// Only one of a proc `may_return`.
    pub fn random(random: &mut Random, may_return: bool) -> Statement {
        let (cell, number) = (random.pick(&[0, 0, 1]), random.below(3) as u8);
        match random.below(if may_return { 12 } else { 9 }) {
            0..3 => Statement::Load(cell),
            3..7 => Statement::Store(cell, Term::random(random)),
            7 => Statement::Wait(cell, number),
            8 => Statement::Pick,
            9..11 => Statement::Commit(cell, Term::random(random)),
            _ => Statement::ReturnIf(number),
        }
    }

    /// There is none while it blocks.
    pub fn outcomes(self, mut memory: Memory, mut locals: Locals) -> Vec<Outcome> {
        let mut returns = false;
        match self {
            Statement::Load(cell) => locals.register = memory[cell],
            Statement::Store(cell, term) => memory[cell] = term.value(locals),
            Statement::Wait(cell, number) if memory[cell] != number => return Vec::new(),
            Statement::Wait(..) => {}
            Statement::Pick => {
                let picked = |register| Locals { register, ..locals };
                return (0..3).map(|it| Outcome { memory, locals: picked(it), returns }).collect();
            }
            Statement::Commit(cell, term) if memory[cell] == locals.register => {
                (memory[cell], returns) = (term.value(locals), true);
            }
            Statement::Commit(..) => {}
            Statement::ReturnIf(number) => returns = locals.register == number,
        }
        vec![Outcome { memory, locals, returns }]
    }
}

/// The statements as one step, which is possible only if none of them blocks.
pub fn at_once(code: &[Statement], memory: Memory, locals: Locals) -> Vec<(Memory, Locals)> {
    let Some((first, rest)) = code.split_first() else { return vec![(memory, locals)] };
    let onward = |it: Outcome| at_once(if it.returns { &[] } else { rest }, it.memory, it.locals);
    first.outcomes(memory, locals).into_iter().flat_map(onward).collect()
}

pub fn text(code: &[Statement]) -> String {
    Vec::from_iter(code.iter().map(Statement::to_string)).join(" ")
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Number(number) => write!(out, "{number}"),
            Term::Argument => write!(out, "a"),
            Term::Register => write!(out, "r"),
            Term::Successor => write!(out, "(r + 1) % 3"),
        }
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Statement::Load(cell) => write!(out, "r := {};", CELLS[cell]),
            Statement::Store(cell, term) => write!(out, "{} := {term};", CELLS[cell]),
            Statement::Wait(cell, number) => write!(out, "wait {} == {number};", CELLS[cell]),
            Statement::Pick => write!(out, "r := any;"),
            Statement::Commit(cell, term) => {
                write!(out, "if cas({}, r, {term}) {{ return r; }}", CELLS[cell])
            }
            Statement::ReturnIf(number) => write!(out, "if r == {number} {{ return r; }}"),
        }
    }
}
