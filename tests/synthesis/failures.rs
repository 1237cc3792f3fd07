//! What a search with no answer says.

use crate::Folder;

#[track_caller]
fn assert_refused(search: &str, words: &[&str]) {
    let program = format!("module M =\nlet W = [a-z]+\nlet NUM = [0-9]+\nlet l = synth {search}");
    let outcome =
        Folder::with(&[("m.boom", &program)]).run(&["check", "--budget", "0.5", "m.boom"]);
    assert_eq!(outcome.code, 1, "{search}");
    for word in words {
        assert!(outcome.err.contains(word), "{word:?} in\n{}", outcome.err);
    }
}

#[test]
fn an_example_outside_its_format_is_pointed_at() {
    assert_refused(
        r#"(W . "=" . NUM) <=> (NUM . W) using {("a=1", "1a"), ("bc=x", "1b")}"#,
        &[
            "m.boom:4:67: the source of example 2 is outside its format",
            "column 4: expected a digit, but found \"x\"",
        ],
    );
}

#[test]
fn examples_that_disagree_are_named() {
    let sides = r#"(W . "," . W) <=> (W . " " . W)"#;
    assert_refused(
        &format!(r#"{sides} using {{("a,b", "a b"), ("a,b", "b a")}}"#),
        &["examples 1 and 2 disagree", "the source \"a,b\""],
    );
    assert_refused(
        &format!(r#"{sides} using {{("a,b", "a b"), ("b,a", "a b")}}"#),
        &["examples 1 and 2 disagree", "the view \"a b\"", "<->"],
    );
    assert_refused(
        r#"([a-c] . [ab]) <=> ([a-c] . [ab]) using {("aa", "aa"), ("bb", "bb"), ("bb", "ba")}"#,
        &["examples 2 and 3 disagree"],
    );
}

#[test]
fn fields_with_no_partner_are_listed() {
    assert_refused(
        r#"(W . "=" . NUM . ":" . W . "\n")* <=> (W . " " . W . ";")*"#,
        &[
            "there is no lens",
            "no partner in the source format: `NUM`",
            "<->",
        ],
    );
    assert_refused("[0-9]* <=> [0-9_]*", &["only `[0-9_]*` has \"_\""]);
    assert_refused(
        "[a-c] <=> [ab]",
        &["the source has 3 texts and the view has 2"],
    );
    assert_refused("[a-c] <=> W", &["3 texts and the view has endlessly many"]);
    assert_refused(
        r#"W <-> (W . " " . NUM)"#,
        &["no partner in the view format: `NUM`"],
    );
}

#[test]
fn a_search_stops_at_its_budget_and_blames_the_example() {
    assert_refused(
        r#"(W . "," . NUM) <=> (NUM . W) using {("ab,1", "1ab"), ("lovelace,1815", "1815lovelaces")}"#,
        &[
            "no lens was found in 0.5 s",
            "for example 2 it gives \"1815lovelace\"",
        ],
    );
}

#[test]
fn an_ambiguous_format_is_refused_with_its_witness() {
    assert_refused(
        r#"(W . W) <=> (W . "," . W)"#,
        &["\"aaa\" can be split in two ways"],
    );
}

#[test]
fn a_slip_that_a_strange_lens_can_meet_is_mentioned() {
    let program = r#"module M = let l = synth [a-d]* <=> [a-d]* using {("abc", "abd")}"#;
    let said = Folder::with(&[("m.boom", program)]).output(&["check", "m.boom"]);
    assert!(said.contains("check them for a slip"), "{said}");
}

#[test]
fn a_test_can_expect_that_there_is_no_lens() {
    let program = "module M = test synth [ab] <=> [a-c] = error";
    assert_eq!(Folder::with(&[("m.boom", program)]).passed("m.boom"), 1);
}

#[test]
fn ruinous_formats_end_quickly() {
    let doubled =
        |start: &str| format!("(iterate{{regexp}} 60 (fun (r : regexp) -> r . \",\" . r) {start})");
    assert_refused(
        &format!("{} <=> {}", doubled("[ab]"), doubled("[cd]")),
        &["m.boom:4:"],
    );
    assert_refused("[a]{1000000} <=> [b]{1000000}", &["m.boom:4:"]);
    assert_refused(
        r"[\u{100}-\u{8000}] <=> [\u{10100}-\u{18000}]",
        &["there is no lens"],
    );
    assert_refused(
        r#"(iterate{regexp} 5000 (fun (r : regexp) -> r . [ab]) "") <=> W"#,
        &["nests more than 3000 deep"],
    );
}
