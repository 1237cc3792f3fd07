//! One run of a program serves the files that give it the same answers, and no others.

use std::path::Path;

use crate::library::{LensChoice, Library};
use crate::text::Encoding;

/// Whether the lens that is loaded for the `first` path and text serves the `second`.
fn serves(name: &str, first: [&str; 2], second: [&str; 2]) -> bool {
    let library = |path| Library::default().for_file(Path::new(path), Encoding::UTF_8);
    let loaded = library(first[0]).load_anew(&LensChoice::named(name), first[1], true);
    let conditions = loaded.unwrap().1;
    conditions.is_some_and(|it| it.hold_for(&library(second[0]).file, second[1]))
}

#[test]
fn built_in_lenses_serve_files_that_are_alike() {
    for (name, own, alike, unlike) in [
        ("ini", "[a]\nb=1\n", "[c]\nd=22\ne=3\n", "[PHP]\nb=1\n"),
        ("env", "A=1\n", "B=${A}\nC=2\n", "A=$HOME\n"),
        ("env", "A=\"1\"\n", "B=\"two\"\n", "A=1\n"),
        ("conf", "a 1\n", "b 2\nc 3\n", "HostName a\n"),
        ("toml", "a = 1\n", "[b]\nc = 2\n", "# a = 1\n"),
        ("properties", "a=1\n", "b=2\n", "!a=1\n"),
        ("markdown", "# A\n", "# B\ntext\n", "# A\n<p>\n"),
    ] {
        assert!(serves(name, ["/a/b", own], ["/c/de", alike]), "{name}");
        assert!(!serves(name, ["/a/b", own], ["/a/b", unlike]), "{name}");
    }
    assert!(!serves("ini", ["/a.ini", "a=1\n"], ["/php.ini", "a=1\n"]));
    assert!(!serves("json", ["/a.json", "1\n"], ["/a.jsonl", "1\n"]));
}

#[test]
fn a_program_that_reads_its_file_in_any_other_way_serves_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.boom");
    let later = |body: &str| format!("revised [a-z]* (fun (old:string) (new:string) -> {body})");
    for (main, is_shared) in [
        (r#"match matches "<a>" ("<" . lower_case (sample ()) . ">") with true -> copy "x" | _ -> copy "y""#.to_owned(), false),
        (r#"match matches [<a-z>]* ("<" . lower_case (sample ()) . ">") with true -> copy "x" | _ -> copy "y""#.to_owned(), true),
        (r#"match has_length 2 (sample ()) with true -> copy "x" | _ -> copy "y""#.to_owned(), false),
        (r#"match matches ANY (sample () . sample ()) with true -> copy "x" | _ -> copy "y""#.to_owned(), false),
        (r#"match matches "z" (sample ()) && true with cex(why) -> copy why | _ -> copy "y""#.to_owned(), false),
        ("copy (sample ())".to_owned(), false),
        (later("new . file_path ()"), false),
        (format!("let text = sample () in {}", later("text")), false),
        (format!("let texts = #{{string}}[sample ()] in let first (unused:unit) = List.hd{{string}} texts in {}", later("first ()")), false),
        (format!("let text = sample () in {}", later("new")), true),
    ] {
        std::fs::write(&path, format!("module Own =\nopen Lensed\nlet main : lens = {main}\n")).unwrap();
        assert_eq!(serves(path.to_str().unwrap(), ["/f", "A"], ["/f", "Bc"]), is_shared, "{main}");
    }
}
