//! Declarations and directives.

use crate::{Binder, Keyword, Name, Span, TermId, TermKind, Terms};

/// Everything up to and including one closing dot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
    /// The directive's keyword, after any `%trustme`.
    pub keyword: Option<Keyword>,
    /// The `%trustme` in front, if there is one.
    pub trusted: Option<Span>,
    pub terms: Terms,
}

impl Declaration {
    /// Every name in its terms, bound or not, and the members of a union of blocks.
    pub fn mentions(&self) -> impl Iterator<Item = Name> {
        let in_terms = self.terms.nodes().iter().filter_map(|node| match node.kind {
            TermKind::Name { symbol, .. } => Some(Name { symbol, span: node.span }),
            _ => None,
        });
        let members = match &self.kind {
            DeclarationKind::BlockUnion { blocks, .. } => &blocks[..],
            _ => &[],
        };
        in_terms.chain(members.iter().copied())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// `c : A.`, which `%abbrev` or `%clause` may precede to no effect.
    Constant { name: Name, ty: TermId },
    /// `c : A = M.`
    Definition(Definition),
    /// `%abbrev c : A = M.`
    Abbreviation(Definition),
    /// `%clause c : A = M.`
    Clause(Definition),
    /// `%infix left 10 +.`, `%prefix 10 ~.` or `%postfix 10 !.`
    Fixity { name: Name, fixity: Fixity },
    /// `%name nat N n.` or `%name nat (N M) (n m).`
    NamePreference { family: Name, existential: Vec<Name>, universal: Vec<Name> },
    /// `%use word32.`
    Use(Name),
    /// `%block b : some {A:tp} block {x:exp} {u:of x A}.`
    Block { name: Name, block: Block },
    /// `%block b = (b1 | b2).`
    BlockUnion { name: Name, blocks: Vec<Name> },
    /// `%mode plus +M +N -P.`
    Mode(Vec<ModeDeclaration>),
    /// `%unique plus +M +N -1P.`
    Unique(Vec<ModeDeclaration>),
    /// `%covers plus +M +N -P.`
    Covers(Vec<ModeDeclaration>),
    /// `%worlds (b1 | b2) (of _ _).`
    Worlds { blocks: Vec<Name>, patterns: Vec<CallPattern> },
    /// `%total M (plus M _ _).`
    Total(Termination),
    /// `%terminates M (plus M _ _).`
    Terminates(Termination),
    /// `%reduces N <= P (plus _ N P).`
    Reduces { smaller: Order, relation: Relation, larger: Order, patterns: Vec<CallPattern> },
    /// `%theorem t : forall {M:nat} exists {D:plus M z M} true.`
    Theorem(Theorem),
    /// `%prove 3 M (t M _).`
    Prove { depth: u64, termination: Termination },
    /// `%establish 3 M (t M _).`
    Establish { depth: u64, termination: Termination },
    /// `%assert (t _ _).`
    Assert(Vec<CallPattern>),
    /// `%freeze nat plus.`
    Freeze(Vec<Name>),
    /// `%thaw nat plus.`
    Thaw(Vec<Name>),
    /// `%subord (tp exp).` The first family of a pair may occur in the second.
    Subord(Vec<(Name, Name)>),
    /// `%query 1 * D : plus z z N.` A bound of `None` is `*`.
    Query { expected: Option<u64>, tries: Option<u64>, query: Query },
    /// `%querytabled 1 * D : reach a N.` A bound of `None` is `*`.
    QueryTabled { expected: Option<u64>, stages: Option<u64>, query: Query },
    /// `%fquery D : plus z z N.`
    FQuery(Query),
    /// `%define n = N %solve d : plus z z N.` The name is `None` for `_`.
    Solve { defines: Vec<Definition>, name: Option<Name>, goal: TermId },
    /// `%tabled reach.`
    Tabled(Name),
    /// `%keepTable reach.`
    KeepTable(Name),
    /// `%deterministic plus.`
    Deterministic(Vec<Name>),
    /// `%compile plus.`
    Compile(Vec<Name>),
    /// A directive or comment of the module system, as it is spelt. Its contents are not parsed.
    Module(&'static str),
}

impl DeclarationKind {
    /// Whether the declaration is one constant of the signature, and takes no search to find it.
    pub fn is_one_constant(&self) -> bool {
        matches!(
            self,
            Self::Constant { .. }
                | Self::Definition(_)
                | Self::Abbreviation(_)
                | Self::Clause(_)
                | Self::Block { .. }
                | Self::BlockUnion { .. }
                | Self::Theorem(_)
        )
    }

    /// The names that the declaration adds to the signature, in order.
    pub fn declared_names(&self) -> impl Iterator<Item = Name> {
        let (defines, last): (&[Definition], _) = match self {
            Self::Constant { name, .. }
            | Self::Block { name, .. }
            | Self::BlockUnion { name, .. }
            | Self::Theorem(Theorem { name, .. }) => (&[], Some(*name)),
            Self::Definition(definition)
            | Self::Abbreviation(definition)
            | Self::Clause(definition) => (&[], definition.name),
            Self::Solve { defines, name, .. } => (defines, *name),
            _ => (&[], None),
        };
        defines.iter().filter_map(|define| define.name).chain(last)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub ty: Option<TermId>,
    pub body: TermId,
    /// From the name to the end of the body.
    pub span: Span,
}

/// How an operator is written. A higher precedence, from 0 to 9999, binds more tightly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Infix(Associativity, u16),
    Prefix(u16),
    Postfix(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// The variables that a block leaves to be instantiated, then the parameters that it adds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub some: Vec<Binder>,
    pub parameters: Vec<Binder>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `+`
    Input,
    /// `-`
    Output,
    /// `-1`
    UniqueOutput,
    /// `*`
    Unrestricted,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ModeDeclaration {
    /// `plus +M +N -P`. An argument's name leaves out its mode.
    Short { family: Name, arguments: Vec<(Mode, Name)>, span: Span },
    /// `+{M:nat} +{N:nat} -{P:nat} plus M N P`
    Full { binders: Vec<(Mode, Binder)>, head: TermId, span: Span },
}

/// `(plus M _ _)`. An argument is `None` for `_`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallPattern {
    pub family: Name,
    pub arguments: Vec<Option<Name>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Termination {
    pub order: Order,
    pub patterns: Vec<CallPattern>,
}

/// A termination order, nested at most [`crate::MAX_ORDER_NESTING`] deep.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    pub kind: OrderKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OrderKind {
    /// `M`, or `(M N)` with a variable from each of several call patterns.
    Subterm(Vec<Name>),
    /// `{M N}`
    Lexicographic(Vec<Order>),
    /// `[M N]`
    Simultaneous(Vec<Order>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theorem {
    pub name: Name,
    /// `forallG (some {A:tp} pi {x:exp} | …)`
    pub blocks: Vec<Block>,
    /// `forall*`
    pub implicit: Vec<Binder>,
    pub forall: Vec<Binder>,
    pub exists: Vec<Binder>,
}

/// A goal, with the variable that is to hold its proof if one is named: `D : plus z z N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    pub proof: Option<Name>,
    pub goal: TermId,
}
