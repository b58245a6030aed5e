//! Expressions and atomic steps, compiled to run on an array of machine integers.
//!
//! A Boolean is 0 or 1, and a set has one bit for each element of the domain's universe. Steps are
//! compiled from their statements and not from their edges, so that a store at a computed index
//! touches one cell.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::language::logic::{Expr, Kind, Op, Sort, Value, Var};
use crate::search::config::exploration::MAX_COMPILED;
use crate::search::system::System;
use crate::system::model::{Place, Stmt, StmtKind};

pub enum Term {
    Constant(i64),
    Read(usize),
    /// A register and a constant. Most tests are of this kind.
    Equals(usize, i64),
    /// The choice in a register is at most a constant. The cell is lowered to the greatest value for
    /// which that has the same truth.
    AtMost(usize, i64, Rc<Cell<i64>>),
    Not(Box<Term>),
    All(Box<[Term]>),
    Any(Box<[Term]>),
    Binary(Op, Box<[Term; 2]>),
    /// An operator with a constant of more than 64 bits on one side, and the term on the other.
    Wide(Op, Box<[Option<i128>; 2]>, Box<Term>),
    Ite(Box<[Term; 3]>),
    /// The index, and then the cells.
    Element(Box<[Term]>),
    /// The set of one element, given the universe.
    Singleton(Box<Term>, Box<[i64]>),
}

impl Term {
    /// None if a value leaves 64 bits.
    #[inline]
    pub fn eval(&self, registers: &[i64]) -> Option<i64> {
        match self {
            Term::Constant(value) => Some(*value),
            Term::Read(register) => Some(registers[*register]),
            Term::Equals(register, value) => Some(i64::from(registers[*register] == *value)),
            _ => self.eval_compound(registers),
        }
    }

    fn eval_compound(&self, registers: &[i64]) -> Option<i64> {
        match self {
            Term::AtMost(register, last, alike) => {
                let holds = registers[*register] <= *last;
                alike.update(|alike| if holds { alike.min(*last) } else { alike });
                Some(i64::from(holds))
            }
            Term::Not(term) => Some(1 - term.eval(registers)?),
            Term::All(terms) | Term::Any(terms) => {
                let decisive = i64::from(matches!(self, Term::Any(_)));
                for term in terms {
                    if term.eval(registers)? == decisive {
                        return Some(decisive);
                    }
                }
                Some(1 - decisive)
            }
            Term::Binary(op, sides) => {
                apply(*op, sides[0].eval(registers)?, sides[1].eval(registers)?)
            }
            Term::Wide(op, constants, term) => {
                let value = term.eval(registers)?.into();
                let [a, b] = constants.map(|side| Expr::int(side.unwrap_or(value)));
                Expr::binary(*op, &a, &b).constant()?.number().try_into().ok()
            }
            Term::Ite(parts) => {
                parts[if parts[0].eval(registers)? != 0 { 1 } else { 2 }].eval(registers)
            }
            Term::Element(parts) => {
                let (index, cells) = (parts[0].eval(registers)?, &parts[1..]);
                let cell = usize::try_from(index).ok().and_then(|index| cells.get(index));
                cell.unwrap_or(&cells[0]).eval(registers)
            }
            Term::Singleton(element, universe) => {
                Some(1 << universe.binary_search(&element.eval(registers)?).ok()?)
            }
            Term::Constant(_) | Term::Read(_) | Term::Equals(..) => self.eval(registers),
        }
    }
}

#[inline]
fn apply(op: Op, a: i64, b: i64) -> Option<i64> {
    let rounds_up = || Some(a.checked_rem(b)? != 0 && (a < 0) != (b < 0));
    Some(match op {
        Op::Eq => i64::from(a == b),
        Op::Le => i64::from(a <= b),
        Op::Lt => i64::from(a < b),
        Op::Add => a.checked_add(b)?,
        Op::Sub => a.checked_sub(b)?,
        Op::Mul => a.checked_mul(b)?,
        Op::Div if b == 0 => 0,
        Op::Mod if b == 0 => a,
        Op::Div => a.checked_div(b)? - i64::from(rounds_up()?),
        Op::Mod => a.checked_rem(b)? + if rounds_up()? { b } else { 0 },
        Op::Bits(op) => op.apply(a.into(), b.into()).ok()?.try_into().ok()?,
        Op::Union => a | b,
        Op::Inter => a & b,
        Op::Diff => a & !b,
        Op::Subset => i64::from(a & !b == 0),
        _ => return None,
    })
}

/// Where a value is stored. A cell that the system leaves out has no register.
pub enum Target {
    Cell(Option<usize>),
    /// An offset and a length for each dimension, and then the cells.
    Element(Box<[(Term, usize)]>, Box<[Option<usize>]>),
}

/// An atomic step.
pub enum Code {
    /// It faults unless the term is true, and otherwise reads all before it stores.
    Assign(Term, Box<[(Target, Term)]>),
    Seq(Box<[Code]>),
    If(Term, Box<[Code; 2]>),
}

/// Why a step has no successor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    Fault,
    Overflow,
}

/// The registers, with a log by which stores are undone.
pub struct Memory {
    pub registers: Vec<i64>,
    /// Each register that was written, with the value that it had.
    pub log: Vec<(usize, i64)>,
    pending: Vec<(usize, i64)>,
}

impl Memory {
    pub fn new(size: usize) -> Memory {
        Memory { registers: vec![0; size], log: Vec::new(), pending: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, formula: &Term) -> Result<bool, Trap> {
        Ok(self.value(formula)? != 0)
    }

    #[inline]
    fn value(&self, term: &Term) -> Result<i64, Trap> {
        term.eval(&self.registers).ok_or(Trap::Overflow)
    }

    #[inline]
    pub fn store(&mut self, register: usize, value: i64) {
        let old = std::mem::replace(&mut self.registers[register], value);
        if old != value {
            self.log.push((register, old));
        }
    }

    pub fn undo(&mut self) {
        while let Some((register, old)) = self.log.pop() {
            self.registers[register] = old;
        }
    }

    pub fn run(&mut self, code: &Code) -> Result<(), Trap> {
        match code {
            Code::Seq(parts) => parts.iter().try_for_each(|part| self.run(part)),
            Code::If(test, branches) => self.run(&branches[usize::from(!self.holds(test)?)]),
            Code::Assign(defined, stores) => {
                if !self.holds(defined)? {
                    return Err(Trap::Fault);
                }
                self.pending.clear();
                for (target, term) in stores {
                    if let Some(register) = self.register(target)? {
                        self.pending.push((register, self.value(term)?));
                    }
                }
                for index in 0..self.pending.len() {
                    let (register, value) = self.pending[index];
                    self.store(register, value);
                }
                Ok(())
            }
        }
    }

    fn register(&self, target: &Target) -> Result<Option<usize>, Trap> {
        Ok(match target {
            Target::Cell(register) => *register,
            Target::Element(offsets, cells) => {
                let mut position = 0;
                for (offset, length) in offsets {
                    match usize::try_from(self.value(offset)?) {
                        Ok(offset) if offset < *length => position = position * length + offset,
                        _ => return Ok(None),
                    }
                }
                cells[position]
            }
        })
    }
}

/// Gives up, with `None`, on what does not fit machine integers.
pub struct Compiler<'a> {
    system: &'a System<'a>,
    universe: Box<[i64]>,
    /// A variable without a register is the fault flag, or one whose value makes no difference.
    pub registers: FxHashMap<Var, usize>,
    pub nodes: usize,
    /// Those of the nodes that only say how a `choose` picks. Few of them are evaluated in one step.
    pub picking: usize,
    /// The cell of [`Term::AtMost`] for each choice, and the choices that are read in another way.
    pub alike: FxHashMap<Var, Rc<Cell<i64>>>,
    pub read: FxHashSet<Var>,
}

impl<'a> Compiler<'a> {
    /// Each variable of the system gets the register with the number of its slot.
    pub fn new(system: &'a System<'a>) -> Option<Compiler<'a>> {
        let elements = system.domain.universe().iter().map(|element| i64::try_from(*element).ok());
        let universe: Box<[i64]> = elements.collect::<Option<_>>()?;
        if system.domain.has_open_sets() || universe.len() >= 63 {
            return None;
        }
        let registers = system.vars.iter().copied().zip(0..).collect();
        let (alike, read) = Default::default();
        Some(Compiler { system, universe, registers, nodes: 0, picking: 0, alike, read })
    }

    pub fn term(&mut self, expr: &Expr) -> Option<Term> {
        self.nodes += 1;
        if self.nodes > MAX_COMPILED {
            return None;
        }
        let (op, args) = match expr.kind() {
            Kind::Bool(truth) => return Some(Term::Constant(i64::from(*truth))),
            Kind::Int(n) => return i64::try_from(*n).ok().map(Term::Constant),
            Kind::Var(var) => {
                self.read.extend(Some(*var).filter(|var| var.is_choice()));
                return Some(self.registers.get(var).map_or(Term::Constant(0), |r| Term::Read(*r)));
            }
            Kind::App(op, args) => (*op, args),
        };
        let wide = |side: &Expr| side.as_int().filter(|n| i64::try_from(*n).is_err());
        if let [a, b] = &args[..]
            && wide(a).or(wide(b)).is_some()
            && !matches!(op, Op::SetOf | Op::Member | Op::Element | Op::Select)
        {
            let other = self.term(if wide(a).is_some() { b } else { a })?;
            return Some(Term::Wide(op, Box::new([wide(a), wide(b)]), Box::new(other)));
        }
        if let Some((choice, last)) = expr.as_threshold()
            && let Some(register) = self.registers.get(&choice)
        {
            let alike = self.alike.entry(choice).or_default().clone();
            return Some(Term::AtMost(*register, last.try_into().ok()?, alike));
        }
        let before = self.nodes;
        let mut terms = args.iter().map(|arg| self.term(arg)).collect::<Option<Vec<_>>>()?;
        if op == Op::Or && matches!(terms[0], Term::AtMost(..)) {
            self.picking += self.nodes - before;
        }
        let binary = |op, a, b| Term::Binary(op, Box::new([a, b]));
        let singleton = |element| Term::Singleton(Box::new(element), self.universe.clone());
        Some(match op {
            Op::Not => Term::Not(Box::new(terms.pop()?)),
            Op::Neg => binary(Op::Sub, Term::Constant(0), terms.pop()?),
            Op::And => Term::All(terms.into()),
            Op::Or => Term::Any(terms.into()),
            Op::Ite => Term::Ite(terms.try_into().ok()?),
            Op::Element | Op::Select => Term::Element(terms.into()),
            Op::SetOf => terms
                .into_iter()
                .fold(Term::Constant(0), |set, element| binary(Op::Union, set, singleton(element))),
            _ => match (op, <[Term; 2]>::try_from(terms).ok()?) {
                (Op::Implies, [a, b]) => Term::Any(Box::new([Term::Not(Box::new(a)), b])),
                (Op::Member, [a, b]) => binary(Op::Subset, singleton(a), b),
                (Op::Eq, [Term::Read(register), Term::Constant(n)]) => Term::Equals(register, n),
                (_, [a, b]) => binary(op, a, b),
            },
        })
    }

    /// An assignment, or the body of an await in which no test can fault.
    pub fn code(&mut self, statement: &Stmt) -> Option<Code> {
        Some(match &*statement.kind {
            StmtKind::Skip => Code::Seq(Box::new([])),
            StmtKind::Seq(parts) => {
                Code::Seq(parts.iter().map(|part| self.code(part)).collect::<Option<_>>()?)
            }
            StmtKind::If(test, a, b) => {
                Code::If(self.term(&test.holds)?, Box::new([self.code(a)?, self.code(b)?]))
            }
            StmtKind::Assign(assign) => {
                let defined = self.term(&self.system.setting.within_ranges(&assign.defined))?;
                let store =
                    |(place, value): &(Place, Expr)| Some((self.target(place)?, self.term(value)?));
                Code::Assign(defined, assign.stores.iter().map(store).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    fn target(&mut self, place: &Place) -> Option<Target> {
        Some(match place {
            Place::Cell(var) => Target::Cell(self.registers.get(var).copied()),
            Place::Element { variable, offsets } => {
                let array = &self.system.setting.model.variables[*variable];
                let cells = array.cells().map(|var| self.registers.get(&var).copied()).collect();
                let offsets = offsets.iter().zip(&array.dimensions);
                let offsets = offsets.map(|(offset, of)| Some((self.term(offset)?, of.length)));
                Target::Element(offsets.collect::<Option<_>>()?, cells)
            }
        })
    }
}

/// A value as a register holds it.
pub fn lowered(system: &System, value: &Value) -> Option<i64> {
    let Value::Set(set) = value else { return i64::try_from(value.number()).ok() };
    let bit = |element| Some(1i64 << system.domain.universe().binary_search(element).ok()?);
    set.iter().map(bit).sum()
}

/// The value that a register stands for.
pub fn raised(system: &System, sort: Sort, value: i64) -> Value {
    match sort {
        Sort::Bool | Sort::Int => Value::of_number(sort, value.into()),
        Sort::Set => {
            let elements = system.domain.universe().iter().enumerate();
            Value::set(elements.filter(|(bit, _)| value >> bit & 1 == 1).map(|(_, n)| *n))
        }
    }
}
