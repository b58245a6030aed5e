//! Each kind of vacuity gets its warning, and what is meant gets none.

use crate::{Options, Verdict};

fn warnings(body: &str, clauses: &str) -> Vec<String> {
    let text = format!(
        "const N = 2; var a[N]: 0..3 = 0; var i: 0..N = 0; var asked: bool = false; \
         var free: 0..N;\n\
         program p {{ {body} }}\nclaim c for p {{ {clauses} }}"
    );
    let session = crate::prove("m.rg", text.as_bytes(), &Options::default()).unwrap();
    assert_eq!(session.claims()[0].verdict, Verdict::Proved, "{text}");
    session.claims()[0].warnings.clone()
}

#[test]
fn vacuous_parts_of_a_claim_are_named() {
    for (clauses, expected) in [
        ("rely changes(a[0]); rely changes(a[1]);", "allows no change"),
        ("rely forall k in 0..N: a[k] <= a'[k];", "this rely can be undefined"),
        ("pre a[free] == 0;", "this precondition can be undefined"),
        ("leadsto asked ~> false;", "`leadsto` never holds"),
        ("leadsto a[i] == 0 ~> true;", "`leadsto` can be undefined"),
        ("invariant forall k in 0..1: a[k] == 3 ==> asked;", "a premise of this invariant never"),
        ("invariant forall asked in 0..1: asked <= 1;", "hides the variable `asked`"),
    ] {
        let found = warnings("a[0] := 1; i := 2;", clauses);
        assert!(found.iter().any(|warning| warning.contains(expected)), "{clauses}: {found:?}");
    }
}

#[test]
fn what_is_meant_gets_no_warning() {
    for (body, clauses) in [
        ("a[0] := 1;", "rely changes();"),
        ("a[0] := 1;", "rely changes(a[i]);"),
        ("a[0] := 1;", "invariant forall k in 0..1: a[k] == 1 ==> k == 0;"),
        ("a[0] := 1;", "invariant N > 5 ==> asked;"),
        ("a[0] := 1;", "pre free < 2; pre a[free] == 0;"),
        ("if N > 2 { i := 1; }", ""),
        ("if asked { assert false; }", ""),
        ("while true { i := 0; } i := 1;", ""),
        ("for k in 0..1 { if k == i { a[k] := 1; } }", ""),
        ("atomic { if N > 2 { i := 1; } else if !asked { i := 2; } }", ""),
    ] {
        assert_eq!(warnings(body, clauses), [""; 0], "{body} {clauses}");
    }
}

#[test]
fn the_first_statement_that_never_runs_is_named() {
    for body in [
        "if asked {\ni := 1;\ni := 2; }",
        "i := 1;\nwait asked;\ni := 2;",
        "atomic { i := 1; if i == 0 {\nasked := true; } }",
    ] {
        assert_eq!(warnings(body, ""), ["line 3: this statement never runs"], "{body}");
    }
}
