//! Picks a lens by a file's name, or else by its content.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use super::{LensChoice, Library, Listing, LoadError, Loaded, sample_of};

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

    fn matches(&self, path: &Path) -> bool {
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

/// How well a lens suits a file, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    ByName,
    ByContent,
    /// It can open the file, but is not meant for it.
    Opens,
    Misfits,
}

impl Library {
    /// The lens meant for a file: by the configuration's globs, then the lenses' own, then the
    /// content. `arguments` win over those that the configuration gives.
    pub fn detect(
        &self,
        path: &Path,
        text: &str,
        arguments: &[(String, String)],
    ) -> Result<Option<Loaded>, LoadError> {
        let with_arguments = |mut choice: LensChoice| {
            choice
                .arguments
                .retain(|(name, _)| arguments.iter().all(|(given, _)| given != name));
            choice.arguments.extend_from_slice(arguments);
            self.load(&choice, text).map(Some)
        };
        if let Some(rule) = self.rules.iter().find(|rule| rule.globs.matches(path)) {
            return with_arguments(rule.choice.clone());
        }
        // `plain` claims text files only when nothing else does.
        let (plain, others): (Vec<_>, Vec<_>) =
            self.list().into_iter().partition(Listing::is_for_any_text);
        let found = (others.iter().find(|listing| claims(listing, path)))
            .or_else(|| {
                others
                    .iter()
                    .find(|listing| self.fit_by_content(listing, text) == Fit::ByContent)
            })
            .or_else(|| plain.iter().find(|listing| claims(listing, path)));
        found.map_or(Ok(None), |listing| {
            with_arguments(LensChoice::named(&listing.name))
        })
    }

    /// Every lens, with those that suit the file best first.
    pub fn rank(&self, path: &Path, text: &str) -> Vec<(Listing, Fit)> {
        let fit = |listing: Listing| {
            let is_configured = self
                .rules
                .iter()
                .any(|rule| rule.choice.name == listing.name && rule.globs.matches(path));
            let fit = match self.fit_by_content(&listing, text) {
                Fit::Misfits => Fit::Misfits,
                _ if is_configured || claims(&listing, path) => Fit::ByName,
                fit => fit,
            };
            (listing, fit)
        };
        let mut ranked: Vec<_> = self.list().into_iter().map(fit).collect();
        ranked.sort_by_key(|(listing, fit)| {
            (*fit, listing.is_for_any_text() != (*fit == Fit::Opens))
        });
        ranked
    }

    fn fit_by_content(&self, listing: &Listing, text: &str) -> Fit {
        let Ok((loaded, program)) = self.load_program(&LensChoice::named(&listing.name), text)
        else {
            return Fit::Misfits;
        };
        let sample = sample_of(text);
        // A sample may stop anywhere, and a final newline never decides.
        if loaded
            .lens
            .get(sample)
            .is_err_and(|error| error.offset() < sample.trim_end_matches('\n').len())
        {
            Fit::Misfits
        } else if program.matches("signature", sample) == Some(true) {
            Fit::ByContent
        } else {
            Fit::Opens
        }
    }
}

fn claims(listing: &Listing, path: &Path) -> bool {
    listing
        .globs
        .iter()
        .any(|glob| Globs::new(std::slice::from_ref(glob)).is_ok_and(|globs| globs.matches(path)))
}
