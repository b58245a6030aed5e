//! Enters what has been declared, and refuses what Spin or `.rg` could not take.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::names::{Body, Meaning, Names};
use super::starts::Spelling;
use super::tokens::Token;
use super::{MAX_NESTING, fail, is_listed};
use crate::language::syntax::{Diagnostic, Span};
use crate::promela::Result;
use crate::promela::tree::{
    Expr, Formula, Owner, Proctype, ProctypeId, Record, Scalar, Size, Start, Stmt, Type, Variable,
    VariableId,
};

/// The limit of `.rg` on all variables together.
const MAX_CELLS: usize = 65_536;

const PRIORITY_WORDS: &str = "priority _priority get_priority set_priority";

/// With these, each step of a process can matter, whatever it changes.
const WATCHING_WORDS: &str = "unless _last enabled pc_value";

/// What stands before the body of a proctype.
pub struct Heading {
    pub name: Rc<str>,
    pub active: usize,
    pub parameters: Vec<VariableId>,
    pub priority: i64,
    pub provided: Option<Expr>,
}

impl Names {
    /// A proctype may be used before its declaration.
    pub fn announcing_proctypes(tokens: &[Token]) -> Result<Names> {
        let mut names = Names { scopes: vec![FxHashMap::default()], ..Names::default() };
        let announced = tokens.windows(2).filter_map(|pair| match &*pair[0].text {
            "proctype" if pair[1].is_word() => Some(&pair[1]),
            // Elsewhere the word starts a remote reference.
            "init" if !["@", ":", "["].iter().any(|next| pair[1].is(next)) => Some(&pair[0]),
            _ => None,
        });
        for (number, name) in announced.enumerate() {
            names.declare(name, Meaning::Proctype(ProctypeId(number)))?;
        }
        names.may_watch_locals = tokens.windows(2).any(|pair| {
            matches!(names.meaning(&pair[0].text), Some(Meaning::Proctype(_)))
                && (pair[1].is(":") || pair[1].is("["))
        });
        names.may_watch_locals |= tokens.iter().any(|token| {
            is_listed(WATCHING_WORDS, &token.text) || is_listed(PRIORITY_WORDS, &token.text)
        });
        Ok(names)
    }

    pub fn add_record(&mut self, span: Span, name: Token, fields: Vec<VariableId>) -> Result<()> {
        for (at, field) in fields.iter().enumerate() {
            let Variable { name, span, .. } = &self.spec[*field];
            if fields[..at].iter().any(|other| self.spec[*other].name == *name) {
                return fail(*span, format!("`{name}` is declared twice"));
            }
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

    pub fn open_proctype(&mut self, name: &Token) -> Result<ProctypeId> {
        let id = ProctypeId(self.spec.proctypes.len());
        if !matches!(self.meaning(&name.text), Some(Meaning::Proctype(known)) if *known == id) {
            return fail(
                name.span,
                "a proctype is declared inside another declaration before this",
            );
        }
        self.scopes.push(FxHashMap::default());
        Ok(id)
    }

    pub fn check_parameters(&self, parameters: &[VariableId]) -> Result<()> {
        for parameter in parameters.iter().map(|id| &self.spec[*id]) {
            let is_plain = matches!(&parameter.start, Start::Values(values) if values.is_empty());
            if !is_plain || parameter.length.is_some() {
                return fail(parameter.span, "a parameter is no array, and has no start value");
            }
        }
        Ok(())
    }

    pub fn open_body(&mut self, proctype: ProctypeId, has_provided: bool) {
        self.body = Some(Body {
            proctype,
            blocks: Vec::new(),
            has_begun: false,
            inlines: Vec::new(),
            result: None,
            exclusive: Vec::new(),
            probes: Vec::new(),
            is_in_d_step: false,
            has_provided,
            intruders: Vec::new(),
            reshaped: None,
        });
    }

    /// The spans are those of the heading and of the closing brace.
    pub fn close_proctype(&mut self, heading: Heading, body: Vec<Stmt>, [span, end]: [Span; 2]) {
        let Heading { name, active, parameters, priority, provided } = heading;
        let Body { exclusive, probes, intruders, reshaped, .. } =
            self.body.take().expect("the body is still open");
        self.scopes.pop();
        self.spec.proctypes.push(Proctype {
            name,
            active,
            priority,
            parameters,
            provided,
            exclusive,
            probes,
            intruders,
            reshaped,
            body,
            span,
            end,
        });
    }

    /// Returns its index. It stands as refused until its body has been read.
    pub fn add_formula(
        &mut self,
        keyword: &Token,
        name: Option<Token>,
        span: Span,
    ) -> Result<usize> {
        let (formulas, prefix) = (&mut self.spec.formulas, format!("{}_", keyword.text));
        let is_unnamed = |formula: &&Formula| {
            formula.name.strip_prefix(&prefix).is_some_and(|rest| rest.parse::<u32>().is_ok())
        };
        let (place, name) = match name {
            Some(name) => (name.span, name.text.to_string()),
            None => {
                (keyword.span, format!("{prefix}{}", formulas.iter().filter(is_unnamed).count()))
            }
        };
        if formulas.iter().any(|formula| formula.name == name) {
            return fail(place, format!("`{name}` is declared twice"));
        }
        let refusal = Diagnostic::new(keyword.span, "this has not been read");
        formulas.push(Formula { name, body: Err(refusal), span });
        Ok(formulas.len() - 1)
    }

    pub fn add_mtypes(&mut self, keyword: Span, kind: Rc<str>, names: &[Token]) -> Result<()> {
        // Spin counts from the last name of each list.
        let count = self.mtypes.entry(kind).or_default();
        *count += names.len() as i64;
        if *count > 255 {
            return fail(keyword, "an `mtype` has at most 255 names");
        }
        for (name, value) in names.iter().zip((1..=*count).rev()) {
            self.declare(name, Meaning::Constant(value))?;
            self.spec.constants.entry(name.text.clone()).or_insert((value, name.span));
        }
        Ok(())
    }

    pub fn add_variable(
        &mut self,
        name: &Token,
        variable: Variable,
        spelling: Spelling,
    ) -> Result<VariableId> {
        let (id, is_field, span) =
            (VariableId(self.spec.variables.len()), variable.owner == Owner::Field, variable.span);
        if is_field && !variable.start.values().iter().all(Expr::is_constant) {
            return fail(span, "the start value of a field must be a constant");
        }
        self.spellings.insert(id, spelling);
        self.spec.variables.push(variable);
        if self.spec.cell_count(id) > MAX_CELLS {
            return fail(span, format!("this exceeds the limit of {MAX_CELLS} cells"));
        }
        if !is_field {
            self.declare(name, Meaning::Variable(id))?;
        }
        Ok(id)
    }

    pub fn scalars_of(&self, ty: Type) -> Vec<Scalar> {
        match ty {
            Type::Scalar(scalar) => vec![scalar],
            Type::Record(record) => {
                let fields = self.spec.records[record].fields.iter();
                let cells = fields.flat_map(|field| self.spec.cells(*field));
                cells.map(|cell| self.spec.scalar(&cell)).collect()
            }
        }
    }

    /// The length of an array or a channel, or a number of processes.
    pub fn size(&self, mut written: Expr, least: usize, span: Span) -> Result<Size> {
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
            None => fail(span, format!("expected a constant from {least} to {MAX_CELLS}")),
        }
    }
}
