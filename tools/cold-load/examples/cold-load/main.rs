//! Builds an image from folders of source, or runs one, and shows what the machine did. It needs no built-in image, so
//! it works when a change to the kernel has broken the build of `elis` itself.
//!
//!     cargo run --release -p elis-cold-load --example cold-load -- --help

mod report;
mod watch;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow};
use clap::Parser;
use elis_assembler::{assemble, read_sources};
use elis_emulator::{Memory, Stop};
use elis_host::RealHost;
use elis_image::Image;

/// Builds a TAO image, or runs one. A halt, a breakpoint or the cycle limit prints a post-mortem.
#[derive(Parser)]
struct Options {
    /// The microcode to build with
    #[arg(long, value_name = "DIR", default_value = "microcode")]
    microcode: PathBuf,
    /// The TAO source to build from
    #[arg(long, value_name = "DIR", default_value = "tao")]
    tao: PathBuf,
    /// Where to save the image that is built
    #[arg(short, value_name = "OUT.image")]
    output: Option<PathBuf>,
    /// Run this image instead of building one
    #[arg(long, value_name = "IMAGE", conflicts_with_all = ["microcode", "tao", "output"])]
    run: Option<PathBuf>,
    /// Cells of main memory to run with
    #[arg(long, value_name = "CELLS", default_value_t = Memory::MIN_CELLS, requires = "run")]
    memory: usize,
    /// The job, in pairs: `load FILE`, `eval TEXT`, `listen terminal` or `listen batch`
    #[arg(requires = "run", allow_negative_numbers = true)]
    job: Vec<String>,
    #[command(flatten)]
    watch: watch::Options,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = if let Some(image) = &options.run { run(&options, image) } else { build(&options) };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {}", format!("{error:#}").trim_start_matches("error: "));
        ExitCode::FAILURE
    })
}

fn build(options: &Options) -> Result<ExitCode> {
    let microcode = assemble(read_sources(&[&options.microcode])?).map_err(|errors| anyhow!("{errors}"))?;
    let files = elis_cold_load::read_tao(&options.tao, None)?;
    let sources: Vec<(&str, &str)> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    let watch = watch::Watch::new(&microcode, &options.watch)?;
    let built = elis_cold_load::cold_load_checking(&microcode, &sources, |machine, host| watch.run(machine, host))?;
    if !built.console.is_empty() {
        eprintln!("{}", built.console);
    }
    eprintln!("built in {} cycles, on {} words of microcode", built.cycles, microcode.words().len());
    if let Some(path) = &options.output {
        built.image.save(path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn run(options: &Options, path: &Path) -> Result<ExitCode> {
    let image = Image::load(path).with_context(|| path.display().to_string())?;
    let (microcode, files) = (image.microcode().clone(), image.files().clone());
    let save = move |cells: &[u64], path: &str| {
        Image::new(microcode.clone(), cells.to_vec()).with_files(files.clone()).save(Path::new(path))
    };
    let mut host = RealHost::new()?.with_arguments(&options.job).with_carried(image.files().clone()).with_save(save);
    let stop = watch::Watch::new(image.microcode(), &options.watch)?.run(&mut image.boot(options.memory)?, &mut host);
    host.finish()?;
    Ok(if let Ok(Stop::Exit(status)) = stop { ExitCode::from(status as u8) } else { ExitCode::FAILURE })
}
