//! An image is refused, or is stored again as it was read, and boots.
#![no_main]

use elis_emulator::Memory;
use elis_fuzz::{look_around, sealed, session};
use elis_image::Image;

/// With the checksums put right: that of its microcode, and its own.
fn resealed(bytes: &[u8]) -> Option<Vec<u8>> {
    let (header, rest) = bytes.split_last_chunk::<4>()?.0.split_at_checked(24)?;
    let (microcode, rest) = rest.split_at_checked(u32::from_le_bytes(*header[12..].first_chunk()?) as usize)?;
    let body = [header, &sealed(microcode), rest].concat();
    Some([&body[..], &crc32fast::hash(&body).to_le_bytes()].concat())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Image::read(bytes).ok();
    if let Some(image) = resealed(bytes).and_then(|bytes| Image::read(&bytes[..]).ok()) {
        assert_eq!(Image::read(&image.to_bytes()[..]).unwrap(), image);
        look_around(&mut session(image.boot(Memory::MIN_CELLS).unwrap(), image.microcode().clone()));
    }
});
