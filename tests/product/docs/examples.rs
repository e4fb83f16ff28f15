//! Every example in the README and the docs prints what it shows.
//!
//! In a fenced `tao` block, a line that starts with `> ` is typed at the listener; in a `console` block, one that
//! starts with `$ ` is given to the shell. Indented lines straight after it belong to it, and the rest is what it
//! prints. Each page has one listener and one folder, so an example may use what an earlier one made.

use std::fs;

use elis_emulator::{Cycles, Stop};
use elis_host::MemoryHost;

use crate::support::session::Session;

const PROMPT: &str = "> ";
const CYCLES_PER_EXAMPLE: Cycles = Cycles(300_000_000);

#[derive(Default)]
struct Example {
    line: usize,
    typed: String,
    shown: String,
}

fn examples(page: &str, language: &str, prompt: &str) -> Vec<Example> {
    let mut found: Vec<Example> = Vec::new();
    let (mut in_block, mut in_example) = (false, false);
    for (line, text) in (1..).zip(page.lines()) {
        if let Some(fence) = text.strip_prefix("```") {
            (in_block, in_example) = (fence == language, false);
        } else if let Some(typed) = text.strip_prefix(prompt).filter(|_| in_block) {
            found.push(Example { line, typed: format!("{typed}\n"), ..Example::default() });
            in_example = true;
        } else if let Some(example) = found.last_mut().filter(|_| in_example) {
            let goes_on = example.shown.is_empty() && text.starts_with(' ');
            *(if goes_on { &mut example.typed } else { &mut example.shown }) += &format!("{text}\n");
        }
    }
    found
}

/// Starts a session for each page, and compares what it prints for each example with what is shown.
fn check<Typing: FnMut(&str) -> String>(language: &str, prompt: &str, start: impl Fn() -> Typing) {
    let (mut count, mut faults) = (0, String::new());
    for page in super::pages() {
        let mut session = start();
        for Example { line, typed, shown } in examples(&fs::read_to_string(&page).unwrap(), language, prompt) {
            let printed = session(&typed);
            count += 1;
            if printed.trim_end() != shown.trim_end() {
                faults += &format!("{}:{line}: {typed}shows:\n{shown}but prints:\n{printed}\n", page.display());
            }
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
    assert!(count > 0, "no example was found");
}

#[test]
fn listener_examples_print_what_they_show() {
    check("tao", PROMPT, || {
        let mut listener = Session::new(MemoryHost::new());
        let mut session = move |typed: &str| {
            let (printed, stop) = listener.type_in(typed, CYCLES_PER_EXAMPLE);
            match printed.strip_suffix(PROMPT) {
                Some(answer) if stop == Stop::InputNotReady => answer.to_owned(),
                _ => format!("{printed}(and no prompt: {stop:?})\n"),
            }
        };
        session("");
        session
    });
}

/// The folder starts with a copy of `microcode/`.
#[cfg(unix)]
#[test]
fn shell_examples_print_what_they_show() {
    use std::process::Command;

    use crate::support::{CACHE, Elis, Outcome};

    check("console", "$ ", || {
        let folder = Elis::new().with_microcode_source();
        move |typed: &str| {
            let script = format!("exec 2>&1; ulimit -t 60; elis() {{ \"$ELIS\" \"$@\"; }}\n{typed}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script]).env("ELIS", env!("CARGO_BIN_EXE_elis")).current_dir(folder.path("."));
            Outcome::of(shell.env("ELIS_CACHE", folder.path(CACHE))).stdout
        }
    });
}
