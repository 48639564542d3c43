//! The lines of a configuration, and the words on them that Twelf's reading passes over.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ordelf_catalog::Code;
use ordelf_syntax::config_entries;

use super::{FOLDER_CONFIGURATION, Source};
use crate::{Diagnostic, Location, Mend, Replacement, Severity};

/// A line that names a path.
#[derive(Clone)]
pub(super) struct Line {
    /// Its first word.
    pub location: Location,
    /// The folder of the configuration.
    folder: PathBuf,
    /// Where its last word before any comment ends.
    end: usize,
}

pub(super) fn lines(path: &Path, configuration: &Arc<Source>) -> Vec<Line> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let line = |word: Range<usize>| {
        let rest = configuration.text[word.end..].split(['%', '\n']).next().unwrap_or_default();
        let end = word.end + rest.trim_end().len();
        Line { location: Location::new(configuration, word.into()), folder: folder.into(), end }
    };
    config_entries(&configuration.text).into_iter().map(|span| line(span.range())).collect()
}

impl Line {
    pub fn path(&self) -> PathBuf {
        self.resolve(self.location.text())
    }

    fn resolve(&self, name: &str) -> PathBuf {
        self.folder.join(name.replace('\\', "/"))
    }

    fn at(&self, range: Range<usize>) -> Location {
        Location::new(&self.location.source, range.into())
    }

    /// All the words, if there are several.
    fn whole(&self) -> Option<Location> {
        (self.end > self.location.range.end).then(|| self.at(self.location.range.start..self.end))
    }

    /// Why the file is missing, if the line does not seem to be meant as it reads.
    pub fn advice(&self) -> Option<String> {
        let is_comment =
            ["#", "//", ";", "--"].iter().any(|it| self.location.text().starts_with(it));
        let on_comments = || "in a configuration, a comment starts with `%`".to_owned();
        is_comment.then(on_comments).or_else(|| self.advice_on_spaces())
    }

    /// If the line seems to mean a name with a space in it.
    fn advice_on_spaces(&self) -> Option<String> {
        let whole = self.whole()?;
        let name = whole.text().trim_matches(['"', '\'']).replace("\\ ", " ");
        let is_cut = Path::new(self.location.text()).extension().is_none();
        (is_cut && Path::new(&name).extension().is_some() || self.resolve(&name).exists()).then(
            || format!("a name in a configuration ends at a space: rename `{name}` to have none"),
        )
    }

    /// A warning for each file that the line names in vain. `read` holds the files that are read
    /// all the same, by their canonical paths.
    pub fn unread_files(&self, read: &HashSet<PathBuf>) -> Vec<Diagnostic> {
        let is_unread = |name: &str| {
            let path = self.resolve(name);
            (path.is_file() || path.join(FOLDER_CONFIGURATION).is_file())
                && path.canonicalize().is_ok_and(|identity| !read.contains(&identity))
        };
        let warning = |word: Location| {
            let message = format!(
                "`{}` is not checked: only the first word of a line counts, as in Twelf",
                word.text()
            );
            Diagnostic::new(Severity::Warning, Code::ExtraWord, word, message)
        };
        if let Some(whole) = self.whole().filter(|whole| is_unread(whole.text())) {
            return vec![Diagnostic { help: self.advice_on_spaces(), ..warning(whole) }];
        }
        let (text, mut from) = (&self.location.source.text, self.location.range.end);
        let mut warnings = Vec::new();
        for word in
            text[from..self.end].split(|it: char| it.is_whitespace() || it == ',' || it == ';')
        {
            if !word.is_empty() {
                let start = word.as_ptr().addr() - text.as_ptr().addr();
                if is_unread(word) {
                    let title = "give it a line of its own".to_owned();
                    let gap = Replacement { location: self.at(from..start), text: "\n".into() };
                    warnings.push(Diagnostic {
                        help: Some(title.clone()),
                        mends: vec![Mend { title, replacements: vec![gap] }],
                        ..warning(self.at(start..start + word.len()))
                    });
                }
                from = start + word.len();
            }
        }
        warnings
    }

    pub fn has_later_words(&self) -> bool {
        self.whole().is_some()
    }
}
