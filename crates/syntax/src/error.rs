//! Syntax errors and their wording.

use std::fmt;

use crate::Code;
use crate::lexer::{Invalid, Token, TokenKind};
use crate::{Keyword, MAX_NESTING, MAX_ORDER_NESTING, MAX_TEXT_BYTES, Mend, Name, Span};

/// Why a declaration could not be parsed, and what is known of it all the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub span: Span,
    pub code: Code,
    pub message: String,
    pub help: Option<String>,
    pub mends: Vec<Mend>,
    /// The text may be right, but is beyond what the parser takes.
    pub is_limit: bool,
    /// The directive that the declaration starts with.
    pub keyword: Option<Keyword>,
    /// The names that the declaration seems to declare.
    pub declared: Vec<Name>,
    /// The first occurrence of each identifier in the declaration.
    pub mentioned: Vec<Name>,
    /// The whole declaration, which parsing resumes after.
    pub skipped: Span,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}

/// An error before it is worded, cheap enough to backtrack over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub problem: Problem,
    pub token: Token,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem {
    Expected(&'static str),
    /// Holds the opening bracket.
    Unclosed(Span),
    NoLeftOperand,
    /// Holds the operator.
    NoRightOperand(Span),
    /// Holds the earlier operator.
    Ambiguous(Span),
    BoundOperator,
    TooDeep,
    OrderTooDeep,
}

impl Fault {
    pub fn new(problem: Problem, token: &Token) -> Fault {
        Fault { problem, token: *token }
    }

    pub fn expected(what: &'static str, token: &Token) -> Fault {
        Fault::new(Problem::Expected(what), token)
    }

    /// `previous` is the token before the faulty one, in the same declaration.
    pub fn describe(self, text: &str, previous: Option<Span>) -> SyntaxError {
        let Token { kind, span, .. } = self.token;
        let found = match kind {
            TokenKind::Invalid(invalid) => return describe_invalid(invalid, span, text),
            TokenKind::End => "the end of the text".to_owned(),
            _ => quoted(span, text),
        };
        match self.problem {
            Problem::Expected(what) => {
                let message = format!("expected {what}, found {found}");
                match (kind, previous) {
                    (TokenKind::End | TokenKind::Keyword(_), Some(previous)) if what == "`.`" => {
                        let dot =
                            Mend::new("end the declaration with a dot", previous.after(), ".");
                        SyntaxError::new(Code::Syntax, previous, message).with_mend(dot)
                    }
                    (TokenKind::End | TokenKind::Keyword(_), Some(previous)) => {
                        SyntaxError::new(Code::Syntax, previous, message)
                            .with_help("every declaration ends with a dot")
                    }
                    _ => SyntaxError::new(Code::Syntax, span, message),
                }
            }
            Problem::Unclosed(open) => {
                let message = format!("this {} is not closed before {found}", quoted(open, text));
                SyntaxError::new(Code::UnclosedBracket, open, message)
            }
            Problem::NoLeftOperand => SyntaxError::new(
                Code::MissingOperand,
                span,
                format!("{found} needs a term on its left"),
            ),
            Problem::NoRightOperand(operator) => {
                let message = format!("{} needs a term on its right", quoted(operator, text));
                SyntaxError::new(Code::MissingOperand, operator, message)
            }
            Problem::Ambiguous(earlier) => {
                let earlier = quoted(earlier, text);
                let message =
                    format!("{earlier} and {found} have the same precedence and do not associate");
                SyntaxError::new(Code::AmbiguousOperators, span, message)
                    .with_help("add parentheses to say which applies first")
            }
            Problem::BoundOperator => {
                let message =
                    format!("{found} is an operator, so it cannot be bound as a variable");
                SyntaxError::new(Code::BoundOperator, span, message)
            }
            Problem::TooDeep => too_deep("terms", MAX_NESTING, span),
            Problem::OrderTooDeep => too_deep("termination orders", MAX_ORDER_NESTING, span),
        }
    }
}

fn describe_invalid(invalid: Invalid, span: Span, text: &str) -> SyntaxError {
    const COMMENTS: &str = "a comment starts with `% `, `%%` or `%{`";
    let error = |code, message: &str| SyntaxError::new(code, span, message.to_owned());
    match invalid {
        Invalid::Character => {
            let byte = text.as_bytes()[span.start as usize];
            let message = format!("the control character U+{byte:04X} is not allowed");
            error(Code::IllegalCharacter, &message).with_help(match byte {
                0x1b => "it starts a colour code, copied from a terminal: delete the whole code",
                _ => "delete it",
            })
        }
        Invalid::Percent => {
            error(Code::Syntax, "this `%` starts neither a comment nor a directive")
                .with_help(COMMENTS)
        }
        Invalid::UnknownDirective => {
            let error =
                error(Code::UnknownDirective, &format!("unknown directive {}", quoted(span, text)));
            match similar_keyword(span.text(text)) {
                Some(keyword) => error
                    .with_help(&format!("did you mean `{keyword}`?"))
                    .with_mend(Mend::new(format!("write `{keyword}`"), span, keyword.text())),
                None => error.with_help(COMMENTS),
            }
        }
        Invalid::UnclosedComment => error(Code::UnclosedComment, "this comment is never closed")
            .with_help("each `%{` needs its own `}%`, and `%.` ends the file even in a comment"),
        Invalid::UnclosedString => error(Code::Syntax, "this string is not closed on its line"),
        Invalid::QualifiedName => error(
            Code::QualifiedName,
            &format!("{} reads as one qualified name", quoted(span, text)),
        )
        .with_help("if the dot ends a declaration, put a space after it"),
        Invalid::TooDeep => too_deep("terms", MAX_NESTING, span),
    }
}

fn similar_keyword(word: &str) -> Option<Keyword> {
    let candidates = Keyword::ALL.iter().filter(|k| k.text().len().abs_diff(word.len()) <= 2);
    let distance = |keyword: Keyword| strsim::osa_distance(&word.to_lowercase(), keyword.text());
    let (distance, keyword) = candidates.map(|&keyword| (distance(keyword), keyword)).min()?;
    (distance <= 1 + word.len() / 8).then_some(keyword)
}

fn too_deep(what: &str, limit: usize, span: Span) -> SyntaxError {
    let message = format!("{what} may nest at most {limit} deep");
    SyntaxError { is_limit: true, ..SyntaxError::new(Code::NestingLimit, span, message) }
}

fn quoted(span: Span, text: &str) -> String {
    let word = span.text(text);
    match word.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", &word[..cut]),
        None => format!("`{word}`"),
    }
}

impl SyntaxError {
    fn new(code: Code, span: Span, message: String) -> SyntaxError {
        SyntaxError {
            span,
            code,
            message,
            help: None,
            mends: Vec::new(),
            is_limit: false,
            keyword: None,
            declared: Vec::new(),
            mentioned: Vec::new(),
            skipped: span,
        }
    }

    fn with_help(self, help: &str) -> SyntaxError {
        SyntaxError { help: Some(help.to_owned()), ..self }
    }

    /// Its title is the help, unless there is one.
    fn with_mend(mut self, mend: Mend) -> SyntaxError {
        self.help.get_or_insert_with(|| mend.title.clone());
        self.mends.push(mend);
        self
    }

    pub(crate) fn too_large() -> SyntaxError {
        let message = format!("a file may hold at most {MAX_TEXT_BYTES} bytes");
        SyntaxError {
            is_limit: true,
            ..SyntaxError::new(Code::SizeLimit, Span::default(), message)
        }
    }
}
