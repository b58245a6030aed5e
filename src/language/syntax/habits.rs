//! Spellings from mathematics, C and Promela: those that are accepted, and advice on the rest.

/// The ASCII spelling of a pasted symbol. Any other token is its own spelling.
pub fn ascii(token: &str) -> &str {
    match token {
        "≤" | "⩽" | "⊆" => "<=",
        "≥" | "⩾" => ">=",
        "≠" => "!=",
        "∧" => "&&",
        "∨" => "||",
        "¬" => "!",
        "⇒" | "⟹" | "→" | "⟶" => "==>",
        "∈" => "in",
        "∀" => "forall",
        "∃" => "exists",
        "−" | "–" => "-",
        "×" | "·" => "*",
        "≔" => ":=",
        "↝" | "⇝" => "~>",
        "′" | "’" => "'",
        _ => token,
    }
}

/// Advice on a token that the grammar did not expect.
pub fn symbol(token: &str) -> Option<&'static str> {
    Some(match token {
        "=" => "assign with `:=`, and compare with `==`",
        ":=" => "compare with `==`; a declaration gives its value after `=`",
        "++" | "+=" => "write `x := x + 1;`",
        "-=" => "write `x := x - 1;`",
        "&=" | "|=" | "^=" | "<<=" | ">>=" => "name the variable again, as in `x := x | 1;`",
        "*=" => "write `x := x * 2;`",
        "/=" | "<>" => "write `!=` for inequality",
        "and" | "/\\" => "write `&&`",
        "or" | "\\/" => "write `||`, or `par { thread { } thread { } }` for threads",
        "not" => "write `!`",
        "xor" => "write `^` on integers, and `!=` on truth values",
        "mod" => "write `%`",
        "div" | "÷" => "write `/`",
        "->" | "=>" | "implies" => {
            "write `==>` for implication, `~>` in `leadsto`, and `await C { }` for a guard"
        }
        "<=>" | "<==>" | "⇔" | "↔" | "⟷" | "≡" => "write `==`",
        "::" => "write `choose { when C { } when D { } }`",
        "∪" => "write `+` for union",
        "∩" => "write `*` for intersection",
        "\\" | "∖" => "write `-` for the difference of sets",
        "∅" => "write `{}`",
        "∉" => "write `!(x in s)`",
        "←" => "write `:=`",
        "." | "…" => {
            "write a range as `0..3` and a quantifier as `forall i in 0..3: e`; \
             numbers are integers"
        }
        "#" => "write `const N = 3;` for a constant, and `//` before a comment",
        _ if token.starts_with('"') => "the only string is the path in `import \"FILE\";`",
        "\u{1B}" => "this is a terminal's colour code; save the model as plain text",
        "\u{FFFD}" => "this byte is not UTF-8; save the file as UTF-8",
        _ if !token.is_ascii() => "names consist of ASCII letters, digits and `_`",
        _ => return None,
    })
}

/// Advice on a word that starts a statement or a declaration in another language.
pub fn opening_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "int" | "bool" | "bit" | "byte" | "short" | "unsigned" | "char" | "long" | "let"
        | "volatile" => {
            "declare a variable as in `var x: int;`, `var b: bool = false;` or `var n: 0..255;`"
        }
        "active" | "proctype" | "init" | "run" | "process" | "thread" => {
            "start threads with `program NAME { par { thread { } thread { } } }`"
        }
        "void" | "fn" | "function" | "inline" | "procedure" => "write `proc NAME(i) { }`",
        "use" | "include" => "write `import \"FILE\";`",
        "mtype" => "write `enum NAME { A, B }`",
        "typedef" | "record" => "write `struct NAME { a: bool, b: 0..3 }`",
        "chan" => "write `var q: queue<bool, 2>;`",
        "ltl" | "never" => "write `claim NAME for PROGRAM { invariant I; }`",
        "do" | "repeat" => "write `while C { }` or `loop { }`",
        "either" | "select" | "switch" | "case" => "write `choose { when C { } else { } }`",
        "havoc" => "write `x := any;`",
        "goto" => "write `jump LABEL;`, and declare `block LABEL { }`",
        "d_step" => "write `atomic { }`",
        "elif" | "elsif" => "write `else if`",
        _ => return None,
    })
}
