//! What users made with the first release still works: its TAO image and snapshot, kept in `tests/formats/release-1/`,
//! and edited copies of its source.

use std::fs::{self, File};
use std::io::Read;

use elis_image::Image;
use flate2::read::GzDecoder;

use crate::support::{CACHE, Elis, Outcome, boot, project};

fn kept(name: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let file = File::open(project(&format!("tests/formats/release-1/{name}.gz"))).unwrap();
    GzDecoder::new(file).read_to_end(&mut bytes).unwrap();
    bytes
}

/// With the release's `microcode` and `tao` in the folder `old`.
fn with_released_source() -> Elis {
    let elis = Elis::new();
    let archive = File::open(project("tools/command/releases/1.tar.gz")).unwrap();
    tar::Archive::new(GzDecoder::new(archive)).unpack(elis.path("old")).unwrap();
    elis
}

#[test]
fn its_heap_cannot_grow_and_so_keeps_the_memory_that_it_had() {
    let elis = Elis::new().file("a.image", kept("tao.image"));
    let large = ["--image", "a.image", "-e", "(length (make-array 1000000))"];
    elis.run_with(&large).fails_with(&["the heap is full", "--memory"]);
    elis.run_with(&[&large[..], &["--memory", "1M"]].concat()).prints("1000000\n");
}

#[test]
fn its_image_has_no_compiler() {
    let elis = Elis::new().file("a.image", kept("tao.image"));
    elis.run_with(&["--image", "a.image", "--compile", "-e", "t"]).fails_with(&["a.image", "had no compiler"]);
}

#[test]
fn its_image_opens_whole_and_takes_overlays() {
    let overlay = "primitive-1 car, \"car\"\nread cell <- value, unless value is cons return\n\
                   value <- cell.car, return\nprimitive-0 seven, \"seven\"\nvalue <- 7, return\n";
    let elis = Elis::new().file("a.image", kept("tao.image")).file("a.mic", overlay);
    let form = "(list (sum '(1 2 3)) (point-y (gethash \"origin\" *table*)) (all *x (edge b *x)) (prolog-answer))";
    for options in [&[][..], &["--overlay", "a.mic"]] {
        let outcome = elis.run_with(&[&["--image", "a.image", "-e", form], options].concat());
        outcome.prints("X = [a,b]\n(6 22539340290692258087863249 (c) t)\n");
    }
    elis.run_with(&["--image", "a.image", "--overlay", "a.mic", "-e", "(head (seven))"]).prints("7\n");
    assert_eq!(elis.cached_images(), 0);
}

#[test]
fn its_image_is_refused_todays_microcode_and_is_measured_on_its_own() {
    let elis = Elis::new().file("a.image", kept("tao.image")).with_microcode_source();
    let outcome = elis.run_with(&["--image", "a.image", "--microcode", "microcode", "-e", "1"]);
    outcome.fails_with(&["a.image", "needs version 1 of the interface"]);
    let outcome = Outcome::of(&mut elis.tool(["bench", "--image", "a.image"]));
    assert!(outcome.status(0).stdout.contains("nrev") && !outcome.stdout.contains("switch"), "{outcome:?}");
}

#[test]
fn its_snapshot_runs_on_into_a_library_and_can_be_saved_again() {
    let elis = Elis::new().file("old.snapshot", kept("tao.snapshot"));
    let elis = elis.file("first", "restore old.snapshot\nbacktrace\nstep 5\nsave new.snapshot\ncontinue\n");
    let elis = elis.file("second", "restore new.snapshot\ncontinue\n");
    let first = elis.run_with(&["debug", "--script", "first"]);
    assert!(first.status(0).stdout.contains("0: (sum items=(2 3)) at (car items)"), "{}", first.stdout);
    for outcome in [first, elis.run_with(&["debug", "--script", "second"])] {
        assert!(outcome.stdout.contains("X = [a,b]\n") && outcome.stdout.contains("returned (6 t)"), "{outcome:?}");
    }

    // The archive builds the very libraries that the release carried.
    let built = Image::load(&elis.path(CACHE).join("cold-load-release-1.image")).unwrap();
    let released = Image::read(&kept("tao.image")[..]).unwrap();
    assert!(built.files() == released.files() && built.microcode() == released.microcode());
}

#[test]
fn a_snapshot_of_today_brings_its_own_libraries() {
    let longer = "routine trap-alone (scratch value) -> (value) spoils all\nnop\nfirst <- nil, goto trap\n";
    let elis = Elis::new().file("a.mic", longer).file("a.pl", "?- append(X, [b], [a, b]).");
    let elis = elis.file("save", "save a.snapshot\n").file("restore", "restore a.snapshot\ncontinue\n");
    elis.run_with(&["debug", "--overlay", "a.mic", "--script", "save", "-e", "(load \"a.pl\")"]).status(0);
    let outcome = elis.run_with(&["debug", "--script", "restore"]);
    assert!(outcome.status(0).stdout.contains("X = [a]\n"), "{outcome:?}");
}

#[test]
fn an_edited_copy_of_its_microcode_boots_from_the_folder_and_from_a_wcs_file() {
    let elis = with_released_source();
    let cells = fs::read_to_string(elis.path("old/microcode/cells.mic")).unwrap();
    let edited = cells
        .replace("\n.atom:  if value is nil return\n        call wrong-type \"a list\"\n\n", "\n.atom:  return\n\n");
    let elis = elis.file("old/microcode/cells.mic", edited).file("a.pl", "?- append(X, [b], [a, b]).");
    let elis = elis.file("old/microcode/twice.mic", "primitive-1 twice, \"twice\"\nvalue <- value + value, return\n");
    Outcome::of(&mut elis.tool(["asm", "old/microcode", "-o", "old.wcs"])).prints("");
    for microcode in ["old/microcode", "old.wcs"] {
        elis.run_with(&["--microcode", microcode, "a.pl", "-e", "(twice (car 5))"]).prints("X = [a]\n10\n");
    }
    assert_eq!(elis.cached_images(), 1, "only the release's own image is built");

    let slip = "primitive-1 leak, \"leak\"\npush value\nreturn\n";
    let outcome = elis.file("old/microcode/slip.mic", slip).run_with(&["--microcode", "old/microcode", "-e", "1"]);
    assert_eq!(outcome.status(0).stderr.matches("warning:").count(), 1, "{}", outcome.stderr);
}

#[test]
fn its_microcode_with_another_layout_and_its_tao_are_cold_loaded() {
    let elis = with_released_source().file("a.mic", "constant grace-cells = 7000\n");
    let form = "system:%grace-cells";
    elis.run_with(&["--microcode", "old/microcode", "--overlay", "a.mic", "-e", form]).prints("7000\n");
    elis.file("old/tao/libraries/order.txt", "").run_with(&["--tao", "old/tao", "-e", form]).prints("6144\n");
}

#[test]
fn todays_tao_and_microcode_agree_on_a_version_that_no_archive_has() {
    let version = elis_cold_load::interface_version(&boot().1).unwrap();
    assert_eq!(elis_cold_load::interface_needed(&elis_tao::sources()), version);
    let has_archive = |version| project(&format!("tools/command/releases/{version}.tar.gz")).exists();
    assert!((1..version).all(has_archive) && !has_archive(version));
}

#[test]
fn microcode_of_a_later_release_is_refused() {
    let outcome = Elis::new().file("a.mic", "record interface 99\n").run_with(&["--overlay", "a.mic", "-e", "1"]);
    outcome.fails_with(&["version 99 of the interface"]);
}
