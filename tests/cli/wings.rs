//! No wing of `src` imports from a later one, so no two form a circle, and `language` stands alone.

use std::path::Path;

use walkdir::WalkDir;

/// Each wing, with the names by which the crate's root offers parts of it.
const WINGS: [&[&str]; 12] = [
    &["language"],
    &["digest", "error", "input", "stack", "Error"],
    &["promela"],
    &["system"],
    &["certificate"],
    &["search"],
    &["export"],
    &["explain", "Binding", "Step", "Story"],
    &["reduction"],
    &["evidence", "ClaimReport", "Requirement", "Session", "Verdict", "Verified"],
    &["tools", "Options", "prove", "check", "package", "verify"],
    &["oracles", "lib", "main"],
];

fn rank(name: &str) -> usize {
    let found = WINGS.iter().position(|names| names.contains(&name));
    found.unwrap_or_else(|| panic!("`{name}` belongs to no wing"))
}

/// The first name of each path after `start`, which may go on in braces.
fn first_names<'a>(code: &'a str, start: &str) -> Vec<&'a str> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let first = |path: &'a str| path.trim_start().split(|c| !is_in_name(c)).next();
    let paths = code.split(start).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => Vec::from_iter(group.split(';').next().unwrap().split(',')),
        None => vec![rest],
    });
    paths.filter_map(first).filter(|name| !name.is_empty()).collect()
}

/// What the file with this path in `src` takes from later wings. Tests may use the whole crate.
fn later_imports<'a>(path: &str, text: &'a str) -> Vec<&'a str> {
    let parts = Vec::from_iter(path.trim_end_matches(".rs").split('/'));
    if parts.iter().any(|part| part.ends_with("tests")) {
        return Vec::new();
    }
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let depth = parts.iter().filter(|part| **part != "mod").count();
    let names = [first_names(code, "crate::"), first_names(code, &"super::".repeat(depth))];
    names.concat().into_iter().filter(|name| rank(name) > rank(parts[0])).collect()
}

#[test]
fn no_wing_imports_from_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
    let files = Vec::from_iter(files.filter(|path| path.extension().is_some_and(|it| it == "rs")));
    assert!(files.len() > 100);
    for file in files {
        let path = file.strip_prefix(&root).unwrap().to_str().unwrap();
        let text = std::fs::read_to_string(&file).unwrap();
        assert_eq!(later_imports(path, &text), [""; 0], "in src/{path}");
    }
}

#[test]
fn an_import_against_the_order_is_noticed_however_it_is_written() {
    for (path, text, found) in [
        ("language/typed/mod.rs", "use crate::system::instance;", "system"),
        ("search/mod.rs", "use crate::{Error, Verdict};", "Verdict"),
        ("export/build.rs", "fn f() { crate::evidence::check() }", "evidence"),
        ("system/model/mod.rs", "use super::super::tools::cli;", "tools"),
    ] {
        assert_eq!(later_imports(path, text), [found]);
    }
}
