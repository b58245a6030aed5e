//! Writes Isabelle theories and has Isabelle check them.

mod arrays;
mod buffers;
mod build;
mod refutation;
mod session;
mod streams;
pub mod theories;

pub use build::{Build, Complaint, Failure, Installation, Machines, build};
pub use refutation::{
    Breach, Traced, breach_theory, refutation_theory, state_record, trace_theory, witness_theory,
};
pub use session::{Theorem, audit_theory, fixed_files, root};
pub use streams::picks_entry;

/// A theory file: `name` without `.thy`, and its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theory {
    pub name: String,
    pub text: String,
}
