//! The screen, driven by keys and clicks and drawn into a buffer.

mod keys;
mod looks;
mod robust;
mod support;
mod teaching;
