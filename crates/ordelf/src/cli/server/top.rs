//! `top` and `Table.top`: read queries, and ask after each solution whether to look for more.

use std::ops::ControlFlow;

use ordelf_catalog::Failure;
use ordelf_elab::Input;
use ordelf_search::Strategy;
use ordelf_session::Loaded;
use ordelf_syntax::Span;

use super::input::{self, Silence};
use super::loading::TYPED;
use super::printing::Printing;
use super::reply::{Abort, Status};
use super::state::{Server, releasing_memory};
use crate::Diagnostic;
use crate::source::Source;

impl Server {
    /// Goes on after a faulty query. It ends with `%.`, the end of input, or an interrupt.
    pub fn top(&mut self, strategy: Strategy) -> Status {
        loop {
            let reply = &mut self.reply;
            match self
                .input
                .declaration(|is_first| reply.prompt(if is_first { "?- " } else { "   " }))
            {
                Ok(Some(query)) => releasing_memory(|| self.query(query, strategy)),
                Ok(None) | Err(Silence::Ended) => return Ok(()),
                Err(Silence::Interrupted) => return Err(Abort),
            }
            if self.input.control().is_cancelled() {
                return Err(Abort);
            }
        }
    }

    fn query(&mut self, text: String, strategy: Strategy) {
        let Server { input, reply, parameters, signature, .. } = self;
        let (control, file) = (input.control(), signature.sources().len() as u32);
        let limits = control.over(&signature.checker.settings.limits);
        let mut printing = Printing::new(parameters, reply, limits);
        let ending = signature
            .session()
            .with(&control, |loaded| search(loaded, (file, &text), strategy, input, &mut printing));
        if let Err(failure) = ending
            && !control.is_cancelled()
        {
            let sources = [signature.sources(), &[Source::new(TYPED, text)]].concat();
            reply.diagnostic(&Diagnostic::from_finding(*failure, &sources));
        }
    }
}

fn search(
    loaded: &mut Loaded,
    (file, text): (u32, &str),
    strategy: Strategy,
    client: &mut input::Input,
    printing: &mut Printing<'_>,
) -> Result<(), Failure> {
    let (terms, query) = loaded.parser.query(text).map_err(|error| error.in_file(file))?;
    let input =
        Input { file, text, terms: &terms, span: Span { start: 0, end: text.len() as u32 } };
    let echoes = printing.parameters.echoes();
    if echoes {
        loaded.elaborator.reconstructing(input, |it| it.goal(query.goal, &[]).map(drop))?;
        printing.reply.line("Solving...");
        printing.reply.flush();
    }
    let mut wants_more = true;
    let shown = (printing.parameters.style(), false);
    loaded.search.uses_subsumption = printing.parameters.uses_subsumption();
    loaded.solutions_by(strategy, input, query, shown, |solution| {
        if echoes {
            printing.solution(&solution);
        }
        printing.reply.prompt("More? ");
        wants_more = client.line().is_ok_and(|answer| answer.starts_with(['y', 'Y', ';']));
        if wants_more { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    if wants_more {
        printing.reply.line("No more solutions");
    }
    Ok(())
}
