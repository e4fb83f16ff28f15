//! Counts of cycles, by the address of the word that took them.

use std::cell::Cell;
use std::iter::Sum;
use std::ops::{Add, AddAssign};

use crate::CONTROL_STORE_WORDS;
use crate::word::Address;

/// Some cycles: those in which a word ran, and those in which it waited for memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub runs: u64,
    pub stalls: u64,
}

impl Count {
    /// One cycle.
    pub fn of_cycle(stalled: bool) -> Count {
        Count { runs: (!stalled).into(), stalls: stalled.into() }
    }

    pub fn cycles(self) -> u64 {
        self.runs.saturating_add(self.stalls)
    }
}

impl Add for Count {
    type Output = Count;

    #[inline(always)]
    fn add(self, other: Count) -> Count {
        Count { runs: self.runs.saturating_add(other.runs), stalls: self.stalls.saturating_add(other.stalls) }
    }
}

impl AddAssign for Count {
    fn add_assign(&mut self, other: Count) {
        *self = *self + other;
    }
}

impl Sum for Count {
    fn sum<I: Iterator<Item = Count>>(counts: I) -> Count {
        counts.fold(Count::default(), Count::add)
    }
}

/// A [`Count`] for each address of the control store.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally(Vec<Cell<Count>>);

impl Tally {
    pub fn new() -> Tally {
        Tally(vec![Cell::default(); CONTROL_STORE_WORDS])
    }

    pub fn get(&self, address: Address) -> Count {
        self.0[address.index()].get()
    }

    pub fn add(&mut self, address: Address, count: Count) {
        self.charge(address, count);
    }

    /// Every address with its count, from 0.
    pub fn iter(&self) -> impl Iterator<Item = (Address, Count)> + '_ {
        (0..).map(Address::new).zip(self.0.iter().map(Cell::get))
    }

    /// [`Tally::add`] for handlers, which share what they read.
    #[inline(always)]
    pub(crate) fn charge(&self, address: Address, count: Count) {
        self.0[address.index()].update(|sum| sum + count);
    }
}

impl Default for Tally {
    fn default() -> Tally {
        Tally::new()
    }
}

impl AddAssign<&Tally> for Tally {
    fn add_assign(&mut self, other: &Tally) {
        other.iter().for_each(|(address, count)| self.add(address, count));
    }
}
