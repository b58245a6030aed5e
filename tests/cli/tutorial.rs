//! Follows `docs/tutorial.md`.

use crate::support::{Scratch, source};

/// A block marked `rg` is the new content of `lock.rg`. In a block marked `console`, each command
/// is run, and must print the lines below it; `...` stands for anything.
#[test]
fn the_tutorial_does_what_it_says() {
    let scratch = Scratch::with_kernel().unwrap_or_else(Scratch::new);
    let mut commands = 0;
    for block in source("docs/tutorial.md").split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("rg", model) => scratch.write("lock.rg", model),
            ("console", dialogue) => {
                for exchange in format!("\n{dialogue}").split("\n$ ").skip(1) {
                    let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
                    let run = scratch.shell(command).exits(expected.contains("refuted").into());
                    expected
                        .lines()
                        .flat_map(|line| line.split("..."))
                        .fold(run, |run, part| run.says(part.trim()));
                    commands += 1;
                }
            }
            (kind, _) => panic!("a block of kind {kind:?}"),
        }
    }
    assert!(commands >= 4);
}
