//! The names in statements.

use super::declarations::heading;
use super::resolver::Resolver;
use super::{Kind, SymbolId};
use crate::language::syntax::tree::{Name, Stmt, StmtKind, Thread};

impl<'a> Resolver<'a> {
    /// Walks code whose locals belong to `owner`.
    pub fn code_of(&mut self, owner: Option<SymbolId>, body: &Stmt<'a>) {
        let outer = std::mem::replace(&mut self.owner, owner);
        self.statement(body);
        self.owner = outer;
    }

    pub fn statement(&mut self, statement: &Stmt<'a>) {
        let span = statement.span;
        match &*statement.kind {
            StmtKind::Skip | StmtKind::Fence | StmtKind::Break | StmtKind::Continue => {}
            StmtKind::Assign(places, values) => {
                self.expressions(places.iter().chain(values));
            }
            StmtKind::Assert(formula) | StmtKind::Hint(formula) => {
                self.expression(formula);
            }
            StmtKind::Send(queue, value) | StmtKind::Receive(queue, value) => {
                self.expressions([queue, value]);
            }
            StmtKind::Return(value) => {
                self.expressions(value);
            }
            StmtKind::Block(parts) => self.scoped(span, |this| this.statements(parts)),
            StmtKind::Call(name, arguments) => {
                self.call(*name);
                self.expressions(arguments);
            }
            StmtKind::For(binder, body) => self.scoped(span, |this| {
                this.binder(binder);
                this.statement(body);
            }),
            StmtKind::If(test, then, otherwise) => {
                self.expression(test);
                self.statements([then].into_iter().chain(otherwise));
            }
            StmtKind::While(test, body, then) => {
                self.expressions(test);
                self.statements([body].into_iter().chain(then));
            }
            StmtKind::Await(test, body) => {
                self.expressions(test);
                self.statements(body);
            }
            StmtKind::Jump(test, label, otherwise) => {
                self.expressions(test);
                self.mention_global(*label, Kind::Label);
                self.statements(otherwise);
            }
            StmtKind::Par(threads) => threads.iter().for_each(|thread| self.thread(thread)),
            StmtKind::Local(variables) => {
                self.variables(variables, |this, name| this.bind(name, Kind::Local, span));
            }
            StmtKind::Region(name, body) => {
                self.bind(*name, Kind::Local, heading(span, body));
                self.statement(body);
            }
            StmtKind::Choose(choose) => {
                for branch in &choose.branches {
                    self.expressions(&branch.test);
                    self.statement(&branch.body);
                }
            }
        }
    }

    fn statements<'t>(&mut self, all: impl IntoIterator<Item = &'t Stmt<'a>>)
    where
        'a: 't,
    {
        all.into_iter().for_each(|statement| self.statement(statement));
    }

    /// The caller gets the proc's locals and threads. Returns the shape of its result.
    pub fn call(&mut self, name: Name<'a>) -> Option<SymbolId> {
        let proc = self.global(name, Kind::Proc);
        let result = self.mention(name, proc);
        let members = proc.map_or(Vec::new(), |proc| self.found.all[proc].members.clone());
        members.into_iter().for_each(|member| self.adopt(member));
        result
    }

    fn thread(&mut self, thread: &Thread<'a>) {
        let id = thread.name.map(|name| {
            let id = self.declare(name, Kind::Thread, heading(name.span, &thread.body));
            self.found.all[id].scope = 0..usize::MAX;
            self.adopt(id);
            id
        });
        self.scoped(thread.body.span, |this| {
            thread.binder.iter().for_each(|binder| this.binder(binder));
            this.code_of(id, &thread.body);
        });
    }
}
