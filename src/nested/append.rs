//! Adds short texts to a string. For the few bytes of a key or a value, `push_str` spends most of its
//! time on calls to the allocator's and the C library's code.

/// The same as `out.push_str(text)`.
#[inline(always)]
pub(super) fn append(out: &mut String, text: &str) {
    let (length, old_length) = (text.len(), out.len());
    if length > 32 || out.capacity() - old_length < length {
        return out.push_str(text);
    }
    // SAFETY: there is room for `length` bytes after the string's own. All of them are written before
    // its length grows, and they are the UTF-8 of `text`.
    unsafe {
        let (bytes, from) = (out.as_mut_vec(), text.as_ptr());
        let to = bytes.as_mut_ptr().add(old_length);
        // Two copies of a fixed size, which may overlap each other, cover up to twice that size.
        let both_ends = |size: usize| {
            from.copy_to_nonoverlapping(to, size);
            (from.add(length - size)).copy_to_nonoverlapping(to.add(length - size), size);
        };
        match length {
            16.. => both_ends(16),
            8.. => both_ends(8),
            4.. => both_ends(4),
            2.. => both_ends(2),
            1 => both_ends(1),
            0 => {}
        }
        bytes.set_len(old_length + length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_of_any_length_is_added_whatever_room_is_left() {
        let letters: String = ('a'..='z').chain('A'..='Z').collect();
        for (length, room) in (0..40).flat_map(|length| (0..40).map(move |room| (length, room))) {
            let mut out = String::with_capacity("é".len() + room);
            append(&mut out, "é");
            append(&mut out, &letters[..length]);
            assert_eq!(out, ["é", &letters[..length]].concat());
        }
    }
}
