//! The grammar of a file and its declarations.

use std::ops::Range;

use super::parser::{Parsed, Parser, mismatch};
use super::tree::{Declaration, DeclarationKind, Declarator, Def, Name, Proc, Type, Variables};
use super::{Diagnostic, Diagnostics, MAX_FILE_BYTES, habits};

const KEYWORDS: [&str; 11] =
    ["const", "param", "enum", "type", "struct", "var", "def", "proc", "block", "program", "claim"];

pub fn parse_file(text: &str) -> Result<Vec<Declaration<'_>>, Diagnostics> {
    if text.len() > MAX_FILE_BYTES {
        let message = format!("the file exceeds the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(Diagnostic::unlocated(message).into());
    }
    let mut declarations = Vec::new();
    Parser::run(text, |parser| parser.declarations(&mut declarations))?;
    Ok(declarations)
}

/// All that can be read of a text: a statement, clause or declaration with an error is left out.
pub fn parse_sound_parts(text: &str) -> Vec<Declaration<'_>> {
    let mut declarations = Vec::new();
    if text.len() <= MAX_FILE_BYTES {
        // `parse_file` reports the errors.
        Parser::run(text, |parser| parser.declarations(&mut declarations)).ok();
    }
    declarations
}

impl<'a> Parser<'a> {
    fn declarations(&mut self, found: &mut Vec<Declaration<'a>>) -> Parsed<()> {
        while !self.peek().text.is_empty() {
            if !self.accept(";") {
                found.extend(self.recovering(Parser::declaration)?);
            }
        }
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let (first, comments_start) = (self.peek(), self.end());
        if !KEYWORDS.contains(&first.text) {
            let error = mismatch(first, "a declaration, such as `var`, `program` or `claim`");
            return Err(match habits::opening_word(first.text) {
                Some(advice) => error.hint(advice),
                None => error.suggest(first.text, KEYWORDS),
            });
        }
        let kind = match self.advance().text {
            "const" => {
                let name = self.value_name()?;
                self.expect("=")?;
                DeclarationKind::Const(name, self.closed()?)
            }
            "param" => {
                let name = self.value_name()?;
                self.expect(">=").map_err(|error| error.hint("write `param N >= 1;`"))?;
                DeclarationKind::Param(name, self.closed()?)
            }
            "enum" => DeclarationKind::Enum(self.name()?, self.list(["{", "}"], Self::value_name)?),
            "type" => {
                let name = self.name()?;
                self.expect("=")?;
                let ty = self.ty()?;
                self.expect(";")?;
                DeclarationKind::Type(name, ty)
            }
            "struct" => DeclarationKind::Struct(self.name()?, self.list(["{", "}"], Self::field)?),
            "var" => DeclarationKind::Var(self.variables()?),
            "def" => DeclarationKind::Def(self.def()?),
            "proc" => DeclarationKind::Proc(self.proc(comments_start..first.span.start)?),
            "block" => DeclarationKind::Block(self.name()?, self.block()?),
            "program" => DeclarationKind::Program(self.name()?, self.block()?),
            _ => DeclarationKind::Claim(self.claim(comments_start..first.span.start)?),
        };
        Ok(Declaration { kind, span: self.since(first) })
    }

    fn value_name(&mut self) -> Parsed<Name<'a>> {
        let name = self.name()?;
        self.values.insert(name.text);
        Ok(name)
    }

    fn declarator(&mut self) -> Parsed<Declarator<'a>> {
        let mut declarator = Declarator { name: self.name()?, dimensions: Vec::new() };
        while self.peek().text == "[" {
            declarator.dimensions.push(self.subscript()?);
        }
        Ok(declarator)
    }

    fn field(&mut self) -> Parsed<(Declarator<'a>, Type<'a>)> {
        let declarator = self.declarator()?;
        self.expect(":")?;
        Ok((declarator, self.ty()?))
    }

    /// What follows `var`, with its semicolon.
    pub fn variables(&mut self) -> Parsed<Variables<'a>> {
        let names = self.commas(Self::declarator)?;
        self.values.extend(names.iter().map(|declarator| declarator.name.text));
        if !self.accept(":") {
            return Err(mismatch(self.peek(), "`:` and a type").hint("write `var x: 0..3 = 0;`"));
        }
        let variables = Variables { names, ty: self.ty()?, init: self.after("=", Self::value)? };
        self.expect(";")?;
        Ok(variables)
    }

    fn def(&mut self) -> Parsed<Def<'a>> {
        let name = self.name()?;
        let has_parameters = self.peek().text == "(";
        let parameters =
            if has_parameters { self.list(["(", ")"], Self::name)? } else { Vec::new() };
        self.expect("=").map_err(|error| {
            error.hint("write `def NAME(a) = EXPR;`, or `proc NAME(i) { }` for statements")
        })?;
        Ok(Def { name, parameters, body: self.closed()? })
    }

    fn proc(&mut self, comments: Range<usize>) -> Parsed<Proc<'a>> {
        let name = self.name()?;
        let parameter = |this: &mut Self| Ok((this.value_name()?, this.after(":", Self::ty)?));
        let parameters = self.list(["(", ")"], parameter)?;
        let result = self.after(":", Self::ty)?;
        let (spec, body) = self.spec_and_body(self.doc(comments))?;
        self.procs.insert(name.text);
        Ok(Proc { name, parameters, result, spec, body })
    }
}
