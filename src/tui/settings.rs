//! The configuration as the editor uses it.

use super::keymap::Keymap;
use super::theme::{BUILT_IN, Theme};
use crate::config::{Config, ConfigError, Layout, Watching};

/// How many colours the terminal is to be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colors {
    None,
    Palette,
    Any,
}

impl Colors {
    pub fn of_environment() -> Self {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match variable("COLORTERM").to_str() {
            _ if !variable("NO_COLOR").is_empty() => Self::None,
            Some("truecolor" | "24bit") => Self::Any,
            _ => Self::Palette,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(super) keymap: Keymap,
    pub(super) theme: Theme,
    pub(super) layout: Layout,
    pub(super) watching: Watching,
}

impl Settings {
    /// Checks the names of keys, actions and the theme.
    pub fn new(config: &Config, colors: Colors) -> Result<Self, ConfigError> {
        let (file, text) = config.theme_file(&BUILT_IN)?;
        let theme = Theme::parse(&file, &text)?;
        Ok(Self {
            keymap: Keymap::new(&config.keys)?,
            theme: match colors {
                Colors::None => Theme::parse("no-color", "inherits = \"no-color\"")?,
                Colors::Palette => theme.in_256_colors(),
                Colors::Any => theme,
            },
            layout: config.layout,
            watching: config.watching,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::tui::action::{ACTIONS, Action};

    const EXAMPLE: &str = include_str!("../../config.example.toml");

    #[test]
    fn the_example_configuration_loads_and_shows_every_default() {
        let config = Config::parse(Path::new("config.example.toml"), EXAMPLE).unwrap();
        let example = Settings::new(&config, Colors::Any).unwrap();
        let usual = Settings::new(&Config::default(), Colors::Any).unwrap();
        assert_eq!(
            (example.layout, example.watching),
            (usual.layout, usual.watching)
        );
        assert_eq!(config.keys.len(), ACTIONS.len());
        let keys =
            |settings: &Settings, action: Action| settings.keymap.keys(action).collect::<Vec<_>>();
        for about in ACTIONS {
            assert_eq!(
                keys(&example, about.action),
                keys(&usual, about.action),
                "{}",
                about.name
            );
        }
    }

    #[test]
    fn a_users_theme_loads_from_the_configuration_folder() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("themes")).unwrap();
        std::fs::write(folder.path().join("themes/ocean.toml"), "key = \"blue\"").unwrap();
        let load = |text| {
            Settings::new(
                &Config::parse(&folder.path().join("config.toml"), text).unwrap(),
                Colors::Any,
            )
        };
        assert_eq!(
            load("theme = \"ocean\"").unwrap().theme.key.fg,
            Some(ratatui::style::Color::Blue)
        );
        assert!(
            load("theme = \"ocaen\"")
                .unwrap_err()
                .to_string()
                .contains("did you mean \"ocean\"?")
        );
    }
}
