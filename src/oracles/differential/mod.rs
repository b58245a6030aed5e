//! Compares the verdicts on random models with brute force on the interpreter, and has Isabelle
//! check their certificates. `docs/testing.md` describes the method.

mod diagrams;
mod explore;
mod formulas;
mod generate;
mod grammar;
mod listings;
mod parameters;
mod pipelines;
mod simulate;
mod states;

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;
use std::time::Duration;

use rayon::prelude::*;

pub use self::explore::Explored;
use self::generate::Generator;
pub use self::generate::property;
use self::grammar::Family;
use crate::system::model::{Claim, ClaimKind, Model};
use crate::{ClaimReport, Error, Options, Session, Verdict};

/// The models of one seed share their declarations, and go to Isabelle in one file.
const MODELS_PER_SEED: usize = 25;

/// What was seen, and how often.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<String, usize>,
    failures: Vec<String>,
}

impl Tally {
    fn add(&mut self, what: impl Into<String>, count: usize) {
        *self.counts.entry(what.into()).or_default() += count;
    }

    fn count(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    fn fail(&mut self, what: &str, details: String) {
        println!("FAILED: {what}: {details}");
        self.add(format!("FAILED: {what}"), 1);
        self.failures.push(details);
    }

    fn merge(mut self, other: Tally) -> Tally {
        other.counts.into_iter().for_each(|(what, count)| self.add(what, count));
        self.failures.extend(other.failures);
        self
    }

    fn report(self) -> Tally {
        self.counts.iter().for_each(|(what, count)| println!("{count:6}  {what}"));
        assert!(self.failures.is_empty(), "{} failure(s), shown above", self.failures.len());
        self
    }
}

fn generator(seed: u64) -> Generator {
    Generator::new(
        [Family::Finite, Family::Integers, Family::Forms, Family::Sets, Family::Words]
            [seed as usize % 5],
        seed,
    )
}

pub fn prove(text: &str) -> Session {
    let options = Options {
        timeout: Duration::from_secs(setting("RGCERT_TIMEOUT", 60)),
        ..Options::default()
    };
    crate::prove("random.rg", text.as_bytes(), &options)
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// The verdict by brute force, if that can tell.
fn expected(model: &Model, claim: &Claim) -> Option<Verdict> {
    let property = match &claim.kind {
        ClaimKind::Property(property) => property,
        ClaimKind::Refinement(refinement) => return simulate::verdict(model, refinement),
    };
    let explored = Explored::new(model, property)?;
    let holds = explored.faulting.is_empty()
        && property.clauses.iter().all(|c| explored.satisfies(&c.goal, property.fairness));
    Some(match (explored.starts, holds) {
        (0, _) => Verdict::Vacuous,
        (_, true) => Verdict::Proved,
        (_, false) => Verdict::Refuted,
    })
}

fn kind(claim: &Claim) -> &'static str {
    match &claim.kind {
        ClaimKind::Refinement(_) => "refinement",
        ClaimKind::Property(property) if property.transfer.is_some() => "transfer",
        ClaimKind::Property(property) if property.has_liveness() => "liveness",
        ClaimKind::Property(_) => "safety",
    }
}

fn judge(
    tally: &mut Tally,
    family: Family,
    model: &Model,
    claim: &Claim,
    report: &ClaimReport,
    text: &str,
) {
    let (kind, found, reason) =
        (kind(claim), report.verdict, report.reason.as_deref().unwrap_or_default());
    let expected = expected(model, claim);
    let details =
        format!("`{}` is {found:?}, and {expected:?} by brute force. {reason}\n{text}", claim.name);
    tally.add(format!("{family:?} {kind}: {found:?}"), 1);
    tally.add("claims", 1);
    if found == Verdict::Unknown {
        // A transfer may fail though its claim is true.
        let defect = reason.contains("internal error") || reason.contains("validation");
        let is_refused = kind == "transfer" || reason.contains("the refined program has choices");
        if defect
            || (!is_refused && matches!(family, Family::Finite | Family::Forms | Family::Words))
        {
            tally.fail("needless unknown", details);
        } else if !is_refused {
            println!("note: {details}");
        }
    } else if expected.is_none() {
        tally.add("claims decided, but beyond brute force", 1);
    } else if expected == Some(found) {
        tally.add("claims on which both agree", 1);
    } else {
        tally.fail("wrong verdict", details);
    }
}

fn compare(seeds: Range<u64>) -> Tally {
    let of_seed = |seed: u64| {
        let (mut generator, mut tally) = (generator(seed), Tally::default());
        for number in 0..MODELS_PER_SEED {
            let body = generator.model(number);
            let (model, text) = (
                generator.load(&body),
                format!("// seed {seed}\n{}{body}", generator.declarations),
            );
            tally.add("models", 1);
            for (claim, report) in model.claims.iter().zip(prove(&text).claims()) {
                judge(&mut tally, generator.family, &model, claim, report, &text);
            }
        }
        tally
    };
    seeds.par_bridge().map(of_seed).reduce(Tally::default, Tally::merge).report()
}

/// None without Isabelle.
fn certify(seeds: Range<u64>, models: usize) -> Option<Tally> {
    let mut tally = Tally::default();
    for seed in seeds {
        let mut generator = generator(seed);
        let body: String = (0..models).map(|number| generator.model(number)).collect();
        let text = format!("// seed {seed}\n{}{body}", generator.declarations);
        let session = match prove(&text).recheck(&|_| ()) {
            Ok(session) => session,
            Err(Error::IsabelleMissing) => return None,
            Err(error) => {
                tally.fail("rejected session", format!("{error}\n{text}"));
                continue;
            }
        };
        for (claim, report) in generator.load(&body).claims.iter().zip(session.claims()) {
            if session.is_certified(report) {
                let what = if report.verdict == Verdict::Proved { "proofs" } else { "refutations" };
                tally.add(format!("certified {what}"), 1);
                tally.add(format!("certified {what}: {:?} {}", generator.family, kind(claim)), 1);
            } else {
                assert_ne!(
                    report.verdict,
                    Verdict::Proved,
                    "`{}` is not certified\n{text}",
                    claim.name
                );
            }
        }
    }
    Some(tally.report())
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// `RGCERT_SEED` moves the first seed, and `RGCERT_SEEDS` sets their number.
pub fn seeds(count: u64) -> Range<u64> {
    let first = setting("RGCERT_SEED", 0);
    first..first + setting("RGCERT_SEEDS", count)
}

#[test]
fn verdicts_agree_with_brute_force() {
    let tally = compare(0..8);
    for kind in
        ["Finite safety", "Finite liveness", "Finite refinement", "Forms safety", "Forms liveness"]
    {
        for verdict in ["Proved", "Refuted"] {
            assert!(tally.count(&format!("{kind}: {verdict}")) > 0, "no {kind} claim is {verdict}");
        }
    }
}

#[test]
fn isabelle_accepts_random_certificates() {
    match certify(1..3, 4) {
        Some(tally) => assert!(tally.count("certified proofs") > 0),
        None => {
            let notice =
                b"\nSKIPPED isabelle_accepts_random_certificates: Isabelle is not installed\n";
            std::io::stderr().write_all(notice).unwrap();
        }
    }
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_verdicts() {
    assert!(compare(seeds(200)).count("claims on which both agree") > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_certificates() {
    assert!(
        certify(seeds(14), MODELS_PER_SEED)
            .expect("the soak needs Isabelle")
            .count("certified proofs")
            > 0
    );
}
