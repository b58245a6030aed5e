//! Statements that never run.

use std::collections::{BTreeMap, BTreeSet};

use crate::certificate::Setting;
use crate::language::logic::Expr;
use crate::language::syntax::Diagnostic;
use crate::search::config::vacuity::MAX_BRANCHES;
use crate::search::reachability::Reachable;
use crate::system::model::{Assign, FAULT, Span, Stmt, StmtKind, Wording};
use crate::system::semantics::Encoding;
use crate::system::semantics::graph::{Action, Edge, Graph, Location};

/// A statement of the source, with all its copies.
#[derive(Default)]
struct Statement {
    /// For each copy, where it can run.
    conditions: Vec<Expr>,
    /// The statements that can come just before it.
    before: BTreeSet<(usize, usize)>,
}

/// By their spans. Those that constant tests rule out are missing.
pub struct Statements(BTreeMap<(usize, usize), Statement>);

fn key(span: Span) -> (usize, usize) {
    (span.start, span.end)
}

/// Not `assert false`, which is meant never to run, and no step that the source lacks.
fn is_meant_to_run(statement: &Stmt) -> bool {
    match &*statement.kind {
        _ if statement.wording == Wording::Hidden => false,
        StmtKind::Assign(assign) => !(assign.stores.is_empty() && assign.defined.is_false()),
        StmtKind::Await(test, _) => !test.holds.is_false(),
        StmtKind::Skip => false,
        _ => true,
    }
}

fn is_ruled_out(graph: &Graph, edge: &Edge) -> bool {
    match &graph.node(edge.from).action {
        Action::Test(test, _) => test.holds.as_bool() == Some(!edge.branch),
        Action::Act(statement) => match &*statement.kind {
            StmtKind::Assign(assign) => assign.defined.is_false(),
            kind => kind.guard().is_some_and(|test| test.holds.is_false()),
        },
        _ => false,
    }
}

/// The locations that control can come to, whatever the state.
fn open_locations(graph: &Graph) -> BTreeSet<Location> {
    let mut open = BTreeSet::from([Location { thread: 0, at: 0 }]);
    loop {
        let known = open.len();
        for (thread, of) in graph.threads.iter().enumerate() {
            if of.parent.is_some_and(|(fork, _)| open.contains(&fork)) {
                open.insert(Location { thread, at: 0 });
            }
        }
        for edge in graph.edges.iter().filter(|edge| !is_ruled_out(graph, edge)) {
            let ends = |thread: &usize| {
                open.contains(&Location { thread: *thread, at: graph.exit(*thread) })
            };
            let waits =
                matches!(&graph.node(edge.from).action, Action::Join(all) if !all.iter().all(ends));
            if open.contains(&edge.from) && !waits {
                open.insert(Location { at: edge.to, ..edge.from });
            }
        }
        if open.len() == known {
            return open;
        }
    }
}

/// Each branch inside an atomic body, with a copy of the body that faults once it comes there.
fn branches(code: &Stmt) -> Vec<(Span, Stmt)> {
    let like = |kind| Stmt::new(kind, code.span);
    let skip = || like(StmtKind::Skip);
    let within = |part: &Stmt, rebuild: &dyn Fn(Stmt) -> StmtKind| -> Vec<(Span, Stmt)> {
        branches(part).into_iter().map(|(span, marked)| (span, like(rebuild(marked)))).collect()
    };
    let branch = |part: &Stmt, rebuild: &dyn Fn(Stmt) -> StmtKind| {
        let mut first = part;
        while let StmtKind::Seq(parts) = &*first.kind {
            first = parts
                .iter()
                .find(|part| !matches!(*part.kind, StmtKind::Skip))
                .unwrap_or(&parts[0]);
        }
        let mark = like(StmtKind::Assign(Assign::new(Vec::new(), Expr::bool(false))));
        let own = is_meant_to_run(first).then(|| (first.span, like(rebuild(mark))));
        own.into_iter().chain(within(part, rebuild)).collect::<Vec<_>>()
    };
    match &*code.kind {
        StmtKind::Await(test, body) => {
            within(body, &|marked| StmtKind::Await(test.clone(), marked))
        }
        StmtKind::Seq(parts) => (0..parts.len())
            .flat_map(|at| {
                within(&parts[at], &|marked| StmtKind::Seq([&parts[..at], &[marked]].concat()))
            })
            .collect(),
        StmtKind::If(test, then, otherwise) => {
            let mut found = Vec::new();
            if !test.holds.is_false() {
                found.extend(branch(then, &|marked| StmtKind::If(test.clone(), marked, skip())));
            }
            if !test.holds.is_true() {
                found.extend(branch(otherwise, &|marked| {
                    StmtKind::If(test.clone(), skip(), marked)
                }));
            }
            found
        }
        _ => Vec::new(),
    }
}

impl Statements {
    pub fn new(setting: &Setting) -> Statements {
        let (graph, encoding) = (&setting.graph, Encoding::new(setting.model));
        let (open, mut all) = (open_locations(graph), BTreeMap::<_, Statement>::new());
        let mut before: BTreeMap<Location, BTreeSet<_>> = BTreeMap::new();
        for edge in &graph.edges {
            let target = before.entry(Location { at: edge.to, ..edge.from }).or_default();
            target.insert(key(graph.node(edge.from).span));
        }
        for edge in graph.edges.iter().filter(|edge| open.contains(&edge.from)) {
            let node = graph.node(edge.from);
            let mut add = |span, condition, earlier: BTreeSet<_>| {
                let statement = all.entry(key(span)).or_default();
                statement.conditions.push(condition);
                statement.before.extend(earlier);
            };
            let earlier = before.get(&edge.from).cloned().unwrap_or_default();
            match &node.action {
                Action::Act(statement) if is_meant_to_run(statement) => {
                    add(node.span, edge.guard.clone(), earlier);
                    let mut size = 0;
                    statement.walk(&mut |part| size += usize::from(part.kind.guard().is_some()));
                    for (span, marked) in
                        if size <= MAX_BRANCHES { branches(statement) } else { Vec::new() }
                    {
                        let comes = encoding.action(&marked).1.remove(&FAULT);
                        let comes =
                            Expr::and([edge.guard.clone(), comes.unwrap_or(Expr::bool(false))]);
                        add(span, comes, [key(node.span)].into());
                    }
                }
                Action::Test(..) => add(node.span, edge.guard.clone(), earlier),
                _ => {}
            }
        }
        Statements(all)
    }

    pub fn questions(&self) -> impl Iterator<Item = Expr> {
        self.0.values().map(|statement| Expr::or(statement.conditions.iter().cloned()))
    }

    /// Only the first of a stretch of such statements gets a warning.
    pub fn warnings(&self, answers: &[Reachable]) -> Vec<Diagnostic> {
        let dead = self.0.keys().zip(answers).filter(|(_, answer)| **answer == Reachable::No);
        let dead: BTreeSet<_> = dead.map(|(span, _)| *span).collect();
        let is_first = |span: &&(usize, usize)| {
            !self.0[span].before.range(..**span).any(|at| dead.contains(at))
        };
        let warning =
            |&(start, end)| Diagnostic::new(Span { start, end }, "this statement never runs");
        dead.iter().filter(is_first).map(warning).collect()
    }
}
