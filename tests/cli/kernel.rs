//! What the real Isabelle accepts and rejects. Without Isabelle these tests say that they are
//! skipped.

use serde_json::json;

use crate::bundles::prove_hostile;
use crate::support::{Scratch, source};

const PROOF: &str = "out/Proof_1_exclusion.thy";

/// The session for Peterson's mutual exclusion, in `out`.
fn peterson() -> Option<Scratch> {
    Scratch::with_kernel().map(with_peterson)
}

fn with_peterson(scratch: Scratch) -> Scratch {
    scratch.prove(source("tests/known/safety/peterson.rg"), "-o out --claim exclusion").exits(0);
    scratch
}

/// Puts another proof in place of the certificate, in a session that permits `sorry`.
fn prove_by(scratch: &Scratch, proof: &str) {
    scratch.write(PROOF, format!("theory Proof_1_exclusion imports Model begin\n{proof}\nend\n"));
    scratch.edit(
        "out/ROOT",
        "  theories\n    Model",
        "  options [quick_and_dirty]\n  theories\n    Model",
    );
}

#[test]
fn an_unpacked_bundle_passes_make() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    scratch
        .prove(source("examples/peterson.rg"), "-o out --check")
        .exits(0)
        .says("certified by theorem exclusion_claim_holds");
    scratch
        .shell("rgcert package out -o b.tar.gz; tar -xzf b.tar.gz; make -C RG_*")
        .exits(0)
        .says("accepts the session");
}

#[test]
fn a_certificate_without_a_needed_clause_is_rejected() {
    let Some(scratch) = peterson() else { return };
    scratch.edit(PROOF, "turn_var s \\<le> 0", "True");
    scratch
        .run("check out")
        .exits(1)
        .complains("Proof_1_exclusion.thy:")
        .complains("Isabelle rejects claim `exclusion`");
}

#[test]
fn a_faulty_program_in_the_model_theory_is_rejected() {
    let Some(scratch) = peterson() else { return };
    scratch.edit("out/Model.thy", "(i := True)", "(i := False)");
    scratch.run("check out").exits(1).complains("Instance.thy:").complains("changed: Model.thy");
}

#[test]
fn a_skipped_proof_is_rejected() {
    let Some(scratch) = peterson() else { return };
    prove_by(&scratch, "theorem exclusion_proof: exclusion_claim sorry");
    scratch
        .run("check out")
        .exits(1)
        .complains("rejects claim `exclusion`")
        .complains("rests on an oracle");
}

#[test]
fn a_proof_that_rests_on_evaluation_is_rejected() {
    let Some(scratch) = peterson() else { return };
    // The theorem is true, and the kernel checks all of it but for one step.
    let lemma = "lemma computed: \"(2::int) + 2 = 4\" by eval\n\ntheorem exclusion_claim_holds";
    scratch.edit("out/Audit.thy", "theorem exclusion_claim_holds", lemma);
    let proof = "(rule conjunct2[OF conjI[OF computed Proof_1_exclusion.exclusion_proof]])";
    scratch.edit("out/Audit.thy", "(fact Proof_1_exclusion.exclusion_proof)", proof);
    scratch.run("check out").exits(1).complains("exclusion_claim_holds rests on an oracle");
}

#[test]
fn the_audit_starts_after_the_last_proof_is_checked() {
    let Some(scratch) = Scratch::with_long_kernel().map(with_peterson) else { return };
    let marker = scratch.path("proof-ended").display().to_string();
    let slow = format!(
        "Isabelle_System.bash \"sleep 3\"; File.write (Path.explode {marker:?}) \"\"; all_tac st"
    );
    scratch.edit(
        PROOF,
        "\nend\n",
        &format!("\nlemma True by (tactic \\<open>fn st => ({slow})\\<close>, rule TrueI)\nend\n"),
    );
    let probe = format!(
        "ML \\<open>error (\"ended: \" ^ Bool.toString (File.exists (Path.explode \
         {marker:?})))\\<close>"
    );
    scratch.edit("out/Audit.thy", "\nbegin\n", &format!("\nbegin\n{probe}\n"));
    scratch.run("check out").exits(1).complains("ended: true");
}

/// An audit that merely joins the proofs leaves Isabelle waiting for ever in some of these runs.
#[test]
fn the_audit_ends_even_in_one_group_with_the_proofs() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    scratch.prove(source("examples/peterson.rg"), "-o out").exits(0);
    scratch.edit("out/ROOT", "  theories [threads = 1]\n", "");
    scratch.shell("make -C out").exits(0).says("accepts the session");
}

#[test]
fn a_build_that_runs_out_of_time_or_is_killed_has_no_verdict() {
    let Some(scratch) = Scratch::with_long_kernel().map(with_peterson) else { return };
    scratch.run("check out").exits(0);
    scratch.edit(
        PROOF,
        "\nbegin\n",
        "\nbegin\nML \\<open>Isabelle_System.bash \"sleep 300\"\\<close>\n",
    );
    scratch.shell("RGCERT_CHECK_TIMEOUT=2 rgcert check out").exits(5).complains("ran out of time");
    scratch.edit(PROOF, "\"sleep 300\"", "(\"kill -KILL \" ^ string_of_int (ML_Pid.get ()))");
    scratch.run("check out").exits(5).complains("was killed while it checked the session");
    scratch
        .shell("RGCERT_CHECK_TIMEOUT=2s rgcert check out")
        .exits(2)
        .complains("a whole number of seconds");
}

#[test]
fn a_new_axiom_is_rejected() {
    let Some(scratch) = peterson() else { return };
    prove_by(&scratch, "axiomatization where exclusion_proof: exclusion_claim");
    scratch.run("check out").exits(1).complains("adds the axiom Proof_1_exclusion.exclusion_proof");
}

#[test]
fn every_kind_of_counterexample_is_certified() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let run =
        scratch.prove(source("tests/models/refutations.rg"), "-o out --check --json").exits(1);
    assert_eq!(run.column("certified"), json!(vec![true; 15]), "{}", run.stderr);

    scratch.edit("out/Refutation_7_after_a_step.thy", "at_var = 1", "at_var = 2");
    scratch.run("check out").exits(1).complains("Isabelle rejects claim `after_a_step`");
}

#[test]
fn hostile_names_and_comments_do_not_reach_isabelle() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    prove_hostile(&scratch).exits(1).says("accepted the session, with 2 theorem(s)");
}

#[test]
fn one_build_tells_an_accepted_session_from_a_rejected_one() {
    let Some(scratch) = peterson() else { return };
    scratch.prove(crate::support::COUNTER, "-o good").exits(1);
    scratch.edit("out/Model.thy", "\nbegin\n", "\nbegin\nlemma False by simp\n");
    scratch.shell("sh good/check.sh out good").exits(1).says("accepts the session RG_m_");
    assert!(!scratch.path("out/check").exists());
    scratch
        .run("package good -o b.tar.gz")
        .exits(0)
        .says("accepted the session, with 2 theorem(s)");
}

#[test]
fn a_counterexample_over_a_long_array_is_certified() {
    let Some(scratch) = Scratch::with_kernel() else { return };
    let model = "var a[1000]: 0..9 = 3; var b[2]: bool = [true, false]; var i: 0..999;
        program p { a[i] := 3; a[999 - i] := 4; b[0] := a[500] == 3; }
        claim c for p { pre i == 499; post b[0]; }";
    let run = scratch.prove(model, "-o out --check --json").exits(1);
    assert_eq!(run.column("verdict"), json!(["refuted"]));
    assert_eq!(run.column("certified"), json!([true]));
    assert!(scratch.read("out/Instance.thy").len() < 5_000);
}
