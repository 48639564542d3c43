//! The kinds of finding. `docs/errors.md` explains each, in this order.

use std::fmt;

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// The kind of a [`Finding`](crate::Finding).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// Scripts rely on it, so it never changes.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    UnreadableFile = "unreadable-file",
    BinaryFile = "binary-file",
    EmptyFile = "empty-file",
    ExtraWord = "extra-word",
    MergeConflict = "merge-conflict",
    EarlyEnd = "early-end",
    LoneCarriageReturn = "lone-carriage-return",
    Syntax = "syntax",
    UnclosedBracket = "unclosed-bracket",
    UnclosedComment = "unclosed-comment",
    UnknownDirective = "unknown-directive",
    IllegalCharacter = "illegal-character",
    QualifiedName = "qualified-name",
    MissingOperand = "missing-operand",
    AmbiguousOperators = "ambiguous-operators",
    BoundOperator = "bound-operator",
    Undeclared = "undeclared",
    NotAFamily = "not-a-family",
    NotABlock = "not-a-block",
    BlockInTerm = "block-in-term",
    FixityArity = "fixity-arity",
    Word32Declared = "word32-declared",
    UnknownDomain = "unknown-domain",
    DomainConflict = "domain-conflict",
    TypeMismatch = "type-mismatch",
    TooManyArguments = "too-many-arguments",
    NotAType = "not-a-type",
    MisplacedKind = "misplaced-kind",
    VariableAsType = "variable-as-type",
    AmbiguousType = "ambiguous-type",
    UnsolvedEquations = "unsolved-equations",
    CircularType = "circular-type",
    OpenBlock = "open-block",
    OpenTheorem = "open-theorem",
    NotStrict = "not-strict",
    AssumedConclusion = "assumed-conclusion",
    HiddenAssumption = "hidden-assumption",
    FollowOn = "follow-on",
    NeedsUnsafe = "needs-unsafe",
    MalformedDirective = "malformed-directive",
    Frozen = "frozen",
    DefinedFamily = "defined-family",
    InconsistentModes = "inconsistent-modes",
    MissingMode = "missing-mode",
    InputNotGround = "input-not-ground",
    OutputNotGround = "output-not-ground",
    OutputNotFree = "output-not-free",
    VariableWithoutValue = "variable-without-value",
    MissingUnique = "missing-unique",
    OutputNotUnique = "output-not-unique",
    ClausesOverlap = "clauses-overlap",
    MissingWorlds = "missing-worlds",
    WorldViolation = "world-violation",
    WorldNotSubsumed = "world-not-subsumed",
    OrderNotInput = "order-not-input",
    MissingOrder = "missing-order",
    NotDecreasing = "not-decreasing",
    NotReducing = "not-reducing",
    MissingCase = "missing-case",
    OutputNotCovered = "output-not-covered",
    PremiseNotTotal = "premise-not-total",
    IndefiniteMode = "indefinite-mode",
    GoalNotMet = "goal-not-met",
    BadChallenge = "bad-challenge",
    NoSolution = "no-solution",
    WrongSolutionCount = "wrong-solution-count",
    ProofInGoal = "proof-in-goal",
    AssumedDomain = "assumed-domain",
    DelayedGoal = "delayed-goal",
    Unsupported = "unsupported",
    Hole = "hole",
    NoProofFound = "no-proof-found",
    Limit = "limit",
    SearchLimit = "search-limit",
    SplitLimit = "split-limit",
    NestingLimit = "nesting-limit",
    SizeLimit = "size-limit",
    RestsOn = "rests-on",
    Timeout = "timeout",
    Internal = "internal",
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
