//! Edit files through views.
//!
//! A [`Lens`] runs both ways: `get` makes a view of a source, and `put` weaves an edited view back
//! in, restoring all that the view hid. Lenses are written in a small language, and a [`Program`]
//! in it is checked so that every lens it gives out obeys the laws listed at [`Lens`].
//!
//! ```
//! let program = lensed::Program::from_source(
//!     "scores.boom",
//!     r#"module Scores =
//!        let player = key [A-Za-z]+ . del (" " . [0-9]+) . "\n"
//!        let main = <player>*"#,
//! )?;
//! let lens = program.lens(None)?;
//!
//! let file = "Ada 12\nBo 7\n";
//! assert_eq!(lens.get(file)?, "Ada\nBo\n");
//! assert_eq!(lens.put("Bo\nAda\nCy\n", file)?, "Bo 7\nAda 12\nCy 0\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod cli;
mod config;
mod disk;
mod document;
#[cfg(fuzzing)]
pub mod fuzzing;
mod lang;
mod lens;
mod library;
mod nested;
mod progress;
mod records;
mod regex;
mod synth;
mod text;
mod threads;
mod tui;

pub use cli::run;
pub use lang::{Pattern, Program};
pub use lens::{Lens, LensError, Side};
pub use regex::{Mismatch, Tree};
pub use text::Diagnostic;
