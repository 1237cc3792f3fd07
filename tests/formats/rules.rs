//! What no regular language can state is refused or put right, and old faults block nothing.

use crate::{Folder, edited, refused, shown};

#[test]
fn a_key_may_not_come_to_stand_twice() {
    let cargo = "[dependencies]\nserde = \"1\"\n\n[dev-dependencies]\n\"serde\" = \"2\"\n";
    let obsolete = "msgid \"a\"\nmsgstr \"\"\n\n#~ msgid \"old\"\n#~ msgstr \"alt\"";
    for (name, file, old, new, place) in [
        ("Cargo.toml", cargo, "[dev-dependencies]\n", "", "view:3:1"),
        (
            "Cargo.toml",
            cargo,
            "dev-dependencies",
            "dependencies.serde",
            "view:3:1",
        ),
        (
            "setup.cfg",
            "[a]\nkey = 1\nb = 2\n",
            "b =",
            "KEY =",
            "view:3:1",
        ),
        ("a.desktop", "[a]\n[b]\n", "b", "a", "view:2:1"),
        ("a.bib", "@misc{a}\n@misc{b}\n", "a", "b", "view:1:1"),
        ("a.bib", "@misc{a}\n@misc{b}\n", "a", "B", "view:1:1"),
        ("a.toml", "a = 1\nb = 2\n", "b", "\"\\u0061\"", "view:2:1"),
        ("passwd", "a:x:1:1:::\nb:x:2:2:::\n", "b", "a", "view:2:1"),
        ("a.po", obsolete, "\n", "\na\tx\n", "view:2:1"),
        ("a.po", obsolete, "\n", "\nold\tx\n", "view:2:1"),
    ] {
        let said = refused(name, file, old, new);
        assert!(
            said.contains(place) && said.contains("is defined already"),
            "{said}"
        );
    }
    let tables = "[[a]]\nb = 1\nc = 2\n";
    assert_eq!(
        edited("a.toml", tables, "c =", "[[a]]\nb ="),
        "[[a]]\nb = 1\n[[a]]\nb = 2\n"
    );
    let folder = Folder::new();
    folder.write("view", "a = 1\n\na = 2\n");
    assert!(folder.refusal("create view -l toml", 1).contains("view:"));
}

#[test]
fn a_fault_that_was_there_blocks_no_other_edit() {
    let event = "BEGIN:VEVENT\nDTSTART:20310631\nDTEND:20310101\nSUMMARY:old\nEND:VEVENT\n";
    let cues = "WEBVTT\n\n00:03.000 --> 00:04.000\nold\n\n00:01.000 --> 00:02.000\nb\n";
    for (name, file) in [
        ("a.toml", "a = 1\na = [[no]]\nold = 3\n"),
        ("a.ics", event),
        ("a.vtt", cues),
    ] {
        assert_eq!(edited(name, file, "old", "new"), file.replace("old", "new"));
    }
}

#[test]
fn a_value_must_be_toml_at_any_depth() {
    for value in [
        "2024-02-30",
        "[2023-02-29]",
        "[[no]]",
        "{ a = 1, a = 2 }",
        "[\n1,\n0x,\n]",
        "\"\\uD800\"",
    ] {
        let said = refused("a.toml", "a = 1\n", "1", value);
        assert!(said.contains("view:"), "{said}");
    }
}

#[test]
fn what_toml_1_1_added_is_read_but_typed_only_on_request() {
    for value in ["\"\\e\"", "[07:30]", "{ b = 2, }", "{\nb = 2 }"] {
        assert!(refused("a.toml", "a = 1\n", "1", value).contains("--arg version=1.1"));
        let file = edited("a.toml --arg version=1.1", "a = 1\n", "1", value);
        assert_eq!(file, format!("a = {value}\n"));
        assert_eq!(shown("a.toml", &file), file);
    }
    let file = "a = { b = 2, }\n";
    assert_eq!(edited("a.toml", file, "2", "3"), file.replace('2', "3"));
}

#[test]
fn a_corrected_translation_is_no_longer_fuzzy() {
    let entry = |flags| format!("#: a.c:1\n{flags}msgid \"Open\"\nmsgstr \"Zu\"\n");
    for (flags, left) in [
        ("#, fuzzy\n#| msgid \"Shut\"\n", ""),
        ("#, fuzzy, c-format\n", "#, c-format\n"),
    ] {
        let file = entry(flags);
        assert_eq!(
            edited("a.po", &file, "Zu", "Auf"),
            entry(left).replace("Zu", "Auf")
        );
        assert_eq!(
            edited("a.po", &file, "Open", "Opens"),
            file.replace("Open", "Opens")
        );
    }
    assert!(refused("a.po", &entry(""), "Zu", "Zu\\n").contains("end with \\n"));
}

fn event(properties: &str) -> String {
    format!("BEGIN:VEVENT\nUID:1\n{properties}END:VEVENT\n")
}

#[test]
fn a_new_end_is_in_the_zone_of_its_start_and_replaces_a_duration() {
    let tokyo =
        event("DTSTART;TZID=Asia/Tokyo:20310101T090000\nDTEND;TZID=Asia/Tokyo:20310101T100000\n");
    let oslo =
        |end| tokyo.clone() + &event(&format!("DTSTART;TZID=Europe/Oslo:20310202T110000\n{end}"));
    for old_end in ["", "DURATION:PT2H\n"] {
        let written = edited(
            "a.ics",
            &oslo(old_end),
            "11:00",
            "11:00 to 2031-02-02 12:00",
        );
        assert_eq!(written, oslo("DTEND;TZID=Europe/Oslo:20310202T120000\n"));
    }
}

#[test]
fn exceptions_follow_the_hour_of_their_event_or_forbid_its_change() {
    let weekly = event(
        "DTSTART:20310101T090000\nRRULE:FREQ=WEEKLY;UNTIL=20310129T090000\nEXDATE:20310108T090000\n",
    );
    assert_eq!(
        edited("a.ics", &weekly, "09:00", "10:30"),
        weekly.replace("T0900", "T1030")
    );
    assert!(refused("a.ics", &weekly, "01 09", "02 09").contains("cancelled dates"));
    let file = weekly + &event("RECURRENCE-ID:20310115T090000\nDTSTART:20310116T140000\n");
    assert!(refused("a.ics", &file, "09:00", "10:30").contains("has been moved"));
    assert_eq!(
        edited("a.ics", &file, "14:00", "15:00"),
        file.replace("T14", "T15")
    );
}

#[test]
fn a_rule_of_repetition_agrees_with_the_day_of_its_start() {
    let repeating = |day, rule| event(&format!("DTSTART:203101{day}\nRRULE:FREQ={rule}\n"));
    for (old, new) in [
        ("WEEKLY;BYDAY=WE", "WEEKLY;BYDAY=TH"),
        ("WEEKLY;BYDAY=WE,TH", "WEEKLY;BYDAY=WE,TH"),
        ("YEARLY;BYMONTH=1", "YEARLY;BYMONTH=1"),
    ] {
        let written = edited("a.ics", &repeating("01", old), "01-01", "01-02");
        assert_eq!(written, repeating("02", new));
    }
    for rule in [
        "WEEKLY;BYDAY=WE,FR",
        "MONTHLY;BYDAY=1WE",
        "MONTHLY;BYMONTHDAY=1",
        "DAILY;UNTIL=20310101",
    ] {
        let said = refused("a.ics", &repeating("01", rule), "01-01", "01-02");
        assert!(said.contains("repetition"), "{said}");
    }
}

#[test]
fn times_in_two_zones_are_compared_as_far_as_they_can_be() {
    let ending_in = |zone| {
        event(&format!(
            "DTSTART;TZID=Asia/Tokyo:20310101T090000\nDTEND;TZID={zone}:20310101T100000\n"
        ))
    };
    let quoted = ending_in("\"Asia/Tokyo\"");
    assert!(refused("a.ics", &quoted, "09:00", "11:00").contains("end before it starts"));
    assert!(refused("a.ics", &quoted, "10:00", "10:00 UTC").contains("both in UTC"));
    let flight = ending_in("America/Lima");
    assert_eq!(
        edited("a.ics", &flight, "09:00", "11:00"),
        flight.replace("T09", "T11")
    );
}

#[test]
fn an_event_has_real_times_in_order() {
    for (typed, reason) in [
        ("2031-06-31 09:00", "no such day"),
        ("", "needs a start"),
        (
            "2031-06-01 09:00 to 2031-06-01 08:00",
            "end before it starts",
        ),
        ("2031-06-01 09:00 to 2031-06-02", "both be days"),
    ] {
        let said = refused(
            "a.ics",
            &event("DTSTART:20310601T090000\nSUMMARY:a\n"),
            "2031-06-01 09:00",
            typed,
        );
        assert!(said.contains("view:1:1") && said.contains(reason), "{said}");
    }
    let room = event("DTSTART:20310601\nLOCATION:Bldg\\Room\n");
    assert_eq!(shown("a.ics", room), "2031-06-01\t\tBldg\\\\Room\n");
}

#[test]
fn cues_stay_in_order() {
    let cue = |second| format!("00:00:0{second}.000 --> 00:00:09.000\ntext{second}\n");
    let subrip = format!("1\n{}\n2\n{}\n3\n{}", cue(1), cue(2), cue(3));
    let numbers = |file: &str| {
        let written = edited("a.srt", file, "text1\n", "text1\nnew\n");
        String::from_iter(written.lines().filter(|line| line.len() == 1))
    };
    assert_eq!(numbers(&subrip), "1234");
    // Numbers that had a gap mean something of their own.
    assert_eq!(numbers(&subrip.replace("\n3\n", "\n7\n")), "1327");
    let web = format!("WEBVTT\n\n{}\n{}", cue(1), cue(2));
    let said = refused("a.vtt", &web, "text1\ntext2", "text2\ntext1");
    assert!(said.contains("out of order"), "{said}");
}

#[test]
fn a_phone_is_a_uri_only_as_long_as_it_is_one() {
    let card = |phone| format!("BEGIN:VCARD\nFN:A\nTEL;{phone}\nEND:VCARD\n");
    let file = card("VALUE=uri;TYPE=home:tel:+1-555");
    assert_eq!(
        edited("a.vcf", &file, "tel:+1-555", "555 01"),
        card("TYPE=home:555 01")
    );
    assert_eq!(
        edited("a.vcf", &file, "555", "556"),
        file.replace("555", "556")
    );
}

#[test]
fn a_line_keeps_the_section_and_the_key_that_it_needs() {
    let file = "[options]\nneeds =\n    rich\n";
    assert!(refused("setup.cfg", file, "[options]\n", "").contains("needs a section"));
    for name in [".gitconfig", "a.service"] {
        assert!(refused(name, "[a]\nb=c\n", "[a]\n", "").contains("needs a section"));
    }
    assert!(refused("setup.cfg", file, "needs =\n", "").contains("view:2:1"));
    assert_eq!(
        edited("setup.cfg", "a = 1\n", "1\n", "1\nb = 2\n"),
        "a = 1\nb = 2\n"
    );
}
