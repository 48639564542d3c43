//! Reads a command and carries it out.

use std::env;
use std::time::Duration;

use ordelf_catalog::{Extension, Form, Origin, visible};
use ordelf_search::Strategy;

use super::input::Silence;
use super::parameters;
use super::printing::constants;
use super::reply::{Abort, Status};
use super::state::{Server, releasing_memory};
use crate::escape;

/// Clients check that the greeting starts with `Twelf`.
pub(super) const VERSION: &str =
    concat!("Twelf 1.7.1 protocol, served by ordelf ", env!("CARGO_PKG_VERSION"));

/// What follows a command's name, and what the command does with it.
#[derive(Clone, Copy)]
enum Action {
    Bare(fn(&mut Server) -> Status),
    /// The rest of the line, which may be empty. Twelf ignores it for some commands.
    Rest(&'static str, fn(&mut Server, &str) -> Status),
    /// The rest of the line, spaces and all.
    Path(fn(&mut Server, &str) -> Status),
    /// One word for each that the description has.
    Words(&'static str, fn(&mut Server, &[&str]) -> Status),
}

use Action::{Bare, Path, Rest, Words};

#[rustfmt::skip]
const COMMANDS: [(&str, Action, &str); 29] = [
    ("make", Rest("[FILE]", Server::make), "read a configuration, and load it"),
    ("Config.read", Rest("[FILE]", Server::read_configuration), "read a configuration; by default, sources.cfg"),
    ("Config.load", Rest("", |it, _| it.load_configuration(true)), "reset, and load the configuration"),
    ("Config.append", Rest("", |it, _| it.load_configuration(false)), "load it from its first changed file, without a reset"),
    ("loadFile", Path(Server::load_file), "add a file to the signature"),
    ("readDecl", Bare(Server::read_declaration), "add the declaration on the next lines"),
    ("reset", Bare(Server::reset), "empty the signature"),
    ("decl", Words("NAME", |it, words| it.declaration(words[0])), "print a constant's declaration"),
    ("top", Bare(|it| it.top(Strategy::DepthFirst)), "answer queries, until %. or an interrupt"),
    ("Table.top", Bare(|it| it.top(Strategy::Tabled { stages: None })), "the same, with tables"),
    ("Print.sgn", Bare(|it| it.list(Form::Written)), "print the signature"),
    ("Print.prog", Bare(|it| it.list(Form::Program)), "print it with each clause's head first"),
    ("Print.subord", Bare(Server::subordination), "print the families just below each; #> if it is frozen"),
    ("Print.domains", Bare(|it| it.say(&Extension::ALL.map(|it| it.name).join("\n"))), "list the constraint domains"),
    ("Timers.check", Bare(Server::times), "print the time of each phase"),
    ("Timers.reset", Bare(Server::clear_times), "set those times to zero"),
    ("Timers.show", Bare(|it| it.times().and(it.clear_times())), "do both"),
    ("Trace.show", Bare(Server::tracing), "say that nothing is traced"),
    ("Trace.reset", Bare(|it| it.set(&["Trace.detail", "1"])), "set Trace.detail to 1"),
    ("Trace.untrace", Bare(|_| Ok(())), "leave tracing off"),
    ("Trace.unbreak", Bare(|_| Ok(())), "leave breakpoints off"),
    ("set", Words("PARAMETER VALUE", Server::set), "change a parameter"),
    ("get", Rest("PARAMETER", Server::get), "print a parameter"),
    ("OS.chDir", Path(Server::change_folder), "change the working folder"),
    ("OS.getDir", Bare(Server::folder), "print it"),
    ("version", Rest("", |it, _| it.say(VERSION)), "print the version"),
    ("help", Rest("", |it, _| it.help()), "print this"),
    ("OS.exit", Bare(Server::exit), "end the server"),
    ("quit", Rest("", |it, _| it.exit()), "the same"),
];

/// Twelf's other commands, by the feature that they need.
const LACKING: [(&str, &[&str]); 3] = [
    ("tracing", &["Trace.trace", "Trace.traceAll", "Trace.break", "Trace.breakAll"]),
    ("printing as TeX", &["Print.TeX.sgn", "Print.TeX.prog"]),
    ("style checking", &["Style.check"]),
];

impl Server {
    /// `None` if the server is to end.
    pub fn next_command(&mut self) -> Option<Status> {
        let status = loop {
            match self.input.line() {
                Ok(line) if line.trim_ascii().is_empty() => {}
                Ok(line) => break Some(releasing_memory(|| self.carry_out(line.trim_ascii()))),
                Err(Silence::Interrupted) => break None,
                Err(Silence::Ended) => return None,
            }
        };
        let is_interrupted = self.input.take_interrupt();
        if is_interrupted {
            self.reply.line("\ninterrupt");
        }
        // As in Twelf, an interrupt between commands gets a reply of its own.
        let status = status.map_or(Ok(()), |it| if is_interrupted { Err(Abort) } else { it });
        (!self.has_quit).then_some(status)
    }

    fn carry_out(&mut self, line: &str) -> Status {
        let (name, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let (rest, words) = (rest.trim_ascii(), Vec::from_iter(rest.split_ascii_whitespace()));
        let Some(&(_, action, _)) = COMMANDS.iter().find(|command| command.0 == name) else {
            return Err(self.reply.refuse(&match LACKING.iter().find(|it| it.1.contains(&name)) {
                Some((feature, _)) => format!("ordelf does not support {feature} (`{name}`)"),
                None => format!("there is no command `{name}`; `help` lists them"),
            }));
        };
        match action {
            Bare(run) if rest.is_empty() => run(self),
            Rest(_, run) => run(self, rest),
            Path(run) if !rest.is_empty() => run(self, rest),
            Words(wanted, run) if wanted.split(' ').count() == words.len() => run(self, &words),
            _ => Err(self.reply.refuse(&format!("expected `{}`", usage(name, action)))),
        }
    }

    fn say(&mut self, text: &str) -> Status {
        self.reply.line(text);
        Ok(())
    }

    fn make(&mut self, name: &str) -> Status {
        self.read_configuration(name)?;
        self.load_configuration(true)
    }

    fn reset(&mut self) -> Status {
        self.signature.reset();
        Ok(())
    }

    fn exit(&mut self) -> Status {
        self.has_quit = true;
        Ok(())
    }

    fn declaration(&mut self, name: &str) -> Status {
        let (signature, mut printing) = self.printing();
        let catalog = signature.session().catalog();
        match visible(catalog, name, Origin::END).filter(|_| name != "_") {
            Some(constant) => {
                printing.constant(catalog, constant, (Form::Reconstructed, Origin::END))
            }
            None => {
                self.say(&format!("{} has not been declared", escape::line(name))).and(Err(Abort))
            }
        }
    }

    fn list(&mut self, form: Form) -> Status {
        let control = self.input.control();
        let (signature, mut printing) = self.printing();
        let catalog = signature.session().catalog();
        let named =
            constants(catalog, Origin::default()).filter(|&it| catalog.entry(it).name != "_");
        let mut wanted = named.take_while(|_| !control.is_cancelled());
        wanted.try_for_each(|constant| printing.constant(catalog, constant, (form, Origin::END)))
    }

    fn subordination(&mut self) -> Status {
        let (control, reply) = (self.input.control(), &mut self.reply);
        self.signature.session().with(&control, |loaded| {
            let (catalog, limits) = (loaded.catalog, loaded.elaborator.limits());
            let name = |family| match catalog.get(family).name {
                name if visible(catalog, name, Origin::END) == Some(family) => format!("{name} "),
                name => format!("%{name}% "),
            };
            let families =
                constants(catalog, Origin::default()).filter(|&it| catalog.get(it).is_family);
            for family in families.take_while(|_| !control.is_cancelled()) {
                if let Some((below, is_frozen)) = loaded.meta.subordinates(catalog, limits, family)
                {
                    let below: String = below.into_iter().rev().map(name).collect();
                    reply.line(&format!(
                        "{}{}> {below}",
                        name(family),
                        if is_frozen { '#' } else { '|' }
                    ));
                }
            }
        });
        Ok(())
    }

    fn times(&mut self) -> Status {
        let phases = self.signature.times.iter().map(|(&phase, &time)| (phase, time));
        let total = ("Total", self.signature.times.values().sum::<Duration>());
        for (phase, time) in phases.chain([total]) {
            self.reply.line(&format!("{phase:14}: Real = {:7.3}", time.as_secs_f64()));
        }
        self.say(&format!("Declarations checked: {}", self.signature.checked))
    }

    fn clear_times(&mut self) -> Status {
        self.signature.times.clear();
        self.signature.checked = 0;
        Ok(())
    }

    fn tracing(&mut self) -> Status {
        let detail = self.parameters.number("Trace.detail");
        self.say(&format!("trace = None\nbreak = None\ndetail = {detail}"))
    }

    fn set(&mut self, words: &[&str]) -> Status {
        self.parameters.set(words[0], words[1]).map_err(|reason| self.reply.refuse(&reason))
    }

    fn get(&mut self, words: &str) -> Status {
        let name = words.split_ascii_whitespace().next().unwrap_or_default();
        let value = self.parameters.get(name).map_err(|reason| self.reply.refuse(&reason))?;
        self.reply.line(value);
        Ok(())
    }

    fn change_folder(&mut self, folder: &str) -> Status {
        env::set_current_dir(folder)
            .map_err(|error| self.reply.refuse(&format!("cannot go to `{folder}`: {error}")))
    }

    fn folder(&mut self) -> Status {
        let folder = env::current_dir().map_err(|error| self.reply.refuse(&error.to_string()))?;
        self.say(&escape::line(&folder.to_string_lossy()))
    }

    fn help(&mut self) -> Status {
        let commands = COMMANDS.iter().map(|&(name, action, effect)| (usage(name, action), effect));
        for (title, rows) in
            [("Commands:", Vec::from_iter(commands)), ("Parameters:", parameters::help().collect())]
        {
            self.reply.line(title);
            rows.iter()
                .for_each(|(usage, effect)| self.reply.line(&format!("  {usage:26} {effect}")));
        }
        Ok(())
    }
}

fn usage(name: &str, action: Action) -> String {
    match action {
        Bare(_) | Rest("", _) => name.to_owned(),
        Path(_) => format!("{name} PATH"),
        Rest(words, _) | Words(words, _) => format!("{name} {words}"),
    }
}
