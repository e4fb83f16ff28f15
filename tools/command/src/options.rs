//! What may be typed. The comments here are the text of `--help`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;
use elis_emulator::{Cycles, EngineKind, Latency, Machine, Memory};
use elis_image::Image;
use elis_output::is_source_name;
use elis_text::Encoding;

use crate::bench::BenchOptions;
use crate::debug::DebugOptions;
use crate::failure::Failure;
use crate::profile::ProfileOptions;
use crate::{bare, script};

/// NTT's ELIS Lisp machine, emulated cycle by cycle and running TAO. With no arguments, it starts the listener.
#[derive(Debug, Parser)]
#[command(name = "elis", version)]
pub struct Options {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub machine: MachineOptions,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Load files, print the value of each form, and exit; `elis FILE...` is the same
    Run(Job),
    /// Watch a form become register transfers, forwards and backwards
    Debug(DebugOptions),
    /// Count the cycles of TAO's operations, beside the published figures
    Bench(BenchOptions),
    /// Run a program, and show its cycles by TAO function and by microroutine
    Profile(ProfileOptions),
    /// Assemble microcode
    Asm {
        /// Source files, or a folder of .mic files
        #[arg(value_name = "SOURCE", required = true)]
        sources: Vec<PathBuf>,
        /// Where to write the control store
        #[arg(short, long, value_name = "OUT.wcs", required_unless_present = "listing")]
        output: Option<PathBuf>,
        /// Print each word's address and bits beside its source
        #[arg(long)]
        listing: bool,
    },
    /// Print source that assembles to the same bits and symbols
    Disasm {
        /// A control store; without one, the microcode that elis would boot on
        #[arg(value_name = "FILE.wcs")]
        file: Option<PathBuf>,
    },
    /// Write out the source of the built-in microcode and of TAO
    Source {
        /// Where to make the folders microcode, tao and docs; nothing is overwritten
        #[arg(value_name = "FOLDER", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
    },
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
    /// Print the manual page, for man
    Manual,
}

#[derive(Debug, Args)]
pub struct Job {
    /// Source to load: TAO, or plain Lisp if it ends in .lisp; with --bare, microcode
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<String>,
    /// Evaluate a form after the files, and print its value
    #[arg(short = 'e', long = "eval", value_name = "FORM", allow_hyphen_values = true)]
    pub forms: Vec<String>,
    /// Strings for the program, in *arguments*; after a FILE that starts with #!, the -- is left out
    #[arg(value_name = "ARG", last = true)]
    pub arguments: Vec<String>,
}

impl Job {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.forms.is_empty()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "The machine")]
pub struct MachineOptions {
    /// Boot a saved image
    #[arg(long, global = true, value_name = "FILE")]
    pub image: Option<PathBuf>,
    /// Boot on other microcode: a .wcs file, or a folder of source
    #[arg(long, global = true, value_name = "PATH")]
    pub microcode: Option<PathBuf>,
    /// Add a file's routines and primitives to the microcode, replacing those of the same names; may be repeated
    #[arg(long = "overlay", global = true, value_name = "FILE.mic", value_hint = ValueHint::FilePath)]
    pub overlays: Vec<PathBuf>,
    /// Boot on an edited copy of what `elis source` writes
    #[arg(long, global = true, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub tao: Option<PathBuf>,
    /// Run FILE as microcode, from address 0 with no image, and print its registers at `halt`
    #[arg(long, global = true)]
    pub bare: bool,
    /// With --bare, fill a register, a cell or a stack word: a=5, cell[100].car=-1; may be repeated
    #[arg(long = "set", global = true, value_name = "NAME=VALUE")]
    pub sets: Vec<String>,
    /// Stop at a return that no call made, and verify the heap around each collection
    #[arg(long, global = true)]
    pub check: bool,
    /// Compile functions and relations to microcode as they become hot; with =all, at their first call
    #[arg(long, global = true, value_name = "hot|all", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "hot", hide_possible_values = true)]
    compile: Option<Compile>,
    /// Cells of main memory, from 512K to 16M; the heap grows into them as it needs [default: 16M]
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory_size)]
    memory: Option<usize>,
    /// Cycles that a memory access takes, from 1 to 8; reports say when it is not ELIS's [default: 3]
    #[arg(long, global = true, value_name = "N", allow_negative_numbers = true)]
    pub latency: Option<Latency>,
    /// The reference engine, or the fastest; results and counts are the same
    #[arg(long, global = true, value_name = "step|fast", default_value_t)]
    pub engine: EngineKind,
    /// How source files are encoded, where a guess would be wrong: shift_jis, euc-jp, windows-1252...
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<Encoding>,
    /// Draw with ASCII alone
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Run at the pace of the real machine, 5.56 million cycles a second
    #[arg(long, global = true)]
    pub realtime: bool,
    /// Stop with an error after N cycles
    #[arg(long, global = true, value_name = "N")]
    max_cycles: Option<u64>,
    /// At exit, report cycles, stalls and memory traffic on standard error
    #[arg(long, global = true)]
    pub stats: bool,
    /// At exit, write the same to a file as JSON
    #[arg(long, global = true, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(not_source))]
    pub stats_json: Option<PathBuf>,
    /// At exit, add each microinstruction's cycles to those in a file, for `elis profile` to report
    #[arg(long, global = true, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(not_source))]
    pub counts: Option<PathBuf>,
    /// The files that this command reads or will write, and that the debugger must leave alone.
    #[arg(skip)]
    pub in_use: Vec<PathBuf>,
    /// With `--bare`, the files of microcode.
    #[arg(skip)]
    pub program: Vec<PathBuf>,
}

/// What `--compile` compiles.
#[derive(Clone, Copy, Debug, ValueEnum)]
enum Compile {
    Hot,
    All,
}

impl MachineOptions {
    pub fn compiles(&self) -> bool {
        self.compile.is_some()
    }

    /// A job for TAO, after what these options ask of it.
    pub fn job<'a>(&self, job: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
        let compile = self.compile.map(|what| match what {
            Compile::Hot => ["compile", "hot"],
            Compile::All => ["compile", "all"],
        });
        compile.into_iter().flatten().chain(job).collect()
    }

    /// The cells to fit. A heap that cannot grow would fill them all before it collected, so it gets the fewest.
    pub fn memory(&self, image: &Image) -> usize {
        let grows = self.bare || image.microcode().symbols().constant("target-symbol").is_some();
        self.memory.unwrap_or(if grows { Memory::MAX_CELLS } else { Memory::MIN_CELLS })
    }

    /// A machine at reset that holds the image, with the memory that was asked for.
    pub fn boot(&self, image: &Image) -> Result<Machine, Failure> {
        let mut machine = image.boot(self.memory(image))?;
        machine.set_latency(self.latency.unwrap_or_default());
        bare::fill(&mut machine, image.microcode().symbols(), &self.sets)?;
        Ok(machine)
    }

    /// Whether the user's own words are in the control store.
    pub fn has_own_microcode(&self) -> bool {
        self.bare || self.microcode.is_some() || self.tao.is_some() || !self.overlays.is_empty()
    }

    pub fn limit(&self) -> Cycles {
        self.max_cycles.map_or(Cycles::MAX, Cycles)
    }
}

impl Options {
    /// Exits, with status 2, if the arguments are bad.
    pub fn from_arguments() -> Options {
        let mut command = Options::command();
        let arguments = script::separate_arguments(std::env::args_os().collect(), &command);
        let matches = command.try_get_matches_from_mut(&arguments).unwrap_or_else(|error| error.exit());
        let mut options = Options::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        // An option that is repeated after a command's name would otherwise displace those before it.
        let machine = &mut options.machine;
        if options.command.is_some()
            && machine.overlays.len() + machine.sets.len() > 0
            && let Ok(before) = Options::try_parse_from(&arguments[..script::first_operand(&arguments, &command)])
        {
            put_before(&mut machine.overlays, before.machine.overlays);
            put_before(&mut machine.sets, before.machine.sets);
        }
        // The machine's options may stand before a command's name, so clap takes all of them with any command.
        if let (Some(chosen), Some(name)) = (&options.command, matches.subcommand_name()) {
            let unused = command.get_arguments().find(|argument| {
                let id = argument.get_id().as_str();
                matches.value_source(id) == Some(ValueSource::CommandLine) && !chosen.uses(id)
            });
            if let Some(message) = unused.map(|argument| format!("'{argument}' has no use there, with '{name}'")) {
                command.error(ErrorKind::ArgumentConflict, message).exit();
            }
        }
        let job = match &options.command {
            Some(Command::Run(job)) => job,
            _ => &options.job,
        };
        if job.is_empty() && !job.arguments.is_empty() {
            command.error(ErrorKind::MissingRequiredArgument, "give a FILE or -e FORM before the '--'").exit();
        }
        if let Some(Command::Profile(profile)) = &options.command
            && profile.job.is_empty()
            && (options.machine.counts.is_none() || profile.flamegraph.is_some())
        {
            command.error(ErrorKind::MissingRequiredArgument, "give a FILE or -e FORM to profile").exit();
        }
        options
    }
}

fn put_before<T: PartialEq>(values: &mut Vec<T>, earlier: Vec<T>) {
    if *values != earlier {
        values.splice(..0, earlier);
    }
}

impl Command {
    /// Whether the command heeds one of the arguments that can precede it.
    fn uses(&self, argument: &str) -> bool {
        match self {
            _ if matches!(argument, "files" | "forms" | "arguments") => false,
            Command::Source { .. } | Command::Completions { .. } | Command::Manual => false,
            _ if matches!(argument, "encoding" | "overlays") => true,
            Command::Profile(_) => true,
            _ if matches!(argument, "counts" | "realtime") => matches!(self, Command::Run(_)),
            Command::Run(_) | Command::Debug(_) => true,
            Command::Bench(_) => !matches!(argument, "stats" | "stats_json" | "bare" | "sets" | "check"),
            Command::Disasm { file: None } => matches!(argument, "image" | "microcode"),
            Command::Disasm { .. } | Command::Asm { .. } => false,
        }
    }
}

/// Whoever takes an option such as `--stats-json` for a flag would otherwise lose the program that is named next.
pub fn not_source(path: PathBuf) -> Result<PathBuf, &'static str> {
    if is_source_name(&path) { Err("that is a name for source; give the file to write") } else { Ok(path) }
}

fn memory_size(text: &str) -> Result<usize, &'static str> {
    let scaled = |suffixes: [char; 2], unit: usize| Some((text.strip_suffix(suffixes)?, unit));
    let (digits, unit) = scaled(['K', 'k'], 1 << 10).or(scaled(['M', 'm'], 1 << 20)).unwrap_or((text, 1));
    let cells = digits.parse::<usize>().ok().and_then(|count| count.checked_mul(unit));
    let cells = cells.filter(|cells| (Memory::MIN_CELLS..=Memory::MAX_CELLS).contains(cells));
    cells.ok_or("give a number of cells from 512K to 16M, such as 2M")
}
