//! Cuts each claim out of a model's text. The report quotes the model itself, and not a copy in the
//! manifest that could say something else.

use std::collections::BTreeMap;

use crate::language::syntax::tokens::{Token, tokens};

/// The text of each claim, by its name.
pub fn claims_as_written(source: &str) -> BTreeMap<&str, &str> {
    let tokens = tokens(source).unwrap_or_default();
    let starts = (0..tokens.len()).filter(|at| tokens[*at].text == "claim");
    let excerpts = starts.filter_map(|at| {
        let claim = &tokens[at..];
        Some((claim.get(1)?.text, &source[claim[0].span.start..last_token(claim)?.span.end]))
    });
    excerpts.collect()
}

/// `claim NAME for` ends with its closing brace, and `claim NAME:` with a semicolon.
fn last_token<'a>(claim: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let end = if claim.get(2)?.text == "for" { "}" } else { ";" };
    let mut depth = 0;
    claim.iter().find(|token| {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        depth == 0 && token.text == end
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_claim_ends_where_its_own_syntax_does() {
        let property = "claim a for p {\n  post s == {1}; // } claim x\n}";
        let refinement = "claim b: p refines q via left.s == {};";
        let source = format!("var s: set<int>; {property} {refinement} program p {{ }}");
        let expected = [("a", property), ("b", refinement)];
        assert_eq!(super::claims_as_written(&source), expected.into());
    }
}
