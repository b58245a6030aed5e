//! Progress and interrupts.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::Error;
use crate::language::syntax::printable;

/// A line on standard error that shows only on a terminal.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn during<T>(activity: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {prefix} {wide_msg}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.expect("the template is valid"))
            .with_prefix(activity);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        let progress = Progress(bar);
        let result = work(&progress);
        progress.0.finish_and_clear();
        result
    }

    pub fn show(&self, line: &str) {
        self.0.set_message(printable(line));
    }

    /// Shows that the next of `total` items has been started.
    pub fn count(&self, total: usize, item: &str) {
        self.0.inc(1);
        self.show(&format!("{item} ({} of {total})", self.0.position()));
    }
}

/// Puts off an interrupt until `work`, which is short, has left its files in order.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let (done, pending) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicUsize::new(0)));
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        // Without the handlers an interrupt is merely less tidy.
        signal_hook::flag::register_conditional_default(signal, done.clone())
            .and_then(|_| {
                signal_hook::flag::register_usize(signal, pending.clone(), signal as usize)
            })
            .ok();
    }
    let result = work();
    done.store(true, Ordering::SeqCst);
    if let signal @ 1.. = pending.load(Ordering::SeqCst) {
        signal_hook::low_level::emulate_default_handler(signal as i32).ok();
    }
    result
}

/// Runs `work`, which is to end soon after an interrupt has set its flag.
pub fn until_interrupted<T>(work: impl FnOnce(&AtomicBool) -> T) -> io::Result<T> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGHUP, SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, stop.clone())?;
    }
    Ok(work(&stop))
}

/// This program, for searches that run as processes of their own.
pub fn own_executable() -> Result<PathBuf, Error> {
    std::env::current_exe().map_err(Error::at("the rgcert executable".as_ref()))
}

/// Prints each event of the search, and the time of each phase as it ends.
pub fn show_log() {
    let log = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .with_span_events(tracing_subscriber::fmt::format::FmtSpan::CLOSE)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_level(false)
        .with_target(false)
        .with_writer(std::io::stderr);
    // It fails only if a program that embeds the command line has a log of its own.
    log.try_init().ok();
}
