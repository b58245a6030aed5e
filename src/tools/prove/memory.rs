//! Claims about the store-buffer machine, which are decided by a reduction.

use super::{Finding, Options};
use crate::reduction::memory::{self, Decision};
use crate::reduction::{Notes, Reduced};
use crate::search::vacuity;

impl Finding<'_> {
    pub(super) fn search_on_machine(&mut self, options: &Options) -> Result<(), String> {
        let (budget, mut notes) = (options.budget(options.timeout), Notes::default());
        let Decision { reduced, witnesses, view } =
            memory::decide(self.model, self.index, self.source, &budget, &mut notes)?;
        self.accounts.extend(notes.accounts);
        self.add_warnings(&notes.warnings);
        self.warn(&vacuity::in_text(self.model, self.index));
        if let (Reduced::Proved(..), Some(view)) = (&reduced, view) {
            self.warn(&vacuity::in_behaviour(&view.model, 0, options.timeout / 12));
            self.report.witnesses = witnesses;
        }
        self.record_for_instance(reduced);
        Ok(())
    }
}
