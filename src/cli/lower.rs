//! `rgcert lower`: prints a model again, with the jump form of one of its programs.

use std::path::PathBuf;

use clap::Args;

use super::arguments::define;
use crate::evidence::read_model;
use crate::model::on_large_stack;
use crate::syntax::{Diagnostic, Diagnostics, Source};
use crate::transform::Lowered;
use crate::{Error, instance};

#[derive(Args)]
pub struct Lower {
    /// The model, a .rg file
    file: PathBuf,
    /// The program to lower
    #[arg(long, value_name = "NAME")]
    program: String,
    /// End each thread with a jump to a halting label of its own
    #[arg(long)]
    halt: bool,
    /// Print flat lists of labelled instructions instead of the model
    #[arg(long)]
    listing: bool,
    /// Replace the value of a constant; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE", value_parser = define)]
    defines: Vec<(String, String)>,
}

pub fn lower(arguments: &Lower) -> Result<String, Error> {
    let source = Source::decode(&arguments.file.to_string_lossy(), &read_model(&arguments.file)?);
    let printed = on_large_stack(|| printed(&source.text, arguments));
    let printed =
        printed.map_err(|error| Error::Usage(format!("cannot start a thread: {error}")))?;
    printed.map_err(|error| Error::Model(error.render(&source, "error")))
}

fn printed(source: &str, arguments: &Lower) -> Result<String, Diagnostics> {
    let (model, name) = (instance::load(source, &arguments.defines)?, &arguments.program);
    let names = || model.programs.iter().map(|program| program.name.as_str());
    let missing = || {
        Diagnostic::unlocated(format!("--program: there is no program `{name}`"))
            .suggest(name, names())
    };
    let program = names().position(|known| known == name).ok_or_else(missing)?;
    let lowered = Lowered::new(&model, program, arguments.halt)?;
    if arguments.listing {
        return Ok(lowered.listing());
    }
    let text = lowered.text(source, &arguments.defines)?;
    // The jump form is larger than its source, and may break a limit that the source keeps.
    let unreadable = |errors: Diagnostics| {
        let error = &errors.all()[0];
        Diagnostic::new(
            model.programs[program].span,
            format!("the jump form cannot be read back: {error}"),
        )
    };
    instance::load(&text, &[]).map_err(unreadable)?;
    Ok(text)
}
