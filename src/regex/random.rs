//! Random texts of a language, for property tests.

use fastrand::Rng;

use super::Dfa;

impl Dfa {
    /// Texts of about `length` characters or fewer. Every edge is as likely as any other, so the
    /// characters that mean something to the language come often.
    pub fn random_texts(&self, seed: u64, length: usize) -> impl Iterator<Item = String> {
        let mut distances: Vec<usize> = (0..self.size())
            .map(|state| if self.accepts(state) { 0 } else { usize::MAX })
            .collect();
        for distance in 0.. {
            let is_next = |&state: &u32| {
                let mut edges = self.edges(state).iter();
                distances[state as usize] == usize::MAX
                    && edges.any(|edge| distances[edge.to as usize] == distance)
            };
            let next: Vec<u32> = (0..self.size()).filter(is_next).collect();
            if next.is_empty() {
                break;
            }
            next.iter()
                .for_each(|&state| distances[state as usize] = distance + 1);
        }
        let mut rng = Rng::with_seed(seed);
        std::iter::repeat_with(move || {
            let (mut text, mut state, wanted) = (String::new(), 0, rng.usize(..=length));
            while !self.accepts(state) || (text.len() < wanted && !self.edges(state).is_empty()) {
                // Heading for the end now and then gets a walk out of one record and into the next.
                let hurries = text.len() >= wanted || (!self.accepts(state) && rng.u8(..3) == 0);
                let mut edges = self.edges(state).to_vec();
                edges.retain(|edge| {
                    !hurries || distances[edge.to as usize] < distances[state as usize]
                });
                let edge = edges[rng.usize(..edges.len())];
                let letter = [
                    edge.low,
                    edge.high,
                    rng.u32(edge.low..=edge.high.min(edge.low + 255)),
                ];
                text.extend(char::from_u32(letter[rng.usize(..3)]));
                state = edge.to;
            }
            text
        })
    }
}
