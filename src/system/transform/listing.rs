//! Flat lists of labelled instructions, one for each thread, as at the end of Section 11.3.

use std::collections::{BTreeSet, VecDeque};

use super::Lowered;
use super::flow::{Instruction, Point};
use crate::system::model::{Stmt, StmtKind};

/// A label, which may be empty, and an instruction.
type Line = (String, String);

impl Lowered {
    /// A failed `cjump` goes on with the next line. `end` is where a thread has finished, and no
    /// step.
    pub fn listing(&self) -> String {
        let mut threads: VecDeque<(String, Point)> = match &self.flow.instructions[self.flow.entry]
        {
            Instruction::Fork(threads, None) => threads.iter().cloned().collect(),
            _ => VecDeque::from([("main".into(), self.flow.entry)]),
        };
        let mut lists = Vec::new();
        while let Some((name, entry)) = threads.pop_front() {
            let lines = self.list(entry, &mut threads);
            let width = lines
                .iter()
                .map(|(label, _)| label.len())
                .filter(|length| *length < 8)
                .max()
                .unwrap_or(0);
            let lines: String =
                lines.iter().map(|(label, text)| format!("  {label:>width$} {text}\n")).collect();
            lists.push(format!("{name}:\n{lines}"));
        }
        lists.join("\n")
    }

    fn number(&self, point: Point) -> usize {
        self.labels[&point] + 1 - self.labels.values().min().unwrap_or(&0)
    }

    /// One thread's lines. The threads that it starts are added to `threads`.
    fn list(&self, entry: Point, threads: &mut VecDeque<(String, Point)>) -> Vec<Line> {
        let (mut lines, mut placed, mut halts) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        let mut pending = VecDeque::from([entry]);
        while let Some(start) = pending.pop_front() {
            let mut next = Some(start).filter(|start| !placed.contains(start));
            while let Some(point) = next.take() {
                let first = placed.insert(point);
                let label = if first && self.labels.contains_key(&point) {
                    format!("{}:", self.number(point))
                } else {
                    String::new()
                };
                let (text, ends) = match &self.flow.instructions[point] {
                    Instruction::Keep(statement, rest) => {
                        next = *rest;
                        let halt = if let StmtKind::CJump(_, label, _) = *statement.kind {
                            Some(label)
                        } else {
                            None
                        };
                        halts.extend(halt);
                        (self.one_line(statement), rest.is_none() && halt.is_none())
                    }
                    Instruction::Fork(children, rest) => {
                        next = *rest;
                        let forks = self.flow.instructions[..=point]
                            .iter()
                            .filter(|i| matches!(i, Instruction::Fork(..)));
                        let fork = forks.count();
                        let named = children
                            .iter()
                            .map(|(child, entry)| (format!("par{fork}/{child}"), *entry));
                        let named: Vec<(String, Point)> = named.collect();
                        let names = named
                            .iter()
                            .map(|(name, _)| name.as_str())
                            .collect::<Vec<_>>()
                            .join(", ");
                        threads.extend(named.into_iter().filter(|_| first));
                        (format!("par {names};"), rest.is_none())
                    }
                    Instruction::Branch(test, target, otherwise) => {
                        next = Some(*otherwise);
                        pending.push_back(*target);
                        (
                            format!(
                                "cjump {} to {};",
                                self.model.show_expr(&test.holds),
                                self.number(*target)
                            ),
                            false,
                        )
                    }
                    Instruction::Jump(target) => {
                        pending.push_back(*target);
                        (format!("jump {};", self.number(*target)), false)
                    }
                };
                // A last `skip` is no step: the thread has finished there.
                let idle = ends && text == "skip;";
                lines.push((label, if idle { "end".into() } else { text }));
                lines.extend((ends && !idle).then(|| (String::new(), "end".into())));
            }
        }
        lines.extend(
            halts
                .into_iter()
                .map(|label| (format!("{}:", self.model.blocks[label].name), "end".into())),
        );
        lines
    }

    fn one_line(&self, statement: &Stmt) -> String {
        let bare = Stmt { hints: Vec::new(), ..statement.clone() };
        self.model.show_stmt(&bare, 0).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
