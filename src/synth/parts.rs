//! The subexpressions of a task, and which of them are known to stand for one another.
//!
//! Parts with the same texts have one *language*. Languages that lenses in scope join have one
//! *family*.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Stop;
use super::budget::Clock;
use super::signature::Signature;
use crate::lens::{LensId, Lenses};
use crate::regex::{CharSet, Form, Regex, Regexes};

/// How deep a format may nest, counting every `.` and `|`.
pub(super) const MAX_DEPTH: usize = 3000;
/// A repetition with a greater bound can only be copied.
const MAX_ROUNDS: u32 = 256;
/// How many bytes of a part's sample texts are kept.
const SAMPLE_BYTES: usize = 1000;

/// Parts are numbered after those inside them.
pub(super) type PartId = usize;

#[derive(Clone)]
pub(super) enum Kind {
    Text(Rc<str>),
    Class(Rc<CharSet>),
    Concat([PartId; 2]),
    Union(Rc<[PartId]>),
    Star(PartId),
    /// An intersection, a difference or a very long repetition.
    Opaque,
}

impl Kind {
    pub fn inside(&self) -> &[PartId] {
        match self {
            Self::Concat(halves) => halves,
            Self::Union(options) => options,
            Self::Star(body) => std::slice::from_ref(body),
            Self::Text(_) | Self::Class(_) | Self::Opaque => &[],
        }
    }
}

/// The length and the start of the least of a language's shortest texts, with NUL for the space
/// so that it comes first. Equal languages have equal ones.
type Least = (usize, String);

fn least(text: &str) -> Least {
    let start = text.chars().take(32);
    let start = start.map(|c| if c == ' ' { '\0' } else { c });
    (text.chars().count(), start.collect())
}

pub(super) struct Part {
    pub regex: Regex,
    pub kind: Kind,
    /// Its nodes, written out.
    pub size: u64,
    pub language: usize,
    pub signature: Signature,
    /// Its texts, if each is one character.
    pub chars: Option<Rc<CharSet>>,
    least: Least,
    /// A text that goes through many of its stars, unless that is too long to keep.
    long: Option<String>,
}

/// A lens in scope, by its index, between two languages.
#[derive(Clone, Copy)]
pub(super) struct Bridge {
    pub index: usize,
    pub lens: LensId,
    pub ends: [usize; 2],
}

pub(super) struct Parts<'a> {
    pub lenses: &'a mut Lenses,
    pub clock: Clock<'a>,
    pub bridges: Vec<Bridge>,
    parts: Vec<Part>,
    ids: FxHashMap<Regex, PartId>,
    /// The first part of each language. Its id is the language's.
    by_least: FxHashMap<Least, Vec<PartId>>,
    by_chars: FxHashMap<Rc<CharSet>, PartId>,
    /// For each bridged language.
    families: FxHashMap<usize, usize>,
}

impl std::ops::Index<PartId> for Parts<'_> {
    type Output = Part;

    fn index(&self, id: PartId) -> &Part {
        &self.parts[id]
    }
}

impl<'a> Parts<'a> {
    pub fn new(lenses: &'a mut Lenses, clock: Clock<'a>) -> Self {
        Self {
            lenses,
            clock,
            bridges: Vec::new(),
            parts: Vec::new(),
            ids: FxHashMap::default(),
            by_least: FxHashMap::default(),
            by_chars: FxHashMap::default(),
            families: FxHashMap::default(),
        }
    }

    pub fn regexes(&mut self) -> &mut Regexes {
        &mut self.lenses.regexes
    }

    pub fn family(&self, part: PartId) -> usize {
        let language = self[part].language;
        self.families.get(&language).map_or(language, |&own| own)
    }

    pub fn is_bridged(&self, part: PartId) -> bool {
        self.families.contains_key(&self[part].language)
    }

    /// The parts that `roots` lead to by `inside`, themselves included.
    pub fn closure<'p>(
        &'p self,
        roots: impl Iterator<Item = PartId>,
        inside: impl Fn(&'p Part) -> &'p [PartId],
    ) -> Vec<PartId> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<_> = roots.filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&part) = found.get(next) {
            found.extend(inside(&self[part]).iter().filter(|&&new| seen.insert(new)));
            next += 1;
        }
        found
    }

    pub fn add(&mut self, regex: Regex) -> Result<PartId, Stop> {
        self.add_at(regex, 0)
    }

    fn add_at(&mut self, regex: Regex, depth: usize) -> Result<PartId, Stop> {
        if let Some(&known) = self.ids.get(&regex) {
            return Ok(known);
        }
        if depth > MAX_DEPTH {
            return Err(Stop::TooDeep);
        }
        self.clock.tick()?;
        let kind = self.kind(regex, depth + 1)?;
        let (least, long) = self.samples(regex, &kind)?;
        let sizes = kind.inside().iter().map(|&part| self[part].size);
        let id = self.parts.len();
        let mut part = Part {
            regex,
            size: sizes.fold(1, u64::saturating_add),
            language: id,
            signature: Signature::finite(1),
            chars: self.chars(&kind),
            kind,
            least,
            long,
        };
        if let Some(chars) = &part.chars {
            part.language = *self.by_chars.entry(Rc::clone(chars)).or_insert(id);
        } else if let Some(same) = self.same_language(regex, &part.least, part.long.as_deref())? {
            part.language = same;
        }
        if part.language == id {
            let alike = self.by_least.entry(part.least.clone());
            alike.or_default().push(id);
        }
        self.parts.push(part);
        self.parts[id].signature = self.signature(id);
        self.ids.insert(regex, id);
        Ok(id)
    }

    fn kind(&mut self, regex: Regex, depth: usize) -> Result<Kind, Stop> {
        let regexes = self.regexes();
        let (operands, is_union) = match regexes.form(regex) {
            Form::Text(text) => return Ok(Kind::Text(text.into())),
            Form::Class(set) => return Ok(Kind::Class(set.into())),
            Form::Intersection(..) | Form::Difference(..) | Form::Prefixes(_) => {
                let set = regexes.as_class(regex)?;
                return Ok(set.map_or(Kind::Opaque, |set| Kind::Class(set.into())));
            }
            Form::Concat(left, right) => (vec![left, right], false),
            Form::Union(options) => (options, true),
            Form::Repeat { body, min, max } => match (min, max) {
                _ if max.unwrap_or(min) > MAX_ROUNDS => return Ok(Kind::Opaque),
                (0, None) => return self.add_at(body, depth).map(Kind::Star),
                (0, _) => (vec![Regex::EPSILON, regexes.repeat(body, 1, max)], true),
                _ => {
                    let rest = regexes.repeat(body, min - 1, max.map(|max| max - 1));
                    (vec![body, rest], false)
                }
            },
        };
        let inside = operands.into_iter().map(|each| self.add_at(each, depth));
        let inside: Vec<_> = inside.collect::<Result<_, _>>()?;
        Ok(match inside[..] {
            [left, right] if !is_union => Kind::Concat([left, right]),
            _ => Kind::Union(inside.into()),
        })
    }

    fn chars(&self, kind: &Kind) -> Option<Rc<CharSet>> {
        match kind {
            Kind::Class(set) => Some(Rc::clone(set)),
            Kind::Text(text) if text.chars().count() == 1 => Some(Rc::new(text.chars().collect())),
            Kind::Union(options) => options
                .iter()
                .try_fold(CharSet::default(), |all, &option| {
                    Some(all.union(self[option].chars.as_ref()?))
                })
                .map(Rc::new),
            _ => None,
        }
    }

    fn samples(&mut self, regex: Regex, kind: &Kind) -> Result<(Least, Option<String>), Stop> {
        let nothing = (usize::MAX, String::new());
        let (least, long) = match *kind {
            Kind::Text(ref text) => (least(text), Some(text.to_string())),
            Kind::Class(_) | Kind::Opaque => match self.regexes().representative(regex) {
                Ok(Some(text)) => (least(&text), Some(text)),
                Ok(None) | Err(_) => (nothing, None),
            },
            Kind::Concat(halves) => {
                let [left, right] = halves.map(|half| &self[half]);
                let start = left.least.1.chars().chain(right.least.1.chars()).take(32);
                let length = left.least.0.saturating_add(right.least.0);
                let long = left.long.as_ref().zip(right.long.as_ref());
                let long = long.map(|(left, right)| format!("{left}{right}"));
                ((length, start.collect()), long)
            }
            Kind::Union(ref options) => {
                let options = options.iter().map(|&option| &self[option]);
                let long = options.clone().filter_map(|option| option.long.as_ref());
                let least = options.map(|option| &option.least).min().cloned();
                let long = long.max_by_key(|text| text.len()).cloned();
                (least.unwrap_or(nothing), long)
            }
            Kind::Star(body) => (least(""), self[body].long.clone()),
        };
        Ok((least, long.filter(|text| text.len() <= SAMPLE_BYTES)))
    }

    /// The language of `regex` if it has been met. Sample texts spare most of the automata.
    fn same_language(
        &mut self,
        regex: Regex,
        least: &Least,
        long: Option<&str>,
    ) -> Result<Option<usize>, Stop> {
        let regexes = &mut self.lenses.regexes;
        for &id in self.by_least.get(least).into_iter().flatten() {
            self.clock.tick()?;
            let other = &self.parts[id];
            let samples = [(other.regex, long), (regex, other.long.as_deref())];
            let differ = samples.into_iter().any(|(regex, text)| {
                text.is_some_and(|text| regexes.matches(regex, text) == Ok(false))
            });
            if !differ && regexes.distinguishing_text(regex, other.regex) == Ok(None) {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    fn signature(&self, id: PartId) -> Signature {
        let of = |part: PartId| self[part].signature;
        match (&self[id].chars, &self[id].kind) {
            (Some(chars), _) => Signature::finite(chars.size().into()),
            (_, &Kind::Concat([left, right])) => of(left).then(of(right)),
            (_, Kind::Union(options)) => {
                let options = options.iter().map(|&option| of(option));
                let all = options.reduce(Signature::or);
                all.unwrap_or(Signature::finite(0))
            }
            (_, &Kind::Star(body)) => of(body).star(),
            (_, Kind::Opaque) => Signature::opaque(self.family(id)),
            (_, Kind::Text(_) | Kind::Class(_)) => Signature::finite(1),
        }
    }

    /// Takes up the lenses whose types are both among the parts so far.
    pub fn bridge(&mut self, known: &[LensId]) -> Result<(), Stop> {
        for (index, &lens) in known.iter().enumerate() {
            let Some(source) = self.language_of(self.lenses.source_type(lens))? else {
                continue;
            };
            let Some(view) = self.language_of(self.lenses.view_type(lens))? else {
                continue;
            };
            let ends = [source, view];
            self.bridges.push(Bridge { index, lens, ends });
            if source != view {
                let [kept, merged] = ends.map(|end| *self.families.entry(end).or_insert(end));
                let members = self.families.values_mut().filter(|own| **own == merged);
                members.for_each(|family| *family = kept);
            }
        }
        self.mark_wild_families();
        Ok(())
    }

    /// The language of `regex`, if it is that of a part with more than one text.
    fn language_of(&mut self, regex: Regex) -> Result<Option<usize>, Stop> {
        self.clock.tick()?;
        let language = match self.ids.get(&regex) {
            Some(&part) => Some(self[part].language),
            None => match self.regexes().representative(regex) {
                Ok(Some(text)) => self.same_language(regex, &least(&text), None)?,
                Ok(None) | Err(_) => None,
            },
        };
        Ok(language.filter(|&first| !matches!(self[first].kind, Kind::Text(_))))
    }

    /// Signatures say nothing about a family whose members have different ones, or about what
    /// holds such a member.
    fn mark_wild_families(&mut self) {
        let (mut first, mut wild) = (FxHashMap::default(), FxHashSet::default());
        for id in 0..self.parts.len() {
            let own = self.signature(id);
            self.parts[id].signature = own;
            if !first
                .entry(self.family(id))
                .or_insert(own)
                .may_match(own, true)
            {
                wild.insert(self.family(id));
            }
        }
        for id in 0..self.parts.len() {
            let holds_wild = |&part: &PartId| self[part].signature.is_wild;
            self.parts[id].signature.is_wild =
                wild.contains(&self.family(id)) || self[id].kind.inside().iter().any(holds_wild);
        }
    }
}
