//! `rgcert fences`: prints a model with the fences that one of its claims needs.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::answer::Answer;
use super::import::refuse_promela;
use super::values::{define, seconds};
use crate::Error;
use crate::input::read_source;
use crate::stack::on_large_stack;
use crate::tools::fences::{Fence, Placement, Request};

#[derive(Args)]
pub struct Fences {
    /// The model, a .rg file
    file: PathBuf,
    /// The claim to make true; it has `memory tso` or `memory pso`
    #[arg(long, value_name = "NAME")]
    claim: String,
    /// Give up on each search after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Replace the value of a constant or fix a parameter; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    defines: Vec<(String, String)>,
}

pub fn fences(Fences { file, claim, timeout, defines }: &Fences) -> Result<Answer, Error> {
    refuse_promela(file, "fences")?;
    let request = Request { source: &read_source(file)?, defines, claim, timeout: *timeout };
    let placement = on_large_stack(|| request.place_fences()).map_err(Error::at(file))??;
    let (model, fences, status, summary) = match placement {
        Placement::Proved(model, fences) => {
            let summary = format!("`{claim}` is proved with {} more fence(s).", fences.len());
            (model, fences, 0, summary)
        }
        Placement::Refuted(reason) => (String::new(), Vec::new(), 1, reason),
        Placement::Unknown(reason) => (String::new(), Vec::new(), 3, reason),
    };
    let told = |Fence { line, after, stops }: &Fence| {
        format!("line {line}: a fence after `{after}`; without it, {stops}\n")
    };
    writeln!(std::io::stderr(), "{}{summary}", String::from_iter(fences.iter().map(told))).ok();
    let mut answer = Answer { status, ..Answer::plain(model) };
    (answer.json["fences"], answer.json["summary"]) = (json!(fences), json!(summary));
    Ok(answer)
}
