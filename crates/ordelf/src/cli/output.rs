//! Writing to the standard streams, which may be closed or full.

use std::env;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::OnceLock;

use clap::ColorChoice;

use super::Exit;
use crate::escape;

/// Lets `write` fill standard output. If the reader has gone, the rest is dropped in silence.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Exit> {
    print_while_read(write).map(drop)
}

/// Like [`print`], and tells whether anyone is still reading.
pub(super) fn print_while_read(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<bool, Exit> {
    let _turn = io::stdout().lock();
    let mut out = BufWriter::with_capacity(1 << 16, standard_output());
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(refuse(format_args!("cannot write the output: {error}"))),
    }
}

/// The standard library's handle reports success on a descriptor that is not open for writing.
fn standard_output() -> Box<dyn Write> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout().lock())
}

/// Prints text that holds the user's names: exactly to a file, and harmlessly to a terminal.
pub(super) fn print_source(text: &str) -> Result<(), Exit> {
    print_source_while_read(text).map(drop)
}

/// Like [`print_source`], and tells whether anyone is still reading.
pub(super) fn print_source_while_read(text: &str) -> Result<bool, Exit> {
    match io::stdout().is_terminal() {
        true => print_while_read(|out| out.write_all(escape::lines(text).as_bytes())),
        false => print_while_read(|out| out.write_all(text.as_bytes())),
    }
}

/// Writes a line to standard error, about whose failure nothing can be done.
pub(super) fn remark(line: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Says why the call cannot be carried out.
pub(super) fn refuse(reason: impl Display) -> Exit {
    remark(format_args!("error: {}", escape::line(&reason.to_string())));
    Exit::Usage
}

/// Whether the stream is a terminal that understands control codes.
pub(super) fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

static COLOUR: OnceLock<ColorChoice> = OnceLock::new();

pub(super) fn choose_colour(choice: ColorChoice) {
    COLOUR.get_or_init(|| choice);
}

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    match COLOUR.get() {
        Some(ColorChoice::Always) => true,
        Some(ColorChoice::Never) => false,
        _ if variable("NO_COLOR").is_some() => false,
        _ => is_screen(stream) || variable("CLICOLOR_FORCE").is_some_and(|value| value != "0"),
    }
}
