//! Proofs as a person would write them down, in `.rg` syntax.

use std::fmt::Write;

use crate::certificate::{LocationProof, ModularProof, Role, Setting, Step, Tail};
use crate::logic::{Expr, Interval, Op, Time};
use crate::model::{Assign, Guard, Hint, Model, Place, Property, Stmt, StmtKind, Type, Variable};
use crate::semantics::Graph;
use crate::semantics::graph::{Action, Edge, Location, Node};

/// The model with one more variable for each thread's counter cell.
fn with_counters(
    model: &Model,
    graph: &Graph,
    prefix: &str,
    values: impl Fn(usize) -> i128,
) -> Model {
    let mut extended = model.clone();
    for thread in 0..graph.threads.len() {
        let mut name = format!("{prefix}{thread}");
        while model.variables.iter().any(|variable| variable.name == name) {
            name.push('_');
        }
        let (ty, first_cell) =
            (Type::Range(Interval::new(0, values(thread) - 1)), graph.counter(thread).cell);
        extended.variables.push(Variable::scalar(&name, ty, first_cell, Some(Expr::int(0))));
    }
    extended
}

/// The formula with its bounds written as one would say them.
fn readable(model: &Model, formula: &Expr) -> Expr {
    let range = |cell: &Expr| model.range(cell.as_var()?.cell);
    let bounds = formula.rewrite(&mut |part| match (part.unsigned(), part.unsigned().0.args()) {
        ((atom, false), [cell, bound]) if atom.op() == Some(Op::Le) => {
            match (range(cell), bound.as_int()) {
                (Some(range), Some(bound)) if range.hi == bound + 1 => {
                    cell.equals(&Expr::int(range.hi))
                }
                _ => Expr::binary(Op::Lt, bound, cell),
            }
        }
        _ => part,
    });
    bounds.rewrite(&mut |part| match (part.op(), part.args()) {
        (Some(Op::Le), [cell, bound])
            if range(cell).is_some_and(|range| Some(range.lo) == bound.as_int()) =>
        {
            cell.equals(bound)
        }
        _ => part,
    })
}

fn show(model: &Model, formula: &Expr) -> String {
    model.show_expr(&readable(model, formula))
}

/// Adds assertions and updates of the auxiliary variable. `at` counts the thread's locations.
fn annotated(stmt: &Stmt, graph: &Graph, role: &Role, at: &mut usize) -> Stmt {
    let here = *at;
    *at += usize::from(!matches!(*stmt.kind, StmtKind::Skip | StmtKind::Seq(_)));
    let mut part = |part: &Stmt| annotated(part, graph, role, at);
    let mark = role
        .marks
        .get(&here)
        .map(|mark| (Place::Cell(graph.counter(role.thread)), Expr::int(*mark)));
    let plain = |kind| Stmt::new(kind, stmt.span);
    let assign = |stores| plain(StmtKind::Assign(Assign::new(stores, Expr::bool(true))));
    let atomic = |guard, body: &Stmt, mark| {
        StmtKind::Await(
            guard,
            plain(StmtKind::Seq(vec![
                Stmt { hints: Vec::new(), ..body.clone() },
                assign(vec![mark]),
            ])),
        )
    };
    let always = Guard { holds: Expr::bool(true), defined: Expr::bool(true) };
    let mut result = match (&*stmt.kind, mark) {
        (StmtKind::Skip, _) => return plain(StmtKind::Skip),
        (StmtKind::Seq(parts), _) => {
            let all = plain(StmtKind::Seq(parts.iter().map(part).collect()));
            let ends_thread = |node: &Node| {
                matches!(node.action, Action::Last) && node.span == parts[parts.len() - 1].span
            };
            *at += usize::from(graph.threads[role.thread].nodes.get(*at).is_some_and(ends_thread));
            return all;
        }
        (StmtKind::If(guard, a, b), _) => plain(StmtKind::If(guard.clone(), part(a), part(b))),
        (StmtKind::While(guard, a, b), _) => {
            plain(StmtKind::While(guard.clone(), part(a), part(b)))
        }
        (StmtKind::Assign(old), Some(mark)) if !old.stores.is_empty() => {
            assign([old.stores.clone(), vec![mark]].concat())
        }
        (StmtKind::Await(guard, body), Some(mark)) => plain(atomic(guard.clone(), body, mark)),
        (_, Some(mark)) => plain(atomic(always, stmt, mark)),
        (_, None) => stmt.clone(),
    };
    let formula = role.assertions[here].clone();
    result.hints =
        Vec::from_iter((!formula.is_true()).then_some(Hint { formula, span: stmt.span }));
    result
}

pub fn modular(model: &Model, property: &Property, proof: &ModularProof) -> String {
    let (outline, graph) = (&proof.outline, &*proof.outline.graph);
    let role_of = |thread: usize| outline.roles.iter().find(|role| role.thread == thread);
    let shown =
        with_counters(model, graph, "aux", |thread| role_of(thread).map_or(1, |role| role.phases));
    let (program, mut text) = (&model.programs[property.program], String::new());
    for role in outline.roles.iter().filter(|role| role.phases > 1) {
        let variable = &shown.variables[model.variables.len() + role.thread];
        let _ = writeln!(
            text,
            "{} // auxiliary of {}",
            shown.show_variable(variable),
            graph.threads[role.thread].name
        );
    }
    outline
        .shared
        .iter()
        .for_each(|clause| text += &format!("// everywhere: {}\n", show(&shown, clause)));
    let _ = writeln!(
        text,
        "program {} {{{}",
        program.name,
        if outline.is_sequential() { "" } else { " par {" }
    );
    for role in &outline.roles {
        let body = match &*program.body.kind {
            StmtKind::Par(threads) => &threads[role.thread - 1].body,
            _ => &program.body,
        };
        let _ = writeln!(
            text,
            "  // {} relies on, and everyone else guarantees:",
            graph.threads[role.thread].name
        );
        let stable = &role.assertions[outline.stable(role)];
        for assertion in stable.iter().collect::<indexmap::IndexSet<_>>() {
            if assertion.as_bool().is_none() {
                let _ = writeln!(
                    text,
                    "  //   rely {};",
                    show(&shown, &assertion.implies(&assertion.shift(Time::Now, Time::Next)))
                );
            }
        }
        let assertions =
            role.assertions.iter().map(|assertion| readable(&shown, assertion)).collect();
        let role = &Role { assertions, ..role.clone() };
        let heading = if outline.is_sequential() { "" } else { "thread " };
        let _ = writeln!(
            text,
            "  {heading}{}",
            shown.show_body(&annotated(body, graph, role, &mut 0), 1)
        );
        let _ = writeln!(
            text,
            "  // at its end: {}",
            show(&shown, &role.assertions[graph.exit(role.thread)])
        );
    }
    text += if outline.is_sequential() { "}\n" } else { "} }\n" };
    let setting = Setting::on(model, property, outline.graph.clone());
    for role in outline.roles.iter().filter(|_| proof.terminates) {
        for (_, test) in setting.loops(role.thread) {
            let (name, test) = (&graph.threads[role.thread].name, show(&shown, &test));
            let _ = writeln!(text, "// branch: {name} stays for ever in `while {test}`.");
            text += "//   The state then settles, and no state meets that test, its assertion, and each other thread's at a loop or its end.\n";
        }
    }
    text
}

fn place(model: &Model, graph: &Graph, location: Location) -> String {
    match &graph.node(location).action {
        Action::Act(stmt) => model
            .show_stmt(&Stmt { hints: Vec::new(), ..stmt.clone() }, 0)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
        Action::Last => "skip;".into(),
        Action::Test(guard, _) => format!("test {}", model.show_expr(&guard.holds)),
        Action::Join(_) => "par".into(),
    }
}

pub fn locations(model: &Model, property: &Property, proof: &LocationProof) -> String {
    let (graph, mut text) = (&*proof.graph, String::new());
    let shown = with_counters(model, graph, "pc", |thread| graph.exit(thread) as i128 + 1);
    for (thread, of) in graph.threads.iter().enumerate() {
        let _ = writeln!(
            text,
            "{} // the location of {}",
            shown.show_variable(&shown.variables[model.variables.len() + thread]),
            of.name
        );
        (0..graph.exit(thread)).for_each(|at| {
            text += &format!("//   {at}: {}\n", place(model, graph, Location { thread, at }))
        });
        let _ = writeln!(text, "//   {}: finished", graph.exit(thread));
    }
    proof
        .invariant
        .iter()
        .for_each(|clause| text += &format!("invariant {};\n", show(&shown, clause)));
    if let Some(diagram) = &proof.diagram {
        let _ = writeln!(
            text,
            "// invariant: the reachable states, as a decision diagram of {} nodes",
            diagram.nodes.len()
        );
    }
    let setting = Setting::on(model, property, proof.graph.clone());
    for (index, liveness) in &proof.liveness {
        let tail = liveness.start(&setting, &property.clauses[*index].goal);
        let supposed = match tail.settled.is_false() {
            true => format!("ends up with {} for ever", show(&shown, &tail.formula())),
            false => format!("has {} again and again", show(&shown, &tail.settled.not())),
        };
        let _ = writeln!(text, "// Suppose that a fair computation {supposed}.");
        branches(&shown, &setting, tail, &liveness.steps, 1, &mut text);
    }
    text
}

fn branches(
    shown: &Model,
    setting: &Setting,
    start: Tail,
    steps: &[Step],
    depth: usize,
    text: &mut String,
) {
    let (graph, margin) = (&setting.graph, format!("//{}", "  ".repeat(depth)));
    let name = |location: &Location| {
        format!("{} == {}", shown.show_cell(graph.counter(location.thread)), location.at)
    };
    steps.iter().try_fold(start, |tail, step| {
        let lost = |kept: &[usize]| {
            let edges = tail
                .edges
                .iter()
                .filter(|edge| !kept.contains(edge))
                .map(|edge| &graph.edges[*edge]);
            let arrow = |edge: &Edge| {
                format!(
                    "{} {}->{}",
                    shown.show_cell(graph.counter(edge.from.thread)),
                    edge.from.at,
                    edge.to
                )
            };
            edges.map(arrow).collect::<Vec<_>>().join(", ")
        };
        let line = match step {
            Step::Drop { kept } => format!("impossible from then on: {}", lost(kept)),
            Step::Control { kept, .. } => format!("on no cycle: {}", lost(kept)),
            Step::Rank { rank, kept } => {
                format!(
                    "the ranking {} never rises, and falls on: {}",
                    show(shown, rank),
                    lost(kept)
                )
            }
            Step::Fair { locations } => format!(
                "by fairness, absent or blocked at: {}",
                locations.iter().map(name).collect::<Vec<_>>().join(", ")
            ),
            Step::Helpful(location) => {
                format!(
                    "closed: the thread at {} could always move, and never does",
                    name(location)
                )
            }
            Step::Stalled => "closed: some thread could always move, and none does".into(),
            Step::Empty if !tail.settled.is_false() => {
                format!("closed: {} holds from then on", show(shown, &tail.settled))
            }
            Step::Empty => "closed: the invariant allows no such state".into(),
            Step::Split { fact, holds, fails } => {
                for (side, steps) in [(fact.clone(), holds), (fact.not(), fails)] {
                    let _ = writeln!(text, "{margin}branch: {} for ever", show(shown, &side));
                    branches(shown, setting, tail.with(side), steps, depth + 1, text);
                }
                return tail.after(setting, step);
            }
        };
        let _ = writeln!(text, "{margin}{line}");
        tail.after(setting, step)
    });
}
