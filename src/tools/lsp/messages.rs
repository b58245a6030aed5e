//! The parts of messages that hold a document's address.
//!
//! An address is kept as the editor spells it. Some editors leave brackets and other characters
//! unescaped, which the protocol's own type refuses, and know a document only by their spelling.

use lsp_types::{Position, Range, ReferenceContext, TextDocumentContentChangeEvent};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub struct Address {
    pub uri: String,
}

#[derive(Deserialize)]
pub struct Version {
    pub uri: String,
    pub version: i32,
}

#[derive(Deserialize)]
pub struct Content {
    pub uri: String,
    pub version: i32,
    pub text: String,
}

/// The parameters of a message about a document: that document, and the rest.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct About<Document, Rest = Nothing> {
    pub text_document: Document,
    #[serde(flatten)]
    pub rest: Rest,
}

#[derive(Deserialize)]
pub struct Nothing {}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Changes {
    pub content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Deserialize)]
pub struct Cursor {
    pub position: Position,
}

#[derive(Deserialize)]
pub struct References {
    pub context: ReferenceContext,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Rename {
    pub new_name: String,
}

#[derive(Serialize)]
pub struct Location {
    pub uri: String,
    pub range: Range,
}

#[derive(Serialize)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub range: Range,
    pub severity: lsp_types::DiagnosticSeverity,
    pub source: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub related_information: Option<Vec<Related>>,
}
