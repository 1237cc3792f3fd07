//! What a format has to provide: its nodes with their byte ranges, and the spelling of new ones.

use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::Range;

use super::dialect::Syntax;
use super::fault::Fault;
use super::path::{Kind, Step};

/// Everything about a node that comes before its value.
#[derive(Clone, Debug, Default)]
pub(super) struct Head<'t> {
    /// Where its key, dash or start tag begins, or else its value.
    pub start: usize,
    /// A reader leaves the label out, unless it is not the next of its list.
    pub step: Step<'t>,
    pub key: Range<usize>,
    pub tag: Range<usize>,
    pub anchor: Range<usize>,
    /// Whether it is an element whose name a sibling has too.
    pub is_repeated: bool,
}

impl<'t> Head<'t> {
    pub fn unnamed(kind: Kind, start: usize) -> Self {
        Self::named(kind, "", start..start)
    }

    /// Makes a spent head, which had no tag or anchor, that of another member.
    #[inline(always)]
    pub fn reuse(&mut self, kind: Kind, name: Cow<'t, str>, key: Range<usize>) {
        (self.step.kind, self.step.name, self.step.label) = (kind, name, None);
        (self.start, self.key) = (key.start, key);
    }

    pub fn named(kind: Kind, name: impl Into<Cow<'t, str>>, key: Range<usize>) -> Self {
        Self {
            start: key.start,
            step: Step::new(kind, name),
            key,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Object,
    List,
}

/// How the members of a container are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// Between brackets, with commas.
    Brackets,
    /// One member with no brackets of its own, as in YAML's `[a: b]` and TOML's `{a.b = 1}`.
    Pair,
    /// By indentation.
    Block,
    /// A document a line.
    Lines,
    /// Documents after `---`.
    Documents,
    /// The one element of an XML file.
    Prolog,
    Element,
    /// A TOML header and the lines below it, or the lines above the first header.
    Section,
    /// Named only as a part of TOML headers.
    InHeader,
    /// Named only as a part of TOML's dotted keys.
    InKey,
    /// In a file or between braces, each ending with a semicolon or with its line.
    Statements,
    /// An object of HCL with a line for each member, which may end in a comma.
    Entries,
}

impl Form {
    /// Whether it has no text but that of its members.
    pub fn is_implied(self) -> bool {
        matches!(self, Self::InHeader | Self::InKey)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Container {
    pub shape: Shape,
    pub form: Form,
    /// Where the text between its brackets or tags begins.
    pub body: usize,
    /// Whether a run of its members can be read without the others.
    pub can_be_cut: bool,
    /// Whether its `{{ … }}` are directives.
    pub is_template: bool,
}

impl Container {
    pub fn new(shape: Shape, form: Form, body: usize) -> Self {
        Self {
            shape,
            form,
            body,
            can_be_cut: true,
            is_template: false,
        }
    }
}

/// How a scalar is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Anything but a string. The view shows it as the file has it.
    Bare,
    /// A string with no quotes.
    Plain,
    Single,
    Double,
    /// A YAML string on the lines after `|` or `>`.
    Block,
    /// The content of an XML element that has both text and elements.
    Markup,
    /// A line of a document that is not well-formed.
    Odd,
    /// A file with no document in it.
    Absent,
}

#[derive(Clone, Debug)]
pub(super) struct Scalar<'t> {
    pub bytes: Range<usize>,
    pub style: Style,
    pub text: Cow<'t, str>,
}

impl<'t> Scalar<'t> {
    /// One that means just what it says.
    pub fn verbatim(style: Style, text: &'t str, bytes: Range<usize>) -> Self {
        let text = text[bytes.clone()].into();
        Self { bytes, style, text }
    }
}

/// Takes the nodes of a text in order. There is one outermost node, with a [`Kind::Text`] step.
/// A head is only lent, since moving it would take longer than reading it did. It is spent afterwards.
pub(super) trait Sink<'t> {
    fn scalar(&mut self, head: &mut Head<'t>, scalar: &Scalar<'t>) -> Result<(), Fault>;

    fn open(&mut self, head: &mut Head<'t>, container: Container) -> Result<(), Fault>;

    /// Ends the innermost container, whose closing bracket or tag is `closer`.
    fn close(&mut self, closer: Range<usize>);

    /// Says why the odd lines that follow are odd.
    fn excuse(&mut self, fault: Fault);
}

/// Holds back the nodes of a document until it is known to be well-formed.
#[derive(Default)]
pub(super) struct Recording<'t>(Vec<Event<'t>>);

enum Event<'t> {
    Scalar(Head<'t>, Scalar<'t>),
    Open(Head<'t>, Container),
    Close(Range<usize>),
}

impl<'t> Recording<'t> {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn replay(&mut self, sink: &mut dyn Sink<'t>) -> Result<(), Fault> {
        for event in self.0.drain(..) {
            match event {
                Event::Scalar(mut head, scalar) => sink.scalar(&mut head, &scalar)?,
                Event::Open(mut head, container) => sink.open(&mut head, container)?,
                Event::Close(closer) => sink.close(closer),
            }
        }
        Ok(())
    }
}

impl<'t> Sink<'t> for Recording<'t> {
    fn scalar(&mut self, head: &mut Head<'t>, scalar: &Scalar<'t>) -> Result<(), Fault> {
        self.0
            .push(Event::Scalar(std::mem::take(head), scalar.clone()));
        Ok(())
    }

    fn open(&mut self, head: &mut Head<'t>, container: Container) -> Result<(), Fault> {
        self.0.push(Event::Open(std::mem::take(head), container));
        Ok(())
    }

    fn close(&mut self, closer: Range<usize>) {
        self.0.push(Event::Close(closer));
    }

    fn excuse(&mut self, _: Fault) {}
}

/// Reports each line of a broken document of a stream. Only the first takes a number of the list.
pub(super) fn odd_lines<'t>(
    text: &'t str,
    document: Range<usize>,
    fault: Fault,
    sink: &mut dyn Sink<'t>,
) -> Result<(), Fault> {
    sink.excuse(fault);
    let (mut start, mut is_first) = (document.start, true);
    for line in text[document].split('\n') {
        if !line.trim().is_empty() {
            let mut head = Head {
                is_repeated: !std::mem::take(&mut is_first),
                ..Head::unnamed(Kind::Odd, start)
            };
            let bytes = start..start + line.len();
            sink.scalar(&mut head, &Scalar::verbatim(Style::Odd, text, bytes))?;
        }
        start += line.len() + 1;
    }
    Ok(())
}

/// What is known of a text from the rest of its file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mode {
    /// Whether it is a list of documents, however few it has.
    pub is_stream: bool,
    /// How many bytes at its start stand for more text than they are.
    pub abridged: usize,
}

/// Where a key or a scalar is going to stand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place<'p> {
    pub kind: Kind,
    /// The name of its member, and whether that is a block of statements.
    pub name: &'p str,
    pub is_block: bool,
    /// The indentation of its member, and one level more of it.
    pub indent: &'p str,
    pub unit: &'p str,
    pub is_in_brackets: bool,
    /// Whether a comment follows on its line.
    pub has_comment: bool,
    pub is_template: bool,
    /// The quotes to use where some are needed.
    pub quotes: Style,
}

/// A string that the file has.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spelled<'s> {
    pub raw: &'s str,
    pub style: Style,
    pub text: &'s str,
}

/// One format. An error of a method that spells is a message for the person who typed the text.
pub(super) trait Reader: Debug + Send + Sync {
    fn syntax(&self) -> Syntax;

    fn read<'t>(&self, text: &'t str, mode: Mode, sink: &mut dyn Sink<'t>) -> Result<(), Fault>;

    /// The length of the comment that `text` begins with, without a newline that ends it.
    fn comment(&self, text: &str) -> Option<usize>;

    /// A key, in the quotes of the key `like` if it can be.
    fn key(&self, name: &str, like: Option<&str>, place: Place) -> Result<String, String>;

    /// A string, in the style of `like` if that can hold it.
    fn string(&self, text: &str, like: Option<Spelled>, place: Place) -> Result<String, String>;

    /// The `old` string changed to `text`, with all that is unchanged spelled as it was.
    fn patched(&self, old: Spelled, text: &str, place: Place) -> Option<String>;

    /// Fails unless the format reads `text` as something other than a string.
    fn check_bare(&self, text: &str) -> Result<(), String>;
}

/// The message for a word with no quotes that would be a string.
pub(super) fn needs_quotes(text: &str, others: &str) -> String {
    match text.as_bytes() {
        [b'\'', .., b'\''] => return "a string goes in double quotes".to_owned(),
        [b'[', .., b']'] | [b'{', .., b'}'] => {
            return "each member has a line of its own, as in name[0] = 1 or name.key = 1"
                .to_owned();
        }
        _ => {}
    }
    let text = crate::text::visible(&text[..text.floor_char_boundary(40)]);
    format!("{text} is not {others}; to make it a string, quote it: \"{text}\"")
}
