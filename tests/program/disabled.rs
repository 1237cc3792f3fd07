//! Settings that are commented out, and comments.

use crate::sandbox::keys::*;
use crate::sandbox::{Sandbox, at_both_sizes};

const TOGGLE: &str = "\x1b/";
const SHOW: &str = "\x1bh";
const ADD_COMMENT: &str = "\x1bc";

const SSHD: &str = "# Port numbers are tried in order.\n#Port   22  # usual\n\nUsePAM yes  # needed\nMatch User bo\n\tBanner none\n";

#[test]
fn every_format_shows_its_disabled_settings_and_switches_them_in_place() {
    let sandbox = Sandbox::new();
    for (name, mark, line, shown) in [
        (
            "php.ini",
            ";",
            "date.timezone =  UTC ; here",
            "date.timezone = UTC",
        ),
        ("smb.conf", "; ", "wins support=yes", "wins support = yes"),
        ("sysctl.conf", "#", "vm.swappiness=1", "vm.swappiness = 1"),
        ("setup.cfg", "# ", "[tool]", "[tool]"),
        ("my.cnf", "#", "skip-networking", "skip-networking"),
        ("sshd_config", "#", "Port\t22 # usual", "Port 22"),
        (
            "httpd.conf",
            "#",
            "LoadModule  a_module a.so",
            "LoadModule a_module a.so",
        ),
        ("torrc", "# ", "ControlPort 9051", "ControlPort 9051"),
        ("a.env", "# ", "export A='b c' # d", "A = b c"),
        ("a.properties", "!", "a.b : caf\\u00e9", "a.b = café"),
        ("a.toml", "# ", "a=[1, 2] # b", "a = [1, 2]"),
        ("hosts", "#", "192.0.2.1   gate # b", "gate -> 192.0.2.1"),
        (
            "fstab",
            "# ",
            "/dev/sda1  /mnt ext4 ro 0 2",
            "/mnt\t/dev/sda1\text4\tro",
        ),
        ("crontab", "#", "@daily  backup", "backup\twhen=@daily"),
    ] {
        let prose = format!(
            "{} This is only a note, see /etc/motd for more.\n",
            mark.trim()
        );
        let (off, on) = (format!("{prose}{mark}{line}\n"), format!("{prose}{line}\n"));
        let run = |command: &str, view: &str| {
            let ran = sandbox.run(&format!("{command} --arg disabled=yes"), view);
            assert_eq!((ran.code, &*ran.err), (0, ""), "{name}");
            ran.out
        };
        sandbox.write(name, &off);
        assert_eq!(sandbox.run(&format!("get {name}"), "").out, "", "{name}");
        assert_eq!(run(&format!("get {name}"), ""), format!("# {shown}\n"));
        assert_eq!(run(&format!("put {name} -"), &format!("{shown}\n")), on);

        sandbox.write(name, format!("{off}\n{line}\n"));
        let both_off = run(&format!("put {name} -"), &format!("# {shown}\n# {shown}\n"));
        assert_eq!(both_off, format!("{off}\n{mark}{line}\n"));
    }
}

#[test]
fn a_setting_that_would_become_prose_is_not_disabled_through_the_view() {
    let sandbox = Sandbox::new();
    sandbox.write("a.env", "KEY=\"one\ntwo\"\n");
    let ran = sandbox.run("put a.env - --arg disabled=yes", "# KEY = one\\ntwo\n");
    assert!(
        ran.code == 1 && ran.err.contains("would be read as prose"),
        "{ran:?}"
    );
}

#[test]
fn shown_settings_are_switched_by_typing_and_by_the_key() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("sshd_config", SSHD);
        let mut editor = edit("sshd_config");
        editor
            .send(&[SHOW])
            .expect("1  # Port 22")
            .expect("2  UsePAM yes");
        editor
            .send(&[DELETE, DELETE, DOWN, "# ", SHOW])
            .expect("are hidden")
            .send(&[SAVE]);
        let swapped = SSHD.replace("#Port", "Port").replace("UsePAM", "#UsePAM");
        sandbox.expect("sshd_config", &swapped);

        editor.send(&[SHOW, BOTTOM, UP, UP, SELECT_DOWN, SELECT_DOWN, TOGGLE, SAVE]);
        sandbox.expect(
            "sshd_config",
            &swapped
                .replace("Match", "#Match")
                .replace("Banner", "#Banner"),
        );
        editor.send(&[TOGGLE, SAVE]);
        sandbox.expect("sshd_config", &swapped);
    });
}

#[test]
fn find_reaches_a_hidden_setting_and_one_key_enables_it() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("sshd_config", SSHD);
        let mut editor = edit("sshd_config");
        editor
            .send(&[FIND, "port"])
            .expect("Line 2 of the file is a disabled setting. Alt-/ enables it.");
        editor.send(&[TOGGLE, END, "22", SAVE]);
        sandbox.expect("sshd_config", &SSHD.replace("#Port   22", "Port   2222"));
        editor.send(&[UNDO, UNDO]).expect("#Port   22  # usual");
        editor
            .send(&[FIND, "numbers", TOGGLE])
            .expect("no disabled setting");
    });
}

#[test]
fn a_setting_of_several_lines_is_disabled_and_enabled_whole() {
    for (name, on, off) in [
        (
            "a.toml",
            "a = [\n  1, # one\n  2,\n]\nb = 1\n",
            "#a = [\n  #1, # one\n  #2,\n#]\nb = 1\n",
        ),
        (
            "a.service",
            "ExecStart=a \\\n  b\nUser=c\n",
            "#ExecStart=a \\\n  #b\nUser=c\n",
        ),
        ("a.env", "A=\"b\nc\"\nD=1\n", "#A=\"b\n#c\"\nD=1\n"),
        ("a.ini", "a =\n  b\nc = 1\n", "#a =\n  #b\nc = 1\n"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write(name, on);
        let mut editor = sandbox.edit(name);
        editor
            .send(&[TOGGLE])
            .expect("is a disabled setting")
            .send(&[TOGGLE])
            .expect("Enabled");
        editor.expect("unchanged").send(&[TOGGLE, SAVE]);
        sandbox.expect(name, off);
        editor.send(&[FIND, "#(a|exec)", TOGGLE, SAVE]);
        sandbox.expect(name, on);
    }
}

#[test]
fn a_comment_is_added_above_the_record_and_outlasts_a_merge() {
    at_both_sizes(|sandbox, edit| {
        sandbox.write("sshd_config", SSHD);
        let mut editor = edit("sshd_config");
        editor
            .send(&[DOWN, DOWN, ADD_COMMENT, "Keep it quiet\r"])
            .expect("# Keep it quiet");
        let theirs = SSHD.replace("UsePAM yes", "UsePAM no");
        sandbox.write("sshd_config", &theirs);
        editor.expect("merged").send(&[SAVE]);
        sandbox.expect(
            "sshd_config",
            &theirs.replace("\tBanner", "\t# Keep it quiet\n\tBanner"),
        );
    });
}

#[test]
fn a_second_press_leaves_the_comments_between_the_settings_alone() {
    let (sandbox, text) = (
        Sandbox::new(),
        "Port 22\n# Allow root login\n#PermitRootLogin yes\nBanner x\n",
    );
    sandbox.write("sshd_config", text);
    let mut editor = sandbox.edit("sshd_config");
    editor
        .send(&[SELECT_DOWN, SELECT_DOWN, TOGGLE])
        .expect("#Banner x");
    editor.send(&[TOGGLE, END, "22", SAVE]);
    sandbox.expect("sshd_config", &text.replace("22", "2222"));
}

#[test]
fn a_toggle_that_puts_settings_into_another_section_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("sshd_config", "Match User bo\n\tBanner none\n");
    sandbox
        .edit("sshd_config")
        .send(&[TOGGLE])
        .expect("The settings of Match User bo are still on")
        .send(&[TOGGLE])
        .expect("The settings below are now under Match User bo");

    sandbox.write("smb.conf", "[a]\npath = /a\n\n;[b]\n;path = /b\n");
    sandbox
        .edit("smb.conf")
        .send(&[FIND, "/b", TOGGLE])
        .expect("not under [b], which is still disabled");
}

#[test]
fn a_comment_that_would_swallow_the_next_line_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("httpd.conf", "Listen 80\nUser www\n");
    sandbox
        .edit("httpd.conf")
        .send(&[DOWN, ADD_COMMENT, "see C:\\\r"])
        .expect("No comment was added")
        .expect("unchanged");
}

#[test]
fn toggling_a_mixed_selection_twice_restores_it() {
    let (sandbox, text) = (Sandbox::new(), "A=1\n#B=2\nC=3\n");
    sandbox.write("a.env", text);
    let mut editor = sandbox.edit("a.env --arg disabled=yes");
    editor
        .send(&[&SELECT_DOWN.repeat(3), TOGGLE])
        .expect("# A = 1")
        .expect("# C = 3");
    editor
        .send(&[TOGGLE])
        .expect("unchanged")
        .expect("# B = 2")
        .expect_no("# A = 1");
}

#[test]
fn a_comment_is_added_in_each_format_s_own_way_with_all_its_pasted_lines() {
    const PROLOG: &str = "<?xml version=\"1.0\"?>";
    for (name, downs, text) in [
        ("a.env", 1, "A=1\n«# one\n# two\n»B=2\n".to_owned()),
        ("a.yaml", 0, "a:\n«  # one\n  # two\n»  b: 1\n".to_owned()),
        (
            "tsconfig.json",
            0,
            "{\n«  // one\n  // two\n»  \"a\": 1\n}\n".to_owned(),
        ),
        (
            "a.xml",
            1,
            "<a>\n«  <!-- one -->\n  <!-- two -->\n»  <b x=\"1\"\n     y=\"2\"/>\n</a>\n"
                .to_owned(),
        ),
        (
            "b.xml",
            0,
            format!("{PROLOG}<a>«<!-- one -->\n<!-- two -->»<b>1</b></a>"),
        ),
        (
            "c.xml",
            0,
            format!("{PROLOG}\n«<!-- one -->\n<!-- two -->\n»<a x=\"1\"/>\n"),
        ),
    ] {
        let (sandbox, parts) = (Sandbox::new(), Vec::from_iter(text.split(['«', '»'])));
        sandbox.write(name, [parts[0], parts[2]].concat());
        let mut editor = sandbox.edit(name);
        editor
            .send(&[
                &DOWN.repeat(downs),
                ADD_COMMENT,
                "\x1b[200~one\rtwo\x1b[201~",
            ])
            .expect("line 2 of 2");
        editor
            .send(&[ENTER])
            .expect("Added the comment")
            .send(&[SAVE]);
        sandbox.expect(name, &parts.concat());
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.json", "{\"a\": \"//\"}\n");
    sandbox
        .edit("a.json")
        .send(&[ADD_COMMENT])
        .expect("knows of no comments");
    sandbox.write("a.xml", "<a>1</a>\n");
    sandbox
        .edit("a.xml")
        .send(&[ADD_COMMENT, "a -- b\r"])
        .expect("No comment was added");
}
