//! The data for the report's template.

use serde_json::{Value, json};

use crate::evidence::layout::MODEL;
use crate::evidence::manifest::{ClaimReport, Manifest};
use crate::evidence::story::{Step, Story, show_bindings};

pub const TEMPLATE: &str = include_str!("../../../templates/report.html.hbs");

/// With more threads than this, lanes would be too narrow to read, and the steps share one.
const MAX_LANES: usize = 8;

pub fn data(manifest: &Manifest, source: &str, isabelle: Option<&str>) -> Value {
    let checked = isabelle.is_some();
    let lines =
        source.lines().zip(1..).map(|(text, number)| json!({"number": number, "text": text}));
    json!({
        "tool": manifest.tool, "model": manifest.model, "session": manifest.session, "isabelle": isabelle,
        "digest": manifest.files.get(MODEL),
        "claims": manifest.claims.iter().map(|report| claim(report, checked)).collect::<Vec<_>>(),
        "source": lines.collect::<Vec<_>>(),
    })
}

/// A sentence in pieces, of which those between backquotes are code.
fn pieces(sentence: &str) -> Vec<Value> {
    sentence
        .split('`')
        .enumerate()
        .map(|(at, text)| json!({"code": at % 2 == 1, "text": text}))
        .collect()
}

fn claim(report: &ClaimReport, checked: bool) -> Value {
    let mut claim = json!(report);
    claim["certified"] = json!(checked && report.theorem.is_some());
    claim["assumptions"] = report.assumptions.iter().map(|sentence| pieces(sentence)).collect();
    let stories = report.counterexample.iter().chain(&report.witnesses);
    claim["stories"] = stories.map(|story| lanes(story, !report.witnesses.is_empty())).collect();
    claim
}

fn lanes(story: &Story, is_witness: bool) -> Value {
    let mut threads: Vec<&str> = story.steps.iter().map(|step| step.thread.as_str()).collect();
    threads.sort_unstable_by_key(|name| (name.len(), *name));
    threads.dedup();
    let shared = threads.len() > MAX_LANES;
    if shared {
        threads = vec!["step"];
    }
    let row = |(index, step): (usize, &Step)| {
        let cell = json!({"line": step.line, "statement": step.statement, "thread": shared.then_some(&step.thread)});
        json!({
            "number": index + 1, "starts_cycle": story.cycle_start == Some(index), "changes": show_bindings(&step.changes),
            "lanes": threads.iter().map(|lane| (shared || *lane == step.thread).then_some(&cell)).collect::<Vec<_>>(),
        })
    };
    json!({
        "failure": pieces(&story.failure), "line": story.line, "shortest": story.shortest,
        "is_witness": is_witness,
        "notes": story.notes.iter().map(|note| pieces(note)).collect::<Vec<_>>(),
        "start": show_bindings(&story.start), "threads": threads, "columns": threads.len() + 2,
        "rows": story.steps.iter().enumerate().map(row).collect::<Vec<_>>(),
        "stands_still": story.cycle_start == Some(story.steps.len()),
    })
}
