//! The encoding that a file declares, or that is named for it, is the one that is used.

use crate::{Folder, edited, editing, refused, shown};

fn catalogue(charset: &str, translation: &[u8]) -> Vec<u8> {
    let head = format!(
        "msgid \"\"\nmsgstr \"Content-Type: text/plain; charset={charset}\\n\"\n\nmsgid \"a\"\nmsgstr \""
    );
    [head.as_bytes(), translation, b"\"\n"].concat()
}

#[test]
fn a_catalogue_is_read_and_written_as_its_header_says() {
    let folder = editing("a.po", catalogue("ISO-8859-1", b"Auf"), "Auf", "Öffnen");
    assert_eq!(
        folder.bytes("put a.po view"),
        catalogue("ISO-8859-1", b"\xd6ffnen")
    );
    folder.write("view", "a\t5 €\n");
    assert!(
        folder
            .refusal("put a.po view", 1)
            .contains("ISO-8859-1, the file's encoding, has no \"€\"")
    );
    assert_eq!(
        shown("a.po", catalogue("ISO-8859-2", b"\xa3\xf3d\xbc")),
        "a\tŁódź\n"
    );
}

#[test]
fn a_declaration_that_the_bytes_belie_is_doubted() {
    let folder = Folder::new();
    for (file, view, warning) in [
        (catalogue("UTF-8", b"\xe9"), "a\té\n", "is not valid in it"),
        (
            catalogue("ISO-8859-1", "é".as_bytes()),
            "a\tÃ©\n",
            "looks like UTF-8",
        ),
    ] {
        folder.write("a.po", file);
        let output = folder.run("get a.po");
        assert_eq!(output.stdout, view.as_bytes());
        assert!(String::from_utf8(output.stderr).unwrap().contains(warning));
    }
}

#[test]
fn a_contact_is_read_and_written_as_its_parameter_says() {
    let card = |name: &[u8]| [b"BEGIN:VCARD\nFN;CHARSET=", name, b"\nEND:VCARD\n"].concat();
    for (old, new) in [
        (&b"ISO-8859-2:\xa3od"[..], &b"ISO-8859-2:\xa3\xf3d\xbc"[..]),
        (
            b"ISO-8859-2;QUOTED-PRINTABLE:=A3od",
            b"ISO-8859-2;QUOTED-PRINTABLE:=A3=F3d=BC",
        ),
    ] {
        assert_eq!(
            editing("a.vcf", card(old), "Łod", "Łódź").bytes("put a.vcf view"),
            card(new)
        );
    }
}

#[test]
fn a_line_that_gets_an_accent_names_the_encoding_that_it_is_written_in() {
    let cards = |first: &[u8], second: &[u8]| {
        let card = |name: &[u8]| [b"BEGIN:VCARD\nFN", name, b"\nEND:VCARD\n"].concat();
        [card(first), card(second)].concat()
    };
    for (other, old, new) in [
        (
            ":Zoë".as_bytes(),
            &b";CHARSET=ISO-8859-1:Jo"[..],
            ";CHARSET=UTF-8:Jö".as_bytes(),
        ),
        (b";CHARSET=latin1:Al", b":Jo", b";CHARSET=ISO-8859-1:J\xf6"),
        (b":Al", b";CHARSET=latin1:Jo", b";CHARSET=latin1:J\xf6"),
    ] {
        let folder = editing("a.vcf", cards(other, old), "Jo", "Jö");
        assert_eq!(folder.bytes("put a.vcf view"), cards(other, new));
    }
}

#[test]
fn latin_1_and_ascii_mean_just_that() {
    let folder = editing("a.properties", b"a=\xe9x\n", "x", "€ö");
    assert_eq!(
        folder.bytes("put a.properties view"),
        b"a=\xe9\\u20AC\xf6\n"
    );
    assert_eq!(
        edited("a.properties --encoding ascii", "a=x\n", "x", "é"),
        "a=\\u00E9\n"
    );
    for (encoding, typed) in [
        ("iso-8859-1", "€"),
        ("latin1", "€"),
        ("iso-8859-9", "€"),
        ("ascii", "é"),
    ] {
        let said = refused(&format!("a.txt --encoding {encoding}"), "x\n", "x", typed);
        assert!(said.contains(&format!("has no \"{typed}\"")), "{said}");
    }
    folder.write("a.txt", b"a\x80\n");
    assert_eq!(folder.text("get a.txt --encoding iso-8859-1"), "a\u{80}\n");
    assert_eq!(folder.text("get a.txt --encoding cp1252"), "a€\n");
    assert!(
        folder
            .refusal("get a.txt --encoding ascii", 2)
            .contains("not valid US-ASCII at byte 1")
    );
}
