//! `ordelf deps`: what a theorem rests on, what rests on it, and what nothing uses.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

use clap::builder::styling::{AnsiColor, Style};
use clap::{ArgGroup, Args, ValueEnum};
use ordelf_core::Constant;
use ordelf_session::Control;
use ordelf_session::ask::{Index, Outline};
use ordelf_session::dependencies::{Direction, Graph, Kind, Node};
use serde_json::json;

use super::format::json;
use super::options::{self, Checking, Paths};
use super::{Ending, Exit, output};
use crate::source::Source;
use crate::{Location, Report, Verdict, escape, snippet};

/// A tree is indented no deeper than this, so that its size follows the number of its lines.
const DEEPEST_INDENT: usize = 40;

#[derive(Args)]
#[group(skip)]
#[command(group = ArgGroup::new("question").required(true))]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// List what this definition or theorem rests on, to any depth
    #[arg(long, value_name = "NAME", group = "question", allow_hyphen_values = true)]
    of: Option<String>,
    /// List what rests on it instead
    #[arg(long, conflicts_with = "unused")]
    reverse: bool,
    /// List what nothing uses
    #[arg(long, group = "question")]
    unused: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    checking: Checking,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A tree
    Human,
    /// JSON Lines
    Json,
    /// A graph for Graphviz
    Dot,
}

/// The constants that answer the question.
struct Answer<'a> {
    graph: &'a Graph,
    sources: &'a [Arc<Source>],
    root: Option<Constant>,
    /// Each with the one that it is reached from, the nearest first.
    found: Vec<(Constant, Option<Constant>)>,
    has_colour: bool,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let (checker, files) = (arguments.checking.checker(), options::load(&arguments.paths.paths));
    if let Some(refusal) = files.refusal() {
        return Err(remark(&refusal).into());
    }
    let mut session = checker.start(false);
    let verdict = remark(&checker.check(&mut session, &files, &Control::default()));
    let outlines = files.sources.iter().map(|source| Arc::new(Outline::new(source.text.clone())));
    let graph = &Graph::new(&session, Index(&outlines.collect::<Vec<_>>()));
    let root = arguments.of.map(|name| find(graph, &name, verdict)).transpose()?;
    let direction = if arguments.reverse { Direction::Users } else { Direction::Uses };
    let found = match root {
        Some(root) => graph.reach(root, direction).iter().map(|it| (it.0, Some(it.1))).collect(),
        None => graph.unused().into_iter().map(|constant| (constant, None)).collect(),
    };
    let has_colour = output::has_colour(&io::stdout());
    let answer = Answer { graph, sources: &files.sources, root, found, has_colour };
    output::print(|out| match (arguments.format, root) {
        (Format::Human, Some(root)) => answer.tree(out, root),
        (Format::Human, None) => answer.list(out),
        (Format::Json, _) => answer.records(out),
        (Format::Dot, _) => answer.drawing(out),
    })?;
    Ok(verdict.into())
}

/// Writes the diagnostics to standard error.
fn remark(report: &Report) -> Verdict {
    let has_colour = output::has_colour(&io::stderr());
    for diagnostic in &report.diagnostics {
        output::remark(format_args!("{}\n", snippet::render(diagnostic, has_colour)));
    }
    report.verdict
}

fn find(graph: &Graph, name: &str, verdict: Verdict) -> Result<Constant, Exit> {
    graph.named(name).ok_or_else(|| {
        let names = graph.constants().map(|constant| graph.node(constant).name.as_str());
        let nearest = names.map(|other| (strsim::osa_distance(name, other), other)).min();
        let advice = nearest.filter(|&(distance, _)| distance <= name.len().div_ceil(4));
        let advice = advice.map_or(String::new(), |(_, it)| format!("; did you mean `{it}`?"));
        let exit = output::refuse(format_args!("the signature has no `{name}`{advice}"));
        // An error may be why it is not there.
        if verdict == Verdict::Error { Exit::Error } else { exit }
    })
}

/// A word for what `node` is, and a colour if it should stand out.
fn description(node: &Node) -> (&'static str, Option<AnsiColor>) {
    match node.kind {
        Kind::Hole => ("HOLE", Some(AnsiColor::Red)),
        Kind::Assumed => ("ASSUMED", Some(AnsiColor::Magenta)),
        _ if node.has_failed => ("FAILED", Some(AnsiColor::Red)),
        _ if node.is_axiom => ("AXIOM", Some(AnsiColor::Yellow)),
        kind => (kind.name(), None),
    }
}

impl Answer<'_> {
    fn location(&self, constant: Constant) -> Location {
        Location::of(self.graph.node(constant).origin, self.sources)
    }

    fn line(&self, constant: Constant) -> String {
        let node = self.graph.node(constant);
        let (word, colour) = description(node);
        let style = colour.filter(|_| self.has_colour).map_or(Style::new(), |it| it.on_default());
        let place = escape::line(&self.location(constant).to_string());
        format!("{}  {style}{word}{style:#}  {place}", escape::leading(&node.name))
    }

    /// Each constant stands once, on a shortest way from the root.
    fn tree(&self, out: &mut dyn Write, root: Constant) -> io::Result<()> {
        let mut children = HashMap::<_, Vec<_>>::new();
        self.found.iter().for_each(|&(it, parent)| children.entry(parent).or_default().push(it));
        let mut waiting = vec![(root, String::new(), String::new(), 0)];
        while let Some((constant, branch, trunk, depth)) = waiting.pop() {
            writeln!(out, "{branch}{}", self.line(constant))?;
            let own = children.remove(&Some(constant)).unwrap_or_default();
            for (from_end, child) in own.into_iter().rev().enumerate() {
                let (branch, below) = match (depth < DEEPEST_INDENT, from_end) {
                    (true, 0) => ("└─ ", "   "),
                    (true, _) => ("├─ ", "│  "),
                    (false, _) => ("… ", ""),
                };
                waiting.push((child, trunk.clone() + branch, trunk.clone() + below, depth + 1));
            }
        }
        let mut all: Vec<_> = self.found.iter().map(|&(constant, _)| constant).collect();
        all.sort_unstable();
        let mut gap = "\n";
        for (word, title) in
            [("AXIOM", "axioms"), ("ASSUMED", "assumed"), ("HOLE", "holes"), ("FAILED", "failed")]
        {
            let nodes = all.iter().map(|&constant| self.graph.node(constant));
            let nodes = nodes.filter(|node| description(node).0 == word);
            let names: Vec<_> = nodes.map(|node| node.name.as_str()).collect();
            if !names.is_empty() {
                let names = escape::line(&names.join(" "));
                writeln!(out, "{}{title}: {names}", std::mem::take(&mut gap))?;
            }
        }
        Ok(())
    }

    fn list(&self, out: &mut dyn Write) -> io::Result<()> {
        self.found.iter().try_for_each(|&(constant, _)| writeln!(out, "{}", self.line(constant)))
    }

    fn records(&self, out: &mut dyn Write) -> io::Result<()> {
        self.found.iter().try_for_each(|&(constant, parent)| {
            let Node { name, kind, is_axiom, has_failed, .. } = self.graph.node(constant);
            let through = parent.map(|parent| &self.graph.node(parent).name);
            let record = json::merged([
                json!({"type": "dependency", "name": name}),
                json::place(&self.location(constant)),
                json!({"kind": kind.name(), "axiom": is_axiom, "failed": has_failed}),
                json!({"through": through}),
            ]);
            json::write(out, &record)
        })
    }

    /// Every arrow points to what is used.
    fn drawing(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut all: Vec<_> = self.found.iter().map(|it| it.0).chain(self.root).collect();
        all.sort_unstable();
        writeln!(out, "digraph dependencies {{\n  rankdir=LR;")?;
        for &constant in &all {
            let node = self.graph.node(constant);
            let name = escape::line(&node.name).replace('\\', "\\\\").replace('"', "\\\"");
            let name = name.replace('&', "&amp;");
            let shape = if node.kind == Kind::Declared { "ellipse" } else { "box" };
            let look = match description(node) {
                (_, None) => format!("label=\"{name}\""),
                (word, Some(colour)) => {
                    let fill = if colour == AnsiColor::Yellow { "khaki" } else { "lightcoral" };
                    format!("label=\"{name}\\n{word}\", style=filled, fillcolor={fill}")
                }
            };
            writeln!(out, "  n{} [{look}, shape={shape}];", constant.index())?;
        }
        for &user in &all {
            let used = self.graph.uses(user).iter().map(|edge| edge.constant);
            for used in used.filter(|used| all.binary_search(used).is_ok()) {
                writeln!(out, "  n{} -> n{};", user.index(), used.index())?;
            }
        }
        writeln!(out, "}}")
    }
}
