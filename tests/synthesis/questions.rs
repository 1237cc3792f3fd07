//! The lines that `lensed synth --from` asks about, and the answer that one is no record.

use crate::from_examples::{assert_refused, learn, learned};

#[track_caller]
fn assert_asks(file: &str, example: &str, line: usize, reason: &str) {
    let (place, answer) = (format!("file:{line}:1: "), format!("`!hide {line}`"));
    assert_refused(file, example, &[&place, reason, &answer]);
}

/// Asserts the view that an example gives, and returns the notes.
#[track_caller]
fn assert_view(file: &str, example: &str, view: &str) -> String {
    let (folder, outcome) = learn(file, example);
    assert_eq!(outcome.code, 0, "{}", outcome.err);
    assert_eq!(folder.output(&["get", "file", "-l", "l.boom"]), view);
    outcome.err
}

#[test]
fn a_value_that_holds_the_separator() {
    let towns = "ann Oslo\nbo Bern\n";
    for (file, view) in [
        ("ann Oslo 36\nbo Bern 41\ncy New York 50\n", "cy New"),
        (
            "ann Oslo 36\nbo Bern 41\ncy New York 50\ndi San Jose 7\ned Le Mans 9\n",
            "cy New",
        ),
        (
            "ann Oslo cook\nbo Bern clerk\ncy New York smith\ndi Graz cook\n",
            "cy New",
        ),
        ("ann,Oslo,36\nbo,Bern,41\ncy,Paris, Texas,50\n", "cy Paris"),
        ("ann Oslo 36\nbo Bern 41\ncy 50\n", "cy 50"),
    ] {
        assert_asks(file, towns, 3, &format!("\"{view}\""));
    }
    let log =
        "a \"GET /x HTTP/1.1\" 200\nb \"PUT /y HTTP/1.1\" 302\nc \"GET /my file HTTP/1.0\" 400\n";
    assert_asks(log, "200 /x\n302 /y\n", 3, "\"400 /my\"");
}

#[test]
fn a_field_in_the_middle_may_have_several_words_once_the_example_says_so() {
    let file = "ann Oslo 36\nbo Bern 41\ncy New York 50\ndi Rio de Janeiro 7\n";
    let view = "ann: Oslo\nbo: Bern\ncy: New York\ndi: Rio de Janeiro\n";
    let put = learned(file, view, 3);
    assert_eq!(
        put(&view.replace("Bern", "Le Mans")),
        file.replace("Bern", "Le Mans")
    );
    let _ = learned(file, &view.replace(':', ""), 3);
    assert_asks(
        &format!("{file}ed Graz 9 retired\n"),
        view,
        5,
        "\"ed: Graz 9\"",
    );
}

#[test]
fn a_name_with_marks_is_not_cut_at_a_blank() {
    let files = "1 a.txt\n2 b.txt\n3 v1.2 notes\n4 c.txt\n5 d.txt\n";
    let _ = learned(files, "a.txt\nb.txt\nv1.2 notes\nc.txt\nd.txt\n", 2);
}

#[test]
fn a_field_before_the_usual_ones() {
    let keys = "ssh-ed25519 AAAAC3 ann@laptop\nssh-rsa AAAAB3 bo@desk\n\
        ssh-rsa AAAAB4 cy@work old key\nfrom=\"192.0.2.1\" ssh-rsa AAAAB5 di@nas\n";
    assert_asks(keys, "ann@laptop\nbo@desk\n", 4, "\"AAAAB5 di@nas\"");
}

#[test]
fn pieces_that_have_moved_in_a_line_of_the_usual_length() {
    let routes = "a via 1 dev eth0\nb via 2 dev eth1\nc dev eth2 scope link\n";
    assert_asks(routes, "a eth0\nb eth1\n", 3, "\"c link\"");
    let branches = "main a1b2 Init\ndev 9f8e Tidy up\n* work 0c1d Fix\n";
    assert_asks(branches, "main a1b2\ndev 9f8e\n", 3, "\"* work\"");
}

#[test]
fn a_line_that_lacks_a_field_which_the_row_needs() {
    assert_asks(
        "2 kg flour\n1 l milk\n6 eggs\n3 kg rice\n",
        "flour: 2\nmilk: 1\n",
        3,
        "\": 6\"",
    );
    assert_asks(
        "ann=hi\nbo=yes\ncy=no\ndi=so\nleft\n",
        "ann said hi\nbo said yes\n",
        5,
        "\"left said",
    );
}

#[test]
fn a_value_under_another_label() {
    let cards = "Name: Ann\nPhone: 01\nCity: Oslo\n\nName: Bo\nPhone: 02\nCity: Bern\n\n";
    let example = "Ann (Oslo)\nBo (Bern)\n";
    for third in ["City: Rome\nPhone: none", "Phone: 03\nJob: none"] {
        let file = format!("{cards}Name: Cy\n{third}\n");
        assert_asks(&file, example, 9, "\"Cy (none)\"");
        assert_view(&file, &format!("{example}!hide 9\n"), example);
    }
    let log = "level=info msg=up by=ann\nlevel=warn msg=slow by=bo\nlevel=info by=cy msg=in\n";
    assert_asks(log, "info up\nwarn slow\n", 3, "\"info cy\"");
    let objects =
        "{\"a\":1,\"b\":2,\"c\":0}\n{\"a\":3,\"b\":4,\"c\":0}\n{\"b\":5,\"a\":6,\"c\":0}\n";
    assert_asks(objects, "1 2\n3 4\n", 3, "\"5 6\"");
}

#[test]
fn a_label_far_down_a_long_file() {
    let mut lines: Vec<_> = (0..12_000).map(|n| format!("id={n} a=x b=y\n")).collect();
    lines[11_001] = "id=7 b=y a=x\n".to_owned();
    assert_asks(&lines.concat(), "0 x\n1 x\n", 11_002, "\"7 y\"");
}

#[test]
fn a_summary_makes_no_row() {
    let pings = "from a: seq=1 time=11.2 ms\nfrom a: seq=2 time=10.9 ms\nfrom a: seq=3 time=9.1 ms\n\
        from a: seq=4 time=9.4 ms\nsent four and lost none\n";
    assert_asks(pings, "1 11.2\n2 10.9\n", 5, "would show as");
    for last in ["359 total", "359 insgesamt", "9 Total"] {
        let counts = format!("12 a\n340 b\n7 c\n{last}\n");
        assert_asks(&counts, "a: 12\nb: 340\n", 4, "would show as");
    }
}

const DISKS: &str = "/dev/sda1 50G /\n/dev/sdb1 916G /mnt\ntmpfs 7G /run\n/dev/sdc1 15G /usb\n";

#[test]
fn a_record_is_not_hidden_in_its_neighbour() {
    assert_asks(DISKS, "/ 50G\n/mnt 916G\n", 3, "\"/run 7G\"");
    let _ = learned(DISKS, "/ 50G\n/mnt 916G\n/run 7G\n/usb 15G\n", 3);
    let tasks = "(A) Call mum\n(B) Pay rent\nx Buy milk\n(C) Fix bike\n";
    assert_asks(tasks, "A: Call mum\nB: Pay rent\n", 3, "x Buy milk");
    let dated =
        "2024-01-02 Call mum\n2024-01-03 Pay the rent\nx 2024-01-05 Buy milk\n2024-01-06 Rest\n";
    let example = "Call mum (2024-01-02)\nPay the rent (2024-01-03)\n";
    assert_asks(dated, example, 3, "a part of the record above");
    assert_view(
        dated,
        &format!("{example}!hide 3\n"),
        &format!("{example}Rest (2024-01-06)\n"),
    );
}

#[test]
fn free_text_raises_no_question() {
    let log = "10:00:01 INFO Listening on port 80\n10:00:05 WARN Slow query took 3\n\
        10:00:09 ERROR Lost it: a=b, at 10:00:08\nTraceback (most recent call last):\n  File \"db.py\"\n\
        10:00:11 INFO 3 users are back again after 2 s\n10:00:12 INFO Done\n";
    let _ = learned(
        log,
        "INFO 10:00:01\nWARN 10:00:05\nERROR 10:00:09\nINFO 10:00:11\nINFO 10:00:12\n",
        2,
    );
}

#[test]
fn a_hidden_line_stays_through_edits_and_hides_its_like() {
    let file = "a.c:10:5: unused\nb.c:22:1: missing\nmake: *** [Makefile:4: a] Error 1\n\
        c.c:7:2: odd\nmake: *** [Makefile:9: b] Error 2\n";
    let example = "a.c 10 unused\nb.c 22 missing\n";
    assert_asks(file, example, 3, "would show as");
    let (answered, view) = (
        format!("!hide 3\n{example}"),
        format!("{example}c.c 7 odd\n"),
    );
    let notes = assert_view(file, &answered, &view);
    assert!(notes.contains("line 5, \"make: "), "{notes}");

    let (folder, _) = learn(file, &answered);
    folder.write("view", &view.replace("odd", "even"));
    assert_eq!(
        folder.output(&["put", "file", "view", "-l", "l.boom"]),
        file.replace("odd", "even")
    );
}

#[test]
fn a_line_is_hidden_by_a_value_that_no_record_has() {
    let file = format!("{DISKS}tmpfs 1G /tmp\n");
    assert_view(
        &file,
        "/ 50G\n/mnt 916G\n!hide 3\n",
        "/ 50G\n/mnt 916G\n/usb 15G\n",
    );
    assert_view(
        "a 1\nb 2\na 3\nc 4\nd 5\n",
        "1=a\n2=b\n!hide 3 5\n",
        "1=a\n2=b\n4=c\n",
    );
    assert_refused(
        "a 1\nb 2\na 2\n",
        "1=a\n2=b\n!hide 3\n",
        &["line 3, \"a 2\", cannot be hidden"],
    );
}

#[test]
fn errors_point_into_the_example_as_it_was_typed() {
    for number in [0, 5] {
        let example = format!("/ 50G\n!hide {number}\n");
        assert_refused(
            DISKS,
            &example,
            &["example:2:1", &format!("no line {number}")],
        );
    }
    assert_refused(
        DISKS,
        "!hide 3\n/ 50G\n/mnt 961G\n",
        &["example:3:6", "\"961G\""],
    );
    assert_refused(DISKS, "!hide 3\n", &["the example is empty"]);
    assert_refused(
        DISKS,
        "/ 50G\n!hide 1 2 3 4\n",
        &["the file has no records"],
    );
}

#[test]
fn a_note_names_all_the_lines_of_a_record() {
    let file = "Name: Ann\nAge: 3\nCity: Oslo\n\nName: Bo\nAge: 4\nCity: Bern\n\nName: Cy\nAge: 9\n\n\
        Name: Di\nAge: 5\nCity: Graz\n\nName: Ed\nAge: 6\nCity: Rome\n";
    let example = "Ann (Oslo)\nBo (Bern)\n";
    let notes = assert_view(file, example, &format!("{example}Di (Graz)\nEd (Rome)\n"));
    assert!(
        notes.contains("one record lacks the fields and is hidden: lines 9 to 10"),
        "{notes}"
    );
}
