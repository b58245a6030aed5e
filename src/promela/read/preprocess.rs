//! Runs the C preprocessor, as Spin does, and turns its output into Promela's tokens.

use std::io;
use std::path::{Component, Path};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rucc_base::Interner;
use rucc_diag::{SourceBytes, SourceMap};
use rucc_lex::{PpTokenKind, TokenFlags};
use rucc_pp::{Builtin, Context, Preprocessor, Tok};
use rucc_session::{FileSystem, SearchPath};
use rustc_hash::FxHashMap;

use super::tokens::{self, Macro, Token};
use crate::promela::files::Files;
use crate::promela::{Input, Reader, Result};
use crate::syntax::{Diagnostic, MAX_FILE_BYTES, Source, Span};

/// How often files may be included in all. A few small ones can include each other 2^200 times.
const MAX_INCLUSIONS: usize = 1000;

struct Includes<'a> {
    read: Reader<'a>,
    count: AtomicUsize,
}

impl std::fmt::Debug for Includes<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Includes")
    }
}

impl FileSystem for Includes<'_> {
    fn read(&self, path: &Path) -> io::Result<SourceBytes> {
        if self.count.fetch_add(1, Ordering::Relaxed) >= MAX_INCLUSIONS {
            return Err(io::Error::other("too many files are included"));
        }
        let name = plain_name(path);
        Ok(SourceBytes::new(Source::decode(&name, &(self.read)(&name)?).text))
    }
}

/// The path without `./`, and with `/` on each system.
fn plain_name(path: &Path) -> String {
    let parts = path.components().filter(|part| *part != Component::CurDir);
    parts.collect::<std::path::PathBuf>().to_string_lossy().replace('\\', "/")
}

fn span(span: rucc_diag::Span) -> Span {
    Span { start: span.lo as usize, end: span.hi as usize }
}

/// The text of the `-D` options.
fn definitions(defines: &[(String, String)]) -> String {
    let one_line = |text: &str| text.replace(['\n', '\r'], " ");
    let line = |(name, value): &(String, String)| {
        format!("#define {} {}\n", one_line(name), one_line(value))
    };
    defines.iter().map(line).collect()
}

/// The tokens of the model. `files` gets each file that was read, even if there is an error.
pub fn preprocess(input: &Input<'_>, files: &mut Files) -> Result<Vec<Token>> {
    let (mut interner, mut sources) = (Interner::new(), SourceMap::new());
    let text = Source::decode(input.name, input.bytes).text;
    if input.bytes.len() > MAX_FILE_BYTES {
        files.add(input.name, 0, &[], None);
        let message = format!("the file exceeds the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Diagnostic::unlocated(message));
    }
    let mut add = |name: &str, text: String| {
        sources.add(name, text.into_bytes()).expect("two small files fit into the source map")
    };
    // Included files are named relative to the main file, so that its folder does not matter.
    let (main, options) =
        (add(input.file_name(), text), add("-D", definitions(&input.options.defines)));

    let includes = Includes { read: input.read, count: AtomicUsize::new(0) };
    let (search, mut preprocessor) = (SearchPath::new(), Preprocessor::new());
    for (name, builtin) in [("__LINE__", Builtin::Line), ("__FILE__", Builtin::File)] {
        let name = interner.intern(name);
        preprocessor.macros_mut().define_builtin(name, builtin, rucc_diag::Span::DUMMY);
    }
    let mut context = Context::new(&mut interner, &mut sources, &includes, &search);
    context.lex.digit_separators = false;
    let mut output = preprocessor.run(options, &mut context);
    output.extend(preprocessor.run(main, &mut context));

    for file in sources.files() {
        let name = if file.id == main { input.name.into() } else { plain_name(file.name.as_ref()) };
        files.add(&name, file.start as usize, file.bytes(), file.included_from.map(span));
    }
    if let Some(error) = preprocessor.diagnostics().iter().find(|found| found.severity.is_fatal()) {
        let span = (!error.span.is_dummy()).then(|| span(error.span));
        return Err(Diagnostic { message: error.message.clone(), span, hint: None });
    }
    convert(&output, &macro_ends(&preprocessor, &interner), &interner, &sources)
}

/// The first and the last token of each macro without parameters, by their offsets.
fn macro_ends(preprocessor: &Preprocessor, interner: &Interner) -> FxHashMap<u32, Macro> {
    let mut ends = FxHashMap::default();
    for definition in preprocessor.macros().sorted().into_iter().filter(|it| !it.function_like) {
        let (Some(first), Some(last)) = (definition.body.first(), definition.body.last()) else {
            continue;
        };
        let name: Rc<str> = interner.resolve(definition.name).into();
        for at in [first.span.lo, last.span.lo] {
            let (opens, closes) = (at == first.span.lo, at == last.span.lo);
            ends.insert(at, Macro { name: name.clone(), span: span(first.span), opens, closes });
        }
    }
    ends
}

fn convert(
    output: &[Tok],
    macro_ends: &FxHashMap<u32, Macro>,
    interner: &Interner,
    sources: &SourceMap,
) -> Result<Vec<Token>> {
    let mut converted = Vec::new();
    let mut last_call = rucc_diag::Span::DUMMY;
    for token in output {
        let text = match token.kind {
            PpTokenKind::Punct(symbol) => symbol.as_str(),
            _ => token.value.map_or("", |symbol| interner.resolve(symbol)),
        };
        // The preprocessor puts all of an expansion on one line.
        let continues_call = !token.expansion.is_dummy() && token.expansion == last_call;
        last_call = token.expansion;
        let model = Token {
            span: span(sources.outside(token.report_span())),
            starts_line: token.flags.has(TokenFlags::START_OF_LINE) && !continues_call,
            from_macro: macro_ends.get(&sources.real(token.span.lo)).cloned(),
            ..Token::default()
        };
        let touches = !token.flags.has(TokenFlags::LEADING_SPACE) && !model.starts_line;
        tokens::append(&mut converted, text, touches, model)?;
    }
    Ok(converted)
}
