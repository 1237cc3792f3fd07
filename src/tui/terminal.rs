//! Taking over the terminal, and giving it back as it was.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use base64::Engine;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::stdio::stdin;

use super::draw::draw;
use super::editor::Editor;
use super::work::THREAD_NAME;

/// The most text that is offered to the system's clipboard; terminals refuse much more.
const CLIPBOARD_LIMIT: usize = 1 << 20;
/// Enough for a frame to reach the terminal in one piece.
const FRAME_BUFFER: usize = 256 << 10;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal, until this is dropped or its thread or a worker panics.
pub(super) struct Screen(
    // Ratatui's own clean-up panics on a terminal that has hung up.
    ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
);

fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // A terminal that has hung up cannot be restored, and nobody is there to be told.
        let _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
            style::ResetColor,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}

fn hangs_up_within(timeout: Option<&Timespec>) -> bool {
    let mut terminal = [PollFd::from_borrowed_fd(stdin(), PollFlags::empty())];
    retry_on_intr(|| poll(&mut terminal, timeout)).is_ok()
        && terminal[0].revents().contains(PollFlags::HUP)
}

impl Screen {
    pub fn take(uses_mouse: bool) -> io::Result<Self> {
        let (owner, report) = (thread::current().id(), panic::take_hook());
        panic::set_hook(Box::new(move |panic| {
            if thread::current().id() == owner || thread::current().name() == Some(THREAD_NAME) {
                give_back();
            }
            report(panic);
        }));
        let backend = CrosstermBackend::new(BufWriter::with_capacity(FRAME_BUFFER, io::stdout()));
        let screen = Self(ManuallyDrop::new(Terminal::with_options(
            backend,
            TerminalOptions {
                viewport: Viewport::Fixed(Rect::ZERO),
            },
        )?));
        terminal::enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)?;
        if uses_mouse {
            execute!(io::stdout(), EnableMouseCapture)?;
        }
        Ok(screen)
    }

    /// A terminal that does not know its size, such as a serial line, is taken to be 80 by 24.
    pub fn size() -> Rect {
        let (width, height) = terminal::size()
            .ok()
            .filter(|size| size.0 > 0 && size.1 > 0)
            .unwrap_or((80, 24));
        Rect::new(0, 0, width, height)
    }

    pub fn has_hung_up() -> bool {
        hangs_up_within(Some(&Timespec::default()))
    }

    /// Blocks until the terminal hangs up. Returns false if the system cannot tell.
    pub fn waits_for_hang_up() -> bool {
        hangs_up_within(None)
    }

    /// Has the next frame drawn in full.
    pub fn forget_frame(&mut self) -> io::Result<()> {
        self.0.resize(Rect::ZERO)
    }

    pub fn show(&mut self, editor: &Editor) -> io::Result<()> {
        if self.0.get_frame().area() != editor.areas.screen {
            self.0.resize(editor.areas.screen)?;
        }
        queue!(self.0.backend_mut(), terminal::BeginSynchronizedUpdate)?;
        self.0.draw(|frame| {
            if let Some(cursor) = draw(editor, frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
        })?;
        execute!(self.0.backend_mut(), terminal::EndSynchronizedUpdate)
    }

    /// Offers text to the system's clipboard with OSC 52.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        if text.len() > CLIPBOARD_LIMIT {
            return Ok(());
        }
        write!(
            self.0.backend_mut(),
            "\x1b]52;c;{}\x07",
            base64::engine::general_purpose::STANDARD.encode(text)
        )
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

#[cfg(test)]
#[path = "../../tests/support/terminal.rs"]
#[expect(dead_code, reason = "the tests of the binary use the rest")]
mod pseudo_terminal;

#[cfg(test)]
mod tests {
    use std::env;
    use std::process::Command;

    use super::Screen;
    use super::pseudo_terminal::Terminal;

    /// Runs itself again in a pseudo-terminal, and panics there.
    #[test]
    fn a_panic_is_reported_on_a_restored_terminal() {
        if env::var_os("LENSED_TEST_PANIC").is_some() {
            let _screen = Screen::take(true).unwrap();
            panic!("on purpose");
        }
        let mut command = Command::new(env::current_exe().unwrap());
        command
            .args(["a_panic_is_reported", "--nocapture"])
            .env("LENSED_TEST_PANIC", "1");
        let mut terminal = Terminal::run(&command, 100, 200);
        assert_eq!(terminal.exit_code(), 101);
        assert!(
            terminal
                .expect("on purpose")
                .raw_output()
                .contains("\x1b[?1049h")
        );
    }
}
