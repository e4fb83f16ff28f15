//! The built-in image, which holds the microcode too. The build script makes it from `microcode/` and `tao/`, so it
//! is never stale.

/// The image file of TAO as it is when `elis` starts.
pub static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/tao.image"));
