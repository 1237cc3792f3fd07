//! Lines that look like records, but would be hidden as later lines of the record above them.

use super::{Doubt, Question, common, marks};
use crate::synth::records::grouping::{Grouping, Lead, first_word, initial, is_blank};
use crate::synth::records::sample::{File, Guess};

/// The first such line, in a file where records of several lines are the exception.
pub(in crate::synth::records) fn record_inside_another(
    file: &File,
    guess: &Guess,
) -> Option<Question> {
    if !file.is_grouped() || file.has_long_records(guess) {
        return None;
    }
    let examples = (guess.0.iter()).filter_map(|&(_, record)| file.lines[record].lines().next());
    let words = |line: &str| line.split_whitespace().count();
    let usual_words = common(examples.clone().map(words));
    // The build of a date or the like, if the example's lines begin with one.
    let stamp = |word: &str| (initial(word), marks(word));
    let usual_stamp = common(examples.map(first_word).map(stamp));
    let usual_stamp = usual_stamp.filter(|(_, marks)| !marks.is_empty());
    let looks_like_record = |line: &str| match file.grouping {
        Grouping::Led(Lead::Prefix(_)) => true,
        _ if line.starts_with('\t') || line.starts_with("  ") => false,
        _ => {
            let mut stamps = line.split_whitespace().take(2).map(stamp);
            usual_words == Some(words(line)) || stamps.any(|it| Some(it) == usual_stamp)
        }
    };
    let later_lines = file
        .records(guess)
        .flat_map(|record| file.lines[record].split('\n').skip(1));
    let (hidden, others): (Vec<_>, Vec<_>) = later_lines
        .filter(|line| !is_blank(line) && !file.is_comment(line) && looks_like_record(line))
        .partition(|line| file.is_hidden(line));
    let is_answered = |line: &str| hidden.iter().any(|it| first_word(it) == first_word(line));
    let line = others.into_iter().find(|line| !is_answered(line))?;
    Some(Question {
        line: file.line_number_of(line),
        text: line.to_owned(),
        doubt: Doubt::InsideRecord,
    })
}
