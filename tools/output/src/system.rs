//! What hosts differ in. Each function does as much as this one allows.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

#[cfg(target_os = "linux")]
use rustix::fs::{AtFlags, CWD, Mode, OFlags, XattrFlags};

pub fn nameless_file(folder: &Path) -> io::Result<File> {
    // The error of a file that cannot be made would hold its random name.
    let unlinked = || tempfile::tempfile_in(folder).map_err(|error| error.kind().into());
    #[cfg(target_os = "linux")]
    return rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))
        .map_or_else(|_| unlinked(), |file| Ok(file.into()));
    #[cfg(not(target_os = "linux"))]
    unlinked()
}

#[cfg(target_os = "linux")]
pub fn give_name(nameless: &File, name: &Path) -> io::Result<()> {
    let descriptor = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(nameless));
    Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
pub fn give_name(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Gives a file the owner, the permissions and the extended attributes of the one at `path`.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn make_like(file: &File, path: &Path, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let new = file.metadata()?;
        if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
            fchown(file, Some(old.uid()), Some(old.gid()))?;
        }
    }
    #[cfg(target_os = "linux")]
    {
        // Linux allows neither the list nor a value more room than this.
        let [mut names, mut value] = [(); 2].map(|()| vec![0; 1 << 16]);
        let length = rustix::fs::listxattr(path, &mut names[..]).unwrap_or(0);
        for name in names[..length].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
            let length = rustix::fs::getxattr(path, name, &mut value[..]);
            length.and_then(|length| rustix::fs::fsetxattr(file, name, &value[..length], XattrFlags::empty())).ok();
        }
    }
    file.set_permissions(old.permissions())
}

#[cfg(unix)]
pub fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
pub fn has_other_names(_: &Metadata) -> bool {
    false
}

/// A file that standard output or error was sent to is written through them, so that neither overwrites the other.
pub fn open_stream(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        use std::os::unix::fs::MetadataExt;
        let identity = |file: io::Result<Metadata>| file.ok().filter(Metadata::is_file).map(|it| (it.dev(), it.ino()));
        let own = [io::stdout().as_fd(), io::stderr().as_fd()].map(|stream| stream.try_clone_to_owned());
        let is_it = |file: &File| identity(file.metadata()).is_some_and(|it| Some(it) == identity(path.metadata()));
        if let Some(file) = own.into_iter().flatten().map(File::from).find(is_it) {
            return Ok(file);
        }
    }
    File::options().write(true).append(path.is_file()).open(path)
}
