//! From a model's bytes to a session: runs the search on each claim and collects what it finds.

mod conditions;
#[cfg(test)]
mod differential;
#[cfg(test)]
mod reference;
mod shares;
mod specs;
mod summaries;
#[cfg(test)]
mod translation;
mod unbounded;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use rayon::prelude::*;
use tracing::info_span;

use crate::certificate::{self, Counterexample, Proof};
use crate::evidence::{ClaimReport, ModelInfo, Requirement, Session, Verdict};
use crate::isabelle::theories::every::theory as every_theory;
use crate::isabelle::theories::instance::{instance_for_runs, instance_theory};
use crate::isabelle::theories::{proof_theories, witnesses};
use crate::isabelle::{Theorem, Theory, refutation_theory, witness_theory};
use crate::logic::memory;
use crate::model::{self, ClaimKind, Model};
use crate::outline::outline;
use crate::search::{Account, Answer, Outcome, Subject};
use crate::solver::Budget;
use crate::story::{Story, mismatch};
use crate::syntax::{Diagnostic, Source};
use crate::{Error, every, instance, search, slips};

/// What to search for, and within which limits. Start from [`Options::default`], and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Names of constants with the values that replace theirs, as with `-D`.
    pub defines: Vec<(String, String)>,
    /// The claims to search, along with those that they are transferred from. Empty means all.
    pub claims: Vec<String>,
    /// The time for each claim.
    pub timeout: Duration,
    /// The search for a claim stops when the process holds more than so many MiB. By default that
    /// is half of what the machine or the container has.
    pub memory: u64,
    /// The one engine that is to search, as with `--engine`. By default all take turns.
    pub engine: Option<String>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            defines: Vec::new(),
            claims: Vec::new(),
            timeout: Duration::from_secs(60),
            memory: memory::default_limit(),
            engine: None,
        }
    }
}

impl Options {
    /// The time for one claim, from now on.
    fn budget(&self) -> Budget {
        Budget::new(self.timeout).for_engine(self.engine.as_deref().and_then(engine_called))
    }
}

fn engine_called(name: &str) -> Option<&'static str> {
    search::engine_choices().map(|(known, _)| known).find(|known| *known == name)
}

/// Searches for a proof or a counterexample for each claim of a model. Isabelle is not run.
///
/// `name` is the file's name for messages, and `bytes` its content in UTF-8 or UTF-16.
pub fn prove(name: &str, bytes: &[u8], options: &Options) -> Result<Session, Error> {
    prove_with(name, bytes, options, &|_, _| ())
}

pub(crate) fn load(source: &Source, defines: &[(String, String)]) -> Result<Model, Error> {
    instance::load(&source.text, defines)
        .map_err(|error| Error::Model(error.render(source, "error")))
}

/// As [`prove`], telling `progress` how many claims there are and which one is being started.
pub(crate) fn prove_with(
    name: &str,
    bytes: &[u8],
    options: &Options,
    progress: &(dyn Fn(usize, &str) + Sync),
) -> Result<Session, Error> {
    if let Some(engine) = options.engine.as_deref().filter(|it| engine_called(it).is_none()) {
        return Err(Error::Usage(format!("there is no engine `{engine}`")));
    }
    let source = Source::decode(name, bytes);
    let model = load(&source, &options.defines)?;
    let selected = select(&model, &options.claims)
        .map_err(|error| Error::Model(error.render(&source, "error")))?;
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(model::STACK_BYTES).build();
    let pool = pool.map_err(|error| {
        Error::Usage(format!("cannot start the threads for the search: {error}"))
    })?;
    Ok(pool.install(|| {
        let findings = search_all(&model, &source, &selected, options, progress);
        let theories = theories(&model, &findings);
        findings.iter().for_each(|found| shares::log(&found.report.name, &found.accounts));
        let file = Path::new(name).file_name();
        let name = file.map_or(name.into(), |name| name.to_string_lossy().into());
        let info = ModelInfo { name, defines: options.defines.clone() };
        let reports = findings.into_iter().map(|found| found.report).collect();
        Session::new(&model, info, bytes, reports, theories)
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
        let proved = |named: usize| earlier[named].proof.is_some();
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

/// What is known about one claim.
struct Finding<'a> {
    model: &'a Model,
    source: &'a Source,
    index: usize,
    report: ClaimReport,
    proof: Option<Box<Proof>>,
    /// Those of its refutation, of its witnesses, or of a proof for all values of the parameters.
    theories: Vec<Theory>,
    /// Whether its theorem, if it has one, rests on `Instance.thy`.
    needs_instance: bool,
    /// Whether its theorem only runs a counterexample.
    is_run: bool,
    /// What each engine has used.
    accounts: Vec<Account>,
}

impl<'a> Finding<'a> {
    fn skipped(model: &'a Model, source: &'a Source, index: usize) -> Finding<'a> {
        let claim = &model.claims[index];
        let mut assumptions = model.assumptions(source, index);
        crate::specs::assumptions(&model.stated, source, index, &mut assumptions);
        let report = ClaimReport {
            name: claim.name.clone(),
            verdict: Verdict::Skipped,
            line: source.line(claim.span),
            requirement: claim.doc.as_deref().map(Requirement::parse),
            assumptions,
            theorem: None,
            route: None,
            reason: Some("left out by --claim".into()),
            warnings: Vec::new(),
            outline: None,
            counterexample: None,
            witnesses: Vec::new(),
        };
        Finding {
            model,
            source,
            index,
            report,
            proof: None,
            theories: Vec::new(),
            needs_instance: true,
            is_run: false,
            accounts: Vec::new(),
        }
    }

    fn unknown(mut self, reason: String) -> Finding<'a> {
        (self.report.verdict, self.report.reason) = (Verdict::Unknown, Some(reason));
        self
    }

    /// None if memory ran out. A defect in the search costs the verdict on this claim, and nothing
    /// more.
    fn search(&mut self, options: &Options, proved: &(dyn Fn(usize) -> bool + Sync)) -> Option<()> {
        let _span = info_span!("claim", name = self.report.name).entered();
        let timeout = options.timeout;
        let decide = || {
            if self.fails_a_condition(timeout) {
                return Ok(());
            }
            if self.model.stated.involves_specs(self.index) {
                return self.search_with_specs(timeout);
            }
            let from_specs = self.prove_from_specs(timeout / 2);
            if from_specs == Ok(true) {
                return Ok(());
            }
            self.search_as_stated(&options.budget(), proved)?;
            if self.report.verdict == Verdict::Proved {
                self.report.warnings.extend(from_specs.err());
            }
            self.warn(&slips::in_text(self.model, self.index));
            if self.report.verdict == Verdict::Proved && !self.model.has_window() {
                // The slips of a model with parameters are those of a small instance.
                let small = self.small_instance();
                let model = small.as_ref().unwrap_or(self.model);
                self.warn(&slips::in_behaviour(model, self.index, timeout / 12));
            }
            Ok::<(), String>(())
        };
        let attempt = catch_unwind(AssertUnwindSafe(|| memory::within(options.memory, decide)));
        let defect = attempt.unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            Some(Err(message.unwrap_or("the search panicked").into()))
        });
        if let Err(defect) = defect? {
            let blank = Finding::skipped(self.model, self.source, self.index);
            *self = blank.unknown(format!("internal error: {defect}"));
        }
        Some(())
    }

    fn search_as_stated(
        &mut self,
        budget: &Budget,
        is_proved: &(dyn Fn(usize) -> bool + Sync),
    ) -> Result<(), String> {
        let (Finding { model, source, index: claim, .. }, quantified) = (&*self, OnceLock::new());
        let (model, source, claim) = (*model, *source, *claim);
        let keep = &|proof: &every::certificate::Certificate| {
            quantified.get_or_init(|| {
                (every_theory(proof, claim), every::outline::outline(proof, source))
            });
        };
        let subject = Subject { model, claim, budget, is_proved, keep };
        match search::settle(&subject, &mut self.accounts) {
            Ok(Answer::Instance(outcome)) => self.record(outcome)?,
            Ok(Answer::RefutedIn(instance, outcome)) => self.refute_in(&instance, outcome)?,
            Ok(Answer::Quantified) => {
                let (theory, outline) = quantified.into_inner().ok_or("no proof was kept")?;
                self.prove_for_all(theory, outline);
            }
            Err(open) => self.leave_open(open),
        }
        Ok(())
    }

    fn record(&mut self, outcome: Outcome) -> Result<(), String> {
        self.accounts.extend(outcome.accounts);
        let locate = |warning: &certificate::Warning| {
            format!("line {}: {}", self.source.line(warning.span), warning.message)
        };
        self.report.warnings = outcome.warnings.iter().map(locate).collect();
        (self.report.verdict, self.report.reason) = match outcome.verdict {
            certificate::Verdict::Vacuous(reason) => (Verdict::Vacuous, Some(reason)),
            certificate::Verdict::Unknown(reason) => (Verdict::Unknown, Some(reason)),
            certificate::Verdict::Refuted(counterexample) => {
                self.refute(&counterexample)?;
                (Verdict::Refuted, None)
            }
            certificate::Verdict::Proved(proof) if !self.run_witnesses(&proof)? => {
                (Verdict::Unknown, Some("a witness is too long for the kernel to run".into()))
            }
            certificate::Verdict::Proved(proof) => {
                self.report.theorem = Some(Theorem::holds(self.index, &self.report.name).name);
                self.report.route = Some(proof.route().into());
                self.report.outline = Some(outline(self.model, self.source, self.index, &proof));
                self.proof = Some(proof);
                (Verdict::Proved, None)
            }
        };
        Ok(())
    }

    fn warn(&mut self, warnings: &[Diagnostic]) {
        for Diagnostic { message, span, .. } in warnings {
            let line = span.map_or(self.report.line, |span| self.source.line(span));
            self.report.warnings.push(format!("line {line}: {message}"));
        }
    }

    /// Tells the proof's witnesses and writes their theories, if the kernel can run them all.
    fn run_witnesses(&mut self, proof: &Proof) -> Result<bool, String> {
        let (ClaimKind::Property(property), Proof::Witnessed(_, witnesses)) =
            (&self.model.claims[self.index].kind, proof)
        else {
            return Ok(true);
        };
        let mut theories = Vec::new();
        for witness in witnesses {
            let denial = property.denial(witness.clause).ok_or("a witness has no clause")?;
            let replay = witness.against_denial().validate(self.model, &denial);
            let replay = replay.map_err(|error| format!("a witness is not valid: {error}"))?;
            let story = Story::witness(self.model, self.source, property, witness, &replay);
            self.report.witnesses.push(story);
            theories.push(witness_theory(self.model, self.index, witness, &replay));
        }
        self.theories = theories.into_iter().collect::<Option<_>>().unwrap_or_default();
        Ok(!self.theories.is_empty())
    }

    fn refute(&mut self, counterexample: &Counterexample) -> Result<(), String> {
        let property = match (&self.model.claims[self.index].kind, counterexample) {
            (ClaimKind::Property(property), Counterexample::Unreachable { clause, proof }) => {
                let story = Story::unreachable(self.source, &property.clauses[*clause]);
                self.report.counterexample = Some(story);
                self.report.outline = crate::outline::denial_outline(
                    self.model,
                    self.source,
                    property,
                    *clause,
                    proof,
                );
                self.theories = witnesses::unreachable(self.model, self.index, *clause, proof);
                self.report.theorem = Some(Theorem::fails(self.index, &self.report.name).name);
                return Ok(());
            }
            (ClaimKind::Property(property), _) => property,
            (ClaimKind::Refinement(claim), Counterexample::Mismatch(found)) => {
                let line = found.validate(self.model, claim);
                let line = line.map_err(|error| {
                    format!("the search's counterexample is not valid: {error}")
                })?;
                self.report.counterexample =
                    Some(mismatch::story(self.model, self.source, claim, found, &line));
                return Ok(());
            }
            _ => return Err("a computation cannot refute a claim about two programs".into()),
        };
        let replay = counterexample.validate(self.model, property);
        let replay =
            replay.map_err(|error| format!("the search's counterexample is not valid: {error}"))?;
        self.report.counterexample =
            Some(Story::new(self.model, self.source, property, counterexample, &replay));
        self.is_run = true;
        self.theories.extend(refutation_theory(self.model, self.index, counterexample, &replay));
        self.report.theorem =
            (!self.theories.is_empty()).then(|| Theorem::fails(self.index, &self.report.name).name);
        Ok(())
    }
}
