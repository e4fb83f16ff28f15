//! The host's own files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use elis_output::Draft;

use crate::host::Files;

/// The host's file system. Relative paths start from the working folder.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

/// Hosts differ in whether, and how, they refuse a folder.
fn not_a_folder(path: &str) -> io::Result<&Path> {
    let path = Path::new(path);
    if path.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok(path) }
}

impl Files for Disk {
    fn reader(&mut self, path: &str) -> io::Result<Box<dyn Read + Send>> {
        Ok(Box::new(File::open(not_a_folder(path)?)?))
    }

    fn writer(&mut self, path: &str, append: bool) -> io::Result<Box<dyn Write + Send>> {
        Ok(Box::new(
            File::options().create(true).write(true).append(append).truncate(!append).open(not_a_folder(path)?)?,
        ))
    }

    fn draft(&mut self, path: &str) -> io::Result<Option<Draft>> {
        Draft::in_sight_if_new(Path::new(path)).map(Some)
    }

    fn probe(&mut self, path: &str) -> io::Result<Option<String>> {
        match fs::metadata(path) {
            // A pipe has a name that can be opened, but no canonical one.
            Ok(_) => Ok(Some(fs::canonicalize(path).or_else(|_| std::path::absolute(path))?.to_string_lossy().into())),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn list(&mut self, folder: &str) -> io::Result<Vec<String>> {
        crate::desk::list(folder)
    }

    fn scratch(&mut self, ending: &str) -> io::Result<String> {
        crate::desk::scratch(ending)
    }

    fn edit(&mut self, path: &str) -> io::Result<()> {
        crate::desk::edit(path)
    }

    fn delete(&mut self, path: &str) -> io::Result<()> {
        fs::remove_file(not_a_folder(path)?)
    }
}
