//! `ordelf compare`: the experiments on term representations.

mod chart;
mod profile;
mod race;
mod space;
mod table;
mod worker;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use ordelf_core::Limits;
use ordelf_engines::Kind;
use ordelf_workloads::evaluator::Workload;
use serde_json::Value as Json;

use super::options::{self, Paths};
use super::{Ending, Exit, output};
use crate::Checker;

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Measure only this engine; may be repeated [default: all]
    #[arg(long = "engine", value_name = "NAME", value_parser = options::engine())]
    engines: Vec<Kind>,
    /// How often each engine is timed
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// The form of the output
    #[arg(long, value_name = "F", default_value = "table")]
    format: Format,
    /// Also draw a chart into this file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    svg: Option<PathBuf>,
    /// Steps that the check of one declaration may take
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    step_limit: u64,
    /// Instead of a signature, measure the live heap as this λ-term grows
    #[arg(long, value_name = "NAME", value_parser = workload(), conflicts_with = "paths")]
    workload: Option<Workload>,
    /// Instead of the engines, describe the signature: its sizes, depths and work per byte
    #[arg(long, conflicts_with_all = ["workload", "svg", "engines", "runs"])]
    profile: bool,
    /// Be the process of one run, with this engine
    #[arg(long, hide = true, value_parser = options::engine())]
    worker: Option<Kind>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A table to read
    #[value(alias = "human")]
    Table,
    /// JSON Lines
    Json,
}

fn workload() -> impl TypedValueParser<Value = Workload> {
    PossibleValuesParser::new(Workload::ALL.map(Workload::name)).try_map(|name| {
        Workload::ALL.into_iter().find(|it| it.name() == name).ok_or("no such workload")
    })
}

/// An experiment's results, in each form.
struct Results {
    table: String,
    records: Vec<Json>,
    chart: String,
    exit: Exit,
}

impl Arguments {
    fn engines(&self) -> Vec<Kind> {
        let is_wanted = |kind: &Kind| self.engines.is_empty() || self.engines.contains(kind);
        Kind::ALL.into_iter().filter(is_wanted).collect()
    }

    fn limits(&self) -> Limits {
        Limits { steps: self.step_limit, ..Limits::default() }
    }

    fn checker(&self) -> Checker {
        Checker::new().types_only(true).step_limit(self.step_limit)
    }
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let results = match (arguments.worker, arguments.workload) {
        (Some(kind), _) => return worker::serve(kind, arguments.limits()),
        (_, Some(workload)) => space::measure(workload, &arguments)?,
        _ if arguments.profile => profile::measure(&arguments)?,
        _ => race::measure(&arguments)?,
    };
    match arguments.format {
        Format::Table => output::print_source(&results.table)?,
        Format::Json => {
            output::print(|out| results.records.iter().try_for_each(|it| writeln!(out, "{it}")))?;
        }
    }
    if let Some(path) = &arguments.svg {
        fs::write(path, results.chart).map_err(|error| {
            output::refuse(format_args!("cannot write {}: {error}", path.display()))
        })?;
    }
    Ok(results.exit)
}
