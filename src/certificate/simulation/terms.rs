//! Residual terms, numbered so that equal terms have equal numbers, and the steps that they offer.
//!
//! A term lists its steps in the order of the library's `offers` rules.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::language::logic::{Expr, Var};
use crate::system::model::{FAULT, Guard, Model, Stmt, StmtKind};
use crate::system::semantics::{Encoding, Position, Residual};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(usize);

pub const SKIP: Term = Term(0);

/// An index into [`Terms::offers`] and [`Terms::effects`].
pub type OfferId = usize;

const SILENT: OfferId = 0;

/// What a step does, apart from the term that it leads to.
#[derive(Clone, Debug)]
pub enum Offer {
    /// `skip; p` or a join.
    Silent,
    /// An assignment or an await.
    Perform(Stmt),
    /// A test that has this outcome.
    Decide(Guard, bool),
}

/// An offer as formulas about the state at `Now`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Effect {
    pub open: Expr,
    pub faults: Expr,
    pub updates: BTreeMap<Var, Expr>,
    /// It drops the head of the stream of choices.
    pub advances: bool,
}

impl Effect {
    pub fn after(&self, cell: Var) -> Expr {
        self.updates.get(&cell).cloned().unwrap_or_else(|| Expr::var(cell))
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub offer: OfferId,
    pub result: Term,
    pub position: Position,
}

/// A test is given by the first of its two offers.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Skip,
    Act(OfferId),
    Seq(Term, Term),
    Par(Vec<Term>),
    Cond(OfferId, Term, Term),
    While(OfferId, Term, Term),
    Jump(OfferId, usize, Term),
}

pub struct Terms<'a> {
    pub model: &'a Model,
    pub offers: Vec<Offer>,
    pub effects: Vec<Effect>,
    encoding: Encoding<'a>,
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, Term>,
    actions: FxHashMap<Residual, OfferId>,
    tests: FxHashMap<Guard, OfferId>,
    /// The code at each label that the programs can reach.
    blocks: BTreeMap<usize, Term>,
    menus: FxHashMap<Term, Rc<[Step]>>,
}

impl<'a> Terms<'a> {
    /// The terms of two programs, given by their indices.
    pub fn new(model: &'a Model, programs: [usize; 2]) -> (Terms<'a>, [Term; 2]) {
        let mut terms = Terms {
            model,
            offers: Vec::new(),
            effects: Vec::new(),
            encoding: Encoding::new(model),
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            actions: FxHashMap::default(),
            tests: FxHashMap::default(),
            blocks: BTreeMap::new(),
            menus: FxHashMap::default(),
        };
        terms.number(Node::Skip);
        terms.offer(Offer::Silent);
        for label in model.labels_reached(programs.map(|program| &model.programs[program].body)) {
            let code = terms.of(&model.blocks[label].body);
            terms.blocks.insert(label, code);
        }
        let roots = programs.map(|program| terms.of(&model.programs[program].body));
        (terms, roots)
    }

    fn number(&mut self, node: Node) -> Term {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Term(self.nodes.len() - 1)
        })
    }

    fn offer(&mut self, offer: Offer) -> OfferId {
        let never = Expr::bool(false);
        self.effects.push(match &offer {
            Offer::Silent => Effect {
                open: Expr::bool(true),
                faults: never,
                updates: BTreeMap::new(),
                advances: false,
            },
            Offer::Perform(statement) => {
                let (open, updates) = self.encoding.action(statement);
                let raised = |after: &Expr| Expr::and([Expr::var(FAULT).not(), after.clone()]);
                let faults = updates.get(&FAULT).map_or(never, raised);
                Effect { open, faults, updates, advances: statement.advances() }
            }
            Offer::Decide(guard, outcome) => Effect {
                open: self.encoding.test(guard).expand_elements().signed(*outcome),
                faults: guard.defined.expand_elements().not(),
                updates: BTreeMap::new(),
                advances: false,
            },
        });
        self.offers.push(offer);
        self.offers.len() - 1
    }

    fn test(&mut self, guard: &Guard) -> OfferId {
        if !self.tests.contains_key(guard) {
            let first = self.offer(Offer::Decide(guard.clone(), true));
            self.offer(Offer::Decide(guard.clone(), false));
            self.tests.insert(guard.clone(), first);
        }
        self.tests[guard]
    }

    fn of(&mut self, statement: &Stmt) -> Term {
        let node = match &*statement.kind {
            StmtKind::Skip => Node::Skip,
            StmtKind::Assign(_) | StmtKind::Await(..) => {
                let key = Residual::of(statement);
                let known = self.actions.get(&key).copied();
                let offer = known.unwrap_or_else(|| self.offer(Offer::Perform(statement.clone())));
                self.actions.insert(key, offer);
                Node::Act(offer)
            }
            StmtKind::Seq(parts) => {
                let parts: Vec<Term> = parts.iter().map(|part| self.of(part)).collect();
                let nested =
                    parts.into_iter().rev().reduce(|rest, part| self.number(Node::Seq(part, rest)));
                return nested.unwrap_or(SKIP);
            }
            StmtKind::If(guard, a, b) => Node::Cond(self.test(guard), self.of(a), self.of(b)),
            StmtKind::While(guard, a, b) => Node::While(self.test(guard), self.of(a), self.of(b)),
            StmtKind::CJump(guard, label, otherwise) => {
                Node::Jump(self.test(guard), *label, self.of(otherwise))
            }
            StmtKind::Par(threads) => {
                Node::Par(threads.iter().map(|thread| self.of(&thread.body)).collect())
            }
        };
        self.number(node)
    }

    /// The threads that run first, if the term starts with any, and what remains after their join.
    pub fn fork(&mut self, term: Term) -> Option<(Vec<Term>, Term)> {
        match self.nodes[term.0] {
            Node::Par(ref threads) => Some((threads.clone(), SKIP)),
            Node::Seq(first, second) => {
                let (threads, rest) = self.fork(first)?;
                Some((threads, self.number(Node::Seq(rest, second))))
            }
            _ => None,
        }
    }

    pub fn menu(&mut self, term: Term) -> Rc<[Step]> {
        if let Some(menu) = self.menus.get(&term) {
            return menu.clone();
        }
        let here = |offer, result| Step { offer, result, position: vec![0] };
        let both = |test, yes, no| vec![here(test, yes), here(test + 1, no)];
        let menu: Rc<[Step]> = match self.nodes[term.0].clone() {
            Node::Skip => Vec::new(),
            Node::Act(offer) => vec![here(offer, SKIP)],
            Node::Seq(SKIP, second) => vec![here(SILENT, second)],
            Node::Seq(first, second) => self.inside(first, 0, &|result| Node::Seq(result, second)),
            Node::Par(threads) if threads.iter().all(|thread| *thread == SKIP) => {
                vec![here(SILENT, SKIP)]
            }
            Node::Par(threads) => {
                let with = |at: usize, result| {
                    Node::Par([&threads[..at], &[result], &threads[at + 1..]].concat())
                };
                (0..threads.len())
                    .flat_map(|at| self.inside(threads[at], at + 1, &|result| with(at, result)))
                    .collect()
            }
            Node::Cond(test, yes, no) => both(test, yes, no),
            Node::While(test, body, exit) => {
                let again = self.number(Node::Seq(SKIP, term));
                both(test, self.number(Node::Seq(body, again)), exit)
            }
            Node::Jump(test, label, otherwise) => both(test, self.blocks[&label], otherwise),
        }
        .into();
        self.menus.insert(term, menu.clone());
        menu
    }

    /// The steps of an operand, as steps of the term around it.
    fn inside(&mut self, operand: Term, entry: usize, around: &dyn Fn(Term) -> Node) -> Vec<Step> {
        let menu = self.menu(operand);
        let lift = |step: &Step| Step {
            offer: step.offer,
            result: self.number(around(step.result)),
            position: [&[entry], &step.position[..]].concat(),
        };
        menu.iter().map(lift).collect()
    }
}
