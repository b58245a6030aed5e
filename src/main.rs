//! The `rgcert` command.

/// The search builds and drops many small terms, and the system's allocator takes a sixth of its
/// time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rgcert::run_command_line()
}
