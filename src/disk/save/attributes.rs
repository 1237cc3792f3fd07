//! Giving a new file the owner, mode and extended attributes of an old one.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, fchown};

use xattr::FileExt;

use crate::disk::staging::is_unsupported;

/// These vouch for the old content, and the kernel drops or renews them on any write.
const TIED_TO_CONTENT: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

/// Fails unless `new` ends up with all of them. The mode comes last, so that `new` is never
/// open to a group or an inherited ACL entry that `old` shuts out.
pub(super) fn copy(old: &File, new: &File) -> io::Result<()> {
    let (wanted, found) = (old.metadata()?, new.metadata()?);
    if (found.uid(), found.gid()) != (wanted.uid(), wanted.gid()) {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    copy_extended(old, new)?;
    new.set_permissions(wanted.permissions())?;
    // Some file systems accept these calls and ignore them.
    let found = new.metadata()?;
    if (found.uid(), found.gid(), found.mode()) != (wanted.uid(), wanted.gid(), wanted.mode()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    Ok(())
}

fn copy_extended(old: &File, new: &File) -> io::Result<()> {
    let (wanted, inherited) = (extended(old)?, extended(new)?);
    for name in inherited.keys().filter(|&name| !wanted.contains_key(name)) {
        new.remove_xattr(name)?;
    }
    for (name, value) in &wanted {
        if inherited.get(name) != Some(value) {
            new.set_xattr(name, value)?;
        }
    }
    Ok(())
}

fn extended(file: &File) -> io::Result<BTreeMap<OsString, Vec<u8>>> {
    let mut attributes = BTreeMap::new();
    let names = match file.list_xattr() {
        Err(error) if is_unsupported(&error) => return Ok(attributes),
        names => names?,
    };
    for name in names.filter(|name| !TIED_TO_CONTENT.iter().any(|tied| name == tied)) {
        if let Some(value) = file.get_xattr(&name)? {
            attributes.insert(name, value);
        }
    }
    Ok(attributes)
}
