//! Where a path leads.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

/// More than any host follows.
const MOST_LINKS: usize = 64;

pub struct Target {
    /// The path, and each that a link leads on to. The last is the file's own, whether or not it exists.
    pub names: Vec<PathBuf>,
    /// What is there now.
    pub old: Option<Metadata>,
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Target> {
        let old = match fs::metadata(path) {
            Ok(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Err(error)
                if error.kind() != ErrorKind::NotFound || path.to_string_lossy().ends_with(path::is_separator) =>
            {
                return Err(error);
            }
            found => found.ok(),
        };
        let first = path::absolute(path).or(Err(ErrorKind::NotFound))?;
        let next = |name: &PathBuf| Some(name.parent()?.join(fs::read_link(name).ok()?));
        Ok(Target { names: std::iter::successors(Some(first), next).take(MOST_LINKS).collect(), old })
    }

    pub fn path(&self) -> &Path {
        &self.names[self.names.len() - 1]
    }

    pub fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(self.path())
    }

    /// Whether it can only be written through: a device, a pipe, or whatever a name like `/dev/stdout` stands for.
    pub fn is_stream(&self) -> bool {
        let is_descriptor = |name: &PathBuf| {
            let folder = name.parent().filter(|it| it.ends_with("fd")).and_then(|it| it.canonicalize().ok());
            folder.is_some_and(|folder| folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
        };
        self.old.as_ref().is_some_and(|old| !old.is_file() || self.names.iter().any(is_descriptor))
    }

    /// Whether another path leads to the same file, or to the place where it will be.
    pub fn is_also(&self, other: &Path) -> bool {
        let place = |it: &Target| Some(it.folder().canonicalize().ok()?.join(it.path().file_name()?));
        match Target::of(other) {
            Ok(other) if other.is_stream() => false,
            Ok(other) if self.old.is_none() => place(self).is_some_and(|it| Some(it) == place(&other)),
            _ => same_file::is_same_file(self.path(), other).unwrap_or(false),
        }
    }

    /// Opens the old file for writing, and leaves it as it is. Root too is refused one that is marked read-only.
    pub fn open_old(&self) -> io::Result<File> {
        if self.old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        File::options().write(true).open(self.path())
    }
}
