//! The HTML report, as Chromium shows and prints it.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

const MODEL: &str = "\
var flag: bool = false;
var x: 0..2 = 0;
program p { par {
  thread a {
    while true { flag := !flag; }
  }
  thread b {
    x := 1;
    await flag { x := 2; }
  }
} }
/// END-1: Thread b gets through.
claim arrives for p {
  eventually x == 2; // <b>soon</b>
}
claim weakly for p { fairness weak; eventually x == 2; }
claim never_ends for p { post x == 2; }
";

/// The report allows no script, so this page looks at it from outside.
const PROBE: &str = r#"<!DOCTYPE html>
<iframe src="out/report.html" width="900" height="700"></iframe>
<script>onload = () => {
  const frame = frames[0], page = frame.document;
  const all = (selector) => [...page.querySelectorAll(selector)];
  const seen = {
    first: page.querySelector("section").innerText,
    warnings: all(".warning").map((it) => it.innerText),
    lanes: all(".lanes thead th").map((it) => it.innerText),
    columns: all(".moves").map((it) => [it.querySelector("a").hash, it.cellIndex]),
    cycle: all(".cycle th").map((it) => it.innerText),
    frame: frame.getComputedStyle(page.querySelector(".cycle")).borderTopWidth,
    deadLinks: all("a").filter((it) => !page.getElementById(it.hash.slice(1))).length,
    requests: frame.performance.getEntriesByType("resource").length,
  };
  page.querySelector("summary").click();
  seen.proof = page.querySelector("details").innerText;
  document.querySelector("iframe").width = 360;
  document.body.offsetWidth;
  seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  document.body.textContent = "@@" + encodeURIComponent(JSON.stringify(seen)) + "@@";
};</script>"#;

/// With the report on [`MODEL`] in `out`, if Chromium and `pdftotext` are installed.
fn reported() -> Option<Scratch> {
    let scratch = Scratch::new();
    if scratch.shell("command -v chromium; command -v pdftotext").status != Some(0) {
        assert!(std::env::var_os("CI").is_none(), "CI must install chromium and pdftotext");
        // Not `eprintln!`, whose output the test harness hides.
        let notice = b"\nSKIPPED a test of the report: chromium or pdftotext is not installed\n";
        std::io::stderr().write_all(notice).unwrap();
        return None;
    }
    scratch.prove(MODEL, "-o out").exits(1);
    Some(scratch)
}

/// No host name resolves, so neither the page nor the browser can reach the network.
fn chromium(scratch: &Scratch, arguments: &str) -> Run {
    let script = format!(
        "chromium --headless --no-sandbox --disable-gpu --disable-background-networking \
         --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile {arguments}"
    );
    scratch.shell(&script).exits(0)
}

fn percent_decoded(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    bytes
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| {
        rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is not next in:\n{text}")).1
    });
}

#[test]
fn a_claim_leads_with_its_text_and_folds_its_proof_away() {
    let Some(scratch) = reported() else { return };
    scratch.write("probe.html", PROBE);
    let run = chromium(&scratch, "--allow-file-access-from-files --dump-dom probe.html");
    let encoded = run.stdout.split("@@").nth(1).unwrap();
    let seen: Value = serde_json::from_slice(&percent_decoded(encoded)).unwrap();

    let first = seen["first"].as_str().unwrap();
    let written = "claim arrives for p {\n  eventually x == 2; // <b>soon</b>\n}";
    assert_in_order(
        first,
        &["END-1 Thread b gets through.", written, "strongly fair", "The proof"],
    );
    assert!(!first.contains("Suppose"), "{first}");
    let proof = seen["proof"].as_str().unwrap();
    assert_in_order(proof, &["b:", "8  x := 1;", "9  await flag", "Suppose", "b@{8, 9}"]);
    assert!(!proof.contains("pc1"), "{proof}");
    assert!(seen["warnings"].to_string().contains("can never finish"), "{seen}");

    assert_eq!(seen["lanes"], json!(["#", "a", "b", "New values"]));
    for step in seen["columns"].as_array().unwrap() {
        assert_eq!(step[1], if step[0] == "#line-5" { 1 } else { 2 }, "{seen}");
    }
    assert!(seen["cycle"][0].as_str().unwrap().ends_with("repeat for ever"), "{seen}");
    assert_eq!(seen["frame"], "2px");
    assert_eq!([&seen["deadLinks"], &seen["requests"], &seen["overflow"]], [0, 0, 0]);
}

#[test]
fn on_paper_nothing_is_folded_away() {
    let Some(scratch) = reported() else { return };
    chromium(&scratch, "--no-pdf-header-footer --print-to-pdf=report.pdf out/report.html");
    let text = scratch.shell("pdftotext -layout report.pdf -").exits(0).stdout;
    assert_in_order(
        &text,
        &["NOT CHECKED", "The proof", "Suppose", "repeat for ever", "The model"],
    );
}

#[test]
fn each_claim_assumes_sequential_consistency_and_atomic_statements() {
    let scratch = Scratch::new();
    scratch.prove("program p { } claim a for p { } claim b: p refines p;", "-o out").exits(0);
    let report = scratch.read("out/report.html");
    for assumption in ["<li>Memory has sequential consistency", "<li>Statements are atomic"] {
        assert_eq!(report.matches(assumption).count(), 2, "{assumption}");
    }
}
