//! Fixities, between the parser's view of them and the printer's.

use ordelf_catalog::{Associativity as Side, Fixity as Printed, Lookup, Origin, visible};
use ordelf_syntax::{Associativity, Cursor, Declaration, Fixity, Parser, tokens};

/// The declaration at `whole` in `text`, parsed again with the fixities that held there.
pub fn reparse(catalog: &dyn Lookup, text: &str, whole: Origin) -> Option<Declaration> {
    let (mut parser, text) = (Parser::new(), text.get(..whole.span.end as usize)?);
    for token in tokens(text, whole.span).filter(|token| token.is_identifier()) {
        let name = token.span.text(text);
        let fixity =
            visible(catalog, name, whole).and_then(|it| catalog.notation().fixity(it, whole));
        parser.declare_unread(name, fixity.map(parsed));
    }
    parser.next(&mut Cursor::resume(text, whole.span.start as usize))?.ok()
}

pub(crate) fn printed(fixity: Fixity) -> Printed {
    match fixity {
        Fixity::Infix(Associativity::Left, precedence) => Printed::Infix(Side::Left, precedence),
        Fixity::Infix(Associativity::Right, precedence) => Printed::Infix(Side::Right, precedence),
        Fixity::Infix(Associativity::None, precedence) => Printed::Infix(Side::None, precedence),
        Fixity::Prefix(precedence) => Printed::Prefix(precedence),
        Fixity::Postfix(precedence) => Printed::Postfix(precedence),
    }
}

pub(crate) fn parsed(fixity: Printed) -> Fixity {
    match fixity {
        Printed::Infix(Side::Left, precedence) => Fixity::Infix(Associativity::Left, precedence),
        Printed::Infix(Side::Right, precedence) => Fixity::Infix(Associativity::Right, precedence),
        Printed::Infix(Side::None, precedence) => Fixity::Infix(Associativity::None, precedence),
        Printed::Prefix(precedence) => Fixity::Prefix(precedence),
        Printed::Postfix(precedence) => Fixity::Postfix(precedence),
    }
}
