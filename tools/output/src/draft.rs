//! New contents for a file, which take the place of the old all at once or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use same_file::Handle;

use crate::system;
use crate::target::Target;

/// What has been written so far. If it is dropped, or the process killed, an old file stays as it was.
pub struct Draft {
    file: File,
    target: Target,
    place: Place,
    /// Why a write failed. The contents may then have a gap.
    failure: Option<io::Error>,
}

/// Where the writing goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// To a file with no name, which vanishes with the process.
    Aside,
    /// To the file itself, which is new.
    InSight,
    Stream,
}

impl Draft {
    /// Nothing shows at the path until the commit. It fails now if the file cannot be written.
    pub fn new(path: &Path) -> io::Result<Draft> {
        Draft::begin(Target::of(path)?, Place::Aside)
    }

    /// The same, but if there is no file yet, one is made at once and can be read while it grows.
    pub fn in_sight_if_new(path: &Path) -> io::Result<Draft> {
        Draft::begin(Target::of(path)?, Place::InSight)
    }

    fn begin(target: Target, place_if_new: Place) -> io::Result<Draft> {
        let aside = || system::nameless_file(target.folder());
        let (file, place) = if target.is_stream() {
            (system::open_stream(&target.names[0])?, Place::Stream)
        } else if target.old.is_some() {
            target.open_old()?;
            (aside().or_else(|_| tempfile::tempfile())?, Place::Aside)
        } else if place_if_new == Place::InSight {
            (File::create_new(target.path())?, Place::InSight)
        } else {
            (aside()?, Place::Aside)
        };
        Ok(Draft { file, target, place, failure: None })
    }

    /// Whether what was written is lost without a commit.
    pub fn is_aside(&self) -> bool {
        self.place == Place::Aside
    }

    /// Makes what was written the file's contents. After a write that failed, it abandons them instead.
    pub fn commit(mut self) -> io::Result<()> {
        match self.failure.take() {
            Some(error) => self.abandon().and(Err(error)),
            None if self.is_aside() => {
                // The file may have changed since the draft began.
                let target = Target::of(self.target.path())?;
                let Some(old) = &target.old else { return self.swap_in(&target) };
                let mut file = target.open_old()?;
                if system::has_other_names(old) || self.swap_in(&target).is_err() {
                    self.copy_over(&mut file)?;
                }
                Ok(())
            }
            None => Ok(()),
        }
    }

    /// Leaves things as they were before the draft.
    pub fn abandon(self) -> io::Result<()> {
        let path = self.target.path();
        if self.place == Place::InSight && Handle::from_path(path).ok() == Some(Handle::from_file(self.file)?) {
            fs::remove_file(path)?;
        }
        Ok(())
    }

    /// Gives the draft the old file's owner and permissions, and then its name.
    fn swap_in(&mut self, target: &Target) -> io::Result<()> {
        let (folder, mut names) = (target.folder(), tempfile::Builder::new());
        let names = names.prefix(".elis-");
        let dress = |file: &File| target.old.iter().try_for_each(|old| system::make_like(file, target.path(), old));
        dress(&self.file)?;
        self.file.sync_all()?;
        let named = match names.make_in(folder, |name| system::give_name(&self.file, name)) {
            Ok(named) => named.into_temp_path(),
            Err(_) => {
                // Unlike a temporary file's usual permissions, those of `create_new` are right for a file that stays.
                let mut copy = names.make_in(folder, |name| File::create_new(name))?;
                dress(copy.as_file())?;
                self.file.rewind()?;
                io::copy(&mut self.file, copy.as_file_mut())?;
                copy.as_file().sync_all()?;
                copy.into_temp_path()
            }
        };
        named.persist(target.path())?;
        Ok(())
    }

    /// For a file that no other can stand in for. What lies beyond its end goes first, so that a full disk is met
    /// while the old contents are still whole.
    fn copy_over(&mut self, old: &mut File) -> io::Result<()> {
        old.lock().ok();
        let (old_length, length) = (old.metadata()?.len(), self.file.metadata()?.len());
        let copy = |mut from: &File, mut to: &File, start: u64, end: u64| {
            from.seek(SeekFrom::Start(start))?;
            to.seek(SeekFrom::Start(start))?;
            io::copy(&mut from.take(end.saturating_sub(start)), &mut to)
        };
        copy(&self.file, old, old_length, length).inspect_err(|_| _ = old.set_len(old_length))?;
        copy(&self.file, old, 0, old_length)?;
        old.set_len(length)?;
        // The kernel's own files have nothing to sync.
        old.sync_all().or_else(|error| if error.kind() == ErrorKind::InvalidInput { Ok(()) } else { Err(error) })
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).inspect_err(|error| {
            if error.kind() != ErrorKind::Interrupted && self.place != Place::Stream {
                self.failure = Some(error.raw_os_error().map_or(error.kind().into(), io::Error::from_raw_os_error));
            }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a whole file by way of a [`Draft`].
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write_all(bytes)?;
    let folder = draft.target.folder().to_owned();
    draft.commit()?;
    // This makes the new name last through a power cut, on hosts that can open a folder.
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}

/// Makes or empties a file that is to be read as it grows, and so can have no draft.
pub fn create(path: &Path) -> io::Result<File> {
    if Target::of(path)?.is_stream() { system::open_stream(path) } else { File::create(path) }
}
