//! A proof by the rely/guarantee rules: the program with its assertions, in `.rg` syntax.

use std::fmt::Write;

use super::readable::readable;
use crate::certificate::{ModularProof, Role, Setting};
use crate::language::logic::{Expr, Interval, Time};
use crate::system::model::{
    Assign, Guard, Hint, Model, Place, Property, Stmt, StmtKind, Type, Variable,
};
use crate::system::semantics::Graph;
use crate::system::semantics::graph::{Action, Node};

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
    result.hints = Vec::from_iter((!formula.is_true()).then_some(Hint {
        formula,
        with_places: None,
        span: stmt.span,
    }));
    result
}

pub fn outline(model: &Model, property: &Property, proof: &ModularProof) -> String {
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
            text += "//   The state then settles, and no state meets that test, its assertion, \
                and each other thread's at a loop or its end.\n";
        }
    }
    text
}
