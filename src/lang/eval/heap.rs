//! Values, and the flat tables that hold their parts.
//!
//! Nothing is freed before the program ends. The step limit bounds the tables, and dropping them
//! takes no recursion however long a list or a chain of closures is.

use super::Primitive;
use crate::lang::term::{ConstructorId, Contract, Lambda, Level};
use crate::lens::{Canonizer, LensId, Pattern};
use crate::regex::Regex;

#[derive(Clone, Copy)]
pub(super) enum Value {
    Unit,
    True,
    /// With its counterexample.
    False(Text),
    Int(i64),
    Char(char),
    String(Text),
    Regexp(Regex),
    Lens(LensId),
    /// An annotated regexp, or a regexp with match references.
    Pattern(Pattern),
    Canonizer(Canonizer),
    /// The skeleton type of a lens, or that of each of its chunks.
    Shape(LensId),
    /// The first half, which the second follows.
    Pair(Cell),
    Data(ConstructorId, Option<Cell>),
    Function(FunctionId),
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        if holds {
            Self::True
        } else {
            Self::False(Text::default())
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Text {
    start: u32,
    end: u32,
    pub provenance: Provenance,
}

/// Whether a string would be another for another file.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Provenance {
    #[default]
    Program,
    /// It is made of the file's path or sample, as the machine's subject of this number says.
    Subject(u16),
    /// It is made of the file in some other way.
    File,
}

impl Text {
    pub fn with(self, provenance: Provenance) -> Self {
        Self { provenance, ..self }
    }
}

impl Value {
    pub fn with_counterexample_from(self, provenance: Provenance) -> Self {
        match self {
            Self::False(text) => Self::False(text.with(provenance)),
            other => other,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Cell(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FunctionId(u32);

#[derive(Clone, Copy)]
pub(super) enum Function<'p> {
    Closure(&'p Lambda, Environment),
    /// With the arguments that it has been given so far.
    Primitive(&'static Primitive, Environment),
    /// A function whose argument and result are checked at each call.
    Guarded(FunctionId, &'p [Contract; 2], Environment),
    /// A sort argument. It returns its own argument, once that has met the contract.
    Guard(&'p Contract, Environment),
}

/// The innermost local variable in scope.
#[derive(Clone, Copy)]
pub(super) struct Environment(u32);

impl Environment {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
struct Frame {
    value: Value,
    /// How many variables are in scope, this one included.
    depth: u32,
    parent: Environment,
    /// An ancestor at a skew-binary distance, which makes a look-up logarithmic.
    jump: Environment,
}

pub(super) struct Heap<'p> {
    characters: String,
    cells: Vec<Value>,
    functions: Vec<Function<'p>>,
    frames: Vec<Frame>,
    is_tied_to_file: std::cell::Cell<bool>,
}

impl Default for Heap<'_> {
    fn default() -> Self {
        let empty = Frame {
            value: Value::Unit,
            depth: 0,
            parent: Environment::EMPTY,
            jump: Environment::EMPTY,
        };
        Self {
            characters: String::new(),
            cells: Vec::new(),
            functions: Vec::new(),
            frames: vec![empty],
            is_tied_to_file: false.into(),
        }
    }
}

impl<'p> Heap<'p> {
    pub fn string_bytes(&self) -> usize {
        self.characters.len()
    }

    /// How much of each table is in use.
    pub fn extent(&self) -> [usize; 4] {
        [
            self.characters.len(),
            self.cells.len(),
            self.functions.len(),
            self.frames.len(),
        ]
    }

    /// Forgets all that has been made since `extent` was taken.
    pub fn shrink_to(&mut self, [characters, cells, functions, frames]: [usize; 4]) {
        self.characters.truncate(characters);
        self.cells.truncate(cells);
        self.functions.truncate(functions);
        self.frames.truncate(frames);
    }

    /// Notes that the program has learnt more about its file than can be asked of another.
    pub fn tie_to_file(&self) {
        self.is_tied_to_file.set(true);
    }

    pub fn is_tied_to_file(&self) -> bool {
        self.is_tied_to_file.get()
    }

    pub fn text(&self, text: Text) -> &str {
        if text.provenance != Provenance::Program {
            self.tie_to_file();
        }
        &self.characters[text.start as usize..text.end as usize]
    }

    pub fn new_text(&mut self, text: &str) -> Text {
        let start = self.characters.len() as u32;
        self.characters.push_str(text);
        let end = self.characters.len() as u32;
        Text {
            start,
            end,
            provenance: Provenance::Program,
        }
    }

    /// Copies as little as it can, so that a long chain of `.` takes linear space. The
    /// provenance is for the caller to give.
    pub fn join(&mut self, left: Text, right: Text) -> Text {
        if left.end == right.start {
            return Text {
                start: left.start,
                end: right.end,
                provenance: Provenance::Program,
            };
        }
        let mut start = left.start;
        if left.end as usize != self.characters.len() {
            start = self.characters.len() as u32;
            self.characters
                .extend_from_within(left.start as usize..left.end as usize);
        }
        self.characters
            .extend_from_within(right.start as usize..right.end as usize);
        let end = self.characters.len() as u32;
        Text {
            start,
            end,
            provenance: Provenance::Program,
        }
    }

    pub fn cell(&self, cell: Cell) -> Value {
        self.cells[cell.0 as usize]
    }

    pub fn halves(&self, pair: Cell) -> [Value; 2] {
        [self.cell(pair), self.cell(Cell(pair.0 + 1))]
    }

    fn new_cell(&mut self, value: Value) -> Cell {
        self.cells.push(value);
        Cell(self.cells.len() as u32 - 1)
    }

    pub fn new_pair(&mut self, first: Value, second: Value) -> Value {
        let pair = self.new_cell(first);
        self.new_cell(second);
        Value::Pair(pair)
    }

    pub fn new_data(&mut self, constructor: ConstructorId, argument: Option<Value>) -> Value {
        Value::Data(constructor, argument.map(|value| self.new_cell(value)))
    }

    pub fn function(&self, id: FunctionId) -> Function<'p> {
        self.functions[id.0 as usize]
    }

    pub fn new_function(&mut self, function: Function<'p>) -> Value {
        self.functions.push(function);
        Value::Function(FunctionId(self.functions.len() as u32 - 1))
    }

    fn frame(&self, environment: Environment) -> &Frame {
        &self.frames[environment.0 as usize]
    }

    pub fn depth(&self, environment: Environment) -> u32 {
        self.frame(environment).depth
    }

    pub fn without_innermost(&self, environment: Environment) -> Environment {
        self.frame(environment).parent
    }

    pub fn bind(&mut self, parent: Environment, value: Value) -> Environment {
        let above = self.frame(parent);
        let far = self.frame(above.jump);
        let equal_strides = above.depth - far.depth == far.depth - self.depth(far.jump);
        self.frames.push(Frame {
            value,
            depth: above.depth + 1,
            parent,
            jump: if equal_strides { far.jump } else { parent },
        });
        Environment(self.frames.len() as u32 - 1)
    }

    pub fn variable(&self, environment: Environment, level: Level) -> Value {
        let mut frame = self.frame(environment);
        while frame.depth > level + 1 {
            let far = self.frame(frame.jump);
            frame = if far.depth > level {
                far
            } else {
                self.frame(frame.parent)
            };
        }
        frame.value
    }

    /// Every variable in scope, outermost first.
    pub fn variables(&self, environment: Environment) -> impl Iterator<Item = Value> {
        (0..self.depth(environment)).map(move |level| self.variable(environment, level))
    }
}
