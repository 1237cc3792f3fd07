//! Decodes a file piece by piece, to the same text that [`decode`](super::decode) gives for all of it.

use std::borrow::Cow;

use super::declared::declared;
use super::line_ends::LineEnds;
use super::{DecodeError, Encoding, Reading};

pub(crate) struct PieceDecoder {
    encoding: Encoding,
    reading: Reading,
    /// Whether all has been ASCII so far, so that the encoding is still open.
    is_undecided: bool,
    /// How many bytes and lines have been decoded.
    offset: usize,
    lines: usize,
}

impl PieceDecoder {
    /// The decoder for a file that begins with `head`, and the length of its byte-order mark.
    /// `None` for the rare forms that are only decoded whole, and for what may be binary.
    pub fn new(head: &[u8], reading: Reading) -> Option<(Self, usize)> {
        let (encoding, bom) = match (reading, Encoding::from_bom(head)) {
            (Reading::Detected, None)
                if declared(&head[..Self::whole_part(head)])
                    .is_some_and(|named| named != Encoding::UTF_8) =>
            {
                return None;
            }
            (Reading::Raw, _) | (Reading::Detected, None) => (Encoding::UTF_8, 0),
            (Reading::As(named), None) => (named, 0),
            (Reading::As(named), Some(declared)) if named != declared.0 => return None,
            (_, Some(declared)) => declared,
        };
        let has_usual_lines = !LineEnds::may_be_returns(head);
        let is_text =
            !head.contains(&0) && Encoding::guess(&head[..Self::whole_part(head)]).is_ok();
        let decoder = Self {
            encoding,
            reading,
            is_undecided: reading == Reading::Detected && bom == 0,
            offset: bom,
            lines: 0,
        };
        ((encoding == Encoding::UTF_8 || encoding.is_single_byte()) && has_usual_lines && is_text)
            .then_some((decoder, bom))
    }

    /// How much of `bytes` can be decoded without knowing what follows.
    pub fn whole_part(bytes: &[u8]) -> usize {
        let character_start = (0..bytes.len())
            .rev()
            .take(4)
            .find(|&at| bytes[at] & 0xC0 != 0x80);
        let before = &bytes[..character_start.unwrap_or(bytes.len())];
        before
            .iter()
            .rposition(|&byte| byte != b'\r')
            .map_or(0, |last| last + 1)
    }

    /// `is_all_utf8` is asked at most once, and may not know.
    pub fn decode<'b>(
        &mut self,
        bytes: &'b [u8],
        is_all_utf8: impl FnOnce() -> Option<bool>,
    ) -> Result<Cow<'b, str>, DecodeError> {
        let as_utf8 = str::from_utf8(bytes);
        if self.is_undecided && !bytes.is_ascii() {
            self.is_undecided = false;
            if as_utf8.is_err() || is_all_utf8() == Some(false) {
                self.encoding = Encoding::FALLBACK;
            }
        }
        let mut text = match as_utf8 {
            _ if self.encoding != Encoding::UTF_8 => Cow::Owned(
                self.encoding
                    .decode(bytes)
                    .map_err(|error| error.after(self.offset))?,
            ),
            Ok(text) => Cow::Borrowed(text),
            Err(error) => {
                return Err(DecodeError::Malformed {
                    encoding: self.encoding,
                    offset: self.offset + error.valid_up_to(),
                });
            }
        };
        let newlines = |bytes| memchr::memchr_iter(b'\n', bytes).count();
        if self.reading != Reading::Raw && memchr::memchr2(0, b'\r', bytes).is_some() {
            if let Some(nul) = memchr::memchr(0, bytes) {
                return Err(DecodeError::Nul(self.lines + newlines(&bytes[..nul]) + 1));
            }
            if bytes.contains(&b'\n') {
                text = Cow::Owned(LineEnds::take_before_feeds(&text).0);
            }
        }
        (self.offset, self.lines) = (self.offset + bytes.len(), self.lines + newlines(bytes));
        Ok(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_decode_to_the_same_text_as_the_whole() {
        let mut rng = fastrand::Rng::with_seed(2);
        let parts: [&[u8]; 7] = [
            b"a",
            b"bc\n",
            b"\r\n",
            b"\r",
            "é".as_bytes(),
            "😀".as_bytes(),
            b"\xe9",
        ];
        for round in 0..2000 {
            let mut bytes = if round % 5 == 0 {
                "\u{feff}first\n"
            } else {
                "first\n"
            }
            .as_bytes()
            .to_vec();
            let head = bytes.len();
            (0..rng.usize(..20)).for_each(|_| bytes.extend(parts[rng.usize(..6 + round % 2)]));
            let (mut decoder, mut start) =
                PieceDecoder::new(&bytes[..head], Reading::Detected).unwrap();
            let mut text = Ok(String::new());
            while let (Ok(known), true) = (&text, start < bytes.len()) {
                let read = start + rng.usize(1..12);
                let end = if read >= bytes.len() {
                    bytes.len()
                } else {
                    start + PieceDecoder::whole_part(&bytes[start..read])
                };
                text = decoder
                    .decode(&bytes[start..end], || Some(str::from_utf8(&bytes).is_ok()))
                    .map(|piece| known.clone() + &piece);
                start = end;
            }
            assert_eq!(
                text,
                crate::text::decode(&bytes, Reading::Detected).map(|whole| whole.0),
                "{bytes:?}"
            );
        }
    }
}
