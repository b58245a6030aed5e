//! Seeded random expressions and statements for tests. They are well-typed, and may fault.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::language::logic::{Sort, Value};
use crate::system::model::Model;
use crate::system::semantics::State;

/// For a kind of phrase, the simple and the compound patterns, with `#` between them.
pub type Grammar = fn(&str) -> (&'static str, &'static str);

pub struct Random(Xoshiro256PlusPlus, Grammar);

impl Random {
    /// What the generated code refers to.
    pub const DECLARATIONS: &str = "enum Mode { Idle, Busy, Done }
        var m: Mode; var b, flags[2]: bool; var r: -9..9; var n, a[3]: int; \
        var s, sets[2]: set<int>;
        block flip { b := !b; }";

    pub fn new(seed: u64) -> Random {
        Random::with_grammar(seed, phrases)
    }

    pub fn with_grammar(seed: u64, grammar: Grammar) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(seed), grammar)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A state without a fault, in which each cell is in its range.
    pub fn state(&mut self, model: &Model) -> State {
        let mut state = vec![Value::Bool(false)];
        for var in model.cells().skip(1) {
            let (lo, size) =
                model.range(var.cell).map_or((-9, 19), |range| (range.lo, range.size() as usize));
            state.push(match var.sort {
                Sort::Bool => Value::Bool(self.below(2) == 0),
                Sort::Int => Value::Int(lo + self.below(size) as i128),
                Sort::Set => Value::set((-1..3).filter(|_| self.below(2) == 0)),
            });
        }
        state
    }

    pub fn block(&mut self, depth: usize) -> String {
        self.fill("{ $P $P $P }", depth + 1)
    }

    /// Replaces each `$` and letter by a phrase of that kind.
    pub fn fill(&mut self, pattern: &str, depth: usize) -> String {
        let mut parts = pattern.split('$');
        let mut text = parts.next().unwrap_or_default().to_string();
        for part in parts {
            let (kind, rest) = part.split_at(1);
            let (leaves, nodes) = self.1(kind);
            let (choices, depth) = match depth == 0 || self.below(4) == 0 {
                true => (leaves, 2 * usize::from(kind == "P" || kind == "A")),
                false => (nodes, depth - 1),
            };
            let pattern = self.pick(&choices.split('#').collect::<Vec<_>>());
            text += &(self.fill(pattern, depth) + rest);
        }
        text
    }
}

/// The grammar over [`Random::DECLARATIONS`].
fn phrases(kind: &str) -> (&'static str, &'static str) {
    const STEPS: &str = "n := $I;#r := $I;#b := $B;#s := $S;#m := $B ? Busy : Done;#\
        a[$I % 3] := $I;#sets[$I % 2] := $S;#\
        n, a[1] := a[1], n;#a[n % 3], a[r % 3], n := $I, $I, $I;#n, n := $I, $I;#\
        flags[$I % 2], b := b, $B;#skip;";
    match kind {
        "I" => (
            "n#r#a[0]#a[2]#2#3#-2#-7",
            "($I + $I)#($I - $I)#($I * $I)#($I / $I)#($I % $I)#(-$I)#($B ? $I : $I)#a[$I % 3]#\
             a[$I % 4]#(sum k in 1..2: k * $I)",
        ),
        "B" => (
            "b#flags[0]#flags[1]#(m == Busy)#true#false",
            "($I < $I)#($I >= $I)#($I != $I)#($B == $B)#($B && $B)#($B || $B)#($B ==> $B)#!$B#\
             ($I in $S)#($S <= $S)#($S == $S)#\
             flags[$I % 3]#(forall k in 0..2: a[k] <= $I)#(exists k in 0..2: flags[k])",
        ),
        "S" => (
            "s#sets[0]#{}#{0, 2}",
            "($S + $S)#($S - $S)#($S * $S)#{$I, $I}#sets[$I % 2]#($B ? $S : $S)",
        ),
        "A" => (STEPS, "if $B { $A } else { $A }#{ $A $A }#assert $B || $B;"),
        _ => (
            STEPS,
            "if $B { $P } else { $P }#while $B { $P b := !b; } then { $P }#await $B { $A }#\
             atomic { $A $A }#{ $A $A $P }#\
             par { thread { $P } thread { $P $P } }#cjump $B to flip else { $P }",
        ),
    }
}
