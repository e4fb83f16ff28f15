//! Front-end processors for the emulator. They have the console, the files and the clock, and know no Lisp.
//!
//! A [`Host`] joins a [`Console`] to some [`Files`], and adds the job's arguments, a clock and a way to save images.
//! [`RealHost`] has the process's standard streams and the disk. [`MemoryHost`] touches nothing outside itself, so its
//! runs repeat exactly. The parts can be mixed: a [`MemoryConsole`] with the [`Disk`] suits a full-screen tool.

mod carried;
mod desk;
mod disk;
mod host;
mod input;
mod memory;
mod overhead;
#[cfg(unix)]
pub mod process;
pub mod signal;
mod sink;
mod terminal;
mod text;

pub use carried::is_carried;
pub use disk::Disk;
pub use host::{Console, Files, Host};
pub use memory::{MemoryConsole, MemoryFiles, MemoryHost};
pub use overhead::Overhead;
pub use terminal::{RealHost, Terminal, is_dumb_terminal, wants_colour};
pub use text::reason;
