//! The editor driven by events, with no terminal.

mod dialogs;
mod narrowing;
mod screens;
mod work;

use crossterm::event::{
    Event as TerminalEvent, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};

use super::action::{ACTIONS, Action};
use super::draw::draw;
use super::editor::Editor;
use super::keymap::Key;
use super::update::Event;
use super::{Colors, Settings};
use crate::config::Config;
use crate::document::tests::Folder;

const FILE: &str = "# Fruit\napple 3 # red ones\nbanana 12\n\n# Sour\nlemon 7 # for the cake\n";

struct Trial {
    folder: Folder,
    editor: Editor,
    /// Whether each event waits for the work that it starts.
    waits: bool,
}

impl Trial {
    fn new(lens: &str, text: &str, width: u16, height: u16) -> Self {
        let folder = Folder::with(text);
        let document = folder.open_with(&folder.join("file"), folder.lens(lens));
        let settings = Settings::new(&Config::default(), Colors::Any).unwrap();
        let mut editor = Editor::new(
            document,
            folder.library(),
            settings,
            Rect::new(0, 0, width, height),
        );
        editor.settle();
        Self {
            folder,
            editor,
            waits: true,
        }
    }

    fn notes() -> Self {
        Self::new("notes", FILE, 80, 16)
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.editor.update(event);
        if self.waits {
            self.editor.finish_work(|_| {});
        }
        self.editor.settle();
        self
    }

    /// Presses the named keys, which are separated by spaces.
    fn press(&mut self, keys: &str) -> &mut Self {
        for name in keys.split(' ') {
            self.send(Event::Terminal(TerminalEvent::Key(
                Key::named(name).unwrap().into(),
            )));
        }
        self
    }

    fn write(&mut self, text: &str) -> &mut Self {
        for c in text.chars() {
            self.send(Event::Terminal(TerminalEvent::Key(KeyCode::Char(c).into())));
        }
        self
    }

    fn mouse(
        &mut self,
        kind: MouseEventKind,
        Position { x: column, y: row }: Position,
    ) -> &mut Self {
        self.send(Event::Terminal(TerminalEvent::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        })))
    }

    fn change_outside(&mut self, text: &str) -> &mut Self {
        self.folder.write(text);
        self.send(Event::FileChanged)
    }

    fn frame(&self) -> (Buffer, Option<Position>) {
        let mut buffer = Buffer::empty(self.editor.areas.screen);
        let cursor = draw(&self.editor, &mut buffer);
        (buffer, cursor)
    }

    fn screen(&self) -> String {
        let buffer = self.frame().0;
        let row = |cells: &[Cell]| {
            cells
                .iter()
                .map(Cell::symbol)
                .collect::<String>()
                .trim_end()
                .to_owned()
                + "\n"
        };
        buffer
            .content
            .chunks(buffer.area.width.max(1).into())
            .map(row)
            .collect()
    }

    /// The last place on screen at which `text` begins.
    fn place_of(&self, text: &str) -> Position {
        let screen = self.screen();
        let before = &screen[..screen
            .rfind(text)
            .unwrap_or_else(|| panic!("no {text:?} in\n{screen}"))];
        Position::new(
            before.rsplit('\n').next().unwrap().chars().count() as u16,
            before.matches('\n').count() as u16,
        )
    }

    fn view(&self) -> String {
        self.editor.document.view().into_owned()
    }
}

#[test]
fn the_cursor_moves_and_erases_by_whole_glyphs() {
    let mut trial = Trial::new("plain", "e\u{301}👩‍👩‍👧日x\nabcdef\n", 80, 10);
    let left = trial.frame().1.unwrap().x;
    trial.press("right right");
    assert_eq!(trial.frame().1.unwrap().x, left + 3);
    assert_eq!(trial.press("down").frame().1.unwrap().x, left + 3);
    assert_eq!(
        trial.press("up backspace home delete").view(),
        "日x\nabcdef\n"
    );
}

#[test]
fn words_are_selected_and_a_paste_is_one_edit() {
    let mut trial = Trial::new("plain", "one two\nthree\n", 80, 10);
    trial.press("ctrl-right shift-ctrl-right");
    trial.send(Event::Terminal(TerminalEvent::Paste("a b\rc d".to_owned())));
    assert_eq!(trial.view(), "one a b\nc d\nthree\n");
    assert_eq!(trial.press("ctrl-z").view(), "one two\nthree\n");
}

#[test]
fn the_mouse_selects_scrolls_resizes_and_leads_from_the_preview_to_the_view() {
    let mut trial = Trial::notes();
    let (press, drag) = (
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
    );
    trial.mouse(press, trial.place_of("2\n")).write("0");
    assert_eq!(trial.view(), "apple = 3\nbanana = 102\nlemon = 7\n");
    trial.mouse(press, trial.place_of("ple = 3"));
    trial.mouse(drag, trial.place_of(" = 3")).write("e");
    assert!(trial.view().starts_with("ape = 3\n"));
    trial
        .mouse(press, Position::new(40, 3))
        .mouse(drag, Position::new(24, 3));
    assert_eq!(trial.editor.areas.divider.x, 24);

    let mut trial = Trial::new("plain", &"line\n".repeat(50), 80, 10);
    trial
        .press("alt-w")
        .mouse(MouseEventKind::ScrollDown, Position::new(60, 3));
    assert_eq!(
        (
            trial.editor.view_port.top.item,
            trial.editor.preview_port.top.item
        ),
        (0, 3)
    );
}

#[test]
fn roles_are_coloured_and_the_field_under_the_cursor_is_lit() {
    let mut trial = Trial::notes();
    trial.press("down down end");
    let (buffer, theme) = (trial.frame().0, &trial.editor.settings.theme);
    let look = |text| {
        let cell = &buffer[trial.place_of(text)];
        (Some(cell.fg), cell.modifier)
    };
    for (text, style) in [
        ("apple =", theme.key),
        ("apple 3", theme.key),
        ("= 12", theme.punctuation),
        ("7 # for", theme.value.patch(theme.field)),
    ] {
        assert_eq!(look(text), (style.fg, style.add_modifier), "{text}");
    }
    assert_eq!(look("# red").1, theme.hidden.add_modifier);
}

#[test]
fn rows_and_columns_beyond_65535_can_be_reached_and_edited() {
    let long = "x".repeat(70_000);
    let mut trial = Trial::new(
        "plain",
        &format!("{}{long}\nlast", "row\n".repeat(70_000)),
        80,
        10,
    );
    trial
        .press("ctrl-end")
        .write("!")
        .press("ctrl-g")
        .write("70001:69999")
        .press("enter right")
        .write("y");
    assert!(trial.screen().contains("xyx") && trial.screen().contains("70001:70001"));
    assert!(trial.view().ends_with("xxyx\nlast!"));
}

#[test]
fn no_ordinary_key_copies_the_whole_view() {
    let mut trial = Trial::new("notes", &FILE.repeat(500), 80, 16);
    let length = trial.view().len();
    crate::text::LONGEST_SLICE.set(0);
    let keys = "x down end backspace backspace enter ctrl-z alt-down ctrl-x down ctrl-v ctrl-n \
                ctrl-z ctrl-y ctrl-d ctrl-right shift-up ctrl-c pagedown ctrl-end f8";
    for key in keys.split(' ') {
        trial.press(key).screen();
        assert!(crate::text::LONGEST_SLICE.get() < length / 4, "{key}");
    }
}

#[test]
fn random_events_at_any_size_keep_the_cursor_in_the_view_and_the_screen_safe() {
    let texts = [
        "a", " = ", "\n", "\r", "\t", "日本", "e\u{301}", "\x1b[2J", "\u{202e}", "# 1",
    ];
    let skipped = [
        Action::Quit,
        Action::SaveAs,
        Action::ChooseLens,
        Action::Commands,
    ];
    for seed in 0..59 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (lens, text) = match seed {
            ..44 => (
                ["notes", "plain"][seed as usize % 2],
                FILE.replace("red", "r\x1b\red\t日"),
            ),
            _ => {
                let lens = ["csv", "po", "markdown", "conf", "toml"][seed as usize % 5];
                (
                    lens,
                    crate::library::Library::sample(lens).unwrap().1.to_owned(),
                )
            }
        };
        let mut trial = Trial::new(lens, &text, 80, 12);
        // Some work is on snapshots, of which some have a preview that is behind.
        if (30..44).contains(&seed) {
            trial.editor.work.long = rng.usize(1..200);
        }
        for _ in 0..250 {
            let pointer = Position::new(rng.u16(..100), rng.u16(..15));
            match rng.usize(..20) {
                0 => trial.send(Event::Terminal(TerminalEvent::Resize(
                    rng.choice([0, 1, 2, 5, 13, 40, 90]).unwrap(),
                    rng.u16(..14),
                ))),
                1 => trial.mouse(MouseEventKind::Down(MouseButton::Left), pointer),
                2 => trial.mouse(
                    rng.choice([
                        MouseEventKind::Drag(MouseButton::Left),
                        MouseEventKind::ScrollDown,
                    ])
                    .unwrap(),
                    pointer,
                ),
                3 => trial
                    .change_outside(&FILE.replacen(
                        'a',
                        &"b".repeat(rng.usize(..3)),
                        rng.usize(..4),
                    ))
                    .send(Event::Pause),
                4..7 => trial.write(rng.choice(texts).unwrap()),
                7 => trial.press(
                    rng.choice(["esc", "y", "n", "m", "t", "e", "shift-left", "shift-down"])
                        .unwrap(),
                ),
                _ => match rng
                    .choice(ACTIONS)
                    .filter(|about| !skipped.contains(&about.action))
                    .and_then(|about| about.usual_keys.first())
                {
                    Some(key) => trial.press(key),
                    None => &mut trial,
                },
            };
            let (view, cursor) = (trial.view(), trial.editor.buffer.cursor);
            assert!(view.is_char_boundary(cursor), "seed {seed}");
            assert!(
                !trial
                    .screen()
                    .contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
                "seed {seed}"
            );
        }
    }
}
