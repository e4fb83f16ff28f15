use elis_emulator::Place;
use insta::assert_snapshot;

use super::*;
use crate::pictures::box_layout::Target;

/// At 10, `(x "日本語" x #(1 "ｶﾞｷﾞｸﾞ" (3)))`, where `x` is `(1 2)`. At 50, a circle.
fn data() -> Bench {
    let mut bench = Bench::new("routine main diverges\n halt");
    let pairs = [("cons", 20), ("cons", 11), ("string", 30), ("cons", 12), ("cons", 20), ("cons", 13)];
    bench.put(10, &[&pairs[..], &[("vector", 40), ("nil", 0)]].concat());
    bench.put(20, &[("fixnum", 1), ("cons", 21), ("fixnum", 2), ("nil", 0), ("fixnum", 3), ("nil", 0)]);
    for (address, text) in [(30, "日本語"), (34, "ｶﾞｷﾞｸﾞ")] {
        let mut words = vec![("header", text.chars().count() as u32)];
        words.extend(text.chars().map(|character| ("character", character as u32)));
        words.resize(words.len().next_multiple_of(2), ("fixnum", 0));
        bench.put(address, &words);
    }
    bench.put(40, &[("header", 3), ("fixnum", 1), ("string", 34), ("cons", 22)]);
    bench.put(50, &[("fixnum", 1), ("cons", 51), ("cons", 51), ("cons", 50)]);
    bench
}

fn boxes(bench: &Bench, theme: Theme, root: Word, width: u16, height: u16) -> String {
    bench.look(theme, |scene| draw(Boxes::new(scene, root, (width, height).into()).select(0), width, height))
}

#[test]
fn sharing_blocks_and_circles() {
    let bench = data();
    let (list, circle) = (bench.word("cons", 10), bench.word("cons", 50));
    let pictures = [
        boxes(&bench, UNICODE, list, 76, 12),
        boxes(&bench, ASCII, list, 76, 12),
        boxes(&bench, UNICODE, list, 38, 7),
        boxes(&bench, UNICODE, circle, 38, 7),
        boxes(&bench, UNICODE, bench.word("string", 34), 30, 4),
        boxes(&bench, UNICODE, Boxes::memory_at(20), 38, 4),
        boxes(&bench, UNICODE, Word(5), 38, 4),
    ];
    assert_snapshot!(pictures.join("\n"));
}

#[test]
fn bits() {
    let sizes = [(11, 70, 3), (11, 40, 5), (20, 30, 3), (1 << 23, 58, 3)];
    let pictures = sizes.map(|(cell, x, y)| data().look(UNICODE, |scene| draw(CellBits::new(scene, cell), x, y)));
    assert_snapshot!(pictures.join("\n"));
}

#[test]
fn keys_and_the_mouse_follow_pointers() {
    let bench = data();
    bench.look(UNICODE, |scene| {
        let boxes = Boxes::new(scene, bench.word("cons", 10), (76, 12).into());
        let third = (0..4).fold(0, |index, _| boxes.neighbour(index, 1, 0));
        assert_eq!(boxes.targets()[third].place, Place::MemoryCar(12));
        assert_eq!(boxes.targets()[third].follow, Some(bench.word("cons", 20)));
        assert_eq!(boxes.neighbour(0, -1, 0), 0);
        for (index, target) in boxes.targets().iter().enumerate() {
            assert_eq!(boxes.target_at(target.area.as_position()), Some(index));
        }
    });
}

#[test]
fn boxes_of_random_graphs_stay_apart_and_inside() {
    let (mut bench, mut random) = (data(), Random(64));
    for _ in 0..300 {
        let tags = ["cons", "cons", "cons", "cons", "fixnum", "vector", "header", "string"];
        let words = [(); 64].map(|()| (tags[random.next() as usize % 8], random.next() as u32 % 32));
        bench.put(0, &words);
        let room = Rect::new(0, 0, random.next() as u16 % 120, random.next() as u16 % 30);
        bench.look(UNICODE, |scene| {
            let boxes = Boxes::new(scene, bench.word("cons", 0), room.as_size());
            for (index, Target { area, .. }) in boxes.targets().iter().enumerate() {
                assert!(area.right() < room.width && area.bottom() < room.height);
                assert!(boxes.targets()[..index].iter().all(|other| !other.area.intersects(*area)));
            }
            draw(&boxes, room.width, room.height);
        });
    }
}

#[test]
fn every_size_is_drawn_within_its_area() {
    let mut bench = data();
    let root = bench.word("cons", 10);
    bench.machine.set(Place::Register(0), root).unwrap();
    bench.machine.patch(bench.machine.address(), elis_emulator::Microword::nop().with_destination(0));
    for width in (0..62).chain([75, 76, 113, 500]) {
        for height in [0, 1, 2, 3, 4, 7, 14, 15, 19, 24].into_iter().chain((width == 500).then_some(200)) {
            bench.look(UNICODE, |scene| draw_all(scene, root, width, height));
            assert!(bench.look(ASCII, |scene| draw_all(scene, root, width, height)).is_ascii());
        }
    }
}
