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

mod background;
mod certificate;
mod cli;
mod digest;
mod error;
mod every;
mod evidence;
mod format;
mod format1;
mod input;
mod instance;
mod isabelle;
mod logic;
mod lsp;
mod model;
#[cfg(test)]
mod oracles;
mod outline;
mod promela;
mod prove;
mod reduction;
mod search;
mod semantics;
mod solver;
mod specs;
mod stack;
mod statement;
mod stepper;
mod story;
mod symbols;
mod syntax;
mod transform;
mod typed;
mod vacuity;

pub use cli::run_command_line;
pub use error::Error;
pub use evidence::{ClaimReport, Requirement, Session, Verdict, Verified, check, package, verify};
pub use prove::{Options, prove};
pub use story::{Binding, Step, Story};
