//! Small models, one for each point in which Spin's verifier does what its manual does not say.

use super::verdicts;
use crate::Verdict::{self, Proved, Refuted};
use crate::promela::ImportOptions;

/// With the verdict on their [`claim`]. The tests in `spin` check that it is Spin's.
pub const MODELS: &[(&str, Verdict, &str)] = &[
    (
        "the value of a random poll is the place of the match",
        Proved,
        "chan c = [3] of { byte }; byte n; bool b;
         init { c!4; c!5; n = c??[5]; b = c??[5]; assert(n == 2 && !b && c??[5] && !c??[6]);
           n = c??[_]; assert(n == 1); n = c?[4]; assert(n == 1) }",
    ),
    (
        "a random poll that succeeds need not equal true",
        Refuted,
        "chan c = [2] of { byte }; init { c!4; c!5; assert((c??[5]) == true) }",
    ),
    (
        "an index in a rendezvous receive sees the field before it",
        Refuted,
        "chan c = [0] of { byte, byte }; byte i, a[3];
         active proctype s() { c!5,7 } active proctype r() { c?i,a[i] }",
    ),
    (
        "a rendezvous sends its values before the receiver stores any",
        Proved,
        "chan c = [0] of { byte, byte }; byte i, a[3];
         active proctype s() { c!2,i + 1 } active proctype r() { c?i,a[i]; assert(a[2] == 1) }",
    ),
    (
        "an index in a receive must be valid before the receive as well",
        Refuted,
        "chan c = [1] of { byte, byte }; byte i = 5, a[2]; init { c!1,1; c?i,a[i] }",
    ),
    (
        "a rendezvous send evaluates its values without a partner",
        Refuted,
        "chan c = [0] of { byte }; byte a[2], i = 2; init { end: c!a[i] }",
    ),
    (
        "a rendezvous send evaluates a value that the receiver ignores",
        Refuted,
        "chan c = [0] of { byte }; byte a[2], i = 2;
         active proctype s() { c!a[i] } active proctype r() { c?_ }",
    ),
    (
        "a pattern is evaluated even if it cannot match",
        Refuted,
        "chan c = [0] of { short }; byte a[2], i = 2;
         active proctype s() { end: c!-1 } active proctype r() { end: c?eval(a[i]) }",
    ),
    (
        "a d_step must not send in a rendezvous",
        Refuted,
        "chan c = [0] of { bit };
         active proctype s() { d_step { c!1; skip } } active proctype r() { c?1 }",
    ),
    (
        "a receive must name each field",
        Refuted,
        "chan c = [1] of { byte, byte }; byte x; init { c!1,2; c?x }",
    ),
    (
        "the wrong fields do no harm while the statement waits",
        Proved,
        "chan c = [1] of { byte }; chan d = [1] of { byte, byte }; init { c!1; end: c!1,2 }",
    ),
    (
        "with rendezvous alone, a receive from no channel just waits",
        Proved,
        "chan c; chan d = [0] of { byte }; init { end: c?1 }",
    ),
    (
        "a sorted send compares before it truncates",
        Proved,
        "chan c = [3] of { byte }; byte x, y; init { c!!5; c!!x - 1; c?y; assert(y == 255) }",
    ),
    (
        "a removed channel is empty",
        Proved,
        "chan keep; proctype p() { chan own = [1] of { bit }; keep = own; own!1 }
         init { run p(); _nr_pr == 1; assert(len(keep) == 0); end: keep?1; assert(false) }",
    ),
    (
        "it is an error to ask whether a removed channel is full",
        Refuted,
        "chan keep; proctype p() { chan own = [1] of { bit }; keep = own }
         init { run p(); _nr_pr == 1; nfull(keep) }",
    ),
    (
        "the number of a removed channel is used again",
        Proved,
        "chan keep; proctype p() { chan own = [1] of { bit }; keep = own }
         proctype q() { chan own = [1] of { byte }; assert(keep == own); own?7 }
         init { run p(); _nr_pr == 1; run q(); keep!7 }",
    ),
    (
        "channels in records are numbered last, cell by cell",
        Proved,
        "typedef T { chan p = [1] of { bit }; chan q = [1] of { bit } };
         T t[2]; chan c = [1] of { bit };
         init { assert(c == 1 && t[0].q == 3 && t[1].p == 4) }",
    ),
    (
        "local channels are numbered as their processes start",
        Proved,
        "proctype p(byte n) { chan a = [1] of { bit }; chan b = [1] of { bit };
           assert(a == n && b == n + 1); end: false }
         init { chan c = [1] of { bit }; run p(2); run p(4) }",
    ),
    (
        "a number can be taken for a channel",
        Proved,
        "chan c = [1] of { byte }; init { chan d; byte x = 1; d = x; d!1; assert(len(c) == 1) }",
    ),
    (
        "a removed process has only zeros",
        Refuted,
        "active [2] proctype p() { bool done; done = true } ltl f { <> [] (p[1]:done) }",
    ),
    (
        "so has one that is not yet started",
        Refuted,
        "proctype p() { byte x = 1; end: false } init { run p() } ltl f { [] (p:x == 1) }",
    ),
    (
        "an index in a goal is checked while the formula waits",
        Refuted,
        "byte a[2], i; init { i = 2; i = 0; a[0] = 1 } ltl f { <> (a[i] == 1) }",
    ),
    (
        "and no longer than that",
        Proved,
        "byte a[2], i; init { a[0] = 1; i = 2 } ltl f { <> (a[i] == 1) }",
    ),
    (
        "an index in an answer is checked after the request",
        Refuted,
        "byte a[2], i; bool go; init { go = true; go = false; i = 2; i = 0; a[0] = 1 }
         ltl f { [] (go -> <> (a[i] == 1)) }",
    ),
    (
        "and not before",
        Proved,
        "byte a[2], i; bool go; init { i = 2; i = 0; go = true; a[0] = 1 }
         ltl f { [] (go -> <> (a[i] == 1)) }",
    ),
    (
        "an index in a request is always checked",
        Refuted,
        "byte a[2], i; init { i = 2; i = 0 } ltl f { [] ((a[i] == 1) -> <> (i == 0)) }",
    ),
    (
        "an index in a recurring goal is always checked",
        Refuted,
        "byte a[2], i; init { i = 2; i = 0 } ltl f { [] <> (a[i] == 0) }",
    ),
    (
        "an index in the end of a weak until is checked",
        Refuted,
        "byte a[2], i; init { i = 2 } ltl f { (i < 5) W (a[i] == 1) }",
    ),
    (
        "timeout keeps its value in a d_step",
        Proved,
        "byte x; init { d_step { timeout; x = timeout }; assert(x == 1) }",
    ),
    (
        "timeout does not in an atomic sequence",
        Proved,
        "byte x; init { atomic { timeout; x = timeout }; assert(x == 0) }",
    ),
    (
        "in a d_step, a select takes its first value",
        Proved,
        "init { byte x; d_step { skip; select(x : 1 .. 3) }; assert(x == 1);
           d_step { skip; select(x : 2 .. (3)) }; assert(x == 2) }",
    ),
    (
        "in a d_step, a wide select takes its last value",
        Proved,
        "init { byte x; d_step { skip; select(x : 1 .. 40) }; assert(x == 40) }",
    ),
    (
        "a select between characters counts up",
        Refuted,
        "byte x; active proctype p() { select(x : 'a' .. 'c') }
         active proctype q() { if :: x == 97 -> assert(x == 97) :: else fi }",
    ),
    (
        "a select between numerals is one step, even if they do not fit",
        Proved,
        "byte x; active proctype p() { select(x : 257 .. 258) }
         active proctype q() { if :: x == 1 -> assert(x == 1) :: else fi }",
    ),
    (
        "a remote reference sees a select count up",
        Refuted,
        "active proctype p() { byte x; select(x : 1 .. (2)); end: false }
         active proctype q() { if :: p:x == 1 -> assert(p:x == 1) :: else fi }",
    ),
    (
        "a d_step does not start with an option that has no test",
        Refuted,
        "byte x; init { d_step { if :: x == 1 :: x = 2 fi } }",
    ),
    (
        "a d_step does not come back from a choice within an option",
        Refuted,
        "byte x; init { d_step { skip; if :: if :: x == 1 fi :: x = 2 fi } }",
    ),
    (
        "a late array gets its start value in the first cell only",
        Proved,
        "init { byte i = 3; skip; byte a[2] = i; assert(a[0] == 3 && a[1] == 0) }",
    ),
    (
        "a hidden unsigned is a byte",
        Proved,
        "hidden unsigned u : 2; init { u = 261; assert(u == 5) }",
    ),
    (
        "globals get their start values type by type",
        Proved,
        "int a = 3; byte b = a; short c = b + 1; int d = c, n = _nr_pr;
         init { assert(b == 0 && d == 1 && n == 0) }",
    ),
    (
        "a record that is a parameter starts with zeros",
        Proved,
        "typedef T { byte v = 2 }; active proctype p(T t) { assert(t.v == 0) }",
    ),
    (
        "an end label in an option does not count for the choice",
        Refuted,
        "byte x; init { if :: end: x == 1 :: x == 2 fi }",
    ),
    (
        "it counts for the point after its statement",
        Proved,
        "byte x; init { if :: end: x == 0; x == 1 :: x == 2 fi }",
    ),
    (
        "an end label on a loop does not count for the block that it opens",
        Refuted,
        "byte x; init { atomic { end: do :: x == 1 od } }",
    ),
    (
        "the numeral -2147483648 is greater than each int",
        Proved,
        "int x = -2147483648; init { assert(x < -2147483648 && x == -2147483647 - 1) }",
    ),
    (
        "a statement ends with its line, also in a comment",
        Proved,
        "byte x; init { x = 1 /*
         */ -1; assert(x == 1) }",
    ),
    (
        "the macros of the C compiler are defined, and true is not",
        Proved,
        "#if defined(linux) && __GNUC__ > 3 && __STDC__ && !true
         init { assert(unix == 1) }
         #endif",
    ),
    (
        "long chains of bit operators are read",
        Proved,
        "#define F(n) (1 << n)
         byte a = 1, b = 2, c = 4, d = 8, e = 16; short m = -2;
         init { assert((a | b | c | d | e | F(5)) == (F(0) | F(1) | F(2) | F(3) | F(4) | F(5)));
           assert(((m ^ a) & (m | b) ^ c) == -6) }",
    ),
    (
        "a global has the values that any process gives it, by way of other globals too",
        Refuted,
        "byte a[24], x, y; active proctype p() { x = y + 1 } active proctype q() { y = 1 }
         init { a[x * 12] = 1 }",
    ),
    (
        "an index with few values reads and stores the right cells",
        Proved,
        "byte a[24], x; active proctype p() { do :: x = (x + 1) % 3 od }
         init { atomic { a[x * 8] = x + 1; assert(a[8 * x] == x + 1);
           assert(a[0] + a[8] + a[16] == x + 1 && (a[16] == 3) == (x == 2)) } }",
    ),
];

/// The formula if the model has one, and else `safety`.
pub fn claim(model: &str) -> &'static str {
    if model.contains("ltl f ") { "f" } else { "safety" }
}

#[test]
fn each_corner_is_followed() {
    for (rule, expected, model) in MODELS {
        let found = verdicts(model, &ImportOptions::default());
        let found = found.unwrap_or_else(|error| panic!("{rule}: {error}"));
        assert_eq!(found[claim(model)], *expected, "{rule}");
    }
}
