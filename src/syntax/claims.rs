//! The grammar of claims.

use std::ops::Range;

use super::parser::{Parsed, Parser, mismatch};
use super::tokens::is_name;
use super::tree::{Claim, ClaimBody, Clause, ClauseKind, Fairness, Refinement};

const CLAUSES: [&str; 14] = [
    "pre",
    "rely",
    "post",
    "guarantee",
    "invariant",
    "reachable",
    "deadlock_free",
    "terminates",
    "eventually",
    "always",
    "leadsto",
    "fairness",
    "hint",
    "transfer",
];

fn documentation<'a>(lines: impl Iterator<Item = &'a str>) -> Option<String> {
    let marked = lines.filter_map(|line| line.trim().strip_prefix("///"));
    let text: Vec<&str> = marked.filter(|text| !text.starts_with('/')).map(str::trim).collect();
    Some(text.join("\n")).filter(|text| !text.trim().is_empty())
}

impl<'a> Parser<'a> {
    /// What follows `claim`. `comments` is the text between the last declaration and that word.
    pub fn claim(&mut self, comments: Range<usize>) -> Parsed<Claim<'a>> {
        let doc = self.doc(comments);
        let name = self.name()?;
        let body = if self.accept("for") {
            ClaimBody::Property(self.name()?, self.braces(Self::clause)?)
        } else if self.accept(":") {
            ClaimBody::Refinement(self.refinement()?)
        } else {
            return self.expected("`for PROGRAM` or `: A refines B`");
        };
        Ok(Claim { name, doc, body })
    }

    /// The `///` comments in the text between two declarations.
    pub fn doc(&self, comments: Range<usize>) -> Option<String> {
        // The first line of the comments ends the previous declaration's line, if there is one.
        documentation(self.text[comments.clone()].lines().skip(comments.start.min(1)))
    }

    fn refinement(&mut self) -> Parsed<Refinement<'a>> {
        let left = self.name()?;
        let mutual = self.accept("equivalent");
        if !mutual && !self.accept("refines") {
            return self.expected("`refines` or `equivalent`");
        }
        let right = self.name()?;
        let hidden = |this: &mut Self| this.after("hiding", |this| this.commas(Self::name));
        let mut hiding = hidden(self)?;
        let via = self.after("via", Self::expression)?;
        if hiding.is_none() {
            hiding = hidden(self)?;
        }
        self.expect(";")?;
        Ok(Refinement { left, right, mutual, hiding, via })
    }

    fn clause(&mut self) -> Parsed<Clause<'a>> {
        let clause = self.open_clause()?;
        self.expect(";")?;
        Ok(clause)
    }

    /// A clause, up to its semicolon.
    pub fn open_clause(&mut self) -> Parsed<Clause<'a>> {
        let first = self.peek();
        let mut binders = Vec::new();
        while self.accept("forall") {
            binders.push(self.binder()?);
            self.expect(":")?;
        }
        let kind = self.clause_kind()?;
        Ok(Clause { binders, kind, span: self.since(first) })
    }

    fn clause_kind(&mut self) -> Parsed<ClauseKind<'a>> {
        let first = self.peek();
        if !CLAUSES.contains(&first.text) {
            let advice = format!("the clauses are {}", CLAUSES.join(", "));
            return Err(mismatch(first, "a clause").hint(advice).suggest(first.text, CLAUSES));
        }
        Ok(match self.advance().text {
            "pre" => ClauseKind::Pre(self.expression()?),
            "rely" => ClauseKind::Rely(self.expression()?),
            "post" => ClauseKind::Post(self.expression()?),
            "guarantee" => ClauseKind::Guarantee(self.expression()?),
            "invariant" => ClauseKind::Invariant(self.expression()?),
            "reachable" => ClauseKind::Reachable(self.expression()?),
            "hint" => ClauseKind::Hint(self.expression()?),
            "eventually" if self.always_is_a_keyword() => {
                self.advance();
                ClauseKind::EventuallyAlways(self.expression()?)
            }
            "eventually" => ClauseKind::Eventually(self.expression()?),
            "always" => {
                let advice = "write `invariant P;` for what always holds";
                self.expect("eventually").map_err(|error| error.hint(advice))?;
                ClauseKind::AlwaysEventually(self.expression()?)
            }
            "leadsto" => {
                let trigger = self.expression()?;
                self.expect("~>")?;
                ClauseKind::LeadsTo(trigger, self.expression()?)
            }
            "deadlock_free" => ClauseKind::DeadlockFree,
            "terminates" => ClauseKind::Terminates,
            "transfer" => {
                let source = self.name()?;
                self.expect("by")?;
                ClauseKind::Transfer(source, self.name()?)
            }
            _ if self.accept("strong") => ClauseKind::Fairness(Fairness::Strong),
            _ if self.accept("weak") => ClauseKind::Fairness(Fairness::Weak),
            _ if self.accept("minimal") => ClauseKind::Fairness(Fairness::Minimal),
            _ => return self.expected("`strong`, `weak` or `minimal`"),
        })
    }

    /// Whether `always` comes next, and a whole formula after it.
    fn always_is_a_keyword(&self) -> bool {
        let next = self.ahead(1).text;
        self.peek().text == "always"
            && match next {
                "-" => !self.values.contains("always"),
                "(" | "{" | "!" | "true" | "false" | "forall" | "exists" => true,
                _ => is_name(next) || next.starts_with(|c: char| c.is_ascii_digit()),
            }
    }
}
