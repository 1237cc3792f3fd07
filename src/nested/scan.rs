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
    let mut block = [0; 16];
    block[..rest.len()].copy_from_slice(rest);
    at + (hits(u8x16::from_array(block)).trailing_zeros() as usize).min(rest.len())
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
