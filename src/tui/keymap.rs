//! Keys, their names, and the actions that they are bound to.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::action::{ACTIONS, Action};
use crate::config::Word;
use crate::text::{Diagnostic, quoted};

const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl", KeyModifiers::CONTROL),
    ("Alt", KeyModifiers::ALT),
    ("Shift", KeyModifiers::SHIFT),
];

const NAMED_KEYS: [(&str, KeyCode); 15] = [
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Down", KeyCode::Down),
    ("End", KeyCode::End),
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Home", KeyCode::Home),
    ("Insert", KeyCode::Insert),
    ("Left", KeyCode::Left),
    ("PageDown", KeyCode::PageDown),
    ("PageUp", KeyCode::PageUp),
    ("Right", KeyCode::Right),
    ("Space", KeyCode::Char(' ')),
    ("Tab", KeyCode::Tab),
    ("Up", KeyCode::Up),
];

/// Keys that most terminals send alike. One that has no action of its own does what its twin does.
const TWINS: [(&str, &str); 13] = [
    ("ctrl-i", "tab"),
    ("ctrl-m", "enter"),
    ("ctrl-enter", "enter"),
    ("ctrl-[", "esc"),
    ("ctrl-backspace", "ctrl-h"),
    ("ctrl-@", "ctrl-space"),
    ("ctrl-\\", "ctrl-4"),
    ("ctrl-]", "ctrl-5"),
    ("ctrl-^", "ctrl-6"),
    ("ctrl-_", "ctrl-7"),
    ("ctrl-_", "ctrl-/"),
    ("ctrl-/", "ctrl-7"),
    ("ctrl-7", "ctrl-/"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key {
    code: KeyCode,
    modifiers: KeyModifiers,
}

/// The part of a key's name that means nothing.
#[derive(Debug)]
pub(super) enum Misnamed {
    Modifier(String),
    Key(String),
}

impl Key {
    /// Reads a name such as `ctrl-s`, `Alt+Up` or `f8`.
    pub fn named(name: &str) -> Result<Self, Misnamed> {
        let (mut rest, mut modifiers) = (name, KeyModifiers::NONE);
        while let Some((first, after)) = rest
            .split_once(['-', '+'])
            .filter(|(first, _)| !first.is_empty())
        {
            let known = MODIFIERS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(first));
            modifiers |= known.ok_or_else(|| Misnamed::Modifier(first.to_owned()))?.1;
            rest = after;
        }
        let rest = rest.to_lowercase();
        let named = NAMED_KEYS
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&rest))
            .map(|key| key.1);
        let function = rest
            .strip_prefix('f')
            .and_then(|number| number.parse().ok())
            .filter(|number| (1..=24).contains(number));
        let code = named
            .or(function.map(KeyCode::F))
            .or(rest.parse().ok().map(KeyCode::Char));
        Ok(Self {
            code: code.ok_or(Misnamed::Key(rest))?,
            modifiers,
        })
    }

    /// The character that the key types, if it types one.
    pub fn character(self) -> Option<char> {
        match self.code {
            KeyCode::Char(c) if (self.modifiers - KeyModifiers::SHIFT).is_empty() => Some(c),
            _ => None,
        }
    }

    fn twins(self) -> impl Iterator<Item = Self> {
        let is_control = self.modifiers.contains(KeyModifiers::CONTROL);
        let named = TWINS
            .iter()
            .filter(move |twins| is_control && Self::named(twins.0).is_ok_and(|key| key == self))
            .filter_map(|twins| Self::named(twins.1).ok());
        let is_letter = matches!(self.code, KeyCode::Char(_));
        named.chain((is_control && is_letter).then(|| self.unshifted()))
    }

    fn unshifted(self) -> Self {
        Self {
            modifiers: self.modifiers - KeyModifiers::SHIFT,
            ..self
        }
    }
}

impl From<KeyEvent> for Key {
    fn from(
        KeyEvent {
            code, modifiers, ..
        }: KeyEvent,
    ) -> Self {
        let is_chord = modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        match code {
            KeyCode::BackTab => Self {
                code: KeyCode::Tab,
                modifiers: modifiers | KeyModifiers::SHIFT,
            },
            KeyCode::Char(c) if is_chord && c.is_ascii_uppercase() => Self {
                code: KeyCode::Char(c.to_ascii_lowercase()),
                modifiers: modifiers | KeyModifiers::SHIFT,
            },
            _ => Self { code, modifiers },
        }
    }
}

#[cfg(test)]
impl From<Key> for KeyEvent {
    fn from(key: Key) -> Self {
        Self::new(key.code, key.modifiers)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, _) in MODIFIERS
            .iter()
            .filter(|(_, modifier)| self.modifiers.contains(*modifier))
        {
            write!(f, "{name}-")?;
        }
        match (NAMED_KEYS.iter().find(|key| key.1 == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (None, KeyCode::Char(c)) => write!(f, "{}", c.to_uppercase()),
            (None, other) => write!(f, "{other}"),
        }
    }
}

/// What a key or a paste asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Action(Action),
    /// A motion that extends the selection.
    Selecting(Action),
    Typed(char),
    Pasted(String),
}

#[derive(Clone, Debug)]
pub(super) struct Keymap(Vec<(Key, Action)>);

impl Keymap {
    /// The usual keys, but for each action in `chosen`, the keys given there.
    pub fn new(chosen: &[(Word, Vec<Word>)]) -> Result<Self, Diagnostic> {
        let names: Vec<_> = ACTIONS
            .iter()
            .map(|about| (about.name, about.action))
            .collect();
        let (mut bindings, mut rebound) = (Vec::<(Key, Action)>::new(), Vec::new());
        for (action, keys) in chosen {
            let action = action.one_of("action", &names)?;
            rebound.push(action);
            for word in keys {
                let key = bindable(word)?;
                if let Some(&(_, other)) = bindings.iter().find(|binding| binding.0 == key) {
                    return Err(word.error(format!(
                        "{key} is already the key for {}",
                        quoted(ACTIONS[other as usize].name)
                    )));
                }
                bindings.push((key, action));
            }
        }
        for about in ACTIONS
            .iter()
            .filter(|about| !rebound.contains(&about.action))
        {
            for key in about
                .usual_keys
                .iter()
                .filter_map(|name| Key::named(name).ok())
            {
                if bindings.iter().all(|binding| binding.0 != key) {
                    bindings.push((key, about.action));
                }
            }
        }
        Ok(Self(bindings))
    }

    pub fn input(&self, key: Key) -> Option<Input> {
        let bound = |key: Key| {
            self.0
                .iter()
                .find(|binding| binding.0 == key)
                .map(|binding| binding.1)
        };
        let action = bound(key).or_else(|| key.twins().find_map(bound));
        match (action, bound(key.unshifted())) {
            (Some(action), _) => Some(Input::Action(action)),
            (None, Some(action)) if action.is_motion() => Some(Input::Selecting(action)),
            (None, Some(action @ (Action::NewLine | Action::EraseLeft))) => {
                Some(Input::Action(action))
            }
            (None, _) => key.character().map(Input::Typed),
        }
    }

    pub fn keys(&self, action: Action) -> impl Iterator<Item = Key> {
        self.0
            .iter()
            .filter(move |binding| binding.1 == action)
            .map(|binding| binding.0)
    }

    pub fn names(&self, action: Action) -> String {
        self.keys(action)
            .take(2)
            .map(|key| key.to_string())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// How to ask for an action, for use in a sentence.
    pub fn name(&self, action: Action) -> String {
        let in_palette = || quoted(ACTIONS[action as usize].description);
        self.keys(action)
            .next()
            .map_or_else(in_palette, |key| key.to_string())
    }
}

fn bindable(word: &Word) -> Result<Key, Diagnostic> {
    let unknown = |kind, name: &str, known: Vec<String>| {
        word.unknown(kind, name, known.iter().map(String::as_str))
    };
    let key = Key::named(&word.text).map_err(|error| match error {
        Misnamed::Modifier(name) => unknown(
            "modifier",
            &name,
            MODIFIERS.map(|known| known.0.to_lowercase()).into(),
        ),
        Misnamed::Key(name) => unknown(
            "key",
            &name,
            NAMED_KEYS.map(|known| known.0.to_lowercase()).into(),
        ),
    })?;
    match key.character() {
        Some(_) => Err(word.error("this key types text; add ctrl- or alt- to it")),
        None => Ok(key),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::config::Config;

    fn keymap(keys: &str) -> Result<Keymap, Diagnostic> {
        Keymap::new(
            &Config::parse(Path::new("config.toml"), &format!("[keys]\n{keys}"))
                .unwrap()
                .keys,
        )
    }

    #[test]
    fn every_usual_key_leads_to_its_action_and_has_a_name_that_reads_back() {
        let keymap = keymap("").unwrap();
        for about in ACTIONS {
            for key in about
                .usual_keys
                .iter()
                .map(|name| Key::named(name).unwrap())
            {
                assert_eq!(
                    keymap.input(key),
                    Some(Input::Action(about.action)),
                    "{key}"
                );
                assert_eq!(Key::named(&key.to_string()).unwrap(), key);
            }
        }
    }

    #[test]
    fn a_chosen_key_replaces_the_usual_one_and_is_taken_from_its_owner() {
        let keymap = keymap("save = [\"Ctrl+W\", \"alt--\"]").unwrap();
        let input = |name| keymap.input(Key::named(name).unwrap());
        assert_eq!(input("ctrl-w"), Some(Input::Action(Action::Save)));
        assert_eq!(input("alt--"), Some(Input::Action(Action::Save)));
        assert_eq!(input("ctrl-s"), None);
        assert_eq!(keymap.name(Action::EraseWordLeft), "Alt-Backspace");
    }

    #[test]
    fn a_key_that_only_some_terminals_tell_apart_acts_as_its_twin_unless_it_is_bound() {
        let keymap = keymap("save = \"ctrl-m\"\nquit = \"ctrl-5\"").unwrap();
        for (name, action) in [
            ("ctrl-i", Action::Tab),
            ("ctrl-[", Action::Cancel),
            ("ctrl-7", Action::ToggleSetting),
            ("ctrl-shift-z", Action::Undo),
            ("ctrl-]", Action::Quit),
            ("ctrl-m", Action::Save),
        ] {
            assert_eq!(
                keymap.input(Key::named(name).unwrap()),
                Some(Input::Action(action)),
                "{name}"
            );
        }
    }

    #[test]
    fn mistakes_are_reported_with_their_line_and_the_nearest_name() {
        for (keys, advice) in [
            ("sav = \"f2\"", "did you mean \"save\"?"),
            ("save = \"crtl-s\"", "did you mean \"ctrl\"?"),
            ("save = \"alt-pagedwn\"", "did you mean \"pagedown\"?"),
            ("save = \"s\"", "types text"),
            ("save = [\"f2\", \"F2\"]", "already the key for \"save\""),
        ] {
            let error = keymap(keys).unwrap_err();
            assert!(
                error.line() == 2 && error.message().contains(advice),
                "{error}"
            );
        }
    }
}
