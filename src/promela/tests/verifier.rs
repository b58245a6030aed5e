//! Runs Spin's verifier, without its reductions.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

use super::valuations::{Behaviour, Observed};
use crate::Verdict;

/// A search is given up beyond so many states.
const MAX_STATES: usize = 1_000;

fn runs(program: &str, option: &str) -> bool {
    Command::new(program).arg(option).output().is_ok_and(|done| done.status.success())
}

/// `tcc` compiles a verifier some thirty times as fast.
static COMPILER: LazyLock<&str> = LazyLock::new(|| if runs("tcc", "-v") { "tcc" } else { "cc" });

pub fn has_spin(test: &str) -> bool {
    let is_installed = runs("spin", "-V");
    if !is_installed {
        writeln!(std::io::stderr(), "\nSKIPPED {test}: Spin is not installed").unwrap();
    }
    is_installed
}

pub struct Verifier {
    folder: TempDir,
    /// The names of the formulas and of the never claims.
    formulas: Vec<String>,
}

impl Verifier {
    /// None if Spin refuses the model.
    pub fn new(model: &str) -> Option<Verifier> {
        let mut verifier = Verifier { folder: tempfile::tempdir().unwrap(), formulas: Vec::new() };
        std::fs::write(verifier.folder.path().join("m.pml"), model).unwrap();
        let listing = verifier.run("spin -o1 -o2 -o3 -a m.pml")?;
        let name = |line: &str| Some(line.strip_prefix("ltl ")?.split_once(':')?.0.into());
        let nevers =
            model.split("never ").skip(1).filter_map(|it| Some(it.split_once(' ')?.0.into()));
        verifier.formulas = listing.lines().filter_map(name).chain(nevers).collect();
        verifier.folder.path().join("pan.c").exists().then_some(verifier)
    }

    /// The output, unless the command fails or is killed by a signal.
    fn run(&self, command: &str) -> Option<String> {
        let mut words = command.split(' ');
        let mut command = Command::new(words.next()?);
        let done = command.args(words).current_dir(self.folder.path()).output().ok()?;
        done.status.success().then(|| String::from_utf8_lossy(&done.stdout).into())
    }

    fn compile(&self, options: &str) -> Option<String> {
        self.run(&format!("{} -w -fwrapv -DNOREDUCE -DNFAIR=3 {options}", *COMPILER))
    }

    /// The report, and whether it has no error. None if the search is not complete.
    fn search(&self, command: &str) -> Option<(String, bool)> {
        let report = self.run(&format!("{command} -m5000 -w16 -n"))?;
        let holds = report.split_once("errors: ")?.1.starts_with('0');
        (!report.contains("too small") && !report.contains("depth reached 4999"))
            .then_some((report, holds))
    }

    /// The other claims are left out if an assertion fails, since each claim of rgcert includes that.
    pub fn verdicts(&self, is_fair: bool) -> BTreeMap<String, Verdict> {
        let verdict = |command: &str| {
            Some(if self.search(command)?.1 { Verdict::Proved } else { Verdict::Refuted })
        };
        self.compile("-DNOCLAIM -o plain pan.c");
        let mut found = BTreeMap::from_iter(verdict("./plain").map(|it| ("safety".into(), it)));
        let source = std::fs::read_to_string(self.folder.path().join("m.pml")).unwrap();
        let processes = source.split("never ").next().unwrap_or_default();
        let (has_progress, has_accept) =
            (processes.contains("progress"), processes.contains("accept"));
        let has_claims = has_progress || has_accept || !self.formulas.is_empty();
        if !has_claims || verdict("./plain -E") != Some(Verdict::Proved) {
            return found;
        }
        let mut searches = Vec::new();
        if !self.formulas.is_empty() {
            self.compile("-o claimed pan.c");
            searches
                .extend(self.formulas.iter().map(|it| (&**it, format!("./claimed -a -N {it}"))));
        }
        if has_progress {
            self.compile("-DNP -o looping pan.c");
            searches.push(("progress", "./looping -l".into()));
        }
        searches.extend(has_accept.then(|| ("acceptance", "./plain -a".into())));
        for (name, command) in searches {
            let command = command + if is_fair { " -f" } else { "" };
            found.extend(verdict(&command).map(|verdict| (name.into(), verdict)));
        }
        found
    }

    /// The verifier prints each state that it stores, and each invalid end state in the place of
    /// that error. None if there are too many, or it crashes.
    pub fn behaviour(&self, observed: &[Observed]) -> Option<Behaviour> {
        let source = std::fs::read_to_string(self.folder.path().join("pan.c")).unwrap();
        let source = source.replace("nstates++;", "nstates++, show(\"reached\");");
        let source = source.replace("uerror(\"invalid end state\")", "show(\"stuck\")");
        let prints: String =
            observed.iter().map(|it| format!("printf(\" %d\", (int) {});", it.in_c)).collect();
        let source = format!(
            "void show(const char *);
             {source}
             static void divided(int signal) {{ puts(\"errors: 1\"); exit(0); }}
             void show(const char *kind) {{
                 if (nstates == 1) signal(SIGFPE, divided);
                 if (nstates > {MAX_STATES}) exit(1);
                 printf(\"%s:\", kind); {prints} printf(\"\\n\");
             }}"
        );
        std::fs::write(self.folder.path().join("showing.c"), source).unwrap();
        self.compile("-DNOCLAIM -o showing showing.c")?;
        let (report, holds) = self.search("./showing")?;
        let valuations = |kind: &str| -> BTreeSet<Vec<i128>> {
            let lines = report.lines().filter_map(|line| line.strip_prefix(kind));
            lines.map(|it| it.split_whitespace().map(|n| n.parse().unwrap()).collect()).collect()
        };
        Some(match holds {
            true => {
                Behaviour::Runs { reached: valuations("reached:"), stuck: valuations("stuck:") }
            }
            false => Behaviour::Faults,
        })
    }
}
