//! The alignment species, computed straight from their definitions.

use super::model::{Species, Tag};

pub struct Record {
    pub tag: Tag,
    pub key: String,
    pub inner: Vec<Record>,
}

/// For each new record, the index of its partner among the old ones.
type Pairs = Vec<Option<usize>>;

const INFINITE: i64 = 1 << 40;

fn weight(record: &Record) -> i64 {
    record.key.chars().count() as i64 + record.inner.iter().map(weight).sum::<i64>()
}

fn distance(left: &[char], right: &[char]) -> i64 {
    let mut row: Vec<i64> = (0..=right.len() as i64).collect();
    for a in left {
        let above = row.clone();
        row[0] += 1;
        for (j, b) in right.iter().enumerate() {
            row[j + 1] = if a == b {
                above[j]
            } else {
                1 + row[j].min(above[j + 1])
            };
        }
    }
    row[right.len()]
}

/// `None` if the pair is forbidden.
fn cost(new: &Record, old: &Record) -> Option<i64> {
    let [a, b] = [new, old].map(|record| record.key.chars().collect::<Vec<_>>());
    let (d, m) = (distance(&a, &b), (a.len() + b.len()) as i64);
    if m - d < new.tag.threshold * m / 100 {
        return None;
    }
    let mut total = d + old.inner.iter().chain(&new.inner).map(weight).sum::<i64>();
    for (inner, partner) in new.inner.iter().zip(pair(&new.inner, &old.inner)?) {
        if let Some(partner) = partner.map(|partner| &old.inner[partner]) {
            total += cost(inner, partner)? - weight(inner) - weight(partner);
        }
    }
    Some(total)
}

/// `None` if a positional pair is forbidden.
pub fn pair(new: &[Record], old: &[Record]) -> Option<Pairs> {
    let mut pairs = vec![None; new.len()];
    for (first, Record { tag, .. }) in new.iter().enumerate() {
        let of_tag = |list: &[Record]| (0..list.len()).filter(|&at| list[at].tag == *tag).collect();
        let (rows, columns): (Vec<usize>, Vec<usize>) = (of_tag(new), of_tag(old));
        if rows[0] != first {
            continue;
        }
        let row = |&i: &usize| columns.iter().map(|&j| cost(&new[i], &old[j])).collect();
        let table = Table {
            costs: rows.iter().map(row).collect(),
            creations: rows.iter().map(|&i| weight(&new[i])).collect(),
            deletions: columns.iter().map(|&j| weight(&old[j])).collect(),
        };
        let found = match tag.species {
            Species::Positional => table.positional()?,
            Species::Greedy => table.greedy(),
            Species::Diffy(is_early) => table.diffy(is_early),
            Species::Setlike => table.setlike(),
        };
        for (i, j) in found {
            pairs[rows[i]] = Some(columns[j]);
        }
    }
    Some(pairs)
}

struct Table {
    costs: Vec<Vec<Option<i64>>>,
    creations: Vec<i64>,
    deletions: Vec<i64>,
}

impl Table {
    fn size(&self) -> (usize, usize) {
        (self.creations.len(), self.deletions.len())
    }

    fn positional(&self) -> Option<Vec<(usize, usize)>> {
        let (new, old) = self.size();
        (0..new.min(old))
            .map(|i| self.costs[i][i].map(|_| (i, i)))
            .collect()
    }

    fn greedy(&self) -> Vec<(usize, usize)> {
        let ((new, old), mut pairs) = (self.size(), Vec::<(usize, usize)>::new());
        let all = (0..new).flat_map(|i| (0..old).map(move |j| (i, j)));
        let mut allowed: Vec<_> = all
            .filter_map(|(i, j)| Some((self.costs[i][j]?, i, j)))
            .collect();
        allowed.sort_unstable();
        for (_, i, j) in allowed {
            if pairs.iter().all(|pair| pair.0 != i && pair.1 != j) {
                pairs.push((i, j));
            }
        }
        pairs
    }

    fn diffy(&self, is_early: bool) -> Vec<(usize, usize)> {
        let (new, old) = self.size();
        let mut cells = vec![vec![((0, 0), Vec::new()); old + 1]; new + 1];
        for (i, j) in (0..=new)
            .flat_map(|i| (0..=old).map(move |j| (i, j)))
            .skip(1)
        {
            let mut steps = Vec::new();
            steps.extend((j > 0).then(|| (i, j - 1, self.deletions[j - 1])));
            steps.extend((i > 0).then(|| (i - 1, j, self.creations[i - 1])));
            if i > 0 && j > 0 {
                steps.extend(self.costs[i - 1][j - 1].map(|cost| (i - 1, j - 1, cost)));
            }
            if !is_early {
                steps.reverse();
            }
            let extended = steps.into_iter().map(|(a, b, cost)| {
                let ((total, count), mut pairs) = cells[a][b].clone();
                pairs.extend((a < i && b < j).then_some((a, b)));
                ((total + cost, count + 1), pairs)
            });
            cells[i][j] = extended.min_by_key(|cell| cell.0).unwrap();
        }
        cells[new][old].1.clone()
    }

    fn setlike(&self) -> Vec<(usize, usize)> {
        let (new, old) = self.size();
        let entry = |i: usize, j: usize| match (i < new, j < old) {
            (true, true) => self.costs[i][j].unwrap_or(INFINITE),
            (true, false) => self.creations[i],
            (false, true) => self.deletions[j],
            (false, false) => 0,
        };
        let matrix = (0..new + old).map(|i| (0..new + old).map(|j| entry(i, j)).collect());
        let mut stars = munkres(matrix.collect());
        stars.retain(|&(i, j)| i < new && j < old);
        stars
    }
}

fn munkres(mut matrix: Vec<Vec<i64>>) -> Vec<(usize, usize)> {
    let size = matrix.len();
    let cells = || (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
    for row in &mut matrix {
        let least = *row.iter().min().unwrap();
        row.iter_mut().for_each(|entry| *entry -= least);
    }
    let mut stars: Vec<(usize, usize)> = Vec::new();
    for (i, j) in cells() {
        if matrix[i][j] == 0 && stars.iter().all(|star| star.0 != i && star.1 != j) {
            stars.push((i, j));
        }
    }
    while stars.len() < size {
        let mut rows = vec![false; size];
        let mut columns: Vec<bool> = (0..size)
            .map(|j| stars.iter().any(|it| it.1 == j))
            .collect();
        let mut primes = Vec::new();
        let mut last = loop {
            let uncovered = || cells().filter(|&(i, j)| !rows[i] && !columns[j]);
            let Some(zero) = uncovered().find(|&(i, j)| matrix[i][j] == 0) else {
                let least = uncovered().map(|(i, j)| matrix[i][j]).min().unwrap();
                for (i, j) in cells() {
                    matrix[i][j] += least * (i64::from(rows[i]) + i64::from(columns[j]) - 1);
                }
                continue;
            };
            primes.push(zero);
            match stars.iter().find(|star| star.0 == zero.0) {
                Some(star) => (rows[zero.0], columns[star.1]) = (true, false),
                None => break zero,
            }
        };
        while let Some(star) = stars.iter_mut().find(|star| star.1 == last.1) {
            let row = std::mem::replace(star, last).0;
            last = *primes.iter().find(|prime| prime.0 == row).unwrap();
        }
        stars.push(last);
    }
    stars
}
