//! Queries and evaluations, as `ordelf query` and `ordelf eval --trace` do them. They run to their
//! ends: the page stops one by ending its worker.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use ordelf::{Severity, embedding};
use ordelf_catalog::{Failure, Style};
use ordelf_editor::File;
use ordelf_elab::Input;
use ordelf_lab::Evaluation;
use ordelf_search::{Solution, Strategy};
use ordelf_session::{Control, Loaded, Reported, Session, Settings, Text};
use ordelf_syntax::Span;
use serde_json::Value;

use crate::host::Browser;
use crate::page::notify;

/// Sends each solution or step as `playground/output`. Returns the last words, or the diagnostics.
pub(crate) fn answer(host: &Browser, question: &Value) -> Result<String, String> {
    let paths = question["files"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let file = |path: &str| {
        let text = host.read(path.as_ref())?;
        Some(File { path: PathBuf::from(path.trim_start_matches('/')), text })
    };
    let mut files: Vec<_> = paths.filter_map(file).collect();
    let texts: Vec<_> = files.iter().map(|file| Text::new(file.text.as_str())).collect();
    let (text, number) = (question["text"].as_str().unwrap_or_default(), files.len() as u32);
    let is_query = question["kind"] == "query";
    let name = if is_query { "<goal>" } else { "<term>" };
    files.push(File { path: name.into(), text: Arc::new(text.to_owned()) });

    let allow_unsafe = question["unsafe"] == true;
    let mut session = Session::new(Settings { types_only: true, allow_unsafe, ..<_>::default() });
    let control = Control::default();
    let mut outcome = session.update(&texts, &control);
    if outcome.is_well_typed() {
        let result = session.with(&control, |loaded| match is_query {
            true => search(loaded, text, number, question),
            false => evaluate((question["typed"] == true).then_some(loaded), text, number),
        });
        match result {
            Ok(words) => return Ok(words.to_owned()),
            Err(it) => outcome.findings = vec![Reported { finding: *it, declaration: None }],
        }
    }
    let diagnostics = embedding::report(&files, outcome).diagnostics;
    let first = diagnostics.iter().min_by_key(|it| match it.severity {
        Severity::Error => 0,
        Severity::Unverified => 1,
        _ => 2,
    });
    Err(first.map(ToString::to_string).unwrap_or_default())
}

fn search(
    loaded: &mut Loaded,
    text: &str,
    file: u32,
    options: &Value,
) -> Result<&'static str, Failure> {
    let (terms, query) = loaded.parser.query(text).map_err(|error| error.in_file(file))?;
    let input = Input { file, text, terms: &terms, span: Span::between(0, text.len()) };
    let mut style = Style::WHOLE;
    style.annotates = false;
    let strategy = match options["tabled"] == true {
        true => Strategy::Tabled { stages: None },
        false => Strategy::DepthFirst,
    };
    let (mut count, limit) = (0, options["limit"].as_u64().unwrap_or(1));
    let each = |solution: Solution| {
        notify("playground/output", format!("{solution:#}").into());
        count += 1;
        if count < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    loaded.solutions_by(strategy, input, query, (style, options["proof"] == true), each)?;
    Ok(match count {
        0 => "No solution.",
        _ if count < limit => "No more solutions.",
        _ => "There may be more solutions.",
    })
}

fn evaluate(
    signature: Option<&mut Loaded>,
    text: &str,
    file: u32,
) -> Result<&'static str, Failure> {
    let mut evaluation = Evaluation::new(text, file, None, true);
    let result = evaluation.run(signature);
    evaluation.lines().lines().for_each(|line| notify("playground/output", line.into()));
    result.map(|()| "")
}
