//! A history as text: a lane for each thread, and a bar for each call.

use super::record::{Bar, Story};

/// A bar's text with its two ends and the spaces beside it, and one more column before the next.
const MARGINS: usize = 6;

fn label(bar: &Bar) -> String {
    bar.result.as_ref().map_or(bar.call.clone(), |result| format!("{} = {result}", bar.call))
}

impl Story {
    /// One line for each thread, and one more for each depth of calls within calls.
    pub(crate) fn history_lanes(&self) -> Vec<String> {
        let bars = &self.history;
        let events = bars.iter().map(|bar| bar.end.unwrap_or(bar.start) + 1).max().unwrap_or(0);
        // An unfinished call reaches beyond the last event.
        let end = |bar: &Bar| bar.end.unwrap_or(events);
        let mut columns = vec![0];
        for event in 1..=events {
            let ending = bars.iter().filter(|bar| end(bar) == event);
            let needed =
                ending.map(|bar| columns[bar.start] + label(bar).chars().count() + MARGINS - 1);
            columns.push(needed.fold(columns[event - 1] + 2, usize::max));
        }

        let mut lanes: Vec<(&str, String)> = Vec::new();
        for bar in bars {
            let (from, to) = (columns[bar.start], columns[end(bar)]);
            let has_room = |(thread, text): &(&str, String)| {
                *thread == bar.thread && text.chars().count() <= from
            };
            let lane = lanes.iter().position(has_room).unwrap_or_else(|| {
                lanes.push((&bar.thread, String::new()));
                lanes.len() - 1
            });
            let (text, width) = (format!(" {} ", label(bar)), to - from - 1);
            let last = if bar.end.is_some() { '|' } else { '>' };
            lanes[lane].1 = format!("{:from$}|{text:-^width$}{last}", lanes[lane].1);
        }
        // By length first, so that `t[10]` comes after `t[9]`.
        lanes.sort_by_key(|(thread, _)| (thread.len(), *thread));
        let width = lanes.iter().map(|(thread, _)| thread.chars().count()).max().unwrap_or(0);
        lanes.iter().map(|(thread, text)| format!("{thread:width$}  {text}")).collect()
    }
}
