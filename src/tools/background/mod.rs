//! Keeps the verdicts of a model up to date while it is edited.
//!
//! Each claim is searched by a process of its own, so its verdict comes as soon as it is known,
//! and its search can be stopped at once. A verdict is kept until an edit affects its claim.

mod footprint;
mod job;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use self::footprint::{Footprint, Footprints};
use self::job::Job;
use crate::language::syntax::{Source, Span};
use crate::system::model::Model;
use crate::tools::symbols::Symbols;
use crate::{ClaimReport, Options, Requirement};

pub enum Status {
    /// It has no verdict, and none is being sought.
    Open,
    Waiting,
    Running,
    Found(Box<ClaimReport>),
    /// The process gave no report, for this reason.
    Failed(String),
}

/// A claim of the present text.
pub struct Tracked {
    pub name: String,
    pub span: Span,
    pub status: Status,
    footprint: Footprint,
}

pub struct Searches {
    /// The `rgcert` executable.
    program: PathBuf,
    options: Options,
    source: Source,
    claims: Vec<Tracked>,
    /// Each with the name and the footprint of its claim, as they were when it started.
    jobs: Vec<(String, Footprint, Job)>,
    /// The last report on each claim, and what it was found for.
    reports: FxHashMap<String, (Footprint, ClaimReport)>,
}

impl Searches {
    pub fn new(program: PathBuf, options: Options) -> Searches {
        let (claims, jobs, reports) = Default::default();
        Searches { program, options, source: Source::new("", ""), claims, jobs, reports }
    }

    pub fn claims(&self) -> &[Tracked] {
        &self.claims
    }

    /// Turns to a new text. A verdict or a search is kept if the edit does not affect its claim.
    pub fn update(&mut self, source: &Source, symbols: &Symbols, model: &Model) {
        let (footprints, wanted) = (Footprints::new(source, symbols, model), &self.options.claims);
        let mut claims = Vec::new();
        for (index, claim) in model.claims.iter().enumerate() {
            if !wanted.is_empty() && !wanted.contains(&claim.name) {
                continue;
            }
            let footprint = footprints.of(index);
            let known = self.reports.get(&claim.name);
            let status = match known.and_then(|(old, report)| footprint.carry(old, report)) {
                Some(mut report) => {
                    report.requirement = claim.doc.as_deref().map(Requirement::parse);
                    Status::Found(Box::new(report))
                }
                None => Status::Open,
            };
            claims.push(Tracked { name: claim.name.clone(), span: claim.span, status, footprint });
        }
        self.jobs.retain(|(name, old, _)| {
            let is_same =
                |claim: &&mut Tracked| claim.name == *name && claim.footprint.is_like(old);
            claims.iter_mut().find(is_same).map(|claim| claim.status = Status::Running).is_some()
        });
        (self.claims, self.source) = (claims, source.clone());
    }

    /// Stops every search, and shows no claim until the next [`Searches::update`].
    pub fn cancel(&mut self) {
        self.jobs.clear();
        self.claims.clear();
    }

    /// Asks for a verdict on each claim that has none.
    pub fn start(&mut self) {
        for claim in &mut self.claims {
            if matches!(claim.status, Status::Open | Status::Failed(_)) {
                claim.status = Status::Waiting;
            }
        }
    }

    pub fn is_busy(&self) -> bool {
        self.claims.iter().any(|claim| matches!(claim.status, Status::Waiting | Status::Running))
    }

    /// Collects the searches that have ended and starts the next. It does not wait. Returns the
    /// indices of the claims that are newly settled.
    pub fn advance(&mut self) -> Vec<usize> {
        let mut settled = Vec::new();
        for (name, old, mut job) in std::mem::take(&mut self.jobs) {
            match job.result(&name) {
                Some(result) => settled.extend(self.settle(name, old, result)),
                None => self.jobs.push((name, old, job)),
            }
        }
        // With two at least, one hard claim does not hold up the others.
        let places = std::thread::available_parallelism().map_or(2, usize::from).max(2);
        for (index, claim) in self.claims.iter_mut().enumerate() {
            if !matches!(claim.status, Status::Waiting) || self.jobs.len() >= places {
                continue;
            }
            match Job::start(&self.program, &self.source, &claim.name, &self.options) {
                Ok(job) => {
                    claim.status = Status::Running;
                    self.jobs.push((claim.name.clone(), claim.footprint.clone(), job));
                }
                Err(error) => {
                    claim.status = Status::Failed(format!("the search did not start: {error}"));
                    settled.push(index);
                }
            }
        }
        settled
    }

    fn settle(
        &mut self,
        name: String,
        old: Footprint,
        result: Result<ClaimReport, String>,
    ) -> Option<usize> {
        let is_it = |claim: &Tracked| claim.name == name && matches!(claim.status, Status::Running);
        let index = self.claims.iter().position(is_it)?;
        let claim = &mut self.claims[index];
        claim.status = match result {
            Ok(report) => {
                let moved = claim.footprint.carry(&old, &report).unwrap_or_else(|| report.clone());
                self.reports.insert(name, (old, report));
                Status::Found(Box::new(moved))
            }
            Err(reason) => Status::Failed(reason),
        };
        Some(index)
    }
}
