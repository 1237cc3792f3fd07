//! The laws for every combinator, up to equivalence, and agreement with their definitions.

use lensed::Program;

use crate::generate::Generator;
use crate::reference::{create, get, normal_view, put};
use crate::samples;

/// What a random lens may be refused for.
const CAUSES: [&str; 8] = [
    "ambiguous",
    "chunks",
    "shapes",
    "spelling",
    "do not compose",
    "does not fit",
    "links",
    "references",
];

#[test]
fn every_combinator_obeys_the_laws_and_agrees_with_its_definition() {
    let mut tried = String::new();
    for seed in 0..500 {
        let generator = &mut Generator::new(seed);
        generator.uses_extras = true;
        let model = generator.lens(2);
        let (sources, views) = (
            samples(&model.source(), generator),
            samples(&model.view(), generator),
        );
        let pairs: Vec<_> = sources
            .iter()
            .flat_map(|s| views.iter().map(move |v| (v, s)))
            .collect();

        // Only a program can ask for the textbook's `put`. Each result is a lens that shows it.
        let mut program = format!("module Random = let main = {model}");
        for (number, (view, source)) in pairs.iter().enumerate() {
            let results = format!(
                r#"(main.put "{view}" into "{source}") . "$" . (main.create "{view}") . "$" . vrep main "{view}""#
            );
            program += &format!("\nlet r{number} = ins ({results})");
        }
        let program = match Program::from_source("random.boom", &program) {
            Ok(program) => program,
            Err(error) => {
                let is_typing = CAUSES.iter().any(|cause| error.message().contains(cause));
                assert!(
                    is_typing && !error.to_string().contains("= ins ("),
                    "seed {seed}: {error}"
                );
                continue;
            }
        };
        tried += &model.to_string();
        let lens = program.lens(None).unwrap();
        let means = |source: &str| normal_view(&model, &lens.get(source).unwrap());

        for source in &sources {
            let view = lens.get(source).unwrap();
            assert_eq!(view, get(&model, source), "get {source:?} by {model}");
            assert_eq!(
                lens.put(&view, source).unwrap(),
                *source,
                "GetPut by {model}"
            );
        }
        for (number, (view, source)) in pairs.into_iter().enumerate() {
            let case = format!("{view:?} into {source:?} by {model}");
            let expected = [
                put(&model, view, source),
                create(&model, view),
                normal_view(&model, view),
            ];
            let actual = program
                .lens(Some(&format!("r{number}")))
                .unwrap()
                .get("")
                .unwrap();
            assert_eq!(actual, expected.join("$"), "{case}");

            let [textbook, created, meaning] = expected;
            for source in [
                textbook,
                created,
                lens.put(view, source).unwrap(),
                lens.create(view).unwrap(),
            ] {
                assert_eq!(
                    means(&source),
                    meaning,
                    "PutGet gives {source:?} for {case}"
                );
            }
        }
    }
    let words = "clobber default fiat invert merge dup1 dup2 partition filter qdel qins left_quot \
                 right_quot link collapse perm sort columnize normalize squash canonizer_of_lens";
    for word in words.split(' ') {
        let count = tried.matches(&format!("({word} ")).count();
        assert!(count >= 3, "only {count} well-typed lenses with {word}");
    }
}
