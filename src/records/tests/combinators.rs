//! What the editor relies on, for the lenses beyond the regular combinators.

/// The random lenses of the law tests.
#[allow(dead_code)]
#[path = "../../../tests/laws"]
mod laws {
    pub mod canonizers;
    pub mod extras;
    pub mod generate;
    pub mod model;
    pub mod pairing;
    pub mod reference;
}

use crate::Program;
use crate::lens::{Lens, PairBy, Role};
use crate::records::Tree;
use crate::text::Rope;

fn load(lens: &str) -> Option<Lens> {
    let program =
        format!("module T = open Lensed let space = collapse SP -> \" \" let main = {lens}");
    Program::from_source("t.boom", &program)
        .ok()
        .map(|program| program.lens(None).unwrap())
}

/// The new tree, and the hidden text that it has lost.
fn put(lens: &Lens, view: &str, source: &str) -> (Tree, Vec<String>) {
    let old = Tree::exactly(lens, source);
    let new = old
        .put(view, PairBy::Lens)
        .or_else(|_| old.put(view, PairBy::Tracking))
        .unwrap()
        .to_tree()
        .unwrap();
    new.assert_sound(&format!("{view:?} into {source:?}"));
    let losses = old.losses(&new).unwrap();
    (
        new,
        losses.iter().map(|(_, text)| text.to_owned()).collect(),
    )
}

fn source_after(lens: &str, view: &str, source: &str) -> String {
    put(&load(lens).unwrap(), view, source)
        .0
        .source
        .whole()
        .into_owned()
}

#[test]
fn spans_cover_both_texts_and_an_unedited_view_drops_nothing() {
    let mut checked = 0;
    for seed in 10_000..10_700 {
        let generator = &mut laws::generate::Generator::new(seed);
        generator.uses_extras = true;
        let model = generator.lens(2);
        let Some(lens) = load(&model.to_string()) else {
            continue;
        };
        checked += 1;
        for _ in 0..3 {
            let source = model.source().sample(&mut generator.rng);
            let (unedited, dropped) = put(&lens, &lens.get(&source).unwrap(), &source);
            assert_eq!(
                (&*unedited.source.whole(), dropped),
                (&*source, vec![]),
                "{model}"
            );

            let view = model.view().sample(&mut generator.rng);
            let (tree, case) = (
                put(&lens, &view, &source).0,
                format!("{view:?} into {source:?} by {model}"),
            );
            assert_eq!(
                tree.source.whole(),
                lens.put_whole(&view, &source).unwrap(),
                "{case}"
            );
            for (record, place) in tree.whole_map().sources.into_iter().enumerate() {
                assert!(tree.source.whole().get(place).is_some(), "{case}");
                assert!(
                    tree.format
                        .blank_record(tree.whole_window().stretch(&view), Some(record))
                        .is_some(),
                    "{case}"
                );
            }
        }
    }
    assert!(checked > 300);
}

#[test]
fn records_keep_their_spelling_wherever_the_quotient_stands() {
    let (loose, row) = (
        r#"(perm ([a-z], [0-9]) with space . ";")"#,
        r#"([a-z] . " " <=> "=" . [0-9] . ";")"#,
    );
    let keyed = r#"(key [a-z] . " " <=> "=" . [0-9] . ";")"#;
    let either_order = r#"([a-z] . SP <-> " " . [0-9] || ([0-9] . del SP) ~ ([a-z] . ins " "))"#;
    for lens in [
        format!("<lquot {loose} {keyed}>*"),
        format!("(lquot {loose} {row})*"),
        format!("lquot {loose}* {row}*"),
        format!("lquot {loose}* <{keyed}>*"),
        format!("left_quot (canonizer_of_lens <{either_order} . \";\">)* <{keyed}>*"),
    ] {
        let source = "a  1;2   b;c    3;";
        assert_eq!(
            source_after(&lens, "c=3;b=2;", source),
            "c    3;2   b;",
            "{lens}"
        );
        assert_eq!(
            source_after(&lens, "n=0;a=1;b=7;c=3;", source),
            "n 0;a  1;7   b;c    3;",
            "{lens}"
        );
    }
}

#[test]
fn text_that_a_canonizer_removes_or_computes_stays_while_it_can() {
    let skipping = r#"left_quot (canonizer_of_lens (del "_") | [a-z])* [a-z]*"#;
    assert_eq!(source_after(skipping, "abxc", "_a__bc_"), "_a__bxc_");
    let initials = r#"(lquot (normalize ([a-z]+, [a-z], String.take 1) . ";") ([a-z] . ";"))*"#;
    assert_eq!(source_after(initials, "t;x;", "one;two;"), "two;x;");
    let wrapped = r#"<left_quot (columnize 3 ([a-z ]* . ";") ' ' "\n") (key [a-z ]* . ";")>*"#;
    assert_eq!(
        source_after(wrapped, "d e f; g  h;a b c;", "a\nb c;"),
        "d e\nf; g  h;a\nb c;"
    );
    let sorted = r#"Sort.partition_sort_concat #{lens}[[a-z]; "!"?] [0-9]"#;
    assert_eq!(source_after(sorted, "b!789", "1a2"), "7b8!9");
}

#[test]
fn words_that_go_with_a_record_are_reported_through_each_combinator() {
    for (body, gone, text) in [
        (
            r#"left_quot (canonizer_of_lens ([a-z] . del [A-Z]+)) (key [a-z])"#,
            "bWORD",
            "WORD",
        ),
        (r#"key [a-z] . default (del [A-Z]+) "X""#, "bWORD", "WORD"),
        (r#"key (merge [a-z])"#, "bz", "z"),
        (r#"key (filter [A-Z] [a-z])"#, "Qb", "Q"),
        (
            r#"link y : key [a-z] . del [A-Z] in y . del y.stype"#,
            "bQbQ",
            "Q",
        ),
    ] {
        let (_, dropped) = put(
            &load(&format!("<({body}) . \";\">*")).unwrap(),
            "",
            &format!("{gone};"),
        );

        assert_eq!(dropped, [text], "{body}");
    }
}

#[test]
fn the_map_reaches_through_a_quotient() {
    let lens = load(
        r#"lquot (perm ([a-z]+, [0-9]+) with space . ";")* <key [a-z]+ . " " <=> "=" . [0-9]+ . ";">*"#,
    );
    let (view, source) = ("ab=1;c=23;", "ab  1;23   c;");
    let map = put(&lens.unwrap(), view, source).0.whole_map();
    assert_eq!(map.sources, [0..6, 6..13]);
    let keys = map
        .in_source(0..source.len())
        .filter(|span| span.role == Role::Key);
    let keys: Vec<_> = keys
        .map(|span| (span.source.clone(), span.view.clone()))
        .collect();
    assert_eq!(keys, [(0..2, 0..2), (11..12, 5..6)]);
}

#[test]
fn the_map_lists_the_copies_of_each_linked_text() {
    let lens = load(
        r#"((link y : [a-z]+ in y . "=" . y . del ("/" . y.stype) . ";") | (link z : [0-9] in z))*"#,
    );
    let (tree, _) = put(&lens.unwrap(), "ab=ab;1c=c;", "");
    assert_eq!(tree.source.whole(), "ab=ab/ab;1c=c/c;");
    assert_eq!(tree.whole_map().copies, [[0..2, 3..5], [7..8, 9..10]]);
}

#[test]
fn a_view_that_means_something_else_is_not_equivalent() {
    let lens =
        load(r#"dup1 [a-z]+ [0-9]+ (fun (s : string) -> string_of_int (length s))"#).unwrap();
    let shows = |source| {
        Tree::exactly(&lens, source)
            .respelled(&Rope::from("abc9".to_owned()))
            .is_ok()
    };
    assert!(shows("abc") && !shows("abd"));
}

#[test]
fn a_lens_that_multiplies_its_input_is_stopped() {
    let wide = load(r#"("a" <-> iterate{string} 12 (fun (s : string) -> s . s) "b")*"#).unwrap();
    assert!(wide.get(&"a".repeat(200)).is_ok());
    let error = wide.get(&"a".repeat(2000)).unwrap_err();
    assert!(
        error.is_past_limit() && error.message().contains("has made over 1 MB"),
        "{error}"
    );
    let creating = load(
        r#"(const [ab]* "a" (iterate{string} 12 (fun (s : string) -> s . s) "b") . del ";")*"#,
    );
    assert!(
        creating
            .unwrap()
            .create(&"a".repeat(2000))
            .unwrap_err()
            .is_past_limit()
    );
}

#[test]
fn a_costly_species_refuses_a_long_list_unless_its_keys_are_unchanged() {
    let list = |mark: &str, hidden: &str| -> String {
        (0..5000)
            .map(|number| {
                format!(
                    "{number}{mark}{hidden};",
                    number = number * 7919 % 5003 + 1000
                )
            })
            .collect()
    };
    for tag in ["greedy 0", "setlike 0", "diffy"] {
        let lens = load(&format!(r#"<{tag} "" : key [0-9x]+ . del [A-Z] . ";">*"#)).unwrap();
        let source = list("", "Q");
        assert_eq!(lens.put(&list("", ""), &source).unwrap(), source);
        let error = lens.put(&list("x", ""), &source).unwrap_err();
        assert!(
            error.is_past_limit() && error.message().contains("too many"),
            "{error}"
        );
        // The editor has to go on, and tracks the records instead.
        assert_eq!(
            put(&lens, &list("x", ""), &source).0.source.whole(),
            list("x", "Q")
        );
    }
}

#[test]
fn a_lens_calls_its_functions_from_any_thread_after_its_program_is_gone() {
    let deep = "iterate{string -> string} 500 (fun (f : string -> string) (s : string) -> f s) (String.take 1)";
    let lens = load(&format!(
        "(dup1 ([a-z]+ . \";\") [a-z] ({deep}) . \"\\n\")*"
    ))
    .unwrap();
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| assert_eq!(lens.get("one;\ntwo;\n").unwrap(), "one;o\ntwo;t\n"));
        }
    });
}
