//! The macros that Spin's preprocessor starts with. That is GCC, here version 12 for x86-64 Linux.

use super::pieces::Piece;
use crate::promela::Result;
use crate::promela::read::{fail, is_listed};

/// Each value, and the macros that have it.
const DEFINED: [(&str, &str); 12] = [
    (
        "1",
        "linux __linux __linux__ __gnu_linux__ unix __unix __unix__ __ELF__ _LP64 __LP64__ \
         __x86_64 __x86_64__ __amd64 __amd64__ __STDC__ __STDC_HOSTED__ _STDC_PREDEF_H",
    ),
    ("199901L", "__STDC_VERSION__"),
    ("12", "__GNUC__"),
    ("2", "__SIZEOF_SHORT__"),
    ("4", "__SIZEOF_INT__"),
    ("8", "__CHAR_BIT__ __SIZEOF_LONG__ __SIZEOF_LONG_LONG__ __SIZEOF_POINTER__"),
    ("32", "__INT_WIDTH__"),
    ("0x7fff", "__SHRT_MAX__"),
    ("0x7fffffff", "__INT_MAX__"),
    ("1234", "__ORDER_LITTLE_ENDIAN__ __BYTE_ORDER__"),
    ("4321", "__ORDER_BIG_ENDIAN__"),
    ("\"\"", "__DATE__ __TIME__ __TIMESTAMP__ __VERSION__"),
];

/// The compiler's other macros, by how they start after `__`, by how they end, and by name.
const PREFIXES: &str = "ATOMIC_ DBL_ DEC32_ DEC64_ DEC128_ DEC_EVAL DECIMAL_ FLT GCC_ GNUC_ GXX_ \
    LDBL_ MMX ORDER_ SEG_ SIZEOF_ SSE STDC_ code_model_ has_ k8";
const SUFFIXES: &str = "_MAX__ _MIN__ _TYPE__ _WIDTH__ _PREFIX__ 8_C 16_C 32_C 64_C MAX_C";
const OTHERS: &str = "__BASE_FILE__ __BIGGEST_ALIGNMENT__ __FILE_NAME__ __FINITE_MATH_ONLY__ \
    __FLOAT_WORD_ORDER__ __FXSR__ __HAVE_SPECULATION_SAFE_VALUE __INCLUDE_LEVEL__ __NO_INLINE__ \
    __PIC__ __PIE__ __PRAGMA_REDEFINE_EXTNAME __pic__ __pie__";

/// The names whose values the preprocessor computes.
pub const COMPUTED: &str = "__LINE__ __FILE__ __COUNTER__ __has_include";

pub fn definitions() -> String {
    let lines = |(value, names): (&'static str, &'static str)| {
        names.split(' ').map(move |name| format!("#define {name} {value}\n"))
    };
    DEFINED.into_iter().flat_map(lines).collect()
}

/// Refuses a name that is not defined here, but may be for Spin.
pub fn check_undefined(name: &Piece) -> Result<()> {
    let Some(rest) = name.text.strip_prefix("__") else { return Ok(()) };
    let is_of_compiler = PREFIXES.split(' ').any(|prefix| rest.starts_with(prefix))
        || SUFFIXES.split(' ').any(|suffix| rest.ends_with(suffix))
        || is_listed(OTHERS, &name.text);
    if is_of_compiler && !is_listed(COMPUTED, &name.text) {
        let message = format!("`{}` is not supported: a macro of the C compiler", name.text);
        return fail(name.span, message);
    }
    Ok(())
}
