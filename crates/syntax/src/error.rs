//! Syntax errors and their wording.

use ordelf_diagnostic::{Failure, Finding, Origin, Severity};

use crate::Code;
use crate::lexer::{Invalid, Token, TokenKind};
use crate::{Keyword, MAX_NESTING, MAX_ORDER_NESTING, MAX_TEXT_BYTES, Mend, Name, Span};

/// Why a declaration could not be parsed, and what is known of it all the same.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// The parser knows no files, so its places lie in file 0.
    pub finding: Failure,
    /// The directive that the declaration starts with.
    pub keyword: Option<Keyword>,
    /// The names that the declaration seems to declare.
    pub declared: Vec<Name>,
    /// The first occurrence of each identifier in the declaration.
    pub mentioned: Vec<Name>,
    /// The whole declaration, which parsing resumes after.
    pub skipped: Span,
}

impl SyntaxError {
    /// The finding, if the text is that of `file`.
    pub fn in_file(&self, file: u32) -> Failure {
        let mut finding = self.finding.clone();
        let places = finding.mends.iter_mut().flat_map(|mend| &mut mend.replacements);
        places.for_each(|(place, _)| place.file = file);
        finding.origin.file = file;
        finding
    }
}

/// An error in a text that is not read as a declaration.
impl From<Failure> for Box<SyntaxError> {
    fn from(finding: Failure) -> Self {
        let (skipped, (keyword, declared, mentioned)) = (finding.origin.span, Default::default());
        Box::new(SyntaxError { finding, keyword, declared, mentioned, skipped })
    }
}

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
    pub fn describe(self, text: &str, previous: Option<Span>) -> Failure {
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
                        error(Code::Syntax, previous, message).with_mend(dot.in_file(0))
                    }
                    (TokenKind::End | TokenKind::Keyword(_), Some(previous)) => {
                        error(Code::Syntax, previous, message)
                            .with_help("every declaration ends with a dot")
                    }
                    _ => error(Code::Syntax, span, message),
                }
            }
            Problem::Unclosed(open) => {
                let message = format!("this {} is not closed before {found}", quoted(open, text));
                error(Code::UnclosedBracket, open, message)
            }
            Problem::NoLeftOperand => {
                error(Code::MissingOperand, span, format!("{found} needs a term on its left"))
            }
            Problem::NoRightOperand(operator) => {
                let message = format!("{} needs a term on its right", quoted(operator, text));
                error(Code::MissingOperand, operator, message)
            }
            Problem::Ambiguous(earlier) => {
                let earlier = quoted(earlier, text);
                let message =
                    format!("{earlier} and {found} have the same precedence and do not associate");
                error(Code::AmbiguousOperators, span, message)
                    .with_help("add parentheses to say which applies first")
            }
            Problem::BoundOperator => {
                let message =
                    format!("{found} is an operator, so it cannot be bound as a variable");
                error(Code::BoundOperator, span, message)
            }
            Problem::TooDeep => too_deep("terms", MAX_NESTING, span),
            Problem::OrderTooDeep => too_deep("termination orders", MAX_ORDER_NESTING, span),
        }
    }
}

fn describe_invalid(invalid: Invalid, span: Span, text: &str) -> Failure {
    const COMMENTS: &str = "a comment starts with `% `, `%%` or `%{`";
    let error = |code, message: &str| error(code, span, message);
    match invalid {
        Invalid::Character => {
            let byte = text.as_bytes()[span.start as usize];
            let message = format!("the control character U+{byte:04X} is not allowed");
            error(Code::IllegalCharacter, &message).with_help(match byte {
                0x1b => "it starts a colour code, copied from a terminal: delete the whole code",
                _ => "delete it",
            })
        }
        Invalid::Percent | Invalid::ModuleComment => {
            error(Code::Syntax, "this `%` starts neither a comment nor a directive")
                .with_help(COMMENTS)
        }
        Invalid::UnknownDirective => {
            let error =
                error(Code::UnknownDirective, &format!("unknown directive {}", quoted(span, text)));
            match similar_keyword(span.text(text)) {
                Some(keyword) => error.with_help(format!("did you mean `{keyword}`?")).with_mend(
                    Mend::new(format!("write `{keyword}`"), span, keyword.text()).in_file(0),
                ),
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

fn too_deep(what: &str, limit: usize, span: Span) -> Failure {
    let message = format!("{what} may nest at most {limit} deep");
    beyond_limit(Code::NestingLimit, span, message)
}

fn quoted(span: Span, text: &str) -> String {
    let word = span.text(text);
    match word.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", &word[..cut]),
        None => format!("`{word}`"),
    }
}

fn error(code: Code, span: Span, message: impl Into<String>) -> Failure {
    Finding::error(code, Origin { file: 0, span }, message)
}

fn beyond_limit(code: Code, span: Span, message: String) -> Failure {
    Finding::new(Severity::Unverified, code, Origin { file: 0, span }, message)
}

pub(crate) fn too_large() -> Failure {
    let message = format!("a file may hold at most {MAX_TEXT_BYTES} bytes");
    beyond_limit(Code::SizeLimit, Span::default(), message)
}
