//! The stack words and cells whose writes a tool must see.

use crate::state::Place;

/// Places that an engine must leave to the reference to write, once it has [agreed](crate::Engine::guard) to.
///
/// It is made from places, and keeps those in the stack and in memory. A word's bits tell which registers it writes,
/// so stop addresses serve for those.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Guards {
    stack: Vec<u16>,
    cells: Vec<u32>,
}

impl Guards {
    #[inline(always)]
    pub fn stack(&self) -> &[u16] {
        &self.stack
    }

    /// A cell is guarded whole.
    #[inline(always)]
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }
}

impl FromIterator<Place> for Guards {
    fn from_iter<I: IntoIterator<Item = Place>>(places: I) -> Guards {
        let mut guards = Guards::default();
        for place in places {
            match place {
                Place::Stack(address) => guards.stack.push(address % crate::STACK_WORDS as u16),
                Place::MemoryCar(address) | Place::MemoryCdr(address) => guards.cells.push(address),
                _ => {}
            }
        }
        guards.cells.dedup();
        guards
    }
}
