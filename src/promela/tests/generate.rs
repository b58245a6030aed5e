//! Random Promela models with few states. Each uses a few of the features, so that it gets
//! somewhere.

use std::collections::BTreeSet;

use super::grammar::{self, DECLARATIONS, FEATURES, Rows};
use crate::oracles::random::Random;

struct Generator {
    random: Random,
    /// Those of the model, and those that say where in it the generator is.
    features: BTreeSet<&'static str>,
    /// The labels of the proctype that is being written.
    labels: Vec<String>,
    loops: usize,
    names: usize,
}

pub fn model(seed: u64, formulas: usize) -> String {
    let mut random = Random::new(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut features: BTreeSet<_> = FEATURES.into_iter().filter(|_| random.below(3) == 0).collect();
    if random.below(3) == 0 {
        features.remove("faults");
    }
    if formulas == 0 {
        features.remove("cycles");
    }
    if features.contains("rendezvous") {
        features.retain(|feature| !["enabled", "priorities"].contains(feature));
    }
    if ["queue", "search", "rendezvous", "lent"].iter().all(|it| !features.contains(it)) {
        features.remove("trace");
    }
    if features.contains("pc_value") {
        features.retain(|feature| !["select", "inline", "late"].contains(feature));
    }
    if features.contains("respawn") {
        features.insert("run");
        features.remove("together");
    }
    // After a later `run`, Spin finds another process's memory in the place of a removed channel.
    if !features.contains("run") || features.contains("together") {
        features.insert("watching_own");
    }
    Generator { random, features, labels: Vec::new(), loops: 0, names: 0 }.model(formulas)
}

impl Generator {
    fn has(&self, needs: &str) -> bool {
        needs.split_whitespace().all(|need| match need.strip_prefix('!') {
            Some(feature) => !self.features.contains(feature),
            None => self.features.contains(need),
        })
    }

    fn one_in(&mut self, cases: usize) -> bool {
        self.random.below(cases) == 0
    }

    fn usable(&self, rows: Rows) -> Vec<&'static str> {
        let usable = rows.iter().filter(|(needs, _)| self.has(needs));
        usable.flat_map(|(_, patterns)| patterns.split(" # ")).collect()
    }

    fn fill(&mut self, pattern: &str) -> String {
        self.names += 1;
        let pattern = pattern.replace("$n", &self.names.to_string());
        let mut parts = pattern.split('$');
        let mut text = parts.next().unwrap_or_default().to_string();
        for part in parts {
            let kind = part.chars().next().expect("a letter follows");
            let choices = self.usable(grammar::rows(kind));
            let choice = self.random.pick(&choices);
            text += &(self.fill(choice) + &part[1..]);
        }
        text
    }

    fn sequence(&mut self, depth: usize) -> String {
        let mut text = self.statement(depth);
        for _ in 0..self.random.below(3) {
            text += self.random.pick(&["; ", " -> ", ";\n  "]);
            text += &self.labelled(depth);
        }
        text
    }

    fn label(&mut self) -> String {
        if self.has("in_d_step") || !self.one_in(3) {
            return String::new();
        }
        let kinds = if self.has("cycles") {
            &["at", "progress", "progress", "accept"][..]
        } else {
            &["end", "at"]
        };
        let label = format!("{}{}", self.random.pick(kinds), self.labels.len() + 2);
        self.labels.push(label.clone());
        format!("{label}: ")
    }

    fn labelled(&mut self, depth: usize) -> String {
        self.label() + &self.statement(depth)
    }

    fn statement(&mut self, depth: usize) -> String {
        match if depth == 0 { 0 } else { self.random.below(12) } {
            1 | 2 => format!("if {} fi", self.options(depth - 1)),
            3 => self.repetition(depth - 1),
            4 | 5 if self.has("atomic") => format!("atomic {{ {} }}", self.sequence(depth - 1)),
            6 | 7 if self.has("d_step !in_d_step") => {
                let loops = std::mem::take(&mut self.loops);
                self.features.insert("in_d_step");
                let guard = self.random.pick(&["", "", "$B; "]);
                let body = self.fill(guard) + &self.sequence(depth - 1);
                self.features.remove("in_d_step");
                self.loops = loops;
                format!("d_step {{ {body} }}")
            }
            8 if self.has("for") => {
                let heading = self.random.pick(&["i$n : 0 .. 1", "i$n in a", "i$n : y % 2 .. 1"]);
                let heading = self.fill(&format!("skip; byte i$n; for ({heading})"));
                format!("{heading} {{ {} }}", self.statement(depth - 1))
            }
            9 if self.one_in(3) => format!("{{ {} }}", self.sequence(depth - 1)),
            10 | 11 if self.has("unless !in_d_step") => self.escapable(depth - 1),
            _ => self.fill("$S"),
        }
    }

    fn escapable(&mut self, depth: usize) -> String {
        let main = match self.random.below(5) {
            0 => self.fill("$B"),
            1 => self.repetition(depth),
            2 => format!("atomic {{ {}{} }}", self.sequence(depth), self.jump()),
            _ => format!("{{ {} }}", self.sequence(depth)),
        };
        format!("{main} unless {}", self.fill("$U"))
    }

    /// Each round takes fuel, so that the loop ends.
    fn repetition(&mut self, depth: usize) -> String {
        self.loops += 1;
        let (body, jump) = (self.sequence(depth), self.jump());
        self.loops -= 1;
        let leave =
            self.random.pick(&["else -> break", "$G -> break", "fuel == 2 -> break", "break"]);
        let label = if self.one_in(3) { self.label() } else { String::new() };
        format!("do :: {label}fuel < 2 -> fuel++; {body}{jump} :: {} od", self.fill(leave))
    }

    fn options(&mut self, depth: usize) -> String {
        let mut text = String::new();
        for _ in 0..=self.random.below(2) {
            let label = if self.one_in(3) { self.label() } else { String::new() };
            let first = self.random.pick(&["$G", "$B", "$S"]);
            let (first, rest) = (self.fill(first), self.labelled(depth));
            text += &format!("\n  :: {label}{first} -> {rest}{}", self.jump());
        }
        // A state may have one `else` only, also from the options of its options.
        if !text.contains("else") && self.one_in(2) {
            text += &format!("\n  :: else -> {}{}", self.labelled(depth), self.jump());
        } else if self.has("in_d_step") || self.one_in(2) {
            text += &format!("\n  :: {}", self.sequence(depth));
        }
        text
    }

    /// `GOAL` is replaced once the labels are known.
    fn jump(&mut self) -> &'static str {
        match self.random.below(5) {
            0 if self.loops > 0 => "; break",
            1 | 2 if self.has("goto !in_d_step") => {
                "; if :: fuel < 2 -> fuel++; goto GOAL :: else fi"
            }
            _ => "",
        }
    }

    fn body(&mut self) -> String {
        self.labels = vec!["at1".into()];
        let (first, rest) = (self.fill("$S"), self.sequence(2));
        let mut body = match self.has("forever") && !self.one_in(3) {
            true => format!("end0: do :: {first} -> at1: {rest}; f = !f od"),
            false => format!("{first}; at1: {rest}"),
        };
        while body.contains("GOAL") {
            let label = self.random.below(self.labels.len());
            body = body.replacen("GOAL", &self.labels[label], 1);
        }
        body
    }

    /// The declaration, and the statement that starts the process unless it is active.
    fn proctype(&mut self, number: usize, copies: usize) -> (String, Option<String>) {
        let is_run = self.has("run") && !self.one_in(4);
        let mut text = match is_run {
            true if self.has("lent") => format!("proctype p{number}(byte l; chan via)"),
            true => format!("proctype p{number}(byte l)"),
            false => format!("active [{copies}] proctype p{number}()"),
        };
        if self.has("priorities") && self.one_in(2) {
            text += self.random.pick(&[" priority 2", " priority 3"]);
        }
        if self.has("provided") && self.one_in(2) {
            text += &self.fill(" provided (x != 2 || y == $K)");
        }
        text += if is_run { " { " } else { " { byte l = _pid; " };
        if self.has("lent") && !is_run {
            text += &self.fill("chan via = $H; ");
        }
        for (needs, local) in [
            ("lent", "chan back;"),
            ("", "byte fuel;"),
            ("own", "chan mine = [1] of { byte };"),
            ("mobile queue", "chan m = c;"),
            ("mobile rendezvous", "chan n = r[0];"),
        ] {
            text.extend(self.has(needs).then_some(local));
        }
        text += &format!("\n  {}\n}}\n", self.body());
        let run = self.random.pick(&["run #($K)", "run #(x + $N)", "y = run #($K)"]);
        let lent = if self.has("lent") { self.random.pick(&[", $H)", ", kept)"]) } else { ")" };
        let run = run.replace(')', lent);
        let priority = if self.has("priorities") && self.one_in(2) { " priority 2" } else { "" };
        (text, is_run.then(|| self.fill(&run.replace('#', &format!("p{number}"))) + priority))
    }

    fn never_claim(&mut self, number: usize) -> String {
        let macros = self.fill("#undef P\n#undef Q\n#define P ($P)\n#define Q ($P)");
        format!("{macros}\nnever f{number} {{ {} }}\n", self.fill("$C"))
    }

    fn model(mut self, formulas: usize) -> String {
        let mut text = String::new();
        for declaration in self.usable(DECLARATIONS) {
            text += &(self.fill(declaration) + "\n");
        }
        let (count, mut runs) = (2 + self.random.below(5) / 4, Vec::new());
        for number in 0..count {
            let copies = if count == 2 && self.one_in(8) { 2 } else { 1 };
            let (declaration, run) = self.proctype(number, copies);
            text += &declaration;
            runs.extend(run);
            self.features.insert("second");
        }
        let kept = match (self.has("lent"), self.has("rendezvous") && self.one_in(2)) {
            (false, _) => "",
            (true, false) => "chan kept = [1] of { byte }; ",
            (true, true) => "chan kept = [0] of { byte }; ",
        };
        if self.has("respawn") && !runs.is_empty() {
            // No range is known for the cell of an array, so the importer cannot count the rounds.
            let turn = self.random.pick(&["", " && _nr_pr < 3", " && x != 1"]);
            let runs = runs.join(" :: ");
            text += &format!(
                "init {{ {kept}byte n[1]; end: do :: n[0] < 2{turn} -> n[0]++; if :: {runs} fi od }}\n"
            );
        } else if !runs.is_empty() {
            let runs = runs.join(self.random.pick(&["; ", "; ", "; _nr_pr < 3; "]));
            text += &match self.has("together") {
                true => {
                    format!("init {{ {kept}atomic {{ {} }} }}\n", runs.replace("_nr_pr < 3; ", ""))
                }
                false => format!("init {{ {kept}x = 1; {runs}; x = 0 }}\n"),
            };
        }
        if self.has("trace") {
            text += &self.fill("$Y\n");
        }
        for number in 0..formulas {
            text += &match self.one_in(3) {
                true => self.never_claim(number),
                false => format!("ltl f{number} {{ {} }}\n", self.fill("$F")),
            };
        }
        text
    }
}
