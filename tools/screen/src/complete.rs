//! What the word being typed on the command line might become.

use elis_debugger::{COMMANDS, Session};

use crate::layout::Layout;

/// The candidates for the last word of `line`, in order of name.
pub fn candidates(line: &str, session: &Session, files: impl Iterator<Item = String>) -> Vec<String> {
    let (earlier, word) = line.rsplit_once(' ').unwrap_or(("", line));
    let symbols = session.microcode().symbols();
    let commands = || COMMANDS.iter().map(|command| command.name.to_owned());
    let registers = || symbols.registers().map(|(name, _)| name.to_owned());
    // A routine's own labels are offered once its name has a dot after it.
    let is_offered = |name: &&str| !name.contains('%') && (word.contains('.') || !name.contains('.'));
    let labels = || symbols.labels().map(|(name, _)| name).filter(is_offered).map(str::to_owned);
    let mut names: Vec<String> = match earlier.split_whitespace().collect::<Vec<_>>()[..] {
        [] | ["help"] => commands().collect(),
        ["break"] => labels().chain(files).chain(["call", "error", "fail", "gc", "switch"].map(String::from)).collect(),
        ["layout"] => Layout::EACH.map(|layout| layout.to_string()).into(),
        ["list" | "patch" | "explain"] => labels().chain(files).collect(),
        ["break", "call"] if word.is_empty() => Vec::new(),
        ["break", "call"] => session.view().callable_names().collect(),
        ["break", _] => vec!["if".into()],
        [.., "is" | "as"] => symbols.tags().map(|(name, _)| name.to_owned()).collect(),
        ["patch", .., "goto" | "call"] => labels().collect(),
        ["system"] => vec!["on".into(), "off".into()],
        ["print" | "eval"] => {
            let locals = session.frame().map_or(Vec::new(), |(_, frame)| session.view().locals(frame));
            locals.into_iter().map(|local| local.name).chain(registers().filter(|_| earlier == "print")).collect()
        }
        ["break" | "expect" | "patch" | "print" | "set" | "watch", ..] => registers().collect(),
        ["trace" | "save" | "restore"] => paths(word),
        _ => Vec::new(),
    };
    names.retain(|name| name.starts_with(word));
    names.sort();
    names.dedup();
    names
}

fn paths(start: &str) -> Vec<String> {
    let folder = &start[..start.rfind('/').map_or(0, |slash| slash + 1)];
    let entries = std::fs::read_dir(if folder.is_empty() { "." } else { folder }).into_iter().flatten().flatten();
    let path = |entry: std::fs::DirEntry| {
        Some(format!("{folder}{}{}", entry.file_name().to_str()?, if entry.path().is_dir() { "/" } else { "" }))
    };
    entries.filter_map(path).collect()
}
