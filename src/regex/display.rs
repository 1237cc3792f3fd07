//! Expressions and character sets, written for people.

use super::arena::{Node, Regex, Regexes};
use super::charset::CharSet;
use crate::text::quoted;

/// About how many bytes of an expression are written. This also bounds the recursion.
const LENGTH: usize = 300;
/// How many ranges of a class are written.
const RANGES: usize = 12;

impl Regexes {
    /// The expression in the lens language's syntax, cut short if it is long.
    pub fn display(&self, regex: Regex) -> String {
        let mut written = String::new();
        self.write(regex, false, &mut written);
        written
    }

    fn write(&self, regex: Regex, is_operand: bool, out: &mut String) {
        if out.len() > LENGTH {
            if !out.ends_with('…') {
                out.push('…');
            }
            return;
        }
        let (operator, operands) = match *self.node(regex) {
            Node::Epsilon => return out.push_str("\"\""),
            Node::Class(ref set) => {
                return out.push_str(&set.only().map_or_else(|| class(set), quoted_char));
            }
            Node::Repeat { body, min, max } => {
                out.push('(');
                self.write(body, false, out);
                return out.push_str(&match (min, max) {
                    (0, None) => ")* ".to_owned(),
                    (1, None) => ")+".to_owned(),
                    (0, Some(1)) => ")?".to_owned(),
                    (min, None) => format!("){{{min},}}"),
                    (min, Some(max)) => format!("){{{min},{max}}}"),
                });
            }
            Node::Prefixes(whole) => {
                out.push_str("prefixes ");
                return self.write(whole, true, out);
            }
            Node::Concat(left, right) => match self.spelling(regex) {
                Some(text) => return out.push_str(&quoted(&text)),
                None => (" . ", vec![left, right]),
            },
            Node::Choice(..) | Node::Union(_) => (" | ", self.alternatives(regex)),
            Node::Intersection(left, right) => (" & ", vec![left, right]),
            Node::Difference(left, right) => (" - ", vec![left, right]),
        };
        out.push_str(if is_operand { "(" } else { "" });
        for (index, operand) in operands.into_iter().enumerate() {
            if index > 0 && !out.ends_with('…') {
                out.push_str(operator);
            }
            self.write(operand, true, out);
        }
        out.push_str(if is_operand { ")" } else { "" });
    }
}

fn quoted_char(c: char) -> String {
    quoted(c.encode_utf8(&mut [0; 4]))
}

impl CharSet {
    /// The whole set as a class of the lens language.
    pub fn literal(&self) -> String {
        bracketed(self, usize::MAX)
    }
}

fn class(set: &CharSet) -> String {
    bracketed(set, RANGES)
}

fn bracketed(set: &CharSet, most: usize) -> String {
    let (prefix, listed) = if set.contains(char::MAX) {
        ("^", set.complement())
    } else {
        ("", set.clone())
    };
    format!("[{prefix}{}]", ranges(&listed, most))
}

fn ranges(set: &CharSet, most: usize) -> String {
    let letter = |letter| match char::from_u32(letter) {
        Some(c @ ('\\' | ']' | '^' | '-')) => format!("\\{c}"),
        Some('"') => "\"".to_owned(),
        Some(c) => quoted_char(c).trim_matches('"').to_owned(),
        None => String::new(),
    };
    let mut written = String::new();
    for &(low, high) in set.ranges().iter().take(most) {
        written += &match high - low {
            0 => letter(low),
            1 => letter(low) + &letter(high),
            _ => format!("{}-{}", letter(low), letter(high)),
        };
    }
    if set.ranges().len() > most {
        written.push('…');
    }
    written
}

/// A text as a message would name it.
pub(super) fn text_in_words(text: &str) -> String {
    match text {
        "" => "the end of the text".to_owned(),
        "\n" => "the end of the line".to_owned(),
        " " => "a space".to_owned(),
        "\t" => "a tab".to_owned(),
        _ => quoted(text),
    }
}

/// A choice of one character as a message would name it.
pub(super) fn set_in_words(set: &CharSet) -> String {
    if let Some(c) = set.only() {
        return text_in_words(c.encode_utf8(&mut [0; 4]));
    }
    match ranges(set, RANGES).as_str() {
        "0-9" => "a digit".to_owned(),
        "a-z" => "a lower-case letter".to_owned(),
        "A-Z" => "a capital letter".to_owned(),
        "A-Za-z" => "a letter".to_owned(),
        "0-9A-Za-z" => "a letter or digit".to_owned(),
        "\\t " => "a space".to_owned(),
        _ if !set.contains(char::MAX) => format!("one of {}", class(set)),
        _ => match ranges(&set.complement(), RANGES).as_str() {
            "" | "\\n" => "more text".to_owned(),
            others => format!("a character other than [{others}]"),
        },
    }
}
