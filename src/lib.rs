//! Edit files through views.

mod text;

pub use text::Diagnostic;
