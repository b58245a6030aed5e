//! The lowered model in `.rg` syntax: the source as it was written, and then what is new.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::Lowered;
use super::faults::Unwritten;
use super::jumps::fresh;
use crate::language::syntax::tree::{ClaimBody, Clause, ClauseKind, Declaration, DeclarationKind};
use crate::language::syntax::{Diagnostics, parse_file};
use crate::system::model::never_componentwise;
use crate::system::model::{ClaimKind, Fairness, Model, Named, Property};

/// Deeper code is not indented further, or the text would grow faster than the program.
const MAX_MARGIN: usize = 24;

impl Lowered {
    /// `source` is the text that the model was loaded from, with these values for constants.
    pub fn text(&self, source: &str, defines: &[(String, String)]) -> Result<String, Diagnostics> {
        let (model, declarations) = (&self.model, parse_file(source)?);
        let mut text = with_values(source, &declarations, defines).trim_end().to_string();
        let low = &model.programs[model.programs.len() - 1].name;
        let (name, reference) =
            (&model.programs[self.program].name, &model.programs[self.reference].name);
        let _ = writeln!(text, "\n\n// The jump form of `{name}`.");
        let first_program =
            if self.reference == self.program { model.programs.len() - 1 } else { self.reference };
        let programs = model.programs[first_program..].iter().map(|code| ("program", code));
        let blocks = model.blocks[self.first_block..].iter().map(|code| ("block", code));
        let new = Vec::from_iter(programs.chain(blocks));
        let unwritten = Unwritten::among(new.iter().map(|(_, code)| &code.body), model, &text);
        for (keyword, code) in new {
            let code = Named { body: unwritten.written_out(&code.body), ..code.clone() };
            text += &declaration(model, keyword, &code);
        }

        let mut taken: BTreeSet<String> =
            model.claims.iter().map(|claim| claim.name.clone()).collect();
        let equivalence = fresh(format!("{name}_lowered"), &mut taken);
        let _ = writeln!(text, "\nclaim {equivalence}: {low} equivalent {reference};");
        let written = declarations.iter().filter_map(|declaration| match &declaration.kind {
            DeclarationKind::Claim(claim) => Some(&claim.body),
            _ => None,
        });
        for (claim, written) in model.claims.iter().zip(written) {
            let (ClaimKind::Property(property), ClaimBody::Property(_, clauses)) =
                (&claim.kind, written)
            else {
                continue;
            };
            // The jump form has no calls, so it has no operations.
            let has_operations = |it: &Clause| matches!(it.kind, ClauseKind::Linearizable(_));
            if property.program != self.program || clauses.iter().any(has_operations) {
                continue;
            }
            let obstacle = self.obstacle(property);
            let kept = |clause: &&Clause| match clause.kind {
                ClauseKind::Transfer(..) => false,
                ClauseKind::Hint(_) => obstacle.is_some(),
                _ => true,
            };
            let body: String = clauses
                .iter()
                .filter(kept)
                .map(|Clause { span, .. }| format!("  {};\n", &source[span.start..span.end]))
                .collect();
            let (comment, link) = match &obstacle {
                Some(reason) => {
                    (format!("// Searched afresh, not transferred: {reason}.\n"), String::new())
                }
                None => (String::new(), format!("  transfer {} by {equivalence};\n", claim.name)),
            };
            let title = fresh(format!("{}_low", claim.name), &mut taken);
            let _ = write!(text, "\n{comment}claim {title} for {low} {{\n{body}{link}}}\n");
        }
        Ok(text)
    }

    /// Why the claim cannot be carried over.
    fn obstacle(&self, claim: &Property) -> Option<String> {
        if self.reference != self.program {
            return Some("the halting jumps are steps that the original does not have".into());
        }
        if claim.formula.is_some() {
            return Some("no rule carries a formula of this shape".into());
        }
        claim.clauses.iter().find(|clause| clause.goal.is_liveness())?;
        if claim.fairness == Fairness::Minimal {
            return Some("liveness is carried only under weak and strong fairness".into());
        }
        let reason = never_componentwise(&self.model, self.model.programs.len() - 1, self.program)?;
        Some(format!("only a componentwise correspondence keeps fairness, and {reason}"))
    }
}

/// A program or a block, after an empty line.
pub fn declaration(model: &Model, keyword: &str, code: &Named) -> String {
    let text = format!("{keyword} {} {}", code.name, model.show_body(&code.body, 0));
    let margin = |line: &str| line.len() - line.trim_start().len();
    text.lines().fold("\n".into(), |all: String, line| {
        all + &line[margin(line).saturating_sub(MAX_MARGIN)..] + "\n"
    })
}

/// The source with the given values in place of those that it declares.
fn with_values(source: &str, declarations: &[Declaration], defines: &[(String, String)]) -> String {
    let (mut text, mut copied) = (String::new(), 0);
    for declaration in declarations {
        let (DeclarationKind::Const(name, written) | DeclarationKind::Param(name, written)) =
            &declaration.kind
        else {
            continue;
        };
        let Some((_, value)) = defines.iter().rfind(|(defined, _)| defined == name.text) else {
            continue;
        };
        if matches!(declaration.kind, DeclarationKind::Param(..)) {
            let _ = write!(
                text,
                "{}const {} = {value}",
                &source[copied..declaration.span.start],
                name.text
            );
            copied = written.span.end;
        } else {
            let _ = write!(text, "{}{value}", &source[copied..written.span.start]);
            copied = written.span.end;
        }
    }
    text + &source[copied..]
}
