//! Where a user's own files are kept.

use std::env;
use std::path::PathBuf;

use etcetera::{BaseStrategy, choose_base_strategy};

/// The file that a listener at a terminal loads first, if there is one.
pub fn init_file() -> Option<PathBuf> {
    let usual = || Some(choose_base_strategy().ok()?.config_dir().join("elis").join("init.tao"));
    env::var_os("ELIS_INIT").map(PathBuf::from).or_else(usual).filter(|path| path.exists())
}

/// The path is absolute, as the listener may change its folder. There is none if `ELIS_HISTORY` is empty.
pub fn history_file() -> Option<PathBuf> {
    std::path::absolute(env::var_os("ELIS_HISTORY").map(PathBuf::from).or_else(usual_history_file)?).ok()
}

pub fn usual_history_file() -> Option<PathBuf> {
    let folders = choose_base_strategy().ok()?;
    Some(folders.state_dir().unwrap_or_else(|| folders.data_dir()).join("elis").join("history"))
}
