//! `ordelf compare`: the experiments on term representations.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, io};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use ordelf_core::Limits;
use ordelf_engines::Kind;
use ordelf_lab::{self as lab, Agreement, Job, Plan, Race, Results, Space, Workers, Workload};

use super::checked_signature::CheckedSignature;
use super::options::{self, Paths};
use super::progress::Progress;
use super::{Ending, Exit, output};
use crate::{Checker, escape};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Measure only this engine; may be repeated, and ratios are to the first [default: all]
    #[arg(long = "engine", value_name = "NAME", value_parser = options::engine())]
    engines: Vec<Kind>,
    /// How often each engine is timed; more runs give narrower intervals
    #[arg(long, value_name = "N", default_value = "10")]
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
    /// Be the process of one measurement
    #[arg(long, hide = true)]
    worker: Option<Job>,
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

impl Arguments {
    fn checker(&self) -> Checker {
        Checker::new().step_limit(self.step_limit)
    }
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let limits = Limits { steps: arguments.step_limit, ..Limits::default() };
    let plan = Plan::new(&arguments.engines, arguments.runs, limits);
    let (results, exit) = match (&arguments.worker, arguments.workload) {
        (Some(job), _) => return serve(job, &plan),
        (_, Some(workload)) => (space(workload, &plan)?, Exit::Verified),
        _ if arguments.profile => profile(&arguments, &plan)?,
        _ => race(&arguments, &plan)?,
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
    Ok(exit)
}

fn serve(job: &Job, plan: &Plan) -> Ending {
    let answer = job.serve(plan.limits(), io::stdin().lock());
    let answer = answer.map_err(|error| output::refuse(format_args!("no signature: {error}")))?;
    output::print(|out| writeln!(out, "{answer}"))?;
    Ok(Exit::Verified)
}

fn space(workload: Workload, plan: &Plan) -> Result<Results, Exit> {
    let space = Progress::show(Space::steps(plan), true, |it| Space::run(workload, plan, &it.done));
    space.map(|space| space.results()).map_err(|(kind, size, stop)| {
        output::remark(format_args!("error: {} at size {size}: {stop}", kind.name()));
        Exit::Unverified
    })
}

fn profile(arguments: &Arguments, plan: &Plan) -> Result<(Results, Exit), Exit> {
    let checked = CheckedSignature::load(&arguments.paths.paths, arguments.checker());
    let bytes = checked.sources().iter().map(|source| source.text.len()).sum();
    checked.run(|loaded| lab::profile(loaded.catalog, bytes, plan))
}

fn race(arguments: &Arguments, plan: &Plan) -> Result<(Results, Exit), Exit> {
    let checked = CheckedSignature::load(&arguments.paths.paths, arguments.checker());
    let texts = &arguments.checker().texts(checked.sources());
    let ((), exit) = checked.run(|_| Ok(())).inspect_err(|&exit| {
        match (exit == Exit::Error).then(|| lab::agreement_on_errors(texts, plan)) {
            Some(Agreement::Dissent(kind)) => report_dissent(kind, "other errors, or none"),
            Some(Agreement::Unanimous) => {
                output::remark("No engine disagrees. A signature with errors is not timed.");
            }
            Some(Agreement::Undecided) | None => {}
        }
    })?;
    let race = Progress::show(Race::steps(plan), true, |progress| {
        let command = &|| {
            let mut command = Command::new(env::current_exe()?);
            command.args([
                "compare",
                "--step-limit",
                &arguments.step_limit.to_string(),
                "--worker",
            ]);
            Ok(command)
        };
        Race::run(&Workers { texts, command }, plan, &progress.done)
    });
    let race = race.map_err(|error| output::refuse(format_args!("cannot start a run: {error}")))?;
    let paths: Vec<_> = arguments.paths.paths.iter().map(|it| it.display().to_string()).collect();
    let results = race.results(&escape::leading(&paths.join(" ")), exit == Exit::Verified);
    match race.ending() {
        lab::Ending::Accepted => Ok((results, exit)),
        lab::Ending::Unfinished => Ok((results, Exit::Unverified)),
        lab::Ending::Dissent(kind, reason) => {
            report_dissent(kind, reason);
            Ok((results, Exit::Error))
        }
    }
}

fn report_dissent(kind: Kind, how: &str) {
    let (default, other, how) = (Kind::default().name(), kind.name(), escape::line(how));
    output::remark(format_args!(
        "error: the engines disagree, which is a bug: unlike {default}, {other} finds {how}"
    ));
}
