//! How much two keys have in common.

/// What comparing two keys costs besides the comparison itself.
const OVERHEAD: usize = 30;
const WORD: usize = u64::BITS as usize;

/// About how many steps [`common_length`] takes.
pub(super) fn steps(left: &str, right: &str) -> usize {
    OVERHEAD + 2 * (left.len() + left.len().div_ceil(WORD) * right.len())
}

/// The length in characters of the longest common subsequence, a word of the table at a time.
pub(super) fn common_length(left: &str, right: &str) -> usize {
    let (mut rest, mut length) = (left.chars().peekable(), 0);
    let mut carries = vec![false; if left.len() > WORD { right.len() } else { 0 }];
    while rest.peek().is_some() {
        let (mut ascii, mut others) = ([0_u64; 128], Vec::new());
        for (bit, c) in rest.by_ref().take(WORD).enumerate() {
            match ascii.get_mut(c as usize) {
                Some(places) => *places |= 1 << bit,
                None => others.push((c, 1_u64 << bit)),
            }
        }
        // A bit is cleared where the subsequence gets longer along this word of `left`.
        let mut row = u64::MAX;
        for (index, c) in right.chars().enumerate() {
            let elsewhere = || others.iter().filter(|it| it.0 == c).map(|it| it.1).sum();
            let places = ascii.get(c as usize).copied().unwrap_or_else(elsewhere);
            let (sum, carry) = row.carrying_add(row & places, carries.get(index) == Some(&true));
            row = sum | row & !places;
            if let Some(slot) = carries.get_mut(index) {
                *slot = carry;
            }
        }
        length += row.count_zeros() as usize;
    }
    length
}

#[cfg(test)]
mod tests {
    use super::common_length;

    #[test]
    fn the_length_is_that_of_the_plain_table() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [left, right] = [(); 2].map(|()| {
                let letters = (0..rng.usize(..200)).map(|_| ['a', 'b', 'c', 'é'][rng.usize(..4)]);
                letters.collect::<String>()
            });
            let mut row = vec![0; right.chars().count() + 1];
            for a in left.chars() {
                let above = row.clone();
                for (j, b) in right.chars().enumerate() {
                    row[j + 1] = if a == b {
                        above[j] + 1
                    } else {
                        row[j].max(above[j + 1])
                    };
                }
            }
            assert_eq!(
                common_length(&left, &right),
                row[row.len() - 1],
                "{left} {right}"
            );
        }
    }
}
