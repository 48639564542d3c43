//! The texts of a signature: finding, reading and decoding them, and positions in them.

mod configuration;
mod decode;
mod load;
pub(crate) mod text;

use std::sync::Arc;

use ordelf_catalog::{Code, Span};
use ordelf_syntax::{MAX_TEXT_BYTES, comments};

#[cfg(feature = "cli")]
pub(crate) use decode::utf8_or_windows_1252;
pub(crate) use load::{Loader, STANDARD_INPUT, is_configuration};
pub(crate) use text::Source;

use self::decode::Decoded;
use crate::{Diagnostic, Location, Severity};

const FOLDER_CONFIGURATION: &str = "sources.cfg";

impl Source {
    /// Takes the bytes of a file, however it was saved.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Box<Diagnostic>> {
        Source::decode_with_warning(name, bytes).map(|(source, _)| source)
    }

    /// Also warns if Twelf would read the file otherwise.
    fn decode_with_warning(
        name: &str,
        bytes: Vec<u8>,
    ) -> Result<(Arc<Source>, Option<Diagnostic>), Box<Diagnostic>> {
        if bytes.len() > MAX_TEXT_BYTES {
            return Err(too_large(name));
        }
        let Decoded { text, lone_returns } = decode::text(bytes).map_err(|what| {
            let message = format!("this is {what}, not the text of a signature");
            Box::new(Diagnostic::new(Severity::Error, Code::BinaryFile, whole_file(name), message))
        })?;
        let source = Source::new(name, text);
        let warning = comment_cut_short(&source, &lone_returns);
        Ok((source, warning))
    }
}

/// The first comment that ends at one of the `lone_returns`. Twelf reads on to a line feed.
fn comment_cut_short(source: &Arc<Source>, lone_returns: &[u32]) -> Option<Diagnostic> {
    lone_returns.first()?;
    let mut all = comments(&source.text, (0..source.text.len()).into());
    let cut = all.find(|it| !it.is_block && lone_returns.binary_search(&it.span.end).is_ok())?;
    let message = "a carriage return ends this comment, but in Twelf it goes on to a line feed";
    let (code, location) = (Code::LoneCarriageReturn, Location::new(source, cut.span));
    let warning = Diagnostic::new(Severity::Warning, code, location, message);
    Some(warning.with_help("put a line feed in its place, or delete it"))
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
