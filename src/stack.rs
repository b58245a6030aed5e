//! Room for recursion over a model.

/// Enough for a model that is nested as deeply as the limits allow.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs `work`, which may recurse over a model, whatever the caller's stack.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
