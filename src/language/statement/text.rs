//! Pieces of Isabelle's syntax that do not depend on what kind of expression is printed.

use crate::language::logic::{BitOp, Op, Sort, Time};

/// How tightly a function's argument must bind, and how tightly an application does.
pub const ARGUMENT: u32 = 1000;
pub const APPLICATION: u32 = 999;
/// How tightly something must bind to stand beside `\<and>`.
pub const CONJUNCT: u32 = 36;

/// A piece of text, with how tightly it binds.
pub type Phrase = (String, u32);

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub fn sort(sort: Sort) -> &'static str {
    match sort {
        Sort::Bool => "bool",
        Sort::Int => "int",
        Sort::Set => "int set",
    }
}

/// The variable that stands for the state at a time.
pub fn state(time: Time) -> &'static str {
    match time {
        Time::Now | Time::Choice => "s",
        Time::Next => "s'",
        Time::Old => "s0",
        Time::Copy(0) => "t",
        Time::Copy(_) => "t'",
    }
}

pub fn number(value: i128) -> Phrase {
    (value.to_string(), if value < 0 { 80 } else { ARGUMENT })
}

/// The phrase where something that binds as tightly as `context` is needed.
pub fn fitted((text, strength): Phrase, context: u32) -> String {
    if strength < context { format!("({text})") } else { text }
}

/// What a `guarantee` demands of the step from `s` to `s'`. `kept` is there if it names a local.
pub fn guaranteed(formula: &str, kept: Option<String>) -> String {
    let locals = kept.map_or(String::new(), |kept| format!(" \\<and> {kept}"));
    format!("(s, s') \\<in> unchanged{locals} \\<or> {formula}")
}

/// The symbol of a comparison.
pub fn relation(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Eq => "=",
        Op::Le => "\\<le>",
        Op::Lt => "<",
        Op::Subset => "\\<subseteq>",
        Op::Member => "\\<in>",
        _ => return None,
    })
}

/// An operator other than a comparison or the read of an array. `operand` prints the operand with
/// a given index so that it binds as tightly as asked.
pub fn application(op: Op, count: usize, operand: &dyn Fn(usize, u32) -> String) -> Phrase {
    let left = |symbol, level| {
        (format!("{} {symbol} {}", operand(0, level), operand(1, level + 1)), level)
    };
    let all = |separator, level| {
        (0..count).map(|at| operand(at, level)).collect::<Vec<_>>().join(separator)
    };
    match op {
        Op::Not => (format!("\\<not> {}", operand(0, 40)), 40),
        Op::And => (all(" \\<and> ", 36), 35),
        Op::Or => (all(" \\<or> ", 31), 30),
        Op::Implies => (all(" \\<longrightarrow> ", 26), 25),
        Op::Ite => (
            format!("(if {} then {} else {})", operand(0, 0), operand(1, 0), operand(2, 10)),
            ARGUMENT,
        ),
        Op::Add => left("+", 65),
        Op::Sub | Op::Diff => left("-", 65),
        Op::Union => left("\\<union>", 65),
        Op::Inter => left("\\<inter>", 70),
        Op::Mul => left("*", 70),
        Op::Div => left("div", 70),
        Op::Mod => left("mod", 70),
        Op::Bits(op) => {
            let function = match op {
                BitOp::And => "and",
                BitOp::Or => "or",
                BitOp::Xor => "xor",
                BitOp::Left => "shift_left",
                BitOp::Right => "shift_right",
            };
            (format!("{function} {}", all(" ", ARGUMENT)), APPLICATION)
        }
        Op::Neg => (format!("- {}", operand(0, 81)), 80),
        Op::SetOf => (format!("{{{}}}", all(", ", 0)), ARGUMENT),
        _ => unreachable!("{op:?} is printed by the caller"),
    }
}

/// The array `base` with `value` in one cell. `base` and the offsets bind as arguments do.
pub fn stored(base: &str, offsets: &[String], value: &str) -> String {
    match offsets {
        [] => value.into(),
        [offset] => format!("({base}({offset} := {value}))"),
        [offset, inner @ ..] => {
            let row = format!("row{}", inner.len());
            format!("(alter {offset} (\\<lambda>{row}. {}) {base})", stored(&row, inner, value))
        }
    }
}

/// Conjuncts, filled into lines.
pub fn conjunction(parts: impl IntoIterator<Item = String>) -> String {
    let (mut text, mut column) = (String::new(), 0);
    for part in parts {
        if !text.is_empty() {
            let fits = column + part.len() < 100;
            text += if fits { " \\<and> " } else { " \\<and>\n    " };
            column = if fits { column + 8 } else { 0 };
        }
        column += part.len();
        text += &part;
    }
    if text.is_empty() { "True".into() } else { text }
}

/// A line break, and the indentation of code at this depth.
pub fn line(indent: usize) -> String {
    format!("\n{}", " ".repeat(indent.min(60)))
}
