//! The tour's sessions print what it shows. With `ELIS_UPDATE_DOCS` set, it is rewritten so that they do.
//!
//! A fenced `debugger` block opens with a `$ elis debug` line. Each line that starts with `:` is a command, and the
//! lines after it are what it prints. The page's `tao` block is the file `tour.tao`.

use std::fs;
use std::process::Command;

use crate::support::{Elis, Outcome, project};

/// The block with what each command really prints, which is what a script that ends with it adds to one that does not.
fn replayed(block: &str, program: &str) -> String {
    let start = block.lines().next().unwrap();
    let run = |script: &str| {
        let folder = Elis::new().file("tour.tao", program).file("script", script);
        let line = format!("\"$ELIS\" {} --script script --max-cycles 100000000", &start["$ elis ".len()..]);
        let mut shell = Command::new("sh");
        shell.args(["-c", &line]).env("ELIS", env!("CARGO_BIN_EXE_elis")).current_dir(folder.path("."));
        Outcome::of(&mut shell).status(0).stdout.clone()
    };
    let (mut script, mut printed) = (String::new(), run(""));
    let mut shown = format!("{start}\n");
    for command in block.lines().filter_map(|line| line.strip_prefix(':')) {
        script += &format!("{command}\n");
        let longer = run(&script);
        shown += &format!(":{command}\n{}", longer.strip_prefix(&printed).expect("a script is repeatable"));
        printed = longer;
    }
    shown
}

#[test]
fn the_tour_prints_what_it_shows() {
    let path = project("docs/using/tour.md");
    let page = fs::read_to_string(&path).unwrap();
    let program = page.split("```").find_map(|part| part.strip_prefix("tao\n")).unwrap();
    let renew = |part: &str| match part.strip_prefix("debugger\n") {
        Some(block) => format!("debugger\n{}", replayed(block, program)),
        None => part.to_owned(),
    };
    let current = page.split("```").map(renew).collect::<Vec<_>>().join("```");
    assert!(current.contains("```debugger"));
    if std::env::var_os("ELIS_UPDATE_DOCS").is_some() {
        fs::write(path, current).unwrap();
    } else {
        assert!(page == current, "docs/using/tour.md is stale: test with ELIS_UPDATE_DOCS=1. It should be:\n{current}");
    }
}
