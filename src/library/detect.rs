//! Picks a lens by a file's name, or else by its content.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use super::{LensChoice, Library, Listing, LoadError, Loaded, sample_of};
use crate::lang::Tests;
use crate::lens::both;

/// What the built-in lenses put before a line that they do not understand.
const ODD_MARK: &str = "?? ";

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
        let listings = self.list()?;
        let by_name = best_claims(&listings, path);
        let is_last_resort = by_name.iter().all(|listing| listing.is_for_any_text());
        let mut candidates = match by_name.len() {
            _ if is_last_resort => listings.iter().collect(),
            1 => Vec::new(),
            _ => by_name.clone(),
        };
        candidates.sort_by_key(|listing| listing.precedence);
        let signed = on_two_threads(&candidates, |listing| {
            Ok(self.has_signature(listing, text)?.then_some(listing))
        })?;
        let load = |listing: &Listing| with_arguments(LensChoice::named(&listing.name));
        for listing in signed.into_iter().flatten() {
            if self.fit_by_content(listing, text)? == Fit::ByContent {
                return load(listing);
            }
        }
        by_name.first().copied().map_or(Ok(None), load)
    }

    /// Every lens, with those that suit the file best first.
    pub fn rank(&self, path: &Path, text: &str) -> Result<Vec<(Listing, Fit)>, LoadError> {
        let fit = |listing: &Listing| {
            let is_configured = self
                .rules
                .iter()
                .any(|rule| rule.choice.name == listing.name && rule.globs.matches(path));
            let fit = match self.fit_by_content(listing, text)? {
                Fit::Misfits => Fit::Misfits,
                _ if is_configured || claim(listing, path).is_some() => Fit::ByName,
                fit => fit,
            };
            Ok((listing.clone(), fit))
        };
        let listings = self.list()?;
        let mut ranked = on_two_threads(&listings.iter().collect::<Vec<_>>(), fit)?;
        ranked.sort_by_key(|(listing, fit)| {
            (*fit, listing.is_for_any_text() != (*fit == Fit::Opens))
        });
        Ok(ranked)
    }

    /// Whether `text` begins as the lens's files do. The lens itself is left unbuilt if it stands
    /// after its signature.
    fn has_signature(&self, listing: &Listing, text: &str) -> Result<bool, LoadError> {
        let Ok(program) = self.program_text(&listing.name) else {
            return Ok(false);
        };
        let Some(start) = program.text.rfind("let signature") else {
            return Ok(false);
        };
        let length = program.text[start..].find("\nlet ");
        let opening = &program.text[..length.map_or(program.text.len(), |length| start + length)];
        let load = |source| unless_faulty(self.run(&program, source, &[], text, Tests::Skip));
        let loaded = match load(opening)? {
            None => load(&program.text)?,
            loaded => loaded,
        };
        Ok(loaded
            .is_some_and(|program| program.matches("signature", sample_of(text)) == Some(true)))
    }

    fn fit_by_content(&self, listing: &Listing, text: &str) -> Result<Fit, LoadError> {
        let choice = LensChoice::named(&listing.name);
        let Some((loaded, program)) = unless_faulty(self.load_program(&choice, text))? else {
            return Ok(Fit::Misfits);
        };
        let sample = sample_of(text);
        let is_understood = match loaded.lens.get(sample) {
            Ok(view) => !is_mostly_odd(&view) || sample.len() < text.len(),
            // A sample may stop anywhere, and a final newline never decides.
            Err(error) if error.offset() >= sample.trim_end_matches('\n').len() => {
                let ended = loaded.lens.get(&format!("{sample}\n"));
                !ended.is_ok_and(|view| is_mostly_odd(&view)) || sample.len() < text.len()
            }
            Err(_) => return Ok(Fit::Misfits),
        };
        if is_understood && program.matches("signature", sample) == Some(true) {
            Ok(Fit::ByContent)
        } else {
            Ok(Fit::Opens)
        }
    }
}

/// A faulty lens is passed over. One that could not be tried is not: it may be the right one.
fn unless_faulty<T>(loaded: Result<T, impl Into<LoadError>>) -> Result<Option<T>, LoadError> {
    match loaded.map_err(Into::into) {
        Err(shortage @ LoadError::Shortage(_)) => Err(shortage),
        loaded => Ok(loaded.ok()),
    }
}

fn is_mostly_odd(view: &str) -> bool {
    let odd = view.lines().filter(|line| line.starts_with(ODD_MARK));
    odd.count() * 2 > view.lines().count()
}

/// How much of `path` the lens's most exact glob spells out, if one matches.
fn claim(listing: &Listing, path: &Path) -> Option<usize> {
    let matches = |glob: &&String| {
        // Few paths hold all that a glob spells out, and the others need no automaton.
        let lower_case = std::path::absolute(path)
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let is_possible = glob.contains(['[', '{', '\\'])
            || glob
                .split(['*', '?', '/'])
                .all(|part| lower_case.contains(&part.to_lowercase()));
        is_possible && Globs::new(std::slice::from_ref(glob)).is_ok_and(|globs| globs.matches(path))
    };
    let exactness = |glob: &String| glob.chars().filter(|c| !"*?".contains(*c)).count();
    listing.globs.iter().filter(matches).map(exactness).max()
}

/// The lenses with the best claim to `path`: the user's own first, and then the most exact.
fn best_claims<'l>(listings: &'l [Listing], path: &Path) -> Vec<&'l Listing> {
    let strength = |listing: &Listing| Some((listing.precedence.is_none(), claim(listing, path)?));
    let strengths: Vec<_> = listings.iter().map(strength).collect();
    let best = strengths.iter().flatten().max();
    let claims = listings.iter().zip(&strengths);
    claims
        .filter(|(_, strength)| best.is_some() && strength.as_ref() == best)
        .map(|(listing, _)| listing)
        .collect()
}

/// Trying every lens takes long enough to be noticed.
fn on_two_threads<'l, U: Send>(
    listings: &[&'l Listing],
    work: impl Fn(&'l Listing) -> Result<U, LoadError> + Sync,
) -> Result<Vec<U>, LoadError> {
    let (own, others) = listings.split_at(listings.len() / 2);
    let work_through = |half: &[&'l Listing]| half.iter().copied().map(&work).collect::<Vec<_>>();
    let (own, others) = both(|| work_through(own), || work_through(others));
    // There may be room to load one lens where there was none for two.
    let tried = own.into_iter().chain(others).zip(listings);
    tried
        .map(|(result, listing)| result.or_else(|_| work(listing)))
        .collect()
}
