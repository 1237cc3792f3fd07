//! The lenses for a system's tables, lists and instructions.

use crate::{edited, refused, shown};

#[test]
fn the_path_says_where_a_comment_begins() {
    for (name, file, view) in [
        ("limits.d/a.conf", "* soft core 0#c\n", "*\tsoft\tcore\t0\n"),
        ("protocols", "ip 0 IP # c\n", "ip\t0\tIP\n"),
        (
            "pam.conf",
            "su auth required a.so #c\n",
            "su\tauth\trequired\ta.so\n",
        ),
        (
            "tmpfiles.d/a.conf",
            "w /a - - - - b #c\n",
            "w\t/a\t-\t-\t-\t-\tb #c\n",
        ),
        (
            "sysusers.d/a.conf",
            "u a - \"No. #1\"\n",
            "u\ta\t-\t\"No. #1\"\n",
        ),
        ("sources.list", "deb file:/a ./ #c\n", "deb\tfile:/a\t./\n"),
        (".gitignore", "#a\n #b\nc #d\n", " #b\nc #d\n"),
        (".dockerignore", "#a\n b #c\n", "b #c\n"),
        ("requirements.txt", "a#b #c\n", "a#b\n"),
        ("CODEOWNERS", "* @a # @b\n", "* @a # @b\n"),
        (
            "sudoers",
            "#a\n#1 ALL=ALL #b\n#include c\n",
            "#1 ALL=ALL\n#include c\n",
        ),
        (".htaccess", "Require a #b\n", "Require a #b\n"),
        ("etc/default/a", "b=c #d\n", "b = c\n"),
    ] {
        assert_eq!(shown(name, file), view, "{name}");
    }
}

#[test]
fn what_the_reader_would_reject_is_refused() {
    let (stanzas, stages) = ("A: 1\n\na: 2\n b\n", "ARG a\nFROM b\nRUN c\n");
    for (name, file, old, new, reason) in [
        ("control", stanzas, "\n\n", "\n", "is defined already"),
        ("control", stanzas, "a: 2\n", "", "nothing above this"),
        ("group", "a:x:1:\nb:x:2:\n", "b", "a", "is defined already"),
        (
            "aliases",
            "a: b,\n c\n",
            "a\tb,\n",
            "",
            "nothing above this",
        ),
        ("Dockerfile", stages, "FROM b\n", "", "needs a section"),
        ("Dockerfile", stages, "FROM b", "FROM b \\", "indented"),
        (
            "sudoers",
            "a ALL=/b\n",
            "/b",
            "b",
            "sudo would not read this",
        ),
        (
            "sudoers",
            "Cmd_Alias A=/a\nCmnd_Alias B=/b\n",
            "B",
            "A",
            "is defined already",
        ),
        ("services", "a 1/tcp\n", "1/", "70000/", "view:1:"),
    ] {
        let said = refused(name, file, old, new);
        assert!(said.contains(reason), "{name}: {said}");
    }
}

#[test]
fn a_field_keeps_its_comment_when_stanzas_change_places() {
    let stanza = |name| format!("Package: {name}\n# Why {name}\nDepends: c\n");
    let (a, b) = (stanza("a"), stanza("b"));
    let written = edited(
        "control",
        &format!("{a}\n{b}"),
        "a\nDepends: c\n\nPackage: b",
        "b\nDepends: c\n\nPackage: a",
    );
    assert_eq!(written, format!("{b}\n{a}"));
}

#[test]
fn a_password_stays_hidden_and_with_its_owner() {
    let file = "ann:$y$1:9:0:99:7:::\nbo:$y$2:9:0:99:7:::\n";
    assert!(!shown("etc/shadow", file).contains('$'));
    assert_eq!(
        edited("etc/shadow", file, "ann", "al"),
        file.replace("ann", "al")
    );
}
