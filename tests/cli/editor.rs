//! `rgcert lsp`, with Neovim as its client.

use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Scratch, source};

const MODEL: &str = "// How many have entered.
var count: 0..2 = 0;
program p { par { thread w for i in 0..1 {
  region cs { cuont := true + 1; } count := {};
} } }
claim both for p { post count == 2; }
claim apart for p { invariant !w[0].cs || !w[1].cs; }
";

/// No linear invariant proves its claim.
const OPEN: &str = "param N >= 1; var x: int = 0;
program p { par { thread w for i in 0..N - 1 {
  x := x + N;
} } }
claim square for p { post x == N * N; }
";

fn column(items: &Value, key: &str) -> Vec<String> {
    items.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().into()).collect()
}

#[test]
fn neovim_gets_errors_names_edits_and_verdicts() {
    if Command::new("nvim").arg("--version").output().is_err() {
        std::io::stderr().write_all(b"\nSKIPPED the editor test: nvim is not installed\n").unwrap();
        return;
    }
    let scratch = Scratch::new();
    scratch.write("m.rg", MODEL);
    scratch.write("open.rg", OPEN);
    scratch.write("session.lua", source("tests/editor/session.lua"));
    scratch
        .shell("HOME=$PWD nvim --headless -n -u NONE -i NONE m.rg -c 'luafile session.lua'")
        .exits(0);
    let seen: Value = serde_json::from_str(&scratch.read("seen.json")).unwrap();
    assert_eq!(seen["problem"], Value::Null, "{seen:#}");

    let errors = column(&seen["errors"], "message");
    assert_eq!(errors.len(), 2, "{errors:?}");
    assert!(errors[0].contains("did you mean `count`?"), "{errors:?}");
    let hover = &seen["hover"]["contents"]["value"];
    assert_eq!(hover, "```rg\nvar count: 0..2 = 0;\n```\nHow many have entered.");
    assert_eq!(seen["definition"]["range"]["start"], json!({"line": 3, "character": 9}));
    assert_eq!(seen["taken"]["message"], "`cs` means something else already");
    let text = seen["text"].as_str().unwrap();
    assert!(text.contains("  region cs { n := n + 1; }\n") && !text.contains("count"), "{text}");

    let [proved, refuted] = [0, 1].map(|index| &seen["verdicts"][index]);
    assert_eq!(proved["range"]["start"]["line"], 5);
    assert_eq!(refuted["range"]["start"]["line"], 6);
    let steps = column(&refuted["relatedInformation"], "message");
    assert!(steps.iter().any(|step| step.contains("w[1].cs = true")), "{steps:?}");
    assert_eq!(refuted["relatedInformation"][1]["location"]["range"]["start"]["line"], 3);

    assert_eq!(column(&seen["completion"], "label"), ["cs"]);
    assert!(!seen["after_edit"].to_string().contains("refuted"));

    let step = &seen["open"][0]["relatedInformation"][0];
    assert_eq!(step["message"], "this step of w[0] breaks `post x == N * N`");
    assert_eq!(step["location"]["range"]["start"]["line"], 2);
}

/// Opens a document and asks one question about it. Returns all that the server says.
fn talk(uri: &str, text: &str, method: &str, mut parameters: Value) -> Vec<Value> {
    let document = json!({"uri": uri, "languageId": "rg", "version": 1, "text": text});
    parameters["textDocument"] = json!({"uri": uri});
    let messages = [
        json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"method": "initialized", "params": {}}),
        json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}),
        json!({"id": 1, "method": method, "params": parameters}),
        json!({"id": 2, "method": "shutdown"}),
        json!({"method": "exit"}),
    ];
    let framed = |mut message: Value| {
        message["jsonrpc"] = "2.0".into();
        format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len())
    };
    let scratch = Scratch::new();
    scratch.write("said", messages.map(framed).concat());
    let answers = scratch.shell("rgcert lsp <said").exits(0).stdout;
    let bodies = answers.split("Content-Length").filter_map(|it| it.split_once("\r\n\r\n"));
    bodies.map(|(_, body)| serde_json::from_str(body).unwrap()).collect()
}

#[test]
fn a_name_is_renamed_in_place_whatever_the_address_and_after_a_byte_order_mark() {
    let uri = "file:///models/[old] {é}/m.rg";
    let asked = json!({"position": {"line": 0, "character": 5}, "newName": "y"});
    let answers =
        talk(uri, "\u{FEFF}var x: bool;\nprogram p { x := true; }", "textDocument/rename", asked);
    let answer = answers.iter().find(|answer| answer["id"] == 1).unwrap();
    let edits = answer["result"]["changes"][uri].as_array().unwrap();
    let starts = Vec::from_iter(edits.iter().map(|edit| &edit["range"]["start"]));
    assert_eq!(json!(starts), json!([{"line": 0, "character": 5}, {"line": 1, "character": 12}]));
}

#[test]
fn a_syntax_error_hides_no_error_on_another_line() {
    let text = "var x: 0..3;\nprogram p {\nx := ;\nx := true;\ny := 1;\n}";
    let answers = talk("file:///m.rg", text, "textDocument/documentSymbol", json!({}));
    let published = answers.iter().find_map(|it| it["params"]["diagnostics"].as_array()).unwrap();
    let lines = Vec::from_iter(published.iter().map(|it| &it["range"]["start"]["line"]));
    assert_eq!(json!(lines), json!([2, 3, 4]));
}
