//! Random models have short invariants, so the search would hardly ever come to a diagram. Here
//! each gets one, from either engine that makes them.

use std::time::Duration;

use super::{MODELS_PER_SEED, expected, generator, seeds};
use crate::language::syntax::Source;
use crate::tools::prove::load;
use crate::{Options, Session, Verdict};

/// Brute force must agree with each verdict, and no diagram may fail validation. An exploration
/// that cannot end leaves its claim open.
pub(super) fn session(seed: u64, engine: &str) -> (Session, String) {
    let mut generator = generator(seed);
    let body: String = (0..MODELS_PER_SEED).map(|number| generator.model(number)).collect();
    let text = format!("// seed {seed}\n{}{body}", generator.declarations);
    let (engine, timeout) = (Some(engine.into()), Duration::from_secs(2));
    let options = Options { engine, timeout, ..Options::default() };
    let session = crate::prove("random.rg", text.as_bytes(), &options).unwrap();
    let model = load(&Source::decode("random.rg", text.as_bytes()), &[]).unwrap();
    for (claim, report) in model.claims.iter().zip(session.claims()) {
        if report.verdict == Verdict::Unknown {
            let reason = report.reason.as_deref().unwrap();
            let is_defect = reason.contains("validation") || reason.contains("internal error");
            assert!(!is_defect, "{}: {reason}\n{text}", claim.name);
        } else if let Some(truth) = expected(&model, claim) {
            assert_eq!(report.verdict, truth, "{}\n{text}", claim.name);
        }
    }
    (session, text)
}

fn diagrams(session: &Session) -> usize {
    let routes = session.claims().iter().filter_map(|claim| claim.route.as_deref());
    routes.filter(|route| route.starts_with("diagram")).count()
}

#[test]
fn proofs_by_diagrams_agree_with_brute_force() {
    for engine in ["breadth-first", "saturation"] {
        let found: usize = (0..3).map(|seed| diagrams(&session(seed, engine).0)).sum();
        assert!(found > 0, "{engine}");
    }
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_diagrams() {
    let engine = |seed: u64| ["breadth-first", "saturation"][seed as usize / 4 % 2];
    let sessions = seeds(12).map(|seed| session(seed, engine(seed)));
    let certify = |(session, text): (Session, String)| {
        diagrams(&session.recheck(&|_| ()).unwrap_or_else(|error| panic!("{error}\n{text}")))
    };
    let certified: usize = sessions.filter(|(session, _)| diagrams(session) > 0).map(certify).sum();
    println!("{certified:6}  certified diagrams");
    assert!(certified > 0);
}
