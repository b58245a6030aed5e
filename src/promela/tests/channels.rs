//! Small models whose processes own channels and pass them on.

use super::{assert_safety, imported};
use crate::Verdict::{self, Proved, Refuted};
use crate::promela::ImportOptions;

/// Each with the verdict on `safety`. The tests in `spin` check that it is Spin's.
pub const MODELS: &[(&str, Verdict, &str)] = &[
    (
        "a process stays while a child of it does",
        Proved,
        "chan g; proctype stay() { end: false }
         proctype own() { chan c = [1] of { bit }; g = c; run stay() }
         init { run own(); g != 0; g!1 }",
    ),
    (
        "it may go if it need not start that child",
        Refuted,
        "chan g; proctype stay() { end: false }
         proctype own() { chan c = [1] of { bit }; g = c; if :: run stay() :: skip fi }
         init { run own(); g != 0; g!1 }",
    ),
    (
        "it stays if a lasting process is started in the same atomic sequence",
        Proved,
        "proctype stay() { end: false } proctype go() { skip }
         init { atomic { run go(); run stay() }; assert(_nr_pr == 3) }",
    ),
    (
        "it may go before a later run",
        Refuted,
        "proctype stay() { end: false } proctype go() { skip }
         init { run go(); run stay(); assert(_nr_pr == 3) }",
    ),
    (
        "or while that sequence is blocked",
        Refuted,
        "bit x; proctype stay() { end: false } proctype go() { x = 1 }
         init { atomic { run go(); x == 1; run stay() }; assert(_nr_pr == 3) }",
    ),
    (
        "an older process does not keep it",
        Refuted,
        "active proctype stay() { assert(_nr_pr == 2); end: false } active proctype go() { skip }",
    ),
    (
        "a local may be used before it has a channel",
        Refuted,
        "chan c = [1] of { bit }; init { chan m; if :: m = c :: skip fi; m!1 }",
    ),
    (
        "no channel can be passed on too",
        Refuted,
        "chan c = [2] of { bit }; chan link = [0] of { chan }; chan unset;
         proctype p(chan m) { link!m } init { chan m; run p(c); run p(unset); link?m; m!1; link?_ }",
    ),
    (
        "a channel that is received may have been removed",
        Refuted,
        "chan link = [1] of { chan }; init { chan m; link?m; m!1 }
         active proctype own() { chan c = [1] of { bit }; link!c }",
    ),
    (
        "a send may choose between receivers, and between receives that both fit",
        Refuted,
        "chan c = [0] of { byte }; byte x; active proctype p() { end: c?1 }
         active proctype q() { end: if :: c?2 :: c?1 :: c?x fi } init { c!1; assert(x == 0) }",
    ),
    ("an mtype carries a channel", Proved, RELAY),
];

const RELAY: &str = "mtype = { ask, answer };
    proctype server(chan from) { chan to; end: do :: from?ask; from?to; to!answer od }
    proctype client(chan to) { chan own = [0] of { mtype }; do :: to!ask; to!own; own?answer od }
    proctype pair() { chan line = [0] of { mtype }; atomic { run server(line); run client(line) } }
    init { run pair(); run pair() }";

#[test]
fn each_channel_lives_as_long_as_in_spin() {
    assert_safety(MODELS);
}

#[test]
fn a_channel_that_lasts_and_is_known_needs_no_test() {
    let import = imported(RELAY, &ImportOptions::default()).unwrap();
    let procs = import.text().split("\nproc ");
    let clients: Vec<&str> = procs.filter(|proc| proc.starts_with("client")).collect();
    assert!(!clients.is_empty() && !import.text().contains("_removed"), "{}", import.text());
    for client in clients {
        assert!(!client.contains("assert false") && !client.contains("channel_id"), "{client}");
    }
}
