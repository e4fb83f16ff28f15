//! A cold load at run time: it shows its progress, is cached, and is stopped if it runs away.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, IsTerminal};

use elis_assembler::Microcode;
use elis_cold_load::{CYCLE_LIMIT, ColdLoadError};
use elis_emulator::{Answer, Cycles, Engine, EngineKind, FrontEnd, Machine, OpenMode, Request, Stop};
use elis_host::MemoryHost;
use elis_image::Image;
use elis_inspect::{Watch, micro_backtrace};

use crate::failure::{Failure, remark};
use crate::releases::Release;
use crate::wreck::{Scene, Wreck, last_error};
use crate::{boot, cache};

/// How long a build may go without coming to another file. The longest that a sound one takes is the kernel, with
/// an eighth of this.
const PATIENCE: Cycles = Cycles(200_000_000);
const BAR_WIDTH: usize = 20;

/// The image of a release, as it was built in. With a reason, the progress of building it is shown.
pub fn released(release: Release, reason: Option<&str>) -> Result<Image, Failure> {
    let key = format!("release-{}", release.version);
    cache::get(&key).map_or_else(|| build(&key, &release.microcode().0, &borrowed(&release.tao()), reason, false), Ok)
}

/// The image of this TAO on this microcode. `program` is the built-in image, which stands for the cold loader.
pub fn load(
    microcode: &Microcode,
    tao: &[(&str, &str)],
    program: &[u8],
    reason: Option<&str>,
    checks: bool,
) -> Result<Image, Failure> {
    let mut hasher = DefaultHasher::new();
    (elis_cold_load::fingerprint(microcode, tao), program).hash(&mut hasher);
    let key = format!("{:016x}", hasher.finish());
    match cache::get(&key).filter(|image| elis_cold_load::fits(image, microcode)) {
        Some(image) => Ok(image.with_microcode(microcode.clone())),
        None => build(&key, microcode, tao, reason, checks),
    }
}

/// The image that an earlier release booted on this microcode, if it is of one. A snapshot of then lacks its files.
pub fn as_released(microcode: &Microcode) -> Result<Option<Image>, Failure> {
    let Some(release) = Release::of(microcode) else { return Ok(None) };
    match released(release, None)? {
        usual if elis_cold_load::fits(&usual, microcode) => Ok(Some(usual)),
        _ => load(microcode, &borrowed(&release.tao()), &[], None, false).map(Some),
    }
}

pub fn borrowed(files: &[(String, String)]) -> Vec<(&str, &str)> {
    files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect()
}

fn build(
    key: &str,
    microcode: &Microcode,
    tao: &[(&str, &str)],
    reason: Option<&str>,
    checks: bool,
) -> Result<Image, Failure> {
    let is_loaded =
        |path: &str| !path.ends_with(".txt") && !path.starts_with("kernel/") && !path.starts_with("examples/");
    let mut progress = Progress {
        reason: reason.filter(|_| io::stderr().is_terminal()),
        total: tao.iter().filter(|(path, _)| is_loaded(path)).count(),
        opened: HashSet::new(),
        file: "the kernel".into(),
        deadline: Cycles(0),
        has_run_away: false,
    };
    let mut engine = boot::engine(EngineKind::Fast);
    let (mut step, mut scene) = (0, None);
    let built = elis_cold_load::cold_load_checking(microcode, tao, |machine, host| {
        let mut watch = Watch::new(microcode, checks);
        let ending = progress.run(&mut watch, machine, &mut *engine, host);
        let here = || (machine.cycles(), micro_backtrace(microcode, machine));
        let (cycle, report) = match &ending {
            Ok(Stop::Exit(0)) => {
                step += 1;
                return ending;
            }
            // The last cycle is left out, since a machine that has exited cannot be looked into.
            Ok(Stop::Exit(_)) => {
                last_error(microcode, machine.cycles(), &mut watch).unwrap_or((here().0 - Cycles(1), here().1))
            }
            Ok(_) => here(),
            Err(finding) => (machine.cycles(), finding.split_once('\n').unwrap_or_default().1.into()),
        };
        scene = Some(Scene { step, cycle, report });
        ending.map_err(|finding| finding.lines().take(1).collect())
    });
    progress.erase();
    let built = built.map_err(|error| match error {
        ColdLoadError::Unfinished { ending, console } if progress.has_run_away => {
            let ending = format!("ran away in {}, and {ending}", progress.file);
            ColdLoadError::Unfinished { ending, console }
        }
        other => other,
    });
    let built = built.map_err(|error| match scene {
        Some(scene) => {
            let tao = tao.iter().map(|&(path, text)| (path.into(), text.into())).collect();
            Failure::Build(Box::new(Wreck { error, scene, microcode: microcode.clone(), tao }))
        }
        None => error.into(),
    })?;
    if !built.console.is_empty() {
        // A cached image would hide these from the next run.
        remark(&format!("{}\n", built.console));
    } else if let Err(error) = cache::put(key, &built.image) {
        remark(&format!("warning: the image must be built again next time, since it cannot be kept in {error}\n"));
    }
    Ok(built.image)
}

struct Progress<'a> {
    /// Why there is a cold load, until that has been said; and after that, an empty text while the bar is shown.
    reason: Option<&'a str>,
    total: usize,
    opened: HashSet<String>,
    file: String,
    /// By when the running machine must have come to another file.
    deadline: Cycles,
    has_run_away: bool,
}

impl Progress<'_> {
    fn run(
        &mut self,
        watch: &mut Watch<'_>,
        machine: &mut Machine,
        engine: &mut dyn Engine,
        host: &mut MemoryHost,
    ) -> Result<Stop, String> {
        self.deadline = PATIENCE;
        self.show();
        loop {
            let limit = self.deadline.min(CYCLE_LIMIT);
            match watch.run(machine, engine, &mut Watched { host, progress: self }, limit)? {
                Stop::Limit if machine.cycles() < self.deadline.min(CYCLE_LIMIT) => {}
                stop => {
                    self.has_run_away = stop == Stop::Limit;
                    return Ok(stop);
                }
            }
        }
    }

    fn show(&mut self) {
        let Some(reason) = self.reason.as_mut().map(std::mem::take) else { return };
        if !reason.is_empty() {
            remark(&format!("Building TAO's image, once, since {reason}.\n"));
        }
        let done = (self.opened.len() * BAR_WIDTH / self.total.max(1)).min(BAR_WIDTH);
        remark(&format!("\r[{:<BAR_WIDTH$}] {:<48.48}", "#".repeat(done), self.file.escape_debug().to_string()));
    }

    fn erase(&self) {
        if self.reason == Some("") {
            remark(&format!("\r{:1$}\r", "", BAR_WIDTH + 51));
        }
    }
}

/// A front end that tells of each source file that is opened for the first time.
struct Watched<'a, 'b> {
    host: &'a mut MemoryHost,
    progress: &'a mut Progress<'b>,
}

impl FrontEnd for Watched<'_, '_> {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        if let Request::Open(OpenMode::Source, path) = request {
            path.clone_into(&mut self.progress.file);
            if self.progress.opened.insert(path.into()) {
                self.progress.deadline = now + PATIENCE;
                self.progress.show();
            }
        }
        self.host.serve(now, request)
    }
}
