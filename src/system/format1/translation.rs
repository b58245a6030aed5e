//! Format 1's `Model.thy`, from the syntax tree of a valid model.
//!
//! Each function gives `None` for what format 1's language lacks.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{Standing, suffixed};
use crate::language::logic::{Expr, Interval, Sort, Time, Var};
use crate::language::statement::template::render;
use crate::language::statement::text::list;
use crate::language::syntax::parse_expression;
use crate::language::syntax::tree::{
    self, ClaimBody, ClauseKind, Declaration, DeclarationKind, Name, TypeKind,
};
use crate::system::model::FAULT;

/// How many statements and operators a model of format 1 has at most after unrolling.
const MAX_NODES: usize = 2_000_000;

#[derive(Clone)]
pub enum Meaning {
    Constant(Expr),
    /// An index into [`Translator::variables`].
    Variable(usize),
}

pub struct Variable<'a> {
    pub name: &'a str,
    sort: Sort,
    pub range: Option<Interval>,
    pub is_enum: bool,
    pub length: Option<usize>,
    pub first_cell: usize,
    init: Option<Expr>,
}

impl Variable<'_> {
    pub fn cells(&self) -> impl Iterator<Item = Var> + use<> {
        let (sort, end) = (self.sort, self.first_cell + self.length.unwrap_or(1));
        (self.first_cell..end).map(move |cell| Var { cell, time: Time::Now, sort })
    }

    fn field(&self) -> Value {
        let array = if self.length.is_some() { "int \\<Rightarrow> " } else { "" };
        let cell = match self.sort {
            Sort::Bool => "bool",
            Sort::Int => "int",
            Sort::Set => "int set",
        };
        json!({"name": suffixed(self.name, "var"), "type": format!("{array}{cell}")})
    }
}

#[derive(Default)]
pub struct Translator<'a> {
    pub variables: Vec<Variable<'a>>,
    pub procs: FxHashMap<&'a str, &'a tree::Proc<'a>>,
    /// Parameters and loop variables, innermost last.
    pub locals: Vec<(&'a str, Expr)>,
    /// Some test outside an await can be undefined.
    pub partial_tests: bool,
    values: FxHashMap<&'a str, Meaning>,
    /// The number of values of each enum.
    enums: FxHashMap<&'a str, usize>,
    enum_values: Vec<Value>,
    nodes: usize,
}

impl<'a> Translator<'a> {
    pub fn spend(&mut self, nodes: usize) -> Option<()> {
        self.nodes += nodes;
        (self.nodes <= MAX_NODES).then_some(())
    }

    pub fn meaning(&self, name: Name<'_>) -> Option<Meaning> {
        match self.locals.iter().rfind(|(local, _)| *local == name.text) {
            Some((_, value)) => Some(Meaning::Constant(value.clone())),
            None => self.values.get(name.text).cloned(),
        }
    }

    pub fn owner(&self, cell: usize) -> Option<&Variable<'a>> {
        self.variables[..self.variables.partition_point(|v| v.first_cell <= cell)].last()
    }

    pub fn cells(&self) -> impl Iterator<Item = Var> {
        self.variables.iter().flat_map(Variable::cells)
    }

    fn declare(
        &mut self,
        kind: &'a DeclarationKind<'a>,
        defines: &[(String, String)],
    ) -> Option<()> {
        match kind {
            DeclarationKind::Const(name, value) => {
                let value = match defines.iter().rfind(|(defined, _)| defined == name.text) {
                    Some((_, text)) => match self.values.get(text.as_str()) {
                        Some(Meaning::Constant(value)) => value.clone(),
                        _ => Translator::default().constant(&parse_expression(text).ok()?)?,
                    },
                    None => self.constant(value)?,
                };
                self.values.insert(name.text, Meaning::Constant(value));
            }
            DeclarationKind::Enum(name, values) => {
                self.enums.insert(name.text, values.len());
                for (number, value) in (0..).zip(values) {
                    self.values
                        .insert(value.text, Meaning::Constant(Expr::named(number, value.text)));
                    self.enum_values.push(
                        json!({"name": suffixed(value.text, "val"), "number": number as i64}),
                    );
                }
            }
            DeclarationKind::Var(variables) => self.declare_variables(variables)?,
            DeclarationKind::Proc(proc) if proc.spec.is_none() => {
                self.procs.insert(proc.name.text, proc);
            }
            DeclarationKind::Block(..)
            | DeclarationKind::Program(..)
            | DeclarationKind::Claim(_) => {}
            _ => return None,
        }
        Some(())
    }

    fn declare_variables(&mut self, variables: &'a tree::Variables<'a>) -> Option<()> {
        let ty = &variables.ty.as_ref()?.kind;
        let (sort, range) = match ty {
            TypeKind::Set => (Sort::Set, None),
            TypeKind::Named(name) if name.text == "bool" => (Sort::Bool, None),
            TypeKind::Named(name) if name.text == "int" => (Sort::Int, None),
            TypeKind::Named(name) => {
                (Sort::Int, Some(Interval::new(0, *self.enums.get(name.text)? as i128 - 1)))
            }
            TypeKind::Range(lo, hi) => {
                (Sort::Int, Some(Interval::new(self.integer(lo)?, self.integer(hi)?)))
            }
            TypeKind::Queue(..) => return None,
        };
        let is_enum = matches!(ty, TypeKind::Named(_)) && range.is_some();
        let init = match &variables.init {
            Some(init) => Some(self.constant(init)?),
            None => None,
        };
        for tree::Declarator { name, dimensions } in &variables.names {
            let length = match &dimensions[..] {
                [] => None,
                [length] => Some(usize::try_from(self.integer(length)?).ok()?),
                _ => return None,
            };
            let first_cell =
                self.variables.last().map_or(1, |v| v.first_cell + v.length.unwrap_or(1));
            let (name, init) = (name.text, init.clone());
            self.values.insert(name, Meaning::Variable(self.variables.len()));
            self.variables.push(Variable { name, sort, range, is_enum, length, first_cell, init });
        }
        Some(())
    }

    /// The conjunction of what `say` has to say about each cell, after `first`.
    fn about_cells(&self, first: Expr, say: impl Fn(&Variable, Var) -> Option<Expr>) -> String {
        let each = self.cells().filter_map(|cell| say(self.owner(cell.cell)?, cell));
        self.conjunction(&Expr::and(std::iter::once(first).chain(each)))
    }

    fn state(&self, has_guarantee: bool) -> Value {
        let in_range = |variable: &Variable, cell| Some(variable.range?.holds_of(&Expr::var(cell)));
        let initial = |variable: &Variable, cell| {
            let (cell, init) = (Expr::var(cell), variable.init.as_ref()?);
            Some(init.as_bool().map_or_else(|| cell.equals(init), |value| cell.signed(value)))
        };
        let stays =
            |_: &Variable, cell: Var| Some(Expr::var(cell.at(Time::Next)).equals(&Expr::var(cell)));
        json!({
            "fields": self.variables.iter().map(Variable::field).collect::<Vec<_>>(),
            "values": self.enum_values,
            "in_range": self.about_cells(Expr::bool(true), in_range),
            "initial": self.about_cells(Expr::var(FAULT).not(), initial),
            "unchanged": has_guarantee.then(|| self.about_cells(Expr::bool(true), stays)),
            "partial_tests": self.partial_tests,
        })
    }
}

/// `standings` has an entry for each claim.
pub fn model_theory(
    file: &[Declaration<'_>],
    defines: &[(String, String)],
    standings: impl Iterator<Item = Standing>,
) -> Option<String> {
    let mut translator = Translator::default();
    file.iter().try_for_each(|declaration| translator.declare(&declaration.kind, defines))?;
    let (mut blocks, mut programs, mut claims) = (Vec::new(), Vec::new(), Vec::new());
    for declaration in file {
        match &declaration.kind {
            DeclarationKind::Block(name, body) => {
                blocks.push((name.text, translator.statement(body, false)?))
            }
            DeclarationKind::Program(name, body) => {
                programs.push((name.text, translator.statement(body, false)?));
            }
            DeclarationKind::Claim(claim) => claims.push(claim),
            _ => {}
        }
    }
    let (mut stated, mut has_guarantee) = (Vec::new(), false);
    for (claim, _) in claims.into_iter().zip(standings).filter(|(_, is)| *is != Standing::Skipped) {
        stated.push(json!({"definitions": translator.definitions(claim)?}));
        if let ClaimBody::Property(_, clauses) = &claim.body {
            has_guarantee |= clauses.iter().any(|c| matches!(c.kind, ClauseKind::Guarantee(_)));
        }
    }
    let terms = |all: &[(&str, super::code::Code)], kind| {
        let term = |(name, code): &(&str, _)| {
            let term = translator.term(code, 4);
            json!({"name": suffixed(name, kind), "term": term})
        };
        all.iter().map(term).collect::<Value>()
    };
    let entry = |(name, _): &(&str, _)| {
        format!("({}, {})", suffixed(name, "label"), suffixed(name, "block"))
    };
    let mut data = translator.state(has_guarantee);
    data["labels"] = blocks.iter().map(|(name, _)| suffixed(name, "label")).collect();
    data["code"] = list(blocks.iter().map(entry)).into();
    (data["blocks"], data["programs"]) = (terms(&blocks, "block"), terms(&programs, "prog"));
    data["claims"] = stated.into();
    Some(render(include_str!("../../../templates/format1/Model.thy.hbs"), &data))
}
