//! A session whose `model.rg` was imported from Promela. It holds the Promela files as well.

use serde_json::{Value, json};

use super::files::{self, Files};
use super::layout::{MANIFEST, MODEL};
use super::{ClaimReport, Session};
use crate::Error;
use crate::promela::{MAIN_FILE, Origin};
use crate::syntax::Source;

impl Session {
    /// Adds the files that the import has read, and replaces the reports by ones that cite them.
    pub(crate) fn imported(
        mut self,
        origin: Origin,
        sources: Files,
        claims: Vec<ClaimReport>,
    ) -> Self {
        self.manifest.imported_from = Some(origin);
        self.manifest.claims = claims;
        self.manifest.files.extend(files::digests(&sources));
        self.files.extend(sources);
        self.files.insert(MANIFEST.into(), files::json(&self.manifest));
        self
    }

    pub(crate) fn origin(&self) -> Option<&Origin> {
        self.manifest.imported_from.as_ref()
    }

    /// The text whose lines the reports cite, if that is Promela.
    pub(super) fn promela_source(&self) -> Option<Source> {
        self.origin().and(self.files.get(MAIN_FILE)).map(|bytes| Source::decode(MAIN_FILE, bytes))
    }

    /// Checks that `model` is what the Promela files are imported as, if there are any.
    pub(super) fn repeat_import(&self, model: &str) -> Result<(), Error> {
        let Some(origin) = self.origin() else { return Ok(()) };
        origin.repeat(&self.files, model, &self.claims()[self.manifest.claims_of_model().len()..])
    }

    pub(super) fn note_import(&self, summary: &mut Value) {
        if let Some(origin) = self.origin() {
            summary["imported_from"] = json!(origin);
            summary["theorems_are_about"] = MODEL.into();
        }
    }
}
