//! A build of the image that has failed: where it did, and the same machine again for the debugger.

use elis_assembler::Microcode;
use elis_cold_load::ColdLoadError;
use elis_emulator::{AddressSet, Answer, Channel, Cycles, DraftRequest, FrontEnd, Machine, Request, Stop};
use elis_host::MemoryHost;
use elis_inspect::{Event, Layout, Past, micro_backtrace};

use crate::cold;

/// How long before a build's exit its error is looked for.
const REPORTING: Cycles = Cycles(1 << 24);
/// An error that is signalled within so long of a trap is that trap's.
const SIGNALLING: Cycles = Cycles(20_000);

#[derive(Debug, thiserror::Error)]
#[error("{error}\n{}\n`elis debug`, with the same options, opens where it failed", scene.report)]
pub struct Wreck {
    pub error: ColdLoadError,
    pub scene: Scene,
    pub microcode: Microcode,
    pub tao: Vec<(String, String)>,
}

/// Where a build failed.
#[derive(Debug)]
pub struct Scene {
    /// How many machines of the build had finished.
    pub step: usize,
    pub cycle: Cycles,
    /// The micro-backtrace, and whatever else is known beyond the cause.
    pub report: String,
}

impl Wreck {
    /// The machine that failed, at reset, and its front end.
    pub fn reopen(&self) -> Option<(Machine, MemoryHost)> {
        let (mut steps, mut taken) = (0..self.scene.step, None);
        let mut engine = crate::boot::engine(Default::default());
        let ending = elis_cold_load::cold_load_with(&self.microcode, &cold::borrowed(&self.tao), |machine, host| {
            if steps.next().is_some() {
                return machine.run(&mut *engine, host, elis_cold_load::CYCLE_LIMIT);
            }
            taken = Some((machine.clone(), std::mem::replace(host, MemoryHost::new())));
            Stop::Limit
        });
        ending.err().and(taken)
    }

    /// The error on one line, with the last that the build printed.
    pub fn cause(&self) -> String {
        match &self.error {
            ColdLoadError::Unfinished { ending, console } => {
                let printed = console.lines().rfind(|line| line.starts_with("error: "));
                let printed = printed.map(|line| &line["error: ".len()..]).or(console.lines().last());
                format!("the build of the image {ending}{}", printed.map(|it| format!(": {it}")).unwrap_or_default())
            }
            other => other.to_string(),
        }
    }
}

/// When TAO has reported an error and exited, the cycle of that error or of the trap behind it, and the backtrace then.
pub fn last_error(microcode: &Microcode, end: Cycles, past: &mut dyn Past) -> Option<(Cycles, String)> {
    let layout = Layout::new(microcode.symbols());
    let points: AddressSet = [Event::Trap, Event::Error].into_iter().flat_map(|it| layout.event_points(it)).collect();
    let mut last: Option<(Cycles, String)> = None;
    past.replay(end - REPORTING..end, &points, &mut |machine, _| {
        let (view, now) = (layout.view(machine), machine.cycles());
        let is_new = last.as_ref().is_none_or(|(cycle, _)| now - *cycle > SIGNALLING);
        if points.contains(machine.address()) && is_new && (view.is_at(Event::Trap) || view.is_at(Event::Error)) {
            last = Some((now, micro_backtrace(microcode, machine)));
        }
    });
    last
}

/// A build's front end, with the output and the Ctrl-C of a real one.
pub struct Overheard<F> {
    pub build: MemoryHost,
    pub real: F,
}

impl<F: FrontEnd> FrontEnd for Overheard<F> {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        match request {
            Request::Write(Channel::OUTPUT | Channel::ERROR, _) => self.real.serve(now, request),
            _ => self.build.serve(now, request),
        }
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        self.build.serve_draft(now, request)
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        self.real.interrupt(now)
    }
}
