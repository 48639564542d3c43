//! How signatures are checked: the flags, and the editor's settings over them.

use std::path::PathBuf;
use std::time::Duration;

use ordelf_session::Settings;
use serde_json::{Map, Value};

/// `path` names the program, which is the editor's business.
const NAMES: [&str; 8] = [
    "configuration",
    "unsafe",
    "trust",
    "typesOnly",
    "stepLimit",
    "searchLimit",
    "timeout",
    "path",
];

#[derive(Clone, Default)]
pub struct Options {
    pub settings: Settings,
    /// The source files that may use `%trustme`, `%thaw` and `%assert`.
    pub trusted: Vec<PathBuf>,
    /// For the check after one edit.
    pub timeout: Option<Duration>,
    /// They are tried before the nearest `sources.cfg`.
    pub configurations: Vec<PathBuf>,
}

/// The settings that the editor has sent.
#[derive(Clone, Default)]
pub(crate) struct Sent {
    current: Map<String, Value>,
    /// Whether they are the `initializationOptions`.
    is_initial: bool,
}

impl Sent {
    pub fn initial(settings: &Value) -> Sent {
        Sent { current: own(settings), is_initial: true }
    }

    /// Each change holds all the settings, so one that it leaves out is unset. Many editors start
    /// with a change that says nothing of ordelf, and that leaves the initial ones alone.
    /// Returns whether the settings differ now.
    pub fn replace(&mut self, settings: &Value) -> bool {
        let new = own(settings);
        let is_silent = new.is_empty() && settings.get("ordelf").is_none_or(Value::is_null);
        if settings.is_null() || is_silent && self.is_initial {
            return false;
        }
        self.is_initial = false;
        std::mem::replace(&mut self.current, new) != self.current
    }

    /// Also returns a warning for each setting that is ignored. `null` leaves the flag. A relative
    /// path stands for one in each of the `folders`.
    pub fn over(&self, flags: &Options, folders: &[PathBuf]) -> (Options, Vec<String>) {
        let (mut options, mut warnings) = (flags.clone(), Vec::new());
        for (name, value) in &self.current {
            if !NAMES.contains(&name.as_str()) {
                let distance = |known: &&str| strsim::osa_distance(known, name);
                let near = NAMES.into_iter().min_by_key(distance).filter(|it| distance(it) <= 3);
                let hint = near.map(|it| format!("; did you mean `{it}`?")).unwrap_or_default();
                warnings.push(format!("ordelf has no setting `{name}`{hint}"));
            } else if !value.is_null() && options.set(name, value, folders).is_none() {
                warnings.push(format!("ordelf ignores the setting `{name}`, whose value is unfit"));
            }
        }
        (options, warnings)
    }
}

/// No setting is an object, so an object beside them is another program's section.
fn own(settings: &Value) -> Map<String, Value> {
    let mut own =
        settings.get("ordelf").unwrap_or(settings).as_object().cloned().unwrap_or_default();
    own.retain(|name, value| !value.is_object() || NAMES.contains(&name.as_str()));
    own
}

impl Options {
    fn set(&mut self, name: &str, value: &Value, folders: &[PathBuf]) -> Option<()> {
        let paths = |value: &Value| {
            let path = value.as_str()?;
            let in_folders = folders.iter().filter(|_| !path.is_empty()).map(|it| it.join(path));
            let mut paths: Vec<_> = in_folders.collect();
            paths.dedup();
            Some(paths)
        };
        match name {
            "configuration" => self.configurations = paths(value)?,
            "unsafe" => self.settings.allow_unsafe = value.as_bool()?,
            "trust" => {
                let each: Option<Vec<_>> = value.as_array()?.iter().map(paths).collect();
                self.trusted = each?.concat();
            }
            "typesOnly" => self.settings.types_only = value.as_bool()?,
            "stepLimit" => self.settings.limits.steps = value.as_u64()?,
            "searchLimit" => self.settings.search_steps = value.as_u64()?,
            "timeout" => {
                let seconds = value.as_f64().filter(|&seconds| seconds > 0.0)?;
                self.timeout = Some(Duration::try_from_secs_f64(seconds).ok()?);
            }
            _ => {}
        }
        Some(())
    }
}
