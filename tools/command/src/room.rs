//! How much memory an image needs. Only its microcode knows how it sizes the heap, so that is asked.

use elis_emulator::{AddressSet, Cycles, Memory, Step, Stop, Unplugged};
use elis_image::Image;

/// The known symbols, which are all that the sizing looks at, lie below this.
const KNOWN_CELLS: usize = 1024;
const SIZING_CYCLES: Cycles = Cycles(1000);
const UNIT: usize = 1024;

/// The least number of cells, in whole K, that will do; or nothing, if `fitted` will.
pub fn more_memory_needed(image: &Image, fitted: usize) -> Option<usize> {
    let known = image.cells().iter().take(KNOWN_CELLS).copied().collect();
    let sample = Image::new(image.microcode().clone(), known);
    let suffices = |cells| cells > image.cell_count() && has_room(&sample, cells).unwrap_or(true);
    if fitted == Memory::MAX_CELLS || suffices(fitted) {
        return None;
    }
    let sizes: Vec<usize> = (fitted.next_multiple_of(UNIT)..Memory::MAX_CELLS).step_by(UNIT).collect();
    Some(sizes.get(sizes.partition_point(|&cells| !suffices(cells))).copied().unwrap_or(Memory::MAX_CELLS))
}

/// Lets the microcode lay out the heap, and then judge it as it would after a collection that freed nothing. There is
/// no answer from microcode that lacks those routines.
fn has_room(sample: &Image, cells: usize) -> Option<bool> {
    let label = |name| sample.microcode().symbols().label(name);
    let (roomy, done) = (label("fresh-rations")?, label("set-limit")?);
    let mut stops = AddressSet::default();
    [roomy, done].into_iter().for_each(|address| stops.insert(address));
    let mut machine = sample.boot(cells).ok()?;
    for start in [label("start-heap")?, label("renew-rations")?] {
        machine.set_address(start);
        let stop = machine.run_until(&mut Step, &mut Unplugged, SIZING_CYCLES, &stops);
        if stop != Stop::Breakpoint || machine.address() != roomy {
            return (stop != Stop::Limit).then_some(false);
        }
    }
    Some(true)
}
