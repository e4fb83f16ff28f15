//! Which nodes the straight way through a graph must compute, and for how long each is of use.
//!
//! Only the last write to each register is made. An exit makes up for those that were dropped before it, and computes
//! for itself what nothing else needs.

use super::{Element, Graph, Id, Node};

/// The life of one node.
#[derive(Clone, Copy, Default)]
pub struct Life {
    pub is_needed: bool,
    /// The last position at which the straight way uses it.
    pub used: Id,
    /// The last at which that or an exit does.
    pub kept: Id,
    /// For what is read from memory, the position of the next write that may change it.
    pub stale: Id,
}

pub struct Liveness<'g> {
    graph: &'g Graph,
    lives: Vec<Life>,
    /// For each exit, the slots that are written after it.
    pub rewritten: Vec<u64>,
}

impl<'g> Liveness<'g> {
    /// `results` are needed at the end.
    pub fn new(graph: &'g Graph, results: impl Iterator<Item = Id>) -> Liveness<'g> {
        let end = graph.nodes.len() as Id;
        let mut this = Liveness { graph, lives: vec![Life::default(); end.into()], rewritten: vec![] };
        results.for_each(|id| this.note_use(id, end));
        let (mut slots, mut stack, mut halves, mut rewritten) = ([Id::MAX; 64], Id::MAX, [Id::MAX; 2], 0_u64);
        for position in (1..end).rev() {
            let (node, life) = (graph[position], &mut this.lives[usize::from(position)]);
            life.is_needed |= matches!(node, Node::Store(..) | Node::Mark(_) | Node::Exit(..) | Node::Held(_));
            match node {
                Node::Get(slot) => life.stale = slots.get(slot as usize).copied().unwrap_or(Id::MAX),
                Node::Load(Element::Stack(..)) => life.stale = stack,
                Node::Load(Element::Half(_, half)) => life.stale = halves[usize::from(half)],
                Node::Store(Element::Stack(..), _) => stack = position,
                Node::Store(Element::Half(_, half), _) => halves[usize::from(half)] = position,
                Node::Put(slot, _) if rewritten >> slot & 1 == 0 => {
                    (life.is_needed, slots[usize::from(slot)]) = (true, position);
                    rewritten |= 1 << slot;
                }
                Node::Exit(..) => this.rewritten.push(rewritten),
                _ => {}
            }
            if life.is_needed {
                node.operands().into_iter().for_each(|operand| this.note_use(operand, position));
            }
        }
        this.rewritten.reverse();
        this
    }

    fn note_use(&mut self, id: Id, position: Id) {
        let life = &mut self.lives[usize::from(id)];
        *life = Life { is_needed: true, used: life.used.max(position), kept: life.kept.max(position), ..*life };
    }

    /// Sees to it that the exit at `position` has a value, or can compute it. Later exits must ask first.
    pub fn keep(&mut self, id: Id, position: Id) {
        let (node, life) = (self.graph[id], self[id]);
        if life.kept >= position || matches!(node, Node::Constant(_)) {
            return;
        }
        self.lives[usize::from(id)].kept = position;
        if matches!(node, Node::Get(_) | Node::Load(_)) && life.stale < position {
            self.need(id);
        } else if !life.is_needed {
            node.operands().into_iter().for_each(|operand| self.keep(operand, position));
        }
    }

    fn need(&mut self, id: Id) {
        if !std::mem::replace(&mut self.lives[usize::from(id)].is_needed, true) {
            for operand in self.graph[id].operands() {
                self.need(operand);
                self.note_use(operand, id);
            }
        }
    }
}

impl std::ops::Index<Id> for Liveness<'_> {
    type Output = Life;

    fn index(&self, id: Id) -> &Life {
        &self.lives[usize::from(id)]
    }
}
