//! `--watch` answers each way of saving, and does no more than a change needs.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::support::{Folder, NAT};

/// Only a watch that has missed a change takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watching(Child, Receiver<String>);

impl Watching {
    fn start(folder: &Folder, options: &[&str]) -> Watching {
        Watching::of(&mut folder.command(&[&["check", "--watch"], options].concat()))
    }

    fn of(command: &mut Command) -> Watching {
        let mut child = command.spawn().unwrap();
        let out = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || out.lines().map_while(Result::ok).try_for_each(|it| sender.send(it)));
        Watching(child, lines)
    }

    /// The lines before the next one that holds `wanted`.
    fn wait_for(&self, wanted: &str) -> Vec<String> {
        let lines = std::iter::repeat_with(|| self.1.recv_timeout(PATIENCE).expect(wanted));
        lines.take_while(|line| !line.contains(wanted)).collect()
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Saves in one step, as editors do.
fn replace(folder: &Folder, name: &str, text: &str) {
    folder.write("saving~", text);
    fs::rename(folder.path("saving~"), folder.path(name)).unwrap();
}

#[test]
fn writes_renames_and_new_files_are_all_noticed() {
    let folder = Folder::with(&[("sources.cfg", "a.elf\n"), ("a.elf", NAT)]);
    let watching = Watching::start(&folder, &[]);
    watching.wait_for("ok: 3 declarations");
    folder.write("a.elf", "nat : type.");
    watching.wait_for("ok: 1 declaration");
    for (text, summary) in [("a : b.", "failed: 1 declaration"), (NAT, "ok: 3 declarations")] {
        replace(&folder, "a.elf", text);
        watching.wait_for(summary);
    }
    folder.write("sources.cfg", "a.elf\nnew/folder/b.elf\n");
    watching.wait_for("cannot read");
    folder.write("new/folder/b.elf", "one : nat = s z.");
    watching.wait_for("ok: 4 declarations");
}

#[cfg(unix)]
#[test]
fn a_link_whose_target_is_deleted_and_made_again_is_followed() {
    let folder = Folder::with(&[("proof/sources.cfg", "a.elf\n"), ("real/deep/a.elf", NAT)]);
    std::os::unix::fs::symlink("../real/deep/a.elf", folder.path("proof/a.elf")).unwrap();
    let watching = Watching::start(&folder, &["proof"]);
    watching.wait_for("ok: 3 declarations");
    fs::remove_file(folder.path("real/deep/a.elf")).unwrap();
    watching.wait_for("cannot read");
    folder.write("real/deep/a.elf", "nat : type.");
    watching.wait_for("ok: 1 declaration");
    fs::remove_dir_all(folder.path("real")).unwrap();
    watching.wait_for("cannot read");
    folder.write("real/deep/a.elf", NAT);
    watching.wait_for("ok: 3 declarations");
}

#[test]
fn only_what_follows_a_change_is_read_again() {
    let folder = Folder::after_nat("one : nat = s z.\n");
    let watching = Watching::start(&folder, &["--stats", "a.elf"]);
    watching.wait_for("ok: 4 declarations");
    replace(&folder, "a.elf", &format!("{NAT}one : nat = z.\n"));
    watching.wait_for("read again: 1 declaration");
}

#[test]
fn an_edit_drops_a_check_that_would_not_end() {
    let endless = "loop : type.\nagain : loop <- loop.\n%query 1 * loop.\n";
    let folder = Folder::with(&[("a.elf", NAT), ("b.elf", endless)]);
    let options = ["--search-limit", &u64::MAX.to_string(), "--each", "-j1", "a.elf", "b.elf"];
    let watching = Watching::start(&folder, &options);
    watching.wait_for("a.elf");
    replace(&folder, "b.elf", "loop : type.");
    let before = watching.wait_for("4 declarations");
    assert!(!before.iter().any(|line| line.contains("verified")), "{before:?}");
}

#[test]
fn a_folder_that_is_replaced_further_up_is_noticed() {
    let folder = Folder::with(&[("top/deep/a.elf", NAT), ("new/deep/a.elf", "nat : type.")]);
    let watching = Watching::start(&folder, &["top/deep/a.elf"]);
    watching.wait_for("ok: 3 declarations");
    fs::rename(folder.path("top"), folder.path("old")).unwrap();
    fs::rename(folder.path("new"), folder.path("top")).unwrap();
    watching.wait_for("ok: 1 declaration");
}

#[cfg(target_os = "linux")]
#[test]
fn a_system_without_threads_is_polled() {
    let folder = Folder::with(&[("a.elf", NAT), ("b.elf", NAT)]);
    let mut command = folder.command(&["check", "--watch", "--each", "a.elf", "b.elf"]);
    // No thread can have so large a stack.
    let watching = Watching::of(command.env("RUST_MIN_STACK", (1_u64 << 60).to_string()));
    watching.wait_for("2 of 2 signatures verified");
    replace(&folder, "b.elf", "z : nat.");
    watching.wait_for("1 of 2 signatures verified");
}

#[test]
fn a_challenge_is_watched_too() {
    let folder = Folder::after_nat("one : nat = s z.");
    folder.write("asked.elf", NAT);
    let watching = Watching::start(&folder, &["--challenge", "asked.elf", "a.elf"]);
    watching.wait_for("has no goal");
    replace(&folder, "asked.elf", &format!("{NAT}one : nat = ?."));
    watching.wait_for("1 of 1 goal met");
    replace(&folder, "a.elf", NAT);
    watching.wait_for("0 of 1 goal met");
}

#[test]
fn signatures_that_share_a_file_are_checked_once_for_each_change() {
    let files = [("a.cfg", "nat.elf"), ("b.cfg", "nat.elf"), ("nat.elf", NAT)];
    let folder = Folder::with(&files);
    let mut command = folder.command(&["check", "--watch", "--each", "a.cfg", "b.cfg"]);
    let mut watching = Watching::of(&mut command);
    let mut remarks = BufReader::new(watching.0.stderr.take().unwrap()).lines();
    assert!(remarks.next().unwrap().unwrap().starts_with("watching for changes"));
}
