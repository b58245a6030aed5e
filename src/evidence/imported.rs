//! A session whose `model.rg` was imported from Promela. It holds the Promela files as well.

use serde_json::Value;

use super::earlier::Difference;
use super::files::Files;
use super::layout::{MANIFEST, MODEL};
use super::origin::{MAIN_FILE, Origin};
use super::{ClaimReport, Session, Verdict};
use crate::Error;
use crate::language::syntax::Source;

impl Session {
    /// Adds the files that the import has read, and replaces the reports by ones that cite them.
    pub(crate) fn imported(
        mut self,
        origin: Origin,
        sources: Files,
        claims: Vec<ClaimReport>,
    ) -> Self {
        self.manifest.imported_from = Some(origin);
        self.files.extend(sources);
        self.replace_claims(claims);
        self
    }

    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.manifest.imported_from.as_ref()
    }

    /// The text whose lines the reports cite, if that is Promela.
    pub(super) fn promela_source(&self) -> Option<Source> {
        self.origin().and(self.files.get(MAIN_FILE)).map(|bytes| self.decoded(MAIN_FILE, bytes))
    }

    /// Checks that `model` is what the Promela files are imported as, if there are any. That of an
    /// earlier release may differ.
    pub(super) fn repeat_import(&self, model: &str) -> Result<Option<Difference>, Error> {
        let Some(origin) = self.origin() else { return Ok(None) };
        let left_out = &self.claims()[self.manifest.claims_of_model().len()..];
        let Err(error) = origin.repeat(&self.files, model, left_out) else { return Ok(None) };
        // No theorem stands behind the formulas that the import left out, so they have no verdict.
        let is_open = |it: &ClaimReport| {
            matches!(it.verdict, Verdict::Unknown | Verdict::Skipped) && it.theorem.is_none()
        };
        let is_whole = self.files.contains_key(MAIN_FILE)
            && left_out.iter().all(is_open)
            && left_out.iter().map(|it| &it.name).eq(&origin.refused);
        if is_whole && self.is_of_earlier_release() {
            Ok(Some(Difference::Import))
        } else {
            Err(error)
        }
    }

    pub(super) fn note_import(&self, summary: &mut Value) {
        if self.origin().is_some() {
            // As it was written, with any option that only an earlier release had.
            let manifest: Value = serde_json::from_slice(&self.files[MANIFEST]).unwrap_or_default();
            summary["imported_from"] = manifest["imported_from"].clone();
            summary["theorems_are_about"] = MODEL.into();
        }
    }
}
