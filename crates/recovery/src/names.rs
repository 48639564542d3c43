//! Names that are misspelt, in the wrong case, or glued to an operator.

use ordelf_catalog::{Code, Failure, Origin};
use ordelf_elab::nearness;
use ordelf_syntax::{Mend, Token, TokenKind};

use crate::case::{Case, Fit, Guess, Reading, replacing};
use crate::words::quoted;

const ARROWS: [&str; 2] = ["->", "<-"];

/// What other notations have for Twelf's own words.
const SYNONYMS: [(&str, &[&str]); 3] = [
    ("->", &["=>", "==>", "-->", "→", "⟶", "⇒"]),
    ("<-", &["<=", "<==", "<--", "←", "⟵", "⇐"]),
    ("type", &["Set", "Prop", "*"]),
];

/// How many near names are tried.
const MOST_NEAR: usize = 12;

pub(crate) fn guess(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    if let Some(guess) = glued_arrows(case) {
        return Some(guess);
    }
    if !matches!(case.failure.code, Code::Undeclared | Code::VariableAsType) {
        return None;
    }
    let token = *case.tokens.iter().find(|token| token.span == case.place())?;
    if !case.bound().contains(&token.symbol) {
        // Premises are checked before the head, but are read after it.
        let first = uses(case).find(|it| it.symbol == token.symbol).unwrap_or(&token).span;
        case.failure.origin = case.origin(first);
    }
    if looks_like_variable(case.word(&token)) && !is_near_bound(case, &token) {
        return capitals(case, &token).or_else(|| near_name(case, &token));
    }
    near_name(case, &token).or_else(|| glued_names(case, &token)).or_else(|| capitals(case, &token))
}

/// A letter, and perhaps digits and primes.
fn looks_like_variable(word: &str) -> bool {
    word.trim_end_matches(|it: char| it.is_ascii_digit() || it == '\'').len() == 1
}

fn is_near_bound(case: &Case<'_, '_, '_>, token: &Token) -> bool {
    let is_near = |&name: &_| nearness(case.word(token), case.parser.text(name)).is_some();
    case.bound().iter().any(is_near)
}

/// The tokens of the declaration's terms.
fn uses<'a>(case: &'a Case<'_, '_, '_>) -> impl Iterator<Item = &'a Token> {
    let is_named = matches!(case.kind(2), TokenKind::Colon | TokenKind::Equal)
        && matches!(case.kind(0), TokenKind::Keyword(_));
    case.tokens.iter().skip(1 + usize::from(is_named)).filter(|token| token.is_identifier())
}

/// A mend that writes `new` for each use of `old`.
fn renaming(case: &Case<'_, '_, '_>, title: String, old: &Token, new: &str) -> Option<Mend> {
    let same = uses(case).filter(|token| token.symbol == old.symbol);
    replacing(title, same.map(|token| (token.span, new.to_owned())))
}

/// `nat->nat`
fn glued_arrows(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let spaced = uses(case).filter(|token| case.is_unknown(token)).filter_map(|token| {
        let word = case.word(token);
        let spaced = ARROWS
            .iter()
            .fold(word.to_owned(), |it, arrow| it.replace(arrow, &format!(" {arrow} ")));
        (spaced != word).then(|| (token.span, spaced.trim().to_owned()))
    });
    let mend = replacing("an arrow needs a space on each side", spaced)?;
    let (span, mended) = (mend.replacements[0].0, case.fits(&mend)?);
    let message = format!("{} is not declared", quoted(span.text(case.text)));
    let error = case.error(Code::Undeclared, span, message).with_help(&mend.title);
    case.conclude(error, [(Mend { title: "add the spaces".to_owned(), ..mend }, mended)])
}

/// `a+b`, or two names without the space between them.
fn glued_names(case: &mut Case<'_, '_, '_>, token: &Token) -> Option<Guess> {
    let word = case.word(token);
    let in_scope = case.elaborator.names_to_suggest(case.errors).filter(|name| !name.is_empty());
    let parts: Vec<_> = in_scope.filter(|&name| word.contains(name)).map(str::to_owned).collect();
    let mut mends = Vec::new();
    for part in parts {
        let symbol = case.parser.intern(&part);
        let spaced = match word.strip_prefix(&part) {
            _ if case.parser.fixity(symbol).is_some() => word.replace(&part, &format!(" {part} ")),
            Some(rest) => format!("{part} {rest}"),
            None => continue,
        };
        let title = format!("a name ends only at a space: write {}", quoted(spaced.trim()));
        mends.extend(renaming(case, title, token, spaced.trim()));
    }
    let fit = case.first_fit(mends);
    case.conclude(case.bare_failure(), fit)
}

fn capitalized(word: &str) -> String {
    word[..1].to_ascii_uppercase() + &word[1..]
}

/// `plus z n n`. All the unknown names are taken for variables.
fn capitals(case: &mut Case<'_, '_, '_>, token: &Token) -> Option<Guess> {
    let bound = case.bound();
    let is_stray = |it: &&Token| {
        case.is_unknown(it)
            && case.word(it).starts_with(|letter: char| letter.is_ascii_lowercase())
            && bound.binary_search(&it.symbol).is_err()
    };
    let word = case.word(Some(token).filter(is_stray)?);
    let capital = capitalized(word);
    // A variable that occurs once says nothing, so a constant may be missing instead.
    let is_repeated = uses(case).filter(|it| [word, &capital].contains(&case.word(it))).count() > 1;
    if !is_repeated && word.len() > 3 {
        return None;
    }
    let title = format!("a free variable starts with a capital letter: write {}", quoted(&capital));
    let strays = uses(case).filter(is_stray).map(|it| (it.span, capitalized(case.word(it))));
    let mend = replacing(title, strays)?;
    let mended = case.fits(&mend)?;
    let error = case.offering(case.bare_failure(), &mend);
    Some(match is_repeated {
        true => Guess::sure(error, mended),
        false => Guess::new(error, Reading::Unchanged),
    })
}

/// The nearest names with which the declaration is well typed.
fn near_name(case: &mut Case<'_, '_, '_>, token: &Token) -> Option<Guess> {
    let word = case.word(token);
    let own = uses(case).filter(|it| case.is_unknown(it)).map(|it| case.word(it));
    let names =
        case.elaborator.names_to_suggest(case.errors).rev().chain(own).chain(["type", "->", "<-"]);
    let near = names.filter(|&name| name != word).filter_map(|it| Some((nearness(word, it)?, it)));
    let synonyms = SYNONYMS.iter().filter(|(_, others)| others.contains(&word));
    let mut near: Vec<_> = synonyms.map(|&(name, _)| (0, name)).chain(near).collect();
    near.sort_unstable();
    near.dedup();
    let mends = near.iter().take(MOST_NEAR).filter_map(|&(distance, name)| {
        Some((distance, renaming(case, format!("write {}", quoted(name)), token, name)?))
    });
    let mends: Vec<_> = mends.collect();
    let mut fits = mends
        .chunk_by(|one, other| one.0 == other.0)
        .map(|equally_near| case.all_fits(equally_near.iter().map(|(_, mend)| mend.clone())));
    let fits = fits.find(|fits| !fits.is_empty())?;
    let name = fits[0].0.replacements[0].1.clone();
    let error = case.bare_failure().with_help(format!("did you mean {}?", quoted(&name)));
    let renamed = misspelt_declaration(case, token, &fits);
    let mut guess = case.conclude(error, fits)?;
    if let Some(declared) = renamed {
        guess.finding = offer_renaming(guess.finding, declared, word);
    }
    Some(guess)
}

/// If the name that fits was never used, it may be its declaration that is misspelt. Then each
/// further use would fail in the same way, so both spellings are taken from here on.
fn misspelt_declaration(
    case: &mut Case<'_, '_, '_>,
    written: &Token,
    fits: &[Fit],
) -> Option<Origin> {
    let symbols: Vec<_> =
        fits.iter().map(|it| case.parser.intern(&it.0.replacements[0].1)).collect();
    let (symbol, entry) = symbols.into_iter().find_map(|symbol| {
        let entry = case.elaborator.catalog().get(case.elaborator.named(symbol)?);
        let is_used_here = uses(case).any(|token| token.symbol == symbol);
        (!is_used_here && case.is_unused(symbol, entry)).then_some((symbol, entry))
    })?;
    if written.kind == TokenKind::Upper && !entry.is_family {
        return None;
    }
    case.elaborator.alias(written.symbol, symbol);
    let Origin { file, span } = entry.origin;
    let mut tokens = (file == case.file).then(|| ordelf_syntax::tokens(case.text, span))?;
    tokens.find(|token| case.word(token) == entry.name).map(|token| case.origin(token.span))
}

fn offer_renaming(error: Failure, declared: Origin, word: &str) -> Failure {
    let title = format!("or, if the mistake is in the declaration, name it {}", quoted(word));
    error.with_mend(ordelf_catalog::Mend::new(title, declared, word))
}

/// `S N` for `s N`: a capital makes a free variable of a constant.
pub(crate) fn lower_case(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let mut free: Vec<_> = uses(case)
        .filter(|it| it.kind == TokenKind::Upper && case.is_unknown(it))
        .copied()
        .collect();
    free.sort_by_key(|token| token.symbol);
    free.dedup_by_key(|token| token.symbol);
    let mut mends = Vec::new();
    for token in free.iter().take(case.trials) {
        let (word, lower) = (case.word(token), case.word(token).to_ascii_lowercase());
        let symbol = case.parser.intern(&lower);
        if case.elaborator.named(symbol).is_some() {
            let title =
                format!("{} is a free variable: for the constant, write `{lower}`", quoted(word));
            mends.extend(renaming(case, title, token, &lower));
        }
    }
    let fit = case.first_fit(mends);
    case.conclude(case.bare_failure(), fit)
}
