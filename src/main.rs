//! `elis`: the command, joined to the image that it boots and to its manual.

mod manual;

use std::process::ExitCode;

use elis_command::BuiltIn;

#[global_allocator]
static ALLOCATOR: elis_pages::HugePages = elis_pages::HugePages;

fn main() -> ExitCode {
    let examples = elis_microcode::EXAMPLES.iter().map(|&(path, text)| (format!("microcode/{path}"), text));
    let manual = manual::FILES.iter().map(|&(path, text)| (path.to_owned(), text));
    let built_in = BuiltIn { image: elis_roms::IMAGE, tao: &elis_tao::sources() };
    elis_command::main_with_files(&built_in, &Vec::from_iter(examples.chain(manual)))
}
