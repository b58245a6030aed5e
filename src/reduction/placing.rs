//! The theories about a derived model are written as for any model, and then get names of their own.

use crate::export::Theory;
use crate::export::theories::instance::instance_theory;
use crate::system::model::Model;

/// The name that a theory about the derived model with this tag has in the session.
pub fn name(tag: &str, theory: &str) -> String {
    format!("{tag}_{}", theory.replace('\'', "_"))
}

/// The instance of the model, and then `proofs`. They import the theory with the [`name`] of `Model`.
pub fn placed(tag: &str, model: &Model, proofs: Vec<Theory>) -> Vec<Theory> {
    let claims: Vec<usize> = (0..model.claims.len()).collect();
    let mut instance = instance_theory(model, &claims);
    // Each name stands for the derived model's definition if there is one, or else for the model's.
    instance.text = instance.text.replace("(instance_of Model.", "(instance_of ");
    renamed(tag, std::iter::once(instance).chain(proofs).collect())
}

/// The theories, each with its [`name`]. Where one imports `Model`, that gets its name too.
pub fn renamed(tag: &str, mut all: Vec<Theory>) -> Vec<Theory> {
    let mut known: Vec<String> = all.iter().map(|theory| theory.name.clone()).collect();
    known.push("Model".into());
    let rename = |word: &str| match known.iter().any(|name| name == word) {
        true => name(tag, word),
        false => word.into(),
    };
    for theory in &mut all {
        let (header, body) = theory.text.split_once("\nbegin\n").expect("a theory has a header");
        let line = |line: &str| line.split(' ').map(rename).collect::<Vec<_>>().join(" ");
        let header = header.lines().map(line).collect::<Vec<_>>().join("\n");
        *theory = Theory { name: rename(&theory.name), text: format!("{header}\nbegin\n{body}") };
    }
    all
}
