//! Measurements in a process of their own. Its peak memory is then one engine's, and no two rounds
//! share the luck of one layout in memory.
//!
//! A worker reads the signature's texts from standard input, each after a line with its length,
//! and answers with one JSON record.

use std::fs;
use std::io::{self, BufRead, Write};
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::time::{Duration, Instant};

use ordelf_core::{Limits, Signature};
use ordelf_engines::Kind;
use ordelf_session::Text;
use serde_json::{Value as Json, json};

use crate::reading::{Fault, read};
use crate::replay::{Refusal, Replay, Work};

/// What a worker is asked to do. It travels as one argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Job {
    /// Find what is the same in every run: this engine's verdict, memory and counts.
    Survey(Kind),
    /// Time these engines, in this order.
    Round(Vec<Kind>),
}

impl Job {
    /// Does this job on the texts in `input`, and returns the answer.
    pub fn serve(&self, limits: &Limits, input: impl BufRead) -> io::Result<Json> {
        let texts = receive(input)?;
        let answer = match *self {
            Job::Survey(kind) => {
                read(&texts, (kind, limits.clone()), |it| survey(kind, it, limits)).result
            }
            Job::Round(ref kinds) => {
                let reading =
                    read(&texts, (Kind::default(), limits.clone()), |it| round(kinds, it, limits));
                reading.result.map(|[translate, check]| {
                    let parse = reading.time.as_secs_f64();
                    json!({ "parse": parse, "translate": translate, "check": check })
                })
            }
        };
        Ok(answer.unwrap_or_else(
            |fault| json!({ "is_rejection": fault.is_rejection, "reason": fault.reason }),
        ))
    }

    fn argument(&self) -> String {
        match self {
            Job::Survey(kind) => format!("survey:{}", kind.name()),
            Job::Round(kinds) => kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(","),
        }
    }
}

impl FromStr for Job {
    type Err = &'static str;

    fn from_str(argument: &str) -> Result<Job, Self::Err> {
        let job = match argument.strip_prefix("survey:") {
            Some(name) => Kind::from_name(name).map(Job::Survey),
            None => argument.split(',').map(Kind::from_name).collect::<Option<_>>().map(Job::Round),
        };
        job.ok_or("no such job")
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Survey {
    /// `None` where the system does not tell.
    pub peak_bytes: Option<u64>,
    pub work: Work,
}

/// One engine's times in one round.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub parse: Duration,
    pub translate: Duration,
    pub check: Duration,
}

/// Starts workers on one signature.
pub struct Workers<'a> {
    pub texts: &'a [Text],
    /// A program that takes a [`Job`] as its last argument, and prints what [`Job::serve`] gives.
    pub command: &'a dyn Fn() -> io::Result<Command>,
}

/// The outer error means that no worker could be started.
pub type Answer<T> = io::Result<Result<T, Fault>>;

impl Workers<'_> {
    pub(crate) fn survey(&self, kind: Kind) -> Answer<Survey> {
        self.call(&Job::Survey(kind), |answer| {
            let count = |at: usize| answer["counts"][at].as_u64();
            let work = Work {
                beta_steps: count(0)?,
                unfoldings: count(1)?,
                closures: count(2)?,
                environment_cells: count(3)?,
                graph_nodes: count(4)?,
            };
            Some(Survey { peak_bytes: answer["peak_bytes"].as_u64(), work })
        })
    }

    pub(crate) fn round(&self, kinds: &[Kind]) -> Answer<Vec<Run>> {
        self.call(&Job::Round(kinds.to_vec()), |answer| {
            let time = |seconds: &Json| Duration::try_from_secs_f64(seconds.as_f64()?).ok();
            let run = |at| {
                let (translate, check) =
                    (time(&answer["translate"][at])?, time(&answer["check"][at])?);
                Some(Run { parse: time(&answer["parse"])?, translate, check })
            };
            (0..kinds.len()).map(run).collect()
        })
    }

    fn call<T>(&self, job: &Job, decode: impl FnOnce(&Json) -> Option<T>) -> Answer<T> {
        let mut command = (self.command)()?;
        let mut child =
            command.arg(job.argument()).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut pipe = child.stdin.take().expect("the input is piped");
        let sent = self
            .texts
            .iter()
            .try_for_each(|text| write!(pipe, "{}\n{}", text.content.len(), text.content));
        drop(pipe);
        let ended = child.wait_with_output()?;
        let answer = sent.ok().and_then(|()| serde_json::from_slice::<Json>(&ended.stdout).ok());
        let answer = answer.unwrap_or_default();
        Ok(decode(&answer).ok_or_else(|| Fault {
            is_rejection: answer["is_rejection"] == true,
            reason: match answer["reason"].as_str() {
                Some(reason) => reason.to_owned(),
                None => format!("its process failed ({})", ended.status),
            },
        }))
    }
}

fn receive(mut input: impl BufRead) -> io::Result<Vec<Text>> {
    let (mut texts, mut line) = (Vec::new(), String::new());
    while input.read_line(&mut line)? > 0 {
        let length: u32 = line.trim_end().parse().map_err(io::Error::other)?;
        let mut text = vec![0; length as usize];
        input.read_exact(&mut text)?;
        texts.push(Text::new(String::from_utf8(text).map_err(io::Error::other)?));
        line.clear();
    }
    Ok(texts)
}

/// The engine has just checked the signature, so the peak so far is that of `check`.
fn survey(kind: Kind, signature: &Signature<'_>, limits: &Limits) -> Result<Json, Refusal> {
    let (peak_bytes, replay) = (peak_bytes(), Replay::new(kind, signature, limits.clone()));
    replay.translate()?;
    let Work { beta_steps, unfoldings, closures, environment_cells, graph_nodes } =
        replay.count()?;
    let counts = [beta_steps, unfoldings, closures, environment_cells, graph_nodes];
    Ok(json!({ "peak_bytes": peak_bytes, "counts": counts }))
}

/// The seconds of each translation and of each check. All translations come first, so that the
/// checks lie close in time and none finds its terms in the cache.
fn round(
    kinds: &[Kind],
    signature: &Signature<'_>,
    limits: &Limits,
) -> Result<[Vec<f64>; 2], Refusal> {
    let replays: Vec<_> =
        kinds.iter().map(|&kind| Replay::new(kind, signature, limits.clone())).collect();
    let seconds = |phase: &dyn Fn(&Replay) -> Result<(), Refusal>| {
        let time = |replay| {
            let start = Instant::now();
            phase(replay).map(|()| start.elapsed().as_secs_f64())
        };
        replays.iter().map(time).collect::<Result<_, _>>()
    };
    Ok([seconds(&|replay| replay.translate())?, seconds(&|replay| replay.check())?])
}

/// The most resident memory so far. `getrusage` would count the parent's too.
fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<u64>().ok()? * 1024)
}
