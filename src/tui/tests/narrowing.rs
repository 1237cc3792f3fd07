//! The filter.

use super::Trial;

const INI: &str =
    "top = 1\n[db]\nhost = a\nport = 1\n[log]\nlevel = 2\n[web]\nroot = /\nhost = b\nuser = w\n";

impl Trial {
    fn narrowed(lens: &str, text: &str, filter: &str) -> Self {
        let mut trial = Self::new(lens, text, 100, 20);
        trial.press("ctrl-k").write(filter).press("enter ctrl-home");
        trial
    }

    /// The lines that the view's pane has rows for.
    pub(super) fn in_sight(&self) -> String {
        use crate::tui::scroll::{Row, Rows};
        let sheet = self.editor.view_sheet().0;
        let rows = sheet.from(sheet.moved(Row::default(), 0));
        rows.map(|row| sheet.lines.line(row.item))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn saved(&mut self) -> String {
        self.press("ctrl-s").folder.read()
    }
}

#[test]
fn the_view_narrows_as_the_filter_is_typed_and_widens_with_its_edits_and_undo() {
    let mut trial = Trial::new("ini", INI, 100, 20);
    assert_eq!(
        trial.press("ctrl-k").write("ro").in_sight(),
        "[web]\nroot = /\n"
    );
    assert_eq!(
        trial.press("backspace backspace").write("host").in_sight(),
        "[db]\nhost = a\n[web]\nhost = b\n"
    );
    trial
        .press("enter ctrl-home down down down home delete")
        .write("p");
    assert_eq!(trial.in_sight(), "[db]\nhost = a\n[web]\npost = b\n");
    assert!(trial.screen().contains("only host"));
    assert_eq!(trial.press("ctrl-k enter").in_sight(), "[db]\nhost = a\n");
    assert_eq!(
        trial.press("esc").in_sight(),
        INI.replace("host = b", "post = b")
    );
    assert_eq!(trial.press("ctrl-z ctrl-z").in_sight(), INI);
}

#[test]
fn new_records_go_where_they_are_typed_and_take_no_hidden_members() {
    let mut trial = Trial::narrowed("ini", INI, "host");
    trial
        .press("down end enter")
        .write("x = 1")
        .press("enter")
        .write("[new]")
        .press("enter")
        .write("y = 2");
    assert_eq!(
        trial.in_sight(),
        "[db]\nhost = a\nx = 1\n[new]\ny = 2\n[web]\nhost = b\n"
    );
    assert_eq!(
        trial.saved(),
        INI.replace("port = 1\n", "x = 1\nport = 1\n[new]\ny = 2\n")
    );
}

#[test]
fn members_whose_heading_is_erased_come_in_sight() {
    let mut trial = Trial::narrowed("ini", INI, "host");
    trial.press("down down delete delete delete delete delete");
    assert_eq!(
        trial.in_sight(),
        "[db]\nhost = a\n[log]\nlevel = 2\n\nroot = /\nhost = b\nuser = w\n"
    );
}

#[test]
fn deleting_a_parent_asks_about_its_hidden_members_and_pasting_it_brings_them() {
    let mut trial = Trial::narrowed("ini", INI, "host");
    trial.press("down down shift-down shift-down ctrl-x ctrl-s");
    let screen = trial.screen();
    assert!(
        screen.contains("8: root = /") && screen.contains("10: user = w"),
        "{screen}"
    );
    assert_eq!(trial.press("n").folder.read(), INI);
    let web = &INI[INI.find("[web]").unwrap()..];
    assert_eq!(
        trial.press("ctrl-home ctrl-v").saved(),
        INI.replace(web, "").replace("[db]", &format!("{web}[db]"))
    );
}

#[test]
fn no_key_reaches_a_hidden_line() {
    let text = "a1\nb1\na2\nb2\na3\nb3";
    let mut trial = Trial::narrowed("plain", text, "a");
    assert_eq!(trial.press("end delete right backspace").view(), text);
    assert!(trial.screen().contains("hidden lines in between"));
    trial.press("ctrl-a ctrl-c");
    assert_eq!(trial.editor.document.clipboard(), "a1\na2\na3");
    trial
        .press("ctrl-home ctrl-r")
        .write("^.|\\d")
        .press("enter")
        .write("x")
        .press("enter a");
    assert_eq!(trial.view(), "xx\nb1\nxx\nb2\nxx\nb3");
    assert_eq!(trial.press("ctrl-a delete").view(), "b1\nb2\n\nb3");
    assert_eq!(trial.press("ctrl-z ctrl-z").in_sight(), "a1\na2\na3");
}

#[test]
fn picked_rows_move_and_sort_among_themselves() {
    let mut trial = Trial::narrowed(
        "csv",
        "id,city\n5,Oslo\n4,Rome\n3,Oslo\n2,Rome\n1,Oslo\n",
        "Oslo",
    );
    assert_eq!(
        trial.press("down alt-o").saved(),
        "id,city\n1,Oslo\n4,Rome\n3,Oslo\n2,Rome\n5,Oslo\n"
    );
    assert_eq!(
        trial.press("ctrl-home down alt-down").in_sight(),
        "id\tcity\n3\tOslo\n1\tOslo\n5\tOslo\n"
    );
}

#[test]
fn what_another_program_adds_is_filtered_too() {
    let mut trial = Trial::narrowed("ini", INI, "host");
    trial
        .press("down delete")
        .change_outside(&format!("{INI}[x]\nhost = c\nk = 1\n[y]\n"));
    assert_eq!(
        trial.in_sight(),
        "[db]\nost = a\n[web]\nhost = b\n[x]\nhost = c\n"
    );
}

#[test]
fn random_keys_neither_change_nor_show_the_cursor_in_hidden_lines() {
    let text: String = (0..12)
        .map(|n| format!("{} {n} # note\n", ["apple", "fig"][n % 3 % 2]))
        .collect();
    let keys = "a space = 1 enter backspace delete up down left right end home shift-down shift-up shift-left \
                ctrl-x ctrl-v ctrl-z ctrl-y ctrl-w ctrl-delete ctrl-n ctrl-a ctrl-end";
    for seed in 0..40 {
        let (mut rng, mut trial) = (
            fastrand::Rng::with_seed(seed),
            Trial::narrowed("notes", &text, "apple"),
        );
        for _ in 0..60 {
            trial
                .press(rng.choice(keys.split(' ').collect::<Vec<_>>()).unwrap())
                .screen();
            let (document, view) = (&trial.editor.document, trial.view());
            let hidden: String = document
                .hidden_runs()
                .iter()
                .map(|run| &view[run.bytes.clone()])
                .collect();
            let figs: Vec<_> = hidden
                .lines()
                .filter(|line| line.starts_with('f'))
                .collect();
            assert_eq!(
                figs,
                ["fig = 1", "fig = 4", "fig = 7", "fig = 10"],
                "seed {seed}\n{view}"
            );
            assert!(
                document.is_in_sight(trial.editor.buffer.cursor),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn what_is_typed_over_everything_stays_in_sight_on_a_line_of_its_own() {
    for text in [INI, &INI[INI.find('[').unwrap()..]] {
        let mut trial = Trial::narrowed("ini", text, "host");
        trial.press("ctrl-a").write("z = 9");
        assert!(
            trial.in_sight().lines().any(|line| line == "z = 9"),
            "{}",
            trial.in_sight()
        );
        let kept = if text == INI { "top = 1\n" } else { "" };
        assert_eq!(
            trial.press("esc").in_sight(),
            format!("{kept}z = 9\n[log]\nlevel = 2\n")
        );
    }
}

#[test]
fn lines_that_are_pasted_over_as_many_keep_their_places_among_the_hidden_ones() {
    let mut trial = Trial::narrowed("ini", INI, "host");
    assert_eq!(trial.press("ctrl-a ctrl-c ctrl-v esc esc").in_sight(), INI);
    let mut trial = Trial::narrowed("plain", "a1\nb\na2\nc\na3\nd\n", "a");
    trial.press("shift-down shift-down ctrl-c ctrl-home down shift-down shift-down ctrl-v");
    assert_eq!(trial.saved(), "a1\nb\na1\nc\na2\nd\n");
}
