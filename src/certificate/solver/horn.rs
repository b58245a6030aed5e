//! Asks Z3's solver for Horn clauses for an inductive invariant. Its answer is only a suggestion.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::process::{FIRST_STEPS, Sexp, Z3};
use super::smt::{application, numeral};
use super::words::spelt_out;
use super::{Budget, Domain, GiveUp};
use crate::language::logic::{Expr, Kind, Op, Sort, Var};

/// Without these, the answer speaks of other predicates or has quantifiers.
const OPTIONS: &str = "(set-logic HORN)(set-option :fp.engine spacer)\
    (set-option :fp.xform.slice false)(set-option :fp.xform.inline_linear false)\
    (set-option :fp.xform.inline_eager false)";

/// Where `body` holds, and the invariant too if it is `assumed`, the invariant holds of `head`.
/// With no head, that cannot happen.
pub struct Rule {
    pub assumed: bool,
    pub body: Expr,
    pub head: Option<Vec<Expr>>,
}

pub enum Suggestion {
    /// The conjuncts of an invariant.
    Invariant(Vec<Expr>),
    /// There is none, as a rule without a head applies at last.
    Violated,
}

fn sort(var: &Var) -> &'static str {
    if var.sort == Sort::Bool { "Bool" } else { "Int" }
}

/// Asks for an invariant over `vars`, which are Booleans and integers. Z3 cannot resume such a
/// search, so each `attempt` has twice the steps of the one before. None if they are not enough.
pub fn suggest(
    vars: &[Var],
    rules: &[Rule],
    domain: &Domain,
    attempt: u32,
    budget: &Budget,
) -> Result<Option<Suggestion>, GiveUp> {
    let mut z3 = Z3::start(budget)?;
    z3.tell("(reset)");
    z3.tell(OPTIONS);
    let sorts: Vec<&str> = vars.iter().map(sort).collect();
    z3.tell(&format!("(declare-fun inv ({}) Bool)", sorts.join(" ")));
    rules.iter().for_each(|rule| z3.tell(&clause(vars, rule, domain)));
    let steps = FIRST_STEPS.saturating_mul(2usize.saturating_pow(attempt));
    match z3.check("(check-sat)", steps, steps)? {
        Some(true) => invariant_in(&z3.ask("(get-model)")?, vars).map(Some),
        Some(false) => Ok(Some(Suggestion::Violated)),
        None => Ok(None),
    }
}

fn invariant_in(model: &Sexp, vars: &[Var]) -> Result<Suggestion, GiveUp> {
    let read = |definition: &Sexp| {
        let [_, name, parameters, _, body] = definition.items() else { return None };
        let names = parameters.items().iter().filter_map(|p| Some(p.items().first()?.word()));
        let scope = names.zip(vars.iter().map(|var| Expr::var(*var))).collect();
        (name.word() == "inv").then(|| parsed(body, &scope))?
    };
    let invariant = model.items().iter().find_map(read).filter(|body| body.sort() == Sort::Bool);
    let unreadable = || GiveUp::Solver("its invariant is not a formula without quantifiers".into());
    Ok(Suggestion::Invariant(invariant.ok_or_else(unreadable)?.conjuncts()))
}

/// Names each compound term by a `let`, so that shared ones are written once.
#[derive(Default)]
struct Bindings {
    names: FxHashMap<Expr, String>,
    lets: String,
    count: usize,
}

impl Bindings {
    fn name(&mut self, expr: &Expr) -> String {
        let (op, args) = match (self.names.get(expr), expr.kind()) {
            (Some(known), _) => return known.clone(),
            (_, Kind::App(op, args)) => (*op, args),
            (_, Kind::Int(n)) => return numeral(*n),
            _ => return expr.is_true().to_string(),
        };
        let args: Vec<String> = args.iter().map(|arg| self.name(arg)).collect();
        let term = match op {
            Op::Not => format!("(not {})", args[0]),
            Op::And => format!("(and {})", args.join(" ")),
            Op::Or => format!("(or {})", args.join(" ")),
            Op::Implies => format!("(=> {})", args.join(" ")),
            _ => application(op, &args),
        };
        self.count += 1;
        let _ = write!(self.lets, "(let ((t{} {term})) ", self.count);
        self.names.insert(expr.clone(), format!("t{}", self.count));
        format!("t{}", self.count)
    }
}

fn clause(vars: &[Var], rule: &Rule, domain: &Domain) -> String {
    let mut all = Expr::vars_of(rule.head.iter().flatten().chain([&rule.body]));
    all.extend(vars);
    let (mut bindings, mut binders) = (Bindings::default(), String::new());
    for (index, var) in all.iter().enumerate() {
        let _ = write!(binders, "(v{index} {})", sort(var));
        bindings.names.insert(Expr::var(*var), format!("v{index}"));
    }
    let ranges = all.iter().filter_map(|var| Some(domain.range(*var)?.holds_of(&Expr::var(*var))));
    let mut name = |expr: &Expr| {
        bindings.name(&expr.rewrite(&mut |part| spelt_out(&part, domain).unwrap_or(part)))
    };
    let body = name(&Expr::and(ranges.chain([rule.body.clone()])));
    let mut applied = |args: &[Expr]| {
        let args: Vec<String> = args.iter().map(&mut name).collect();
        format!("(inv {})", args.join(" "))
    };
    let state: Vec<Expr> = vars.iter().map(|var| Expr::var(*var)).collect();
    let premise = if rule.assumed { applied(&state) } else { "true".into() };
    let head = rule.head.as_deref().map_or("false".into(), applied);
    let (lets, closing) = (bindings.lets, ")".repeat(bindings.count));
    format!("(assert (forall ({binders}) {lets}(=> (and {premise} {body}) {head}){closing}))\n")
}

/// None if the term has an unknown symbol, or is not well-sorted.
fn parsed<'a>(term: &'a Sexp, scope: &FxHashMap<&'a str, Expr>) -> Option<Expr> {
    match (term.word(), term.items()) {
        (word @ ("true" | "false"), _) => return Some(Expr::bool(word == "true")),
        (word, []) => return scope.get(word).cloned().or_else(|| term.number().map(Expr::int)),
        (_, [head, inner, ..]) if head.word() == "!" => return parsed(inner, scope),
        (_, [head, bindings, body]) if head.word() == "let" => {
            let mut inner = scope.clone();
            for binding in bindings.items() {
                let [name, value] = binding.items() else { return None };
                inner.insert(name.word(), parsed(value, scope)?);
            }
            return parsed(body, &inner);
        }
        _ => {}
    }
    let (head, rest) = term.items().split_first()?;
    let args: Vec<Expr> = rest.iter().map(|arg| parsed(arg, scope)).collect::<Option<_>>()?;
    let all = |sort: Sort| args.iter().all(|arg| arg.sort() == sort);
    let chained = |op: Op| args.iter().cloned().reduce(|a, b| Expr::binary(op, &a, &b));
    let result = match (head.word(), &args[..]) {
        ("and", _) if all(Sort::Bool) => Expr::and(args.clone()),
        ("or", _) if all(Sort::Bool) => Expr::or(args.clone()),
        ("not", [a]) if all(Sort::Bool) => a.not(),
        ("=>", [a, b]) if all(Sort::Bool) => a.implies(b),
        ("=", [a, b]) if a.sort() == b.sort() => a.equals(b),
        ("ite", [test, a, b]) if test.sort() == Sort::Bool && a.sort() == b.sort() => {
            Expr::ite(test, a, b)
        }
        _ if !all(Sort::Int) => return None,
        ("<=", [a, b]) | (">=", [b, a]) => a.at_most(b),
        ("<", [b, a]) | (">", [a, b]) => a.at_most(b).not(),
        ("-", [a]) => Expr::app(Op::Neg, vec![a.clone()]),
        ("-", _) => chained(Op::Sub)?,
        ("+", _) => chained(Op::Add)?,
        ("*", _) => chained(Op::Mul)?,
        ("mod", [_, divisor]) if divisor.as_int()? > 0 => chained(Op::Mod)?,
        ("div", [_, divisor]) if divisor.as_int()? > 0 => chained(Op::Div)?,
        _ => return None,
    };
    Some(result.simplified().with_linear_atoms())
}
