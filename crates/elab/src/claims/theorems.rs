//! What the prover needs of names: the parts of `%prove` and `%theorem`, and an earlier place's
//! view.

use ordelf_catalog::claim::Induction;
use ordelf_catalog::{Draft, Failure, Origin, Role, visible};
use ordelf_core::Constant;
use ordelf_syntax::{Declaration, DeclarationKind as Kind, Parser, Span, Termination, tokens};

use crate::elaborator::Elaborator;
use crate::fixities::parsed;
use crate::input::Input;
use crate::scope::Meaning;

impl<'t> Elaborator<'_, 't> {
    /// The call patterns of a `%prove`, each with its order.
    pub fn theorems(
        &mut self,
        input: Input<'_>,
        written: &Termination,
    ) -> Result<Vec<Induction>, Failure> {
        self.inductions(input, written)
    }

    /// The kind of each block in the `forallG` of a `%theorem`, with its role.
    pub fn theorem_blocks(
        &mut self,
        input: Input<'_>,
        declaration: &Declaration,
    ) -> Result<Vec<(Draft<'t>, Role<'t>)>, Failure> {
        let Kind::Theorem(theorem) = &declaration.kind else { return Ok(Vec::new()) };
        let block = |block: &ordelf_syntax::Block| {
            Ok((self.block_kind(input, block)?, Role::Block { some: block.some.len() as u32 }))
        };
        theorem.blocks.iter().map(block).collect()
    }

    /// Lets `work` read `text` as if it stood at `place`, after the `later` constants. It needs no
    /// mark, and then returns to the present.
    pub fn reading_at<T>(
        &mut self,
        parser: &mut Parser,
        (text, place): (&str, Origin),
        later: &[Constant],
        work: impl FnOnce(&mut Self, &mut Parser) -> T,
    ) -> T {
        let catalog = self.catalog;
        parser.revisit(parser.mark(), |parser| {
            self.revisit(self.mark(), |elaborator| {
                let words =
                    tokens(text, Span::between(0, text.len())).filter(|it| it.is_identifier());
                for name in words.map(|word| word.span.text(text)) {
                    let added = later.iter().copied().rfind(|&it| catalog.get(it).name == name);
                    let (constant, symbol) =
                        (added.or(visible(catalog, name, place)), parser.intern(name));
                    let present = elaborator.scope.get(symbol).constant();
                    if present.is_some_and(|it| catalog.get(it).role == Role::Literal) {
                        continue;
                    }
                    let meaning =
                        constant.map_or(Meaning::None, |it| Meaning::of(it, catalog.get(it)));
                    elaborator.scope.declare(symbol, meaning);
                    let fixity = constant
                        .and_then(|it| ordelf_catalog::Lookup::notation(catalog).fixity(it, place));
                    parser.set_fixity(symbol, fixity.map(parsed));
                }
                work(elaborator, parser)
            })
        })
    }
}
