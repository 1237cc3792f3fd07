//! Which record gets which hidden text, where the view alone has to say.

use std::sync::Arc;

use crate::lens::PairBy;
use crate::library::{LensChoice, Library};
use crate::records::Tree;

/// The new source, and whether a warning comes with it. `lens` may be followed by its columns.
fn put_by(lens: &str, source: &str, view: &str, by: PairBy) -> (String, bool) {
    let (name, columns) = lens.split_once(' ').unwrap_or((lens, ""));
    let mut choice = LensChoice::named(name);
    choice
        .arguments
        .extend((!columns.is_empty()).then(|| ("columns".to_owned(), columns.to_owned())));
    let lens = Library::default().load(&choice, source).unwrap().lens;
    let put = Tree::open(&lens, &Arc::new(source.to_owned()))
        .unwrap()
        .put(view, by)
        .unwrap();
    let is_doubted = put.doubt.is_some();
    (put.into_text(), is_doubted)
}

#[track_caller]
fn surely(lens: &str, source: &str, view: &str, expected: &str) {
    assert_eq!(
        put_by(lens, source, view, PairBy::Lens),
        (expected.to_owned(), false)
    );
}

#[test]
fn every_field_counts_and_not_the_key_alone() {
    surely(
        "csv price,item",
        "item,price,sku\nTea,3,T1\nOats,5,O1\n",
        "price\titem\n5\tTea\n3\tOats\n",
        "item,price,sku\nTea,5,T1\nOats,3,O1\n",
    );
    let stock = "qty,name,note\n1,Ann,a\n2,Bo,b\n3,Cy,c\n";
    surely(
        "csv qty,name",
        stock,
        "qty\tname\n2\tAnn\n3\tBo\n4\tCy\n",
        "qty,name,note\n2,Ann,a\n3,Bo,b\n4,Cy,c\n",
    );
    let (with_new_row, _) = put_by(
        "csv qty,name",
        stock,
        "qty\tname\n9\tDee\n2\tAnn\n3\tBo\n4\tCy\n",
        PairBy::Lens,
    );
    assert_eq!(
        with_new_row,
        "qty,name,note\n9,Dee,\n2,Ann,a\n3,Bo,b\n4,Cy,c\n"
    );
}

#[test]
fn a_translation_keeps_its_times_despite_a_coincidence() {
    let cues = |texts: &[String]| -> String {
        let cue = |(n, text): (usize, &String)| {
            format!(
                "{}\n00:{:02}:{:02},000 --> 01:00:00,000\n{text}\n\n",
                n + 1,
                n / 60,
                n % 60
            )
        };
        texts.iter().enumerate().map(cue).collect()
    };
    let short = [
        ["Nope.", "Why not?", "No.", "Sit down."],
        ["No.", "¿Por qué no?", "No.", "Siéntate."],
    ]
    .map(|texts| texts.map(str::to_owned).to_vec());
    let mut long = ["Line", "Frase"].map(|word| {
        (0..600)
            .map(|n| format!("{word} {}.", super::word(n)))
            .collect::<Vec<_>>()
    });
    (long[0][500], long[1][100]) = ("No.".to_owned(), "No.".to_owned());
    for [english, spanish] in [short, long] {
        assert_eq!(
            put_by(
                "subtitles",
                &cues(&english),
                &(spanish.join("\n") + "\n"),
                PairBy::Lens
            )
            .0,
            cues(&spanish)
        );
    }
}

#[test]
fn a_close_call_is_told_and_either_flag_settles_it() {
    let (source, view) = (
        "id,status\n1,open\n2,done\n3,open\n",
        "status\ndone\nopen\nopen\n",
    );
    let put = |by| put_by("csv status", source, view, by);
    assert!(put(PairBy::Lens).1);
    assert_eq!(
        put(PairBy::Position),
        ("id,status\n1,done\n2,open\n3,open\n".to_owned(), false)
    );
    assert_eq!(
        put(PairBy::Key),
        ("id,status\n2,done\n1,open\n3,open\n".to_owned(), false)
    );
    // With nothing hidden that differs, there is nothing to get wrong.
    assert!(
        !put_by(
            "csv status",
            "id,status\n1,open\n1,done\n",
            "status\ndone\nopen\n",
            PairBy::Lens
        )
        .1
    );
}

#[test]
fn a_record_with_no_field_in_common_is_doubted() {
    let (source, view) = (
        "name,phone,street\nAnn,111,Elm\nBo,222,Oak\n",
        "name\tphone\nAnn\t111\nCy\t999\n",
    );
    assert!(put_by("csv name,phone", source, view, PairBy::Lens).1);
    assert_eq!(
        put_by("csv name,phone", source, view, PairBy::Key),
        (
            "name,phone,street\nAnn,111,Elm\nCy,999,\n".to_owned(),
            false
        )
    );
}

#[test]
fn ordinary_moves_and_renamings_are_taken_in_silence() {
    surely(
        "markdown",
        "# One\na\n# Two\nb\n",
        "# Two\n# One\n",
        "# Two\nb\n# One\na\n",
    );
    surely(
        "markdown",
        "# One\na\n# Two\nb\n",
        "# Uno\n# Dos\n",
        "# Uno\na\n# Dos\nb\n",
    );
    surely(
        "markdown",
        "# A\na\n# B\nb\n# C\nc\n",
        "# B\n# C\n# D\n",
        "# B\nb\n# C\nc\n# D\n",
    );
    surely(
        "csv name,age",
        "name,age,id\nCy,30,c\nBo,41,b\nAnn,52,a\n",
        "name\tage\nAnn\t52\nBo\t41\nCy\t30\n",
        "name,age,id\nAnn,52,a\nBo,41,b\nCy,30,c\n",
    );
}

#[test]
fn a_record_that_is_moved_and_renamed_is_known_by_its_other_fields() {
    let source = "name,mail,id\nAnn,ann@a.org,1\nBo,bo@b.org,2\nCy,cy@c.org,3\nDee,dee@d.org,4\n";
    let view = "name\tmail\nBo\tbo@b.org\nCy\tcy@c.org\nDee\tdee@d.org\nZoe\tann@a.org\n";
    surely(
        "csv name,mail",
        source,
        view,
        "name,mail,id\nBo,bo@b.org,2\nCy,cy@c.org,3\nDee,dee@d.org,4\nZoe,ann@a.org,1\n",
    );
}

#[test]
fn a_setting_keeps_its_own_comment_when_the_section_of_its_twin_goes() {
    let source = "[a]\nx = 1\n# of a\nw = no\n[b]\ny = 1\n# of b\nw = no\n";
    let (text, _) = put_by("ini", source, "[a]\nx = 2\nw = no\n", PairBy::Lens);
    assert_eq!(text, "[a]\nx = 2\n# of a\nw = no\n# of b\n");
}

#[test]
fn a_record_that_is_moved_to_another_parent_keeps_its_hidden_text() {
    let lens = super::lens_of(
        r#"let main = <tracked "o" : key W . <tracked "i" : " " . key W . del N>* . "\n">*"#,
    );
    assert_eq!(
        lens.put("a x\nb z y\n", "a x1 y2\nb z3\n").unwrap(),
        "a x1\nb z3 y2\n"
    );
}

#[test]
fn equal_members_of_sections_that_trade_places_keep_their_own_hidden_text() {
    let chapter = |name: &str| {
        format!("# {name}\n## Added\n{name} one\n### Note\n{name} two\n## Fixed\n{name} three\n")
    };
    let book = |names: [&str; 3]| names.map(chapter).concat();
    for names in [["B", "A", "C"], ["C", "A", "B"], ["C", "B", "A"]] {
        let expected = book(names);
        let view: String = expected
            .split_inclusive('\n')
            .filter(|line| line.starts_with('#'))
            .collect();
        for by in [PairBy::Lens, PairBy::Key] {
            assert_eq!(
                put_by("markdown", &book(["A", "B", "C"]), &view, by),
                (expected.clone(), false)
            );
        }
    }
    surely(
        "ini",
        "[a]\n; of a\nport = 1\n[b]\n; of b\nport = 1\n",
        "[b]\nport = 1\n[a]\nport = 1\n",
        "[b]\n; of b\nport = 1\n[a]\n; of a\nport = 1\n",
    );
}

#[test]
fn rows_that_are_ranked_anew_keep_their_names() {
    let source = "name,rank,medal,mail\nAnn,1,gold,a\nBob,2,silver,b\nCy,3,none,c\n";
    let expected = "name,rank,medal,mail\nBob,1,silver,b\nAnn,2,gold,a\nCy,3,none,c\n";
    for (lens, view) in [
        ("csv name,rank", "name\trank\nBob\t1\nAnn\t2\nCy\t3\n"),
        ("csv rank,name", "rank\tname\n1\tBob\n2\tAnn\n3\tCy\n"),
    ] {
        assert_eq!(put_by(lens, source, view, PairBy::Lens).0, expected);
    }
    // The names may have traded places, or the medals.
    let view = "name\trank\tmedal\nBob\t1\tgold\nAnn\t2\tsilver\nCy\t3\tnone\n";
    assert!(put_by("csv name,rank,medal", source, view, PairBy::Lens).1);
}

#[test]
fn deleting_one_heading_and_adding_another_is_no_close_call() {
    surely(
        "markdown",
        "# One\na\n# Two\nb\n# Three\nc\n",
        "# One\n# Three\n# Four\n",
        "# One\na\n# Three\nc\n# Four\n",
    );
}
