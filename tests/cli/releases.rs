//! The library and the certificates use only what all supported releases of Isabelle have.

use crate::support::{Scratch, examples};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Each of these builds on some supported release, and must not on top of `Common_HOL`.
const MISSES: [(&str, &str, &str); 3] = [
    ("Lemma", "thm wf_empty", "Undefined fact: \"wf_empty\""),
    ("Infix", "ML \\<open>@{context} addsimps []\\<close>", "Type error"),
    (
        "Rule",
        "lemma \"length xs \\<le> i \\<Longrightarrow> xs[i := x] = xs\" by simp",
        "Failed to",
    ),
];

#[test]
fn the_library_and_the_examples_build_on_the_common_part_of_all_releases() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    let mut sessions = String::new();
    for model in examples() {
        let name = format!("session_{}", sessions.len());
        let run = scratch.run(&format!("prove {} -o {name}", model.display()));
        assert!(matches!(run.status, Some(0 | 1)), "{name}: {}{}", run.stdout, run.stderr);
        sessions += &format!(" -D {name}");
    }
    let build = |sessions: &str| {
        scratch.shell(&format!(
            "REAL_ISABELLE=${{ISABELLE:-isabelle}} '{PROJECT}/tests/releases/isabelle' build \
             -o timeout=${{RGCERT_CHECK_TIMEOUT:-0}} -D '{PROJECT}/isabelle' {sessions}"
        ))
    };
    build(&sessions).exits(0);

    // Isabelle shows only the end of a session's errors, so each miss has its own.
    for (name, text, error) in MISSES {
        let theory = format!("theory {name} imports RGCert.Replay begin\n{text}\nend\n");
        scratch.write(&format!("{name}/{name}.thy"), theory);
        scratch
            .write(&format!("{name}/ROOT"), format!("session {name} = RGCert + theories {name}"));
        build(&format!("-D {name}")).exits(1).says(error).says(&format!("{name}/{name}.thy"));
    }
}
