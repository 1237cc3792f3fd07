//! Picks pairs from a list of those that are allowed.

/// Pairs as many of `left` items with as many of `right` as can be. Takes the cheapest pairs
/// first, and equally cheap ones in order, then gives some up if that frees a partner for more.
pub(super) fn assign<C: Ord, T>(
    mut allowed: Vec<(C, usize, usize, T)>,
    [left, right]: [usize; 2],
) -> Vec<(usize, usize, T)> {
    allowed.sort_by(|a, b| (&a.0, a.1, a.2).cmp(&(&b.0, b.1, b.2)));
    let ends: Vec<_> = allowed.iter().map(|pair| (pair.1, pair.2)).collect();
    let mut choices = vec![Vec::new(); left];
    let (mut is_paired, mut chosen) = (vec![false; left], vec![None; right]);
    for (pair, &(from, to)) in ends.iter().enumerate() {
        choices[from].push(pair);
        if !is_paired[from] && chosen[to].is_none() {
            (is_paired[from], chosen[to]) = (true, Some(pair));
        }
    }
    let mut seen = vec![false; right];
    for from in (0..left).filter(|&from| !is_paired[from]) {
        if make_room(from, &ends, &choices, &mut chosen, &mut seen) {
            seen.fill(false);
        }
    }
    let pairs = allowed.into_iter().enumerate();
    pairs
        .filter(|(number, pair)| chosen[pair.2] == Some(*number))
        .map(|(_, (_, from, to, value))| (from, to, value))
        .collect()
}

fn make_room(
    from: usize,
    ends: &[(usize, usize)],
    choices: &[Vec<usize>],
    chosen: &mut [Option<usize>],
    seen: &mut [bool],
) -> bool {
    choices[from].iter().any(|&pair| {
        let to = ends[pair].1;
        let is_free = !std::mem::replace(&mut seen[to], true)
            && chosen[to].is_none_or(|rival| make_room(ends[rival].0, ends, choices, chosen, seen));
        if is_free {
            chosen[to] = Some(pair);
        }
        is_free
    })
}
