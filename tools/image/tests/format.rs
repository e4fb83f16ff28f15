use std::assert_matches;
use std::fs;

use elis_assembler::{SourceFile, assemble};
use elis_emulator::Memory;
use elis_image::{BootError, Image, ImageError};

fn image(cells: Vec<u64>) -> Image {
    Image::new(assemble(vec![SourceFile::new("idle.mic", "routine reset\n halt\n")]).unwrap(), cells)
        .with_files([("empty".into(), [].into()), ("bytes".into(), [0, 255, 7].into())].into())
}

fn refusal(bytes: &[u8]) -> ImageError {
    Image::read(bytes).unwrap_err()
}

#[test]
fn an_image_reads_back_and_boots() {
    let image = image(vec![7, u64::MAX]);
    assert_eq!(Image::read(&image.to_bytes()[..]).unwrap(), image);
    assert_eq!(image.boot(Memory::MIN_CELLS).unwrap().memory().cells()[..3], [7, u64::MAX, 0]);
}

#[test]
fn an_image_must_fit_the_memory() {
    let (needed, fitted) = (Memory::MIN_CELLS + 1, Memory::MIN_CELLS);
    assert_eq!(image(vec![1; needed]).boot(fitted).unwrap_err(), BootError::TooLarge { needed, fitted });
}

#[test]
fn each_refusal_has_its_reason() {
    let bytes = image(vec![1, 2, 3]).to_bytes();
    assert_matches!(refusal(b""), ImageError::Empty);
    assert_matches!(refusal(b"(print 1)"), ImageError::NotImage);
    assert_matches!(refusal(&[&bytes[..8], &[2, 0, 0, 0]].concat()), ImageError::Version(2));
    assert_matches!(refusal(&[&bytes[..], &[0]].concat()), ImageError::Altered);
    for length in 1..bytes.len() {
        assert_matches!(refusal(&bytes[..length]), ImageError::Truncated, "cut to {length} bytes");
    }
}

#[test]
fn a_change_to_any_byte_is_refused() {
    let bytes = image(vec![1, 2, 3]).to_bytes();
    for index in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[index] ^= 0x10;
        assert!(Image::read(&changed[..]).is_err(), "byte {index}");
    }
}

#[test]
fn saves_at_once_leave_one_whole_image_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shared.image");
    let images = [image(vec![1; 50_000]), image(vec![2; 90_000])];
    std::thread::scope(|scope| {
        for image in &images {
            scope.spawn(|| {
                for _ in 0..5 {
                    image.save(&path).unwrap();
                    assert!(images.contains(&Image::load(&path).unwrap()));
                }
            });
        }
    });
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
