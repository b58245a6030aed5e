//! `rgcert check`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use serde_json::{Value, json};

use super::answer::Answer;
use super::print;
use super::terminal::Progress;
use crate::Error;
use crate::evidence::{Checked, check_all};
use crate::export::Machines;

#[derive(Args)]
pub struct Check {
    /// Folders that `rgcert prove -o` wrote; they are checked in one build
    #[arg(value_name = "DIR", required = true)]
    dirs: Vec<PathBuf>,
    /// Run Isabelle even on a folder that it has accepted, and that has not changed since
    #[arg(long)]
    recheck: bool,
    /// Check so many folders at once on this machine [default: one for each core; with -H, none]
    #[arg(short, long, value_name = "N")]
    jobs: Option<usize>,
    /// Spread the folders over these machines, as `isabelle build -H` does; may be repeated
    #[arg(short = 'H', long, value_name = "HOSTS", value_parser = NonEmptyStringValueParser::new())]
    hosts: Vec<String>,
}

pub fn check(Check { dirs: folders, recheck, jobs, hosts }: Check) -> Result<Answer, Error> {
    if jobs == Some(0) && hosts.is_empty() {
        return Err(Error::Usage("with `-j 0` nothing is checked here; name hosts with -H".into()));
    }
    let machines = Machines { jobs, hosts };
    let outcomes = Progress::during("checking", |progress| {
        check_all(&folders, recheck, &machines, &|line| progress.show(line))
    });
    let mut answers: Vec<_> = outcomes.into_iter().map(|outcome| outcome.map(answer)).collect();
    if answers.len() == 1 { answers.remove(0) } else { Ok(combined(&folders, answers)) }
}

fn answer(Checked { session, is_fresh }: Checked) -> Answer {
    let mut text = print::certification(&session);
    if !is_fresh {
        text += "That is the record of your last check, and nothing has changed since. \
                 `--recheck` runs Isabelle again.\n";
    }
    let mut answer = Answer::about(&session, text);
    answer.json["rechecked"] = is_fresh.into();
    answer
}

/// One answer for several folders. Each failure goes to standard error, under its folder's name.
fn combined(folders: &[PathBuf], answers: Vec<Result<Answer, Error>>) -> Answer {
    let (mut text, mut entries, mut statuses) = (String::new(), Vec::new(), Vec::new());
    for (folder, answer) in folders.iter().zip(answers) {
        let name = print::path(folder);
        let mut entry = match answer {
            Ok(answer) => {
                text += &format!("{name}:\n{}\n", answer.text);
                answer.json
            }
            Err(error) => {
                writeln!(std::io::stderr(), "{name}:\n{error}\n").ok();
                statuses.push(error.exit_status());
                json!({"claims": [], "error": error.to_string()})
            }
        };
        entry["folder"] = folder.to_string_lossy().into();
        entries.push(entry);
    }
    let total = folders.len();
    let count = format!("{} of {total} folders are accepted", total - statuses.len());
    let claims = entries.iter().filter_map(|entry| entry["claims"].as_array()).flatten();
    let mut json = json!({"claims": claims.cloned().collect::<Vec<Value>>(), "folders": entries});
    if !statuses.is_empty() {
        json["error"] = format!("only {count}").into();
    }
    // The lowest status is the gravest: a rejection must not hide behind a time-out.
    let status = statuses.into_iter().min().unwrap_or(0);
    Answer { text: format!("{text}{count}.\n"), json, status, error: None }
}
