//! Prints values in the source's notation.

mod application;
mod binders;
mod declaration;
mod document;
mod goal;
mod listing;
mod names;
mod values;

use ordelf_core::{Stop, Tag, Value, bounded};

pub use document::{Document, Layout};
pub use listing::Form;
pub use values::Values;

use crate::Origin;

/// What a [`Printer`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub shows_implicit: bool,
    /// Whether each λ shows its variable's type, where that is known.
    pub annotates: bool,
    /// After about this many bytes of one term, the rest is cut to `…`.
    pub room: usize,
    /// A subterm that lies this many arguments or domains deep is shown as `%%`, as in Twelf.
    pub depth: usize,
    /// The arguments after this many are shown as `...`.
    pub length: usize,
    /// Terms are η-long and without abbreviations, and have the parentheses that Twelf gives them.
    pub imitates_twelf: bool,
    /// How text is broken into lines, if it is.
    pub layout: Option<Layout>,
    /// For text that is read back without the source's directives: no operators.
    is_standalone: bool,
}

impl Style {
    /// For messages.
    pub const BRIEF: Style = Style {
        shows_implicit: false,
        annotates: false,
        room: 400,
        depth: usize::MAX,
        length: usize::MAX,
        imitates_twelf: false,
        layout: None,
        is_standalone: false,
    };
    /// For the types of holes and variables: enough for any that a person would read.
    pub const GOAL: Style = Style { room: 4000, ..Style::BRIEF };
    /// For text that the user may paste.
    pub const WHOLE: Style = Style { annotates: true, room: usize::MAX, ..Style::BRIEF };
}

/// How tightly a place binds its term: one of lower strength needs parentheses.
type Strength = u32;
const BINDER: Strength = 0;
const ARROW: Strength = 1;
/// The strength of an operator of precedence 0.
const OPERATOR: Strength = 2;
const APPLICATION: Strength = OPERATOR + 10_001;
const ATOM: Strength = APPLICATION + 1;

/// Prints values, each variable under one name throughout. Names go by handle, so a printer must
/// not outlive a rollback of the variables that it has printed.
#[derive(Clone)]
pub struct Printer {
    pub style: Style,
    /// The place whose names and fixities are used.
    now: Origin,
    names: names::Names,
    binders: binders::Binders,
    out: Document,
    /// Where in `out` the term that is being written starts.
    start: usize,
    /// The strength of the binder, arrow or operator that the next term follows, if it does.
    chain: Option<Strength>,
    /// How deep the subterm that is being written lies.
    depth: usize,
}

impl Printer {
    pub fn new(now: Origin, style: Style) -> Self {
        let (names, binders, out) = Default::default();
        Printer { style, now, names, binders, out, start: 0, chain: None, depth: 0 }
    }

    pub fn term(&mut self, values: &mut dyn Values<'_>, value: Value) -> Result<String, Stop> {
        self.typed_term(values, value, None)
    }

    /// Like [`term`](Self::term), in parentheses unless it can stand beside `->` or `<-`.
    pub fn operand(&mut self, values: &mut dyn Values<'_>, value: Value) -> Result<String, Stop> {
        self.rendered(|printer| printer.whole(values, value, None, ARROW + 1))
    }

    /// Like [`term`](Self::term), with the value's classifier, to annotate its outer λs.
    pub fn typed_term(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
    ) -> Result<String, Stop> {
        self.rendered(|printer| printer.whole(values, value, ty, BINDER))
    }

    /// Like [`operand`](Self::operand), as one block at the end of `document`.
    pub fn append(
        &mut self,
        document: &mut Document,
        values: &mut dyn Values<'_>,
        value: Value,
    ) -> Result<(), Stop> {
        std::mem::swap(&mut self.out, document);
        let result = self.whole(values, value, None, ARROW + 1);
        std::mem::swap(&mut self.out, document);
        result
    }

    fn rendered(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<String, Stop> {
        self.out = Document::new(self.style.layout);
        write(self)?;
        Ok(std::mem::take(&mut self.out).render())
    }

    /// A term that is no part of another, and so has all the style's room.
    fn whole(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        (self.start, self.chain) = (self.out.len(), None);
        self.write(values, value, ty, place)
    }

    fn is_full(&self) -> bool {
        self.out.len() - self.start >= self.style.room
    }

    fn write(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        let chain = self.chain.take();
        if self.is_full() {
            self.out.text("…");
            return Ok(());
        }
        if self.depth >= self.style.depth {
            self.out.text("%%");
            return Ok(());
        }
        values.budget().step()?;
        let mut value = values.resolve(value)?;
        let mut is_function = value.tag() == Tag::Lam;
        if self.style.imitates_twelf {
            value = listing::unabbreviated(values, value)?;
            is_function = value.tag() == Tag::Lam || self.as_pi(values, ty)?.is_some();
        }
        bounded(|| match value.tag() {
            Tag::Sort => {
                self.out.text(if value == Value::TYPE { "type" } else { "kind" });
                Ok(())
            }
            _ if is_function => {
                self.within(BINDER, place, chain, |printer| printer.lam(values, value, ty))
            }
            Tag::Pi => self.pi(values, value, place, chain),
            _ => self.application(values, value, place, chain),
        })
    }

    /// Like [`write`](Self::write), for a subterm that lies one level deeper.
    fn write_subterm(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        self.depth += 1;
        let result = self.write(values, value, ty, place);
        self.depth -= 1;
        result
    }

    /// Writes a term of this `strength` as a block, unless it goes on with a `chain` of its like.
    fn within(
        &mut self,
        strength: Strength,
        place: Strength,
        chain: Option<Strength>,
        write: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let has_parentheses = strength < place;
        let is_block = has_parentheses || chain != Some(strength);
        if is_block {
            self.out.open();
        }
        if has_parentheses {
            self.out.text("(");
        }
        write(self)?;
        if has_parentheses {
            self.out.text(")");
        }
        if is_block {
            self.out.close();
        }
        Ok(())
    }

    fn as_pi(&self, values: &mut dyn Values<'_>, ty: Option<Value>) -> Result<Option<Value>, Stop> {
        let Some(ty) = ty.filter(|_| self.style.annotates) else { return Ok(None) };
        Ok(Some(values.expand(ty)?).filter(|ty| ty.tag() == Tag::Pi))
    }
}
