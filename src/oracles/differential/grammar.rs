//! The phrases of random models. Most stores stay in range, so that most programs do not fault.
//!
//! `I`, `B` and `S` are expressions, `A` is a statement that may stand in an `await`, `P` is any
//! statement, `C` compares, `R` is a rely and `G` is a guarantee. `@` stands for the model's
//! number.

use crate::oracles::random::{Grammar, Random};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Finite,
    Integers,
    Sets,
    /// Finite types, with records, queues, locals, choice and early exits.
    Forms,
    /// Finite types, with bit operators, atomic operations, references and calls in expressions.
    Words,
}

/// The integers that preconditions and relies allow in an `int`, and the elements that they allow
/// in a set.
pub const INTEGERS: [i128; 4] = [-1, 0, 1, 2];
pub const ELEMENTS: [i128; 2] = [0, 1];

const FORMS: &str = "type Bit = 0..1; struct Slot { full: bool, value: Bit }
var slot[Mode]: Slot = Slot(false, 0);
var grid[2][2]: Bit = [[0, 1], [1, 0]];
var line: queue<0..2, 2>;
def set_in(row) = exists k in Bit: grid[row][k] == 1 && a[k] == 1;
proc first(v: Bit): 0..2 { for k in Bit { if a[k] == v { return k; } } return 2; }
";

const WORDS: &str = "var bits: u8 = 0x81;
var half: -4..3 = -1;
proc flip(ref cell: 0..1): bool { cell := cell ^ 1; return cell == 1; }
";

impl Family {
    pub fn grammar(self) -> Grammar {
        match self {
            Family::Finite => finite,
            Family::Integers => integers,
            Family::Sets => sets,
            Family::Forms => forms,
            Family::Words => words,
        }
    }

    pub fn declarations(self, random: &mut Random) -> String {
        let (lo, x, y, a) = match self {
            Family::Integers => {
                (-1, "int", random.pick(&["int", "0..2"]), random.pick(&["int", "0..1", "0..1"]))
            }
            // The search treats a range of more than 16 values by inequalities.
            Family::Finite if random.below(5) == 0 => (-2, "LO..HI", "-1..15", "0..1"),
            _ => (random.pick(&[-5, -2, -1, 0, 3]), "LO..HI", "0..2", "0..1"),
        };
        let mut text =
            format!("const LO = {lo}; const HI = LO + 3; enum Mode {{ Idle, Busy, Done }}\n");
        let mut variables = vec![
            ("flag", "bool", "false"),
            ("m", "Mode", "Idle"),
            ("x", x, "LO"),
            ("y", y, "0"),
            ("a[2]", a, "0"),
        ];
        if self == Family::Sets {
            variables.extend([("s", "set<int>", "{}"), ("t", "set<int>", "{1}")]);
        }
        for (name, ty, start) in variables {
            let start = if random.below(4) == 0 { String::new() } else { format!(" = {start}") };
            text += &format!("var {name}: {ty}{start};\n");
        }
        if self == Family::Forms {
            text += FORMS;
        }
        if self == Family::Words {
            text += WORDS;
        }
        text + "proc raise(i) { a[i] := 1; y := i + 1; }\n"
    }

    /// A precondition that leaves finitely many start states.
    pub fn bounds(self) -> &'static str {
        match self {
            Family::Finite | Family::Forms | Family::Words => "",
            Family::Integers => {
                "pre -1 <= x && x <= 2 && 0 <= y && y <= 2 && forall k in 0..1: 0 <= a[k] \
                 && a[k] <= 1; "
            }
            Family::Sets => "pre s + t <= {0, 1}; ",
        }
    }
}

fn finite(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "I" => (
            "x#x#y#y#a[0]#a[1]#1#2#LO",
            "($I + $I)#($I - $I)#($I * $K)#($I / $K)#($I % $K)#(-$I)#($B ? $I : $I)#a[$I % 2]#$N#\
             (sum k in 0..1: a[k])",
        ),
        "N" => (
            "($I * y)#($I / (y + 1))#($I % (y - 3))#($I / y)#a[y]",
            "($I * $I)#($I % $I)#($I / (y + 1))#a[$I]",
        ),
        "K" => ("2#3#-2#-3", "2#2#3#4#-1#-2"),
        "C" => (
            "flag#!flag#(m == Busy)#(m != Done)#(m == Idle)#(x == LO)#(x < HI)#(x == HI)#\
             (y == 0)#(y > 0)#(y == 2)",
            "(a[0] == 1)#(a[1] == 0)#(a[0] == a[1])#(x - LO <= y)#(x - LO >= y)#(x % 2 == 0)#\
             (y != 1)#(x > LO + 1)#\
             flag#(y == 0)#(m == Done)#$D",
        ),
        "D" => ("(x != LO + 1)#(y < 2)", "(a[y % 2] == 1)#(x / 2 == LO / 2)#(x + y <= HI)"),
        "B" => (
            "$C",
            "($I < $I)#($I >= $I)#($I != $I)#($I == $I)#($B == $B)#($B && $B)#($B || $B)#\
             ($B || $B)#($B ==> $B)#!$B#\
             (forall k in 0..1: a[k] <= $I)#(exists k in 0..1: a[k] == y)",
        ),
        "A" => (
            "x := LO + $I % 4;#y := $I % 3;#flag := $B;#flag := true;#flag := !flag;#\
             m := $B ? Busy : Done;#m := Busy;#\
             a[$I % 2] := $I % 2;#a[0], a[1] := a[1], a[0];#x, y := LO + y, (x - LO) % 3;#\
             x := x < HI ? x + 1 : x;#\
             y, a[y % 2] := 1, 1;#y := 2;#m := Done;#skip;#$E#$E#$E",
            "if $B { $A } else { $A }#{ $A $A }#if x < HI { x := x + 1; }#assert $B || $B;#\
             if y > 0 { y := y - 1; }",
        ),
        "E" => (
            "x := x + 1;#y := $I;",
            "x := x + 1;#y := y + 1;#a[y] := 1;#x := HI;#y := 0;#flag := false;",
        ),
        "P" => (
            "$A",
            "if $B { $P } else { $P }#if $C { $P }#while $B { $P }#\
             while $C { $P $A } then { $A }#await $B { $A }#\
             wait $C;#atomic { $A $A }#{ $P $P }#par { thread { $P } thread { $P } }#\
             while x < HI { x := x + 1; }#\
             while y > 0 { $P y := y > 0 ? y - 1 : 0; }#cjump $B to once@ else { $P }#\
             jump again@;#raise(1);#\
             for i in 0..1 { a[i] := 1 - a[i]; }#\
             { await !flag { flag := true; } $P flag := false; }#while $C { skip; }#\
             par { thread for i in 0..1 { raise(i); } }#{ $A hint $C; $A }",
        ),
        "R" => (
            "changes(flag)#changes(m) && m' != Idle#changes(x) && x <= x' && x' <= HI && LO <= x'",
            "changes(flag) && (flag ==> flag')#changes(y) && 0 <= y' && y' < y && y' <= 2#\
             changes(flag, m) && $C#\
             changes(a[0]) && a'[0] == 1#changes(x) && x' == x + 1 && LO <= x' && x' <= HI#\
             changes(m)#\
             keeps(x, a, m) && changes(flag, y) && y' == (y + 1) % 3#\
             changes(a) && a'[0] == a[1] % 2 && a'[1] == 0",
        ),
        "G" => (
            "(x <= x')#(y' <= y)#keeps(m)#keeps(a[0])#changes(x, y, flag)#(flag ==> flag')",
            "($G || $G)#($C ==> $G)#(x' - x <= 1)#(y' != $I)#(a'[y % 2] >= a[y % 2])#\
             (keeps(x) || keeps(y))#\
             (x' + y' >= $I)#(m' != Idle || m == Idle)",
        ),
        _ => unreachable!("there is no phrase ${kind}"),
    }
}

/// Arithmetic is linear, and stores need not stay in any range.
fn integers(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "N" => ("(x / $K)#(x % $K)", "(($I + x) / $K)#(($I - x) % $K)"),
        "E" => (
            "x := $I;",
            "x := x + 1;#x := x - 2;#x := $I;#x := $I;#x := x / $K;#x := x + y;#y := y + 1;",
        ),
        _ => finite(kind),
    }
}

/// No phrase jumps, since a block cannot have the locals that these need.
fn forms(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "N" => (
            "len(line)#grid[y % 2][a[0]]#slot[m].value",
            "(sum k in 0..y: k)#head(line)#grid[a[1]][y]",
        ),
        "D" => (
            "(len(line) == 0)#slot[m].full#set_in(0)",
            "(slot[Idle] == slot[m])#(forall k in 1..y: a[k - 1] == 0)#\
             (len(line) > 0 && head(line) == y)",
        ),
        "E" => (
            "flag := any;#y := any in 0..1;#slot[m] := Slot(flag, a[0]);#m := any;",
            "y := any in y..2;#a[y % 2] := any;#slot[Busy] := any;#grid[a[0]] := grid[1];#\
             send line, y;#\
             atomic choose { when $C { y := 1; } when $C { flag := true; } else { m := Done; } }#\
             y := first(a[1]);",
        ),
        "P" => (
            "$A#$E",
            "if $B { $P } else { $E }#while $C { $P if $C { continue; } $E }#await $C { $A $E }#\
             wait $C;#\
             choose { when $C { $P } when $C { $E } }#\
             choose { when true { $A } when $C { $P } else { } }#\
             loop { $P atomic { $A if $C { break; } } }#for k in y..1 { a[k] := 1; $E }#\
             send line, $I % 3;#\
             recv line, y;#{ var t: Bit = $I % 2; $P a[t] := t; }#y := first($I % 2);#\
             region busy { $P }#\
             atomic { for k in 1..y { grid[0][k - 1] := any; } }#\
             par { thread { $E } thread { $P } }",
        ),
        _ => finite(kind),
    }
}

/// No phrase jumps, for the same reason, and as `race_free` needs threads without jumps.
fn words(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "N" => (
            "(bits & 3)#(bits >> 6)#half#~half#(1 << y % 3)#(bits & half)#(x ^ y)",
            "($I & $I)#($I | $I)#($I ^ $I)#($I >> a[0])#($I << 2)#($I as -4..3)#min($I, $I)#abs($I)#\
             ($I & ~5)",
        ),
        "D" => ("(bits & 1 == 1)#(half | y < 0)", "(bits & 1 << a[1] != 0)#(bits ^ half > 0x7f)"),
        "E" => (
            "bits := bits ^ 1 << y % 3;#half := $I as -4..3;#fetch_add(half, 3);#cas(a[0], 0, 1);",
            "bits := (bits << 4 | bits >> 4) as u8;#bits := bits & ~$I & 0xc3;#half := half & $I;#\
             flag := flip(a[y % 2]);#a[1] := swap(a[0], 1);#half := ~half;#bits := bits | y;",
        ),
        "P" => (
            "$A#$E",
            "if $C && flip(a[0]) { $P } else { $E }#while !cas(a[1], 0, 1) { $A }#wait $C;#\
             await $C { $A $E }#{ var seen = half; $A if !cas(half, seen, seen ^ 1) { $E } }#\
             { while swap(flag, true) { } $P flag := false; }#{ var t = bits & 6; $A bits := t | y; }#\
             y := (fetch_add(half, 1) + ($C ? swap(a[0], 0) : 1)) % 3;#\
             par { thread { $E } thread { $P } }#for k in 0..1 { flip(a[k]); }",
        ),
        _ => finite(kind),
    }
}

fn sets(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "S" => (
            "s#s#t#t#{}#{0}#{1, 2}",
            "($S + $S)#($S - $S)#($S * $S)#(s + {1})#(t - {0})#($C ? $S : $S)#{y}",
        ),
        "C" => (
            "(0 in s)#(1 in t)#(s <= t)#flag#(y == 0)",
            "(1 in $S)#($S <= $S)#($S == $S)#(s != {})#(y in s)#$D#!flag",
        ),
        "N" => ("(0 in s ? 1 : 0)", "(1 in $S ? $I : 0)"),
        "E" => ("s := $S;#t := $S;", "s := s + $S;#t := t - $S;#s, t := t, s;#s := $S;#t := $S;"),
        "R" => (
            "changes(flag)#changes(t) && t' <= t && t' <= {0, 1}",
            "changes(s) && s <= s' && s' <= {0, 1}#\
             changes(s, t) && s' == t * {0, 1} && t' == {}#changes(m)",
        ),
        "G" => (
            "(s <= s')#(t' <= t)#keeps(s)#keeps(t, x)",
            "($G || $G)#($C ==> $G)#(s' <= s + $S)#(s' - t' <= $S)",
        ),
        _ => finite(kind),
    }
}
