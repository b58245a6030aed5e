//! Random models have short invariants, so the search would hardly ever come to a diagram. Here
//! each gets one.

use std::time::Duration;

use super::{MODELS_PER_SEED, expected, generator, seeds};
use crate::certificate::{self, Outcome};
use crate::evidence::ModelInfo;
use crate::model::ClaimKind;
use crate::prove::{Finding, load, theories};
use crate::search::prove_by_diagram;
use crate::solver::Budget;
use crate::syntax::Source;
use crate::{Session, Verdict};

/// Brute force must agree with each proof. The claims that get none are skipped.
fn session(seed: u64) -> (Session, String) {
    let mut generator = generator(seed);
    let body: String = (0..MODELS_PER_SEED).map(|number| generator.model(number)).collect();
    let text = format!("// seed {seed}\n{}{body}", generator.declarations);
    let source = Source::decode("random.rg", text.as_bytes());
    let (model, mut findings) = (load(&source, &[]).unwrap(), Vec::new());
    for (index, claim) in model.claims.iter().enumerate() {
        let mut finding = Finding::skipped(&model, &source, index);
        if let ClaimKind::Property(property) = &claim.kind
            && property.transfer.is_none()
            && let Some(verdict @ certificate::Verdict::Proved(_)) =
                prove_by_diagram(&model, property, &Budget::new(Duration::from_secs(600)))
        {
            let truth = expected(&model, claim).unwrap_or(Verdict::Proved);
            assert_eq!(truth, Verdict::Proved, "{}\n{text}", claim.name);
            finding.record(Outcome { verdict, warnings: Vec::new() }).unwrap();
        }
        findings.push(finding);
    }
    let theories = theories(&model, &findings);
    let info = ModelInfo { name: "random.rg".into(), defines: Vec::new() };
    let reports = findings.into_iter().map(|found| found.report).collect();
    (Session::new(&model, info, text.as_bytes(), reports, theories), text)
}

fn proofs(session: &Session) -> usize {
    session.claims().iter().filter(|claim| claim.verdict == Verdict::Proved).count()
}

#[test]
fn proofs_by_diagrams_agree_with_brute_force() {
    assert!((0..3).map(|seed| proofs(&session(seed).0)).sum::<usize>() > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_diagrams() {
    let sessions = seeds(12).map(session).filter(|(session, _)| proofs(session) > 0);
    let certify = |(session, text): (Session, String)| {
        proofs(&session.recheck(&|_| ()).unwrap_or_else(|error| panic!("{error}\n{text}")))
    };
    let certified: usize = sessions.map(certify).sum();
    println!("{certified:6}  certified diagrams");
    assert!(certified > 0);
}
