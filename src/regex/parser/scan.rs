//! One run of a parser over a text, which may come in pieces.

use super::grammar::Thread;
use super::table::{Action, Cell, Logged, Marks, State, Table};
use super::{ParseError, Parser};

/// How many bytes are read between two looks at the log, which then still fits the cache.
const BLOCK: usize = if cfg!(test) { 7 } else { 8 << 10 };
/// The longest log whose memory is kept for the next scan.
const KEPT_LOG: usize = 1 << 16;

#[derive(Debug, Default)]
pub(super) struct Workspace {
    table: Table,
    /// Longer than what has been logged, so that logging needs no branch.
    log: Vec<Logged>,
    decided: Vec<(u32, Marks)>,
}

/// Hands on the marks of the only parse, with the offset at which they were passed.
pub(crate) struct Scan<'p> {
    parser: &'p Parser,
    workspace: Workspace,
    state: State,
    logged: usize,
    /// How long the log must be before it is read again. It doubles while nothing is decided.
    next_look: usize,
}

impl<'p> Scan<'p> {
    pub fn new(parser: &'p Parser) -> Self {
        let kept = parser
            .workspaces
            .lock()
            .ok()
            .and_then(|mut kept| kept.pop());
        let workspace = kept.unwrap_or_else(|| Workspace {
            table: Table::new(parser),
            ..Workspace::default()
        });
        Self {
            parser,
            workspace,
            state: Table::START,
            logged: 0,
            next_look: 1,
        }
    }

    pub(super) fn restart(&mut self) {
        (self.state, self.logged, self.next_look) = (Table::START, 0, 1);
    }

    /// Reads `text` from `at` on. It must be shorter than 4 GB.
    pub fn feed(
        &mut self,
        text: &str,
        mut at: usize,
        passed: &mut impl FnMut(&[u32], usize),
    ) -> Result<(), ParseError> {
        while at < text.len() {
            at = self.read_block(text, at)?;
            if at < text.len() {
                self.hand_on_decided(passed);
            }
        }
        Ok(())
    }

    fn read_block(&mut self, text: &str, mut at: usize) -> Result<usize, ParseError> {
        let Workspace { table, log, .. } = &mut self.workspace;
        let (bytes, alphabet, end) = (
            text.as_bytes(),
            &self.parser.alphabet,
            text.len().min(at + BLOCK),
        );
        log.resize(log.len().max(self.logged + end - at + 1), Logged::default());
        while at < end {
            (at, self.state, self.logged) = run(
                &table.cells,
                &alphabet.bytes,
                &bytes[..end],
                log,
                (at, self.state, self.logged),
            );
            if at == end {
                break;
            }
            let class = alphabet.classify(text, at);
            let cell = (self.state + class) as usize;
            match table.cells[cell] {
                Cell {
                    action: Action::UNKNOWN,
                    ..
                } => {
                    self.state =
                        table.explore(self.parser, self.state, class, &mut log[..self.logged])?
                }
                Cell {
                    action: Action::FAIL,
                    ..
                } => return Err(self.parser.misfit(table.threads(self.state), text, at)),
                Cell {
                    action: Action::LOOP,
                    ..
                } => {
                    table.count_loop(self.parser, self.state, class);
                    at += 1;
                }
                Cell { action, .. } if action >= Action::SKIP => {
                    at = table.skip(self.parser, cell, text, at)
                }
                Cell { next, action } => {
                    log[self.logged] = Logged {
                        at: at as u32,
                        crossing: action,
                    };
                    (at, self.state, self.logged) = (
                        at + 1,
                        next,
                        self.logged + usize::from(action != Action::ADVANCE),
                    );
                }
            }
        }
        Ok(at)
    }

    /// Hands on what all the live threads agree about, if it is time to look.
    pub fn hand_on_decided(&mut self, passed: &mut impl FnMut(&[u32], usize)) {
        if self.logged < self.next_look {
            return;
        }
        let Workspace { table, log, .. } = &self.workspace;
        let (mut threads, mut end): (Vec<usize>, _) =
            ((0..table.threads(self.state).len()).collect(), self.logged);
        while threads.len() > 1 && end > 0 {
            end -= 1;
            threads
                .iter_mut()
                .for_each(|thread| *thread = table.origin(log[end].crossing, *thread).0);
            threads.sort_unstable();
            threads.dedup();
        }
        self.hand_on(end, threads[0], passed);
        self.next_look = 2 * self.logged + 1;
    }

    /// Takes the history of `thread` out of the log's first `end` entries.
    fn hand_on(&mut self, end: usize, mut thread: usize, passed: &mut impl FnMut(&[u32], usize)) {
        let Workspace {
            table,
            log,
            decided,
        } = &mut self.workspace;
        decided.resize(decided.len().max(end + 1), Default::default());
        let mut count = 0;
        for entry in log[..end].iter().rev() {
            let marks;
            (thread, marks) = table.origin(entry.crossing, thread);
            decided[count] = (entry.at, marks);
            count += usize::from(marks.count > 0);
        }
        decided[..count]
            .iter()
            .rev()
            .for_each(|&(at, marks)| passed(table.marks(marks), at as usize));
        log.copy_within(end..self.logged, 0);
        self.logged -= end;
    }

    /// The offset of the first marks that may yet be handed on, unless that is the end.
    pub fn first_undecided(&self) -> Option<usize> {
        self.workspace.log[..self.logged]
            .first()
            .map(|entry| entry.at as usize)
    }

    /// Goes on with a text that has lost its first `length` bytes, which must be decided.
    pub fn forget(&mut self, length: usize) {
        let entries = self.workspace.log[..self.logged].iter_mut();
        entries.for_each(|entry| entry.at -= length as u32);
    }

    /// Whether the text would fit if it ended with `rest`, which should be short.
    pub fn would_end_with(&self, rest: &str) -> bool {
        self.parser
            .accepts_after(self.workspace.table.threads(self.state), rest)
    }

    /// Reads `text` from where `threads` have come, only to learn where they are after it.
    pub(super) fn threads_after(
        &mut self,
        threads: &[Thread],
        text: &str,
    ) -> Result<Vec<Thread>, ParseError> {
        let mut at = 0;
        self.state = self.workspace.table.state(threads);
        while at < text.len() {
            self.logged = 0;
            at = self.read_block(text, at)?;
        }
        Ok(self.workspace.table.threads(self.state).to_vec())
    }

    /// Ends the text, all of which has been fed.
    pub fn finish(
        &mut self,
        text: &str,
        passed: &mut impl FnMut(&[u32], usize),
    ) -> Result<(), ParseError> {
        let Workspace { table, .. } = &mut self.workspace;
        let Some((thread, marks)) = table.ending(self.parser, self.state) else {
            return Err(self
                .parser
                .misfit(table.threads(self.state), text, text.len()));
        };
        self.hand_on(self.logged, thread, passed);
        passed(self.workspace.table.marks(marks), text.len());
        Ok(())
    }
}

/// The inner loop, up to the first cell that needs more than logging. Logging takes no branch,
/// because no predictor could learn where fields end.
#[inline(never)]
fn run(
    cells: &[Cell],
    classes: &[u32; 256],
    bytes: &[u8],
    log: &mut [Logged],
    (mut at, mut state, mut logged): (usize, State, usize),
) -> (usize, State, usize) {
    while at < bytes.len() {
        let Cell { next, action } =
            cells[state as usize + classes[usize::from(bytes[at])] as usize];
        if action >= Action::SKIP {
            break;
        }
        log[logged] = Logged {
            at: at as u32,
            crossing: action,
        };
        logged += usize::from(action != Action::ADVANCE);
        (at, state) = (at + 1, next);
    }
    (at, state, logged)
}

impl Drop for Scan<'_> {
    fn drop(&mut self) {
        let mut workspace = std::mem::take(&mut self.workspace);
        if workspace.log.len() > KEPT_LOG {
            (workspace.log, workspace.decided) = (Vec::new(), Vec::new());
        }
        if let Ok(mut kept) = self.parser.workspaces.lock() {
            kept.push(workspace);
        }
    }
}
