//! What it costs that the engines take turns: each claim of the field, beside its best engine
//! alone.

use std::time::Duration;

use rgcert::Options;

use crate::field::time;

/// The target is so many times the best engine's time, plus a second.
const FACTOR: f64 = 4.0;

/// The engines of the first table in the manual.
fn engines() -> impl Iterator<Item = &'static str> {
    let table = include_str!("../../docs/search.md").split("\n\n").find(|it| it.starts_with('|'));
    table.into_iter().flat_map(str::lines).filter_map(|row| row.split('`').nth(1))
}

/// The fastest engine and its time, if one takes at most `limit` seconds.
fn best(text: &str, claim: (&str, &str), mut limit: f64) -> Option<(&'static str, f64)> {
    let mut best = None;
    for engine in engines() {
        let mut options = Options::default();
        (options.engine, options.timeout) = (Some(engine.into()), Duration::from_secs_f64(limit));
        if let Some(seconds) = time(text, claim, options).filter(|seconds| *seconds < limit) {
            (best, limit) = (Some((engine, seconds)), seconds);
        }
    }
    best
}

/// The row of the table for a claim that all engines together decide in so many seconds. One that
/// takes at most a second meets the target whatever one engine takes, and has none.
pub fn row(model: &str, text: &str, claim: (&str, &str), seconds: f64) -> Option<String> {
    // An engine that takes longer than this cannot make the claim miss the target.
    let bound = Some((seconds - 1.0) / FACTOR).filter(|bound| *bound > 0.0)?;
    let rest = match best(text, claim, bound) {
        Some((engine, seconds)) => format!("{engine}: {seconds:.2} s | **no**"),
        None => format!("over {bound:.2} s | yes"),
    };
    Some(format!("| {model}, {} | {seconds:.2} s | {rest} |", claim.0))
}
