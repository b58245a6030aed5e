//! The grammar of claims.

use nom::Parser;
use nom::sequence::preceded;

use super::Span;
use super::expressions::expression;
use super::tokens::{
    Input, Parsed, after, blank, braces, commas, exactly, expected, fail, mismatch, name, since,
    token,
};
use super::tree::{Claim, ClaimBody, Clause, Refinement};

const CLAUSES: [&str; 12] = [
    "pre",
    "rely",
    "post",
    "guarantee",
    "invariant",
    "deadlock_free",
    "terminates",
    "eventually",
    "leadsto",
    "fairness",
    "hint",
    "transfer",
];

pub fn claim(input: Input<'_>) -> Parsed<'_, Claim<'_>> {
    let (input, comments) = blank(input)?;
    let (input, (first, claim_name)) = (token, name).parse(input)?;
    let (rest, next) = token(input)?;
    let (rest, body) = match next.text {
        "for" => (name, braces(clause))
            .map(|(program, clauses)| ClaimBody::Property(program, clauses))
            .parse(rest)?,
        ":" => refinement.map(ClaimBody::Refinement).parse(rest)?,
        _ => return expected(input, "`for PROGRAM` or `: A refines B`"),
    };
    // The first line of the comments is the end of the previous declaration's line, if there is one.
    let doc = documentation(comments.lines().skip(usize::from(comments.location_offset() > 0)));
    Ok((rest, Claim { name: claim_name, doc, body, span: since(first, rest) }))
}

fn documentation<'a>(lines: impl Iterator<Item = &'a str>) -> Option<String> {
    let marked = lines
        .filter_map(|line| line.trim().strip_prefix("///"))
        .filter(|text| !text.starts_with('/'));
    Some(marked.map(str::trim).collect::<Vec<_>>().join("\n"))
        .filter(|text| !text.trim().is_empty())
}

fn refinement(input: Input<'_>) -> Parsed<'_, Refinement<'_>> {
    let (rest, (left, relation)) = (name, token).parse(input)?;
    if !["refines", "equivalent"].contains(&relation.text) {
        return fail(mismatch(relation, "`refines` or `equivalent`"));
    }
    let hidden = || after("hiding", commas(name));
    let (rest, (right, hiding, via)) = (name, hidden(), after("via", expression)).parse(rest)?;
    let (rest, hiding) = if hiding.is_none() { hidden()(rest)? } else { (rest, hiding) };
    Ok((
        exactly(";")(rest)?.0,
        Refinement { left, right, mutual: relation.text == "equivalent", hiding, via },
    ))
}

fn clause(input: Input<'_>) -> Parsed<'_, (Clause<'_>, Span)> {
    let (rest, first) = token(input)?;
    let (rest, clause) = match first.text {
        "pre" => expression.map(Clause::Pre).parse(rest)?,
        "rely" => expression.map(Clause::Rely).parse(rest)?,
        "post" => expression.map(Clause::Post).parse(rest)?,
        "guarantee" => expression.map(Clause::Guarantee).parse(rest)?,
        "invariant" => expression.map(Clause::Invariant).parse(rest)?,
        "eventually" => expression.map(Clause::Eventually).parse(rest)?,
        "hint" => expression.map(Clause::Hint).parse(rest)?,
        "leadsto" => (expression, preceded(exactly("~>"), expression))
            .map(|(p, q)| Clause::LeadsTo(p, q))
            .parse(rest)?,
        "deadlock_free" => (rest, Clause::DeadlockFree),
        "terminates" => (rest, Clause::Terminates),
        "transfer" => (name, preceded(exactly("by"), name))
            .map(|(claim, by)| Clause::Transfer(claim, by))
            .parse(rest)?,
        "fairness" => match token(rest)? {
            (rest, kind) if ["weak", "strong"].contains(&kind.text) => {
                (rest, Clause::Fairness { weak: kind.text == "weak" })
            }
            _ => return expected(rest, "`weak` or `strong`"),
        },
        text => {
            let error =
                mismatch(first, "a clause").hint(format!("the clauses are {}", CLAUSES.join(", ")));
            return fail(error.suggest(text, CLAUSES));
        }
    };
    Ok((exactly(";")(rest)?.0, (clause, since(first, rest))))
}
