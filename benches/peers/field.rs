//! The models that restate other people's tasks: how many claims are decided, and how soon.

use std::path::PathBuf;

use rgcert::{Options, Verdict};

use crate::scheduler;
use crate::tools::{Bench, PROJECT};

/// The claims that keep the kernel busy longest, each after its model.
pub const COSTLIEST: [(&str, &str); 4] = [
    ("spin_leader0", "safe"),
    ("spin_ltl_petersonN", "exclusion"),
    ("svcomp_weaver_parallel_sum", "same"),
    ("tla_fast_mutex", "liveness"),
];

/// Each claim's name, and the verdict that its line expects.
fn expectations(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| {
        let name = line.strip_prefix("claim ")?.split([' ', ':']).next()?;
        Some((name, line.split_once("// expect: ")?.1))
    })
}

/// The seconds that a claim takes; none if it is `unknown`.
pub fn time(text: &str, (name, expected): (&str, &str), mut options: Options) -> Option<f64> {
    options.claims = vec![name.into()];
    let start = std::time::Instant::now();
    let session = rgcert::prove("field.rg", text.as_bytes(), &options).expect("it is valid");
    let verdict = session.claims().iter().find(|claim| claim.name == name)?.verdict;
    let is_decided = verdict != Verdict::Unknown;
    assert!(!is_decided || expected.starts_with(&verdict.to_string()), "{name} is {verdict}");
    is_decided.then(|| start.elapsed().as_secs_f64())
}

/// The name and the text of each model.
fn models() -> Vec<(String, String)> {
    let entries =
        std::fs::read_dir(format!("{PROJECT}/benches/field")).expect("the models are there");
    let read = |file: PathBuf| {
        let name = file.file_stem().unwrap_or_default().display().to_string();
        (name, std::fs::read_to_string(&file).expect("the model can be read"))
    };
    let mut models = Vec::from_iter(entries.flatten().map(|entry| read(entry.path())));
    models.sort();
    models
}

/// The file among Spin's examples that a model's first line names.
fn original(text: &str) -> Option<&str> {
    let path = text.lines().next()?.split_once("Spin Examples/")?.1;
    Some(&path[..path.find(".pml")? + ".pml".len()])
}

pub fn field(bench: &Bench) {
    println!("\n| Model | Slowest claim | Spin | Ratio |\n|---|---|---|---|");
    let (mut all, mut rows) = (Vec::new(), Vec::new());
    for (name, text) in models() {
        let own = Vec::from_iter(expectations(&text).map(|it| time(&text, it, Options::default())));
        let slowest = own.iter().try_fold(0.0, |most: f64, time| Some(most.max((*time)?)));
        let spin = original(&text).and_then(|example| bench.spin_example(example));
        if spin.is_some() || slowest.is_none_or(|seconds| seconds > 10.0) {
            let shown = |time: Option<f64>, absent: &str| {
                time.map_or(absent.into(), |it| format!("{it:.2} s"))
            };
            let ratio = slowest.zip(spin).map_or(String::new(), |(a, b)| format!("{:.2}", a / b));
            println!("| {name} | {} | {} | {ratio} |", shown(slowest, "unknown"), shown(spin, ""));
        }
        for (claim, seconds) in expectations(&text).zip(&own) {
            rows.extend(seconds.and_then(|seconds| scheduler::row(&name, &text, claim, seconds)));
        }
        all.extend(own);
    }
    let within = |limit: f64| all.iter().flatten().filter(|time| **time <= limit).count();
    let [a, b, c] = [1.0, 10.0, 60.0].map(within);
    println!(
        "\nOf {} claims, {a} are decided within 1 s, {b} within 10 s and {c} within 60 s.",
        all.len()
    );
    println!(
        "\n| Claim | All engines | Best alone | Met |\n|---|---|---|---|\n{}",
        rows.join("\n")
    );
}
