//! What the kernel asks of a term representation.

use crate::{Closed, Constant, Heap, Stop, Value};

/// A closed term of the signature, with its place, by which an engine can keep a translation.
#[derive(Clone, Copy, Debug)]
pub struct Source<'t> {
    pub constant: Constant,
    /// Whether `term` is the constant's definiens, and not its classifier.
    pub is_definiens: bool,
    pub term: Closed<'t>,
}

/// The outermost form of a term in an environment.
pub enum Shape<Code, Scope> {
    Type,
    Constant(Constant),
    /// A bound variable, by its value in the environment.
    Variable(Value),
    App(Code, Code),
    Lam(Option<Code>, Scope),
    Pi(Code, Scope),
}

/// A representation of terms, environments and closures, with its evaluator.
///
/// Large applications are the same for every engine, and live in its [`Heap`]. Evaluation never
/// unfolds a definition: that is the kernel's choice.
pub trait Engine<'t> {
    /// What the heap stores for a λ or Π value.
    type Closure: Copy;
    /// A term together with an environment for it.
    type Code: Copy;
    /// The body of a binder, waiting for its variable's value.
    type Scope: Copy;

    fn heap(&self) -> &Heap<Self::Closure>;

    fn heap_mut(&mut self) -> &mut Heap<Self::Closure>;

    /// Frees every value and environment.
    fn clear(&mut self);

    /// A term of the signature, in the empty environment.
    fn load(&mut self, source: Source<'t>) -> Result<Self::Code, Stop>;

    fn shape(&mut self, code: Self::Code) -> Result<Shape<Self::Code, Self::Scope>, Stop>;

    /// The body of a binder, with `value` for its variable.
    fn enter(&mut self, scope: Self::Scope, value: Value) -> Result<Self::Code, Stop>;

    /// Evaluates to weak head normal form, or further.
    fn eval(&mut self, code: Self::Code) -> Result<Value, Stop>;

    fn apply(&mut self, fun: Value, args: &[Value]) -> Result<Value, Stop>;

    /// The domain of a Π value.
    fn domain(&mut self, pi: Value) -> Result<Value, Stop>;

    /// The codomain of a Π value at `arg`.
    fn codomain(&mut self, pi: Value, arg: Value) -> Result<Value, Stop>;

    /// False only if [`codomain`](Self::codomain) ignores its argument.
    fn is_dependent(&self, pi: Value) -> bool;

    /// A hash that agrees with [`same_code`](Self::same_code), if `code` is worth remembering.
    fn fingerprint(&self, code: Self::Code) -> Option<u64>;

    /// True only if both are one term with the same values for its variables.
    fn same_code(&self, left: Self::Code, right: Self::Code) -> bool;

    /// True only if two λ values, or two Π values, are equal without a look at their bodies.
    fn same_closure(&self, left: Value, right: Value) -> bool;
}
