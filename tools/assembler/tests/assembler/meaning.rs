//! However the assembler rearranges a line to make it fit, the machine does what the line says.

use elis_emulator::{Address, Machine, Place, Tag, Unplugged, Word};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{build, seeded};

/// Few enough that clauses often share an operand, and on the edges of each encoding and of the datum.
const NUMBERS: [u32; 12] = [0, 1, 2, 15, 16, 33, 1023, 1024, 0x7f_ffff, 0x80_0000, 0xff_fffe, 0xff_ffff];
const TARGET: u32 = 33;

/// Some source, and what it is worth with the registers as they are.
type Term<T> = (String, T);

fn operands(registers: [Word; 3]) -> impl Strategy<Value = Term<Word>> {
    prop_oneof![
        3 => (0..3usize).prop_map(move |number| (format!("r{number}"), registers[number])),
        2 => select(&NUMBERS[..]).prop_map(|number| (number.to_string(), Word(number))),
    ]
}

fn expression(operator: &str, (left, a): &Term<Word>, (right, b): &Term<Word>) -> Term<Word> {
    let value = match operator {
        "" => return (left.clone(), *a),
        "+" => Word::new(a.tag(), a.datum() + b.datum()),
        "-" => Word::new(a.tag(), a.datum().wrapping_sub(b.datum())),
        "<<" => Word::new(a.tag(), a.datum().unbounded_shl(b.datum())),
        "&" => Word(a.0 & b.0),
        "^" => Word(a.0 ^ b.0),
        _ => Word::new(Tag(b.0 as u8), a.datum()),
    };
    (format!("{left} {operator} {right}"), value)
}

fn condition(relation: &str, (left, a): &Term<Word>, (right, b): &Term<Word>) -> Term<bool> {
    let holds = match relation {
        "is" => return (format!("{left} is 33"), a.tag() == Tag(33)),
        "has" => return (format!("{left} has 2"), a.tag().0 & 2 != 0),
        "==" => a == b,
        "!=" => a != b,
        "=" => a.datum() == b.datum(),
        "<" => a.signed() < b.signed(),
        "<=" => a.signed() <= b.signed(),
        ">" => a.signed() > b.signed(),
        ">=" => a.signed() >= b.signed(),
        "below" => a.datum() < b.datum(),
        _ => a.datum() > b.datum(),
    };
    (format!("{left} {relation} {right}"), holds)
}

#[derive(Debug)]
struct Trial {
    registers: [Word; 3],
    transfer: Option<Term<Word>>,
    address: Option<Term<Word>>,
    branch: Option<Term<bool>>,
}

fn trials() -> impl Strategy<Value = Trial> {
    let word = (select(&[0, 2, 33][..]), select(&NUMBERS[..])).prop_map(|(tag, datum)| Word::new(Tag(tag), datum));
    let operator =
        || prop::option::of((select(&["", "", "+", "+", "-", "<<", "&", "^", "as"][..]), 0..3usize, 0..3usize));
    let relations = &["is", "is", "has", "==", "!=", "=", "<", "<=", ">", ">=", "below", "above"][..];
    prop::array::uniform3(word).prop_flat_map(move |registers| {
        let guard = prop::option::of((any::<bool>(), select(relations), 0..3usize, 0..3usize));
        let parts = (prop::collection::vec(operands(registers), 3), operator(), operator(), guard);
        parts.prop_map(move |(terms, transfer, address, guard)| {
            let compute = |(operator, a, b): (&str, usize, usize)| expression(operator, &terms[a], &terms[b]);
            let branch = guard.map(|(wanted, relation, a, b)| {
                let (text, holds) = condition(relation, &terms[a], &terms[b]);
                (format!("{} {text} goto {TARGET}", if wanted { "if" } else { "unless" }), holds == wanted)
            });
            Trial { registers, transfer: transfer.map(compute), address: address.map(compute), branch }
        })
    })
}

#[test]
fn a_line_that_is_accepted_does_what_it_says() {
    let microcode = build("routine reset diverges\nhalt");
    let machine = Machine::new(microcode.words().iter().copied().collect(), 512 << 10).unwrap();
    let (machine, accepted) = (std::cell::RefCell::new(machine), std::cell::Cell::new(0));
    proptest!(seeded(40_000), |(trial in trials())| {
        let clauses = [
            Some("nop".to_owned()),
            trial.transfer.as_ref().map(|(text, _)| format!("r9 <- {text}")),
            trial.address.as_ref().map(|(text, _)| format!("read m0 <- {text}")),
            trial.branch.as_ref().map(|(text, _)| text.clone()),
        ];
        let line = clauses.into_iter().flatten().collect::<Vec<String>>().join(", ");
        let Ok(word) = microcode.symbols().assemble_line(&line, Address::new(0)) else { return Ok(()) };
        accepted.set(accepted.get() + 1);

        let mut machine = machine.borrow_mut();
        machine.patch(Address::new(0), word);
        machine.set_address(Address::new(0));
        for (number, word) in (0..).zip(trial.registers) {
            machine.set(Place::Register(number), word).unwrap();
        }
        machine.step(&mut Unplugged).unwrap();
        while machine.address() == Address::new(0) {
            machine.step(&mut Unplugged).unwrap();
        }
        if let Some((_, value)) = trial.transfer {
            prop_assert_eq!(machine.register(9), value, "{}", line);
        }
        if let Some((_, address)) = trial.address {
            prop_assert_eq!(machine.port().unwrap().address, address.datum(), "{}", line);
        }
        let is_taken = trial.branch.is_some_and(|(_, is_taken)| is_taken);
        prop_assert_eq!(machine.address(), Address::new(if is_taken { TARGET } else { 1 }), "{}", line);
    });
    assert!(accepted.get() > 10_000, "only {} lines were accepted", accepted.get());
}
