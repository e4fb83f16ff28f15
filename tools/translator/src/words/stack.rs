//! The stack. `sp` is a base and a constant offset, so pushes and pops cost no arithmetic, and a pop of what the trace
//! has pushed costs no load: the return from a call that it made is known in advance.

use elis_emulator::{Place, Pointer, STACK_WORDS, StackMode};

use super::{Cause, Words};
use crate::graph::{Element, Expression, Id, Known, Node};
use crate::slots::{self, POINTER_MASK, SP};

/// How far from both ends of the stack a base is checked to be.
const MARGIN: i32 = 32;
const REMEMBERED: usize = 8;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Base {
    #[default]
    Unchecked,
    /// Nothing within [`MARGIN`] of it wraps round.
    Inside,
    /// It is not worth checking, nor is any that follows it.
    Anywhere,
}

#[derive(Clone, Copy, Default)]
pub struct Stack {
    pub base: Base,
    pub offset: i16,
    /// Words by their offsets from the base.
    pub remembered: [(i16, Id); REMEMBERED],
}

/// The address of a stack word.
#[derive(Clone, Copy)]
pub enum At<'w> {
    /// So far above where `sp`'s base is.
    Offset(i16),
    Computed(Expression<'w>),
}

impl<'w> Words<'w> {
    /// Comes before a word that uses the stack through `sp`.
    pub(super) fn check_base(&mut self) {
        if self.state.stack.base == Base::Unchecked {
            let is_inside = (self.get(SP) - MARGIN as u32).is_below(STACK_WORDS as u32 - 2 * MARGIN as u32);
            self.exit(is_inside, false, Cause::Edge);
            self.state.stack.base = Base::Inside;
        }
    }

    fn is_inside(&self, offset: i16) -> bool {
        offset == 0 || self.state.stack.base == Base::Inside && i32::from(offset).abs() <= MARGIN
    }

    /// The place `distance` above `sp`.
    pub(super) fn above_sp(&self, distance: i16) -> At<'w> {
        At::Offset(self.state.stack.offset + distance)
    }

    /// The stack word at an address. One that was worked out from `sp`, or from what `sp` was, is known to be near it.
    pub(super) fn locate(&self, address: Expression<'w>) -> At<'w> {
        let base = self.writer.wrap(self.state.values[usize::from(SP)]);
        let offset = address.above(base, POINTER_MASK).map(|distance| (distance << 1) as i16 >> 1);
        offset.filter(|offset| i32::from(offset.abs()) <= MARGIN).map_or(At::Computed(address), At::Offset)
    }

    fn above(&mut self, pointer: Pointer, distance: i16) -> At<'w> {
        match pointer {
            Pointer::Sp => self.above_sp(distance),
            _ => At::Computed(self.get(slots::of(Place::Pointer(pointer))) + distance as u32),
        }
    }

    /// The stack word that a pointer reaches.
    pub(super) fn through_pointer(&mut self, pointer: Pointer, mode: StackMode) -> At<'w> {
        self.above(pointer, (mode == StackMode::PreIncrement).into())
    }

    pub(super) fn move_pointer(&mut self, pointer: Pointer, mode: StackMode) {
        let moved = match mode {
            StackMode::Stay => return,
            StackMode::PostDecrement => self.above(pointer, -1),
            StackMode::PreIncrement | StackMode::PostIncrement => self.above(pointer, 1),
        };
        match moved {
            At::Offset(_) => self.set_sp(moved),
            At::Computed(address) => self.set(slots::of(Place::Pointer(pointer)), address & POINTER_MASK),
        }
    }

    pub(super) fn stack_address(&mut self, at: At<'w>) -> Expression<'w> {
        match at {
            At::Computed(address) => address & POINTER_MASK,
            At::Offset(0) => self.get(SP),
            At::Offset(offset) if self.is_inside(offset) => {
                (self.get(SP) + offset as u32).assume(Known::under(!POINTER_MASK, 0))
            }
            At::Offset(offset) => (self.get(SP) + offset as u32) & POINTER_MASK,
        }
    }

    pub(super) fn set_sp(&mut self, at: At<'w>) {
        if let At::Offset(offset) = at {
            self.state.stack.offset = offset;
        } else {
            let (address, base) = (self.stack_address(at), self.state.stack.base);
            self.state.stack =
                Stack { base: if base == Base::Inside { Base::Unchecked } else { base }, ..Stack::default() };
            self.set(SP, address);
        }
    }

    fn element(&mut self, at: At<'w>) -> Element {
        match at {
            At::Offset(offset) if self.is_inside(offset) => Element::Stack(self.get(SP).id, offset as i8),
            _ => Element::Stack(self.stack_address(at).id, 0),
        }
    }

    pub(super) fn stack_word(&mut self, at: At<'w>) -> Expression<'w> {
        if let At::Offset(offset) = at
            && let (known, id @ 1..) = self.state.stack.remembered[offset as usize % REMEMBERED]
            && known == offset
        {
            return self.writer.wrap(id);
        }
        self.writer.push(Node::Load(self.element(at)), Known::default())
    }

    pub(super) fn set_stack_word(&mut self, at: At<'w>, value: Expression<'w>) {
        self.writer.effect(Node::Store(self.element(at), value.id));
        match at {
            At::Offset(offset) => self.state.stack.remembered[offset as usize % REMEMBERED] = (offset, value.id),
            At::Computed(_) => self.state.stack.remembered = Default::default(),
        }
    }
}
