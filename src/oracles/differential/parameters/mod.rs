//! Random models with a parameter. What is proved for all its values must hold for the first four.

mod models;

use std::time::Duration;

use super::{Tally, expected, seeds};
use crate::system::instance::load;
use crate::{Error, Options, Session, Verdict};

fn prove(text: &str, defines: Vec<(String, String)>) -> Session {
    let options = Options { timeout: Duration::from_secs(20), defines, ..Options::default() };
    crate::prove("random.rg", text.as_bytes(), &options).unwrap_or_else(|it| panic!("{text}\n{it}"))
}

fn by_brute_force(text: &str, n: usize) -> Option<Verdict> {
    // A value for which the declarations make no sense refutes each claim.
    let Ok(instance) = load(text, &[("N".into(), n.to_string())]) else {
        return Some(Verdict::Refuted);
    };
    expected(&instance, &instance.claims[0])
}

/// The search of an instance shares no method with the proof for all values, and has an oracle of
/// its own for histories. It is spared the fourth value.
fn by_instance(text: &str, n: usize) -> Option<Verdict> {
    (n <= 3).then(|| prove(text, vec![("N".into(), n.to_string())]).claims()[0].verdict)
}

type Judge = fn(&str, usize) -> Option<Verdict>;

fn compare(models: impl Iterator<Item = String>, judge: Judge, certified: usize) -> Tally {
    let mut tally = Tally::default();
    for text in models {
        let session = prove(&text, Vec::new());
        let report = &session.claims()[0];
        tally.add(format!("{:?}", report.verdict), 1);
        let is_wrong = match (report.verdict, &report.counterexample) {
            (Verdict::Proved, _) => (1..=4).any(|n| judge(&text, n) == Some(Verdict::Refuted)),
            (_, Some(story)) => {
                judge(&text, story.start[0].value.parse().unwrap()) == Some(Verdict::Proved)
            }
            _ => report.reason.iter().any(|reason| reason.contains("internal error")),
        };
        if is_wrong {
            tally
                .fail("wrong verdict", format!("{:?} {:?}\n{text}", report.verdict, report.reason));
        }
        if report.verdict == Verdict::Proved && tally.count("Proved") <= certified {
            match session.recheck(&|_| ()) {
                Ok(_) => tally.add("certified", 1),
                Err(Error::IsabelleMissing) => panic!("the soak needs Isabelle"),
                Err(error) => tally.fail("rejected session", format!("{error}\n{text}")),
            }
        }
    }
    tally.report()
}

#[test]
fn what_is_proved_for_all_values_holds_for_small_ones() {
    for tally in [
        compare((0..24).map(models::lock), by_brute_force, 0),
        compare((0..10).map(models::crowd), by_brute_force, 0),
        compare((0..6).map(models::object), by_instance, 0),
    ] {
        assert!(tally.count("Proved") > 0 && tally.count("Refuted") > 0);
    }
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_parameters_of_locks() {
    assert!(compare(seeds(200).map(models::lock), by_brute_force, 20).count("certified") > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_parameters_of_crowds() {
    assert!(compare(seeds(200).map(models::crowd), by_brute_force, 20).count("certified") > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_parameters_of_objects() {
    assert!(compare(seeds(40).map(models::object), by_instance, 8).count("certified") > 0);
}
