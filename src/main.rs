//! `elis`: the command, joined to the image that it boots.

use std::process::ExitCode;

use elis_command::BuiltIn;

fn main() -> ExitCode {
    elis_command::main(&BuiltIn { image: elis_roms::IMAGE, tao: &elis_tao::sources() })
}
