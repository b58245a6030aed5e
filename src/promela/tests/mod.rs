mod channels;
mod claims;
mod corners;
mod generate;
mod grammar;
mod meaning;
mod preprocessing;
mod reading;
mod scheduling;
mod spin;
mod traces;
mod valuations;
mod verifier;

use std::collections::BTreeMap;
use std::io::ErrorKind;

use super::{Import, ImportOptions, Input, import};
use crate::{Error, Options, Verdict};

fn imported(model: &str, options: &ImportOptions) -> Result<Import, Error> {
    let read = |_: &str| Err(ErrorKind::NotFound.into());
    let import = import(&Input {
        name: "m.pml",
        bytes: model.as_bytes(),
        read: &read,
        exists: &|_| false,
        options,
    })?;
    crate::evidence::read_back(&import).map(|()| import)
}

fn verdicts(model: &str, options: &ImportOptions) -> Result<BTreeMap<String, Verdict>, Error> {
    let import = imported(model, options)?;
    let session = crate::prove("m.rg", import.text().as_bytes(), &Options::default())?;
    let claims = import.retell(session.claims(), |_| true);
    Ok(claims.into_iter().map(|claim| (claim.name, claim.verdict)).collect())
}

/// Each model comes with the rule that it shows, and the verdict of its claim `safety`.
fn assert_safety(models: &[(&str, Verdict, &str)]) {
    for (rule, expected, model) in models {
        let found = verdicts(model, &ImportOptions::default());
        let found = found.unwrap_or_else(|error| panic!("{rule}: {error}"));
        assert_eq!(found["safety"], *expected, "{rule}");
    }
}
