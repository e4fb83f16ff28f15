//! `--bare` and `--set`: a microprogram with no image under it.

use std::path::PathBuf;

use elis_assembler::{Microcode, Symbols};
use elis_emulator::Machine;
use elis_image::Image;

use crate::assembly;
use crate::failure::{Failure, remark};
use crate::options::{Command, MachineOptions, Options};

/// The files of the bare program, which are none without `--bare`. Options that need TAO are refused with it.
pub fn sources(options: &Options) -> Result<Vec<PathBuf>, Failure> {
    let machine = &options.machine;
    let (files, has_form, has_flames) = match &options.command {
        Some(Command::Run(job)) => (&job.files, !job.forms.is_empty(), false),
        Some(Command::Debug(debug)) => (&debug.files, debug.form.is_some(), false),
        Some(Command::Profile(profile)) => {
            (&profile.job.files, !profile.job.forms.is_empty(), profile.flamegraph.is_some())
        }
        _ => (&options.job.files, !options.job.forms.is_empty(), false),
    };
    if !machine.bare {
        let stray = Failure::Usage("--set fills the machine for a bare program, so it needs --bare");
        return if machine.sets.is_empty() { Ok(Vec::new()) } else { Err(stray) };
    }
    let is_stored = |file: &String| file.to_lowercase().ends_with(".wcs");
    let refusals = [
        (has_form, "--bare runs no Lisp, so it cannot go with -e"),
        (has_flames, "--flamegraph draws TAO's calls, so it cannot go with --bare"),
        (machine.image.is_some(), "--bare boots no image, so it cannot go with --image"),
        (machine.tao.is_some(), "--bare boots no image, so it cannot go with --tao"),
        (machine.microcode.is_some(), "--bare takes its microcode as FILE, so it cannot go with --microcode"),
        (files.is_empty(), "--bare needs microcode to run: .mic files, a folder of them, or a .wcs file"),
        (files.len() > 1 && files.iter().any(is_stored), "a .wcs file is a whole program; add to it with --overlay"),
    ];
    match refusals.into_iter().find(|&(applies, _)| applies) {
        Some((_, refusal)) => Err(Failure::Usage(refusal)),
        None => Ok(files.iter().map(PathBuf::from).collect()),
    }
}

/// The program, with nothing in memory.
pub fn image(options: &MachineOptions) -> Result<Image, Failure> {
    let microcode = match options.program.as_slice() {
        [path] if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("wcs")) => assembly::read(path, options)?,
        paths => assembly::assemble(paths, options)?,
    };
    if microcode.words().is_empty() {
        return Err(Failure::file("run", &options.program[0], "it has no microinstruction"));
    }
    Ok(Image::new(microcode, Vec::new()))
}

/// Carries out each `--set`, in order.
pub fn fill(machine: &mut Machine, symbols: &Symbols, sets: &[String]) -> Result<(), Failure> {
    for text in sets {
        let refuse = |cause: String| Failure::Set { text: text.chars().take(80).collect(), cause };
        if !text.contains('=') {
            return Err(refuse("write NAME=VALUE, as in r0=5 or cell[100].car=5".into()));
        }
        let (place, word) = elis_debugger::assignment(symbols, machine, text).map_err(|it| refuse(it.to_string()))?;
        machine.set(place, word).map_err(|error| refuse(error.to_string()))?;
    }
    Ok(())
}

/// What a run prints at `halt`. A note on that word goes to standard error.
pub fn results(microcode: &Microcode, machine: &Machine) -> String {
    let symbols = microcode.symbols();
    symbols.note(machine.address()).inspect(|note| remark(&format!("halted: {}\n", elis_text::plain(note))));
    let lines = elis_inspect::register_lines(symbols, machine).into_iter();
    let lines = lines.chain([format!("cycles = {}", machine.cycles())]).chain(machine.latency().remark());
    lines.map(|line| line + "\n").collect()
}
