//! What following a program form by form needs to know of the machine, cheaply enough to ask at each one.

use elis_emulator::{Address, CONTROL_STORE_WORDS, Word};

use crate::chart::Chart;
use crate::compiled::Role;
use crate::events::Point;
use crate::layout::{Layout, Stage};
use crate::model::{Event, Frame};
use crate::origin::Spot;
use crate::view::View;

/// What the next microinstruction begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// A compound form of resolved code.
    Form,
    /// One of plain text.
    Text,
    /// One step in a chain of goals.
    Step,
    /// A function's body.
    Enter,
    /// The return from it.
    Leave,
    /// The call of a relation, whose arguments are ready.
    Relation,
    /// The try of one clause's head.
    Try,
    /// The return from a clause.
    Succeed,
    Fail,
    Trap,
    /// The stack is being cut back.
    Exit,
}

const DEFINERS: [&str; 4] = ["defun", "de", "defmacro", "defrelation"];
const ROUTINES: [(&str, Moment); 4] = [
    ("leave", Moment::Leave),
    ("leave.ready", Moment::Leave),
    ("try-entry", Moment::Try),
    ("leave-clause", Moment::Succeed),
];

/// The moment at each microaddress.
pub(crate) fn moments(layout: &Layout<'_>) -> Vec<Option<Moment>> {
    let moment = |address: Address| match layout.events.get(&address) {
        Some(Point::Form) => Some(Moment::Form),
        Some(Point::Text) => Some(Moment::Text),
        Some(Point::Function) => Some(Moment::Enter),
        Some(Point::Relation) => Some(Moment::Relation),
        Some(Point::Other(Event::Backtrack)) => Some(Moment::Fail),
        Some(Point::Other(Event::Trap)) => Some(Moment::Trap),
        _ => (layout.stage(address) == Some(Stage::Leaving)).then_some(Moment::Exit),
    };
    let mut moments: Vec<_> = (0..CONTROL_STORE_WORDS as u32).map(Address::new).map(moment).collect();
    // A `go` cuts the stack back as well, but to a whole form.
    let go = layout.symbols.routine("op-go").map(|routine| routine.range()).unwrap_or_default();
    moments[go].fill(Some(Moment::Exit));
    let routines = ROUTINES.into_iter().filter_map(|(name, moment)| Some((layout.symbols.label(name)?, moment)));
    for (address, moment) in routines.chain(layout.steps.iter().map(|&step| (step, Moment::Step))) {
        moments[address.index()] = Some(moment);
    }
    moments
}

impl Layout<'_> {
    /// Where the microcode is at one of the moments that `is_wanted`. See [`View::compiled_points`] too.
    pub fn moment_points(&self, is_wanted: impl Fn(Moment) -> bool) -> Vec<Address> {
        let all = (0..).map(Address::new).zip(&self.moments);
        all.filter(|(_, moment)| moment.is_some_and(&is_wanted)).map(|(address, _)| address).collect()
    }
}

/// The registers that address the stack, as virtual addresses, which a spill does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Levels {
    pub process: u32,
    pub sp: u32,
    pub fp: u32,
    pub choice: u32,
}

/// Where a form's value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// It is its function's.
    Tail,
    /// To the return address that lies at this virtual address.
    Return(u32, Address),
}

impl<'a> View<'a> {
    pub fn moment(&self) -> Option<Moment> {
        if self.is_in_compiled_word() {
            return match self.role(self.machine.address())? {
                Role::Entering(_) => Some(Moment::Enter),
                Role::Leaving => Some(Moment::Leave),
                _ if let Some(&node) = self.compiled_starts().first() => {
                    let is_step = self.entry_of(node).is_some_and(|entry| self.layout.steps.contains(&entry));
                    Some(if is_step { Moment::Step } else { Moment::Form })
                }
                role @ Role::Calling => self.is_about(role).then_some(Moment::Relation),
                role @ Role::Succeeding if self.running_frame().is_some_and(|frame| self.is_empty_frame(frame)) => {
                    self.is_about(role).then_some(Moment::Succeed)
                }
                _ => None,
            };
        }
        // A test passes through the first word of another operator.
        let passes = || {
            let own =
                self.register("goals").and_then(|step| self.follow(step)).map(|cell| Address::new(cell.car.datum()));
            own != Some(self.machine.address())
                && self.layout.symbols.label("hinge-goal") == Some(self.machine.address())
        };
        self.moment_at(self.machine.address()).filter(|&moment| moment != Moment::Step || !passes())
    }

    pub fn moment_at(&self, address: Address) -> Option<Moment> {
        self.layout.moments[address.index()]
    }

    pub fn levels(&self) -> Levels {
        let offset = self.stack_offset();
        let at = |name| offset + self.register(name).map_or(0, Word::datum);
        let process = self.process_number().unwrap_or(0);
        Levels { process, sp: offset + self.sp() as u32, fp: offset + self.fp() as u32, choice: at("choice") }
    }

    /// The virtual address of a frame, or of any word on the stack or spilled.
    pub fn virtual_address(&self, address: usize) -> Option<u32> {
        let shift = self.segment_of(address)?.shift;
        let offset = self.layout.seam.map_or(Some(0), |seam| Some(self.word(shift + seam.offset)?.datum()))?;
        Some(offset + (address - shift) as u32)
    }

    /// The frame that `fp` addresses, at a moment when that is a whole one.
    pub fn running_frame(&self) -> Option<Frame> {
        let layout = self.layout.frames?;
        let address = self.fp();
        let function = self.function_in(address, self.word(address.checked_add_signed(layout.function)?)?);
        Some(Frame { address, function, top: self.sp() })
    }

    /// The form or step that starts now, as code; or as text, if it is plain. Of several, it is the outermost.
    pub fn starting(&self) -> Option<Word> {
        match self.moment()? {
            _ if self.is_in_compiled_word() => self.compiled_starts().first().copied(),
            Moment::Form => self.register("form"),
            Moment::Text => self.register("value"),
            Moment::Step => self.register("goals"),
            _ => None,
        }
    }

    /// The written forms or goals that start now, from the outermost. Only a compiled word can start more than one;
    /// then any that lie around the node of [`View::knowing`] are left out.
    pub fn starting_nodes(&self, chart: &Chart) -> Vec<usize> {
        let is_compiled = self.is_in_compiled_word();
        let words = if is_compiled { self.compiled_starts() } else { Vec::from_iter(self.starting()) };
        let nodes = words.into_iter().filter_map(|word| chart.node(word));
        let mut nodes = Vec::from_iter(nodes.filter(|&node| chart.start_of(node) == Some(node)));
        let known = self.known_position.and_then(|(_, known, _)| nodes.iter().position(|&node| node == known));
        nodes.split_off(known.unwrap_or(0))
    }

    /// The file and the place of the plain text that starts now, and whether it is the first on its line, if it is a
    /// part of what is being loaded. A definition does not count, nor a form that is about to be resolved.
    pub fn loading_spot(&self, origin_symbol: Word) -> Option<(String, Spot, bool)> {
        let text = self.starting()?;
        let origin = self.origin_in(self.symbol_value(origin_symbol).filter(|&origin| self.kind(origin) == "cons")?)?;
        let (spot, name) = (*origin.notes.get(&text)?, self.cons(text)?.car);
        let definition = self.field(name, "symbol-function")?;
        let stays_text = match self.kind(definition) {
            "special" => self.kind(self.follow(definition)?.cdr) == "micro",
            kind => kind != "unbound" && !DEFINERS.iter().any(|definer| self.is_named(name, definer)),
        };
        let is_first = origin.spots().all(|other| other.0 != spot.0 || other >= spot);
        stays_text.then_some((origin.file.path()?.into(), spot, is_first))
    }

    /// Where a function's frame returns to.
    pub fn frame_link(&self, frame: Frame) -> Option<Link> {
        self.link_at(self.frame_base(frame))
    }

    /// That of the form that starts now.
    pub fn starting_link(&self) -> Option<Link> {
        match self.starts_tail() {
            Some(is_tail) => is_tail.then_some(Link::Tail),
            None => self.link_at(self.sp()),
        }
    }

    /// That of a form that is under way in the frame.
    pub fn link_of(&self, frame: Frame, chart: &Chart, node: usize) -> Option<Link> {
        let outer: Vec<usize> = chart.code.outwards(node).skip(1).collect();
        let waits = self.waits(frame, &chart.code).into_iter().rfind(|(_, at)| at.iter().any(|it| outer.contains(it)));
        waits.map_or(Some(Link::Tail), |(address, _)| self.link_at(address))
    }

    fn link_at(&self, address: usize) -> Option<Link> {
        let word = self.word(address)?;
        if Some(word) == self.register("exit") {
            return Some(Link::Tail);
        }
        Some(Link::Return(self.virtual_address(address)?, self.return_address(word)?))
    }

    /// The virtual addresses of a clause's caller, and of the choice point that was newest at its call.
    pub fn clause_levels(&self, frame: Frame) -> Option<(u32, u32)> {
        let caller = self.frames().skip_while(|&other| other != frame).nth(1)?;
        let base =
            self.virtual_address(frame.address)? - (frame.address - self.segment_of(frame.address)?.shift) as u32;
        Some((self.virtual_address(caller.address)?, base + self.stack_word(frame.address, "frame-cut")?.datum()))
    }

    /// At [`Moment::Relation`], whether this is its clause's last goal.
    pub fn is_last_call(&self) -> bool {
        let is_none = || self.register("goals").is_some_and(|goals| self.kind(goals) == "nil");
        self.compiled_call().map_or_else(is_none, |(.., is_last)| is_last)
    }

    /// At [`Moment::Fail`], whether the frame at `fp` has another clause to try.
    pub fn has_alternative(&self) -> bool {
        self.register("alternative").is_some_and(|entry| self.kind(entry) != "nil")
    }

    /// At a step, whether it is a condition that branches on a form's value.
    pub fn is_branching(&self) -> bool {
        let entry = self.compiled_starts().first().and_then(|&step| self.entry_of(step));
        self.layout.symbols.label("branch-goal") == entry.or(Some(self.machine.address()))
    }

    /// At a step, whether it keeps a solution and fails, to find the next.
    pub fn is_gathering(&self) -> bool {
        self.layout.symbols.label("gather") == Some(self.machine.address())
    }

    /// Whether the last form's value was nil.
    pub fn has_nil(&self) -> bool {
        self.register("value").is_some_and(|value| self.kind(value) == "nil")
    }

    pub fn collections(&self) -> u32 {
        self.known("collections-symbol").unwrap_or(0)
    }

    /// The same view, given that the frame at this address is at this node, and whether it has finished that.
    pub fn knowing(self, frame: usize, node: usize, is_finished: bool) -> View<'a> {
        View { known_position: Some((frame, node, is_finished)), ..self }
    }

    /// The same view, given which node each of these frames is in, where the stack leaves a choice.
    pub fn settling(self, settled: &'a [(usize, usize)]) -> View<'a> {
        View { settled, ..self }
    }

    /// The same view, without what [`View::knowing`] gave.
    pub fn forgetting(self) -> View<'a> {
        View { known_position: None, ..self }
    }
}
