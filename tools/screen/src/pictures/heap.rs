//! The collector's phases and memory's zones, in the shape that the map needs. `docs/inside/collector.md` describes
//! both.

use std::ops::Range;

use elis_inspect::{Collection, View};

use super::Scene;

/// Each phase's label in `collect-garbage`, and what it does.
pub(super) const PHASES: [(&str, &str); 7] = [
    ("clear", "wiping the marks of the last collection"),
    ("mark", "marking each cell that can be reached"),
    ("prune", "dropping dead variables from the trail"),
    ("count", "counting the dead cells below each group"),
    ("update", "giving the roots their new addresses"),
    ("slide", "moving each live cell down over the dead"),
    ("finish", "restoring registers and wiping the stack"),
];

/// An index into [`PHASES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Phase(pub usize);

impl Phase {
    /// Nothing until the collector has saved the roots.
    pub fn of(view: View) -> Option<Phase> {
        let current = view.phase()?;
        PHASES.iter().position(|&(name, _)| name == current).map(Phase)
    }

    /// Whether the root registers are the collector's to work with.
    pub fn has_registers(self) -> bool {
        PHASES[self.0].0 != "finish"
    }

    /// Whether the table's marks belong to this collection.
    pub fn has_marks(self) -> bool {
        !matches!(PHASES[self.0].0, "clear" | "finish")
    }
}

/// The addresses at which memory's zones meet.
pub(super) struct Heap<'a> {
    view: View<'a>,
    collection: Option<Collection>,
    pub static_end: u32,
    /// The end of the cells in use. While they slide, where that end was.
    pub used: u32,
    /// Where the next collection will come.
    pub target: u32,
    pub ceiling: u32,
    pub top: u32,
    pub size: u32,
    /// While cells slide: from where the next one will go, to where it is.
    pub gap: Option<Range<u32>>,
    /// The cell that the collector has in hand.
    pub cursor: Option<u32>,
}

impl<'a> Heap<'a> {
    /// Nothing, until the microcode has laid out a heap.
    pub fn of(&Scene { view, .. }: &Scene<'a>) -> Option<Heap<'a>> {
        let elis_inspect::Heap { zones, collection, .. } = view.heap()?;
        let end = |name| zones.iter().find(|zone| zone.name == name).map(|zone| zone.cells.end);
        let (cursor, destination) = collection.as_ref().map_or((None, None), |at| (at.scan, at.destination));
        let used = end("used")?;
        Some(Heap {
            view,
            collection,
            static_end: end("static")?,
            used,
            target: end("free")?,
            ceiling: end("spare").or(end("free"))?,
            top: end("reserve")?,
            size: end("table")?,
            gap: destination.map(|destination| destination..cursor.unwrap_or(used)),
            cursor,
        })
    }

    pub fn marked(&self, cells: Range<u32>) -> u32 {
        self.collection.as_ref().map_or(0, |collection| self.view.marked(collection, cells))
    }
}
