//! Tells the items of a list that moved from those that stayed.

/// Given each new item's old place, marks a longest run of items that are still in order.
/// Between runs of one length, it takes the one with the most `favoured` old places.
pub(crate) fn in_order(
    old_places: &[Option<usize>],
    favoured: impl Fn(usize) -> bool,
) -> Vec<bool> {
    if old_places.iter().flatten().is_sorted_by(|a, b| a < b) {
        return old_places.iter().map(Option::is_some).collect();
    }
    /// A run's length, its count of favoured places, and one more than the index of its last item.
    type Run = (u32, u32, u32);
    // A Fenwick tree, by old place, of the best run that ends before each.
    let mut tree: Vec<Run> =
        vec![(0, 0, 0); old_places.iter().flatten().max().map_or(0, |last| last + 2)];
    let best_before = |tree: &[Run], mut place: usize| {
        let mut best = (0, 0, 0);
        while place > 0 {
            best = best.max(tree[place]);
            place &= place - 1;
        }
        best
    };
    let mut previous = vec![0; old_places.len()];
    for (index, &place) in old_places.iter().enumerate() {
        let Some(place) = place else { continue };
        let (length, favourites, last) = best_before(&tree, place);
        previous[index] = last;
        let run = (
            length + 1,
            favourites + u32::from(favoured(place)),
            index as u32 + 1,
        );
        let mut node = place + 1;
        while node < tree.len() {
            tree[node] = tree[node].max(run);
            node += node & node.wrapping_neg();
        }
    }
    let mut stayed = vec![false; old_places.len()];
    let mut last = best_before(&tree, tree.len() - 1).2;
    while let Some(index) = (last as usize).checked_sub(1) {
        stayed[index] = true;
        last = previous[index];
    }
    stayed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_item_that_moved_is_left_out() {
        let places = [Some(3), Some(0), None, Some(1), Some(2)];
        assert_eq!(
            in_order(&places, |_| false),
            [false, true, false, true, true]
        );
    }

    #[test]
    fn of_two_that_traded_places_the_favoured_one_stayed() {
        assert_eq!(in_order(&[Some(1), Some(0)], |old| old == 0), [false, true]);
        assert_eq!(in_order(&[Some(1), Some(0)], |old| old == 1), [true, false]);
    }
}
