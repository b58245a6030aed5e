//! Sessions that an earlier release wrote.
//!
//! What that release derived from the stored files may differ from what this one does. For the
//! report and the import, that is no damage: they are not vouched for, and the user is told so. A
//! different statement is never accepted, as the theorems would then be about something else.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::layout::{MODEL, REPORT};
use super::origin::MAIN_FILE;
use super::releases;
use super::session::Session;
use crate::language::statement::names::any_is_disguised;
use crate::language::syntax::{Source, printable};
use crate::language::typed;

/// A stored file that this release would derive differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// `model.rg`, from the Promela files.
    Import,
    Report,
}

impl Session {
    pub(super) fn is_of_earlier_release(&self) -> bool {
        releases::is_earlier(&self.manifest.tool, &self.files)
    }

    /// A stored model, as the release that stored it has read it. Version 0.1.0 took UTF-16 without
    /// a byte-order mark, and stray bytes for Windows-1252.
    pub(super) fn decoded(&self, name: &str, bytes: &[u8]) -> Source {
        let encoding = match bytes {
            _ if self.manifest.tool != "rgcert 0.1.0" => return Source::decode(name, bytes),
            [1..=255, 0, ..] => UTF_16LE,
            [0, 1..=255, ..] => UTF_16BE,
            _ if str::from_utf8(bytes).is_err() => WINDOWS_1252,
            _ => return Source::decode(name, bytes),
        };
        Source::new(name, &encoding.decode(bytes).0)
    }

    /// For a session of an earlier release that was checked, packaged or verified: a sentence for
    /// each file that this release would derive differently, with what to do about it.
    pub fn differences(&self) -> Vec<String> {
        let tool = printable(&self.manifest.tool);
        let name = self.origin().map_or(String::new(), |origin| printable(&origin.name));
        let sentence = |difference: &Difference| match difference {
            Difference::Import => format!(
                "{MODEL}, which {tool} wrote, differs from today's import of {name}. The verdicts \
                 are about {MODEL} alone, and may be wrong for the Promela model: prove that \
                 again. It is stored as {MAIN_FILE}."
            ),
            Difference::Report => format!(
                "{REPORT}, which {tool} wrote, differs from today's report, so only its verdicts \
                 were compared. `rgcert package` on the bundle's data/ writes it anew."
            ),
        };
        self.differences.iter().map(sentence).collect()
    }

    /// Whether `model.rg` is what the Promela files are imported as, if there are any.
    pub(crate) fn has_present_import(&self) -> bool {
        self.origin().is_some() && !self.differences.contains(&Difference::Import)
    }

    /// If the translation of the model has been corrected since the session was written: the end of
    /// the message that says so.
    pub(super) fn corrections(&self, model: &typed::Model) -> Option<String> {
        let is_affected = |at: &usize| any_is_disguised(model) || model.is_corrected(*at);
        let claims = self.manifest.stated().into_iter().filter(is_affected);
        let names = Vec::from_iter(claims.map(|at| format!("`{}`", model.claims[at].name)));
        if !self.is_of_earlier_release() || (names.is_empty() && model.corrections.is_empty()) {
            return None;
        }
        let (subject, object) = match &names[..] {
            [] => ("a part of the model".into(), "the model"),
            [only] => (format!("the claim {only}"), "it"),
            all => (format!("the claims {}", all.join(", ")), "them"),
        };
        Some(format!(
            ": the translation of {subject} has been corrected since {}\n  hint: do not rely on \
             this session, but prove {object} again: run `rgcert prove` on its {MODEL}",
            self.manifest.tool
        ))
    }
}
