//! The explicit exploration beside Spin's verifier without reduction.

use crate::tools::{Bench, PROJECT};

struct Exploration {
    states: f64,
    seconds: f64,
    bytes: f64,
}

/// The number that starts the text.
pub fn leading(text: &str) -> f64 {
    let text = text.trim_start();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    text[..end].parse().expect("a number stands here")
}

pub fn last_line<'a>(log: &'a str, words: &str) -> &'a str {
    log.lines().rfind(|line| line.contains(words)).expect("the log has such a line")
}

pub fn after<'a>(line: &'a str, label: &str) -> &'a str {
    line.split_once(label).expect("the line has the label").1
}

fn by_spin(bench: &Bench, model: &str) -> Exploration {
    let compile = "cc -O2 -DSAFETY -DNOREDUCE -DBFS -o pan pan.c";
    let log = bench.run(&format!("spin -a '{model}' && {compile} && ./pan"), &[0]).1;
    Exploration {
        states: leading(last_line(&log, "states, stored")),
        seconds: leading(after(last_line(&log, "elapsed time"), "time")),
        bytes: leading(last_line(&log, "actual memory usage for states")) * 1024.0 * 1024.0,
    }
}

/// The time includes that of the depth-first exploration, whose states are not counted.
fn by_rgcert(bench: &Bench, model: &str) -> Exploration {
    let log = bench.run(&format!("rm -rf out; \"$RGCERT\" prove '{model}' -o out -v"), &[0, 3]).1;
    let seconds = |line: &str| {
        let time = after(line, "time.busy=");
        let unit = time.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        leading(time)
            * match unit.chars().next() {
                Some('s') => 1.0,
                Some('m') => 1e-3,
                _ => 0.0,
            }
    };
    let last = last_line(&log, "breadth first");
    Exploration {
        states: leading(after(last, "states=")),
        seconds: log.lines().filter(|line| line.contains(":explore: close")).map(seconds).sum(),
        bytes: leading(after(last, "bytes=")),
    }
}

pub fn exploration(bench: &Bench) {
    let model = format!("{PROJECT}/benches/peers/rotations.pml");
    let [ours, spin] = [by_rgcert(bench, &model), by_spin(bench, &model)];
    let [rate, spin_rate] = [&ours, &spin].map(|it| it.states / it.seconds);
    let [size, spin_size] = [&ours, &spin].map(|it| it.bytes / it.states);
    println!("\n| Exploration | rgcert | Spin | Ratio | Target |\n|---|---|---|---|---|");
    println!(
        "| states per second | {rate:.0} | {spin_rate:.0} | {:.2} | at least 0.33 |",
        rate / spin_rate
    );
    println!(
        "| bytes per state | {size:.0} | {spin_size:.0} | {:.2} | at most 2 |",
        size / spin_size
    );
}
