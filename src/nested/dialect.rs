//! The formats, and what paths and the writer need to know of those that are statements and blocks.

use super::path::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Yaml,
    Xml,
    Toml,
    Braces(Dialect),
    Hcl,
}

/// A format of the reader for blocks in braces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    Nginx,
    Logrotate,
    Apt,
    Bind,
    Dhcpd,
    /// The policy files of Java.
    Policy,
}

/// The first word of a statement's name.
pub(super) fn keyword(name: &str) -> &str {
    name.split(' ').next().unwrap_or_default()
}

/// Whether `word` is among the `words`, which have spaces between them.
pub(super) fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

impl Dialect {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "nginx" => Self::Nginx,
            "logrotate" => Self::Logrotate,
            "apt" => Self::Apt,
            "bind" => Self::Bind,
            "dhcpd" => Self::Dhcpd,
            "policy" => Self::Policy,
            _ => return None,
        })
    }

    /// Whether a block of this name has items, such as addresses, and no statements.
    pub(super) fn is_list(self, name: &str) -> bool {
        const LISTS: &str = "acl also-notify blackhole category forwarders keys listen-on listen-on-v6 \
            masters match-clients match-destinations no-case-compress parental-agents primaries \
            remote-servers sortlist update-policy validate-except";
        self == Self::Bind && (name.starts_with("allow-") || is_among(keyword(name), LISTS))
    }

    /// Whether the statement takes the lines of a shell script, up to `endscript`.
    pub(super) fn is_script(self, name: &str) -> bool {
        self == Self::Logrotate
            && is_among(
                name,
                "prerotate postrotate firstaction lastaction preremove",
            )
    }

    /// Whether braces after this keyword are among its arguments, and may have more after them.
    pub(super) fn takes_braces(self, keyword: &str) -> bool {
        const OF_BIND: &str =
            "inet unix response-policy response-padding deny-answer-addresses deny-answer-aliases";
        self == Self::Bind && is_among(keyword, OF_BIND)
            || self == Self::Dhcpd && keyword == "option"
    }

    /// Whether the statement takes Lua in braces, and no semicolon.
    pub(super) fn is_lua(self, name: &str) -> bool {
        self == Self::Nginx && keyword(name).ends_with("_by_lua_block")
    }

    /// Whether the statement's program takes only a string in quotes for it.
    pub(super) fn needs_string(self, name: &str) -> bool {
        match self {
            Self::Bind => {
                name.ends_with("file") || name.ends_with("directory") || name == "include"
            }
            Self::Dhcpd => {
                is_among(name, "filename include server-name") || name.ends_with("file-name")
            }
            _ => self.is_script(name),
        }
    }
}

impl Syntax {
    /// Whether a file is a run of statements, whose values show as they are written.
    pub fn has_statements(self) -> bool {
        matches!(self, Self::Braces(_) | Self::Hcl)
    }

    /// Whether a value of the member with this name can only be a string.
    pub fn needs_string(self, name: &str) -> bool {
        matches!(self, Self::Braces(dialect) if dialect.needs_string(name))
    }

    /// Whether a parent of this name can only be a block, although it has no labels.
    pub fn is_known_block(self, name: &str) -> bool {
        self == Self::Hcl && is_among(name, "terraform locals required_providers lifecycle")
    }

    /// The kind of a named step. Only an element can be repeated, and an index after any other is
    /// that of an item. In HCL an index or a label is what tells a block from an attribute.
    pub fn kind_of(self, name: &str, has_index: bool) -> Kind {
        match self {
            Self::Json | Self::Yaml | Self::Toml | Self::Braces(Dialect::Apt) => Kind::Key,
            Self::Braces(dialect) if dialect.is_list(name) => Kind::Key,
            Self::Hcl if !has_index && !name.contains(' ') => Kind::Key,
            Self::Xml | Self::Braces(_) | Self::Hcl => Kind::Element,
        }
    }
}
