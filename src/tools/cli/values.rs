//! Reads the values of options that several commands take.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser};

pub fn define(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as N=4")?;
    Ok((name.trim().into(), value.trim().into()))
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| *number > 0.0 && *number <= 1e9);
    number
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds above 0 and at most 1000000000")
}

pub fn engines() -> PossibleValuesParser {
    let choice = |(name, is_good_at)| PossibleValue::new(name).help(is_good_at);
    PossibleValuesParser::new(crate::search::engine_choices().map(choice))
}
