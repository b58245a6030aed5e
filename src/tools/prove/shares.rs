//! Each engine's share of a claim's search, for `-v`.

use std::time::Duration;

use indexmap::IndexMap;
use tracing::debug;

use crate::language::logic::meter::Ticks;
use crate::search::Account;

/// The share is that of the ticks. The time beside it is measured, and varies from run to run.
pub fn log(claim: &str, accounts: &[Account]) {
    let mut sums = IndexMap::<&str, (Ticks, Duration)>::new();
    for Account { engine, ticks, time } in accounts {
        let sum = sums.entry(engine).or_default();
        *sum = (sum.0 + ticks, sum.1 + *time);
    }
    sums.sort_by(|_, a, _, b| b.0.cmp(&a.0));
    let total: Ticks = sums.values().map(|(ticks, _)| ticks).sum();
    for (engine, (ticks, time)) in sums {
        let (percent, seconds) = (100.0 * ticks as f64 / total as f64, time.as_secs_f64());
        debug!("share of {claim}: {engine} {percent:.0}% ({ticks} ticks, {seconds:.3} s)");
    }
}
