//! The project that `rgcert init` writes.

use crate::support::Scratch;

#[test]
fn make_redoes_only_what_changed() {
    let scratch = Scratch::new();
    scratch.run("init p").exits(0);
    scratch.run("init p").exits(2).complains("exists already");
    scratch.shell("cp p/models/lock.rg p/models/other.rg; make -C p -j4").exits(0);
    scratch
        .run("verify p/evidence/other.tar.gz")
        .exits(0)
        .says("certified by theorem exclusion_claim_holds");
    let searches = |flags: &str| {
        scratch
            .shell(&format!("make -C p -j4 {flags}"))
            .exits(0)
            .stdout
            .matches("rgcert prove")
            .count()
    };
    let builds = || scratch.read("tools/builds").matches(" -c ").count();
    assert_eq!((searches(""), builds()), (0, 1));
    scratch.edit("p/models/other.rg", "N = 2", "N = 3");
    assert_eq!((searches(""), builds()), (1, 2));
    assert!(!scratch.read("tools/builds").lines().last().unwrap().contains("RG_lock_"));
    assert_eq!(searches("PROVE_FLAGS='-D N=1'"), 2);

    scratch.edit("p/models/other.rg", "await !locked", "atomic");
    scratch.shell("make -C p").exits(2).says("refuted  exclusion");
    assert!(!scratch.path("p/evidence/other.tar.gz").exists());
}

#[test]
fn make_refuses_names_that_it_would_misread() {
    let scratch = Scratch::new();
    scratch.run("init p").exits(0);
    scratch.write("p/models/a b$(touch ran).rg", "");
    scratch.shell("make -C p").exits(2).complains("may hold only letters");
    assert!(!scratch.path("p/ran").exists());
}

#[test]
fn warnings_that_one_run_allows_stop_the_next() {
    let scratch = Scratch::new();
    scratch.run("init p").exits(0);
    let endless = "var x: bool; program p { loop { x := !x; } } claim c for p { post false; }";
    scratch.write("p/models/lock.rg", endless);
    scratch.shell("make -C p WARNINGS=").exits(0);
    scratch.shell("make -C p").exits(2).says("--deny-warnings makes them a failure");
    assert!(!scratch.path("p/evidence/lock.tar.gz").exists());
}
