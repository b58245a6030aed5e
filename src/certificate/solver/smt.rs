//! Integers and sets in SMT-LIB.

use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::process::literal;
use super::words::spelt_out;
use super::{Domain, GiveUp, Lit};
use crate::language::logic::{Expr, Kind, Op, Sort, Value, Var};

const SET: &str = "(Array Int Bool)";

pub fn numeral(n: i128) -> String {
    if n < 0 { format!("(- {})", n.unsigned_abs()) } else { n.to_string() }
}

/// An operator, applied. SMT-LIB's division is Euclidean, and ours rounds down.
pub fn application(op: Op, args: &[String]) -> String {
    let symbol = match op {
        Op::Div | Op::Mod => {
            let (a, b) = (&args[0], &args[1]);
            let quotient = match b.parse::<u128>() {
                Ok(1..) if op == Op::Mod => return format!("(mod {a} {b})"),
                Ok(1..) => format!("(div {a} {b})"),
                _ => {
                    format!("(ite (= {b} 0) 0 (ite (> {b} 0) (div {a} {b}) (div (- {a}) (- {b}))))")
                }
            };
            return if op == Op::Div { quotient } else { format!("(- {a} (* {b} {quotient}))") };
        }
        Op::Member => return format!("(select {} {})", args[1], args[0]),
        Op::Select => {
            let case =
                |rest, at: usize| format!("(ite (= {} {at}) {} {rest})", args[0], args[at + 1]);
            return (1..args.len() - 1).fold(args[1].clone(), case);
        }
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::Add => "+",
        Op::Sub | Op::Neg => "-",
        Op::Mul => "*",
        _ => unreachable!(
            "connectives, arrays and operations on sets are expanded before they reach Z3"
        ),
    };
    format!("({symbol} {})", args.join(" "))
}

#[derive(Default)]
pub struct Terms {
    names: FxHashMap<Expr, String>,
    /// The terms that occur as elements.
    elements: Vec<String>,
}

impl Terms {
    /// The literal for a comparison of integers or a membership of a variable, given literals for
    /// the tests in it.
    pub fn compare(
        &mut self,
        gates: &mut Gates,
        domain: &Domain,
        tests: &FxHashMap<Expr, Lit>,
        atom: &Expr,
    ) -> Lit {
        let args: Vec<String> =
            atom.args().iter().map(|arg| self.term(gates, domain, tests, arg)).collect();
        let lit = gates.fresh();
        gates.z3().tell(&format!(
            "(assert (= b{lit} {}))",
            application(atom.op().unwrap_or(Op::Eq), &args)
        ));
        if atom.op() == Some(Op::Member) && !self.elements.contains(&args[0]) {
            self.elements.push(args[0].clone());
        }
        lit
    }

    pub fn set_value(&self, gates: &mut Gates, var: Var) -> Result<Value, GiveUp> {
        let Some(name) = self.names.get(&Expr::var(var)) else { return Ok(Value::set([])) };
        let pairs = self
            .elements
            .iter()
            .flat_map(|element| [element.clone(), format!("(select {name} {element})")]);
        let values = gates.z3().evaluate(&pairs.collect::<Vec<_>>())?;
        Ok(Value::set(values.chunks(2).filter(|pair| pair[1] != 0).map(|pair| pair[0])))
    }

    pub fn value(&self, gates: &mut Gates, var: Var) -> Result<Option<i128>, GiveUp> {
        self.names.get(&Expr::var(var)).map(|name| gates.z3().value(name)).transpose()
    }

    fn term(
        &mut self,
        gates: &mut Gates,
        domain: &Domain,
        tests: &FxHashMap<Expr, Lit>,
        expr: &Expr,
    ) -> String {
        if let Some(known) =
            self.names.get(expr).cloned().or_else(|| tests.get(expr).map(|lit| literal(*lit)))
        {
            return known;
        }
        let body = match expr.kind() {
            Kind::Int(n) => return numeral(*n),
            Kind::App(Op::Bits(_), _) => {
                spelt_out(expr, domain).map(|it| self.term(gates, domain, tests, &it))
            }
            Kind::App(op, args) => {
                let args: Vec<String> =
                    args.iter().map(|arg| self.term(gates, domain, tests, arg)).collect();
                // A test within a bit operator that is spelt out has no literal.
                if expr.sort() == Sort::Bool {
                    return application(*op, &args);
                }
                Some(application(*op, &args))
            }
            _ => None,
        };
        let (name, sort) =
            (format!("n{}", self.names.len()), if expr.sort() == Sort::Set { SET } else { "Int" });
        let z3 = gates.z3();
        if expr.is_nonlinear() {
            z3.expect_nonlinear();
        }
        z3.tell(&body.map_or(format!("(declare-const {name} {sort})"), |body| {
            format!("(define-fun {name} () {sort} {body})")
        }));
        if let Some(range) = expr.as_var().and_then(|var| domain.range(var)) {
            z3.tell(&format!("(assert (<= {} {name} {}))", numeral(range.lo), numeral(range.hi)));
        }
        self.names.insert(expr.clone(), name.clone());
        name
    }
}
