//! The names of theories and theorems, beside those that `Model.thy` defines.

pub use crate::language::statement::names::*;

/// The theorem that proves a claim's constant.
pub fn proof(claim: &str) -> String {
    suffixed(claim, "proof")
}

/// Theory names carry an index, because file systems may not tell `a` from `A`. They cannot have
/// the primes that the name of a copy has.
pub fn theory(kind: &str, index: usize, name: &str) -> String {
    let (own, added) = name.split_at(name.find('\'').unwrap_or(name.len()));
    let short: String =
        own.chars().take(60).chain(added.replace('\'', "_").chars().take(60)).collect();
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
