//! What the types ask for in a term that parses: an operator, parentheses, the other kind of
//! binder, or the arguments of a variable.

use ordelf_catalog::Code;
use ordelf_syntax::{
    Associativity, Bracket, Declaration, Fixity, MAX_PRECEDENCE, Mend, Span, Symbol, TermKind,
    Token, TokenKind,
};

use crate::case::{Case, Guess, arity, parenthesize, replacing};
use crate::operators::no_fixity;
use crate::words::quoted;

/// How many of the places nearest to the error are tried, for each kind of mistake.
const NEAREST: usize = 16;

pub(crate) fn guess(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    if case.failure.code == Code::Undeclared {
        return None;
    }
    let declaration = case.parse()?;
    operator(case)
        .or_else(|| binder(case, &declaration))
        .or_else(|| parentheses(case))
        .or_else(|| arguments(case, &declaration))
}

fn nearest<T>(case: &Case<'_, '_, '_>, mut all: Vec<T>, span: impl Fn(&T) -> Span) -> Vec<T> {
    all.sort_by_key(|it| case.distance(span(it)));
    all.truncate(NEAREST);
    all
}

fn is_operand(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Lower | TokenKind::Upper | TokenKind::String | TokenKind::Underscore)
}

/// `A => B` without its `%infix`.
fn operator(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let stands_between = |around: &&[Token]| {
        (is_operand(around[0].kind) || around[0].kind == TokenKind::Close(Bracket::Round))
            && (is_operand(around[2].kind) || matches!(around[2].kind, TokenKind::Open(_)))
            && case.entry(&around[1]).is_some_and(|entry| arity(entry) >= 2)
            && case.parser.fixity(around[1].symbol).is_none()
    };
    let candidates = case.tokens.windows(3).filter(stands_between).map(|it| it[1]).collect();
    let mut candidates = nearest(case, candidates, |token| token.span);
    candidates.dedup_by_key(|token| token.symbol);
    let precedences = precedences(case);
    for token in candidates {
        let entry = case.entry(&token)?;
        let sides = match entry.is_family {
            true => &[(Associativity::None, "none")][..],
            false => &[(Associativity::Right, "right"), (Associativity::Left, "left")],
        };
        for (&precedence, &(side, word)) in
            precedences.iter().flat_map(|it| sides.iter().map(move |side| (it, side)))
        {
            let fixity = Fixity::Infix(side, precedence);
            case.parser.set_fixity(token.symbol, Some(fixity));
            let mended = case.fits(&Mend { title: String::new(), replacements: Vec::new() });
            case.parser.set_fixity(token.symbol, None);
            let Some(mended) = mended else { continue };
            let operator = (case.elaborator.named(token.symbol)?, entry);
            let place = case.origin(token.span);
            let error =
                no_fixity(case.failure.code, place, operator, &format!("{word} {precedence}"));
            case.elaborator.doubt(token.symbol);
            return Some(Guess {
                fixity: Some((token.name(), fixity)),
                ..Guess::sure(error, mended)
            });
        }
    }
    None
}

/// One precedence on each side of each of the declaration's operators.
fn precedences(case: &Case<'_, '_, '_>) -> Vec<u16> {
    let names = case.tokens.iter().filter(|token| token.is_identifier());
    let around = names.filter_map(|token| case.parser.fixity(token.symbol)).flat_map(|fixity| {
        let (Fixity::Infix(_, it) | Fixity::Prefix(it) | Fixity::Postfix(it)) = fixity;
        [(it + 1).min(MAX_PRECEDENCE), it.saturating_sub(1)]
    });
    let mut precedences: Vec<_> = around.collect();
    precedences.sort_unstable_by(|one, other| other.cmp(one));
    precedences.dedup();
    precedences.extend(precedences.is_empty().then_some(10));
    precedences
}

/// `[x]` for `{x}`, or the other way round: one binder, or a run of them.
fn binder(case: &mut Case<'_, '_, '_>, declaration: &Declaration) -> Option<Guess> {
    let text = case.text;
    let is_lambda = |span: Span| span.text(text).starts_with('[');
    let mut binders: Vec<_> = declaration.terms.binders().iter().map(|it| it.span).collect();
    binders.sort_unstable();
    let runs = binders.chunk_by(|&one, &other| {
        let between = text.get(one.end as usize..other.start as usize);
        between.is_some_and(|it| it.trim().is_empty()) && is_lambda(one) == is_lambda(other)
    });
    let groups = binders.chunks(1).chain(runs.filter(|run| run.len() > 1)).collect();
    let mends = nearest(case, groups, |group| group[0]).into_iter().filter_map(|group| {
        let ([open, close], advice) = match is_lambda(group[0]) {
            true => (["{", "}"], "a type binds its variables in braces"),
            false => (["[", "]"], "a function binds its variables in square brackets"),
        };
        let inside = &text[group[0].start as usize + 1..group[0].end as usize - 1];
        let brackets = group.iter().flat_map(|&Span { start, end }| {
            [(Span { start, end: start + 1 }, open), (Span { start: end - 1, end }, close)]
        });
        let title = format!("{advice}: write {}", quoted(&format!("{open}{inside}{close}")));
        replacing(title, brackets.map(|(span, bracket)| (span, bracket.to_owned())))
    });
    let fit = case.first_fit(mends)?;
    let mistake = fit.0.replacements[0].0.to(fit.0.replacements[1].0);
    let message = match is_lambda(mistake) {
        true => "square brackets make a function, but a type is needed here",
        false => "braces make a type, but a function is needed here",
    };
    case.conclude(case.caused_by(mistake, message), [fit])
}

/// A token, or all that a pair of brackets holds, with its first token.
#[derive(Clone, Copy)]
struct Item {
    first: Token,
    span: Span,
}

/// The runs of two or more items that no arrow, colon or bracket of their own level divides.
fn rows(tokens: &[Token]) -> Vec<Vec<Item>> {
    let (mut rows, mut row, mut outer) = (Vec::new(), Vec::new(), Vec::new());
    for &token in tokens {
        match token.kind {
            kind if is_operand(kind) => row.push(Item { first: token, span: token.span }),
            TokenKind::Open(_) => outer.push((token, std::mem::take(&mut row))),
            TokenKind::Close(_) => {
                let Some((first, before)) = outer.pop() else { break };
                rows.push(std::mem::replace(&mut row, before));
                row.push(Item { first, span: first.span.to(token.span) });
            }
            _ => rows.push(std::mem::take(&mut row)),
        }
    }
    rows.push(row);
    rows.retain(|row| row.len() > 2);
    rows
}

fn span_of(items: &[Item]) -> Span {
    items[0].span.to(items[items.len() - 1].span)
}

/// `plus s M N` for `plus (s M) N`.
fn parentheses(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let (text, bound) = (case.text, case.bound());
    for row in nearest(case, rows(&case.tokens), |row| span_of(row)) {
        if case.trials == 0 {
            break;
        }
        let groups = (2..row.len()).flat_map(|width| row.windows(width)).take(NEAREST * NEAREST);
        let groups = groups.filter(|group| may_be_term(case, &bound, group));
        let mends: Vec<_> = groups.map(|group| parenthesize(text, span_of(group))).collect();
        let mut fits = case.all_fits(mends);
        if fits.is_empty() {
            let mend = by_arity(case, &row);
            fits.extend(case.first_fit(mend));
        }
        if let Some((mend, _)) = fits.first() {
            let mistake =
                mend.replacements[0].0.to(mend.replacements[mend.replacements.len() - 1].0);
            let error = match case.shows_beside(mistake) {
                true => case.bare_failure(),
                false => case.caused_by(mistake, "this needs parentheses"),
            };
            return case.conclude(error, fits);
        }
    }
    None
}

/// A free variable can be applied to anything, so that a trial would prove nothing.
fn may_be_term(case: &Case<'_, '_, '_>, bound: &[Symbol], group: &[Item]) -> bool {
    let is_bound =
        |item: &Item| item.first.is_identifier() && bound.binary_search(&item.first.symbol).is_ok();
    let is_operator =
        |item: &Item| item.first.is_identifier() && case.parser.fixity(item.first.symbol).is_some();
    let head = &group[0];
    group.iter().any(is_operator)
        || is_bound(head)
        || match head.first.kind {
            TokenKind::Open(bracket) => bracket != Bracket::Round,
            TokenKind::Upper if case.is_unknown(&head.first) => {
                group[1..].iter().all(is_bound) || is_applied_elsewhere(case, &head.first)
            }
            _ => case.entry(&head.first).is_some(),
        }
}

/// Whether another occurrence of a variable fixes its type.
fn is_applied_elsewhere(case: &Case<'_, '_, '_>, variable: &Token) -> bool {
    let is_same = |token: &&Token| token.names(variable.symbol);
    case.tokens.iter().filter(is_same).nth(1).is_some()
}

/// Gives each constant after the first item as many of the next items as it has arguments.
fn by_arity(case: &Case<'_, '_, '_>, row: &[Item]) -> Option<Mend> {
    let (mut brackets, mut wanted) = (Vec::new(), Vec::new());
    for item in &row[1..] {
        match case.entry(&item.first).map_or(0, arity) {
            0 => {
                while let Some(left) = wanted.last_mut() {
                    *left -= 1;
                    if *left > 0 {
                        break;
                    }
                    wanted.pop();
                    brackets.push((item.span.after(), ")".to_owned()));
                }
            }
            arguments => {
                wanted.push(arguments);
                brackets.push((item.span.before(), "(".to_owned()));
            }
        }
    }
    brackets.dedup_by(|(span, new), (kept, text)| {
        span == kept && {
            text.push_str(new);
            true
        }
    });
    let title = "put each argument that has arguments of its own in parentheses";
    replacing(title, brackets).filter(|_| wanted.is_empty())
}

/// `E` for `E x`, under the binder of `x`.
fn arguments(case: &mut Case<'_, '_, '_>, declaration: &Declaration) -> Option<Guess> {
    let (text, terms) = (case.text, &declaration.terms);
    let scopes = terms.nodes().iter().filter_map(|node| match node.kind {
        TermKind::Pi(binder, body) | TermKind::Lam(binder, body) => {
            Some((terms[binder].name?.text(text), terms[body].span))
        }
        _ => None,
    });
    let scopes: Vec<_> = scopes.collect();
    // The innermost comes first, since a node follows its children.
    let around = |span: Span| {
        let holds = move |body: Span| body.start <= span.start && span.end <= body.end;
        scopes.iter().filter(move |(_, body)| holds(*body)).map(|&(name, _)| name)
    };
    let tokens = case.tokens.clone();
    let variables = (1..tokens.len()).filter(|&at| case.is_unknown(&tokens[at])).collect();
    for at in nearest(case, variables, |&at| tokens[at].span) {
        if case.trials == 0 {
            break;
        }
        let word = case.word(&tokens[at]);
        let names = around(tokens[at].span).filter(|&name| name != word);
        let mut choices: Vec<_> = names.take(NEAREST).map(str::to_owned).collect();
        if choices.len() > 1 {
            choices.push(choices.iter().rev().cloned().collect::<Vec<_>>().join(" "));
        }
        let apply = |at: usize, names: &str| {
            let is_head = tokens[at - 1].kind == TokenKind::Open(Bracket::Round);
            let applied = format!("{word} {names}");
            (tokens[at].span, if is_head { applied } else { format!("({applied})") })
        };
        let title = |names: &str| {
            format!(
                "a variable must be given what it depends on: write {}",
                quoted(&format!("{word} {names}"))
            )
        };
        let alone = choices.iter().filter_map(|names| replacing(title(names), [apply(at, names)]));
        let mut fits = case.all_fits(alone);
        if fits.is_empty() {
            let everywhere = choices.iter().filter_map(|names| {
                let same = (1..tokens.len()).filter(|&other| tokens[other].span.text(text) == word);
                let same = same.filter(|&it| around(tokens[it].span).any(|name| name == names));
                replacing(title(names), same.map(|other| apply(other, names)))
            });
            fits = case.all_fits(everywhere.filter(|mend| mend.replacements.len() > 1));
        }
        if !fits.is_empty() {
            let message = format!("{} lacks an argument here", quoted(word));
            let error = match case.place() == tokens[at].span {
                true => case.bare_failure(),
                false => case.caused_by(tokens[at].span, message),
            };
            return case.conclude(error, fits);
        }
    }
    None
}
