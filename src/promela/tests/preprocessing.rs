//! The preprocessor: what it makes of a text, and its limits.

use super::imported;
use crate::promela::ImportOptions;

/// The statement that `x = EXPRESSION` becomes after these lines.
fn assignment(lines: &str, expression: &str) -> String {
    let model = format!("{lines}\nint x, a, ab, f, g; init {{ x = {expression} }}");
    let import = imported(&model, &ImportOptions::default()).unwrap();
    let line = import.text().lines().find(|line| line.contains("x := ")).unwrap();
    line.trim().into()
}

fn error(model: &str) -> String {
    imported(model, &ImportOptions::default()).err().expect("it is refused").to_string()
}

#[test]
fn macros_expand_as_in_c() {
    for (lines, expression, expected) in [
        ("#define F(p) p + p", "F(F(a))", "a + a + a + a"),
        ("#define F(p) p + g\n#define G F", "G(a)", "a + g"),
        ("#define f(p) p * g\n#define g(p) f(p)", "f(2)(9)", "2 * 9 * g"),
        ("#define f(p) f + p", "f(f(a))", "f + f + a"),
        (
            "#define CAT(p, q) p ## q\n#define b 3",
            "CAT(a, b) + CAT(, a) + CAT(1, 2)",
            "ab + a + 12",
        ),
        ("#define CAT(p, q, r) p ## q ## r", "CAT(a, , b)", "ab"),
        ("#define F(p, ...) p __VA_OPT__(+ __VA_ARGS__)", "F(a) * F(f, g)", "a * f + g"),
        ("#define N(p, q, ...) q\n#define F(r...) N(0, ## r, 7)", "F() + F(a)", "7 + a"),
        ("#define F() a\n#define E", "E f E + F()", "f + a"),
        ("#define F(p) p", "F(a\n#if 0\n+ f\n#endif\n+ g)", "a + g"),
        ("#define A f\n#undef A\n#define A g\n#define A a", "A", "a"),
        ("#line 70", "__LINE__ + __COUNTER__ + __COUNTER__", "70 + 0 + 1"),
    ] {
        assert_eq!(assignment(lines, expression), assignment("", expected), "{expression}");
    }
}

#[test]
fn conditions_compute_as_in_c() {
    for (condition, holds) in [
        ("1 + 2 * 3 == 7 && -7 / 2 == -3 && -7 % 2 == -1", true),
        ("-1 < 0u", false),
        ("0x10 == 16 && 010 == 8 && 'a' == 97 && 1L << 40 > 0 && -8 >> 1 == -4", true),
        ("0 && 1 / 0", false),
        ("1 ? ~0 == -1 : 1 / 0", true),
        ("defined TWO && defined(TWO) && !defined THREE && TWO == 2", true),
        ("true || THREE", false),
        ("__has_include(\"nowhere.h\")", false),
    ] {
        let lines = format!(
            "#define TWO 2\n#if 0\ndon't\n#elif {condition}\n\
             #define V a\n#else\n#define V g\n#endif"
        );
        let expected = if holds { "x := a;" } else { "x := g;" };
        assert_eq!(assignment(&lines, "V"), expected, "{condition}");
    }
}

#[test]
fn a_mistake_is_named() {
    for (text, expected) in [
        ("#if 1 +\n#endif", "m.pml:1:2: error: expected a number"),
        ("#if 1 / 0\n#endif", "m.pml:1:7: error: this divides by zero"),
        ("#if 1", "m.pml:1:2: error: this `#if` has no `#endif`"),
        ("#endif", "m.pml:1:2: error: there is no `#if` before this"),
        ("#if 1\n#else\n#elif 1\n#endif", "m.pml:3:2: error: this comes after the `#else`"),
        ("#define F(p, p) p", "m.pml:1:14: error: expected a list of different names"),
        ("#define F(p) p\nF(1, 2)", "m.pml:2:1: error: `F` takes 1 argument(s), but is given 2"),
        ("#define F(p) p\nF(1", "m.pml:2:1: error: the arguments of `F` never end"),
        ("#define F(p) p ## +\nF(1)", "m.pml:2:1: error: `1` and `+` make no single token"),
        ("#embed \"m.pml\"", "m.pml:1:2: error: `#embed` is not supported"),
        ("#ifdef __SSE2__\n#endif", "m.pml:1:8: error: `__SSE2__` is not supported"),
        ("#include <stdio.h>", "m.pml:1:2: error: expected a file name in double quotes"),
        ("init { skip }\n/* open", "m.pml:2:1: error: unterminated comment"),
    ] {
        assert!(error(text).starts_with(expected), "{}", error(text));
    }
}

#[test]
fn what_is_too_large_is_refused_with_its_limit() {
    let nested = |open: &str, depth: usize| format!("{}1{}", open.repeat(depth), ")".repeat(depth));
    let doubling: String = (0..60).map(|n| format!("#define M{n} M{0} M{0}\n", n + 1)).collect();
    let (tokens, levels) = ("limit of 4000000 tokens", "limit of 200 levels");
    for (text, limit) in [
        (format!("#define F(x) x+x+x+x\n{}", nested("F(", 20)), tokens),
        (format!("#define F(x) x+x+x+x\n#if {}\n#endif", nested("F(", 20)), tokens),
        (format!("{doubling}#define M60\nM0"), tokens),
        (format!("#define P(x) x ## x\n#define F(x) P(x)\n{}", nested("F(", 60)), tokens),
        (format!("#define S(x) #x\n#define F(x) S(x x)\n{}", nested("F(", 60)), tokens),
        (format!("#define F(x) x\n{}", nested("F(", 1000)), levels),
        (format!("#if {}\n#endif", nested("(", 1_000_000)), levels),
        (format!("#if {}1\n#endif", "!".repeat(1_000_000)), levels),
        (format!("#if {}1\n#endif", "0 ? 0 : ".repeat(100_000)), levels),
    ] {
        let error = error(&text);
        assert!(error.starts_with("m.pml:") && error.contains(limit), "{text:.60}: {error:.200}");
    }
}
