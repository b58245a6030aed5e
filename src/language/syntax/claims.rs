//! The grammar of claims, and of the specs of procs, which have the same clauses.

use nom::Parser;
use nom::branch::alt;
use nom::multi::many0;
use nom::sequence::{preceded, separated_pair, terminated};

use super::Diagnostic;
use super::expressions::{expression, path};
use super::recovery::{braces, sound};
use super::stream::{checked, provided};
use super::terminals::{
    Parsed, Tokens, advised, after, closed, commas, expect, expected, name, opt_after, spanned,
    word,
};
use super::tokens::is_name;
use super::tree::{ClaimBody, Clause, ClauseKind, Fairness, Likeness, MemoryModel, Refinement};
use super::types::binder;

const CLAUSES: [&str; 18] = [
    "pre",
    "rely",
    "post",
    "guarantee",
    "invariant",
    "reachable",
    "deadlock_free",
    "race_free",
    "linearizable",
    "terminates",
    "eventually",
    "always",
    "leadsto",
    "temporal",
    "fairness",
    "memory",
    "hint",
    "transfer",
];

/// What follows the name of a claim.
pub fn claim_body(input: Tokens<'_>) -> Parsed<'_, ClaimBody<'_>> {
    alt((
        after("for", (name, braces(closed(clause))))
            .map(|(program, clauses)| ClaimBody::Property(program, sound(clauses))),
        after(":", closed(refinement)).map(ClaimBody::Refinement),
        expected("`for PROGRAM` or `: A refines B`"),
    ))
    .parse(input)
}

fn refinement(input: Tokens<'_>) -> Parsed<'_, Refinement<'_>> {
    let likeness = alt((
        word("equivalent").map(|_| Likeness::Equivalent),
        word("refines").map(|_| Likeness::Refines),
        word("implements").map(|_| Likeness::Implements),
        expected("`refines`, `implements` or `equivalent`"),
    ));
    let hiding = || opt_after("hiding", commas(name));
    let (rest, (left, kind, right, before, via)) =
        (name, likeness, name, hiding(), opt_after("via", expression)).parse(input)?;
    let (rest, hiding) = if before.is_some() { (rest, before) } else { hiding().parse(rest)? };
    Ok((rest, Refinement { left, right, kind, hiding, via }))
}

/// The braces after `spec`.
pub fn spec_clauses<'a>(input: Tokens<'a>) -> Parsed<'a, Vec<Clause<'a>>> {
    use ClauseKind::{Guarantee, Post, Pre, Rely, Terminates};
    let fits = |clause: Clause<'a>, _: &Tokens| match clause.kind {
        Terminates if !clause.binders.is_empty() => {
            Err(Diagnostic::new(clause.span, "`forall` cannot stand before this clause"))
        }
        Pre(_) | Rely(_) | Guarantee(_) | Post(_) | Terminates => Ok(clause),
        _ => Err(Diagnostic::new(clause.span, "this clause cannot stand in a spec")
            .hint("a spec has the clauses pre, rely, guarantee, post and terminates")),
    };
    braces(closed(checked(clause, fits))).map(sound).parse(input)
}

/// A clause, up to its semicolon.
fn clause(input: Tokens<'_>) -> Parsed<'_, Clause<'_>> {
    let binders = many0(after("forall", terminated(binder, expect(":"))));
    spanned((binders, clause_kind))
        .map(|((binders, kind), span)| Clause { binders, kind, span })
        .parse(input)
}

fn clause_kind(input: Tokens<'_>) -> Parsed<'_, ClauseKind<'_>> {
    let always = provided(is_always_a_keyword, word("always"));
    let eventually = advised("write `invariant P;` for what always holds", expect("eventually"));
    alt((
        after("pre", expression).map(ClauseKind::Pre),
        after("rely", expression).map(ClauseKind::Rely),
        after("post", expression).map(ClauseKind::Post),
        after("guarantee", expression).map(ClauseKind::Guarantee),
        after("invariant", expression).map(ClauseKind::Invariant),
        after("reachable", expression).map(ClauseKind::Reachable),
        after("hint", expression).map(ClauseKind::Hint),
        after("eventually", preceded(always, expression)).map(ClauseKind::EventuallyAlways),
        after("eventually", expression).map(ClauseKind::Eventually),
        after("always", preceded(eventually, expression)).map(ClauseKind::AlwaysEventually),
        after("leadsto", separated_pair(expression, expect("~>"), expression))
            .map(|(trigger, goal)| ClauseKind::LeadsTo(trigger, goal)),
        after("temporal", expression).map(ClauseKind::Temporal),
        word("deadlock_free").map(|_| ClauseKind::DeadlockFree),
        after("race_free", commas(path)).map(ClauseKind::RaceFree),
        after("linearizable", commas(separated_pair(name, expect("as"), name)))
            .map(ClauseKind::Linearizable),
        word("terminates").map(|_| ClauseKind::Terminates),
        after("transfer", separated_pair(name, expect("by"), name))
            .map(|(source, refinement)| ClauseKind::Transfer(source, refinement)),
        after("fairness", fairness).map(ClauseKind::Fairness),
        after("memory", memory_model).map(ClauseKind::Memory),
        no_clause,
    ))
    .parse(input)
}

fn fairness(input: Tokens<'_>) -> Parsed<'_, Fairness> {
    alt((
        word("strong").map(|_| Fairness::Strong),
        word("weak").map(|_| Fairness::Weak),
        word("minimal").map(|_| Fairness::Minimal),
        expected("`strong`, `weak` or `minimal`"),
    ))
    .parse(input)
}

fn memory_model(input: Tokens<'_>) -> Parsed<'_, MemoryModel> {
    alt((
        word("sc").map(|_| MemoryModel::Sc),
        word("tso").map(|_| MemoryModel::Tso),
        word("pso").map(|_| MemoryModel::Pso),
        expected("`sc`, `tso` or `pso`"),
    ))
    .parse(input)
}

/// Whether a whole formula follows the next token, which is otherwise a variable `always`.
fn is_always_a_keyword(input: &Tokens) -> bool {
    match input.second() {
        "-" => !input.is_value("always"),
        "(" | "{" | "!" | "~" | "true" | "false" | "forall" | "exists" => true,
        "as" => input.is_value("as"),
        next => is_name(next) || next.starts_with(|c: char| c.is_ascii_digit()),
    }
}

fn no_clause(input: Tokens<'_>) -> Parsed<'_, ClauseKind<'_>> {
    let advice = format!("the clauses are {}", CLAUSES.join(", "));
    input.fail(input.mismatch("a clause").hint(advice).suggest(input.peek().text, CLAUSES))
}
