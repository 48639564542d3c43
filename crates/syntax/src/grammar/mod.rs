//! The grammar of declarations and directives, in nom's combinators over tokens.

mod blocks;
mod theorems;
mod tokens;

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt, success};
use nom::multi::many0;
use nom::sequence::{preceded, terminated};

use crate::DeclarationKind as Kind;
use crate::error::Problem;
use crate::lexer::{Bracket, TokenKind};
use crate::{Associativity, Definition, Fixity, Keyword, MAX_PRECEDENCE, Query};
use blocks::{block_body, block_union};
use theorems::{call_patterns, modes, reduction, termination, theorem};
pub(crate) use tokens::{Parsed, Tokens, term};
use tokens::{
    colon, exactly, fail, items, name, name_or_underscore, natural, spanned, token, variable,
    within,
};

/// A declaration without its `%trustme` and its dot.
pub(crate) fn declaration(input: Tokens<'_>) -> Parsed<'_, Kind> {
    match input.first().kind {
        TokenKind::Keyword(keyword) => directive(keyword, input),
        TokenKind::Lower | TokenKind::Upper | TokenKind::Underscore => {
            constant(input, Kind::Definition)
        }
        _ => fail(Problem::Expected("a declaration"), input),
    }
}

fn directive(keyword: Keyword, start: Tokens<'_>) -> Parsed<'_, Kind> {
    let input = start.skip(1);
    match keyword {
        Keyword::Abbrev => constant(input, Kind::Abbreviation),
        Keyword::Clause => constant(input, Kind::Clause),
        Keyword::Infix | Keyword::Prefix | Keyword::Postfix => fixity(keyword, input),
        Keyword::Name => name_preference(input),
        Keyword::Use => name.map(Kind::Use).parse(input),
        Keyword::Block => block(input),
        Keyword::Mode => modes.map(Kind::Mode).parse(input),
        Keyword::Unique => modes.map(Kind::Unique).parse(input),
        Keyword::Covers => modes.map(Kind::Covers).parse(input),
        Keyword::Worlds => (block_union, call_patterns)
            .map(|(blocks, patterns)| Kind::Worlds { blocks, patterns })
            .parse(input),
        Keyword::Total => termination.map(Kind::Total).parse(input),
        Keyword::Terminates => termination.map(Kind::Terminates).parse(input),
        Keyword::Reduces => reduction(input),
        Keyword::Theorem => theorem.map(Kind::Theorem).parse(input),
        Keyword::Prove => (depth, termination)
            .map(|(depth, termination)| Kind::Prove { depth, termination })
            .parse(input),
        Keyword::Establish => (depth, termination)
            .map(|(depth, termination)| Kind::Establish { depth, termination })
            .parse(input),
        Keyword::Assert => call_patterns.map(Kind::Assert).parse(input),
        Keyword::Freeze => items(name).map(Kind::Freeze).parse(input),
        Keyword::Thaw => items(name).map(Kind::Thaw).parse(input),
        Keyword::Subord => {
            items(within(Bracket::Round, (name, name))).map(Kind::Subord).parse(input)
        }
        Keyword::Query => (bound, bound, query)
            .map(|(expected, tries, query)| Kind::Query { expected, tries, query })
            .parse(input),
        Keyword::QueryTabled => (bound, bound, query)
            .map(|(expected, stages, query)| Kind::QueryTabled { expected, stages, query })
            .parse(input),
        Keyword::FQuery => query.map(Kind::FQuery).parse(input),
        Keyword::Define | Keyword::Solve => solve(start),
        Keyword::Tabled => name.map(Kind::Tabled).parse(input),
        Keyword::KeepTable => name.map(Kind::KeepTable).parse(input),
        Keyword::Deterministic => items(name).map(Kind::Deterministic).parse(input),
        Keyword::Compile => items(name).map(Kind::Compile).parse(input),
        Keyword::Sig | Keyword::Struct | Keyword::Include | Keyword::Open => {
            Ok((start.skip(start.rest.len() - 1), Kind::Module(keyword.text())))
        }
        Keyword::Where | Keyword::TrustMe => fail(Problem::Expected("a declaration"), start),
    }
}

/// `c : A`, or a definition, which `defined` wraps.
fn constant(input: Tokens<'_>, defined: fn(Definition) -> Kind) -> Parsed<'_, Kind> {
    let (rest, (name, ty)) = (name_or_underscore, opt(preceded(colon, term))).parse(input)?;
    if let (Some(name), Some(ty)) = (name, ty)
        && rest.first().kind != TokenKind::Equal
    {
        return Ok((rest, Kind::Constant { name, ty }));
    }
    let expected = if ty.is_some() { "`=`, since `_` can only be defined" } else { "`:` or `=`" };
    let (rest, body) = preceded(exactly(expected, TokenKind::Equal), term).parse(rest)?;
    Ok((rest, defined(Definition { name, ty, body, span: input.span_until(&rest) })))
}

fn fixity(keyword: Keyword, input: Tokens<'_>) -> Parsed<'_, Kind> {
    let associativity = token("`left`, `right` or `none`", |_, text| match text {
        "left" => Some(Associativity::Left),
        "right" => Some(Associativity::Right),
        "none" => Some(Associativity::None),
        _ => None,
    });
    let precedence = token("a precedence from 0 to 9999", |_, text| {
        u16::try_from(natural(text)?).ok().filter(|&precedence| precedence <= MAX_PRECEDENCE)
    });
    let (rest, fixity) = match keyword {
        Keyword::Prefix => precedence.map(Fixity::Prefix).parse(input),
        Keyword::Postfix => precedence.map(Fixity::Postfix).parse(input),
        _ => (associativity, precedence).map(|(a, p)| Fixity::Infix(a, p)).parse(input),
    }?;
    name.map(|name| Kind::Fixity { name, fixity }).parse(rest)
}

fn name_preference(input: Tokens<'_>) -> Parsed<'_, Kind> {
    let existential = alt((within(Bracket::Round, items(variable)), variable.map(|x| vec![x])));
    let universal =
        alt((within(Bracket::Round, items(name)), name.map(|x| vec![x]), success(vec![])));
    (name, existential, universal)
        .map(|(family, existential, universal)| Kind::NamePreference {
            family,
            existential,
            universal,
        })
        .parse(input)
}

fn block(input: Tokens<'_>) -> Parsed<'_, Kind> {
    let (rest, name) = name(input)?;
    let union = preceded(exactly("`=`", TokenKind::Equal), cut(block_union));
    let definition = preceded(colon, block_body("`block`"));
    alt((
        union.map(|blocks| Kind::BlockUnion { name, blocks }),
        definition.map(|block| Kind::Block { name, block }),
    ))
    .parse(rest)
}

fn depth(input: Tokens<'_>) -> Parsed<'_, u64> {
    token("a search depth", |_, text| natural(text))(input)
}

fn bound(input: Tokens<'_>) -> Parsed<'_, Option<u64>> {
    token(
        "a number or `*`",
        |_, text| if text == "*" { Some(None) } else { natural(text).map(Some) },
    )(input)
}

pub(crate) fn query(input: Tokens<'_>) -> Parsed<'_, Query> {
    (opt(terminated(variable, colon)), term).map(|(proof, goal)| Query { proof, goal }).parse(input)
}

fn solve(input: Tokens<'_>) -> Parsed<'_, Kind> {
    let keyword = |keyword| exactly("`%define` or `%solve`", TokenKind::Keyword(keyword));
    let body = preceded(exactly("`=`", TokenKind::Equal), term);
    let define = spanned((name_or_underscore, opt(preceded(colon, term)), body))
        .map(|((name, ty, body), span)| Definition { name, ty, body, span });
    let defines = many0(preceded(keyword(Keyword::Define), cut(define)));
    (defines, keyword(Keyword::Solve), name_or_underscore, colon, term)
        .map(|(defines, (), name, (), goal)| Kind::Solve { defines, name, goal })
        .parse(input)
}
