//! Following a path through symbolic links, also where it leads to nothing.

use std::fs;
use std::path::{self, Component, Path, PathBuf};

/// More links than this in one path are a loop, as they are to Linux.
const MOST_LINKS: usize = 40;

/// The way from the root folder to a file.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Route {
    /// The absolute path of the file, which need not exist, without symbolic links.
    pub(super) target: PathBuf,
    /// Every folder entry looked up on the way. A change to any can change the target.
    pub(super) entries: Vec<PathBuf>,
    links_followed: usize,
}

impl Route {
    pub(super) fn to(path: &Path) -> Self {
        let mut route = Self::default();
        route.follow(&path::absolute(path).unwrap_or_else(|_| path.to_owned()));
        route
    }

    fn follow(&mut self, path: &Path) {
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if self.target.is_dir() => {
                    self.target.pop();
                }
                Component::Normal(name) => self.enter(self.target.join(name)),
                _ => self.target.push(component),
            }
        }
    }

    fn enter(&mut self, entry: PathBuf) {
        self.entries.push(entry.clone());
        match fs::read_link(&entry) {
            Ok(destination) if self.links_followed < MOST_LINKS => {
                self.links_followed += 1;
                self.follow(&destination);
            }
            _ => self.target = entry,
        }
    }
}

/// The folder that holds `entry`.
pub(super) fn folder_of(entry: &Path) -> &Path {
    entry.parent().unwrap_or(entry)
}
