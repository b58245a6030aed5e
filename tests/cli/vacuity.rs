//! Warnings about claims that hold vacuously, wherever results are shown.

use crate::support::Scratch;

const IDLE: &str = "var asked, served: bool = false;
program p { loop { served := asked; } }
claim answers for p { leadsto asked ~> served; }
";
const WARNING: &str = "never holds";

#[test]
fn a_warning_reaches_the_terminal_the_json_the_report_and_the_bundle() {
    let scratch = Scratch::new();
    scratch.prove(IDLE, "-o out --check").exits(0).says("warning: line 3: ").says(WARNING);
    assert!(scratch.read("out/report.html").contains(WARNING));
    scratch.run("package out -o b.tar.gz").exits(0);
    let verified = scratch.run("verify b.tar.gz --json").exits(0);
    assert!(verified.column("warnings")[0][0].as_str().unwrap().contains(WARNING));
}

#[test]
fn denied_warnings_fail_the_command_and_the_project() {
    let scratch = Scratch::new();
    scratch.prove(IDLE, "--deny-warnings").exits(1).says("proved").says("makes them a failure");
    scratch.run("init project").exits(0);
    scratch.write("project/models/idle.rg", IDLE);
    scratch.shell("make -C project prove").exits(2).says(WARNING);
}
