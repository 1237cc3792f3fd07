//! What editors of this kind are known to do to a file, and this one must not.

use crate::edited;

#[test]
fn removing_one_setting_or_comment_reformats_no_other() {
    let ini = "[a]\n  x=1\n;one\ny   =  2 ;two\n\n\n#  three\n\tz =3\n";
    assert_eq!(
        edited("f.ini", ini, "y = 2 ;two\n", ""),
        ini.replace("y   =  2 ;two\n", "")
    );
    let toml = "a=1 #one\n#  two\nb   = [ 1,2 ]\t# three\n  c= 'x'\n";
    assert_eq!(
        edited("f.toml", toml, "a = 1\n", ""),
        toml.replace("a=1 #one\n", "")
    );
    let notes = "Notes  \n#  one\n\t#two \n";
    assert_eq!(edited("f.txt", notes, "#  one\n", ""), "Notes  \n\t#two \n");
}

#[test]
fn an_edited_crlf_line_comes_back_with_crlf() {
    assert_eq!(
        edited(".env", "A=1\r\nB=2\r\n", "2", "3\nC = 4"),
        "A=1\r\nB=3\r\nC=4\r\n"
    );
    assert_eq!(
        edited(".env", "A=1\nB=2\r\nC=3\n", "2", "4"),
        "A=1\nB=4\r\nC=3\n"
    );
    // Spreadsheets end rows with CRLF, and lines inside a cell with LF.
    let table = "a,b\r\n1,\"x\ny\"\r\n";
    assert_eq!(
        edited("f.csv", table, "x\\ny", "u\\nv"),
        "a,b\r\n1,\"u\nv\"\r\n"
    );
}

#[test]
fn no_final_newline_is_added() {
    assert_eq!(edited("f.csv", "a,b\n1,2", "2", "3"), "a,b\n1,3");
    assert_eq!(
        edited("f.properties", "a=1", "1\n", "1\nb = 2\n"),
        "a=1\nb=2"
    );
    assert_eq!(
        edited("f.fa", ">a\nAC\n>b\nGT", ">a\n>b\n", ">b\n>a\n"),
        ">b\nGT\n>a\nAC"
    );
}

#[test]
fn one_odd_line_leaves_the_rest_editable() {
    for (name, file) in [
        ("hosts", "10.0.0.1 old\n10.0.0 short\n10.0.0.2 b\n"),
        ("f.toml", "a = [\nb = 1\nold = 2\n"),
        ("f.csv", "a,b\n\"open,1\n\"x\",2\nold,3\n"),
        ("f.bib", "@misc{a, title = {open}\n@misc{b}\n@misc{old}\n"),
        ("f.vcf", "BEGIN:VCARD\nFN:old\nlost words\nEND:VCARD\n"),
        (
            "f.po",
            "msgid \"a\"\nlost words\n\nmsgid \"b\"\nmsgstr \"old\"\n",
        ),
        (
            "f.srt",
            "lost words\n\n1\n00:00:01,000 --> 00:00:02,000\nold\n",
        ),
    ] {
        assert_eq!(edited(name, file, "old", "new"), file.replace("old", "new"));
        assert_eq!(edited(name, file, "?? ", "?? "), file);
    }
}

#[test]
fn the_spacing_around_an_inline_comment_is_kept() {
    for (name, line) in [
        ("hosts", "10.0.0.1 old"),
        ("f.ini", "a = old"),
        ("f.gitconfig", "a = old"),
        ("f.toml", "a = 'old'"),
        (".env", "A=old"),
        ("sshd_config", "Banner old"),
        ("fstab", "old / ext4 defaults 0 1"),
    ] {
        let file = format!("{line} \t  #   why  \n");
        assert_eq!(
            edited(name, &file, "old", "longer"),
            file.replace("old", "longer")
        );
    }
}
