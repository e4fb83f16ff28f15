//! The microaddresses at which something happens in Lisp.

use elis_emulator::{Address, Word};

use crate::compiled::Role;
use crate::layout::Layout;
use crate::model::Event;
use crate::moment::Moment;
use crate::view::View;

impl Layout<'_> {
    /// Where the machine may be about to do this; [`View::is_at`] says whether it is. Empty if the microcode does not
    /// declare the event.
    pub fn event_points(&self, event: Event) -> Vec<Address> {
        let mut points: Vec<_> =
            self.events.iter().filter(|(_, point)| point.serves(event)).map(|(&address, _)| address).collect();
        points.sort_by_key(|address| address.index());
        points
    }

    /// Where another process has just been given the stack.
    pub fn switch_points(&self) -> Vec<Address> {
        self.events.iter().filter(|&(_, &point)| point == Point::Switch).map(|(&address, _)| address).collect()
    }

    /// Those points of [`Event::Call`] at which something of this name can be entered.
    pub fn call_points(&self, name: &str) -> Vec<Address> {
        let mut points = self.event_points(Event::Call);
        points.retain(|address| !matches!(self.events[address], Point::Primitive(other) if other != name));
        points
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point<'a> {
    Form,
    Text,
    Goal,
    Function,
    Relation,
    Primitive(&'a str),
    Switch,
    Other(Event),
}

impl Point<'_> {
    pub(crate) fn named(name: &str) -> Option<Point<'static>> {
        Some(match name {
            "form" => Point::Form,
            "text" => Point::Text,
            "function" => Point::Function,
            "relation" => Point::Relation,
            "backtrack" => Point::Other(Event::Backtrack),
            "collection" => Point::Other(Event::Collection),
            "trap" => Point::Other(Event::Trap),
            "switch" => Point::Switch,
            _ => return None,
        })
    }

    fn serves(self, event: Event) -> bool {
        match self {
            Point::Form | Point::Text | Point::Goal => event == Event::Form,
            Point::Function => matches!(event, Event::Call | Event::Error),
            Point::Relation | Point::Primitive(_) => event == Event::Call,
            Point::Switch => false,
            Point::Other(other) => event == other,
        }
    }
}

impl<'a> View<'a> {
    /// Whether the next microinstruction starts this event. That stays so for as long as it stalls.
    pub fn is_at(&self, event: Event) -> bool {
        self.point().is_some_and(|point| point.serves(event))
            && match event {
                Event::Error => self.layout.error_function.is_some_and(|name| self.is_entering(name)),
                Event::Trap => {
                    self.register("scratch").map(|kind| kind.datum().into()) != self.constant("trap-interrupt")
                }
                _ => true,
            }
    }

    /// Whether a function, primitive or relation of this name is being entered, or a predicate of this name and any
    /// arity. It allocates nothing.
    pub fn is_entering(&self, name: &str) -> bool {
        match self.point() {
            Some(Point::Primitive(primitive)) => primitive == name,
            _ => self.entered().is_some_and(|symbol| self.answers_to(symbol, name)),
        }
    }

    /// The name of the function, primitive or relation that is being entered.
    pub fn entering(&self) -> Option<String> {
        match self.point()? {
            Point::Primitive(name) => Some(name.to_owned()),
            _ => Some(self.print_name(self.entered()?)),
        }
    }

    pub(crate) fn point(&self) -> Option<Point<'a>> {
        match self.machine.address() {
            address if !self.layout.is_compilers(address) => self.layout.events.get(&address).copied(),
            _ if self.moment() == Some(Moment::Enter) => Some(Point::Function),
            _ if self.is_about(Role::Calling) => Some(Point::Relation),
            _ if self.moment() == Some(Moment::Step) => Some(Point::Goal),
            _ => self.starting().map(|_| Point::Form),
        }
    }

    fn entered(&self) -> Option<Word> {
        match self.point()? {
            Point::Function => self.name_of(self.frames().next()?.function),
            Point::Relation => self.compiled_call().map(|(name, ..)| name).or_else(|| self.register("fourth")),
            _ => None,
        }
    }
}
