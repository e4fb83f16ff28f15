//! The history's file. `reedline` reads and writes it, but would make it public, and gives up at one bad byte.

use std::fs::{DirBuilder, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;

use elis_output::Kind;
use reedline::{FileBackedHistory, Reedline};

use crate::folders::{history_file, usual_history_file};

const ENTRIES: usize = 2000;

#[derive(Default)]
pub struct History {
    /// Without a file, the history lasts as long as the listener.
    path: Option<PathBuf>,
    /// What the user has yet to be told.
    pub warnings: Vec<String>,
    has_failed: bool,
}

impl History {
    /// Gives the editor the entries of the user's file.
    pub fn attach(editor: Reedline) -> (Reedline, History) {
        // A device or a pipe might never end.
        let path = history_file().filter(|path| path.is_file() || path.is_dir() || !path.exists());
        let mut history = History { path: path.clone(), ..History::default() };
        let read = |path| history.prepare().and_then(|()| FileBackedHistory::with_file(ENTRIES, path).map_err(cause));
        match path.map(read) {
            Some(Ok(entries)) => return (editor.with_history(Box::new(entries)), history),
            Some(Err(error)) => history.fail(&error),
            None => {}
        }
        (editor, History { path: None, ..history })
    }

    /// Writes the new entries, and reads those of other listeners.
    pub fn save(&mut self, editor: &mut Reedline) {
        if let Err(error) = self.prepare().and_then(|()| editor.sync_history()) {
            self.fail(&error);
        }
    }

    fn fail(&mut self, error: &io::Error) {
        if let Some(path) = self.path.as_ref().filter(|_| !std::mem::replace(&mut self.has_failed, true)) {
            self.warnings.push(format!("cannot keep the history in {}: {}", path.display(), elis_host::reason(error)));
        }
    }

    /// Sees that the file exists, is private and is UTF-8.
    fn prepare(&mut self) -> io::Result<()> {
        let Some((path, folder)) = self.path.as_deref().and_then(|path| Some((path, path.parent()?))) else {
            return Ok(());
        };
        let (mut folders, mut options) = (DirBuilder::new(), File::options());
        #[cfg(unix)]
        {
            std::os::unix::fs::DirBuilderExt::mode(&mut folders, 0o700);
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        folders.recursive(true).create(folder)?;
        Kind::History.check(path, &[])?;
        let mut file = options.read(true).write(true).create(true).truncate(false).open(path)?;
        make_private(&file);
        // A folder that the user named may have other uses.
        if usual_history_file().is_some_and(|usual| usual == path) {
            File::open(folder).iter().for_each(make_private);
        }

        file.lock().ok();
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let mut mended = String::from_utf8_lossy(&bytes).into_owned();
        if let Err(error) = str::from_utf8(&bytes) {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            self.warnings.push(format!("{}:{line}: bytes that were not UTF-8 have been replaced", path.display()));
        }
        // The next entry would be joined to a line that was cut short.
        if !mended.is_empty() && !mended.ends_with('\n') {
            mended.push('\n');
        }
        if mended.as_bytes() != bytes {
            file.rewind()?;
            file.write_all(mended.as_bytes())?;
        }
        Ok(())
    }
}

fn cause(error: reedline::ReedlineError) -> io::Error {
    match error.0 {
        reedline::ReedlineErrorVariants::IOError(error) => error,
        other => io::Error::other(other.to_string()),
    }
}

/// Not every file system has permissions, so it may fail.
#[cfg_attr(not(unix), expect(unused_variables))]
fn make_private(file: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        if let Some(mode) = file.metadata().ok().map(|it| it.permissions().mode()).filter(|mode| mode & 0o077 != 0) {
            file.set_permissions(PermissionsExt::from_mode(mode & !0o077)).ok();
        }
    }
}
