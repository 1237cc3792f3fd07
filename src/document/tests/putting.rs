//! Holds the short cuts of `put` to opening the file whole. In tests a batch is a few records.

use std::sync::Arc;

use fastrand::Rng;

use crate::document::Viewed;
use crate::document::extent::Extent;
use crate::document::fitted::{Fitted, Spelled, outline_of};
use crate::document::put::Put;
use crate::document::state::State;
use crate::lens::{Dropped, Lens, LensError};
use crate::library::{LensChoice, Library};
use crate::text::Lined;

/// Shapes of lens that no built-in one has, each with a line of its source for a word and a number.
const PROGRAMS: [(&str, &str); 11] = [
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
        r#"<tracked "o" : key W . <tracked "i" : " " . key W . del N>* . "\n">*"#,
        "{w} a{w}{n} b{n} {w}1\n",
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
        "  {w}{n}\n",
    ),
    (
        r#"(<tracked "l" : (link x : key W in x . "=" . x) . del N . "\n">)*"#,
        "{w}={w}{n}\n",
    ),
];

fn cases() -> Vec<(String, Lens, String)> {
    let mut cases = Vec::new();
    for (program, line) in PROGRAMS {
        let code = format!(
            "module T =\nopen Lensed\nlet W = [a-z]+\nlet N = [0-9]+\nlet main : lens = {program}"
        );
        let lens = crate::Program::from_source("t.boom", &code)
            .unwrap()
            .lens(None)
            .unwrap();
        // The last few words are there twice.
        let word = |n: u8| {
            format!(
                "{}{}",
                char::from(b'a' + n % 26),
                ["ox", "elk", "yak"][usize::from(n % 26 % 3)]
            )
        };
        let line = |n: u8| line.replace("{w}", &word(n)).replace("{n}", &n.to_string());
        for count in [24, 30] {
            cases.push((
                program.to_owned(),
                lens.clone(),
                (0..count).map(line).collect(),
            ));
        }
    }
    let library = Library::default();
    for listing in library.list().unwrap() {
        if let Ok((_, sample)) = Library::sample(&listing.name) {
            let lens = library
                .load(&LensChoice::named(&listing.name), sample)
                .unwrap()
                .lens;
            cases.push((listing.name.clone(), lens, sample.to_owned()));
        }
    }
    cases
}

fn edited(view: &str, rng: &mut Rng) -> String {
    let mut lines: Vec<String> = view.lines().map(str::to_owned).collect();
    for _ in 0..rng.usize(..4) {
        let (line, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        let letter = lines[line].find(char::is_lowercase).unwrap_or(0);
        match rng.usize(..9) {
            0 if lines.len() > 1 => _ = lines.remove(line),
            1 => lines.swap(line, other),
            2 => lines.insert(line, lines[other].clone()),
            3 => lines.insert(line, lines[other].replace('o', "new")),
            4 => lines[line].insert(letter, 'z'),
            5 => lines[line].push(rng.choice([' ', 'x', '\n']).unwrap()),
            6 => rng.shuffle(&mut lines[line.min(other)..]),
            7 => lines
                .iter_mut()
                .for_each(|line| *line = line.replace('e', "ee")),
            _ => lines[line] = lines[line].replacen(" b", " c", 1),
        }
    }
    lines.join("\n") + ["\n", "\n", "", "\n\n"][rng.usize(..4)]
}

type Outcome = Result<(String, Vec<Dropped>, Vec<Extent>), String>;

/// Two parsers may list what was expected in different orders.
fn place_of(error: LensError) -> String {
    format!("{} {}", error.side(), error.offset())
}

fn whole(lens: &Lens, text: &str, view: &str) -> Outcome {
    let (fitted, outline) = (
        Fitted::open(lens, text).unwrap(),
        outline_of(lens, view).map_err(place_of)?,
    );
    let alignment = fitted.base.align(&outline);
    let mut extents = vec![Extent::GONE; fitted.base.outline().records().len()];
    for (record, partner) in outline.records().iter().zip(&alignment.0) {
        partner
            .iter()
            .for_each(|&old| extents[old] = Extent::of_record(view, record.range()));
    }
    let woven = fitted.base.put(&outline, &alignment).map_err(place_of)?;
    Ok((fitted.file_text(woven.source), woven.dropped, extents))
}

fn viewed(lens: &Lens, text: &Arc<Lined>, follows: bool) -> Viewed {
    let state = State::open(lens, text).unwrap();
    match follows {
        true => Viewed::following(&state.base, &state.unedited),
        false => Viewed::open(lens, text).unwrap(),
    }
}

#[test]
fn a_put_by_pages_or_with_sealed_records_equals_a_put_into_the_whole_file() {
    let mut unsealed = Vec::new();
    for (name, lens, text) in cases() {
        let (text, mut sealed) = (Lined::shared(text), 0);
        let old_view = viewed(&lens, &text, false).view;
        for seed in 0..40 {
            let (view, follows) = (
                Lined::shared(edited(&old_view, &mut Rng::with_seed(seed))),
                seed % 2 == 0,
            );
            let mut expected = whole(&lens, &text, &view);
            expected
                .iter_mut()
                .filter(|_| !follows)
                .for_each(|put| put.2.clear());
            let check = |put: Result<Put, LensError>| {
                if let Ok(Put {
                    dropped,
                    dropped_count,
                    spelled,
                    ..
                }) = &put
                {
                    assert_eq!(dropped.len(), *dropped_count);
                    let outline = outline_of(&lens, &view).unwrap();
                    for spelled in spelled.iter().chain([&Spelled::of(&lens, &view).unwrap()]) {
                        assert_eq!(
                            spelled.pieces(&view).collect::<String>(),
                            outline.usual_spelling()
                        );
                    }
                }
                let put = put.map(|put| (put.text, put.dropped, put.extents));
                assert_eq!(put.map_err(place_of), expected, "{name}, seed {seed}");
            };
            check(viewed(&lens, &text, follows).put(&view, usize::MAX));
            let put = viewed(&lens, &text, follows).put_sealed(&view, usize::MAX);
            sealed += usize::from(matches!(put, Ok(Some(_))));
            put.transpose().into_iter().for_each(check);
        }
        unsealed.extend((sealed < 3).then_some(name));
    }
    // These have no records, or namesakes with records inside them.
    let [positional, nested] = [3, 6].map(|number| PROGRAMS[number].0);
    assert_eq!(unsealed, [positional, positional, nested, "plain"]);
}

#[test]
fn only_the_first_dropped_texts_are_listed_and_all_are_counted() {
    let (_, lens, text) = cases().remove(0);
    let put = viewed(&lens, &Lined::shared(text), false)
        .put_sealed(&Lined::shared("belk\n".to_owned()), 2)
        .unwrap()
        .unwrap();
    let listed: Vec<_> = put
        .dropped
        .iter()
        .map(|piece| (piece.offset, &*piece.text))
        .collect();
    assert_eq!(
        (listed, put.dropped_count),
        (vec![(3, " 0"), (17, " 2")], 23)
    );
}
