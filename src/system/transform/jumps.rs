//! Turns a normalised program into terms whose only control flow is jumps.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::{Flow, Instruction, MAX_POINTS, Point};
use crate::language::syntax::{Diagnostic, MAX_NESTING};
use crate::system::model::{Guard, Model, Named, Span, Stmt, StmtKind, Thread};

/// A model to which the jump form of one program has been added, as its last program.
pub struct Lowered {
    pub(super) model: Model,
    /// The program that was lowered.
    pub(super) program: usize,
    /// The program that the result is equivalent to: `program`, or a new one with halting jumps.
    pub(super) reference: usize,
    /// The blocks from this one on are new.
    pub(super) first_block: usize,
    pub(super) flow: Flow,
    /// The label of each point that is jumped to.
    pub(super) labels: BTreeMap<Point, usize>,
}

/// `name`, with as many underscores as make it new.
pub(super) fn fresh(mut name: String, taken: &mut BTreeSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

struct Assembler<'a> {
    flow: &'a Flow,
    span: Span,
    first_label: usize,
    labels: BTreeMap<Point, usize>,
    /// The points that have labels, in the order of those.
    targets: Vec<Point>,
    /// The points that a `jump` goes to. The head of a loop gets its label before the exit does.
    heads: BTreeSet<Point>,
    statements: usize,
}

impl Lowered {
    /// With `halt`, each component first gets a final jump to a halting label of its own.
    pub fn new(source: &Model, program: usize, halt: bool) -> Result<Lowered, Diagnostic> {
        let Named { name, span, .. } = &source.programs[program];
        let mut model = source.clone();
        let mut taken = model.blocks.iter().map(|block| block.name.clone()).collect();
        let add = |model: &mut Model, suffix: &str, body: Stmt| {
            let name = format!("{name}_{suffix}");
            if let Some(known) = model.programs.iter().find(|known| known.name == name) {
                let error =
                    Diagnostic::new(known.span, format!("there is a program `{name}` already"));
                return Err(error.hint("rename it, or lower the model that it was made from"));
            }
            model.programs.push(Named { name, body, span: *span });
            Ok(model.programs.len() - 1)
        };
        let mut reference = program;
        if halt {
            let body = halting(&mut model, program, &mut taken);
            reference = add(&mut model, "halting", body)?;
        }
        let too_large = || {
            Diagnostic::new(
                *span,
                format!("the jump form of `{name}` exceeds the limit of {MAX_POINTS} statements"),
            )
        };
        let flow = Flow::new(&model, &model.programs[reference].body).ok_or_else(too_large)?;
        let head = |instruction: &Instruction| {
            if let Instruction::Jump(to) = instruction { Some(*to) } else { None }
        };
        let heads = flow.instructions.iter().filter_map(head).collect();
        let first_label = model.blocks.len();
        let mut assembler = Assembler {
            flow: &flow,
            span: *span,
            first_label,
            labels: BTreeMap::new(),
            targets: Vec::new(),
            heads,
            statements: 0,
        };
        let body = assembler.path(flow.entry, 0)?;
        while let Some(&point) = assembler.targets.get(model.blocks.len() - first_label) {
            let name =
                fresh(format!("{name}_{}", model.blocks.len() - first_label + 1), &mut taken);
            model.blocks.push(Named { name, body: assembler.path(point, 0)?, span: *span });
            if assembler.statements > MAX_POINTS {
                return Err(too_large());
            }
        }
        add(&mut model, "low", body)?;
        let labels = assembler.labels;
        Ok(Lowered { model, program, reference, first_block: source.blocks.len(), flow, labels })
    }
}

fn jump(label: usize, span: Span) -> Stmt {
    Stmt::new(StmtKind::CJump(Guard::always(), label, Stmt::new(StmtKind::Skip, span)), span)
}

/// Rule (3) of Chapter 1.
fn halting(model: &mut Model, program: usize, taken: &mut BTreeSet<String>) -> Stmt {
    let Named { name, body, span } = model.programs[program].clone();
    let mut halted = |component: &Stmt, suffix: String| {
        let name = fresh(format!("{name}_halt{suffix}"), taken);
        model.blocks.push(Named { name, body: Stmt::new(StmtKind::Skip, span), span });
        Stmt::new(StmtKind::Seq(vec![component.clone(), jump(model.blocks.len() - 1, span)]), span)
    };
    let StmtKind::Par(threads) = &*body.kind else { return halted(&body, String::new()) };
    let thread = |(at, thread): (usize, &Thread)| Thread {
        name: thread.name.clone(),
        body: halted(&thread.body, format!("_{at}")),
    };
    Stmt::new(StmtKind::Par(threads.iter().enumerate().map(thread).collect()), span)
}

impl Assembler<'_> {
    fn label(&mut self, point: Point) -> usize {
        *self.labels.entry(point).or_insert_with(|| {
            self.targets.push(point);
            self.first_label + self.targets.len() - 1
        })
    }

    /// The code from a point on, as long as it falls through. A jump is a step, so none can be
    /// put in to share that code; a path passes each statement once, hence the quadratic bound.
    fn path(&mut self, start: Point, depth: usize) -> Result<Stmt, Diagnostic> {
        if depth >= MAX_NESTING {
            let message =
                format!("the jump form exceeds the limit of {MAX_NESTING} levels of nesting");
            return Err(Diagnostic::new(self.span, message)
                .hint("each test in a row nests the code after it one level deeper"));
        }
        let (mut parts, mut next, span) = (Vec::new(), Some(start), self.span);
        while let Some(point) = next.take() {
            self.statements += 1;
            parts.push(match &self.flow.instructions[point] {
                Instruction::Keep(statement, rest) => {
                    next = *rest;
                    statement.clone()
                }
                Instruction::Fork(threads, rest) => {
                    next = *rest;
                    let thread = |(name, entry): &(String, Point)| {
                        Ok(Thread { name: name.clone(), body: self.path(*entry, depth + 1)? })
                    };
                    Stmt::new(
                        StmtKind::Par(threads.iter().map(thread).collect::<Result<_, _>>()?),
                        span,
                    )
                }
                Instruction::Branch(test, target, otherwise) => {
                    if self.heads.contains(&point) {
                        self.label(point);
                    }
                    Stmt::new(
                        StmtKind::CJump(
                            test.clone(),
                            self.label(*target),
                            self.path(*otherwise, depth + 1)?,
                        ),
                        span,
                    )
                }
                Instruction::Jump(target) => jump(self.label(*target), span),
            });
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Stmt::new(StmtKind::Seq(parts), span) })
    }
}
