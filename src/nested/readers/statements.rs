//! Collects the statements of a file before they are reported, since the path of one depends on
//! those that follow: on whether a sibling has its name, and whether all its siblings are items.

use crate::nested::fault::{Fault, MAX_DEPTH};
use crate::nested::path::Kind;
use crate::nested::reader::{Container, Form, Head, Scalar, Shape, Sink};
use crate::nested::scan::after_spaces;
use crate::nested::tally::Tally;

enum Event<'t> {
    Scalar(Head<'t>, Scalar<'t>),
    Open(Head<'t>, Container),
    /// With the offset of the closing brace.
    Close(usize),
}

/// A block whose closing brace is still to come.
struct Open {
    event: usize,
    /// The event that begins each of its members.
    members: Vec<usize>,
}

pub(super) struct Statements<'t> {
    events: Vec<Event<'t>>,
    /// The file itself is the first.
    open: Vec<Open>,
}

impl<'t> Statements<'t> {
    pub fn new() -> Self {
        let root = Container::new(Shape::Object, Form::Statements, 0);

        Self {
            events: vec![Event::Open(Head::unnamed(Kind::Text, 0), whole(root))],
            open: vec![Open {
                event: 0,
                members: Vec::new(),
            }],
        }
    }

    /// The innermost open block; `None` outside all.
    pub fn block(&self) -> Option<(&Head<'t>, Container)> {
        match &self.events[self.open[1..].last()?.event] {
            Event::Open(head, container) => Some((head, *container)),
            _ => None,
        }
    }

    /// The latest member of the innermost open block.
    pub fn previous(&self) -> Option<&Head<'t>> {
        match &self.events[*self.open.last()?.members.last()?] {
            Event::Scalar(head, _) | Event::Open(head, _) => Some(head),
            Event::Close(_) => None,
        }
    }

    fn add(&mut self, event: Event<'t>) {
        if let Some(parent) = self.open.last_mut() {
            parent.members.push(self.events.len());
        }
        self.events.push(event);
    }

    pub fn scalar(&mut self, head: Head<'t>, scalar: Scalar<'t>) {
        self.add(Event::Scalar(head, scalar));
    }

    pub fn open(&mut self, head: Head<'t>, form: Form, brace: usize) -> Result<(), Fault> {
        if self.open.len() == MAX_DEPTH {
            return Err(Fault::too_deep(brace));
        }
        let (event, members) = (self.events.len(), Vec::new());
        let container = Container::new(Shape::Object, form, brace + 1);
        self.add(Event::Open(head, whole(container)));
        self.open.push(Open { event, members });
        Ok(())
    }

    pub fn close(&mut self, brace: usize) -> Result<(), Fault> {
        if self.block().is_none() {
            return Err(Fault::new(brace, "this } closes no block"));
        }
        self.settle();
        self.events.push(Event::Close(brace));
        Ok(())
    }

    fn head(&mut self, event: usize) -> Option<&mut Head<'t>> {
        match &mut self.events[event] {
            Event::Scalar(head, _) | Event::Open(head, _) => Some(head),
            Event::Close(_) => None,
        }
    }

    /// Ends the innermost block. Items that stand among statements get the empty name.
    fn settle(&mut self) {
        let Some(Open { event, members }) = self.open.pop() else {
            return;
        };
        let mut is_item = |&member: &usize| {
            self.head(member)
                .is_some_and(|head| head.step.kind == Kind::Item)
        };
        if !members.is_empty() && members.iter().all(&mut is_item) {
            if let Event::Open(_, container) = &mut self.events[event] {
                container.shape = Shape::List;
            }
            return;
        }
        let mut firsts = Tally::default();
        for member in members {
            let Some(head) = self.head(member) else {
                continue;
            };
            if head.step.kind == Kind::Item {
                head.step.kind = Kind::Key;
            } else if head.step.kind == Kind::Element {
                let first = *firsts.entry(head.step.name.clone(), member);
                if let Some(namesake) = self.head(first).filter(|_| first != member) {
                    namesake.is_repeated = true;
                }
            }
        }
    }

    /// `end` is the length of the text.
    pub fn report(mut self, end: usize, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        if let Some((_, block)) = self.block() {
            return Err(Fault::new(block.body - 1, "this { has no } to close it"));
        }
        self.settle();
        for event in self.events {
            match event {
                Event::Scalar(mut head, scalar) => sink.scalar(&mut head, &scalar)?,
                Event::Open(mut head, container) => sink.open(&mut head, container)?,
                Event::Close(brace) => sink.close(brace..brace + 1),
            }
        }
        sink.close(end..end);
        Ok(())
    }
}

/// Such a file is read whole: reading from its middle would need the name of every statement above.
fn whole(container: Container) -> Container {
    Container {
        can_be_cut: false,
        ..container
    }
}

/// The length of the comment that `text` begins with: `#`, or else `//` and `/* */`.
pub(super) fn comment(text: &str, has_hash: bool, has_slashes: bool) -> Option<usize> {
    let line = || text.find('\n').unwrap_or(text.len());
    match text.as_bytes() {
        [b'#', ..] if has_hash => Some(line()),
        [b'/', b'/', ..] if has_slashes => Some(line()),
        [b'/', b'*', ..] if has_slashes => text[2..].find("*/").map(|length| length + 4),
        _ => None,
    }
}

/// The spacing that all lines with text in them begin with.
pub(super) fn margin(lines: &str) -> &str {
    let solid = lines.split('\n').filter(|line| !line.trim().is_empty());
    let indents = solid.map(|line| &line[..after_spaces(line, 0)]);
    let shared = indents.reduce(|one, other| {
        let pairs = one.bytes().zip(other.bytes());
        &one[..pairs.take_while(|(one, other)| one == other).count()]
    });
    shared.unwrap_or_default()
}

/// The lines with `new` in the place of the margin `old`. Blank ones stay as they are.
pub(super) fn with_margin(lines: &str, old: &str, new: &str) -> String {
    let moved = lines
        .split_inclusive('\n')
        .flat_map(|line| match line.strip_prefix(old) {
            Some(rest) if !line.trim().is_empty() => [new, rest],
            _ => ["", line],
        });
    moved.collect()
}

/// The head of a block with new `words`. What stood between the `old` words, at these bytes of it,
/// stands between the new.
pub(super) fn reworded(
    words: &[String],
    old: &str,
    bytes: &[std::ops::Range<usize>],
) -> Result<String, String> {
    let (mut head, mut gaps) = (
        String::new(),
        bytes
            .windows(2)
            .map(|pair| &old[pair[0].end..pair[1].start]),
    );
    for word in words {
        if !head.is_empty() {
            head.push_str(gaps.next().filter(|gap| !gap.is_empty()).unwrap_or(" "));
        }
        head.push_str(word);
    }
    match gaps.all(|gap| gap.trim().is_empty()) {
        true => Ok(head),
        false => {
            Err("this would drop a comment that stands between the words of the name".to_owned())
        }
    }
}
