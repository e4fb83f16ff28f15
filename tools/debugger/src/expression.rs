//! Places in the machine and values, as commands write them: `value`, `stack[fp + 1]`, `cell[first].cdr`, `7 as cons`.

use elis_assembler::Symbols;
use elis_emulator::{Machine, Place, STACK_WORDS, Tag, Word};

use crate::error::{Error, quoted};
use crate::place;

/// Each takes some of the host's stack.
const MOST_BRACKETS: usize = 200;

/// The car or the cdr of the cell at an address.
type Half = fn(u32) -> Place;

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Number(i64),
    Cycle,
    /// One word, or the two of an MGR.
    Register(Vec<Place>),
    Stack(Box<Expression>),
    /// A cell's address, and which of its words are meant.
    Cell(Box<Expression>, Vec<Half>),
    /// The second is multiplied by the sign. The sum has the tag of the first.
    Sum(Box<Expression>, i64, Box<Expression>),
    As(Box<Expression>, Tag),
}

/// A word, or a number of any size. Tag 0, which the ALU gives to numbers, is the only one with a signed datum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Value {
    pub tag: Tag,
    pub number: i64,
}

impl Value {
    fn of(word: Word) -> Value {
        Value { tag: word.tag(), number: if word.tag() == Tag(0) { word.signed().into() } else { word.datum().into() } }
    }

    pub fn word(self) -> Result<Word, Error> {
        let fits = (-(1 << (Word::DATUM_BITS - 1))..=Word::DATUM_MASK.into()).contains(&self.number);
        let word = fits.then_some(Word::new(self.tag, self.number as u32));
        word.ok_or_else(|| Error::new(format!("{} does not fit in {} bits", self.number, Word::DATUM_BITS)))
    }
}

impl Expression {
    pub fn value(&self, machine: &Machine) -> Value {
        let at = |address: &Expression| address.value(machine).number as u32 & Word::DATUM_MASK;
        match self {
            Expression::Number(number) => Value { tag: Tag(0), number: *number },
            Expression::Cycle => Value { tag: Tag(0), number: machine.cycles().0 as i64 },
            Expression::Register(places) => Value::of(machine.get(places[0])),
            Expression::Stack(address) => Value::of(machine.get(Place::Stack(at(address) as u16))),
            Expression::Cell(address, halves) => Value::of(machine.get(halves[0](at(address)))),
            Expression::Sum(first, sign, second) => {
                let (first, second) = (first.value(machine), second.value(machine));
                Value { number: first.number.saturating_add(second.number.saturating_mul(*sign)), ..first }
            }
            Expression::As(inner, tag) => Value { tag: *tag, ..inner.value(machine) },
        }
    }

    /// The words that this names as the machine stands; none, if it is only a value.
    pub fn places(&self, machine: &Machine) -> Result<Vec<Place>, Error> {
        let within = |address: &Expression, size: usize, what: &str| match address.value(machine).number {
            number if (0..size as i64).contains(&number) => Ok(number as u32),
            number => Err(Error::new(format!("{what} has addresses 0 to {}, and not {number}", size - 1))),
        };
        Ok(match self {
            Expression::Register(places) => places.clone(),
            Expression::Stack(address) => vec![Place::Stack(within(address, STACK_WORDS, "the stack")? as u16)],
            Expression::Cell(address, halves) => {
                let address = within(address, machine.memory().size(), "memory")?;
                halves.iter().map(|half| half(address)).collect()
            }
            _ => Vec::new(),
        })
    }

    fn is_pair(&self) -> bool {
        matches!(self, Expression::Register(it) if it.len() > 1)
            || matches!(self, Expression::Cell(_, it) if it.len() > 1)
    }
}

/// What is left of a command's arguments.
pub(crate) struct Parser<'a> {
    symbols: &'a Symbols,
    rest: &'a str,
    /// How many brackets are open.
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(symbols: &'a Symbols, text: &'a str) -> Parser<'a> {
        Parser { symbols, rest: text.trim(), depth: 0 }
    }

    /// Takes these signs, if they come next.
    pub fn sign(&mut self, sign: &str) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    /// Takes this word, if it comes next.
    pub fn word(&mut self, word: &str) -> bool {
        self.peek() == word && self.sign(word)
    }

    /// A name may hold `-`, but in `sp-1` that is a sign.
    fn peek(&self) -> &'a str {
        let word = self.rest.split(|it: char| it.is_whitespace() || "[]+=<>!".contains(it)).next().unwrap_or_default();
        match word.rsplit_once('-') {
            Some((name, digits)) if place::number(digits).is_some() && self.named(word).is_none() => name,
            _ => word,
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.rest {
            "" => Error::new(format!("{what} is missing")),
            rest => Error::new(format!("expected {what}, and found {}", quoted(rest))),
        }
    }

    pub fn end(&self) -> Result<(), Error> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected("the end of the command")) }
    }

    pub fn tag(&mut self) -> Result<Tag, Error> {
        let name = Some(self.peek()).filter(|name| !name.is_empty()).ok_or_else(|| self.expected("a tag"))?;
        self.sign(name);
        let tag = self.symbols.tag(name).or_else(|| place::number(name)?.try_into().ok().map(Tag));
        tag.ok_or_else(|| Error::unknown("tag", name, self.symbols.tags().map(|(name, _)| name)))
    }

    /// One word's worth.
    pub fn value(&mut self) -> Result<Expression, Error> {
        let text = self.rest;
        match self.expression()? {
            pair if pair.is_pair() => {
                let text = text[..text.len() - self.rest.len()].trim();
                Err(Error::new(format!("{} is two words; add .car or .cdr", quoted(text))))
            }
            single => Ok(single),
        }
    }

    pub fn expression(&mut self) -> Result<Expression, Error> {
        let mut sum = self.term()?;
        if sum.is_pair() {
            return Ok(sum);
        }
        while let Some((_, sign)) = [("+", 1), ("-", -1)].into_iter().find(|(sign, _)| self.sign(sign)) {
            sum = Expression::Sum(sum.into(), sign, self.term()?.into());
        }
        Ok(if self.word("as") { Expression::As(sum.into(), self.tag()?) } else { sum })
    }

    /// A place, a name or a number.
    pub fn term(&mut self) -> Result<Expression, Error> {
        if self.sign("stack[") || self.sign("[") {
            return Ok(Expression::Stack(self.index()?));
        }
        if self.sign("cell[") || self.sign("memory[") {
            let address = self.index()?;
            let halves: [(&str, Half); 2] = [(".car", Place::MemoryCar), (".cdr", Place::MemoryCdr)];
            let chosen = halves.into_iter().find(|(name, _)| self.word(name));
            let halves = chosen.map_or_else(|| halves.map(|(_, half)| half).into(), |(_, half)| vec![half]);
            return Ok(Expression::Cell(address, halves));
        }
        let sign = if self.sign("-") { -1 } else { 1 };
        let word = Some(self.peek()).filter(|word| !word.is_empty());
        let word = word.ok_or_else(|| self.expected("a register, a place or a number"))?;
        self.sign(word);
        match place::number(word).and_then(|number| i64::try_from(number).ok()) {
            Some(number) => Ok(Expression::Number(sign * number)),
            None if sign < 0 || word.starts_with(|first: char| first.is_ascii_digit()) => {
                Err(Error::new(format!("{} is not a number that fits in 63 bits", quoted(word))))
            }
            None => self.named(word).ok_or_else(|| {
                let named = self.symbols.registers().map(|(name, _)| name.to_owned());
                let halves = place::registers().map(|place| place::name(self.symbols, place));
                Error::unknown("register", word, named.chain(halves).chain(["cycle".into()]))
            }),
        }
    }

    fn index(&mut self) -> Result<Box<Expression>, Error> {
        if self.depth == MOST_BRACKETS {
            return Err(Error::new(format!("brackets may be nested up to {MOST_BRACKETS} deep")));
        }
        self.depth += 1;
        let address = self.value()?;
        self.depth -= 1;
        if self.sign("]") { Ok(address.into()) } else { Err(self.expected("`]`")) }
    }

    fn named(&self, name: &str) -> Option<Expression> {
        let register = |name| self.symbols.register(name).map(place::halves);
        let half = |suffix, index: usize| {
            register(name.strip_suffix(suffix)?).filter(|halves| halves.len() == 2).map(|halves| vec![halves[index]])
        };
        let places = match name {
            "cycle" => return Some(Expression::Cycle),
            "reply" => Some(vec![Place::Reply]),
            "stack-limit" => Some(vec![Place::StackLimit]),
            "t" => register(name).or_else(|| register("true")),
            _ => register(name).or_else(|| half(".car", 0)).or_else(|| half(".cdr", 1)),
        };
        places.map(Expression::Register).or_else(|| self.symbols.constant(name).map(Expression::Number))
    }
}
