//! How long Isabelle will take for a claim. A proof that takes too long is no proof.

use std::time::Duration;

use super::{Finding, theories};
use crate::certificate::solver::too_long;
use crate::evidence::Verdict;
use crate::language::statement::model_theory;

/// For loading the library and writing the session's records, and for each token that is read.
const START: Duration = Duration::from_secs(2);
const PER_TOKEN: Duration = Duration::from_micros(350);

impl Finding<'_> {
    /// Notes the estimate, on the theories that the claim would get in a session of its own.
    pub(super) fn estimate(&mut self, limit: Duration) {
        if self.report.theorem.is_none() {
            return;
        }
        let own = theories(self.model, std::slice::from_ref(self));
        let statement = model_theory(&self.model.stated, &[self.index]);
        let texts = own.iter().map(|theory| &theory.text).chain([&statement]);
        let tokens: usize = texts.map(|text| text.split_ascii_whitespace().count()).sum();
        let time = START + PER_TOKEN.mul_f64(tokens as f64) + self.proof_time;
        if self.report.verdict == Verdict::Proved && time > limit {
            let blank = Finding::skipped(self.model, self.source, self.index);
            let accounts = std::mem::take(&mut self.accounts);
            let reason = format!("a proof was found, but {}", too_long(time, limit));
            *self = Finding { accounts, ..blank.unknown(reason) };
        } else {
            self.report.kernel_seconds = Some(time.as_secs() + 1);
        }
    }
}
