use std::cell::Cell;

use fastrand::Rng;

use super::*;

thread_local! {
    pub(super) static STEPS: Cell<usize> = const { Cell::new(0) };
}

fn text_of(numbers: &[usize]) -> String {
    numbers.iter().map(|number| format!("{number}\n")).collect()
}

/// The hunks between texts of one number a line, after checking that they are right and tidy.
fn checked(old: &[usize], new: &[usize]) -> Vec<Hunk> {
    let hunks = line_changes(text_of(old).as_bytes(), text_of(new).as_bytes());
    let (mut x, mut y) = (0, 0);
    for (index, hunk) in hunks.iter().enumerate() {
        assert!(old[x..hunk.old.start] == new[y..hunk.new.start]);
        assert!(index == 0 || x < hunk.old.start, "{hunk:?} touches another");
        assert!(!hunk.old.is_empty() || !hunk.new.is_empty());
        (x, y) = (hunk.old.end, hunk.new.end);
    }
    assert!(old[x..] == new[y..]);
    hunks
}

fn listed(hunks: &[Hunk]) -> usize {
    hunks
        .iter()
        .map(|hunk| hunk.old.len() + hunk.new.len())
        .sum()
}

/// The length of a shortest diff, by the quadratic table.
fn fewest_listed(old: &[usize], new: &[usize]) -> usize {
    let mut row: Vec<usize> = (0..=new.len()).collect();
    for before in old {
        let mut diagonal = row[0];
        row[0] += 1;
        for (y, after) in new.iter().enumerate() {
            let cost = if before == after {
                diagonal
            } else {
                1 + row[y].min(row[y + 1])
            };
            diagonal = std::mem::replace(&mut row[y + 1], cost);
        }
    }
    row[new.len()]
}

fn random(rng: &mut Rng, length: usize, kinds: usize) -> Vec<usize> {
    (0..length).map(|_| rng.usize(..kinds)).collect()
}

/// Pairs that are hard for one diff or another, each with the most lines that its diff may list.
fn hard_pairs(length: usize) -> Vec<(&'static str, Vec<usize>, Vec<usize>, usize)> {
    let rng = &mut Rng::with_seed(1);
    let by = |line: &dyn Fn(usize) -> usize| (0..length).map(line).collect::<Vec<_>>();
    let spaced = |line: &dyn Fn(usize) -> usize| by(&|n| n % 2 * line(n));
    let (distinct, coins) = (by(&|n| n), random(rng, length, 2));
    let mut shuffled = distinct.clone();
    rng.shuffle(&mut shuffled);
    let moved = |list: &[usize]| [&list[length / 5..], &list[..length / 5]].concat();
    let flipped = by(&|n| coins[n] ^ usize::from(n % 100 == 0));
    let marked = by(&|n| usize::from(n % 50 == 0));
    let both = 2 * length;
    vec![
        (
            "blanks stay",
            spaced(&|n| n),
            spaced(&|n| length + n),
            length,
        ),
        (
            "reversed between blanks",
            spaced(&|n| n),
            spaced(&|n| length - n),
            length + 2,
        ),
        ("all changed", distinct.clone(), by(&|n| length + n), both),
        (
            "reversed",
            distinct.clone(),
            by(&|n| length - 1 - n),
            both - 2,
        ),
        (
            "shuffled",
            distinct.clone(),
            shuffled,
            both - 2 * length.isqrt(),
        ),
        ("moved", distinct.clone(), moved(&distinct), both / 5),
        ("two kinds", coins.clone(), random(rng, length, 2), both / 4),
        (
            "two kinds, moved",
            coins,
            moved(&flipped),
            both / 5 + both / 50,
        ),
        (
            "many kinds",
            random(rng, length, 300),
            random(rng, length, 300),
            both,
        ),
        (
            "all equal",
            vec![0; length],
            vec![0; length / 2],
            length / 2,
        ),
        (
            "nearly all equal",
            vec![0; length],
            marked.clone(),
            both / 50,
        ),
        (
            "two periods",
            marked,
            by(&|n| usize::from(n % 51 == 0)),
            both / 25,
        ),
        ("short periods", by(&|n| n % 2), by(&|n| n % 3), both / 3),
        (
            "halves swapped",
            by(&|n| 2 * n / length),
            by(&|n| 1 - 2 * n / length),
            both,
        ),
    ]
}

#[test]
fn hard_texts_take_a_bounded_number_of_steps_a_line_and_get_short_diffs() {
    for length in [4000, 40_000] {
        for (name, old, new, most) in hard_pairs(length) {
            STEPS.set(0);
            let listed = listed(&checked(&old, &new));
            let steps = STEPS.get() / (old.len() + new.len());
            assert!(steps <= 200, "{name}, {length}: {steps} steps a line");
            assert!(listed <= most, "{name}, {length}: {listed} lines");
        }
    }
}

#[test]
fn one_huge_line_is_one_hunk_and_takes_fewer_steps_than_it_has_bytes() {
    let line = "ab".repeat(500_000);
    STEPS.set(0);
    let hunks = line_changes(
        format!("x{line}x").as_bytes(),
        format!("y{line}y").as_bytes(),
    );
    assert_eq!(
        hunks,
        [Hunk {
            old: 0..1,
            new: 0..1
        }]
    );
    assert!(STEPS.get() < line.len());
}

#[test]
fn a_few_edits_give_a_shortest_diff_whose_hunks_cannot_slide_down() {
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (length, kinds) = (rng.usize(..60), [2, 5, 100][rng.usize(..3)]);
        let old = random(rng, length, kinds);
        let mut new = old.clone();
        for _ in 0..rng.usize(..6) {
            let (start, added) = (rng.usize(..=new.len()), rng.usize(..4));
            let end = new.len().min(start + rng.usize(..4));
            new.splice(start..end, random(rng, added, kinds));
        }
        let hunks = checked(&old, &new);
        assert_eq!(listed(&hunks), fewest_listed(&old, &new), "seed {seed}");
        for (side, run) in hunks.iter().filter_map(Hunk::only_side) {
            let list = [&old, &new][side];
            assert_ne!(list.get(run.start), list.get(run.end), "seed {seed}");
        }
    }
}

#[test]
fn unrelated_texts_of_any_two_lengths_get_nearly_a_shortest_diff() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let kinds = [2, 10, 200][rng.usize(..3)];
        let lengths = [(); 2].map(|()| [5, 100, 700][rng.usize(..3)]);
        let [old, new] = lengths.map(|length| random(rng, length, kinds));
        let (listed, fewest) = (listed(&checked(&old, &new)), fewest_listed(&old, &new));
        assert!(
            listed <= fewest + fewest / 4,
            "seed {seed}: {listed} lines for {fewest}"
        );
    }
}

#[test]
fn scattered_edits_give_just_their_lines_however_much_the_text_repeats() {
    let rng = &mut Rng::with_seed(2);
    let periodic = |period: usize| (0..20_000).map(|n| n % period).collect::<Vec<_>>();
    for old in [
        periodic(20_000),
        periodic(7),
        periodic(2),
        random(rng, 20_000, 2),
    ] {
        let mut new = old.clone();
        new[19_000] = 30_000;
        new.remove(12_000);
        new.insert(5000, 30_001);
        new[10] = 30_002;
        assert_eq!(listed(&checked(&old, &new)), 6);
    }
}

#[test]
fn long_equal_stretches_are_not_taken_apart_into_lines() {
    let old: Vec<usize> = (0..20_000).collect();
    let mut new = old.clone();
    new[19_990] = 0;
    new.drain(12_000..12_300);
    new.splice(5000..5000, 30_000..30_300);
    new[10] = 0;
    let pairs = stretches::differing(text_of(&old).as_bytes(), text_of(&new).as_bytes());
    let lengths: Vec<_> = pairs
        .iter()
        .map(|[old, new]| (old.len(), new.len()))
        .collect();
    assert_eq!(lengths, [(3, 2), (0, 1800), (1800, 0), (6, 2)]);
}

#[test]
fn a_line_that_replaces_one_of_many_equal_ones_is_one_hunk() {
    let hunks = checked(&[1, 0, 0, 0, 0, 2, 3], &[4, 0, 5, 0, 0, 2, 6]);
    let expected = [0..1, 2..3, 6..7].map(|lines| Hunk {
        old: lines.clone(),
        new: lines,
    });
    assert_eq!(hunks, expected);
}

#[test]
fn applying_the_hunks_gives_the_new_text() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut text = || -> String {
        (0..rng.usize(..12))
            .map(|_| ['a', 'b', '\n'][rng.usize(..3)])
            .collect()
    };
    for _ in 0..5000 {
        let (old, new) = (text(), text());
        let (mut lines, new_lines): (Vec<_>, Vec<_>) = (
            old.split_inclusive('\n').collect(),
            new.split_inclusive('\n').collect(),
        );
        for hunk in line_changes(old.as_bytes(), new.as_bytes())
            .into_iter()
            .rev()
        {
            lines.splice(hunk.old, new_lines[hunk.new].iter().copied());
        }
        assert_eq!(lines.concat(), new);
    }
}

#[test]
fn edits_of_distinct_lines_list_no_other_lines() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let old: Vec<String> = (0..800).map(|n| format!("line {n}\n")).collect();
        let (mut new, mut edited) = (old.clone(), 0);
        for _ in 0..rng.usize(..5) {
            let (start, longest) = (rng.usize(..=new.len()), [3, 500][rng.usize(..2)]);
            let removed = start..new.len().min(start + rng.usize(..longest));
            let added = [0, removed.len(), rng.usize(..longest)][rng.usize(..3)];
            edited += removed.len() + added;
            new.splice(removed, (0..added).map(|n| format!("new {start} {n}\n")));
        }
        if let Some(last) = new.last_mut().filter(|_| seed % 3 == 0) {
            last.pop();
        }
        let hunks = line_changes(old.concat().as_bytes(), new.concat().as_bytes());
        let mut patched = old.clone();
        for hunk in hunks.iter().rev() {
            patched.splice(hunk.old.clone(), new[hunk.new.clone()].iter().cloned());
        }
        assert_eq!(patched, new, "seed {seed}");
        let listed: usize = hunks
            .iter()
            .map(|hunk| hunk.old.len() + hunk.new.len())
            .sum();
        assert!(
            listed <= edited + 2,
            "seed {seed}: {listed} lines for {edited}"
        );
    }
}

#[test]
fn changed_words_are_marked_whole() {
    assert_eq!(
        word_changes("size = 128M ; é", "size = 256M ; é!"),
        (vec![7..11, 16..16], vec![7..11, 16..17])
    );
}

#[test]
fn a_unified_diff_has_context_and_notes_a_missing_newline() {
    let diff = unified_diff([b"f"; 2], b"1\n2\n3\n4\n5", b"1\n2\n3\n4\nV\n");
    let expected =
        "--- f\n+++ f\n@@ -2,4 +2,4 @@\n 2\n 3\n 4\n-5\n\\ No newline at end of file\n+V\n";
    assert_eq!(String::from_utf8(diff).unwrap(), expected);
    assert_eq!(
        unified_diff([b"f"; 2], b"", b"a\n"),
        b"--- f\n+++ f\n@@ -0,0 +1,1 @@\n+a\n"
    );
}
