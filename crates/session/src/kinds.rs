//! What the reader needs to know about each kind of declaration.

use ordelf_catalog::{Code, Failure, Finding, Severity};
use ordelf_elab::Input;
use ordelf_syntax::{Declaration, DeclarationKind as Kind, ModeDeclaration, Name};

use crate::times::Phase;

/// A feature that declares names, without which later declarations would seem wrong.
pub(crate) fn unreadable_after(input: Input<'_>, declaration: &Declaration) -> Option<Failure> {
    let Kind::Module(feature) = declaration.kind else { return None };
    let message = format!("not verified: `{feature}`, of the module system, is not supported");
    Some(Finding::new(Severity::Unverified, Code::Unsupported, input.whole(), message))
}

/// Whether a directive may add constants, or change how what follows is read.
pub(crate) fn is_barrier(directive: &Declaration, uses_domains: bool) -> bool {
    use Kind::{Establish, Module, Prove, Solve, Use};
    let may_add_literals = uses_domains && !directive.terms.nodes().is_empty();
    may_add_literals
        || matches!(
            directive.kind,
            Solve { .. } | Prove { .. } | Establish { .. } | Use(_) | Module(_)
        )
}

/// How many claims a directive makes that need a certificate. The certifier's audit is told the
/// sum, so it must not be taken from the code that states them.
pub(crate) fn claims_in(declaration: &Declaration) -> usize {
    match &declaration.kind {
        _ if declaration.trusted.is_some() => 0,
        Kind::Total(termination)
        | Kind::Prove { termination, .. }
        | Kind::Establish { termination, .. } => termination.patterns.len(),
        Kind::Reduces { patterns, .. } => patterns.len(),
        Kind::Covers(modes) | Kind::Unique(modes) => modes.len(),
        _ => 0,
    }
}

pub(crate) fn phase_of(kind: &Kind) -> Phase {
    match kind {
        Kind::Query { .. }
        | Kind::QueryTabled { .. }
        | Kind::FQuery(_)
        | Kind::Solve { .. }
        | Kind::Tabled(_)
        | Kind::KeepTable(_)
        | Kind::Deterministic(_)
        | Kind::Compile(_) => Phase::Search,
        Kind::Mode(_)
        | Kind::Unique(_)
        | Kind::Covers(_)
        | Kind::Worlds { .. }
        | Kind::Total(_)
        | Kind::Terminates(_)
        | Kind::Reduces { .. }
        | Kind::Prove { .. }
        | Kind::Establish { .. }
        | Kind::Assert(_)
        | Kind::Freeze(_)
        | Kind::Thaw(_)
        | Kind::Subord(_) => Phase::Totality,
        _ => Phase::Reconstruction,
    }
}

/// Whether all that it does is to make a claim about families.
pub(crate) fn is_claim(kind: &Kind) -> bool {
    matches!(phase_of(kind), Phase::Totality)
}

/// Whether no later declaration's type can depend on this one, and no later search.
pub(crate) fn only_asserts(kind: &Kind) -> bool {
    !matches!(phase_of(kind), Phase::Reconstruction)
        && !matches!(
            kind,
            Kind::Solve { .. } | Kind::Deterministic(_) | Kind::Tabled(_) | Kind::KeepTable(_)
        )
}

/// The first family that a directive is about.
pub(crate) fn subject(kind: &Kind) -> Option<Name> {
    let patterns = match kind {
        Kind::Mode(modes) | Kind::Unique(modes) | Kind::Covers(modes) => {
            return modes.iter().find_map(|mode| match mode {
                ModeDeclaration::Short { family, .. } => Some(*family),
                ModeDeclaration::Full { .. } => None,
            });
        }
        Kind::Worlds { patterns, .. } | Kind::Reduces { patterns, .. } | Kind::Assert(patterns) => {
            patterns
        }
        Kind::Total(termination)
        | Kind::Terminates(termination)
        | Kind::Prove { termination, .. }
        | Kind::Establish { termination, .. } => &termination.patterns,
        _ => return None,
    };
    patterns.first().map(|pattern| pattern.family)
}
