//! Makes a Helm or Jinja template readable as YAML, with every byte in its old place.

use std::borrow::Cow;
use std::ops::Range;

use crate::nested::scan::{line_end, line_start};

/// Begins the word that stands for a directive.
const MARK: char = '\u{e000}';

/// A text in which each directive is a plain word, and each line of nothing else a comment.
pub(super) struct Masked {
    pub text: String,
    directives: Vec<Range<usize>>,
}

/// The `{{ … }}`, `{% … %}` and `{# … #}` of a text, in order.
pub(in crate::nested) fn directives(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut at) = (Vec::new(), 0);
    let mut closers = [(b'{', Some("}}")), (b'%', Some("%}")), (b'#', Some("#}"))];
    while let Some(length) = text[at..].find('{') {
        let start = at + length;
        at = start + 1;
        let next = text.as_bytes().get(at);
        if let Some((_, closer)) = closers.iter_mut().find(|pair| Some(&pair.0) == next) {
            match closer.and_then(|closer| text[start + 2..].find(closer)) {
                Some(length) => {
                    at = start + length + 4;
                    found.push(start..at);
                }
                // Searching again would take time in the square of the length.
                None => *closer = None,
            }
        }
    }
    found
}

impl Masked {
    pub fn may_be_needed(text: &str) -> bool {
        ["{{", "{%", "{#"]
            .iter()
            .any(|opener| text.contains(opener))
    }

    /// `None` for a text with no directives.
    pub fn of(text: &str) -> Option<Self> {
        let directives = directives(text);
        if directives.is_empty() || text.contains(MARK) {
            return None;
        }
        let (mut masked, is_blank) = (String::new(), |bytes: Range<usize>| {
            text[bytes].trim_matches([' ', '\t', '\r']).is_empty()
        });
        for run in directives.chunk_by(|one, next| is_blank(one.end..next.start)) {
            let bytes = run[0].start..run[run.len() - 1].end;
            let is_alone = is_blank(line_start(text, bytes.start)..bytes.start)
                && is_blank(bytes.end..line_end(text, bytes.end));
            for directive in run {
                masked.push_str(&text[masked.len()..directive.start]);
                masked.extend((is_alone && directive.start == bytes.start).then_some('#'));
                masked.push(MARK);
                masked.extend(std::iter::repeat_n('x', directive.end - masked.len()));
            }
        }
        masked.push_str(&text[masked.len()..]);
        Some(Self {
            text: masked,
            directives,
        })
    }

    /// The `value` of the scalar at `start` with its directives as they are in `original`.
    pub fn restore<'v>(&self, value: &'v str, start: usize, original: &str) -> Cow<'v, str> {
        let later = &self.directives[self.directives.partition_point(|it| it.start < start)..];
        let (mut restored, mut rest) = (String::new(), value);
        for directive in later {
            let word = &self.text[directive.clone()];
            let Some((before, after)) = rest.split_once(word) else {
                break;
            };
            restored.extend([before, &original[directive.clone()]]);
            rest = after;
        }
        match restored.is_empty() {
            true => value.into(),
            false => (restored + rest).into(),
        }
    }
}
