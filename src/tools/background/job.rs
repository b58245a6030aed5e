//! `rgcert prove` on one claim, as a child process.

use std::fs::File;
use std::io::{self, BufReader, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde::Deserialize;

use crate::language::syntax::Source;
use crate::{ClaimReport, Options};

/// Dropping it kills the process. Its Z3 ends with it, as that of any `rgcert` does.
pub struct Job {
    child: Child,
    output: File,
}

/// What `--json` prints.
#[derive(Deserialize)]
struct Output {
    claims: Vec<ClaimReport>,
    error: Option<String>,
}

impl Job {
    pub fn start(
        program: &Path,
        source: &Source,
        claim: &str,
        options: &Options,
    ) -> io::Result<Job> {
        // Files without a name never fill up as a pipe does, and nothing is left of them.
        let (mut input, output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        input.write_all(source.main.text.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(program);
        command.args(["prove", "--stdin", "--json", "--claim", claim]);
        command.arg(format!("--timeout={}", options.timeout.as_secs_f64()));
        command.arg(format!("--memory={}", options.memory));
        command.arg(format!("--check-limit={}", options.check_limit.as_secs_f64()));
        command.args(options.engine.iter().map(|name| format!("--engine={name}")));
        command.args(options.defines.iter().map(|(name, value)| format!("-D{name}={value}")));
        command.args(["--", &source.name]);
        let child =
            command.stdin(input).stdout(output.try_clone()?).stderr(Stdio::null()).spawn()?;
        Ok(Job { child, output })
    }

    /// Once the process has ended: its report on the claim, or why there is none.
    pub fn result(&mut self, claim: &str) -> Option<Result<ClaimReport, String>> {
        let ending = match self.child.try_wait() {
            Ok(status) => status?.to_string(),
            Err(error) => error.to_string(),
        };
        let silent = || format!("the search ended without a result ({ending})");
        let Ok(Output { claims, error }) = self.read() else { return Some(Err(silent())) };
        let report = claims.into_iter().find(|report| report.name == claim);
        Some(report.ok_or_else(|| error.unwrap_or_else(silent)))
    }

    fn read(&mut self) -> io::Result<Output> {
        self.output.rewind()?;
        Ok(serde_json::from_reader(BufReader::new(&self.output))?)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
