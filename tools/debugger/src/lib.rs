//! The debugger's logic, with no terminal in it. The screen and [`run_script`] both drive a [`Session`]: they give it
//! lines to [execute](Session::execute), and let it [run](Session::run) a slice at a time until it has a [`Reason`] to
//! stop.
//!
//! The past is not stored but run again. `history` keeps checkpoints, the front end's answers and the user's changes,
//! from which any cycle can be reached; `world` is the front end behind it. `motion` and `reverse` move the machine,
//! `goal` says how far, and `breakpoint` what may stop it sooner. `command` reads the commands, with `place`,
//! `expression` and `condition` for their arguments, and `report` words what they print.

mod assignment;
mod breakpoint;
mod callee;
mod check;
mod command;
mod condition;
mod counts;
mod error;
mod explain;
mod expression;
mod goal;
mod help;
mod history;
mod motion;
mod place;
mod program;
mod reason;
mod report;
mod reverse;
mod script;
mod session;
mod snapshot;
mod tracer;
mod world;

pub use assignment::assignment;
pub use breakpoint::Breakpoint;
pub use counts::Counts;
pub use error::Error;
pub use help::{COMMANDS, Command};
pub use reason::{Reason, Status};
pub use script::{Ending, run_script};
pub use session::{FORM_BEGINS, Session};
pub use world::Console;
