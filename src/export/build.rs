//! Runs Isabelle on a session folder, and reads its complaints.

use std::io::{self, BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::session::CHECK_SCRIPT;

const SUPERVISOR: &str = include_str!("supervisor.sh");

/// Where Isabelle builds. By default that is here, with a session for each core.
#[derive(Default)]
pub struct Machines {
    /// How many sessions this machine checks at once.
    pub jobs: Option<usize>,
    /// Each is what `isabelle build -H` takes.
    pub hosts: Vec<String>,
}

/// The result of one run of Isabelle.
pub struct Run {
    pub outcome: Build,
    /// The names of the sessions that it accepted, which are all of them only if the outcome says
    /// so.
    pub accepted: Vec<String>,
}

pub enum Build {
    Accepted,
    Rejected(Vec<Complaint>),
    IsabelleMissing,
    /// With the script's output.
    NotRun(String),
    NoVerdict(Failure),
}

/// Why Isabelle neither accepted nor rejected a session.
pub struct Failure {
    /// One sentence, with Isabelle's version.
    pub reason: String,
    /// Isabelle's errors, or all that it printed if it marked none.
    pub details: Vec<String>,
}

impl Failure {
    /// The script ends with the reason.
    fn read(log: &str) -> Failure {
        let (output, reason) = log.trim_end().rsplit_once('\n').unwrap_or(("", log.trim_end()));
        Failure { reason: reason.into(), details: errors(output).map(String::from).collect() }
    }

    pub fn is_in_library(&self) -> bool {
        self.reason.contains("could not build the library")
    }

    /// Whether it may be due to one session, and not to the library or the installation.
    pub fn is_in_session(&self) -> bool {
        self.reason.contains("the session,") || self.reason.contains("the session (")
    }
}

/// One error in Isabelle's log.
#[derive(Debug, PartialEq, Eq)]
pub struct Complaint {
    /// The name of the theory file, and the line.
    pub place: Option<(String, usize)>,
    pub message: Vec<String>,
}

/// The Isabelle that [`build`] would run.
pub struct Installation {
    pub version: String,
    home: String,
    heaps: PathBuf,
}

impl Installation {
    /// None if it does not run.
    pub fn find() -> Option<Installation> {
        let isabelle = std::env::var_os("ISABELLE").filter(|name| !name.is_empty());
        let isabelle = isabelle.unwrap_or("isabelle".into());
        let ask = |arguments: &[&str]| {
            let output = Command::new(&isabelle).args(arguments).output().ok()?;
            let text = String::from_utf8(output.stdout).ok().filter(|_| output.status.success())?;
            Some(text.trim_end_matches('\n').to_string()).filter(|text| !text.is_empty())
        };
        Some(Installation {
            version: ask(&["version"])?,
            home: ask(&["getenv", "-b", "ISABELLE_HOME"])?,
            heaps: ask(&["getenv", "-b", "ISABELLE_HEAPS"])?.into(),
        })
    }

    /// Whether it has accepted, for this user, the files with this list of hashes. The script notes
    /// that beside the heaps.
    pub fn has_accepted(&self, hashes: &[u8]) -> bool {
        let heading = format!("{}\n{}\n", self.version, self.home);
        let note = crate::digest::sha256(&[heading.as_bytes(), hashes].concat());
        self.heaps.join("rgcert/accepted").join(note).is_file()
    }
}

/// Checks sessions in one run, with the built-in script and never a folder's own. They must have
/// different names and the same library.
///
/// `progress` gets each line of output.
pub fn build(folders: &[&Path], machines: &Machines, progress: &dyn Fn(&str)) -> io::Result<Run> {
    let folders = folders.iter().map(std::path::absolute).collect::<io::Result<Vec<_>>>()?;
    let mut child = Command::new("sh")
        .args(["-c", SUPERVISOR, CHECK_SCRIPT])
        .args(machines.jobs.iter().flat_map(|jobs| ["-j".into(), jobs.to_string()]))
        .args(machines.hosts.iter().flat_map(|hosts| ["-H", hosts]))
        .args(folders)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .process_group(0)
        .spawn()?;
    let _lifeline = child.stdin.take();
    let mut log = String::new();
    for line in
        child.stdout.take().into_iter().flat_map(|output| BufReader::new(output).split(b'\n'))
    {
        let line = String::from_utf8_lossy(&line?).into_owned();
        progress(&line);
        if !line.contains(": theory ") || line.starts_with("***") {
            log += &(line + "\n");
        }
    }
    let accepted = log.lines().filter_map(accepted_session).map(String::from).collect();
    let outcome = match child.wait()?.code() {
        Some(0) => Build::Accepted,
        Some(1) => Build::Rejected(complaints(&log)),
        Some(4) => Build::IsabelleMissing,
        Some(5) => Build::NoVerdict(Failure::read(&log)),
        Some(_) => Build::NotRun(log),
        None => {
            let reason = "the check was killed, so the session is neither accepted nor rejected.";
            Build::NoVerdict(Failure::read(&(log + reason)))
        }
    };
    Ok(Run { outcome, accepted })
}

/// The session that a line of the script's output names as accepted.
fn accepted_session(line: &str) -> Option<&str> {
    let (_, name) =
        line.split_once(" accepts the session ").filter(|_| !line.starts_with("***"))?;
    name.strip_suffix('.')
}

/// The last `(line N of "PATH")` in a line of the log.
fn place(line: &str) -> Option<(String, usize)> {
    let (number, path) = line.rsplit_once("(line ")?.1.split_once(" of \"")?;
    Some((path.split('"').next()?.rsplit('/').next()?.into(), number.parse().ok()?))
}

/// The lines that Isabelle marks as errors with `***`, or else all lines.
fn errors(log: &str) -> impl Iterator<Item = &str> {
    let any_marked = log.lines().any(|line| line.starts_with("***"));
    let lines = log.lines().filter(move |line| !any_marked || line.starts_with("***"));
    lines.map(|line| line.trim_start_matches("***").trim())
}

/// Isabelle ends most errors with `At command`.
fn complaints(log: &str) -> Vec<Complaint> {
    let errors: Vec<&str> = errors(log).collect();
    let complaint = |lines: &[&str]| {
        let text = lines.iter().filter(|line| !line.starts_with("At command"));
        let shorten = |line: &&str| line.split(" (line ").next().unwrap_or(line).to_string();
        Complaint {
            place: lines.iter().rev().find_map(|line| place(line)),
            message: text.map(shorten).collect(),
        }
    };
    errors.split_inclusive(|line| line.starts_with("At command")).map(complaint).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_error_gets_its_file_and_line() {
        let log = "Running S ...\n*** Failed to finish proof (line 7 of \"~/a \
            b/Proof_1_c.thy\"):\n*** 1. False\n\
                   *** At command \"by\" (line 8 of \"~/a b/Proof_1_c.thy\")\n*** Timeout\n";
        let first = Complaint {
            place: Some(("Proof_1_c.thy".into(), 8)),
            message: vec!["Failed to finish proof".into(), "1. False".into()],
        };
        assert_eq!(
            complaints(log),
            [first, Complaint { place: None, message: vec!["Timeout".into()] }]
        );
    }
}
