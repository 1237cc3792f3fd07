//! Standard input, output and error.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use super::failure::Failure;
use crate::lens::Dropped;
use crate::text::{Position, quoted, visible_lines};

/// How many pieces of dropped text are listed.
const LISTED: usize = 20;

/// Writes a result. A terminal gets pictures for control characters, and a closed pipe ends the
/// command quietly.
pub(super) fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = if out.is_terminal() {
        out.write_all(
            visible_lines(&String::from_utf8_lossy(bytes).replace("\r\n", "\n")).as_bytes(),
        )
    } else {
        out.write_all(bytes)
    };
    written
        .and_then(|()| out.flush())
        .map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::silent(0),
            _ => Failure::trouble(format!("cannot write the output: {error}")),
        })
}

/// Writes a message. There is nowhere to report a failure to do so.
pub(super) fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", visible_lines(&message.to_string()));
}

/// Asks until the answer begins with one of `options`. `None` means that the input has ended.
pub(super) fn ask(question: &str, options: &[char]) -> Option<char> {
    loop {
        let _ = write!(io::stderr(), "{question} ");
        let mut line = String::new();
        if io::stdin().read_line(&mut line).ok()? == 0 {
            say("");
            return None;
        }
        if let Some(answer) = line
            .trim()
            .to_lowercase()
            .chars()
            .next()
            .filter(|answer| options.contains(answer))
        {
            return Some(answer);
        }
    }
}

/// Lists hidden text of the file `name`, which held `text`.
pub(super) fn list_dropped(name: &str, text: &str, dropped: &[Dropped], verdict: &str) {
    for Dropped {
        offset,
        text: hidden,
    } in dropped.iter().take(LISTED)
    {
        let Position { line, column } = Position::of(text, *offset);
        say(format!(
            "{name}:{line}:{column}: hidden text {verdict}: {}",
            quoted(hidden.trim())
        ));
    }
    if dropped.len() > LISTED {
        say(format!(
            "{name}: and {} more pieces of hidden text",
            dropped.len() - LISTED
        ));
    }
}
