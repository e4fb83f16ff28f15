//! The frames on the stack.

use elis_emulator::{Address, STACK_WORDS, Word};

use crate::layout::Stage;
use crate::model::Frame;
use crate::seams::Segment;
use crate::view::View;

impl<'a> View<'a> {
    /// From the newest to the oldest, on through the spilled ones, and cheaply. One that is half built, or is being
    /// dropped, is left out.
    pub fn frames(&self) -> impl Iterator<Item = Frame> + use<'a> {
        let view = *self;
        self.segments().flat_map(move |segment| view.frames_of(segment))
    }

    /// Those of one segment. Each caller must lie lower in it, so a broken chain ends.
    pub fn frames_of(&self, segment: Segment) -> impl Iterator<Item = Frame> + use<'a> {
        let (view, mut next, mut top) = (*self, segment.fp, segment.shift + segment.top);
        let mut unfinished = segment.shift == 0 && matches!(self.stage(), Some(Stage::Replacing | Stage::Choosing));
        std::iter::from_fn(move || {
            let layout = view.layout.frames?;
            loop {
                let at = Some(next).filter(|at| (segment.floor..STACK_WORDS).contains(at))?;
                let address = segment.shift + at;
                let word = |offset| view.word(address.checked_add_signed(offset)?);
                let frame = Frame { address, function: view.function_in(address, word(layout.function)?), top };
                next = Some(word(layout.caller)?.datum() as usize).filter(|&caller| caller < at).unwrap_or(0);
                top = top.min(view.frame_base(frame).saturating_sub(1));
                if !std::mem::take(&mut unfinished) && at <= segment.top && view.kind(frame.function) != "nil" {
                    return Some(frame);
                }
            }
        })
    }

    /// The name of a frame's function; `?` while the collector is moving it.
    pub fn frame_name(&self, frame: Frame) -> String {
        match self.name_of(frame.function) {
            Some(name) if self.is_moving(name) => "?".into(),
            None if self.is_moving(frame.function) || self.kind(frame.function) == "closure" => "?".into(),
            name => self.print_name(name.unwrap_or(frame.function)),
        }
    }

    /// Whether it is a clause's frame, which goes on with goals where a function's has a return address.
    pub fn is_clause(&self, frame: Frame) -> bool {
        self.continuation(frame).is_some_and(|word| self.return_address(word).is_none())
    }

    pub(crate) fn continuation(&self, frame: Frame) -> Option<Word> {
        self.word(frame.address.checked_add_signed(self.layout.frames?.continuation)?)
    }

    /// The lowest address of a frame. A clause's has one more word, for its cut.
    pub(crate) fn frame_base(&self, frame: Frame) -> usize {
        let offset = self.layout.frames.map_or(0, |layout| layout.continuation) - isize::from(self.is_clause(frame));
        frame.address.saturating_add_signed(offset)
    }

    /// The stage of the next microinstruction, or else of the word that called its subroutine.
    pub(crate) fn stage(&self) -> Option<Stage> {
        let own = self.layout.stage(self.machine.address());
        if own.is_some_and(|stage| stage != Stage::Head) {
            return own;
        }
        let called = |word: &Word| Some(self.layout.stage(before(self.return_address(*word)?)));
        let words = self.machine.stack().get(self.fp() + 1..=self.sp()).unwrap_or_default();
        if own.is_none() {
            // The routines that these stages call push nothing.
            let stage = self.machine.stack().get(self.sp()).and_then(called).flatten();
            return stage.filter(|stage| matches!(stage, Stage::Failing | Stage::Leaving));
        }
        // A search for a clause calls only its own routines.
        let routine = |address| self.layout.symbols.routine_at(address).map(|routine| routine.start());
        let searching = |address| self.layout.searches.iter().any(|&start| Some(start) == routine(address));
        if !searching(self.machine.address()) {
            return own;
        }
        let mut callers = words.iter().rev().filter_map(|&word| self.return_address(word)).map(before);
        callers.find(|&address| !searching(address)).and_then(|address| self.layout.stage(address))
    }
}

/// The word that pushed a return address.
pub(crate) fn before(address: Address) -> Address {
    Address::new(address.index().saturating_sub(1) as u32)
}
