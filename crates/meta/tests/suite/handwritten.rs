//! Certificates that are written out: the manual's example, and some that would derive a term of an
//! empty type if a match were believed wherever it finds a term.

use ordelf_certifier::{
    Block, Body, Call, Certificate, Claim, ClaimId, Cover, Fit, Head, Hop, Lemma, Mode, Order,
    Pattern, Proof, Reason, Rule, Statement,
};

use crate::loading::{Loaded, load};

impl Loaded<'_, '_> {
    /// States that `family` is total, with a `+` or a `-` in `modes` for each argument.
    fn state_total(&mut self, family: &str, modes: &str, blocks: &[Block]) -> ClaimId {
        let mode = |sign| if sign == '+' { Mode::Input } else { Mode::Other };
        self.theory.state(vec![Claim {
            family: self.constant(family),
            modes: modes.chars().map(mode).collect(),
            blocks: blocks.into(),
            statement: Statement::Total(Order::Lexicographic(Vec::new())),
        }])[0]
    }

    fn matched(&self, clause: &str) -> Cover {
        Cover::Match(Pattern::Clause(self.constant(clause)))
    }

    fn split(&self, variable: usize, head: &str, then: Cover) -> Cover {
        let head = Head::Rule(Rule::Constant(self.constant(head)));
        Cover::Split { variable, cases: vec![(head, then)] }
    }

    /// The refusal of a proof of `id` by `cover`, in which only `clause` makes `calls`.
    fn run(&self, id: ClaimId, cover: Cover, clause: &str, calls: Vec<Call>) -> Option<String> {
        let body = (Rule::Constant(self.constant(clause)), Body { calls, witnesses: Vec::new() });
        self.refusal(id, &Certificate::new(Proof::Total(cover, [body].into_iter().collect())))
    }
}

fn call(position: usize, claim: ClaimId, context: Vec<Fit>) -> Call {
    let outputs = Cover::Match(Pattern::Premise);
    Call { position, claim, context, decrease: None, outputs, lemma: Lemma::default() }
}

/// The refusals of `g`, which returns the parameter `x : ty` from among the arguments of `F`, and
/// of `bad`, which calls it and takes that for a closed term.
fn missing_parameter(ty: &str, some: &str) -> [Option<String>; 2] {
    let text = format!(
        "none : nat -> type.
         h : {{K:nat}} ({ty} -> nat) -> nat -> type.
         %block b : some {{K:nat}} {{F:{ty} -> nat}} block {{x:{ty}}} {{d:h K F (F x)}}.
         g : {{K}} {{G:{ty} -> nat}} {{N}} h K G N -> {ty} -> type.
         g/ : {{K}} {{G:{ty} -> nat}} {{Y:{ty}}} {{D:h K G (G Y)}} g K G (G Y) D Y.
         bad : {some} -> type.
         bad/ : {{V:{some}}} ({{x:{some}}} {{d:h z ([v] z) z}} g z ([v] z) z d V) -> bad V."
    );
    load(&text, |mut loaded| {
        loaded.catch_up();
        let block = loaded.constant("b");
        let g = loaded.state_total("g", "++++-", &[Block { constant: block, some: 2 }]);
        let cases = vec![(Head::Rule(Rule::Assumed(block, 1)), loaded.matched("g/"))];
        let first = loaded.run(g, Cover::Split { variable: 3, cases }, "g/", Vec::new());
        let bad = loaded.state_total("bad", "-", &[]);
        let calls = vec![call(1, g, vec![Fit { block, positions: vec![0, 1] }])];
        let second = loaded.run(bad, loaded.matched("bad/"), "bad/", calls);
        assert!(loaded.audit().is_err());
        [first, second]
    })
}

#[test]
fn the_manual_s_example_is_accepted() {
    let text = "plus : nat -> nat -> nat -> type.
                plus/z : plus z N N.  plus/s : plus (s M) N (s K) <- plus M N K.";
    load(text, |mut loaded| {
        loaded.catch_up();
        let id = loaded.theory.state(vec![Claim {
            family: loaded.constant("plus"),
            modes: [Mode::Input, Mode::Input, Mode::Other].into(),
            blocks: [].into(),
            statement: Statement::Total(Order::Subterm(0)),
        }])[0];
        let case = |head, clause| {
            (Head::Rule(Rule::Constant(loaded.constant(head))), loaded.matched(clause))
        };
        let cover =
            Cover::Split { variable: 0, cases: vec![case("z", "plus/z"), case("s", "plus/s")] };
        let decrease = Some(Reason::Path(vec![Hop::Argument(0)]));
        let calls = vec![Call { decrease, ..call(3, id, Vec::new()) }];
        assert_eq!(loaded.run(id, cover, "plus/s", calls), None);
        assert_eq!(loaded.audit(), Ok(()));
    });
}

#[test]
fn a_call_keeps_a_plain_parameter_that_the_callee_may_return() {
    let escapes = "match: the goal is no instance of the pattern";
    assert_eq!(missing_parameter("void", "void"), [None, Some(escapes.to_owned())]);
}

#[test]
fn a_parameter_that_a_call_may_omit_is_no_value() {
    let valueless = "finish: a variable has no value";
    assert_eq!(missing_parameter("none K", "none z"), [Some(valueless.to_owned()), None]);
}

#[test]
fn an_argument_of_a_pruned_variable_is_no_value() {
    let text = "
        t : type.  a : t.  b : t.  p : t -> type.  pb : p b.
        isa : t -> type.  isa/ : isa a.
        get : {V} isa V -> type.  get/ : get a isa/.
        no : {V} isa V -> p V -> void -> type.
        f : {G:{v} p v -> nat} ({v} {w:p v} {k:p v -> p a} eq (G v w) (G a (k w)))
            -> {N} {M:p N} {R} eq R (G N M) -> void -> type.
        f/ : {G:{v} p v -> nat} {Q:{v} {w:p v} {k:p v -> p a} eq (G v w) (G a (k w))} {N} {M:p N}
             {V} {W:p V} {E:eq (G V W) (G N M)} {I:isa V} {O:void}
             no V I W O -> get V I -> f G Q N M (G V W) E O.";
    load(text, |mut loaded| {
        loaded.catch_up();
        let get = loaded.state_total("get", "--", &[]);
        assert_eq!(loaded.run(get, loaded.matched("get/"), "get/", Vec::new()), None);
        let no = loaded.state_total("no", "+++-", &[]);
        let cover = loaded.split(1, "isa/", Cover::Split { variable: 2, cases: Vec::new() });
        assert_eq!(loaded.run(no, cover, "get/", Vec::new()), None);
        let f = loaded.state_total("f", "++++++-", &[]);
        let cover = loaded.split(1, "refl", loaded.split(5, "refl", loaded.matched("f/")));
        let calls = vec![call(10, get, Vec::new()), call(9, no, Vec::new())];
        let refusal = loaded.run(f, cover, "f/", calls);
        assert_eq!(refusal.unwrap(), "guess: a type mentions a variable without a value");
        assert!(loaded.audit().is_err());
    });
}
