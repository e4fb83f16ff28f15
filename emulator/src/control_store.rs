//! The writable control store, and sets of its addresses.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use bitvec::BitArr;

use crate::CONTROL_STORE_WORDS;
use crate::microword::Microword;
use crate::word::Address;

/// 16K microwords. Copies share their words until one is written, so copying and comparing them costs nothing.
#[derive(Clone, PartialEq, Eq)]
pub struct ControlStore(Arc<Vec<Microword>>);

impl ControlStore {
    pub fn set(&mut self, address: Address, word: Microword) {
        Arc::make_mut(&mut self.0)[address.index()] = word;
    }

    /// Every word, from address 0.
    pub fn words(&self) -> &[Microword] {
        &self.0
    }

    /// The addresses at which `other` holds another word.
    pub fn differences<'a>(&'a self, other: &'a ControlStore) -> impl Iterator<Item = Address> + 'a {
        let candidates = if Arc::ptr_eq(&self.0, &other.0) { 0 } else { CONTROL_STORE_WORDS as u32 };
        (0..candidates).map(Address::new).filter(|&address| self[address] != other[address])
    }
}

impl Default for ControlStore {
    fn default() -> ControlStore {
        ControlStore(Arc::new(vec![Microword::new(); CONTROL_STORE_WORDS]))
    }
}

/// Loads words from address 0 until they end or the store is full.
impl<W: Into<Microword>> FromIterator<W> for ControlStore {
    fn from_iter<I: IntoIterator<Item = W>>(words: I) -> ControlStore {
        let padded = words.into_iter().map(Into::into).chain(std::iter::repeat(Microword::new()));
        ControlStore(Arc::new(padded.take(CONTROL_STORE_WORDS).collect()))
    }
}

impl Index<Address> for ControlStore {
    type Output = Microword;

    #[inline]
    fn index(&self, address: Address) -> &Microword {
        &self.0[address.index()]
    }
}

impl fmt::Debug for ControlStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} words in use", self.0.iter().filter(|&&word| word != Microword::new()).count())
    }
}

/// Addresses in the control store, such as those at which a run stops.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct AddressSet(BitArr!(for CONTROL_STORE_WORDS));

impl AddressSet {
    pub fn insert(&mut self, address: Address) {
        self.0.set(address.index(), true);
    }

    pub fn remove(&mut self, address: Address) {
        self.0.set(address.index(), false);
    }

    #[inline]
    pub fn contains(&self, address: Address) -> bool {
        self.0[address.index()]
    }

    pub fn iter(&self) -> impl Iterator<Item = Address> + '_ {
        self.0.iter_ones().map(|index| Address::new(index as u32))
    }

    /// The addresses that are in just one of the two sets.
    pub fn differences(&self, other: &AddressSet) -> AddressSet {
        AddressSet(self.0 ^ other.0)
    }
}

impl FromIterator<Address> for AddressSet {
    fn from_iter<I: IntoIterator<Item = Address>>(addresses: I) -> AddressSet {
        let mut set = AddressSet::default();
        addresses.into_iter().for_each(|address| set.insert(address));
        set
    }
}

impl fmt::Debug for AddressSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
