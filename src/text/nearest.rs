//! Finds the name that a misspelling was meant to be.

const LONGEST_COMPARED: usize = 64;

/// The closest of the `known` names to `wanted`, if one is close. Case counts for nothing, and two
/// exchanged neighbours are one mistake.
pub(crate) fn nearest<'k>(wanted: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    if wanted.len() > LONGEST_COMPARED {
        return None;
    }
    let (tolerance, lower_case) = ((wanted.len() / 3).min(3), wanted.to_lowercase());
    known
        .filter(|name| name.len().abs_diff(wanted.len()) <= tolerance && *name != wanted)
        .map(|name| {
            (
                strsim::osa_distance(&lower_case, &name.to_lowercase()),
                name,
            )
        })
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, name)| name)
}
