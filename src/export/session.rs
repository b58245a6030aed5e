//! The files that make theories into a session: `Audit.thy`, `ROOT`, the Makefile and the library.

use serde_json::json;

use super::theories::{names, render};
use super::{Theory, refutation};

/// The files under `isabelle/`, by their relative paths.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

pub(super) const CHECK_SCRIPT: &str = include_str!("../../templates/session/check.sh");

/// A theorem of `Audit.thy`.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Theorem {
    pub name: String,
    /// The theory with the proof.
    pub theory: String,
    statement: String,
    pub fact: String,
}

impl Theorem {
    /// The theorem that the claim with this index and name holds.
    pub fn holds(index: usize, claim: &str) -> Theorem {
        let constant = names::claim(claim);
        Theorem {
            name: format!("{constant}_holds"),
            theory: names::proof_theory(index, claim),
            statement: format!("Model.{constant}"),
            fact: names::proof(claim),
        }
    }

    /// The theorem that it does not.
    pub fn fails(index: usize, claim: &str) -> Theorem {
        let constant = names::claim(claim);
        Theorem {
            name: format!("{constant}_fails"),
            theory: refutation::theory_name(index, claim),
            statement: format!("\\<not> Model.{constant}"),
            fact: refutation::FACT.into(),
        }
    }

    /// The theory in which it follows from the facts of these theories.
    pub fn following(&self, imports: &[String], proof: &str) -> Theory {
        let data = json!({"theorem": self, "imports": imports, "proof": proof});
        let text = render(include_str!("../../templates/Following.thy.hbs"), &data);
        Theory { name: self.theory.clone(), text }
    }
}

pub fn audit_theory(theorems: &[Theorem]) -> Theory {
    let text = render(
        include_str!("../../templates/session/Audit.thy.hbs"),
        &json!({"theorems": theorems}),
    );
    Theory { name: "Audit".into(), text }
}

pub fn root(session: &str, theorems: &[Theorem]) -> String {
    render(
        include_str!("../../templates/session/ROOT.hbs"),
        &json!({"name": session, "theorems": theorems}),
    )
}

/// The files that are the same in every session, by their paths in it.
pub fn fixed_files() -> impl Iterator<Item = (String, &'static str)> {
    let scripts = [
        ("Makefile".into(), include_str!("../../templates/session/Makefile")),
        ("check.sh".into(), CHECK_SCRIPT),
    ];
    LIBRARY.iter().map(|(path, text)| (format!("library/{path}"), *text)).chain(scripts)
}
