//! Edit files through views.

mod disk;
mod lang;
mod lens;
mod regex;
mod text;

pub use lang::Program;
pub use lens::{Lens, LensError, Side};
pub use text::Diagnostic;
