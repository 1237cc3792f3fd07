//! The patterns by which a lens, or the configuration, claims a file's name.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use super::LensChoice;

/// Patterns for the end of a path, blind to case.
#[derive(Clone, Debug)]
pub(crate) struct Globs(Vec<Pattern>);

/// Nearly every pattern is a name or an extension, which need no automaton.
#[derive(Clone, Debug)]
enum Pattern {
    Ending(String),
    General(GlobMatcher),
}

impl Globs {
    pub fn new(globs: &[String]) -> Result<Self, globset::Error> {
        let is_literal = |text: &str| !text.contains(['*', '?', '[', '{', '\\']);
        let pattern = |glob: &String| match glob.strip_prefix('*') {
            Some(ending) if is_literal(ending) => Ok(Pattern::Ending(ending.to_lowercase())),
            None if is_literal(glob) && !glob.starts_with('/') => {
                Ok(Pattern::Ending(format!("/{}", glob.to_lowercase())))
            }
            _ => {
                let anchored = if glob.starts_with('/') {
                    glob.clone()
                } else {
                    format!("**/{glob}")
                };
                let built = GlobBuilder::new(&anchored)
                    .case_insensitive(true)
                    .literal_separator(true)
                    .build()?;
                Ok(Pattern::General(built.compile_matcher()))
            }
        };
        globs
            .iter()
            .map(pattern)
            .collect::<Result<_, _>>()
            .map(Self)
    }

    pub(super) fn matches(&self, path: &Path) -> bool {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let lower_case = path.to_string_lossy().to_lowercase();
        self.0.iter().any(|pattern| match pattern {
            Pattern::Ending(ending) => lower_case.ends_with(ending),
            Pattern::General(matcher) => matcher.is_match(&path),
        })
    }
}

/// The configuration's choice of a lens for some files.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub globs: Globs,
    pub choice: LensChoice,
}

/// The one of `globs` that matches `path` and spells out the most of it, and how much that is.
pub(super) fn most_exact<'g>(globs: &'g [String], path: &str) -> Option<(usize, &'g str)> {
    let lower_case = path.to_lowercase();
    let matches = |glob: &&String| {
        // Few paths hold all that a glob spells out, and the others need no automaton.
        let is_possible = glob.contains(['[', '{', '\\'])
            || glob
                .split(['*', '?', '/'])
                .all(|part| lower_case.contains(&part.to_lowercase()));
        is_possible
            && Globs::new(std::slice::from_ref(glob))
                .is_ok_and(|globs| globs.matches(Path::new(path)))
    };
    let exactness = |glob: &str| glob.chars().filter(|c| !"*?".contains(*c)).count();
    globs
        .iter()
        .filter(matches)
        .map(|glob| (exactness(glob), &**glob))
        .max()
}
