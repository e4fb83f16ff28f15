//! The debugger's logic, with no terminal in it. The screen and [`run_script`] both drive a [`Session`]: they give it
//! lines to [execute](Session::execute), and let it [run](Session::run) a slice at a time until it has a [`Reason`] to
//! stop.
//!
//! The past is not stored but run again. `history` keeps checkpoints, the front end's answers and the user's changes,
//! from which any cycle can be reached; `world` is the front end behind it. `motion` and `reverse` move the machine,
//! `goal` says how far, and `breakpoint` what may stop it sooner; `loads` keeps them true of compiled
//! code. `command` reads the commands, with `place`,
//! `compiled`, `expression` and `condition` for their arguments, and `report` words what they print.
//!
//! The program is followed in its own source from `start`, which knows where a form or goal begins. `strides` has the
//! commands, which `stepping` and `open` carry out forwards and `past` backwards; `mishap` finds where an error or a
//! failure came from. `frames`, `listing` and `line` tie the stack to the user's files, and `evaluate` tries forms on a
//! copy.

mod assignment;
mod breakpoint;
mod callee;
mod check;
mod command;
mod compiled;
mod condition;
mod counts;
mod error;
mod evaluate;
mod explain;
mod expression;
mod frames;
mod goal;
mod help;
mod history;
mod line;
mod listing;
mod loads;
mod mishap;
mod motion;
mod open;
mod past;
mod place;
mod program;
mod reason;
mod report;
mod reverse;
mod script;
mod session;
mod snapshot;
mod start;
mod stepping;
mod stops;
mod strides;
mod tracer;
mod world;

pub use assignment::assignment;
pub use breakpoint::Breakpoint;
pub use counts::Counts;
pub use error::Error;
pub use help::{COMMANDS, Command};
pub use listing::Listing;
pub use reason::{Reason, Status};
pub use script::{Ending, run_script};
pub use session::{FORM_BEGINS, Session};
pub use world::Console;
