//! The lens laws, and agreement with a plain reference, over seeded random lenses.

mod canonizers;
mod extras;
mod generate;
mod model;
mod pairing;
mod quotients;
mod reference;
mod references;
mod refusals;
mod tables;

use generate::Generator;
use lensed::{Lens, Program};
use model::{Model, Re};

/// Longer texts make the reference too slow.
const LONGEST: usize = 60;

/// The lens, if it is well typed.
fn compile(lens: &str) -> Option<Lens> {
    let program = Program::from_source(
        "random.boom",
        &format!("module Random = open Lensed let main = {lens}"),
    );
    let refused_for_its_types = |error: &lensed::Diagnostic| {
        let is_typing = ["ambiguous", "chunks", "shapes"]
            .iter()
            .any(|cause| error.message().contains(cause));
        assert!(is_typing, "{error}");
    };
    program
        .inspect_err(refused_for_its_types)
        .ok()
        .map(|program| program.lens(None).unwrap())
}

fn samples(regex: &Re, generator: &mut Generator) -> Vec<String> {
    (0..12)
        .map(|_| regex.sample(&mut generator.rng))
        .filter(|text| text.len() <= LONGEST)
        .take(4)
        .collect()
}

#[test]
fn random_lenses_obey_the_laws_and_agree_with_the_reference() {
    let mut tried = String::new();
    for seed in 0..400 {
        let generator = &mut Generator::new(seed);
        let model = generator.lens(3);
        let Some(lens) = compile(&model.to_string()) else {
            continue;
        };
        tried += &model.to_string();
        let (sources, views) = (
            samples(&model.source(), generator),
            samples(&model.view(), generator),
        );
        for source in &sources {
            let view = lens.get(source).unwrap();
            assert_eq!(
                view,
                reference::get(&model, source),
                "get {source:?} by {model}"
            );
            assert_eq!(
                lens.put(&view, source).unwrap(),
                *source,
                "GetPut by {model}"
            );
            for view in &views {
                let put = lens.put(view, source).unwrap();
                assert_eq!(
                    put,
                    reference::put(&model, view, source),
                    "put {view:?} into {source:?} by {model}"
                );
                assert_eq!(
                    lens.get(&put).unwrap(),
                    *view,
                    "PutGet into {source:?} by {model}"
                );
            }
        }
        for view in &views {
            let created = lens.create(view).unwrap();
            assert_eq!(
                created,
                reference::create(&model, view),
                "create {view:?} by {model}"
            );
            assert_eq!(lens.get(&created).unwrap(), *view, "CreateGet by {model}");
        }
    }
    for combinator in [
        " ~ ",
        " || ",
        ") | (",
        ") ; (",
        "Positional",
        "Greedy",
        "Diffy",
        "Setlike",
        "key",
    ] {
        assert!(
            tried.matches(combinator).count() > 12,
            "too few well-typed lenses with {combinator}"
        );
    }
}

#[test]
fn the_parser_accepts_exactly_the_texts_of_the_types() {
    let mut misfits = 0;
    for seed in 2000..2600 {
        let generator = &mut Generator::new(seed);
        let model = generator.lens(3);
        let Some(lens) = compile(&model.to_string()) else {
            continue;
        };
        let mut texts = [
            samples(&model.source(), generator),
            samples(&model.view(), generator),
        ]
        .concat();
        for text in texts.iter_mut().filter(|text| !text.is_empty()) {
            text.remove(text.floor_char_boundary(generator.rng.usize(..text.len())));
            assert_eq!(
                lens.get(text).is_ok(),
                model.source().matches(text),
                "get {text:?} by {model}"
            );
            assert_eq!(
                lens.create(text).is_ok(),
                model.view().matches(text),
                "create {text:?} by {model}"
            );
            misfits += usize::from(!model.source().matches(text));
        }
    }
    assert!(misfits > 500);
}

#[test]
fn every_species_pairs_as_it_is_defined() {
    let letters = |set| Model::Copy(Re::Class(set).star());
    let join = |left: Model, right: Model| Model::Concat(left.into(), right.into());
    let list = |tag, stage, body: Model| {
        Model::Star(
            Model::Chunk {
                tag,
                stage,
                body: body.into(),
            }
            .into(),
        )
    };
    let hidden = |set| Model::Const {
        source: Re::Class(set),
        shown: ";".into(),
        default: set[..1].into(),
    };
    for seed in 5000..5150 {
        let generator = &mut Generator::new(seed);
        let inner = join(Model::Key(letters("ab").into()), hidden("0123456789"));
        let inner = if seed % 2 == 0 {
            list(generator.tag(), 0, inner)
        } else {
            letters("a")
        };
        let head = join(Model::Key(letters("xyé").into()), hidden("ABCDEFGHIJK"));
        let record = join(join(head, inner), Model::Copy(Re::Text("/".into())));
        let model = list(generator.tag(), 1, record);
        let lens = compile(&model.to_string()).unwrap();
        for _ in 0..6 {
            let rng = &mut generator.rng;
            let [source, view] =
                [model.source(), model.view()].map(|it| it.sample(rng) + &it.sample(rng));
            let expected = reference::put(&model, &view, &source);
            assert_eq!(
                lens.put(&view, &source).unwrap(),
                expected,
                "{view:?} into {source:?} by {model}"
            );
        }
    }
}

/// EquivPut: reordering the chunks of the source, but not those with equal keys, changes nothing.
#[test]
fn put_ignores_the_order_of_old_chunks() {
    let mut reordered = 0;
    for seed in 3000..3400 {
        let generator = &mut Generator::new(seed);
        let record = generator.record(2);
        let Some(lens) = compile(&format!("<{record}>*")) else {
            continue;
        };
        let rng = &mut generator.rng;
        let chunks: Vec<String> = (0..5)
            .map(|_| record.source().sample(rng))
            .filter(|chunk| chunk.len() <= LONGEST)
            .collect();
        let key = |chunk: &String| reference::key(&record, &reference::get(&record, chunk));
        let mut sorted = chunks.clone();
        sorted.sort_by_cached_key(key);
        reordered += usize::from(sorted != chunks);

        let view: String = (0..5).map(|_| record.view().sample(rng)).collect();
        for view in [view, lens.get(&chunks.concat()).unwrap()] {
            assert_eq!(
                lens.put(&view, &sorted.concat()),
                lens.put(&view, &chunks.concat()),
                "{view:?}, {chunks:?}, {record}"
            );
        }
    }
    assert!(reordered > 100);
}

#[test]
fn lists_among_filler_obey_the_laws_and_keep_all_their_filler() {
    let mut lists = 0;
    for seed in 4000..4400 {
        let generator = &mut Generator::new(seed);
        let record: Model = generator.record(2);
        let list = format!(
            r#"among ("?" . [A-Z]) ("%" . [A-Z]) <tracked "r" : after "_" . {record} . style "_"* "">"#
        );
        let Some(lens) = compile(&list) else { continue };
        lists += 1;
        let rng = &mut generator.rng;
        let mut pieces: Vec<String> = (0..6)
            .map(|_| record.source().sample(rng) + &"_".repeat(rng.usize(..3)))
            .collect();
        let mut items: Vec<String> = pieces
            .iter()
            .map(|piece| lens.get(piece).unwrap())
            .collect();
        pieces.extend(
            ('A'..='H').map(|label| format!("{}{label}", if rng.bool() { '?' } else { '%' })),
        );
        rng.shuffle(&mut pieces);
        let source = pieces.concat();
        assert_eq!(
            lens.put(&lens.get(&source).unwrap(), &source).unwrap(),
            source,
            "GetPut by {list}"
        );

        items.extend([record.view().sample(rng), items[0].clone()]);
        rng.shuffle(&mut items);
        let view = items[..rng.usize(..=items.len())].concat();
        let put = lens.put(&view, &source).unwrap();
        assert_eq!(
            lens.get(&put).unwrap(),
            view,
            "PutGet into {source:?} by {list}"
        );
        let mut labels: Vec<char> = put.chars().filter(char::is_ascii_uppercase).collect();
        labels.sort_unstable();
        assert!(labels.into_iter().eq('A'..='H'), "{put:?} from {source:?}");
    }
    assert!(lists > 100);
}
