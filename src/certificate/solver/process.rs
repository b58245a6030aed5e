//! Z3 as a child process. It ends with all its children when dropped, and no answer is awaited past
//! the timeout.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};

use rustc_hash::FxHashMap;

use super::{Budget, GiveUp, Lit};
use crate::language::logic::memory::Ceiling;
use crate::language::logic::meter::{Work, spend};

/// Earlier releases ignore the limit on steps where a formula is nonlinear.
const LEAST_VERSION: [u32; 3] = [4, 12, 2];

/// In MiB: the most that Z3 can be told.
const MAX_MEMORY: u64 = i32::MAX as u64;

/// The longest answer that is read, in bytes.
const MAX_ANSWER: usize = 16 << 20;

/// Z3's own steps for one question about nonlinear terms, on which it may never end.
const NONLINEAR_STEPS: usize = 500_000;

/// Z3 cannot be paused, so a question is asked with twice the steps each time until it is answered.
/// The first try has so many.
pub const FIRST_STEPS: usize = 500_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sexp {
    Word(String),
    List(Vec<Sexp>),
}

impl Sexp {
    fn parse(text: &str) -> Option<Sexp> {
        let mut open = vec![Vec::new()];
        for word in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
            match word {
                "(" if open.len() > 1000 => return None,
                "(" => open.push(Vec::new()),
                ")" => {
                    let done = open.pop()?;
                    open.last_mut()?.push(Sexp::List(done));
                }
                _ => open.last_mut()?.push(Sexp::Word(word.into())),
            }
        }
        open.pop().filter(|items| open.is_empty() && items.len() == 1)?.pop()
    }

    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    pub fn word(&self) -> &str {
        if let Sexp::Word(word) = self { word } else { "" }
    }

    /// An integer, or a Boolean as 0 or 1.
    pub fn number(&self) -> Option<i128> {
        match (self.word(), self.items()) {
            ("true", _) => Some(1),
            ("false", _) => Some(0),
            (_, [minus, n]) if minus.word() == "-" => n.number()?.checked_neg(),
            (digits, _) => digits.parse().ok(),
        }
    }
}

/// Leads a process group, and kills it when its standard input closes. Only this process holds
/// that pipe open, so the group ends with it, even if it is killed.
struct Watchdog(Child);

impl Watchdog {
    fn start() -> std::io::Result<Watchdog> {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "read -r _; kill -KILL 0"]).process_group(0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map(Watchdog)
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Waiting closes its standard input.
        let _ = self.0.wait();
    }
}

pub struct Z3 {
    child: Child,
    _watchdog: Watchdog,
    requests: Sender<String>,
    lines: Receiver<String>,
    budget: Budget,
    /// Commands that go out with the next question.
    pending: String,
    /// The limit on its steps that it was last told, and its count of all steps so far.
    limit: usize,
    steps: usize,
    /// Whether it was told a nonlinear term.
    is_nonlinear: bool,
    /// The names whose values are fetched, together, from each model.
    watched: Vec<String>,
    model: FxHashMap<String, i128>,
}

pub fn literal(lit: Lit) -> String {
    if lit > 0 { format!("b{lit}") } else { format!("(not b{})", -lit) }
}

impl Z3 {
    pub fn start(budget: &Budget) -> Result<Z3, GiveUp> {
        let program = std::env::var_os("RGCERT_Z3")
            .filter(|path| !path.is_empty())
            .unwrap_or_else(|| "z3".into());
        let mut command = Command::new(&program);
        let watchdog = Watchdog::start()
            .map_err(|error| GiveUp::Solver(format!("/bin/sh did not start: {error}")))?;
        command.args(["-in", "-smt2"]).process_group(watchdog.0.id() as i32);
        command.args(
            Ceiling::current().in_mib().map(|limit| format!("-memory:{}", limit.min(MAX_MEMORY))),
        );
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // Z3 clears large tables when it starts. Huge pages save it a third of that time.
        if std::env::var_os("GLIBC_TUNABLES").is_none() {
            command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
        }
        let mut child =
            command.spawn().map_err(|_| GiveUp::NoSolver(program.to_string_lossy().into()))?;
        let (requests, outgoing) = channel::<String>();
        let (incoming, lines) = sync_channel(64);
        if let (Some(mut input), Some(output)) = (child.stdin.take(), child.stdout.take()) {
            std::thread::spawn(move || {
                outgoing.iter().try_for_each(|text| input.write_all(text.as_bytes()))
            });
            std::thread::spawn(move || {
                let mut output = BufReader::new(output);
                loop {
                    let mut line = Vec::new();
                    let read = output.by_ref().take(MAX_ANSWER as u64).read_until(b'\n', &mut line);
                    if !matches!(read, Ok(1..))
                        || incoming.send(String::from_utf8_lossy(&line).into_owned()).is_err()
                    {
                        break;
                    }
                }
            });
        }
        let pending =
            "(set-option :produce-unsat-assumptions true)(set-option :smt.relevancy 0)".into();
        let mut z3 = Z3 {
            child,
            _watchdog: watchdog,
            requests,
            lines,
            budget: *budget,
            pending,
            limit: 0,
            steps: 0,
            is_nonlinear: false,
            watched: Vec::new(),
            model: FxHashMap::default(),
        };
        z3.check_version()?;
        Ok(z3)
    }

    fn check_version(&mut self) -> Result<(), GiveUp> {
        self.send("(get-info :version)")?;
        spend(Work::Z3Start, 1);
        let answer = self.answer()?;
        let version = answer.items().get(1).map_or("", |text| text.word().trim_matches('"'));
        let numbers = Vec::from_iter(version.split('.').map_while(|it| it.parse::<u32>().ok()));
        match &numbers[..] {
            [] => Err(nonsense(&format!("{answer:?}"))),
            old if old < &LEAST_VERSION[..] => Err(GiveUp::OldSolver {
                found: version.into(),
                least: LEAST_VERSION.map(|number| number.to_string()).join("."),
            }),
            _ => Ok(()),
        }
    }

    pub fn tell(&mut self, command: &str) {
        self.pending += command;
    }

    /// Z3 is told a nonlinear term.
    pub fn expect_nonlinear(&mut self) {
        self.is_nonlinear = true;
    }

    /// Puts a question of satisfiability. None if it takes more than `limit` steps. So many are
    /// `prepaid`, and other engines take their turns while Z3 works.
    pub fn check(
        &mut self,
        question: &str,
        limit: usize,
        prepaid: usize,
    ) -> Result<Option<bool>, GiveUp> {
        let limit = limit.clamp(1, u32::MAX as usize);
        if std::mem::replace(&mut self.limit, limit) != limit {
            let _ = write!(self.pending, "(set-option :rlimit {limit})");
        }
        self.send(&format!("{question}(get-info :rlimit)"))?;
        spend(Work::Z3Step, prepaid);
        let answer = self.reply()?;
        let verdict = match answer.trim() {
            "sat" => Some(true),
            "unsat" => Some(false),
            "unknown" => None,
            error if error.contains("resource limit") || error.contains("canceled") => None,
            _ => return Err(nonsense(&answer)),
        };
        // Z3 counts modulo 2^32 or 2^64, by its release.
        let count = self.answer()?.items().get(1).and_then(Sexp::number).unwrap_or(0) as usize;
        let used = count.wrapping_sub(std::mem::replace(&mut self.steps, count)) as u32 as usize;
        spend(Work::Z3Step, used.saturating_sub(prepaid));
        if verdict.is_none() && used < limit { Err(undecided()) } else { Ok(verdict) }
    }

    pub fn ask(&mut self, question: &str) -> Result<Sexp, GiveUp> {
        self.send(question)?;
        self.answer()
    }

    fn send(&mut self, question: &str) -> Result<(), GiveUp> {
        let request = std::mem::take(&mut self.pending) + question + "\n";
        let bytes = request.len();
        self.requests.send(request).map_err(|_| GiveUp::Solver("it stopped reading".into()))?;
        spend(Work::Z3Question, 1);
        spend(Work::Z3Byte, bytes);
        Ok(())
    }

    /// The text of the next answer.
    fn reply(&mut self) -> Result<String, GiveUp> {
        let (mut answer, mut depth) = (String::new(), 0);
        while depth > 0 || answer.trim().is_empty() {
            let line =
                self.lines.recv_timeout(self.budget.remaining()).map_err(|error| match error {
                    RecvTimeoutError::Timeout => self.budget.expired(),
                    RecvTimeoutError::Disconnected => {
                        GiveUp::Solver("it ended without an answer".into())
                    }
                })?;
            self.budget.check()?;
            depth += line.matches('(').count() as i64 - line.matches(')').count() as i64;
            answer += &line;
            if answer.len() > MAX_ANSWER {
                return Err(GiveUp::Solver("its answer does not end".into()));
            }
        }
        Ok(answer)
    }

    fn answer(&mut self) -> Result<Sexp, GiveUp> {
        let answer = self.reply()?;
        let parsed = Sexp::parse(&answer)
            .filter(|sexp| sexp.items().first().is_none_or(|head| head.word() != "error"));
        parsed.ok_or_else(|| nonsense(&answer))
    }

    pub fn declare_bool(&mut self, var: Lit) {
        let _ = write!(self.pending, "(declare-const b{var} Bool)");
    }

    pub fn clause(&mut self, lits: &[Lit]) {
        let lits: Vec<String> = lits.iter().map(|lit| literal(*lit)).collect();
        let _ = write!(self.pending, "(assert (or false {}))", lits.join(" "));
    }

    /// It ends in [`GiveUp::Effort`] after about `limit` steps.
    pub fn solve(&mut self, assumptions: &[Lit], limit: usize) -> Result<bool, GiveUp> {
        self.model.clear();
        let lits: Vec<String> = assumptions.iter().map(|lit| literal(*lit)).collect();
        let question = format!("(check-sat-assuming ({}))", lits.join(" "));
        let mut left = if self.is_nonlinear { limit.min(NONLINEAR_STEPS) } else { limit };
        // Nearly all questions take a small part of the first try, so that is paid afterwards.
        let (mut steps, mut prepaid) = (FIRST_STEPS.min(left), 0);
        while steps > 0 {
            if let Some(answer) = self.check(&question, steps, prepaid)? {
                return Ok(answer);
            }
            left -= steps;
            steps = steps.saturating_mul(2).min(left);
            prepaid = steps;
        }
        Err(if self.is_nonlinear { undecided() } else { GiveUp::Effort })
    }

    pub fn core(&mut self, lits: &[Lit]) -> Result<Vec<bool>, GiveUp> {
        let answer = self.ask("(get-unsat-assumptions)")?;
        let read = |item: &Sexp| {
            let (name, sign) = item.items().get(1).map_or((item, 1), |name| (name, -1));
            name.word().strip_prefix('b')?.parse::<Lit>().ok()?.checked_mul(sign)
        };
        let core: Option<Vec<Lit>> = answer.items().iter().map(read).collect();
        let core = core
            .filter(|_| answer.word().is_empty())
            .ok_or_else(|| nonsense(&format!("{answer:?}")))?;
        Ok(lits.iter().map(|lit| core.contains(lit)).collect())
    }

    /// The values of terms in the last model.
    pub fn evaluate(&mut self, terms: &[String]) -> Result<Vec<i128>, GiveUp> {
        let answer = if terms.is_empty() {
            Sexp::List(Vec::new())
        } else {
            self.ask(&format!("(get-value ({}))", terms.join(" ")))?
        };
        let values: Option<Vec<i128>> =
            answer.items().iter().map(|item| item.items().get(1)?.number()).collect();
        values
            .filter(|values| values.len() == terms.len())
            .ok_or_else(|| nonsense(&format!("{answer:?}")))
    }

    pub fn value(&mut self, name: &str) -> Result<i128, GiveUp> {
        if !self.model.contains_key(name) {
            let asked = if self.model.is_empty() { self.watched.join(" ") } else { String::new() };
            let answer = self.ask(&format!("(get-value ({asked} {name}))"))?;
            let pair = |item: &Sexp| {
                Some((item.items().first()?.word().to_string(), item.items().get(1)?.number()?))
            };
            self.model.extend(answer.items().iter().filter_map(pair));
            if !self.watched.iter().any(|known| known == name) {
                self.watched.push(name.into());
            }
        }
        self.model
            .get(name)
            .copied()
            .ok_or_else(|| GiveUp::Solver("its model lacks a value of at most 128 bits".into()))
    }
}

fn undecided() -> GiveUp {
    GiveUp::Solver("it could not decide a formula; it may be nonlinear".into())
}

fn nonsense(answer: &str) -> GiveUp {
    let excerpt: String = answer.trim().chars().filter(|c| !c.is_control()).take(80).collect();
    GiveUp::Solver(format!("unexpected answer `{excerpt}`"))
}

impl Drop for Z3 {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
