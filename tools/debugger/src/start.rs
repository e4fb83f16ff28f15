//! The moments at which a form or goal starts, and which of them a step stops at.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use elis_emulator::Word;
use elis_inspect::{Chart, Event, Moment, Spot, View};

/// The functions of TAO that turn text into code at its first call.
const RESOLVERS: [&str; 2] = ["%resolve", "%resolve-clause"];
/// A resolver is never this far down, and a deep stack would take long to search.
const RESOLVER_DEPTH: usize = 10_000;

/// Which of the system's forms count, beside the program's own.
#[derive(Clone, Debug, Default)]
pub(crate) enum Sight {
    #[default]
    Program,
    /// Those of the function with this name.
    Also(String),
    /// All but the resolver's.
    System,
    Everything,
}

#[derive(Clone)]
pub(crate) enum Start {
    Written(Rc<Chart>, usize),
    /// A top-level form, or a part of one, that runs as plain text; and whether it is the first on its line.
    Loading(String, Spot, bool),
    System,
}

/// By a function, and its list of sources, which is new each time that it is resolved.
type ByCode = HashMap<(Word, Word), Option<Rc<Chart>>>;

/// The charts of the functions that have been met since the last collection.
#[derive(Default)]
pub(crate) struct Charts {
    known: RefCell<(u32, ByCode)>,
    origin_symbol: OnceCell<Option<Word>>,
}

impl Charts {
    pub fn of(&self, view: &View<'_>, function: Word) -> Option<Rc<Chart>> {
        let (collections, charts) = &mut *self.known.borrow_mut();
        if *collections != view.collections() {
            (*collections, *charts) = (view.collections(), HashMap::new());
        }
        let (function, sources) = view.sources_of(function)?;
        charts.entry((function, sources)).or_insert_with(|| view.chart(function).map(Rc::new)).clone()
    }

    /// The form or goal that the next microinstruction starts, if it is in sight.
    pub fn start(&self, view: &View<'_>, sight: &Sight) -> Option<Start> {
        let frame = view.starting().and_then(|_| view.running_frame())?;
        if view.moment() == Some(Moment::Text) {
            let symbol = *self.origin_symbol.get_or_init(|| view.system_symbol("*origin*"));
            if let Some((file, spot, is_first)) = symbol.and_then(|symbol| view.loading_spot(symbol)) {
                return Some(Start::Loading(file, spot, is_first));
            }
        } else if let Some(chart) = self.of(view, frame.function) {
            let node = *view.starting_nodes(&chart).first()?;
            return Some(Start::Written(chart, node));
        }
        let is_in_sight = match sight {
            Sight::Program => false,
            Sight::Also(name) => view.frame_name(frame) == *name,
            Sight::System => !is_resolving(view),
            Sight::Everything => true,
        };
        (is_in_sight && view.is_at(Event::Form)).then_some(Start::System)
    }
}

pub(crate) fn is_resolving(view: &View<'_>) -> bool {
    view.frames().take(RESOLVER_DEPTH).any(|frame| RESOLVERS.contains(&view.frame_name(frame).as_str()))
}
