//! Random programs in every form of the language. They are well-typed, and may fault.

use std::rc::Rc;

use super::tree::{Block, Expr, Name, Proc, Program, Stmt, Type};
use crate::oracles::random::Random;

const SMALL: Type = Type::Range(0, 2);

/// Where code stands.
#[derive(Clone, Default)]
struct Site {
    locals: Vec<(Name, Type)>,
    /// Integers that cannot be assigned.
    bound: Vec<Name>,
    is_atomic: bool,
    in_loop: bool,
    /// Whether an expression may have a call here.
    may_call: bool,
    /// In a proc, the type of its result.
    returns: Option<Option<Type>>,
}

impl Site {
    fn calling(&self, may_call: bool) -> Site {
        Site { may_call, ..self.clone() }
    }
}

pub struct Generator {
    random: Random,
    procs: Vec<Rc<Proc>>,
    /// Makes each name new, also across programs.
    names: usize,
}

fn named(name: &str) -> Expr {
    Expr::Name(name.into())
}

fn binary(left: Expr, operator: &'static str, right: Expr) -> Expr {
    Expr::Binary(left.into(), operator, right.into())
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: Random::new(seed), procs: Vec::new(), names: 0 }
    }

    pub fn program(&mut self) -> Program {
        let copies = self.random.pick(&[1, 1, 2]);
        let single = self.block(&Site::default(), 3);
        let copied = self.block(&Site { bound: vec!["i".into()], ..Site::default() }, 1);
        Program { procs: std::mem::take(&mut self.procs), single, copied, copies }
    }

    /// A program that is one call of a proc, which is the last of its procs.
    pub fn call_alone(&mut self) -> Program {
        let Stmt::Call(_, proc, [constant, _]) = self.call(&Site::default(), 1, false) else {
            unreachable!("this is a call")
        };
        let single = [Stmt::Call(None, proc, [constant, Expr::Number(0)])].into();
        Program { procs: std::mem::take(&mut self.procs), single, copied: [].into(), copies: 1 }
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.random.below(n) == 0
    }

    fn name(&mut self, stem: &str) -> Name {
        self.names += 1;
        format!("{stem}{}", self.names).into()
    }

    /// An integer that is mostly from `first` to `first + count - 1`.
    fn within(&mut self, first: i64, count: i64, site: &Site, depth: usize) -> Expr {
        match self.random.below(12) {
            0 => self.number(site, depth),
            1..5 => Expr::Number(first + self.random.below(count as usize) as i64),
            _ => {
                let rest = binary(self.number(site, depth), "%", Expr::Number(count));
                if first == 0 { rest } else { binary(rest, "+", Expr::Number(first)) }
            }
        }
    }

    fn cell(&mut self, array: Expr, first: i64, count: i64, site: &Site, depth: usize) -> Expr {
        Expr::Index(
            array.into(),
            self.within(first, count, &site.calling(false), depth.saturating_sub(1)).into(),
        )
    }

    /// A place of the type, or for `0..2` of a range that holds those values.
    fn place(&mut self, ty: &Type, site: &Site, depth: usize) -> Expr {
        let fitting = Vec::from_iter(site.locals.iter().filter(|local| local.1 == *ty));
        if !fitting.is_empty() && self.one_in(2) {
            return Expr::Name(self.random.pick(&fitting).0.clone());
        }
        match (ty, if depth == 0 { 0 } else { self.random.below(4) }) {
            (Type::Pair, 0) => Expr::Index(named("row").into(), Expr::Number(2).into()),
            (Type::Pair, _) => self.cell(named("row"), 1, 2, site, depth),
            (Type::Bool, 1) => Expr::Field(self.place(&Type::Pair, site, depth).into(), "on"),
            (Type::Bool, _) => named("b"),
            (_, 1) => Expr::Field(self.place(&Type::Pair, site, depth).into(), "n"),
            (_, 2) => {
                let row = self.cell(named("grid"), 0, 2, site, depth);
                self.cell(row, 0, 3, site, depth)
            }
            _ => named(self.random.pick(&["x", "y"])),
        }
    }

    /// A queue, and the type of its values.
    fn queue(&mut self, site: &Site) -> (Expr, Type) {
        if self.one_in(3) {
            (self.cell(named("mail"), 0, 2, site, 1), Type::Pair)
        } else {
            (named("q"), SMALL)
        }
    }

    /// The ends of a range, which are constants or read the state.
    fn ends(&mut self, site: &Site) -> [Expr; 2] {
        let lo =
            if self.one_in(3) { named("y") } else { Expr::Number(self.random.pick(&[0, 0, 1])) };
        let hi = match self.random.below(4) {
            0 => named("x"),
            1 => self.place(&SMALL, site, 1),
            _ => Expr::Number(self.random.pick(&[0, 1, 2])),
        };
        [lo, hi]
    }

    /// The variable is always `k`, as in the declared `def`, which must not capture it.
    fn quantified(&mut self, kind: &'static str, site: &Site, depth: usize) -> Expr {
        let ([lo, hi], mut inside) = (self.ends(site), site.calling(false));
        inside.bound.extend(["k".into(), "k".into()]);
        let body =
            if kind == "sum" { self.number(&inside, depth) } else { self.test(&inside, depth) };
        Expr::Quantified(kind, "k".into(), [lo, hi, body].into())
    }

    fn number(&mut self, site: &Site, depth: usize) -> Expr {
        let less = depth.saturating_sub(1);
        if let Some(call) = self.perhaps_a_call(&SMALL, site, less) {
            return binary(call, "+", Expr::Number(0));
        }
        match self.random.below(if depth == 0 { 4 } else { 14 }) {
            0 => Expr::Number(self.random.pick(&[0, 1, 2, -1])),
            1 if !site.bound.is_empty() => {
                Expr::Name(site.bound[self.random.below(site.bound.len())].clone())
            }
            1..6 => self.place(&SMALL, site, depth),
            6 | 7 => {
                let operator = self.random.pick(&["+", "+", "-", "-", "*", "/", "%"]);
                binary(self.number(site, less), operator, self.number(site, less))
            }
            8 if self.one_in(3) => Expr::Apply("head", vec![named("q")]),
            8 => Expr::Apply("len", vec![self.queue(site).0]),
            9 => Expr::Conditional(
                [self.test(site, less), self.number(site, less), self.number(site, less)].into(),
            ),
            10 => self.quantified("sum", site, less),
            11 | 12 => match self.random.pick(&["&", "|", "^", "<<", ">>"]) {
                shift @ ("<<" | ">>") => {
                    binary(self.number(site, less), shift, self.number(site, 0))
                }
                operator => binary(self.number(site, less), operator, self.number(site, less)),
            },
            _ => match self.random.pick(&["min", "max", "abs", "~", "as"]) {
                "as" => {
                    Expr::Wrapped(self.number(site, less).into(), self.random.pick(&[-2, 0, 1]), 2)
                }
                name @ ("abs" | "~") => Expr::Apply(name, vec![self.number(site, less)]),
                name => Expr::Apply(name, vec![self.number(site, less), self.number(site, less)]),
            },
        }
    }

    fn test(&mut self, site: &Site, depth: usize) -> Expr {
        let less = depth.saturating_sub(1);
        if let Some(call) = self.perhaps_a_call(&Type::Bool, site, less) {
            return Expr::Not(call.into());
        }
        match self.random.below(if depth == 0 { 4 } else { 11 }) {
            0 => Expr::Truth(!self.one_in(4)),
            1 => self.place(&Type::Bool, site, depth),
            2..5 => {
                let operator = self.random.pick(&["==", "!=", "<", ">="]);
                binary(self.place(&SMALL, site, depth), operator, self.number(site, less))
            }
            5 => Expr::Not(self.test(site, less).into()),
            6 | 7 => {
                let operator = self.random.pick(&["&&", "||", "==>"]);
                binary(self.test(site, less), operator, self.test(site, less))
            }
            8 => binary(
                self.place(&Type::Pair, site, depth),
                "==",
                self.place(&Type::Pair, site, less),
            ),
            9 => Expr::Apply("found", vec![self.number(site, less)]),
            _ => {
                let kind = self.random.pick(&["forall", "exists"]);
                self.quantified(kind, site, less)
            }
        }
    }

    /// The caller puts an operator on it, as a call that is stored directly is a [`Stmt::Call`].
    fn perhaps_a_call(&mut self, ty: &Type, site: &Site, depth: usize) -> Option<Expr> {
        if !site.may_call || !self.one_in(6) {
            return None;
        }
        let call = match self.one_in(3) {
            true => {
                let proc = self.new_proc(Some(ty.clone()), true, site.is_atomic, 0);
                let arguments = self.arguments(&proc, site, depth);
                Stmt::Call(None, proc, arguments)
            }
            false => self.operation(None, ty, site, depth),
        };
        Some(Expr::Call(call.into(), self.name("#")))
    }

    /// An atomic operation with a result of the type.
    fn operation(&mut self, target: Option<Expr>, ty: &Type, site: &Site, depth: usize) -> Stmt {
        let place = self.place(&SMALL, site, 1);
        let (name, given) = match ty {
            Type::Bool => ("cas", vec![self.number(site, depth), self.within(0, 3, site, depth)]),
            _ if self.one_in(2) => ("swap", vec![self.within(0, 3, site, depth)]),
            _ => ("fetch_add", vec![self.number(site, depth)]),
        };
        Stmt::Atomic(target, name, [vec![place], given].concat())
    }

    /// What may be stored in a place of the type.
    fn stored(&mut self, ty: &Type, site: &Site) -> Expr {
        match (ty, self.random.below(8)) {
            (_, 0) => Expr::Any,
            (Type::Bool, _) => self.test(site, 2),
            (Type::Pair, 1..4) => self.place(ty, site, 1),
            (Type::Pair, 4) => Expr::Apply("head", vec![self.cell(named("mail"), 0, 2, site, 1)]),
            (Type::Pair, _) => {
                Expr::Apply("Pair", vec![self.test(site, 1), self.within(0, 3, site, 1)])
            }
            (_, 1) => Expr::AnyIn(self.ends(site).into()),
            _ => self.within(0, 3, site, 2),
        }
    }

    fn some_type(&mut self) -> Type {
        [SMALL, SMALL, Type::Bool, Type::Pair][self.random.below(4)].clone()
    }

    fn block(&mut self, outer: &Site, depth: usize) -> Block {
        let mut site = outer.clone();
        let count = 1 + self.random.below(if depth == 0 { 2 } else { 3 });
        (0..count).map(|_| self.statement(&mut site, depth)).collect()
    }

    fn statement(&mut self, site: &mut Site, depth: usize) -> Stmt {
        if depth > 0 && !self.one_in(3) {
            return self.compound(site, depth - 1);
        }
        let ty = self.some_type();
        // A proc that is made for a call has none, so that the program ends.
        let calling = site.calling(site.returns.is_none());
        match self.random.below(13) {
            12 => {
                let is_own =
                    |local: &&(Name, Type)| local.0.starts_with('v') && local.1 != Type::Pair;
                let (target, ty) = site
                    .locals
                    .iter()
                    .rfind(is_own)
                    .cloned()
                    .map_or((None, ty), |(name, ty)| (Some(Expr::Name(name)), ty));
                self.operation(target, &ty, &calling, 1)
            }
            0 | 1 => {
                let (name, value) = (self.name("v"), self.stored(&ty, &calling));
                site.locals.push((name.clone(), ty.clone()));
                let is_inferred = ty != SMALL && value != Expr::Any;
                Stmt::Local(name, ty, value, is_inferred)
            }
            2 => {
                let (queue, item) = self.queue(site);
                Stmt::Send(queue, self.stored(&item, site))
            }
            3 if self.one_in(2) => {
                let (queue, item) = self.queue(site);
                Stmt::Receive(queue, self.place(&item, site, 1))
            }
            4 if self.one_in(3) => Stmt::Assert(self.test(&calling, 2)),
            5 | 6 if site.in_loop => [Stmt::Break, Stmt::Continue][self.random.below(2)].clone(),
            7 | 8 if site.returns.is_some() => {
                Stmt::Return(site.returns.clone().flatten().map(|ty| self.stored(&ty, site)))
            }
            _ => {
                let types = if self.one_in(4) { vec![ty, self.some_type()] } else { vec![ty] };
                let pair = |ty: &Type| (self.place(ty, site, 2), self.stored(ty, &calling));
                Stmt::Assign(types.iter().map(pair).collect())
            }
        }
    }

    fn compound(&mut self, site: &Site, depth: usize) -> Stmt {
        let mut looping = Site { in_loop: true, ..site.clone() };
        let calling = site.calling(site.returns.is_none());
        match self.random.below(10) {
            0 => Stmt::Region(self.name("r"), self.block(site, depth)),
            1 | 2 if !site.is_atomic => {
                let test = (!self.one_in(3)).then(|| self.test(&calling, 1));
                Stmt::While(test, self.block(&looping, depth), self.block(site, 0))
            }
            3 | 4 if !site.is_atomic => {
                let test = if self.one_in(2) { Expr::Truth(true) } else { self.test(site, 1) };
                Stmt::Await(test, self.block(&Site { is_atomic: true, ..site.clone() }, depth))
            }
            1 | 5 => {
                let (name, [lo, hi]) = (self.name("j"), self.ends(site));
                looping.bound.push(name.clone());
                Stmt::For(name, lo, hi, self.block(&looping, depth))
            }
            3 | 6 => {
                let is_atomic = self.one_in(2);
                let inside = Site { is_atomic: is_atomic || site.is_atomic, ..site.clone() };
                let branches = (0..1 + self.random.below(3))
                    .map(|_| (self.test(site, 1), self.block(&inside, depth / 2)))
                    .collect();
                Stmt::Choose(is_atomic, branches, self.one_in(2).then(|| self.block(&inside, 0)))
            }
            7 | 8 => self.call(site, depth, true),
            _ => Stmt::If(self.test(&calling, 2), self.block(site, depth), self.block(site, 0)),
        }
    }

    /// A call of a new proc, or of one that fits anywhere since it is written for an atomic body.
    fn call(&mut self, site: &Site, depth: usize, may_refer: bool) -> Stmt {
        let known = self.procs.iter().rfind(|proc| proc.name.starts_with("brief")).cloned();
        let proc = known.filter(|_| self.one_in(2)).unwrap_or_else(|| {
            let result = (!self.one_in(3)).then(|| self.some_type());
            self.new_proc(result, may_refer, site.is_atomic, depth)
        });
        let place = proc.result.as_ref().filter(|_| !self.one_in(4));
        let place = place.map(|ty| self.place(ty, site, 1));
        let arguments = self.arguments(&proc, site, 1);
        Stmt::Call(place, proc, arguments)
    }

    fn arguments(&mut self, proc: &Proc, site: &Site, depth: usize) -> [Expr; 2] {
        let constant = Expr::Number(self.random.pick(&[0, 1, 2]));
        [
            constant,
            if proc.has_ref { self.place(&SMALL, site, 2) } else { self.within(0, 3, site, depth) },
        ]
    }

    fn new_proc(
        &mut self,
        result: Option<Type>,
        may_refer: bool,
        in_atomic: bool,
        depth: usize,
    ) -> Rc<Proc> {
        let (is_atomic, has_ref) = (in_atomic || self.one_in(3), may_refer && self.one_in(3));
        let name = self.name(if is_atomic { "brief" } else { "long" });
        let parameters = [self.name("c"), self.name("a")];
        let inside = Site {
            locals: vec![(parameters[1].clone(), SMALL)],
            bound: vec![parameters[0].clone()],
            is_atomic,
            returns: Some(result.clone()),
            ..Site::default()
        };
        let mut body = self.block(&inside, depth).to_vec();
        if let Some(ty) = result.as_ref().filter(|_| !self.one_in(8)) {
            body.push(Stmt::Return(Some(self.stored(ty, &inside))));
        }
        self.procs.push(Rc::new(Proc { name, parameters, has_ref, result, body: body.into() }));
        self.procs[self.procs.len() - 1].clone()
    }
}
