//! The styles of everything on screen, and the files that set them.

use ratatui::style::{Color, Modifier, Style};

use crate::config::{Word, read_entries};
use crate::text::Diagnostic;

/// The themes that can be chosen by name. The first is the default.
pub(super) const BUILT_IN: [(&str, &str); 5] = [
    ("terminal", include_str!("../../themes/terminal.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    (
        "high-contrast",
        include_str!("../../themes/high-contrast.toml"),
    ),
    ("no-color", include_str!("../../themes/no-color.toml")),
];

const COLORS: [(&str, Color); 17] = [
    ("default", Color::Reset),
    ("black", Color::Black),
    ("red", Color::Red),
    ("green", Color::Green),
    ("yellow", Color::Yellow),
    ("blue", Color::Blue),
    ("magenta", Color::Magenta),
    ("cyan", Color::Cyan),
    ("white", Color::Gray),
    ("bright-black", Color::DarkGray),
    ("bright-red", Color::LightRed),
    ("bright-green", Color::LightGreen),
    ("bright-yellow", Color::LightYellow),
    ("bright-blue", Color::LightBlue),
    ("bright-magenta", Color::LightMagenta),
    ("bright-cyan", Color::LightCyan),
    ("bright-white", Color::White),
];

const EFFECTS: [(&str, Modifier); 6] = [
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underline", Modifier::UNDERLINED),
    ("reverse", Modifier::REVERSED),
    ("strike", Modifier::CROSSED_OUT),
];

macro_rules! theme {
    ($($part:ident),+) => {
        /// `themes/terminal.toml` says what each part is.
        #[derive(Clone, Debug, Default)]
        pub(super) struct Theme {
            $(pub $part: Style,)+
        }

        impl Theme {
            const PARTS: &[&str] = &[$(stringify!($part)),+];

            fn parts(&mut self) -> Vec<&mut Style> {
                vec![$(&mut self.$part),+]
            }
        }
    };
}

theme!(
    text,
    key,
    value,
    punctuation,
    hidden,
    control,
    record,
    field,
    selection,
    found,
    misfit,
    came_in,
    added,
    removed,
    changed,
    moved,
    added_word,
    removed_word,
    line_number,
    border,
    title,
    title_active,
    status,
    hint,
    hint_key,
    notice,
    problem,
    chosen
);

impl Theme {
    /// Reads a theme. What it does not set comes from the built-in theme that it `inherits`.
    pub fn parse(file: &str, text: &str) -> Result<Self, Diagnostic> {
        let mut parent = BUILT_IN[0];
        read_entries(file, text, |name, value| {
            if name.text == "inherits" {
                parent = value
                    .word()?
                    .one_of("built-in theme", &BUILT_IN.map(|theme| (theme.0, theme)))?;
            }
            Ok(())
        })?;
        let mut theme = Self::default();
        theme.set(parent.0, parent.1)?;
        theme.set(file, text)?;
        Ok(theme)
    }

    fn set(&mut self, file: &str, text: &str) -> Result<(), Diagnostic> {
        read_entries(file, text, |name, value| {
            match Self::PARTS.iter().position(|part| *part == name.text) {
                Some(part) => *self.parts()[part] = style(&value.word()?)?,
                None if name.text == "inherits" => {}
                None => {
                    return Err(name.unknown(
                        "part of a theme",
                        &name.text,
                        Self::PARTS.iter().copied().chain(["inherits"]),
                    ));
                }
            }
            Ok(())
        })
    }

    /// For a terminal with a palette of 256 colours and no others.
    pub fn in_256_colors(mut self) -> Self {
        for style in self.parts() {
            (style.fg, style.bg) = (style.fg.map(nearest_of_256), style.bg.map(nearest_of_256));
        }
        self
    }
}

/// Reads words such as `bold #c0ffee on blue`.
fn style(words: &Word) -> Result<Style, Diagnostic> {
    let (mut style, mut is_background) = (Style::new(), false);
    for word in words.text.split_whitespace() {
        let named = COLORS
            .iter()
            .find(|color| color.0 == word)
            .map(|color| color.1);
        let digits = word.strip_prefix('#').filter(|digits| digits.len() == 6);
        let exact = digits
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .map(Color::from_u32);
        let effect = EFFECTS.iter().find(|effect| effect.0 == word);
        match (
            named.or(exact).or(word.parse().ok().map(Color::Indexed)),
            effect,
        ) {
            (Some(color), _) if std::mem::take(&mut is_background) => style.bg = Some(color),
            (Some(color), _) => style.fg = Some(color),
            (None, Some(effect)) => style = style.add_modifier(effect.1),
            (None, None) if word == "on" => is_background = true,
            (None, None) => {
                let known = COLORS
                    .iter()
                    .map(|color| color.0)
                    .chain(EFFECTS.map(|effect| effect.0));
                return Err(words.unknown("colour or effect", word, known.chain(["#rrggbb"])));
            }
        }
    }
    if is_background {
        return Err(words.error("expected a colour after `on`"));
    }
    Ok(style)
}

fn nearest_of_256(color: Color) -> Color {
    let Color::Rgb(red, green, blue) = color else {
        return color;
    };
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let channels = |index: u8| match index {
        232.. => [8 + 10 * (index - 232); 3],
        _ => [(index - 16) / 36, (index - 16) / 6 % 6, (index - 16) % 6].map(level),
    };
    let distance = |&index: &u8| -> u32 {
        channels(index)
            .into_iter()
            .zip([red, green, blue])
            .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
            .sum()
    };
    (16..=255)
        .min_by_key(distance)
        .map_or(color, Color::Indexed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn built_in(name: &str) -> Theme {
        Theme::parse(
            name,
            BUILT_IN.iter().find(|theme| theme.0 == name).unwrap().1,
        )
        .unwrap()
    }

    fn colors(mut theme: Theme) -> Vec<Color> {
        theme
            .parts()
            .into_iter()
            .flat_map(|style| [style.fg, style.bg])
            .flatten()
            .collect()
    }

    #[test]
    fn every_built_in_theme_sets_every_part() {
        for (name, text) in BUILT_IN {
            built_in(name);
            for part in Theme::PARTS {
                assert!(
                    text.contains(&format!("\n{part} = ")),
                    "{name} lacks {part}"
                );
            }
        }
    }

    #[test]
    fn the_default_keeps_to_sixteen_colours_and_no_color_to_none() {
        assert!(
            colors(built_in("terminal"))
                .iter()
                .all(|color| COLORS.iter().any(|named| named.1 == *color))
        );
        let plain = built_in("no-color");
        let roles = [
            plain.key,
            plain.value,
            plain.punctuation,
            plain.hidden,
            plain.field,
            plain.misfit,
        ];
        assert!(
            roles
                .iter()
                .enumerate()
                .all(|(number, role)| !roles[..number].contains(role))
        );
        assert_eq!(colors(plain), []);
    }

    #[test]
    fn a_theme_overrides_the_one_that_it_inherits() {
        let theme =
            Theme::parse("own", "key = \"bold #ff0000 on 17\"\ninherits = \"dark\"").unwrap();
        assert_eq!(
            theme.key,
            Style::new()
                .fg(Color::Rgb(255, 0, 0))
                .bg(Color::Indexed(17))
                .add_modifier(Modifier::BOLD)
        );
        assert_eq!(theme.value, built_in("dark").value);
        assert_eq!(theme.in_256_colors().key.fg, Some(Color::Indexed(196)));
    }

    #[test]
    fn mistakes_are_reported_with_their_line_and_the_nearest_name() {
        for (text, near) in [
            ("\nhiden = \"dim\"", "hidden"),
            ("\nkey = \"bold gren\"", "green"),
        ] {
            let error = Theme::parse("own", text).unwrap_err();
            assert!(
                error.line() == 2 && error.message().ends_with(&format!("\"{near}\"?")),
                "{error}"
            );
        }
    }
}
