//! The paths that may be in use somewhere in a file, so that a new one is known to be new without
//! reading the rest of its list.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::lens::Outline;

/// Hashes of paths, in sorted runs of falling length. None is ever taken out: a path that has gone
/// only makes an edit look at more of the file. Clones share their runs.
#[derive(Clone, Debug, Default)]
pub(super) struct Census(Vec<Arc<[u64]>>);

impl Census {
    pub fn may_have(&self, path: u64) -> bool {
        self.0.iter().any(|run| run.binary_search(&path).is_ok())
    }

    pub fn add(&mut self, mut paths: Vec<u64>) {
        paths.retain(|&path| !self.may_have(path));
        while let Some(run) = self.0.pop_if(|run| run.len() <= 2 * paths.len()) {
            paths.extend_from_slice(&run);
        }
        paths.sort_unstable();
        self.0.extend((!paths.is_empty()).then(|| paths.into()));
    }
}

/// The hash of the path of each record of a `paths` view.
pub(super) fn path_hashes(outline: &Outline) -> Vec<u64> {
    let (mut path, mut lengths) = (String::new(), Vec::with_capacity(outline.len()));
    let hash = |record: usize| {
        path.truncate(outline.parent(record).map_or(0, |parent| lengths[parent]));
        let step = outline.key(record);
        path.extend(
            (!path.is_empty() && !step.is_empty() && !step.starts_with('[')).then_some('.'),
        );
        path.push_str(step);
        lengths.push(path.len());
        xxh3_64(path.as_bytes())
    };
    (0..outline.len()).map(hash).collect()
}

/// The hashes of the paths of the records whose siblings may be outside the stretch.
pub(super) fn outer_paths(outline: &Outline) -> Vec<u64> {
    let paths = path_hashes(outline);
    let partial = (0..outline.begun_before()).chain(outline.unended());
    let partial: FxHashSet<u64> = partial.map(|record| paths[record]).collect();
    let is_outer = |&record: &usize| {
        outline
            .parent(record)
            .is_none_or(|parent| partial.contains(&paths[parent]))
    };
    (0..outline.len())
        .filter(is_outer)
        .map(|record| paths[record])
        .collect()
}
