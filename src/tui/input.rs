//! Reading the terminal's events, and mending the keys that crossterm takes apart.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

/// Long enough for crossterm to hand over what it has read already, and too short for a hand.
const AT_ONCE: Duration = Duration::from_millis(2);
/// The most characters that follow the escapes of a key.
const LONGEST_SEQUENCE: usize = 8;

#[derive(Default)]
pub(super) struct Reader {
    read_ahead: VecDeque<Event>,
}

impl Reader {
    /// Some terminals send Alt with a key such as Up as an escape before that key's own sequence.
    /// Crossterm gives Esc for the two escapes, and the rest as typed characters.
    pub fn read(&mut self) -> io::Result<Event> {
        let first = self.read_ahead.pop_front().map_or_else(event::read, Ok)?;
        if first != Event::Key(KeyCode::Esc.into()) {
            return Ok(first);
        }
        let mut sequence = String::new();
        while sequence.len() < LONGEST_SEQUENCE {
            if self.read_ahead.len() == sequence.len() && event::poll(AT_ONCE)? {
                self.read_ahead.push_back(event::read()?);
            }
            match self.read_ahead.get(sequence.len()) {
                Some(Event::Key(KeyEvent {
                    code: KeyCode::Char(c),
                    modifiers,
                    ..
                })) if c.is_ascii() && (*modifiers - KeyModifiers::SHIFT).is_empty() => {
                    sequence.push(*c)
                }
                _ => break,
            }
            if let Some((code, modifiers)) = key_of(&sequence) {
                self.read_ahead.drain(..sequence.len());
                return Ok(Event::Key(KeyEvent::new(
                    code,
                    modifiers | KeyModifiers::ALT,
                )));
            }
        }
        Ok(first)
    }
}

/// The key whose escape sequence goes on with `sequence`, such as `[A`, `OA`, `[1;2A` or `[3~`.
fn key_of(sequence: &str) -> Option<(KeyCode, KeyModifiers)> {
    let rest = sequence.strip_prefix(['[', 'O'])?;
    let (numbers, last) = rest.split_at_checked(rest.len().checked_sub(1)?)?;
    let (number, modifiers) = numbers.split_once(';').unwrap_or((numbers, "1"));
    let code = match (number, last) {
        ("" | "1", "A") => KeyCode::Up,
        ("" | "1", "B") => KeyCode::Down,
        ("" | "1", "C") => KeyCode::Right,
        ("" | "1", "D") => KeyCode::Left,
        ("" | "1", "H") | ("1" | "7", "~") => KeyCode::Home,
        ("" | "1", "F") | ("4" | "8", "~") => KeyCode::End,
        ("" | "1", "P" | "Q" | "R" | "S") => KeyCode::F(last.as_bytes()[0] - b'O'),
        ("", "Z") => KeyCode::BackTab,
        ("2", "~") => KeyCode::Insert,
        ("3", "~") => KeyCode::Delete,
        ("5", "~") => KeyCode::PageUp,
        ("6", "~") => KeyCode::PageDown,
        (_, "~") => KeyCode::F(match number.parse().ok()? {
            number @ 11..=15 => number - 10,
            number @ 17..=21 => number - 11,
            number @ 23..=24 => number - 12,
            _ => return None,
        }),
        _ => return None,
    };
    let bits = modifiers.parse::<u8>().ok()?.checked_sub(1)?;
    let held = [(1, KeyModifiers::SHIFT), (4, KeyModifiers::CONTROL)].into_iter();
    let modifiers = held.filter(|held| bits & held.0 != 0).map(|held| held.1);
    Some((code, modifiers.collect()))
}
