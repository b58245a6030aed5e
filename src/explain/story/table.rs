//! A story as text. Repeated rounds of a loop and the middle of a long trace are folded, unless it
//! is printed with `{:#}`.

use std::fmt;
use std::ops::Range;

use super::record::{Step, Story, show_bindings};
use crate::language::syntax::place;

/// The most steps in one round of a loop.
const LONGEST_ROUND: usize = 64;
/// It takes so many steps for a fold to be worth its line.
const LEAST_FOLD: usize = 8;
/// Of a longer stretch, so many first and last rows are shown.
const FIRST_ROWS: usize = 20;
const LAST_ROWS: usize = 40;
/// A longer statement pushes its changes to the right, and not those of all others.
const WIDEST_COLUMN: usize = 60;

/// Some steps, by their indices.
enum Row {
    Step(usize),
    /// They repeat the round of so many steps before them.
    Rounds(Range<usize>, usize),
    LeftOut(Range<usize>),
}

impl Row {
    fn steps(&self) -> Range<usize> {
        match self {
            Row::Step(at) => *at..at + 1,
            Row::Rounds(steps, _) | Row::LeftOut(steps) => steps.clone(),
        }
    }
}

/// The length of a round with which the steps start, and of the rounds between the first and the last.
fn repetition(steps: &[Step]) -> Option<(usize, usize)> {
    let is_alike = |(a, b): &(&Step, &Step)| {
        (&a.thread, a.line, &a.file, &a.statement) == (&b.thread, b.line, &b.file, &b.statement)
    };
    (1..steps.len().min(LONGEST_ROUND + 1)).find_map(|round| {
        let repeats = steps.iter().zip(&steps[round..]).take_while(is_alike).count() / round;
        let between = repeats.saturating_sub(1) * round;
        (between >= LEAST_FOLD).then_some((round, between))
    })
}

fn folded(steps: &[Step], stretch: Range<usize>) -> Vec<Row> {
    let (mut rows, mut at) = (Vec::new(), stretch.start);
    while at < stretch.end {
        let (round, between) = repetition(&steps[at..stretch.end]).unwrap_or((1, 0));
        rows.extend((at..at + round).map(Row::Step));
        at += round;
        rows.extend((between > 0).then_some(Row::Rounds(at..at + between, round)));
        at += between;
    }
    if rows.len() >= FIRST_ROWS + LEAST_FOLD + LAST_ROWS {
        let middle = FIRST_ROWS..rows.len() - LAST_ROWS;
        let steps = rows[middle.start].steps().start..rows[middle.end].steps().start;
        rows.splice(middle, [Row::LeftOut(steps)]);
    }
    rows
}

impl Step {
    /// Such as `line 7`, and nothing for the environment.
    pub(crate) fn place(&self) -> String {
        self.line.map_or(String::new(), |line| place(line, self.file.as_deref()))
    }

    /// What follows the statement: its values, and the call that it is in.
    pub(crate) fn context(&self) -> String {
        let values =
            (!self.values.is_empty()).then(|| format!(" [{}]", show_bindings(&self.values)));
        values.into_iter().chain(self.call.iter().map(|call| format!(" in {call}"))).collect()
    }
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", place(self.line, self.file.as_deref()), self.failure)?;
        if !self.start.is_empty() {
            writeln!(f, "start: {}", show_bindings(&self.start))?;
        }
        let cells = |step: &Step| {
            [step.thread.clone(), step.place(), step.statement.clone() + &step.context()]
        };
        let cells = Vec::from_iter(self.steps.iter().map(cells));
        let [threads, places, statements] = [0, 1, 2].map(|column| {
            let widths = cells.iter().map(|row| row[column].chars().count());
            widths.filter(|width| *width <= WIDEST_COLUMN).max().unwrap_or(0)
        });
        let end = self.steps.len();
        let stem = self.cycle_start.map_or(end, |start| start.min(end));
        let rows = [0..stem, stem..end].map(|stretch| match f.alternate() {
            true => stretch.map(Row::Step).collect(),
            false => folded(&self.steps, stretch),
        });
        for row in rows.iter().flatten() {
            let Range { start, end } = row.steps();
            if self.cycle_start == Some(start) {
                writeln!(f, "then, for ever:")?;
            }
            let first = start + 1;
            let text = match row {
                Row::Step(at) => {
                    let ([thread, place, text], changes) =
                        (&cells[*at], show_bindings(&self.steps[*at].changes));
                    format!(
                        "{first:>4}  {thread:threads$}  {place:places$}  {text:statements$}  {changes}"
                    )
                }
                Row::Rounds(steps, round) => format!(
                    " ...  steps {first} to {end}: {} more rounds of the last {round} step(s)",
                    steps.len() / round
                ),
                Row::LeftOut(_) => format!(" ...  steps {first} to {end}"),
            };
            writeln!(f, "{}", text.trim_end())?;
        }
        if self.cycle_start == Some(end) {
            writeln!(f, "then nothing changes, for ever")?;
        }
        if !self.history.is_empty() {
            writeln!(f, "the calls, from left to right in time:")?;
        }
        self.history_lanes().iter().try_for_each(|lane| writeln!(f, "  {lane}"))?;
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        if rows.iter().flatten().any(|row| !matches!(row, Row::Step(_))) {
            writeln!(f, "--full-trace shows all {end} steps")?;
        }
        Ok(())
    }
}
