//! The search for a quantified invariant, without the search of instances beside it.

use std::time::Duration;

use super::{Remarks, has_thread_for, prove};
use crate::certificate::solver::{Budget, GiveUp};
use crate::language::typed::{ClaimKind, Model, check};

fn lock(acquire: &str) -> Model {
    let text = format!(
        "param N >= 2; var held: bool = false; var inside[N]: bool = false;
         program p {{ par {{ thread for i in 0..N - 1 {{ loop {{
           {acquire} inside[i] := true; inside[i] := false; held := false;
         }} }} }} }}
         program alone {{ held := true; }}
         claim c for p {{
           invariant forall i in 0..N - 1: forall j in 0..N - 1: inside[i] && inside[j] ==> i == j;
         }}"
    );
    check(&text, &[]).unwrap()
}

fn search(model: &Model) -> Result<(), GiveUp> {
    let ClaimKind::Property(property) = &model.claims[0].kind else { unreachable!() };
    let budget = Budget::new(Duration::from_secs(600));
    prove(model, property, &[vec![2], vec![3]], &budget, &mut Remarks::default(), &|_| ())
}

#[test]
fn an_atomic_lock_gets_an_invariant() {
    assert_eq!(search(&lock("await !held { held := true; }")), Ok(()));
}

#[test]
fn a_lock_with_a_race_gets_none() {
    let reason = search(&lock("wait !held; held := true;")).unwrap_err().to_string();
    assert!(reason.contains("no invariant for all values was found"), "{reason}");
}

#[test]
fn only_a_program_with_a_group_of_threads_is_taken_for_one() {
    assert_eq!([0, 1].map(|program| has_thread_for(&lock(""), program)), [true, false]);
}
