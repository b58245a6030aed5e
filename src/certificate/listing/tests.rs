use std::collections::BTreeSet;

use super::*;
use crate::language::logic::{Time, Var};
use crate::system::instance::load;
use crate::system::model::{ClaimKind, FAULT};

const AMPLE: Duration = Duration::from_secs(300);

/// Lists the states of the program `p`. The variable `t` is hidden where the root is at `hidden_at`.
fn list_hiding(
    text: &str,
    clauses: &str,
    hidden_at: &[usize],
    limit: Duration,
) -> Result<Listing, Refusal> {
    let model = load(&format!("{text} claim c for p {{ {clauses} }}"), &[]).unwrap();
    let ClaimKind::Property(property) = &model.claims[0].kind else { panic!("not a property") };
    let setting = Setting::new(&model, property).unwrap();
    let old = setting.remembered.iter().map(|var| var.at(Time::Old));
    let vars = setting.cells.iter().copied().chain(old).chain(setting.counters()).chain([FAULT]);
    let cell = |var: Var| match model.owner(var.cell) {
        Some(variable) if variable.name == "t" => {
            Cell { var, thread: 0, hidden_at: BTreeSet::from_iter(hidden_at.iter().copied()) }
        }
        _ => Cell::shown(var),
    };
    Listing::validated(&setting, vars.map(cell).collect(), limit)
}

fn size(text: &str, clauses: &str) -> Result<(usize, usize), Refusal> {
    list_hiding(text, clauses, &[], AMPLE).map(|listing| (listing.states, listing.transitions))
}

#[test]
fn every_start_choice_and_disturbance_is_listed() {
    let text = "var x: 0..3; program p { x := x; }";
    assert_eq!(size(text, ""), Ok((8, 4)));
    assert_eq!(size(text, "pre x < 2;"), Ok((4, 2)));
    assert_eq!(size(text, "pre x == 2; rely x' > x;"), Ok((4, 4)));
    assert_eq!(size("var x: 0..3 = 0; program p { x := any; }", "invariant x < 4;"), Ok((5, 4)));
}

#[test]
fn each_kind_of_safety_clause_is_checked() {
    let text = "var x: 0..2; program p { wait x < 2; x := x + 1; }";
    for (clause, is_true) in [
        ("pre x < 1; invariant x < 2;", true),
        ("pre x < 2; invariant x < 2;", false),
        ("post x == old(x) + 1;", true),
        ("post x == 1;", false),
        ("guarantee x' > x;", true),
        ("guarantee x' < x;", false),
        ("pre x < 2; deadlock_free;", true),
        ("deadlock_free;", false),
        ("rely true;", false),
    ] {
        assert_eq!(size(text, clause).err(), (!is_true).then_some(Refusal::Unsafe), "{clause}");
    }
}

#[test]
fn a_cycle_is_left_only_if_the_fairness_says_so() {
    let spins = "var go, lit: bool = false;
        program p { par { thread { while !go { lit := !lit; } } thread { go := true; } } }";
    let blinks = spins.replace("{ go := true; }", "{ await lit { go := true; } }");
    for (text, clauses, is_true) in [
        (spins, "fairness minimal; terminates;", false),
        (spins, "fairness weak; terminates;", true),
        (spins, "fairness weak; eventually always go;", true),
        (spins, "fairness weak; eventually always lit;", false),
        (&blinks, "fairness weak; eventually go;", false),
        (&blinks, "fairness strong; eventually go;", true),
        (&blinks, "fairness strong; leadsto lit ~> go;", true),
        (&blinks, "fairness strong; leadsto go ~> lit;", false),
    ] {
        let refusal = (!is_true).then_some(Refusal::FairCycle);
        assert_eq!(size(text, clauses).err(), refusal, "{clauses}");
    }
}

#[test]
fn a_cell_is_hidden_only_where_nothing_needs_it() {
    let text = "var t: 0..3; var x: bool = false; program p { t := any; x := t == 9; }";
    let claim = "invariant !x;";
    let states = |clauses, hidden_at| list_hiding(text, clauses, hidden_at, AMPLE).unwrap().states;
    assert_eq!(states(claim, &[]), 12);
    assert_eq!(states(claim, &[0, 2]), 6);
    assert_eq!(states(claim, &[0, 1, 2]), 12);
    assert_eq!(states("invariant t < 9;", &[0, 2]), 12);
    assert_eq!(states("", &[]), 3, "nothing depends on either cell");
}

#[test]
fn what_the_kernel_cannot_finish_is_refused() {
    const CLAIM: &str = "invariant x != -1;";
    let counts = "var x: int = 0; program p { loop { x := x + 1; } }";
    let refusal = list_hiding(counts, CLAIM, &[], Duration::from_secs(1)).err();
    assert!(matches!(refusal, Some(Refusal::TooLong { states: 1000.. })), "{refusal:?}");
    assert_eq!(size("var x: int; program p { x := x + 1; }", CLAIM), Err(Refusal::Unbounded));
    assert_eq!(size("var x: int = 0; program p { x := any; }", CLAIM), Err(Refusal::Unbounded));
}

#[test]
fn a_cell_that_the_environment_sets_at_will_tells_no_states_apart() {
    let text = "var e: 0..3; var x: 0..3 = 0; program p { x := e; }";
    let states = |clauses: &str| size(text, &format!("invariant x < 4; {clauses}")).unwrap().0;
    assert_eq!(states("rely changes(e);"), 5);
    assert_eq!(states("rely changes(e); pre e == 0;"), 5);
    assert_eq!(states("rely changes(e); invariant e < 4;"), 20);
    assert_eq!(states("rely changes(e); pre e == x;"), 20);
    assert_eq!(states("rely changes(e) && e' <= 3;"), 20);
    assert_eq!(states("rely changes(e) && x == 0;"), 11);
    assert_eq!(size(text, "rely changes(e); pre e == 0; invariant x < 3;"), Err(Refusal::Unsafe));
    let stores = "var e: 0..3 = 0; program p { e := e + 1; }";
    assert_eq!(size(stores, "rely changes(e);"), Err(Refusal::Unsafe));
}

#[test]
fn a_thread_that_waits_for_such_a_cell_may_wait_for_ever() {
    let text = "var e: 0..3; program p { wait e == 1; }";
    assert_eq!(size(text, "rely changes(e);").map(|size| size.0), Ok(2));
    assert_eq!(size(text, "rely changes(e); deadlock_free;"), Err(Refusal::Unsafe));
    assert_eq!(size(text, "rely changes(e); fairness weak; terminates;"), Err(Refusal::FairCycle));
    let spins = "var e: 0..3; program p { while e != 1 { skip; } }";
    assert_eq!(size(spins, "rely changes(e); fairness weak; terminates;"), Err(Refusal::FairCycle));
}
