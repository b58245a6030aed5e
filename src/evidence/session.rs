//! A session in memory: how it is put together, and whether its parts agree.

use std::sync::LazyLock;

use super::earlier::Difference;
use super::files::{self, Files};
use super::layout::{ACCEPTED, LOG, MANIFEST, MODEL};
use super::manifest::{ClaimReport, FORMAT, Manifest, ModelInfo};
use super::{releases, report};
use crate::Error;
use crate::export::{Theory, audit_theory, fixed_files, root};
use crate::language::statement;
use crate::language::syntax::{Source, printable};
use crate::system::format1;
use crate::system::instance;
use crate::system::model::{self, Model};

/// The verdicts on a model's claims, and the files from which Isabelle can certify them.
#[derive(Clone, Debug)]
pub struct Session {
    pub(super) manifest: Manifest,
    /// The files that the manifest lists, the manifest itself, and the record of a check if there
    /// is one.
    pub(super) files: Files,
    /// Known once the session has been validated.
    pub(super) differences: Vec<Difference>,
}

fn theory_file(theory: Theory) -> (String, Vec<u8>) {
    (format!("{}.thy", theory.name), theory.text.into_bytes())
}

/// The files that say what is claimed. They follow from the model and the verdicts alone.
fn statements(model: &Model, manifest: &Manifest) -> Files {
    let theorems = manifest.theorems();
    let text = statement::model_theory(&model.stated, &manifest.stated());
    let theories = [Theory { name: "Model".into(), text }, audit_theory(&theorems)];
    let root = ("ROOT".into(), root(&manifest.session, &theorems).into_bytes());
    theories.into_iter().map(theory_file).chain([root]).collect()
}

/// As [`statements`], for a session of the first format.
fn first_statements(source: &Source, manifest: &Manifest) -> Option<Files> {
    let claims: Vec<_> = manifest.claims.iter().map(|c| (&*c.name, c.standing())).collect();
    let defines = &manifest.model.defines;
    let texts = format1::statements(&source.text, defines, &manifest.session, &claims)?;
    Some(texts.into_iter().map(|(path, text)| (path.into(), text.into_bytes())).collect())
}

impl Session {
    /// Parses the templates that each written session needs, on another thread. That takes as long
    /// as a small search.
    pub(crate) fn prepare_to_write() {
        let parse = || {
            statement::template::parsed(statement::TEMPLATE);
            LazyLock::force(&report::PAGE);
        };
        // Without the thread, each is parsed when it is needed.
        std::thread::Builder::new().spawn(parse).ok();
    }

    pub(crate) fn new(
        model: &Model,
        mut info: ModelInfo,
        source: &Source,
        claims: Vec<ClaimReport>,
        proofs: Vec<Theory>,
    ) -> Self {
        let mut files = super::sources::stored(source, &mut info);
        let mut manifest = Manifest {
            format: FORMAT,
            tool: releases::TOOL.into(),
            session: session_name(&info, &source.main.bytes, &claims),
            model: info,
            imported_from: None,
            claims,
            files: files::Digests::new(),
        };
        files.extend(statements(model, &manifest));
        files.extend(proofs.into_iter().map(theory_file));
        files.extend(fixed_files().map(|(path, text)| (path, text.into())));

        manifest.files = files::digests(&files);
        files.insert(MANIFEST.into(), files::json(&manifest));
        Session::of(manifest, files)
    }

    pub(super) fn of(manifest: Manifest, files: Files) -> Session {
        Session { manifest, files, differences: Vec::new() }
    }

    /// Replaces the reports on the claims. The session's name and its list of theorems follow from
    /// them, and change too.
    pub(super) fn replace_claims(&mut self, claims: Vec<ClaimReport>) {
        self.manifest.session = session_name(&self.manifest.model, &self.files[MODEL], &claims);
        self.manifest.claims = claims;
        let theorems = self.manifest.theorems();
        self.files.insert("ROOT".into(), root(&self.manifest.session, &theorems).into_bytes());
        self.files.extend([theory_file(audit_theory(&theorems))]);
        self.files.remove(MANIFEST);
        self.manifest.files = files::digests(&self.files);
        self.files.insert(MANIFEST.into(), files::json(&self.manifest));
    }

    /// The result for each claim of the model, in source order.
    pub fn claims(&self) -> &[ClaimReport] {
        &self.manifest.claims
    }

    /// The version of Isabelle that accepted exactly these files, if one has.
    pub fn accepted_by(&self) -> Option<String> {
        let log = self
            .files
            .get(LOG)
            .filter(|_| self.files.contains_key(ACCEPTED) && self.stale().is_empty())?;
        String::from_utf8_lossy(log).lines().next().map(printable)
    }

    /// Whether Isabelle has accepted the theorem for this claim's verdict.
    pub fn is_certified(&self, claim: &ClaimReport) -> bool {
        claim.theorem.is_some() && self.accepted_by().is_some()
    }

    /// The self-contained HTML report.
    pub fn report(&self) -> String {
        let source = self
            .promela_source()
            .or_else(|| self.whole_source().ok())
            .unwrap_or_else(|| self.source());
        let is_outdated = self.differences.contains(&Difference::Import);
        report::render(&self.manifest, &source, self.accepted_by().as_deref(), is_outdated)
    }

    /// The results as one JSON object. Each claim says whether it is certified.
    pub(crate) fn summary(&self) -> serde_json::Value {
        let (manifest, isabelle) = (&self.manifest, self.accepted_by());
        let claims = manifest.claims.iter().map(|claim| {
            let mut entry = serde_json::json!(claim);
            entry["certified"] = (isabelle.is_some() && claim.theorem.is_some()).into();
            entry
        });
        let mut summary = serde_json::json!({
            "format": manifest.format,
            "tool": manifest.tool,
            "model": manifest.model,
            "session": manifest.session,
            "checked": isabelle.is_some(),
            "isabelle": isabelle,
            "claims": claims.collect::<Vec<_>>(),
        });
        self.note_import(&mut summary);
        summary
    }

    /// The files that are not as the record of the last check has them.
    pub(super) fn stale(&self) -> Vec<String> {
        let Some(record) = self.files.get(ACCEPTED).map(|bytes| files::parse_listing(bytes)) else {
            return Vec::new();
        };
        let inputs = self
            .files
            .iter()
            .filter(|(path, _)| *path == MANIFEST || self.manifest.files.contains_key(*path));
        let stale = inputs.filter(|(path, bytes)| record.get(*path) != Some(&files::sha256(bytes)));
        stale
            .map(|(path, _)| {
                format!("{path} is not the file that Isabelle accepted; check the session again")
            })
            .collect()
    }

    /// Checks the files against the manifest, the library against the releases, and the statements
    /// against the model. It notes what an earlier release has derived differently.
    pub(super) fn validate(&mut self) -> Result<(), Error> {
        Error::unless_sound(files::differences(&self.manifest.files, &self.files))?;
        Error::unless_sound(releases::problems(&self.files))?;
        let source = self.whole_source()?;
        let model =
            instance::load(&source.text, &self.manifest.model.defines).map_err(|error| {
                Error::Damaged(vec![error.render(&source, "the enclosed model is not valid")])
            })?;
        let agrees = |(index, (claim, report)): (usize, (&model::Claim, &ClaimReport))| {
            claim.name == report.name
                && report.theorem == report.promised(index).map(|theorem| theorem.name)
        };
        self.differences = Vec::from_iter(self.repeat_import(&source.text)?);
        let claims = self.manifest.claims_of_model();
        if model.claims.len() != claims.len()
            || !model.claims.iter().zip(claims).enumerate().all(agrees)
        {
            return Err(Error::Damaged(vec![format!(
                "{MANIFEST} does not list the claims of {MODEL}"
            )]));
        }
        let expected = crate::stack::on_large_stack(|| match self.manifest.format {
            1 => first_statements(&source, &self.manifest),
            _ => Some(statements(&model, &self.manifest)),
        });
        let expected = expected.map_err(Error::at(MODEL.as_ref()))?.ok_or_else(|| {
            Error::Damaged(vec![format!("{MODEL} is not in the language of format 1")])
        })?;
        let wrong = expected.iter().filter(|(path, bytes)| self.files.get(*path) != Some(bytes));
        let problem = |(path, _): (&String, _)| {
            let why = (path == "Model.thy").then(|| self.corrections(&model.stated)).flatten();
            format!("{path} is not what {MODEL} translates to{}", why.unwrap_or_default())
        };
        Error::unless_sound(wrong.map(problem).collect())
    }

    /// Whether the manifest is as it was written. No hash covers it, but the session's name follows
    /// from it and the model.
    pub(super) fn has_unedited_manifest(&self) -> bool {
        // There the name was made before the claims were told in Promela's terms.
        if self.origin().is_some() && self.manifest.tool == "rgcert 0.1.0" {
            return true;
        }
        let Manifest { model, claims, session, files: listed, .. } = &self.manifest;
        let intact = |bytes: &&Vec<u8>| listed.get(MODEL) == Some(&files::sha256(bytes));
        let source = self.files.get(MODEL).filter(intact);
        self.files.get(MANIFEST) == Some(&files::json(&self.manifest))
            && source.is_none_or(|source| *session == session_name(model, source, claims))
    }
}

/// Isabelle keeps one result per session name, so different models must have different names.
fn session_name(info: &ModelInfo, source: &[u8], claims: &[ClaimReport]) -> String {
    let stem = info.name.strip_suffix(".rg").unwrap_or(&info.name);
    let stem: String =
        stem.chars().filter(|c| c.is_ascii_alphanumeric() || *c == '_').take(30).collect();
    let identity = files::sha256(&[source, &files::json(&(info, claims))].concat());
    format!("RG_{stem}_{}", &identity[..10])
}
