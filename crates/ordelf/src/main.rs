//! The `ordelf` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Before `main`, Rust replaces a closed standard output by a sink, so lost output would pass for
/// a success. This runs earlier, and puts a file there that cannot be written.
// SAFETY: the section holds function pointers, and this function needs nothing to be set up.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
#[unsafe(link_section = ".init_array")]
#[used]
static KEEP_OUTPUT_CLOSED: extern "C" fn() = {
    use std::os::fd::AsRawFd;

    extern "C" fn occupy() {
        while let Some(file) = std::fs::File::open("/dev/null").ok().filter(|it| it.as_raw_fd() < 2)
        {
            std::mem::forget(file);
        }
    }
    occupy
};

fn main() -> std::process::ExitCode {
    ordelf::cli::main()
}
