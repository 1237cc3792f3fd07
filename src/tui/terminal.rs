//! Taking over the terminal, and giving it back as it was.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use base64::Engine;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
    KeyboardEnhancementFlags, PopKeyboardEnhancementFlags, PushKeyboardEnhancementFlags,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::stdio::stdin;
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};
use unicode_width::UnicodeWidthStr;

use super::draw::draw;
use super::editor::Editor;
use super::work::THREAD_NAME;

/// The most text that is offered to the system's clipboard; terminals refuse much more.
const CLIPBOARD_LIMIT: usize = 1 << 20;
/// Enough for a frame to reach the terminal in one piece.
const FRAME_BUFFER: usize = 256 << 10;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal, until this is dropped or its thread or a worker panics.
pub(super) struct Screen {
    backend: CrosstermBackend<BufWriter<Stdout>>,
    /// What the terminal shows, and the room for the next frame.
    shown: Buffer,
    next: Buffer,
    uses_mouse: bool,
    raw_mode: Option<Termios>,
}

/// Which processes a suspension stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Suspension {
    /// The editor and what started it, such as git, so that the shell takes over.
    Job,
    /// Only the editor, since the signal has gone to whomever it was meant for.
    Process,
}

/// Stops as SIGTSTP does when nothing handles it: not at all if no shell could go on with the job.
fn stop(suspension: Suspension) {
    // SAFETY: a zeroed action is the default one, and the handler is put back just as it was.
    unsafe {
        let (default, mut handler) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigaction(libc::SIGTSTP, &default, &mut handler);
        match suspension {
            Suspension::Job => libc::kill(0, libc::SIGTSTP),
            Suspension::Process => libc::raise(libc::SIGTSTP),
        };
        libc::sigaction(libc::SIGTSTP, &handler, std::ptr::null_mut());
    }
}

/// Most cells hold one ASCII character, which needs no look-up.
fn width_of(cell: &Cell) -> usize {
    match cell.symbol() {
        symbol if symbol.len() == 1 => 1,
        symbol => symbol.width(),
    }
}

/// The cells that have to be sent to turn one frame into the next. Ratatui's own comparison counts
/// the cells of a whole screen in 16 bits.
fn changed_cells<'b>(
    old: &'b Buffer,
    new: &'b Buffer,
) -> impl Iterator<Item = (u16, u16, &'b Cell)> {
    // How many more cells a wide glyph covers now, and how many more a changed one has touched.
    let (mut covered, mut touched) = (0_usize, 0_usize);
    let cells = new
        .area
        .positions()
        .zip(old.content.iter().zip(&new.content));
    cells.filter_map(move |(position, (old, new))| {
        let is_sent = covered == 0 && (touched > 0 || old != new);
        let width = width_of(new);
        covered = covered.max(width).saturating_sub(1);
        touched = (touched.max(width).max(width_of(old))).saturating_sub(1);
        is_sent.then_some((position.x, position.y, new))
    })
}

fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        // A terminal that has hung up cannot be restored, and nobody is there to be told.
        let _ = execute!(
            io::stdout(),
            PopKeyboardEnhancementFlags,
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
        let mut screen = Self {
            backend: CrosstermBackend::new(BufWriter::with_capacity(FRAME_BUFFER, io::stdout())),
            shown: Buffer::default(),
            next: Buffer::default(),
            uses_mouse,
            raw_mode: None,
        };
        screen.enter()?;
        Ok(screen)
    }

    /// Sets the terminal up for the editor, whatever a shell has done to it in the meantime.
    pub fn enter(&mut self) -> io::Result<()> {
        match self
            .raw_mode
            .as_ref()
            .filter(|_| IS_TAKEN.load(Ordering::SeqCst))
        {
            Some(raw_mode) => {
                retry_on_intr(|| tcsetattr(stdin(), OptionalActions::Now, raw_mode))?;
                queue!(self.backend, PopKeyboardEnhancementFlags)?;
            }
            None => {
                terminal::enable_raw_mode()?;
                IS_TAKEN.store(true, Ordering::SeqCst);
                self.raw_mode = Some(tcgetattr(stdin())?);
            }
        }
        // A terminal without the kitty keyboard protocol ignores the request, so none is asked first.
        let keys = KeyboardEnhancementFlags::DISAMBIGUATE_ESCAPE_CODES
            | KeyboardEnhancementFlags::REPORT_ALTERNATE_KEYS;
        queue!(
            self.backend,
            EnterAlternateScreen,
            EnableBracketedPaste,
            PushKeyboardEnhancementFlags(keys)
        )?;
        if self.uses_mouse {
            queue!(self.backend, EnableMouseCapture)?;
        }
        self.forget_frame();
        Write::flush(&mut self.backend)
    }

    /// Gives the terminal back, and takes it again once the shell goes on with the editor.
    pub fn suspend(&mut self, suspension: Suspension) -> io::Result<()> {
        give_back();
        stop(suspension);
        self.enter()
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
    pub fn forget_frame(&mut self) {
        self.shown = Buffer::default();
    }

    pub fn show(&mut self, editor: &Editor) -> io::Result<()> {
        queue!(
            self.backend,
            terminal::BeginSynchronizedUpdate,
            cursor::Hide
        )?;
        if self.shown.area != editor.areas.screen {
            self.shown = Buffer::empty(editor.areas.screen);
            self.next = self.shown.clone();
            queue!(self.backend, terminal::Clear(terminal::ClearType::All))?;
        }
        let cursor = draw(editor, &mut self.next);
        self.backend.draw(changed_cells(&self.shown, &self.next))?;
        std::mem::swap(&mut self.shown, &mut self.next);
        if let Some(cursor) = cursor {
            queue!(
                self.backend,
                cursor::MoveTo(cursor.x, cursor.y),
                cursor::Show
            )?;
        }
        execute!(self.backend, terminal::EndSynchronizedUpdate)
    }

    /// Offers text to the system's clipboard with OSC 52.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        if text.len() > CLIPBOARD_LIMIT {
            return Ok(());
        }
        write!(
            self.backend,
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
