//! A graph's nodes as instructions.

use std::mem::offset_of;

use elis_emulator::Core;

use super::assembler::{Arithmetic, Flag, Place, RCX, Shift, Source};
use super::mapping::{CELLS, CORE, CORE_BIAS, PAGES};
use super::registers::{Registers, slot_place};
use crate::graph::{Element, Id, Node, Op, Test};

impl Registers<'_> {
    /// Writes the node in hand. For an exit, it gives the end of a jump that has yet to be patched.
    pub fn lower(&mut self, node: Node) -> Option<usize> {
        match node {
            Node::Constant(_) | Node::Held(_) => {}
            Node::Get(slot) if self.liveness[self.position].kept <= self.liveness[self.position].stale => {
                self.settle(self.position, slot);
            }
            Node::Get(slot) => {
                let to = self.result(None);
                self.code.load(to, Source::Place(slot_place(slot)));
            }
            Node::Load(element) => {
                let (from, to) = (self.element(element), self.result(Some(element.index())));
                self.code.load(to, Source::Place(from));
            }
            Node::Binary(op, a, b) => self.binary(op, a, b),
            Node::Put(slot, value) => {
                self.store(slot_place(slot.into()), value);
                self.settle(value, slot.into());
            }
            Node::Store(element, value) => {
                let to = self.element(element);
                self.store(to, value);
            }
            Node::Mark(page) => {
                let page = self.register(page);
                self.code.wide_load(RCX, Place::Mapped(PAGES));
                self.code.store_byte(Place::Indexed(RCX, page, 0, 0), 1);
            }
            Node::Exit(test, sense) => {
                let flag = self.test(test);
                return Some(self.code.jump(Some((flag, sense)), None));
            }
        }
        None
    }

    fn element(&mut self, element: Element) -> Place {
        let (base, scale, displacement) = match element {
            Element::Stack(_, above) => (CORE, 2, offset_of!(Core, stack) as i32 - CORE_BIAS + 4 * i32::from(above)),
            Element::Half(_, half) => (CELLS, 3, 4 * i32::from(half)),
        };
        match self.source(element.index()) {
            Source::Number(index) => Place::Based(base, displacement + (index << scale) as i32),
            Source::Place(_) => Place::Indexed(base, self.register(element.index()), scale, displacement),
        }
    }

    fn store(&mut self, to: Place, value: Id) {
        if let Source::Number(number) = self.source(value) {
            self.code.store_number(to, number);
        } else {
            let from = self.register(value);
            self.code.store(to, from);
        }
    }

    fn binary(&mut self, op: Op, a: Id, b: Id) {
        let is_reusable = |id| self.is_dying(id) && self.holder(id).is_some();
        let commutes = matches!(op, Op::Add | Op::And | Op::Or | Op::Xor);
        let (a, b) = if commutes && is_reusable(b) && !is_reusable(a) { (b, a) } else { (a, b) };
        let (left, right, to) = (self.source(a), self.source(b), self.result(Some(a)));
        let arithmetic = match (op, left, right) {
            (Op::Add, Source::Place(Place::Register(a)), Source::Number(b)) if a != to => {
                return self.code.load_address(to, Place::Based(a, b as i32));
            }
            (Op::Add, Source::Place(Place::Register(a)), Source::Place(Place::Register(b))) if a != to => {
                return self.code.load_address(to, Place::Indexed(a, b, 0, 0));
            }
            (Op::Add, ..) => Ok(Arithmetic::Add),
            (Op::Sub, ..) => Ok(Arithmetic::Sub),
            (Op::And, ..) => Ok(Arithmetic::And),
            (Op::Or, ..) => Ok(Arithmetic::Or),
            (Op::Xor, ..) => Ok(Arithmetic::Xor),
            (Op::Below | Op::Borrow, ..) => Ok(Arithmetic::Compare),
            (Op::Left, ..) => Err(Shift::Left),
            (Op::Right, ..) => Err(Shift::Right),
            (Op::SignedRight, ..) => Err(Shift::SignedRight),
        };
        self.code.load(to, left);
        match (arithmetic, right) {
            (Ok(arithmetic), _) => self.code.arithmetic(arithmetic, to, right),
            (Err(shift), Source::Number(count)) => self.code.shift(shift, to, Some(count)),
            (Err(shift), _) => {
                self.code.load(RCX, right);
                self.code.shift(shift, to, None);
            }
        }
        match op {
            Op::Below => self.code.load_flag(to, Flag::Below),
            Op::Borrow => self.code.arithmetic(Arithmetic::SubWithBorrow, to, Source::Place(Place::Register(to))),
            _ => {}
        }
    }

    /// Gives the flag that is set if the test holds.
    fn test(&mut self, test: Test) -> Flag {
        let (a, b, flag, mirrored) = match test {
            Test::Equal(a, b) => (a, b, Flag::Equal, Flag::Equal),
            Test::Below(a, b) => (a, b, Flag::Below, Flag::Above),
            Test::Less(a, b) => (a, b, Flag::Less, Flag::Greater),
            Test::Matches { node, mask, bits } => {
                let register = self.register(node);
                if mask == u32::MAX {
                    self.code.arithmetic(Arithmetic::Compare, register, Source::Number(bits));
                } else if bits == 0 {
                    self.code.test(Place::Register(register), mask);
                } else {
                    // Taking the bits away clears all that are under the mask just if they were these.
                    self.code.load_address(RCX, Place::Based(register, bits.wrapping_neg() as i32));
                    self.code.test(Place::Register(RCX), mask);
                }
                return Flag::Equal;
            }
        };
        let is_mirrored = self.holder(a).is_none() && !matches!(self.source(b), Source::Number(_));
        let (a, b, flag) = if is_mirrored { (b, a, mirrored) } else { (a, b, flag) };
        let (a, b) = (self.register(a), self.source(b));
        self.code.arithmetic(Arithmetic::Compare, a, b);
        flag
    }
}
