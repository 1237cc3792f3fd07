//! Searches of bytes, sixteen at a time.

use wide::u8x16;

#[inline(always)]
fn find(bytes: &[u8], mut at: usize, hits: impl Fn(u8x16) -> u32) -> usize {
    while let Some(block) = bytes.get(at..).and_then(<[u8]>::first_chunk::<16>) {
        match hits(u8x16::from_array(*block)) {
            0 => at += 16,
            found => return at + found.trailing_zeros() as usize,
        }
    }
    let rest = bytes.get(at..).unwrap_or_default();
    at + (hits(padded(rest)).trailing_zeros() as usize).min(rest.len())
}

/// Fewer than sixteen bytes, and then zeros. Copying them to memory first would stall the load.
#[inline(always)]
fn padded(bytes: &[u8]) -> u8x16 {
    let length = bytes.len() as u32;
    let halves = match (
        bytes.first_chunk().zip(bytes.last_chunk()),
        bytes.first_chunk().zip(bytes.last_chunk()),
    ) {
        (Some((&first, &last)), _) => [
            u64::from_le_bytes(first),
            u64::from_le_bytes(last).unbounded_shr(8 * (16 - length)),
        ],
        (_, Some((&first, &last))) => [
            u64::from(u32::from_le_bytes(first))
                | u64::from(u32::from_le_bytes(last)) << (8 * (length - 4)),
            0,
        ],
        _ => [
            bytes
                .iter()
                .rfold(0, |word, &byte| word << 8 | u64::from(byte)),
            0,
        ],
    };
    u8x16::from_array((u128::from(halves[0]) | u128::from(halves[1]) << 64).to_le_bytes())
}

/// The first control character or one of `wanted` from `at` on, or else the end.
#[inline(always)]
pub(super) fn control_or<const N: usize>(bytes: &[u8], at: usize, wanted: [u8; N]) -> usize {
    find(bytes, at, |block| {
        let controls = block.min(u8x16::splat(0x1f)).simd_eq(block);
        let add = |found: u8x16, byte| found | block.simd_eq(u8x16::splat(byte));
        wanted.into_iter().fold(controls, add).to_bitmask()
    })
}

/// The first byte from `at` on that is no space, tab or line end, or else the end.
#[inline(always)]
pub(super) fn solid(bytes: &[u8], at: usize) -> usize {
    if bytes.get(at).is_some_and(|&byte| byte > b' ') {
        return at;
    }
    find(bytes, at, |block| {
        let is = |byte| block.simd_eq(u8x16::splat(byte));
        !(is(b' ') | is(b'\n') | is(b'\t') | is(b'\r')).to_bitmask() & 0xffff
    })
}

/// The end of the line that `at` is in, before its newline.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

pub(super) fn line_start(text: &str, at: usize) -> usize {
    memchr::memrchr(b'\n', &text.as_bytes()[..at]).map_or(0, |newline| newline + 1)
}

/// The first byte from `at` on that is no space, tab or carriage return.
pub(super) fn after_spaces(text: &str, at: usize) -> usize {
    let rest = text.as_bytes()[at..].iter();
    at + rest.take_while(|byte| b" \t\r".contains(byte)).count()
}

/// How deep the brackets and braces of a text nest outside double quotes, up to the limit.
pub(crate) fn bracket_depth(text: &str) -> usize {
    let (bytes, mut at, mut depth, mut deepest) = (text.as_bytes(), 0, 0_usize, 0);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'[' | b'{' => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' => {
                at = control_or(bytes, at + 1, *b"\"\\");
                while bytes.get(at) == Some(&b'\\') {
                    at = control_or(bytes, at + 2, *b"\"\\");
                }
            }
            _ => {}
        }
        at = control_or(bytes, at + 1, *b"[]{}\"");
    }
    deepest.min(super::fault::MAX_DEPTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_is_found_at_any_place_in_a_text_of_any_length() {
        for length in 0..40 {
            for place in 0..=length {
                let bytes =
                    Vec::from_iter((0..length).map(|at| if at == place { b'"' } else { b'a' }));
                assert_eq!(control_or(&bytes, 0, *b"\""), place);
            }
        }
    }
}
