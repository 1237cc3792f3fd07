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
        ("requirements.txt", "a # b \\\nc\nd\n", "a\nd\n"),
        (
            "rsyslog.d/a.conf",
            "# a\n*.*  /b #c\n& stop\n",
            "*.*\t/b #c\n& stop\n",
        ),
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
        (
            "Dockerfile",
            stages,
            "RUN c",
            "RUN c <<\\EOF",
            "and then EOF",
        ),
        ("Dockerfile", stages, "RUN c", "RUN c <<END", "named EOF"),
        (
            "Dockerfile",
            stages,
            "ARG",
            "# escape=`\nARG",
            "how the whole file is read",
        ),
        (
            "Dockerfile",
            "# escape=`\nFROM a\n",
            "# escape=`\n",
            "",
            "the directive # escape=",
        ),
        ("Dockerfile", stages, "RUN", "# syntax=d\nRUN", "view:3:1"),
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

#[test]
fn no_line_of_a_here_document_is_hidden() {
    for instruction in [
        "RUN cat <<\\EOF >/x\n#!/bin/sh\nEOF\n",
        "COPY <<a.sh <<-'b.sh' /bin/\n# a\na.sh\n\n# b\n\tb.sh\n",
        "RUN <<EOF cat > /x && \\\n  y\n# a\nEOF\n",
        "RUN a \\\n<<A \\\n <<B\n# a\nA\n# b\nB\n",
        "ONBUILD RUN cat << END\n# a\nEND\n",
        "RUN echo $((1 <<N ))\n",
        "RUN echo \"a <<b c\"\n",
    ] {
        let file = format!("FROM a\n{instruction}# Gone\nUSER b\n");
        assert_eq!(shown("Dockerfile", &file), file.replace("# Gone\n", ""));
    }
    let strange = "RUN <<E\"N\"D\n# a\nEND\n";
    let above = "FROM a\nUSER b\nUSER c\n";
    assert_eq!(
        shown("Dockerfile", format!("{above}{strange}")),
        format!("{above}?? {strange}")
    );
}

#[test]
fn a_new_directive_goes_above_every_comment() {
    assert_eq!(
        edited(
            "Dockerfile",
            "# Ours\n\nFROM a\n",
            "FROM",
            "# syntax=b\nFROM"
        ),
        "# syntax=b\n# Ours\n\nFROM a\n"
    );
}

#[test]
fn a_comment_inside_an_instruction_stays_above_its_line() {
    let file = "FROM a\nRUN b \\\n  one \\\n  # Why two\n  two \\\n  three\n";
    for (old, new) in [
        ("  one \\\n", ""),
        ("  one", "  none \\\n  one"),
        (" \\\n  three", ""),
    ] {
        assert_eq!(edited("Dockerfile", file, old, new), file.replace(old, new));
    }
}

#[test]
fn a_preference_may_have_several_lines_of_explanation() {
    let (old, new) = ("Package", "Explanation: b\nPackage");
    let file = "Explanation: a\nPackage: *\n";
    assert_eq!(
        edited("apt/preferences", file, old, new),
        file.replace(old, new)
    );
}
