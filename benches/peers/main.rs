//! Runs every program of `benches/programs/` on `elis`, with and without `--compile`, and on whichever of its peers are
//! installed, and compares processor time. It takes about two minutes.
//!
//!     cargo bench --bench peers
//!
//! With `ELIS_UPDATE_DOCS=1` it also draws `docs/inside/peers.svg`.

mod report;

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use wait4::Wait4;

use report::{Column, Table};

const RUNS: usize = 5;
const ELIS: &str = env!("CARGO_BIN_EXE_elis");
const DOUBLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/doubles.lisp");

struct System {
    name: &'static str,
    command: &'static [&'static str],
    /// Those of the files that it runs.
    extensions: &'static [&'static str],
}

/// Ours come first. No peer compiles the Lisp; SWI-Prolog compiles to its own virtual machine.
const SYSTEMS: [System; 6] = [
    System { name: "elis", command: &[ELIS, "run"], extensions: &["lisp", "tao", "pl"] },
    System { name: "elis --compile", command: &[ELIS, "run", "--compile"], extensions: &["lisp", "tao", "pl"] },
    System { name: "CLISP", command: &["clisp", "-q", "-q", "-norc", "-i", DOUBLES], extensions: &["lisp"] },
    System { name: "PicoLisp", command: &["pil"], extensions: &["l"] },
    System { name: "Emacs", command: &["emacs", "-Q", "--batch", "-l"], extensions: &["el"] },
    System { name: "SWI-Prolog", command: &["swipl", "-q", "-t", "halt"], extensions: &["pl"] },
];

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn file(program: &str, extension: &str) -> PathBuf {
    project(&format!("benches/programs/{program}.{extension}"))
}

/// A program is known by the file that holds its output. Those in Lisp come first.
fn programs() -> io::Result<Vec<String>> {
    let names: Vec<_> = fs::read_dir(project("benches/programs"))?.collect::<io::Result<_>>()?;
    let program = |entry: &fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".out")?.to_owned());
    let mut programs: Vec<String> = names.iter().filter_map(program).collect();
    programs.sort_by_key(|program| (!file(program, "lisp").exists(), program.clone()));
    Ok(programs)
}

impl System {
    /// The user and system time of one run, which must print what it should. `None` if the system is not installed, or
    /// has no version of the program.
    fn run(&self, program: &str) -> io::Result<Option<f64>> {
        let Some(path) = self.extensions.iter().map(|it| file(program, it)).find(|path| path.exists()) else {
            return Ok(None);
        };
        let mut command = Command::new(self.command[0]);
        command.args(&self.command[1..]).arg(path).stdin(Stdio::null()).stdout(Stdio::piped());
        let (mut child, mut printed) = match command.spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            child => (child?, String::new()),
        };
        child.stdout.take().map(|mut output| output.read_to_string(&mut printed)).transpose()?;
        let used = child.wait4()?.rusage;
        // The Lisps differ in case and in where they break lines.
        let words = |text: &str| text.to_lowercase().split_whitespace().collect::<String>();
        if words(&printed) != words(&fs::read_to_string(file(program, "out"))?) {
            return Err(io::Error::other(format!("{} printed a wrong result for {program}: {printed}", self.name)));
        }
        Ok(Some((used.utime + used.stime).as_secs_f64()))
    }
}

fn main() -> io::Result<()> {
    let programs = programs()?;
    let mut columns =
        Vec::from(SYSTEMS.map(|system| Column { name: system.name, seconds: vec![None; programs.len()] }));
    // The systems take turns, so that a slow spell of the host's does not fall on one of them.
    for round in 1..=RUNS {
        eprintln!("round {round} of {RUNS}");
        for (row, program) in programs.iter().enumerate() {
            for (system, column) in SYSTEMS.iter().zip(&mut columns) {
                column.seconds[row] = system.run(program)?.into_iter().chain(column.seconds[row]).reduce(f64::min);
            }
        }
    }
    for absent in columns.extract_if(.., |column| column.seconds.iter().all(Option::is_none)) {
        eprintln!("{} is not installed", absent.name);
    }
    let peers = columns.split_off(2);
    let table = Table { programs, ours: columns, peers };
    print!("{table}");
    if env::var_os("ELIS_UPDATE_DOCS").is_some() {
        fs::write(project("docs/inside/peers.svg"), table.chart())?;
    }
    Ok(())
}
