//! From a file's bytes to the text that a lens sees, and back.

use super::declared::declared;
use super::encoding::Doubt;
use super::line_ends::LineEnds;
use super::{DecodeError, Encoding, Position, Unencodable};

/// How the person asked for files to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reading {
    #[default]
    Detected,
    As(Encoding),
    /// UTF-8 exactly as it is: a byte-order mark and carriage returns are text like any other.
    Raw,
}

impl Reading {
    /// The reading that decodes `bytes` as if they named no encoding in their text.
    pub fn ignoring_declaration(bytes: &[u8]) -> Self {
        match (declared(bytes), Encoding::guess(bytes)) {
            (Some(named), Ok(guess)) if named != guess && !bytes.is_ascii() => Self::As(guess),
            _ => Self::Detected,
        }
    }
}

/// Everything about a file's bytes that its text does not say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    encoding: Encoding,
    has_bom: bool,
    line_ends: LineEnds,
    doubt: Option<Doubt>,
}

/// The text of a file, with `\n` line ends.
pub(crate) fn decode(bytes: &[u8], reading: Reading) -> Result<(String, Format), DecodeError> {
    let mut doubt = None;
    let (encoding, bom_length) = match (reading, Encoding::from_bom(bytes)) {
        (Reading::Raw, _) => return Ok((Encoding::UTF_8.decode(bytes)?, Format::PLAIN)),
        (Reading::Detected, Some(declared)) => declared,
        (Reading::Detected, None) => {
            let encoding;
            (encoding, doubt) = unmarked(bytes)?;
            (encoding, 0)
        }
        (Reading::As(named), Some(declared))
            if declared.0 == named || (declared.0.is_utf16() && named.is_utf16()) =>
        {
            declared
        }
        (Reading::As(named), _) => (named, 0),
    };
    let text = encoding
        .decode(&bytes[bom_length..])
        .map_err(|error| error.after(bom_length))?;
    if let Some(offset) = memchr::memchr(0, text.as_bytes()) {
        return Err(DecodeError::Nul(Position::of(&text, offset).line));
    }
    let (text, line_ends) = LineEnds::take_from(text);
    Ok((
        text,
        Format {
            encoding,
            has_bom: bom_length > 0,
            line_ends,
            doubt,
        },
    ))
}

/// The encoding of bytes that have no byte-order mark: the one they declare, or else a guess.
fn unmarked(bytes: &[u8]) -> Result<(Encoding, Option<Doubt>), DecodeError> {
    let guess = Encoding::guess(bytes);
    Ok(match declared(bytes) {
        Some(named) if guess == Ok(named) => (named, None),
        Some(named) if named.decode(bytes).is_ok() => {
            let is_utf8 = guess == Ok(Encoding::UTF_8) && !bytes.is_ascii();
            (named, is_utf8.then_some(Doubt::UndeclaredUtf8(named)))
        }
        named => {
            let guess = guess?;
            let doubt = (guess == Encoding::FALLBACK)
                .then(|| Encoding::doubt(bytes))
                .flatten();
            (
                guess,
                doubt.or(named.map(|named| Doubt::NotAsDeclared(named, guess))),
            )
        }
    })
}

/// The text of bytes that need no decoding, without a copy; or else the bytes again.
pub(crate) fn plain_text(bytes: Vec<u8>, reading: Reading) -> Result<String, Vec<u8>> {
    let is_plain = match reading {
        Reading::Raw => true,
        Reading::As(named) if named != Encoding::UTF_8 => false,
        Reading::Detected if declared(&bytes).is_some_and(|named| named != Encoding::UTF_8) => {
            false
        }
        _ => Encoding::from_bom(&bytes).is_none() && memchr::memchr2(0, b'\r', &bytes).is_none(),
    };
    if is_plain {
        String::from_utf8(bytes).map_err(|error| error.into_bytes())
    } else {
        Err(bytes)
    }
}

impl Format {
    /// UTF-8 with `\n` line ends and no byte-order mark.
    pub const PLAIN: Self = Self {
        encoding: Encoding::UTF_8,
        has_bom: false,
        line_ends: LineEnds::Lf,
        doubt: None,
    };

    pub fn plain_in(encoding: Encoding) -> Self {
        Self {
            encoding,
            has_bom: encoding.is_utf16(),
            ..Self::PLAIN
        }
    }

    /// The bytes of `new`, which is an edit of the text `old` that came with this format.
    pub fn encode(&self, new: &str, old: &str) -> Result<Vec<u8>, Unencodable> {
        let text = self.line_ends.restore(new, old);
        if self.has_bom {
            self.encoding.encode(&format!("\u{feff}{text}"))
        } else {
            self.encoding.encode(&text)
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// A warning that the encoding was probably guessed wrong. No byte is at risk even then.
    pub fn doubt(&self) -> Option<Doubt> {
        self.doubt
    }

    /// The encoding and the line ends, in a few words.
    pub fn describe(&self) -> String {
        let mark = if self.has_bom && !self.encoding.is_utf16() {
            " BOM"
        } else if self.doubt.is_some() {
            "?"
        } else {
            ""
        };
        format!("{}{mark} {}", self.encoding, self.line_ends.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(bytes: &[u8], new: &str) -> Vec<u8> {
        let (old, format) = decode(bytes, Reading::Detected).unwrap();
        format.encode(new, &old).unwrap()
    }

    #[test]
    fn every_form_gives_one_text_and_comes_back_in_its_own() {
        let utf16 = |text: &str, bytes_of: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes_of).collect()
        };
        let forms: [Vec<u8>; 9] = [
            "café €\nb\n".into(),
            "\u{feff}café €\r\nb\r\n".into(),
            "café €\rb\r".into(),
            "café €\r\nb\n".into(),
            "café €\r\r\nb\r\r\n".into(),
            b"caf\xe9 \x80\nb\n".into(),
            utf16("\u{feff}café €\r\nb\r\n", u16::to_le_bytes),
            utf16("\u{feff}café €\nb\n", u16::to_be_bytes),
            utf16("café €\nb\n", u16::to_le_bytes),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes, Reading::Detected).unwrap().0, "café €\nb\n");
            assert_eq!(edited(&bytes, "café €\nb\n"), bytes);
        }
    }

    #[test]
    fn mixed_line_ends_stay_with_their_lines() {
        let file = b"a\r\nb\nc\r\nd\n";
        assert_eq!(edited(file, "d\na\nb\nc\n"), b"d\na\r\nb\nc\r\n");
        assert_eq!(edited(file, "a\nB\nC\nd\n"), b"a\r\nB\nC\r\nd\n");
        assert_eq!(
            edited(file, "0\na\n1\nb\n2\nd\n3"),
            b"0\r\na\r\n1\r\nb\n2\r\nd\n3"
        );
    }

    #[test]
    fn rows_may_end_in_returns_around_a_line_feed() {
        let file = b"a\rb\rc\nd\re\r";
        assert_eq!(
            decode(file, Reading::Detected).unwrap().0,
            "a\nb\nc\nd\ne\n"
        );
        assert_eq!(edited(file, "a\nB\n1\nc\nd\ne\n"), b"a\rB\r1\rc\nd\re\r");
    }

    #[test]
    fn a_fallback_that_looks_wrong_is_doubted() {
        let doubt = |bytes| decode(bytes, Reading::Detected).unwrap().1.doubt();
        assert_eq!(
            doubt(b"\x93Cr\xe9\xe9\x94 \xe0 K\xf6ln \x97\x97\x97\x97"),
            None
        );
        assert_eq!(
            doubt(b"a\n\xcf\xf0\xe8\xe2\xe5\xf2"),
            Some(Doubt::OtherScript(2))
        );
        assert_eq!(
            doubt(b"\xc3\xa9\xc3\xa8\n\xe9"),
            Some(Doubt::DamagedUtf8(2))
        );
    }

    #[test]
    fn any_bytes_that_decode_encode_to_themselves() {
        let mut rng = fastrand::Rng::with_seed(7);
        let mut decoded = 0;
        for _ in 0..20_000 {
            let bytes: Vec<u8> = (0..rng.usize(..9))
                .map(|_| b"a\r\n\0\xff\xfe\xef\xbb\xbf\x81"[rng.usize(..10)])
                .collect();
            if let Ok((text, format)) = decode(&bytes, Reading::Detected) {
                assert_eq!(format.encode(&text, &text).unwrap(), bytes);
                decoded += 1;
            }
        }
        assert!(decoded > 10_000);
    }

    #[test]
    fn a_character_that_the_encoding_lacks_is_named() {
        let (old, format) = decode(b"caf\xe9", Reading::Detected).unwrap();
        let refusal = format.encode("café 語", &old).unwrap_err().to_string();
        assert_eq!(
            refusal,
            "windows-1252, the file's encoding, has no \"語\" (U+8A9E)"
        );
    }

    #[test]
    fn binary_and_malformed_files_are_refused() {
        assert_eq!(
            decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", Reading::Detected),
            Err(DecodeError::Nul(3))
        );
        assert_eq!(
            decode(b"\x01\x02\xff\x03", Reading::Detected),
            Err(DecodeError::Controls)
        );
        let malformed = DecodeError::Malformed {
            encoding: Encoding::UTF_8,
            offset: 2,
        };
        assert_eq!(decode(b"ab\xff", Reading::Raw), Err(malformed));
    }
}
