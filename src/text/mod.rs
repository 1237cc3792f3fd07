//! Text as people store it and as a terminal may show it.

mod diagnostic;
mod visible;

pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::Position;
pub(crate) use visible::{quoted, visible};
