//! The patterns by which a lens, or the configuration, claims a file's name.

use std::path::Path;
use std::sync::OnceLock;

use globset::{GlobBuilder, GlobMatcher};

use super::{LensChoice, Listing};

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

/// An absolute path that globs are tried on.
pub(super) struct FileName {
    path: String,
    lower_case: String,
}

impl FileName {
    pub fn of(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            lower_case: path.to_lowercase(),
        }
    }
}

/// One of a lens's own globs, which is compiled when a path first comes near it.
#[derive(Clone, Debug)]
pub(super) struct LazyGlob {
    /// The longest text that every path which matches has, in lower case.
    needed: String,
    compiled: OnceLock<Option<Globs>>,
}

impl LazyGlob {
    fn of(glob: &str) -> Self {
        let parts = glob
            .split(['*', '?', '/'])
            .filter(|_| !glob.contains(['[', '{', '\\']));
        Self {
            needed: parts
                .max_by_key(|part| part.len())
                .unwrap_or_default()
                .to_lowercase(),
            compiled: OnceLock::new(),
        }
    }
}

impl Listing {
    /// The one of its globs that matches and spells out the most of a path, and how much that is.
    pub(super) fn claim(&self, name: &FileName) -> Option<(usize, &str)> {
        let lazy = (self.lazy_globs)
            .get_or_init(|| self.globs.iter().map(|glob| LazyGlob::of(glob)).collect());
        let matches = |(glob, lazy): &(&String, &LazyGlob)| {
            name.lower_case.contains(&lazy.needed)
                && (lazy
                    .compiled
                    .get_or_init(|| Globs::new(std::slice::from_ref(*glob)).ok())
                    .as_ref())
                .is_some_and(|globs| globs.matches(Path::new(&name.path)))
        };
        let exactness = |glob: &str| glob.chars().filter(|c| !"*?".contains(*c)).count();
        let matching = self.globs.iter().zip(lazy).filter(matches);
        matching.map(|(glob, _)| (exactness(glob), &**glob)).max()
    }
}
