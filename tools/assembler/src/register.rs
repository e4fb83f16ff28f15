//! The things that `register` can name and that a contract can list.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use elis_emulator::{Operand, Place, Pointer};
use serde::{Deserialize, Serialize};

/// A general register, an MGR, a stack pointer or `q`. It displays as the hardware's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub enum Register {
    /// `r0` to `r31`.
    General(u8),
    /// `m0` to `m3`.
    Mgr(u8),
    Pointer(Pointer),
    Q,
}

impl Register {
    const COUNT: u8 = 40;

    /// Every register, in the order of the variants.
    pub fn all() -> impl Iterator<Item = Register> {
        (0..Register::COUNT).flat_map(Register::try_from)
    }

    /// The word or the two words that it holds.
    pub fn places(self) -> Vec<Place> {
        match self {
            Register::General(number) => vec![Place::Register(number)],
            Register::Mgr(mgr) => vec![Place::Car(mgr), Place::Cdr(mgr)],
            Register::Pointer(pointer) => vec![Place::Pointer(pointer)],
            Register::Q => vec![Place::Q],
        }
    }

    /// The register that the hardware calls `name`.
    pub(crate) fn built_in(name: &str) -> Option<Register> {
        let number = |digits: &str, count: u8| {
            digits.parse().ok().filter(|&number| number < count && (digits == "0" || !digits.starts_with('0')))
        };
        match (name, name.split_at_checked(1)?) {
            ("sp", _) => Some(Register::Pointer(Pointer::Sp)),
            ("p1", _) => Some(Register::Pointer(Pointer::P1)),
            ("p2", _) => Some(Register::Pointer(Pointer::P2)),
            ("q", _) => Some(Register::Q),
            (_, ("r", digits)) => number(digits, 32).map(Register::General),
            (_, ("m", digits)) => number(digits, 4).map(Register::Mgr),
            _ => None,
        }
    }

    /// The register that an operand is, or is half of.
    pub(crate) fn of(operand: Operand) -> Option<Register> {
        match operand {
            Operand::Register(number) => Some(Register::General(number)),
            Operand::Car(mgr) | Operand::Cdr(mgr) => Some(Register::Mgr(mgr)),
            Operand::Pointer(pointer) => Some(Register::Pointer(pointer)),
            Operand::Q => Some(Register::Q),
            _ => None,
        }
    }
}

impl From<Register> for u8 {
    fn from(register: Register) -> u8 {
        match register {
            Register::General(number) => number % 32,
            Register::Mgr(mgr) => 32 + mgr % 4,
            Register::Pointer(pointer) => 36 + pointer as u8,
            Register::Q => 39,
        }
    }
}

impl TryFrom<u8> for Register {
    type Error = &'static str;

    fn try_from(code: u8) -> Result<Register, &'static str> {
        match code {
            0..32 => Ok(Register::General(code)),
            32..36 => Ok(Register::Mgr(code - 32)),
            36..39 => Ok(Register::Pointer(Pointer::ALL[usize::from(code - 36)])),
            39 => Ok(Register::Q),
            _ => Err("no register has this code"),
        }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Register::General(number) => f.pad(&format!("r{number}")),
            Register::Mgr(mgr) => f.pad(&format!("m{mgr}")),
            Register::Pointer(pointer) => f.pad(["sp", "p1", "p2"][*pointer as usize]),
            Register::Q => f.pad("q"),
        }
    }
}

/// A set of registers. `|` is union, `&` intersection and `-` difference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RegisterSet(u64);

impl RegisterSet {
    pub const ALL: RegisterSet = RegisterSet((1 << Register::COUNT) - 1);

    pub fn contains(self, register: Register) -> bool {
        self.0 & RegisterSet::from(register).0 != 0
    }

    pub(crate) fn bits(self) -> i64 {
        self.0 as i64
    }

    pub(crate) fn from_bits(bits: i64) -> RegisterSet {
        RegisterSet(bits as u64) & RegisterSet::ALL
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Register> {
        Register::all().filter(move |&register| self.contains(register))
    }
}

impl From<Register> for RegisterSet {
    fn from(register: Register) -> RegisterSet {
        RegisterSet(1 << u8::from(register))
    }
}

impl FromIterator<Register> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Register>>(registers: I) -> RegisterSet {
        registers.into_iter().fold(RegisterSet::default(), |set, register| set | register.into())
    }
}

impl BitOr for RegisterSet {
    type Output = RegisterSet;
    fn bitor(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 | other.0)
    }
}

impl BitAnd for RegisterSet {
    type Output = RegisterSet;
    fn bitand(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & other.0)
    }
}

impl Sub for RegisterSet {
    type Output = RegisterSet;
    fn sub(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 & !other.0)
    }
}
