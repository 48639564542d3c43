//! Cascading errors: what later findings, and later text, tell about earlier ones.

use ordelf_catalog::{Code, Finding, Lookup, Origin, Severity, Span, Subject, declared_at};
use ordelf_syntax::declared_names;

use crate::operators;
use crate::words::{mentions, quoted, text_at};

/// How many errors may each cost a pass over all the findings or all the text.
const MOST_PASSES: usize = 20;

/// Drops the errors that another one explains, and points out declarations that come too late.
/// The findings are in source order, and `texts` holds each file's text. An error always remains.
pub fn consolidate(findings: &mut Vec<Finding>, catalog: &dyn Lookup, texts: &[&str]) {
    let mut at = 0;
    for _ in 0..MOST_PASSES {
        let is_error = |finding: &Finding| finding.severity == Severity::Error;
        let Some(skipped) = findings[at..].iter().position(is_error) else { break };
        operators::blame(findings, at + skipped, catalog, texts);
        at += skipped + 1;
    }
    let misread = findings.iter().filter_map(|finding| Misread::of(finding, catalog));
    let causes: Vec<_> = misread.take(MOST_PASSES).collect();
    findings.retain(|finding| !causes.iter().any(|cause| cause.explains(finding, texts)));
    findings.dedup_by(|mistake, frozen| {
        let is_guessed = extends_by_guess(frozen, mistake);
        if is_guessed {
            std::mem::swap(mistake, frozen);
        }
        is_guessed
    });
    let undeclared = findings.iter_mut().filter(|finding| finding.code == Code::Undeclared);
    undeclared.take(MOST_PASSES).for_each(|finding| _ = point_at_later(finding, texts));
    for _ in 0..MOST_PASSES {
        if name_the_nameless(findings, texts).is_none() {
            break;
        }
    }
}

/// A mend need only fit by its types, so it may be the mend that extends a frozen family.
fn extends_by_guess(frozen: &Finding, mistake: &Finding) -> bool {
    frozen.code == Code::Frozen
        && mistake.severity == Severity::Error
        && !mistake.mends.is_empty()
        && mistake.origin.file == frozen.origin.file
        && mistake.origin.span.end <= frozen.origin.span.end
}

/// A declaration that was accepted, though it was not meant as it reads.
struct Misread<'a> {
    origin: Origin,
    name: &'a str,
    /// Whether it was meant as a family, and so has added a case to some other type.
    is_family: bool,
}

impl<'a> Misread<'a> {
    fn of(finding: &Finding, catalog: &'a dyn Lookup) -> Option<Self> {
        let Subject::Misread(origin) = finding.subject else { return None };
        let name = catalog.entry(declared_at(catalog, origin)?).name;
        Some(Misread { origin, name, is_family: finding.code == Code::NotAFamily })
    }

    fn explains(&self, finding: &Finding, texts: &[&str]) -> bool {
        let Origin { file, span } = finding.origin;
        let is_inside =
            file == self.origin.file && self.origin.span.range().contains(&(span.start as usize));
        let is_named = || text_at(texts, finding.origin) == Some(self.name);
        match &finding.subject {
            _ if finding.severity != Severity::Error
                || finding.origin < self.origin && !is_inside =>
            {
                false
            }
            Subject::Misread(_) => false,
            Subject::Cases { text: cases, .. } => {
                self.is_family || self.name != "-" && mentions(cases, self.name)
            }
            _ => is_inside || self.is_family && finding.code == Code::NotAFamily && is_named(),
        }
    }
}

fn point_at_later(finding: &mut Finding, texts: &[&str]) -> Option<()> {
    let name = text_at(texts, finding.origin)?;
    let mut files = (0..).zip(texts).skip(finding.origin.file as usize);
    let declared = files.find_map(|(file, text)| {
        let start = if file == finding.origin.file { finding.origin.span.end as usize } else { 0 };
        let rest = Span::between(start, text.len());
        let mut names = rest.text(text).contains(name).then(|| declared_names(text, rest))?;
        names.find(|span| span.text(text) == name).map(|span| Origin { file, span })
    })?;
    finding.labels.push((declared, "it is declared only here".to_owned()));
    finding.help = Some(format!("declare {} before its first use", quoted(name)));
    // `=>` may still have been meant as an arrow.
    finding.mends.retain(|_| !name.contains(char::is_alphanumeric));
    Some(())
}

/// The first name without a declaration, after a declaration without a name, is probably its name.
fn name_the_nameless(findings: &mut Vec<Finding>, texts: &[&str]) -> Option<()> {
    let at = findings.iter().position(|finding| finding.subject == Subject::Nameless)?;
    let is_unexplained = |it: &&Finding| it.code == Code::Undeclared && it.labels.is_empty();
    let used = findings[at..].iter().find(is_unexplained)?.origin;
    let name = text_at(texts, used)?;
    let nameless = &mut findings[at];
    nameless.labels.push((used, "this may refer to it".to_owned()));
    nameless.subject = Subject::Other;
    let mend = nameless.mends.first_mut()?;
    mend.title = format!("give it the name {}", quoted(name));
    mend.replacements[0].1.replace_range(..1, name);
    nameless.help = Some(mend.title.clone());
    findings.retain(|it| it.code != Code::Undeclared || text_at(texts, it.origin) != Some(name));
    Some(())
}
