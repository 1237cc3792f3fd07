//! The editor: events in, frames out.
//!
//! An `Editor` is the whole state around one [`Document`](crate::document::Document).
//! `Editor::update` applies an event, `Editor::settle` brings the preview and the layout up to
//! date once the waiting events are in, and `draw` makes a frame. None of them touches a
//! terminal; [`run`] connects them to one. A `Dialog` takes the keys while it is open. What may
//! take long goes through `work`, which keeps the frames coming.

mod action;
mod areas;
mod buffer;
mod dialog;
mod diff;
mod draw;
mod editor;
mod field;
mod glyphs;
mod input;
mod keymap;
mod layout;
mod notices;
mod replacements;
mod runtime;
mod scroll;
mod search;
mod settings;
mod sheet;
mod table;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod work;

pub(crate) use editor::{Exit, Place};
pub(crate) use runtime::{Session, run};
pub(crate) use settings::{Colors, Settings};
