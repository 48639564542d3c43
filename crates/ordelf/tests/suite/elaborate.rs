//! What `ordelf elaborate` prints checks, and elaborates to itself, whatever the names are.

use fastrand::Rng;

use crate::support::Folder;

/// Names that look like keywords, literals, operators, or those that the printer invents.
const NAMES: [&str; 24] = [
    "x", "x1", "x2", "x01", "X", "X1", "1", "12", "1+", "1+2", "3*4", "~1", "~", "+", "-", "-#1",
    "#", "Type", "type1", "_1", "_x", "=>", "é", "word32",
];
const PREFERENCES: [&str; 8] = ["Type", "TYPE", "X", "X1", "_1", "N 1", "N 1+", "T x1"];

struct Writer {
    rng: Rng,
    /// The names of the type, family, constant, pairing and binder that every signature has.
    base: [&'static str; 5],
    /// The names that stand for a constant, and those of the variables in scope.
    declared: Vec<&'static str>,
    bound: Vec<&'static str>,
    /// Whether holes and free variables may be written.
    is_open: bool,
}

impl Writer {
    /// Any name that hides none of `base`.
    fn name(&mut self) -> &'static str {
        let names = NAMES.into_iter().filter(|name| !self.base.contains(name));
        self.rng.choice(names.collect::<Vec<_>>()).unwrap()
    }

    fn under(&mut self, body: impl FnOnce(&mut Self) -> String) -> (&'static str, String) {
        let name = if self.rng.u8(..4) == 0 { "_" } else { self.name() };
        let outer = self.bound.len();
        self.bound.extend((name != "_").then_some(name));
        let body = body(self);
        self.bound.truncate(outer);
        (name, body)
    }

    fn object(&mut self, depth: u32) -> String {
        let [sort, _, constant, pair, binder] = self.base;
        match self.rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 if self.is_open => "_".to_owned(),
            1 if self.is_open && !self.declared.contains(&"X1") => "X1".to_owned(),
            0..=3 => self.rng.choice(&self.bound).unwrap_or(&constant).to_string(),
            4 | 5 => format!("({pair} {} {})", self.object(depth - 1), self.object(depth - 1)),
            form => {
                let (name, body) = self.under(|it| it.object(depth - 1));
                match form {
                    6 => format!("({binder} [{name}] {body})"),
                    _ => format!("(([{name}:{sort}] {body}) {})", self.object(depth - 1)),
                }
            }
        }
    }

    fn ty(&mut self, depth: u32) -> String {
        let [sort, family, ..] = self.base;
        match self.rng.u8(..if depth == 0 { 1 } else { 6 }) {
            0 => format!("{family} {}", self.object(2)),
            1 => format!("({}) -> {}", self.ty(depth - 1), self.ty(depth - 1)),
            form => match (form, self.under(|it| it.ty(depth - 1))) {
                (2, (name, body)) => format!("([{name}:{sort}] {body}) {}", self.object(0)),
                (_, (name, body)) => format!("{{{name}:{sort}}} {body}"),
            },
        }
    }

    fn declaration(&mut self) -> String {
        let ([sort, _, constant, pair, _], name) = (self.base, self.name());
        self.is_open = self.rng.bool();
        let text = match self.rng.u8(..6) {
            0 => return format!("%name {sort} {}.", self.rng.choice(PREFERENCES).unwrap()),
            1 => format!("{name} : {}.", self.ty(3)),
            2 => {
                let body = self.object(3);
                // A definition may not be just one of its implicit parameters.
                let is_open = body.contains(|it: char| it == '_' || it.is_uppercase());
                match is_open {
                    true => format!("%abbrev {name} : {sort} = {pair} {constant} {body}."),
                    false => format!("{name} : {sort} = {body}."),
                }
            }
            3 => format!("%abbrev {name} = [u : {}] u.", self.ty(3)),
            4 => format!("%abbrev {name} : type = {}.", self.ty(3)),
            // The annotation of this λ is copied from the declaration before it.
            _ => {
                self.is_open = false;
                format!(
                    "{name} : (({}) -> {sort}) -> {sort}. _ = {name} [u] {constant}.",
                    self.ty(3)
                )
            }
        };
        self.declared.push(name);
        text
    }
}

fn signature(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut names = NAMES.into_iter().filter(|name| !["+", "word32"].contains(name));
    let mut names: Vec<_> = names.by_ref().collect();
    rng.shuffle(&mut names);
    let base: [_; 5] = names[..5].try_into().unwrap();
    let [sort, family, constant, pair, binder] = base;
    let domain = if rng.bool() { "%use word32. words = 1+1." } else { "" };
    let mut writer = Writer { rng, base, declared: base.to_vec(), bound: vec![], is_open: false };
    let declarations: Vec<_> = (0..12).map(|_| writer.declaration()).collect();
    format!(
        "{domain} {sort} : type. {family} : {sort} -> type. {constant} : {sort}.
        {pair} : {sort} -> {sort} -> {sort}. {binder} : ({sort} -> {sort}) -> {sort}.\n{}",
        declarations.join("\n")
    )
}

#[track_caller]
fn elaborate(folder: &Folder, text: &str) -> String {
    let run = folder.feed("elaborate -j 1 -", text);
    assert_eq!(run.code, 0, "{text}\n{}", run.err);
    run.out
}

#[test]
fn the_output_checks_and_elaborates_to_itself() {
    let folder = Folder::with(&[]);
    for seed in 0..60 {
        let source = signature(seed);
        let explicit = elaborate(&folder, &source);
        assert_eq!(elaborate(&folder, &explicit), explicit, "{source}");
    }
}

#[test]
fn an_invented_name_is_neither_a_keyword_nor_a_literal() {
    let last_line = |text| elaborate(&Folder::with(&[]), text).lines().last().unwrap().to_owned();
    let keyword = "tp : type. %name tp Type. wf : tp -> type. c : {_:tp} wf _ -> wf _.";
    assert!(last_line(keyword).contains("} {type1:tp} wf"), "{}", last_line(keyword));
    assert_eq!(last_line("n : type. p : n -> type. c : {1+2:n} p 1+2."), "c : {x1:n} p x1.");
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_exit_2() {
    let folder = Folder::after_nat("");
    for redirection in [">/dev/full", ">&-", "<&- >&-", "1</dev/null"] {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("exec \"$@\" {redirection}"), "sh"]);
        shell.args([env!("CARGO_BIN_EXE_ordelf"), "elaborate"]).arg(folder.path("a.elf"));
        assert_eq!(shell.output().unwrap().status.code(), Some(2), "{redirection}");
    }
}
