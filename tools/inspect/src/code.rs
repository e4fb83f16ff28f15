//! A function's or clause's resolved code, as a tree.

use std::collections::{HashMap, HashSet};

use elis_emulator::{Address, Cell, Word};

use crate::view::View;

/// Code with more cells than this is not looked into.
const CELL_LIMIT: usize = 100_000;
/// How far a list among the operands is followed. It may be statements, or only a constant.
const LIST_LIMIT: usize = 2_000;

/// A compound form, or one step of a goal.
pub(crate) struct Node {
    pub word: Word,
    /// The microaddress at which it starts.
    pub entry: Address,
    pub is_step: bool,
    /// The form around it.
    pub parent: Option<usize>,
    /// For a step, the step before it or else its hinge.
    pub previous: Option<usize>,
    /// Each operand, with the word that follows it.
    pub operands: Vec<Cell>,
    /// What its operands end in: one more, a count, or the next goal.
    pub end: Word,
    pub children: Vec<usize>,
}

pub(crate) struct Code {
    /// The first is the body.
    pub nodes: Vec<Node>,
    numbers: HashMap<Word, usize>,
    /// A clause's patterns.
    pub head: Option<Word>,
}

impl Code {
    pub fn find(&self, word: Word) -> Option<usize> {
        self.numbers.get(&word).copied()
    }

    /// The node and the forms around it, innermost first.
    pub fn outwards(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].parent)
    }

    fn add(&mut self, view: View<'_>, word: Word, owner: Option<usize>) -> Option<()> {
        let cell = view.follow(word).filter(|_| !self.numbers.contains_key(&word))?;
        let (entry, end) = match view.kind(word) {
            "form" if view.kind(cell.car) == "micro" => (Address::new(cell.car.datum()), cell.cdr),
            "call" => (view.layout.call_entry?, cell.cdr),
            _ => return None,
        };
        let (number, is_step) = (self.nodes.len(), view.layout.steps.contains(&entry));
        let parent = owner.and_then(|at| if is_step && self.nodes[at].is_step { self.nodes[at].parent } else { owner });
        if let Some(owner) = owner.filter(|_| !is_step) {
            self.nodes[owner].children.push(number);
        }
        let previous = owner.filter(|_| is_step);
        self.nodes.push(Node { word, entry, is_step, parent, previous, operands: vec![], end, children: vec![] });
        self.numbers.insert(word, number);
        Some(())
    }
}

impl View<'_> {
    /// `None` unless the function is resolved, and lies still.
    pub(crate) fn code(&self, function: Word, is_clause: bool) -> Option<Code> {
        self.count(function, "function-shape")?;
        let body = self.plain_body(self.field(function, "function-body")?);
        let parts = if is_clause { Some(self.cons(body)?) } else { None };
        let mut code = Code { nodes: vec![], numbers: HashMap::new(), head: parts.map(|parts| parts.cdr) };
        code.add(*self, parts.map_or(body, |parts| parts.car), None);
        let (mut number, mut room, mut seen) = (0, CELL_LIMIT, HashSet::new());
        while let Some(node) = code.nodes.get(number) {
            let mut operands: Vec<Cell> = self.cells(node.end).take(LIST_LIMIT).collect();
            let end = operands.last().map_or(node.end, |cell| cell.cdr);
            // A tagbody's statements belong to it, and not to the go that names them again.
            let lists: Vec<Word> = operands.iter().map(|cell| cell.car).collect();
            for list in lists {
                operands.extend(self.cells(list).take(LIST_LIMIT).take_while(|cell| seen.insert(cell.to_bits())));
            }
            room = room.checked_sub(operands.len() + 1)?;
            for word in operands.iter().map(|cell| cell.car).chain([end]) {
                code.add(*self, word, Some(number));
            }
            (code.nodes[number].operands, code.nodes[number].end) = (operands, end);
            number += 1;
        }
        Some(code)
    }

    /// The slots that matching or building these patterns fills.
    pub(crate) fn fresh_slots(&self, mut patterns: Vec<Word>) -> HashSet<u32> {
        let mask = self.constant("fresh-slot-mask").unwrap_or(0) as u32;
        let mut slots = HashSet::new();
        for _ in 0..CELL_LIMIT {
            let Some(word) = patterns.pop() else { break };
            match self.kind(word) {
                "fresh" => drop(slots.insert(word.datum() & mask)),
                "pattern" => patterns.extend(self.follow(word).into_iter().flat_map(|cell| [cell.car, cell.cdr])),
                "vector-pattern" => patterns.extend(self.block(word).into_iter().flatten().take(LIST_LIMIT)),
                _ => {}
            }
        }
        slots
    }
}
