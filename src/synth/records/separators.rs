//! What stands between the pieces of a field, and how a text is cut at it.

/// The most pieces that one field is cut into. The last holds all the rest.
const MAX_PIECES: usize = 200;
/// The most characters of a separator.
const MAX_MARK: usize = 6;

pub(super) const BLANKS: [char; 2] = [' ', '\t'];
pub(super) const SIGNS: [char; 5] = ['=', '<', '>', '!', '~'];
pub(super) const BRACKETS: [(char, char); 6] = [
    ('"', '"'),
    ('[', ']'),
    ('(', ')'),
    ('<', '>'),
    ('{', '}'),
    ('\'', '\''),
];
/// Between the lines of a record.
pub(super) const LINE_END: Separator = Separator::Char('\n');

/// A few characters of ASCII.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    bytes: [u8; MAX_MARK],
    length: usize,
}

impl Mark {
    pub fn new(text: &str) -> Option<Self> {
        let (mut bytes, length) = ([0; MAX_MARK], text.len());
        bytes.get_mut(..length)?.copy_from_slice(text.as_bytes());
        text.is_ascii().then_some(Self { bytes, length })
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.bytes[..self.length]).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Char(char),
    /// With any blanks around it.
    Spaced(char),
    Blanks,
    /// Blanks between `count` pieces. Any further words belong to the one at `phrase`.
    Words {
        phrase: usize,
        count: usize,
    },
    /// Several characters, as in `a::b` or `a - b`.
    Text(Mark),
    /// Any sign of comparison, as in `a==1` and `b>=2`.
    Signs,
    /// Between a line and the `#` comment that ends it.
    Comment,
    /// What opens and what closes a last piece in brackets, as in `sshd[199]`.
    Bracket(Mark, char),
}

pub(super) fn trimmed(line: &str, (start, end): (usize, usize)) -> (usize, usize) {
    let end = start + line[start..end].trim_end_matches(BLANKS).len();
    (end - line[start..end].trim_start_matches(BLANKS).len(), end)
}

/// The offset of `closer` in `text`, where a backslash escapes a quote.
pub(super) fn closing(text: &str, closer: char) -> Option<usize> {
    let mut is_escaped = false;
    let unescaped = text.find(|c| {
        let closes = c == closer && !is_escaped;
        is_escaped = c == '\\' && closer == '"' && !is_escaped;
        closes
    });
    unescaped.or_else(|| text.find(closer))
}

impl Separator {
    /// The one before the brackets that end `text`, if they are not all of it.
    pub fn bracket_in(text: &str) -> Option<Self> {
        let mut brackets = BRACKETS[1..5].iter();
        let &(opener, closer) = brackets.find(|pair| text.ends_with(pair.1))?;
        let before = &text[..text.rfind(opener).filter(|&at| at > 0)?];
        let space = if before.ends_with(' ') { " " } else { "" };
        Some(Self::Bracket(
            Mark::new(&format!("{space}{opener}"))?,
            closer,
        ))
    }

    /// The runs of several marks and spaces in `text`.
    pub fn texts_in(text: &str) -> impl Iterator<Item = Self> {
        let runs = text.split(|c: char| c.is_alphanumeric() || c == '\n');
        let runs = runs.filter(|run| run.len() > 1 && !run.trim().is_empty());
        runs.filter_map(Mark::new).map(Self::Text)
    }

    /// The characters that end a piece wherever they stand.
    pub fn chars(self) -> Vec<char> {
        match self {
            Self::Char(c) | Self::Spaced(c) => vec![c],
            Self::Blanks | Self::Words { .. } => BLANKS.to_vec(),
            Self::Text(_) => Vec::new(),
            Self::Signs => SIGNS.to_vec(),
            Self::Comment => vec!['#'],
            Self::Bracket(opener, closer) => opener.text().trim().chars().chain([closer]).collect(),
        }
    }

    /// Whether the blanks beside it are a part of it.
    pub fn takes_blanks(self) -> bool {
        matches!(
            self,
            Self::Spaced(_) | Self::Blanks | Self::Words { .. } | Self::Comment
        )
    }

    /// The brackets inside which it separates nothing.
    pub fn shields(self) -> &'static [(char, char)] {
        match self {
            Self::Blanks => &BRACKETS[..2],
            Self::Char(c) | Self::Spaced(c) if c != '\n' => &BRACKETS[..1],
            _ => &[],
        }
    }

    pub fn cuts(self, text: &str) -> bool {
        self.pieces(text, (0, text.len())).len() > 1
    }

    /// The pieces of these bytes of `line`.
    pub fn pieces(self, line: &str, (start, end): (usize, usize)) -> Vec<(usize, usize)> {
        if let Self::Bracket(opener, closer) = self {
            let inside = line[start..end].strip_suffix(closer);
            return match inside.and_then(|inside| inside.rfind(opener.text())) {
                Some(at) => vec![(start, start + at), (start + at + opener.length, end - 1)],
                None => vec![(start, end)],
            };
        }
        if let Self::Words { phrase, count } = self {
            let words = line[start..end].split(BLANKS).filter(|it| !it.is_empty());
            let span = |word: &str| {
                let at = word.as_ptr().addr() - line.as_ptr().addr();
                (at, at + word.len())
            };
            let mut words: Vec<_> = words.map(span).collect();
            if words.len() > count {
                let last = phrase + words.len() - count;
                words[phrase].1 = words[last].1;
                words.drain(phrase + 1..=last);
            }
            return words;
        }
        let (marks, mut found) = (self.chars(), Vec::new());
        let most = if self == Self::Comment { 2 } else { MAX_PIECES };
        let (mut from, mut at) = (start, start);
        while let Some(c) = line[at..end]
            .chars()
            .next()
            .filter(|_| found.len() + 1 < most)
        {
            let rest = &line[at..end];
            let length = match self {
                Self::Text(mark) if rest.starts_with(mark.text()) => mark.length,
                _ if !marks.contains(&c) => 0,
                Self::Blanks | Self::Signs => {
                    rest.len() - rest.trim_start_matches(&marks[..]).len()
                }
                _ => 1,
            };
            if length > 0 {
                found.push((from, at));
                (from, at) = (at + length, at + length);
                continue;
            }
            at += c.len_utf8();
            if let Some(&(_, closer)) = self.shields().iter().find(|pair| pair.0 == c) {
                at += closing(&line[at..end], closer).map_or(0, |length| length + 1);
            }
        }
        found.push((from, end));
        if matches!(self, Self::Spaced(_) | Self::Comment) {
            found
                .iter_mut()
                .for_each(|span| *span = trimmed(line, *span));
        }
        found
    }
}
