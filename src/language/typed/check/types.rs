//! The source's types, and the scalars that they consist of.

use super::expressions::Env;
use super::words::machine_type;
use super::{Checker, Failure, Result, advise, fail};
use crate::language::syntax::tree::{self, Declarator, ExprKind, Name, TypeKind};
use crate::language::syntax::{Diagnostic, Span};
use crate::language::typed::{Dimension, Expr, Queue, Scalar};

/// How many fields a struct may have, with those of the structs in it.
const MAX_LEAVES: usize = 1_000;
/// How deeply structs may nest.
const MAX_LEVELS: usize = 20;
const MAX_DIMENSIONS: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(Scalar),
    /// An index into [`Checker::structs`].
    Struct(usize),
    Array(Dimension, Box<Type>),
    /// With its capacity.
    Queue(Box<Type>, Expr),
}

pub const BOOL: Type = Type::Scalar(Scalar::Bool);
pub const INT: Type = Type::Scalar(Scalar::Int);
pub const SET: Type = Type::Scalar(Scalar::Set);

impl Type {
    pub fn range(lo: Expr, hi: Expr) -> Type {
        Type::Scalar(Scalar::Range(lo, hi))
    }

    /// The type that expressions compute with: a range is just `int`.
    pub fn widened(&self) -> Type {
        if let Type::Scalar(Scalar::Range(..)) = self { INT } else { self.clone() }
    }
}

pub struct Struct<'a> {
    pub name: &'a str,
    pub fields: Vec<(&'a str, Type)>,
}

/// A scalar in a value of some type, or an array of scalars.
pub struct Leaf {
    pub ty: Scalar,
    pub dimensions: Vec<Dimension>,
    /// As in [`crate::language::typed::Variable`].
    pub name: String,
    pub pattern: String,
    pub queue: Option<Queue>,
    /// Whether it belongs to a queue.
    pub is_queued: bool,
}

impl<'a> Checker<'a> {
    /// The leaves of a value that has this name and is written as `pattern`.
    pub fn named_leaves(&self, ty: &Type, name: &str, pattern: &str) -> Vec<Leaf> {
        let leaf = |ty: Scalar, name: String, pattern: String| Leaf {
            ty,
            dimensions: Vec::new(),
            name,
            pattern,
            queue: None,
            is_queued: false,
        };
        let cells = |dimension: Dimension, element: &Type| {
            let mut leaves = self.named_leaves(element, name, &format!("{pattern}[{{}}]"));
            leaves.iter_mut().for_each(|leaf| leaf.dimensions.insert(0, dimension.clone()));
            leaves
        };
        match ty {
            Type::Scalar(scalar) => vec![leaf(scalar.clone(), name.into(), pattern.into())],
            Type::Struct(index) => (self.structs[*index].fields.iter())
                .flat_map(|(field, ty)| {
                    self.named_leaves(ty, &format!("{name}'{field}"), &format!("{pattern}.{field}"))
                })
                .collect(),
            Type::Array(dimension, element) => cells(dimension.clone(), element),
            Type::Queue(item, capacity) => {
                let mut leaves = cells(Dimension::of_length(capacity.clone()), item);
                let range = Scalar::Range(Expr::int(0), capacity.clone());
                let mut length = leaf(range, format!("{name}''len"), format!("len({pattern})"));
                let (parts, item) = (leaves.len(), self.item_pattern(item));
                length.queue = Some(Queue { parts, item });
                leaves.insert(0, length);
                leaves.iter_mut().for_each(|leaf| leaf.is_queued = true);
                leaves
            }
        }
    }

    pub fn leaves(&self, ty: &Type) -> Vec<Leaf> {
        self.named_leaves(ty, "", "")
    }

    /// A value of the type, with `{}` for each scalar.
    pub fn item_pattern(&self, ty: &Type) -> String {
        let Type::Struct(index) = ty else { return "{}".into() };
        let Struct { name, fields } = &self.structs[*index];
        let fields: Vec<String> = fields.iter().map(|(_, ty)| self.item_pattern(ty)).collect();
        format!("{name}({})", fields.join(", "))
    }

    pub fn show_type(&self, ty: &Type) -> String {
        match ty {
            Type::Scalar(Scalar::Bool) => "bool".into(),
            Type::Scalar(Scalar::Int | Scalar::Range(..)) => "int".into(),
            Type::Scalar(Scalar::Enum(index)) => self.model.enums[*index].name.clone(),
            Type::Scalar(Scalar::Set) => "set<int>".into(),
            Type::Struct(index) => self.structs[*index].name.into(),
            Type::Array(_, element) => format!("an array of {}", self.show_type(element)),
            Type::Queue(item, _) => format!("a queue of {}", self.show_type(item)),
        }
    }

    /// Whether a value of type `found` can stand where one of `wanted` should. Lengths depend on
    /// constants, so their equality becomes a demand on those.
    pub fn fits(&mut self, wanted: &Type, found: &Type, span: Span) -> bool {
        let (inner, lengths) = match (wanted, found) {
            (Type::Queue(a, m), Type::Queue(b, n)) => ((a, b), (m, n)),
            (
                Type::Array(Dimension::Finite { length: m, names: x, .. }, a),
                Type::Array(Dimension::Finite { length: n, names: y, .. }, b),
            ) if x == y => ((a, b), (m, n)),
            _ => return wanted.widened() == found.widened(),
        };
        let fits = self.fits(inner.0, inner.1, span);
        if fits && lengths.0 != lengths.1 {
            let error = Diagnostic::new(span, "this does not have the length that is needed here");
            self.model.demands.push((lengths.0.equals(lengths.1), error));
        }
        fits
    }

    pub fn expect(&mut self, wanted: &Type, found: &Type, span: Span) -> Result<()> {
        if self.fits(wanted, found, span) {
            return Ok(());
        }
        let message =
            format!("expected {}, found {}", self.show_type(wanted), self.show_type(found));
        let advice = match (wanted.widened(), found.widened()) {
            (BOOL, INT) => "write `true` or `false`, or compare, as in `x != 0`",
            (INT, BOOL) => "`b ? 1 : 0` turns a bool into a number",
            (SET, INT) => "`{x}` is the set of one number",
            (Type::Array(..), SET) => "the cells of an array are written `[1, 2]`",
            _ => return fail(span, message),
        };
        advise(span, message, advice)
    }

    pub fn type_of(&mut self, ty: &'a tree::Type<'a>, env: &Env<'a>) -> Result<Type> {
        Ok(match &ty.kind {
            TypeKind::Set => SET,
            TypeKind::Named(name) => self.named_type(*name)?,
            TypeKind::Range(lo, hi) => Type::range(self.size(lo, env)?, self.size(hi, env)?),
            TypeKind::Queue(item, capacity) => {
                let item_type = self.type_of(item, env)?;
                if self.leaves(&item_type).iter().any(|leaf| !leaf.dimensions.is_empty()) {
                    return fail(item.span, "the values in a queue cannot hold arrays or queues");
                }
                Type::Queue(Box::new(item_type), self.size(capacity, env)?)
            }
        })
    }

    pub fn named_type(&self, name: Name<'_>) -> Result<Type> {
        if let Some(ty) = machine_type(name.text).filter(|_| !self.names.types.is_visible(name)) {
            return Ok(ty);
        }
        match name.text { "bool" => Ok(BOOL), "int" => Ok(INT),
_ => {
                self.names.types.find_above(name, "type").cloned().map_err(|failure| {
                    match failure {
                Failure::Name(error) if error.hint.is_none() => Failure::Name(error.hint(
                    "the types are `bool`, `int`, `u8` to `u64`, `i8` to `i64`, `LO..HI`, `set<int>`, \
                         `queue<T, K>` and those declared above",
                )),
                other => other,
            }
                })
            }
        }
    }

    /// A length or the end of a range: an integer that is the same throughout the model.
    fn size(&mut self, expr: &'a tree::Expr<'a>, env: &Env<'a>) -> Result<Expr> {
        let value = self.integer(expr, env)?;
        self.closed(&value).map_or_else(
            || fail(expr.span, "a type cannot depend on the variable of a loop or a thread"),
            Ok,
        )
    }

    /// The indices that a finite type gives an array or a binder.
    pub fn indices(&self, ty: &Type, span: Span) -> Result<Dimension> {
        match ty {
            Type::Scalar(Scalar::Range(lo, hi)) => Ok(Dimension::between(lo.clone(), hi.clone())),
            Type::Scalar(Scalar::Enum(index)) => {
                let count = self.model.enums[*index].values.len() as i128;
                let [first, last, length] = [0, count - 1, count].map(Expr::int);
                Ok(Dimension::Finite { first, last, length, names: Some(*index) })
            }
            _ => fail(span, format!("expected a range or an enum, found {}", self.show_type(ty))),
        }
    }

    /// The type of `name[A][B]: element`.
    pub fn declared_type(
        &mut self,
        declarator: &'a Declarator<'a>,
        element: &Type,
        env: &Env<'a>,
    ) -> Result<Type> {
        let too_many = format!("an array exceeds the limit of {MAX_DIMENSIONS} indices");
        if declarator.dimensions.len() > MAX_DIMENSIONS {
            return fail(declarator.name.span, too_many);
        }
        let mut ty = element.clone();
        for written in declarator.dimensions.iter().rev() {
            let type_name = match written.kind {
                ExprKind::Name(name) if !self.is_declared(name, &env.scope) => Some(name),
                _ => None,
            };
            let dimension = match type_name {
                Some(name) if name.text == "int" => Dimension::Integers,
                Some(name)
                    if name.text == "bool"
                        || self.names.types.has(name.text)
                        || machine_type(name.text).is_some() =>
                {
                    self.indices(&self.named_type(name)?, name.span)?
                }
                _ => Dimension::of_length(self.size(written, env)?),
            };
            ty = Type::Array(dimension, Box::new(ty));
        }
        for Leaf { dimensions, .. } in self.leaves(&ty) {
            if dimensions.len() > MAX_DIMENSIONS {
                return fail(declarator.name.span, too_many);
            }
            if dimensions.len() > 1 && dimensions.contains(&Dimension::Integers) {
                return fail(declarator.name.span, "an array of `[int]` can have no second index");
            }
        }
        Ok(ty)
    }

    pub fn declare_struct(
        &mut self,
        name: Name<'a>,
        written: &'a [(Declarator<'a>, tree::Type<'a>)],
    ) -> Result<Type> {
        let (mut fields, mut leaves) = (Vec::<(&str, Type)>::new(), 0);
        for (declarator, ty) in written {
            let field = declarator.name;
            if fields.iter().any(|(known, _)| *known == field.text) {
                return fail(field.span, format!("`{}` is declared twice", field.text));
            }
            let element = self.type_of(ty, &Env::constant())?;
            let ty = self.declared_type(declarator, &element, &Env::constant())?;
            let inner = self.leaves(&ty);
            leaves += inner.len();
            let is_deep = inner.iter().any(|leaf| leaf.pattern.matches('.').count() >= MAX_LEVELS);
            if leaves > MAX_LEAVES || is_deep {
                let limits = format!("{MAX_LEAVES} fields or {MAX_LEVELS} levels");
                return fail(name.span, format!("this struct exceeds the limit of {limits}"));
            }
            fields.push((field.text, ty));
        }
        if fields.is_empty() {
            return fail(name.span, "a struct needs at least one field");
        }
        self.structs.push(Struct { name: name.text, fields });
        Ok(Type::Struct(self.structs.len() - 1))
    }
}
