//! The bound on the search's memory.

use serde_json::json;

use crate::support::Scratch;

const CROWD: &str = "var lock: bool = false; var x: 0..2 = 0;
    program many { par { thread for i in 1..10000 {
      await !lock { lock := true; } lock := false;
    } } }
    program few { x := x + 1; }
    claim before for few { post x == 1; }
    claim large for many { deadlock_free; }
    claim after for few { post x == 2; }";

#[test]
fn only_the_claim_that_meets_the_limit_is_unknown() {
    let run = Scratch::new().prove(CROWD, "--json --memory 300 --timeout 600").exits(1);
    assert_eq!(run.column("verdict"), json!(["proved", "unknown", "refuted"]));
    assert_eq!(run.column("reason")[1], "the memory limit of 300 MiB was met; --memory raises it");
}

#[test]
#[cfg(target_os = "linux")]
fn by_default_the_search_stays_within_a_ulimit() {
    let scratch = Scratch::new();
    scratch.write("m.rg", CROWD);
    let run = scratch.shell("ulimit -v 2097152; rgcert prove m.rg --timeout 600").exits(1);
    run.says("proved   before").says("the memory limit of 512 MiB was met");
}

#[test]
fn a_limit_of_nothing_is_refused() {
    Scratch::new().prove(CROWD, "--memory 0").exits(2).complains("invalid value '0' for '--memory");
}
