//! Cuts two long texts into pairs of stretches that can be compared one pair at a time.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memmem, memrchr};

use super::diff::common_ends;

/// The most bytes of a pair, unless its lines are longer.
pub(super) const LONGEST_PAIR: usize = if cfg!(test) { 3000 } else { 1 << 20 };
/// The texts count as being in step again where at least this many bytes of whole lines agree.
const ANCHOR: usize = if cfg!(test) { 20 } else { 256 };

/// Whole lines of each text, in order. All that lies between the pairs is the same in both.
pub(super) fn differing(old: &[u8], new: &[u8]) -> Vec<[Range<usize>; 2]> {
    let (mut pairs, mut at) = (Vec::new(), [0, 0]);
    loop {
        let same = common_start(&old[at[0]..], &new[at[1]..]);
        let same = memrchr(b'\n', &old[at[0]..at[0] + same]).map_or(0, |newline| newline + 1);
        let start = at.map(|offset| offset + same);
        let rests = [&old[start[0]..], &new[start[1]..]];
        let lengths = in_step_again(rests).unwrap_or(rests.map(<[u8]>::len));
        at = [start[0] + lengths[0], start[1] + lengths[1]];
        cut_up([old, new], [start[0]..at[0], start[1]..at[1]], &mut pairs);
        if at == [old.len(), new.len()] {
            return pairs;
        }
    }
}

/// The same as the first of [`common_ends`], with no look at the ends.
fn common_start(old: &[u8], new: &[u8]) -> usize {
    const PIECE: usize = 4096;
    let same = old
        .chunks(PIECE)
        .zip(new.chunks(PIECE))
        .take_while(|(a, b)| a == b);
    let start: usize = same.map(|(piece, _)| piece.len()).sum();
    let piece = |text: &[u8]| start..text.len().min(start + PIECE);
    start + common_ends(&old[piece(old)], &new[piece(new)]).0
}

/// The start of the line after the one that holds `offset`, or else the end.
fn next_line(text: &[u8], offset: usize) -> usize {
    let rest = text.get(offset..).unwrap_or_default();
    memchr(b'\n', rest).map_or(text.len(), |newline| offset + newline + 1)
}

/// The starts of some lines that both texts have. The work is in proportion to how far they are.
fn in_step_again([old, new]: [&[u8]; 2]) -> Option<[usize; 2]> {
    let mut distance = ANCHOR;
    while distance < old.len().max(new.len()) {
        // Past the end of the old text, its last lines are looked for further and further on.
        let start = next_line(old, distance.min(old.len().saturating_sub(4 * ANCHOR)));
        if start == old.len() {
            return None;
        }
        let anchor = &old[start - 1..next_line(old, start + ANCHOR)];
        let reach = &new[..new.len().min(4 * distance + anchor.len())];
        if let Some(found) = memmem::find(reach, anchor) {
            return Some([start, found + 1]);
        }
        distance *= 2;
    }
    None
}

/// Where nothing says what became of which line, lines keep their share of the way.
fn cut_up(texts: [&[u8]; 2], [old, new]: [Range<usize>; 2], pairs: &mut Vec<[Range<usize>; 2]>) {
    let (prefix, suffix) = common_ends(&texts[0][old.clone()], &texts[1][new.clone()]);
    let (unlike, size) = (
        old.len().min(new.len()) - prefix - suffix,
        old.len() + new.len(),
    );
    if size <= LONGEST_PAIR || unlike == 0 {
        return pairs.push([old, new]);
    }
    // The lines that the two end with stay with the last pair, so they must not count.
    let count = size.div_ceil(LONGEST_PAIR);
    let cuts = |text: &[u8], bytes: &Range<usize>| {
        let newlines = || memchr_iter(b'\n', &text[bytes.start..bytes.end - suffix]);
        let (lines, mut ends) = (newlines().count(), newlines().enumerate().peekable());
        let mut cuts = vec![bytes.start];
        for part in 1..count {
            let passed =
                std::iter::from_fn(|| ends.next_if(|(line, _)| *line < lines * part / count));
            cuts.push(
                passed
                    .last()
                    .map_or(cuts[part - 1], |(_, newline)| bytes.start + newline + 1),
            );
        }
        cuts.push(bytes.end);
        cuts
    };
    let (old, new) = (cuts(texts[0], &old), cuts(texts[1], &new));
    pairs.extend((0..count).map(|part| [old[part]..old[part + 1], new[part]..new[part + 1]]));
}
