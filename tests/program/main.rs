//! The real binary, run as a person or a script would run it.

mod commands;
mod disabled;
mod editor;
mod everyday;
mod input;
mod narrowing;
mod nested;
mod outlines;
mod outside;
mod pairing;
mod recipes;
mod released;
mod sandbox;
mod saving;
mod several;
mod several_in_editor;
mod sync;
mod tables;
#[path = "../support/terminal.rs"]
mod terminal;
mod values;
