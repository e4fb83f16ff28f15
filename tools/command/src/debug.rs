//! `elis debug`, and the visit to the debugger that `(debug form)` makes from any other run.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::Args;
use elis_assembler::Microcode;
use elis_cold_load::read_tao_with_warnings;
use elis_debugger::{Console, Ending, Reason, Session, Status, run_script};
use elis_emulator::{Answer, Channel, Cycles, DraftRequest, FrontEnd, Machine, Request, WaitRequest};
use elis_host::{Disk, RealHost, Terminal};
use elis_image::Image;

use crate::boot::{self, BuiltIn};
use crate::failure::{Failure, STATUS_INTERRUPTED, print};
use crate::options::MachineOptions;
use crate::wreck::{Overheard, Wreck};
use crate::{cold, run, stats};

/// How long the files may take to load before the screen opens and shows them loading.
const PATIENCE: Duration = Duration::from_millis(500);
const SLICE: Cycles = Cycles(1 << 20);

#[derive(Debug, Args)]
pub struct DebugOptions {
    /// Source to load: TAO, or plain Lisp if it ends in .lisp; with --bare, microcode
    #[arg(value_name = "FILE")]
    pub files: Vec<String>,
    /// Stop at the first microinstruction that evaluates this form, and not at reset
    #[arg(short = 'e', long = "eval", value_name = "FORM", allow_hyphen_values = true)]
    pub form: Option<String>,
    /// Run the debugger commands in a file, with no screen
    #[arg(long, value_name = "FILE")]
    pub script: Option<PathBuf>,
    /// The screen's panes: all, datapath (beside the microcode) or source
    #[arg(long, value_name = "NAME", default_value_t)]
    layout: elis_screen::Layout,
}

impl DebugOptions {
    /// The job for TAO. The screen has a listener after the form, and a script has one only if it has nothing else.
    ///
    /// TAO reads every verb as it starts, so a script has an idle one of the same length in the listener's place. Each
    /// stop before that then has the same cycle in both.
    fn arguments(&self) -> Vec<&str> {
        let last = match &self.script {
            None => ["listen", "terminal"],
            Some(_) if self.files.is_empty() && self.form.is_none() => ["listen", "batch"],
            Some(_) => ["finish", ""],
        };
        let loads = self.files.iter().flat_map(|file| ["load", file]);
        let form = self.form.iter().flat_map(|form| ["debug", form]);
        loads.chain(form).chain(last).collect()
    }
}

pub fn debug(debug: &DebugOptions, options: &MachineOptions, built_in: &BuiltIn<'_>) -> Result<ExitCode, Failure> {
    if let (None, Some(lack)) = (&debug.script, no_screen()) {
        return Err(Failure::Usage(lack));
    }
    if debug.form.as_ref().is_some_and(|form| form.trim().is_empty()) {
        return Err(Failure::Usage("the form to debug is empty"));
    }
    let console = if debug.script.is_some() { Console::Hosts } else { Console::Own };
    let (host, mut session) = match boot::image(options, built_in) {
        Err(Failure::Build(wreck)) => open_wreck(wreck, console, options)?,
        image => {
            let (image, arguments) = (Arc::new(image?), if options.bare { Vec::new() } else { debug.arguments() });
            let host = SharedHost::new(run::host(options.job(arguments), &image)?.with_encoding(options.encoding));
            let mut session = host.session(options.boot(&image)?, &image, console, options, built_in);
            if debug.form.is_some() {
                session.find_form();
            }
            (host, session)
        }
    };

    let start = Instant::now();
    let ending = match &debug.script {
        Some(path) => follow_script(&mut session, path, options),
        None => open_screen(&mut session, debug.layout, options),
    };
    let flushed = run::finish(&mut host.real.borrow_mut());
    let status = ending.and_then(|status| Ok(flushed.map(|()| status)?)).unwrap_or_else(Failure::report);
    stats::report(session.machine(), start.elapsed(), options)?;
    Ok(status)
}

/// A session that is on its way to where the build of the image failed.
fn open_wreck(wreck: Box<Wreck>, console: Console, options: &MachineOptions) -> Result<(SharedHost, Session), Failure> {
    let Some((machine, build)) = wreck.reopen() else { return Err(Failure::Build(wreck)) };
    let host = SharedHost::new(RealHost::new()?);
    let front_end = Box::new(Overheard { build, real: host.clone() });
    let session = Session::new(machine, wreck.microcode.clone(), front_end, console);
    // The limit is on the user's program, and no build is held to it.
    let mut session = equip(session, options).with_limit(wreck.scene.cycle + options.limit());
    session.find_failure(wreck.scene.cycle, &format!("{}\n{}", wreck.cause(), wreck.scene.report));
    Ok((host, session))
}

fn equip(session: Session, options: &MachineOptions) -> Session {
    session
        .with_engine(boot::engine(options.engine))
        .with_limit(options.limit())
        .with_files_in_use(options.in_use.clone())
        .with_checks(options.check)
}

fn follow_script(session: &mut Session, path: &Path, options: &MachineOptions) -> Result<ExitCode, Failure> {
    match run_script(session, path, options.encoding)? {
        Ending::Finished => match session.failure() {
            Some(report) => Err(Failure::Stopped(report.lines().take(1).collect())),
            None => Ok(ExitCode::SUCCESS),
        },
        Ending::Interrupted => Ok(STATUS_INTERRUPTED.into()),
        Ending::NeverBegan(status) => never_began(status),
    }
}

fn open_screen(
    session: &mut Session,
    layout: elis_screen::Layout,
    options: &MachineOptions,
) -> Result<ExitCode, Failure> {
    let start = Instant::now();
    while session.run(SLICE) == Status::Running && start.elapsed() < PATIENCE {}
    if let Reason::Exited(status) = *session.reason() {
        print(io::stderr(), session.console())?;
        return never_began(status);
    }
    elis_screen::run_in(session, layout, options.ascii)?;
    session.close_trace()?;
    Ok(ExitCode::SUCCESS)
}

/// With any status but 0, TAO has said what went wrong.
fn never_began(status: u32) -> Result<ExitCode, Failure> {
    match status {
        0 => Err(Failure::Stopped("the program ended before any form to debug began".into())),
        _ => Ok(u8::try_from(status).map_or(ExitCode::FAILURE, ExitCode::from)),
    }
}

/// Opens the screen on a machine that has just announced a form, and leaves the machine as far on as the user took it.
/// Without a terminal it does nothing, and the form is simply evaluated.
pub fn visit(
    machine: &mut Machine,
    host: &mut RealHost,
    image: &Image,
    options: &MachineOptions,
    built_in: &BuiltIn<'_>,
) -> Result<(), Failure> {
    if no_screen().is_some() {
        return Ok(());
    }
    host.finish()?;
    let shared = SharedHost::new(std::mem::replace(host, stand_in()));
    let mut session = shared.session(machine.clone(), image, Console::Own, options, built_in);
    session.enter_form();
    session.run(SLICE);
    let shown = elis_screen::run(&mut session, options.ascii);
    let traced = session.close_trace();
    let (after, console) = session.into_machine();
    shared.find_files()?;
    (*machine, *host) = (after, shared.real.replace(stand_in()));
    // What the form printed went with the screen, and belongs in the listener's transcript too.
    host.serve(machine.cycles(), Request::Write(Channel::OUTPUT, &console));
    shown?;
    Ok(traced?)
}

/// Why there can be no screen, if there cannot.
fn no_screen() -> Option<&'static str> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Some("the debugger's screen needs a terminal; without one, use --script FILE");
    }
    elis_host::is_dumb_terminal().then_some("the debugger's screen cannot be drawn with TERM=dumb; use --script FILE")
}

fn stand_in() -> RealHost {
    RealHost::from_parts(Terminal::new(io::empty(), io::sink(), io::sink(), Arc::default()), Disk)
}

/// A host that is lent to a session, and wanted again afterwards.
#[derive(Clone)]
struct SharedHost {
    real: Rc<RefCell<RealHost>>,
    /// The microcode of a snapshot that came without its image's files. Finding them may take a cold load, so that
    /// waits until one is wanted.
    without_files: Rc<RefCell<Option<Microcode>>>,
}

impl SharedHost {
    fn new(host: RealHost) -> SharedHost {
        SharedHost { real: Rc::new(RefCell::new(host)), without_files: Rc::default() }
    }

    fn session(
        &self,
        machine: Machine,
        image: &Image,
        console: Console,
        options: &MachineOptions,
        built_in: &BuiltIn<'_>,
    ) -> Session {
        let session = Session::new(machine, image.microcode().clone(), Box::new(self.clone()), console);
        let host = self.clone();
        let session = session.with_carried(image.files().clone(), move |microcode, files| {
            host.without_files.replace(files.is_none().then(|| microcode.clone()));
            files.into_iter().for_each(|files| host.carry(microcode, files));
        });
        let edited = options.tao.as_deref().map(boot::tao_in);
        let edited = edited.and_then(|tao| read_tao_with_warnings(&tao, options.encoding, &mut |_| ()).ok());
        let source = edited.as_deref().map_or_else(|| built_in.tao.to_vec(), cold::borrowed);
        equip(session, options).with_source(&source, options.encoding)
    }

    fn carry(&self, microcode: &Microcode, files: &BTreeMap<String, Arc<[u8]>>) {
        let host = self.real.replace(stand_in());
        self.real
            .replace(run::carrying(host, Image::new(microcode.clone(), Vec::new()).with_files(files.clone()).into()));
    }

    fn find_files(&self) -> Result<(), Failure> {
        if let Some(microcode) = self.without_files.take()
            && let Some(image) = cold::as_released(&microcode)?
        {
            self.carry(&microcode, image.files());
        }
        Ok(())
    }
}

impl FrontEnd for SharedHost {
    fn serve(&mut self, now: Cycles, request: Request<'_>) -> Answer {
        let wants_files = match request {
            Request::Open(_, path) | Request::Probe(path) => elis_host::is_carried(path),
            other => matches!(other, Request::Save { .. }),
        };
        match wants_files.then(|| self.find_files()) {
            Some(Err(failure)) => Answer::Failed(failure.to_string()),
            _ => self.real.borrow_mut().serve(now, request),
        }
    }

    fn serve_draft(&mut self, now: Cycles, request: DraftRequest<'_>) -> Answer {
        self.real.borrow_mut().serve_draft(now, request)
    }

    fn serve_wait(&mut self, now: Cycles, request: WaitRequest) -> Answer {
        self.real.borrow_mut().serve_wait(now, request)
    }

    fn interrupt(&mut self, now: Cycles) -> bool {
        self.real.borrow_mut().interrupt(now)
    }
}
