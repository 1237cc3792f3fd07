use super::*;

#[test]
fn the_examples_in_the_reference_pass() {
    let reference = include_str!("../../../../docs/language.md");
    let examples: Vec<_> = reference.split("```boom\n").skip(1).collect();
    assert!(!examples.is_empty());
    let loader = Loader {
        embedded: &[
            ("lines.boom", include_str!("../../../../lenses/lines.boom")),
            ("paths.boom", include_str!("../../../../lenses/paths.boom")),
        ],
        ..Loader::default()
    };
    for example in examples {
        let (code, _) = example.split_once("```").unwrap();
        let outcome = if code.starts_with("module ") {
            loader.load("language.md", code, Tests::Run)
        } else {
            run(&loader, code)
        };
        assert_eq!(passed(outcome), count_tests(code), "{code}");
    }
}
