//! Processes, as `docs/tao/processes.md` describes them.

mod safety;
mod scheduling;
