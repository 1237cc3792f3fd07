//! What a refused program is told.

use lensed::Program;

use crate::refusal;

/// Each case is a line of code, the part of it that the caret marks, and words of the message.
#[track_caller]
fn assert_refused(cases: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (code, marked, words) in cases {
        let shown = refusal(code);
        let lines: Vec<_> = shown.lines().collect();
        let under_caret = lines[1].chars().zip(lines[2].chars());
        let under_caret: String = under_caret
            .filter(|pair| pair.1 == '^')
            .map(|pair| pair.0)
            .collect();
        if !shown.starts_with("t.boom:") || under_caret != *marked || !shown.contains(words) {
            wrong.push(format!("wanted {marked:?} and {words:?} in\n{shown}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn bad_tokens() {
    assert_refused(&[
        ("let x = \"abc", "\"abc", "string is never closed"),
        ("let x = 1 (* (* *)", "(* (* *)", "comment is never closed"),
        ("let x = ([a]*)", "*)", "leave a space"),
        (r#"let x = "\q""#, r"\q", "unknown escape"),
        (r#"let x = "\u{d800}""#, r"\", "not the code of a character"),
        (r#"let x = "\12""#, r"\", "three decimal digits"),
        ("let x = [a-z", "[a-z", "class is never closed"),
        ("let x = [z-a]", "z-a", "runs backwards"),
        ("let x = [+-]", "-", r"written `\-`"),
        (
            r"let x = [\p{Nope}]",
            r"\p{Nope}",
            "unknown Unicode property",
        ),
        ("let x = ''", "''", "exactly one character"),
        ("let x = << a", "<<", "never closed with `>>`"),
        ("let x = <<\n  a\n b\n>>", " b", "indented less"),
        (
            "let x = 99999999999999999999",
            "99999999999999999999",
            "too large",
        ),
        ("let x = 1 % 2", "%", "means nothing outside quotes"),
    ]);
}

#[test]
fn bad_syntax() {
    assert_refused(&[
        (
            "let x = (1",
            "",
            "expected `)`, but found the end of the file",
        ),
        ("let end = 1", "end", "found the keyword `end`"),
        ("let f x = x", "x", "a parameter with its sort"),
        (
            r#"let x = "a".get "a" . "b""#,
            ".",
            "put brackets around `.`",
        ),
        (r#"test "ab" = "a" . "b""#, ".", "put brackets around `.`"),
        (
            r#"let x = "a" | "b" || "c""#,
            "||",
            "put brackets around `||`",
        ),
        (r#"let x = "a" . "b" ~ "c""#, "~", "put brackets around `~`"),
        ("let x = [a]+?", "?", "put brackets around what is repeated"),
        ("let x = 1 open List", "open", "must come before"),
        ("let x = #{int}[1 in", "in", "expected `;` or `]`"),
    ]);
    let headless = Program::from_source("t.boom", "").unwrap_err();
    assert!(headless.message().contains("`module Name =`"));
}

#[test]
fn unknown_names() {
    assert_refused(&[
        ("let x = cpoy [a]", "cpoy", "did you mean `copy`?"),
        (
            "let f (width : int) = widht",
            "widht",
            "did you mean `width`?",
        ),
        (
            "let x = tracked",
            "tracked",
            "did you mean `Lensed.tracked`?",
        ),
        (
            "let x = List.revers",
            "List.revers",
            "did you mean `List.reverse`?",
        ),
        (
            "let x = Nowhere.y",
            "Nowhere.y",
            "there is no module `Nowhere`",
        ),
        ("open Nowhere", "Nowhere", "Nowhere.boom"),
        (
            "let L = copy [a] let x = L.stype",
            "L.stype",
            "leave a space before the dot",
        ),
        ("let f (n : int) = f n", "f", "the name `f` is not defined"),
        ("module N = let y = 1 end let x = y", "y", "is not defined"),
        ("let f (x : 'a) = x", "'a", "list `'a` among the parameters"),
        (
            "let f (x : int opton) = x",
            "opton",
            "did you mean `option`?",
        ),
        (
            "let x = Native.Prelude.concat",
            "Native.Prelude.concat",
            "cannot be trusted with a file",
        ),
        (
            "let x : int = Native.plus",
            "Native.plus",
            "cannot be trusted with a file",
        ),
    ]);
}

#[test]
fn wrong_sorts() {
    assert_refused(&[
        ("let x = del 1", "1", "expected `regexp`, but this is `int`"),
        ("let x = del (copy [a])", "(copy [a])", "`l.stype`"),
        ("let x = [a] . del", "del", "is an argument missing?"),
        (
            "let x = 1 . [a]",
            "1",
            "`.` needs `string` or `regexp` or `lens` here",
        ),
        (
            "let x = [a] <-> [b]",
            "[b]",
            "`<->` needs `string` here, but this is `regexp`",
        ),
        (
            "let x = del [a] [b]",
            "[b]",
            "is an operator such as `.` missing",
        ),
        ("let x = Some 1", "Some", "needs a sort in braces"),
        ("let x = plus{int}", "int", "takes no sort in braces"),
        ("let x = <1 : [a]>", "1", "expected `tag`"),
        ("let x = 1 = true", "true", "expected `int`"),
        ("test \"a\" = [a]", "[a]", "expected `string`"),
        ("test [a] : string", "[a]", "expected `string`"),
        (
            "let x = match 1 with 0 -> [a] | _ -> \"b\"",
            "[a]",
            "sort of its last branch",
        ),
        (
            "let x = match 1 with None -> 1",
            "None",
            "cannot match a value of sort `int`",
        ),
        (
            "let x = match None{int} with Some -> 1",
            "Some",
            "takes an argument",
        ),
        (
            "let f (x : option) = x",
            "option",
            "takes 1 sort before it, not 0",
        ),
        (
            "let f 'a 'b (x : 'a) : 'b = x",
            "x",
            "expected `'b`, but this is `'a`",
        ),
        (
            "let f : lens -> lens = regexp_star",
            "regexp_star",
            "`regexp -> regexp`",
        ),
        ("type u = A | A", "A", "already has `A`"),
    ]);
}

#[test]
fn run_time_errors_point_into_the_program() {
    assert_refused(&[
        ("let x = del [a]+ . [a]*", ".", "concatenation is ambiguous"),
        ("let x = (del [a])*", "*", "repetition is ambiguous"),
        (
            "let x = copy [ab] | del [b]",
            "|",
            "\"b\" fits both branches",
        ),
        ("let x = del EMPTY", "del EMPTY", "matches nothing"),
        (
            "let x = concat_lenses #{lens}[[a]*; [a]*]",
            "concat_lenses #{lens}[[a]*; [a]*]",
            "ambiguous",
        ),
        (
            "let x = List.hd{int} #{int}[]",
            "List.hd{int} #{int}[]",
            "does not meet the condition",
        ),
        ("let x = match 3 with 1 -> 1", "3", "no branch matches 3"),
        (
            "let f (l : lens) = l* let x = f [a]+",
            "*",
            "in the call at t.boom:2:31",
        ),
        (
            "let f (n : int where cex(\"why\")) = n let x = f 1",
            "f 1",
            "= why",
        ),
        (
            "let x : (lens in [ab] <-> ?) = [a]",
            "[a]",
            "\"b\" is among those declared, but not its sources",
        ),
        (
            r#"let x = ((Lensed.named "a score" [0-9]+) . "\n")*.get "1\nx\n""#,
            ".get",
            "line 2, column 1 of the source: expected a score",
        ),
    ]);
}

#[test]
fn bad_grammars() {
    let grammar = |rules: &str| format!("let g = grammar s ::= {rules} end");
    let cases = [
        (r#"x:[a] <-> "b""#, "x", "`x` is missing after `<->`"),
        (r#"x:[a] <-> x x"#, "x", "shown only once"),
        (r#"x:[a] x:[b] <-> x"#, "x", "already has the label"),
        (r#"r:s "a" <-> r"#, "s", "only be named last"),
        (r#""a" r:s <-> r "b""#, "r", "must end the view too"),
        (r#""a" r:s <-> "b" r"#, "s", "never ends"),
        (
            r#""a" <-> "b" and s ::= "c" <-> "d""#,
            "s",
            "already has `s`",
        ),
    ];
    for (rules, marked, words) in cases {
        assert_refused(&[(&grammar(rules), marked, words)]);
    }
}

#[test]
fn an_ambiguous_lens_shows_the_shortest_text_and_its_two_readings() {
    assert_eq!(
        refusal("let row = key [a-z]+ . copy [a-z0-9]*"),
        r#"t.boom:2:22: this concatenation is ambiguous: the source "aa" can be split in two ways
 2 | let row = key [a-z]+ . copy [a-z0-9]*
   |                      ^
   = either "a" then "a"
   = or     "aa" then """#
    );
}
