//! The phrases of random Promela models.
//!
//! Each row has the features that it needs, and patterns with ` # ` between them. In a pattern, `$`
//! and a letter stand for a phrase of that kind, and `$n` for a number that no other pattern has.
//! A feature after `!` must be off.
//!
//! Spin's verifier takes a step back by undoing it, and gets that wrong if a receive truncates a
//! field or changes an index. Such receives stand in a `d_step`, which it undoes from a copy.

pub const FEATURES: [&str; 36] = [
    "atomic",
    "bits",
    "cycles",
    "d_step",
    "edges",
    "enabled",
    "faults",
    "for",
    "forever",
    "goto",
    "inline",
    "last",
    "late",
    "lent",
    "long",
    "macros",
    "mobile",
    "mtype",
    "numbers",
    "own",
    "pc_value",
    "priorities",
    "provided",
    "queue",
    "records",
    "remote",
    "rendezvous",
    "respawn",
    "run",
    "search",
    "select",
    "together",
    "timeout",
    "trace",
    "unless",
    "wide",
];

pub type Rows = &'static [(&'static str, &'static str)];

pub fn rows(kind: char) -> Rows {
    match kind {
        'K' => &[("", "0 # 1 # 2")],
        'N' => NUMBERS,
        'I' => INDICES,
        'V' => VARIABLES,
        'W' => WIDE_VARIABLES,
        'A' => ATOMS,
        'E' => EXPRESSIONS,
        'T' => TESTS,
        'G' => GUARDS,
        'Q' => QUEUES,
        'R' => RENDEZVOUS,
        'B' => BLOCKING,
        'S' => STATEMENTS,
        'P' => PROPOSITIONS,
        'F' => FORMULAS,
        'L' => PARTS,
        'C' => NEVER_CLAIMS,
        'U' => ESCAPES,
        'H' => LENT_CHANNELS,
        'M' => FIELD_TYPES,
        'X' => EVENTS,
        'Y' => TRACES,
        other => unreachable!("no pattern has `${other}`"),
    }
}

/// All of these are declared, in this order.
pub const DECLARATIONS: Rows = &[
    ("", "byte x, y = $K, a[3] = { 0, 1 }; bool f;"),
    ("edges", "int w = $N; short s = $N; unsigned u : 3 = $N; bit t, b[2]; pid z = (w + u + y);"),
    ("edges", "hidden unsigned h : 2;"),
    (
        "mtype",
        "mtype = { red, green }; mtype = { blue }; mtype:size = { big }; show mtype e = red;",
    ),
    (
        "records",
        "typedef In { bit q; short j[2] = 1 }; typedef Out { byte v = 2; In i }; Out o[2];",
    ),
    ("records queue", "chan post = [1] of { Out };"),
    (
        "numbers queue",
        "typedef Box { chan p = [1] of { byte }; chan q = [1] of { byte } }; Box k[2];",
    ),
    ("queue", "chan c = [2] of { byte }; chan p[2] = [1] of { byte }; chan one = [1] of { bit };"),
    ("search", "chan d = [3] of { byte, short };"),
    ("rendezvous", "chan r[2] = [0] of { byte, byte };"),
    ("mobile queue", "chan carrier = [1] of { chan };"),
    ("own", "chan g;"),
    ("lent", "chan near = [1] of { byte };"),
    ("lent rendezvous", "chan far = [0] of { byte }; chan link = [0] of { $M };"),
    ("lent !rendezvous", "chan link = [1] of { $M };"),
    ("long", "byte row[24]; byte side;"),
    ("inline", "inline swap(A, B) { byte held = A; A = B; B = held }"),
    ("inline", "inline twice(C) { return C * 2 % 3 }"),
    ("inline", "inline pick(D) { select(D : 0 .. 2) }"),
    (
        "macros",
        "#define TWO (1 << 1)\n#define CAT(A, B) A ## B\n\
         #define SUM(A, ...) (A + ONE(__VA_ARGS__))",
    ),
    (
        "macros",
        "#if defined(linux) && TWO > $K && !true\n\
         #define ONE(A) 1\n#else\n#define ONE(A) A\n#endif",
    ),
];

const NUMBERS: Rows = &[
    ("", "$K"),
    ("edges !forever", "7 # 8 # 127 # 128 # 255 # 256 # 257 # (-1) # (-2) # (-128) # 'a' # 65535"),
    ("edges !forever", "32767 # 32768 # (-32768) # (-32769) # 2147483647 # (-2147483647 - 1)"),
];

/// For a field that carries channels.
const FIELD_TYPES: Rows = &[("", "chan # chan # byte")];

/// The global ones that a process may get as `via`.
const LENT_CHANNELS: Rows = &[("", "near"), ("rendezvous", "far")];

/// For an array with two cells.
const INDICES: Rows = &[("", "0 # 1 # f # l % 2 # (x & 1) # y % 2"), ("faults", "l # x # y - 1")];

/// Those that hold a byte.
const WIDE_VARIABLES: Rows = &[
    ("", "x # y # l # a[$I] # a[2]"),
    ("edges", "w # s # z # b[$I]"),
    ("long", "row[side * 8] # row[side + 7]"),
    ("records", "o[$I].v # o[1].i.j[$I]"),
];

const VARIABLES: Rows =
    &[("", "$W # $W # $W # $W # f"), ("edges", "u # t"), ("records", "o[$I].i.q")];

const ATOMS: Rows = &[
    ("", "$V # $V # $V # $N # $N"),
    ("run", "_pid # _nr_pr"),
    ("mtype", "e # blue # green # big"),
    ("macros", "TWO # CAT(, x) # SUM(1, y)"),
    ("queue", "len($Q)"),
    ("own watching_own", "(g != 0 -> len(g) : 0)"),
    ("timeout", "timeout"),
    ("last", "_last # _last"),
    ("priorities", "_priority # get_priority($K)"),
    ("pc_value !in_d_step", "pc_value($K) # pc_value(_pid)"),
    ("remote second !in_d_step", "p0:l"),
    ("remote second !run !in_d_step", "p0[0]:l"),
];

const EXPRESSIONS: Rows = &[
    ("", "$K # $K # ($A + 1) % 3 & 3 # ($T -> $K : $K) # ($T)"),
    ("!forever", "$A # $A # $A + $A # $A - $A # $A * $A # -$V # !$A # ($T -> $A : $A)"),
    ("!forever", "$A / 3 # $A % (-3) # $A / ($V % 2 + 2) # $A % ($V % 2 - 3)"),
    ("!forever faults", "$A / x # $A % l"),
    ("!forever bits", "$A & $A # $A | $A # $A ^ $A # ~$A # $V << ($A & 31) # $A >> ($A & 7)"),
    ("!forever bits", "$A | $A | $A | $A # ($A ^ $A) & ($A | ~$V) # $A & (1 | 2 | 8 | 64 | 256)"),
];

const TESTS: Rows = &[
    ("", "$V == $K # $V != $K # $V != $K # $V < 2 # $A <= $A # $A > $A # f # !f"),
    ("", "($V != $K || $V) # ($V < 2 && !f)"),
    ("edges", "$V > -2147483648"),
    ("queue", "$Q?[$K] # $Q?[_] # $Q?[eval($V)]"),
    ("search", "d??[$K,_] # d?[_,1] # d??[eval($V)]"),
    ("mobile queue", "m == c # m != p[1]"),
    ("own", "g == mine # g != 0"),
    ("last", "_last == _pid # _last != $K"),
    ("numbers own", "g < mine # mine == 2"),
    ("remote second !in_d_step", "p0@at1 # !(p0@at1)"),
    ("remote second !run !in_d_step", "p0[x]@at1 && x == 0"),
];

const GUARDS: Rows = &[
    ("", "$T # $T # $T # $T"),
    ("queue", "empty($Q) # nempty($Q) # full($Q) # nfull($Q)"),
    ("timeout", "timeout # timeout # timeout || $T"),
    ("run", "_nr_pr < 3"),
];

const QUEUES: Rows = &[("", "c # c # c # p[$I]"), ("mobile", "m # m"), ("numbers", "k[$I].q")];

const RENDEZVOUS: Rows = &[("", "r[0] # r[0] # r[0] # r[$I]"), ("mobile", "n")];

/// Statements that may have to wait.
const BLOCKING: Rows = &[
    ("", "$G"),
    ("queue", "$Q!$E # $Q!$E # $Q!$E # $Q?$W # $Q?$W # $Q?$K # $Q?_ # $Q?<$W> # $Q?eval($V)"),
    ("queue", "one!$E # one?$W # d_step { $Q?$V }"),
    ("queue records", "post!o[$I] # post?o[0]"),
    ("queue faults search", "c!1,2 # c?x,y # c?<x,y> # d!1 # d?x # d?<x> # d?[_,_]"),
    ("queue mobile", "carrier!$Q # carrier!p[1] # carrier?m"),
    ("search", "d!!$E,$E # d!!$E,$E # d!!$K,$E # d!$K($E) # d??$K,_ # d?$W,_ # d??_,1 # d??<x,_>"),
    ("search", "d_step { d?x,a[x % 3] } # d_step { d??$K,$V }"),
    ("rendezvous !in_d_step", "$R!$K,$E # $R!0,$E # $R!$E,$E # $R?0,$W # $R?_,$W # $R?x,l"),
    ("rendezvous !in_d_step", "$R!1,$E # $R?eval($V),_ # d_step { $R?x,a[x % 3]; y = x }"),
    ("rendezvous faults", "d_step { $R?l,a[l] } # d_step { $R?y,a[y] } # $R!1,1"),
    ("rendezvous faults search", "$R!1 # $R?x"),
    ("own", "mine!$E # mine?$W # g != 0 && g != mine"),
    ("own watching_own", "atomic { g != 0 -> g?$W } # g != 0 && g?[1]"),
    ("own watching_own faults", "g!$E # g?$W # nfull(g)"),
    ("own !watching_own", "atomic { g == mine -> g!$E }"),
    ("lent !in_d_step", "via!$E # via!$K # via?x # via?$K # link!via # link!via # link?via"),
    ("lent !in_d_step", "link?back; back!$E # link?back; back?y # link!$H"),
    ("lent faults !in_d_step", "back!1"),
    ("lent own watching_own faults !in_d_step", "link!mine # link!mine"),
];

/// Statements without others in them.
const STATEMENTS: Rows = &[
    ("", "$V = $E # $V = $E # $V = $E # $V = $E # $V = $E # f = !f # skip"),
    ("!in_d_step", "$B # $B"),
    ("", "if :: $B :: skip fi # if :: $B -> $V = $E :: else fi # if :: $B :: $B :: $V = $K fi"),
    ("", "printf(\"%d\", $A) # _ = $E"),
    ("!forever", "$V++ # $V--"),
    ("faults", "assert($T || $T) # $B"),
    ("edges", "atomic { h = $E; y = h; h = 0 }"),
    ("mtype", "e = blue # printm(e)"),
    (
        "select",
        "select(l : 0 .. 2) # select(y : 1..2) # select(x : (0) .. 2) # select(l : x % 2 .. 2)",
    ),
    ("select", "select(f : 1 .. 2) # select(y : false .. true) # select(l : 2 .. 1 + 0)"),
    (
        "select !forever",
        "select(x : 'a' .. 'c') # select(y : 254 ..\n255) # select(x : 255 .. 257)",
    ),
    ("select wide !forever", "select(l : 0 .. 33) # select(y : 0 .. 33)"),
    ("priorities", "_priority = 1 + $K # set_priority(0, 1 + $K) # set_priority(_pid, x % 3 + 1)"),
    ("enabled second", "f = enabled(0) # y = enabled(0) + enabled(9)"),
    ("enabled second !priorities !in_d_step", "!enabled(0) # enabled(0)"),
    ("inline", "swap(x, l) # swap(a[1], y) # $V = twice(l + 1) # pick(y) # pick(l)"),
    ("late", "skip; byte v$n = $E; $V = v$n # skip; short v$n[2] = $E; $V = v$n[$I]"),
    (
        "late !forever",
        "skip; byte v$n[2]; v$n[$I]++; $V = v$n[0] + v$n[1] # skip; bit v$n; $V = v$n",
    ),
    ("mobile queue", "m = $Q # m = p[1]"),
    ("mobile rendezvous", "n = r[1] # n = r[0]"),
    ("own", "g = mine # g = mine # g = mine"),
    ("lent", "via = $H # back = via"),
    ("long", "side = (side + 1) % 3 # side = f # side = x % 2"),
    ("numbers queue", "x = $Q # y = k[1].p"),
    ("numbers own", "x = mine # y = g"),
    ("numbers queue mobile !rendezvous !search !records !own", "l = 1 + f; m = l"),
];

/// What follows an `unless`.
const ESCAPES: Rows = &[
    ("", "$G # { $G; $S } # { $B; $V = $E } # { $T -> $V = $K } # atomic { $G; $V = $K; $V = $E }"),
    ("", "{ if :: $T -> x = $K :: $T -> y = $K fi } # { { $T; f = !f } unless { $T; y = $K } }"),
    ("d_step", "d_step { $T; x = $K }"),
];

/// The statements of an assertion about traces.
const EVENTS: Rows = &[
    ("queue", "c!_ # c?_ # c!$K # c?$K # c!x # p[0]!_ # p[1]!$K # p[1]?_ # one!1"),
    ("search", "d!$K # d!_,$K # d?$K,_ # d?_,_"),
    ("rendezvous", "r[0]!_,_ # r[0]!$K,_ # r[0]?$K,x # r[0]?_ # r[1]!_,$K # r[1]?_,_"),
    ("lent", "near!_ # near!$K # near?_ # link!_ # link?_"),
    ("lent rendezvous", "far!$K # far?_"),
];

const TRACES: Rows = &[
    ("", "notrace { $X; $X } # notrace { $X; end: $X; $X } # notrace { $X }"),
    ("", "notrace { do :: $X :: $X -> break od; $X } # notrace { end: do :: $X; $X od; $X }"),
    (
        "",
        "notrace { one: if :: $X -> goto one :: $X; if :: if :: $X :: $X fi fi fi } # notrace { $X; end: goto two; two: $X }",
    ),
    ("", "trace { end: do :: $X :: $X :: $X od } # trace { do :: $X; end: $X od }"),
    (
        "",
        "trace { $X; end: do :: $X od } # trace { do :: break od; do :: $X :: end: $X -> break od }",
    ),
];

/// What a formula says about one state.
const PROPOSITIONS: Rows = &[
    ("", "x == $K # y == $K # f # a[0] == $K # x != y # a[1] != $K"),
    ("faults", "a[x] == $K # a[x + y] != $K"),
    ("queue", "len(c) > 0"),
    ("own watching_own", "g != 0 && len(g) == 0"),
    ("remote", "p0@at1 # p1@at1 # p0:l == $K # p1:l != $K"),
    ("remote !run", "p0[0]@at1 # p0[0]:l == $K"),
    ("run", "_nr_pr < 3"),
    ("last", "_last == $K"),
    ("cycles", "np_"),
    ("pc_value", "pc_value(0) > 3"),
    ("priorities", "get_priority(1) > 1"),
];

const PARTS: Rows = &[
    ("", "($P) # ($P) # (!($P)) # ([] ($P)) # (<> ($P)) # ([] <> ($P)) # (<> [] ($P))"),
    ("", "(($P) U ($P)) # (($P) W ($P)) # (($P) V ($P))"),
];

/// They speak of `P` and `Q`. The last row has those that mind if a state repeats.
const NEVER_CLAIMS: Rows = &[
    ("", "do :: P && Q -> break :: else od # do :: assert(P || Q) od # accept: do :: P od"),
    ("", "do :: atomic { P -> assert(!Q) } :: true od # do :: P :: Q -> assert(false) od"),
    ("", "do :: true :: P -> break od; accept: do :: P od # { do :: P od } unless Q"),
    ("", "do :: true :: P -> break od; do :: true :: !P && Q -> break od"),
    ("", "one: do :: P -> goto accept :: true od; accept: do :: true -> goto one od"),
    ("", "one: do :: P -> break :: true od; do :: Q -> break :: true od; accept: skip; goto one"),
    (
        "",
        "one: do :: P :: !P -> break od; two: do :: !P :: P && Q -> end: skip :: P -> goto one od",
    ),
    ("", "true; P # do :: true :: P -> break od; Q"),
];

const FORMULAS: Rows = &[
    ("", "[] !($P && $P) # [] ($P || $P) # <> ($P) # [] <> ($P || $P) # <> [] ($P || $P)"),
    ("", "[] (($P) -> <> ($P)) # (!($P)) U ($P) # (!($P)) W ($P) # (<> ($P)) && ([] !($P))"),
    ("", "$L -> $L # $L || $L # [] ($L -> $L) # <> ($L && $L) # $L U $L # !($L V $L) # $L <-> $L"),
];
