//! Images that took a cold load, kept for the next run. The cache is only a saving: whatever goes wrong with it, the
//! image is built again.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, io};

use elis_image::Image;
use etcetera::{BaseStrategy, choose_base_strategy};

/// How many images are kept: those used last.
const CAPACITY: usize = 16;
const PREFIX: &str = "cold-load-";

/// There is none if `ELIS_CACHE` is empty.
fn folder() -> Option<PathBuf> {
    let usual = || Some(choose_base_strategy().ok()?.cache_dir().join("elis"));
    std::path::absolute(env::var_os("ELIS_CACHE").map(PathBuf::from).or_else(usual)?).ok()
}

fn path(folder: &Path, key: &str) -> PathBuf {
    folder.join(format!("{PREFIX}{key}.image"))
}

pub fn get(key: &str) -> Option<Image> {
    let file = File::open(path(&folder()?, key)).ok()?;
    file.set_modified(SystemTime::now()).ok();
    Image::read(file).ok()
}

pub fn put(key: &str, image: &Image) -> io::Result<()> {
    let Some(folder) = folder() else { return Ok(()) };
    let in_folder = |error| io::Error::other(format!("{}: {}", folder.display(), elis_host::reason(&error)));
    fs::create_dir_all(&folder).map_err(in_folder)?;
    elis_image::write_atomically(&path(&folder, key), &image.to_bytes()).map_err(in_folder)?;

    let is_ours = |name: &str| name.starts_with(PREFIX) && name.ends_with(".image");
    let entries = fs::read_dir(&folder)?.flatten();
    let mut kept: Vec<_> = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_ours)).collect();
    kept.sort_by_cached_key(|entry| Reverse(entry.metadata().and_then(|it| it.modified()).ok()));
    kept.iter().skip(CAPACITY).for_each(|entry| _ = fs::remove_file(entry.path()));
    Ok(())
}
