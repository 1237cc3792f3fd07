//! Settings from `config.toml`. `config.example.toml` documents each.
//!
//! [`Config::load`] checks everything but the names of keys, actions and themes, which belong to
//! the editor. It keeps those as [`Word`]s, so that the editor can blame their lines.

mod table;

use std::path::{Path, PathBuf};

pub(crate) use table::{Value, Word, read_entries};

use crate::disk::{self, ReadError, Watcher};
use crate::library::{Globs, LensChoice, Rule};
use crate::text::{self, DecodeError, Diagnostic, Reading, visible};

/// The longest configuration or theme file that is read.
const MAX_FILE: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Watching {
    #[default]
    Events,
    Polling,
    Off,
}

impl Watching {
    /// Starts a watcher. Whoever needs one even when watching is off gets the system's events.
    pub fn watcher(self, path: &Path, on_change: impl Fn() + Send + 'static) -> Watcher {
        match self {
            Self::Polling => Watcher::polling(path, on_change),
            Self::Events | Self::Off => Watcher::start(path, on_change),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Panes {
    /// Side by side, or stacked on a narrow terminal.
    Auto,
    Beside,
    Stacked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub panes: Panes,
    /// The view's share of the screen, in percent.
    pub split: u16,
    pub wrap: bool,
    pub line_numbers: bool,
    pub tab_width: usize,
    pub mouse: bool,
}

impl Layout {
    pub const SPLITS: std::ops::RangeInclusive<u16> = 10..=90;
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            panes: Panes::Auto,
            split: 50,
            wrap: false,
            line_numbers: true,
            tab_width: 4,
            mouse: true,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    /// The folder that holds the file, and the user's `lenses` and `themes`.
    pub folder: Option<PathBuf>,
    pub theme: Option<Word>,
    pub watching: Watching,
    pub backups: bool,
    pub layout: Layout,
    /// Each action with the keys that replace its usual ones.
    pub keys: Vec<(Word, Vec<Word>)>,
    pub rules: Vec<Rule>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ConfigError {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error("{}: {error}", visible(&path.to_string_lossy()))]
    NoText { path: PathBuf, error: DecodeError },
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
}

/// The text of a configuration or theme file.
fn read_file(path: &Path) -> Result<String, ConfigError> {
    let decoded = text::decode(&disk::read(path, MAX_FILE)?, Reading::Detected);
    decoded
        .map(|(text, _)| text)
        .map_err(|error| ConfigError::NoText {
            path: path.to_owned(),
            error,
        })
}

impl Config {
    /// Reads the named file, or else the user's own if there is one.
    pub fn load(named: Option<&Path>) -> Result<Self, ConfigError> {
        let usual = || {
            directories::ProjectDirs::from("", "", "lensed")
                .map(|folders| folders.config_dir().join("config.toml"))
        };
        let Some(path) = named.map(Path::to_owned).or_else(usual) else {
            return Ok(Self::default());
        };
        let text = match read_file(&path) {
            Err(ConfigError::Unreadable(ReadError::Missing { .. })) if named.is_none() => {
                String::new()
            }
            text => text?,
        };
        Ok(Self::parse(&path, &text)?)
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self, Diagnostic> {
        let mut config = Self {
            folder: path.parent().map(Path::to_owned),
            ..Self::default()
        };
        read_entries(&path.to_string_lossy(), text, |name, value| {
            config.set(&name, &value)
        })?;
        Ok(config)
    }

    /// The name and the text of the chosen theme: the user's own of that name, or else one of
    /// `built_in`, whose first is the default.
    pub fn theme_file(&self, built_in: &[(&str, &str)]) -> Result<(String, String), ConfigError> {
        let owned = |(name, text): &(&str, &str)| ((*name).to_owned(), (*text).to_owned());
        let Some(theme) = &self.theme else {
            return Ok(built_in.first().map(owned).unwrap_or_default());
        };
        let entries = self
            .folder
            .iter()
            .filter_map(|folder| std::fs::read_dir(folder.join("themes")).ok());
        let paths: Vec<PathBuf> = entries
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        let own: Vec<(&str, &PathBuf)> = paths
            .iter()
            .filter_map(|path| Some((path.file_name()?.to_str()?.strip_suffix(".toml")?, path)))
            .collect();
        if let Some((_, path)) = own.iter().find(|own| own.0 == theme.text) {
            return Ok((path.to_string_lossy().into_owned(), read_file(path)?));
        }
        let known = built_in
            .iter()
            .map(|theme| theme.0)
            .chain(own.iter().map(|own| own.0));
        let found = built_in.iter().find(|known| known.0 == theme.text);
        Ok(found
            .map(owned)
            .ok_or_else(|| theme.unknown("theme", &theme.text, known))?)
    }

    fn set(&mut self, name: &Word, value: &Value) -> Result<(), Diagnostic> {
        match name.text.as_str() {
            "theme" => self.theme = Some(value.word()?),
            "watch" => {
                let ways = [
                    ("events", Watching::Events),
                    ("poll", Watching::Polling),
                    ("off", Watching::Off),
                ];
                self.watching = value.word()?.one_of("way of watching", &ways)?;
            }
            "backups" => self.backups = value.boolean()?,
            "layout" => value
                .entries()?
                .iter()
                .try_for_each(|(name, value)| self.set_layout(name, value))?,
            "keys" => {
                for (action, keys) in value.entries()? {
                    self.keys.push((action, keys.words()?));
                }
            }
            "lens" => {
                self.rules = value
                    .list()
                    .iter()
                    .map(|rule| self.rule(rule))
                    .collect::<Result<_, _>>()?
            }
            other => {
                return Err(name.unknown(
                    "setting",
                    other,
                    [
                        "version", "theme", "watch", "backups", "layout", "keys", "lens",
                    ],
                ));
            }
        }
        Ok(())
    }

    fn set_layout(&mut self, name: &Word, value: &Value) -> Result<(), Diagnostic> {
        let layout = &mut self.layout;
        match name.text.as_str() {
            "panes" => {
                let arrangements = [
                    ("auto", Panes::Auto),
                    ("beside", Panes::Beside),
                    ("stacked", Panes::Stacked),
                ];
                layout.panes = value.word()?.one_of("arrangement", &arrangements)?;
            }
            "split" => {
                layout.split = value
                    .integer((*Layout::SPLITS.start()).into()..=(*Layout::SPLITS.end()).into())?
                    as u16
            }
            "wrap" => layout.wrap = value.boolean()?,
            "line_numbers" => layout.line_numbers = value.boolean()?,
            "tab_width" => layout.tab_width = value.integer(1..=16)? as usize,
            "mouse" => layout.mouse = value.boolean()?,
            other => {
                return Err(name.unknown(
                    "setting",
                    other,
                    [
                        "panes",
                        "split",
                        "wrap",
                        "line_numbers",
                        "tab_width",
                        "mouse",
                    ],
                ));
            }
        }
        Ok(())
    }

    fn rule(&self, rule: &Value) -> Result<Rule, Diagnostic> {
        let (mut globs, mut lens, mut arguments) = (None, None, Vec::new());
        for (name, value) in rule.entries()? {
            match name.text.as_str() {
                "globs" => {
                    let patterns: Vec<String> =
                        value.words()?.into_iter().map(|glob| glob.text).collect();
                    globs = Some(
                        Globs::new(&patterns)
                            .map_err(|error| value.error(error.kind().to_string()))?,
                    );
                }
                "name" => lens = Some(value.word()?.text),
                "arguments" => {
                    for (name, value) in value.entries()? {
                        arguments.push((name.text, value.word()?.text));
                    }
                }
                other => {
                    return Err(name.unknown("setting", other, ["globs", "name", "arguments"]));
                }
            }
        }
        let (Some(globs), Some(name)) = (globs, lens) else {
            return Err(rule.error("a lens rule needs both `globs` and `name`"));
        };
        let choice = LensChoice { name, arguments };
        Ok(Rule {
            globs,
            choice: self
                .folder
                .as_deref()
                .map_or(choice.clone(), |folder| choice.relative_to(folder)),
        })
    }
}
