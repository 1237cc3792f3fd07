//! Statements and blocks in braces, as nginx, logrotate, apt, BIND and dhcpd read them.
//!
//! A statement is named by its keyword, and its value is its arguments. A block is named by all the
//! words before its brace.

use std::borrow::Cow;
use std::ops::Range;

use super::braces_words::{Words, lua_end};
use super::statements::{Statements, margin, reworded, with_margin};
use crate::nested::dialect::{Dialect, Syntax, is_among, keyword};
use crate::nested::fault::Fault;
use crate::nested::path::Kind;
use crate::nested::reader::{Form, Head, Mode, Place, Reader, Scalar, Sink, Spelled, Style};
use crate::nested::scan::{after_spaces, line_end};
use crate::text::quoted;

#[derive(Debug)]
pub(in crate::nested) struct Braces(pub Dialect);

/// The blocks of BIND whose second word is a name, which means the same with quotes and without.
const NAMED_BY_BIND: &str =
    "zone view key acl tls http dnssec-policy channel category masters primaries";

impl Reader for Braces {
    fn syntax(&self) -> Syntax {
        Syntax::Braces(self.0)
    }

    fn read<'t>(&self, text: &'t str, _: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        let dialect = self.0;
        let mut parser = Parser {
            dialect,
            text,
            found: Statements::new(),
        };
        let mut at = 0;
        loop {
            at = dialect.skip(text, at)?;
            at = match text.as_bytes().get(at) {
                None => return parser.found.report(at, sink),
                Some(b'}') => parser.close(at)?,
                Some(b';') if dialect == Dialect::Apt => at + 1,
                Some(_) if dialect == Dialect::Logrotate => parser.line(at)?,
                Some(_) => parser.statement(at)?,
            }
        }
    }

    fn comment(&self, text: &str) -> Option<usize> {
        self.0.comment(text)
    }

    fn key(&self, name: &str, like: Option<&str>, place: Place) -> Result<String, String> {
        let words_of = |text: &str| {
            self.0
                .words(text, 0)
                .map(|words| words.bytes)
                .unwrap_or_default()
        };
        let (old, bytes) = (like.unwrap_or_default(), words_of(name));
        let is_item = name.is_empty() && self.0 == Dialect::Apt && !place.is_block;
        if bytes.is_empty() && !is_item || name_of(self.0, name, &bytes) != name {
            return Err(format!(
                "{} cannot be a name here: it has a sign such as ; {{ or #, or spaces or quotes that are not needed",
                quoted(name)
            ));
        }
        if !place.is_block && !is_item && bytes.len() > keyword_length(self.0, name, &bytes) {
            return Err(
                "a statement is named by its keyword; its arguments go after the =".to_owned(),
            );
        }
        if self.0 == Dialect::Logrotate
            && place.is_block == name.starts_with(|c: char| c.is_ascii_alphabetic())
        {
            return Err(
                "a block is named by the paths of its logs, and a directive by a word".to_owned(),
            );
        }
        let mut words = Vec::from_iter(bytes.into_iter().map(|word| name[word].to_owned()));
        let old_words = words_of(old);
        let was_bare = old_words
            .get(1)
            .is_some_and(|word| !old[word.clone()].starts_with('"'));
        if let [keyword, own, ..] = &mut words[..]
            && self.0 == Dialect::Bind
            && is_among(keyword, NAMED_BY_BIND)
            && !own.contains('"')
            && (!was_bare || own.contains(['/', '!']))
        {
            *own = format!("\"{own}\"");
        }
        reworded(&words, old, &old_words)
    }

    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
        let is_hexadecimal =
            |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        let quote = if like.is_some_and(|like| like.style == Style::Single) {
            '\''
        } else {
            '"'
        };
        let refusal = match self.0 {
            _ if text.contains('\0') => "a string cannot have U+0000 in it",
            Dialect::Logrotate if self.0.is_script(place.name) => return script(text, like, place),
            Dialect::Logrotate => {
                "in logrotate only a script is a string; write this on one line, without quotes"
            }
            Dialect::Apt if text.contains(['"', '\n', '\r', '\t']) => {
                "apt has no way to write a double quote, a tab or a line break in a value"
            }
            Dialect::Apt
                if place.name.is_empty() && text.split('%').skip(1).any(is_hexadecimal) =>
            {
                "in the item of a list, apt reads % and two hexadecimal digits as another character"
            }
            _ => match self.0.quoted(text, quote) {
                Some(raw) => return Ok(raw),
                None => "a backslash cannot stand before a quote or at the end of this string",
            },
        };
        Err(refusal.to_owned())
    }

    fn patched(&self, old: Spelled, text: &str, place: Place) -> Option<String> {
        self.string(text, Some(old), place).ok()?;
        self.0.patched(old, text)
    }

    /// Arguments may have lines, comments and braces inside them, so reading back is their test.
    fn check_bare(&self, text: &str) -> Result<(), String> {
        let is_one_word = !text.contains([' ', '\t', '\n', '%', '[']);
        match self.0.value(text, 0..text.len()).style {
            Style::Single => Err("a string goes in double quotes".to_owned()),
            Style::Double => Err("in a string, a backslash is written as \\\\".to_owned()),
            _ if self.0 == Dialect::Apt && !is_one_word && !text.starts_with('"') => {
                Err("apt takes this only as a string, so quote it".to_owned())
            }
            _ => Ok(()),
        }
    }
}

/// How many of a statement's words are its name.
fn keyword_length(dialect: Dialect, text: &str, words: &[Range<usize>]) -> usize {
    let has_two = |first: &Range<usize>| {
        dialect == Dialect::Dhcpd && is_among(&text[first.clone()], "option hardware")
    };
    words
        .len()
        .min(1 + usize::from(words.first().is_some_and(has_two)))
}

/// The words with one space between them.
fn name_of<'t>(dialect: Dialect, text: &'t str, words: &[Range<usize>]) -> Cow<'t, str> {
    let mut words: Vec<&str> = words.iter().map(|word| &text[word.clone()]).collect();
    let is_plain = |name: &&str| {
        !name.is_empty()
            && !name.contains("//")
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "._-/".contains(c))
    };
    match &mut words[..] {
        [only] => return Cow::Borrowed(only),
        [keyword, own, ..] if dialect == Dialect::Bind && is_among(keyword, NAMED_BY_BIND) => {
            let inner = own
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            *own = inner.filter(is_plain).unwrap_or(own);
        }
        _ => {}
    }
    words.join(" ").into()
}

/// The lines of a script of logrotate, and the indentation of its `endscript`.
fn script_parts(raw: &str) -> (&str, &str) {
    let (lines, last) = raw.rsplit_once('\n').unwrap_or_default();
    let first = line_end(lines, 0);
    let start = if lines[..first].trim().is_empty() {
        lines.len().min(first + 1)
    } else {
        0
    };
    (&lines[start..], &last[..after_spaces(last, 0)])
}

fn ends_script(line: &str) -> bool {
    let rest = line[after_spaces(line, 0)..].strip_prefix("endscript");
    rest.is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_alphabetic()))
}

fn script(text: &str, like: Option<Spelled>, place: Place) -> Result<String, String> {
    if text.split('\n').any(ends_script) {
        return Err("a line that begins with endscript would end the script".to_owned());
    }
    if !margin(text).is_empty() {
        return Err(
            "a script gets its indentation from the file, so one of its lines has to have none"
                .to_owned(),
        );
    }
    let usual = [place.indent, place.unit].concat();
    let old = like
        .filter(|like| like.style == Style::Plain)
        .map(|like| script_parts(like.raw));
    let (inner, outer) = old.map_or((&*usual, place.indent), |(lines, outer)| {
        (margin(lines), outer)
    });
    // The end of a here-document has to begin its line.
    let is_new_document = text.contains("<<") && old.is_none_or(|(lines, _)| !lines.contains("<<"));
    let lines = with_margin(text, "", if is_new_document { "" } else { inner });
    Ok(format!(
        "\n{lines}{}{outer}endscript",
        if text.is_empty() { "" } else { "\n" }
    ))
}

/// Each method reads from an offset, and returns where it has stopped.
struct Parser<'t> {
    dialect: Dialect,
    text: &'t str,
    found: Statements<'t>,
}

impl<'t> Parser<'t> {
    /// The head of the statement at `start` that is named by these `words`. An item of a list has none.
    fn head(&self, start: usize, words: &[Range<usize>]) -> Head<'t> {
        let Some(last) = words.last() else {
            return Head::unnamed(Kind::Item, start);
        };
        let name = name_of(self.dialect, self.text, words);
        Head::named(
            Syntax::Braces(self.dialect).kind_of(&name, false),
            name,
            start..last.end,
        )
    }

    fn is_in_list(&self) -> bool {
        let is_list =
            |head: &Head| head.step.kind == Kind::Item || self.dialect.is_list(&head.step.name);
        self.found.block().is_some_and(|(head, _)| is_list(head))
    }

    fn statement(&mut self, start: usize) -> Result<usize, Fault> {
        let (text, dialect) = (self.text, self.dialect);
        let Words { bytes: words, end } = dialect.words(text, start)?;
        let (sign, is_in_list) = (text.as_bytes().get(end), self.is_in_list());
        let (Some(first), Some(last)) = (words.first(), words.last()) else {
            return match sign {
                Some(b'{') if is_in_list => self.open(start, &[], end),
                _ => Err(Fault::expected(text, start, "a keyword")),
            };
        };
        let keyword = &text[first.clone()];
        // With only `{}` after its name, a statement is an empty block, whatever it takes.
        let is_empty =
            text[end..].starts_with("{}") && words.len() <= keyword_length(dialect, text, &words);
        match sign {
            Some(b'{') if dialect.is_lua(keyword) && !is_empty => {
                let after = lua_end(text, end)?;
                self.add(start, &words, end..after);
                Ok(after)
            }
            Some(b'{') if is_in_list || dialect.takes_braces(keyword) && !is_empty => {
                self.with_braces(start)
            }
            Some(b'{') => self.open(start, &words, end),
            Some(b';') => {
                self.add(start, &words, last.end..last.end);
                Ok(end + 1)
            }
            Some(b'}') if dialect == Dialect::Apt => {
                self.add(start, &words, last.end..last.end);
                Ok(end)
            }
            _ => Err(Fault::new(
                last.end,
                "expected a ; at the end of this statement",
            )),
        }
    }

    fn open(&mut self, start: usize, words: &[Range<usize>], brace: usize) -> Result<usize, Fault> {
        let head = self.head(start, words);
        if self.dialect == Dialect::Dhcpd
            && is_among(keyword(&head.step.name), "else elsif")
            && !self.found.previous().is_some_and(|it| {
                ["if", "elsif", "else if"]
                    .iter()
                    .any(|word| it.step.name.starts_with(word))
            })
        {
            return Err(Fault::new(start, "this has no if before it"));
        }
        self.found.open(head, Form::Statements, brace)?;
        Ok(brace + 1)
    }

    /// Adds a statement that has these `words`, and then the `rest` of its value.
    fn add(&mut self, start: usize, words: &[Range<usize>], rest: Range<usize>) {
        let is_lone =
            self.dialect == Dialect::Apt && words.len() == 1 && self.found.block().is_some();
        let length = if is_lone || self.is_in_list() {
            0
        } else {
            keyword_length(self.dialect, self.text, words)
        };
        let value = words.get(length).map_or(rest.start, |first| first.start)..rest.end;
        let head = self.head(start, &words[..length]);
        self.found
            .scalar(head, self.dialect.value(self.text, value));
    }

    /// A statement with braces among its arguments, such as `inet * allow { a; } keys { b; };`.
    fn with_braces(&mut self, start: usize) -> Result<usize, Fault> {
        let (text, first) = (self.text, self.dialect.words(self.text, start)?);
        let (mut sign, mut depth, mut end) = (first.end, 0_usize, first.end);
        loop {
            match text.as_bytes().get(sign) {
                Some(b';') if depth == 0 => break,
                Some(b';') => {}
                Some(b'{') => depth += 1,
                Some(b'}') if depth > 0 => depth -= 1,
                _ => return Err(Fault::new(end, "expected a ; at the end of this statement")),
            }
            let next = self.dialect.words(text, sign + 1)?;
            (end, sign) = (
                next.bytes.last().map_or(sign + 1, |last| last.end),
                next.end,
            );
        }
        self.add(start, &first.bytes, first.end..end);
        Ok(sign + 1)
    }

    fn close(&mut self, brace: usize) -> Result<usize, Fault> {
        let (text, next) = (self.text, self.dialect.skip(self.text, brace + 1)?);
        let has_semicolon = text[next..].starts_with(';');
        self.found.close(brace)?;
        match self.dialect {
            Dialect::Bind | Dialect::Policy if !has_semicolon => {
                Err(Fault::new(brace + 1, "expected a ; after the }"))
            }
            Dialect::Nginx | Dialect::Logrotate => Ok(brace + 1),
            _ => Ok(next + usize::from(has_semicolon)),
        }
    }

    /// logrotate ends a directive with its line. Only the names of logs begin with no letter.
    fn line(&mut self, start: usize) -> Result<usize, Fault> {
        let text = self.text;
        let length = text[start..]
            .bytes()
            .take_while(u8::is_ascii_alphabetic)
            .count();
        let key = start..start + length;
        if text[start..].starts_with(['/', '"', '\'', '~']) {
            let Words { bytes, end } = self.dialect.words(text, start)?;
            return match text[end..].starts_with('{') {
                true if self.found.block().is_none() => self.open(start, &bytes, end),
                true => Err(Fault::new(
                    start,
                    "a block of logs cannot be inside another",
                )),
                false => Err(Fault::new(start, "these logs have no { after them")),
            };
        }
        if length == 0 || text[key.end..].starts_with(|c| !" \t\r\n=".contains(c)) {
            return Err(Fault::expected(
                text,
                key.end,
                "a directive, or the path of a log",
            ));
        }
        let scalar = if self.dialect.is_script(&text[key.clone()]) {
            self.script(key.clone())?
        } else {
            let equals = after_spaces(text, key.end);
            let first = after_spaces(text, equals + usize::from(text[equals..].starts_with('=')));
            let rest = text[first..line_end(text, first)].trim_end_matches([' ', '\t', '\r']);
            match rest.as_bytes() {
                [] | [b'#' | b'}', ..] => Scalar::verbatim(Style::Bare, text, key.end..key.end),
                [b'{', ..] => {
                    return Err(Fault::new(
                        start,
                        "the path of a log begins with /, ~ or a quote",
                    ));
                }
                _ => self.dialect.value(text, first..first + rest.len()),
            }
        };
        let end = scalar.bytes.end;
        self.found.scalar(self.head(start, &[key]), scalar);
        Ok(end)
    }

    fn script(&self, key: Range<usize>) -> Result<Scalar<'t>, Fault> {
        let (text, mut start) = (self.text, line_end(self.text, key.end) + 1);
        while start < text.len() && !ends_script(&text[start..]) {
            start = line_end(text, start) + 1;
        }
        if start >= text.len() {
            return Err(Fault::new(key.start, "this script has no endscript"));
        }
        let bytes = key.end..after_spaces(text, start) + "endscript".len();
        let (lines, _) = script_parts(&text[bytes.clone()]);
        let (style, text) = (Style::Plain, with_margin(lines, margin(lines), "").into());
        Ok(Scalar { bytes, style, text })
    }
}
