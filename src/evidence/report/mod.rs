//! The HTML report. The template engine escapes every value.
//!
//! `verify` renders a bundle's report again and compares the bytes. Of a report that an earlier
//! release wrote, it compares the verdicts.

mod excerpt;
mod format1;
mod page;

use std::sync::LazyLock;

use handlebars::Handlebars;
use serde_json::{Value, json};

use super::files::sha256;
use super::manifest::{ClaimReport, Manifest, Verdict};
use crate::language::syntax::Source;

/// The name under which an engine knows its one template.
const WHOLE: &str = "report";

pub static PAGE: LazyLock<Handlebars> = LazyLock::new(|| engine_for(page::TEMPLATE));

/// `isabelle` is the version that accepted the session, if one has. `is_outdated` says that
/// `source` is Promela, and that this release imports it differently.
pub fn render(
    manifest: &Manifest,
    source: &Source,
    isabelle: Option<&str>,
    is_outdated: bool,
) -> String {
    if manifest.format == 1 {
        let data = format1::data(json!(manifest), &source.main.text, isabelle);
        return fill(&engine_for(format1::TEMPLATE), &data);
    }
    let mut data = page::data(manifest, source, isabelle);
    data["is_outdated"] = is_outdated.into();
    let page = fill(&PAGE, &data);
    let seal = seal(&page);
    page + &seal
}

/// Whether `report` is as rgcert wrote it, before or after a check.
pub fn is_unedited(report: &[u8], manifest: &Manifest, source: &Source) -> bool {
    let Ok(report) = str::from_utf8(report) else { return false };
    if is_sealed(report) {
        return true;
    }
    // Format 1 has no seal. The version of Isabelle that its report names may be any.
    const GAP: &str = "\0";
    let checked = render(manifest, source, Some(GAP), false);
    let version = checked
        .split_once(GAP)
        .and_then(|(before, after)| report.strip_prefix(before)?.strip_suffix(after));
    version.is_some_and(|version| !version.contains(['<', '\n']))
        || report == render(manifest, source, None, false)
}

/// Whether a report is unedited, has the verdicts on these claims in its table and in its headings,
/// and says rightly whether they were checked.
pub fn shows(report: &[u8], claims: &[ClaimReport], is_checked: bool) -> bool {
    let Ok(report) = str::from_utf8(report) else { return false };
    let shown_in = |tag: &str| {
        let texts = report.split(tag).filter_map(|before| Some(before.rsplit_once('>')?.1));
        Vec::from_iter(texts.filter_map(|text| serde_json::from_value::<Verdict>(text.into()).ok()))
    };
    let verdicts = Vec::from_iter(claims.iter().map(|claim| claim.verdict));
    is_sealed(report)
        && ["</strong>", "</span>"].iter().all(|tag| shown_in(tag) == verdicts)
        && report.contains("<strong>NOT CHECKED") != is_checked
}

fn is_sealed(report: &str) -> bool {
    report.rfind("<!--").is_some_and(|at| report[at..] == seal(&report[..at]))
}

/// The report's last line. No list of hashes can cover the report, since a check rewrites it.
fn seal(page: &str) -> String {
    format!("<!-- SHA-256 of the lines above: {} -->\n", sha256(page.as_bytes()))
}

fn engine_for(template: &str) -> Handlebars<'static> {
    let mut engine = Handlebars::new();
    engine.set_strict_mode(true);
    engine.register_template_string(WHOLE, template).expect("the template is well-formed");
    engine
}

fn fill(engine: &Handlebars, data: &Value) -> String {
    engine.render(WHOLE, data).expect("the template fits its data")
}
