//! Compares verdicts with those of Spin itself.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{generate, meaning, verdicts};
use crate::Verdict;
use crate::promela::ImportOptions;

fn output(folder: &Path, command: &str) -> Option<String> {
    let mut words = command.split(' ');
    let done = Command::new(words.next()?).args(words).current_dir(folder).output().ok()?;
    done.status.success().then(|| String::from_utf8_lossy(&done.stdout).into())
}

/// Empty if Spin refuses the model. Its reductions are off, since some change a verdict.
fn verdicts_of_spin(model: &str, is_fair: bool) -> BTreeMap<String, Verdict> {
    let scratch = tempfile::tempdir().unwrap();
    let run = |command: &str| output(scratch.path(), command);
    let compiler = std::env::var("CC").unwrap_or("cc".into());
    let compile =
        |options: &str| run(&format!("{compiler} -w -DNOREDUCE -DNFAIR=3 {options} pan.c"));
    let verdict = |command: &str| {
        let report =
            run(&format!("{command} -m20000 -w18")).filter(|it| !it.contains("too small"))?;
        let holds = report.split_once("errors: ")?.1.starts_with('0');
        Some(if holds { Verdict::Proved } else { Verdict::Refuted })
    };
    std::fs::write(scratch.path().join("m.pml"), model).unwrap();
    let mut found = BTreeMap::new();
    let Some(listing) = run("spin -o1 -o2 -o3 -a m.pml") else { return found };
    compile("-DNOCLAIM -o plain");
    found.extend(verdict("./plain").map(|verdict| ("safety".into(), verdict)));
    // After a failed assertion Spin goes on, and a `.rg` model does not.
    if model.contains("ltl ") && verdict("./plain -E") == Some(Verdict::Proved) {
        compile("-o claimed");
        for name in
            listing.lines().filter_map(|line| Some(line.strip_prefix("ltl ")?.split_once(':')?.0))
        {
            let command = format!("./claimed -a{} -N {name}", if is_fair { " -f" } else { "" });
            found.extend(verdict(&command).map(|verdict| (name.into(), verdict)));
        }
    }
    found
}

fn has_spin(test: &str) -> bool {
    let is_installed = output(Path::new("."), "spin -V").is_some();
    if !is_installed {
        writeln!(std::io::stderr(), "\nSKIPPED {test}: Spin is not installed").unwrap();
    }
    is_installed
}

#[test]
fn spin_has_the_same_rules() {
    if !has_spin("spin_has_the_same_rules") {
        return;
    }
    for (rule, expected, model) in meaning::MODELS {
        assert_eq!(verdicts_of_spin(model, false).get("safety"), Some(&expected), "{rule}");
    }
}

/// `RGCERT_PROMELA=100..400` tries these seeds.
#[test]
fn random_models_get_the_verdicts_of_spin() {
    if !has_spin("random_models_get_the_verdicts_of_spin") {
        return;
    }
    let seeds = std::env::var("RGCERT_PROMELA").unwrap_or("0..8".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let (mut agreed, mut open, mut wrong) = (BTreeMap::<String, usize>::new(), 0, Vec::new());
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let (model, fair) = (generate::model(seed), seed % 4 == 3);
        let expected = verdicts_of_spin(&model, fair);
        if !expected.is_empty() {
            let ours = verdicts(&model, &ImportOptions { fair, ..ImportOptions::default() });
            let ours = ours.unwrap_or_else(|error| panic!("seed {seed}:\n{model}\n{error}"));
            for (name, theirs) in &expected {
                match ours[name] {
                    Verdict::Unknown => open += 1,
                    same if same == *theirs => *agreed.entry(same.to_string()).or_default() += 1,
                    other => {
                        println!(
                            "seed {seed}: {name} is {other}, \
                             and for Spin {theirs}\n{model}"
                        );
                        wrong.push(seed);
                    }
                }
            }
        }
    }
    println!("as Spin: {agreed:?}; unknown: {open}");
    assert!(wrong.is_empty(), "the verdicts differ for the seeds {wrong:?}");
    assert!(
        agreed.len() == 2 && 10 * open <= agreed.values().sum::<usize>(),
        "{agreed:?}, {open} unknown"
    );
}
