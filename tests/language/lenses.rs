//! Taking lenses from a program.

use crate::accepted;

fn view(body: &str, name: Option<&str>, source: &str) -> String {
    accepted(body).lens(name).unwrap().get(source).unwrap()
}

#[test]
fn the_default_is_main_or_else_the_last_top_level_lens() {
    let others = r#"let b = ins "b" let a = ins "a" module N = let c = ins "c" end let R = [a]"#;
    assert_eq!(view(others, None, ""), "a");
    assert_eq!(
        view(&format!(r#"let main = ins "m" {others}"#), None, ""),
        "m"
    );
    assert_eq!(view(&format!("let main () = 0 {others}"), None, ""), "a");
}

#[test]
fn a_name_may_be_qualified_and_may_be_a_string_or_a_regexp() {
    let body = r#"module N = module M = let l = del "x" end end let s = "x" let R = [x]+"#;
    assert_eq!(view(body, Some("N.M.l"), "x"), "");
    assert_eq!(view(body, Some("s"), "x"), "x");
    assert_eq!(view(body, Some("R"), "xx"), "xx");
}

#[test]
fn a_missing_lens_lists_those_there_are() {
    let program = accepted(r#"let row = del "x" let n = 1 module N = let cell = row end"#);
    let missing = program.lens(Some("rows")).unwrap_err().to_string();
    assert!(missing.starts_with("t.boom:1:1: this program has no lens `rows`"));
    assert!(missing.ends_with("its lenses are: row, N.cell"));
    assert_eq!(
        program.lens(Some("n")).unwrap_err().message(),
        "`n` is not a lens"
    );
    let none = accepted("let n = 1").lens(None).unwrap_err();
    assert_eq!(none.message(), "this program has no top-level lens");
}

#[test]
fn a_carriage_return_in_a_literal_is_kept_when_other_lines_have_none() {
    assert_eq!(view("let main = ins \"a\r\nb\"\r\n", None, ""), "a\r\nb");
}
