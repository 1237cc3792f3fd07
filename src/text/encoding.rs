//! Character encodings: telling which one a file is in, and converting without loss.

use std::fmt;
use std::str::FromStr;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};
use rustc_hash::FxHashMap;

use super::quoted;

/// How much of a file is looked at to tell UTF-16 and binary data from other text.
const SAMPLE: usize = 4096;
/// How much is looked at for signs that the fallback encoding is wrong.
const DOUBTED: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding(&'static encoding_rs::Encoding, Part);

/// The web's tables take some standards to mean a Windows code page that extends them. A file's
/// own reader does not, so these use only their part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Whole,
    /// The bytes from 0x80 to 0x9F are control characters.
    Iso(&'static str),
    Ascii,
}

const ISO_CONTROLS: std::ops::RangeInclusive<u8> = 0x80..=0x9F;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("is a binary file: it has a NUL character on line {0}")]
    Nul(usize),
    #[error("is a binary file: it is not UTF-8 and is full of control characters")]
    Controls,
    #[error("is not valid {encoding} at byte {offset}; name its encoding with --encoding")]
    Malformed { encoding: Encoding, offset: usize },
    #[error("cannot be edited as {0}: writing it back would change bytes that were not edited")]
    Lossy(Encoding),
}

impl DecodeError {
    /// The same error, for bytes that had `length` others before them.
    pub(super) fn after(mut self, length: usize) -> Self {
        if let Self::Malformed { offset, .. } = &mut self {
            *offset += length;
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{encoding}, the file's encoding, has no {} (U+{:04X})", quoted(&character.to_string()), u32::from(*character))]
pub(crate) struct Unencodable {
    pub encoding: Encoding,
    pub character: char,
}

/// Why a file may not be in the encoding that it is read in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error(
        "is read as windows-1252, although it looks like UTF-8 with a damaged byte on line {0}"
    )]
    DamagedUtf8(usize),
    #[error(
        "is read as windows-1252, which line {0} does not look like; name its encoding with \
         --encoding, such as windows-1251, gbk, shift_jis or euc-kr"
    )]
    OtherScript(usize),
    #[error(
        "declares the encoding {0} but is not valid in it, and is read as {1}; --encoding names another"
    )]
    NotAsDeclared(Encoding, Encoding),
    #[error(
        "is read as {0}, which it declares, although it looks like UTF-8; --encoding names another"
    )]
    UndeclaredUtf8(Encoding),
}

impl Encoding {
    pub const UTF_8: Self = Self(UTF_8, Part::Whole);
    /// For bytes that declare no encoding and are not UTF-8.
    pub(super) const FALLBACK: Self = Self(WINDOWS_1252, Part::Whole);

    /// The encoding that `bytes` begin by declaring, and the length of the declaration.
    pub(super) fn from_bom(bytes: &[u8]) -> Option<(Self, usize)> {
        encoding_rs::Encoding::for_bom(bytes)
            .map(|(encoding, length)| (Self(encoding, Part::Whole), length))
    }

    /// The encoding of bytes that declare none.
    pub(super) fn guess(bytes: &[u8]) -> Result<Self, DecodeError> {
        let sample = &bytes[..bytes.len().min(SAMPLE)];
        // Mostly ASCII text in UTF-16 has a zero in every other byte.
        let ascii_at = |low: usize| {
            let is_ascii =
                |unit: &&[u8]| unit[1 - low] == 0 && unit[low] != 0 && !is_control(unit[low]);
            bytes.len().is_multiple_of(2)
                && sample.chunks_exact(2).filter(is_ascii).count() * 4 > sample.len()
        };
        if ascii_at(0) {
            Ok(Self(UTF_16LE, Part::Whole))
        } else if ascii_at(1) {
            Ok(Self(UTF_16BE, Part::Whole))
        } else if encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len() {
            Ok(Self::UTF_8)
        } else if !sample.contains(&0)
            && sample.iter().filter(|&&byte| is_control(byte)).count() * 20 > sample.len()
        {
            Err(DecodeError::Controls)
        } else {
            Ok(Self::FALLBACK)
        }
    }

    /// Where `bytes`, which were taken to be in the fallback encoding, suggest another.
    pub(super) fn doubt(bytes: &[u8]) -> Option<Doubt> {
        let bytes = &bytes[..bytes.len().min(DOUBTED)];
        let line_at = |offset: usize| memchr::memchr_iter(b'\n', &bytes[..offset]).count() + 1;
        let (mut letters, mut strays) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            letters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            strays += chunk.invalid().len();
        }
        if letters > strays {
            let first_stray = encoding_rs::Encoding::utf8_valid_up_to(bytes);
            return Some(Doubt::DamagedUtf8(line_at(first_stray)));
        }
        // Western words have their accents here and there; other scripts fill whole words.
        let is_foreign = |run: &[u8]| run.iter().all(|byte| !byte.is_ascii()) && run[0] != run[1];
        let run = bytes.windows(4).position(is_foreign)?;
        Some(Doubt::OtherScript(line_at(run)))
    }

    pub(super) fn is_single_byte(self) -> bool {
        self.0.is_single_byte()
    }

    pub fn is_utf16(self) -> bool {
        self.0 == UTF_16LE || self.0 == UTF_16BE
    }

    /// The character that this one byte stands for.
    pub fn character(self, byte: u8) -> Option<char> {
        match self.1 {
            Part::Ascii if !byte.is_ascii() => None,
            Part::Iso(_) if ISO_CONTROLS.contains(&byte) => Some(byte.into()),
            _ => (self
                .0
                .decode_without_bom_handling_and_without_replacement(&[byte]))?
            .chars()
            .next(),
        }
    }

    /// Whether a text in it can have this character.
    pub fn has(self, character: char) -> bool {
        character.is_ascii()
            || self == Self::UTF_8
            || self.encode(character.encode_utf8(&mut [0; 4])).is_ok()
    }

    /// The characters that take one byte.
    pub fn single_bytes(self) -> impl Iterator<Item = char> {
        (0..=u8::MAX).filter_map(move |byte| self.character(byte))
    }

    /// The text of `bytes`, which [`Self::encode`] turns back into the same bytes.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<String, DecodeError> {
        if self.1 != Part::Whole {
            let table: Vec<_> = (0..=u8::MAX).map(|byte| self.character(byte)).collect();
            let character = |(offset, &byte): (usize, &u8)| {
                table[usize::from(byte)].ok_or(DecodeError::Malformed {
                    encoding: self,
                    offset,
                })
            };
            return bytes.iter().enumerate().map(character).collect();
        }
        let Some(text) = self
            .0
            .decode_without_bom_handling_and_without_replacement(bytes)
        else {
            return Err(DecodeError::Malformed {
                encoding: self,
                offset: self.valid_length(bytes),
            });
        };
        let is_reversible = self.0 == UTF_8
            || self.is_utf16()
            || self.encode(&text).is_ok_and(|again| again == bytes);
        if is_reversible {
            Ok(text.into_owned())
        } else {
            Err(DecodeError::Lossy(self))
        }
    }

    fn valid_length(self, bytes: &[u8]) -> usize {
        let mut decoder = self.0.new_decoder_without_bom_handling();
        let (mut read, mut scratch) = (0, [0; SAMPLE]);
        loop {
            let (result, length, _) =
                decoder.decode_to_utf8_without_replacement(&bytes[read..], &mut scratch, true);
            read += length;
            match result {
                encoding_rs::DecoderResult::OutputFull => {}
                encoding_rs::DecoderResult::InputEmpty => return read,
                encoding_rs::DecoderResult::Malformed(bad, after) => {
                    return read.saturating_sub(usize::from(bad + after));
                }
            }
        }
    }

    pub(super) fn encode(self, text: &str) -> Result<Vec<u8>, Unencodable> {
        if self.is_utf16() {
            let bytes_of = if self.0 == UTF_16LE {
                u16::to_le_bytes
            } else {
                u16::to_be_bytes
            };
            return Ok(text.encode_utf16().flat_map(bytes_of).collect());
        }
        if self.1 != Part::Whole {
            let upper = (0x80..=u8::MAX).filter_map(|byte| Some((self.character(byte)?, byte)));
            let upper: FxHashMap<char, u8> = upper.collect();
            let byte = |character: char| {
                let byte = character.is_ascii().then_some(character as u8);
                byte.or_else(|| upper.get(&character).copied())
                    .ok_or(Unencodable {
                        encoding: self,
                        character,
                    })
            };
            return text.chars().map(byte).collect();
        }
        let (bytes, _, had_errors) = self.0.encode(text);
        let is_missing = |c: &char| self.0.encode(c.encode_utf8(&mut [0; 4])).2;
        match had_errors.then(|| text.chars().find(is_missing)).flatten() {
            Some(character) => Err(Unencodable {
                encoding: self,
                character,
            }),
            None => Ok(bytes.into_owned()),
        }
    }
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r' | 0x0c | 0x1b)
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let encoding = known(label).or_else(|| known(&label.replace(['-', '_'], "")));
        let encoding =
            encoding.ok_or("no such encoding; try utf-8, utf-16le, windows-1252 or shift_jis")?;
        let label = label.to_ascii_lowercase();
        let iso = [
            (WINDOWS_1252, "ISO-8859-1"),
            (WINDOWS_1254, "ISO-8859-9"),
            (WINDOWS_874, "ISO-8859-11"),
        ];
        let names_code_page = ["125", "874"].iter().any(|number| label.contains(number));
        let part = match iso.iter().find(|(page, _)| *page == encoding) {
            Some(_) if label.contains("ascii") || label.contains("x3.4") => Part::Ascii,
            Some((_, name)) if !names_code_page => Part::Iso(name),
            _ => Part::Whole,
        };
        Ok(Self(encoding, part))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.1 {
            Part::Whole => self.0.name(),
            Part::Iso(name) => name,
            Part::Ascii => "US-ASCII",
        })
    }
}
