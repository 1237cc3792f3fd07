//! Text in which a few characters are spelled one way in the source and another in the view.

use crate::lens::Side;

/// A character, with its spelling in the source and in the view.
pub(crate) type Escape = (char, [String; 2]);

#[derive(Clone, Debug)]
pub(crate) struct Escapes {
    table: Vec<Escape>,
    /// For each side, the bytes that begin a spelling.
    starts: Box<[[bool; 256]; 2]>,
}

impl Escapes {
    /// `None` unless a text can be read from left to right on both sides: each spelling begins
    /// with a character of the table, and with no other spelling.
    pub fn new(table: Vec<Escape>) -> Option<Self> {
        let mut starts = Box::new([[false; 256]; 2]);
        for (index, (c, spellings)) in table.iter().enumerate() {
            for (side, spelling) in spellings.iter().enumerate() {
                let clashes = |(other, (d, spellings)): (usize, &Escape)| {
                    other != index && (c == d || spelling.starts_with(&spellings[side]))
                };
                if table.iter().enumerate().any(clashes)
                    || !table.iter().any(|entry| spelling.starts_with(entry.0))
                {
                    return None;
                }
                starts[side][usize::from(spelling.as_bytes()[0])] = true;
            }
        }
        Some(Self { table, starts })
    }

    pub fn spellings(&self, side: Side) -> Vec<(char, &str)> {
        let table = self.table.iter();
        table
            .map(|(c, spellings)| (*c, spellings[side as usize].as_str()))
            .collect()
    }

    /// Appends `text`, which is spelled for `side`, as the other side spells it.
    pub(super) fn respell(&self, side: Side, text: &str, out: &mut String) {
        let (from, starts) = (side as usize, &self.starts[side as usize]);
        let (mut copied, mut at) = (0, 0);
        while let Some(skipped) = text.as_bytes()[at..]
            .iter()
            .position(|&byte| starts[usize::from(byte)])
        {
            at += skipped;
            let mut spellings = self.table.iter().map(|entry| &entry.1);
            match spellings.find(|spellings| text[at..].starts_with(&spellings[from])) {
                Some(spellings) => {
                    out.extend([&text[copied..at], &spellings[1 - from]]);
                    at += spellings[from].len();
                    copied = at;
                }
                None => at += 1,
            }
        }
        out.push_str(&text[copied..]);
    }
}
