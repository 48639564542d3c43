//! The commands that add to the signature, and what they say on the way.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use std::{env, fs};

use ordelf_catalog::{Form, Origin};
use ordelf_syntax::extents;

use super::printing::constants;
use super::reply::{Abort, Status};
use super::signature::Addition;
use super::state::{Configuration, Server};
use crate::source::{Loader, Source};
use crate::{Diagnostic, escape};

/// Twelf's name for standard input, which its Emacs mode knows.
pub(super) const TYPED: &str = "stdIn";

/// These are echoed as the constants that they declare, or like `%name` not at all.
const UNECHOED: [&str; 6] = ["%name", "%abbrev", "%clause", "%block", "%theorem", "%use"];

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|it| it.modified()).ok()
}

impl Server {
    pub fn read_configuration(&mut self, name: &str) -> Status {
        let path = Path::new(if name.is_empty() { "sources.cfg" } else { name });
        let listing = Loader::list(path).map_err(|faults| self.fail(&faults))?;
        for configuration in &listing.configurations {
            self.open(configuration);
            self.close(configuration);
        }
        listing.warnings.iter().for_each(|warning| self.reply.diagnostic(warning));
        let folder = env::current_dir().unwrap_or_default();
        self.configuration =
            Some(Configuration { folder, files: listing.files, loaded: Vec::new() });
        Ok(())
    }

    /// From the empty signature if `resets`. If not, from the first file that has changed.
    pub fn load_configuration(&mut self, resets: bool) -> Status {
        if self.configuration.is_none() {
            self.read_configuration("")?;
        }
        let mut configuration = self.configuration.take().ok_or(Abort)?;
        let Configuration { folder, files, loaded } = &mut configuration;
        if resets {
            self.signature.reset();
            loaded.clear();
        }
        let has_moved = env::current_dir().ok().as_ref() != Some(folder);
        let path = |file: &PathBuf| if has_moved { folder.join(file) } else { file.clone() };
        let (mut stamps, mut sources, mut unreadable) = (Vec::new(), Vec::new(), Vec::new());
        for path in files.iter().map(path) {
            let time = modified(&path);
            match Loader::read_source(&path) {
                Ok(source) => {
                    stamps.push((time, source.text.clone()));
                    sources.push(source);
                }
                Err(faults) => {
                    unreadable = faults;
                    break;
                }
            }
        }
        let unchanged = loaded.iter().zip(&stamps).take_while(|(old, new)| old == new).count();
        let (status, whole) = self.load(&sources[unchanged..]);
        stamps.truncate(unchanged + whole);
        *loaded = stamps;
        self.configuration = Some(configuration);
        status?;
        if unreadable.is_empty() { Ok(()) } else { Err(self.fail(&unreadable)) }
    }

    pub fn load_file(&mut self, name: &str) -> Status {
        let source = Loader::read_source(Path::new(name)).map_err(|faults| self.fail(&faults))?;
        self.load(&[source]).0
    }

    pub fn read_declaration(&mut self) -> Status {
        let text = self.input.declaration(|_| {}).map_err(|_| Abort)?;
        let text = text.ok_or_else(|| self.reply.refuse("expected a declaration"))?;
        self.load(&[Source::new(TYPED, text)]).0
    }

    fn fail(&mut self, faults: &[Diagnostic]) -> Abort {
        faults.iter().for_each(|fault| self.reply.diagnostic(fault));
        Abort
    }

    /// Also tells how many of the sources are loaded whole.
    fn load(&mut self, sources: &[Arc<Source>]) -> (Status, usize) {
        let name_of = |at: usize| {
            sources.get(at).filter(|it| it.file.is_some()).map(|it| Path::new(&it.name))
        };
        name_of(0).into_iter().for_each(|name| self.open(name));
        self.reply.flush();
        let addition = self.signature.add(sources, &self.parameters, &self.input.control());
        let status = if addition.is_whole { Ok(()) } else { Err(Abort) };
        let reached = addition.files.len().max(1).min(sources.len());
        for (at, file) in (addition.files.start..).take(reached).enumerate() {
            name_of(at).into_iter().filter(|_| at > 0).for_each(|name| self.open(name));
            self.echo(file, &addition);
            name_of(at).into_iter().for_each(|name| self.close(name));
        }
        self.fail(&addition.faults);
        (status, if addition.is_whole { reached } else { reached.saturating_sub(1) })
    }

    fn open(&mut self, file: &Path) {
        let name = escape::line(&file.to_string_lossy());
        match self.parameters.number("chatter") {
            0 => {}
            1 => self.reply.line(&format!("[Loading file {name} ...]")),
            _ => self.reply.line(&format!("[Opening file {name}]")),
        }
    }

    fn close(&mut self, file: &Path) {
        if self.parameters.number("chatter") >= 2 {
            self.reply.line(&format!("[Closing file {}]", escape::line(&file.to_string_lossy())));
        }
    }

    /// Says what is kept of one text: its declarations, its queries' answers and its warnings.
    fn echo(&mut self, file: usize, addition: &Addition) {
        let (file, control) = (file as u32, self.input.control());
        let is_earlier = |origin: Origin| origin.file < file;
        let mut warnings =
            &addition.warnings[addition.warnings.partition_point(|it| is_earlier(it.0))..];
        let mut queries =
            &addition.solutions[addition.solutions.partition_point(|it| is_earlier(it.0))..];
        let (signature, mut printing) = self.printing();
        let session = signature.session();
        let text = session.texts().get(file as usize).filter(|_| printing.parameters.echoes());
        let (text, catalog) = (text.map_or("", |text| &text.content), session.catalog());
        let mut declared = constants(catalog, Origin::new(file, 0..0)).peekable();
        for extent in extents(text).take_while(|_| !control.is_cancelled()) {
            let end = extent.span().range().end;
            let is_due = |origin: Origin| origin < Origin::new(file, end..end);
            let keyword = extent.first_token(text);
            if keyword.starts_with('%') && !UNECHOED.contains(&keyword) {
                printing.filled(&extent.on_one_line(text));
            }
            while let Some(constant) = declared.next_if(|&it| is_due(catalog.entry(it).origin)) {
                printing.prefix = if keyword == "%theorem" { "%theorem " } else { "" };
                // Whether it can be printed has no bearing on the verdict.
                let _ = printing.constant(
                    catalog,
                    constant,
                    (Form::Reconstructed, catalog.entry(constant).origin),
                );
            }
            for (_, solutions) in take_due(&mut queries, is_due) {
                for (number, solution) in (1..).zip(solutions.iter()) {
                    printing.reply.line(&format!("---------- Solution {number} ----------"));
                    printing.solution(solution);
                }
                printing.reply.line(&format!("{}\n", "_".repeat(44)));
            }
            take_due(&mut warnings, is_due).iter().for_each(|it| printing.reply.diagnostic(&it.1));
        }
        let rest = take_due(&mut warnings, |origin| origin.file == file);
        rest.iter().for_each(|it| printing.reply.diagnostic(&it.1));
    }
}

fn take_due<'a, T>(
    items: &mut &'a [(Origin, T)],
    is_due: impl Fn(Origin) -> bool,
) -> &'a [(Origin, T)] {
    let due = items.iter().take_while(|item| is_due(item.0)).count();
    items.split_off(..due).unwrap_or_default()
}
