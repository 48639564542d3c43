//! The engines give random untyped terms the same normal form, with and without a collection.

use fastrand::Rng;
use ordelf_core::bumpalo::Bump;
use ordelf_core::{
    Budget, Builder, Closed, Constant, Engine, Level, Limits, Open, Source, Stop, Tag, Value,
    bounded,
};
use ordelf_engines::{Kind, Measured, Translations, WithEngine};

/// A random term of about `size` nodes, under the binders of `scope`.
fn random<'t>(
    rng: &mut Rng,
    builder: &mut Builder<'t>,
    scope: &mut Vec<Level>,
    size: usize,
) -> Open<'t> {
    if size <= 1 {
        return match rng.choice(scope.iter()).filter(|_| rng.u8(..5) > 0) {
            Some(&level) => builder.variable(level),
            None => builder.constant(Constant::from_index(rng.usize(..3)).unwrap()),
        };
    }
    if rng.bool() {
        let share = rng.usize(1..size);
        let fun = random(rng, builder, scope, share);
        let arg = random(rng, builder, scope, size - share);
        return builder.app(fun, arg);
    }
    // Now and then, more binders than a set of free variables has bits.
    let binders = if rng.u8(..60) == 0 { 70 } else { 1 };
    scope.extend((0..binders).map(|_| builder.open()));
    let body = random(rng, builder, scope, size - 1);
    scope.truncate(scope.len() - binders);
    (0..binders).fold(body, |body, _| builder.lam("x", None, body))
}

fn normal_form<'t>(engine: &mut impl Engine<'t>, of: Value, depth: usize) -> Result<String, Stop> {
    engine.heap_mut().budget.step()?;
    bounded(|| {
        if of.tag() == Tag::Lam {
            let body = engine.apply(of, &[Value::variable(depth)?])?;
            return Ok(format!("λ{}", normal_form(engine, body, depth + 1)?));
        }
        let (head, args) = engine.heap().spine(of);
        let args = engine.heap().cells(args).to_vec();
        args.into_iter().try_fold(format!("{head:?}"), |fun, arg| {
            Ok(format!("({fun} {})", normal_form(engine, arg, depth)?))
        })
    })
}

struct Normalise<'t> {
    term: Closed<'t>,
    collects: bool,
}

impl<'t> WithEngine<'t> for Normalise<'t> {
    type Output = Result<String, Stop>;

    fn run<E: Measured<'t>>(self, mut engine: E) -> Self::Output {
        let constant = Constant::from_index(3)?;
        let code = engine.load(Source { constant, is_definiens: true, term: self.term })?;
        let mut roots = [engine.eval(code)?];
        if self.collects {
            engine.collect(&mut roots)?;
            let live = engine.bytes();
            engine.collect(&mut roots)?;
            assert_eq!(engine.bytes(), live);
        }
        normal_form(&mut engine, roots[0], 0)
    }
}

#[test]
fn engines_agree_on_normal_forms() {
    let (mut rng, arena) = (Rng::with_seed(3), Bump::new());
    let (mut builder, translations) = (Builder::sharing(&arena), Translations::default());
    let limits = Limits { steps: 3000, cells: 1 << 20, ..Limits::default() };
    let mut compared = 0;
    for _ in 0..2000 {
        let size = rng.usize(2..60);
        let term = random(&mut rng, &mut builder, &mut Vec::new(), size).closed().unwrap();
        let runs = Kind::ALL.into_iter().flat_map(|kind| [(kind, false), (kind, true)]);
        let forms: Vec<_> = runs
            .filter_map(|(kind, collects)| {
                let work = Normalise { term, collects };
                kind.with_engine(Budget::new(limits.clone()), &translations, work).ok()
            })
            .collect();
        assert!(forms.iter().all(|form| *form == forms[0]), "{term}: {forms:#?}");
        compared += usize::from(forms.len() == 2 * Kind::ALL.len());
    }
    assert!(compared > 1500, "only {compared} terms have a normal form");
}

#[test]
fn names_lead_back_to_their_kinds() {
    assert_eq!(Kind::ALL.map(|kind| Kind::from_name(kind.name())), Kind::ALL.map(Some));
    assert_eq!(Kind::from_name("lists"), None);
}
