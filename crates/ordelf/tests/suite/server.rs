//! Conversations with `ordelf server`.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use crate::support::{Folder, NAT};

const PLUS: &str = "plus : nat -> nat -> nat -> type.
%mode plus +M +N -P.   % a comment
plus/z : plus z N N.
plus/s : plus (s M) N (s P) <- plus M N P.
";
const OK: &str = "%% OK %%\n";
const ABORT: &str = "%% ABORT %%\n";

struct Client {
    folder: Folder,
    server: Child,
}

impl Client {
    fn with(files: &[(&str, &str)]) -> Client {
        Client::started(files, |folder| folder.command(&["server"]))
    }

    /// The configuration names `nat.elf` and `plus.elf`.
    fn started(files: &[(&str, &str)], command: impl FnOnce(&Folder) -> Command) -> Client {
        let usual = [("sources.cfg", "nat.elf\nplus.elf\n"), ("nat.elf", NAT), ("plus.elf", PLUS)];
        let folder = Folder::with(&[&usual, files].concat());
        let server = command(&folder).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut client = Client { folder, server };
        assert!(client.until(&[OK]).starts_with("Twelf 1.7.1 "));
        client
    }

    fn until(&mut self, endings: &[&str]) -> String {
        let (mut reply, mut byte) = (Vec::new(), [0]);
        while !endings.iter().any(|ending| reply.ends_with(ending.as_bytes())) {
            self.server.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
            reply.extend(byte);
        }
        String::from_utf8(reply).unwrap()
    }

    fn send(&mut self, lines: &str) {
        // In one write, since the server may quit before a second.
        self.server.stdin.as_mut().unwrap().write_all(format!("{lines}\n").as_bytes()).unwrap();
    }

    /// Reads up to the status, or to a prompt.
    fn ask(&mut self, lines: &str) -> String {
        self.send(lines);
        self.until(&[OK, ABORT, "?- ", "More? "])
    }

    #[track_caller]
    fn ending(&mut self, lines: &str, status: &str) -> String {
        let reply = self.ask(lines);
        reply.strip_suffix(status).unwrap_or_else(|| panic!("{lines}: {reply}")).to_owned()
    }

    #[track_caller]
    fn ok(&mut self, lines: &str) -> String {
        self.ending(lines, OK)
    }

    #[track_caller]
    fn abort(&mut self, lines: &str) -> String {
        self.ending(lines, ABORT)
    }

    /// The names in the signature.
    fn names(&mut self) -> String {
        let listing = self.ok("Print.sgn");
        Vec::from_iter(listing.lines().filter_map(|it| Some(it.split_once(" :")?.0))).join(" ")
    }

    /// Reads the rest, after the end of input.
    fn finish(mut self) -> String {
        drop(self.server.stdin.take());
        let mut rest = String::new();
        self.server.stdout.take().unwrap().read_to_string(&mut rest).unwrap();
        assert!(self.server.wait().unwrap().success());
        rest
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

#[test]
fn loading_echoes_declarations_and_answers_as_chatter_asks() {
    let mut client = Client::with(&[("q.elf", "%query 2 * D : plus X Y (s z).\n")]);
    let plus = "[Opening file plus.elf]
plus : nat -> nat -> nat -> type.
%mode plus +M +N -P.
plus/z : {N:nat} plus z N N.
plus/s : {M:nat} {N:nat} {P:nat} plus M N P -> plus (s M) N (s P).
[Closing file plus.elf]
";
    assert!(client.ok("make").ends_with(&format!("{NAT}[Closing file nat.elf]\n{plus}")));
    let answer = "---------- Solution 2 ----------\nY = z;\nX = s z.\nD = plus/s plus/z.\n";
    let reply = client.ok("loadFile ./q.elf");
    assert!(reply.starts_with("[Opening file ./q.elf]\n") && reply.contains(answer), "{reply}");
    client.ok("set chatter 1");
    assert_eq!(client.ok("loadFile q.elf"), "[Loading file q.elf ...]\n");
    client.ok("set chatter 0");
    assert_eq!(client.ok("Config.load"), "");
}

#[test]
fn loading_keeps_exactly_what_came_before_the_first_fault() {
    let clauses = "p : nat -> nat -> type.\nloose : p z N.\n".to_owned() + &"t : type.\n".repeat(9);
    let cases = [
        ("a : type.\nb : zork.\nc : type.\n".to_owned(), "2.5-2.9", "a".to_owned()),
        ("a : type.  b : nat\nc : type.".into(), "", "a".into()),
        ("a : type.\n%sig b = { }.\nc : type.".into(), "2.1-", "a".into()),
        ("a : type.\nb : (".into(), "2.", "a".into()),
        // The finding lies in a clause, and the directive that fails comes later.
        (clauses + "%mode p +M -N.\nc : type.", "2.", format!("p loose{}", " t".repeat(9))),
    ];
    for (text, place, kept) in cases {
        let mut client =
            Client::with(&[("plus.elf", &text), ("sources.cfg", "nat.elf\nplus.elf\nlost.elf")]);
        let reply = client.abort("make");
        assert!(reply.contains(&format!("\nplus.elf:{place}")), "{reply}");
        assert_eq!(reply.matches(" Error:").count(), 1, "{reply}");
        assert_eq!(client.names(), format!("nat z s {kept}"));
        client.ok("readDecl\nlater : nat.");
    }
}

#[test]
fn a_failed_theorem_cannot_be_used_and_can_be_mended() {
    let mut client = Client::with(&[]);
    client.ok("make");
    client.ok("readDecl\np : nat -> type.");
    for text in ["%mode p +N.", "p/z : p z.", "q : type.", "%mode q.", "c : q <- p (s z)."] {
        client.ok(&format!("readDecl\n{text}"));
    }
    client.ok("readDecl\n%worlds () (p _) (q).");
    assert!(client.abort("readDecl\n%total {} (p _).").contains("[missing-case]"));
    assert!(!client.abort("readDecl\n%total {} (q).").contains("[missing-case]"));
    assert!(client.abort("readDecl\n%trustme %total {} (p _).").contains("[needs-unsafe]"));
    client.ok("set unsafe true");
    client.ok("readDecl\n%trustme %total {} (p _).");
    client.ok("set unsafe false");
    client.ok("readDecl\n%total {} (q).");
}

#[test]
fn a_second_load_checks_only_from_the_first_change() {
    let mut client = Client::with(&[]);
    client.ok("Config.read");
    let checked =
        |client: &mut Client| client.ok("Timers.show").rsplit(' ').next().unwrap().to_owned();
    let first = client.ok("Config.load");
    assert_eq!(checked(&mut client), "7\n");
    client.ok("readDecl\nextra : type.");
    client.ok("Timers.reset");
    assert_eq!((client.ok("Config.load"), checked(&mut client)), (first, "0\n".into()));
    client.abort("decl extra");
    client.folder.write("plus.elf", PLUS.replace("plus/s", "step"));
    client.ok("Config.load");
    assert_eq!(
        (checked(&mut client), client.names()),
        ("1\n".into(), "nat z s plus plus/z step".into())
    );
}

#[test]
fn what_passed_as_unsafe_is_checked_again_without_it() {
    let mut client = Client::with(&[("plus.elf", "%freeze nat.  %thaw nat.")]);
    client.ok("set unsafe true");
    client.ok("make");
    client.ok("set unsafe false");
    client.abort("Config.load");
}

#[test]
fn trust_stays_with_its_file_when_the_folder_changes() {
    let thaw = "t : type.  %freeze t.  %thaw t.";
    let files = [("base.elf", thaw), ("other/base.elf", thaw)];
    let mut client = Client::started(&files, |it| it.command(&["server", "--trust", "base.elf"]));
    client.ok("OS.chDir other");
    client.abort("loadFile base.elf");
    client.ok("loadFile ../base.elf");
}

#[test]
fn a_term_that_is_too_long_to_print_is_cut() {
    let mut text = format!("{} : nat -> nat -> nat.  %abbrev a0 = z.", "p".repeat(4000));
    text += &format!("  %abbrev q = {}.", "p".repeat(4000));
    (0..16).for_each(|n| text += &format!("\n%abbrev a{} = q a{n} a{n}.", n + 1));
    let mut client = Client::with(&[("plus.elf", &text)]);
    client.send("set chatter 0\nmake\ndecl a16");
    let rest = client.finish();
    assert!(rest.contains('…') && !rest.contains(ABORT) && rest.len() < 1 << 25);
}

#[test]
fn append_starts_at_the_first_changed_file_and_reset_empties() {
    let mut client = Client::with(&[]);
    client.ok("Config.append");
    assert_eq!(client.ok("Config.append"), "");
    client.folder.write("plus.elf", "one = s z.  two = zork.");
    client.abort("Config.append");
    client.folder.write("plus.elf", "two = s one.");
    assert!(client.ok("Config.append").starts_with("[Opening file plus.elf]"));
    assert_eq!(client.names(), "nat z s plus plus/z plus/s one two");
    client.ok("reset");
    client.abort("readDecl\nc : nat.");
    assert_eq!(client.names(), "");
}

#[test]
fn a_configuration_stays_with_the_folder_that_it_was_read_in() {
    let mut client =
        Client::with(&[("my proofs/list", "a.elf\nlost.elf"), ("my proofs/a.elf", "a : type.")]);
    client.ok("OS.chDir my proofs");
    assert!(client.ok("OS.getDir").ends_with("my proofs\n"));
    client.ok("Config.read list");
    client.ok("OS.chDir ..");
    assert!(client.abort("Config.load").contains("lost.elf`: no such file"));
    assert_eq!(client.names(), "a");
}

#[test]
fn read_decl_takes_one_declaration_as_emacs_sends_it() {
    let mut client = Client::with(&[]);
    assert_eq!(client.ok("readDecl\n% one. two.\na :\n %{ . }% type.%."), "a : type.\n");
    assert_eq!(client.ok("readDecl\nb : a.  dropped : a."), "b : a.\n");
    assert!(client.abort("readDecl\nc :\n  zork.%.").starts_with("stdIn:2.3-2.7 Error: \n"));
    client.abort("readDecl\nc : a%.");
    client.abort("readDecl\n%.");
    assert_eq!(client.names(), "a b");
}

#[test]
fn top_asks_for_more_and_goes_on_after_an_error() {
    let mut client = Client::with(&[]);
    client.ok("make");
    assert_eq!(client.ask("top"), "?- ");
    assert_eq!(client.ask("plus X\nY (s z)."), "   Solving...\nY = s z;\nX = z.\nMore? ");
    assert_eq!(client.ask(";"), "Y = z;\nX = s z.\nMore? ");
    assert_eq!(client.ask("y"), "No more solutions\n?- ");
    assert_eq!(
        client.ask("D : plus z z z."),
        "Solving...\nEmpty Substitution.\nD = plus/z.\nMore? "
    );
    assert_eq!(client.ask("n"), "?- ");
    assert!(client.ask("zork.").starts_with("stdIn:1.1-1.5 Error:"));
    client.ok("%.");
    client.ask("top");
    assert_eq!(client.ask("plus z Y Z."), "Solving...\nZ = Y;\nY = Y.\nMore? ");
    assert!(client.finish().ends_with(OK));
}

#[test]
fn printing_follows_the_parameters() {
    let text = "e : type.  lam : (e -> e) -> e.  v : e -> type.  v/lam : v (lam E) <- {x} v (E x).
                %block b : some {N:nat} block {x:e}.  two : plus (s z) z (s z) = plus/s plus/z.";
    let mut client = Client::with(&[("e.elf", text)]);
    client.ok("make");
    client.ok("loadFile e.elf");
    assert_eq!(client.ok("decl b"), "%block b : some {N:nat} block {x:e}.\n");
    assert!(client.ok("Print.sgn").contains("\nplus/s : plus M N P -> plus (s M) N (s P).\n"));
    assert!(
        client.ok("Print.prog").contains("\nv/lam : v (lam ([x:e] E x)) <- ({x:e} v (E x)).\n")
    );
    client.ok("readDecl\n%freeze nat.");
    assert!(client.ok("Print.subord").starts_with("nat #> nat \nplus |> plus nat \n"));
    for (parameter, value, printed) in [
        ("Print.implicit", "true", "two : plus (s z) z (s z) = plus/s z z z (plus/z z).\n"),
        ("Print.depth", "2", "two : plus (s %%) z (s %%) = plus/s plus/z.\n"),
        ("Print.length", "1", "two : plus (s z) ... = plus/s plus/z.\n"),
        ("Print.width", "30", "two : plus (s z) z (s z)\n   = plus/s plus/z.\n"),
    ] {
        let before = client.ok(&format!("get {parameter}"));
        client.ok(&format!("set {parameter} {value}"));
        assert_eq!(client.ok("decl two"), printed);
        client.ok(&format!("set {parameter} {}", before.trim()));
    }
}

#[test]
fn each_command_is_carried_out_or_refused_with_a_reason() {
    let mut client = Client::with(&[]);
    let fine = "version|help|Print.domains|Timers.check|Trace.show|Trace.reset|Trace.untrace|\
                Trace.unbreak|set autoFreeze true|set Prover.strategy RFS|\n  get doubleCheck \r";
    fine.split('|').for_each(|command| drop(client.ok(command)));
    assert_eq!(client.ok("get Prover.strategy"), "RFS\n");
    for lacking in ["set autoFreeze false", "Trace.traceAll", "Print.TeX.sgn"] {
        assert!(client.abort(lacking).contains("ordelf does not support"));
    }
    let wrong = "zork|reset now|loadFile|loadFile lost.elf|make lost.cfg|decl|decl a b|decl zork|get|\
                 get zork|set chatter|set chatter -1|set unsafe yes|OS.chDir lost|OS.exit now";
    wrong.split('|').for_each(|command| assert!(!client.abort(command).is_empty()));
    client.send("quit\nversion");
    assert_eq!(client.finish(), "");
}

#[cfg(unix)]
#[test]
fn nothing_but_a_status_looks_like_one() {
    let text = "t : type.  z : t.  OK : t -> t -> t.  %infix left 1 OK.  c : t = z OK z.\nd : \"%% OK %%\".";
    let mut client = Client::with(&[("a\n%% OK %%\n/x", ""), ("%% OK %% OK %%", text)]);
    std::os::unix::fs::symlink("a\n%% OK %%\n", client.folder.path("link")).unwrap();
    client
        .send("set Print.depth 1\nloadFile %% OK %% OK %%\n%% ABORT %%\nOS.chDir link\nOS.getDir");
    let rest = client.finish();
    assert_eq!([OK, ABORT].map(|status| rest.matches(status.trim()).count()), [3, 2], "{rest}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_command_and_not_the_server() {
    let endless = "never : type.  slow : type.  try : slow <- nat <- never.  %query 0 * slow.";
    let options = ["server", "--search-limit", "1000000000000"];
    let mut client = Client::started(&[("plus.elf", endless)], |folder| folder.command(&options));
    let interrupt = |client: &mut Client| {
        let id = client.server.id().to_string();
        assert!(Command::new("sh").args(["-c", "kill -INT $0", &id]).status().unwrap().success());
        client.until(&[OK, ABORT])
    };
    assert!(interrupt(&mut client).ends_with(OK));
    client.ok("loadFile nat.elf");
    client.send("loadFile plus.elf");
    client.until(&["[Opening file plus.elf]\n"]);
    assert!(interrupt(&mut client).ends_with(&format!("interrupt\n{ABORT}")));
    for query in ["", "nat."] {
        client.ask("top");
        if !query.is_empty() {
            assert!(client.ask(query).ends_with("More? "));
        }
        assert!(interrupt(&mut client).ends_with(ABORT));
    }
    assert_eq!(client.ok("decl z"), "z : nat.\n");
}

#[cfg(unix)]
#[test]
fn a_link_named_twelf_server_is_the_server() {
    let mut client = Client::started(&[], |folder| {
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_ordelf"), folder.path("twelf-server"))
            .unwrap();
        let mut command = Command::new(folder.path("twelf-server"));
        command.arg("@ignored").current_dir(folder.path(""));
        command
    });
    client.ok("make");
}

const LOOP: &str = "p : nat -> type.  %tabled p.  - : p N <- p (s N).  - : p (s z).\n";

#[test]
fn table_top_follows_the_strategy() {
    let mut client = Client::with(&[("loop.elf", LOOP)]);
    for command in ["make", "loadFile loop.elf", "set Table.strategy Subsumption"] {
        client.ok(command);
    }
    assert_eq!(client.ask("Table.top"), "?- ");
    assert_eq!(client.ask("p N."), "Solving...\nN = s z.\nMore? ");
    assert_eq!(client.ask(";"), "N = z.\nMore? ");
    assert_eq!(client.ask(";"), "No more solutions\n?- ");
    client.ok("%.");
}

#[test]
fn a_tabled_query_is_checked_again_when_the_strategy_changes() {
    let text = format!("{LOOP}%querytabled * * p N.");
    let files = [("sources.cfg", "nat.elf\nloop.elf\n"), ("loop.elf", &text)];
    let arguments = ["server", "--search-limit", "20000"];
    let mut client = Client::started(&files, |folder| folder.command(&arguments));
    client.ok("set Table.strategy Subsumption");
    assert!(client.ok("make").contains("Solution 2 ----------\nN = z.\n"));
    client.ok("set Table.strategy Variant");
    assert!(client.abort("make").contains("[search-limit]"));
}

#[test]
fn it_serves_without_a_thread() {
    let mut client = Client::started(&[], |folder| {
        let mut command = folder.command(&["server"]);
        // No thread can have a stack of this size.
        command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
        command
    });
    client.ok("make");
    assert_eq!(client.names(), "nat z s plus plus/z plus/s");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_a_search_that_never_ends_is_given_back() {
    let text = "p : nat -> type.  - : p N <- p (s N) <- p N.  - : p N.  %query 1 1 p z.";
    let arguments = ["server", "--search-limit", "6000000"];
    let mut client = Client::started(&[("loop.elf", text)], |folder| folder.command(&arguments));
    client.ok("make");
    assert!(client.abort("loadFile loop.elf").contains("search-limit"));
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.id())).unwrap();
    let [peak, now] = ["VmHWM:", "VmRSS:"].map(|field| {
        let mut words = status.split_whitespace().skip_while(|&word| word != field);
        words.nth(1).unwrap().parse::<u64>().unwrap()
    });
    assert!(now < peak / 2, "{now} kB of {peak} are still held");
}
