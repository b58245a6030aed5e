//! The HTML report. The template engine escapes every value.
//!
//! `verify` renders a bundle's report again and compares the bytes, so the report of a released
//! format may not change.

mod excerpt;
mod format1;
mod page;

use serde_json::{Value, json};

use super::files::sha256;
use super::manifest::Manifest;

/// `isabelle` is the version that accepted the session, if one has.
pub fn render(manifest: &Manifest, source: &str, isabelle: Option<&str>) -> String {
    if manifest.format == 1 {
        return fill(format1::TEMPLATE, &format1::data(json!(manifest), source, isabelle));
    }
    let page = fill(page::TEMPLATE, &page::data(manifest, source, isabelle));
    let seal = seal(&page);
    page + &seal
}

/// Whether `report` is as rgcert wrote it, before or after a check.
pub fn is_unedited(report: &[u8], manifest: &Manifest, source: &str) -> bool {
    let Ok(report) = str::from_utf8(report) else { return false };
    if report.rfind("<!--").is_some_and(|at| report[at..] == seal(&report[..at])) {
        return true;
    }
    // Format 1 has no seal. The version of Isabelle that its report names may be any.
    const GAP: &str = "\0";
    let checked = render(manifest, source, Some(GAP));
    let version = checked
        .split_once(GAP)
        .and_then(|(before, after)| report.strip_prefix(before)?.strip_suffix(after));
    version.is_some_and(|version| !version.contains(['<', '\n']))
        || report == render(manifest, source, None)
}

/// The report's last line. No list of hashes can cover the report, since a check rewrites it.
fn seal(page: &str) -> String {
    format!("<!-- SHA-256 of the lines above: {} -->\n", sha256(page.as_bytes()))
}

fn fill(template: &str, data: &Value) -> String {
    let mut engine = handlebars::Handlebars::new();
    engine.set_strict_mode(true);
    engine.render_template(template, data).expect("the template fits its data")
}
