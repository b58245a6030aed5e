//! The statements of format 1, as its release wrote them.
//!
//! A folder or bundle is intact only if `Model.thy`, `Audit.thy` and `ROOT` are, byte for byte,
//! what its model translates to. Nothing here is used for new sessions, and no text may change.

mod bounds;
mod claims;
mod code;
mod expressions;
mod formulas;
#[cfg(test)]
mod tests;
mod translation;
mod values;

use serde_json::{Value, json};

use crate::language::statement::template::render;
use crate::language::syntax::parse_file;

/// What a session says about one claim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Skipped,
    /// Stated in `Model.thy`, with no theorem.
    Open,
    Holds,
    Fails,
}

/// Isabelle's names cannot start with `_`, and source names cannot hold a prime.
fn suffixed(name: &str, kind: &str) -> String {
    format!("{}{name}_{kind}", if name.starts_with('_') { "u'" } else { "" })
}

fn theorem(index: usize, claim: &str, standing: Standing) -> Option<Value> {
    let constant = suffixed(claim, "claim");
    let (ending, kind, sign, fact) = match standing {
        Standing::Skipped | Standing::Open => return None,
        Standing::Holds => ("holds", "Proof", "", suffixed(claim, "proof")),
        Standing::Fails => ("fails", "Refutation", "\\<not> ", "refutation".into()),
    };
    let short: String = claim.chars().take(60).collect();
    Some(json!({
        "name": format!("{constant}_{ending}"),
        "theory": format!("{kind}_{}_{short}", index + 1).trim_end_matches('_'),
        "statement": format!("{sign}Model.{constant}"),
        "fact": fact,
    }))
}

/// The three files by their names. `claims` has each claim of the model, in source order.
/// There are none if the model, which must be valid, uses what format 1's language lacks.
pub fn statements(
    source: &str,
    defines: &[(String, String)],
    session: &str,
    claims: &[(&str, Standing)],
) -> Option<[(&'static str, String); 3]> {
    let theorems: Vec<Value> = (claims.iter().enumerate())
        .filter_map(|(index, (name, standing))| theorem(index, name, *standing))
        .collect();
    let standings = claims.iter().map(|(_, standing)| *standing);
    let data = json!({"name": session, "theorems": theorems});
    Some([
        ("Model.thy", translation::model_theory(&parse_file(source).ok()?, defines, standings)?),
        ("Audit.thy", render(include_str!("../../../templates/format1/Audit.thy.hbs"), &data)),
        ("ROOT", render(include_str!("../../../templates/format1/ROOT.hbs"), &data)),
    ])
}
