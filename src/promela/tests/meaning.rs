//! Small models, one for each rule of Promela that is easy to get wrong.

use super::verdicts;
use crate::Verdict::{self, Proved, Refuted};
use crate::promela::ImportOptions;

/// With the verdict on `safety`. The tests in `spin` check that it is Spin's.
pub const MODELS: [(&str, Verdict, &str); 26] = [
    (
        "an atomic sequence that blocks lets others in",
        Refuted,
        "byte x; bool go;
         active proctype a() { atomic { x = 1; go; x = 0 } }
         active proctype b() { assert(x == 0); go = true }",
    ),
    (
        "an atomic loop keeps others out, even if it cannot be unrolled",
        Proved,
        "byte x;
         active proctype a() { atomic { do :: x < 250 -> x++ :: else -> break od; x = 0 } }
         active proctype b() { assert(x == 0); x = 0 }",
    ),
    (
        "a guard and its successor are two steps",
        Refuted,
        "bool taken; byte n; active [2] proctype p() { end: !taken -> taken = true; n++; \
         assert(n == 1) }",
    ),
    (
        "a goto out of an atomic sequence ends it",
        Refuted,
        "byte x;
         active proctype a() { atomic { x = 1; goto out }; out: x = 0 }
         active proctype b() { assert(x == 0) }",
    ),
    (
        "a d_step takes the first option",
        Proved,
        "byte x; init { d_step { skip; if :: x = 1 :: x = 2 fi }; assert(x == 1) }",
    ),
    ("a d_step must not block", Refuted, "byte x; init { end: d_step { x = 1; x == 2 } }"),
    (
        "a process is removed only after younger ones",
        Proved,
        "bool go;
         proctype quick() { skip }
         proctype slow() { go }
         init { atomic { run quick(); run slow() }; timeout; assert(_nr_pr == 3); \
         go = true; _nr_pr == 1 }",
    ),
    (
        "a pid is used again",
        Refuted,
        "proctype p() { skip } init { pid a, b; a = run p(); b = run p(); assert(a != b) }",
    ),
    (
        "a loop starts a bounded number of processes",
        Proved,
        "byte sum; proctype p(byte k) { sum = sum + k }
         init { byte i; for (i : 1 .. 3) { run p(i) }; _nr_pr == 1; assert(sum == 6) }",
    ),
    (
        "a rendezvous hands an atomic sequence to the receiver",
        Proved,
        "chan c = [0] of { byte }; byte x;
         active proctype a() { atomic { c!1; assert(x == 0) } }
         active proctype b() { atomic { c?x; x = 0 } }",
    ),
    (
        "else yields to a send that has a partner",
        Proved,
        "chan c = [0] of { bit };
         active proctype a() { if :: c!1 :: else -> assert(false) fi }
         active proctype b() { c?1 }",
    ),
    (
        "else does not yield to a rendezvous receive",
        Refuted,
        "chan c = [0] of { bit };
         active proctype a() { end: c!1 }
         active proctype b() { if :: c?1 :: else -> assert(false) fi }",
    ),
    (
        "a receive looks at the oldest message only",
        Refuted,
        "mtype = { one, two }; chan c = [2] of { mtype }; init { c!one; c!two; c?two }",
    ),
    (
        "sorted send, random receive and polls",
        Proved,
        "chan c = [3] of { byte, byte };
         init { byte x; c!!2,0; c!!1,9; c!!2,1; assert(c?[1,9] && c??[2,1] && !(c??[3,_]));
                c??2,x; assert(x == 0); c?<x,_>; assert(x == 1 && len(c) == 2) }",
    ),
    (
        "channels travel in messages",
        Proved,
        "chan ask = [1] of { chan, byte };
         active proctype server() { chan back; byte n; end: do :: ask?back(n) -> back!n + 1 od }
         active [2] proctype client() { chan mine = [0] of { byte }; ask!mine(_pid); \
         mine?eval(_pid + 1) }",
    ),
    (
        "a channel must exist",
        Refuted,
        "chan c; chan d = [1] of { bit }; \
         init { if :: c = d :: skip fi; end: c!1 }",
    ),
    (
        "a timeout waits until nothing else can move",
        Proved,
        "byte x; active proctype a() { x++; x++ } \
         active proctype b() { timeout -> assert(x == 2) }",
    ),
    (
        "provided guards each step",
        Refuted,
        "byte x; active proctype a() provided (x == 0) { x = 1; skip }",
    ),
    (
        "stores truncate, and division rounds towards zero",
        Proved,
        "byte b = 255; short s = 32767; unsigned u : 3 = 7; int n = -7; bool t;
         init { b++; s++; u = u + 2; t = 2; assert(b == 0 && s == -32768 && u == 1 && !t);
                assert(n / 2 == -3 && n % 2 == -1 && 7 / (n + 5) == -3) }",
    ),
    (
        "bit operators work on negative numbers",
        Proved,
        "init { short a = -6; byte k = 2; short m = -3;
                assert((a & 7) == 2 && (a | 1) == -5 && (a ^ m) == 7 && (a & ~k) == -8);
                assert(a >> k == -2 && k << k == 8 && (a & m) == -8) }",
    ),
    (
        "a cell of an array of bits holds a byte",
        Proved,
        "bit a[2]; init { a[0] = 2; assert(a[0] == 2) }",
    ),
    (
        "an index is checked even in a printf",
        Refuted,
        "byte a[2], i = 2; init { printf(\"%d\", a[i]) }",
    ),
    (
        "a late declaration is a step, in each round",
        Proved,
        "init { byte i; for (i : 0 .. 1) { byte t = 5; t++; assert(t == 6) } }",
    ),
    (
        "an inline takes its arguments as text, and has its own labels",
        Proved,
        "byte x; inline twice(e) { x = e * 2; goto over; x = 0; over: skip }
         init { twice(1 + 2); assert(x == 5); twice(x); assert(x == 10) }",
    ),
    (
        "the end of a line ends a statement",
        Proved,
        "#define NAME(a, b) a ## b
         typedef Pair { byte first = 1
                        byte rest[2] }
         Pair NAME(p, 1); mtype = { a, b }; mtype = { c }
         init { p1.rest[1] = p1.first
                (p1.rest[1] == 1)
                assert(a == 2 && b == 1 && c == 3) }",
    ),
    (
        "a goto may enter a loop in the middle",
        Proved,
        "byte x, n;
         init { if :: goto odd :: n = 1 fi; do :: x = x + 2; odd: x++; n++; \
         if :: n >= 3 -> break :: else fi od;
                assert(x == 7 || x == 6) }",
    ),
];

#[test]
fn each_rule_holds() {
    for (rule, expected, model) in MODELS {
        let found = verdicts(model, &ImportOptions::default());
        assert_eq!(found.unwrap()["safety"], expected, "{rule}");
    }
}

#[test]
fn until_ends_where_its_goal_is_seen() {
    for (body, strong, weak) in [
        ("x = 1; x = 2; x = 3", Proved, Proved),
        ("x = 1; x = 3; x = 2", Refuted, Refuted),
        ("x = 1", Refuted, Proved),
        ("atomic { x = 2; x = 3 }", Refuted, Refuted),
        ("atomic { x = 3; x = 2 }; x = 3", Proved, Proved),
        ("do :: x = 1 :: x = 2; break od; x = 3", Refuted, Proved),
    ] {
        let model = format!(
            "byte x; init {{ {body} }}
             ltl strong {{ (x < 2) U (x == 2) }} ltl weak {{ (x < 2) W (x == 2) }}
             ltl other {{ [] (x < 3) }}"
        );
        let found = verdicts(&model, &ImportOptions::default()).unwrap();
        assert_eq!((found["strong"], found["weak"]), (strong, weak), "{body}");
        assert_eq!(found["other"] == Proved, body == "x = 1", "{body}");
    }
}

#[test]
fn a_test_of_a_channel_that_another_has_claimed_is_a_fault_where_it_is_reached() {
    let verdict = |guard: &str| {
        let model = format!(
            "chan c = [1] of {{ bit }}; bit x;
             active proctype sender() {{ xs c; end: do :: c!1 od }}
             active proctype tester() {{ end: {guard}; empty(c) }}"
        );
        verdicts(&model, &ImportOptions::default()).unwrap()["safety"]
    };
    assert_eq!((verdict("x == 0"), verdict("x == 1")), (Refuted, Proved));
}

#[test]
fn a_formula_does_not_see_inside_an_atomic_sequence() {
    let model = |body: &str| format!("byte x; init {{ {body} }} ltl zero {{ [] (x == 0) }}");
    let verdict = |body: &str| verdicts(&model(body), &ImportOptions::default()).unwrap()["zero"];
    assert_eq!(verdict("atomic { x = 1; x = 0 }"), Proved);
    assert_eq!(verdict("atomic { do :: x < 250 -> x++ :: else -> break od; x = 0 }"), Proved);
    assert_eq!(verdict("atomic { x = 1; end: x == 2; x = 0 }"), Refuted);
}
