//! What the symbol table says of the data.

use std::collections::HashMap;
use std::sync::OnceLock;

use elis_assembler::{Record, Register, Symbols};
use elis_emulator::{Address, CONTROL_STORE_WORDS, Machine, Tag};

use crate::compiled::StoreLayout;
use crate::events::Point;
use crate::flow::Flow;
use crate::moment::{Moment, moments};
use crate::seams::SeamLayout;
use crate::view::View;

/// The tags, layouts, operators and events that some microcode declares. What it does not declare is shown raw.
///
/// Making one takes a millisecond or so, and a view of it no time: keep it.
#[derive(Clone, Debug)]
pub struct Layout<'a> {
    pub(crate) symbols: &'a Symbols,
    tag_names: [Option<&'a str>; 256],
    /// The Lisp name of each microaddress that can start a resolved form.
    pub(crate) operators: HashMap<Address, &'a str>,
    /// Those of them that are primitives, whose operands are never in tail position.
    pub(crate) primitives: Vec<Address>,
    /// Where a call starts.
    pub(crate) call_entry: Option<Address>,
    /// The operators that stand in a chain of goals.
    pub(crate) steps: Vec<Address>,
    /// Which of a primitive's operands each return address waits for.
    pub(crate) operands: HashMap<Address, usize>,
    pub(crate) events: HashMap<Address, Point<'a>>,
    pub(crate) error_function: Option<&'a str>,
    pub(crate) phases: Vec<(&'a str, Address)>,
    /// The routines that look for a clause.
    pub(crate) searches: Vec<Address>,
    stages: Vec<Option<Stage>>,
    pub(crate) moments: Vec<Option<Moment>>,
    pub(crate) frames: Option<FrameLayout>,
    pub(crate) seam: Option<SeamLayout>,
    pub(crate) store: Option<StoreLayout>,
    flow: OnceLock<Flow>,
}

/// What following the frames takes, looked up once since a profiler does so all the time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameLayout {
    pub pointer: u8,
    pub function: isize,
    pub caller: isize,
    pub continuation: isize,
}

/// A stretch of microcode in which the newest frame is not as the layout draws it. `observe.mic` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Replacing,
    Entering,
    Boxing,
    Choosing,
    Head,
    Failing,
    Leaving,
    Shifting,
    Other,
}

impl<'a> Layout<'a> {
    pub fn new(symbols: &'a Symbols) -> Layout<'a> {
        let named = |kind, item| symbols.records(kind).filter_map(move |row| Some((address(row, item)?, row.text(0)?)));
        let events = named("event", 1).filter_map(|(at, name)| Some((at, Point::named(name)?)));
        let primitives = named("primitive", 3).map(|(at, name)| (at, Point::Primitive(name)));
        let operand = |row| Some((address(row, 0)?, usize::try_from(row.number(1)?).ok()?));
        let calls = symbols.label("eval").zip(symbols.tag("call"));
        let layout = Layout {
            symbols,
            tag_names: std::array::from_fn(|tag| symbols.tag_name(Tag(tag as u8))),
            operators: named("operator", 1).chain(named("primitive", 2)).collect(),
            primitives: named("primitive", 2).map(|(at, _)| at).collect(),
            call_entry: calls.map(|(table, tag)| table.offset(tag.0.into())),
            steps: addresses(symbols, "goal").chain(addresses(symbols, "step")).collect(),
            operands: symbols.records("operand").filter_map(operand).collect(),
            events: primitives.chain(events).chain(addresses(symbols, "goal").map(|at| (at, Point::Goal))).collect(),
            error_function: symbols.records("error-function").find_map(|row| row.text(0)),
            phases: named("phase", 1).map(|(at, name)| (name, at)).collect(),
            searches: addresses(symbols, "search").collect(),
            stages: stages(symbols),
            frames: FrameLayout::new(symbols),
            seam: SeamLayout::new(symbols),
            store: StoreLayout::new(symbols),
            moments: Vec::new(),
            flow: OnceLock::new(),
        };
        Layout { moments: moments(&layout), ..layout }
    }

    pub fn view(&'a self, machine: &'a Machine) -> View<'a> {
        View { layout: self, machine, known_position: None, settled: &[] }
    }

    /// The tag's name, which is empty if it has none.
    pub(crate) fn kind(&self, tag: Tag) -> &'a str {
        self.tag_names[usize::from(tag.0)].unwrap_or_default()
    }

    /// The name of the operator or primitive whose code starts here, or else the address's label.
    pub(crate) fn operator(&self, address: Address) -> String {
        self.operators.get(&address).map_or_else(|| self.symbols.describe(address), |&name| name.to_owned())
    }

    pub(crate) fn stage(&self, address: Address) -> Option<Stage> {
        self.stages[address.index()]
    }

    pub(crate) fn flow(&self, machine: &Machine) -> &Flow {
        self.flow.get_or_init(|| Flow::new(self, machine.control_store()))
    }
}

impl FrameLayout {
    fn new(symbols: &Symbols) -> Option<FrameLayout> {
        let Register::General(pointer) = symbols.register("fp")? else { return None };
        let offset = |name| symbols.constant(name).map(|offset| offset as isize);
        let (function, caller) = (offset("frame-function")?, offset("frame-caller")?);
        Some(FrameLayout { pointer, function, caller, continuation: offset("frame-return")? })
    }
}

fn stages(symbols: &Symbols) -> Vec<Option<Stage>> {
    let mut stages = vec![None; CONTROL_STORE_WORDS];
    for row in symbols.records("stage") {
        let Some(start) = address(row, 1) else { continue };
        let end = address(row, 2).map(Address::index).or_else(|| Some(symbols.routine_at(start)?.range().end));
        let stage = match row.text(0).unwrap_or_default() {
            "replacing" => Stage::Replacing,
            "entering" => Stage::Entering,
            "boxing" => Stage::Boxing,
            "choosing" => Stage::Choosing,
            "head" => Stage::Head,
            "failing" => Stage::Failing,
            "leaving" => Stage::Leaving,
            "shifting" => Stage::Shifting,
            _ => Stage::Other,
        };
        stages.get_mut(start.index()..end.unwrap_or_default()).unwrap_or_default().fill(Some(stage));
    }
    stages
}

fn address(row: &Record, item: usize) -> Option<Address> {
    row.number(item).map(|number| Address::new(number as u32))
}

/// Every item of every record of one kind.
pub(crate) fn addresses<'a>(symbols: &'a Symbols, kind: &'a str) -> impl Iterator<Item = Address> + 'a {
    symbols.records(kind).flat_map(|row| (0..row.items.len()).filter_map(|item| address(row, item)))
}
