//! The parts of the stack that have been spilled to the heap, and the process whose stack it is.
//!
//! So that a spilled frame is read like any other, the words of memory are given addresses too. They follow those of
//! the stack, two to a cell.

use elis_assembler::Symbols;
use elis_emulator::{Address, Memory, STACK_WORDS, Word};

use crate::layout::Stage;
use crate::model::Frame;
use crate::view::View;

const NAME_LIMIT: usize = 60;

/// Where the words of the seam lie, under the oldest frame on the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeamLayout {
    pub older: usize,
    pub offset: usize,
    fp: usize,
    choice: usize,
    continuation: usize,
    /// The first address above the seam.
    pub base: usize,
}

impl SeamLayout {
    pub fn new(symbols: &Symbols) -> Option<SeamLayout> {
        let at = |name| usize::try_from(symbols.constant(name)?).ok().filter(|&at| at < STACK_WORDS);
        let (older, offset, continuation) = (at("seam-older")?, at("seam-offset")?, at("seam-continuation")?);
        let (fp, choice, base) = (at("seam-fp")?, at("seam-choice")?, at("stack-base")?);
        Some(SeamLayout { older, offset, fp, choice, continuation, base })
    }
}

/// The stack, or a run of its words that is now in a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// What is added to an address that the microcode wrote there, to find the word now.
    pub(crate) shift: usize,
    /// These four are as the microcode has them. Frames and choice points lie from `floor` to `top`.
    pub(crate) floor: usize,
    pub(crate) top: usize,
    pub(crate) fp: usize,
    pub(crate) choice: usize,
}

impl Segment {
    /// A number that tells it from any other, until it is refilled or the collector moves it.
    pub fn key(&self) -> usize {
        self.shift
    }
}

/// A choice point that stands for those in a chunk.
pub(crate) struct ChoiceSeam {
    /// How many words it has.
    pub words: usize,
    pub hidden: Option<Segment>,
}

impl<'a> View<'a> {
    /// The segments that lie under the stack, from the newest. Their offsets must fall, so a broken chain ends.
    pub fn spilled(&self) -> impl Iterator<Item = Segment> + use<'a> {
        self.segments().skip(1)
    }

    /// What makes a stack address a virtual one, which stays the same when its word slides or is spilled.
    pub fn stack_offset(&self) -> u32 {
        self.layout.seam.map_or(0, |seam| self.machine.stack()[seam.offset].datum())
    }

    /// The name of the process that is running, once there have been two.
    pub fn process(&self) -> Option<String> {
        let name = self.field(self.process_record()?, "process-name")?;
        Some(self.text(name, NAME_LIMIT).unwrap_or_else(|| self.print(name, NAME_LIMIT)))
    }

    /// Its number, which is 0 for the first or only one. It cannot be read while the collector moves things.
    pub fn process_number(&self) -> Option<u32> {
        self.process_record().map_or(Some(0), |record| Some(self.count(record, "process-number")? as u32))
    }

    fn process_record(&self) -> Option<Word> {
        let record = self.machine.memory().read(self.constant("process-symbol")? as u32).cdr;
        self.is_pointer(record).then_some(record).filter(|&record| self.kind(record) != "nil")
    }

    /// The word at an address of the stack or of a chunk.
    pub(crate) fn word(&self, address: usize) -> Option<Word> {
        let Some(half) = address.checked_sub(STACK_WORDS) else { return Some(self.machine.stack()[address]) };
        let cell = (half / 2 < Memory::MAX_CELLS).then(|| self.machine.memory().read((half / 2) as u32))?;
        Some(if half % 2 == 0 { cell.car } else { cell.cdr })
    }

    /// The stack itself. It has no frames or choice points while its words are being moved.
    pub(crate) fn resident(&self) -> Segment {
        let is_shifting = self.is_shifting();
        let datum = |word: Option<Word>| word.filter(|_| !is_shifting).map_or(0, |word| word.datum() as usize);
        let fp = if is_shifting { 0 } else { self.fp() };
        let floor = self.layout.seam.map_or(1, |seam| seam.base);
        Segment { shift: 0, floor, top: self.sp(), fp, choice: datum(self.register("choice")) }
    }

    /// Whether the stack's words are being moved, so that no address can be trusted.
    pub fn is_shifting(&self) -> bool {
        self.layout.stage(self.machine.address()) == Some(Stage::Shifting)
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = Segment> + use<'a> {
        let view = *self;
        std::iter::successors(Some(self.resident()), move |&newer| view.older(newer))
    }

    pub(crate) fn older(&self, newer: Segment) -> Option<Segment> {
        let seam = self.layout.seam.filter(|_| !self.is_shifting())?;
        let older = self.segment_in(self.word(newer.shift + seam.older)?)?;
        let offset = |segment: Segment| Some(self.word(segment.shift + seam.offset)?.datum());
        (offset(older)? < offset(newer)?).then_some(older)
    }

    /// A chunk whose first word came from the address `first`.
    fn chunk(&self, chunk: Word, first: usize) -> Option<Segment> {
        let header = self.follow(chunk).filter(|cell| self.kind(chunk) == "vector" && self.is_header(cell.car))?.car;
        let top = (first + header.datum() as usize).checked_sub(1).filter(|&top| top < STACK_WORDS)?;
        let shift = STACK_WORDS + 2 * chunk.datum() as usize + 1 - first;
        Some(Segment { shift, floor: first, top, fp: 0, choice: top })
    }

    /// A chunk that starts with a seam of its own.
    fn segment_in(&self, chunk: Word) -> Option<Segment> {
        let seam = self.layout.seam?;
        let chunk = self.chunk(chunk, seam.older)?;
        let kept = |at: usize| Some(self.word(chunk.shift + at)?.datum() as usize);
        Some(Segment { floor: seam.base, fp: kept(seam.fp)?, choice: kept(seam.choice)?, ..chunk })
    }

    pub(crate) fn segment_of(&self, address: usize) -> Option<Segment> {
        let holds = |it: &Segment| (it.shift + it.floor..=it.shift + it.top).contains(&address);
        if address < STACK_WORDS { Some(self.resident()) } else { self.spilled().find(holds) }
    }

    /// A word of a frame, or one just above it. What lay above a spilled segment's newest frame is kept in its seam.
    pub(crate) fn word_above(&self, segment: Segment, frame: Frame, at: usize) -> Option<Word> {
        let is_cut = segment.shift != 0 && frame.top == segment.shift + segment.top;
        if is_cut && at > frame.top { self.continuation_of(segment) } else { self.word(at) }
    }

    /// The return address or goals with which a spilled segment's newest frame goes on.
    pub(crate) fn continuation_of(&self, segment: Segment) -> Option<Word> {
        self.word(segment.shift + self.layout.seam?.continuation)
    }

    /// What a segment's choice point at this address hides, if it is a seam.
    pub(crate) fn choice_seam(&self, segment: Segment, at: usize) -> Option<ChoiceSeam> {
        let link = segment.shift + at;
        (self.kind(self.stack_word(link, "choice-fp")?) == "mark").then_some(())?;
        let resume = Address::new(self.stack_word(link, "choice-resume")?.datum());
        let is_hole = self.layout.symbols.label("fail-to-hole") == Some(resume);
        let words = usize::try_from(self.constant(if is_hole { "hole-words" } else { "reentry-words" })?).ok()?;
        let first = (at + 1).checked_sub(words)?;
        let chunk = self.word(segment.shift + first)?;
        Some(ChoiceSeam { words, hidden: if is_hole { self.chunk(chunk, first) } else { self.segment_in(chunk) } })
    }
}
