//! Random Promela models with few states. Each uses a few of the features, so that it gets
//! somewhere.

use crate::random::Random;

const FEATURES: [&str; 12] = [
    "atomic",
    "d_step",
    "queue",
    "rendezvous",
    "search",
    "goto",
    "timeout",
    "run",
    "provided",
    "arithmetic",
    "mobile",
    "private",
];

struct Generator {
    random: Random,
    features: Vec<&'static str>,
    /// The number of the proctype that is being written, and its labels so far.
    proctype: usize,
    labels: usize,
    loops: usize,
    in_d_step: bool,
}

pub fn model(seed: u64) -> String {
    let mut random = Random::new(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let features = FEATURES.into_iter().filter(|_| random.below(3) == 0).collect();
    Generator { random, features, proctype: 0, labels: 0, loops: 0, in_d_step: false }.model()
}

impl Generator {
    fn has(&self, feature: &str) -> bool {
        self.features.contains(&feature)
    }

    fn one_in(&mut self, cases: usize) -> bool {
        self.random.below(cases) == 0
    }

    /// One of the patterns whose feature is on. In it, `V` is a variable, `E` an expression, `T` a
    /// test, `K` a small number, `Q` a buffered channel and `R` a rendezvous. `I` and `O` are the
    /// channels by which the proctype's messages come in and go out.
    fn phrase(&mut self, patterns: &[(&str, &str)]) -> String {
        let usable = patterns.iter().filter(|(feature, _)| feature.is_empty() || self.has(feature));
        let usable: Vec<&str> = usable.flat_map(|(_, patterns)| patterns.split(" # ")).collect();
        let pattern = self.random.pick(&usable);
        let expand = |c: char| match c {
            'V' => self.random.pick(&["x", "y", "l", "l", "a[0]", "a[l % 2]"]).into(),
            'K' => self.random.below(3).to_string(),
            'E' => self.expression(),
            'T' => self.test(),
            'Q' if self.has("mobile") => self.random.pick(&["c", "m"]).into(),
            'Q' => "c".into(),
            'R' if self.has("mobile") => self.random.pick(&["r[0]", "r[l % 2]", "n"]).into(),
            'R' => "r[0]".into(),
            'I' => format!("p[{}]", self.proctype % 2),
            'O' => format!("p[{}]", 1 - self.proctype % 2),
            other => other.to_string(),
        };
        pattern.chars().map(expand).collect()
    }

    fn expression(&mut self) -> String {
        self.phrase(&[
            ("", "K # K # V # (V + 1) % 3 # (V + V) % 3 # f # (f -> V : K)"),
            ("run", "_pid % 3 # _nr_pr % 3"),
            (
                "arithmetic",
                "(V & V) # (V | 1) % 3 # (V ^ V) % 3 # (V << V) % 3 # (~V & 2) # (V >> 1)",
            ),
            (
                "arithmetic",
                "(V - 2) / 2 + 1 # (V - 2) % 2 + 1 # (s & 2) # ((s | V) < 0) # (s >> V & 1)",
            ),
        ])
    }

    fn test(&mut self) -> String {
        self.phrase(&[
            (
                "",
                "V == K # V != K # V != K # V < 2 # V <= V # f # !f # (V != K || f) \
                 # (V < 2 && !f)",
            ),
            ("queue", "len(Q) < K # Q?[K] # len(c) > 0"),
            ("search", "d??[K,_] # d?[_,1]"),
        ])
    }

    fn simple(&mut self) -> String {
        if self.in_d_step {
            return self.phrase(&[("", "V = E # V = E # f = !f # skip")]);
        }
        self.phrase(&[
            ("", "V = E # V = E # V = E # V = E # f = !f # f = V # T # skip # printf(\"%d\", V)"),
            ("", "select(l : 0 .. 2) # select(y : 1 .. 2) # swap(x, l)"),
            ("queue", "Q!E # Q!E # Q?V # Q?V # Q?K # Q?_ # Q?<V> # Q?eval(V)"),
            ("private", "O!E # O!E # I?l # I?l # I?K # l = (l + 1) % 3 # l = K"),
            ("rendezvous", "R!K,E # R!0,E # R!0,E # R?0,V # R?_,V # R?V,_ # R?eval(l),_"),
            ("search", "d!!E,E # d!K,E # d??K,V # d??_,1 # d?V,_ # d??<K,V>"),
            ("timeout", "timeout"),
            ("mobile", "m = c # m = e # n = r[1] # n = r[0]"),
            (
                "arithmetic",
                "s = -s - 1 # s = (s == 0 -> 32768 : 0) # b[f] = V # V = b[0] # V = V + 256",
            ),
        ])
    }

    fn sequence(&mut self, depth: usize) -> String {
        let statements: Vec<String> =
            (0..=self.random.below(2)).map(|_| self.labelled(depth)).collect();
        [self.statement(depth)].into_iter().chain(statements).collect::<Vec<_>>().join("; ")
    }

    fn labelled(&mut self, depth: usize) -> String {
        if self.in_d_step || !self.one_in(3) {
            return self.statement(depth);
        }
        self.labels += 1;
        format!("{}: {}", self.label(self.labels), self.statement(depth))
    }

    fn label(&self, number: usize) -> String {
        if number.is_multiple_of(2) { format!("end{number}") } else { format!("at{number}") }
    }

    fn statement(&mut self, depth: usize) -> String {
        match if depth == 0 { 0 } else { self.random.below(12) } {
            1 | 2 => format!("if {} fi", self.options(depth - 1)),
            3 if !self.in_d_step => {
                self.loops += 1;
                let (options, leave) = (self.options(depth - 1), self.test());
                self.loops -= 1;
                format!("do :: {leave} -> break {options} od")
            }
            4..=6 if self.has("atomic") => format!("atomic {{ {} }}", self.sequence(depth - 1)),
            7 | 8 if self.has("d_step") && !self.in_d_step => {
                let first = if self.one_in(2) { self.test() } else { "skip".into() };
                self.in_d_step = true;
                let rest = self.sequence(depth - 1);
                self.in_d_step = false;
                format!("d_step {{ {first}; {rest} }}")
            }
            9 if !self.in_d_step && self.one_in(2) => {
                format!("{{ for (i : 0 .. 1) {{ {} }} }}", self.simple())
            }
            _ => self.simple(),
        }
    }

    fn options(&mut self, depth: usize) -> String {
        let mut text = String::new();
        for _ in 0..=self.random.below(2) {
            let first = if self.one_in(2) { self.test() } else { self.simple() };
            text += &format!("\n  :: {first} -> {}{}", self.labelled(depth), self.jump());
        }
        if self.in_d_step || self.one_in(2) {
            text += &format!("\n  :: else -> {}{}", self.labelled(depth), self.jump());
        } else if self.one_in(2) {
            text += &format!("\n  :: {}", self.sequence(depth));
        }
        text
    }

    /// `GOAL` is replaced once the labels are known.
    fn jump(&mut self) -> &'static str {
        match self.random.below(5) {
            _ if self.in_d_step => "",
            0 if self.loops > 0 => "; break",
            1 | 2 if self.has("goto") => "; goto GOAL",
            _ => "",
        }
    }

    fn body(&mut self) -> String {
        self.labels = 1;
        let (first, rest) = (self.simple(), self.sequence(2));
        let mut body = match self.one_in(2) {
            true => format!("at1: {first}; {rest}"),
            false => format!("end0: do :: {first} -> at1: {rest} od"),
        };
        while body.contains("GOAL") {
            let number = 1 + self.random.below(self.labels);
            body = body.replacen("GOAL", &self.label(number), 1);
        }
        body
    }

    fn formula(&mut self) -> String {
        let state = |this: &mut Generator| {
            let place = if this.has("run") { "f" } else { "p0[0]@at1 # p1@at1" };
            this.phrase(&[
                ("", "x == K # y == K # f # a[0] == K # x != y # a[1] != K"),
                ("", place),
            ])
        };
        let [p, q] = [state(self), state(self)];
        match self.random.below(8) {
            0 => format!("<> ({p})"),
            1 => format!("[] <> ({p} || {q})"),
            2 => format!("<> [] ({p} || {q})"),
            3 => format!("[] (({p}) -> <> ({q}))"),
            4 => format!("(!({p})) U ({q})"),
            5 => format!("(!({p})) W ({q})"),
            _ => format!("[] !({p} && {q})"),
        }
    }

    fn model(mut self) -> String {
        let capacity = 1 + self.random.below(2);
        let mut text = format!(
            "byte x, y, a[2]; bool f; bit b[2]; short s;
chan c = [{capacity}] of {{ byte }}; chan e = [1] of {{ byte }};
chan d = [2] of {{ byte, byte }};
chan p[2] = [{capacity}] of {{ byte }}; chan r[2] = [0] of {{ byte, byte }};
inline swap(u, v) {{ i = u; u = v; v = i }}\n"
        );
        let (count, mut runs) = (2 + self.random.below(3) / 2, Vec::new());
        for number in 0..count {
            self.proctype = number;
            let is_run = self.has("run") && !self.one_in(4);
            let copies = if number == 0 && count == 2 && self.one_in(3) { "[2] " } else { "" };
            let heading = match is_run {
                true => format!("proctype p{number}(byte l; chan m)"),
                false => format!("active {copies}proctype p{number}()"),
            };
            if is_run {
                runs.push(self.phrase(&[("", "(K, c) # (x, c) # (K, e)")]).replacen(
                    '(',
                    &format!("run p{number}("),
                    1,
                ));
            }
            let provided =
                if self.has("provided") && self.one_in(2) { " provided (x != 2)" } else { "" };
            let locals = if is_run { "" } else { "byte l; chan m = c; " };
            text += &format!(
                "{heading}{provided} {{\n  {locals}byte i; chan n = r[0];\n  {}\n}}\n",
                self.body()
            );
        }
        if !runs.is_empty() {
            let wrapper = self.random.pick(&["", "atomic "]);
            text += &format!("init {{ {wrapper}{{ x = 1; {}; x = 0 }} }}\n", runs.join("; "));
        }
        for number in 0..6 {
            text += &format!("ltl f{number} {{ {} }}\n", self.formula());
        }
        text
    }
}
