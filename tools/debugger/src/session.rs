//! One machine under the debugger.

use std::borrow::Cow;
use std::path::PathBuf;

use elis_assembler::Microcode;
use elis_emulator::{Address, AddressSet, Cycles, Engine, EngineKind, FrontEnd, Machine, Place, Word};
use elis_inspect::{Layout, View};

use crate::breakpoint::{Breakpoint, Breakpoints};
use crate::counts::{Counter, Counts};
use crate::error::Error;
use crate::frames::Lens;
use crate::goal::Form;
use crate::history::{Edit, History};
use crate::motion::Motion;
use crate::program::Program;
use crate::reason::{Reason, Status};
use crate::snapshot::Carried;
use crate::tracer::Tracer;
use crate::world::{Console, World};

/// The code of the signal that `(debug form)` gives just before its form.
pub const FORM_BEGINS: u32 = elis_host::signal::FORM_BEGINS;

/// A machine with its past, its breakpoints and the command that is moving it.
///
/// [`Session::execute`] takes every command. One that moves the machine only sets it going: call [`Session::run`]
/// for as long as the status is [`Status::Running`]. The machine may be looked at between any two calls.
pub struct Session {
    pub(crate) machine: Machine,
    pub(crate) program: Program,
    pub(crate) engine: Box<dyn Engine + Send>,
    pub(crate) history: History,
    pub(crate) breakpoints: Breakpoints,
    pub(crate) motion: Option<Motion>,
    pub(crate) status: Status,
    pub(crate) reason: Reason,
    /// The forms given to `-e` or `debug`, in the order that they began.
    pub(crate) forms: Vec<Form>,
    pub(crate) limit: Cycles,
    pub(crate) trace: Option<Tracer>,
    pub(crate) counter: Counter,
    /// The registers at the stop before this one.
    pub(crate) earlier: Vec<(Place, Word)>,
    pub(crate) has_quit: bool,
    pub(crate) carried: Carried,
    pub(crate) in_use: Vec<PathBuf>,
    pub(crate) lens: Lens,
    /// The cycle at which the latest command began to move the machine.
    pub(crate) set_off: Cycles,
    /// Whether the last slice loaded any word of the control store.
    pub(crate) is_loading: bool,
}

impl Session {
    /// A session that is stopped where `machine` stands. Its history starts there.
    pub fn new(machine: Machine, microcode: Microcode, host: Box<dyn FrontEnd>, console: Console) -> Session {
        Session {
            history: History::new(&machine, World::new(host, console)),
            set_off: machine.cycles(),
            lens: Lens::default(),
            counter: Counter::new(machine.cycles()),
            machine,
            program: Program::of(microcode),
            engine: EngineKind::default().build(),
            breakpoints: Breakpoints::default(),
            motion: None,
            status: Status::Stopped,
            reason: Reason::Start,
            forms: Vec::new(),
            limit: Cycles::MAX,
            trace: None,
            earlier: Vec::new(),
            has_quit: false,
            is_loading: false,
            in_use: Vec::new(),
            carried: Carried::default(),
        }
        .with_checks(false)
    }

    pub fn with_engine(self, engine: Box<dyn Engine + Send>) -> Session {
        Session { engine, ..self }
    }

    /// The machine never runs beyond this cycle.
    pub fn with_limit(self, limit: Cycles) -> Session {
        Session { limit, ..self }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The source and symbols. A patched word differs from the one in the machine's control store. `restore` may
    /// bring other microcode.
    pub fn microcode(&self) -> &Microcode {
        self.program.microcode()
    }

    /// The same, with a name for each piece of code that the machine has compiled.
    pub fn named_microcode(&self) -> Cow<'_, Microcode> {
        self.program.named(&self.machine)
    }

    pub fn layout(&self) -> &Layout<'_> {
        self.program.layout()
    }

    /// The machine, seen as Lisp.
    pub fn view(&self) -> View<'_> {
        let view = self.layout().view(&self.machine);
        if self.status != Status::Stopped {
            return view;
        }
        let view = view.settling(&self.lens.settled);
        self.lens.finding.position.map_or(view, |(frame, node, is_finished)| view.knowing(frame, node, is_finished))
    }

    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the machine last stopped. It displays as a phrase for the status line.
    pub fn reason(&self) -> &Reason {
        &self.reason
    }

    /// The same in full: also the value that a step has found, the goal that has failed, or the error that nothing
    /// handles. There is a line for each thing to tell, and none after a plain step.
    pub fn account(&self) -> Vec<String> {
        let (words, reason) = (self.lens.finding.words.clone(), self.reason.to_string());
        match (&self.reason, words) {
            (Reason::Arrived, words) => Vec::from_iter(words),
            (Reason::Breakpoint(..), Some(words)) if self.lens.finding.is_breakpoints => {
                vec![format!("{reason}: {words}")]
            }
            (Reason::FormReturned(_), _) | (_, None) => vec![reason],
            (_, Some(words)) => vec![words, reason],
        }
    }

    /// Whether the stop is at an error that nothing handles.
    pub fn is_at_error(&self) -> bool {
        self.lens.finding.known_by.is_some()
    }

    /// Whether `quit` has been given.
    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// The first cycle that can be gone back to, and the furthest that has been reached.
    pub fn recorded(&self) -> (Cycles, Cycles) {
        (self.history.start(), self.history.frontier())
    }

    /// How much of the host's memory the checkpoints take.
    pub fn history_bytes(&self) -> usize {
        self.history.bytes()
    }

    /// What the console showed at the current cycle: output, and input as it was read.
    pub fn console(&self) -> &str {
        self.history.world().transcript(self.machine.cycles())
    }

    /// Types at the console. The machine reads it when it next wants input that is not on record.
    pub fn type_in(&mut self, text: &str) {
        self.history.world_mut().type_in(text);
        self.stop_waiting();
    }

    /// What has been typed and not yet read.
    pub fn typed_ahead(&self) -> String {
        self.history.world().typed_ahead()
    }

    fn stop_waiting(&mut self) {
        if self.status == Status::Waiting {
            self.status = Status::Running;
        }
    }

    /// How often each word ran just before the last stop. They are kept only with [`Console::Own`].
    pub fn counts(&self) -> &Counts {
        self.counter.counts()
    }

    /// Whether a register differs from what it was at the stop before this one.
    pub fn has_changed(&self, register: Place) -> bool {
        self.earlier.iter().any(|&(place, word)| place == register && word != self.machine.get(place))
    }

    pub fn breakpoints(&self) -> &[Breakpoint] {
        self.breakpoints.all()
    }

    /// The words that have a `break PLACE` on them.
    pub fn marked(&self) -> AddressSet {
        self.breakpoints().iter().flat_map(|breakpoint| breakpoint.words(&self.view())).collect()
    }

    /// Deletes the breakpoints on a word or, if it has none, sets one. It returns what the command would print.
    pub fn toggle_breakpoint(&mut self, address: Address) -> Result<String, Error> {
        let here = self.breakpoints().iter().filter(|breakpoint| breakpoint.words(&self.view()).contains(&address));
        let numbers: Vec<String> = here.map(|breakpoint| breakpoint.number().to_string()).collect();
        match numbers.as_slice() {
            [] => match self.view().piece_at(address) {
                Some(piece) => {
                    self.execute(&format!("break #'{} + {}", piece.label, address.index() - piece.words.start))
                }
                None => self.execute(&format!("break {address}")),
            },
            _ => self.execute(&format!("delete {}", numbers.join(" "))),
        }
    }

    /// Names the files that `save` and `trace` must leave alone, whatever they hold.
    pub fn with_files_in_use(self, in_use: Vec<PathBuf>) -> Session {
        Session { in_use, ..self }
    }

    /// Ends the trace, if one is being written.
    pub fn close_trace(&mut self) -> Result<(), Error> {
        self.trace.take().map_or(Ok(()), Tracer::finish)
    }

    /// The machine at the furthest cycle that it has reached, which is where the world outside believes it to be; and
    /// what it has written to the console in this session.
    pub fn into_machine(mut self) -> (Machine, String) {
        let frontier = self.history.frontier();
        self.history.seek(&mut self.machine, frontier);
        (self.machine, self.history.world().transcript(frontier).to_owned())
    }

    /// Changes the machine from this cycle on.
    pub(crate) fn edit(&mut self, edit: Edit) {
        // A search backwards has not moved the machine, so the edit is to the cycle that the user sees.
        let reason = if self.motion.take().is_some() { Reason::Paused } else { self.reason.clone() };
        let now = self.machine.cycles();
        self.history.edit(&mut self.machine, edit);
        self.forms = self.forms.iter().filter_map(|form| form.as_of(now)).collect();
        self.counter.forget();
        self.lens.forget_future();
        self.lens.coming = Some(self.lens.finding.clone());
        self.stop(reason);
    }
}
