//! Cuts code into tokens.

use super::ast::Literal;
use crate::lang::error::{Error, FileId, Result, Span};
use crate::text::quoted;

/// A longer symbol comes before those that it starts with.
const SYMBOLS: &[&str] = &[
    "<->", "<=>", "->", "=>", "::", "||", "}[", "(", ")", "{", "}", "<", ">", ",", ";", ":", ".",
    "&", "*", "+", "?", "$", "!", "=", "|", "~", "#", "]",
];

const DOT_WORDS: &[&str] = &[
    ".get",
    ".put",
    ".create",
    ".canonize",
    ".choose",
    ".stype",
    ".vtype",
    ".astype",
    ".avtype",
    ".bij",
    ".domain_type",
    ".codomain_type",
];

/// Words that are not names. `-` and `_` are spelled like names but act as symbols.
fn is_reserved(word: &str) -> bool {
    matches!(word, "-" | "_" | "module" | "open" | "let" | "in" | "fun")
        || matches!(word, "begin" | "end" | "test" | "match" | "with" | "error")
        || matches!(word, "type" | "of" | "into" | "where" | "forall" | "and")
        || matches!(word, "grammar" | "cex" | "lt" | "leq" | "gt" | "geq")
        || matches!(word, "synth" | "using" | "unit" | "bool" | "int" | "char")
        || matches!(word, "string" | "regexp" | "lens")
        || matches!(
            word,
            "bool_prefs" | "int_prefs" | "string_prefs" | "string_list_prefs"
        )
        || matches!(
            word,
            "aregexp" | "canonizer" | "skeleton_set" | "resource_set"
        )
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'\'' | b'_' | b'@' | b'-')
}

fn name_length(text: &str) -> usize {
    text.bytes().take_while(|&byte| is_name_byte(byte)).count()
}

#[derive(Debug, PartialEq)]
pub(super) enum TokenKind {
    /// A keyword, dot word or symbol, told apart by its text.
    Fixed,
    Lower,
    Upper,
    Qualified,
    SortVariable,
    Literal(Literal),
    End,
}

pub(super) struct Token<'s> {
    pub kind: TokenKind,
    pub text: &'s str,
    pub span: Span,
}

/// The tokens of `code`, of which the last is always `End`.
pub(super) fn tokenize(file: FileId, code: &str) -> Result<Vec<Token<'_>>> {
    let mut lexer = Lexer {
        file,
        code,
        offset: 0,
        class_ranges: 0,
    };
    let mut tokens = Vec::new();
    let mut end = 0;
    while lexer.skip_blanks()? {
        let start = lexer.offset;
        let kind = lexer.token()?;
        end = lexer.offset;
        tokens.push(Token {
            kind,
            text: &code[start..end],
            span: Span::new(file, start..end),
        });
    }
    tokens.push(Token {
        kind: TokenKind::End,
        text: "",
        span: Span::new(file, end..end),
    });
    Ok(tokens)
}

pub(super) struct Lexer<'s> {
    file: FileId,
    code: &'s str,
    pub offset: usize,
    pub class_ranges: usize,
}

impl<'s> Lexer<'s> {
    pub fn rest(&self) -> &'s str {
        &self.code[self.offset..]
    }

    pub fn since(&self, start: usize) -> &'s str {
        &self.code[start..self.offset]
    }

    pub fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.offset += prefix.len();
        }
        found
    }

    pub fn next_char(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.offset += next.len_utf8();
        Some(next)
    }

    /// An error about the code from `start` up to here.
    pub fn error_from(&self, start: usize, message: impl Into<String>) -> Error {
        Span::new(self.file, start..self.offset).error(message)
    }

    /// Skips blanks and comments, and tells whether any code is left.
    fn skip_blanks(&mut self) -> Result<bool> {
        loop {
            self.offset = self.code.len() - self.rest().trim_ascii_start().len();
            let start = self.offset;
            if !self.eat("(*") {
                return Ok(start < self.code.len());
            }
            let mut depth = 1;
            while depth > 0 {
                if self.eat("(*") {
                    depth += 1;
                } else if self.eat("*)") {
                    depth -= 1;
                } else if self.next_char().is_none() {
                    return Err(self.error_from(start, "this comment is never closed with `*)`"));
                }
            }
        }
    }

    fn token(&mut self) -> Result<TokenKind> {
        let start = self.offset;
        let rest = self.rest();
        let literal = match rest.as_bytes() {
            [b'"', ..] => Literal::String(self.string()?),
            [b'<', b'<', ..] => Literal::String(self.heredoc()?),
            [b'[', ..] => Literal::Class(self.class()?),
            [b'0'..=b'9', ..] => Literal::Int(self.integer()?),
            [b'\'', ..] => return self.character_or_sort_variable(),
            [b'*', b')', ..] => {
                self.offset += 2;
                return Err(self
                    .error_from(start, "`*)` closes a comment, but none is open")
                    .with_note("to repeat something before a bracket, leave a space: `* )`"));
            }
            [first, ..] if is_name_byte(*first) && !rest.starts_with("->") => {
                return Ok(self.word());
            }
            _ => return self.symbol(),
        };
        Ok(TokenKind::Literal(literal))
    }

    fn symbol(&mut self) -> Result<TokenKind> {
        let start = self.offset;
        let rest = self.rest();
        let is_dot_word = |word: &&&str| {
            rest.strip_prefix(**word)
                .is_some_and(|after| name_length(after) == 0)
        };
        let dot_word = rest
            .starts_with('.')
            .then(|| DOT_WORDS.iter().find(is_dot_word));
        let symbol = || SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
        if let Some(symbol) = dot_word.flatten().or_else(symbol) {
            self.offset += symbol.len();
            return Ok(TokenKind::Fixed);
        }
        self.next_char();
        let stray = quoted(self.since(start));
        Err(self.error_from(start, format!("{stray} means nothing outside quotes")))
    }

    fn integer(&mut self) -> Result<i64> {
        let start = self.offset;
        self.offset += self.rest().bytes().take_while(u8::is_ascii_digit).count();
        self.since(start)
            .parse()
            .map_err(|_| self.error_from(start, "this number is too large"))
    }

    fn word(&mut self) -> TokenKind {
        let start = self.offset;
        let mut qualified = false;
        loop {
            let may_qualify = self.rest().starts_with(|c: char| c.is_ascii_uppercase());
            self.offset += name_length(self.rest());
            match self.rest().as_bytes() {
                [b'.', next, ..] if may_qualify && is_name_byte(*next) => self.offset += 1,
                _ => break,
            }
            qualified = true;
        }
        match self.since(start) {
            _ if qualified => TokenKind::Qualified,
            "true" => TokenKind::Literal(Literal::Bool(true)),
            "false" => TokenKind::Literal(Literal::Bool(false)),
            word if is_reserved(word) => TokenKind::Fixed,
            word if word.starts_with(|c: char| c.is_ascii_lowercase()) => TokenKind::Lower,
            _ => TokenKind::Upper,
        }
    }

    fn character_or_sort_variable(&mut self) -> Result<TokenKind> {
        let start = self.offset;
        let variable_length = match self.rest().as_bytes() {
            [_, b'0'..=b'9', ..] => 0,
            _ => name_length(self.rest()),
        };
        self.offset += 1;
        let character = match self.next_char() {
            Some('\'') | None => None,
            Some('\\') if !self.rest().starts_with('\'') => Some(self.escape("")?),
            plain => plain,
        };
        if let Some(character) = character
            && self.eat("'")
            && self.offset >= start + variable_length
        {
            return Ok(TokenKind::Literal(Literal::Char(character)));
        }
        if character.is_some() && variable_length > 1 {
            self.offset = start + variable_length;
            return Ok(TokenKind::SortVariable);
        }
        Err(self
            .error_from(start, "single quotes must hold exactly one character")
            .with_note(r"a string takes double quotes, and the quote itself is '\039'"))
    }
}
