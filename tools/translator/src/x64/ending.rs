//! The last instructions of a trace or a stub.

use elis_emulator::Address;

use super::assembler::{Arithmetic, Assembler, Flag, Place, RAX, RCX, RDX, Source};
use super::mapping::{COUNTERS, HOT_EXIT, LEAVE, METER, TABLE};
use crate::graph::Node;
use crate::site::Site;
use crate::words::State;

/// Ends a fragment: it tells the meter, counts a run of the exit `counted`, and goes on to the target's root if it
/// `may_link`, or else leaves. Gives the jump that is to be patched for a target that is known.
pub fn go_on(
    code: &mut Assembler,
    end: &State,
    target: Node,
    counted: Option<usize>,
    may_link: bool,
) -> Option<(Site, usize)> {
    let site = |address| Site::new(Address::new(address), end.busy);
    let known = if let Node::Constant(address) = target { Some(site(address)) } else { None };
    let name_site = |code: &mut Assembler| match known {
        Some(site) => code.load(RCX, Source::Number(site.index() as u32)),
        None => code.load_address(RCX, Place::Based(RAX, site(0).index() as i32)),
    };
    code.wide_number(RCX, end.counted.0);
    if let Some(door) = counted {
        code.with_number(Arithmetic::Sub, Place::Mapped(COUNTERS + 4 * door), 1);
        let is_cool = code.jump(Some((Flag::Sign, false)), None);
        code.store_number(Place::Mapped(HOT_EXIT), door as u32 + 1);
        code.wide_add(METER, RCX);
        name_site(code);
        code.jump(None, Some(LEAVE));
        code.land(is_cool);
    }
    code.wide_add(METER, RCX);
    let link = known.filter(|_| may_link).map(|site| (site, code.jump(Some((Flag::Sign, false)), None)));
    name_site(code);
    if known.is_some() || !may_link {
        code.jump(None, Some(LEAVE));
    } else {
        code.jump(Some((Flag::Sign, true)), Some(LEAVE));
        code.wide_address(RDX, Place::Mapped(LEAVE));
        code.load(RAX, Source::Place(Place::Indexed(RDX, RCX, 2, TABLE as i32 - LEAVE as i32)));
        code.wide_add(RAX, RDX);
        code.jump_through(RAX);
    }
    link
}
