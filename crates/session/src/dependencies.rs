//! What each constant and theorem rests on.
//!
//! A constant uses those in its explicit type and body, and those that its text names, since
//! reconstruction unfolds abbreviations. A family with a claim is a *theorem*, and also uses what
//! its clauses and its blocks use. Its clauses are part of it, unless something else uses one.

use std::collections::BTreeMap;

use ordelf_catalog::{Entry, Lookup, Origin, Role, declared_at, declared_before};
use ordelf_certifier::{Basis, Theory};
use ordelf_core::{Closed, Constant};
use ordelf_syntax::Keyword;
use rustc_hash::FxHashSet;

use crate::ask::{Global, Index};
use crate::session::Session;

/// The uses between the constants of a signature, as it stood when this was made.
pub struct Graph {
    /// By constant.
    nodes: Vec<Node>,
    /// What a query searches for.
    queried: Vec<Constant>,
}

pub struct Node {
    pub name: String,
    /// The whole declaration.
    pub origin: Origin,
    pub kind: Kind,
    /// Whether it is a theorem with a claim that is not certified, or a definition that failed.
    pub has_failed: bool,
    /// Whether it is an undefined constant of a family that has arguments.
    pub is_axiom: bool,
    /// The family, if this is one of its clauses or constructors.
    family: Option<Constant>,
    /// Whether it is reported. Literals are not, nor the clauses that are part of a theorem.
    is_listed: bool,
    /// Whether it has its use even if no constant uses it.
    is_wanted: bool,
    uses: Vec<Edge>,
    users: Vec<Edge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Declared,
    Defined,
    Theorem,
    /// A theorem that is taken on trust.
    Assumed,
    /// A declaration with a hole, or a theorem with one in a clause.
    Hole,
}

/// One constant's use of another.
#[derive(Clone, Debug)]
pub struct Edge {
    /// The other end.
    pub constant: Constant,
    /// Where the user's text names the used one. If it does not, the declarations that mention it.
    pub places: Vec<Origin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Uses,
    Users,
}

/// For each constant that is used, where its name is written, and where it is only implicit.
type Uses = BTreeMap<Constant, (Vec<Origin>, Vec<Origin>)>;

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Declared => "declared",
            Kind::Defined => "defined",
            Kind::Theorem => "theorem",
            Kind::Assumed => "assumed",
            Kind::Hole => "hole",
        }
    }
}

impl Node {
    fn new(catalog: &dyn Lookup, entry: &Entry<'_>) -> Node {
        let kind = match entry.role {
            _ if entry.holes.is_some() => Kind::Hole,
            Role::Defined | Role::Clause | Role::Abbreviation | Role::Opaque => Kind::Defined,
            _ => Kind::Declared,
        };
        let is_clause = !entry.is_family && matches!(entry.role, Role::Declared | Role::Clause);
        let family = entry.target.filter(|_| is_clause);
        let has_arguments =
            |family| ordelf_catalog::domains(catalog.entry(family).classifier.term()).count() > 0;
        Node {
            name: entry.name.to_owned(),
            origin: entry.origin,
            kind,
            has_failed: kind == Kind::Defined && entry.definiens.is_none(),
            is_axiom: kind == Kind::Declared && family.is_some_and(has_arguments),
            family,
            is_listed: entry.role != Role::Literal,
            is_wanted: entry.name == "_" || matches!(entry.role, Role::Builtin | Role::Operator),
            uses: Vec::new(),
            users: Vec::new(),
        }
    }
}

impl Graph {
    /// `index` is that of the texts that `session` has checked.
    pub fn new(session: &Session, index: Index<'_>) -> Graph {
        let catalog = session.catalog();
        let entries = || constants(catalog.count()).map(|constant| catalog.entry(constant));
        let nodes = entries().map(|entry| Node::new(catalog, entry)).collect();
        let mut graph = Graph { nodes, queried: Vec::new() };
        let mut uses: Vec<_> = entries().map(explicit_uses).collect();
        let mut theorems = graph.read_texts(catalog, index, &mut uses);
        let theory = session.meta().final_theory(catalog);
        theorems.extend(graph.read_claims(session, &theory, &mut uses));
        graph.fold_clauses(&theorems, &mut uses);
        for (user, uses) in constants(catalog.count()).zip(uses) {
            for (used, (written, implicit)) in uses {
                graph.link(user, used, if written.is_empty() { implicit } else { written });
            }
        }
        graph
    }

    /// Adds the uses that are written. Returns the families that `%assert` makes theorems.
    fn read_texts(
        &mut self,
        catalog: &dyn Lookup,
        index: Index<'_>,
        uses: &mut [Uses],
    ) -> FxHashSet<Constant> {
        let mut asserted = FxHashSet::default();
        for reference in index.references() {
            let Some(used) = constant_of(catalog, reference.target) else { continue };
            if let Some(user) = declared_at(catalog, reference.place) {
                uses[user.index()].entry(used).or_default().0.push(reference.place);
            }
            let node = &mut self.nodes[used.index()];
            match reference.keyword {
                Some(Keyword::Query | Keyword::QueryTabled | Keyword::FQuery) => {
                    self.queried.push(used);
                }
                Some(Keyword::Solve | Keyword::Define) => self.queried.push(used),
                Some(Keyword::Assert) => {
                    node.kind = node.kind.max(Kind::Assumed);
                    asserted.insert(used);
                }
                _ => node.is_wanted |= !catalog.entry(used).role.is_spelt_out(),
            }
        }
        asserted
    }

    /// Adds the blocks and the lemmas of each claim. Returns the families of the claims.
    fn read_claims(
        &mut self,
        session: &Session,
        theory: &Theory,
        uses: &mut [Uses],
    ) -> Vec<Constant> {
        let mut theorems = Vec::new();
        for (id, claim) in theory.claims().filter_map(|id| Some((id, theory.claim(id)?))) {
            let (node, basis) = (&mut self.nodes[claim.family.index()], theory.basis(id));
            let is_assumed = matches!(basis, Basis::Assumed);
            node.kind = node.kind.max(if is_assumed { Kind::Assumed } else { Kind::Theorem });
            node.has_failed |= matches!(basis, Basis::Open);
            let cited = if let Basis::Certified(cited) = basis { cited } else { &[] };
            let lemmas = cited.iter().filter_map(|&id| theory.claim(id)).map(|it| it.family);
            for used in claim.blocks.iter().map(|block| block.constant).chain(lemmas) {
                let places = uses[claim.family.index()].entry(used).or_default();
                places.1.push(session.meta().claim_origin(id));
            }
            theorems.push(claim.family);
        }
        theorems
    }

    /// Gives each theorem the uses of its clauses.
    fn fold_clauses(&mut self, theorems: &FxHashSet<Constant>, uses: &mut [Uses]) {
        let used: FxHashSet<_> = uses.iter().flat_map(Uses::keys).copied().collect();
        for clause in constants(self.nodes.len()) {
            let node = &mut self.nodes[clause.index()];
            let Some(theorem) = node.family.filter(|it| theorems.contains(it)) else { continue };
            node.is_listed = used.contains(&clause);
            let (mut own, has_hole) = (uses[clause.index()].clone(), node.kind == Kind::Hole);
            own.insert(clause, (Vec::new(), vec![node.origin]));
            if has_hole {
                self.nodes[theorem.index()].kind = Kind::Hole;
            }
            for (used, (written, implicit)) in own {
                let places = uses[theorem.index()].entry(used).or_default();
                places.0.extend(written);
                places.1.extend(implicit);
            }
        }
    }

    fn link(&mut self, user: Constant, used: Constant, places: Vec<Origin>) {
        if user != used && self.node(user).is_listed {
            self.nodes[used.index()].users.push(Edge { constant: user, places: places.clone() });
        }
        if user != used && self.node(used).is_listed {
            self.nodes[user.index()].uses.push(Edge { constant: used, places });
        }
    }

    pub fn node(&self, constant: Constant) -> &Node {
        &self.nodes[constant.index()]
    }

    pub fn constants(&self) -> impl DoubleEndedIterator<Item = Constant> + use<> {
        constants(self.nodes.len())
    }

    /// The last constant of this name.
    pub fn named(&self, name: &str) -> Option<Constant> {
        self.constants().rfind(|&constant| self.node(constant).name == name)
    }

    /// The constant whose declaration holds the start of `place`; for a clause, its theorem.
    pub fn at(&self, place: Origin) -> Option<Constant> {
        let start = |origin: Origin| (origin.file, origin.span.start);
        let after = self.nodes.partition_point(|node| start(node.origin) <= start(place));
        let constant = Constant::from_index(after.checked_sub(1)?).ok()?;
        let Node { origin, is_listed, family, .. } = *self.node(constant);
        let holds = origin.file == place.file && place.span.start < origin.span.end;
        if is_listed { Some(constant) } else { family }.filter(|_| holds)
    }

    /// What `constant` rests on directly, in the order of declaration.
    pub fn uses(&self, constant: Constant) -> &[Edge] {
        &self.node(constant).uses
    }

    /// What rests directly on `constant`, in the order of declaration.
    pub fn users(&self, constant: Constant) -> &[Edge] {
        &self.node(constant).users
    }

    pub fn edges(&self, constant: Constant, direction: Direction) -> &[Edge] {
        match direction {
            Direction::Uses => self.uses(constant),
            Direction::Users => self.users(constant),
        }
    }

    /// All that `root` leads to, the nearest first, each with the one before it on a shortest way.
    pub fn reach(&self, root: Constant, direction: Direction) -> Vec<(Constant, Constant)> {
        let (mut reached, mut seen) = (vec![(root, root)], FxHashSet::from_iter([root]));
        let mut next = 0;
        while let Some(&(from, _)) = reached.get(next) {
            let ends = self.edges(from, direction).iter().map(|edge| edge.constant);
            reached.extend(ends.filter(|&end| seen.insert(end)).map(|end| (end, from)));
            next += 1;
        }
        reached.split_off(1)
    }

    /// What no other constant and no query uses, in the order of declaration.
    pub fn unused(&self) -> Vec<Constant> {
        let mut clauses = vec![Vec::new(); self.nodes.len()];
        for constant in self.constants() {
            self.node(constant).family.inspect(|family| clauses[family.index()].push(constant));
        }
        let (mut searched, mut waiting) = (FxHashSet::default(), self.queried.clone());
        while let Some(constant) = waiting.pop() {
            if searched.insert(constant) {
                waiting.extend(&clauses[constant.index()]);
                waiting.extend(self.uses(constant).iter().map(|edge| edge.constant));
            }
        }
        let is_unused = |constant: &Constant| {
            let Node { is_listed, is_wanted, users, .. } = self.node(*constant);
            *is_listed && !is_wanted && users.is_empty() && !searched.contains(constant)
        };
        self.constants().filter(is_unused).collect()
    }
}

fn constants(count: usize) -> impl DoubleEndedIterator<Item = Constant> {
    (0..count).flat_map(Constant::from_index)
}

fn explicit_uses(entry: &Entry<'_>) -> Uses {
    let terms = [entry.classifier].into_iter().chain(entry.definiens);
    let dropped = entry.holes.into_iter().flat_map(|holes| holes.mentions).copied();
    let members = if let Role::BlockUnion(blocks) = entry.role { blocks } else { &[] };
    let used = terms.flat_map(Closed::constants).chain(dropped).chain(members.iter().copied());
    used.map(|constant| (constant, (Vec::new(), vec![entry.origin]))).collect()
}

/// `None` if the declaration failed, and left no constant.
fn constant_of(catalog: &dyn Lookup, Global { file, declared }: Global<'_>) -> Option<Constant> {
    let is_within = |origin: Origin| origin.file == file && origin.span.end > declared.whole.start;
    declared_before(catalog, file, declared.whole.end)
        .take_while(|&constant| is_within(catalog.entry(constant).origin))
        .find(|&constant| *catalog.entry(constant).name == *declared.name)
}
