//! `put` gives the same bytes, losses and warnings whatever the size of the leaves.

use fastrand::Rng;

use super::{WHOLE, lens_of, shapes, word};
use crate::lens::{FileLens, Lens, PairBy};
use crate::library::{LensChoice, Library};
use crate::records::Tree;

/// Shapes of lens that no built-in one has, each with a line of its source for a word and a number.
const PROGRAMS: [(&str, &str); 15] = [
    (r#"<key W . del (" " . N) . "\n">*"#, "{w} {n}\n"),
    (
        r#"<positional "p" : W . del (" " . N) . "\n">*"#,
        "{w} {n}\n",
    ),
    (
        r#"<greedy 50 "g" : key W . del (" " . N) . "\n">*"#,
        "{w} {n}\n",
    ),
    (r#"(W . del (" " . N) . "\n")*"#, "{w} {n}\n"),
    (
        r#"(<tracked "t" : key W . del (" " . N)> . del (";" . W) . "\n")*"#,
        "{w} {n};{w}\n",
    ),
    (
        r#"(<tracked "t" : key W . del (" " . N)> . del " "* . "\n")*"#,
        "{w} {n}{s}\n",
    ),
    (
        r#"<tracked "o" : key W . <tracked "i" : " " . key W . del N>* . "\n">*"#,
        "{w} a{w}{n} b{n} {w}1\n",
    ),
    (
        r#"<tracked "o" : key W . del N . ":\n" . among ("%" . W . "\n") "\n" <tracked "i" : " " . key W . del N . "\n"> . del (";" . W . "X")>*"#,
        "{w}{n}:\n%{w}\n a{n}\n\n b{w}1\n c2\n;{w}X",
    ),
    (
        r#"<key W . <dictionary "i" : " " . key W . del N>* . "\n">*"#,
        "{w} a{w}{n} b{n}\n",
    ),
    (
        r#"<tracked "c" : ((copy W . del N) ; (key W . ins "!")) . qins " "* "" . "\n">*"#,
        "{w}{n}\n",
    ),
    (
        r#"<tracked "s" : key W . const " " "" " " . serial 3 . unique (" " . [a-z0-9]+) " %" . "\n">*"#,
        "{w} {n} {w}\n",
    ),
    (
        r#"<tracked "d" : ditto " "* "" . key W . del N . "\n">*"#,
        "{s}{w}{n}\n",
    ),
    (
        r#"(<tracked "l" : (link x : key W in x . "=" . x) . del N . "\n">)*"#,
        "{w}={w}{n}\n",
    ),
    (
        r#"among EMPTY "%\n" <tracked "t" : after "\n\n" . key W . const (" " . N . "\n"+) "\n" " 0\n">"#,
        "{w} {n}\n",
    ),
    (
        r#"<tracked "t" : after "\n\n" . key W . const (" " . N . "\n"+) "\n" " 0\n">*"#,
        "{w} {n}\n",
    ),
];

pub(crate) fn cases() -> Vec<(String, Lens, String)> {
    let mut cases = Vec::new();
    for (program, line) in PROGRAMS {
        // The last few words are there twice.
        let line = |n: usize| {
            line.replace("{w}", &word(n % 26))
                .replace("{n}", &n.to_string())
                .replace("{s}", &" ".repeat(n / 7))
        };
        cases.push((
            program.to_owned(),
            lens_of(&format!("let main : lens = {program}")),
            (0..30).map(line).collect(),
        ));
    }
    for (name, program, [head, end, tail]) in shapes() {
        let items: String = (0..20)
            .map(|n| format!("{}={n} #{}{end}", word(n), word(n + 1)))
            .collect();
        let text = [head, &items, tail].concat();
        cases.push((
            name.to_owned(),
            lens_of(&program),
            text.repeat(if name == "wrapped" { 3 } else { 1 }),
        ));
    }
    let library = Library::default();
    for listing in library.list().unwrap() {
        if let Ok((_, sample)) = Library::sample(&listing.name) {
            let lens = library
                .load(&LensChoice::named(&listing.name), sample)
                .unwrap()
                .lens;
            cases.extend(
                lens.strings()
                    .map(|lens| (listing.name.clone(), lens.clone(), sample.to_owned())),
            );
        }
    }
    cases
}

fn edited(view: &str, rng: &mut Rng) -> String {
    let end = if view.lines().count() == 1 { ',' } else { '\n' };
    let mut lines: Vec<String> = view.split_terminator(end).map(str::to_owned).collect();
    for _ in 0..rng.usize(..4) {
        let (line, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        let letter = lines[line].find(char::is_lowercase).unwrap_or(0);
        match rng.usize(..11) {
            0 if lines.len() > 1 => _ = lines.remove(line),
            1 => lines.swap(line, other),
            2 => lines.insert(line, lines[other].clone()),
            3 => lines.insert(line, lines[other].replace('o', "new")),
            4 => lines[line].insert(letter, 'z'),
            5 => lines[line].push(rng.choice([' ', 'x', '\n']).unwrap()),
            6 => rng.shuffle(&mut lines[line.min(other)..line.max(other)]),
            7 => lines
                .iter_mut()
                .for_each(|line| *line = line.replace('e', "ee")),
            8 if line + 5 < lines.len() => _ = lines.drain(line..line + rng.usize(1..6)),
            9 => lines[line.min(other)..=line.max(other)].rotate_left(1),
            _ => lines[line] = lines[line].replacen(" b", " c", 1),
        }
    }
    let ending = if end == ',' {
        ""
    } else {
        ["\n", "\n", "", "\n\n"][rng.usize(..4)]
    };
    lines.join(&end.to_string()) + ending
}

type Outcome = Result<(String, Vec<(usize, String)>, Option<usize>), String>;

fn outcome(tree: &Tree, view: &str, by: PairBy, case: &str) -> Outcome {
    let put = tree.put(view, by).map_err(|error| error.to_string())?;
    put.to_tree().unwrap().assert_sound(case);
    let losses = put
        .losses(&[])
        .unwrap()
        .iter()
        .map(|(offset, text)| (offset, text.to_owned()))
        .collect();
    let doubt = put.doubt;
    Ok((put.into_text(), losses, doubt))
}

#[test]
fn a_put_in_a_window_equals_a_put_into_the_whole_file() {
    let (mut uncut, mut fitting) = (Vec::new(), 0);
    for (name, lens, text) in cases() {
        let [whole, small, tiny] =
            [WHOLE, 60, 1].map(|size| Tree::with_leaves(&FileLens::new(&lens, true), &text, size));
        uncut.extend((tiny.leaves.count() == 1).then(|| name.clone()));
        let without_sections = FileLens::new(&lens.clone().with_headings(Default::default()), true);
        let without_sections = Tree::with_leaves(&without_sections, &text, 1);
        for seed in 0..80 {
            let view = edited(&whole.view.whole(), &mut Rng::with_seed(seed));
            let by = [
                PairBy::Lens,
                PairBy::Lens,
                PairBy::Lens,
                PairBy::Lens,
                PairBy::Key,
                PairBy::Position,
            ][seed as usize % 6];
            let case = format!("{name}, seed {seed}: {view:?}");
            let expected = outcome(&whole, &view, by, &case);
            assert_eq!(outcome(&small, &view, by, &case), expected, "{case}");
            assert_eq!(outcome(&tiny, &view, by, &case), expected, "{case}");
            // The lens language's own `put` knows nothing of trees, sections or loose endings.
            if let (PairBy::Lens, Ok(reference)) = (by, lens.put_whole(&view, &text)) {
                let put = outcome(&without_sections, &view, by, &case);
                assert_eq!(put.map(|put| put.0), Ok(reference), "{case}");
                fitting += 1;
            }
        }
    }
    assert_eq!(uncut, [""; 0]);
    assert!(fitting > 800, "only {fitting} views fitted");
}

#[test]
fn the_first_dropped_texts_are_listed_and_all_are_counted() {
    let (_, lens, text) = cases().remove(0);
    let losses = Tree::exactly(&lens, &text)
        .put("belka\n", PairBy::Lens)
        .unwrap()
        .losses(&[])
        .unwrap();
    assert_eq!(
        (losses.iter().take(2).collect::<Vec<_>>(), losses.len()),
        (vec![(4, " 0"), (20, " 2")], 29)
    );
}
