//! The one rule for what a command's output may replace.

use std::assert_matches;
use std::fs;

use crate::support::{Elis, Outcome};

/// Each way of writing a file, with `@` for its path: the kind, a debugger script, and the arguments.
const WRITERS: [(&str, &str, &[&str]); 8] = [
    ("image", "", &["-e", "(save-image \"@\")"]),
    ("wcs", "", &["asm", "a.mic", "-o", "@"]),
    ("snapshot", "save @", &["debug", "--script", "script"]),
    ("counts", "", &["-e", "1", "--counts", "@"]),
    ("report", "trace @\nstep 9", &["debug", "--script", "script"]),
    ("report", "", &["-e", "1", "--stats-json", "@"]),
    ("report", "", &["profile", "-e", "1", "-o", "@"]),
    ("report", "", &["profile", "-e", "1", "--flamegraph", "@"]),
];

fn folder() -> Elis {
    Elis::new().file("a.mic", "routine reset diverges\n    halt\n")
}

fn write(elis: &Elis, (_, script, arguments): (&str, &str, &[&str]), path: &str) -> Outcome {
    fs::write(elis.path("script"), script.replace('@', path)).unwrap();
    Outcome::of(&mut elis.tool(arguments.iter().map(|argument| argument.replace('@', path))))
}

#[track_caller]
fn assert_refused(elis: &Elis, writer: (&str, &str, &[&str]), path: &str, reason: &str) {
    let before = fs::read(elis.path(path)).ok();
    let outcome = write(elis, writer, path);
    assert_matches!(outcome.stderr_has(&["error:", path, reason]).code, Some(1 | 2), "{writer:?}");
    assert!(!outcome.stdout.starts_with("1\n"), "{writer:?} ran first");
    assert_eq!(fs::read(elis.path(path)).ok(), before, "{writer:?}");
}

#[test]
fn source_and_scripts_are_known_by_name_and_by_contents() {
    let wide: Vec<u8> = "\u{feff}(print 1)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases: [(&str, &[u8], &str); 8] = [
        ("p.TAO", b"", "source"),
        ("tool", b"#!/usr/bin/env elis\n1", "a script"),
        ("tool.txt", b"\xef\xbb\xbf#!/bin/sh", "a script"),
        ("lisp.out", b"\n(defun f ())", "source"),
        ("facts.log", b"likes(mary, wine).\n", "source"),
        ("commands", b"break car\ncontinue\n", "other text"),
        ("wide.txt", &wide, "other data"),
        ("order.txt", b"a.mic\n", "source"),
    ];
    let elis = cases.iter().fold(folder(), |elis, (name, bytes, _)| elis.file(name, bytes));
    for writer in WRITERS {
        cases.iter().for_each(|(name, _, reason)| assert_refused(&elis, writer, name, reason));
        assert_refused(&elis, writer, "absent.pl", "source");
    }
}

#[test]
fn a_file_is_replaced_only_by_one_of_its_kind() {
    let elis = folder();
    for first in WRITERS {
        fs::write(elis.path("file"), "").unwrap();
        write(&elis, first, "file").status(0);
        WRITERS.into_iter().filter(|it| it.0 != first.0).for_each(|it| assert_refused(&elis, it, "file", "it holds"));
        write(&elis, first, "file").status(0);
    }
    for (writer, name) in [(WRITERS[1], "a.wcs"), (WRITERS[4], "a.vcd"), (WRITERS[5], "a.json"), (WRITERS[6], "a.txt")]
    {
        fs::write(elis.path(name), "stale").unwrap();
        write(&elis, writer, name).status(0);
        assert_ne!(fs::read(elis.path(name)).unwrap(), b"stale");
    }
}

#[test]
fn a_file_in_use_is_kept_under_any_name() {
    let elis = folder().file("one.txt", "1").file("trace.txt", "trace trace.txt").file("twice", "trace t\nsave t");
    fs::hard_link(elis.path("one.txt"), elis.path("same.txt")).unwrap();
    let cases: [&[&str]; 4] = [
        &["one.txt", "--stats-json", "same.txt"],
        &["profile", "-e", "1", "-o", "new", "--stats-json", "./new"],
        &["debug", "--script", "trace.txt"],
        &["debug", "--script", "twice"],
    ];
    for arguments in cases {
        elis.run_with(arguments).fails_with(&["another use"]);
    }
    assert_eq!(fs::read_to_string(elis.path("one.txt")).unwrap(), "1");
    assert_eq!(fs::read_to_string(elis.path("trace.txt")).unwrap(), "trace trace.txt");
    assert!(!elis.path("new").exists());
}

#[test]
fn a_place_that_cannot_be_written_is_found_before_the_run() {
    let elis = folder().file("folder/file", "");
    for writer in WRITERS {
        assert_refused(&elis, writer, "absent/file", "no such file or folder");
        assert_refused(&elis, writer, "folder", "is a folder");
    }
}

#[cfg(unix)]
#[test]
fn links_permissions_and_owners_are_respected() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    for writer in WRITERS {
        let elis = folder().file("empty.tao", "");
        symlink("empty.tao", elis.path("to-source")).and(symlink("file", elis.path("link"))).unwrap();
        assert_refused(&elis, writer, "to-source", "empty.tao");

        write(&elis, writer, "link").status(0);
        // Only root can give a file away.
        chown(elis.path("file"), Some(1982), Some(1982)).ok();
        fs::set_permissions(elis.path("file"), PermissionsExt::from_mode(0o640)).unwrap();
        let marks = || fs::metadata(elis.path("file")).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
        let before = marks();
        write(&elis, writer, "link").status(0);
        assert!(marks() == before && elis.path("link").is_symlink(), "{writer:?}");

        fs::set_permissions(elis.path("file"), PermissionsExt::from_mode(0o444)).unwrap();
        assert_refused(&elis, writer, "file", "read-only");
    }
}

#[cfg(unix)]
#[test]
fn standard_output_takes_a_report_even_when_it_is_a_file() {
    let outcome = Outcome::of(&mut folder().in_shell("\"$0\" -e '(list 1)' --stats-json /dev/stdout >out; cat out"));
    assert!(outcome.status(0).stdout.starts_with("(1)\n{\n  \"cycles\""), "{}", outcome.stdout);
}
