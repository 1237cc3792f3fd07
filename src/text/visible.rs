//! Makes any text safe to send to a terminal.

use std::borrow::Cow;

/// The most characters of a text that [`quoted`] shows.
const QUOTED_LENGTH: usize = 200;

/// Whether a terminal would obey `c` instead of drawing it.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `text` with each control character, tabs and newlines included, replaced by a picture of it.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_command) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\0'..='\x1f' => shown.extend(char::from_u32(0x2400 + u32::from(c))),
            '\x7f' => shown.push('␡'),
            _ if is_command(c) => shown.push_str(&format!("<U+{:04X}>", u32::from(c))),
            _ => shown.push(c),
        }
    }
    Cow::Owned(shown)
}

/// The same, but tabs and newlines stay.
pub(crate) fn visible_lines(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for piece in text.split_inclusive(['\t', '\n']) {
        let (content, separator) = piece.split_at(piece.trim_end_matches(['\t', '\n']).len());
        shown.extend([&*visible(content), separator]);
    }
    shown
}

/// `text` as a string literal of the lens language, for messages. A long text is cut short.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_LENGTH) {
        Some((cut, _)) => literal(&format!("{}…", &text[..cut])),
        None => literal(text),
    }
}

/// All of `text` as a string literal of the lens language, on one line.
pub(crate) fn literal(text: &str) -> String {
    let mut shown = String::from('"');
    for c in text.chars() {
        match c {
            '"' => shown.push_str("\\\""),
            '\\' => shown.push_str("\\\\"),
            '\n' => shown.push_str("\\n"),
            '\r' => shown.push_str("\\r"),
            '\t' => shown.push_str("\\t"),
            _ if is_command(c) => shown.extend(c.escape_unicode()),
            _ => shown.push(c),
        }
    }
    shown.push('"');
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_become_pictures() {
        assert_eq!(visible("a\x1b[2J\u{9b}\u{202e}é"), "a␛[2J<U+009B><U+202E>é");
    }

    #[test]
    fn quoting_escapes_what_a_literal_cannot_hold() {
        assert_eq!(quoted("a\"\\\n\x1b"), r#""a\"\\\n\u{1b}""#);
    }
}
