//! `ordelf prove`.

mod rewrite;

use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::Args;
use ordelf_catalog::Origin;
use ordelf_session::Control;
use ordelf_session::proving::DEFAULT_EFFORT;
use serde_json::{Value, json};
use similar::TextDiff;

use super::format::json::{merged, place, write};
use super::format::{Printer, Reporting};
use super::options::{self, Checking, Paths};
use super::progress::Progress;
use super::{Ending, output};
use crate::prove::{Proof, ProofStatus, Prover, edited, replacements_in};
use crate::source::Loader;
use crate::{Replacement, escape};

/// The progress bar's length, which is fixed before the number of searches is known.
const WHOLE: usize = 1000;

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Make the edits in the files
    #[arg(long)]
    write: bool,
    /// Work only on the family or definition with this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Millions of steps that the search for one family or definition may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_EFFORT)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reporting: Reporting,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let Arguments { paths: Paths { paths }, reporting, only, .. } = &arguments;
    if arguments.write && paths.iter().map(PathBuf::as_path).any(options::is_standard_input) {
        return Err(output::refuse("--write needs files, not standard input"));
    }
    let (mut checker, files) = (arguments.checking.checker(), options::load(paths));
    let proofs = if files.refusal().is_some() { Vec::new() } else { arguments.search(&files)? };
    (checker.settings.echo, checker.settings.stats) = (reporting.print, reporting.stats);
    let (after, report) = edited(&checker, &files, &proofs);
    if arguments.write {
        save(&files, &proofs)?;
    }
    if reporting.is_json() {
        output::print(|out| proofs.iter().try_for_each(|proof| write(out, &record(proof))))?;
    } else if reporting.is_for_people() {
        output::print_source(&diff(&files, &after))?;
        output::print_source(&tally(&proofs, only.as_deref()))?;
    }
    let mut printer = Printer::new(reporting);
    printer.signature(None, &report)?;
    Ok(printer.finish()?.0.into())
}

impl Arguments {
    fn search(&self, files: &Loader) -> Result<Vec<Proof>, super::Exit> {
        let (mut checker, control) = (self.checking.checker(), Control::default());
        checker.settings.offers_cases = false;
        let prover = self.only.iter().fold(Prover::new().effort(self.effort), Prover::only);
        let mut session = checker.start(false);
        let proofs = Progress::titled("proving", WHOLE, !self.reporting.quiet, |progress| {
            prover.run((&checker, &mut session, files), &control, &|done, total| {
                progress.done.fetch_max((done * WHOLE / total.max(1)) as u64, Ordering::Relaxed);
            })
        });
        if control.is_cancelled() {
            output::remark("warning: the time limit was reached, so nothing was proved");
        } else if let Some(name) = &self.only
            && ordelf_catalog::visible(session.catalog(), name, Origin::END).is_none()
        {
            return Err(output::refuse(format_args!("the signature declares no `{name}`")));
        }
        Ok(proofs)
    }
}

/// Changes no file unless it can tell how to change each.
fn save(files: &Loader, proofs: &[Proof]) -> Result<(), super::Exit> {
    let mut contents = Vec::new();
    for source in &files.sources {
        let replacements = replacements_in(source, proofs);
        let Some(path) = source.file.as_ref().filter(|_| !replacements.is_empty()) else {
            continue;
        };
        let refuse = |why| output::refuse(format_args!("cannot write {}: {why}", source.name));
        contents.push((
            path,
            rewrite::edit(path, &source.text, &replacements).map_err(refuse)?,
            refuse,
        ));
    }
    contents
        .into_iter()
        .try_for_each(|(path, bytes, refuse)| rewrite::replace(path, &bytes).map_err(refuse))
}

fn record(Proof { location, names, status, replacements }: &Proof) -> Value {
    let replacement = |it: &Replacement| merged([place(&it.location), json!({"text": it.text})]);
    let replacements: Value = replacements.iter().map(replacement).collect();
    let result =
        json!({"names": names, "status": status.to_string(), "replacements": replacements});
    merged([json!({"type": "proof"}), place(location), result])
}

fn diff(before: &Loader, after: &Loader) -> String {
    let pairs = before.sources.iter().zip(&after.sources).filter(|(old, new)| old.text != new.text);
    let diffs = pairs.map(|(old, new)| {
        let (diff, name) =
            (TextDiff::from_lines(&**old.text, &**new.text), escape::line(&old.name));
        diff.unified_diff().context_radius(2).header(&name, &name).to_string()
    });
    diffs.collect()
}

/// A line for each proof that is not whole, and the number of those that are.
fn tally(proofs: &[Proof], only: Option<&str>) -> String {
    let line = |proof: &Proof| {
        let line = format!("{}: {} ({})", proof.status, proof.names.join(", "), proof.location);
        format!("{}\n", escape::line(&line))
    };
    let open: Vec<_> =
        proofs.iter().filter(|it| it.status != ProofStatus::Proved).map(line).collect();
    match (proofs.len(), only) {
        (0, None) => "nothing to prove\n".to_owned(),
        (0, Some(name)) => format!("nothing to prove about `{}`\n", escape::line(name)),
        (all, _) => format!("{}proved {} of {all}\n", open.concat(), all - open.len()),
    }
}
