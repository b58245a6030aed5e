//! Small models whose expansion would be enormous.

use crate::support::Scratch;

/// `start` inside 30 copies of `pattern`.
fn nested(pattern: &str, start: &str) -> String {
    (0..30).fold(start.into(), |inner, _| pattern.replace('@', &inner))
}

#[test]
fn nested_indices_are_proved_or_meet_a_limit() {
    let scratch = Scratch::new();
    let prove = |code: String| {
        let state = "var a[3]: 0..2 = 0; var b[3], g[2][2]: bool; var x: 0..1 = 0;";
        let model = format!("{state} program p {{ {code} }} claim c for p {{ }}");
        scratch.prove(model, "--timeout 600")
    };
    prove(format!("x := {};", nested("a[@]", "x"))).exits(0);
    prove("atomic { for i in 1..30 { x := a[x]; } }".into()).exits(0);
    for pattern in ["b[@ ? 1 : 2]", "g[@ ? 1 : 0][x]"] {
        prove(format!("b[0] := {};", nested(pattern, "true")))
            .exits(2)
            .complains("nested indices spelt out, this exceeds the limit");
    }
}

#[test]
fn procs_that_call_the_one_before_twice_meet_a_limit() {
    let scratch = Scratch::new();
    for (heading, body, limit) in [
        ("()", "@ @", "2000000 statements"),
        ("()", "var t: bool = true; @ @", "20000 copies of procs"),
        ("()", "var s, t, u, v: bool = true; @ @", "65536 cells"),
        ("(): bool", "@ @ return true;", "20000 copies of procs"),
        ("()", "@ if x { return; } @", "20000 copies of procs"),
    ] {
        let proc = |n: usize| {
            let call = n.checked_sub(1).map_or(String::new(), |before| format!("p{before}();"));
            format!("proc p{n}{heading} {{ {} }}\n", body.replace('@', &call))
        };
        let procs: String = (0..=40).map(proc).collect();
        let run = scratch.prove(format!("var x: bool; {procs} program q {{ p40(); }}"), "");
        run.exits(2).complains(&format!("limit of {limit}"));
    }
}
