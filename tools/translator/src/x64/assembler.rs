//! The few x86-64 instructions that translations are made of. They work on 32 bits unless they say otherwise.

/// By its number in an instruction.
pub type Register = u8;

pub const RAX: Register = 0;
pub const RCX: Register = 1;
pub const RDX: Register = 2;
pub const RSP: Register = 4;
pub const RDI: Register = 7;

/// A register or a place in memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Register(Register),
    /// A base and a displacement.
    Based(Register, i32),
    /// A base, an index, the logarithm of its scale, and a displacement.
    Indexed(Register, Register, u8, i32),
    /// An offset in the mapping that holds the code.
    Mapped(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Place(Place),
    Number(u32),
}

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add = 0,
    Or = 1,
    SubWithBorrow = 3,
    And = 4,
    Sub = 5,
    Xor = 6,
    Compare = 7,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left = 4,
    Right = 5,
    SignedRight = 7,
}

#[derive(Clone, Copy)]
pub enum Flag {
    Below = 2,
    Equal = 4,
    Above = 7,
    Sign = 8,
    Less = 12,
    Greater = 15,
}

pub struct Assembler {
    /// The offset in the mapping at which the code will lie.
    pub origin: usize,
    pub bytes: Vec<u8>,
}

impl Assembler {
    pub fn at(origin: usize) -> Assembler {
        Assembler { origin, bytes: Vec::with_capacity(1024) }
    }

    pub fn here(&self) -> usize {
        self.origin + self.bytes.len()
    }

    fn word(&mut self, word: u32) {
        self.bytes.extend_from_slice(&word.to_le_bytes());
    }

    /// An instruction up to its constant, which has `tail` bytes. An opcode above 255 has two.
    fn encode(&mut self, is_wide: bool, opcode: u16, register: Register, place: Place, tail: usize) {
        let (base, index) = match place {
            Place::Register(base) | Place::Based(base, _) => (base, RSP),
            Place::Indexed(base, index, ..) => (base, index),
            Place::Mapped(_) => (0, RSP),
        };
        let prefix = u8::from(is_wide) << 3 | register >> 3 << 2 | index >> 3 << 1 | base >> 3;
        if prefix != 0 {
            self.bytes.push(0x40 | prefix);
        }
        if opcode > 0xff {
            self.bytes.push((opcode >> 8) as u8);
        }
        self.bytes.push(opcode as u8);
        let (field, base) = ((register & 7) << 3, base & 7);
        let (scale, displacement) = match place {
            Place::Register(_) => return self.bytes.push(0xc0 | field | base),
            Place::Mapped(offset) => {
                self.bytes.push(field | 5);
                return self.word(offset.wrapping_sub(self.here() + 4 + tail) as u32);
            }
            Place::Based(_, displacement) => (0, displacement),
            Place::Indexed(.., scale, displacement) => (scale, displacement),
        };
        let mode = match displacement {
            0 if base != 5 => 0,
            -128..128 => 0x40,
            _ => 0x80,
        };
        if index == RSP && base != RSP {
            self.bytes.push(mode | field | base);
        } else {
            self.bytes.extend_from_slice(&[mode | field | RSP, scale << 6 | (index & 7) << 3 | base]);
        }
        match mode {
            0 => {}
            0x40 => self.bytes.push(displacement as u8),
            _ => self.word(displacement as u32),
        }
    }

    pub fn load(&mut self, to: Register, from: Source) {
        match from {
            Source::Place(Place::Register(same)) if same == to => {}
            Source::Place(place) => self.encode(false, 0x8b, to, place, 0),
            Source::Number(number) => {
                self.short(0xb8, to);
                self.word(number);
            }
        }
    }

    pub fn store(&mut self, to: Place, from: Register) {
        self.encode(false, 0x89, from, to, 0);
    }

    pub fn store_number(&mut self, to: Place, number: u32) {
        self.encode(false, 0xc7, 0, to, 4);
        self.word(number);
    }

    pub fn store_byte(&mut self, to: Place, byte: u8) {
        self.encode(false, 0xc6, 0, to, 1);
        self.bytes.push(byte);
    }

    pub fn load_address(&mut self, to: Register, place: Place) {
        self.encode(false, 0x8d, to, place, 0);
    }

    pub fn arithmetic(&mut self, op: Arithmetic, to: Register, from: Source) {
        match from {
            Source::Place(place) => self.encode(false, (op as u16) << 3 | 3, to, place, 0),
            Source::Number(number) => self.with_number(op, Place::Register(to), number),
        }
    }

    pub fn with_number(&mut self, op: Arithmetic, to: Place, number: u32) {
        if let Ok(small) = i8::try_from(number as i32) {
            self.encode(false, 0x83, op as u8, to, 1);
            self.bytes.push(small as u8);
        } else {
            self.encode(false, 0x81, op as u8, to, 4);
            self.word(number);
        }
    }

    pub fn test(&mut self, place: Place, mask: u32) {
        self.encode(false, 0xf7, 0, place, 4);
        self.word(mask);
    }

    /// By a number, or else by `cl`.
    pub fn shift(&mut self, shift: Shift, register: Register, count: Option<u32>) {
        self.encode(false, if count.is_some() { 0xc1 } else { 0xd3 }, shift as u8, Place::Register(register), 0);
        self.bytes.extend(count.map(|count| count as u8));
    }

    /// 1 or 0, by way of `cl`.
    pub fn load_flag(&mut self, to: Register, flag: Flag) {
        self.encode(false, 0x0f90 | flag as u16, 0, Place::Register(RCX), 0);
        self.encode(false, 0x0fb6, to, Place::Register(RCX), 0);
    }

    // ---- 64 bits ----

    pub fn wide_load(&mut self, to: Register, from: Place) {
        self.encode(true, 0x8b, to, from, 0);
    }

    pub fn wide_store(&mut self, to: Place, from: Register) {
        self.encode(true, 0x89, from, to, 0);
    }

    pub fn wide_address(&mut self, to: Register, place: Place) {
        self.encode(true, 0x8d, to, place, 0);
    }

    pub fn wide_add(&mut self, to: Register, from: Register) {
        self.encode(true, 0x03, to, Place::Register(from), 0);
    }

    pub fn wide_number(&mut self, to: Register, number: i64) {
        self.bytes.extend_from_slice(&[0x48 | to >> 3, 0xb8 | to & 7]);
        self.bytes.extend_from_slice(&number.to_le_bytes());
    }

    /// An instruction that has its register in its opcode.
    fn short(&mut self, opcode: u8, register: Register) {
        self.bytes.extend((register > 7).then_some(0x41));
        self.bytes.push(opcode | register & 7);
    }

    pub fn push(&mut self, register: Register) {
        self.short(0x50, register);
    }

    pub fn pop(&mut self, register: Register) {
        self.short(0x58, register);
    }

    // ---- Jumps ----

    /// Jumps if the flag is as `sense` says, or always. It gives the jump's end, which its distance comes just before.
    /// With no target, it goes to the next instruction until it is patched.
    pub fn jump(&mut self, condition: Option<(Flag, bool)>, target: Option<usize>) -> usize {
        match condition {
            Some((flag, sense)) => self.bytes.extend_from_slice(&[0x0f, 0x80 | flag as u8 ^ u8::from(!sense)]),
            None => self.bytes.push(0xe9),
        }
        self.word(target.map_or(0, |target| target.wrapping_sub(self.here() + 4) as u32));
        self.here()
    }

    /// Makes the jump that ends at `jump` come here.
    pub fn land(&mut self, jump: usize) {
        let distance = (self.here() - jump) as u32;
        self.bytes[jump - self.origin - 4..][..4].copy_from_slice(&distance.to_le_bytes());
    }

    pub fn jump_through(&mut self, register: Register) {
        self.encode(false, 0xff, 4, Place::Register(register), 0);
    }

    pub fn ret(&mut self) {
        self.bytes.push(0xc3);
    }
}
