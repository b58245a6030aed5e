//! Isabelle names. Each source name gets a suffix for its kind, so that none is a keyword or a name
//! of another kind. No constant or fact that a certificate takes from HOL or the library ends in
//! one of these suffixes; a kernel test checks that.

use rustc_hash::FxHashMap;

use crate::language::typed::{Model, Proc};

/// The keywords of Isabelle2024 to Isabelle2026 that end like a name of some kind. A kernel test
/// looks for others.
const KEYWORDS: [&str; 3] = ["ML_val", "export_code", "hide_const"];

/// Isabelle's names cannot start with `_`, and source names cannot hold a prime. But primes join
/// the parts of a name, so the field `_x` of `u` has to be told from `_x` itself.
pub fn suffixed(name: &str, kind: &str) -> String {
    let start = if name.trim_start_matches("u'").starts_with('_') { "u'" } else { "" };
    let whole = format!("{start}{name}_{kind}");
    if KEYWORDS.contains(&whole.as_str()) { whole + "'" } else { whole }
}

/// Whether some name of the model needs more than its suffix to be told from a keyword or a field.
pub fn any_is_disguised(model: &Model) -> bool {
    let constants = model.constants.iter().map(|it| constant(&it.name));
    let values = model.enums.iter().flat_map(|it| &it.values).map(|it| value(it));
    let holes = model.specs.holes.keys().map(|id| suffixed(&model.procs[id.0].name, "code"));
    let variables = model.variables.iter().map(|it| variable(&it.name));
    let mut all = constants.chain(values).chain(holes).chain(variables);
    all.any(|name| name.ends_with('\'') || name.starts_with("u'u'_"))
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
    let name = |proc: &Proc| {
        let count: &mut usize = counts.entry(proc.name.clone()).or_default();
        *count += 1;
        of_copy(&proc.name, *count, "proc")
    };
    model.procs.iter().map(name).collect()
}

/// The name of something of the given kind that belongs to the copy of a proc with this number.
pub fn of_copy(proc: &str, number: usize, kind: &str) -> String {
    if number == 1 { suffixed(proc, kind) } else { suffixed(&format!("{proc}'{number}"), kind) }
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

/// The claim that says all of another but `implements` or `linearizable`.
pub fn plain(claim: &str) -> String {
    format!("{claim}'plain")
}
