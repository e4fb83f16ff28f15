//! The program's frames as the user sees them: which are shown, which is chosen, and their variables.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use elis_emulator::Cycles;
use elis_inspect::{Frame, Local};

use crate::error::{Error, quoted};
use crate::evaluate::Evaluator;
use crate::listing::{Files, clipped};
use crate::reason::Reason;
use crate::report::VALUE_WIDTH;
use crate::session::Session;
use crate::start::Charts;
use crate::stepping::Finding;
use crate::strides::Footstep;

const LINES_AROUND: usize = 2;
const FRAMES_AT_FAULT: usize = 4;

/// What a session keeps in order to show the program in its own source.
#[derive(Default)]
pub(crate) struct Lens {
    pub charts: Rc<Charts>,
    pub evaluator: Evaluator,
    pub files: Files,
    /// Whether the system's frames and forms are wanted.
    pub shows_system: bool,
    /// These three are of the present stop. The first is a frame's number, if the user has chosen one.
    pub chosen: Option<usize>,
    pub finding: Finding,
    /// For [`elis_inspect::View::settling`].
    pub settled: Vec<(usize, usize)>,
    /// That of the stop which the command under way is making for.
    pub coming: Option<Finding>,
    /// Where the last error that nothing handles was shown, and the cycle by which it was known.
    pub last_error: Option<(Cycles, Cycles)>,
    /// The latest steps forward, for their reverses to undo.
    pub trail: Vec<Footstep>,
}

impl Lens {
    /// For another machine, whose image carries these files.
    pub fn renew(&mut self, files: Option<&BTreeMap<String, Arc<[u8]>>>) {
        self.evaluator = Evaluator::new(files.cloned().unwrap_or_default());
        self.forget_future();
    }

    /// The machine has been changed, so what lies at an address in later cycles is not known.
    pub fn forget_future(&mut self) {
        (self.charts, self.trail, self.last_error) = Default::default();
    }
}

impl Session {
    /// The frames that backtraces show, newest first: the program's, and the library's that it has called by name.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        self.frames_shown(self.lens.shows_system)
    }

    fn frames_shown(&self, shows_all: bool) -> impl Iterator<Item = Frame> {
        let view = self.view();
        // The newest is what the microcode is doing; but after an error, that is only reporting it.
        let (mut frames, mut is_newest) = (view.frames().peekable(), !self.lens.finding.is_error);
        std::iter::from_fn(move || {
            loop {
                let frame = frames.next()?;
                let is_called = view.is_public(frame) && frames.peek().is_some_and(|&caller| view.is_programs(caller));
                let is_own = view.is_programs(frame) && !view.is_put_off(frame);
                if std::mem::take(&mut is_newest) || shows_all || is_called || is_own {
                    return Some(frame);
                }
            }
        })
    }

    /// The frame that `locals`, `print`, `eval` and the steps go by, with its number. Until another is chosen it is the
    /// program's newest, or one of the system's that was asked for by a breakpoint or a step.
    pub fn frame(&self) -> Option<(usize, Frame)> {
        let (view, mut frames) = (self.view(), self.frames().enumerate());
        let chart = |frame: Frame| self.lens.charts.of(&view, frame.function);
        let is_running = |&(_, frame): &_| chart(frame).is_some_and(|it| view.running_node(frame, &it).is_some());
        match (self.lens.chosen, self.lens.finding.position) {
            (Some(number), _) => frames.nth(number),
            (None, Some((address, ..))) => frames.find(|(_, frame)| frame.address == address),
            // A call with the wrong arguments has a frame, and the fault is its caller's.
            _ if self.lens.finding.is_error => frames.take(FRAMES_AT_FAULT).find(is_running),
            _ if self.wants_system() => frames.next(),
            _ => frames.find(|&(_, frame)| view.is_programs(frame)),
        }
        .or_else(|| self.frames().enumerate().next())
    }

    fn wants_system(&self) -> bool {
        matches!(self.reason, Reason::Form(_)) || self.is_at_call() || self.lens.shows_system
    }

    /// The chosen frame, unless it is the system's and was chosen only for want of another.
    pub(crate) fn wanted_frame(&self) -> Option<Frame> {
        let is_wanted =
            |&frame: &Frame| self.lens.chosen.is_some() || self.wants_system() || self.view().is_programs(frame);
        self.frame().map(|(_, frame)| frame).filter(is_wanted)
    }

    pub(crate) fn is_at_call(&self) -> bool {
        matches!(self.reason, Reason::Breakpoint(..)) && self.view().moment() == Some(elis_inspect::Moment::Enter)
    }

    pub(crate) fn chosen_frame(&self) -> Result<(usize, Frame), Error> {
        self.frame().ok_or_else(|| Error::new("no function or clause is running, so there is no frame"))
    }

    pub(crate) fn show_system(&mut self, text: &str) -> Result<String, Error> {
        self.lens.shows_system = match text {
            "on" => true,
            "off" => false,
            _ => return Err(Error::new(format!("`system` takes `on` or `off`, and was given {}", quoted(text)))),
        };
        self.lens.chosen = None;
        Ok(format!("the system's frames and forms are {}", if self.lens.shows_system { "shown" } else { "hidden" }))
    }

    /// A line of the backtrace.
    fn frame_line(&self, (number, frame): (usize, Frame)) -> String {
        let view = self.view();
        let form = view.source(frame, usize::MAX / 2).and_then(|source| source.form).map(|form| format!(" at {form}"));
        let place = self.listing(frame).map(|listing| format!("  {}:{}", clipped(&listing.file), listing.line));
        format!("{number}: {}{}{}", view.call_text(frame), form.unwrap_or_default(), place.unwrap_or_default())
    }

    pub(crate) fn backtrace(&self, most: usize, shows_all: bool) -> Vec<String> {
        let mut frames = self.frames_shown(shows_all || self.lens.shows_system).enumerate();
        let lines: Vec<String> = frames.by_ref().take(most).map(|frame| self.frame_line(frame)).collect();
        let more = Some(frames.count()).filter(|&count| count > 0).map(|count| format!("... and {count} more"));
        let view = self.view();
        let is_hiding_all = !view.frames().any(|frame| view.is_programs(frame)) && more.is_none();
        let hidden = (is_hiding_all && view.frames().count() > lines.len())
            .then(|| "the program has no frames here; `backtrace all` shows the system's".into());
        lines.into_iter().chain(more).chain(hidden).collect()
    }

    /// Chooses a frame, and shows it with a few lines of its file.
    pub(crate) fn choose(&mut self, number: usize) -> Result<Vec<String>, Error> {
        self.chosen_frame()?;
        let Some(frame) = self.frames().nth(number) else {
            let last = self.frames().count() - 1;
            return Err(Error::new(format!("there is no frame {number}: they go from 0 to {last}")));
        };
        self.lens.chosen = Some(number);
        let excerpt = self.listing(frame).and_then(|listing| {
            let around = listing.line.saturating_sub(LINES_AROUND)..listing.line + LINES_AROUND + 1;
            Some(self.excerpt(&listing.file, &listing.text?, around, Some(listing.line)))
        });
        Ok([vec![self.frame_line((number, frame))], excerpt.unwrap_or_default()].concat())
    }

    /// Each variable of a frame, as `x = 3`.
    pub fn locals(&self, frame: Frame) -> Vec<String> {
        self.view().locals(frame).iter().map(|local| self.local_line(frame, local, VALUE_WIDTH)).collect()
    }

    pub(crate) fn local_line(&self, frame: Frame, local: &Local, width: usize) -> String {
        match self.view() {
            view if view.is_unbound(local.value) => format!("{} is unbound", local.name),
            view => format!("{} = {}", local.name, view.print_in(frame, local.value, width)),
        }
    }

    /// The place of the chosen frame, and that line of its file.
    pub(crate) fn place_report(&self) -> Option<String> {
        let listing = self.loading().or_else(|| self.listing(self.wanted_frame()?))?;
        let line = listing.text.as_ref().and_then(|text| text.lines().nth(listing.line - 1)).unwrap_or_default();
        Some(format!("{}:{}  {}", clipped(&listing.file), listing.line, clipped(line.trim())).trim_end().into())
    }
}
