//! The language server: what an editor shows while a model is written.

mod diagnostics;
mod document;
mod messages;
mod names;
mod positions;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notify, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{
    CompletionOptions, OneOf, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tracing::debug;

use self::document::Document;
use self::messages::{
    About, Address, Changes, Content, Cursor, Diagnostic, References, Rename, Version,
};
use crate::Options;
use crate::tools::background::Searches;

type Failure = Box<dyn Error + Send + Sync>;

/// How long the server waits for a message before it looks at the searches.
const TICK: Duration = Duration::from_millis(30);

/// Talks to an editor on standard input and output, until the editor ends the talk.
///
/// `program` is the `rgcert` executable, which runs the searches.
pub fn serve(program: PathBuf, options: Options) -> Result<(), Failure> {
    let (connection, threads) = Connection::stdio();
    connection.initialize(serde_json::to_value(capabilities())?)?;
    Server { connection, program, options, documents: BTreeMap::new() }.run()?;
    Ok(threads.join()?)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let completion =
        CompletionOptions { trigger_characters: Some(vec![".".into()]), ..Default::default() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(completion),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..Default::default()
    }
}

struct Server {
    connection: Connection,
    program: PathBuf,
    options: Options,
    /// The open documents, by their address.
    documents: BTreeMap<String, Document>,
}

/// Why a request has no answer.
struct Refusal(ErrorCode, String);

fn parse<T: DeserializeOwned>(parameters: &Value) -> Result<T, Refusal> {
    T::deserialize(parameters).map_err(|error| Refusal(ErrorCode::InvalidParams, error.to_string()))
}

impl Server {
    fn run(mut self) -> Result<(), Failure> {
        loop {
            match self.connection.receiver.recv_timeout(TICK) {
                Ok(Message::Request(request)) if self.connection.handle_shutdown(&request)? => {
                    return Ok(());
                }
                Ok(Message::Request(request)) => self.respond(request)?,
                Ok(Message::Notification(notification)) => self.note(notification)?,
                Ok(Message::Response(_)) => {}
                Err(error) if error.is_disconnected() => return Ok(()),
                Err(_) => {}
            }
            // While the user types fast, only the last text is worth checking.
            if self.connection.receiver.is_empty() {
                self.refresh()?;
            }
        }
    }

    fn refresh(&mut self) -> Result<(), Failure> {
        let changed = |document: &mut Document| {
            let news = document.advance();
            news.then(|| (document.uri.clone(), diagnostics::all(document), document.version))
        };
        let news: Vec<_> = self.documents.values_mut().filter_map(changed).collect();
        news.into_iter().try_for_each(|(uri, all, version)| self.publish(uri, all, Some(version)))
    }

    fn publish(
        &self,
        uri: String,
        all: Vec<Diagnostic>,
        version: Option<i32>,
    ) -> Result<(), Failure> {
        let mut parameters = json!({"uri": uri, "diagnostics": all});
        if let Some(version) = version {
            parameters["version"] = version.into();
        }
        let message = Notification::new(notify::PublishDiagnostics::METHOD.into(), parameters);
        Ok(self.connection.sender.send(message.into())?)
    }

    fn document(&mut self, uri: &str) -> Result<&mut Document, Refusal> {
        let closed = || Refusal(ErrorCode::InvalidParams, format!("{uri} is not open"));
        self.documents.get_mut(uri).ok_or_else(closed)
    }

    fn note(&mut self, notification: Notification) -> Result<(), Failure> {
        match self.apply(notification) {
            Ok(Some(closed)) => return self.publish(closed, Vec::new(), None),
            Ok(None) => {}
            Err(Refusal(_, reason)) => debug!(reason, "a notification is ignored"),
        }
        Ok(())
    }

    /// Returns the document that the notification closes, if any.
    fn apply(
        &mut self,
        Notification { method, params }: Notification,
    ) -> Result<Option<String>, Refusal> {
        match method.as_str() {
            notify::DidOpenTextDocument::METHOD => {
                let Content { uri, version, text } = parse::<About<_>>(&params)?.text_document;
                let searches = Searches::new(self.program.clone(), self.options.clone());
                self.documents.insert(uri.clone(), Document::new(uri, &text, version, searches));
            }
            notify::DidChangeTextDocument::METHOD => {
                let change: About<Version, Changes> = parse(&params)?;
                let document = self.document(&change.text_document.uri)?;
                if let Some(last) = change.rest.content_changes.last() {
                    document.replace(&last.text, change.text_document.version);
                }
            }
            notify::DidSaveTextDocument::METHOD => {
                let saved = parse::<About<Address>>(&params)?.text_document;
                self.documents.values_mut().for_each(Document::outdate);
                self.document(&saved.uri)?.search();
            }
            notify::DidCloseTextDocument::METHOD => {
                let closed = parse::<About<Address>>(&params)?.text_document;
                self.documents.remove(&closed.uri);
                return Ok(Some(closed.uri));
            }
            _ => {}
        }
        Ok(None)
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Result<(), Failure> {
        let response = match self.answer(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
        };
        Ok(self.connection.sender.send(response.into())?)
    }

    /// The document, and the offset in its text.
    fn locate(&mut self, parameters: &Value) -> Result<(&Document, usize), Refusal> {
        let at: About<Address, Cursor> = parse(parameters)?;
        let document = self.document(&at.text_document.uri)?;
        document.analyse();
        Ok((document, positions::offset(&document.source, at.rest.position)))
    }

    fn answer(&mut self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        Ok(match method {
            ask::HoverRequest::METHOD => {
                let (document, offset) = self.locate(parameters)?;
                json!(names::hover(document, offset))
            }
            ask::GotoDefinition::METHOD => {
                let (document, offset) = self.locate(parameters)?;
                json!(names::definition(document, offset))
            }
            ask::Completion::METHOD => {
                let (document, offset) = self.locate(parameters)?;
                json!(names::completions(document, offset))
            }
            ask::References::METHOD => {
                let asked: References = parse(parameters)?;
                let (document, offset) = self.locate(parameters)?;
                json!(names::references(document, offset, asked.context.include_declaration))
            }
            ask::Rename::METHOD => {
                let asked: Rename = parse(parameters)?;
                let (document, offset) = self.locate(parameters)?;
                let edits = names::rename(document, offset, &asked.new_name)
                    .map_err(|reason| Refusal(ErrorCode::RequestFailed, reason))?;
                json!({"changes": {document.uri.as_str(): edits}})
            }
            ask::Formatting::METHOD => {
                let asked: About<Address> = parse(parameters)?;
                json!(self.document(&asked.text_document.uri)?.formatting())
            }
            _ => return Err(Refusal(ErrorCode::MethodNotFound, format!("no method {method}"))),
        })
    }
}
