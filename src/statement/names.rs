//! Isabelle names. Each source name gets a suffix for its kind, so that none is a keyword or a name
//! of another kind. No constant or fact that a certificate takes from HOL or the library ends in
//! one of these suffixes; a kernel test checks that.

use rustc_hash::FxHashMap;

use crate::typed::Model;

/// Isabelle's names cannot start with `_`, and source names cannot hold a prime.
pub fn suffixed(name: &str, kind: &str) -> String {
    format!("{}{name}_{kind}", if name.starts_with('_') { "u'" } else { "" })
}

pub fn constant(name: &str) -> String {
    suffixed(name, "const")
}

/// A field of the state.
pub fn variable(name: &str) -> String {
    suffixed(name, "var")
}

/// The function that reads a cell of an array.
pub fn accessor(name: &str) -> String {
    suffixed(name, "cell")
}

pub fn value(name: &str) -> String {
    suffixed(name, "val")
}

pub fn label(name: &str) -> String {
    suffixed(name, "label")
}

pub fn block(name: &str) -> String {
    suffixed(name, "block")
}

pub fn program(name: &str) -> String {
    suffixed(name, "prog")
}

/// The name of each proc of the model. The further copies of one proc are numbered.
pub fn procs(model: &Model) -> Vec<String> {
    let mut counts = FxHashMap::default();
    let name = |proc: &crate::typed::Proc| {
        let count: &mut usize = counts.entry(proc.name.clone()).or_default();
        *count += 1;
        let copy = if *count == 1 { String::new() } else { format!("'{count}") };
        suffixed(&format!("{}{copy}", proc.name), "proc")
    };
    model.procs.iter().map(name).collect()
}

/// A parameter, or the variable of a binder.
pub fn bound(name: &str) -> String {
    if ["i", "j", "k", "l", "m", "n"].contains(&name) { name.into() } else { suffixed(name, "arg") }
}

/// The constant that states a claim.
pub fn claim(name: &str) -> String {
    suffixed(name, "claim")
}

/// The set of a claim's start states.
pub fn pre(claim: &str) -> String {
    suffixed(claim, "pre")
}

pub fn rely(claim: &str) -> String {
    suffixed(claim, "rely")
}

/// The relation between the states of a refinement claim.
pub fn relation(claim: &str) -> String {
    suffixed(claim, "related")
}
