//! Text as people store it and as a terminal may show it.

mod diagnostic;
mod order;
mod visible;

pub use diagnostic::Diagnostic;
pub(crate) use diagnostic::Position;
pub(crate) use order::in_order;
pub(crate) use visible::{quoted, visible};
