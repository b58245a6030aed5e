//! Expands macros, within a limit on the work: a few short ones can expand to more than any memory.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definition::Definition;
use super::pieces::{Piece, Pieces, spell};
use super::predefined::{self, COMPUTED};
use crate::language::syntax::Span;
use crate::promela::Result;
use crate::promela::read::{MAX_NESTING, fail, is_listed};

/// How many tokens the files and the expansions may have in all.
const MAX_TOKENS: usize = 4_000_000;

#[derive(Default)]
pub struct Macros {
    pub definitions: FxHashMap<Rc<str>, Rc<Definition>>,
    /// Whether the text is the condition of an `#if`, in which `defined` is an operator.
    pub in_condition: bool,
    /// What `__FILE__` stands for.
    pub file: String,
    /// Those whose expansions are being read.
    active: FxHashSet<Rc<str>>,
    counter: usize,
    depth: usize,
    tokens: usize,
}

enum Item {
    Piece(Piece),
    /// The expansion of this macro ends here.
    End(Rc<str>),
}

/// The arguments of a call: as they are written, and expanded once that is needed.
struct Arguments {
    written: Vec<Vec<Piece>>,
    expanded: Vec<Option<Vec<Piece>>>,
}

impl Macros {
    pub fn spend(&mut self, tokens: usize, span: Span) -> Result<()> {
        self.tokens += tokens;
        if self.tokens > MAX_TOKENS {
            let message =
                format!("files and macros expand beyond the limit of {MAX_TOKENS} tokens");
            return fail(span, message);
        }
        Ok(())
    }

    pub fn is_defined(&self, name: &Piece) -> Result<bool> {
        if self.definitions.contains_key(&name.text) || is_listed(COMPUTED, &name.text) {
            return Ok(true);
        }
        predefined::check_undefined(name).map(|()| false)
    }

    pub fn expand(&mut self, text: Vec<Piece>) -> Result<Vec<Piece>> {
        let mut pending: Vec<Item> = text.into_iter().rev().map(Item::Piece).collect();
        let mut output = Vec::new();
        while let Some(piece) = self.next(&mut pending) {
            let Some(definition) = self.definitions.get(&piece.text).cloned() else {
                output.push(self.computed(piece, &mut pending)?);
                continue;
            };
            let takes_arguments = definition.parameters.is_some();
            if piece.is_spent || (takes_arguments && !self.sees_parenthesis(&mut pending)) {
                output.push(piece);
                continue;
            }
            let written = match takes_arguments {
                true => self.arguments(&piece, &definition, &mut pending)?,
                false => Vec::new(),
            };
            let mut arguments = Arguments { expanded: vec![None; written.len()], written };
            let body = self.substitute(&piece, &definition, &definition.body, &mut arguments)?;
            self.put_back(&piece, body, &mut pending);
        }
        Ok(output)
    }

    fn end_expansions(&mut self, pending: &mut Vec<Item>) {
        while let Some(Item::End(name)) = pending.pop_if(|item| matches!(item, Item::End(_))) {
            self.active.remove(&name);
        }
    }

    fn next(&mut self, pending: &mut Vec<Item>) -> Option<Piece> {
        self.end_expansions(pending);
        let Item::Piece(mut piece) = pending.pop()? else { return None };
        piece.is_spent |= self.active.contains(&piece.text);
        Some(piece)
    }

    fn sees_parenthesis(&mut self, pending: &mut Vec<Item>) -> bool {
        self.end_expansions(pending);
        matches!(pending.last(), Some(Item::Piece(next)) if next.is("("))
    }

    /// Puts the expansion in the place of the call, to be read again.
    fn put_back(&mut self, call: &Piece, body: Vec<Piece>, pending: &mut Vec<Item>) {
        if body.is_empty() {
            self.end_expansions(pending);
            if let Some(Item::Piece(next)) = pending.last_mut() {
                next.has_space |= call.has_space;
                next.starts_line |= call.starts_line;
            }
            return;
        }
        self.active.insert(call.text.clone());
        pending.push(Item::End(call.text.clone()));
        for (at, piece) in body.into_iter().enumerate().rev() {
            let has_space = if at == 0 { call.has_space } else { piece.has_space };
            let (span, line, starts_line) = (call.span, call.line, at == 0 && call.starts_line);
            pending.push(Item::Piece(Piece { span, line, starts_line, has_space, ..piece }));
        }
    }

    /// What becomes of a piece that no `#define` names.
    fn computed(&mut self, piece: Piece, pending: &mut Vec<Item>) -> Result<Piece> {
        let text = match &*piece.text {
            "__LINE__" => piece.line.to_string(),
            "__FILE__" => format!("\"{}\"", self.file),
            "__COUNTER__" => {
                self.counter += 1;
                (self.counter - 1).to_string()
            }
            "defined" if self.in_condition => {
                let is_enclosed = self.sees_parenthesis(pending) && self.next(pending).is_some();
                let name = self.next(pending).filter(Piece::is_name);
                let is_closed = !is_enclosed || self.next(pending).is_some_and(|it| it.is(")"));
                let Some(name) = name.filter(|_| is_closed) else {
                    return fail(piece.span, "`defined` needs the name of a macro");
                };
                u8::from(self.is_defined(&name)?).to_string()
            }
            _ if self.in_condition => return predefined::check_undefined(&piece).map(|()| piece),
            _ => return Ok(piece),
        };
        Ok(piece.with_text(text))
    }

    fn arguments(
        &mut self,
        call: &Piece,
        definition: &Definition,
        pending: &mut Vec<Item>,
    ) -> Result<Vec<Vec<Piece>>> {
        self.next(pending);
        let (wanted, mut open) = (definition.arity(), 0_usize);
        let (mut arguments, mut current) = (Vec::new(), Vec::new());
        loop {
            let Some(piece) = self.next(pending) else {
                return fail(call.span, format!("the arguments of `{}` never end", call.text));
            };
            self.spend(1, call.span)?;
            let takes_rest = definition.is_variadic && arguments.len() + 1 == wanted;
            match &*piece.text {
                ")" if open == 0 => break,
                "," if open == 0 && !takes_rest => arguments.push(std::mem::take(&mut current)),
                _ => {
                    open = open + usize::from(piece.is("(")) - usize::from(piece.is(")"));
                    current.push(piece);
                }
            }
        }
        if wanted > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if definition.is_variadic && arguments.len() + 1 == wanted {
            arguments.push(Vec::new());
        }
        if arguments.len() != wanted {
            let (name, given) = (&call.text, arguments.len());
            let message = format!("`{name}` takes {wanted} argument(s), but is given {given}");
            return fail(call.span, message);
        }
        Ok(arguments)
    }

    fn nested<T>(&mut self, call: &Piece, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return fail(
                call.span,
                format!("macros nest beyond the limit of {MAX_NESTING} levels"),
            );
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn expanded(
        &mut self,
        call: &Piece,
        arguments: &mut Arguments,
        number: usize,
    ) -> Result<Vec<Piece>> {
        if let Some(known) = &arguments.expanded[number] {
            return Ok(known.clone());
        }
        let expanded = self.nested(call, |this| this.expand(arguments.written[number].clone()))?;
        Ok(arguments.expanded[number].insert(expanded).clone())
    }

    /// The body, or a part of it, with the arguments in the places of the parameters.
    fn substitute(
        &mut self,
        call: &Piece,
        definition: &Definition,
        mut body: &[Piece],
        arguments: &mut Arguments,
    ) -> Result<Vec<Piece>> {
        let mut output: Vec<Piece> = Vec::new();
        // Whether `##` comes before the next operand, and whether anything stands to its left.
        let (mut is_pasted, mut has_left) = (false, false);
        while let [first, rest @ ..] = body {
            if first.is("##") {
                (is_pasted, body) = (true, rest);
                continue;
            }
            let mut operand;
            (operand, body) = self.operand(call, definition, body, arguments, is_pasted)?;
            self.spend(operand.len() + 1, call.span)?;
            if let Some(start) = operand.first_mut() {
                start.has_space = first.has_space;
            }
            let is_rest = definition.is_variadic
                && definition.parameter(first) == Some(definition.arity() - 1);
            let is_present = !operand.is_empty();
            if is_pasted && is_rest && output.last().is_some_and(|last| last.is(",")) {
                // `, ## __VA_ARGS__` pastes nothing, and loses its comma if there are no arguments.
                output.pop_if(|_| !is_present);
            } else if let Some(left) = output.pop_if(|_| is_pasted && has_left && is_present) {
                operand[0] = self.paste(call, &left, &operand[0])?;
            }
            output.extend(operand);
            (is_pasted, has_left) = (false, is_present || (is_pasted && has_left));
        }
        Ok(output)
    }

    /// What the start of the body stands for, and the remainder of the body.
    fn operand<'b>(
        &mut self,
        call: &Piece,
        definition: &Definition,
        body: &'b [Piece],
        arguments: &mut Arguments,
        is_pasted: bool,
    ) -> Result<(Vec<Piece>, &'b [Piece])> {
        let (first, rest) = (&body[0], &body[1..]);
        if let Some(number) = definition.parameter(first) {
            return Ok(match is_pasted || rest.first().is_some_and(|next| next.is("##")) {
                true => (arguments.written[number].clone(), rest),
                false => (self.expanded(call, arguments, number)?, rest),
            });
        }
        if first.is("#") && definition.parameters.is_some() {
            let Some(number) = rest.first().and_then(|next| definition.parameter(next)) else {
                return fail(first.span, "`#` needs a parameter after it");
            };
            let written = &arguments.written[number];
            self.spend(written.iter().map(|piece| piece.text.len()).sum(), call.span)?;
            let inside = spell(written).replace('\\', "\\\\").replace('"', "\\\"");
            return Ok((vec![first.with_text(format!("\"{inside}\""))], &rest[1..]));
        }
        if first.is("__VA_OPT__") && definition.is_variadic {
            let Some(close) = closing_parenthesis(rest) else {
                return fail(first.span, "`__VA_OPT__` needs a text in parentheses");
            };
            self.spend(close, call.span)?;
            let mut inside = &rest[1..close];
            if self.expanded(call, arguments, definition.arity() - 1)?.is_empty() {
                inside = &[];
            }
            let text =
                self.nested(call, |it| it.substitute(call, definition, inside, arguments))?;
            return Ok((text, &rest[close + 1..]));
        }
        Ok((vec![first.clone()], rest))
    }

    fn paste(&mut self, call: &Piece, left: &Piece, right: &Piece) -> Result<Piece> {
        let text = format!("{}{}", left.text, right.text);
        // Setting up a lexer costs as much as copying many tokens.
        self.spend(text.len() + 20, call.span)?;
        if Pieces::new(&text, 0).take(2).count() != 1 {
            let (left, right) = (&left.text, &right.text);
            return fail(call.span, format!("`{left:.40}` and `{right:.40}` make no single token"));
        }
        Ok(left.with_text(text))
    }
}

/// Where the parenthesis closes with which the text starts.
fn closing_parenthesis(text: &[Piece]) -> Option<usize> {
    text.first().filter(|first| first.is("("))?;
    let mut open = 0_usize;
    text.iter().position(|piece| {
        open = open + usize::from(piece.is("(")) - usize::from(piece.is(")"));
        open == 0
    })
}
