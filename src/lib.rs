//! Edit files through views.

mod disk;
mod lens;
mod regex;
mod text;

pub use lens::{Lens, LensError, Side};
pub use text::Diagnostic;
