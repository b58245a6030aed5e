//! A scratch folder in which to run commands.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const RGCERT: &str = env!("CARGO_BIN_EXE_rgcert");

/// One claim that holds and one that does not.
pub const COUNTER: &str = "\
var x: 0..2 = 0;
program both { par { thread a { x := x + 1; } thread b { x := x + 1; } } }
/// CNT-1: Both increments arrive.
claim adds_two for both { post x == 2; }
claim stays_small for both { invariant x < 2; }
";

/// Stands in for Isabelle where a test is about what happens around it. It accepts any session,
/// notes each build in `builds`, and first runs the script `on-build` if there is one.
const STAND_IN: &str = r#"#!/bin/sh
here=$(dirname "$0")
case $1 in
  version) echo Stand-in ;;
  env) shift; exec "$@" ;;
  getenv) if [ "$3" = ISABELLE_HEAPS ]; then echo "$here/cache"; else echo "$here"; fi ;;
  build) echo "$*" >>"$here/builds"; [ ! -f "$here/on-build" ] || . "$here/on-build" ;;
esac
"#;

pub struct Scratch {
    folder: tempfile::TempDir,
    real_isabelle: bool,
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stdout.contains(text), "{text:?} is not in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "{text:?} is not in:\n{}", self.stderr);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// The value of `key` for each claim in the JSON output.
    pub fn column(&self, key: &str) -> serde_json::Value {
        self.json()["claims"].as_array().unwrap().iter().map(|claim| claim[key].clone()).collect()
    }
}

/// A file of the repository.
pub fn source(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn skipped(reason: &str) -> Option<Scratch> {
    // Not `eprintln!`, whose output the test harness hides.
    let notice = format!("\nSKIPPED {}: {reason}\n", std::thread::current().name().unwrap());
    std::io::stderr().write_all(notice.as_bytes()).unwrap();
    None
}

impl Scratch {
    /// With the stand-in for Isabelle, and [`COUNTER`] in `m.rg`.
    pub fn new() -> Scratch {
        let scratch = Scratch { folder: tempfile::tempdir().unwrap(), real_isabelle: false };
        scratch.write("m.rg", COUNTER);
        // A script that this process has open for writing could not be run by another test's child.
        scratch.write("tools/text", STAND_IN);
        scratch.shell("cp tools/text tools/isabelle").exits(0);
        fs::set_permissions(scratch.path("tools/isabelle"), PermissionsExt::from_mode(0o755))
            .unwrap();
        scratch
    }

    /// With the real Isabelle, if there is one. Whoever sets `ISABELLE` expects that there is.
    pub fn with_kernel() -> Option<Scratch> {
        let isabelle = std::env::var_os("ISABELLE").unwrap_or("isabelle".into());
        let version = Command::new(&isabelle).arg("version").output();
        if version.as_ref().is_ok_and(|output| output.status.success()) {
            return Some(Scratch { real_isabelle: true, ..Scratch::new() });
        }
        let is_set = std::env::var_os("ISABELLE").is_some();
        assert!(!is_set, "ISABELLE is {isabelle:?}, which does not run: {version:?}");
        skipped("Isabelle is not installed")
    }

    /// As [`Scratch::with_kernel`], for a test that keeps Isabelle busy for minutes.
    pub fn with_long_kernel() -> Option<Scratch> {
        match std::env::var_os("RGCERT_LONG_TESTS") {
            Some(_) => Scratch::with_kernel(),
            None => skipped("its run of Isabelle is long, and left to `make test-long`"),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces each `old` in a file.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{old:?} is not in {name}:\n{text}");
        self.write(name, text.replace(old, new));
    }

    /// Every file below a folder.
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let paths = walkdir::WalkDir::new(self.path(name))
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        let relative =
            |path: &Path| path.strip_prefix(self.path(name)).unwrap().to_str().unwrap().to_string();
        paths
            .filter(|path| path.is_file())
            .map(|path| (relative(&path), fs::read(path).unwrap()))
            .collect()
    }

    /// A command that runs in the folder, with `rgcert` on its PATH.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let path = format!(
            "{}:{}",
            Path::new(RGCERT).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        command.current_dir(self.folder.path()).env("PATH", path);
        for name in ["SOURCE_DATE_EPOCH", "MAKEFLAGS", "MAKELEVEL"] {
            command.env_remove(name);
        }
        if !self.real_isabelle {
            command.env("ISABELLE", self.path("tools/isabelle"));
        }
        command
    }

    /// Runs `rgcert` with arguments that hold no spaces.
    pub fn run(&self, arguments: &str) -> Run {
        Run::of(self.command(RGCERT).args(arguments.split_whitespace()))
    }

    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-ec", script]))
    }

    /// Saves a model as `m.rg` and searches it.
    pub fn prove(&self, model: impl AsRef<[u8]>, flags: &str) -> Run {
        self.write("m.rg", model);
        self.run(&format!("prove m.rg {flags}"))
    }
}

/// Each model in `examples`, those of the library included.
pub fn examples() -> Vec<std::path::PathBuf> {
    let all = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"))
        .sort_by_file_name()
        .into_iter();
    all.map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file()).collect()
}
