//! Picks a lens by a file's name, or else by its content.

use std::cmp::Reverse;
use std::fmt;
use std::path::Path;

use super::globs::FileName;
use super::{AnyLens, LensChoice, Library, Listing, LoadError, Loaded, sample_of};
use crate::text::visible;
use crate::threads::both;

/// What the built-in lenses put before a line that they do not understand.
pub(crate) const ODD_MARK: &str = "?? ";

/// How well a lens suits a file, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    ByName,
    ByContent,
    /// It can open the file, but is not meant for it.
    Opens,
    /// It shows nothing of the file, or does not understand most of it.
    Misreads,
    Misfits,
}

/// Why a lens is meant for a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Configured,
    Glob(String),
    Content,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Configured => f.write_str("the configuration names it for this file"),
            Self::Glob(glob) => write!(f, "the name matches {}", visible(glob)),
            Self::Content => f.write_str("the content has its signature"),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Detection {
    pub chosen: Option<(Loaded, Reason)>,
    pub passed_over: Vec<Misreading>,
}

/// A lens whose glob matches a file, but which does not understand most of it.
#[derive(Debug)]
pub(crate) struct Misreading {
    pub lens: String,
    /// The first line that it does not understand, counted from 1.
    line: usize,
}

impl fmt::Display for Misreading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} is for its name, but understands too little of it, beginning with line {}",
            visible(&self.lens),
            self.line
        )
    }
}

/// A lens, and that of its globs which matches a file.
type Claim<'l> = (&'l Listing, &'l str);

/// What a lens makes of the start of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grasp {
    Understood,
    /// The file has text, and the view has none.
    AllHidden,
    MostlyOdd {
        first_line: usize,
    },
    Misfit,
}

impl Library {
    /// The lens meant for a file: by the configuration's globs, then the lenses' own, then the
    /// content. `arguments` win over those that the configuration gives.
    pub fn detect(
        &self,
        path: &Path,
        text: &str,
        arguments: &[(String, String)],
    ) -> Result<Detection, LoadError> {
        let library = self.for_path(path);
        let mut detection = Detection::default();
        if let Some(rule) = self.rules.iter().find(|rule| rule.globs.matches(path)) {
            let mut choice = rule.choice.clone();
            choice
                .arguments
                .retain(|(name, _)| arguments.iter().all(|(given, _)| given != name));
            choice.arguments.extend_from_slice(arguments);
            detection.chosen = Some((library.load(&choice, text)?, Reason::Configured));
            return Ok(detection);
        }
        let load = |listing: &Listing| {
            let (name, arguments) = (listing.name.clone(), arguments.to_vec());
            library.load(&LensChoice { name, arguments }, text)
        };
        let listings = self.listings()?;
        let (mut last_resort, mut misfit) = (None, None);
        for equals in library.claims(&listings) {
            for (listing, glob) in library.settled(equals, text)? {
                // Where it names a file in full, that is prose, whatever it may look like.
                if listing.is_for_any_text() && glob.contains('*') {
                    last_resort = Some((listing, glob));
                    continue;
                }
                let loaded = load(listing)?;
                let (grasp, reason) = (grasp(&loaded, text), Reason::Glob(glob.to_owned()));
                // Other programs name their files after nginx or BIND, as in supervisor's `nginx.conf`.
                let may_be_namesake =
                    (loaded.lens.nested()).is_some_and(|lens| lens.syntax().has_statements());
                if misfit.is_some() && !understands_all(&loaded, text) {
                    continue;
                } else if grasp == Grasp::Misfit && may_be_namesake {
                    misfit = Some((loaded, reason));
                } else if let Grasp::MostlyOdd { first_line } = grasp {
                    detection.passed_over.push(Misreading {
                        lens: listing.name.clone(),
                        line: first_line,
                    });
                } else {
                    detection.chosen = Some((loaded, reason));
                    return Ok(detection);
                }
            }
        }
        // A misfit has a place and a reason, which tell more than another lens would.
        if misfit.is_some() {
            detection.chosen = misfit;
            return Ok(detection);
        }
        let untried = listings.iter().filter(|listing| {
            (detection.passed_over.iter()).all(|passed| passed.lens != listing.name)
        });
        for listing in library.signed(untried.collect(), text)? {
            let Some(loaded) = library.understanding(listing, text)? else {
                continue;
            };
            let loaded = if arguments.is_empty() {
                loaded
            } else {
                load(listing)?
            };
            detection.chosen = Some((loaded, Reason::Content));
            return Ok(detection);
        }
        if let Some((listing, glob)) = last_resort {
            detection.chosen = Some((load(listing)?, Reason::Glob(glob.to_owned())));
        }
        Ok(detection)
    }

    /// Whether the configuration or any lens has a glob for this path.
    pub fn knows_name(&self, path: &Path) -> Result<bool, LoadError> {
        let name = FileName::of(&self.for_path(path).file.path);
        Ok(self.rules.iter().any(|rule| rule.globs.matches(path))
            || (self.listings()?.iter()).any(|listing| listing.claim(&name).is_some()))
    }

    /// The lenses that are meant for the file and understand it, best first, and then the lens of
    /// last resort. No other is loaded.
    pub fn suiting(&self, path: &Path, text: &str) -> Result<Vec<Listing>, LoadError> {
        let ranked = self.rank_among(path, text, false)?.into_iter();
        let suiting = ranked.filter(|(listing, fit)| {
            *fit < Fit::Opens || (*fit == Fit::Opens && listing.is_for_any_text())
        });
        Ok(suiting.map(|(listing, _)| listing).collect())
    }

    /// Every lens, with those that suit the file best first.
    pub fn rank(&self, path: &Path, text: &str) -> Result<Vec<(Listing, Fit)>, LoadError> {
        self.rank_among(path, text, true)
    }

    fn rank_among(
        &self,
        path: &Path,
        text: &str,
        tries_all: bool,
    ) -> Result<Vec<(Listing, Fit)>, LoadError> {
        let (library, listings) = (self.for_path(path), self.list()?);
        let mut ranks = library.claims(&listings).into_iter();
        let mut claims = library.settled(ranks.next().unwrap_or_default(), text)?;
        claims.extend(ranks.flatten().filter(|claim| claim.0.is_for_any_text()));
        let signed = library.signed(listings.iter().collect(), text)?;
        let meant = |listing: &Listing| {
            let is_configured = (self.rules.iter())
                .any(|rule| rule.choice.name == listing.name && rule.globs.matches(path));
            if is_configured || claims.iter().any(|claim| claim.0.name == listing.name) {
                Fit::ByName
            } else if signed.iter().any(|signed| signed.name == listing.name) {
                Fit::ByContent
            } else {
                Fit::Opens
            }
        };
        let is_tried = |listing: &&Listing| {
            tries_all || listing.is_for_any_text() || meant(listing) < Fit::Opens
        };
        let tried: Vec<_> = listings.iter().filter(is_tried).collect();
        let mut ranked = on_two_threads(&tried, |listing| {
            let loaded = library.load_unless_faulty(listing, text)?;
            let fit = match loaded.map(|loaded| grasp(&loaded, text)) {
                Some(Grasp::Understood) => meant(listing),
                Some(Grasp::AllHidden) if meant(listing) < Fit::Opens => meant(listing),
                Some(Grasp::AllHidden | Grasp::MostlyOdd { .. }) => Fit::Misreads,
                Some(Grasp::Misfit) | None => Fit::Misfits,
            };
            Ok((listing.clone(), fit))
        })?;
        ranked.sort_by_key(|(listing, fit)| {
            (*fit, listing.is_for_any_text() != (*fit == Fit::Opens))
        });
        Ok(ranked)
    }

    /// The lenses whose globs match, in ranks: the user's own first, and then the most exact.
    fn claims<'l>(&self, listings: &'l [Listing]) -> Vec<Vec<Claim<'l>>> {
        let name = FileName::of(&self.file.path);
        let claim = |listing: &'l Listing| {
            let (exactness, glob) = listing.claim(&name)?;
            Some(((listing.precedence.is_none(), exactness), (listing, glob)))
        };
        let mut claims: Vec<_> = listings.iter().filter_map(claim).collect();
        claims.sort_by_key(|claim| Reverse(claim.0));
        let ranks = claims.chunk_by(|one, other| one.0 == other.0);
        ranks
            .map(|equals| equals.iter().map(|claim| claim.1).collect())
            .collect()
    }

    /// Of equal claims, those whose signature matches, and then those that have none.
    fn settled<'l>(
        &self,
        mut claims: Vec<Claim<'l>>,
        text: &str,
    ) -> Result<Vec<Claim<'l>>, LoadError> {
        let rivals = claims.iter().map(|claim| claim.0);
        let rivals: Vec<_> = rivals.filter(|it| !it.is_for_any_text()).collect();
        if rivals.len() > 1 {
            let signed = self.signed(rivals, text)?;
            let place =
                |listing: &Listing| signed.iter().position(|signed| signed.name == listing.name);
            let is_unsigned = |listing: &Listing| listing.opening.is_none();
            let may_lose = !signed.is_empty() || claims.iter().any(|claim| is_unsigned(claim.0));
            claims.retain(|claim| !may_lose || place(claim.0).is_some() || is_unsigned(claim.0));
            claims.sort_by_key(|claim| place(claim.0).unwrap_or(usize::MAX));
        }
        Ok(claims)
    }

    /// Those of `listings` whose signature matches `text`, the strictest first. No lens is built
    /// that stands after its signature.
    fn signed<'l>(
        &self,
        mut listings: Vec<&'l Listing>,
        text: &str,
    ) -> Result<Vec<&'l Listing>, LoadError> {
        listings.retain(|listing| listing.opening.is_some());
        listings.sort_by_key(|listing| listing.precedence);
        let own = listings.partition_point(|listing| listing.precedence.is_none());
        let try_own =
            || self.signatures_matching(&listings[..own], self.user_folder.as_deref(), text);
        let try_built_in = || self.signatures_matching(&listings[own..], None, text);
        let (built_in, own) = match own > 0 && self.memory.is_none() {
            true => both(try_built_in, try_own),
            false => (try_built_in(), try_own()),
        };
        // There may be room for one deep stack where there was none for two.
        let (built_in, own) = (
            built_in.or_else(|_| try_built_in())?,
            own.or_else(|_| try_own())?,
        );
        let outcomes = listings.iter().zip(own.into_iter().chain(built_in));
        Ok(outcomes
            .filter_map(|(&listing, matches)| matches.then_some(listing))
            .collect())
    }

    fn understanding(&self, listing: &Listing, text: &str) -> Result<Option<Loaded>, LoadError> {
        let loaded = self.load_unless_faulty(listing, text)?;
        Ok(loaded
            .filter(|loaded| matches!(grasp(loaded, text), Grasp::Understood | Grasp::AllHidden)))
    }

    /// A faulty lens is passed over. One that could not be tried is not: it may be the right one.
    fn load_unless_faulty(
        &self,
        listing: &Listing,
        text: &str,
    ) -> Result<Option<Loaded>, LoadError> {
        match self.load(&LensChoice::named(&listing.name), text) {
            Err(shortage @ LoadError::Shortage(_)) => Err(shortage),
            loaded => Ok(loaded.ok()),
        }
    }
}

fn understands_all(loaded: &Loaded, text: &str) -> bool {
    let view = loaded.lens.view_of_file(text);
    view.is_ok_and(|view| !view.lines().any(|line| line.starts_with(ODD_MARK)))
}

fn grasp(loaded: &Loaded, text: &str) -> Grasp {
    let sample = sample_of(text);
    let is_cut = sample.len() < text.len();
    let view = match &loaded.lens {
        // A sample is no whole document.
        AnyLens::Nested(_) if is_cut => return Grasp::Understood,
        AnyLens::Nested(lens) => lens.view_of_file(sample),
        AnyLens::Strings(lens) => match lens.get(sample) {
            // A sample may stop anywhere, and a final newline never decides.
            Err(error) if error.offset() >= sample.trim_end_matches('\n').len() => {
                Ok(lens.get(&format!("{sample}\n")).unwrap_or_default())
            }
            view => view,
        },
    };
    let Ok(view) = view else {
        return Grasp::Misfit;
    };
    let is_marked = |line: &&str| line.starts_with(ODD_MARK);
    let mut odd = view.lines().filter(is_marked).count();
    // A record that is never closed has one mark, and takes in all that follows, even a blank line.
    let takes_in_more = || {
        let longer = match &loaded.lens {
            AnyLens::Strings(lens) => lens.get(&format!("{sample}\n\n")),
            AnyLens::Nested(_) => return false,
        };
        longer.is_ok_and(|longer| longer.ends_with("\n\n") && longer.len() > view.len() + 1)
    };
    if odd > 0 && !is_cut && takes_in_more() {
        odd += view.lines().rev().take_while(|it| !is_marked(it)).count();
    }
    // The record that the cut went through is odd through no fault of the file.
    if odd.saturating_sub(is_cut.into()) * 2 > view.lines().count() {
        // An odd line shows as it is written.
        let first = view.lines().find_map(|line| line.strip_prefix(ODD_MARK));
        let before = sample.lines().take_while(|&line| Some(line) != first);
        Grasp::MostlyOdd {
            first_line: before.count() + 1,
        }
    } else if view.is_empty() && !sample.trim().is_empty() {
        Grasp::AllHidden
    } else {
        Grasp::Understood
    }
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
