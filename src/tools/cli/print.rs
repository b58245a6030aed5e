//! Results as text for a terminal.

use std::path::Path;

use crate::language::syntax::printable;
use crate::{ClaimReport, Session, Verdict, Verified};

/// What is printed beyond the usual.
#[derive(Clone, Copy)]
pub struct Detail {
    pub outline: bool,
    pub full_trace: bool,
}

pub fn path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| format!("    {}", printable(line)).trim_end().to_string() + "\n")
        .collect()
}

/// What the search found for each claim, and a count.
pub fn findings(session: &Session, detail: Detail) -> String {
    let each: String = session.claims().iter().map(|claim| finding(claim, detail)).collect();
    format!("{each}\n{}", counts(session.claims()))
}

pub fn finding(claim: &ClaimReport, detail: Detail) -> String {
    let why = claim.route.as_ref().or(claim.reason.as_ref());
    let why = why.map_or(String::new(), |why| format!("  ({why})"));
    let mut text = format!("{:8} {}{why}\n", claim.verdict, claim.name);
    text.extend(claim.warnings.iter().map(|warning| indented(&format!("warning: {warning}"))));
    let stories = claim.counterexample.iter().chain(&claim.witnesses);
    let told = |story| if detail.full_trace { format!("{story:#}") } else { format!("{story}") };
    text.extend(stories.map(|story| indented(&told(story))));
    let shown = |it| if detail.outline { format!("{it:#}") } else { format!("{it}") };
    text.extend(claim.impasse.iter().map(|impasse| indented(&shown(impasse))));
    text.extend(claim.outline.iter().filter(|_| detail.outline).map(|outline| indented(outline)));
    text
}

/// How many claims have each verdict, as one line.
pub fn counts(claims: &[ClaimReport]) -> String {
    use Verdict::{Proved, Refuted, Skipped, Unknown, Vacuous};
    let count = |verdict: Verdict| {
        let count = claims.iter().filter(|claim| claim.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {verdict}"))
    };
    let counts = [Proved, Refuted, Vacuous, Unknown, Skipped].into_iter().filter_map(count);
    format!("{}.\n", counts.collect::<Vec<_>>().join(", "))
}

pub fn next_step(output: Option<&Path>) -> String {
    match output.map(path) {
        Some(folder) => format!(
            "Wrote {folder}. Isabelle has not checked it yet: run `rgcert check {folder}`.\n"
        ),
        None => "Isabelle has not checked this. Add `--check` for that, \
            and `-o DIR` to keep the session.\n"
            .into(),
    }
}

/// For each claim, whether Isabelle stands behind its verdict.
pub fn certification(session: &Session) -> String {
    let isabelle = session.accepted_by();
    let row = |claim: &ClaimReport| {
        let status = match (&claim.theorem, &isabelle) {
            (Some(theorem), Some(_)) => format!("certified by theorem {theorem}"),
            (Some(_), None) => "not checked".into(),
            (None, _) => "no theorem".into(),
        };
        format!("{:8} {}  ({status})\n", claim.verdict, claim.name)
    };
    let rows: String = session.claims().iter().map(row).collect();
    let theorems = session.claims().iter().filter(|claim| claim.theorem.is_some()).count();
    let notes: String = session.differences().iter().map(|it| format!("warning: {it}\n")).collect();
    let status: String = match isabelle {
        Some(version) => format!("{version} accepted the session, with {theorems} theorem(s).\n"),
        None => "NOT CHECKED: Isabelle has not accepted this session, so no claim is certified.\n"
            .into(),
    };
    rows + &status + &notes
}

pub fn verification(verified: &Verified, rechecked: bool) -> String {
    let mut text = certification(&verified.session);
    text += "The bundle is intact, and its Model.thy is the translation of its model.\n";
    if let Some(origin) =
        verified.session.origin().filter(|_| verified.session.has_present_import())
    {
        let name = printable(&origin.name);
        text += &format!("The theorems are about model.rg, which is what {name} is imported as.\n");
    }
    if !verified.foreign_files.is_empty() {
        text += "Its library is that of an earlier release of rgcert.\n";
    }
    if !rechecked {
        text += "The verdicts are as the bundle records them: hashes show damage, \
            not forgery. `--recheck` runs Isabelle.\n";
    }
    text
}
