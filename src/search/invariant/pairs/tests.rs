use std::collections::BTreeMap;
use std::time::Duration;

use super::*;
use crate::certificate::{Invariant, LocationProof, Setting};
use crate::search::hazards::Hazards;
use crate::search::system::Sets;
use crate::system::instance::load;
use crate::system::model::ClaimKind;

/// The filter lock, with its loops counted in locals, and a cell that counts the threads inside.
const LOCK: &str = "
    const N = 4; const LEVELS = N - 1;
    var level[N], victim[N]: 0..N - 1 = 0;
    var inside: 0..2 = 0;
    program p { par { thread for i in 0..N - 1 { loop {
      var l: 0..N = 1;
      while l <= LEVELS {
        level[i] := l; victim[l] := i;
        for k in 1..N - 1 { wait level[(i + k) % N] < l || victim[l] != i; }
        l := l + 1;
      }
      inside := inside + 1; inside := inside - 1; level[i] := 0;
    } } } }
    claim c for p { invariant inside <= 1; }";

/// The clauses, after validation.
fn search(text: &str) -> Result<Option<Vec<Expr>>, GiveUp> {
    let (model, budget) = (load(text, &[]).unwrap(), Budget::new(Duration::from_secs(600)));
    let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("{text}") };
    let setting = Setting::new(&model, property).unwrap();
    let system = System::new(&setting, Sets::Pointwise).unwrap();
    let (parties, bad) = (Parties::of(&system).unwrap(), Hazards::of(&system).bad);
    let found = invariant(&system, parties, &bad, &budget)?;
    if let Some(clauses) = found.clone() {
        LocationProof::validated(&setting, Invariant::Clauses(clauses), BTreeMap::new(), &budget)?;
    }
    Ok(found)
}

#[test]
fn pairs_of_threads_prove_a_lock_with_levels() {
    assert!(search(LOCK).unwrap().is_some());
}

#[test]
fn a_lock_with_a_level_too_few_gets_no_invariant() {
    let found = search(&LOCK.replace("LEVELS = N - 1", "LEVELS = N - 2"));
    assert_eq!(found, Err(GiveUp::Unsupported("what pairs of threads see is too weak".into())));
}
