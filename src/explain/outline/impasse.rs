//! How far the search of an instance has come.

use super::places::Places;
use crate::certificate::{BreakingStep, Failure, Impasse, Setting};
use crate::language::logic::{Expr, Time, Value, Var};
use crate::language::syntax::{Source, heading};
use crate::search::impasse::{Break, Broken};
use crate::system::semantics::graph::Location;

pub fn impasse(
    setting: &Setting,
    source: &Source,
    lemmas: &[Expr],
    step: Option<Break>,
) -> Impasse {
    let places = Places::new(setting.model, source, &setting.graph);
    Impasse {
        hints: lemmas.iter().map(|lemma| places.show(lemma)).collect(),
        other_clauses: Vec::new(),
        step: step.map(|step| told(setting, source, &places, &step)),
    }
}

fn told(setting: &Setting, source: &Source, places: &Places, step: &Break) -> BreakingStep {
    let (model, graph) = (setting.model, &setting.graph);
    let span_of = |edge: usize| graph.node(graph.edges[edge].from).span;
    let show = |var: Var, value: &Value| match graph.counted(var.cell) {
        Some(thread) => places.show_locations(&[Location { thread, at: value.number() as usize }]),
        None => format!("{} = {}", model.show_cell(var), model.show_value(var.cell, value)),
    };
    let present = || step.values.iter().filter(|(var, ..)| var.time == Time::Now);
    let span = step.edge.map(span_of);
    let mover = step.edge.map(|edge| &graph.threads[graph.edges[edge].from.thread].name);
    BreakingStep {
        clause: match step.broken {
            Broken::Hint(span) => format!("the hint on {}", source.place(span)),
            Broken::Claim(Failure::Clause(clause), _) => {
                format!("`{}`", source.quote(setting.property.clauses[clause].span))
            }
            Broken::Claim(_, Some(edge)) => {
                format!("that the step on {} does not fault", source.place(span_of(edge)))
            }
            Broken::Claim(..) => "that no step faults".into(),
        },
        thread: mover.map_or("environment".into(), String::clone),
        statement: span.map_or(String::new(), |span| heading(source, span)),
        line: span.map(|span| source.line(span)),
        file: span.and_then(|span| source.imported_name(span)),
        before: present().map(|(var, before, _)| show(*var, before)).collect(),
        after: present().map(|(var, _, after)| show(*var, after)).collect(),
    }
}
