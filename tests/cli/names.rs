//! No name that a user picks clashes with a keyword, or with a name of the library or of HOL.

use std::collections::BTreeSet;

use crate::support::{Scratch, source};

/// A theory that writes the last part of each constant's name to a file, and then each keyword.
fn lister(file: &str) -> String {
    let root = source("isabelle/ROOT");
    let (_, listed) = root.split_once("  theories\n").unwrap();
    let listed = listed.lines().take_while(|line| !line.is_empty());
    let theories = listed.map(|name| format!("RGCert.{}", name.trim()));
    format!(
        "theory Lister imports {} begin\n\
         ML \\<open>File.write (Path.explode {file:?}) (cat_lines (map (Long_Name.base_name o #1)\n\
         (#constants (Consts.dest (Sign.consts_of @{{theory}}))) @\n\
         (Thy_Header.get_keywords @{{theory}} |> (fn it =>\n\
         maps Scan.dest_lexicon [Keyword.major_keywords it, Keyword.minor_keywords it]\n\
         ))))\\<close>\nend\n",
        theories.collect::<Vec<_>>().join(" ")
    )
}

/// The suffixes with which the generated theories mark the user's names.
const KINDS: [&str; 20] = [
    "const", "var", "cell", "val", "label", "block", "prog", "proc", "arg", "claim", "pre", "rely",
    "related", "proof", "start", "spec", "code", "call", "ready", "noting",
];

#[test]
fn every_keyword_and_every_constant_of_the_library_and_of_hol_can_be_a_name() {
    let Some(scratch) = Scratch::with_long_kernel() else { return };
    scratch.run("prove m.rg -o list --claim adds_two").exits(0);
    scratch.write("list/Lister.thy", lister(scratch.path("constants").to_str().unwrap()));
    scratch.edit("list/ROOT", "  theories\n    Model", "  theories\n    Lister\n    Model");
    scratch.shell("make -C list").exits(0);
    let listed = scratch.read("constants");
    let is_word = |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let constants: BTreeSet<&str> = listed.lines().filter(is_word).collect();
    assert!(constants.len() > 1_500, "{}", constants.len());

    // A user's name is never printed bare, so what can clash is a constant without its suffix.
    let mut names = BTreeSet::from(["valid", "fault", "state", "code", "Skip", "map", "choices"]);
    for constant in &constants {
        let (stem, suffix) = constant.rsplit_once('_').unwrap_or_default();
        if KINDS.contains(&suffix) {
            names.insert(stem);
        }
    }
    assert!(["ML", "export", "hide"].iter().all(|name| names.contains(name)), "{names:?}");
    let is_allowed = |name: &&str| {
        scratch.write("n.rg", format!("var {name}: bool;"));
        scratch.run("fmt n.rg").status == Some(0)
    };
    let names: Vec<&str> = names.into_iter().filter(is_allowed).collect();
    let (mut variables, mut constants) = (String::new(), String::new());
    for name in &names {
        variables += &format!(
            "var {name}[1]: bool = false; block {name} {{ {name}[0] := true; }}
             program {name} {{ jump {name}; }} claim {name} for {name} {{ post {name}[0]; }}\n"
        );
        constants += &format!(
            "const {name} = 1; proc {name}({name}) {{ x := {name}; }}
             program {name} {{ {name}({name}); }} claim {name}: {name} refines {name};\n"
        );
    }
    let values = format!(
        "enum E {{ {} }} var x: E; program p {{ x := valid; \
         }} claim c for p {{ post x == valid; }}",
        names.join(", ")
    );
    scratch.prove(variables, "-o a").exits(0);
    scratch.prove(format!("var x: 0..1;\n{constants}"), "-o b").exits(0);
    scratch.prove(values, "-o c").exits(0);
    let procs: String = names.iter().map(|name| format!("proc {name}() spec {{ }};\n")).collect();
    let programs = names.iter().map(|name| format!("program {name} {{ {name}(); }}\n"));
    let programs: String = programs.collect();
    scratch.prove(format!("{procs}{programs} claim c for export {{ }}"), "-o d").exits(0);
    scratch.run("check a b c d").exits(0);
}
