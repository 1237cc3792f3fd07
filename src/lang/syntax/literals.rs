//! Reads strings, heredocs and character classes.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::lexer::Lexer;
use crate::lang::error::Result;
use crate::lang::limits::CLASS_RANGES;

impl Lexer<'_> {
    pub(super) fn string(&mut self) -> Result<String> {
        let start = self.offset;
        self.offset += 1;
        let mut text = String::new();
        loop {
            match self.next_char() {
                None => return Err(self.error_from(start, "this string is never closed with `\"`")),
                Some('"') => return Ok(text),
                Some('\\') => text.push(self.escape("\"'")?),
                Some('\n') => {
                    text.push('\n');
                    let line = self.rest();
                    if let Some(after_bar) = line.trim_start_matches([' ', '\t']).strip_prefix('|')
                    {
                        self.offset += line.len() - after_bar.len();
                    }
                }
                Some(plain) => text.push(plain),
            }
        }
    }

    /// Reads what follows a backslash. `verbatim` lists what else may follow it in this literal.
    pub(super) fn escape(&mut self, verbatim: &str) -> Result<char> {
        let start = self.offset - 1;
        let rest = self.rest();
        let (digits, radix, length) = if let Some(braced) = rest.strip_prefix("u{") {
            let count = braced.bytes().take_while(u8::is_ascii_hexdigit).count();
            let closed = braced[count..].starts_with('}');
            (closed.then(|| &braced[..count]), 16, count + 3)
        } else if rest.starts_with("0x") {
            (rest.get(2..4), 16, 4)
        } else if rest.starts_with(|c: char| c.is_ascii_digit()) {
            (rest.get(..3), 10, 3)
        } else {
            return match self.next_char() {
                Some('n') => Ok('\n'),
                Some('r') => Ok('\r'),
                Some('t') => Ok('\t'),
                Some('b') => Ok('\x08'),
                Some(plain) if plain == '\\' || verbatim.contains(plain) => Ok(plain),
                _ => Err(self
                    .error_from(start, "unknown escape")
                    .with_note(r"a backslash itself is written `\\`")),
            };
        };
        let character = digits
            .filter(|digits| !digits.starts_with('+'))
            .and_then(|digits| u32::from_str_radix(digits, radix).ok())
            .and_then(char::from_u32)
            .ok_or_else(|| {
                self.error_from(start, "this escape is not the code of a character")
                    .with_note(r"write `\065` (three decimal digits), `\0x41` or `\u{41}`")
            })?;
        self.offset += length;
        Ok(character)
    }

    pub(super) fn heredoc(&mut self) -> Result<String> {
        let start = self.offset;
        self.offset += 2;
        let unclosed = self.error_from(start, "this text is never closed with `>>`");
        if !self.eat("\n") && !self.eat("\r\n") {
            let (text, _) = self.rest().split_once(">>").ok_or(unclosed)?;
            self.offset += text.len() + 2;
            return Ok(text.to_owned());
        }
        let indent_of = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count();
        let margin = indent_of(self.rest());
        let mut lines = Vec::new();
        for line in self.rest().split_inclusive('\n') {
            let indent = indent_of(line);
            if line[indent..].starts_with(">>") {
                self.offset += indent + 2;
                return Ok(lines.join("\n"));
            }
            let line_start = self.offset;
            self.offset += line.len();
            let line = line.strip_suffix('\n').unwrap_or(line);
            if indent >= margin {
                lines.push(&line[margin..]);
            } else if line.trim().is_empty() {
                lines.push("");
            } else {
                return Err(self
                    .error_from(
                        line_start,
                        "this line is indented less than the text's first",
                    )
                    .with_note("indent it, or end the text above it with `>>`"));
            }
        }
        Err(unclosed)
    }

    pub(super) fn class(&mut self) -> Result<ClassUnicode> {
        let start = self.offset;
        self.offset += 1;
        let negated = self.eat("^");
        let mut ranges = Vec::new();
        while !self.eat("]") {
            let item_start = self.offset;
            if self.eat(r"\p{") || self.eat(r"\P{") {
                ranges.extend(self.property(item_start)?.ranges());
            } else {
                ranges.push(self.class_range(start)?);
            }
            if self.class_ranges + ranges.len() > CLASS_RANGES {
                let message = format!("this file's classes hold over {CLASS_RANGES} ranges");
                return Err(self
                    .error_from(start, message)
                    .with_note("name a large class once with `let`, and use the name"));
            }
        }
        self.class_ranges += ranges.len();
        let mut class = ClassUnicode::new(ranges);
        if negated {
            class.negate();
        }
        Ok(class)
    }

    fn class_range(&mut self, class_start: usize) -> Result<ClassUnicodeRange> {
        let start = self.offset;
        let first = self.class_member(class_start)?;
        let is_range = !self.rest().starts_with("-]") && self.eat("-");
        let last = if is_range {
            self.class_member(class_start)?
        } else {
            first
        };
        if last < first {
            return Err(self.error_from(start, "this range runs backwards"));
        }
        Ok(ClassUnicodeRange::new(first, last))
    }

    fn class_member(&mut self, class_start: usize) -> Result<char> {
        let start = self.offset;
        match self.next_char() {
            None => Err(self.error_from(class_start, "this class is never closed with `]`")),
            Some('\\') => self.escape("[]^-"),
            Some('-') => Err(self.error_from(start, r"a `-` outside a range is written `\-`")),
            Some(plain) => Ok(plain),
        }
    }

    /// Reads the rest of `\p{…}` or `\P{…}`.
    fn property(&mut self, start: usize) -> Result<ClassUnicode> {
        let name = self.rest().split(['}', ']']).next().unwrap_or("");
        self.offset += name.len();
        self.eat("}");
        let parsed = regex_syntax::parse(self.since(start)).map(Hir::into_kind);
        match parsed {
            Ok(HirKind::Class(Class::Unicode(class))) => Ok(class),
            // A property of one character comes back as that character.
            Ok(HirKind::Literal(only)) => {
                let only = String::from_utf8_lossy(&only.0);
                Ok(ClassUnicode::new(
                    only.chars().map(|c| ClassUnicodeRange::new(c, c)),
                ))
            }
            _ => Err(self
                .error_from(start, "unknown Unicode property")
                .with_note(r"write a category such as `\p{L}` or a script such as `\p{Greek}`")),
        }
    }
}
