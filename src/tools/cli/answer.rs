//! The result of a command.

use serde_json::{Value, json};

use crate::{Error, Session};

/// What a command has to say, for a person and for a program.
pub struct Answer {
    pub text: String,
    pub json: Value,
    pub status: u8,
    /// What went wrong after there were results to show.
    pub error: Option<Error>,
}

impl Answer {
    pub fn about(session: &Session, text: String) -> Answer {
        let mut json = session.summary();
        json["differences"] = json!(session.differences());
        Answer { text, json, status: 0, error: None }
    }

    pub fn plain(text: String) -> Answer {
        Answer { json: json!({"claims": [], "output": text}), text, status: 0, error: None }
    }
}
