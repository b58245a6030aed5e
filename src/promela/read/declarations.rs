//! What stands at the top level of a file, and the declarations of variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::starts::Spelling;
use super::tokens::Token;
use super::{Body, Inline, MAX_NESTING, Meaning, Parser, fail, is_listed};
use crate::promela::Result;
use crate::promela::tree::{
    ChannelType, Expr, Formula, Owner, Proctype, ProctypeId, Record, Scalar, Size, Spec, Start,
    Type, Variable, VariableId,
};
use crate::syntax::Diagnostic;

/// The limit of `.rg` on all variables together.
const MAX_CELLS: usize = 65_536;

const SCALARS: [(&str, Scalar); 9] = [
    ("bit", Scalar::Bit),
    ("bool", Scalar::Bool),
    ("byte", Scalar::Byte),
    ("pid", Scalar::Byte),
    ("short", Scalar::Short),
    ("int", Scalar::Int),
    ("unsigned", Scalar::Unsigned(0)),
    ("mtype", Scalar::Mtype),
    ("chan", Scalar::Chan),
];

/// These change how Spin stores or shows a variable.
const VISIBILITIES: &str = "hidden show local";

/// An `ltl` formula may use names that are declared after it, so it is read last.
struct Postponed {
    formula: usize,
    tokens: Vec<Token>,
}

fn scalar(token: &Token) -> Option<Scalar> {
    SCALARS.iter().find(|(word, _)| token.is(word)).map(|(_, scalar)| *scalar)
}

fn scalars_of(spec: &Spec, ty: Type) -> Vec<Scalar> {
    match ty {
        Type::Scalar(scalar) => vec![scalar],
        Type::Record(record) => {
            let cells = spec.records[record].fields.iter().flat_map(|field| spec.cells(*field));
            cells.map(|cell| spec.scalar(&cell)).collect()
        }
    }
}

impl Parser {
    pub fn file(&mut self, mut tokens: Vec<Token>) -> Result<()> {
        self.scopes.push(FxHashMap::default());
        self.end.span = tokens.last().map(|last| last.span).unwrap_or_default();
        self.announce_proctypes(&tokens)?;
        tokens.reverse();
        self.input = tokens;

        let mut postponed = Vec::new();
        while !self.input.is_empty() {
            match &*self.peek().text {
                ";" => drop(self.advance()),
                "typedef" => self.typedef()?,
                "inline" => self.inline()?,
                "active" | "proctype" | "init" => self.proctype()?,
                "ltl" | "never" => postponed.extend(self.formula()?),
                _ if self.sees_mtype_names() => self.mtype_names()?,
                _ if self.sees_declaration() => drop(self.variables(Owner::Global)?),
                _ => return self.expected("a declaration, such as `byte x` or a `proctype`"),
            }
        }
        self.in_formula = true;
        for Postponed { formula, tokens } in postponed {
            self.input = tokens.into_iter().rev().collect();
            self.spec.formulas[formula].body = self.formula_body();
        }
        self.spec.counts_claim = self.spec.formulas.iter().any(|formula| formula.body.is_ok())
            && self.spec.expressions().any(|expr| *expr == Expr::ProcessCount);
        Ok(())
    }

    /// A proctype may be used before its declaration.
    fn announce_proctypes(&mut self, tokens: &[Token]) -> Result<()> {
        let names = tokens.windows(2).filter_map(|pair| match &*pair[0].text {
            "proctype" if pair[1].is_word() => Some(&pair[1]),
            // Elsewhere the word starts a remote reference.
            "init" if !["@", ":", "["].iter().any(|next| pair[1].is(next)) => Some(&pair[0]),
            _ => None,
        });
        for (number, name) in names.enumerate() {
            self.declare(name, Meaning::Proctype(ProctypeId(number)))?;
        }
        self.may_watch_locals = tokens.windows(2).any(|pair| {
            matches!(self.meaning(&pair[0].text), Some(Meaning::Proctype(_)))
                && (pair[1].is(":") || pair[1].is("["))
        });
        Ok(())
    }

    fn typedef(&mut self) -> Result<()> {
        let span = self.advance().span;
        let name = self.name()?;
        self.expect("{")?;
        let mut fields: Vec<VariableId> = Vec::new();
        while fields.is_empty() || !self.accept("}") {
            for field in self.variables(Owner::Field)? {
                let Variable { name, span, .. } = &self.spec[field];
                if fields.iter().any(|other| self.spec[*other].name == *name) {
                    return fail(*span, format!("`{name}` is declared twice"));
                }
                fields.push(field);
            }
            while self.accept(";") {}
        }
        if fields.iter().map(|field| self.spec.cell_count(*field)).sum::<usize>() > MAX_CELLS {
            return fail(name.span, format!("this exceeds the limit of {MAX_CELLS} cells"));
        }
        let depth = |field: &VariableId| match self.spec[*field].ty {
            Type::Record(record) => self.spec.records[record].depth,
            Type::Scalar(_) => 0,
        };
        let depth = 1 + fields.iter().map(depth).max().unwrap_or(0);
        if depth > MAX_NESTING {
            return fail(name.span, format!("this nests more than {MAX_NESTING} levels"));
        }
        self.declare(&name, Meaning::Record(self.spec.records.len()))?;
        self.spec.records.push(Record { name: name.text, fields, depth, span });
        Ok(())
    }

    fn inline(&mut self) -> Result<()> {
        self.advance();
        let name = self.name()?;
        let parameters = self.list(|this| Ok(this.name()?.text))?;
        let body = self.braced_tokens()?;
        self.declare(&name, Meaning::Inline(Rc::new(Inline { parameters, body })))
    }

    fn proctype(&mut self) -> Result<()> {
        let first = self.peek().span;
        let id = ProctypeId(self.spec.proctypes.len());
        let (name, active) = self.proctype_name()?;
        if !matches!(self.meaning(&name.text), Some(Meaning::Proctype(known)) if *known == id) {
            return fail(
                name.span,
                "a proctype is declared inside another declaration before this",
            );
        }
        self.scopes.push(FxHashMap::default());
        let parameters = match name.is("init") {
            true => Vec::new(),
            false => self.parenthesised(|this| this.parameters(id))?,
        };
        let span = self.since(first);
        self.body = Some(Body {
            proctype: id,
            blocks: Vec::new(),
            has_begun: false,
            inlines: Vec::new(),
            result: None,
            exclusive: Vec::new(),
            probes: Vec::new(),
            is_in_d_step: false,
            has_provided: self.sees("provided"),
            intruders: Vec::new(),
        });
        let provided = match self.accept("provided") {
            true => Some(self.parenthesised(Self::expression)?),
            false => None,
        };
        self.expect("{")?;
        let body = self.sequence()?;
        self.expect("}")?;
        self.scopes.pop();
        let Body { exclusive, probes, intruders, .. } =
            self.body.take().expect("the body is still open");
        let (name, end) = (name.text, self.previous.span);
        let proctype = Proctype {
            name,
            active,
            parameters,
            provided,
            exclusive,
            probes,
            intruders,
            body,
            span,
            end,
        };
        self.spec.proctypes.push(proctype);
        Ok(())
    }

    /// The name, and how many processes there are at the start.
    fn proctype_name(&mut self) -> Result<(Token, usize)> {
        if self.sees("init") {
            return Ok((self.advance(), 1));
        }
        let mut active = usize::from(self.accept("active"));
        if active == 1 && self.sees("[") {
            active = self.size(0)?.value;
        }
        self.expect("proctype")?;
        Ok((self.name()?, active))
    }

    fn parameters(&mut self, proctype: ProctypeId) -> Result<Vec<VariableId>> {
        let mut parameters = Vec::new();
        while !self.sees(")") {
            parameters.extend(self.variables(Owner::Local(proctype))?);
            if !self.accept(";") {
                break;
            }
        }
        for parameter in parameters.iter().map(|id| &self.spec[*id]) {
            let is_plain = matches!(&parameter.start, Start::Values(values) if values.is_empty());
            if !is_plain || parameter.length.is_some() {
                return fail(parameter.span, "a parameter is no array, and has no start value");
            }
        }
        Ok(parameters)
    }

    /// Notes an `ltl` formula, or a never claim, which is refused.
    fn formula(&mut self) -> Result<Option<Postponed>> {
        let keyword = self.advance();
        let prefix = format!("{}_", keyword.text);
        let is_unnamed = |formula: &&Formula| {
            formula.name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<u32>().is_ok())
        };
        let name = match self.sees("{") {
            true => format!("{prefix}{}", self.spec.formulas.iter().filter(is_unnamed).count()),
            false => self.name()?.text.to_string(),
        };
        if self.spec.formulas.iter().any(|formula| formula.name == name) {
            return fail(self.previous.span, format!("`{name}` is declared twice"));
        }
        let tokens = self.braced_tokens()?;
        let refusal = Diagnostic::new(keyword.span, "a `never` claim is not supported");
        let formula = self.spec.formulas.len();
        self.spec.formulas.push(Formula {
            name,
            body: Err(refusal),
            span: self.since(keyword.span),
        });
        Ok(keyword.is("ltl").then_some(Postponed { formula, tokens }))
    }

    fn formula_body(&mut self) -> Result<Expr> {
        self.expect("{")?;
        let formula = self.expression()?;
        while self.accept(";") {}
        self.expect("}")?;
        Ok(formula)
    }

    fn sees_mtype_names(&self) -> bool {
        let after = self.ahead(if self.ahead(1).is(":") { 3 } else { 1 });
        self.sees("mtype") && (after.is("=") || after.is("{"))
    }

    fn mtype_names(&mut self) -> Result<()> {
        let keyword = self.advance();
        let kind = if self.accept(":") { self.name()?.text } else { Rc::default() };
        self.accept("=");
        self.expect("{")?;
        let mut names = Vec::new();
        while !self.accept("}") {
            names.push(self.name()?);
            while self.accept(",") {}
        }
        // Spin counts from the last name of each list.
        let count = self.mtypes.entry(kind).or_default();
        *count += names.len() as i64;
        if *count > 255 {
            return fail(keyword.span, "an `mtype` has at most 255 names");
        }
        for (name, value) in names.iter().zip((1..=*count).rev()) {
            self.declare(name, Meaning::Constant(value))?;
            self.spec.constants.entry(name.text.clone()).or_insert((value, name.span));
        }
        Ok(())
    }

    pub fn sees_declaration(&self) -> bool {
        let token = self.peek();
        scalar(token).is_some()
            || is_listed(VISIBILITIES, &token.text)
            || matches!(self.meaning(&token.text), Some(Meaning::Record(_)))
    }

    fn ty(&mut self) -> Result<Type> {
        let ty = match (scalar(self.peek()), self.meaning(&self.peek().text)) {
            (Some(scalar), _) => Type::Scalar(scalar),
            (_, Some(Meaning::Record(record))) => Type::Record(*record),
            _ => return self.expected("a type"),
        };
        if self.advance().is("mtype") && self.accept(":") {
            self.name()?;
        }
        Ok(ty)
    }

    /// `byte a, b[2] = 1`.
    pub fn variables(&mut self, owner: Owner) -> Result<Vec<VariableId>> {
        let is_hidden = self.sees("hidden");
        if is_listed(VISIBILITIES, &self.peek().text) {
            self.advance();
        }
        let ty = self.ty()?;
        self.commas(|this| this.variable(ty, owner, is_hidden))
    }

    fn variable(&mut self, mut ty: Type, owner: Owner, is_hidden: bool) -> Result<VariableId> {
        let name = if owner == Owner::Field { self.field_name()? } else { self.name()? };
        if ty == Type::Scalar(Scalar::Unsigned(0)) {
            self.expect(":")?;
            let Some(bits @ 1..=31) = self.peek().number else {
                return self.expected("a number of bits from 1 to 31");
            };
            self.advance();
            // Spin keeps a hidden one in a byte, whatever its width.
            ty = Type::Scalar(Scalar::Unsigned(if is_hidden { 8 } else { bits as u32 }));
        }
        let length = if self.sees("[") { Some(self.size(1)?) } else { None };
        let id = VariableId(self.spec.variables.len());
        let mut start = Start::Values(Vec::new());
        if self.accept("=") {
            self.starting = (owner == Owner::Global).then_some(ty);
            let spelling;
            (start, spelling) = self.start(ty, length.as_ref(), name.span)?;
            self.starting = None;
            self.spellings.insert(id, spelling);
        }
        let span = self.since(name.span);
        let is_constant = |values: &[Expr]| values.iter().all(Expr::is_constant);
        if owner == Owner::Field && matches!(&start, Start::Values(values) if !is_constant(values))
        {
            return fail(span, "the start value of a field must be a constant");
        }
        let variable = Variable { name: name.text.clone(), ty, length, start, owner, span };
        self.spec.variables.push(variable);
        if self.spec.cell_count(id) > MAX_CELLS {
            return fail(span, format!("this exceeds the limit of {MAX_CELLS} cells"));
        }
        if owner != Owner::Field {
            self.declare(&name, Meaning::Variable(id))?;
        }
        Ok(id)
    }

    pub fn channel_type(&mut self) -> Result<ChannelType> {
        let capacity = self.size(0)?;
        self.expect("of")?;
        let types = self.enclosed(["{", "}"], |this| this.commas(Self::ty))?;
        if types.contains(&Type::Scalar(Scalar::Unsigned(0))) {
            return fail(self.previous.span, "a message cannot have a field of type `unsigned`");
        }
        let fields = types.into_iter().flat_map(|ty| scalars_of(&self.spec, ty)).collect();
        Ok(ChannelType { capacity, fields })
    }

    /// A constant in square brackets.
    fn size(&mut self, least: usize) -> Result<Size> {
        let first = self.peek().span;
        let mut written = self.enclosed(["[", "]"], Self::expression)?;
        // Spin takes a variable for its start value here, if that is a numeral.
        if let Expr::Read(place) = &written
            && self.spellings.get(&place.root()) == Some(&Spelling::Numeral)
            && let Some([value]) = place.whole().map(|id| self.spec[id].start.values())
        {
            written = value.clone();
        }
        let value = written.value().and_then(|value| usize::try_from(value).ok());
        match value.filter(|value| (least..=MAX_CELLS).contains(value)) {
            Some(value) => Ok(Size { value, written }),
            None => {
                fail(self.since(first), format!("expected a constant from {least} to {MAX_CELLS}"))
            }
        }
    }
}
