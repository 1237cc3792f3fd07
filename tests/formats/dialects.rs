//! Each file is read by the rules of the program that owns it.

use crate::{Folder, edited, refused, shown};

#[test]
fn configparser_goes_on_with_a_value_in_indented_lines() {
    let file = "[options]\ninstall_requires =\n    requests==2.31\n";
    for name in ["setup.cfg", "other.ini"] {
        assert_eq!(shown(name, file), file);
        for added in ["zip_safe = no\n", "    rich==13.0\n"] {
            let written = edited(name, file, "31\n", &format!("31\n{added}"));
            assert_eq!(written, [file, added].concat());
        }
        assert_eq!(
            shown(name, "[a]\nhost:example.org\n"),
            "[a]\nhost: example.org\n"
        );
    }
}

#[test]
fn text_that_the_reader_does_not_take_for_a_comment_shows() {
    for (name, file, view) in [
        (
            "a.service",
            "ExecStart=/bin/echo one ; /bin/echo two\n",
            "ExecStart = /bin/echo one ; /bin/echo two\n",
        ),
        (
            "a.service.d/b.conf",
            "[Service]\nA=b #c\n",
            "[Service]\nA = b #c\n",
        ),
        ("a.desktop", "Name=Issue #1\n", "Name = Issue #1\n"),
        ("smb.conf", "comment = a ; b\n", "comment = a ; b\n"),
        ("a.ini", "a = b ; c\n", "a = b ; c\n"),
        ("postgresql.conf", "a = 'b #c' #d\n", "a = 'b #c'\n"),
        ("php.ini", "a = b #c;d\n", "a = b #c\n"),
        (
            ".ssh/config",
            "RemoteCommand tmux new -s #main\n",
            "RemoteCommand tmux new -s #main\n",
        ),
        (".ssh/config", "User me #main\n", "User me\n"),
        ("redis.conf", "requirepass a #b\n", "requirepass a #b\n"),
    ] {
        assert_eq!(shown(name, file), view, "{name}");
    }
}

#[test]
fn an_argument_overrules_the_path() {
    assert_eq!(shown("a.service --arg dialect=git", "a = b#c\n"), "a = b\n");
    assert_eq!(
        shown("a.ini --arg dialect=inline", "a = b ; c\n"),
        "a = b\n"
    );
    let folder = Folder::new();
    folder.write("a.ini", "");
    let said = folder.refusal("get a.ini --arg dialect=dos", 2);
    assert!(said.contains("the choices are auto, systemd, desktop, git, php, samba, sysctl, configparser, postgres, inline, unknown"), "{said}");
}

#[test]
fn git_is_given_no_value_that_it_would_cut_or_reject() {
    for typed in ["#00ff00", "!git fetch;git rebase", "C:\\Tools\\ed.exe"] {
        let said = refused(".gitconfig", "[a]\n\tb = old\n", "old", typed);
        assert!(said.contains("view:2:"), "{said}");
    }
    for name in [
        ".gitconfig.local",
        ".git/config.worktree",
        ".git/modules/a/config",
    ] {
        assert!(refused(name, "[a]\n\tb = old\n", "old", "#0f0").contains("quote a #"));
    }
    let written = edited(".gitconfig", "[a]\n\tb = old;why\n", "old", "\"#0f0\"");
    assert_eq!(written, "[a]\n\tb = \"#0f0\";why\n");
}

#[test]
fn a_backslash_never_takes_in_the_next_setting() {
    let unit = "[Service]\nExecStart=a \\\n  --x\nRestart=always\n";
    let said = refused("a.service", unit, "  --x\n", "");
    assert!(said.contains("ends in a backslash"), "{said}");
    assert_eq!(
        edited("a.service", unit, " \\\n  --x", ""),
        "[Service]\nExecStart=a\nRestart=always\n"
    );
}

#[test]
fn the_path_or_a_users_name_tells_a_system_crontab() {
    let schedule = "minute=0 hour=1 day=* month=* weekday=*";
    for (name, job, view) in [
        ("crontab", "/bin/a", format!("/bin/a\t{schedule}")),
        (
            "crontab",
            "certbot renew\n",
            format!("certbot renew\t{schedule}"),
        ),
        (
            "crontab",
            "root sync\n",
            format!("sync\t{schedule} user=root"),
        ),
        (
            "cron.d/a",
            "certbot renew\n",
            format!("renew\t{schedule} user=certbot"),
        ),
        (
            "crontabs/me",
            "backup /data\n",
            format!("backup /data\t{schedule}"),
        ),
    ] {
        assert_eq!(shown(name, format!("0 1 * * * {job}")).trim_end(), view);
    }
    let job = format!("sync\t{schedule} user=root\n");
    assert_eq!(
        edited("cron.d/a", "# Jobs\n", "", &job),
        "# Jobs\n0 1 * * * root sync\n"
    );
}

#[test]
fn tab_separated_values_are_split_at_tabs_and_a_lone_quote_is_data() {
    for file in [
        "name\nLee, Ann\nRoy, Bo\n",
        "title\tyear\n\"Heroes\t1977\nLow\t1977\n",
    ] {
        assert_eq!(shown("a.tsv", file), file);
    }
    assert_eq!(shown("a.tsv", "a\tb\n\"x\ty\"\t1\n"), "a\tb\nx\\ty\t1\n");
}

#[test]
fn a_doubtful_guess_is_said_and_an_argument_settles_it() {
    let folder = Folder::new();
    let said = |line| String::from_utf8(folder.run(line).stderr).unwrap();
    folder.write("a.csv", "name,,\nAda,36,Oslo\nBo,7,Rome\n");
    assert!(said("get a.csv").contains("\"name,,\" is taken for a title"));
    assert_eq!(
        folder.text("get a.csv --arg titles=0"),
        "name\t\t\nAda\t36\tOslo\nBo\t7\tRome\n"
    );
    assert_eq!(
        folder.text("get a.csv --arg titles=1"),
        "Ada\t36\tOslo\nBo\t7\tRome\n"
    );
    assert_eq!(said("get a.csv --arg titles=1"), "");
    folder.write("crontab", "0 1 * * * backup /data\n");
    assert!(said("get crontab").contains("--arg user=no"));
    assert_eq!(said("get crontab --arg user=yes"), "");
}

#[test]
fn a_lens_of_ones_own_sees_the_path() {
    let folder = Folder::new();
    let program = "module Own =\nlet main = ins (String.rtake 6 (Lensed.file_path ())) . ANY\n";
    folder.write("own.boom", program);
    folder.write("d/a.x", "!");
    assert_eq!(folder.text("get d/a.x -l own.boom"), "/d/a.x!");
}
