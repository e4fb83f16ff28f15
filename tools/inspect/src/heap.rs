//! Cells, the zones of memory, and the collector at work.

use std::ops::Range;

use elis_emulator::{Address, Word};

use crate::frames::before;
use crate::model::{Collection, Heap, Zone};
use crate::view::View;

impl View<'_> {
    /// The name of the word's tag, or its number.
    pub fn tag_name(&self, word: Word) -> String {
        match self.kind(word) {
            "" => format!("{:02X}", word.tag().0),
            name => name.to_owned(),
        }
    }

    /// The cell that the word points to, if it is a pointer and can be followed at this cycle.
    pub fn target(&self, word: Word) -> Option<u32> {
        let follows = self.is_pointer(word) && !self.is_moving(word);
        Some(word.datum()).filter(|&address| follows && self.machine.memory().is_fitted(address))
    }

    /// `None` if the microcode has no such heap, or has not laid it out yet.
    pub fn heap(&self) -> Option<Heap> {
        let (statics, ceiling) = (self.known("static-end-symbol")?, self.known("ceiling-symbol")?);
        let (top, size) = (self.known("top-symbol")?, self.machine.memory().size() as u32);
        let free = self.register("free").filter(|&free| self.kind(free) == "cons")?.datum();
        (statics <= free && free <= top && top < size).then_some(())?;
        let grace = ceiling.saturating_add(self.constant("grace-cells")? as u32);
        let collection = self.phase().map(|phase| self.collection(phase, statics..free));
        // While survivors slide, `free` says where they go, and the old end of the heap is in `gc-end`.
        let used = collection.as_ref().map_or(free, |collection| collection.marks.end.max(free));
        // A heap that can still grow is free up to its next collection, and spare beyond that.
        let target = self.known("target-symbol").filter(|&target| target < ceiling);
        let heap = [("static", statics), ("used", used), ("free", target.unwrap_or(ceiling))];
        let above = [("grace", grace), ("reserve", top + 1), ("table", size)];
        let mut start = 0;
        let zones = heap.into_iter().chain(target.map(|_| ("spare", ceiling))).chain(above).map(|(name, end)| {
            let cells = start..end.clamp(start, size);
            start = cells.end;
            Zone { name, cells }
        });
        Some(Heap { zones: zones.collect(), collections: self.known("collections-symbol")?, collection })
    }

    /// How many of these cells the collection has marked as live. It goes by their addresses before they slide.
    pub fn marked(&self, collection: &Collection, cells: Range<u32>) -> u32 {
        let (Some(top), Some(shift @ 0..=5)) = (self.known("top-symbol"), self.constant("group-shift")) else {
            return 0;
        };
        let (mut from, to) = (cells.start.max(collection.marks.start), cells.end.min(collection.marks.end));
        let mut count = 0;
        while from < to {
            let group = from >> shift;
            let end = to.min((group + 1) << shift);
            let bits = self.machine.memory().read(top + 1 + group).car.0 >> (from - (group << shift));
            count += (bits & (u32::MAX >> (32 - (end - from)))).count_ones();
            from = end;
        }
        count
    }

    /// The phase of the collection that is under way.
    pub fn phase(&self) -> Option<&str> {
        let (phases, words) = (&self.layout.phases, &self.flow().phases);
        let only = |address: Address| {
            let mut holding = words.iter().zip(phases).filter(|(words, _)| words.contains(address));
            holding.next().filter(|_| holding.next().is_none()).map(|(_, &(name, _))| name)
        };
        let here = self.machine.address();
        words.iter().any(|words| words.contains(here)).then_some(())?;
        // A routine that serves two phases is told by its callers.
        let callers = self.machine.stack()[..=self.sp()].iter().rev().filter_map(|&word| self.return_address(word));
        only(here).or_else(|| callers.map(before).find_map(only))
    }

    fn collection(&self, phase: &str, heap: Range<u32>) -> Collection {
        let datum = |name| self.register(name).map(Word::datum);
        let label = |name| self.layout.symbols.label(name);
        let here = self.machine.address();
        let top = self.machine.stack()[..=self.sp()].iter().rev().take(2).filter_map(|&word| self.return_address(word));
        let within = |from, routine| {
            let range =
                label(from).zip(self.layout.symbols.routine(routine)).map(|(at, all)| at.index()..all.range().end);
            range.is_some_and(|range| top.clone().chain([here]).any(|at| range.contains(&at.index())))
        };
        let (mut marks, mut scan, mut destination) = (heap.clone(), None, None);
        match phase {
            "mark" if self.layout.symbols.routine_at(here).is_some_and(|routine| routine.name == "mark") => {
                scan = datum("gc-word");
            }
            "mark" | "prune" | "count" | "update" => {}
            "slide" if within("slide.group", "slide") => {
                let end = datum("gc-end").or(datum("high"));
                marks.end = end.unwrap_or(heap.end).min(self.machine.memory().size() as u32);
                (scan, destination) = (datum("gc-source"), Some(heap.end));
            }
            "slide" => {}
            _ => marks.end = marks.start,
        }
        Collection { phase: phase.to_owned(), scan: scan.filter(|at| marks.contains(at)), marks, destination }
    }
}
