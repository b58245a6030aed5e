//! Puts the files of a model together into one text.
//!
//! Each file comes after those that it imports, so it sees their declarations and none of the file
//! that imports it. Its programs and claims are blanked, which leaves all else in its place.

use std::io;
use std::path::Path;

use super::tree::{Declaration, DeclarationKind, Name};
use super::{Diagnostic, Diagnostics, File, Source, Span, parse_sound_parts};

const MAX_FILES: usize = 200;

/// For a path from the folder of the main file: a name that is the same for all paths to that file,
/// and its content.
pub type Reader<'a> = &'a mut dyn FnMut(&str) -> io::Result<(String, Vec<u8>)>;

struct Assembly<'a> {
    read: Reader<'a>,
    text: String,
    /// Each with the name that the reader has given it.
    files: Vec<(String, File)>,
    /// The names of the files that wait for their imports.
    open: Vec<String>,
    errors: Vec<Diagnostic>,
}

impl Source {
    /// With the files that it imports. The errors are those of the imports, and of the syntax of
    /// the imported files. Recurses as deeply as the texts nest.
    pub fn with_imports(self, read: Reader) -> (Source, Result<(), Diagnostics>) {
        if !self.text.contains("import") {
            return (self, Ok(()));
        }
        let (text, files, open, errors) = Default::default();
        let mut all = Assembly { read, text, files, open, errors };
        let main = all.add(self.main);
        let imports = all.files.into_iter().map(|(_, file)| file).collect();
        let outcome =
            if all.errors.is_empty() { Ok(()) } else { Err(Diagnostics::new(all.errors)) };
        (Source::assembled(&self.name, all.text, imports, main), outcome)
    }
}

/// The part of a declaration that does not belong to the model.
fn left_out(declaration: &Declaration, is_imported: bool) -> Option<Span> {
    match &declaration.kind {
        DeclarationKind::Import(_) => Some(declaration.span),
        _ if !is_imported => None,
        DeclarationKind::Program(..) | DeclarationKind::Claim(_) => Some(declaration.span),
        DeclarationKind::Proc(proc) if proc.is_a_claim() => {
            proc.spec.as_ref().map(|spec| spec.span)
        }
        _ => None,
    }
}

impl Assembly<'_> {
    /// Appends the file after those that it imports, and returns it with its start.
    fn add(&mut self, file: File) -> File {
        let (declarations, damage) = parse_sound_parts(&file.text);
        let own = file.paths.first();
        // The checker reports those of the main file, along with its own.
        let mut errors = if own.is_some() { damage.errors } else { Vec::new() };
        for Declaration { kind, span } in &declarations {
            if let DeclarationKind::Import(path) = kind {
                let import = if own.is_some() { file.import } else { *span };
                errors.extend(self.import(*path, own.map_or("", String::as_str), import).err());
            }
        }
        let (start, mut copied) = (self.text.len(), 0);
        for span in declarations.iter().filter_map(|it| left_out(it, own.is_some())) {
            self.text += &file.text[copied..span.start];
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            self.text.extend(file.text[span.start..span.end].bytes().map(blank));
            copied = span.end;
        }
        self.text += &file.text[copied..];
        self.text.extend(own.map(|_| '\n'));
        let shifted = |error: Diagnostic| Diagnostic {
            span: Some(error.span.unwrap_or_default().shifted(start)),
            ..error
        };
        self.errors.extend(errors.into_iter().map(shifted));
        File { start, ..file }
    }

    /// `import` is the declaration of the main file that has led here.
    fn import(&mut self, quoted: Name, importer: &str, import: Span) -> Result<(), Diagnostic> {
        let written = quoted.text.trim_matches('"');
        let fail = |message: String| Diagnostic::new(quoted.span, message);
        let path = Path::new(importer).with_file_name(written).to_string_lossy().into_owned();
        let (name, bytes) = (self.read)(&path).map_err(|error| {
            let error = fail(format!("`{written}` cannot be imported: {error}"));
            error.hint("the path starts from the folder of this file")
        })?;
        if self.open.contains(&name) {
            let error = fail(format!("this import closes a cycle: `{written}` leads back here"));
            return Err(error.hint("move what both files need into a third"));
        }
        if let Some((_, file)) = self.files.iter_mut().find(|(known, _)| *known == name) {
            file.paths.push(path);
            return Ok(());
        }
        if self.files.len() + self.open.len() >= MAX_FILES {
            return Err(fail(format!("the imports exceed the limit of {MAX_FILES} files")));
        }
        self.open.push(name.clone());
        let file = self.add(File { paths: vec![path], import, ..File::decode(&bytes) });
        self.open.pop();
        self.files.push((name, file));
        Ok(())
    }
}
