//! Three families of random models with a parameter: locks, crowds that count, and objects.

use crate::oracles::random::Random;

const DECLARATIONS: &str = "param N >= 1;
var held: bool = false; var count: 0..N = 0; var owner: 0..N - 1; var mark[N]: bool = false;\n";

/// `P` is a thread's code, `S` one statement, `T` a test, `C` a clause, and `F` a formula.
fn lock_phrases(kind: &str) -> (&'static str, &'static str) {
    const STEPS: &str = "mark[i] := true;#mark[i] := false;#owner := i;#held := $T;#\
        mark[owner] := $T;#mark[(i + 1) % N] := $T;#owner := (owner + 1) % N;#\
        wait $T;#await !held { held, owner := true, i; }#held := false;#owner := any;#\
        atomic { for j in 0..N - 1 { mark[j] := j == i; } }#\
        atomic { if count < N { count := count + 1; } }";
    match kind {
        "P" => (
            "region cs { $S }#$S region cs { skip; }",
            "await !held { held, owner := true, i; } region cs { $S } held := false;#\
             count := count + 1; region cs { $S }#$S $P#loop { $P }",
        ),
        "S" => (
            STEPS,
            "if $T { $S }#$S $S#for j in 0..N - 1 { wait j == i || !mark[j]; }#while $T { skip; }",
        ),
        "T" => (
            "held#mark[i]#owner == i#count < N#true",
            "!($T)#(forall j in 0..N - 1: !mark[j])#(exists j in 0..N - 1: j < i && mark[j])",
        ),
        "C" => (
            "invariant $F;#post $F;#terminates;#deadlock_free;#guarantee count' >= count;#\
             guarantee forall t in 0..N - 1: w'[t].cs ==> w[t].cs || held';",
            "invariant $F;#post $F;#rely changes(mark); invariant $F;#\
             rely changes(mark); terminates;#eventually $F;#always eventually $F;#\
             leadsto $F ~> $F;#forall t in 0..N - 1: leadsto mark[t] ~> w[t].cs;#\
             forall t in 0..N - 1: eventually w[t].cs;",
        ),
        _ => (
            "count <= N#count == N#count <= 2#!held#(sum k in 0..N - 1: w[k].cs ? 1 : 0) <= 1#\
             (forall k in 0..N - 1: w[k].cs ==> held)#\
             (forall k in 0..N - 1: w[k].cs ==> owner == k)#\
             (sum k in 0..N - 1: mark[k] ? 2 : 1) <= N + 2#\
             (sum k in 0..N - 1: mark[k] ? 1 : 0) <= 1#(forall k in 0..N - 1: mark[k])",
            "($F || $F)#($F ==> $F)",
        ),
    }
}

pub fn lock(seed: u64) -> String {
    let mut random = Random::with_grammar(seed, lock_phrases);
    let (before, after) =
        (random.pick(&["", "", "owner := 0;"]), random.pick(&["", "held := false;"]));
    let (thread, clause) = (random.fill("$P", 2), random.fill("$C", 2));
    let declared = random.pick(&[
        "",
        "",
        "var spare: 0..N = (N + 1) / 2;",
        "var spare: 0..3 = N;",
        "var spare: N..2 * N - 1; const SHARE = 12 / (N * N - 2);",
        "const SHARE = 12 / (N - 4);",
    ]);
    format!(
        "// seed {seed}\n{DECLARATIONS}{declared}\n\
         program p {{ {before} par {{ thread w for i in 0..N - 1 {{ {thread} }} }} {after} }}\n\
         claim c for p {{ {clause} }}\n"
    )
}

/// Threads that count themselves, copy shared cells and retry. `U` is a step up, and `D` one down.
fn crowd_phrases(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "P" => (
            "$U region cs { $S } $D#$U region cs { $S }#$S $U region cs { skip; } $D",
            "loop { $U region cs { $S } $D }#\
             $U if count == N { open := true; } wait open; region cs { $S }#\
             for k in 1..N { $S } $U region cs { skip; }",
        ),
        "U" => (
            "count := count + 1;#await !open { count := count + 1; }#\
             seen := count; count := seen + 1;#seen, count := count, count + 1;#\
             loop { seen := count; atomic { if count == seen { count := seen + 1; break; } } }",
            "$U",
        ),
        "D" => ("count := count - 1;#count := count - 1;#seen := count; count := seen - 1;", "$D"),
        "S" => (
            "skip;#seen := count;#copy[0] := open;#copy[1] := copy[0];#copy[seen % 2] := true;#\
             assert seen <= N;#assert copy[0] ==> open;#atomic { if count == 1 { open := true; } }",
            "$S $S#if open { $S }",
        ),
        "C" => (
            "invariant $F;#post $F;#deadlock_free;#terminates;#eventually always $F;",
            "invariant $F; hint $F;#post $F; hint $F;#invariant $F; race_free open;#\
             eventually always $F;#invariant $F;#invariant $F; hint forall k in 0..N - 1: !w[k]@end;",
        ),
        _ => (
            "count >= 0#count <= N#count == 0#open#count >= 1#\
             count >= (sum k in 0..N - 1: w[k].cs ? 1 : 0)#\
             (forall k in 0..N - 1: w[k].cs ==> count > 0)#\
             (forall k in 0..N - 1: w[k].seen <= N)#\
             (forall k in 0..N - 1: w[k].copy[0] ==> open)",
            "($F || $F)#($F && $F)#$F",
        ),
    }
}

pub fn crowd(seed: u64) -> String {
    let mut random = Random::with_grammar(seed, crowd_phrases);
    let (thread, clause) = (random.fill("$P", 2), random.fill("$C", 2));
    format!(
        "// seed {seed}\nparam N >= 1; var count: -1..N = 0; var open: bool = false;\n\
         program p {{ par {{ thread w for i in 0..N - 1 {{\n\
         var seen: -1..N = 0; var copy[2]: bool = false; {thread} }} }} }}\n\
         claim c for p {{ {clause} }}\n"
    )
}

/// The bodies of two operations on a counter modulo 3, right or wrong.
fn object_phrases(kind: &str) -> (&'static str, &'static str) {
    const NEXT: &str = "var t: 0..2 = n; n := (t + 1) % 3; return t;#\
        var t: 0..2 = 0; t, n := n, (n + 1) % 3; return t;#\
        var t: 0..2 = 0; t, n := n, (n + 1) % 3; $S return t;#\
        n := (n + 1) % 3; return (n + 2) % 3;#\
        $S loop { var t: 0..2 = n; atomic { if n == t { n := (t + 1) % 3; return t; } } }#\
        await !held { held := true; } var t: 0..2 = n; n := (t + 1) % 3; held := false; return t;";
    const GET: &str = "return n;#var t: 0..2 = n; $S return t;#wait !held; return n;#\
        var t: 0..2 = n; if held { return (t + 1) % 3; } return t;";
    match kind {
        "N" => (NEXT, NEXT),
        "G" => (GET, GET),
        _ => ("skip;#spare := !spare;#held := false;", "$S $S"),
    }
}

pub fn object(seed: u64) -> String {
    let mut random = Random::with_grammar(seed, object_phrases);
    let (next, get) = (random.fill("$N", 1), random.fill("$G", 1));
    let calls = random.pick(&["next(); get();", "loop { next(); get(); }", "get(); next();"]);
    format!(
        "// seed {seed}\nparam N >= 1; var n: 0..2 = 0; var held, spare: bool = false;\n\
         proc atomic_next(): 0..2 {{ var t: 0..2 = n; n := (t + 1) % 3; return t; }}\n\
         proc atomic_get(): 0..2 {{ return n; }}\n\
         proc next(): 0..2 {{ {next} }}\nproc get(): 0..2 {{ {get} }}\n\
         program p {{ par {{ thread w for i in 0..N - 1 {{ {calls} }} }} }}\n\
         claim c for p {{ linearizable next as atomic_next, get as atomic_get; }}\n"
    )
}
