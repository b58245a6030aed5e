//! The names of theories and theorems, beside those that `Model.thy` defines.

pub use crate::language::statement::names::*;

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
    // The name of a copy has primes, which that of a theory cannot.
    theory("Graph", index, &program.replace('\'', "_"))
}
