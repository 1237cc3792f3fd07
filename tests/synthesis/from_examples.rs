//! `lensed synth --from FILE --view EXAMPLE`.

use crate::{Folder, Outcome};

const LOG: &str = r#"192.0.2.7 - - [03/Mar/2031:09:15:02 +0100] "GET /index.html HTTP/1.1" 200 5120 "-" "curl/8.1"
198.51.100.23 - ann [03/Mar/2031:09:15:47 +0100] "POST /login HTTP/1.1" 302 0 "https://example.org/" "Browser/5.0 (X11; Linux)"
2001:db8::5 - - [04/Mar/2031:10:00:00 +0100] "GET /a?b=c%20d HTTP/2.0" 404 - "-" "Bot \"7\" (test)"
203.0.113.9 - - [04/Mar/2031:10:00:09 +0100] "-" 408 - "-" "-"
192.0.2.7 - - [05/Mar/2031:23:59:59 +0100] "HEAD / HTTP/1.0" 200 0 "-" "curl/8.1"
"#;

const GROUPS: &str = "wheel:x:0:\nmail:x:8:\naudio:x:29:ann,bo\nstaff:*:50:cy\n";

const SERVICES: &str = "# Ports that we use.\n\nmux\t\t1/tcp\t\t\t# the multiplexer\nping\t\t7/udp\n\
    # Old, but still open:\nsink\t\t9/tcp\t\tnull void\nweb-alt\t\t8080/tcp\tcache\t# proxy #2\n";

const REPORT: &str = "\
STOCK AT 2031-03-31

Code   Item               Qty     Price  Checked
-----  ---------------  -----  --------  ----------
A-100  Bolt               250      0.12  2031-01-05
B-7    Wing nut            12      1.50  2031-02-17
C-3301 Long brass hinge     4    112.00  2030-12-01
D-12   Crème pot         1200      3.25  2031-03-30
";

pub(crate) fn learn(file: &str, example: &str) -> (Folder, Outcome) {
    let folder = Folder::with(&[("file", file), ("example", example)]);
    let outcome = folder.run(&["synth", "--from", "file", "--view", "example"]);
    folder.write("l.boom", &outcome.out);
    (folder, outcome)
}

/// Learns from the first `typed` lines of `view`, which must then be the whole file's view.
#[track_caller]
pub(crate) fn learned(file: &str, view: &str, typed: usize) -> impl Fn(&str) -> String {
    let example: String = view.split_inclusive('\n').take(typed).collect();
    let (folder, outcome) = learn(file, &example);
    assert_eq!(outcome.code, 0, "{}", outcome.err);
    assert_eq!(folder.passed("l.boom"), 1);
    assert_eq!(
        folder.output(&["get", "file", "-l", "l.boom"]),
        view,
        "{}",
        outcome.out
    );
    let put = move |view: &str| {
        folder.write("view", view);
        folder.output(&["put", "file", "view", "-l", "l.boom"])
    };
    assert_eq!(put(view), file);
    put
}

#[track_caller]
pub(crate) fn assert_refused(file: &str, example: &str, words: &[&str]) {
    let (_, Outcome { code, out, err }) = learn(file, example);
    assert_eq!((code, &*out), (1, ""), "{err}");
    for word in words {
        assert!(err.contains(word), "{word:?} in\n{err}");
    }
}

#[test]
fn an_access_log() {
    let view = "09:15:02 200 /index.html (192.0.2.7)\n09:15:47 302 /login (198.51.100.23)\n\
        10:00:00 404 /a?b=c%20d (2001:db8::5)\n10:00:09 408  (203.0.113.9)\n23:59:59 200 / (192.0.2.7)\n";
    let put = learned(LOG, view, 2);
    assert_eq!(
        put(&view.replace("302 /login", "200 /in")),
        LOG.replace("/login HTTP/1.1\" 302", "/in HTTP/1.1\" 200")
    );

    let agents = "2031-Mar-03: curl/8.1\n2031-Mar-03: Browser/5.0 (X11; Linux)\n\
        2031-Mar-04: Bot \\\"7\\\" (test)\n2031-Mar-04: -\n2031-Mar-05: curl/8.1\n";
    let _ = learned(LOG, agents, 3);
}

#[test]
fn a_group_file() {
    let put = learned(GROUPS, "wheel (0)\nmail (8)\naudio (29)\nstaff (50)\n", 2);
    assert_eq!(
        put("staff (51)\naudio (30)\n"),
        "staff:*:51:cy\naudio:x:30:ann,bo\n"
    );

    let put = learned(GROUPS, "wheel\nmail\naudio: ann, bo\nstaff: cy\n", 3);
    assert_eq!(
        put("mail: di, ed\naudio\n"),
        "mail:x:8:di,ed\naudio:x:29:\n"
    );
}

#[test]
fn a_table_of_services() {
    let view = "tcp 1 = mux\nudp 7 = ping\ntcp 9 = sink\ntcp 8080 = web-alt\n";
    let put = learned(SERVICES, view, 2);
    assert_eq!(
        put(&(view.replace("9 = sink", "9 = drain") + "udp 53 = dns\n")),
        SERVICES.replace("sink", "drain") + "dns\t\t53/udp\n"
    );
    let _ = learned(
        SERVICES,
        "mux: the multiplexer\nping\nsink\nweb-alt: proxy #2\n",
        2,
    );
    let _ = learned(
        SERVICES,
        "1 mux\n7 ping\n9 sink (null void)\n8080 web-alt (cache)\n",
        3,
    );
}

#[test]
fn a_fixed_width_report_keeps_its_columns() {
    let view = "Bolt: 250\nWing nut: 12\nLong brass hinge: 4\nCrème pot: 1200\n";
    let put = learned(REPORT, view, 1);
    assert_eq!(
        put(&view.replace("Wing nut: 12", "Nut: 9000")),
        REPORT.replace("Wing nut            12", "Nut               9000")
    );
    let _ = learned(
        REPORT,
        "05.01.2031 A-100\n17.02.2031 B-7\n01.12.2030 C-3301\n30.03.2031 D-12\n",
        2,
    );
}

#[test]
fn a_view_may_have_columns_labels_and_several_lines() {
    let put = learned(GROUPS, "wheel   0\nmail    8\naudio   29\nstaff   50\n", 2);
    assert_eq!(put("mail 9\n"), "mail:x:9:\n");
    let _ = learned(GROUPS, "  0 wheel\n  8 mail\n 29 audio\n 50 staff\n", 3);
    let _ = learned(
        "name,age,town\nann,31,Oslo\nbo,7,Le Mans\n",
        "town: Oslo, name: ann\ntown: Le Mans, name: bo\n",
        1,
    );
    let _ = learned(
        GROUPS,
        "[wheel]\nid = 0\n\n[mail]\nid = 8\n\n[audio]\nid = 29\n\n[staff]\nid = 50\n\n",
        6,
    );
}

#[test]
fn packed_records_are_cut_by_position() {
    let file = "20310105ACME0042\n20301217BOLT0007\n20290630CORP1200\n";
    let _ = learned(
        file,
        "ACME 2031-01-05\nBOLT 2030-12-17\nCORP 2029-06-30\n",
        2,
    );
}

#[test]
fn a_real_choice_is_shown_and_one_more_line_settles_it() {
    let file = "ann:5:5\nbo:6:6\ncy:7:7\ndi:8:20\n";
    assert_refused(
        file,
        "ann 5\nbo 6\n",
        &["file:4:1", "\"di 8\"", "\"di 20\""],
    );
    let (folder, outcome) = learn(file, "ann 5\nbo 6\ndi 20\n");
    assert_eq!(outcome.code, 0, "{}", outcome.err);
    assert_eq!(
        folder.output(&["get", "file", "-l", "l.boom"]),
        "ann 5\nbo 6\ncy 7\ndi 20\n"
    );

    assert_refused(
        GROUPS,
        "wheel = \nmail = \n",
        &["file:3:1", "\"audio = ann,bo\""],
    );
}

#[test]
fn a_whole_field_wins_over_a_part_of_one_and_over_the_rest_of_the_line() {
    let homes = "ann:/ann\nbo:/srv/web\n";
    let _ = learned(homes, "ann\nbo\n", 1);
    let ports = "mux 1/tcp\nping 7/udp\nsink 9/tcp null\nday 13/tcp\n";
    let _ = learned(ports, "1/tcp mux\n7/udp ping\n9/tcp sink\n13/tcp day\n", 2);
}

#[test]
fn a_line_far_down_a_long_file_is_taken_into_account() {
    let mut lines: Vec<_> = (0..30_000).map(|n| format!("k{n};{n};{n}\n")).collect();
    lines[20_001] = "odd one;1;n/a\n".to_owned();
    assert_refused(
        &lines.concat(),
        "k0=0\nk1=1\n",
        &["file:20002:1", "odd one=n/a"],
    );
    let view: String = lines
        .iter()
        .map(|line| format!("{}\n", line.split(';').next().unwrap()))
        .collect();
    let _ = learned(&lines.concat(), &view, 2);
}

#[test]
fn lines_that_are_no_records_are_hidden_and_reported() {
    let file = "a|1|x\nb|2|y\nc|3|z\ncorrupt\nd|4|w\ne|5|v\n";
    let (folder, outcome) = learn(file, "x a\ny b\n");
    assert!(
        outcome.err.contains("line 4, \"corrupt\""),
        "{}",
        outcome.err
    );
    assert_eq!(
        folder.output(&["get", "file", "-l", "l.boom"]),
        "x a\ny b\nz c\nw d\nv e\n"
    );
}

#[test]
fn a_part_of_a_field_may_be_missing() {
    let log = "Jun  9 06:06:20 box sshd[199]: Accepted\nJun  9 06:06:21 box kernel: Linux 2.6\n";
    let view = "06:06:20 sshd: Accepted\n06:06:21 kernel: Linux 2.6\n";
    let put = learned(log, view, 2);
    assert_eq!(put(&view.replace("ssh", "ftp")), log.replace("ssh", "ftp"));
    let put = learned(log, "sshd (199)\nkernel\n", 2);
    assert_eq!(
        put("sshd\nkernel (3)\n"),
        log.replace("[199]", "").replace("kernel", "kernel[3]")
    );
}

#[test]
fn a_separator_may_have_several_characters() {
    let pins = "Django==4.2.7\nrequests==2.31.0\nnumpy>=1.24,<2\npytest\n";
    assert_refused(
        pins,
        "Django 4.2.7\nrequests 2.31.0\n",
        &["file:3:1", "\"numpy 1.24"],
    );
    let view = "Django 4.2.7\nrequests 2.31.0\nnumpy 1.24,<2\npytest\n";
    let put = learned(pins, view, 3);
    assert_eq!(
        put(&view.replace("1.24", "1.26")),
        pins.replace("1.24", "1.26")
    );
    let pins = "Django==4.2.7\nrequests==2.31.0\npytest\n";
    let view = "Django 4.2.7\nrequests 2.31.0\npytest\n";
    assert_eq!(
        learned(pins, view, 2)(&view.replace("test", "test 8")),
        pins.replace("test", "test==8")
    );
    let _ = learned(
        "1::Rain::a\n2::Up::b\n3::Sea: Two::c\n",
        "Rain=1\nUp=2\nSea: Two=3\n",
        2,
    );
    let _ = learned(
        "Ann Roy - Go\nJo-Bo - Half-time\n",
        "Go (Ann Roy)\nHalf-time (Jo-Bo)\n",
        2,
    );
}

#[test]
fn a_record_may_have_several_lines() {
    let tracks = [
        "#EXTINF:123,First song\na.mp3\n",
        "#EXTINF:98,Two, slower\nb c.mp3\n",
    ];
    let list = format!("#EXTM3U\n{}", tracks.concat());
    let put = learned(&list, "First song\nTwo, slower\n", 2);
    assert_eq!(
        put("Two, slower\nFirst song\n"),
        ["#EXTM3U\n", tracks[1], tracks[0]].concat()
    );
    let _ = learned(&list, "First song <a.mp3>\nTwo, slower <b c.mp3>\n", 2);

    let ledger = "2024/01/02 Grocer\n    Expenses:Food  $12\n    Assets:Cash\n\n\
        2024/01/09 Corner Cafe\n    Expenses:Food  $4\n    Expenses:Tips  $1\n    Assets:Bank\n";
    let view = "Grocer (2024/01/02)\nCorner Cafe (2024/01/09)\n";
    let put = learned(ledger, view, 1);
    assert_eq!(
        put(&view.replace("Grocer", "Mill")),
        ledger.replace("Grocer", "Mill")
    );

    let reads = "@r1 a\nACGT\n+\nIIII\n@r2 a\nGGCA\n+\n#II5\n@r3 b\nTTTA\n+\n@III\n";
    let _ = learned(reads, "r1 ACGT\nr2 GGCA\nr3 TTTA\n", 2);
}

#[test]
fn a_last_field_is_not_cut_short() {
    let names = "first.mp3\nsecond.mp3\nthird one.mp3\n";
    let _ = learned(names, names, 2);
    let _ = learned(
        "a1 Init\nb2 Tidy\nc3 Rest\nd4 Fix it\n",
        "Init\nTidy\nRest\nFix it\n",
        2,
    );
    assert_refused(names, "first\nsecond\n", &["file:3:1", "\"third one\""]);
    let notes = "a,1,fine\nb,2,good\nc,3,bad, very\nd,4,ok\ne,5,ok\n";
    assert_refused(notes, "a fine\nb good\n", &["file:3:1", "\"c bad, very\""]);
}

#[test]
fn a_line_of_another_kind_makes_no_row() {
    assert_refused(
        "1 Bolt 250\n2 Nut 12\n3 Pin 4\nTotal of 266\n",
        "Bolt: 250\nNut: 12\n",
        &["file:4:1", "would show as \"of: 266\""],
    );
    let log = "commit a1f\nAuthor: Ann\n\ncommit b2e\nAuthor: Bo\n\ncommit c3d\nAuthor: Cy\n";
    let _ = learned(log, "a1f\nb2e\nc3d\n", 2);
    assert_refused(
        "Ann 31 Oslo\nBo 7 Rome\nCy Mar 40 Bern\n",
        "Ann 31\nBo 7\n",
        &["file:3:1", "would show as \"Cy Mar\""],
    );
}

#[test]
fn text_that_looks_like_code_stays_text() {
    let file = "(*a\"\\|*)1\n*)b]é|(*2\n";
    let _ = learned(file, "*)1 \\\" (*a\"\\\n(*2 \\\" *)b]é\n", 2);
}

#[test]
fn a_bad_example_is_refused_with_its_cause() {
    assert_refused(
        GROUPS,
        "wheel 0\nmial 8\naudio 29\n",
        &["example:2:1", "\"mial\"", "line 2 of the file"],
    );
    assert_refused(GROUPS, "nothing here\n", &["has no field of line 1"]);
    assert_refused(GROUPS, "\n", &["the example is empty"]);
    assert_refused("", "a\n", &["the file has no records"]);
    assert_refused("a:1\n", "a\nb\n", &["more records than the file"]);
    assert_refused(
        "a b,c\nd,e f\n",
        "a b c\nd e f\n",
        &["could not be read back"],
    );
}

#[test]
fn a_row_whose_first_field_is_empty_is_a_row() {
    let file =
        "1,oak,2001-01-05\n2,ash,2002-03-06\n3,elm,2004-07-01\n,yew,1990-02-02\n,fir,1991-02-03\n";
    let view = "oak 2001-01-05\nash 2002-03-06\nelm 2004-07-01\nyew 1990-02-02\nfir 1991-02-03\n";
    let put = learned(file, view, 3);
    assert_eq!(put(&view.replace("yew", "box")), file.replace("yew", "box"));
}

#[test]
fn lines_that_look_like_comments_are_records_if_the_example_shows_them() {
    let file = "/* Our codes */\n#define\tOPEN\t 1\n#define\tSHUT\t 2\n#define\tAJAR\t30\n#define\tGONE\t41\n";
    let view = "1 OPEN\n2 SHUT\n30 AJAR\n41 GONE\n";
    let put = learned(file, view, 3);
    assert_eq!(
        put(&view.replace("GONE", "LOST")),
        file.replace("GONE", "LOST")
    );
}
