//! How long a memory access takes, which an experiment may change.

use std::fmt;
use std::str::FromStr;

use crate::machine::Machine;
use crate::state::Port;
use crate::word::Cycles;

/// The cycles from the start of an access until it is done, from 1 to 8. It changes stalls, and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Latency(u8);

impl Latency {
    pub const ELIS: Latency = Latency(Port::LATENCY.0 as u8);

    pub fn new(cycles: u64) -> Option<Latency> {
        (1..=8).contains(&cycles).then_some(Latency(cycles as u8))
    }

    #[inline(always)]
    pub fn cycles(self) -> Cycles {
        Cycles(self.0.into())
    }

    /// The number of cycles, unless it is ELIS's.
    pub fn unusual(self) -> Option<u64> {
        (self != Latency::ELIS).then_some(self.0.into())
    }

    /// What a report must say of it, unless it is ELIS's.
    pub fn remark(self) -> Option<String> {
        self.unusual().map(|cycles| format!("memory latency {cycles}, not ELIS's {}", Latency::ELIS))
    }
}

impl Default for Latency {
    fn default() -> Latency {
        Latency::ELIS
    }
}

impl fmt::Display for Latency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Latency {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Latency, Self::Err> {
        text.parse().ok().and_then(Latency::new).ok_or("give a number of cycles from 1 to 8; ELIS's is 3")
    }
}

impl Machine {
    pub fn latency(&self) -> Latency {
        self.core.memory.latency()
    }

    /// An access that is under way is cut short, if it would outlast one of the new length.
    pub fn set_latency(&mut self, latency: Latency) {
        let core = &mut self.core;
        core.memory.latency = latency;
        core.port.ready = core.port.ready.min(core.cycles + latency.cycles() - Cycles(1));
    }
}
