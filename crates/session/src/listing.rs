//! Prints whole declarations: as reconstructed, or with nothing left implicit.

use bumpalo::Bump;
use ordelf_catalog::{Extension, Failure, Finding, Lookup, Printer, Style};
use ordelf_core::{Constant, Limits, Stop};
use ordelf_unify::Solver;

/// The declaration of `constant` in the source's notation, with its implicit parameters written
/// out and implicit arguments hidden. `None` for a constant that no declaration spells out.
pub fn echo(
    catalog: &dyn Lookup,
    constant: Constant,
    limits: &Limits,
) -> Result<Option<String>, Stop> {
    let entry = catalog.entry(constant);
    if !entry.role.is_spelt_out() && !entry.is_unfinished() {
        return Ok(None);
    }
    let arena = Bump::new();
    let mut solver = Solver::new(catalog, &arena, limits.clone());
    Printer::new(entry.origin, Style::WHOLE).declaration(&mut solver, constant).map(Some)
}

/// The whole signature as an `.elf` file that needs no reconstruction, no fixity and no shadowing.
pub fn export(catalog: &dyn Lookup, limits: &Limits) -> Result<String, Failure> {
    let constants =
        (0..catalog.count()).map(Constant::from_index).collect::<Result<Vec<_>, _>>()?;
    let mut printer = Printer::standalone(catalog, &constants);
    let extensions =
        constants.iter().filter_map(|&c| Extension::shown_by(catalog, catalog.entry(c)));
    let mut text: String = extensions.map(|used| format!("%use {}.\n", used.name)).collect();
    let mut arena = Bump::new();
    for constant in constants.into_iter().filter(|&c| catalog.entry(c).role.is_spelt_out()) {
        arena.reset();
        let mut solver = Solver::new(catalog, &arena, limits.clone());
        let line = printer.declaration(&mut solver, constant);
        text += &line.map_err(|stop| Finding::stopped(stop, catalog.entry(constant).origin))?;
        text.push('\n');
    }
    Ok(text)
}
