//! The terminal's listener on a console in memory, for tests that type many lines or look at the machine between them.

use elis_emulator::{Cycles, Fast, Machine, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

use crate::support::boot;

pub struct Session {
    pub machine: Machine,
    pub host: MemoryHost,
    engine: Fast,
}

impl Session {
    /// A listener that has yet to print its banner.
    pub fn new(host: MemoryHost) -> Session {
        let libraries = Image::read(elis_roms::IMAGE).expect("a whole image").files().clone();
        let mut host = host.with_arguments(["listen", "terminal"]).with_carried(libraries);
        host.console.set_waiting(true);
        Session { machine: boot().0, host, engine: Fast::new() }
    }

    /// Types the text, and runs until more is wanted or the cycles are spent. Gives what was printed, and the stop.
    pub fn type_in(&mut self, typed: &str, cycles: Cycles) -> (String, Stop) {
        self.host.console.type_in(typed);
        let limit = self.machine.cycles() + cycles;
        let mut stops = std::iter::repeat_with(|| self.machine.run(&mut self.engine, &mut self.host, limit));
        let stop = stops.find(|stop| !matches!(stop, Stop::Signal(_))).expect("the stops never end");
        (self.host.console.take_written().into_iter().map(|(_, text)| text).collect(), stop)
    }
}
