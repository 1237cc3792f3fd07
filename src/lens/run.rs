//! What a walk needs besides the plan and the texts.

use super::{LensError, Side};

/// What any result may hold, in bytes, and how many more for each byte that went into it.
const OUTPUT: (usize, usize) = (if cfg!(test) { 1 << 20 } else { 256 << 20 }, 16);

/// One of a program's functions from strings to strings, which a lens has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(pub u32);

/// Runs the functions of the program that built a lens.
pub(crate) trait Functions {
    /// The result, or the message of the error.
    fn call(&self, function: FunctionId, arguments: &[&str]) -> Result<String, String>;
}

#[derive(Clone, Copy)]
pub(crate) struct Run<'f> {
    functions: Option<&'f dyn Functions>,
    /// Whether `put` keeps the old spelling under a quotient, where the textbook's canonizes it.
    pub(super) keeps_spelling: bool,
    /// How long a result may grow.
    limit: usize,
}

impl<'f> Run<'f> {
    /// A run that follows the papers to the letter.
    pub fn textbook(functions: Option<&'f dyn Functions>) -> Self {
        Self {
            functions,
            keeps_spelling: false,
            limit: 0,
        }
    }

    pub(super) fn keeping_spelling(self, keeps_spelling: bool) -> Self {
        Self {
            keeps_spelling,
            ..self
        }
    }

    /// Sets the limit for `bytes` of input, unless this is a step of a run that has one.
    pub(super) fn on(self, bytes: usize) -> Self {
        let limit = match self.limit {
            0 => bytes.saturating_mul(OUTPUT.1).saturating_add(OUTPUT.0),
            limit => limit,
        };
        Self { limit, ..self }
    }

    pub(super) fn limit(self) -> usize {
        self.limit
    }

    pub(super) fn call(self, function: FunctionId, argument: &str) -> Result<String, String> {
        self.call_with(function, &[argument])
    }

    pub(super) fn call_with(
        self,
        function: FunctionId,
        arguments: &[&str],
    ) -> Result<String, String> {
        let functions = self.functions.ok_or("the program of this lens is gone")?;
        functions.call(function, arguments)
    }

    /// Stops a lens that multiplies its input, once `result` has been made from `text[..offset]`.
    #[inline]
    pub(super) fn admit(
        self,
        result: &str,
        side: Side,
        text: &str,
        offset: usize,
    ) -> Result<(), LensError> {
        if result.len() <= self.limit {
            return Ok(());
        }
        Err(self.too_long(side, text, offset))
    }

    #[cold]
    pub(super) fn too_long(self, side: Side, text: &str, offset: usize) -> LensError {
        let megabytes = self.limit >> 20;
        let message = format!("the lens has made over {megabytes} MB of the {side} up to here");
        LensError::new(side, text, offset, message).past_limit()
    }
}
