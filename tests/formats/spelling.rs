//! An edited value means what the view shows, and keeps as much of its spelling as that allows.

use crate::{edited, refused, shown};

#[test]
fn quoting_follows_the_new_value() {
    for (file, old, new, written) in [
        ("PW=abc!\n", "abc!", "ab$cd", "PW='ab$cd'\n"),
        ("PW=\"abc\"\n", "abc", "ab$cd", "PW='ab$cd'\n"),
        ("PW=\"abc\"\n", "abc", "xyz", "PW=\"xyz\"\n"),
        ("A=$HOME/x\n", "x", "my dir", "A=\"$HOME/my dir\"\n"),
        ("U=http://h/?a=b\n", "a=b", "a=c", "U=http://h/?a=c\n"),
        (
            "U=http://h/?a=b\n",
            "a=b",
            "a=b&d=e",
            "U=\"http://h/?a=b&d=e\"\n",
        ),
        ("A=x\n", "x", "{\"k\": \"v\"}", "A='{\"k\": \"v\"}'\n"),
        ("A=x\n", "x", "C:\\\\new", "A='C:\\new'\n"),
        ("A=x # why\n", " x", "", "A=\"\" # why\n"),
    ] {
        assert_eq!(edited(".env", file, old, new), written);
    }
    let said = refused(".env", "A=x\n", "x", "it's $(date)");
    assert!(said.contains("--arg dialect="), "{said}");
    assert_eq!(
        edited(".env --arg dialect=python", "A=x\n", "x", "it's $5"),
        "A=\"it's $5\"\n"
    );
}

#[test]
fn variables_that_look_alike_mean_the_same() {
    let file = "A=$HOME/bin\n";
    assert_eq!(
        edited(".env", file, "bin\n", "bin\nB = $HOME/bin\n"),
        "A=$HOME/bin\nB=$HOME/bin\n"
    );
    assert_eq!(
        shown(".env", "A=$HOME/bin\nB='$HOME/bin'\n"),
        "A = $HOME/bin\nB = \\$HOME/bin\n"
    );
}

#[test]
fn one_letter_changed_is_one_byte_changed() {
    let long = "word ".repeat(30);
    for (name, file) in [
        ("a.po", format!("msgid \"a\"\nmsgstr \"{long}old\"\n")),
        (
            "a.po",
            "msgid \"a\"\nmsgstr \"\"\n\"one \"\n\"old\\n\"\n\"\\x41\"\n".into(),
        ),
        (
            "a.swiss",
            "ID   A_B   4 AA.\nDE   One two\nDE   three old\nDE   four.\nOS   X.\n//\n".into(),
        ),
        (
            "a.swiss",
            "ID   A_B   4 AA.\nDE   X.\nOS   One old\nOS   two.\n//\n".into(),
        ),
        ("a.bib", "@misc{a, title={One\n     old\n  two}}\n".into()),
        ("a.properties", "a=\\u00e9\\: old \\\n    two\n".into()),
        (
            "a.vcf",
            "BEGIN:VCARD\nFN:One\\; t\n\two old\nEND:VCARD\n".into(),
        ),
        (
            "a.vcf",
            "BEGIN:VCARD\nFN;ENCODING=QUOTED-PRINTABLE:=41=c3=a9=\n=20old\nEND:VCARD\n".into(),
        ),
        (
            "a.ics",
            "BEGIN:VEVENT\nDTSTART:20310101\nSUMMARY:a, o\n ne\\N old\nEND:VEVENT\n".into(),
        ),
        ("fstab", "/dev/a /mnt/a\\050old ext4 ro\n".into()),
        (".env", "A=\"one\\ntwo old\"\n".into()),
        (
            "a.ipynb",
            r#"{"cells": [{"cell_type": "raw", "source": ["a\/\u00E9", "é old"]}]}"#.into(),
        ),
    ] {
        assert_eq!(
            edited(name, &file, "old", "odd"),
            file.replace("old", "odd")
        );
    }
}

#[test]
fn a_line_that_grows_too_long_is_folded_and_no_other() {
    let line = "x".repeat(64);
    let event =
        |summary: &str| format!("BEGIN:VEVENT\nDTSTART:20310101\nSUMMARY:{summary}\nEND:VEVENT\n");
    let written = edited(
        "a.ics",
        &event(&format!("{line} a\n b\n c")),
        " a",
        " longa",
    );
    assert_eq!(written, event(&format!("{line} lo\n nga\n b\n c")));
}

#[test]
fn values_show_as_their_readers_take_them() {
    for (name, file, view) in [
        ("a.properties", "label=Name: \n", "label = Name:\\ \n"),
        (
            "fstab",
            "a /mnt/a\\050b ext4 ro\n",
            "/mnt/a(b\ta\text4\tro\n",
        ),
        ("a.bib", "@misc{a, date=\"2001\"}\n", "a\t\t\t2001\n"),
        ("a.bib", "@misc{a, date={19XX~}}\n", "a\t\t\t19XX~\n"),
        (
            "a.vcf",
            "BEGIN:VCARD\nN:Roy;Ann;;;\nEND:VCARD\n",
            "Ann Roy\t\t\n",
        ),
        (
            "a.toml",
            "a = 2024-02-29\nb = 2024-02-30\n",
            "a = 2024-02-29\n?? b = 2024-02-30\n",
        ),
    ] {
        assert_eq!(shown(name, file), view);
    }
    assert_eq!(
        edited("a.properties", "label=Name: \n", "Name", "Full name"),
        "label=Full name: \n"
    );
}

#[test]
fn a_name_typed_over_a_structured_one_becomes_the_formatted_name() {
    let card = "BEGIN:VCARD\nN:Roy;Ann;Bo;;\nEND:VCARD\n";
    let written = edited("a.vcf", card, "Ann Roy", "Al");
    assert_eq!(written, card.replace("END", "FN:Al\nEND"));
}
