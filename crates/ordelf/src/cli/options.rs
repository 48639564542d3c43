//! The options that the subcommands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use ordelf_engines::Kind;

use crate::Checker;
pub(super) use crate::embedding::DEFAULTS;
use crate::source::{Loader, STANDARD_INPUT, is_configuration};

#[derive(Args)]
pub(super) struct Paths {
    /// Source files, .cfg configurations, folders with a sources.cfg, or - for standard input
    #[arg(value_name = "PATH", default_value = "sources.cfg", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == STANDARD_INPUT
}

/// Reads the files of one signature.
pub(super) fn load(paths: &[PathBuf]) -> Loader {
    let mut loader = Loader::default();
    for path in paths {
        if is_standard_input(path) { loader.add_standard_input() } else { loader.add_path(path) }
    }
    loader
}

/// How a signature is checked.
#[derive(Args)]
#[command(next_help_heading = "Checking")]
pub(super) struct Checking {
    /// Check types, but skip %mode, %total, %query and the other directives that assert or run
    #[arg(long)]
    types_only: bool,
    /// Allow %trustme, %thaw and %assert, and list what they assume
    #[arg(long = "unsafe")]
    allow_unsafe: bool,
    /// Allow them in this source file alone; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(source_file))]
    trust: Vec<PathBuf>,
    /// The kernel's representation of terms
    #[arg(long, value_name = "NAME", default_value = Kind::default().name())]
    #[arg(value_parser = engine())]
    engine: Kind,
    /// Threads [default: every core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Steps that the check of one declaration may take
    #[arg(long, value_name = "N", default_value_t = DEFAULTS.settings.limits.steps)]
    step_limit: u64,
    /// Steps that the search for one query may take
    #[arg(long, value_name = "N", default_value_t = DEFAULTS.settings.search_steps)]
    search_limit: u64,
    /// Leave unverified what is not checked in this time: seconds, or 500ms, 10m, 1h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
}

impl Checking {
    pub fn checker(&self) -> Checker {
        let mut checker = DEFAULTS
            .clone()
            .types_only(self.types_only)
            .allow_unsafe(self.allow_unsafe)
            .step_limit(self.step_limit)
            .search_limit(self.search_limit);
        checker = self.trust.iter().fold(checker, Checker::trust);
        checker.settings.engine = self.engine;
        if let Some(jobs) = self.jobs {
            checker = checker.jobs(jobs.get());
        }
        match self.timeout {
            Some(timeout) => checker.timeout(timeout),
            None => checker,
        }
    }
}

pub(super) fn engine() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.map(Kind::name))
        .try_map(|name| Kind::from_name(&name).ok_or("no such engine"))
}

fn source_file(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.is_dir() || is_configuration(&path) {
        return Err("trust is given to source files, one by one");
    }
    if path.exists() { Ok(path) } else { Err("there is no such file") }
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 4] = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)];
    let with_unit = UNITS.iter().find_map(|&(unit, size)| Some((text.strip_suffix(unit)?, size)));
    let (number, unit) = with_unit.unwrap_or((text, 1.0));
    let seconds = number.parse::<f64>().ok().filter(|&number| number > 0.0);
    let duration = seconds.and_then(|number| Duration::try_from_secs_f64(number * unit).ok());
    duration.ok_or("expected a positive time, such as 30, 2.5s, 500ms or 10m")
}
