//! One run of one engine, in a process of its own, so that its peak memory is its own too.
//!
//! The worker reads the signature's texts from standard input, each after a line with its length,
//! and answers with one JSON record.

use std::io::{self, BufRead, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use ordelf_core::{Limits, Signature};
use ordelf_engines::Kind;
use serde_json::{Value as Json, json};

use crate::cli::{Ending, Exit, output};
use crate::replay::{self, Fault, Refusal, Replay, Work};

#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub parse: Duration,
    pub translate: Duration,
    pub check: Duration,
    /// `None` where the system does not tell.
    pub peak_bytes: Option<u64>,
    pub work: Work,
}

/// Starts a worker, and waits for it.
pub(super) fn call(kind: Kind, texts: &[&str], steps: u64) -> io::Result<Result<Run, Fault>> {
    let mut child = Command::new(env::current_exe()?)
        .args(["compare", "--worker", kind.name(), "--step-limit", &steps.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut pipe = child.stdin.take().expect("the input is piped");
    let sent = texts.iter().try_for_each(|text| write!(pipe, "{}\n{text}", text.len()));
    drop(pipe);
    let ended = child.wait_with_output()?;
    let answer = serde_json::from_slice(&ended.stdout).ok().filter(|_| sent.is_ok());
    Ok(answer.as_ref().and_then(decode).unwrap_or_else(|| {
        Err(Fault { is_rejection: false, reason: format!("its process failed ({})", ended.status) })
    }))
}

fn decode(answer: &Json) -> Option<Result<Run, Fault>> {
    if let Some(reason) = answer["reason"].as_str() {
        let is_rejection = answer["is_rejection"].as_bool()?;
        return Some(Err(Fault { is_rejection, reason: reason.to_owned() }));
    }
    let time = |at: usize| Duration::try_from_secs_f64(answer["seconds"][at].as_f64()?).ok();
    let count = |at: usize| answer["counts"][at].as_u64();
    let work = Work {
        beta_steps: count(0)?,
        unfoldings: count(1)?,
        closures: count(2)?,
        environment_cells: count(3)?,
    };
    let peak_bytes = answer["peak_bytes"].as_u64();
    Some(Ok(Run { parse: time(0)?, translate: time(1)?, check: time(2)?, peak_bytes, work }))
}

pub(super) fn serve(kind: Kind, limits: Limits) -> Ending {
    let texts = receive().map_err(|error| output::refuse(format_args!("no signature: {error}")))?;
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let reading = replay::read(&texts, (kind, limits.clone()), |it| measure(kind, it, limits));
    let answer = match reading.result {
        Ok(Run { translate, check, peak_bytes, work, .. }) => json!({
            "seconds": ([reading.time, translate, check].map(|time| time.as_secs_f64())),
            "peak_bytes": peak_bytes,
            "counts": [work.beta_steps, work.unfoldings, work.closures, work.environment_cells],
        }),
        Err(fault) => json!({ "is_rejection": fault.is_rejection, "reason": fault.reason }),
    };
    output::print(|out| writeln!(out, "{answer}"))?;
    Ok(Exit::Verified)
}

fn receive() -> io::Result<Vec<String>> {
    let (mut input, mut texts, mut line) = (io::stdin().lock(), Vec::new(), String::new());
    while input.read_line(&mut line)? > 0 {
        let length: u32 = line.trim_end().parse().map_err(io::Error::other)?;
        let mut text = vec![0; length as usize];
        input.read_exact(&mut text)?;
        texts.push(String::from_utf8(text).map_err(io::Error::other)?);
        line.clear();
    }
    Ok(texts)
}

/// The engine has just checked the signature, so the peak so far is that of `check`.
/// There its translation and checking alternate with parsing, so they are run again to be timed.
fn measure(kind: Kind, signature: &Signature<'_>, limits: Limits) -> Result<Run, Refusal> {
    let (peak_bytes, replay) = (peak_bytes(), Replay::new(kind, signature, limits));
    let start = Instant::now();
    replay.translate()?;
    let translate = start.elapsed();
    replay.check()?;
    let check = start.elapsed() - translate;
    Ok(Run { parse: Duration::ZERO, translate, check, peak_bytes, work: replay.count()? })
}

/// The most resident memory so far. `getrusage` would count the parent's too.
fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
