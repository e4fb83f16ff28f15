//! The machine's units: tags, words, cells, addresses and cycles.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};
use std::time::Duration;

/// The top 8 bits of a word. No tag means anything to the hardware.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(pub u8);

impl Tag {
    /// The tag that a call puts on the address it pushes.
    pub const RETURN: Tag = Tag(128);
}

/// An 8-bit tag above a 24-bit datum.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u32);

impl Word {
    pub const ZERO: Word = Word(0);
    pub const DATUM_BITS: u32 = 24;
    pub const DATUM_MASK: u32 = (1 << Self::DATUM_BITS) - 1;

    /// Keeps the low 24 bits of `datum`.
    #[inline]
    pub const fn new(tag: Tag, datum: u32) -> Word {
        Word((tag.0 as u32) << Self::DATUM_BITS | datum & Self::DATUM_MASK)
    }

    /// A number in 24-bit two's complement, with tag 0.
    #[inline]
    pub(crate) const fn from_signed(number: i32) -> Word {
        Word::new(Tag(0), number as u32)
    }

    #[inline]
    pub const fn tag(self) -> Tag {
        Tag((self.0 >> Self::DATUM_BITS) as u8)
    }

    #[inline]
    pub const fn datum(self) -> u32 {
        self.0 & Self::DATUM_MASK
    }

    /// The datum read as two's complement.
    #[inline]
    pub const fn signed(self) -> i32 {
        (self.0 << 8) as i32 >> 8
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02x}:{:06x}", self.tag().0, self.datum())
    }
}

/// Two words: the unit of main memory, and what an MGR holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    pub car: Word,
    pub cdr: Word,
}

impl Cell {
    /// The `car` is the low half.
    #[inline]
    pub const fn from_bits(bits: u64) -> Cell {
        Cell { car: Word(bits as u32), cdr: Word((bits >> 32) as u32) }
    }

    #[inline]
    pub const fn to_bits(self) -> u64 {
        (self.cdr.0 as u64) << 32 | self.car.0 as u64
    }
}

/// An address in the control store. Main memory is addressed by a word's datum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(u16);

impl Address {
    /// Keeps the low 14 bits.
    #[inline]
    pub const fn new(address: u32) -> Address {
        Address((address as usize % crate::CONTROL_STORE_WORDS) as u16)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize % crate::CONTROL_STORE_WORDS
    }

    /// The address `distance` words on, wrapping at the end of the store.
    #[inline]
    pub const fn offset(self, distance: u32) -> Address {
        Address::new(distance.wrapping_add(self.0 as u32))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A number of machine cycles, or a moment counted in them from reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cycles(pub u64);

impl Cycles {
    /// As a limit, none.
    pub const MAX: Cycles = Cycles(u64::MAX);
    /// The length of one cycle.
    pub const NANOSECONDS: u64 = 180;

    /// How long the real machine took for this many.
    pub const fn duration(self) -> Duration {
        Duration::from_nanos(self.0.saturating_mul(Self::NANOSECONDS))
    }
}

impl Add for Cycles {
    type Output = Cycles;
    fn add(self, other: Cycles) -> Cycles {
        Cycles(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Cycles {
    fn add_assign(&mut self, other: Cycles) {
        *self = *self + other;
    }
}

impl Sub for Cycles {
    type Output = Cycles;
    fn sub(self, other: Cycles) -> Cycles {
        Cycles(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Cycles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
