//! The report of format 1, as its release wrote it. No text may change.
//!
//! It reads the manifest as JSON, so that it shares nothing with the report of today.

use serde_json::{Value, json};

pub const TEMPLATE: &str = include_str!("../../../templates/format1/report.html.hbs");

const MAX_LANES: usize = 8;

pub fn data(mut manifest: Value, source: &str, isabelle: Option<&str>) -> Value {
    for claim in manifest["claims"].as_array_mut().into_iter().flatten() {
        claim["certified"] = json!(isabelle.is_some() && !claim["theorem"].is_null());
        claim["assumptions"] = items(&claim["assumptions"]).iter().map(pieces).collect();
        if !claim["counterexample"].is_null() {
            claim["counterexample"] = lanes(&claim["counterexample"]);
        }
    }
    let line = |(text, number): (&str, usize)| json!({"number": number, "text": text});
    manifest["source"] = source.lines().zip(1..).map(line).collect();
    manifest["digest"] = manifest["files"]["model.rg"].clone();
    manifest["isabelle"] = json!(isabelle);
    manifest
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(string: &Value) -> &str {
    string.as_str().unwrap_or_default()
}

fn pieces(sentence: &Value) -> Value {
    let piece = |(at, text): (usize, &str)| json!({"code": at % 2 == 1, "text": text});
    text(sentence).split('`').enumerate().map(piece).collect()
}

fn bindings(list: &Value) -> String {
    let show = |cell: &Value| format!("{} = {}", text(&cell["variable"]), text(&cell["value"]));
    items(list).iter().map(show).collect::<Vec<_>>().join(", ")
}

fn lanes(story: &Value) -> Value {
    let steps = items(&story["steps"]);
    let mut threads: Vec<&str> = steps.iter().map(|step| text(&step["thread"])).collect();
    threads.sort_unstable_by_key(|name| (name.len(), *name));
    threads.dedup();
    let shared = threads.len() > MAX_LANES;
    if shared {
        threads = vec!["step"];
    }
    let row = |(index, step): (usize, &Value)| {
        let thread = shared.then_some(&step["thread"]);
        let cell = json!({"line": step["line"], "statement": step["statement"], "thread": thread});
        let lane = |lane: &&str| (shared || step["thread"] == *lane).then_some(&cell);
        json!({
            "number": index + 1,
            "starts_cycle": story["cycle_start"] == index,
            "changes": bindings(&step["changes"]),
            "lanes": threads.iter().map(lane).collect::<Vec<_>>(),
        })
    };
    json!({
        "failure": pieces(&story["failure"]),
        "line": story["line"],
        "shortest": story["shortest"],
        "notes": items(&story["notes"]).iter().map(pieces).collect::<Vec<_>>(),
        "start": bindings(&story["start"]),
        "threads": threads,
        "columns": threads.len() + 2,
        "rows": steps.iter().enumerate().map(row).collect::<Vec<_>>(),
        "stands_still": story["cycle_start"] == steps.len(),
    })
}
