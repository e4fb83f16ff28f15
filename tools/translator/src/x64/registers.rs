//! Gives a graph's values the host's registers, in one pass from its first node to its last.

use super::assembler::{Assembler, Place, RAX, RCX, RDX, Register, Source};
use super::mapping::{CORE, CORE_BIAS, SPILLS};
use crate::graph::{Graph, Id, Liveness, Node};

/// The registers that hold values. Pinned slots take them from the end. `rcx` is for any instruction to spoil.
pub const GENERAL: [Register; 11] = [RAX, RDX, 3, 6, 7, 8, 9, 10, 11, 12, 13];
/// The slots from here on are not in the core, but among the mapping's spills.
pub const FIRST_SPILL: u32 = 256;

pub struct Registers<'g> {
    pub code: Assembler,
    graph: &'g Graph,
    pub liveness: Liveness<'g>,
    /// The position of the node in hand.
    pub position: Id,
    /// What each register holds, which may be of no more use.
    pub held: [Id; 16],
    /// For each node, a slot that holds it after some position.
    pub homes: Vec<Option<(u32, Id)>>,
    pub next_spill: u32,
    /// The registers that values must be in at the end.
    results: Vec<(Register, Id)>,
}

pub fn slot_place(slot: u32) -> Place {
    match slot.checked_sub(FIRST_SPILL) {
        Some(spill) => Place::Mapped(SPILLS + 4 * spill as usize),
        None => Place::Based(CORE, 4 * slot as i32 - CORE_BIAS),
    }
}

impl<'g> Registers<'g> {
    pub fn new(
        code: Assembler,
        graph: &'g Graph,
        liveness: Liveness<'g>,
        next_spill: u32,
        results: Vec<(Register, Id)>,
    ) -> Registers<'g> {
        let mut held = [0; 16];
        for (id, node) in graph.nodes.iter().enumerate().skip(1) {
            let Node::Held(register) = node else { break };
            held[usize::from(*register)] = id as Id;
        }
        let homes = vec![None; graph.nodes.len()];
        Registers { code, graph, liveness, position: 0, held, homes, next_spill, results }
    }

    pub fn holder(&self, id: Id) -> Option<Register> {
        self.held.iter().position(|&held| held == id).map(|register| register as Register)
    }

    /// Notes that a slot holds a value from now on.
    pub fn settle(&mut self, id: Id, slot: u32) {
        self.homes[usize::from(id)].get_or_insert((slot, self.position));
    }

    /// Where a value is.
    pub fn source(&self, id: Id) -> Source {
        match (self.graph[id], self.holder(id), self.homes[usize::from(id)]) {
            (Node::Constant(number), ..) => Source::Number(number),
            (_, Some(register), _) => Source::Place(Place::Register(register)),
            (_, _, Some((slot, _))) => Source::Place(slot_place(slot)),
            _ => unreachable!("a value is kept for as long as it is of use"),
        }
    }

    /// Brings an operand of the node in hand into a register.
    pub fn register(&mut self, id: Id) -> Register {
        self.holder(id).unwrap_or_else(|| {
            let (source, register) = (self.source(id), self.take(id, None));
            self.code.load(register, source);
            register
        })
    }

    /// A register for the value of the node in hand. It may be that of `operand`, if this is the last use of that.
    pub fn result(&mut self, operand: Option<Id>) -> Register {
        self.take(self.position, operand.filter(|&id| self.is_dying(id)).and_then(|id| self.holder(id)))
    }

    pub fn is_dying(&self, id: Id) -> bool {
        self.liveness[id].kept <= self.position
    }

    fn take(&mut self, id: Id, dying: Option<Register>) -> Register {
        let is_free = |&register: &Register| match self.held[usize::from(register)] {
            0 => true,
            held => self.liveness[held].kept < self.position || dying == Some(register),
        };
        let wanted = self.results.iter().find(|result| result.1 == id).map(|result| result.0).filter(is_free);
        let register = wanted.or(dying).or_else(|| GENERAL.into_iter().find(is_free)).unwrap_or_else(|| self.evict());
        self.held[usize::from(register)] = id;
        register
    }

    /// Frees the register whose value will be missed least.
    fn evict(&mut self) -> Register {
        let operands = self.graph[self.position].operands();
        let cost = |&register: &Register| {
            let id = self.held[usize::from(register)];
            let (life, is_homeless) = (self.liveness[id], self.homes[usize::from(id)].is_none());
            let is_homeless = is_homeless && !matches!(self.graph[id], Node::Constant(_));
            (operands.contains(&id), is_homeless, life.used > self.position, std::cmp::Reverse(life.kept))
        };
        let register = GENERAL.into_iter().min_by_key(cost).unwrap_or(RAX);
        if cost(&register).1 {
            self.code.store(slot_place(self.next_spill), register);
            self.settle(self.held[usize::from(register)], self.next_spill);
            self.next_spill += 1;
        }
        register
    }

    /// Moves the results to their registers, all at once.
    pub fn deliver(&mut self) {
        let mut moves: Vec<_> = self.results.iter().map(|&(register, id)| (register, self.source(id))).collect();
        let within = |register| Source::Place(Place::Register(register));
        moves.retain(|&(to, from)| from != within(to));
        while let Some(&(first, _)) = moves.first() {
            if let Some(free) = moves.iter().position(|&(to, _)| moves.iter().all(|other| other.1 != within(to))) {
                let (to, from) = moves.swap_remove(free);
                self.code.load(to, from);
            } else {
                self.code.load(RCX, within(first));
                moves.iter_mut().filter(|it| it.1 == within(first)).for_each(|it| it.1 = within(RCX));
            }
        }
    }
}
