//! `rgcert prove --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::support::{RGCERT, Scratch};

const MODEL: &str = "var x, y: 0..3 = 0;
program p { x := 1; }
program q { y := 1; }
claim on_p for p { post x == 1; }
claim on_q for q { post y == 1; }
";

struct Watcher(Child);

impl Drop for Watcher {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn a_save_searches_only_the_claims_that_it_affects() {
    let scratch = Scratch::new();
    scratch.write("m.rg", MODEL);
    let mut command = scratch.command(RGCERT);
    command.args(["prove", "m.rg", "--watch", "--json"]);
    let mut watcher =
        Watcher(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines();
    let mut round = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    let save = |text: String| {
        scratch.write("new.rg", text);
        std::fs::rename(scratch.path("new.rg"), scratch.path("m.rg")).unwrap();
    };
    assert_eq!(round()["searched"], json!(["on_p", "on_q"]));

    save(format!("// moved\n{}", MODEL.replace("y := 1", "y := 2")));
    let second = round();
    assert_eq!(second["searched"], json!(["on_q"]));
    assert_eq!(second["claims"][0]["line"], 5);
    assert_eq!(second["claims"][1]["verdict"], "refuted");

    save(MODEL.replace("y := 1", "z := 1"));
    assert!(round()["error"].as_str().unwrap().contains("m.rg:3:13"));
}

#[test]
fn with_a_parameter_any_declaration_affects_a_claim() {
    let scratch = Scratch::new();
    let model = "param N >= 1; var y: 0..9 = 0;\nprogram p { assert true; }\nclaim c for p { }";
    scratch.write("m.rg", model);
    let mut command = scratch.command(RGCERT);
    command.args(["prove", "m.rg", "--watch", "--json"]);
    let mut watcher =
        Watcher(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines();
    let mut round = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    assert_eq!(round()["claims"][0]["verdict"], "proved");

    scratch.write("new.rg", model.replace("9 = 0", "9 = N"));
    std::fs::rename(scratch.path("new.rg"), scratch.path("m.rg")).unwrap();
    assert_eq!(round()["claims"][0]["verdict"], "refuted");
}

#[test]
fn a_save_of_an_imported_file_counts() {
    let scratch = Scratch::new();
    scratch.write("in/m.rg", "import \"k.rg\"; program p { } claim c for p { post K == 1; }");
    let mut command = scratch.command(RGCERT);
    command.args(["prove", "in/m.rg", "--watch", "--json"]);
    let mut watcher =
        Watcher(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines();
    let mut round = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    assert!(round()["error"].as_str().unwrap().contains("`k.rg` cannot be imported"));
    for (text, verdict) in [("const K = 1;", "proved"), ("const K = 22;", "refuted")] {
        scratch.write("new.rg", text);
        std::fs::rename(scratch.path("new.rg"), scratch.path("in/k.rg")).unwrap();
        assert_eq!(round()["claims"][0]["verdict"], verdict);
    }
}
