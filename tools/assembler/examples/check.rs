//! Assembles files or folders of microcode and prints every error and warning: `check PATH… [--listing |
//! --disassemble]`.

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use elis_assembler::{assemble_with_warnings, read_sources};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let (options, paths): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let microcode = match assemble_with_warnings(read_sources(&paths).map_err(|error| error.to_string())?) {
        Ok((microcode, warnings)) => {
            writeln!(io::stderr(), "{warnings}\n\nwarnings: {}", warnings.messages().count())?;
            microcode
        }
        Err(errors) => {
            writeln!(io::stderr(), "{errors}\n\nerrors: {}", errors.messages().count())?;
            return Ok(ExitCode::FAILURE);
        }
    };
    let report = match options.first().map(String::as_str) {
        None => format!("{} words in {} routines\n", microcode.words().len(), microcode.symbols().routines().len()),
        Some("--listing") => microcode.listing(),
        Some("--disassemble") => microcode.disassemble(),
        Some(other) => return Err(format!("unknown option {other}").into()),
    };
    io::stdout().write_all(report.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
