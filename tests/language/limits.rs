//! Long programs work, and ruinous ones are refused. Test threads have a stack of 2 MB.

use crate::{accepted, refusal};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn view(body: &str, source: &str) -> String {
    accepted(body).lens(None).unwrap().get(source).unwrap()
}

#[track_caller]
fn assert_refused(body: &str, words: &str) {
    let shown = refusal(body);
    assert!(shown.contains(words), "{shown}");
}

#[test]
fn chains_of_thousands_of_operands_work() {
    let text = joined(5000, "", |n| format!("{n};"));
    let strings = joined(5000, " . ", |n| format!("\"{n};\""));
    assert_eq!(view(&format!("let main = ins ({strings})"), ""), text);

    let lenses = joined(3000, " . ", |_| "[a-z] . del [0-9]".into());
    assert_eq!(
        view(&format!("let main = {lenses}"), &"a1".repeat(3000)),
        "a".repeat(3000)
    );

    let branches = joined(3000, " | ", |n| format!("\"s{n}\" <-> \"v{n}\""));
    assert_eq!(view(&format!("let main = {branches}"), "s2345"), "v2345");
}

#[test]
fn long_chains_of_bindings_work() {
    let bindings = joined(20_000, "\n", |n| {
        format!("let x{} = plus x{n} x0 in", n + 1)
    });
    let body = format!("let main = let x0 = 1 in {bindings} ins (string_of_int x20000)");
    assert_eq!(view(&body, ""), "20001");
}

#[test]
fn long_lists_work() {
    let body = format!(
        "let list : (n : int where n geq 0) List.t = #{{int}}[{}]
         let again = List.sort{{int}} minus (List.reverse{{int}} list)
         let main = ins (show{{bool * int}} (list = again, List.length{{int}} again))",
        joined(10_000, "; ", |n| n.to_string())
    );
    assert_eq!(view(&body, ""), "(true, 10000)");
}

#[test]
fn unions_can_be_folded_from_long_lists() {
    let numbers = "List.map{int}{regexp} string_of_int (List.mk_seq 20000)";
    for fold in ["union_regexps", "disj_union_lenses"] {
        let body = format!("let main : lens = {fold} ({numbers})");
        assert_eq!(view(&body, "19999"), "19999");
    }
}

#[test]
fn a_long_text_is_counted_and_split() {
    let body = r#"let text = iterate{string} 16 (fun (s : string) -> s . s) "ab,"
        let round = [a-z]+ . ","
        let pieces = List.length{string} (String.star_split round text)
        let main = ins (show{int * int} (count round text, pieces))"#;
    assert_eq!(view(body, ""), "(65536, 65536)");
}

#[test]
fn deep_nesting_is_refused_in_every_form() {
    let deep = |part: &str| part.repeat(50_000);
    for body in [
        format!("let x = {}", deep("(")),
        format!("let x = {}", deep("< ")),
        format!("let x = {}", deep("#{int}[")),
        format!("let x = {}", deep("f $ ")),
        format!("let x = {}", deep("fun () -> ")),
        format!("let x = {}", deep("let y = ")),
        format!("let x : {}", deep("int -> ")),
        format!("let x : {}", deep("int * ")),
        format!("let x : int {}", deep("option ")),
        format!("let x : {}", deep("(lens in #{")),
        format!("let {}", deep("a :: ")),
        format!("let {}", deep("a, ")),
        deep("module M = "),
    ] {
        assert_refused(&body, "nested more than 200 levels deep");
    }
    let allowed = format!("let main = {}copy [a]{}", "(".repeat(190), ")".repeat(190));
    assert_eq!(view(&allowed, "a"), "a");
}

#[test]
fn sorts_cannot_grow_without_bound() {
    let wide = format!("let f 'a (x : 'a) = x{}", ", x".repeat(900));
    assert_refused(
        &(wide + &" let g = f{int}".repeat(10_000)),
        "sorts have over",
    );
    assert_refused(
        &format!("let x = 1 {}", "let x = x, x ".repeat(64)),
        "over 2000 parts",
    );
    assert_refused(
        &format!("let x = 1{}", ", 1".repeat(50_000)),
        "over 2000 parts",
    );
    assert_refused(
        &format!("let f {} = 1", "() ".repeat(50_000)),
        "over 2000 parts",
    );
}

#[test]
fn evaluation_is_bounded() {
    assert_refused(
        "let x = iterate{int} 999999999999 (plus 0) 0",
        "over 10000000 steps",
    );
    assert_refused(
        "let x = List.permutations 20",
        "`List.permutations 20` is too complex",
    );
    assert_refused(
        r#"let x = iterate{string} 99 (fun (s : string) -> s . s) "a""#,
        "exceed 64 MB",
    );
    assert_refused(
        "let wrap (f : int -> int) (n : int) = plus 1 (f n)
         let x = iterate{int -> int} 100000 wrap (plus 0) 0",
        "nests over 10000 deep",
    );
    assert_refused(&" ".repeat(5 << 20), "at most 4 MB");
    assert_refused(&format!("let x = [{}]", r"\p{L}".repeat(4000)), "ranges");
}

#[test]
fn a_state_explosion_names_the_expression() {
    assert_refused(
        r#"let R = [ab]* . "a" . [ab]{40} let x = equiv R (R . [ab]{41} | R)"#,
        "`equiv R (R . [ab]{41} | R)` is too complex",
    );
    assert_refused(
        "let x = (copy [a]){999999}",
        "`(copy [a]){999999}` is too complex",
    );
}

#[test]
fn an_expression_that_doubles_is_refused_where_it_is_used() {
    for doubled in ["r . r", "r? . r"] {
        let body = format!(
            r#"let x = iterate{{regexp}} 100 (fun (r : regexp) -> {doubled}) "ab"
            let shown = show{{regexp}} x
            let l = del x"#
        );
        assert_refused(&body, "`del x` is too complex");
    }
}

#[test]
fn a_deep_lens_runs_and_a_deeper_one_is_refused() {
    let wrapped = |times: usize| {
        format!(r#"let main = iterate{{lens}} {times} (fun (l : lens) -> ("(" . l . ")")* ) "x""#)
    };
    let text = format!("{}x{}", "(".repeat(190), ")".repeat(190));
    let lens = accepted(&wrapped(190)).lens(None).unwrap();
    assert_eq!(lens.put(&text, &text).unwrap(), text);
    assert_refused(&wrapped(1000), "nests more than 400 deep");
}
