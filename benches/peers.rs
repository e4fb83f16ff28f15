//! Runs the same programs on `elis` and on whichever other Lisp interpreters are installed, and compares processor
//! time.
//!
//!     cargo bench --bench peers
//!
//! With `ELIS_UPDATE_DOCS=1` it also draws `docs/inside/peers.svg`.

use std::fmt::Write;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use wait4::Wait4;

const PROGRAMS: [&str; 5] = ["tak", "takl", "fib", "deriv", "queens"];
const RUNS: usize = 3;
const ELIS: &str = env!("CARGO_BIN_EXE_elis");

struct Lisp {
    name: &'static str,
    command: &'static [&'static str],
    extension: &'static str,
}

/// The first is the one that the others are compared with. None of them compiles the Lisp.
const LISPS: [Lisp; 5] = [
    Lisp { name: "elis", command: &[ELIS, "run"], extension: "lisp" },
    Lisp { name: "PicoLisp", command: &["pil"], extension: "l" },
    Lisp { name: "Emacs", command: &["emacs", "-Q", "--batch", "-l"], extension: "el" },
    Lisp { name: "CLISP", command: &["clisp", "-q", "-norc"], extension: "lisp" },
    Lisp { name: "elis --engine step", command: &[ELIS, "run", "--engine", "step"], extension: "lisp" },
];

/// The seconds of each program.
struct Row {
    name: &'static str,
    seconds: Vec<f64>,
}

impl Row {
    fn geometric_mean(&self) -> f64 {
        self.seconds.iter().product::<f64>().powf(1.0 / self.seconds.len() as f64)
    }
}

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Lisp {
    /// The user and system time of one run, which must print what it should.
    fn run(&self, program: &str) -> io::Result<f64> {
        let path = |extension: &str| project(&format!("benches/programs/{program}.{extension}"));
        let mut command = Command::new(self.command[0]);
        command.args(&self.command[1..]).arg(path(self.extension)).stdin(Stdio::null()).stdout(Stdio::piped());
        let (mut child, mut printed) = (command.spawn()?, String::new());
        child.stdout.take().map(|mut output| output.read_to_string(&mut printed)).transpose()?;
        let used = child.wait4()?.rusage;
        // The Lisps differ in case and in where they break lines.
        let words = |text: &str| text.to_lowercase().split_whitespace().collect::<String>();
        if words(&printed) != words(&fs::read_to_string(path("out"))?) {
            return Err(io::Error::other(format!("{} printed a wrong result for {program}: {printed}", self.name)));
        }
        Ok((used.utime + used.stime).as_secs_f64())
    }

    /// The best of several runs of each program. One run is enough of a program that takes seconds.
    fn measure(&self) -> io::Result<Row> {
        let best = |program: &str| {
            eprint!(" {program}");
            let first = self.run(program)?;
            (1..if first > 2.0 { 1 } else { RUNS }).try_fold(first, |best, _| Ok(best.min(self.run(program)?)))
        };
        Ok(Row { name: self.name, seconds: PROGRAMS.into_iter().map(best).collect::<io::Result<_>>()? })
    }
}

fn print_table(rows: &[Row]) {
    println!("| seconds | {} | geometric mean | against elis |", PROGRAMS.join(" | "));
    println!("|{}", "---|".repeat(PROGRAMS.len() + 3));
    for row in rows {
        let (cells, mean): (Vec<_>, _) =
            (row.seconds.iter().map(|it| format!("{it:.2}")).collect(), row.geometric_mean());
        println!("| {} | {} | {mean:.2} | {:.2} |", row.name, cells.join(" | "), mean / rows[0].geometric_mean());
    }
}

/// A bar for each Lisp, as long as it is fast.
fn chart(rows: &[Row]) -> String {
    let shortest = rows.iter().map(Row::geometric_mean).fold(f64::INFINITY, f64::min);
    let mut bars = String::new();
    for (number, row) in rows.iter().enumerate() {
        let (top, length) = (40 + 28 * number, 400.0 * shortest / row.geometric_mean());
        let (line, colour) = (top + 15, if number == 0 { "#d9822b" } else { "#7d8fa3" });
        let (name, speed, end) = (row.name, rows[0].geometric_mean() / row.geometric_mean(), 158.0 + length);
        let _ = writeln!(
            bars,
            r#"<text x="142" y="{line}" text-anchor="end">{name}</text>
<rect x="150" y="{top}" width="{length:.0}" height="20" fill="{colour}"/><text x="{end:.0}" y="{line}">{speed:.2}</text>"#
        );
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="610" height="{}" font-family="sans-serif" font-size="14">
<rect width="100%" height="100%" fill="white"/><text x="150" y="24">Speed, with elis as 1: longer is faster</text>
{bars}</svg>
"#,
        48 + 28 * rows.len()
    )
}

fn main() -> io::Result<()> {
    let mut rows = vec![];
    for lisp in &LISPS {
        eprint!("{}:", lisp.name);
        match lisp.measure() {
            Ok(row) => rows.push(row),
            Err(error) if error.kind() == ErrorKind::NotFound => eprint!(" (it is not installed)"),
            Err(error) => return Err(error),
        }
        eprintln!();
    }
    print_table(&rows);
    if env::var_os("ELIS_UPDATE_DOCS").is_some() {
        fs::write(project("docs/inside/peers.svg"), chart(&rows))
    } else {
        Ok(())
    }
}
