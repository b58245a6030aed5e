//! Runs and times rgcert, Spin and Isabelle.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The largest resident set of any of the processes.
    pub megabytes: f64,
}

pub struct Bench {
    pub folder: PathBuf,
    rgcert: String,
    isabelle: String,
}

impl Bench {
    /// For the `rgcert` with this absolute path.
    pub fn of(rgcert: &str) -> Bench {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
        fs::create_dir_all(&folder).expect("the target folder is writable");
        let isabelle = std::env::var("ISABELLE").unwrap_or("isabelle".into());
        Bench { folder, rgcert: rgcert.into(), isabelle }
    }

    /// Runs a shell command under GNU time, and returns its cost and output. Panics unless it exits
    /// with one of `statuses`.
    pub fn run(&self, command: &str, statuses: &[i32]) -> (Cost, String) {
        let start = Instant::now();
        let mut time = Command::new("time");
        time.args(["-q", "-f", "%M", "-o", "memory", "sh", "-c", command])
            .current_dir(&self.folder);
        time.env("PROJECT", PROJECT).env("RGCERT", &self.rgcert).env("ISABELLE", &self.isabelle);
        let output =
            time.env("USER_HOME", &self.folder).output().expect("the benchmark needs GNU time");
        let seconds = start.elapsed().as_secs_f64();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            output.status.code().is_some_and(|code| statuses.contains(&code)),
            "`{command}` failed:\n{text}"
        );
        let kilobytes = fs::read_to_string(self.folder.join("memory"))
            .ok()
            .and_then(|text| text.trim().parse::<f64>().ok());
        (Cost { seconds, megabytes: kilobytes.unwrap_or(f64::NAN) / 1024.0 }, text)
    }

    /// Generates, compiles and runs Spin's verifier, which must cover every state and find no
    /// error.
    pub fn spin(&self, model: &str, n: usize) -> Cost {
        let generate = format!("spin -DN={n} -a \"$PROJECT/benches/peers/{model}.pml\"");
        let (cost, text) = self
            .run(&format!("{generate} && cc -O2 -DSAFETY -o pan pan.c && ./pan -m10000000"), &[0]);
        assert!(
            text.contains("errors: 0") && !text.contains("too small"),
            "Spin did not finish:\n{text}"
        );
        cost
    }

    /// The seconds for Spin's default run on one of its examples, if `SPIN_EXAMPLES` names their
    /// folder.
    pub fn spin_example(&self, example: &str) -> Option<f64> {
        std::env::var_os("SPIN_EXAMPLES")?;
        let generate = format!("spin -a \"$SPIN_EXAMPLES/{example}\"");
        let command = format!("{generate} && cc -w -O2 -o pan pan.c && ./pan -m1000000");
        Some(self.run(&command, &[0]).0.seconds)
    }

    /// The seconds for one `rgcert check` on so many small sessions, with the library built.
    pub fn check_many(&self, count: usize) -> f64 {
        self.run("rm -rf many && mkdir many", &[0]);
        for number in 0..count {
            let model = format!("many/peterson{number}.rg");
            let copy = format!("cp \"$PROJECT/tests/known/safety/peterson.rg\" {model}");
            self.run(&format!("{copy} && \"$RGCERT\" prove {model} -o many/{number}"), &[1]);
        }
        self.run("\"$RGCERT\" check many/*/", &[0]).0.seconds
    }

    /// Decides every claim of a model in `tests/known`.
    pub fn search(&self, model: &str, n: Option<usize>) -> Cost {
        self.prove(
            &format!("tests/known/{model}"),
            &n.map_or(String::new(), |n| format!("-D N={n}")),
        )
    }

    /// Writes the session for a file of the project into `out`.
    pub fn prove(&self, file: &str, options: &str) -> Cost {
        let _ = fs::remove_dir_all(self.folder.join("out"));
        let command = format!("\"$RGCERT\" prove \"$PROJECT/{file}\" {options} -o out --json");
        let (cost, text) = self.run(&command, &[0, 1]);
        assert!(!text.contains("\"unknown\""), "{file} has an unknown claim:\n{text}");
        cost
    }

    /// The seconds that search and kernel take together on a model, unless a claim stays unknown.
    pub fn certify(&self, text: &str) -> Option<f64> {
        fs::write(self.folder.join("m.rg"), text).expect("the target folder is writable");
        let (search, report) =
            self.run("rm -rf out; \"$RGCERT\" prove m.rg -o out --json", &[0, 1, 3]);
        (!report.contains("\"unknown\"")).then(|| search.seconds + self.kernel().0.seconds)
    }

    /// The bytes in the theories of the last search.
    pub fn certificate_size(&self) -> u64 {
        let files = fs::read_dir(self.folder.join("out")).expect("a search has run").flatten();
        files
            .filter(|file| file.path().extension().is_some_and(|e| e == "thy"))
            .flat_map(|file| file.metadata())
            .map(|m| m.len())
            .sum()
    }

    /// Checks the session in a folder, whose parents are built. The time is the one that Isabelle
    /// reports for the session; the second result also has the start of its front end.
    fn build(&self, arguments: &str) -> (Cost, f64) {
        // As `check.sh` does.
        let isabelle = "\"$ISABELLE\" env ML_OPTIONS='--minheap 500 --gcpercent 40' \"$ISABELLE\"";
        let (whole, text) = self.run(&format!("{isabelle} build -v -c {arguments}"), &[0]);
        let timing = text
            .lines()
            .rev()
            .find(|line| line.starts_with("Timing "))
            .and_then(|line| line.split(", ").nth(1));
        let seconds = timing
            .and_then(|field| field.split('s').next()?.parse().ok())
            .expect("Isabelle reports a timing");
        (Cost { seconds, ..whole }, whole.seconds)
    }

    /// Checks the session of the last search.
    pub fn kernel(&self) -> (Cost, f64) {
        self.build("-d \"$PROJECT/isabelle\" -D out")
    }

    pub fn kernel_on_one_core(&self) -> f64 {
        self.build("-o threads=1 -d \"$PROJECT/isabelle\" -D out").0.seconds
    }

    /// The results of the last search.
    pub fn claims(&self) -> Vec<serde_json::Value> {
        let manifest = fs::read(self.folder.join("out/manifest.json")).expect("a search has run");
        let manifest: serde_json::Value = serde_json::from_slice(&manifest).expect("it is JSON");
        manifest["claims"].as_array().cloned().unwrap_or_default()
    }

    /// Builds both libraries, and checks a lemma of `OG_Examples` as it stands in the user's
    /// installation.
    pub fn annotated(&self, lemma: &str) -> (Cost, f64) {
        let home = self.run("\"$ISABELLE\" getenv -b ISABELLE_HOME", &[0]).1;
        let examples = Path::new(home.trim()).join("src/HOL/Hoare_Parallel/OG_Examples.thy");
        let text = fs::read_to_string(examples).expect("Isabelle has its examples");
        let proof = text
            .split_once(&format!("record {lemma}"))
            .and_then(|(_, rest)| rest.split_once("\ndone"))
            .expect("the lemma is there")
            .0;
        let theory = format!(
            "theory Peer imports \"HOL-Hoare_Parallel.OG_Syntax\" begin\n\
             record {lemma}{proof}\ndone\nend\n"
        );
        let base = "session Peer_Base = HOL + sessions \"HOL-Hoare_Parallel\" theories \
            \"HOL-Hoare_Parallel.OG_Syntax\"";
        for (file, text) in [
            ("base/ROOT", base),
            ("peer/ROOT", "session Peer = Peer_Base + theories Peer"),
            ("peer/Peer.thy", &theory),
        ] {
            let path = self.folder.join(file);
            fs::create_dir_all(path.with_file_name(""))
                .and_then(|()| fs::write(path, text))
                .expect("the target folder is writable");
        }
        self.run("\"$ISABELLE\" build -b -d base -d \"$PROJECT/isabelle\" Peer_Base RGCert", &[0]);
        self.build("-d base -D peer")
    }
}
