//! The beginning and the end of a fragment. It begins at a site, or at an exit of another, where it takes over all that
//! was known, and whatever the host's registers hold.

use elis_emulator::Guards;

use super::stack::{Base, Stack};
use super::{Cause, Exit, Fragment, Linkage, State, Words};
use crate::graph::{Graph, Id, Known, Node, Test, Writer};
use crate::meter::Meter;
use crate::site::Site;
use crate::slots;
use crate::trace::Trace;

/// What translations have built into them.
pub struct Setting {
    pub guards: Guards,
    pub memory_size: usize,
    /// The slots that stay in the host's registers between traces, each with its register.
    pub pins: Vec<(u8, u8)>,
}

/// Where the values of a graph are, as one of its exits is taken.
pub struct Fork<'a> {
    pub graph: &'a Graph,
    pub exit: &'a Exit,
    /// The slots that the file lacks.
    pub owed: u64,
    /// What each of the host's registers holds.
    pub held: &'a [Id],
    /// For each node, a slot that holds it after some position.
    pub homes: &'a [Option<(u32, Id)>],
}

impl Setting {
    pub fn pinned(&self) -> u64 {
        self.pins.iter().fold(0, |set, (slot, _)| set | 1 << slot)
    }

    fn write(&self, trace: Option<&Trace>, begin: impl for<'w> FnOnce(&'w Writer) -> (State, Cause)) -> Fragment {
        let length = trace.map_or(0, |trace| trace.steps.len());
        let writer = Writer::new(48 + 8 * length);
        let (state, cause) = begin(&writer);
        let (pinned, exits) = (self.pinned(), Vec::with_capacity(length));
        let mut words = Words { writer: &writer, setting: self, pinned, state, exits, inputs: 0, assigned: 0 };
        let mut guesses = 0;
        match cause {
            Cause::Condition(linkage) => words.link(linkage),
            Cause::Guess(wrong) => guesses = wrong,
            Cause::Edge => words.state.stack.base = Base::Anywhere,
            Cause::Frontier => words.state.marks_pages = true,
            Cause::Reference => {}
        }
        if let Some(trace) = trace {
            for step in &trace.steps {
                words.expect(step.site.address(), std::mem::take(&mut guesses));
                words.step(step);
            }
            words.expect(trace.end, guesses);
        }
        let sp = words.stack_address(words.above_sp(0));
        words.set(slots::SP, sp);
        if words.state.access != 0 {
            words.set(slots::PORT, writer.wrap(words.state.access));
        }
        let Words { state: end, exits, inputs, .. } = words;
        Fragment { graph: writer.finish(), exits, end, inputs }
    }

    /// A trace that begins at a site. If it is `wary`, it has no exits at the stack's edges or the frontier.
    pub fn root(&self, site: Site, trace: &Trace, is_wary: bool) -> Fragment {
        self.write(Some(trace), |writer| {
            let mut values = [0; slots::COUNT];
            for &(slot, register) in &self.pins {
                values[usize::from(slot)] =
                    writer.push(Node::Held(register.into()), Known::under(!slots::mask(slot), 0)).id;
            }
            let stack = Stack { base: if is_wary { Base::Anywhere } else { Base::Unchecked }, ..Stack::default() };
            let (target, counted) = (writer.constant(site.address().index() as u32).id, Meter::default());
            let state = State {
                values,
                written: 0,
                stack,
                counted,
                target,
                busy: site.busy(),
                access: 0,
                marks_pages: is_wary,
            };
            (state, Cause::Condition(Linkage::None))
        })
    }

    /// The way on from an exit. With no trace, it only brings the machine up to date.
    pub fn side(&self, fork: &Fork, trace: Option<&Trace>) -> Fragment {
        self.write(trace, |writer| (fork.take_over(writer, self.pinned()), fork.exit.cause))
    }
}

impl Fork<'_> {
    fn take_over(&self, writer: &Writer, pinned: u64) -> State {
        let (mut state, mut copies) = (self.exit.state, vec![0; self.exit.position.into()]);
        for (register, &id) in self.held.iter().enumerate() {
            if !matches!(self.graph[id], Node::Constant(_)) {
                copies[usize::from(id)] =
                    writer.push(Node::Held(register as u16), self.graph.innate[usize::from(id)]).id;
            }
        }
        let mut copy = |id: &mut Id, is_needed: bool| {
            let is_free = copies[usize::from(*id)] != 0 || matches!(self.graph[*id], Node::Constant(_));
            *id = if *id != 0 && (is_needed || is_free) { self.copy(*id, writer, &mut copies) } else { 0 };
        };
        state.values.iter_mut().enumerate().for_each(|(slot, id)| copy(id, self.owed >> slot & 1 != 0));
        state.stack.remembered.iter_mut().for_each(|(_, id)| copy(id, false));
        copy(&mut state.target, true);
        copy(&mut state.access, true);

        let learn = |id: Id, known| match copies[usize::from(id)] {
            0 => {}
            copy => _ = writer.wrap(copy).assume(known),
        };
        let earlier = self.graph.facts.iter().take_while(|fact| fact.since < self.exit.position);
        earlier.for_each(|fact| learn(fact.node, fact.known));
        if let Node::Exit(Test::Matches { node, mask, bits }, true) = self.graph[self.exit.position] {
            learn(node, Known::under(mask, bits));
        }

        state.written = self.owed & !pinned;
        slots::each(state.written).for_each(|slot| writer.effect(Node::Put(slot, state.values[usize::from(slot)])));
        state
    }

    fn copy(&self, id: Id, writer: &Writer, copies: &mut [Id]) -> Id {
        let index = usize::from(id);
        if copies[index] == 0 {
            let node = match (self.graph[id], self.homes[index]) {
                (Node::Constant(number), _) => return writer.constant(number).id,
                (_, Some((slot, since))) if since <= self.exit.position => Node::Get(slot),
                (Node::Binary(op, a, b), _) => {
                    Node::Binary(op, self.copy(a, writer, copies), self.copy(b, writer, copies))
                }
                (Node::Load(element), _) => Node::Load(element.with_index(self.copy(element.index(), writer, copies))),
                (node @ Node::Get(_), _) => node,
                _ => unreachable!("what an exit needs is kept for it"),
            };
            copies[index] = writer.push(node, self.graph.innate[index]).id;
        }
        copies[index]
    }
}
