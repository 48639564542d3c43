//! Reads a well-typed signature, and keeps its certificates without checking them.

use ordelf_catalog::{Catalog, Role};
use ordelf_certifier::{AuditError, Certificate, ClaimId, Fault, Theory, Usage, certify};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits};
use ordelf_elab::{Elaborator, Input, Names};
use ordelf_meta::{Meta, Task};
use ordelf_syntax::{DeclarationKind, Parser};

const PRELUDE: &str = "
    void : type.  nat : type.  z : nat.  s : nat -> nat.
    tm : type.  app : tm -> tm -> tm.  lam : (tm -> tm) -> tm.
    eq : nat -> nat -> type.  refl : eq N N.
";

pub struct Loaded<'l, 't> {
    catalog: &'l Catalog<'t>,
    pub theory: Theory,
    /// Of the claims that the analyses accept.
    pub certificates: Vec<(ClaimId, Certificate)>,
}

pub fn load<T>(text: &str, work: impl FnOnce(Loaded<'_, '_>) -> T) -> T {
    let (text, arena, limits) = (&format!("{PRELUDE}{text}"), Bump::new(), Limits::default());
    let catalog = Catalog::default();
    let mut elaborator = Elaborator::new(&catalog, Names::default(), &arena, limits.clone());
    let (mut meta, mut certificates) = (Meta::default(), Vec::new());
    for declaration in Parser::new().declarations(text) {
        let declaration = declaration.unwrap();
        let input = Input { file: 0, text, terms: &declaration.terms, span: declaration.span };
        if let DeclarationKind::Constant { name, ty } = declaration.kind {
            let draft = elaborator.reconstruct(input, Some(ty), None).unwrap();
            elaborator.declare(input, Some(name), draft, Role::Declared, Some(ty)).unwrap();
            continue;
        }
        if declaration.kind.is_one_constant() {
            let block = elaborator.elaborate(input, &declaration.kind).unwrap();
            elaborator.add(block).unwrap();
        }
        let directive = elaborator.directive(input, &declaration);
        let tasks = meta.directive(&catalog, &limits, directive, false);
        certificates.extend(tasks.into_iter().filter_map(Task::certificate));
    }
    work(Loaded { catalog: &catalog, theory: meta.theory().clone(), certificates })
}

impl Loaded<'_, '_> {
    /// The rule that refuses `certificate`, and what that lacks.
    pub fn refusal(&self, id: ClaimId, certificate: &Certificate) -> Option<String> {
        let signature = self.catalog.signature();
        match certify(&self.theory, signature, Limits::default(), id, certificate).err()?.fault {
            Fault::Step(rule, lack) | Fault::Unsupported(rule, lack) => {
                Some(format!("{rule}: {lack}"))
            }
            Fault::Stopped(stop) => panic!("{stop}"),
        }
    }

    pub fn constant(&self, name: &str) -> Constant {
        let signature = self.catalog.signature();
        signature.constants_from(0).find(|&it| signature.get(it).name == name).unwrap()
    }

    pub fn audit(&self) -> Result<(), AuditError> {
        self.audit_for(self.theory.statements())
    }

    pub fn audit_for(&self, claims: usize) -> Result<(), AuditError> {
        self.theory.audit(self.catalog.signature(), claims).map(drop)
    }

    pub fn catch_up(&mut self) {
        self.theory.catch_up(self.catalog.signature(), |_| Usage::Ordinary);
    }
}
