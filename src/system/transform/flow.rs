//! Sequential normalisation: a program as instructions at points, where a point is all the code
//! that remains to be run. Equal continuations are therefore one point.

use rustc_hash::FxHashMap;

use crate::system::model::{Guard, Model, Stmt, StmtKind};
use crate::system::semantics::Residual;

/// Blocks that return to their callers can need exponentially many points.
pub const MAX_POINTS: usize = 200_000;

/// An index into [`Flow::instructions`]. No point is the end of a thread.
pub type Point = usize;

#[derive(Clone, Debug)]
pub enum Instruction {
    /// A statement that stays as it is, and what follows it.
    Keep(Stmt, Option<Point>),
    Fork(Vec<(String, Point)>, Option<Point>),
    /// Jumps to the first point if the test holds, and else goes on at the second.
    Branch(Guard, Point, Point),
    Jump(Point),
}

/// What is still to be run.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Continuation {
    /// A statement that is no sequence, and then the rest.
    Run(Residual, Option<Point>),
    /// The jump back to the head of a loop, which takes the place of the loop's own `skip`.
    Again(Point),
}

pub struct Flow {
    /// The program starts at `entry`.
    pub instructions: Vec<Instruction>,
    pub entry: Point,
}

struct Builder<'a> {
    model: &'a Model,
    points: Vec<Continuation>,
    numbers: FxHashMap<Continuation, Point>,
}

impl Flow {
    /// None if it has more than [`MAX_POINTS`] points.
    pub fn new(model: &Model, program: &Stmt) -> Option<Flow> {
        let mut builder = Builder { model, points: Vec::new(), numbers: FxHashMap::default() };
        let (entry, mut instructions) = (builder.run(program, None), Vec::new());
        while instructions.len() < builder.points.len() {
            if builder.points.len() > MAX_POINTS {
                return None;
            }
            instructions.push(builder.instruction(instructions.len()));
        }
        Some(Flow { instructions, entry })
    }
}

impl Builder<'_> {
    fn point(&mut self, continuation: Continuation) -> Point {
        *self.numbers.entry(continuation).or_insert_with_key(|continuation| {
            self.points.push(continuation.clone());
            self.points.len() - 1
        })
    }

    fn run(&mut self, statement: &Stmt, rest: Option<Point>) -> Point {
        match &*statement.kind {
            StmtKind::Seq(parts) => {
                let rest =
                    parts[1..].iter().rev().fold(rest, |rest, part| Some(self.run(part, rest)));
                self.run(&parts[0], rest)
            }
            _ => self.point(Continuation::Run(Residual::Whole(statement.clone()), rest)),
        }
    }

    fn instruction(&mut self, point: Point) -> Instruction {
        let (statement, rest) = match self.points[point].clone() {
            Continuation::Again(head) => return Instruction::Jump(head),
            Continuation::Run(Residual::Whole(statement), rest) => (statement, rest),
            Continuation::Run(..) => unreachable!("a continuation holds whole statements"),
        };
        let opposite =
            |test: &Guard| Guard { holds: test.holds.not(), defined: test.defined.clone() };
        match &*statement.kind {
            StmtKind::If(test, yes, no) => {
                Instruction::Branch(opposite(test), self.run(no, rest), self.run(yes, rest))
            }
            StmtKind::While(test, body, then) => {
                let again = self.point(Continuation::Again(point));
                Instruction::Branch(
                    opposite(test),
                    self.run(then, rest),
                    self.run(body, Some(again)),
                )
            }
            StmtKind::CJump(test, label, otherwise) => {
                let (code, always) = (&self.model.blocks[*label].body, *test == Guard::always());
                match *code.kind {
                    // A halting label keeps its name.
                    StmtKind::Skip
                        if always
                            && rest.is_none()
                            && matches!(*otherwise.kind, StmtKind::Skip) =>
                    {
                        Instruction::Keep(statement, None)
                    }
                    _ if always => Instruction::Jump(self.run(code, rest)),
                    _ => Instruction::Branch(
                        test.clone(),
                        self.run(code, rest),
                        self.run(otherwise, rest),
                    ),
                }
            }
            StmtKind::Par(threads) => Instruction::Fork(
                threads
                    .iter()
                    .map(|thread| (thread.name.clone(), self.run(&thread.body, None)))
                    .collect(),
                rest,
            ),
            _ => Instruction::Keep(statement, rest),
        }
    }
}
