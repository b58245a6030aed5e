//! The command line's grammar and its help texts.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::print::Detail;
use super::values::{define, engines, seconds};
use crate::Options;

const EXAMPLES: &str = "\
Examples:
  rgcert prove lock.rg                      search for proofs and counterexamples
  rgcert prove lock.rg -o out --check       write the session, and have Isabelle check it
  rgcert package out -o lock.tar.gz         bundle the evidence for a reviewer
  rgcert verify lock.tar.gz --recheck       check a bundle, and run Isabelle on it again

Exit status:
  0  all holds
  1  a claim is refuted or vacuous, or has a warning under --deny-warnings,
     Isabelle rejects, or a folder or bundle is damaged
  2  bad input or usage
  3  a claim is unknown, and none is refuted or vacuous
  4  Isabelle is missing
  5  Isabelle gave no verdict: it failed by itself, ran out of time, or was killed";

const PROVE_EXAMPLES: &str = "\
Examples:
  rgcert prove lock.rg -o out
  rgcert prove lock.rg --claim exclusion --outline
  rgcert prove filter.rg -D N=4 --timeout 300 --json";

const SIMULATE_EXAMPLES: &str = "\
Examples:
  rgcert simulate lock.rg --seed 7 --steps 40
  rgcert simulate lock.rg --interactive
  rgcert simulate lock.rg --claim exclusion --replay";

/// Finds proofs about small concurrent programs, and has Isabelle's kernel check them.
#[derive(Parser)]
#[command(name = "rgcert", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print the result as one JSON object
    #[arg(long, global = true)]
    pub json: bool,
    /// Tell on standard error what the search tries, and each engine's share
    #[arg(short, long, global = true)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Search for a proof or a counterexample for each claim of a model
    #[command(after_help = PROVE_EXAMPLES)]
    Prove(Prove),
    /// Have Isabelle check sessions; it is $ISABELLE, or else `isabelle` on the PATH
    #[command(after_help = "Examples:\n  rgcert check out\n  rgcert check build/*/")]
    Check(super::check::Check),
    /// Print a model again, with a program compiled to jumps and its claims carried over
    #[command(
        after_help = "Example:\n  rgcert lower lock.rg --program lock > low.rg && rgcert prove \
            low.rg --check"
    )]
    Lower(Lower),
    /// Run a program once: at random, step by step, or along a counterexample
    #[command(after_help = SIMULATE_EXAMPLES)]
    Simulate(super::simulate::Simulate),
    /// Print a model again, with the fences that a claim needs under its memory model
    #[command(after_help = "Example:\n  rgcert fences lock.rg --claim exclusion > fenced.rg")]
    Fences(super::fences::Fences),
    /// Lay out models in the standard way
    #[command(after_help = "Examples:\n  rgcert fmt lock.rg\n  rgcert fmt --check .")]
    Fmt(super::fmt::Fmt),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    #[command(after_help = "Example:\n  rgcert lsp --timeout 10")]
    Lsp {
        /// Give up on a claim after this time
        #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
        timeout: Duration,
    },
    /// Print a Promela model as a .rg model
    #[command(after_help = "Example:\n  rgcert import lock.pml -D N=3 > lock.rg")]
    Import(super::import::Import),
    /// List the files that a model imports, directly or not
    #[command(after_help = "Example:\n  rgcert files lock.rg")]
    Files {
        /// The model, a .rg file
        file: PathBuf,
    },
    /// Write the evidence bundle for a checked session
    #[command(after_help = "Example:\n  rgcert package out -o lock.tar.gz")]
    Package {
        /// A folder that Isabelle has checked
        dir: PathBuf,
        /// The bundle to write
        #[arg(short, long, value_name = "FILE.tar.gz")]
        output: PathBuf,
        /// Package a session that Isabelle has not checked, and mark the bundle so
        #[arg(long)]
        unchecked: bool,
    },
    /// Check that a bundle is intact and states the claims of its model
    #[command(after_help = "Example:\n  rgcert verify lock.tar.gz --recheck")]
    Verify {
        /// A bundle that `rgcert package` wrote
        file: PathBuf,
        /// Run Isabelle on the bundle again; theories can run code, as a Makefile can
        #[arg(long)]
        recheck: bool,
    },
    /// Start a project: a model, and a Makefile that proves, checks and packages
    #[command(after_help = "Example:\n  rgcert init locks && make -C locks -j2")]
    Init {
        /// The project's folder
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(rgcert completions bash)")]
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Prove {
    /// The model: a .rg file, or Promela in a .pml file
    pub file: PathBuf,
    /// Write the Isabelle session and the HTML report into this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Search this claim only; may be repeated
    #[arg(long = "claim", value_name = "NAME")]
    pub claims: Vec<String>,
    #[command(flatten)]
    pub reading: super::import::Reading,
    /// Give up on a claim after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// Give up on a claim at this much memory [default: half of the machine's or the container's]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: Option<u64>,
    /// Give up on a proof that would take Isabelle longer than this, by estimate
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds)]
    pub check_limit: Duration,
    /// Search with this engine alone
    #[arg(long, value_name = "NAME", value_parser = engines())]
    pub engine: Option<String>,
    /// Have Isabelle check the session afterwards
    #[arg(long)]
    pub check: bool,
    /// Print the outline of each proof
    #[arg(long)]
    pub outline: bool,
    /// Print each step of a trace, and fold nothing
    #[arg(long)]
    pub full_trace: bool,
    /// Exit with status 1 if a claim has a warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Search again after each save, for the claims that the edit affects
    #[arg(long, conflicts_with_all = ["output", "check", "deny_warnings"])]
    pub watch: bool,
    /// Read the model from standard input; FILE only says where its imports start from
    #[arg(long, hide = true, conflicts_with = "watch")]
    pub stdin: bool,
}

impl Prove {
    pub fn detail(&self) -> Detail {
        Detail { outline: self.outline, full_trace: self.full_trace }
    }

    /// All but the values of constants, whose meaning depends on the model's language.
    pub fn options(&self) -> Options {
        let default = Options::default();
        let memory = self.memory.unwrap_or(default.memory);
        Options {
            claims: self.claims.clone(),
            timeout: self.timeout,
            memory,
            check_limit: self.check_limit,
            engine: self.engine.clone(),
            ..default
        }
    }
}

#[derive(Args)]
pub struct Lower {
    /// The model, a .rg file
    pub file: PathBuf,
    /// The program to lower
    #[arg(long, value_name = "NAME")]
    pub program: String,
    /// End each thread with a jump to a halting label of its own
    #[arg(long)]
    pub halt: bool,
    /// Print flat lists of labelled instructions instead of the model
    #[arg(long)]
    pub listing: bool,
    /// Replace the value of a constant; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    pub defines: Vec<(String, String)>,
}
