//! The command line: arguments, progress and printing.

mod answer;
mod arguments;
mod check;
mod fences;
mod fmt;
mod import;
mod init;
mod lower;
mod print;
mod simulate;
mod terminal;
mod values;
mod watch;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use serde_json::json;

use self::answer::Answer;
use self::arguments::{Arguments, Command, Prove};
use self::terminal::{Progress, uninterrupted};
use crate::input::{read_model, source_of};
use crate::stack::on_large_stack;
use crate::{Error, Options, Verdict};

/// Runs the `rgcert` command on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    if arguments.verbose {
        terminal::show_log();
    }
    let mut answer = run(arguments.command, arguments.json).unwrap_or_else(|error| Answer {
        text: String::new(),
        json: json!({"claims": []}),
        status: 0,
        error: Some(error),
    });
    if let Some(error) = &answer.error {
        answer.json["error"] = error.to_string().into();
        answer.status = error.exit_status();
    }
    let text = if arguments.json { format!("{:#}\n", answer.json) } else { answer.text };
    let failure = std::io::stdout().write_all(text.as_bytes()).err();
    // A reader that has seen enough, such as `head`, is no failure.
    let failure = failure.filter(|error| error.kind() != std::io::ErrorKind::BrokenPipe);
    if let Some(error) = answer.error.or(failure.map(Error::at("standard output".as_ref()))) {
        writeln!(std::io::stderr(), "{error}").ok();
        return error.exit_status().into();
    }
    answer.status.into()
}

fn run(command: Command, json: bool) -> Result<Answer, Error> {
    match command {
        Command::Prove(arguments) if arguments.watch => watch::watch(arguments, json),
        Command::Prove(arguments) => prove(arguments),
        Command::Simulate(arguments) => simulate::simulate(&arguments),
        Command::Fences(arguments) => fences::fences(&arguments),
        Command::Fmt(arguments) => Ok(fmt::fmt(&arguments, json)),
        Command::Lsp { timeout } => serve(Options { timeout, ..Options::default() }),
        Command::Check(arguments) => check::check(arguments),
        Command::Package { dir, output, unchecked } => {
            let session = uninterrupted(|| crate::package(&dir, &output, unchecked))?;
            Ok(Answer::about(
                &session,
                format!("{}Wrote {}.\n", print::certification(&session), print::path(&output)),
            ))
        }
        Command::Verify { file, recheck } => {
            let mut verified = crate::verify(&file)?;
            if recheck {
                let again =
                    |progress: &Progress| verified.session.recheck(&|line| progress.show(line));
                verified.session = Progress::during("checking", again)?;
            }
            let mut answer =
                Answer::about(&verified.session, print::verification(&verified, recheck));
            answer.json["rechecked"] = recheck.into();
            answer.json["foreign_files"] = json!(verified.foreign_files);
            Ok(answer)
        }
        Command::Lower(arguments) => lower::lower(&arguments).map(Answer::plain),
        Command::Import(arguments) => import::import(&arguments).map(Answer::plain),
        Command::Files { file } => {
            let mut paths = BTreeSet::new();
            let mut note = |path: &Path| paths.extend([print::path(path) + "\n"]);
            source_of(&file.to_string_lossy(), &read_model(&file)?, &mut note)?;
            Ok(Answer::plain(paths.into_iter().collect()))
        }
        Command::Init { dir } => init::init(&dir).map(Answer::plain),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rgcert", &mut script);
            Ok(Answer::plain(String::from_utf8_lossy(&script).into()))
        }
    }
}

fn serve(options: Options) -> Result<Answer, Error> {
    let program = terminal::own_executable()?;
    let served = on_large_stack(|| crate::tools::lsp::serve(program, options));
    match served.unwrap_or_else(|error| Err(error.into())) {
        Ok(()) => Ok(Answer::plain(String::new())),
        Err(error) => Err(Error::Usage(format!("the talk with the editor broke off: {error}"))),
    }
}

fn prove(arguments: Prove) -> Result<Answer, Error> {
    let (options, detail) = (arguments.options(), arguments.detail());
    let Prove { file, output, reading, check, deny_warnings, stdin, .. } = arguments;
    if output.is_some() {
        crate::Session::prepare_to_write();
    }
    let mut session = import::prove(&file, stdin, &reading, options, |name, bytes, options| {
        Progress::during("searching", |progress| {
            let count = |total, claim: &str| progress.count(total, claim);
            crate::tools::prove::prove_with(name, bytes, options, &count)
        })
    })?;
    let mut text = print::findings(&session, detail);
    let mut finish = || {
        if let Some(folder) = &output {
            uninterrupted(|| session.write(folder))?;
            import::name_outside_files(&file, &session);
        }
        if check {
            session = Progress::during("checking", |progress| match &output {
                Some(folder) => crate::check(folder, &|line| progress.show(line)),
                None => session.recheck(&|line| progress.show(line)),
            })?;
        }
        text += &if check {
            print::certification(&session)
        } else {
            print::next_step(output.as_deref())
        };
        Ok(())
    };
    let error = finish().err();
    let any = |verdict| session.claims().iter().any(|claim| claim.verdict == verdict);
    let is_denied =
        deny_warnings && session.claims().iter().any(|claim| !claim.warnings.is_empty());
    if is_denied {
        text += "There are warnings, and --deny-warnings makes them a failure.\n";
    }
    let status = if any(Verdict::Refuted) || any(Verdict::Vacuous) || is_denied {
        1
    } else {
        3 * u8::from(any(Verdict::Unknown))
    };
    Ok(Answer { status, error, ..Answer::about(&session, text) })
}
