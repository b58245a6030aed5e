//! Steps that choose.

use std::time::Duration;

use crate::certificate::solver::Budget;
use crate::certificate::{Counterexample, Verdict};
use crate::language::logic::Value;
use crate::system::instance::load;
use crate::system::model::{ClaimKind, Model};
use crate::system::semantics::{Config, Move, Picks, StepError};

const DECLARATIONS: &str = "var x: 0..5 = 0; var b: bool = false; var n: int = 0;";

/// Each statement that reads `pick_*` becomes one step that first chooses that value.
fn model(text: &str) -> Model {
    let types = [("flag", "bool"), ("small", "1..3"), ("wide", "0..99999"), ("int", "int")];
    let choosing = |statement: &str| {
        let start = statement.rfind(['{', '}']).map_or(0, |at| at + 1);
        let (before, own) = statement.split_at(start);
        match types.iter().find(|(name, _)| own.contains(&format!("pick_{name}"))) {
            Some((name, ty)) => format!("{before} atomic {{ var pick_{name}: {ty} = any; {own} }}"),
            None => statement.into(),
        }
    };
    let text: String = text.split_inclusive(';').map(choosing).collect();
    load(&format!("{DECLARATIONS} {text}"), &[]).unwrap()
}

/// The verdict in a word, and the picks along a counterexample, which must be valid.
fn decided(text: &str) -> (String, Vec<Value>) {
    let model = model(text);
    let evidence = match super::decide(&model, 0, &Budget::new(Duration::from_secs(120))).verdict {
        Verdict::Proved(_) => return ("proved".into(), Vec::new()),
        Verdict::Vacuous(reason) | Verdict::Unknown(reason) => return (reason, Vec::new()),
        Verdict::Refuted(evidence) => evidence,
    };
    let picks: Vec<Picks> = match (&model.claims[0].kind, &evidence) {
        (ClaimKind::Refinement(claim), Counterexample::Mismatch(found)) => {
            found.validate(&model, claim).unwrap();
            found.rounds.iter().map(|round| round.picks.clone()).collect()
        }
        (ClaimKind::Property(claim), _) => evidence.validate(&model, claim).unwrap().picks,
        _ => panic!("the counterexample does not fit its claim"),
    };
    ("refuted".into(), picks.into_iter().flat_map(Picks::into_values).collect())
}

#[test]
fn claims_hold_for_all_picks_in_range() {
    for (body, clauses) in [
        ("x := pick_small;", "post 1 <= x && x <= 3;"),
        ("x := pick_wide % 6; b := pick_flag;", "guarantee x' == x || b' == b;"),
        ("while x < 3 { x := x + pick_small; }", "terminates; deadlock_free;"),
        ("atomic choose { when true { x := 2; } when true { x := 4; } }", "post x == 2 || x == 4;"),
        ("n := pick_int; while n > 0 { n := n - pick_small; }", "post n <= 0; terminates;"),
        ("par { thread { n := n + pick_wide; } thread { n := n + pick_wide; } }", "post n >= 0;"),
    ] {
        let text = format!("program p {{ {body} }} claim c for p {{ {clauses} }}");
        assert_eq!(decided(&text).0, "proved", "{text}");
    }
}

#[test]
fn counterexamples_record_their_picks() {
    let int = Value::Int;
    for (body, clauses, picks) in [
        ("x := pick_small; x := x + pick_small;", "", vec![int(3), int(3)]),
        ("b := pick_flag;", "post !b;", vec![Value::Bool(true)]),
        ("n := pick_wide; b := true;", "invariant !b || n != 70123;", vec![int(70123)]),
        ("assert pick_int != -4711;", "", vec![int(-4711)]),
        ("while x == 0 { x := pick_wide == 5077 ? 0 : 1; }", "terminates;", vec![int(5077)]),
    ] {
        let text = format!("program p {{ {body} }} claim c for p {{ {clauses} }}");
        let (verdict, mut found) = decided(&text);
        // A lasso may go round its cycle twice.
        found.truncate(picks.len());
        assert_eq!((verdict.as_str(), found), ("refuted", picks), "{text}");
    }
}

#[test]
fn a_drifting_cycle_repeats_its_picks() {
    let text = "program p { while n >= 0 { n := n + pick_small; } } claim c for p { terminates; }";
    assert_eq!(decided(text).0, "refuted");
}

#[test]
fn a_refinement_holds_for_all_picks_of_its_left_side() {
    let decide = |left: &str, right: &str| {
        decided(&format!("program l {{ {left} }} program r {{ {right} }} claim c: l refines r;"))
    };
    assert_eq!(decide("b := pick_small > 0;", "b := true;").0, "proved");
    assert_eq!(
        decide("b := pick_small < 3;", "b := true;"),
        ("refuted".into(), vec![Value::Int(3)])
    );
    assert!(decide("b := true;", "b := pick_flag;").0.contains("the refined program has choices"));
}

#[test]
fn the_interpreter_refuses_a_pick_that_is_missing_or_out_of_range() {
    let model = model("program p { x := pick_small; } claim c for p { post x == 1; }");
    let Verdict::Refuted(Counterexample::Finite { trace, .. }) =
        super::decide(&model, 0, &Budget::new(Duration::from_secs(120))).verdict
    else {
        panic!("the claim is false")
    };
    assert!(matches!(&trace.moves[..], [Move::Program(_, picks)] if picks.len() == 1));
    let config = Config::start(&model, 0, trace.start);
    for picks in [Picks::new(), [(0, Value::Int(4))].into(), [(0, Value::Bool(true))].into()] {
        assert_eq!(config.fire(&model, &[0], &picks).unwrap_err(), StepError::BadPick);
    }
}

#[test]
fn only_branches_that_exclude_each_other_share_a_choice() {
    let pick = |a: u8, b: u8| {
        format!("choose {{ when true {{ x := x + {a}; }} when true {{ x := x + {b}; }} }}")
    };
    let (first, second) = (pick(0, 1), pick(0, 2));
    let claim = |body: &str| {
        format!("program p {{ atomic {{ {body} }} }} claim c for p {{ post x != 2; }}")
    };
    assert_eq!(model(&claim(&format!("if b {{ {first} }} else {{ {second} }}"))).choices.len(), 1);
    for body in [
        format!("{first} {second}"),
        format!("if b {{ skip; }} else {{ {first} }} {second}"),
        format!("if !b {{ {first} }} {second}"),
    ] {
        assert_eq!(model(&claim(&body)).choices.len(), 2, "{body}");
        assert_eq!(decided(&claim(&body)).0, "refuted", "{body}");
    }
}
