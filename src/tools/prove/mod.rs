//! From a model's bytes to a session: runs the search on each claim and collects what it finds.

mod conditions;
mod conformance;
mod estimate;
mod finding;
mod impasse;
mod memory;
mod moments;
mod options;
mod shares;
mod specs;
mod unbounded;

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use self::finding::Finding;
pub use self::options::Options;
use crate::Error;
use crate::evidence::{ModelInfo, Session};
use crate::export::Theory;
use crate::export::theories::instance::{instance_for_runs, instance_theory};
use crate::export::theories::proof_theories;
use crate::language::syntax::{Diagnostic, Source};
use crate::system::instance;
use crate::system::model::{ClaimKind, Model};

/// Searches for a proof or a counterexample for each claim of a model. Isabelle is not run.
///
/// `name` is the file's name for messages, and `bytes` its content: UTF-8, or UTF-16 after a
/// byte-order mark. The files that it imports are read from the folder of `name`.
pub fn prove(name: &str, bytes: &[u8], options: &Options) -> Result<Session, Error> {
    prove_with(name, bytes, options, &|_, _| ())
}

pub(crate) fn load(source: &Source, defines: &[(String, String)]) -> Result<Model, Error> {
    instance::load_source(source, defines)
        .map_err(|error| Error::Model(error.render(source, "error")))
}

/// As [`prove`], telling `progress` how many claims there are and which one is being started.
pub(crate) fn prove_with(
    name: &str,
    bytes: &[u8],
    options: &Options,
    progress: &(dyn Fn(usize, &str) + Sync),
) -> Result<Session, Error> {
    options.validate()?;
    let source = crate::input::source_of(name, bytes, &mut |_| ())?;
    let model = load(&source, &options.defines)?;
    let selected = select(&model, &options.claims)
        .map_err(|error| Error::Model(error.render(&source, "error")))?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(crate::stack::STACK_BYTES)
        .build();
    let pool = pool.map_err(|error| {
        Error::Usage(format!("cannot start the threads for the search: {error}"))
    })?;
    Ok(pool.install(|| {
        let findings = search_all(&model, &source, &selected, options, progress);
        let theories = theories(&model, &findings);
        findings.iter().for_each(|found| shares::log(&found.report.name, &found.accounts));
        let file = Path::new(name).file_name();
        let name = file.map_or(name.into(), |name| name.to_string_lossy().into());
        let info = ModelInfo::new(name, options.defines.clone());
        let reports = findings.into_iter().map(|found| found.report).collect();
        Session::new(&model, info, &source, reports, theories)
    }))
}

/// The claims are searched in parallel, but one with a `transfer` waits for the two that it names.
/// One that runs out of memory in company is searched again alone, as another may have taken it.
fn search_all<'a>(
    model: &'a Model,
    source: &'a Source,
    selected: &BTreeSet<usize>,
    options: &Options,
    progress: &(dyn Fn(usize, &str) + Sync),
) -> Vec<Finding<'a>> {
    let find = |index: usize, earlier: &[Finding]| {
        let mut finding = Finding::skipped(model, source, index);
        let proved = |named: usize| earlier[named].can_carry(index);
        finding.search(options, &proved).map(|()| finding)
    };
    let is_independent = |index: &usize| model.claims[*index].transfer().is_none();
    let (independent, waiting): (Vec<usize>, _) =
        selected.iter().copied().partition(is_independent);
    let announce = |index: usize| progress(selected.len(), &model.claims[index].name);
    let first = |index: &usize| {
        announce(*index);
        find(*index, &[])
    };
    let found: Vec<_> = independent.par_iter().with_max_len(1).map(first).collect();

    let skipped = |index| Finding::skipped(model, source, index);
    let mut findings = Vec::from_iter((0..model.claims.len()).map(skipped));
    let out_of_memory = |index| {
        let limit = options.memory;
        skipped(index)
            .unknown(format!("the memory limit of {limit} MiB was met; --memory raises it"))
    };
    for (index, found) in independent.iter().copied().zip(found) {
        let again = || (independent.len() > 1).then(|| find(index, &[]))?;
        findings[index] = found.or_else(again).unwrap_or_else(|| out_of_memory(index));
    }
    for index in waiting {
        announce(index);
        findings[index] = find(index, &findings).unwrap_or_else(|| out_of_memory(index));
    }
    findings
}

/// All theories of the session but `Model.thy` and `Audit.thy`.
fn theories(model: &Model, findings: &[Finding]) -> Vec<Theory> {
    let proofs = findings.iter().filter_map(|found| Some((found.index, found.proof.as_deref()?)));
    let mut theories = proof_theories(model, &proofs.collect::<Vec<_>>());
    for theory in findings.iter().flat_map(|found| &found.theories) {
        if theories.iter().all(|known| known.name != theory.name) {
            theories.push(theory.clone());
        }
    }
    let certified = findings.iter().filter(|it| it.report.theorem.is_some() && it.needs_instance);
    let restate = if certified.clone().all(|found| found.is_run) {
        instance_for_runs
    } else {
        instance_theory
    };
    let certified: Vec<usize> = certified.map(|found| found.index).collect();
    if !certified.is_empty() {
        theories.push(restate(model, &certified));
    }
    theories
}

pub(crate) fn select(model: &Model, wanted: &[String]) -> Result<BTreeSet<usize>, Diagnostic> {
    if model.claims.is_empty() {
        let error = Diagnostic::unlocated("the file has no claims, so there is nothing to prove");
        return Err(error.hint("add `claim safe for PROGRAM { }`, which says that no step faults"));
    }
    let names = || model.claims.iter().map(|claim| claim.name.as_str());
    if let Some(name) = wanted.iter().find(|name| names().all(|known| known != *name)) {
        return Err(Diagnostic::unlocated(format!("--claim: there is no claim `{name}`"))
            .suggest(name, names()));
    }
    let mut selected = BTreeSet::new();
    for (index, claim) in model.claims.iter().enumerate().rev() {
        if wanted.is_empty() || wanted.contains(&claim.name) || selected.contains(&index) {
            selected.insert(index);
            if let ClaimKind::Property(property) = &claim.kind {
                selected.extend(
                    property
                        .transfer
                        .iter()
                        .flat_map(|transfer| [transfer.source, transfer.refinement]),
                );
            }
        }
    }
    Ok(selected)
}
