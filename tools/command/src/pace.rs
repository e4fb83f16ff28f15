//! `--realtime`: holding the machine to the speed of the real one.

use std::thread;
use std::time::{Duration, Instant};

use elis_emulator::Cycles;

/// A host that is further behind than this was waiting, for a line of input perhaps. That time is not made up.
const MOST_LAG: Duration = Duration::from_millis(100);

/// A cycle and the host's time at it, from which the later ones are reckoned so that errors do not add up.
pub struct Pace {
    cycle: Cycles,
    time: Instant,
}

impl Pace {
    /// How far the machine runs between sleeps: 10 ms of its time.
    pub const SLICE: Cycles = Cycles(10_000_000 / Cycles::NANOSECONDS);

    pub fn starting_at(cycle: Cycles) -> Pace {
        Pace { cycle, time: Instant::now() }
    }

    /// Sleeps until the real machine would have reached this cycle, having been idle for so long since the last call.
    pub fn keep(&mut self, cycle: Cycles, idle: Duration) {
        self.time += idle;
        thread::sleep(self.rest(cycle, Instant::now()));
    }

    fn rest(&mut self, cycle: Cycles, now: Instant) -> Duration {
        let due = self.time + (cycle - self.cycle).duration();
        if now > due + MOST_LAG {
            *self = Pace { cycle, time: now };
        }
        due.saturating_duration_since(now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_delay_is_made_up_and_a_wait_is_not() {
        let mut pace = Pace::starting_at(Cycles(0));
        let start = pace.time;
        let mut rest = |cycle, now| pace.rest(Cycles(cycle), start + Duration::from_millis(now)).as_millis();
        assert_eq!([rest(100_000, 1), rest(200_000, 50), rest(300_000, 51)], [17, 0, 3]);
        assert_eq!([rest(400_000, 5000), rest(500_000, 5001)], [0, 17]);
    }
}
