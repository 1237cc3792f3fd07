//! Holds the stream to the walk of a tape.

use crate::lens::{FileLens, Lens, Stretch, get};
use crate::library::{LensChoice, Library};

/// Lenses with the nodes that no built-in one has at its top.
const PROGRAMS: [(&str, &str); 5] = [
    (
        r#"((<key [a-zé]+ . ",">* ~ <dictionary "n" : key [0-9]+ . del "!">) . "\n")*"#,
        "a,é,12!\n3!\nb,4!\n",
    ),
    (
        r#"(<(copy [a-z]+ . del ";") ; ([a-m]+ <-> "low" | copy ([a-z]+ - [a-m]+ - "low") | "low" <-> "LOW")> . "\n")*"#,
        "abc;\nxyz;\n",
    ),
    (
        r#"(lquot (canonizer_of_lens (del " "* . copy [a-z]+)) (copy [a-z]+) . "\n")*"#,
        "  ab\nc\n",
    ),
    (
        r#"(copy [ab]* . "1" | del [ab]* . "2") . ("\n" . copy [日本]+)*"#,
        "abba2\n日本\n本",
    ),
    (r#"(merge [a-z] . "\n")*"#, "aa\nbc\n"),
];

fn streamed(lens: &Lens, text: &str, rng: &mut fastrand::Rng) -> Result<String, crate::LensError> {
    let (mut stream, mut view, mut rest) = (lens.stream().unwrap(), String::new(), text);
    if rng.bool() {
        let first;
        (first, rest) = text.split_at(text.ceil_char_boundary(rng.usize(..=text.len())));
        stream.push_first(first)?;
    }
    while !rest.is_empty() {
        let piece;
        (piece, rest) = rest.split_at(rest.ceil_char_boundary(rng.usize(1..40)));
        stream.push(piece)?;
        stream.take_view(|part| view.push_str(part));
    }
    stream.finish()?;
    Ok(view + &stream.finished_view())
}

fn agrees(lens: &Lens, sample: &str) {
    let mut rng = fastrand::Rng::with_seed(7);
    assert!(lens.get(sample).is_ok(), "{sample}");
    for round in 0..40 {
        let mut text = sample.to_owned();
        for _ in 0..round % 3 {
            let place = |rng: &mut fastrand::Rng, text: &str| {
                text.floor_char_boundary(rng.usize(..=text.len()))
            };
            let (from, to) = (place(&mut rng, sample), place(&mut rng, &text));
            text.insert_str(
                to,
                &sample[from..sample.ceil_char_boundary(from + rng.usize(..30))],
            );
        }
        let walked = get::view_of(&lens.plan, lens.run(), &text);
        match (streamed(lens, &text, &mut rng), &walked) {
            // The two may list what was expected in different orders.
            (Err(one), Err(other)) => assert_eq!(
                one.to_string().split(':').next(),
                other.to_string().split(':').next(),
                "{text}"
            ),
            (streamed, _) => assert_eq!(streamed, walked, "{text}"),
        }
        if let Ok(view) = walked {
            let file = FileLens::new(lens, false);
            let (shown, parsed) = (
                file.show(Stretch::whole(&text), 1).unwrap().0,
                file.outline(Stretch::whole(&view)).unwrap(),
            );
            assert_eq!(shown.view, view);
            assert!(
                shown
                    .cuts
                    .iter()
                    .all(|cut| parsed.round_ends[cut.round][0] as usize == cut.view),
                "{text}"
            );
        }
    }
}

#[test]
fn a_stream_gives_the_same_views_cuts_and_errors_as_a_walk() {
    for (program, sample) in PROGRAMS {
        let program = crate::Program::from_source(
            "t.boom",
            &format!("module T =\nlet main : lens = {program}"),
        )
        .unwrap();
        agrees(&program.lens(None).unwrap(), sample);
    }
    let library = Library::default();
    for (name, (_, sample)) in library
        .list()
        .unwrap()
        .iter()
        .filter_map(|listing| Some((&listing.name, Library::sample(&listing.name).ok()?)))
    {
        let lens = library.load(&LensChoice::named(name), sample).unwrap().lens;
        let Some(lens) = lens.strings() else { continue };
        agrees(
            lens,
            if lens.get(sample).is_ok() {
                sample
            } else {
                sample.trim_end()
            },
        );
    }
}
