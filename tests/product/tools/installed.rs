//! What a user has without the checkout: scripts, the source, completions and the manual.

use std::fs;

use crate::support::{Elis, Outcome};

#[test]
fn all_that_follows_a_script_is_its_own() {
    let elis = Elis::new().file("script", "#!/usr/bin/env elis\n(prin1 *arguments*)");
    let run = |words: &[&str]| Outcome::of(&mut elis.tool(words));
    run(&["script"]).prints("nil");
    run(&["script", "--help", "run", "", "--", "-e"]).prints(r#"("--help" "run" "" "--" "-e")"#);
    run(&["--memory", "1M", "script", "--memory"]).prints(r#"("--memory")"#);
    run(&["run", "script", "--memory", "1M", "--", "-x", "語"]).prints(r#"("-x" "語")"#);
    run(&["--", "script"]).status(2).stderr_has(&["FILE"]);
}

#[test]
fn all_that_follows_an_ordinary_file_is_for_elis() {
    Elis::new().file("a", "(princ 1)").file("b", "#!\n(princ 2)").args(["a", "b", "a"]).run().prints("121");
}

#[test]
fn the_source_is_written_out_boots_and_is_never_overwritten() {
    let elis = Elis::new().args(["--microcode", "mine/microcode", "-e", "(+ 1 2)"]);
    let write = || Outcome::of(&mut elis.tool(["source", "mine"]));
    write().status(0);
    for (path, text) in elis_tao::sources() {
        assert_eq!(fs::read_to_string(elis.path("mine/tao").join(path)).unwrap(), text);
    }
    elis.run().prints("3\n");

    let (removed, changed) =
        (elis.path("mine/microcode/numbers/arithmetic.mic"), elis.path("mine/microcode/data/cells.mic"));
    fs::remove_file(&removed).unwrap();
    fs::write(&changed, "; mine").unwrap();
    write().fails_with(&["exists already"]);
    assert_eq!((removed.exists(), fs::read_to_string(changed).unwrap().as_str()), (false, "; mine"));
}

#[test]
fn completions_and_the_manual_know_the_options_of_every_command() {
    for words in [&["completions", "bash"][..], &["completions", "zsh"], &["completions", "fish"], &["manual"]] {
        let outcome = Outcome::of(&mut Elis::new().tool(words));
        for option in ["encoding", "flamegraph", "listing"] {
            assert!(outcome.status(0).stdout.contains(option), "{words:?} lacks {option}");
        }
    }
}
