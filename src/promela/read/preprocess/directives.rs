//! Goes through the lines of a file, and follows those that start with `#`.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::condition;
use super::definition::Definition;
use super::macros::Macros;
use super::pieces::{Piece, Pieces, spell};
use crate::language::syntax::{Source, Span};
use crate::promela::files::Files;
use crate::promela::read::{MAX_NESTING, fail, is_listed};
use crate::promela::{Input, Result};

/// How often files may be included in all. A few small ones can include each other 2^200 times.
const MAX_INCLUSIONS: usize = 1000;

const CONDITIONALS: &str = "if ifdef ifndef elif elifdef elifndef else endif";

pub struct Preprocessor<'a> {
    pub macros: Macros,
    pub output: Vec<Piece>,
    input: &'a Input<'a>,
    files: &'a mut Files,
    /// The files with a `#pragma once`.
    once: FxHashSet<String>,
    inclusions: usize,
    depth: usize,
}

/// An `#if` that is not yet closed.
struct Branch {
    span: Span,
    is_live: bool,
    /// Whether no later part can be live.
    is_decided: bool,
    has_else: bool,
}

/// The state within one file.
struct Reading<'a> {
    name: &'a str,
    branches: Vec<Branch>,
    /// The live text since the macros last changed.
    text: Vec<Piece>,
    /// What a `#line` adds to the numbers of lines.
    shift: u32,
}

impl Reading<'_> {
    fn is_live(&self) -> bool {
        self.branches.last().is_none_or(|branch| branch.is_live)
    }

    /// The path from the main file's folder, without `./`, and with `/` on each system.
    fn path_of(&self, name: &str) -> String {
        let path = Path::new(self.name).with_file_name(name);
        let parts = path.components().filter(|part| *part != Component::CurDir);
        parts.collect::<PathBuf>().to_string_lossy().replace('\\', "/")
    }
}

/// The name of the macro that a directive is about.
fn subject<'a>(directive: &Piece, rest: &'a [Piece]) -> Result<&'a Piece> {
    match rest.first() {
        Some(name) if name.is_name() && !name.is("defined") => Ok(name),
        other => fail(other.unwrap_or(directive).span, "expected the name of a macro"),
    }
}

impl<'a> Preprocessor<'a> {
    pub fn new(input: &'a Input<'a>, files: &'a mut Files) -> Preprocessor<'a> {
        let (macros, output, once) = Default::default();
        Preprocessor { macros, output, input, files, once, inclusions: 0, depth: 0 }
    }

    pub fn add_file(&mut self, name: &str, text: &str, include: Option<Span>) -> Result<()> {
        let start = self.files.add(name, text, include);
        self.file(name, text, start)
    }

    /// `start` is the offset of the text among all files.
    pub fn file(&mut self, name: &str, text: &str, start: usize) -> Result<()> {
        let mut reading = Reading { name, branches: Vec::new(), text: Vec::new(), shift: 0 };
        let mut pieces = Pieces::new(text, start).peekable();
        while let Some(first) = pieces.next() {
            let rest = std::iter::from_fn(|| pieces.next_if(|(piece, _)| !piece.starts_line));
            let (mut line, mut complaint) = (Vec::new(), None);
            for (piece, problem) in [first].into_iter().chain(rest) {
                self.macros.spend(1, piece.span)?;
                line.push(Piece { line: piece.line.wrapping_add(reading.shift), ..piece });
                complaint = complaint.or(problem);
            }
            // The text of a message may have a lone quote.
            let is_message = line.get(1).is_some_and(|it| it.is("error") || it.is("warning"));
            let is_directive = line[0].is("#");
            match complaint {
                Some(error) if reading.is_live() && !(is_directive && is_message) => {
                    return Err(error);
                }
                _ if is_directive => self.directive(&mut reading, &line[1..])?,
                _ if reading.is_live() => reading.text.extend(line),
                _ => {}
            }
        }
        match reading.branches.last() {
            Some(branch) => fail(branch.span, "this `#if` has no `#endif`"),
            None => self.flush(&mut reading),
        }
    }

    fn flush(&mut self, reading: &mut Reading<'_>) -> Result<()> {
        self.macros.file = reading.name.into();
        self.output.extend(self.macros.expand(std::mem::take(&mut reading.text))?);
        Ok(())
    }

    fn directive(&mut self, reading: &mut Reading<'_>, line: &[Piece]) -> Result<()> {
        let [keyword, rest @ ..] = line else { return Ok(()) };
        if is_listed(CONDITIONALS, &keyword.text) {
            return self.conditional(reading, keyword, rest);
        }
        if !reading.is_live() {
            return Ok(());
        }
        self.flush(reading)?;
        match &*keyword.text {
            "define" => {
                let name = subject(keyword, rest)?;
                let definition = Rc::new(Definition::parse(name, &rest[1..])?);
                self.macros.definitions.insert(name.text.clone(), definition);
            }
            "undef" => drop(self.macros.definitions.remove(&subject(keyword, rest)?.text)),
            "include" => self.include(reading, keyword, rest)?,
            "error" => return fail(keyword.span, format!("{:.200}", spell(line))),
            "warning" | "ident" => {}
            "pragma" if spell(rest) == "once" => drop(self.once.insert(reading.name.into())),
            "line" => self.renumber(reading, keyword, rest)?,
            other if other.parse::<u32>().is_ok() => self.renumber(reading, keyword, line)?,
            other => return fail(keyword.span, format!("`#{other:.40}` is not supported")),
        }
        Ok(())
    }

    /// Only `__LINE__` heeds a `#line`. Messages cite the lines as they are.
    fn renumber(
        &mut self,
        reading: &mut Reading<'_>,
        keyword: &Piece,
        rest: &[Piece],
    ) -> Result<()> {
        let operands = self.macros.expand(rest.into())?;
        let Some(next) = operands.first().and_then(|first| first.text.parse::<u32>().ok()) else {
            return fail(keyword.span, "expected the number of a line");
        };
        reading.shift = reading.shift.wrapping_add(next).wrapping_sub(keyword.line).wrapping_sub(1);
        Ok(())
    }

    fn conditional(
        &mut self,
        reading: &mut Reading<'_>,
        keyword: &Piece,
        rest: &[Piece],
    ) -> Result<()> {
        let mut branch = match keyword.text.starts_with("if") {
            true => {
                let is_decided = !reading.is_live();
                Branch { span: keyword.span, is_live: false, is_decided, has_else: false }
            }
            false => match reading.branches.pop() {
                Some(_) if keyword.is("endif") => return Ok(()),
                Some(branch) if !branch.has_else => branch,
                Some(_) => return fail(keyword.span, "this comes after the `#else`"),
                None => return fail(keyword.span, "there is no `#if` before this"),
            },
        };
        branch.is_live = !branch.is_decided && self.holds(reading, keyword, rest)?;
        branch.is_decided |= branch.is_live;
        branch.has_else = keyword.is("else");
        reading.branches.push(branch);
        Ok(())
    }

    fn holds(&mut self, reading: &Reading<'_>, keyword: &Piece, rest: &[Piece]) -> Result<bool> {
        match &*keyword.text {
            "else" => Ok(true),
            "ifdef" | "elifdef" => self.macros.is_defined(subject(keyword, rest)?),
            "ifndef" | "elifndef" => Ok(!self.macros.is_defined(subject(keyword, rest)?)?),
            _ => {
                self.macros.in_condition = true;
                let text = self.macros.expand(rest.into())?;
                self.macros.in_condition = false;
                let exists = |name: &str| (self.input.exists)(&reading.path_of(name));
                condition::holds(&text, keyword.span, &exists)
            }
        }
    }

    fn include(&mut self, reading: &Reading<'_>, keyword: &Piece, rest: &[Piece]) -> Result<()> {
        let operands = self.macros.expand(rest.into())?;
        let Some(name) = operands.first().and_then(Piece::string) else {
            let message =
                format!("expected a file name in double quotes, found `{:.80}`", spell(rest));
            return fail(keyword.span, message);
        };
        let (path, span) = (reading.path_of(name), operands[0].span);
        if self.once.contains(&path) {
            return Ok(());
        }
        if self.inclusions == MAX_INCLUSIONS {
            return fail(span, format!("this exceeds the limit of {MAX_INCLUSIONS} inclusions"));
        }
        if self.depth == MAX_NESTING {
            return fail(span, format!("files nest beyond the limit of {MAX_NESTING} levels"));
        }
        let text = match (self.input.read)(&path) {
            Ok(bytes) => Source::decode(&path, &bytes).text,
            Err(error) => return fail(span, format!("`{name:.200}` cannot be included: {error}")),
        };
        // Comments have no tokens, but they take time and room as well.
        self.macros.spend(text.len() / 16, span)?;
        self.inclusions += 1;
        self.depth += 1;
        self.add_file(&path, &text, Some(span))?;
        self.depth -= 1;
        Ok(())
    }
}
