//! `#!` scripts. The system runs one as `elis FILE ARG...`, and all the arguments are for the script.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use clap::{Arg, Command};

/// The command line, with `--` after its first file if that is a script.
pub fn separate_arguments(mut words: Vec<OsString>, command: &Command) -> Vec<OsString> {
    let index = first_operand(&words, command);
    let is_file = |word: &&OsString| *word != "--" && *word != "help" && command.find_subcommand(word).is_none();
    if words.get(index).filter(is_file).is_some_and(|word| is_script(Path::new(word))) {
        words.insert(index + 1, "--".into());
    }
    words
}

/// Where the options end that come before any file or command.
pub fn first_operand(words: &[OsString], command: &Command) -> usize {
    let mut index = 1;
    while let Some(word) =
        words.get(index).map(|it| it.to_string_lossy()).filter(|it| it.starts_with('-') && it != "--")
    {
        index += 1 + usize::from(command.get_arguments().any(|option| takes_next_word(option, &word)));
    }
    index.min(words.len())
}

fn takes_next_word(option: &Arg, word: &str) -> bool {
    let spellings = [option.get_long().map(|name| format!("--{name}")), option.get_short().map(|it| format!("-{it}"))];
    option.get_action().takes_values()
        && !option.is_require_equals_set()
        && spellings.iter().flatten().any(|spelling| spelling == word)
}

/// A pipe is never one, since a look at it would take its first bytes away.
fn is_script(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
}
