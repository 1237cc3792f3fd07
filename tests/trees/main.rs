//! Parse trees and their bit codes, through the library and through `lensed match`.

mod command;
mod references;

use fastrand::Rng;
use lensed::{Pattern, Tree};
use references::Regex;

const LETTERS: [char; 2] = ['a', 'é'];

fn random(rng: &mut Rng, depth: u32) -> Regex {
    let kind = rng.u8(..if depth == 0 { 9 } else { 36 });
    let letter = LETTERS[rng.usize(..2)];
    let mut part = || Box::new(random(rng, depth - 1));
    match kind {
        0 => Regex::Nothing,
        1..3 => Regex::Empty,
        3..9 => Regex::Char(letter),
        9..17 => Regex::Concat(part(), part()),
        17..25 => Regex::Union(part(), part()),
        25..33 => Regex::Star(part()),
        _ => Regex::Group(part()),
    }
}

fn written(regex: &Regex) -> String {
    match regex {
        Regex::Nothing => "[]".to_owned(),
        Regex::Empty => "\"\"".to_owned(),
        Regex::Char(c) => format!("\"{c}\""),
        Regex::Concat(left, right) => format!("begin {} . {} end", written(left), written(right)),
        Regex::Union(left, right) => format!("begin {} | {} end", written(left), written(right)),
        Regex::Star(body) => format!("begin {}* end", written(body)),
        Regex::Group(inner) => format!("({})", written(inner)),
    }
}

/// Every text of up to four letters.
fn short_texts() -> Vec<String> {
    let mut texts = vec![String::new()];
    for next in 0..15 {
        texts.extend(LETTERS.map(|c| format!("{}{c}", texts[next])));
    }
    texts
}

fn digits(pattern: &Pattern, tree: &Tree) -> String {
    let bits = pattern.encode(tree).unwrap().into_iter();
    bits.map(|bit| if bit { '1' } else { '0' }).collect()
}

#[test]
fn the_matcher_agrees_with_both_papers() {
    let (texts, mut matched) = (short_texts(), 0);
    for seed in 0..1500 {
        let regex = random(&mut Rng::with_seed(seed), 4);
        let source = written(&regex);
        let pattern = Pattern::new(&source).unwrap();
        for text in &texts {
            let case = format!("{text:?} in {source}");
            let tree = pattern.parse(text).ok();
            assert_eq!(tree.is_some(), references::accepts(&regex, text), "{case}");
            let bits = tree.as_ref().map(|tree| pattern.encode(tree).unwrap());
            assert_eq!(bits, references::machine(&regex, text), "{case}");
            if let (Some(tree), Some(bits)) = (tree, bits) {
                assert_eq!(tree.flatten(), *text, "{case}");
                assert_eq!(pattern.decode(&bits), Some(tree), "{case}");
                matched += 1;
            }
        }
    }
    assert!(matched > 4000, "only {matched} texts matched");
}

#[test]
fn any_bits_that_decode_encode_back_and_flatten_to_a_match() {
    let mut rng = Rng::with_seed(1);
    for source in [
        r#"[a-e]{1,3} . ("x" | "yz")?"#,
        r#"(([a-c]* - containing "ab") . ";")+"#,
        "([a-z]{2} & [x-z]* )*",
        "FNUMBER",
    ] {
        let (pattern, mut decoded) = (Pattern::new(source).unwrap(), 0);
        for _ in 0..4000 {
            let bits: Vec<bool> = (0..rng.usize(..14)).map(|_| rng.bool()).collect();
            if let Some(tree) = pattern.decode(&bits) {
                assert_eq!(pattern.encode(&tree), Some(bits), "{source}");
                assert_eq!(pattern.parse(&tree.flatten()), Ok(tree), "{source}");
                decoded += 1;
            }
        }
        assert!(decoded > 50, "{source}: {decoded}");
    }
}

#[test]
fn ambiguous_expressions_parse_greedily() {
    for (source, text, tree, bits) in [
        (r#""a"* . "a"*"#, "aa", r#"(["a"; "a"], [])"#, "0011"),
        (r#"("a" | "ab") . "b"?"#, "ab", r#"(Left "a", ["b"])"#, "00"),
        (r#"("a"* )*"#, "aa", r#"[["a"; "a"]]"#, "00011"),
        (r#"("" | "a")*"#, "a", r#"[Right "a"]"#, "011"),
        (r#"""*"#, "", "[]", "1"),
        (r#""a" | "b" | "c""#, "b", r#"Right (Left "b")"#, "10"),
        ("[a-e]{2,3}", "ea", "['e'; 'a']", "1000001"),
        (r#"([ab]* - "a") . [ab]*"#, "a", r#"("", ['a'])"#, "1001"),
    ] {
        let pattern = Pattern::new(source).unwrap();
        let parsed = pattern.parse(text).unwrap();
        assert_eq!(parsed.to_string(), tree, "{source}");
        assert_eq!(digits(&pattern, &parsed), bits, "{source}");
    }
}

#[test]
fn groups_come_in_the_order_in_which_they_begin() {
    let pattern = Pattern::new(r#"(([a-z]+) . begin "=" . ([0-9]) end? . ";")*"#).unwrap();
    let groups = pattern.parse("ab=1;c;").unwrap().groups();
    assert_eq!(groups, ["ab=1;", "ab", "1", "c;", "c"]);
}

#[test]
fn a_tree_of_another_expression_has_no_code() {
    let pattern = Pattern::new("[a-c]{1,2}").unwrap();
    let list = |text: &str| Tree::List(text.chars().map(Tree::Char).collect());
    assert!(pattern.encode(&list("ac")).is_some());
    for tree in [list(""), list("abc"), list("d"), Tree::Char('a')] {
        assert_eq!(pattern.encode(&tree), None, "{tree}");
    }
}

#[test]
fn what_defeats_backtracking_is_parsed() {
    let text = "a".repeat(200_000);
    let nested = Pattern::new(r#"(("a"* )* | "a"?)* . "b"?"#).unwrap();
    assert_eq!(nested.parse(&text).unwrap().flatten(), text);
    assert_eq!(nested.parse(&(text + "c")).unwrap_err().offset(), 200_000);
}

#[test]
fn ruinous_expressions_are_refused() {
    for (source, words) in [
        ("[a]{4000000000}", "more than 200000 parts"),
        ("[a]{99999999999}", "more than 200000 parts"),
        (r#"(""{9999}){9999}"#, "more than 200000 parts"),
        (r#"([ab]* . "a" . [ab]{40}) - "b""#, "states"),
        (&"(".repeat(9000), "nested more than 200"),
        (
            r#"iterate{regexp} 90 (fun (r : regexp) -> r . r) [ab]"#,
            "parts",
        ),
        ("copy [a]", "expected `regexp`, but this is `lens`"),
        ("[a] )", "the end of the expression"),
    ] {
        let error = Pattern::new(source).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
