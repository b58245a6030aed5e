//! Isabelle names. Each source name gets a suffix for its kind, so none can clash with a keyword,
//! with a constant of HOL or the library, or with a name of another kind.

/// Isabelle's names cannot start with `_`, and source names cannot hold a prime.
fn suffixed(name: &str, kind: &str) -> String {
    format!("{}{name}_{kind}", if name.starts_with('_') { "u'" } else { "" })
}

pub fn variable(name: &str) -> String {
    suffixed(name, "var")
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
    suffixed(claim, "rel")
}

/// The theorem that proves a claim's constant.
pub fn proof(claim: &str) -> String {
    suffixed(claim, "proof")
}

/// Theory names carry an index, because file systems may not tell `a` from `A`.
pub fn theory(kind: &str, index: usize, name: &str) -> String {
    let short: String = name.chars().take(60).collect();
    format!("{kind}_{}_{}", index + 1, short.trim_end_matches('_'))
        .trim_end_matches('_')
        .to_string()
}

/// The theory that proves the claim with this index in the model.
pub fn proof_theory(index: usize, claim: &str) -> String {
    theory("Proof", index, claim)
}

/// The theory with the control graph of the program with this index.
pub fn graph_theory(index: usize, program: &str) -> String {
    theory("Graph", index, program)
}
