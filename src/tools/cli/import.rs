//! `rgcert import`, and `rgcert prove` on a Promela file.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::values::define;
use crate::evidence::import_file;
use crate::input::read_model;
use crate::language::syntax::printable;
use crate::promela::{Doubt, ImportOptions};
use crate::{Error, Options, Session};

/// The usual endings of the names of Promela files.
const EXTENSIONS: [&str; 6] = ["pml", "prom", "promela", "spin", "pm", "pr"];

/// The later guesses at the number of processes. A model can grow with the square of that number.
const GUESSES: [u8; 6] = [4, 6, 9, 14, 21, 32];

#[derive(Args)]
pub struct Import {
    /// The model, in Promela
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

/// The options that say how to read a model.
#[derive(Args)]
pub struct Reading {
    /// Replace the value of a constant, or define a macro of Promela; may be repeated
    #[arg(short = 'D', long = "define", value_name = "NAME=VALUE")]
    defines: Vec<String>,
    /// Let Promela's formulas assume weak fairness, as Spin's -f does
    #[arg(long)]
    fair: bool,
    /// How many processes of a Promela proctype may exist at once, where the text does not bound
    /// that [default: a guess]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    processes: Option<u8>,
}

fn is_promela(file: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// For a command that reads `.rg` alone.
pub fn refuse_promela(file: &Path, command: &str) -> Result<(), Error> {
    if is_promela(file) {
        let advice = "write one with `rgcert import FILE.pml > FILE.rg`";
        return Err(Error::Usage(format!("`{command}` needs a .rg model\n  hint: {advice}")));
    }
    Ok(())
}

impl Reading {
    fn for_promela(&self) -> ImportOptions {
        let split = |text: &String| {
            let (name, value) = text.split_once('=').unwrap_or((text, "1"));
            (name.trim().into(), value.trim().into())
        };
        let defines = self.defines.iter().map(split).collect();
        ImportOptions { defines, fair: self.fair, processes: self.processes }
    }

    /// The constants of a `.rg` model.
    pub fn constants(&self) -> Result<Vec<(String, String)>, Error> {
        if let Some(option) =
            self.fair.then_some("--fair").or(self.processes.map(|_| "--processes"))
        {
            return Err(Error::Usage(format!("{option} is for Promela, and this is no .pml file")));
        }
        let constant = |text: &String| {
            define(text).map_err(|advice| Error::Usage(format!("-D {text:?}: {advice}")))
        };
        self.defines.iter().map(constant).collect()
    }
}

/// Returns the model, and warns of each formula that it leaves out.
pub fn import(arguments: &Import) -> Result<String, Error> {
    let (import, ..) = import_file(&arguments.file, &arguments.reading.for_promela())?;
    for warning in import.refused().filter_map(|name| import.refusal(name, "warning")) {
        writeln!(std::io::stderr(), "{warning}").ok();
    }
    Ok(import.text().into())
}

/// Names each file from outside the model's folder that has been copied along with it.
pub fn name_outside_files(file: &Path, session: &Session) {
    for path in session.outside_files(file) {
        let path = printable(&path.to_string_lossy());
        writeln!(std::io::stderr(), "note: copied {path}, which is outside the model's folder")
            .ok();
    }
}

/// Has `search` prove the file. Promela is imported first, and the results are told in its terms.
pub fn prove(
    file: &Path,
    is_on_stdin: bool,
    reading: &Reading,
    mut options: Options,
    search: impl Fn(&str, &[u8], &Options) -> Result<Session, Error>,
) -> Result<Session, Error> {
    if is_on_stdin || !is_promela(file) {
        options.defines = reading.constants()?;
        let bytes = read_model(if is_on_stdin { "/dev/stdin".as_ref() } else { file })?;
        return search(&file.to_string_lossy(), &bytes, &options);
    }
    let mut importing = reading.for_promela();
    let mut imported = import_file(file, &importing)?;
    let wanted = options.claims.clone();
    loop {
        let (import, origin, sources) = imported;
        options.claims = wanted.iter().filter(|it| !origin.refused.contains(it)).cloned().collect();
        if let Some(refusal) = wanted.iter().find_map(|name| import.refusal(name, "error"))
            && options.claims.is_empty()
        {
            return Err(Error::Model(refusal));
        }
        let session = search(&file.to_string_lossy(), import.text().as_bytes(), &options)?;
        // A guess at the number of processes is raised while it proves too small.
        let mut doubts = session.claims().iter().filter_map(|claim| import.doubt(claim));
        if doubts.any(|(doubt, _)| matches!(doubt, Doubt::Processes(_)))
            && reading.processes.is_none()
            && let Some(guess) = GUESSES.into_iter().find(|guess| *guess > importing.pool_size())
        {
            importing.processes = Some(guess);
            if let Ok(larger) = import_file(file, &importing) {
                imported = larger;
                continue;
            }
        }
        let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| it == name);
        let claims = import.retell(session.claims(), is_wanted);
        return Ok(session.imported(origin, sources, claims));
    }
}
