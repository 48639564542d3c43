//! The certificate of a true claim, put to the certifier for the nearest false one.

use ordelf_certifier::{AuditError, Claim, Mode, Order, Proof, Statement};

use crate::loading::load;

/// Each `«true¦false»` in `text` is a choice; both sides must declare as many constants and claims.
/// The last certificate of the true side must meet this `refusal` on the false side.
#[track_caller]
fn refused(refusal: &str, text: &str) {
    let choose = |side: usize| -> String {
        let pieces = text.split(['«', '»']).enumerate();
        pieces.map(|(at, piece)| piece.split('¦').nth(at % 2 * side).unwrap()).collect()
    };
    let (id, certificate) = load(&choose(0), |mut loaded| {
        let (id, certificate) = loaded.certificates.pop().expect("the true side has a proof");
        assert_eq!(loaded.refusal(id, &certificate), None);
        (id, certificate)
    });
    assert_eq!(
        load(&choose(1), |loaded| loaded.refusal(id, &certificate)).as_deref(),
        Some(refusal)
    );
}

const UNCOVERED: &str = "split: a case that is possible is not covered";
const UNMATCHED: &str = "match: the goal is no instance of the pattern";
const NO_VALUE: &str = "finish: a variable has no value";
const ASTRAY: &str = "path: it does not lead to the smaller term";

#[test]
fn a_case_is_dropped_only_if_its_equation_has_no_solution() {
    let empty = |ty: &str, left: &str, right: &str| {
        format!(
            "same : ({ty}) -> ({ty}) -> type.  it : same F F.
             f : {{F:{ty}}} same ({left}) ({right}) -> type.  %worlds () (f _ _).  %covers f +F +Q."
        )
    };
    refused(UNCOVERED, &empty("nat -> nat", "F", "[x] «s (F x)¦F (s x)»"));
    refused(UNCOVERED, &empty("(nat -> nat) -> nat", "F", "[g] «s¦g» (F [x] z)"));
    refused(UNCOVERED, &empty("nat -> nat", "[x] «z¦F x»", "[x] s x"));
    refused(
        UNCOVERED,
        "f : {G:nat -> nat} {N} eq N («s¦G» N) -> type.  %worlds () (f _ _ _).  %covers f +G +N +Q.",
    );
}

#[test]
fn a_bound_variable_cannot_escape_into_a_pattern_s_variable() {
    refused(
        UNMATCHED,
        "f : (tm -> tm) -> type.  v : f [x] x.  a : f [x] app (E x) «(F x)¦F».  l : f [x] lam (E x).
         %worlds () (f _).  %covers f +E.",
    );
}

#[test]
fn a_variable_is_pruned_only_by_subordination() {
    refused(
        UNMATCHED,
        "box : type.  full : nat -> box.  f : (tm -> box) -> type.  c : f [x] full N.
         other : «nat¦tm» -> nat.  %worlds () (f _).  %covers f +E.",
    );
}

#[test]
fn a_block_s_parameter_is_a_case() {
    refused(
        UNCOVERED,
        "f : void -> type.  %block b : block {v:«nat¦void»}.  %worlds (b) (f _).  %covers f +V.",
    );
}

#[test]
fn a_some_variable_is_split_only_where_it_is_strict() {
    refused(
        "split: the variable may have no value",
        "box : type.  wrap : void -> box.  plain : box.  has : box -> type.
         any : type.  pack : has B -> any.  f : any -> type.
         %block b : some {F:void -> box} {V:void} block {x:has («wrap¦F» V)}.
         %worlds (b) (f _).  %covers f +A.",
    );
}

#[test]
fn an_output_needs_a_value() {
    refused(
        NO_VALUE,
        "f : nat -> type.  %mode f -N.  c : f «z¦N».  %worlds () (f _).  %total {} (f _).",
    );
}

const GET: &str = "get : nat -> nat -> type.  %mode get +M -N.  get/ : get N (s N).
                   %worlds () (get _ _).  %total {} (get _ _).";

#[test]
fn a_call_needs_its_inputs_and_takes_any_output() {
    let calling = |premise: &str| {
        format!(
            "{GET} f : nat -> type.  %mode f +N.  c : {{N}} {{K}} (f N <- {premise}).
             %worlds () (f _).  %total {{}} (f _)."
        )
    };
    refused(NO_VALUE, &calling("get «N¦K» K"));
    refused(UNMATCHED, &calling("get N «K¦(s K)»"));
    refused(UNMATCHED, &calling("get N K <- get K «L¦N»").replace("{K}", "{K} {L:nat}"));
}

#[test]
fn a_callee_s_worlds_hold_the_caller_s() {
    refused(
        "fit: an assumption belongs to no block",
        &format!(
            "{GET} f : nat -> type.  %mode f +N.  c : f N <- get N K.
             %block b : block {{x:«tm¦nat»}}.  %worlds (b) (f _).  %total {{}} (f _)."
        ),
    );
}

#[test]
fn assumptions_are_instances_of_their_blocks() {
    refused(
        "fit: the assumptions are no instance of their block",
        "f : tm -> type.  %mode f +E.  a : f (app E F).
         l : f (lam E) <- {x} f «x¦(app x x)» -> f (E x).
         %block b : block {x:tm} {d:f x}.  %worlds (b) (f _).  %total E (f E).",
    );
}

#[test]
fn a_recursive_call_is_smaller() {
    let recurring = |call: &str| {
        format!(
            "f : tm -> type.  %mode f +E.  a : f (app E F).  l : f (lam E) <- {{x}} f x -> f ({call}).
             %block b : block {{x:tm}} {{d:f x}}.  %worlds (b) (f _).  %total E (f E)."
        )
    };
    refused(ASTRAY, &recurring("«E x¦app (E x) x»"));
    refused("path: a λ is opened with a term that may be too large", &recurring("E «x¦(lam E)»"));
}

#[test]
fn a_strict_relation_needs_a_strict_hop() {
    refused(
        "path: no hop is strict",
        "le : nat -> nat -> type.  c : le N N.  %reduces M «<=¦<» N (le M N).",
    );
}

#[test]
fn a_lemma_comes_first() {
    load(
        "f : type.  %mode f.  g : type.  %mode g.  f/ : f <- g.  g/ : g.
         %worlds () (f) (g).  %total {} (g).  %total {} (f).  %total {} (g).",
        |loaded| {
            let [_, (id, certificate), (later, _)] = &loaded.certificates[..] else { panic!() };
            let mut certificate = certificate.clone();
            let Proof::Total(_, bodies) = &mut certificate.proof else { panic!() };
            bodies.values_mut().for_each(|body| body.calls[0].claim = *later);
            assert_eq!(loaded.refusal(*id, &certificate).unwrap(), "cite: the claim comes later");
        },
    );
}

#[test]
fn a_reduction_holds_only_where_assumptions_keep_it() {
    refused(
        "keep: a clause or an assumption is not shown to reduce",
        "lt : nat -> nat -> type.  c : lt N (s N).  %block b : block {d:«eq¦lt» z z}.
         %worlds (b) (lt _ _).  %reduces M < N (lt M N).",
    );
}

#[test]
fn a_cited_reduction_must_hold_in_the_worlds_too() {
    refused(
        "keep: a clause or an assumption is not shown to reduce",
        "lt : nat -> nat -> type.  c : lt N (s N).  %reduces M < N (lt M N).
         p : nat -> nat -> type.  d : p M N <- lt M N.  %block b : block {d:«eq¦lt» z z}.
         %worlds (b) (p _ _).  %reduces M < N (p M N).",
    );
}

#[test]
fn an_equation_is_no_mere_likeness() {
    refused(
        "same: the terms are not equal",
        "e : (tm -> tm -> tm) -> (tm -> tm -> tm) -> type.  c : e ([x] [y] x) ([x] [y] «x¦y»).
         %reduces F = G (e F G).",
    );
}

#[test]
fn unique_clauses_do_not_overlap() {
    let claim = "%worlds (b) (f _ _).  %unique f +M -1N.";
    let overlap = "overlap: the outputs may differ";
    let family = "f : nat -> nat -> type.  c : f z z.";
    refused(
        overlap,
        &format!("{family} d : f «(s N)¦N» (s z).  %block b : block {{x:tm}}.  {claim}"),
    );
    refused(
        overlap,
        &format!("{family} %block b : some {{N}} block {{x:nat}} {{d:f «x¦(s z)» N}}.  {claim}"),
    );
}

#[test]
fn contraction_needs_equal_inputs_and_the_unique_family_s_worlds() {
    let text = |other: &str, assumed: &str| {
        format!(
            "{GET} %unique get +M -1N.  f : {{M}} {{L:nat}} get M N -> get {other} (s N) -> type.
             %block b : block {{d:{assumed} z z}}.  %worlds (b) (f _ _ _ _).  %covers f +M +L +D +E."
        )
    };
    refused("contract: the inputs are not equal", &text("«M¦L»", "eq"));
    refused("fit: an assumption belongs to no block", &text("M", "«eq¦get»"));
}

#[test]
fn contraction_is_for_derivations_of_the_outer_context() {
    refused(
        "contract: the derivation may use a bound variable",
        &format!(
            "{GET} %unique get +M -1N.  f : {{M}} {{N}} «get M N¦(nat -> get M N)» -> get M (s N) -> type.
             %worlds () (f _ _ _ _).  %covers f +M +N +D +E."
        ),
    );
}

#[test]
fn a_fact_is_split_only_within_a_level_and_never_by_a_parameter_s_name() {
    refused(
        "cases: the terms may be of different levels",
        "list : type.  cons : nat -> list -> list.  nil : list.  «len : list -> nat¦len : nat».
         in : nat -> list -> type.  c : in N (cons N L).  %reduces N < L (in N L).
         p : nat -> nat -> type.  d : p M M <- in N nil.  %reduces M < N (p M N).",
    );
    refused(
        "cases: the heads may be alike",
        "le : (tm -> tm -> tm) -> (tm -> tm -> tm) -> type.  c : le F F.  %reduces F <= G (le F G).
         p : nat -> nat -> type.  d : p M M <- le ([x] [y] «lam [w] w¦y») ([x] [y] x).
         %reduces M < N (p M N).",
    );
}

/// The refusal of the last certificate of `text`, for its claim as `change` leaves it.
fn restated(text: &str, change: impl FnOnce(&mut Claim)) -> Option<String> {
    load(text, |mut loaded| {
        let (id, mut certificate) = loaded.certificates.pop().unwrap();
        let mut claim = loaded.theory.claim(id).unwrap().clone();
        change(&mut claim);
        let id = loaded.theory.state(vec![claim])[0];
        certificate.kept =
            certificate.kept.into_iter().map(|((_, rule), it)| ((id, rule), it)).collect();
        loaded.refusal(id, &certificate)
    })
}

#[test]
fn a_claim_must_be_well_formed() {
    let text = "f : {N} eq N N -> nat -> type.  %mode f +N +Q -M.  c : f N Q z.
                %worlds () (f _ _ _).  %total N (f N _ _).";
    let lack = |change: fn(&mut Claim)| restated(text, change).map(|it| it.replace("claim: ", ""));
    assert_eq!(lack(|_| ()), None);
    assert_eq!(lack(|it| it.modes = [].into()).unwrap(), "the modes do not fit the family");
    assert_eq!(
        lack(|it| it.statement = Statement::Total(Order::Subterm(2))).unwrap(),
        "the order is on an argument that is no input"
    );
    assert_eq!(
        lack(|it| (it.modes[0], it.statement) = (Mode::Other, Statement::Total(Order::Subterm(1))))
            .unwrap(),
        "an input's type mentions an argument that is none"
    );
}

#[test]
fn a_reduction_uses_only_those_that_it_lists() {
    let text = "lt : nat -> nat -> type.  c : lt N (s N).  %reduces M < N (lt M N).
                p : nat -> nat -> type.  d : p M N <- lt M N.  %reduces M < N (p M N).";
    let unlisted = |claim: &mut Claim| {
        let Statement::Reduces { premises, .. } = &mut claim.statement else { panic!() };
        premises.clear();
    };
    assert_eq!(restated(text, |_| ()), None);
    assert_eq!(restated(text, unlisted).unwrap(), "cite: the claim is not listed");
}

#[test]
fn a_claim_must_hold_in_the_final_signature() {
    let audit = |later: &str| {
        let text = format!("f : void -> type.  %worlds () (f _).  %covers f +V.  {later}");
        load(&text, |mut loaded| {
            let (id, certificate) = &loaded.certificates[0];
            assert_eq!(loaded.refusal(*id, certificate), None);
            assert_eq!(loaded.audit(), Err(AuditError::Behind));
            loaded.catch_up();
            loaded.audit()
        })
    };
    assert_eq!(audit("more : void -> nat."), Ok(()));
    assert!(matches!(audit("more : void."), Err(AuditError::Extended(_))));
    assert!(matches!(audit("more : (nat -> void) -> nat."), Err(AuditError::Extended(_))));
}

#[test]
fn a_claim_that_was_never_stated_fails_the_audit() {
    let text = "f : nat -> nat -> type.  %mode f +M +N.  c : f M N.  %worlds () (f _ _).
                %total (M N) (f M _) (f _ N).";
    load(text, |loaded| {
        let (id, certificate) = &loaded.certificates[0];
        assert_eq!(loaded.refusal(*id, certificate), None);
        assert_eq!(loaded.audit_for(2), Ok(()));
        assert_eq!(loaded.audit_for(3), Err(AuditError::Miscounted { made: 3, stated: 2 }));
    });
}
