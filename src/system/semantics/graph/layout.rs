//! Numbers the control locations of each thread, in source order.

use std::collections::BTreeMap;

use super::{Action, Flow, Graph, Landing, Location, Node, ThreadGraph, TooManyLocations};
use crate::system::model::{Hint, Model, Span, Stmt, StmtKind, Thread};

pub const MAX_LOCATIONS: usize = 200_000;

/// A program point. Until the end, every location in the graph is an index into `Layout::points`.
#[derive(Clone, Copy)]
enum Point {
    Open,
    Node(usize),
    /// Only `skip` lies between this point and another.
    Same(usize),
    End,
}

struct Layout<'a> {
    model: &'a Model,
    points: Vec<Point>,
    threads: Vec<ThreadGraph>,
    landings: Vec<Landing>,
    /// The entry of each landing, by thread, label and exit.
    entries: BTreeMap<(usize, usize, usize), usize>,
    hints: Vec<(Location, Hint)>,
    flow: Vec<Flow>,
}

pub fn lay_out(model: &Model, program: usize) -> Result<Graph, TooManyLocations> {
    let mut layout = Layout {
        model,
        points: Vec::new(),
        threads: Vec::new(),
        landings: Vec::new(),
        entries: BTreeMap::new(),
        hints: Vec::new(),
        flow: Vec::new(),
    };
    let main = &model.programs[program];
    layout.thread(&Thread { name: "main".into(), body: main.body.clone() }, None)?;
    Ok(layout.finish())
}

impl Layout<'_> {
    fn point(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    fn thread(
        &mut self,
        thread: &Thread,
        parent: Option<(Location, usize)>,
    ) -> Result<(), TooManyLocations> {
        self.threads.push(ThreadGraph { name: thread.name.clone(), parent, nodes: Vec::new() });
        let entry = Location { thread: self.threads.len() - 1, at: self.point(Point::Open) };
        let exit = self.point(Point::End);
        self.stmt(&thread.body, entry, exit)
    }

    fn node(&mut self, entry: Location, action: Action, next: usize, span: Span) -> usize {
        let nodes = &mut self.threads[entry.thread].nodes;
        self.points[entry.at] = Point::Node(nodes.len());
        nodes.push(Node { action, next, span });
        nodes.len() - 1
    }

    fn stmt(&mut self, stmt: &Stmt, entry: Location, exit: usize) -> Result<(), TooManyLocations> {
        if self.points.len() > MAX_LOCATIONS {
            return Err(TooManyLocations);
        }
        self.hints.extend(stmt.hints.iter().map(|hint| (entry, hint.clone())));
        let here = |at| Location { thread: entry.thread, at };
        match &*stmt.kind {
            StmtKind::Skip => {
                self.flow.push(Flow::Skip);
                self.points[entry.at] = Point::Same(exit);
            }
            StmtKind::Assign(_) | StmtKind::Await(..) => {
                let basic = matches!(*stmt.kind, StmtKind::Assign(_));
                self.flow.push(if basic { Flow::Basic(entry) } else { Flow::Await(entry) });
                self.node(entry, Action::Act(stmt.clone()), exit, stmt.span);
            }
            StmtKind::Seq(parts) => self.sequence(parts, entry, exit)?,
            StmtKind::If(guard, first, second) | StmtKind::While(guard, first, second) => {
                let looping = matches!(*stmt.kind, StmtKind::While(..));
                let (yes, no) = (self.point(Point::Open), self.point(Point::Open));
                self.flow.push(if looping { Flow::While(entry) } else { Flow::Cond(entry) });
                self.node(entry, Action::Test(guard.clone(), no), yes, stmt.span);
                self.stmt(first, here(yes), if looping { entry.at } else { exit })?;
                self.stmt(second, here(no), exit)?;
            }
            StmtKind::CJump(guard, label, otherwise) => {
                let key = (entry.thread, *label, exit);
                let known = self.entries.get(&key).copied();
                let yes = known.unwrap_or_else(|| self.point(Point::Open));
                self.entries.insert(key, yes);
                let no = self.point(Point::Open);
                self.flow.push(Flow::Jump(entry));
                self.node(entry, Action::Test(guard.clone(), no), yes, stmt.span);
                self.stmt(otherwise, here(no), exit)?;
                if known.is_none() {
                    let outer = std::mem::take(&mut self.flow);
                    self.stmt(&self.model.blocks[*label].body, here(yes), exit)?;
                    let flow = std::mem::replace(&mut self.flow, outer);
                    self.landings.push(Landing { label: *label, entry: here(yes), exit, flow });
                }
            }
            StmtKind::Par(threads) => {
                self.flow.push(Flow::Par(entry));
                let fork = here(self.node(entry, Action::Join(Vec::new()), exit, stmt.span));
                let mut children = Vec::new();
                for (index, thread) in threads.iter().enumerate() {
                    children.push(self.threads.len());
                    self.flow.push(Flow::Child(self.threads.len()));
                    self.thread(thread, Some((fork, index)))?;
                }
                self.flow.push(Flow::NoMoreChildren);
                self.threads[fork.thread].nodes[fork.at].action = Action::Join(children);
            }
        }
        Ok(())
    }

    fn sequence(
        &mut self,
        parts: &[Stmt],
        mut entry: Location,
        exit: usize,
    ) -> Result<(), TooManyLocations> {
        let Some((last, front)) = parts.split_last() else { return Ok(()) };
        let ends_in_skip = matches!((&*last.kind, self.points[exit]), (StmtKind::Skip, Point::End));
        for (index, part) in front.iter().enumerate() {
            let middle = Location { thread: entry.thread, at: self.point(Point::Open) };
            let visible = ends_in_skip && index + 1 == front.len();
            self.flow.push(if visible { Flow::Last(middle) } else { Flow::Seq(middle) });
            self.stmt(part, entry, middle.at)?;
            entry = middle;
        }
        if !ends_in_skip {
            return self.stmt(last, entry, exit);
        }
        self.hints.extend(last.hints.iter().map(|hint| (entry, hint.clone())));
        self.node(entry, Action::Last, exit, last.span);
        Ok(())
    }

    /// Replaces each point by its location.
    fn finish(self) -> Graph {
        let Layout { model, points, mut threads, mut landings, mut hints, mut flow, .. } = self;
        let exits: Vec<usize> = threads.iter().map(|thread| thread.nodes.len()).collect();
        let resolve = |thread: usize, at: &mut usize| {
            *at = loop {
                match points[*at] {
                    Point::Same(other) => *at = other,
                    Point::Node(node) => break node,
                    Point::End | Point::Open => break exits[thread],
                }
            };
        };
        for (index, thread) in threads.iter_mut().enumerate() {
            for node in &mut thread.nodes {
                resolve(index, &mut node.next);
                if let Action::Test(_, otherwise) = &mut node.action {
                    resolve(index, otherwise);
                }
            }
        }
        for landing in &mut landings {
            resolve(landing.entry.thread, &mut landing.entry.at);
            resolve(landing.entry.thread, &mut landing.exit);
        }
        for (location, _) in &mut hints {
            resolve(location.thread, &mut location.at);
        }
        for rule in flow.iter_mut().chain(landings.iter_mut().flat_map(|landing| &mut landing.flow))
        {
            use Flow::{Await, Basic, Cond, Jump, Last, Par, Seq, While};
            if let Basic(l) | Await(l) | Seq(l) | Last(l) | Cond(l) | While(l) | Jump(l) | Par(l) =
                rule
            {
                resolve(l.thread, &mut l.at);
            }
        }
        Graph {
            threads,
            edges: Vec::new(),
            flow,
            landings,
            hints,
            pruned: Default::default(),
            first_counter: model.cell_count(),
        }
    }
}
