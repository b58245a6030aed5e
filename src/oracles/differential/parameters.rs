//! Random models with a parameter. What is proved for all its values must hold for the first four.

use std::time::Duration;

use super::{Tally, expected, seeds};
use crate::oracles::random::Random;
use crate::system::instance::load;
use crate::{Error, Options, Session, Verdict};

const DECLARATIONS: &str = "param N >= 1;
var held: bool = false; var count: 0..N = 0; var owner: 0..N - 1; var mark[N]: bool = false;\n";

/// `P` is a thread's code, `S` one statement, `T` a test, `C` a clause, and `F` a formula.
fn phrases(kind: &str) -> (&'static str, &'static str) {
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

fn model(seed: u64) -> String {
    let mut random = Random::with_grammar(seed, phrases);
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

fn prove(text: &str) -> Session {
    let options = Options { timeout: Duration::from_secs(20), ..Options::default() };
    crate::prove("random.rg", text.as_bytes(), &options).unwrap_or_else(|it| panic!("{text}\n{it}"))
}

fn by_brute_force(text: &str, n: usize) -> Option<Verdict> {
    // A value for which the declarations make no sense refutes each claim.
    let Ok(instance) = load(text, &[("N".into(), n.to_string())]) else {
        return Some(Verdict::Refuted);
    };
    expected(&instance, &instance.claims[0])
}

fn compare(seeds: impl Iterator<Item = u64>, certified: usize) -> Tally {
    let mut tally = Tally::default();
    for text in seeds.map(model) {
        let session = prove(&text);
        let report = &session.claims()[0];
        tally.add(format!("{:?}", report.verdict), 1);
        let is_wrong = match (report.verdict, &report.counterexample) {
            (Verdict::Proved, _) => {
                (1..=4).any(|n| by_brute_force(&text, n) == Some(Verdict::Refuted))
            }
            (_, Some(story)) => {
                by_brute_force(&text, story.start[0].value.parse().unwrap())
                    == Some(Verdict::Proved)
            }
            _ => report.reason.iter().any(|reason| reason.contains("internal error")),
        };
        if is_wrong {
            tally
                .fail("wrong verdict", format!("{:?} {:?}\n{text}", report.verdict, report.reason));
        }
        if report.verdict == Verdict::Proved && tally.count("Proved") <= certified {
            match session.recheck(&|_| ()) {
                Ok(_) => tally.add("certified", 1),
                Err(Error::IsabelleMissing) => panic!("the soak needs Isabelle"),
                Err(error) => tally.fail("rejected session", format!("{error}\n{text}")),
            }
        }
    }
    tally.report()
}

#[test]
fn what_is_proved_for_all_values_holds_for_small_ones() {
    let tally = compare(0..24, 0);
    assert!(tally.count("Proved") > 0 && tally.count("Refuted") > 0);
}

#[test]
#[ignore = "`make soak` runs it"]
fn soak_parameters() {
    assert!(compare(seeds(200), 20).count("certified") > 0);
}
