//! The types, operators, relations and rules that each `%use` declares.

use ordelf_catalog::{Draft, Lookup, Origin};
use ordelf_core::domain::{Domain, Literal, Operator, Primitive, Relation};
use ordelf_core::{Builder, Constant, Level, Open, Stop};
use ordelf_syntax::{Associativity, Fixity, Parser};

use crate::Elaborator;
use crate::fixities::printed;
use crate::scope::Meaning;

/// A first-order term or type.
#[derive(Clone)]
enum Form {
    Type,
    /// The variable of the binder at this position.
    Bound(usize),
    Applied(Constant, Vec<Form>),
}

/// `{x₁:A₁} … {xₙ:Aₙ} B`, of whose binders the first `implicit` are so.
struct Telescope {
    binders: Vec<(&'static str, Form)>,
    implicit: u32,
    end: Form,
}

fn plain(constant: Constant) -> Form {
    Form::Applied(constant, Vec::new())
}

fn of_variables(head: Constant, count: usize) -> Form {
    Form::Applied(head, (0..count).map(Form::Bound).collect())
}

/// Binders of type `ty` with these names, and then maybe one for a proof.
fn telescope(
    ty: Constant,
    names: &[&'static str],
    proof: Option<(&'static str, Form)>,
    end: Form,
) -> Telescope {
    let binders = names.iter().map(|&name| (name, plain(ty))).chain(proof).collect();
    Telescope { binders, implicit: 0, end }
}

pub(super) struct Prelude<'p, 'c, 't> {
    pub elaborator: &'p mut Elaborator<'c, 't>,
    pub parser: &'p mut Parser,
    pub origin: Origin,
}

impl Prelude<'_, '_, '_> {
    /// Declares the type of `domain`, which it returns, and what computes with it.
    pub fn values(&mut self, domain: Domain) -> Result<Constant, Stop> {
        let name = match domain {
            Domain::Word => "word32",
            Domain::Integer => "integer",
            Domain::Rational => "rational",
            Domain::String => "string",
            Domain::Boolean => "bool",
        };
        let kind = Telescope { binders: Vec::new(), implicit: 0, end: Form::Type };
        let ty = self.declare(name, kind, Some(Primitive::Type(domain)), None)?;
        for &operator in domain.operators() {
            let fixity = match operator {
                Operator::Negate | Operator::Not => Fixity::Prefix(9999),
                Operator::Add | Operator::Subtract | Operator::Implies | Operator::Iff => {
                    Fixity::Infix(Associativity::Left, 9997)
                }
                Operator::Multiply | Operator::Xor | Operator::And | Operator::Or => {
                    Fixity::Infix(Associativity::Left, 9998)
                }
                Operator::Concatenate => Fixity::Infix(Associativity::Right, 9999),
            };
            let arrows = telescope(ty, &["", ""][..operator.arity()], None, plain(ty));
            let primitive = Some(Primitive::Operator(operator));
            self.declare(operator.symbol(), arrows, primitive, Some(fixity))?;
        }
        if domain == Domain::Word {
            self.word_relations(ty)?;
        }
        if domain == Domain::Boolean {
            // The unifier finds these by their places after the operators.
            for (name, number) in [("false", 0), ("true", 1)] {
                let literal = Primitive::Literal(Literal::Number(number.into()));
                self.declare(name, telescope(ty, &[], None, plain(ty)), Some(literal), None)?;
            }
        }
        Ok(ty)
    }

    fn word_relations(&mut self, word: Constant) -> Result<(), Stop> {
        const OPERANDS: &[&str] = &["X", "Y", "Z"];
        let mut families = Vec::new();
        for relation in [Relation::Sum, Relation::Product, Relation::Quotient] {
            let (name, kind) = (relation.symbol(), telescope(word, OPERANDS, None, Form::Type));
            families
                .push((name, self.declare(name, kind, Some(Primitive::Relation(relation)), None)?));
        }
        for (symbol, family) in families {
            let proved = |end| telescope(word, OPERANDS, Some(("P", of_variables(family, 3))), end);
            let prove = self.declare(&format!("prove{symbol}"), proved(Form::Type), None, None)?;
            self.declare(&format!("proof{symbol}"), proved(of_variables(prove, 4)), None, None)?;
        }
        Ok(())
    }

    /// Declares `>=` and, for the rationals, `>`, with their rules.
    pub fn inequalities(&mut self, domain: Domain, ty: Constant) -> Result<(), Stop> {
        let relations = match domain {
            Domain::Rational => &[Relation::Greater, Relation::AtLeast][..],
            _ => &[Relation::AtLeast],
        };
        let mut families = Vec::new();
        for &relation in relations {
            let (kind, primitive) =
                (telescope(ty, &["", ""], None, Form::Type), Primitive::Relation(relation));
            let fixity = Some(Fixity::Infix(Associativity::None, 0));
            families.push(self.declare(relation.symbol(), kind, Some(primitive), fixity)?);
        }
        let add = self.elaborator.domains.find(&Primitive::Operator(Operator::Add));
        let add = add.ok_or(Stop::IllTyped)?;
        let rule = |names, premise, end| Telescope {
            implicit: 2,
            ..telescope(ty, names, Some(("", of_variables(premise, 2))), end)
        };
        for (relation, &family) in relations.iter().zip(&families) {
            let shifted = |at| Form::Applied(add, vec![Form::Bound(at), Form::Bound(2)]);
            let end = Form::Applied(family, vec![shifted(0), shifted(1)]);
            let name = format!("+{}", relation.symbol());
            self.declare(&name, rule(&["X", "Y", "Z"], family, end), None, None)?;
        }
        if let [greater, at_least] = families[..] {
            self.declare(">>=", rule(&["X", "Y"], greater, of_variables(at_least, 2)), None, None)?;
        }
        Ok(())
    }

    fn declare(
        &mut self,
        name: &str,
        classifier: Telescope,
        primitive: Option<Primitive>,
        fixity: Option<Fixity>,
    ) -> Result<Constant, Stop> {
        let Elaborator { catalog, builder, scope, domains, .. } = &mut *self.elaborator;
        let implicit = classifier.implicit;
        let classifier = classifier.build(builder).closed().ok_or(Stop::IllTyped)?;
        let (name, draft) =
            (builder.arena().alloc_str(name), Draft::new(classifier, None, implicit));
        let constant = catalog.add_builtin(name, draft, primitive.clone(), self.origin)?;
        domains.primitives.extend(primitive.map(|primitive| (primitive, constant)));
        if let Some(fixity) = fixity {
            catalog.notation().set_fixity(constant, self.origin, printed(fixity));
        }
        let meaning = if implicit == 0 { Meaning::Plain } else { Meaning::Implicit };
        scope.declare(self.parser.declare_unread(name, fixity), meaning(constant));
        Ok(constant)
    }
}

impl Telescope {
    fn build<'t>(&self, builder: &mut Builder<'t>) -> Open<'t> {
        let (mut domains, mut levels) = (Vec::new(), Vec::new());
        for (name, domain) in &self.binders {
            domains.push((name, domain.build(builder, &levels)));
            levels.push(builder.open());
        }
        let end = self.end.build(builder, &levels);
        domains.into_iter().rfold(end, |body, (name, domain)| builder.pi(name, domain, body))
    }
}

impl Form {
    fn build<'t>(&self, builder: &mut Builder<'t>, levels: &[Level]) -> Open<'t> {
        match self {
            Form::Type => builder.sort_type(),
            Form::Bound(position) => builder.variable(levels[*position]),
            Form::Applied(head, args) => args.iter().fold(builder.constant(*head), |fun, arg| {
                let arg = arg.build(builder, levels);
                builder.app(fun, arg)
            }),
        }
    }
}
