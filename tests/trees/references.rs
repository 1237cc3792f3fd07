//! Two plain matchers, each as its paper gives it.

/// An expression as both papers have it, with a group for the second.
#[derive(Debug)]
pub enum Regex {
    Nothing,
    Empty,
    Char(char),
    Concat(Box<Regex>, Box<Regex>),
    Union(Box<Regex>, Box<Regex>),
    Star(Box<Regex>),
    Group(Box<Regex>),
}

/// What is left to do once the current expression has been read.
#[derive(Clone, Copy)]
enum Hole<'r> {
    Before(&'r Regex),
    /// In a round of this body, which began with so much text left.
    InStar(&'r Regex, usize),
}

/// With no expression, the machine is finishing one.
type Configuration<'r, 't> = (Option<&'r Regex>, Vec<Hole<'r>>, Vec<bool>, &'t str);

/// The machine of "Towards certified virtual machine-based regular expression parsing" (Delfino
/// and Ribeiro), run depth first so that the first code it finds is the least. The paper rules out
/// stars over the empty text; here an empty round is a stuck configuration.
pub fn machine(regex: &Regex, text: &str) -> Option<Vec<bool>> {
    let mut pending: Vec<Configuration> = vec![(Some(regex), vec![], vec![], text)];
    while let Some((regex, mut holes, bits, text)) = pending.pop() {
        let with = |bit| [&bits[..], &[bit]].concat();
        let mut rounds = |body, holes: Vec<_>| {
            let inside = [&holes[..], &[Hole::InStar(body, text.len())]].concat();
            pending.push((None, holes, with(true), text));
            pending.push((Some(body), inside, with(false), text));
        };
        match regex {
            Some(Regex::Nothing) => {}
            Some(Regex::Empty) => pending.push((None, holes, bits, text)),
            Some(Regex::Char(c)) => {
                pending.extend(text.strip_prefix(*c).map(|rest| (None, holes, bits, rest)))
            }
            Some(Regex::Union(left, right)) => {
                pending.push((Some(right), holes.clone(), with(true), text));
                pending.push((Some(left), holes, with(false), text));
            }
            Some(Regex::Concat(left, right)) => {
                holes.push(Hole::Before(right));
                pending.push((Some(left), holes, bits, text));
            }
            Some(Regex::Star(body)) => rounds(&**body, holes),
            Some(Regex::Group(inner)) => pending.push((Some(inner), holes, bits, text)),
            None => match holes.pop() {
                None if text.is_empty() => return Some(bits),
                Some(Hole::Before(right)) => pending.push((Some(right), holes, bits, text)),
                Some(Hole::InStar(body, left)) if text.len() < left => rounds(body, holes),
                _ => {}
            },
        }
    }
    None
}

/// An expression that cannot match the empty text.
#[derive(Clone)]
enum Standard {
    Nothing,
    Char(char),
    Concat(Box<[Standard; 2]>),
    Union(Box<[Standard; 2]>),
    Plus(Box<Standard>),
}

fn is_nullable(regex: &Regex) -> bool {
    match regex {
        Regex::Nothing | Regex::Char(_) => false,
        Regex::Empty | Regex::Star(_) => true,
        Regex::Concat(left, right) => is_nullable(left) && is_nullable(right),
        Regex::Union(left, right) => is_nullable(left) || is_nullable(right),
        Regex::Group(inner) => is_nullable(inner),
    }
}

/// The same language without the empty text.
fn standardize(regex: &Regex) -> Standard {
    let either = |left, right| Standard::Union(Box::new([left, right]));
    match regex {
        Regex::Nothing | Regex::Empty => Standard::Nothing,
        Regex::Char(c) => Standard::Char(*c),
        Regex::Concat(left, right) => {
            let mut whole = Standard::Concat(Box::new([standardize(left), standardize(right)]));
            for (alone, other) in [(right, left), (left, right)] {
                if is_nullable(other) {
                    whole = either(standardize(alone), whole);
                }
            }
            whole
        }
        Regex::Union(left, right) => either(standardize(left), standardize(right)),
        Regex::Star(body) => Standard::Plus(Box::new(standardize(body))),
        Regex::Group(inner) => standardize(inner),
    }
}

fn matches(regex: &Standard, text: &str, stack: &[&Standard]) -> bool {
    match regex {
        Standard::Nothing => false,
        Standard::Char(c) => text.strip_prefix(*c).is_some_and(|rest| match stack {
            [] => rest.is_empty(),
            [later @ .., next] => matches(next, rest, later),
        }),
        Standard::Concat(parts) => matches(&parts[0], text, &[stack, &[&parts[1]]].concat()),
        Standard::Union(options) => options.iter().any(|option| matches(option, text, stack)),
        Standard::Plus(body) => {
            matches(body, text, stack) || matches(body, text, &[stack, &[regex]].concat())
        }
    }
}

/// The first-order matcher over standard forms of "Intrinsic Verification of a Regular Expression
/// Matcher" (Korkut, Trifunovski and Licata).
pub fn accepts(regex: &Regex, text: &str) -> bool {
    (text.is_empty() && is_nullable(regex)) || matches(&standardize(regex), text, &[])
}
