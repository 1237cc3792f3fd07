//! Finding a lens, the user's own lenses, and what is said when a choice is wrong.

use crate::Folder;

const SCORES: &str = r##"module Scores =
open Lines
let description = "Players"
let globs = #{string}["*.scores"; "*.csv"]
let signature = "SCORES" . ANY
let main = records (comment ("#" | "SCORES")) <key [a-z]+ . del (" " . [0-9]+) . eol>
"##;

#[test]
fn a_lens_of_ones_own_is_listed_matched_and_can_use_the_built_in_modules() {
    let folder = Folder::new();
    folder.write("lenses/scores.boom", SCORES);
    let listed = folder.text("lenses");
    assert!(
        listed
            .lines()
            .any(|line| line.starts_with("scores ") && line.ends_with(" Players"))
    );
    for (name, text) in [
        ("a.scores", "# x\nada 3\n"),
        ("a.csv", "ada 3\n"),
        ("a", "SCORES\nada 3\n"),
    ] {
        folder.write(name, text);
        assert_eq!(folder.text(&format!("get {name}")), "ada\n");
    }
}

#[test]
fn a_lens_of_ones_own_overrides_the_built_in_one_of_its_name() {
    let folder = Folder::new();
    folder.write(
        "lenses/hosts.boom",
        "module Hosts =\nlet main = ins \"mine: \" . ANY\n",
    );
    folder.write("hosts", "::1 a\n");
    assert_eq!(folder.text("get hosts"), "mine: ::1 a\n");
    assert_eq!(
        folder
            .text("lenses")
            .lines()
            .filter(|line| line.starts_with("hosts"))
            .count(),
        1
    );
}

#[test]
fn only_the_lens_in_use_is_loaded() {
    let folder = Folder::new();
    let broken = "let main = [a]* . del [a]*\n";
    folder.write("lenses/ini.boom", format!("module Ini =\n{broken}"));
    folder.write("a.csv", "a,b\n");
    folder.write("a.ini", "");
    assert_eq!(folder.text("get a.csv"), "a\tb\n");
    assert!(folder.refusal("get a.ini", 1).contains("ambiguous"));
}

#[test]
fn a_wrong_choice_is_answered_with_the_choices() {
    let folder = Folder::new();
    folder.write("a.csv", "name,e-mail\nx,y\n");
    for (options, message) in [
        (
            "--arg colums=name",
            "the lens csv has no parameter \"colums\"; it has delimiter, columns",
        ),
        (
            "--arg delimiter=, --arg columns=name,mail",
            "--arg columns=name,mail: there is no column \"mail\"; the columns are name, e-mail (or 1 to 2)",
        ),
        ("--arg columns=3", "there is no column \"3\""),
        ("--arg columns=name,1", "the column \"1\" is named twice"),
        (
            "--arg delimiter=:",
            "the choices are auto, tab, \",\", \";\" and \"|\"",
        ),
        (
            "-l crontab --arg user=maybe",
            "the choices are yes, no and auto",
        ),
        (
            "-l grep --arg pattern=(a",
            "--arg pattern=(a: the pattern \"(a\" is not valid",
        ),
        ("-l cvs", "the lenses are bibtex, "),
    ] {
        let said = folder.refusal(&format!("get a.csv {options}"), 2);
        assert!(
            said.contains(message) && said.lines().count() == 1,
            "{said}"
        );
    }
    folder.write("letter", "Dear all\n");
    let said = folder.refusal("get letter", 1);
    assert!(said.contains("try --lens with one of plain, "), "{said}");
}
