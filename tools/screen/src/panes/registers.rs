//! The registers, by the microcode's names. Where not all fit, those that are in play come first.

use elis_assembler::{Register, Symbols};
use elis_emulator::{Place, Word};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Sight, link};
use crate::list::{Item, Link, List};
use crate::text;
use crate::theme::Role;

pub fn draw(sight: Sight, list: &mut List, buffer: &mut Buffer, area: Rect) -> (String, Option<Link>) {
    let mut places: Vec<(Register, Place)> = Register::all().flat_map(places).collect();
    let cycle = sight.machine().preview().ok();
    let operands = cycle.iter().flat_map(|cycle| [cycle.instruction.a, cycle.instruction.b]);
    let written = cycle.iter().flat_map(|cycle| cycle.writes());
    let in_use: Vec<Place> = operands.filter_map(Place::of_operand).chain(written).collect();
    let mut by_interest: Vec<Place> = places.iter().map(|&(_, place)| place).collect();
    by_interest.sort_by_key(|&place| (!in_use.contains(&place), !sight.session.has_changed(place)));
    by_interest.truncate(area.height.into());
    places.sort_by_key(|(_, place)| !by_interest.contains(place));

    let (name_columns, tag_columns) = if area.width < 50 { (9, 7) } else { (16, 12) };
    let item = |index: usize| {
        let (register, place) = places[index];
        let (word, has_changed) = (sight.machine().get(place), sight.session.has_changed(place));
        let role = |usual| if has_changed { Role::Changed } else { usual };
        let (tag, value) = match place {
            Place::Pointer(_) => (String::new(), word.datum().to_string()),
            _ if is_raw(sight.symbols(), register) => (sight.view.tag_name(word), word.signed().to_string()),
            _ => (sight.view.tag_name(word), sight.view.print(word, area.width.into())),
        };
        let row = vec![
            sight.span(if has_changed { "*" } else { " " }, Role::Changed),
            sight.span(text::fit(&name(sight, register, place), name_columns) + " ", role(Role::Register)),
            sight
                .span(if area.width < 50 { String::new() } else { format!("{register:4}{}  ", bits(word)) }, Role::Dim),
            sight.span(text::fit(&tag, tag_columns) + " ", role(Role::Tag)),
            sight.span(value, role(Role::Value)),
        ];
        Item::new(row, link(word))
    };
    ("* changed".into(), list.draw((buffer, area, sight.theme), places.len(), 0, item))
}

fn places(register: Register) -> Vec<(Register, Place)> {
    match register {
        Register::General(number) => vec![(register, Place::Register(number))],
        Register::Mgr(mgr) => vec![(register, Place::Car(mgr)), (register, Place::Cdr(mgr))],
        Register::Pointer(pointer) => vec![(register, Place::Pointer(pointer))],
        Register::Q => vec![(register, Place::Q)],
    }
}

/// The collector has the registers under their second names.
fn name(sight: Sight, register: Register, place: Place) -> String {
    let symbols = sight.symbols();
    let mut names = symbols.registers().filter(|&(_, other)| other == register);
    let local = names.nth(1).filter(|_| is_collecting(sight));
    let name = local.map_or_else(|| symbols.register_name(register), |(name, _)| name.to_owned());
    match place {
        Place::Car(_) => name + ".car",
        Place::Cdr(_) => name + ".cdr",
        _ => name,
    }
}

/// It takes the registers over once it has pushed the roots, and until it pops them.
fn is_collecting(sight: Sight) -> bool {
    sight.view.phase().is_some_and(|phase| !matches!(phase, "start" | "finish"))
}

/// Whether the microcode says that it may hold any bits, which are then no Lisp value.
fn is_raw(symbols: &Symbols, register: Register) -> bool {
    symbols.group("raw").is_some_and(|raw| raw.contains(register))
}

fn bits(word: Word) -> String {
    format!("{:02x}:{:06x}", word.tag().0, word.datum())
}
