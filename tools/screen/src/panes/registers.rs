//! The registers, by the microcode's names. Where not all fit, those that are in play come first.

use elis_assembler::{Register, Symbols};
use elis_emulator::{Place, Pointer, Word};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Sight, link};
use crate::list::{Item, Link, List, Row};
use crate::text;
use crate::theme::Role;

pub fn draw(sight: Sight, list: &mut List, buffer: &mut Buffer, area: Rect) -> (String, Option<Link>) {
    let mut places: Vec<(Register, Place)> = worth_showing(sight).into_iter().flat_map(places).collect();
    let cycle = sight.machine().preview().ok();
    let operands = cycle.iter().flat_map(|cycle| [cycle.instruction.a, cycle.instruction.b]);
    let written = cycle.iter().flat_map(|cycle| cycle.writes());
    let in_use: Vec<Place> = operands.filter_map(Place::of_operand).chain(written).collect();
    let mut by_interest: Vec<Place> = places.iter().map(|&(_, place)| place).collect();
    by_interest.sort_by_key(|&place| (!in_use.contains(&place), !sight.session.has_changed(place)));
    by_interest.truncate(area.height.into());
    places.sort_by_key(|(_, place)| !by_interest.contains(place));

    let item = |index: usize| {
        let (register, place) = places[index];
        let (word, has_changed) = (sight.machine().get(place), sight.session.has_changed(place));
        let role = |usual| if has_changed { Role::Changed } else { usual };
        let (name, is_wide) = (name(sight, register, place), area.width >= 50);
        let tag = sight.symbols().tag_name(word.tag()).filter(|_| !matches!(place, Place::Pointer(_)));
        let (tag, value) = (tag.unwrap_or_default(), value(sight, register, word));
        let mut row = vec![sight.span(if has_changed { "*" } else { " " }, Role::Changed)];
        if is_wide {
            row.push(sight.span(text::fit(&name, 16) + " ", role(Role::Register)));
            row.push(sight.span(format!("{register:4}{}  ", bits(word)), Role::Dim));
            row.push(sight.span(text::fit(tag, 12) + " ", role(Role::Tag)));
            row.push(sight.span(value, role(Role::Value)));
        } else {
            // The tag has what room the value leaves.
            let (name, says_tag) = (format!("{name:9} "), value.starts_with(tag));
            let room = usize::from(area.width).saturating_sub(1 + name.len() + text::width(&value));
            row.extend([sight.span(name, role(Role::Register)), sight.span(value, role(Role::Value))]);
            row.extend((room > tag.len() && !says_tag).then(|| sight.span(format!("{tag:>room$}"), role(Role::Tag))));
        }
        Item::new(row, link(word))
    };
    (
        if area.width < 27 { "" } else { "* changed" }.into(),
        list.draw((buffer, area, sight.theme), places.len(), 0, item),
    )
}

/// Those that have names on one line, for when the pane is small or out of sight.
pub fn summary(sight: Sight) -> Row {
    let named = Register::all().filter(|&register| is_named(sight.symbols(), register));
    let spans = |(register, place)| {
        let role = if sight.session.has_changed(place) { Role::Changed } else { Role::Value };
        let value = format!(" = {} ", value(sight, register, sight.machine().get(place)));
        [sight.span(format!(" {}", name(sight, register, place)), Role::Register), sight.span(value, role)]
    };
    named.flat_map(places).flat_map(spans).collect()
}

/// All, for Lisp. Bare microcode has those that it names, and then any other that it uses or that holds something.
fn worth_showing(sight: Sight) -> Vec<Register> {
    let mut registers: Vec<Register> = Register::all().collect();
    if sight.scene.is_bare() {
        let words = sight.session.microcode().words().iter().filter_map(|word| word.decode().ok());
        let written: Vec<Place> = words.filter_map(|word| Place::of_destination(word.transfer.destination())).collect();
        let is_used = |&(_, place): &(Register, Place)| written.contains(&place) || sight.machine().get(place).0 != 0;
        registers.retain(|&register| {
            is_named(sight.symbols(), register)
                || register == Register::Pointer(Pointer::Sp)
                || places(register).iter().any(is_used)
        });
        registers.sort_by_key(|&register| !is_named(sight.symbols(), register));
    }
    registers
}

fn is_named(symbols: &Symbols, register: Register) -> bool {
    symbols.registers().any(|(_, other)| other == register)
}

fn value(sight: Sight, register: Register, word: Word) -> String {
    if is_raw(sight.symbols(), register) { word.signed().to_string() } else { sight.scene.lisp(word) }
}

fn places(register: Register) -> Vec<(Register, Place)> {
    match register {
        Register::General(number) => vec![(register, Place::Register(number))],
        Register::Mgr(mgr) => vec![(register, Place::Car(mgr)), (register, Place::Cdr(mgr))],
        Register::Pointer(pointer) => vec![(register, Place::Pointer(pointer))],
        Register::Q => vec![(register, Place::Q)],
    }
}

fn name(sight: Sight, register: Register, place: Place) -> String {
    let name = sight.scene.register(register);
    match place {
        Place::Car(_) => name + ".car",
        Place::Cdr(_) => name + ".cdr",
        _ => name,
    }
}

/// Whether the microcode says that it may hold any bits, which are then no Lisp value.
fn is_raw(symbols: &Symbols, register: Register) -> bool {
    symbols.group("raw").is_some_and(|raw| raw.contains(register))
}

fn bits(word: Word) -> String {
    format!("{:02x}:{:06x}", word.tag().0, word.datum())
}
