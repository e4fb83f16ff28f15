//! Runs the real `elis` binary, always under a cycle limit, and checks what it did.
//!
//! ```ignore
//! assert_values(&[("(car '(a b))", "a"), ("(cdr '(a b))", "(b)")]);
//! assert_prints("(print (+ 1 2))", "3\n");
//! eval(&["(car 5)"]).fails_with(&["car", "5", "a list"]);
//! Elis::new().file("a.lisp", "(print 1)").args(["run", "a.lisp"]).run().prints("1\n");
//! Elis::new().stdin("(car 5) 1").run().status(1).stdout_is("1\n");
//! ```

pub mod caught;
pub mod heap_check;
pub mod session;
#[cfg(unix)]
pub mod terminal;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use elis_assembler::Microcode;
use elis_emulator::{Machine, Memory};
use elis_image::Image;
use tempfile::TempDir;
use walkdir::WalkDir;

/// Enough for any ordinary test, and reached within a few seconds by one that loops.
const USUAL_CYCLE_LIMIT: u64 = 300_000_000;
/// Each run's folder has a cache of its own.
pub const CACHE: &str = ".cache";
const INPUT_FILE: &str = ".standard-input";
/// Names a file to which runs add their counts, for `.ci/coverage`.
const COUNTS_VARIABLE: &str = "ELIS_TEST_COUNTS";
const STATS_FILE: &str = ".stats.json";

/// A path in the project's source tree.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension in a folder of the project, at any depth.
pub fn files_under(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = WalkDir::new(project(folder)).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.is_file() && path.extension().is_some_and(|it| it == extension)).collect()
}

/// The built-in image at reset, and its microcode, for a test that must look inside the machine.
pub fn boot() -> (Machine, Microcode) {
    let image = Image::read(elis_roms::IMAGE).expect("a whole image");
    (image.boot(Memory::MIN_CELLS).expect("the image fits"), image.microcode().clone())
}

/// Evaluates the forms in one run, as `elis run -e FORM…`, which prints each value.
pub fn eval(forms: &[&str]) -> Outcome {
    Elis::new().arg("run").forms(forms).run()
}

/// Loads the text as the file `program.tao`.
pub fn load(program: &str) -> Outcome {
    Elis::new().program(program).run()
}

/// Asserts that the program succeeds, and prints exactly this.
#[track_caller]
pub fn assert_prints(program: &str, expected: &str) {
    load(program).prints(expected);
}

/// Evaluates the forms in order in one run, and asserts that each prints as the line beside it.
#[track_caller]
pub fn assert_values(cases: &[(&str, &str)]) {
    let forms: Vec<&str> = cases.iter().map(|(form, _)| *form).collect();
    let outcome = eval(&forms);
    let mut lines = outcome.stdout.lines();
    for (form, expected) in cases {
        assert_eq!(lines.next(), Some(*expected), "the value of {form}\n{}", outcome.stderr);
    }
    assert_eq!(lines.next(), None, "more was printed than the values");
    outcome.status(0);
}

/// Tests that were started by `nohup` or `&` ignore some signals, and so would the program. A handler is not inherited.
#[cfg(unix)]
fn stop_handing_down_ignored_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT};
    static ONCE: std::sync::Once = std::sync::Once::new();
    static HEARD: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    ONCE.call_once(|| {
        let ignored = [SIGHUP, SIGINT, SIGQUIT].into_iter().filter(|&it| elis_host::process::heeded(&[it]).is_empty());
        ignored.for_each(|signal| _ = signal_hook::flag::register(signal, &HEARD).expect("a handler"));
    });
}

/// A run being prepared, in a folder of its own.
pub struct Elis {
    folder: TempDir,
    arguments: Vec<PathBuf>,
    max_cycles: u64,
}

impl Elis {
    pub fn new() -> Elis {
        #[cfg(unix)]
        stop_handing_down_ignored_signals();
        let folder = TempDir::new().expect("a temporary folder");
        Elis { folder, arguments: Vec::new(), max_cycles: USUAL_CYCLE_LIMIT }.stdin("")
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Elis {
        self.arguments.push(argument.as_ref().into());
        self
    }

    pub fn args(self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Elis {
        arguments.into_iter().fold(self, Elis::arg)
    }

    /// Fits the 512K cells of 1982, for a test that fills the heap.
    pub fn least_memory(self) -> Elis {
        self.args(["--memory", "512K"])
    }

    /// Adds `-e FORM` for each.
    pub fn forms(self, forms: &[&str]) -> Elis {
        self.args(forms.iter().flat_map(|form| ["-e", form]))
    }

    /// Writes `program.tao`, and adds `run program.tao`.
    pub fn program(self, text: &str) -> Elis {
        self.file("program.tao", text).args(["run", "program.tao"])
    }

    /// Writes a file in the folder where the run starts.
    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Elis {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a folder can be made");
        fs::write(path, contents).expect("a file can be written");
        self
    }

    /// Puts a copy of `microcode/` in the folder.
    pub fn with_microcode_source(self) -> Elis {
        let order = fs::read_to_string(project("microcode/order.txt")).expect("the order file");
        let elis = self.file("microcode/order.txt", order);
        elis_microcode::sources().fold(elis, |elis, (name, text)| elis.file(&format!("microcode/{name}"), text))
    }

    pub fn stdin(self, text: &str) -> Elis {
        self.file(INPUT_FILE, text)
    }

    pub fn max_cycles(self, max_cycles: u64) -> Elis {
        Elis { max_cycles, ..self }
    }

    /// Where a file of the run's folder lies, for as long as `self` lives.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// How many cold loads its runs have cached.
    pub fn cached_images(&self) -> usize {
        fs::read_dir(self.path(CACHE)).map_or(0, Iterator::count)
    }

    /// Runs with these arguments in place of the run's own.
    pub fn run_with(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.tool(["--max-cycles", &self.max_cycles.to_string()]).args(arguments))
    }

    /// The command with these arguments in place of the run's own, and with no cycle limit: for `asm` and the like.
    pub fn tool(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elis"));
        let input = File::open(self.path(INPUT_FILE)).expect("the input file");
        command.args(arguments).current_dir(self.folder.path()).env("ELIS_CACHE", self.path(CACHE)).stdin(input);
        command
    }

    /// A shell script, run in the folder with the program as `$0`.
    #[cfg(unix)]
    pub fn in_shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_elis")]);
        shell.current_dir(self.folder.path()).env("ELIS_CACHE", self.path(CACHE));
        shell
    }

    /// The command that [`Elis::run`] runs.
    pub fn command(&self) -> Command {
        let mut command = self.tool(&self.arguments);
        command.args(["--max-cycles", &self.max_cycles.to_string()]);
        // Only runs of the built-in microcode can be added up, and only some commands count.
        let is_apart = |argument: &PathBuf| {
            let apart = [
                "--microcode",
                "--overlay",
                "--tao",
                "--image",
                "--counts",
                "--latency",
                "bench",
                "debug",
                "asm",
                "disasm",
                "profile",
            ];
            apart.iter().any(|it| argument.to_string_lossy().split('=').next() == Some(it))
        };
        if let Some(path) = std::env::var_os(COUNTS_VARIABLE).filter(|_| !self.arguments.iter().any(is_apart)) {
            command.arg("--counts").arg(path);
        }
        command
    }

    pub fn run(&self) -> Outcome {
        Outcome::of(&mut self.command())
    }

    /// Runs, and also returns what `--stats-json` reports.
    pub fn run_with_stats(&self) -> (Outcome, serde_json::Value) {
        let outcome = Outcome::of(self.command().args(["--stats-json", STATS_FILE]));
        let text = fs::read_to_string(self.path(STATS_FILE)).expect("the statistics are written");
        (outcome, serde_json::from_str(&text).expect("the statistics are JSON"))
    }
}

/// What a finished run did. Each check returns it, so that checks can be chained.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    /// `None` if a signal ended it.
    pub code: Option<i32>,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Outcome {
        let output = command.output().expect("elis starts");
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Outcome { stdout: text(output.stdout), stderr: text(output.stderr), code: output.status.code() }
    }

    #[track_caller]
    pub fn status(&self, expected: i32) -> &Outcome {
        assert_eq!(self.code, Some(expected), "the exit status\nstdout: {}\nstderr: {}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn stdout_is(&self, expected: &str) -> &Outcome {
        assert_eq!(self.stdout, expected, "standard output\nstderr: {}", self.stderr);
        self
    }

    #[track_caller]
    pub fn stderr_has(&self, fragments: &[&str]) -> &Outcome {
        for fragment in fragments {
            assert!(self.stderr.contains(fragment), "standard error lacks {fragment:?}:\n{}", self.stderr);
        }
        self
    }

    /// Succeeded, printing exactly this and nothing on standard error.
    #[track_caller]
    pub fn prints(&self, expected: &str) -> &Outcome {
        self.stdout_is(expected).status(0);
        assert_eq!(self.stderr, "", "standard error");
        self
    }

    /// Ended with status 1 and an `error:` that holds each fragment.
    #[track_caller]
    pub fn fails_with(&self, fragments: &[&str]) -> &Outcome {
        assert!(self.stderr.starts_with("error:"), "no error\nstdout: {}\nstderr: {}", self.stdout, self.stderr);
        self.stderr_has(fragments).status(1)
    }
}
