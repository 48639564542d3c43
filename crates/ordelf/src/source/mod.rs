//! The texts of a signature: finding, reading and decoding them, and positions in them.

mod configuration;
mod decode;
mod load;
pub(crate) mod text;

use std::sync::Arc;

use ordelf_catalog::{Code, Span};
use ordelf_syntax::MAX_TEXT_BYTES;

#[cfg(feature = "cli")]
pub(crate) use decode::utf8_or_windows_1252;
pub(crate) use load::{Loader, STANDARD_INPUT, is_configuration};
pub(crate) use text::Source;

use crate::{Diagnostic, Location, Severity};

const FOLDER_CONFIGURATION: &str = "sources.cfg";

impl Source {
    /// Takes the bytes of a file, however it was saved.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Box<Diagnostic>> {
        if bytes.len() > MAX_TEXT_BYTES {
            return Err(too_large(name));
        }
        let text = decode::text(bytes).map_err(|what| {
            let message = format!("this is {what}, not the text of a signature");
            Box::new(Diagnostic::new(Severity::Error, Code::BinaryFile, whole_file(name), message))
        })?;
        Ok(Source::new(name, text))
    }
}

/// The place of a fault that has no line.
fn whole_file(name: &str) -> Location {
    Location::new(&Source::new(name, ""), Span::default())
}

fn too_large(name: &str) -> Box<Diagnostic> {
    let message = format!("not verified: a file may hold at most {} GiB", MAX_TEXT_BYTES >> 30);
    let diagnostic =
        Diagnostic::new(Severity::Unverified, Code::SizeLimit, whole_file(name), message);
    Box::new(diagnostic.with_help("split it, and list the parts in a configuration"))
}
