//! `rgcert check` on many folders, and on folders that it has checked before.

use serde_json::json;

use crate::support::{COUNTER, Scratch};

/// The stand-in rejects the session of `b.rg`, and reports on the others as Isabelle does.
const REJECT_B: &str = r#"
for word; do case $word in RG_[!b]*) echo "Finished $word (0:00:01 elapsed time)" ;; esac; done
case $* in *RG_b_*) echo '*** Failed (line 3 of "rgcert/sessions/S/Model.thy")'; exit 1 ;; esac
"#;

/// Three different sessions, in `a`, `b` and `c`.
fn three() -> Scratch {
    let scratch = Scratch::new();
    for name in ["a", "b", "c"] {
        scratch.write(&format!("{name}.rg"), COUNTER);
        scratch.run(&format!("prove {name}.rg -o {name}")).exits(1);
    }
    scratch
}

/// The number of sessions in each build since the last call, that of the library aside.
fn builds(scratch: &Scratch) -> Vec<usize> {
    let log = scratch.read("tools/builds");
    scratch.write("tools/builds", "");
    log.lines().map(|line| line.matches("/sessions/").count()).filter(|count| *count > 0).collect()
}

#[test]
fn one_build_leaves_each_folder_its_own_record() {
    let scratch = three();
    scratch.write("tools/on-build", "for word; do echo \"Finished $word \"; done");
    let run = scratch.run("check a b c --json").exits(0);
    assert_eq!(builds(&scratch), [3]);
    assert_eq!(run.column("certified"), json!(vec![true; 6]));
    assert_eq!(run.json()["folders"][2]["folder"], "c");
    for name in ["a", "b", "c"] {
        scratch.run(&format!("package {name} -o {name}.tar.gz")).exits(0);
        assert!(scratch.read(&format!("{name}/report.html")).contains("Stand-in accepted"));
    }
    let log = scratch.read("b/check/isabelle.log");
    assert!(log.contains("Finished RG_b_") && !log.contains("RG_a_"), "{log}");
}

#[test]
fn a_folder_is_checked_again_only_if_something_changed_or_on_request() {
    let scratch = three();
    scratch.run("check a b c").exits(0).says("3 of 3 folders are accepted");
    builds(&scratch);
    scratch.run("check a").exits(0).says("nothing has changed since");
    assert_eq!(scratch.run("check a --json").json()["rechecked"], false);
    assert!(builds(&scratch).is_empty());

    scratch.run("prove b.rg -o b --claim adds_two").exits(0);
    scratch.run("check a b c").exits(0);
    scratch.run("check a b --recheck").exits(0);
    scratch.shell("sed 's/echo Stand-in/echo Newer/' tools/text >tools/isabelle").exits(0);
    scratch.run("check a b c").exits(0).says("Newer accepted");
    assert_eq!(builds(&scratch), [1, 2, 3]);

    scratch.shell("ISABELLE=./absent rgcert check a b").exits(4).complains("Isabelle is missing");
    scratch.edit("a/Audit.thy", "Model.adds_two_claim", "True");
    scratch.run("check a").exits(1).complains("changed: Audit.thy");
}

#[test]
fn a_failure_is_held_against_its_own_folder_only() {
    let scratch = three();
    scratch.write("tools/on-build", REJECT_B);
    scratch
        .run("check a b absent c")
        .exits(1)
        .says("2 of 4 folders are accepted")
        .complains("b:\nModel.thy:3: error: Isabelle rejects")
        .complains("absent:\nerror: absent");
    assert_eq!(builds(&scratch), [3, 1]);
    scratch.run("package a -o a.tar.gz").exits(0);
    scratch.run("package b -o b.tar.gz").exits(2).complains("has not accepted");
}

#[test]
fn a_library_that_does_not_build_is_tried_once() {
    let scratch = three();
    scratch.write("tools/on-build", "echo '*** Undefined fact'; exit 1");
    let run = scratch.run("check a b c").exits(5);
    assert_eq!(run.stderr.matches("could not build the library").count(), 3, "{}", run.stderr);
    assert_eq!(scratch.read("tools/builds").lines().count(), 1);
}

#[test]
fn equal_sessions_and_other_libraries_get_builds_of_their_own() {
    let scratch = three();
    scratch.write("old.tar.gz", include_bytes!("../fixtures/bundle-v1.tar.gz"));
    scratch.shell("tar -xzf old.tar.gz; mv RG_*/data old; cp -R a twin").exits(0);
    scratch.run("check old a twin b").exits(0).says("4 of 4 folders are accepted");
    assert_eq!(builds(&scratch), [2, 1, 1]);
    scratch.shell("sh a/check.sh a twin").exits(2).complains("two folders hold the session RG_a_");
    scratch.shell("sh a/check.sh a old").exits(2).complains("differ");
}

#[test]
fn only_a_record_of_the_users_own_isabelle_saves_the_build() {
    let scratch = Scratch::new();
    scratch.run("prove m.rg -o out").exits(1);
    let forge =
        "cd out; hashes=$(find * -type f ! -name report.html | LC_ALL=C sort | xargs shasum -a 256)
        mkdir check; echo \"$hashes\" >check/accepted.sha256; echo Stand-in >check/isabelle.log";
    scratch.shell(forge).exits(0);
    let is_rechecked = || scratch.run("check out --json").exits(0).json()["rechecked"] == true;
    assert_eq!([is_rechecked(), is_rechecked()], [true, false]);

    scratch.shell("cp -R out/check kept").exits(0);
    scratch.write("tools/on-build", "echo '*** No'; exit 1");
    scratch.run("check out --recheck").exits(1).complains("Isabelle rejects");
    scratch.shell("cp kept/* out/check/").exits(0);
    scratch.run("check out").exits(1).complains("Isabelle rejects");
}

#[test]
fn hosts_are_told_where_the_sessions_are_and_the_records_can_be_packaged() {
    let scratch = three();
    scratch.run("check a b -j 0 -H one,two -H three:jobs=4").exits(0);
    let builds = scratch.read("tools/builds");
    let [build] = Vec::from_iter(builds.lines())[..] else { panic!("{builds}") };
    let dirs = Vec::from_iter(build.split(" -d ").skip(1).filter_map(|it| it.split(' ').next()));
    let parameters = format!("dirs=\"{}\",timeout=", dirs.join(":"));
    for wanted in [
        " -j 0 ".into(),
        format!("-H one,two:{parameters}"),
        format!("-H three:jobs=4,{parameters}"),
    ] {
        assert!(dirs.len() == 3 && build.contains(&wanted), "{build}");
    }
    scratch.run("package a -o a.tar.gz").exits(0);
    scratch.run("check c -j 0").exits(2).complains("name hosts with -H");
}

#[test]
fn a_host_that_fails_ends_the_check_without_a_verdict() {
    let scratch = three();
    let fails =
        "echo '*** Host \"one\": failed to work'; echo '*** Bad /rgcert/sessions/S'; sleep 600";
    scratch.write("tools/on-build", fails);
    scratch
        .run("check a b -H one")
        .exits(5)
        .complains("could not use a host")
        .complains("failed to work");
    assert_eq!(builds(&scratch), [4]);
    // A fault of the database names the theories too, and is no rejection.
    scratch.write("tools/on-build", "echo '*** INSERT /rgcert/sessions/S exists'; exit 2");
    scratch.run("check a -H one").exits(5).complains("could not run the cluster build");
}

#[test]
fn the_record_leaves_out_what_only_shows_progress() {
    let scratch = three();
    let lines = "Started at noon\nML_HOME=\"/private\"\n\nSession Unsorted/S\nS: theory S.Model\nFinished S";
    scratch.write("tools/on-build", format!("case $* in *' -c '*) echo '{lines}' ;; esac"));
    scratch.run("check a").exits(0);
    assert_eq!(scratch.read("a/check/isabelle.log"), "Stand-in\nFinished S\n");
}
