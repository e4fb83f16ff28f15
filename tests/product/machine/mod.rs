//! The machine under TAO: its microcode, memory, images and counts.

mod bench;
mod cold_loads;
mod collector;
mod engines;
mod formats;
mod growing;
mod images;
mod interrupts;
mod libraries;
mod microcode;
mod overlays;
mod primitives;
mod released;
