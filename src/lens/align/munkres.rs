//! The cheapest assignment of columns to rows, by Munkres's algorithm.
//!
//! Programs can see how ties fall, so zeros are always taken in row-major order.

use super::Cost;

pub(super) const FORBIDDEN: Cost = Cost::MAX;

/// The column of each row of a square matrix that has some assignment with nothing forbidden.
/// `spend` hears of the work, and may stop it.
pub(super) fn assign<E>(
    mut costs: Vec<Vec<Cost>>,
    mut spend: impl FnMut(usize) -> Result<(), E>,
) -> Result<Vec<Option<usize>>, E> {
    let size = costs.len();
    let (mut star_in_row, mut star_in_column) = (vec![None; size], vec![None; size]);
    for (row, entries) in costs.iter_mut().enumerate() {
        let least = entries.iter().copied().min().unwrap_or(0);
        entries
            .iter_mut()
            .filter(|entry| **entry != FORBIDDEN)
            .for_each(|entry| *entry -= least);
        if let Some(column) = (0..size).find(|&at| entries[at] == 0 && star_in_column[at].is_none())
        {
            (star_in_row[row], star_in_column[column]) = (Some(column), Some(row));
        }
    }
    while star_in_column.contains(&None) {
        let mut is_open: Vec<bool> = star_in_column.iter().map(Option::is_none).collect();
        // A row is covered just when it has a prime.
        let mut prime_in_row: Vec<Option<usize>> = vec![None; size];
        let mut zeros = first_zeros(&costs, &is_open);
        spend(size * size)?;
        let (mut row, mut column) = loop {
            spend(2 * size)?;
            let mut open_rows = (0..size).filter(|&row| prime_in_row[row].is_none());
            let Some((row, column)) = open_rows.find_map(|row| Some((row, zeros[row]?))) else {
                spend(3 * size * size)?;
                make_zero(&mut costs, &prime_in_row, &is_open);
                zeros = first_zeros(&costs, &is_open);
                continue;
            };
            prime_in_row[row] = Some(column);
            let Some(opened) = star_in_row[row] else {
                break (row, column);
            };
            is_open[opened] = true;
            for (zero, _) in zeros.iter_mut().zip(&costs).filter(|it| it.1[opened] == 0) {
                *zero = Some(zero.map_or(opened, |first| first.min(opened)));
            }
        };
        loop {
            star_in_row[row] = Some(column);
            let unstarred = star_in_column[column].replace(row);
            match unstarred.and_then(|row| Some((row, prime_in_row[row]?))) {
                Some(prime) => (row, column) = prime,
                None => break,
            }
        }
    }
    Ok(star_in_row)
}

/// The first zero of each row in an uncovered column.
fn first_zeros(costs: &[Vec<Cost>], is_open: &[bool]) -> Vec<Option<usize>> {
    let first = |row: &Vec<Cost>| {
        row.iter()
            .zip(is_open)
            .position(|(&cost, &open)| open && cost == 0)
    };
    costs.iter().map(first).collect()
}

/// Takes the least uncovered entry from all the uncovered ones, and adds it to the doubly covered.
fn make_zero(costs: &mut [Vec<Cost>], prime_in_row: &[Option<usize>], is_open: &[bool]) {
    let open_rows = costs.iter().zip(prime_in_row).filter(|row| row.1.is_none());
    let uncovered = open_rows.flat_map(|row| row.0.iter().zip(is_open).filter(|entry| *entry.1));
    let least = uncovered.map(|entry| *entry.0).min().unwrap_or(0);
    for (row, prime) in costs.iter_mut().zip(prime_in_row) {
        for (entry, &open) in row.iter_mut().zip(is_open).filter(|it| *it.0 != FORBIDDEN) {
            match (prime, open) {
                (None, true) => *entry -= least,
                (Some(_), false) => *entry += least,
                _ => {}
            }
        }
    }
}
