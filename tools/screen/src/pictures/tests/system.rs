use elis_emulator::{Address, Stop};
use elis_host::MemoryHost;
use elis_image::Image;

use super::super::heap::{Heap, PHASES};
use super::*;

/// The built-in system, about to be given `forms` at the listener.
fn boot(forms: &str) -> (Bench, MemoryHost) {
    let image = Image::read(elis_roms::IMAGE).unwrap();
    let bench = Bench { machine: image.boot(Memory::MIN_CELLS).unwrap(), microcode: image.microcode().clone() };
    (bench, MemoryHost::new().with_arguments(["eval", forms]))
}

fn run_to(bench: &mut Bench, host: &mut MemoryHost, label: &str) -> Result<(), Stop> {
    let address: Address = bench.microcode.symbols().label(label).unwrap();
    while bench.machine.address() != address {
        assert!(bench.machine.cycles().0 < 50_000_000, "{label} was never reached");
        bench.machine.step(host)?;
    }
    Ok(())
}

#[test]
fn the_map_follows_a_collection() {
    let (mut bench, mut host) =
        boot("(let ((kept nil)) (dotimes (i 30) (make-list 300) (push (make-list 200) kept)) (gc) (length kept))");
    assert!(bench.look(ASCII, |scene| draw(HeapMap::new(scene), 58, 8)).contains("not laid out"));
    let mut live = 0;
    for (phase, _) in PHASES {
        run_to(&mut bench, &mut host, &format!("collect-garbage.{phase}")).unwrap();
        let map = bench.look(ASCII, |scene| draw(HeapMap::new(scene), 58, 8));
        assert!(map.contains(&format!("[{phase}]")), "{map}");
        let (marked, used) = bench.look(ASCII, |scene| {
            let heap = Heap::of(&scene).unwrap();
            (heap.marked(heap.static_end..heap.used), heap.used - heap.static_end)
        });
        match phase {
            "mark" => assert_eq!(marked, 0),
            "count" => live = marked,
            "finish" => assert!(used == live && live >= 6000, "{live} cells were marked, and {used} are left"),
            _ => {}
        }
        if phase == "slide" {
            // A cell takes more than ten cycles to move, so this stops part of the way.
            (0..10 * live).for_each(|_| _ = bench.machine.step(&mut host).unwrap());
            let map = bench.look(ASCII, |scene| draw(HeapMap::new(scene), 58, 8));
            assert!(map.contains("=.") && map.contains(".@"), "no gap opens behind the cursor:\n{map}");
        }
    }
}

#[test]
fn a_small_program_in_the_largest_memory_has_most_of_the_map() {
    let (mut bench, mut host) = boot("(gc)");
    bench.machine = Image::read(elis_roms::IMAGE).unwrap().boot(Memory::MAX_CELLS).unwrap();
    run_to(&mut bench, &mut host, "collect-wholly").unwrap();
    let map = bench.look(ASCII, |scene| draw(HeapMap::new(scene), 72, 8));
    let bar = map.lines().next().unwrap();
    assert!(bar.matches('S').count() > 15 && (1..8).contains(&bar.matches('>').count()), "{map}");
    assert!(map.contains("15M spare"), "{map}");
}

#[test]
fn every_picture_is_drawn_throughout_a_run() {
    let (mut bench, mut host) = boot("(progn (catch 'out (throw 'out (list \"日本語\" (make-list 500)))) (gc))");
    while bench.machine.step(&mut host).is_ok() {
        if bench.machine.cycles().0.is_multiple_of(4001) {
            let pictures = bench.look(ASCII, |scene| draw_all(scene, bench.machine.register(0), 58, 15));
            assert!(pictures.is_ascii() && pictures.contains("sequencer"));
        }
    }
    assert_eq!(bench.machine.exit_status(), Some(0));
}
