//! Keeps names, paths and source lines from acting on whatever shows them.

/// Whether a terminal might obey the character, or reorder the text around it.
pub(crate) fn is_active(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(letter, '\u{200e}' | '\u{200f}')
}

/// CI runners obey this anywhere in a line of a log.
pub(crate) const LOG_COMMAND: &str = "##[";

/// The text on one line, with a visible stand-in for each active character.
pub(crate) fn line(text: &str) -> String {
    defused(text.chars().map(visible).collect())
}

/// Like [`line`], but keeps line feeds and tabs.
pub(crate) fn lines(text: &str) -> String {
    let shown = |letter| match letter {
        '\n' | '\t' => Some(letter),
        '\r' => None,
        _ => Some(visible(letter)),
    };
    defused(text.chars().filter_map(shown).collect())
}

/// For text that starts a line of the output, where `::` would start a workflow command.
pub(crate) fn leading(text: &str) -> String {
    let text = line(text);
    if text.trim_start().starts_with("::") { format!("./{text}") } else { text }
}

fn visible(letter: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match letter {
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(letter)).unwrap_or('\u{fffd}'),
        _ if is_active(letter) => '\u{fffd}',
        _ => letter,
    }
}

/// A space before a bracket changes no term's meaning.
fn defused(text: String) -> String {
    if text.contains(LOG_COMMAND) { text.replace(LOG_COMMAND, "## [") } else { text }
}
