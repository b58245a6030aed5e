//! Small models with a `trace` or a `notrace`.

use super::{assert_safety, imported, verdicts};
use crate::Verdict::{self, Proved, Refuted, Unknown};
use crate::promela::ImportOptions;

/// Each with the verdict on `safety`. The tests in `spin` check that it is Spin's.
pub const MODELS: &[(&str, Verdict, &str)] = &[
    (
        "a trace follows the sends and the receives",
        Proved,
        "mtype = { a, b }; chan c = [1] of { mtype, byte };
         init { do :: c!a,1; c?_,_; c!b,2; c?b,_ od }
         trace { do :: c!a(1); c?a,_; c!b; c?_,2 od }",
    ),
    (
        "an operation that a trace does not match is an error",
        Refuted,
        "chan c = [2] of { byte }; init { c!1; c!2 } trace { c!1; c!3 }",
    ),
    (
        "so is one after its end",
        Refuted,
        "chan c = [2] of { byte }; init { c!1; c!1 } trace { c!1 }",
    ),
    (
        "other channels and the other direction are not noticed",
        Proved,
        "chan c[2] = [1] of { byte }; byte i;
         init { do :: c[i]!i; c[i]?_; i = 1 - i od } trace { do :: c[1]!1 od }",
    ),
    (
        "a statement that cannot be reached widens the scope",
        Refuted,
        "chan c = [1] of { byte }; init { c!1; c?_ } trace { do :: c!1 od; c?1 }",
    ),
    (
        "two matching events are an error",
        Refuted,
        "chan c = [1] of { byte }; init { c!1 } trace { if :: c!1 :: c!_ fi }",
    ),
    (
        "a variable matches any value, and is not changed",
        Proved,
        "chan c = [1] of { byte }; byte x;
         init { c!1; c?_; assert(x == 0) } trace { c!x; c?x }",
    ),
    (
        "a jump that opens an option takes an operation",
        Proved,
        "chan c = [3] of { byte }; init { c!1; c!2 } trace { do :: break od; c!2 }",
    ),
    (
        "a trace must be at an end in an end state",
        Refuted,
        "chan c = [2] of { byte }; init { c!1; end: false } trace { c!1; c!2 }",
    ),
    (
        "a label can make it one",
        Proved,
        "chan c = [2] of { byte }; init { c!1; end: false } trace { c!1; end: c!2 }",
    ),
    (
        "it is not asked once all processes are removed",
        Proved,
        "chan c = [2] of { byte }; init { c!1 } trace { c!1; c!2 }",
    ),
    (
        "it is if one cannot be removed",
        Refuted,
        "chan c = [2] of { byte };
         active proctype p() provided (len(c) == 0) { c!1 } trace { c!1; c!2 }",
    ),
    (
        "a notrace that comes to its end is an error",
        Refuted,
        "chan c = [2] of { byte }; init { c!1; c!2 } notrace { c!1; c!2 }",
    ),
    (
        "a notrace gives up at the first operation that it does not match",
        Proved,
        "chan c = [3] of { byte }; init { c!2; c!1; c!2; end: false } notrace { c!1; c!2 }",
    ),
    (
        "a rendezvous is a send and then a receive",
        Proved,
        "chan c = [0] of { byte }; active proctype p() { c!1; c!2 } init { c?_; c?_ }
         trace { c!1; c?1; c!2; c?2 }",
    ),
    (
        "a rendezvous send counts without a partner",
        Refuted,
        "chan c = [0] of { byte }; init { if :: c!2 :: skip fi } trace { c!1 }",
    ),
    (
        "and is then taken back",
        Proved,
        "chan c = [0] of { byte }; active proctype p() { if :: c!1 :: c!2 fi } init { c?2 }
         trace { c!_ }",
    ),
    (
        "a sorted send shows the last message, and a search the first",
        Proved,
        "chan c = [2] of { byte }; init { c!!2; c!!1; c??2 } trace { c!2; c!2; c?1 }",
    ),
    (
        "a receive that keeps the message is no event, and a value is truncated",
        Proved,
        "chan c = [1] of { byte }; short x = 257; init { c!x; c?<x>; c?x } trace { c!1; c?1 }",
    ),
];

#[test]
fn each_trace_has_its_verdict() {
    assert_safety(MODELS);
}

#[test]
fn what_cannot_be_followed_is_refused_at_its_line_and_costs_only_the_first_claim() {
    for (second_line, expected) in [
        ("trace { c!-1 }", "expected a numeral, an `mtype` name, a variable or `_`"),
        ("trace { c?eval(x) }", "expected a numeral, an `mtype` name, a variable or `_`"),
        ("trace { c??1 }", "expected `!` or `?`"),
        ("trace { c!1,2 }", "a field that the channel does not have is not supported"),
        ("trace { any!1 }", "a variable that does not always hold its own channel"),
        ("trace { r[x]!_ }", "an index that is not a constant within the bounds"),
        ("trace { r[2]!_ }", "an index that is not a constant within the bounds"),
        ("trace { r[0]!1 }", "a constant for a field of type `chan`"),
        ("trace { atomic { c!1; c?1 } }", "a block or an `inline` is not supported"),
        ("trace { c!1 unless c?1 }", "an `unless` is not supported"),
        ("trace { c!1; assert(x) }", "a statement that is no send or receive"),
        ("trace { byte y; c!y }", "a variable of an assertion about traces is not supported"),
        ("trace { goto gone }", "there is no label `gone`"),
        ("trace { c!1 } notrace { c?1 }", "only one assertion about traces"),
        ("proctype p() { d_step { printf(\"a\"); x++ } } trace { r[0]!_ }", "between the send and"),
    ] {
        let first_line =
            "chan c = [1] of { bit }; chan r[2] = [0] of { chan }; chan any; byte x; init { c!1 }";
        let model = format!("{first_line}\n{second_line}\n");
        let error =
            imported(&model, &ImportOptions::default()).err().expect(second_line).to_string();
        assert!(error.starts_with("m.pml:2:") && error.contains(expected), "{error}");

        let found = verdicts(&(model + "ltl f { [] (x < 2) }"), &ImportOptions::default()).unwrap();
        assert_eq!((found["safety"], found["f"]), (Unknown, Proved), "{second_line}");
    }
}

#[test]
fn with_a_rendezvous_a_trace_cannot_come_before_all_proctypes() {
    let model = "chan c = [0] of { bit };\ntrace { c!1 }\nactive proctype p() { c!1 } init { c?1 }";
    let error = imported(model, &ImportOptions::default()).err().unwrap().to_string();
    assert!(error.starts_with("m.pml:2:") && error.contains("before all proctypes"), "{error}");
}
