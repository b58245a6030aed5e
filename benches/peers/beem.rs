//! BEEM's first instances: the time to a checked theorem, beside Spin's time to an unchecked answer.

use std::path::{Path, PathBuf};

use crate::exploration::{after, last_line, leading};
use crate::tools::Bench;

fn instances(checkout: &Path) -> Vec<PathBuf> {
    let files = walkdir::WalkDir::new(checkout.join("original-benchmark")).sort_by_file_name();
    let paths = files.into_iter().flatten().map(walkdir::DirEntry::into_path);
    let is_wanted = |name: &str| name.ends_with(".1.pm") || name.ends_with("/blocks.2.pm");
    paths.filter(|path| path.to_str().is_some_and(is_wanted)).collect()
}

/// The seconds for generating, compiling and running its verifier, and its states. None if it finds
/// an error, or refuses the file.
fn by_spin(bench: &Bench, model: &str) -> Option<(f64, f64)> {
    let compile = "cc -w -O2 -DSAFETY -DVECTORSZ=4096 -o pan pan.c";
    let command = format!("spin -a '{model}' || exit 1; {compile} && ./pan -m1000000");
    let (cost, log) = bench.run(&command, &[0, 1]);
    log.contains("errors: 0").then(|| (cost.seconds, leading(last_line(&log, "states, stored"))))
}

/// The cells of the row after Spin's.
fn by_rgcert(bench: &Bench, model: &str, (spin_seconds, spin_states): (f64, f64)) -> String {
    let prove = |options: &str| {
        bench.run(&format!("rm -rf out; \"$RGCERT\" prove '{model}' -o out {options}"), &[0, 3])
    };
    let listing = prove("--engine listing-proof --outline").1;
    let size = listing.lines().find(|line| line.contains("reachable states and"));
    let listed = size.map_or("| |".into(), |line| {
        let (states, transitions) = (leading(after(line, " all ")), leading(after(line, " and ")));
        let rate = transitions / bench.kernel().0.seconds;
        format!("{states} | {:.2} | {rate:.0}", states / spin_states)
    });
    let (search, verdict) = prove("");
    if !verdict.starts_with("proved") {
        return format!("{listed} | unknown | |");
    }
    let seconds = search.seconds + bench.kernel().0.seconds;
    format!("{listed} | {seconds:.1} s | {:.1} |", seconds / spin_seconds)
}

pub fn beem(bench: &Bench, checkout: &Path) {
    bench.run("\"$ISABELLE\" build -b -d \"$PROJECT/isabelle\" RGCert", &[0]);
    println!(
        "\n| Model | Spin | Its states | Listed states | Ratio | Transitions a second | Theorem | Ratio |\n\
         |---|---|---|---|---|---|---|---|"
    );
    for path in instances(checkout) {
        let (model, name) = (path.to_string_lossy(), path.file_stem().unwrap_or_default());
        if let Some(spin @ (seconds, states)) = by_spin(bench, &model) {
            let ours = by_rgcert(bench, &model, spin);
            println!("| {} | {seconds:.1} s | {states} | {ours}", name.display());
        }
    }
}
