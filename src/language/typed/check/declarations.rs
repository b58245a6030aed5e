//! Constants, types and shared variables.

use super::expressions::Env;
use super::names::Meaning;
use super::types::INT;
use super::types::Type;
use super::values::Value;
use super::{Checker, Failure, Result, fail};
use crate::language::syntax::tree::{self, Declaration, DeclarationKind, ExprKind, Name};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{
    Constant, ConstantId, Enum, Expr, Kind, Role, Scalar, Variable, VariableId,
};

/// `-D name=text`.
pub struct Define<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// None if the text is no expression.
    pub value: Option<&'a tree::Expr<'a>>,
}

impl<'a> Checker<'a> {
    pub fn declare_all(
        &mut self,
        file: &'a [Declaration<'a>],
        defines: &[Define<'a>],
    ) -> Result<()> {
        self.errors = self.names.announce(file);
        let constants = || {
            file.iter().filter_map(|declaration| match declaration.kind {
                DeclarationKind::Const(name, _) | DeclarationKind::Param(name, _) => {
                    Some(name.text)
                }
                _ => None,
            })
        };
        for Define { name, .. } in defines {
            if constants().all(|known| known != *name) {
                let message = format!("-D {name}: the model has no constant `{name}`");
                self.errors.push(Diagnostic::unlocated(message).suggest(name, constants()));
            }
        }
        for declaration in file {
            let declared = self.declare(&declaration.kind, defines);
            self.recover(declared)?;
        }
        self.warnings.clear();
        Ok(())
    }

    fn declare(&mut self, kind: &'a DeclarationKind<'a>, defines: &[Define<'a>]) -> Result<()> {
        let (name, ty) = match kind {
            DeclarationKind::Const(name, value) => {
                let define = defines.iter().rfind(|define| define.name == name.text);
                return self.declare_constant(*name, value, define);
            }
            DeclarationKind::Param(name, least) => {
                let define = defines.iter().rfind(|define| define.name == name.text);
                return self.declare_parameter(*name, least, define);
            }
            DeclarationKind::Var(variables) => return self.declare_variables(variables),
            DeclarationKind::Def(def) => return distinct(def.parameters.iter()),
            DeclarationKind::Proc(proc) => {
                return distinct(proc.parameters.iter().map(|p| &p.name));
            }
            DeclarationKind::Enum(name, values) => (name, self.declare_enum(*name, values)?),
            DeclarationKind::Type(name, ty) => (name, self.type_of(ty, &Env::constant())?),
            DeclarationKind::Struct(name, fields) => (name, self.declare_struct(*name, fields)?),
            _ => return Ok(()),
        };
        if ["bool", "int"].contains(&name.text) {
            return fail(name.span, format!("`{}` is a built-in type", name.text));
        }
        self.names.types.define(name.text, ty);
        Ok(())
    }

    fn declare_constant(
        &mut self,
        name: Name<'a>,
        written: &'a tree::Expr<'a>,
        define: Option<&Define<'a>>,
    ) -> Result<()> {
        let mut value = self.constant(written, &Env::constant())?;
        if let Some(define) = define {
            value = self.replacement(name, &value.ty, define)?;
        }
        if let Type::Scalar(_) = value.ty {
            let id = ConstantId(self.model.constants.len());
            let span = if define.is_some() { name.span } else { written.span };
            let constant = Constant {
                name: name.text.into(),
                value: value.expr().clone(),
                is_parameter: false,
                span,
            };
            self.model.constants.push(constant);
            value = Value::total(value.ty.widened(), Expr::leaf(Kind::Constant(id)));
        }
        self.names.values.define(name.text, Meaning::Constant(value));
        Ok(())
    }

    /// A `-D` makes a parameter a constant.
    fn declare_parameter(
        &mut self,
        name: Name<'a>,
        written: &'a tree::Expr<'a>,
        define: Option<&Define<'a>>,
    ) -> Result<()> {
        let least = self.constant(written, &Env::constant())?;
        self.expect(&INT, &least.ty, written.span)?;
        self.declare_constant(name, written, define)?;
        let Some(constant) = self.model.constants.last_mut() else { return Ok(()) };
        constant.is_parameter = define.is_none();
        if let Some(Define { text, .. }) = define {
            let message =
                format!("-D {0}={text}: this is below the least value of `{0}`", name.text);
            let demand = least.expr().at_most(&constant.value);
            self.model.demands.push((demand, Diagnostic::new(written.span, message)));
        }
        Ok(())
    }

    /// The value that a `-D` gives: an earlier constant or enum value, or an expression without
    /// names.
    fn replacement(&mut self, name: Name<'_>, ty: &Type, define: &Define<'a>) -> Result<Value> {
        let value = match define.value.map(|value| (value, &value.kind)) {
            Some((_, ExprKind::Name(other))) => match self.names.values.peek(other.text) {
                Some(Meaning::Constant(value)) => Some(value.clone()),
                _ => None,
            },
            Some((value, _)) => {
                let mut apart = Checker { bounds_made: self.bounds_made, ..Checker::default() };
                let value = apart.constant(value, &Env::constant()).ok();
                self.bounds_made = apart.bounds_made;
                value.filter(|_| apart.errors.is_empty() && apart.model.dormant_errors.is_empty())
            }
            None => None,
        };
        value.filter(|value| value.ty.widened() == ty.widened()).ok_or_else(|| {
            let (constant, text, ty) = (name.text, define.text, self.show_type(ty));
            let message = format!("-D {constant}={text}: `{constant}` needs a value of type {ty}");
            Diagnostic::new(name.span, message).into()
        })
    }

    fn declare_enum(&mut self, name: Name<'a>, values: &[Name<'a>]) -> Result<Type> {
        if values.is_empty() {
            return fail(name.span, "an enum needs at least one value");
        }
        let index = self.model.enums.len();
        let ty = Type::Scalar(Scalar::Enum(index));
        for (number, value) in values.iter().enumerate() {
            let constant = Value::total(ty.clone(), Expr::leaf(Kind::EnumValue(index, number)));
            self.names.values.define(value.text, Meaning::Constant(constant));
        }
        let values = values.iter().map(|value| value.text.into()).collect();
        self.model.enums.push(Enum { name: name.text.into(), values });
        Ok(ty)
    }

    fn declare_variables(&mut self, variables: &'a tree::Variables<'a>) -> Result<()> {
        let env = Env::constant();
        let Some(written) = &variables.ty else {
            let message = "a shared variable needs a type";
            return super::advise(
                variables.names[0].name.span,
                message,
                "write `var x: 0..3 = 0;`",
            );
        };
        let element = self.type_of(written, &env)?;
        for declarator in &variables.names {
            let (name, ty) = (declarator.name, self.declared_type(declarator, &element, &env)?);
            let first = VariableId(self.model.variables.len());
            let value = self.variable_value(&ty, first, &[]);
            let init = variables.init.as_ref().map(|init| self.start_value(init, &ty)).transpose();
            let init = self.recover(init)?.flatten();
            let leaves = self.named_leaves(&ty, name.text, name.text);
            self.spend(leaves.len(), name.span)?;
            for (index, leaf) in leaves.into_iter().enumerate() {
                let given = init.as_ref().map(|init| init.parts[index].clone());
                self.model.variables.push(Variable {
                    init: given.or_else(|| leaf.is_queued.then(|| leaf.ty.least())),
                    name: leaf.name,
                    pattern: leaf.pattern,
                    ty: leaf.ty,
                    dimensions: leaf.dimensions,
                    role: Role::Shared,
                    queue: leaf.queue,
                    span: name.span,
                    type_span: written.span,
                    init_span: variables.init.as_ref().map_or(name.span, |init| init.span),
                });
            }
            self.names.values.define(name.text, Meaning::Variable(value));
        }
        Ok(())
    }

    fn start_value(&mut self, init: &'a tree::Expr<'a>, ty: &Type) -> Result<Value> {
        if self.is_any(init, &Env::constant()) {
            let advice = "leave the start value out for any value of the type";
            return super::advise(init.span, "a start value is a constant", advice);
        }
        Ok(checked(self.filling(init, ty, &Env::constant())?, init.span))
    }
}

/// A constant value that the model must define, as opposed to one that may fault when it is used.
pub fn checked(value: Value, span: Span) -> Value {
    if value.defined.is_true() {
        return value;
    }
    let check =
        |part: &Expr| Expr::new(Kind::Checked(span), vec![part.clone(), value.defined.clone()]);
    Value {
        parts: value.parts.iter().map(check).collect(),
        ty: value.ty,
        defined: Expr::bool(true),
    }
}

fn distinct<'a>(parameters: impl Iterator<Item = &'a Name<'a>>) -> Result<()> {
    const MAX_PARAMETERS: usize = 100;
    let mut seen = Vec::new();
    for parameter in parameters {
        let message = if seen.contains(&parameter.text) {
            format!("`{}` is declared twice", parameter.text)
        } else if seen.len() == MAX_PARAMETERS {
            format!("this exceeds the limit of {MAX_PARAMETERS} parameters")
        } else {
            seen.push(parameter.text);
            continue;
        };
        return Err(Failure::Name(Diagnostic::new(parameter.span, message)));
    }
    Ok(())
}
