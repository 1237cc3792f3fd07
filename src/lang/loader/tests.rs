use std::fs;

use tempfile::TempDir;

use super::*;
use crate::lang::header::Header;
use crate::lang::headers;

mod documentation;
mod robustness;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn searching(folders: &[&TempDir]) -> Loader {
    Loader {
        folders: folders.iter().map(|folder| folder.path().into()).collect(),
        ..Loader::default()
    }
}

#[track_caller]
fn passed(outcome: std::result::Result<Program, Diagnostic>) -> usize {
    let program = outcome.unwrap_or_else(|error| panic!("{error}"));
    let failures: Vec<_> = program
        .report()
        .failures
        .iter()
        .map(Diagnostic::to_string)
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    program.report().passed
}

fn count_tests(text: &str) -> usize {
    text.lines()
        .filter(|line| line.trim_start().starts_with("test "))
        .count()
}

fn run(loader: &Loader, body: &str) -> std::result::Result<Program, Diagnostic> {
    loader.load("main.boom", &format!("module Main =\n{body}"), Tests::Run)
}

const TOUR: &[(&str, &str)] = &[
    (
        "tokens.boom",
        include_str!("../../../tests/language/tokens.boom"),
    ),
    (
        "literate.boom",
        include_str!("../../../tests/language/literate.boom"),
    ),
    (
        "operators.boom",
        include_str!("../../../tests/language/operators.boom"),
    ),
    (
        "sorts.boom",
        include_str!("../../../tests/language/sorts.boom"),
    ),
    (
        "refinements.boom",
        include_str!("../../../tests/language/refinements.boom"),
    ),
    (
        "grammar.boom",
        include_str!("../../../tests/language/grammar.boom"),
    ),
];

#[test]
fn the_standard_modules_pass_their_own_tests() {
    let text = "module All = open Core open Prelude open List open String open Lensed open Columns open Prefs open Exception open Rules open Sort";
    let written: usize = STANDARD.iter().map(|(_, text)| count_tests(text)).sum();
    let outcome = Loader::default().load_testing("all.boom", text, &[Origin::Standard]);
    assert_eq!(passed(outcome), written);
}

#[test]
fn the_tour_of_the_language_passes_with_either_line_end() {
    for (name, text) in TOUR {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let [plain, windows] =
            [*text, &windows].map(|text| passed(Loader::default().load(name, text, Tests::Run)));
        assert!(plain >= count_tests(text) && plain > 0, "{name}");
        assert_eq!(plain, windows, "{name}");
    }
}

#[test]
fn tests_go_on_after_a_failure_and_show_both_values() {
    let body = "test (del \"a\").get \"a\" = \"a\"\ntest 1 = error\ntest div 1 0 = 0\n\
                test plus 1 2 = ?\ntest fst : ?\ntest \"x\" : (string in [0-9])";
    let program = run(&Loader::default(), body).unwrap();
    let report = program.report();
    assert_eq!(report.passed, 2);
    assert_eq!(
        report.printed,
        [
            "main.boom:5:6: 3",
            "main.boom:6:6: forall 'a => forall 'b => 'a * 'b -> 'a"
        ]
    );
    assert_eq!(
        report.failures[0].to_string(),
        r#"main.boom:2:6: test failed: the value is not the expected one
 2 | test (del "a").get "a" = "a"
   |      ^^^^^^^^^^^^^^^^^
   = expected: "a"
   = actual:   """#
    );
    let messages: Vec<_> = report.failures[1..]
        .iter()
        .map(Diagnostic::message)
        .collect();
    assert_eq!(
        messages,
        [
            "test failed: expected an error, but there was none",
            "test failed: division by zero",
            "test failed: \"x\" does not meet the condition `string in [0-9]`",
        ]
    );
}

#[test]
fn a_failure_in_a_long_string_says_where_it_differs() {
    let lines = "the same line\\n".repeat(30);
    let body = format!("test \"{lines}one\\n\" = \"{lines}once\\n\"");
    let program = run(&Loader::default(), &body).unwrap();
    let shown = program.report().failures[0].to_string();
    assert!(
        shown.ends_with(r#"at line 31, column 3: expected "ce\n", but found "e\n""#),
        "{shown}"
    );
}

#[test]
fn skipped_tests_are_checked_but_not_run() {
    let load = |text| Loader::default().load("t.boom", text, Tests::Skip);
    assert_eq!(passed(load("module T = test 1 = 2")), 0);
    assert!(load("module T = test 1 = true").is_err());
}

#[test]
fn no_test_catches_a_limit() {
    for subject in ["List.mk_seq 99999999999", "(del \"a\"){5000}"] {
        let outcome = run(&Loader::default(), &format!("test {subject} = error"));
        assert_eq!(outcome.unwrap_err().line(), 2);
    }
}

#[test]
fn modules_come_from_folders_in_order_then_embedded_then_standard() {
    let near = folder(&[
        ("One.src", "module One = let x = 1"),
        ("string.boom", "module String = let x = 4"),
    ]);
    let far = folder(&[
        ("one.boom", "module One = let x = 0"),
        ("Two.boom", "module Two = let x = 2"),
    ]);
    let loader = Loader {
        embedded: &[
            ("two.boom", "module Two = let x = 0"),
            ("three.boom", "module Three = let x = 3"),
        ],
        ..searching(&[&near, &far])
    };
    let outcome = run(
        &loader,
        "test (One.x, Two.x, Three.x, String.x, Lensed.arg \"a\" \"b\") = (1, 2, 3, 4, \"b\")",
    );
    assert_eq!(
        outcome.as_ref().unwrap().files(),
        [
            near.path().join("One.src"),
            far.path().join("Two.boom"),
            near.path().join("string.boom")
        ]
    );
    assert_eq!(passed(outcome), 1);
}

#[test]
fn the_first_module_opened_wins_and_opening_is_not_passed_on() {
    let modules = folder(&[
        (
            "a.boom",
            "module A = let x = 1 let del = 5 module Inner = type t = Leaf let z = 3 end",
        ),
        ("b.boom", "module B = open A let x = 2 let y = del"),
    ]);
    let loader = searching(&[&modules]);
    let body = "open A open B test (x, y, del, Inner.z) = (1, 5, 5, A.Inner.z)
                test (match Inner.Leaf with A.Inner.Leaf -> 1) = 1";
    assert_eq!(passed(run(&loader, body)), 2);
    let error = run(&loader, "open B let z = Inner.z").unwrap_err();
    assert_eq!(error.message(), "there is no module `Inner`");
}

#[test]
fn tests_run_once_in_modules_from_folders_and_never_in_embedded_ones() {
    let modules = folder(&[
        ("a.boom", "module A = let x = 1 test x = 1"),
        ("b.boom", "module B = let x = A.x"),
    ]);
    let loader = Loader {
        embedded: &[("c.boom", "module C = let x = 1 test x = 2")],
        ..searching(&[&modules])
    };
    assert_eq!(passed(run(&loader, "let all = A.x, B.x, C.x")), 1);
}

#[test]
fn a_folder_cannot_change_operators_sugar_or_the_open_modules() {
    let modules = folder(&[
        (
            "core.boom",
            "module Core = let lens_concat = 1 type tag = Fake",
        ),
        ("list.boom", "module List = type 'a t = Other let mine = 2"),
    ]);
    let body = r#"test (Core.lens_concat, List.mine) = (1, 2)
        test <positional "" : del "a" . "b">.get "ab" = "b"
        test concat_regexps #{regexp}["a"; "b"] = "ab"
        test (match #{int}[3] with x :: [] -> x) = 3"#;
    assert_eq!(passed(run(&searching(&[&modules]), body)), 4);
}

#[test]
fn broken_modules_are_refused_where_they_break() {
    let modules = folder(&[
        ("a.boom", "module A = let x = B.x"),
        ("b.boom", "module B =\nlet x = A.x"),
        ("c.boom", "module See = let x = 1"),
    ]);
    fs::write(modules.path().join("d.boom"), b"\xff").unwrap();
    let refusal = |body| run(&searching(&[&modules]), body).unwrap_err().to_string();
    assert!(
        refusal("open A").contains("b.boom:2:9: modules cannot form a cycle: A needs B needs A")
    );
    assert!(refusal("open C").contains("c.boom:1:8: this file is loaded as `C`"));
    assert!(refusal("open D").starts_with("main.boom:2:6: cannot read"));
}

#[test]
fn arguments_fill_parameters() {
    let loader = Loader {
        arguments: [("mark", "?"), ("mark", "!")]
            .map(|(name, value)| (name.into(), value.into()))
            .into(),
        ..Loader::default()
    };
    let body = r#"open Lensed let main = ins (arg "mark" "." . arg "rest" "-" . arg "mark" "")"#;
    let program = run(&loader, body).unwrap();
    assert_eq!(program.parameters(), ["mark", "rest"]);
    assert_eq!(program.lens(None).unwrap().get("").unwrap(), "!-!");
}

#[test]
fn a_named_regexp_can_be_matched() {
    let program = run(
        &Loader::default(),
        "let signature = \"ID \" . ANY let n = 1",
    )
    .unwrap();
    assert_eq!(program.matches("signature", "ID x\n"), Some(true));
    assert_eq!(program.matches("signature", " ID "), Some(false));
    assert_eq!(
        (program.matches("n", ""), program.matches("other", "")),
        (None, None)
    );
}

#[test]
fn the_header_is_read_without_checking() {
    let text = r#"module M = let description = "Notes" let globs = #{string}["*.a"; "b"]
                  module Inner = let description = "No" end let main = unbound"#;
    let expected = Header {
        opening: None,
        description: Some("Notes".into()),
        globs: vec!["*.a".into(), "b".into()],
    };
    assert_eq!(headers(&[text]).unwrap(), [expected]);
    assert_eq!(
        headers(&["module M = let description = ("]).unwrap()[0],
        Header::default()
    );
}
