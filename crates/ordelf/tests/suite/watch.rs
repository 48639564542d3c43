//! `--watch` answers each way of saving.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::support::{Folder, NAT};

/// Only a watch that has missed a change takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watching(Child);

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn writes_renames_and_new_files_are_all_noticed() {
    let folder = Folder::with(&[("sources.cfg", "a.elf\n"), ("a.elf", NAT)]);
    let mut watching = Watching(folder.command(&["check", "--watch"]).spawn().unwrap());
    let out = BufReader::new(watching.0.stdout.take().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || out.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let wait_for =
        |wanted: &str| while !lines.recv_timeout(PATIENCE).expect(wanted).contains(wanted) {};

    wait_for("ok: 3 declarations");
    folder.write("a.elf", "nat : type.");
    wait_for("ok: 1 declaration");
    for (text, summary) in [("a : b.", "failed: 1 declaration"), (NAT, "ok: 3 declarations")] {
        folder.write("a.elf~", text);
        fs::rename(folder.path("a.elf~"), folder.path("a.elf")).unwrap();
        wait_for(summary);
    }
    folder.write("sources.cfg", "a.elf\nnew/folder/b.elf\n");
    wait_for("cannot read");
    folder.write("new/folder/b.elf", "one : nat = s z.");
    wait_for("ok: 4 declarations");
}
