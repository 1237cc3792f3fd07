//! What a lens tells the editor about its format, beyond the view.

use std::sync::Arc;

use crate::lang::Program;
use crate::regex::Dfa;

/// Each comes from the program's top-level definition of the same name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Conventions {
    /// What makes a line a comment, with the space that the file puts after it.
    pub comment_mark: Option<String>,
    /// What closes a comment, where the end of its line does not.
    pub comment_end: Option<String>,
    /// The lines of the source that are settings which have been commented out.
    pub disabled_setting: Option<Arc<Dfa>>,
    /// The lines of hidden text, without the space around them, that a save drops without asking.
    pub expendable: Option<Arc<Dfa>>,
    /// Whether the view is prose or code, in which indentation and tabs are only text.
    pub is_free_text: bool,
    /// The pattern in the usual syntax, if the view is just the lines in which that finds a match.
    pub line_filter: Option<String>,
    /// The names of the fields that are there to be read, and seldom to be changed.
    pub guarded_fields: Vec<String>,
    /// The sources of the records that have no translation yet, and of those that have only a guess.
    pub untranslated: Option<Arc<Dfa>>,
    pub fuzzy: Option<Arc<Dfa>>,
}

impl Conventions {
    pub(super) fn of(program: &Program) -> Self {
        let guarded = program.string("guarded_fields").unwrap_or_default();
        Self {
            comment_mark: program.string("comment_mark"),
            comment_end: program.string("comment_end"),
            disabled_setting: program.automaton("disabled_setting"),
            expendable: program.automaton("expendable"),
            is_free_text: program.string("view_kind").as_deref() == Some("text"),
            line_filter: program.string("line_filter"),
            guarded_fields: guarded.lines().map(str::to_owned).collect(),
            untranslated: program.automaton("untranslated"),
            fuzzy: program.automaton("fuzzy"),
        }
    }
}
