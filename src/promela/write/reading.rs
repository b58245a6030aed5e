//! What a failure of the `.rg` model means for the Promela model, where that is not the same.

/// It belongs to a goal or to an assertion that the importer has added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The claim is refuted, and this says how.
    Failure(&'static str),
    /// The claim is neither proved nor refuted.
    Open(Doubt),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// A `run` has found all of so many processes of its pool in use.
    Processes(usize),
    /// A part of a formula is undefined.
    Undefined,
    /// A computation keeps coming back to an `accept` label of a process.
    Accepting,
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Doubt::Processes(limit) => write!(
                f,
                "this `run` can make more than {limit} processes of its proctype exist at once; \
                 --processes sets that limit"
            ),
            Doubt::Undefined => f.write_str(
                "an index or a divisor in it can be invalid, and it is open whether Spin evaluates \
                 that part then",
            ),
            Doubt::Accepting => f.write_str(
                "a cycle passes an `accept` label of a process, and it is open whether Spin \
                 reports that with this claim",
            ),
        }
    }
}
