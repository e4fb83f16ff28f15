//! The slow run: a step now and then, with a wait between that costs nothing.

use std::time::{Duration, Instant};

/// The milliseconds from one step to the next, from the slowest pace.
const PACES: [u64; 7] = [4000, 2000, 1000, 500, 200, 100, 40];

pub struct SlowRun {
    pace: usize,
    /// When the last step ended, if the run is on.
    last: Option<Instant>,
}

impl Default for SlowRun {
    fn default() -> SlowRun {
        SlowRun { pace: 2, last: None }
    }
}

impl SlowRun {
    pub fn is_on(&self) -> bool {
        self.last.is_some()
    }

    /// Starts the wait for the next step.
    pub fn rest(&mut self) {
        self.last = Some(Instant::now());
    }

    pub fn stop(&mut self) {
        self.last = None;
    }

    pub fn hasten(&mut self, paces: isize) {
        self.pace = self.pace.saturating_add_signed(paces).min(PACES.len() - 1);
    }

    pub fn due(&self) -> Option<Instant> {
        Some(self.last? + Duration::from_millis(PACES[self.pace]))
    }

    /// The pace in words, for steps of this name.
    pub fn pace(&self, step: &str) -> String {
        match PACES[self.pace] {
            1000 => format!("1 {step} a second"),
            slow @ 1001.. => format!("1 {step} in {} s", slow / 1000),
            fast => format!("{} {step}s a second", 1000 / fast),
        }
    }
}
