//! Says how far a build has come.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::session::Session;

/// Isabelle is silent during a long proof, so the time left is told anew at this interval.
const PULSE: Duration = Duration::from_secs(1);

/// Runs `build`, which checks the sessions, and turns the lines that it prints into one of status.
pub(super) fn following<T: Send>(
    sessions: &[&Session],
    progress: &dyn Fn(&str),
    build: impl FnOnce(&dyn Fn(&str)) -> T + Send,
) -> T {
    let (sender, lines) = mpsc::channel();
    std::thread::scope(|scope| {
        let build = scope.spawn(move || build(&|line| drop(sender.send(line.to_string()))));
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let mut status = Status::new(sessions.iter().flat_map(|it| proofs(it)).collect(), cores);
        loop {
            match lines.recv_timeout(PULSE) {
                Ok(line) => status.read(&line, Instant::now()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            progress(&status.line(Instant::now()));
        }
        build.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A claim that has a theorem.
struct Proof {
    session: String,
    theory: String,
    estimate: Duration,
    is_begun: bool,
    is_done: bool,
}

fn proofs(session: &Session) -> impl Iterator<Item = Proof> {
    session.claims().iter().enumerate().filter_map(|(index, claim)| {
        Some(Proof {
            session: session.manifest.session.clone(),
            theory: claim.promised(index)?.theory,
            estimate: Duration::from_secs(claim.kernel_seconds.unwrap_or(0)),
            is_begun: false,
            is_done: false,
        })
    })
}

struct Status {
    proofs: Vec<Proof>,
    cores: u32,
    /// The theory that was begun last, or else what the build said last.
    latest: String,
    /// When the first theory of a session was begun.
    start: Option<Instant>,
}

impl Status {
    fn new(proofs: Vec<Proof>, cores: u32) -> Status {
        Status { proofs, cores, latest: String::new(), start: None }
    }

    /// Isabelle tells when it begins a theory, and not when it has finished the proofs in it. But
    /// it begins a session's audit only after all of those.
    fn read(&mut self, line: &str, now: Instant) {
        let Some((session, theory)) = begun_theory(line) else {
            self.latest = line.into();
            return;
        };
        self.latest = format!("theory {theory}");
        for proof in self.proofs.iter_mut().filter(|proof| proof.session == session) {
            self.start.get_or_insert(now);
            proof.is_begun |= proof.theory == theory;
            proof.is_done |= theory == "Audit";
        }
    }

    fn line(&self, now: Instant) -> String {
        let Some(start) = self.start else { return self.latest.clone() };
        let count = |has: fn(&Proof) -> bool| self.proofs.iter().filter(|it| has(it)).count();
        let (begun, done) = (count(|proof| proof.is_begun), count(|proof| proof.is_done));
        let estimates = || self.proofs.iter().map(|proof| proof.estimate);
        let shared = estimates().fold(Duration::ZERO, Duration::saturating_add) / self.cores;
        let estimate = estimates().fold(shared, Duration::max);
        let left = match estimate.saturating_sub(now - start).as_secs() {
            _ if estimate.is_zero() || done == self.proofs.len() => String::new(),
            0 => ", longer than estimated".into(),
            seconds => format!(", about {seconds} s left"),
        };
        format!("{begun} of {} claims begun, {done} done{left}: {}", self.proofs.len(), self.latest)
    }
}

/// The session and the theory in a line such as `S: theory S.Model`.
fn begun_theory(line: &str) -> Option<(&str, &str)> {
    let (session, rest) = line.split_once(": theory ")?;
    Some((session, rest.split(' ').next()?.rsplit('.').next()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_status_has_the_theory_the_claims_and_the_time_left() {
        let proof = |session: &str, theory: &str| Proof {
            session: session.into(),
            theory: theory.into(),
            estimate: Duration::from_secs(10),
            is_begun: false,
            is_done: false,
        };
        let proofs =
            vec![proof("A", "Proof_1_x"), proof("A", "Proof_2_y"), proof("B", "Proof_1_x")];
        let (mut status, start) = (Status::new(proofs, 2), Instant::now());
        for (seconds, line, expected) in [
            (0, "Waiting for another check to finish.", "Waiting for another check to finish."),
            (5, "RGCert: theory RGCert.Replay", "theory Replay"),
            (60, "A: theory A.Model", "0 of 3 claims begun, 0 done, about 15 s left: theory Model"),
            (
                62,
                "A: theory A.Proof_1_x",
                "1 of 3 claims begun, 0 done, about 13 s left: theory Proof_1_x",
            ),
            (
                63,
                "A: theory A.Proof_2_y",
                "2 of 3 claims begun, 0 done, about 12 s left: theory Proof_2_y",
            ),
            (
                95,
                "A: theory A.Audit",
                "2 of 3 claims begun, 2 done, longer than estimated: theory Audit",
            ),
        ] {
            let now = start + Duration::from_secs(seconds);
            status.read(line, now);
            assert_eq!(status.line(now), expected);
        }
    }
}
