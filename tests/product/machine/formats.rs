//! Version 1 of each stored format, as kept in `tests/formats/`. Those files are never made again: they must go on
//! opening in every release.

use std::fs;

use elis_assembler::Microcode;
use elis_emulator::Memory;
use elis_image::Image;

use crate::support::{Elis, Outcome, project};

fn kept(name: &str) -> Vec<u8> {
    fs::read(project("tests/formats").join(name)).expect("the file is kept")
}

fn with_kept_files() -> Elis {
    ["1.image", "1.counts", "1.snapshot"].iter().fold(Elis::new(), |elis, name| elis.file(name, kept(name)))
}

#[test]
fn a_version_1_image_runs_and_has_its_file() {
    with_kept_files().args(["--image", "1.image"]).run().status(42);
    assert_eq!(*Image::read(&kept("1.image")[..]).unwrap().files()["note"], *b"carried\n");
}

#[test]
fn a_version_1_control_store_runs() {
    let microcode = Microcode::from_bytes(&kept("1.wcs")).unwrap();
    let image = Image::new(microcode, vec![0, 3 << 32 | 4]);
    assert!(image.boot(Memory::MIN_CELLS).is_ok());
    Elis::new().file("new.image", image.to_bytes()).args(["--image", "new.image"]).run().status(7);
}

#[test]
fn a_version_1_snapshot_runs_on_from_the_middle_of_a_read() {
    let elis = with_kept_files().file("script", "restore 1.snapshot\ncontinue\n").args(["debug", "--script", "script"]);
    let outcome = elis.run();
    for text in ["cycle 2  reset + 1 (tiny.mic:5)", "cycle 7", "status 42"] {
        assert!(outcome.status(0).stdout.contains(text), "{}", outcome.stdout);
    }
}

#[test]
fn version_1_counts_are_added_to() {
    let elis = with_kept_files().args(["--image", "1.image", "--counts", "1.counts"]);
    elis.run().status(42);
    let report = Outcome::of(&mut elis.tool(["profile", "--image", "1.image", "--counts", "1.counts"]));
    let row: Vec<&str> = report.status(0).stdout.lines().nth(1).expect("a row").split_whitespace().collect();
    assert_eq!(row, ["14", "100.0%", "4", "reset"]);
}
