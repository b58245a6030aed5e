//! `temporal`: what is refused, what is warned of, and what a counterexample says.

use serde_json::json;

use crate::support::{Run, Scratch};

const LIGHTS: &str = "var x: 0..3 = 0; var a[2]: bool = false;
program p { loop { x := 1; x := 2; x := 0; } }
";

fn prove(clauses: &str, flags: &str) -> Run {
    Scratch::new().prove(format!("{LIGHTS}claim c for p {{ {clauses} }}"), flags)
}

#[test]
fn a_misuse_gets_its_own_error() {
    let misplaced = "can stand only in a `temporal` clause, under Boolean operators";
    let doubled = (0..12).fold("always a[0]".to_string(), |it, _| format!("({it}) == a[1]"));
    for (clauses, error) in [
        ("invariant always a[0];", misplaced),
        ("post a[0] until a[1];", misplaced),
        ("temporal always x == 1;", misplaced),
        ("temporal a[eventually a[0] ? 0 : 1];", misplaced),
        ("temporal a[0] until a[1] unless a[0];", "`until` and `unless` do not chain"),
        ("temporal always x;", "bool"),
        ("temporal forall i in 0..x: always a[i];", "constant"),
        ("temporal always (x' == x);", "`rely`"),
        (&format!("temporal {doubled};"), "exceeds the limit of 2000 operators"),
    ] {
        prove(clauses, "").exits(2).complains("m.rg:3:").complains(error);
    }
    let others =
        "var b: bool; proc f() { } proc g() spec { }; program p { f(); } program q { g(); }
        claim s for p { temporal b unless !b; } claim r: p refines p; claim t for p { }";
    for (claim, error) in [
        ("for p { temporal b unless !b; linearizable f as f; }", "need a claim each"),
        ("for p { temporal b unless !b; transfer t by r; }", "cannot have a formula of this shape"),
        ("for p { transfer s by r; }", "cannot be transferred"),
        ("for q { temporal b unless !b; }", "needs a body for the proc `g`"),
    ] {
        Scratch::new().prove(format!("{others} claim c {claim}"), "").exits(2).complains(error);
    }
}

#[test]
fn the_five_shapes_are_the_other_goals() {
    let theory = |clauses: &str| {
        let scratch = Scratch::new();
        scratch.prove(format!("{LIGHTS}claim c for p {{ {clauses} }}"), "-o out").exits(0);
        scratch.read("out/Instance.thy")
    };
    let goals =
        "invariant x < 3; eventually x == 1; always eventually x == 2; eventually always !a[0];
        forall i in 0..1: leadsto x == i ~> x == 2;";
    let formula = "temporal always (x < 3) && eventually (x == 1) && always eventually (x == 2)
        && eventually always !a[0] && always (forall i in 0..1: x == i ==> eventually (x == 2));";
    assert_eq!(theory(formula), theory(goals));
}

#[test]
fn a_safety_formula_is_an_invariant_and_has_a_finite_counterexample() {
    let holds = prove("temporal always (x == 1 ==> (x == 1 unless x == 2));", "--outline");
    holds.exits(0).says("By an invariant");
    let run = prove("temporal always (x == 1 ==> (x == 1 unless x == 0));", "").exits(1);
    let run = run
        .says("fails after the last step, whatever follows")
        .says("`(x == 1 unless x == 0)` is false after step 1");
    run.says("`x == 1` is false after step 2").says("`x == 0` is false after step 2");
}

#[test]
fn a_lasso_says_which_part_never_comes() {
    let clauses = "forall i in 2..3: temporal always eventually (x == 1) ==> eventually (x == i);";
    let run = prove(clauses, "").exits(1).says("fails on a fair computation that goes on for ever");
    run.says("`(x == i)`, for i = 3, is false throughout");
    let scratch = Scratch::new();
    scratch.write("m.rg", format!("{LIGHTS}claim c for p {{ {clauses} }}"));
    scratch.run("simulate m.rg --claim c --replay").exits(0).says("has gone round its cycle");
}

#[test]
fn an_idle_reason_gets_a_warning() {
    let warnings = |formula: &str| {
        prove(&format!("temporal {formula};"), "--json").exits(0).column("warnings")[0].to_string()
    };
    let unmet = warnings("always eventually (x == 3) ==> eventually a[0]");
    assert!(unmet.contains("meets the premise `always eventually (x == 3)`"), "{unmet}");
    assert!(warnings("always (a[0] ==> always a[1])").contains("meets the premise `a[0]`"));
    assert!(warnings("always a[0] || eventually !a[0]").contains("holds of every program"));
    assert_eq!(warnings("always eventually (x == 1) ==> eventually (x == 2)"), "[]");
}

#[test]
fn the_jump_form_has_the_formula_too() {
    for body in ["x := 1; x := 2;", "var t = 1; x := t; x := any in 2..2;"] {
        let scratch = Scratch::new();
        let claims = "claim a for p { temporal x < 2 until x == 2; } claim m for p { memory tso; post x == 2; }
            claim b for p { temporal exists i in 1..2: x == i unless x == 3; }";
        scratch.write("m.rg", format!("var x: 0..3 = 0; program p {{ {body} }} {claims}"));
        let low = scratch.run("lower m.rg --program p").exits(0).stdout;
        scratch.prove(low, "").exits(1).says("proved   a_low").says("refuted  b_low");
    }
}

#[test]
fn the_new_words_remain_names() {
    let model = "var until, unless, temporal, eventually: bool = true; def always(b) = !b;
        program p { until := unless; }
        claim c for p { invariant !always(until); temporal (until unless eventually) && temporal; }";
    Scratch::new().prove(model, "").exits(0);
}

#[test]
fn a_formula_is_laid_out_with_its_operators_as_keywords() {
    let scratch = Scratch::new();
    scratch.write("m.rg", format!("{LIGHTS}claim c for p {{ temporal always(a[0]==>(a[0] until(x==1)))||eventually!a[1]; }}"));
    scratch.run("fmt m.rg").exits(0);
    let text = scratch.read("m.rg");
    assert!(
        text.contains("temporal always (a[0] ==> (a[0] until (x == 1))) || eventually !a[1];"),
        "{text}"
    );
}

#[test]
fn the_kernel_accepts_both_verdicts_and_rejects_a_wrong_automaton() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let claims = "claim a for p { temporal always (x == 1 ==> (x == 1 until x == 2)); }
        claim b for p { temporal x == 0 unless x == 2; }
        claim c for p { temporal eventually always (x == 0) || eventually always (x != 0); }";
    let run = scratch.prove(format!("{LIGHTS}{claims}"), "-o out --check --json").exits(1);
    assert_eq!(run.column("certified"), json!([true, true, true]));
    scratch.edit("out/Automaton_1_a.thy", "\\<in> atom_0) then", "\\<notin> atom_0) then");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `a`");
}

#[test]
fn the_states_with_an_automaton_are_explored_in_full_under_a_rely() {
    let claim = "rely changes(x) && x' == 0;
        temporal always eventually (x == 1) ==> always eventually (x == 0 || x == 2);";
    let run = prove(claim, "-v --timeout 600").exits(0);
    assert!(!run.stderr.contains("complete=false"), "{}", run.stderr);
}
