//! Finds proofs about small concurrent programs and has Isabelle's kernel check them.
//!
//! [`prove`] searches and returns a [`Session`], which [`Session::write`] puts into a folder.
//! [`check`] has Isabelle check that folder, [`package`] bundles it, and [`verify`] checks a
//! bundle.
//!
//! ```
//! use rgcert::{Options, Verdict};
//!
//! let model = "
//!     var x: 0..2 = 0;
//!     program both { par { thread { x := x + 1; } thread { x := x + 1; } } }
//!     claim adds_two for both { post x == 2; }
//!     claim stays_small for both { invariant x < 2; }";
//! let session = rgcert::prove("both.rg", model.as_bytes(), &Options::default())?;
//! let verdicts: Vec<Verdict> = session.claims().iter().map(|claim| claim.verdict).collect();
//! assert_eq!(verdicts, [Verdict::Proved, Verdict::Refuted]);
//! assert_eq!(session.accepted_by(), None);
//! # Ok::<(), rgcert::Error>(())
//! ```

#![warn(missing_docs)]

// The wings, in the order in which they may import each other. See docs/architecture.md.
mod language;

mod digest;
mod error;
mod input;
mod stack;

mod promela;

mod system;

mod certificate;

mod search;

mod export;

mod explain;

mod reduction;

mod evidence;

mod tools;

#[cfg(test)]
mod oracles;

pub use certificate::{BreakingStep, Impasse};
pub use error::Error;
pub use evidence::{ClaimReport, Requirement, Session, Verdict, Verified, check, package, verify};
pub use explain::story::{Binding, Step, Story};
pub use tools::cli::run_command_line;
pub use tools::prove::{Options, prove};
