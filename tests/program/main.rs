//! The real binary, run as a person or a script would run it.

mod commands;
mod editor;
mod input;
mod outside;
mod pairing;
mod released;
mod sandbox;
mod saving;
mod sync;
#[path = "../support/terminal.rs"]
mod terminal;
