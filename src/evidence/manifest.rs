//! `manifest.json`: what was asked, what was found, and the hash of each file of the session.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::files::{Digests, is_confined};
use super::origin::Origin;
use crate::Error;
use crate::explain::story::Story;
use crate::export::Theorem;
use crate::system::format1::Standing;

/// The version of the manifest's and the bundle's layout.
pub const FORMAT: u32 = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    /// The name and version of the program that wrote it.
    pub tool: String,
    pub model: ModelInfo,
    /// The Promela model of which `model.rg` is the import.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub imported_from: Option<Origin>,
    /// The name of the Isabelle session.
    pub session: String,
    /// Every claim of the model, in source order.
    pub claims: Vec<ClaimReport>,
    pub files: Digests,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ModelInfo {
    /// The file's name without its folder. In the session it is `model.rg`.
    pub name: String,
    pub defines: Vec<(String, String)>,
    /// For each `import`: the path from the model's folder, and the path in the session.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub imports: BTreeMap<String, String>,
}

impl ModelInfo {
    pub fn new(name: String, defines: Vec<(String, String)>) -> ModelInfo {
        ModelInfo { name, defines, imports: BTreeMap::new() }
    }
}

/// What the search found. Only Isabelle's acceptance makes a verdict certified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// A certificate was found.
    Proved,
    /// A counterexample was found.
    Refuted,
    /// No start state satisfies the precondition, or no two states are related.
    Vacuous,
    /// The search gave up.
    Unknown,
    /// The claim was not among those asked for.
    Skipped,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The `///` comment on a claim.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Requirement {
    /// The first word, if a colon follows it.
    pub id: Option<String>,
    /// The rest.
    pub text: String,
}

impl Requirement {
    pub(crate) fn parse(comment: &str) -> Requirement {
        match comment
            .split_once(':')
            .filter(|(id, _)| !id.is_empty() && !id.contains(char::is_whitespace))
        {
            Some((id, text)) => Requirement { id: Some(id.into()), text: text.trim().into() },
            None => Requirement { id: None, text: comment.into() },
        }
    }
}

/// The result for one claim.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClaimReport {
    /// The claim's name in the model.
    pub name: String,
    /// What the search found.
    pub verdict: Verdict,
    /// The line on which the claim starts, counted from 1.
    pub line: usize,
    /// The requirement that the claim stands for.
    pub requirement: Option<Requirement>,
    /// What the claim assumes, in words and `.rg` syntax.
    pub assumptions: Vec<String>,
    /// The theorem of `Audit.thy` that states the claim or its negation.
    pub theorem: Option<String>,
    /// The rules by which a proved claim is proved.
    pub route: Option<String>,
    /// Why the claim is vacuous, unknown or skipped.
    pub reason: Option<String>,
    /// Doubts that do not change the verdict, each with its place in the source.
    pub warnings: Vec<String>,
    /// The proof of a proved claim, for a person to read.
    pub outline: Option<String>,
    /// The counterexample to a refuted claim.
    pub counterexample: Option<Story>,
    /// For each clause `reachable` of a proved claim, a computation that gets there.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub witnesses: Vec<Story>,
    /// For an unknown claim: what is proved so far, and a step that is in the way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub impasse: Option<crate::certificate::Impasse>,
    /// An estimate of Isabelle's time for the theorem on one core, in a session with no other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kernel_seconds: Option<u64>,
}

impl ClaimReport {
    /// For a claim that is not searched.
    pub(crate) fn without_result(
        name: &str,
        line: usize,
        verdict: Verdict,
        reason: String,
    ) -> Self {
        ClaimReport {
            name: name.into(),
            verdict,
            line,
            requirement: None,
            assumptions: Vec::new(),
            theorem: None,
            route: None,
            reason: Some(reason),
            warnings: Vec::new(),
            outline: None,
            counterexample: None,
            witnesses: Vec::new(),
            impasse: None,
            kernel_seconds: None,
        }
    }

    pub(super) fn standing(&self) -> Standing {
        match self.verdict {
            Verdict::Skipped => Standing::Skipped,
            Verdict::Proved => Standing::Holds,
            Verdict::Refuted if self.theorem.is_some() => Standing::Fails,
            _ => Standing::Open,
        }
    }

    /// The theorem that this report promises, given the claim's index in the model.
    pub(crate) fn promised(&self, index: usize) -> Option<Theorem> {
        match self.verdict {
            Verdict::Proved => Some(Theorem::holds(index, &self.name)),
            Verdict::Refuted if self.theorem.is_some() => Some(Theorem::fails(index, &self.name)),
            _ => None,
        }
    }
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Result<Manifest, Error> {
        let damaged = |problem: String| Error::Damaged(vec![format!("manifest.json {problem}")]);
        let unreadable = |error: serde_json::Error| damaged(format!("cannot be read: {error}"));
        let value: serde_json::Value = serde_json::from_slice(bytes).map_err(unreadable)?;
        if let Some(format) =
            value["format"].as_u64().filter(|format| !(1..=u64::from(FORMAT)).contains(format))
        {
            return Err(damaged(format!(
                "has format {format}, and this release reads formats 1 to {FORMAT}"
            )));
        }
        let manifest: Manifest = serde_json::from_value(value).map_err(unreadable)?;
        let is_word = |name: &String| name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_');
        let names = manifest.claims.iter().map(|claim| &claim.name).chain([&manifest.session]);
        let unsafe_name = names
            .filter(|name| !is_word(name))
            .chain(manifest.files.keys().filter(|p| !is_confined(p)));
        if let Some(name) = unsafe_name.min() {
            return Err(damaged(format!("holds the name {name:?}, which rgcert does not write")));
        }
        Ok(manifest)
    }

    pub fn theorems(&self) -> Vec<Theorem> {
        self.claims.iter().enumerate().filter_map(|(index, claim)| claim.promised(index)).collect()
    }

    /// The reports on the claims of `model.rg`, without the formulas that an import has left out.
    pub fn claims_of_model(&self) -> &[ClaimReport] {
        let refused = self.imported_from.as_ref().map_or(0, |origin| origin.refused.len());
        &self.claims[..self.claims.len().saturating_sub(refused)]
    }

    /// The indices of the claims that `Model.thy` states.
    pub fn stated(&self) -> Vec<usize> {
        (0..self.claims_of_model().len())
            .filter(|index| self.claims[*index].verdict != Verdict::Skipped)
            .collect()
    }
}
