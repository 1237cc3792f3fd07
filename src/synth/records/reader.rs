//! Reads the example as fields of the file with fixed text between them.
//!
//! All the example's records are read in step, so a state is an offset in each. A reading costs
//! least when it has few fields and no fixed word that could have been a field.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::doubts::looks_whole;
use super::fields::{Cut, Layout};
use super::runs::Run;
use super::separators::{BLANKS, LINE_END, Separator};
use super::template::{Item, Padding, Shown, Template};

const FIELD_COST: u32 = 10;
/// More for a field that is cut out by counting characters.
const PACKED_COST: u32 = 6;
const WORD_COST: u32 = 25;
/// For a word before `:` or `=`.
const LABEL_COST: u32 = 4;
/// For a number, or a word that the line has too: either is far more likely to be data.
const DATA_COST: u32 = 45;
/// How many runs one search may try in all its states, and what one that fits counts as.
const MAX_WORK: usize = 3_000_000;
const STEP_WORK: usize = 20;
/// How many partial readings one search may look at.
const MAX_STEPS: usize = 50_000;
/// How many equally cheap readings are compared.
const MAX_READINGS: usize = 48;
/// The most bytes that come and go with an optional field, on each side of it.
const MAX_AFFIX: usize = 24;
const JOINERS: [&str; 11] = [
    ", ", " ", ",", "; ", ";", " | ", "|", " / ", "/", " + ", "+",
];

type State = Rc<[usize]>;
type Steps = Rc<[(u32, Item, State)]>;

/// A record of the example, and the line of the layout that it shows.
pub(super) type Pair<'t> = (&'t str, usize);

pub(super) struct Reader<'a> {
    layout: &'a Layout<'a>,
    pairs: &'a [Pair<'a>],
    /// Each run that all the example's lines have, with its values there.
    runs: Vec<(Run, Vec<&'a str>)>,
    /// What each of them costs.
    costs: Vec<u32>,
    /// The least cost from each state to the end if fields could repeat, and the ways on.
    known: FxHashMap<State, (Option<u32>, Steps)>,
    work_left: usize,
}

fn kind(c: char) -> Option<bool> {
    c.is_alphanumeric().then(|| c.is_numeric())
}

/// Where the example's lines end with the piece that `run` begins with, and others go on: whether
/// that piece looks whole in all of those.
fn is_whole_before_more(layout: &Layout, run: Run) -> Option<bool> {
    let field = &layout.fields[run.field];
    let next = &layout.fields[*field.pieces.get(run.from + 1)?].spans;
    let piece = Run {
        to: run.from + 1,
        ..run
    };
    let known = layout
        .shown
        .iter()
        .map(|&line| layout.value(piece, line).filter(|_| next[line].is_none()));
    let known: Vec<_> = known.collect::<Option<_>>()?;
    let is_whole = |line: usize| {
        let ((start, end), (_, last)) = (layout.span(piece, line)?, field.spans[line]?);
        let text = layout.lines[line];
        Some(looks_whole(&text[start..end], &text[end..last], &known))
    };
    let longer = (0..next.len()).filter(|&line| next[line].is_some());
    Some(longer.filter_map(is_whole).all(|is_whole| is_whole))
}

/// A whole field is more likely to be meant than a part of one. A last word is taken to go on
/// past a blank, unless it looks whole without that and seldom has more after it.
fn cost(layout: &Layout, run: Run) -> u32 {
    let cut = |field: usize| &layout.fields[field].cut;
    let around = layout.ancestors(run.field).map(|(outer, _)| outer);
    let cuts = [run.field].into_iter().chain(around).map(cut);
    let splits = cuts.filter(|cut| {
        !matches!(
            cut,
            Cut::Wrapped(..) | Cut::Delimited(Separator::Comment | LINE_END)
        )
    });
    let lines_with = |piece: usize| {
        layout
            .piece(run.field, piece)
            .spans
            .iter()
            .flatten()
            .count()
    };
    let is_far_fetched = if layout.is_rest(run) {
        lines_with(run.from) == lines_with(0)
            && 2 * lines_with(run.from + 1) < lines_with(0)
            && is_whole_before_more(layout, run) != Some(false)
    } else {
        *cut(run.field) == Cut::Delimited(Separator::Blanks)
            && is_whole_before_more(layout, run) == Some(false)
    };
    FIELD_COST
        + u32::from(splits.count() > 1)
        + u32::from(is_far_fetched)
        // Signs differ from line to line, so they are not hidden unless the example hides several.
        + u32::from(*cut(run.field) == Cut::Delimited(Separator::Signs))
        + u32::from(*cut(run.field) == Cut::Packed) * PACKED_COST
}

impl<'a> Reader<'a> {
    pub fn new(layout: &'a Layout<'a>, pairs: &'a [Pair<'a>]) -> Self {
        let with_values = |run: Run| {
            let values = pairs.iter().map(|&(_, line)| layout.value(run, line));
            Some((run, values.collect::<Option<_>>()?))
        };
        let runs: Vec<_> = layout.runs().into_iter().filter_map(with_values).collect();
        Self {
            layout,
            pairs,
            costs: runs.iter().map(|&(run, _)| cost(layout, run)).collect(),
            runs,
            known: FxHashMap::default(),
            work_left: MAX_WORK,
        }
    }

    /// The cheapest readings that show a field, and their cost.
    pub fn cheapest(&mut self) -> Option<(u32, Vec<Template>)> {
        let start: State = vec![0; self.pairs.len()].into();
        let mut partial = vec![(0, Template::default(), Rc::clone(&start))];
        // Of equally promising readings the latest goes on, so that some reach the end soon.
        let mut queue = BinaryHeap::from([(Reverse(self.least_cost(&start)?), 0)]);
        let (mut best, mut readings) = (None, Vec::new());
        while let Some((Reverse(bound), index)) = queue.pop() {
            if best.is_some_and(|best| bound > best)
                || readings.len() == MAX_READINGS
                || partial.len() > MAX_STEPS
            {
                break;
            }
            let (cost, template, state) = partial[index].clone();
            if self.rests(&state).all(str::is_empty) {
                if template.fields().next().is_some() {
                    best = Some(cost);
                    readings.push(template);
                }
                continue;
            }
            for (step, item, next) in Rc::clone(&self.known[&state].1).iter().rev() {
                if !matches!(item, Item::Field(shown) if !template.can_show(self.layout, shown.run))
                    && let Some(rest) = self.least_cost(next)
                {
                    queue.push((Reverse(cost + step + rest), partial.len()));
                    partial.push((cost + step, template.with(item), Rc::clone(next)));
                }
            }
        }
        Some((best?, readings))
    }

    /// How far into the last record any reading got.
    pub fn furthest(&self) -> usize {
        let ends = self.known.keys().filter_map(|state| state.last());
        ends.copied().max().unwrap_or(0)
    }

    /// The same reading with a field that is empty throughout the example, where it ends in a
    /// mark that seems to announce one.
    pub fn with_unseen_fields(&self, template: &Template) -> Vec<Template> {
        let Some(Item::Text(last)) = template.0.last() else {
            return Vec::new();
        };
        let brackets = ["()", "[]", "{}", "\"\""]
            .iter()
            .any(|pair| last.ends_with(pair));
        if !brackets && !last.ends_with([':', '=', '>', ' ', '\t', ',', '|', ';']) {
            return Vec::new();
        }
        let (before, after) = last.split_at(last.len() - usize::from(brackets));
        let unseen = self.runs.iter().filter(|(run, values)| {
            values.iter().all(|value| value.is_empty()) && template.can_show(self.layout, *run)
        });
        let readings = unseen.map(|&(run, _)| {
            let mut items = template.0[..template.0.len() - 1].to_vec();
            items.extend([
                Item::Text(before.into()),
                Item::Field(Shown::plain(run)),
                Item::Text(after.into()),
            ]);
            Template(items)
        });
        readings.collect()
    }

    fn rests(&self, state: &[usize]) -> impl Iterator<Item = &'a str> + Clone {
        self.pairs
            .iter()
            .zip(state)
            .map(|(pair, &at)| &pair.0[at..])
    }

    fn least_cost(&mut self, state: &State) -> Option<u32> {
        if let Some((cost, _)) = self.known.get(state) {
            return *cost;
        }
        self.work_left = self.work_left.checked_sub(self.runs.len() + 1)?;
        let steps: Steps = self.steps(state).into();
        self.work_left = self.work_left.saturating_sub(STEP_WORK * steps.len());
        let mut least = self.rests(state).all(str::is_empty).then_some(0);
        for (cost, _, next) in steps.iter() {
            let total = self.least_cost(next).map(|rest| cost + rest);
            least = least.into_iter().chain(total).min();
        }
        self.known.insert(Rc::clone(state), (least, steps));
        least
    }

    fn steps(&self, state: &[usize]) -> Vec<(u32, Item, State)> {
        let mut steps = Vec::new();
        for ((run, values), cost) in self.runs.iter().zip(&self.costs) {
            for (extra, shown) in self.ways_to_show(state, *run, values) {
                let texts = self.rests(state).zip(values).zip(state);
                let next =
                    texts.map(|((rest, value), at)| Some(at + shown.length_in(value, rest)?));
                if let Some(next) = next
                    .collect::<Option<State>>()
                    .filter(|next| **next != *state)
                {
                    steps.push((cost + extra, Item::Field(shown), next));
                }
            }
        }
        steps.extend(self.fixed_text(state));
        steps
    }

    /// A whole word, a whole number or one other character that every record has next.
    fn fixed_text(&self, state: &[usize]) -> Option<(u32, Item, State)> {
        let token = |(rest, (pair, &at)): (&'a str, (&Pair, &usize))| {
            let first = rest.chars().next()?;
            if kind(first).is_none() {
                return Some(&rest[..first.len_utf8()]);
            }
            let starts_word = pair.0[..at].chars().next_back().and_then(kind) != kind(first);
            rest.split(|c| kind(c) != kind(first))
                .next()
                .filter(|_| starts_word)
        };
        let mut tokens = self
            .rests(state)
            .zip(self.pairs.iter().zip(state))
            .map(token);
        let text = tokens.next()??;
        tokens.all(|other| other == Some(text)).then_some(())?;
        let after = &self.rests(state).next()?[text.len()..];
        let mut words = self.layout.lines[self.pairs[0].1].split(|c| kind(c) != Some(false));
        let cost = match text.chars().next().and_then(kind) {
            None => 0,
            Some(true) => DATA_COST,
            Some(false) if words.any(|word| word == text) => DATA_COST,
            Some(false) if after.trim_start().starts_with([':', '=']) => LABEL_COST,
            Some(false) => WORD_COST,
        };
        let next = state.iter().map(|at| at + text.len()).collect();
        Some((cost, Item::Text(text.to_owned()), next))
    }

    /// Ways in which these values might come next, each with what it adds to the cost.
    fn ways_to_show(&self, state: &[usize], run: Run, values: &[&str]) -> Vec<(u32, Shown)> {
        let filled = self
            .rests(state)
            .zip(values)
            .find(|(_, value)| !value.is_empty());
        let Some((rest, value)) = filled else {
            return Vec::new();
        };
        let is_optional = values.iter().any(|value| value.is_empty());
        let start = value.split([',', ' ', '\t']).next().unwrap_or(value);
        // Padding or an affix may come before the value.
        let starts = (0..=if is_optional {
            MAX_AFFIX.min(rest.len())
        } else {
            0
        })
            .filter(|&at| rest.is_char_boundary(at));
        let is_at = |at: usize| rest[at..].starts_with(start);
        if !(starts.clone().any(is_at) || rest.trim_start_matches(' ').starts_with(start)) {
            return Vec::new();
        }
        let mut ways = vec![(0, Shown::plain(run))];
        // Other marks would change how much fits in a column.
        let is_column = matches!(self.layout.fields[run.field].cut, Cut::Columns(_));
        for (mark, marks) in [(',', &[','][..]), (' ', &BLANKS)] {
            if !is_column && values.iter().any(|value| value.contains(marks)) {
                let rejoined = JOINERS.map(|joiner| Shown {
                    rejoining: Some((mark, joiner)),
                    ..Shown::plain(run)
                });
                ways.extend(rejoined.map(|shown| (3, shown)));
            }
        }
        for (cost, shown) in if is_optional {
            ways.clone()
        } else {
            Vec::new()
        } {
            let found = starts
                .clone()
                .filter(|&at| is_at(at))
                .filter_map(|at| Some((at, shown.length_in(value, &rest[at..])?)));
            for (at, length) in found {
                let (before, after) = (&rest[..at], &rest[at + length..]);
                let marks = after
                    .bytes()
                    .take(3)
                    .take_while(|byte| byte.is_ascii_punctuation() || *byte == b' ');
                let words = before
                    .split(|c| kind(c).is_none())
                    .filter(|word| !word.is_empty());
                let words = WORD_COST * words.count() as u32;
                for end in usize::from(at == 0)..=marks.count() {
                    let affixes = [before.to_owned(), after[..end].to_owned()];
                    // Text goes with the field that follows it, unless the records say otherwise.
                    ways.push((
                        cost + 1 + words + end as u32,
                        Shown {
                            affixes,
                            ..shown.clone()
                        },
                    ));
                }
            }
        }
        let length = |text: &str| text.chars().count();
        if values.iter().any(|other| length(other) != length(value)) {
            let spaces = |text: &str| {
                text.bytes()
                    .take_while(|&byte| byte == b' ')
                    .count()
                    .min(200)
            };
            let padded = |padding| Shown {
                padding: Some(padding),
                ..Shown::plain(run)
            };
            let records = self.rests(state).zip(values);
            let room = records
                .clone()
                .map(|(rest, value)| Some((length(value), spaces(rest.strip_prefix(value)?))));
            let room: Vec<_> = room.collect::<Option<_>>().unwrap_or_default();
            // A value that is too long for its column says nothing about the width.
            let widths = room
                .iter()
                .filter(|room| room.1 > 1)
                .map(|room| room.0 + room.1);
            if let Some(widest) = widths.min() {
                let narrower = (2..=widest).rev().take(40).zip(0..);
                ways.extend(
                    narrower.map(|(width, less)| {
                        (2 + u32::from(less > 0), padded(Padding::After(width)))
                    }),
                );
            }
            let before = records
                .map(|(rest, value)| spaces(rest) + length(value))
                .min();
            ways.extend(before.map(|width| (2, padded(Padding::Before(width)))));
        }
        ways
    }
}
