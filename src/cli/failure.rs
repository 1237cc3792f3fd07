//! What a command says when it fails, and with which exit code.

use std::fmt::Display;

use crate::config::ConfigError;
use crate::disk::{ReadError, SaveError, StateError};
use crate::document::{NotSaved, Unwritable};
use crate::library::LoadError;
use crate::text::Diagnostic;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Failure {
    pub code: u8,
    /// Empty if all has been said.
    pub message: String,
}

impl Failure {
    /// The exit code for text that does not fit, a refused lens, a failed test or a conflict.
    pub const REFUSED: u8 = 1;
    /// The exit code for usage and I/O errors.
    pub const TROUBLE: u8 = 2;

    pub fn refused(message: impl Display) -> Self {
        Self {
            code: Self::REFUSED,
            message: format!("lensed: {message}"),
        }
    }

    pub fn trouble(message: impl Display) -> Self {
        Self {
            code: Self::TROUBLE,
            message: format!("lensed: {message}"),
        }
    }

    pub fn silent(code: u8) -> Self {
        Self {
            code,
            message: String::new(),
        }
    }

    /// Says which file it is about, unless it begins with a place of its own.
    pub fn about(self, name: &str) -> Self {
        match self.message.strip_prefix("lensed: ") {
            Some(rest) => Self {
                message: format!("lensed: {name}: {rest}"),
                ..self
            },
            None => self,
        }
    }

    /// Adds a line to the message.
    pub fn and(self, more: impl Display) -> Self {
        Self {
            message: format!("{}\nlensed: {more}", self.message),
            ..self
        }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        if diagnostic.is_shortage() {
            return Self::trouble(diagnostic.message());
        }
        Self {
            code: Self::REFUSED,
            message: diagnostic.to_string(),
        }
    }
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        match error {
            LoadError::Refused(diagnostic) | LoadError::Misfit(diagnostic) => diagnostic.into(),
            other => Self::trouble(other),
        }
    }
}

impl From<ConfigError> for Failure {
    fn from(error: ConfigError) -> Self {
        match error {
            ConfigError::Invalid(diagnostic) => Self {
                code: Self::TROUBLE,
                ..diagnostic.into()
            },
            other => Self::trouble(other),
        }
    }
}

impl From<Unwritable> for Failure {
    fn from(error: Unwritable) -> Self {
        Self::refused(format!("nothing was written: {error}"))
    }
}

impl From<NotSaved> for Failure {
    fn from(error: NotSaved) -> Self {
        let message = format!("nothing was written: {error}");
        match error {
            NotSaved::Disk(error) => error.into(),
            NotSaved::ReadOnly | NotSaved::Busy => Self::trouble(message),
            _ => Self::refused(message),
        }
    }
}

macro_rules! trouble_from {
    ($($error:ty),+) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::trouble(error)
            }
        }
    )+};
}

trouble_from!(ReadError, SaveError, StateError);
