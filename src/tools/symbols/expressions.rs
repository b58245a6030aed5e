//! The names in expressions. Each function returns the struct or thread that a value has, if known.

use super::resolver::Resolver;
use super::{Kind, SymbolId};
use crate::language::syntax::tree::{Expr, ExprKind, Name};

impl<'a> Resolver<'a> {
    pub fn expression(&mut self, expr: &Expr<'a>) -> Option<SymbolId> {
        match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) => None,
            ExprKind::Name(name) | ExprKind::Primed(name) => self.mention(*name, self.value(*name)),
            ExprKind::Index(..) | ExprKind::Dot(..) => self.path(expr, false),
            ExprKind::At(thread, _) => {
                self.path(thread, true);
                None
            }
            ExprKind::Call(name, arguments) => {
                let argument = self.expressions(arguments);
                self.function(*name, argument)
            }
            ExprKind::Not(operand) | ExprKind::Negate(operand) | ExprKind::Complement(operand) => {
                self.expression(operand)
            }
            ExprKind::Convert(operand, ty) => {
                self.expression(operand);
                self.ty(ty)
            }
            ExprKind::Chain(first, links) => {
                self.expression(first);
                self.expressions(links.iter().map(|(_, operand)| operand))
            }
            ExprKind::Conditional(parts) => self.expressions(parts.iter()),
            ExprKind::AnyIn(ends) => self.expressions(ends.iter()),
            ExprKind::Set(items) | ExprKind::List(items) | ExprKind::Temporal(_, items) => {
                self.expressions(items)
            }
            ExprKind::Quantified(_, binder, body) => {
                self.scoped(expr.span, |this| {
                    this.binder(binder);
                    this.expression(body);
                });
                None
            }
        }
    }

    /// Returns the shape of the last one.
    pub fn expressions<'t>(
        &mut self,
        all: impl IntoIterator<Item = &'t Expr<'a>>,
    ) -> Option<SymbolId>
    where
        'a: 't,
    {
        all.into_iter().fold(None, |_, expr| self.expression(expr))
    }

    fn function(&mut self, name: Name<'a>, argument: Option<SymbolId>) -> Option<SymbolId> {
        let def = self.global(name, Kind::Def).filter(|id| self.found.all[*id].kind == Kind::Def);
        let is_struct = |id: &SymbolId| self.found.all[*id].shape.is_some();
        if let Some(id) = def.or(self.global(name, Kind::Type).filter(is_struct)) {
            return self.mention(name, Some(id));
        }
        // A formula of a claim calls no proc, even if one is named `old` or `keeps`.
        if self.program.is_none()
            && let Some(result) = self.call(name)
        {
            return Some(result);
        }
        // `old` and `head` have the shape of their argument.
        argument.filter(|_| ["old", "head"].contains(&name.text))
    }

    /// `has_field` says that a dot comes later in the path.
    fn path(&mut self, expr: &Expr<'a>, has_field: bool) -> Option<SymbolId> {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Primed(name) => self.root(*name, has_field),
            ExprKind::Index(base, index) => {
                self.expression(index);
                self.path(base, has_field)
            }
            ExprKind::Dot(base, field) => match self.side(base) {
                Some(side) => {
                    let program = self.sides.and_then(|sides| sides[side]);
                    let outer = std::mem::replace(&mut self.program, program);
                    let shape = self.root(*field, has_field);
                    self.program = outer;
                    shape
                }
                None => {
                    let shape = self.path(base, true);
                    self.mention(*field, self.member(shape, field.text))
                }
            },
            _ => self.expression(expr),
        }
    }

    /// 0 for the `left` of `via`, and 1 for its `right`.
    fn side(&self, base: &Expr<'a>) -> Option<usize> {
        let ExprKind::Name(name) = base.kind else { return None };
        let is_other = || self.value(name).or(self.thread_named(name.text)).is_some();
        let side = ["left", "right"].iter().position(|side| *side == name.text);
        side.filter(|_| self.sides.is_some() || !is_other())
    }

    /// Before a dot a name is a thread's, unless a value of that name may have fields.
    fn root(&mut self, name: Name<'a>, has_field: bool) -> Option<SymbolId> {
        let value = self.value(name);
        let is_taken = value.map(|id| &self.found.all[id]).is_some_and(|symbol| {
            symbol.shape.is_some() || matches!(symbol.kind, Kind::Def | Kind::Parameter)
        });
        if !has_field || is_taken {
            return self.mention(name, value);
        }
        match self.thread_named(name.text) {
            None if name.text == "main" => self.program,
            thread => self.mention(name, thread.or(value)),
        }
    }

    /// The thread of the claim's program. A `def` has no program, so there any thread will do.
    fn thread_named(&self, name: &str) -> Option<SymbolId> {
        let all = &self.found.all;
        let is_it = |id: &SymbolId| all[*id].kind == Kind::Thread && all[*id].name == name;
        let mut level = Vec::from_iter(self.program);
        while !level.is_empty() {
            level = level.iter().flat_map(|id| all[*id].members.iter().copied()).collect();
            level.sort_unstable();
            level.dedup();
            if let Some(id) = level.iter().copied().find(is_it) {
                return Some(id);
            }
        }
        (0..all.len()).find(is_it)
    }

    /// A parameter of a `def` has no type, so its field is known only if the name is unique.
    fn member(&self, shape: Option<SymbolId>, name: &str) -> Option<SymbolId> {
        let all = &self.found.all;
        if let Some(shape) = shape {
            return all[shape].members.iter().copied().find(|id| all[*id].name == name);
        }
        let only = |kind: Kind| {
            let mut alike =
                (0..all.len()).filter(|id| all[*id].kind == kind && all[*id].name == name);
            alike.next().filter(|_| alike.next().is_none())
        };
        only(Kind::Field).or_else(|| only(Kind::Local))
    }
}
