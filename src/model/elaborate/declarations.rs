//! Constants, enums and variables, and the tables of all other names.

use super::typed::Typed;
use super::{Elaborator, MAX_CELLS, Meaning, Result};
use crate::logic::{Expr, Interval};
use crate::model::{Enum, Type, Variable};
use crate::syntax::tree::{self, Declaration, Name};
use crate::syntax::{Diagnostic, parse_expression};

impl<'a> Elaborator<'a> {
    pub(super) fn declare_all(
        &mut self,
        file: &'a [Declaration<'a>],
        defines: &[(String, String)],
    ) -> Result<()> {
        let constants = || {
            file.iter().filter_map(|declaration| match declaration {
                Declaration::Const(name, _) => Some(name.text),
                _ => None,
            })
        };
        if let Some((name, _)) =
            defines.iter().find(|(name, _)| constants().all(|known| known != name))
        {
            let error =
                Diagnostic::unlocated(format!("-D {name}: the model has no constant `{name}`"));
            return Err(error.suggest(name, constants()));
        }
        for declaration in file {
            match declaration {
                Declaration::Const(name, value) => {
                    let mut value = self.constant(value)?;
                    if let Some((_, text)) =
                        defines.iter().rfind(|(defined, _)| defined == name.text)
                    {
                        value = self.replacement(*name, value.ty, text)?;
                    }
                    self.values.declare(*name, Meaning::Constant(value))?;
                }
                Declaration::Enum(name, values) => self.declare_enum(*name, values)?,
                Declaration::Var(variables) => self.declare_variables(variables)?,
                Declaration::Proc(proc) => self.procs.declare(proc.name, proc)?,
                Declaration::Block(name, _) => self.labels.declare(*name, self.labels.0.len())?,
                Declaration::Program(name, _) => {
                    self.programs.declare(*name, self.programs.0.len())?
                }
                Declaration::Claim(claim) => {
                    self.claims.declare(claim.name, self.claims.0.len())?
                }
            }
        }
        Ok(())
    }

    /// The value that `-D name=text` gives.
    fn replacement(&self, name: Name<'_>, ty: Type, text: &str) -> Result<Typed> {
        let value = match self.values.0.get(text) {
            Some(Meaning::Constant(value)) => Some(value.clone()),
            _ => parse_expression(text)
                .ok()
                .and_then(|expr| Elaborator::default().constant(&expr).ok()),
        };
        value.filter(|value| value.ty == ty).ok_or_else(|| {
            let (constant, ty) = (name.text, self.model.show_type(ty));
            Diagnostic::new(
                name.span,
                format!("-D {constant}={text}: `{constant}` needs a value of type {ty}"),
            )
        })
    }

    fn declare_enum(&mut self, name: Name<'a>, values: &[Name<'a>]) -> Result<()> {
        if values.is_empty() {
            return Err(Diagnostic::new(name.span, "an enum needs at least one value"));
        }
        if ["bool", "int"].contains(&name.text) {
            return Err(Diagnostic::new(name.span, format!("`{}` is a built-in type", name.text)));
        }
        let index = self.model.enums.len();
        self.enums.declare(name, index)?;
        for (number, value) in (0..).zip(values) {
            let typed =
                Typed { ty: Type::Enum(index), ..Typed::total(Expr::named(number, value.text)) };
            self.values.declare(*value, Meaning::Constant(typed))?;
        }
        self.model.enums.push(Enum {
            name: name.text.into(),
            values: values.iter().map(|v| v.text.into()).collect(),
        });
        Ok(())
    }

    fn type_of(&mut self, ty: &'a tree::Type<'a>) -> Result<Type> {
        Ok(match ty {
            tree::Type::Set => Type::Set,
            tree::Type::Named(name) if name.text == "bool" => Type::Bool,
            tree::Type::Named(name) if name.text == "int" => Type::Int,
            tree::Type::Named(name) => Type::Enum(*self.enums.find(*name, "type").map_err(|error| {
                let advice = "the types are `bool`, `int`, `LO..HI`, `set<int>` and enums declared above";
                if error.hint.is_some() { error } else { error.hint(advice) }
            })?),
            tree::Type::Range(lo, hi) => match Interval::new(self.integer(lo)?, self.integer(hi)?) {
                range if range.lo <= range.hi => Type::Range(range),
                range => {
                    let message = format!("the range {}..{} is empty", range.lo, range.hi);
                    return Err(Diagnostic::new(lo.span.to(hi.span), message));
                }
            },
        })
    }

    fn start_value(&mut self, ty: Type, init: &'a tree::Expr<'a>) -> Result<Expr> {
        let typed = self.constant(init)?;
        self.expect(ty, typed.ty, init.span)?;
        match (ty, typed.value.as_int()) {
            (Type::Range(range), Some(value)) if !range.contains(value) => Err(Diagnostic::new(
                init.span,
                format!("{value} is outside the range {}..{}", range.lo, range.hi),
            )),
            _ => Ok(typed.value),
        }
    }

    fn declare_variables(&mut self, variables: &'a tree::Variables<'a>) -> Result<()> {
        let ty = self.type_of(&variables.ty)?;
        let init = variables.init.as_ref().map(|init| self.start_value(ty, init)).transpose()?;
        for (name, length) in &variables.names {
            let length = length.as_ref().map(|length| self.integer(length)).transpose()?;
            let (first_cell, cells) = (self.model.cell_count(), length.unwrap_or(1));
            if cells < 1 {
                return Err(Diagnostic::new(
                    name.span,
                    format!("the array `{}` has length {cells}", name.text),
                )
                .hint("an array needs at least one cell"));
            }
            if cells > (MAX_CELLS + 1 - first_cell) as i128 {
                return Err(Diagnostic::new(
                    name.span,
                    format!("the state exceeds the limit of {MAX_CELLS} cells"),
                ));
            }
            self.values.declare(*name, Meaning::Variable(self.model.variables.len()))?;
            let length = length.map(|length| length as usize);
            self.model.variables.push(Variable {
                name: name.text.into(),
                ty,
                length,
                first_cell,
                init: init.clone(),
            });
        }
        Ok(())
    }
}
