//! Puts claims and their certificates to the certifier, and words its refusals.

use ordelf_catalog::claim::{Mode, Order, Reduction, Relation};
use ordelf_catalog::{
    Code, Entry, Failure, Finding, Lookup, Origin, Role, Severity, domains, target_of,
};
use ordelf_certifier as certifier;
use ordelf_certifier::{
    AuditError, Audited, Block, Certificate, Claim, ClaimId, Fault, Rule, Statement, Usage,
};
use ordelf_core::{Closed, Constant, Limits, Stop, Term};
use rustc_hash::FxHashSet;

use crate::clause::some_count;
use crate::tables::Tables;

/// What `statement` says about `family`, in the worlds that it has now.
pub(crate) fn claim(
    catalog: &dyn Lookup,
    tables: &Tables,
    family: Constant,
    modes: &[Mode],
    statement: Statement,
) -> Claim {
    let blocks = tables.family(family).sorted_blocks.as_deref().unwrap_or_default();
    let block = |constant| Block { constant, some: some_count(catalog.entry(constant)) };
    let mode = |mode: &Mode| match mode {
        Mode::Input => certifier::Mode::Input,
        Mode::UniqueOutput => certifier::Mode::UniqueOutput,
        Mode::Output | Mode::Unrestricted => certifier::Mode::Other,
    };
    let (modes, blocks) =
        (modes.iter().map(mode).collect(), blocks.iter().copied().map(block).collect());
    Claim { family, modes, blocks, statement }
}

/// The statement of a `%reduces`. It may use the reductions of every premise of its family's
/// clauses, of their hypotheses, and of what its worlds assume.
pub(crate) fn reduction(catalog: &dyn Lookup, tables: &Tables, written: &Reduction) -> Statement {
    let classifier = |&constant: &Constant| catalog.entry(constant).classifier.term();
    let mut types: Vec<_> = tables.clauses(written.family).iter().map(classifier).collect();
    let assumed = tables.blocks(written.family).iter().map(classifier).flat_map(domains);
    types.extend(assumed.map(|(_, domain)| domain));
    let (mut premises, mut unfolded) = (Vec::new(), FxHashSet::default());
    while let Some(ty) = types.pop() {
        match *ty {
            Term::Pi(binder) => {
                let premise = binder.domain.filter(|_| binder.gaps.is_empty());
                premises.extend(premise.and_then(|premise| target_of(catalog, premise)));
                types.extend(premise.into_iter().chain([binder.body]));
            }
            Term::App { fun, .. } => types.push(fun),
            Term::Lam(binder) => types.push(binder.body),
            Term::Constant(family) if unfolded.insert(family) => {
                types.extend(catalog.entry(family).definiens.map(Closed::term));
            }
            _ => {}
        }
    }
    premises.sort_unstable();
    premises.dedup();
    let (smaller, larger) = (order(&written.smaller), order(&written.larger));
    Statement::Reduces { smaller, relation: relation(written.relation), larger, premises }
}

pub(crate) fn order(written: &Order<usize>) -> certifier::Order<usize> {
    let all = |parts: &[Order<usize>]| parts.iter().map(order).collect();
    match written {
        Order::Subterm(position) => certifier::Order::Subterm(*position),
        Order::Lexicographic(parts) => certifier::Order::Lexicographic(all(parts)),
        Order::Simultaneous(parts) => certifier::Order::Simultaneous(all(parts)),
    }
}

pub(crate) fn relation(written: Relation) -> certifier::Relation {
    match written {
        Relation::Less => certifier::Relation::Less,
        Relation::LessOrEqual => certifier::Relation::LessOrEqual,
        Relation::Equal => certifier::Relation::Equal,
    }
}

/// Why a claim that the analyses accept is not certified.
pub(crate) enum CertificationError {
    Stopped(Failure),
    /// A limit of the certifier or a bug, unless some other failure explains it.
    Refused(Failure),
}

/// Has the certifier check the `certificate` of the claim `id`, made by the directive at `origin`.
pub(crate) fn submit(
    catalog: &dyn Lookup,
    tables: &Tables,
    limits: &Limits,
    (id, origin): (ClaimId, Origin),
    certificate: &Certificate,
) -> Result<(), CertificationError> {
    let mut outcome = Ok(());
    catalog.with_signature(&mut |signature| {
        outcome = certifier::certify(&tables.theory, signature, limits.clone(), id, certificate);
    });
    let Err(refusal) = outcome else { return Ok(()) };
    if let Fault::Stopped(stop) = refusal.fault
        && stop != Stop::IllTyped
    {
        return Err(CertificationError::Stopped(Finding::stopped(stop, origin)));
    }
    let name = tables.theory.claim(id).map_or("", |claim| catalog.entry(claim.family).name);
    let what = format!("the certifier refuses this claim about `{name}`: {}", refusal.fault);
    let failure = match refusal.fault {
        Fault::Unsupported(..) => Finding::new(
            Severity::Unverified,
            Code::Unsupported,
            origin,
            format!("not verified: {what}"),
        )
        .with_note("the claim may be true; docs/certificates.md lists what the rules do not reach"),
        _ => Finding::bug(origin, what),
    };
    Err(CertificationError::Refused(match refusal.within {
        Some(Rule::Constant(clause) | Rule::Assumed(clause, _)) => {
            failure.with_label(catalog.entry(clause).origin, "the step belongs to this")
        }
        None => failure,
    }))
}

/// How the certifier is to count `entry`.
pub(crate) fn usage(entry: &Entry<'_>) -> Usage {
    match entry.definiens {
        None if matches!(entry.role, Role::Opaque | Role::Clause) => Usage::Unfinished,
        Some(_) if entry.name == "_" && !entry.is_family => Usage::Anonymous,
        _ => Usage::Ordinary,
    }
}

/// The certifier's last word: the `made` claims of the text are certified or assumed, and hold in
/// the whole signature.
pub(crate) fn audit(
    catalog: &dyn Lookup,
    tables: &Tables,
    made: usize,
) -> Result<Audited, Failure> {
    let mut outcome = Err(AuditError::Behind);
    catalog.with_signature(&mut |signature| outcome = tables.theory.audit(signature, made));
    outcome.map_err(|error| {
        let (constant, what) = match error {
            AuditError::Miscounted { made, stated } => {
                (None, format!("was given {stated} claims, but the text makes {made}"))
            }
            AuditError::Behind => (None, "has not seen every declaration".to_owned()),
            AuditError::Unfinished(definition) => {
                (Some(definition), "finds this definition without a body".to_owned())
            }
            AuditError::Extended(family) => {
                (Some(family), "finds this family changed under a claim".to_owned())
            }
            AuditError::Uncertified(id) => {
                let family = tables.theory.claim(id).map(|claim| claim.family);
                (family, "has no proof of a claim about this".to_owned())
            }
        };
        let origin = constant.map_or_else(Origin::default, |it| catalog.entry(it).origin);
        Finding::bug(origin, format!("the certifier {what}"))
    })
}
