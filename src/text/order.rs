//! Tells the items of a list that moved from those that stayed.

/// Given each new item's old place, marks a longest run of items that are still in order.
/// Between runs of one length, it takes the one with the most `favoured` old places.
pub(crate) fn in_order(
    old_places: &[impl Copy + Into<Option<usize>>],
    favoured: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let places = || old_places.iter().map(|&place| place.into());
    if places().flatten().is_sorted_by(|a, b| a < b) {
        return places().map(|place| place.is_some()).collect();
    }
    let is_favoured: Vec<bool> = places().map(|place| place.is_some_and(&favoured)).collect();
    // Patience sorting. Each pile holds the ends of the runs of one length that no other beats:
    // from its top down, they have later places and more favoured ones.
    let (mut ends, mut tops, mut top_places) = (
        vec![End::default(); old_places.len()],
        Vec::new(),
        Vec::new(),
    );
    let best_before = |ends: &[End], top: u32, place: u32| {
        let pile =
            std::iter::successors(Some(top), |&end| ends[end as usize].beneath.checked_sub(1));
        pile.take_while(|&end| ends[end as usize].place < place)
            .last()
    };
    for (index, place) in (0..)
        .zip(places())
        .filter_map(|(index, place)| Some((index, place? as u32)))
    {
        let length = top_places.partition_point(|&top| top < place);
        let previous = length
            .checked_sub(1)
            .and_then(|shorter| best_before(&ends, tops[shorter], place));
        let favourites = previous.map_or(0, |end| ends[end as usize].favourites)
            + u32::from(is_favoured[index as usize]);
        let mut pile = std::iter::successors(tops.get(length).copied(), |&end| {
            ends[end as usize].beneath.checked_sub(1)
        });
        let beneath = pile.find(|&end| ends[end as usize].favourites > favourites);
        let [previous, beneath] = [previous, beneath].map(|end| end.map_or(0, |end| end + 1));
        ends[index as usize] = End {
            place,
            favourites,
            previous,
            beneath,
        };
        if length == tops.len() {
            tops.push(index);
            top_places.push(place);
        }
        (tops[length], top_places[length]) = (index, place);
    }
    let mut stayed = vec![false; old_places.len()];
    let last = tops
        .last()
        .and_then(|&top| best_before(&ends, top, u32::MAX));
    std::iter::successors(last, |&end| ends[end as usize].previous.checked_sub(1))
        .for_each(|end| stayed[end as usize] = true);
    stayed
}

/// The last item of a run. Other items are named by one more than their index, or 0 for none.
#[derive(Clone, Copy, Default)]
struct End {
    place: u32,
    favourites: u32,
    previous: u32,
    beneath: u32,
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

    #[test]
    fn no_run_is_longer_or_more_favoured() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..300 {
            let mut places: Vec<usize> = (0..8).collect();
            rng.shuffle(&mut places);
            let favourites = rng.u8(..);
            let is_favoured = |place: usize| favourites >> place & 1 == 1;
            let score = |is_in: &dyn Fn(usize) -> bool| {
                let run: Vec<usize> = (0..8)
                    .filter(|&item| is_in(item))
                    .map(|item| places[item])
                    .collect();
                run.is_sorted().then(|| {
                    (
                        run.len(),
                        run.iter().filter(|&&place| is_favoured(place)).count(),
                    )
                })
            };
            let stayed = in_order(
                &places.iter().copied().map(Some).collect::<Vec<_>>(),
                is_favoured,
            );
            assert_eq!(
                score(&|item| stayed[item]),
                (0..=255_u8)
                    .filter_map(|set| score(&|item| set >> item & 1 == 1))
                    .max()
            );
        }
    }
}
