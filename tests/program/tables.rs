//! Tables and translations in the editor.

use crate::sandbox::keys::*;
use crate::sandbox::{Sandbox, at_both_sizes};

const SORT: &str = "\x1bo";
const PICK_COLUMNS: &str = "\x1bk";
const ADD_COLUMN: &str = "\x1ba";
const TYPE_TAB: &str = "\x14";
const NEXT_UNFINISHED: &str = "\x1bu";
const UNLOCK: &str = "\x1bg";

const SHOP: &str = "item,price,sku\nTea,10,T1\nOats,9,\"O1\"\nFigs,,F1\nRye,100,R1\n";

#[test]
fn tab_goes_from_cell_to_cell_and_typing_replaces_the_cell() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.csv", SHOP);
        let mut editor = edit("shop.csv");
        editor
            .send(&[DOWN, TAB])
            .expect(" price │ csv")
            .send(&["11", ENTER, "8", TAB, TAB]);
        editor.expect(" item │ csv").send(&[SHIFT_TAB, "O2", SAVE]);
        sandbox.expect(
            "shop.csv",
            &SHOP.replace("10,T", "11,T").replace("9,\"O1", "8,\"O2"),
        );
    });
}

#[test]
fn passing_through_a_short_row_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "a,b,c\n1,2\n3,4,5\n");
    let mut editor = sandbox.edit("a.csv");
    editor.send(&[&TAB.repeat(5), "x", SAVE]);
    sandbox.expect("a.csv", "a,b,c\n1,2\nx,4,5\n");
}

#[test]
fn the_header_stays_in_sight_and_a_long_cell_is_whole_only_under_the_cursor() {
    at_both_sizes(|sandbox, edit| {
        let rows: String = (0..200).map(|n| format!("r{n},short,n{n}\n")).collect();
        sandbox.write(
            "a.csv",
            format!(
                "name,note,n\n{rows}long,{}finish,end\nlast,x,y\n",
                "word ".repeat(40)
            ),
        );
        let mut editor = edit("a.csv");
        editor
            .send(&[BOTTOM])
            .expect("last │ x")
            .expect("1  name │ note")
            .expect("… │ end");
        let screen = editor.screen();
        let rule_before = |text: &str| {
            let row = screen
                .rows(0, u16::MAX)
                .find(|row| row.contains(text))
                .unwrap();
            row[..row.find(text).unwrap()].chars().count()
        };
        assert_eq!(
            ["│ end", "│ y"].map(rule_before),
            [rule_before("│ n199"); 2]
        );
        editor
            .expect_no("finish")
            .send(&[UP, UP, TAB])
            .expect("word finish");
    });
}

#[test]
fn sorting_takes_numbers_as_numbers_and_hidden_cells_along() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.csv", SHOP);
        let mut editor = edit("shop.csv --arg columns=price");
        editor.send(&[SORT, SAVE]);
        sandbox.expect(
            "shop.csv",
            "item,price,sku\nOats,9,\"O1\"\nTea,10,T1\nRye,100,R1\nFigs,,F1\n",
        );
        editor.send(&[SORT]).expect("descending").send(&[SAVE]);
        sandbox.expect(
            "shop.csv",
            "item,price,sku\nRye,100,R1\nTea,10,T1\nOats,9,\"O1\"\nFigs,,F1\n",
        );
        editor.send(&[UNDO, UNDO, SAVE]);
        sandbox.expect("shop.csv", SHOP);
    });
}

#[test]
fn columns_are_picked_from_a_list_and_added() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.csv", SHOP);
        let mut editor = edit("shop.csv");
        editor
            .send(&[ADD_COLUMN, "kind\r", "leaf\rgrain", PICK_COLUMNS])
            .expect("[x] kind");
        editor
            .send(&[DOWN, " ", DOWN, DOWN, " ", UP, MOVE_UP, MOVE_UP, ENTER])
            .expect("O1  │ Oats");
        editor
            .send(&[ADD_COLUMN, "left\r"])
            .expect("item │ left")
            .send(&["4", SAVE]);
        sandbox.expect(
            "shop.csv",
            "item,price,sku,kind,left\nTea,10,T1,leaf,\nOats,9,\"O1\",grain,4\nFigs,,F1,,\nRye,100,R1,,\n",
        );
    });
}

#[test]
fn typing_after_a_new_column_is_added_goes_past_a_short_row() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "a,b,c\n1\n3,4,5\n");
    let mut editor = sandbox.edit("a.csv");
    editor.send(&[ADD_COLUMN, "d\r", "6", SAVE]);
    sandbox.expect("a.csv", "a,b,c,d\n1\n3,4,5,6\n");
}

#[test]
fn a_row_with_more_cells_than_the_header_gets_a_warning() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.csv", SHOP);
        let mut editor = edit("shop.csv");
        editor
            .send(&[DOWN, TYPE_TAB])
            .expect("This row has 4 cells, and the header only 3");
        editor
            .send(&[BOTTOM])
            .expect_no("This row has")
            .expect("2»");
        editor.send(&[NEXT_PROBLEM]).expect("This row has 4 cells");
    });
}

#[test]
fn after_a_save_the_screen_shows_what_get_does() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("shop.csv", SHOP);
        let mut editor = edit("shop.csv");
        editor
            .send(&[ENTER, UP, "Prices", SAVE])
            .expect("reads it differently")
            .expect("1  item │ price");
        assert_eq!(sandbox.read("shop.csv"), format!("Prices\n{SHOP}"));
        assert!(
            sandbox
                .run("get shop.csv", "")
                .out
                .starts_with("item\tprice")
        );
        editor
            .send(&[UNDO, UNDO])
            .expect_no("Prices")
            .expect("1  item │ price")
            .expect("1- item,price");
    });
}

const CATALOGUE: &str = "msgid \"Open\"\nmsgstr \"Auf\"\n\nmsgid \"Close\"\nmsgstr \"\"\n\n\
    #, fuzzy\nmsgid \"Save\"\nmsgstr \"Sicher\"\n\n\
    msgid \"file\"\nmsgid_plural \"files\"\nmsgstr[0] \"Datei\"\nmsgstr[1] \"\"\n";

#[test]
fn a_key_goes_from_one_unfinished_translation_to_the_next() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("de.po", CATALOGUE);
        let mut editor = edit("de.po");
        editor
            .expect("1  Open")
            .expect("2○ Close")
            .expect("3? Save")
            .expect("4○ file");
        editor
            .send(&[NEXT_UNFINISHED])
            .expect("untranslated │")
            .send(&["Zu", NEXT_UNFINISHED]);
        editor
            .expect("fuzzy │")
            .send(&["n", NEXT_UNFINISHED, "Dateien", NEXT_UNFINISHED]);
        editor.expect("Every entry is translated").send(&[SAVE]);
        let translated = CATALOGUE
            .replacen("\"\"", "\"Zu\"", 1)
            .replace("\"\"", "\"Dateien\"");
        sandbox.expect(
            "de.po",
            &translated
                .replace("#, fuzzy\n", "")
                .replace("Sicher", "Sichern"),
        );
    });
}

#[test]
fn source_strings_are_locked_but_for_new_rows() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("de.po", CATALOGUE);
        let mut editor = edit("de.po");
        editor.send(&["x"]).expect("The source text is locked");
        let slips = [
            DELETE,
            END,
            DELETE,
            DOWN,
            END,
            BACKSPACE,
            RIGHT,
            BACKSPACE,
            DOWN,
            &RIGHT.repeat(6),
            "x",
        ];
        editor.send(&slips).expect(" 4:7 ").expect("unchanged");
        editor.send(&[BOTTOM, "New\tNeu", UP, "\x1b[H", UNLOCK, "a ", SAVE]);
        let changed = CATALOGUE.replace("\"file\"", "\"a file\"");
        sandbox.expect(
            "de.po",
            &format!("{changed}\nmsgid \"New\"\nmsgstr \"Neu\"\n"),
        );
    });
}

#[test]
fn replacing_passes_over_the_source_strings() {
    let sandbox = Sandbox::new();
    sandbox.write("de.po", CATALOGUE);
    let mut editor = sandbox.edit("de.po");
    editor
        .send(&[REPLACE, "ei|le\rX\ra"])
        .expect("Replaced 1 match")
        .send(&[SAVE]);
    sandbox.expect("de.po", &CATALOGUE.replace("Datei", "DatX"));
}

#[test]
fn tab_adds_no_row_after_an_empty_one() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "a,b\n1,2\n");
    let mut editor = sandbox.edit("a.csv");
    editor.send(&[BOTTOM, &TAB.repeat(6), "3", TAB, "4", SAVE]);
    sandbox.expect("a.csv", "a,b\n1,2\n3,4\n");
}

#[test]
fn the_table_of_a_nested_file_is_sorted_widened_and_narrowed() {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", "- n: b # bee\n  p: 10\n- n: a\n  # low\n  p: 9\n");
    let mut editor = sandbox.edit("a.yaml --arg view=table");
    editor.send(&[DOWN, TAB, SORT]).expect("Sorted by p");
    editor
        .send(&[ADD_COLUMN, "x\r"])
        .expect("│ x")
        .send(&["up", TAB, TAB, TAB, "down"]);
    editor
        .send(&[PICK_COLUMNS])
        .expect("[x] n")
        .send(&[" \r"])
        .expect("1  p")
        .send(&[SAVE]);
    sandbox.expect(
        "a.yaml",
        "- n: a\n  # low\n  p: 9\n  x: up\n- n: b # bee\n  p: 10\n  x: down\n",
    );
}
