//! Small models with formulas of any shape, never claims, and the labels `progress` and `accept`.

use super::{imported, verdicts};
use crate::Verdict::{self, Proved, Refuted, Unknown};
use crate::promela::ImportOptions;

/// Each with a claim and its verdict. The tests in `spin` check that it is Spin's.
pub const MODELS: &[(&str, &str, Verdict, &str)] = &[
    (
        "a premise may ask for a recurrence",
        "f",
        Proved,
        "byte x; init { do :: x == 0 :: x < 2 -> x++ od } ltl f { [] <> (x > 0) -> <> (x == 2) }",
    ),
    (
        "no operator sees inside an atomic loop",
        "f",
        Proved,
        "byte x; init { atomic { do :: x < 250 -> x++ :: else -> break od; x = 1 } }
         ltl f { (x == 0) U ((x == 1) && ((x == 2) V (x == 1))) }",
    ),
    (
        "to come to a halt is no cycle without progress",
        "progress",
        Proved,
        "byte x; init { do :: x < 2 -> progress: x++ :: x == 1 -> x-- od }",
    ),
    (
        "a process that stays at its label makes progress for all",
        "progress",
        Proved,
        "bit x; active proctype a() { progress: false } active proctype b() { do :: x = !x od }",
    ),
    (
        "a progress label that opens an option marks the point after it",
        "progress",
        Refuted,
        "bit x; init { do :: progress: x == 1 -> x = 0 :: x == 0 -> x = 0 od }",
    ),
    (
        "a progress label inside an atomic sequence is not seen",
        "progress",
        Refuted,
        "bit x; init { do :: atomic { x = 1; progress: x = 0 } od }",
    ),
    ("to halt at an accept label is a cycle", "acceptance", Refuted, "init { accept: false }"),
    ("to pass it once is none", "acceptance", Proved, "bit x; init { accept: x++; do :: x++ od }"),
    (
        "an accept label of a process counts for a formula",
        "f",
        Refuted,
        "bit x, y; init { accept: do :: x++ od } ltl f { [] !y }",
    ),
    (
        "a never claim is matched at an end label",
        "f",
        Refuted,
        "byte x; init { x = 1 } never f { do :: x == 1 -> break :: else od; end: false }",
    ),
    (
        "a never claim goes on after the last step",
        "f",
        Refuted,
        "byte x; init { x = 1 }
         never f { one: do :: x == 1 -> break :: true od; accept: skip; goto one }",
    ),
    (
        "and accepts only what comes again and again",
        "f",
        Proved,
        "byte x; init { x = 1; x = 2 }
         never f { one: do :: x == 1 -> break :: true od; accept: skip; goto one }",
    ),
    (
        "a never claim may count changes",
        "f",
        Proved,
        "bit x, y; init { do :: x = 1; x = 0; x = 1; x = 0; y = 1; y = 0 od }
         never f { even: do :: !x :: x -> break od; do :: x :: !x -> break :: !x && y -> assert(false) od;
           do :: !x :: !x && y -> assert(false) :: x -> break od; do :: x :: !x -> goto even od }",
    ),
    (
        "np_ fails once the last state repeats",
        "f",
        Proved,
        "bit x; init { progress: x = 1; x = 0 }
         never f { do :: true :: np_ -> break od; accept: do :: np_ od }",
    ),
    (
        "np_ holds in the last state before that",
        "f",
        Refuted,
        "bit x; init { x = 1; progress: x = 0; end: false }
         never f { do :: x == 1 -> break :: true od; do :: np_ && x == 0 -> break :: true od }",
    ),
];

#[test]
fn each_claim_has_its_verdict() {
    for (rule, name, expected, model) in MODELS {
        let found = verdicts(model, &ImportOptions::default());
        let found = found.unwrap_or_else(|error| panic!("{rule}: {error}"));
        assert_eq!(found[*name], *expected, "{rule}");
    }
}

#[test]
fn the_claims_about_cycles_can_assume_fairness() {
    let model = "bit x; active proctype a() { do :: x++ od }
        active proctype b() { accept: skip; do :: skip; progress: x++ od }";
    for (fair, expected) in [(false, Refuted), (true, Proved)] {
        let found = verdicts(model, &ImportOptions { fair, ..ImportOptions::default() }).unwrap();
        assert_eq!((found["progress"], found["acceptance"]), (expected, expected));
    }
}

#[test]
fn a_never_claim_becomes_a_formula_if_it_can_and_is_left_out_if_it_counts_steps() {
    let counts = "repeating a state can change the answer";
    for (claim, expected) in [
        ("do :: assert(x < 2) od", "invariant x < 2;"),
        ("do :: x == 2 -> assert(false) :: else od", "invariant x != 2;"),
        ("accept: do :: x < 2 od", "eventually x >= 2;"),
        ("do :: true :: p -> break od; accept: do :: p od", "leadsto p ~> !p;"),
        ("do :: true :: x == 1 -> break od; do :: x == 1 :: x == 2 -> break od", "temporal"),
        ("do :: true :: p -> break od; !p", "program m_for_f"),
        ("do :: true :: p -> break od; p", counts),
        ("do :: !p -> assert(p) :: else od", counts),
        ("do :: p -> break :: else od; accept: do :: x == 0 od", counts),
        ("accept: do :: p; true od", counts),
    ] {
        let model = format!("byte x; bool p; init {{ skip }} never f {{ {claim} }}");
        let import = imported(&model, &ImportOptions::default()).unwrap();
        assert!(import.text().contains(expected), "{claim}: {}", import.text());
        assert_eq!(import.refused().count(), usize::from(expected == counts), "{claim}");
    }
}

#[test]
fn a_claim_is_unknown_only_where_spin_is_in_doubt() {
    for (body, formula, expected) in [
        ("i = 1", "(a[i] == 0) U (i == 1)", Proved),
        ("i = 1", "(a[i] == 1) U (i == 1)", Refuted),
        ("i = 1; i = 2", "(a[i] == 0) U (i == 1)", Unknown),
        ("accept: i = 1", "<> (i == 1)", Proved),
        ("i = 1; accept: false", "<> (i == 1)", Unknown),
    ] {
        let model = format!("byte a[2], i; init {{ {body} }} ltl f {{ {formula} }}");
        let found = verdicts(&model, &ImportOptions::default()).unwrap();
        assert_eq!(found["f"], expected, "{body}: {formula}");
    }
}
