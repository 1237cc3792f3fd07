//! Saves against permissions, mounts, limits and other writers.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, chown};
use std::thread;
use std::time::Duration;

use rustix::mount::{MountFlags, mount, mount_bind};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::*;
use crate::disk::fixtures::{
    NOBODY, Scratch, append_to, as_ordinary_user, make_old, mode, set_mode, text,
    with_private_mounts,
};
use crate::disk::read_settled;

#[test]
fn a_read_only_file_is_refused() {
    as_ordinary_user(|| {
        let scratch = Scratch::with("old");
        set_mode(&scratch.file, 0o444);
        let message = scratch.save("old", "new").unwrap_err().to_string();
        assert!(message.ends_with("/file: permission denied"), "{message}");
        assert_eq!(text(&scratch.file), "old");
        assert_eq!(scratch.names(), ["file"]);
    });
}

#[test]
fn a_file_in_an_unwritable_folder_is_written_in_place() {
    as_ordinary_user(|| {
        let scratch = Scratch::with("old");
        set_mode(&scratch.file, 0o4700);
        set_mode(&scratch.folder, 0o500);
        let result = scratch.save("old", "newer");
        set_mode(&scratch.folder, 0o700);
        result.unwrap();
        assert_eq!(
            (text(&scratch.file).as_str(), mode(&scratch.file)),
            ("newer", 0o4700)
        );
    });
}

#[test]
#[ignore = "needs root"]
fn the_owner_is_kept_by_root_and_by_another_user() {
    let mut scratch = Scratch::with("old");
    chown(&scratch.file, Some(NOBODY - 1), Some(NOBODY - 2)).unwrap();
    let owner = |file: &Path| fs::metadata(file).map(|of| (of.uid(), of.gid())).unwrap();
    scratch.save("old", "new").unwrap();
    assert_eq!(owner(&scratch.file), (NOBODY - 1, NOBODY - 2));

    set_mode(scratch.root.path(), 0o777);
    set_mode(&scratch.folder, 0o777);
    set_mode(&scratch.file, 0o666);
    scratch.options.backup = true;
    as_ordinary_user(|| {
        let writer = append_to(&scratch.file);
        assert!(matches!(
            scratch.save("new", "newer"),
            Err(SaveError::Changed { .. })
        ));
        drop(writer);
        scratch.save("new", "newer").unwrap();
        assert_eq!(text(&scratch.file), "newer");
        assert_eq!(owner(&scratch.file), (NOBODY - 1, NOBODY - 2));
        assert_eq!(mode(&scratch.path("file~")), 0o600);
        assert_eq!(scratch.names(), ["file", "file~"]);
    });
}

#[test]
#[ignore = "needs root"]
fn a_new_file_of_another_group_does_not_get_its_models_group_bits() {
    let mut scratch = Scratch::with("secret");
    chown(&scratch.file, None, Some(NOBODY - 2)).unwrap();
    set_mode(&scratch.file, 0o640);
    scratch.options.like = Some(Access::of(&scratch.file));
    save(&scratch.path("view"), None, b"secret", &scratch.options).unwrap();
    assert_eq!(mode(&scratch.path("view")), 0o600);
}

/// An ACL in the kernel's encoding, which lets `user` read.
fn acl_admitting(user: u32) -> Vec<u8> {
    let entries: [(u16, u16, u32); 5] = [
        (1, 6, !0),
        (2, 4, user),
        (4, 0, !0),
        (16, 4, !0),
        (32, 0, !0),
    ];
    let mut encoded = 2u32.to_le_bytes().to_vec();
    for (tag, permissions, id) in entries {
        encoded.extend([tag, permissions].map(u16::to_le_bytes).concat());
        encoded.extend(id.to_le_bytes());
    }
    encoded
}

#[test]
#[ignore = "needs a file system with ACLs"]
fn an_acl_is_kept_and_none_is_inherited() {
    const ACCESS: &str = "system.posix_acl_access";
    let scratch = Scratch::with("old");
    xattr::set(
        &scratch.folder,
        "system.posix_acl_default",
        &acl_admitting(7),
    )
    .unwrap();
    scratch.save("old", "new").unwrap();
    assert_eq!(xattr::get(&scratch.file, ACCESS).unwrap(), None);
    xattr::set(&scratch.file, ACCESS, &acl_admitting(8)).unwrap();
    scratch.save("new", "newer").unwrap();
    assert_eq!(
        xattr::get(&scratch.file, ACCESS).unwrap(),
        Some(acl_admitting(8))
    );
}

#[test]
#[ignore = "needs the right to mount"]
fn a_bind_mounted_file_is_written_in_place() {
    let scratch = Scratch::with("hidden");
    fs::write(scratch.path("source"), "old").unwrap();
    with_private_mounts(|| {
        mount_bind(scratch.path("source"), &scratch.file).unwrap();
        scratch.save("old", "newer").unwrap();
        assert_eq!(text(&scratch.path("source")), "newer");
        assert_eq!(scratch.names(), ["file", "source"]);
    });
}

#[test]
#[ignore = "needs the right to mount"]
fn a_full_disk_leaves_the_file_whole_and_no_litter() {
    let scratch = Scratch::with("");
    with_private_mounts(|| {
        mount(
            "tmpfs",
            &scratch.folder,
            "tmpfs",
            MountFlags::empty(),
            c"size=128k",
        )
        .unwrap();
        fs::write(&scratch.file, "old").unwrap();
        let fails = |result: Result<(), SaveError>| {
            assert!(
                result
                    .unwrap_err()
                    .to_string()
                    .ends_with(": the disk is full")
            );
            assert_eq!(text(&scratch.file), "old");
        };
        let large = "x".repeat(1 << 20);
        fails(scratch.save("old", &large));
        fails(save(
            &scratch.path("new"),
            None,
            large.as_bytes(),
            &scratch.options,
        ));
        fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
        fails(scratch.save("old", &large));
        assert_eq!(scratch.names(), ["file", "twin"]);
        assert!(scratch.state_files("interrupted").is_empty());
    });
}

#[test]
fn the_file_size_limit_is_an_error_and_not_a_signal() {
    // The limit binds the whole process, so it is set above what any other test writes.
    // The zeroed pages are never touched and take no memory.
    let before = getrlimit(Resource::Fsize);
    let limit = before.current.unwrap_or(u64::MAX).min(1 << 30);
    let large = vec![0; limit as usize + 1];
    let scratch = Scratch::with("old");
    setrlimit(
        Resource::Fsize,
        Rlimit {
            current: Some(limit),
            ..before
        },
    )
    .unwrap();
    let by_rename = save(&scratch.file, Some(b"old"), &large, &scratch.options);
    fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
    let in_place = save(&scratch.file, Some(b"old"), &large, &scratch.options);
    setrlimit(Resource::Fsize, before).unwrap();
    for result in [by_rename, in_place] {
        assert!(
            result
                .unwrap_err()
                .to_string()
                .ends_with(": exceeds the file size limit")
        );
    }
    assert_eq!(text(&scratch.file), "old");
    assert_eq!(scratch.names(), ["file", "twin"]);
}

#[test]
fn a_logger_delays_a_save_and_goes_on_writing_to_the_saved_file() {
    let scratch = Scratch::with("old");
    let mut logger = append_to(&scratch.file);
    assert!(matches!(
        scratch.save("old", "new"),
        Err(SaveError::Changed { .. })
    ));
    make_old(&logger);
    scratch.save("old", "new").unwrap();
    logger.write_all(b" line").unwrap();
    assert_eq!(text(&scratch.file), "new line");
}

#[test]
fn appends_by_another_program_survive_saves_in_place() {
    let scratch = Scratch::with("");
    fs::hard_link(&scratch.file, scratch.path("twin")).unwrap();
    let mut saved = 0;
    thread::scope(|scope| {
        let appender = scope.spawn(|| {
            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..200 {
                append_to(&scratch.file).write_all(b"t").unwrap();
                thread::sleep(Duration::from_micros(random.u64(..4000)));
            }
        });
        while !appender.is_finished() {
            let Ok(old) = read_settled(&scratch.file, u64::MAX) else {
                continue;
            };
            match save(
                &scratch.file,
                Some(&old),
                &[b"m", &old[..]].concat(),
                &scratch.options,
            ) {
                Ok(()) => saved += 1,
                Err(error) => assert!(matches!(error, SaveError::Changed { .. }), "{error}"),
            }
        }
    });
    assert_eq!(text(&scratch.file), "m".repeat(saved) + &"t".repeat(200));
}
