//! Passes over the long stretches that two texts share, at the speed of comparing bytes.

use std::ops::Range;

use memchr::{memchr, memmem, memrchr};

use super::{common_end, common_start, count_newlines, count_steps};

/// How many bytes past a difference the texts are first expected to agree again.
const FIRST_DISTANCE: usize = if cfg!(test) { 32 } else { 256 };

/// The bytes of whole lines in each text, in order. All that lies between is the same in both.
pub(super) fn differing(old: &[u8], new: &[u8]) -> Vec<[Range<usize>; 2]> {
    let (mut pairs, mut start) = (Vec::new(), [0, 0]);
    let whole = trimmed(old, new, [0..old.len(), 0..new.len()]);
    let (old, new) = (&old[..whole[0].end], &new[..whole[1].end]);
    let mut same = whole[0].start;
    loop {
        start = start.map(|offset| offset + same);
        let rests = [&old[start[0]..], &new[start[1]..]];
        if rests.iter().all(|rest| rest.is_empty()) {
            return pairs;
        }
        let lengths = in_step_again(rests).unwrap_or(rests.map(<[u8]>::len));
        let pair = [0, 1].map(|side| start[side]..start[side] + lengths[side]);
        start = [pair[0].end, pair[1].end];
        pairs.push(trimmed(old, new, pair));
        same = common_lines(&old[start[0]..], &new[start[1]..]);
    }
}

/// How many bytes of whole lines two texts begin with alike.
pub(super) fn common_lines(old: &[u8], new: &[u8]) -> usize {
    match common_start(old, new) {
        same if same == old.len() && same == new.len() => same,
        same => memrchr(b'\n', &old[..same]).map_or(0, |newline| newline + 1),
    }
}

/// Takes off the lines that the two ranges begin with alike, and then those that they end with.
fn trimmed(old: &[u8], new: &[u8], [before, after]: [Range<usize>; 2]) -> [Range<usize>; 2] {
    let head = common_lines(&old[before.clone()], &new[after.clone()]);
    let [before, after] = [before, after].map(|range| range.start + head..range.end);
    let (old, new) = (&old[before.clone()], &new[after.clone()]);
    let suffix = common_end(old, new);
    let begins_line = |text: &[u8]| {
        text[..text.len() - suffix]
            .last()
            .is_none_or(|&last| last == b'\n')
    };
    let tail = if begins_line(old) && begins_line(new) {
        suffix
    } else {
        memchr(b'\n', &old[old.len() - suffix..]).map_or(0, |newline| suffix - newline - 1)
    };
    [before, after].map(|range| range.start..range.end - tail)
}

/// The start of a line in each text, inside a stretch that both have. The stretch is longer than
/// what comes before it, and fits in only one way, so little could be gained by not pairing it.
/// The work is in proportion to how far away it is.
fn in_step_again([old, new]: [&[u8]; 2]) -> Option<[usize; 2]> {
    let distances = std::iter::successors(Some(FIRST_DISTANCE), |distance| Some(2 * distance));
    let mut distances = distances.take_while(|&distance| distance <= old.len().min(new.len()) / 4);
    distances.find_map(|distance| {
        count_steps(distance / 8);
        let stretch = &old[distance..4 * distance];
        let finder = memmem::Finder::new(stretch);
        let only_place = |text: &[u8]| {
            let near = &text[..text.len().min(5 * distance)];
            let first = finder.find(near)?;
            finder.find(&near[first + 1..]).is_none().then_some(first)
        };
        let (in_new, in_old) = (only_place(new)?, only_place(old)?);
        let passed = count_newlines(&new[..in_new]).max(count_newlines(&old[..in_old]));
        let line = memchr(b'\n', stretch)? + 1;
        (count_newlines(stretch) > passed).then_some([in_old + line, in_new + line])
    })
}
