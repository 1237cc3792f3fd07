//! One character, written as the hexadecimal numbers of its code units.

use std::fmt::Write;
use std::sync::Arc;

use regex_syntax::utf8::Utf8Sequences;

use crate::regex::{CharSet, Regex, Regexes};
use crate::text::Encoding;

const FIRST_ASTRAL: u32 = 0x1_0000;
const HIGH_SURROGATES: u32 = 0xD800;
const LOW_SURROGATES: u32 = 0xDC00;
const LAST_SURROGATE: u32 = 0xDFFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    /// The characters that the encoding writes as one byte.
    Bytes(Encoding),
    Utf8,
    Utf16,
}

/// A scheme, and the text that stands before each unit.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub scheme: Scheme,
    pub prefix: Arc<str>,
}

/// The least and the greatest value of each unit of some characters.
type Units = Vec<(u32, u32)>;

impl Code {
    fn digits(&self) -> usize {
        if self.scheme == Scheme::Utf16 { 4 } else { 2 }
    }

    /// Whether every character from `low` to `high` has a code.
    pub fn holds(&self, low: char, high: char) -> bool {
        let Scheme::Bytes(encoding) = self.scheme else {
            return true;
        };
        let held: Vec<char> = encoding.single_bytes().collect();
        (low..=high).all(|c| held.contains(&c))
    }

    pub(super) fn read(&self, text: &str) -> Option<char> {
        let units = text.as_bytes().chunks(self.prefix.len() + self.digits());
        let mut units = units.filter_map(|unit| {
            u16::from_str_radix(str::from_utf8(unit.get(self.prefix.len()..)?).ok()?, 16).ok()
        });
        match self.scheme {
            Scheme::Bytes(encoding) => encoding.character(units.next()? as u8),
            Scheme::Utf16 => char::decode_utf16(units).next()?.ok(),
            Scheme::Utf8 => {
                let bytes: Vec<u8> = units.map(|unit| unit as u8).collect();
                str::from_utf8(&bytes).ok()?.chars().next()
            }
        }
    }

    pub(super) fn write(&self, c: char, out: &mut String) {
        for (unit, _) in self.units(c, c).into_iter().flatten() {
            let _ = write!(out, "{}{unit:01$X}", self.prefix, self.digits());
        }
    }

    /// The codes of the characters in `ranges`, with digits in either case.
    pub fn language(&self, regexes: &mut Regexes, ranges: &[(char, char)]) -> Regex {
        let prefix = regexes.literal(&self.prefix);
        let mut language = Regex::EMPTY;
        for units in ranges.iter().flat_map(|&(low, high)| self.units(low, high)) {
            let codes = units.iter().rfold(Regex::EPSILON, |rest, &(low, high)| {
                let unit = numbers(regexes, low, high, self.digits() as u32, rest);
                regexes.concat(prefix, unit)
            });
            language = regexes.union(language, codes);
        }
        language
    }

    fn units(&self, low: char, high: char) -> Vec<Units> {
        match self.scheme {
            Scheme::Bytes(encoding) => {
                let is_wanted = |&byte: &u8| {
                    encoding
                        .character(byte)
                        .is_some_and(|c| (low..=high).contains(&c))
                };
                let bytes: Vec<u32> = (0..=u8::MAX).filter(is_wanted).map(u32::from).collect();
                let runs = bytes.chunk_by(|byte, next| byte + 1 == *next);
                runs.map(|run| vec![(run[0], run[run.len() - 1])]).collect()
            }
            Scheme::Utf16 => utf16_units(low.into(), high.into()),
            Scheme::Utf8 => Utf8Sequences::new(low, high)
                .map(|bytes| {
                    let bytes = bytes.as_slice().iter();
                    bytes.map(|b| (b.start.into(), b.end.into())).collect()
                })
                .collect(),
        }
    }
}

fn utf16_units(low: u32, high: u32) -> Vec<Units> {
    let mut units = vec![
        vec![(low, high.min(HIGH_SURROGATES - 1))],
        vec![(low.max(LAST_SURROGATE + 1), high.min(FIRST_ASTRAL - 1))],
    ];
    units.retain(|unit| unit[0].0 <= unit[0].1);
    if high >= FIRST_ASTRAL {
        let (low, high) = (low.saturating_sub(FIRST_ASTRAL), high - FIRST_ASTRAL);
        units.extend(split(low, high, 0x400).into_iter().map(|[first, rest]| {
            vec![
                (HIGH_SURROGATES + first.0, HIGH_SURROGATES + first.1),
                (LOW_SURROGATES + rest.0, LOW_SURROGATES + rest.1),
            ]
        }));
    }
    units
}

/// A range of numbers as ranges of their quotient and their remainder by `base`.
fn split(low: u32, high: u32, base: u32) -> Vec<[(u32, u32); 2]> {
    let (first, last) = (low / base, high / base);
    if first == last || (low.is_multiple_of(base) && (high + 1).is_multiple_of(base)) {
        return vec![[(first, last), (low % base, high % base)]];
    }
    let mut parts = vec![
        [(first, first), (low % base, base - 1)],
        [(last, last), (0, high % base)],
    ];
    if last - first > 1 {
        parts.push([(first + 1, last - 1), (0, base - 1)]);
    }
    parts
}

/// The numbers from `low` to `high` in so many hexadecimal digits, and then `rest`.
fn numbers(regexes: &mut Regexes, low: u32, high: u32, digits: u32, rest: Regex) -> Regex {
    if digits == 0 {
        return rest;
    }
    let mut language = Regex::EMPTY;
    for [first, later] in split(low, high, 16_u32.pow(digits - 1)) {
        let spellings = (first.0..=first.1)
            .filter_map(|digit| char::from_digit(digit, 16))
            .flat_map(|digit| [digit, digit.to_ascii_uppercase()]);
        let first = regexes.class(CharSet::from_ranges(spellings.map(|c| (c, c))));
        let later = numbers(regexes, later.0, later.1, digits - 1, rest);
        let part = regexes.concat(first, later);
        language = regexes.union(language, part);
    }
    language
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_language_holds_the_codes_of_just_its_characters() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut regexes = Regexes::default();
        for (scheme, last_char) in [
            (Scheme::Bytes("latin-1".parse().unwrap()), '\u{ff}'),
            (Scheme::Utf8, char::MAX),
            (Scheme::Utf16, char::MAX),
        ] {
            let prefix = "%".into();
            let code = Code { scheme, prefix };
            let mut any = || {
                let last = ['\u{900}', '\u{11000}', char::MAX][rng.usize(..3)];
                rng.char(..=last.min(last_char))
            };
            for _ in 0..100 {
                let (one, other) = (any(), any());
                let (low, high) = (one.min(other), one.max(other));
                let language = code.language(&mut regexes, &[(low, high)]);
                let outside = [('\0'..low).next_back(), (high..=last_char).nth(1)];
                for c in outside.into_iter().flatten().chain([low, high, any()]) {
                    let mut text = String::new();
                    code.write(c, &mut text);
                    assert_eq!(code.read(&text.to_lowercase()), Some(c));
                    let is_held = regexes.matches(language, &text);
                    assert_eq!(is_held, Ok((low..=high).contains(&c)), "{text}");
                }
            }
        }
    }
}
