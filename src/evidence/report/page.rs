//! The data for the report's template.

use serde_json::{Value, json};

use super::excerpt::claims_as_written;
use crate::evidence::layout::MODEL;
use crate::evidence::manifest::{ClaimReport, Manifest};
use crate::explain::story::{Step, Story, show_bindings};
use crate::language::syntax::{File, Source};

pub const TEMPLATE: &str = include_str!("../../../templates/report.html.hbs");
const STYLE: &str = include_str!("../../../templates/report.css");

/// With more threads than this, lanes would be too narrow to read, and the steps share one.
const MAX_LANES: usize = 8;

pub fn data(manifest: &Manifest, source: &Source, isabelle: Option<&str>) -> Value {
    let written = claims_as_written(&source.main.text);
    let claims = manifest.claims.iter().map(|report| {
        let mut claim = claim(report);
        claim["certified"] = json!(isabelle.is_some() && report.theorem.is_some());
        claim["written"] = json!(written.get(&*report.name));
        claim
    });
    let line = |(text, number): (&str, usize)| json!({"number": number, "text": text});
    let lines = |file: &File| file.text.lines().zip(1..).map(line).collect::<Value>();
    let import = |file: &File| json!({"name": file.paths[0], "source": lines(file)});
    json!({
        "style": STYLE,
        "tool": manifest.tool,
        "model": manifest.model,
        "session": manifest.session,
        "isabelle": isabelle,
        "imported_from": manifest.imported_from,
        "digest": manifest.files.get(MODEL),
        "claims": claims.collect::<Value>(),
        "source": lines(&source.main),
        "imports": source.imports.iter().map(import).collect::<Value>(),
    })
}

fn claim(report: &ClaimReport) -> Value {
    let mut claim = json!(report);
    claim["assumptions"] = sentences(&report.assumptions);
    claim["warnings"] = sentences(&report.warnings);
    claim["reason"] = json!(report.reason.as_deref().map(sentence));
    claim["outline"] = json!(report.outline.as_deref().map(outline));
    claim["impasse"] = json!(report.impasse.as_ref().map(|impasse| format!("{impasse:#}")));
    let stories = report.counterexample.iter().chain(&report.witnesses);
    claim["stories"] = stories.map(|story| lanes(story, !report.witnesses.is_empty())).collect();
    claim
}

/// A sentence in pieces, of which those between backquotes are code.
fn sentence(text: &str) -> Value {
    let piece = |(at, text): (usize, &str)| json!({"code": at % 2 == 1, "text": text});
    text.split('`').enumerate().map(piece).collect()
}

fn sentences(texts: &[String]) -> Value {
    texts.iter().map(|text| sentence(text)).collect()
}

/// The lines of a proof, each with its kind, so that the program stands out from its assertions.
fn outline(text: &str) -> Value {
    let line = |text: &str| {
        let kind = match text.trim_start() {
            line if line.starts_with("hint ") => "assertion",
            line if line.starts_with("//") => "remark",
            _ => "program",
        };
        json!({"kind": kind, "text": text})
    };
    text.lines().map(line).collect()
}

fn lanes(story: &Story, is_witness: bool) -> Value {
    let mut threads: Vec<&str> = story.steps.iter().map(|step| step.thread.as_str()).collect();
    // By length first, so that `t[10]` comes after `t[9]`.
    threads.sort_unstable_by_key(|name| (name.len(), *name));
    threads.dedup();
    let shared = threads.len() > MAX_LANES;
    if shared {
        threads = vec!["step"];
    }
    let row = |(step, number): (&Step, usize)| {
        let thread = shared.then_some(&step.thread);
        let cell = json!({
            "line": step.line, "file": step.file, "statement": step.statement,
            "context": step.context(), "thread": thread,
        });
        let lane = |lane: &&str| json!((shared || *lane == step.thread).then_some(&cell));
        let lanes: Value = threads.iter().map(lane).collect();
        json!({"number": number, "changes": show_bindings(&step.changes), "lanes": lanes})
    };
    let rows: Vec<Value> = story.steps.iter().zip(1..).map(row).collect();
    json!({
        "failure": sentence(&story.failure),
        "line": story.line,
        "file": story.file,
        "shortest": story.shortest,
        "is_witness": is_witness,
        "history": story.history_lanes().join("\n"),
        "notes": sentences(&story.notes),
        "start": show_bindings(&story.start),
        "threads": threads,
        "columns": threads.len() + 2,
        "stretches": stretches(&rows, story.cycle_start),
        "stands_still": story.cycle_start == Some(rows.len()),
    })
}

/// The rows before the cycle, and those in it under a heading. Either may be absent.
fn stretches(rows: &[Value], cycle_start: Option<usize>) -> Value {
    let (stem, cycle) = rows.split_at(cycle_start.unwrap_or(rows.len()).min(rows.len()));
    let heading = match cycle.len() {
        1 => format!("Step {} repeats for ever", rows.len()),
        _ => format!("Steps {} to {} repeat for ever", stem.len() + 1, rows.len()),
    };
    let both = [(stem, None), (cycle, Some(heading))].into_iter();
    let present = both.filter(|(rows, _)| !rows.is_empty());
    present.map(|(rows, heading)| json!({"rows": rows, "repeats": heading})).collect()
}
