//! `linearizable` and `implements` on random models, against judges that list all histories and all
//! traces. They share no code with the reduction or the interpreter.

mod code;
mod histories;
mod traces;

use std::ops::Range;

use self::histories::Object;
use self::traces::Pair;
use super::differential::{prove, seeds};
use super::random::Random;
use crate::Verdict;

/// `case` gives a model with one claim, and whether that holds.
fn compare(seeds: Range<u64>, case: impl Fn(&mut Random) -> (String, bool)) {
    let mut counts = [0; 2];
    for seed in seeds {
        let (text, holds) = case(&mut Random::new(seed));
        let session = prove(&text);
        let claim = &session.claims()[0];
        let wanted = if holds { Verdict::Proved } else { Verdict::Refuted };
        assert_eq!(claim.verdict, wanted, "seed {seed}\n{text}\n{:?}", claim.reason);
        counts[usize::from(holds)] += 1;
    }
    println!("{} refuted, {} proved", counts[0], counts[1]);
    assert!(10 * counts[0].min(counts[1]) >= counts[0] + counts[1], "one verdict is rare");
}

fn object(random: &mut Random) -> (String, bool) {
    let object = Object::random(random);
    (object.to_string(), object.is_linearizable())
}

fn pair(random: &mut Random) -> (String, bool) {
    let pair = Pair::random(random);
    (pair.to_string(), pair.first_implements_second())
}

#[test]
fn an_object_is_linearizable_if_each_history_has_an_order() {
    compare(0..40, object);
}

#[test]
fn a_program_implements_another_if_that_has_all_its_traces() {
    compare(0..40, pair);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_objects() {
    compare(seeds(1_000), object);
    compare(seeds(1_000), pair);
}
