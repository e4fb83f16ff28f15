//! What a listener needs of the host beyond reading and writing: listings, scratch files and the user's editor.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::text::reason;

const USUAL_EDITOR: &str = if cfg!(windows) { "notepad" } else { "vi" };

/// The names in a folder, in order. That of a folder ends with a slash.
pub(crate) fn list(folder: &str) -> io::Result<Vec<String>> {
    let name = |entry: fs::DirEntry| {
        format!("{}{}", entry.file_name().to_string_lossy(), if entry.path().is_dir() { "/" } else { "" })
    };
    let mut names = fs::read_dir(folder)?.map(|entry| entry.map(name)).collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

/// Makes an empty file that only this user can read, in the folder for temporary files, and returns its path.
pub(crate) fn scratch(ending: &str) -> io::Result<String> {
    if ending.contains(std::path::is_separator) {
        return Err(io::Error::other("the end of a file's name cannot name a folder"));
    }
    let (_, path) = tempfile::Builder::new().prefix("elis-").suffix(ending).tempfile()?.keep()?;
    Ok(path.to_string_lossy().into())
}

/// Runs `$VISUAL` or `$EDITOR` on a file, and waits. No shell is involved: the path is one more argument.
pub(crate) fn edit(path: &str) -> io::Result<()> {
    if Path::new(path).is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    let mut settings = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| env::var(name).ok());
    let editor = settings.find(|value| !value.trim().is_empty()).unwrap_or_else(|| USUAL_EDITOR.into());
    let words = if Path::new(&editor).is_file() { Some(vec![editor.clone()]) } else { shlex::split(&editor) };
    let failure = |what: String| io::Error::other(format!("the editor `{editor}` {what}"));
    let Some([program, arguments @ ..]) = words.as_deref() else {
        return Err(failure("is not a program and its arguments; set VISUAL or EDITOR".into()));
    };
    // A full path cannot be taken for an option.
    let run = || Command::new(program).args(arguments).arg(std::path::absolute(path)?).status();
    #[cfg(unix)]
    let run = || crate::process::lend_terminal(run);
    match run() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(failure(format!("failed ({status})"))),
        Err(error) => Err(failure(format!("cannot be started: {}; set VISUAL or EDITOR", reason(&error)))),
    }
}
