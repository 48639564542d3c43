//! The form of a declaration or directive: its name and colon, Prolog's clauses, call patterns.

use ordelf_catalog::{Code, Subject};
use ordelf_syntax::{Bracket, Keyword, Mend, Span, TokenKind};

use crate::case::{Case, Guess, Reading, parenthesize, replacing};
use crate::words::{is_reserved, quoted};

/// What a declaration without a name is given.
const NO_NAME: &str = "- : ";

/// A name such as `::` or `<:`. Its uses do not parse either.
pub(crate) fn reserved_name(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let colon = (1..case.tokens.len()).find(|&at| !case.is_glued(at))?;
    let span = case.tokens[0].span.to(case.tokens[colon - 1].span);
    let name = span.text(case.text);
    let letter = name.chars().find(|&letter| is_reserved(letter))?;
    let is_prolog = case.text[case.tokens[colon].span.start as usize..].starts_with(":-");
    if case.kind(colon) != TokenKind::Colon
        || is_prolog
        || name.starts_with('%')
        || name.starts_with('(')
    {
        return None;
    }
    let symbol = case.parser.intern(name);
    case.elaborator.doubt(symbol);
    let message = format!("{} cannot be a name, since it holds `{letter}`", quoted(name));
    let help = "choose another name: any character will do, except for `: . ( ) [ ] { } % \"`";
    Some(Guess::new(case.error(Code::Syntax, span, message).with_help(help), Reading::Nothing))
}

pub(crate) fn declaration(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    if matches!(case.kind(0), TokenKind::Keyword(_)) {
        return None;
    }
    prolog_clause(case).or_else(|| {
        case.parse().is_none().then_some(())?;
        percent(case).or_else(|| colon(case)).or_else(|| name(case))
    })
}

/// `head :- premise, premise.`
fn prolog_clause(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let mut arrows = Vec::new();
    for (at, token) in case.tokens.iter().enumerate() {
        let word = case.word(token);
        if word == "-" && case.is_glued(at) && case.kind(at - 1) == TokenKind::Colon {
            let space = if case.is_glued(at - 1) { " " } else { "" };
            arrows.push((case.tokens[at - 1].span.to(token.span), format!("{space}<-")));
        } else if case.is_unknown(token) && word.ends_with(',') {
            let space = if word == "," && !case.is_glued(at) { "" } else { " " };
            arrows.push((Span { start: token.span.end - 1, ..token.span }, format!("{space}<-")));
        }
    }
    let mut mend = replacing("write `<-` before each premise", arrows)?;
    let first = mend.replacements[0].0;
    let message = format!("{} is Prolog's: a premise follows `<-`", quoted(first.text(case.text)));
    let error = case.error(Code::Syntax, first, message);
    if !matches!(case.kind(1), TokenKind::Colon | TokenKind::Equal) {
        mend.replacements.insert(0, (case.span.before(), NO_NAME.to_owned()));
        let (error, reading) = (error.about(Subject::Nameless), Reading::Failed(case.fits(&mend)?));
        return Some(Guess::new(case.offering(error, &mend), reading));
    }
    match case.fits(&mend) {
        Some(mended) => case.conclude(error, [(mend, mended)]),
        None if first.text(case.text) == ":-" => {
            let parsed = case.parser.mended(case.text, case.span, &mend.replacements)?;
            Some(Guess::new(case.offering(error, &mend), Reading::Failed(parsed)))
        }
        None => None,
    }
}

/// `mode plus +M +N -P.`
fn percent(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let first = *case.tokens.first()?;
    let keyword = Keyword::from_text(&format!("%{}", case.word(&first)))?;
    let fit = case.first_fit([Mend::new(format!("write `{keyword}`"), first.span.before(), "%")]);
    case.conclude(case.error(Code::Syntax, first.span, "a directive starts with `%`"), fit)
}

/// `z nat.`, `z ; nat.`, `z :: nat.` or `one := s z.`
fn colon(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let [name, next, ..] = case.tokens[..] else { return None };
    let mends = match (next.kind, case.kind(2)) {
        (TokenKind::Colon, TokenKind::Colon) => vec![Mend::new("write one colon", next.span, "")],
        (TokenKind::Colon, TokenKind::Equal) => vec![Mend::new("define with `=`", next.span, "")],
        (TokenKind::Colon | TokenKind::Equal, _) => return None,
        _ if case.word(&next) == ";" => vec![Mend::new("write `:`", next.span, ":")],
        _ if case.word(&name).ends_with(';') => {
            vec![Mend::new("write `:`", Span { start: name.span.end - 1, ..name.span }, ":")]
        }
        _ => vec![Mend::new("put a colon after the name", name.span.after(), " :")],
    };
    let fit = case.first_fit(mends);
    case.conclude(case.bare_failure(), fit)
}

/// The declaration counts as failed, since later ones may use the name that it should have.
fn name(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let title = "put a name and a colon in front; `-` will do if nothing refers to it";
    let mend = match case.kind(0) {
        TokenKind::Colon => Mend::new("put a name in front", case.tokens[0].span, NO_NAME.trim()),
        _ => Mend::new(title, case.span.before(), NO_NAME),
    };
    let mended = case.fits(&mend)?;
    let error = case.error(Code::Syntax, case.tokens[0].span, "this declaration has no name");
    let error = error.about(Subject::Nameless);
    Some(Guess::new(case.offering(error, &mend), Reading::Failed(mended)))
}

pub(crate) fn directive(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let at = case.tokens.iter().position(|it| it.kind != TokenKind::Keyword(Keyword::TrustMe))?;
    let TokenKind::Keyword(keyword) = case.kind(at) else { return None };
    if let Subject::Unbound(binders) = case.failure.subject.clone() {
        return open_block(case, &binders);
    }
    case.parse().is_none().then_some(())?;
    let after_keyword = case.tokens.get(at + 1)?.span.before();
    let (message, title, text) = match keyword {
        Keyword::Worlds => (
            "`%worlds` needs its blocks before the call patterns",
            "write `()` if the family is used in the empty context only",
            "() ".to_owned(),
        ),
        Keyword::Total | Keyword::Terminates => {
            let named = case.tokens[at..].iter().filter(|it| it.kind == TokenKind::Upper);
            let named: Vec<_> = named.filter(|it| case.is_unknown(it)).collect();
            let order = if let [only] = named[..] { case.word(only) } else { "{}" };
            (
                "an order must come before the call patterns",
                "name the argument that gets smaller, or write `{}` if there is no recursion",
                format!("{order} "),
            )
        }
        Keyword::Infix => (
            "`%infix` needs an associativity before the precedence",
            "write `left`, `right` or `none`",
            "left ".to_owned(),
        ),
        Keyword::Query => (
            "`%query` needs the number of solutions and of tries before its goal",
            "write `1 *` for exactly one solution",
            "1 * ".to_owned(),
        ),
        _ => return capitals(case, at).or_else(|| parentheses(case, at)),
    };
    let mend = Mend::new(title, after_keyword, text);
    match case.fits(&mend) {
        Some(mended) if keyword == Keyword::Infix => {
            let error = case.error(Code::Syntax, case.tokens[at + 1].span, message);
            case.elaborator.doubt(case.tokens.last()?.symbol);
            Some(Guess::sure(case.offering(error, &mend), mended))
        }
        // What is left out could be something else, so the directive counts as failed.
        Some(_) => {
            let error = case.error(Code::Syntax, case.tokens[at + 1].span, message);
            Some(Guess::new(case.offering(error, &mend), Reading::Unchanged))
        }
        None => capitals(case, at).or_else(|| parentheses(case, at)),
    }
}

/// `%mode plus +m +n -p.` or `%total m (plus m _ _).`
fn capitals(case: &mut Case<'_, '_, '_>, keyword: usize) -> Option<Guess> {
    let is_name = case.kind(keyword) == TokenKind::Keyword(Keyword::Name);
    let tokens = case.tokens[keyword..].iter().take(if is_name { 3 } else { usize::MAX });
    let letters = tokens.filter(|token| case.is_unknown(token)).filter_map(|token| {
        let word = case.word(token);
        let variable = word.trim_start_matches(['+', '-', '*', '1']);
        let letter = variable.chars().next().filter(char::is_ascii_lowercase)?;
        let start = token.span.end - variable.len() as u32;
        Some((Span { start, end: start + 1 }, letter.to_ascii_uppercase().to_string()))
    });
    let mend = replacing("start each variable with a capital letter", letters);
    let fit = case.first_fit(mend);
    case.conclude(case.bare_failure(), fit)
}

/// `%total M plus M _ _.` or `%worlds bind (of _ _).`
fn parentheses(case: &mut Case<'_, '_, '_>, keyword: usize) -> Option<Guess> {
    let (text, tokens) = (case.text, case.tokens[keyword + 1..].to_vec());
    let first = tokens.iter().position(|token| token.span == case.place())?;
    let group = &tokens[first..];
    let length = group.iter().take_while(|it| it.kind != TokenKind::Open(Bracket::Round)).count();
    let whole = |last: usize| parenthesize(text, group[0].span.to(group[last].span));
    let fit = case.first_fit((0..length).rev().map(whole));
    case.conclude(case.bare_failure(), fit)
}

/// `%block b : block {u:of x T}.`
fn open_block(case: &mut Case<'_, '_, '_>, binders: &str) -> Option<Guess> {
    let (help, lacking) = (case.failure.help.clone()?, format!("some{binders}"));
    let block = case.tokens.iter().skip(3).find(|token| case.word(token) == "block")?;
    let mend = match case.word(&case.tokens[3]) {
        "some" => Mend::new(help, case.tokens[3].span, lacking),
        _ => Mend::new(help, block.span.before(), format!("{lacking} ")),
    };
    let fit = case.first_fit([mend]);
    case.conclude(case.bare_failure(), fit)
}
