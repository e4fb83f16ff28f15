//! The commands, as `help` describes them.

use crate::error::Error;

/// A command, for help and for completion.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub name: &'static str,
    /// A shorter name, or nothing.
    pub alias: &'static str,
    pub arguments: &'static str,
    pub summary: &'static str,
    details: &'static str,
}

const IN_MICROCODE: &str = "PLACE is a label (car, car.body, car + 2), a line (cells.mic:20) or an address;\n\
    or compiled code, by its name (tak, tak + 5, #'append).";
const IN_MACHINE: &str = "PLACE is a register (value, r0, args.car), a stack word (stack[fp + 1], [sp]) or a cell\n\
    (cell[value], cell[4096].cdr).";
const BREAK: &str = "PLACE is a label (car, car.body, car + 2), a line (cells.mic:20) or an address; or one of\n  \
    FILE:LINE   the first form or goal on a line of the program starts\n  \
    NAME + N    that word of compiled code runs; with no N, a call comes into it\n  \
    call NAME   a function, primitive or relation is entered\n  \
    fail        backtracking starts\n  \
    gc          a collection starts\n  \
    switch      another process has been given the stack\n  \
    error       an error is signalled\n\
    CONDITION joins tests with `and` and `or`: value is cons, value is not nil, count = 2, cycle >= 5000.\n\
    It may be Lisp instead, on the frame's variables: (> x 3). At a line of Prolog it may be a goal: N > 3.";
const CONDITION: &str = "CONDITION tests the machine (value = 21 and cycle < 500), or is Lisp on the chosen frame's\n\
    variables: (equal l '(1 2)). In a frame of Prolog's it may be a goal.";
const OVER: &str = "Where no form starts, it runs the frame's next one, or to the end of the one that is under way.";
const REVERSE: &str = "Straight after its forward step, it goes back to just where that began.";
const EVAL: &str = "Nothing that the form changes lasts, and it has no input and no files. In a frame of Prolog's,\n\
    text that does not start with a parenthesis is a goal.";

const fn command(names: [&'static str; 3], summary: &'static str, details: &'static str) -> Command {
    Command { name: names[0], alias: names[1], arguments: names[2], summary, details }
}

pub const COMMANDS: &[Command] = &[
    command(["step", "s", "[N]"], "run one cycle, or N: a microinstruction, or a stall before it", ""),
    command(["next", "n", ""], "run this microinstruction, and any microroutine that it calls", ""),
    command(["finish", "", ""], "run until this microroutine returns", ""),
    command(["form", "f", "[N]"], "run until the program's next form or goal starts, or its Nth", ""),
    command(["over", "", ""], "run this form or goal to its end, and show its value", OVER),
    command(["out", "", ""], "run until the chosen frame's call returns, and show its value", ""),
    command(["continue", "c", ""], "run until a breakpoint, the end of the form, or Ctrl-C", ""),
    command(["back", "", "[N]"], "go back one cycle, or N", ""),
    command(["reverse-continue", "rc", ""], "go back to the last breakpoint or watched write", ""),
    command(["reverse-form", "rf", "[N]"], "go back to the start of the last form or goal", REVERSE),
    command(["reverse-over", "", ""], "go back over a whole form or goal", REVERSE),
    command(["reverse-out", "", ""], "go back to the form or goal that made the chosen frame", REVERSE),
    command(["goto", "", "CYCLE"], "go to a cycle, past or future, heeding no breakpoint", ""),
    command(["break", "", "PLACE [if CONDITION]"], "stop at a place, or at call NAME, fail, gc or error", BREAK),
    command(["watch", "w", "PLACE [if CONDITION]"], "stop when a register, stack word or cell is written", IN_MACHINE),
    command(["breakpoints", "", ""], "list the breakpoints and watchpoints", ""),
    command(["delete", "d", "[N]"], "remove one of them, or all", ""),
    command(["registers", "", ""], "show the registers; * marks those that have just changed", ""),
    command(["stack", "", "[N]"], "show the top N words of the stack", ""),
    command(["backtrace", "bt", "[all] [N]"], "show the calls under way, newest first; all adds the system's", ""),
    command(["frame", "", "[N]"], "choose a frame of the backtrace, and show its place", ""),
    command(["up", "", "[N]"], "choose the frame's caller", ""),
    command(["down", "", "[N]"], "choose the frame that it called", ""),
    command(["locals", "", ""], "show the chosen frame's variables", ""),
    command(["eval", "", "FORM"], "evaluate in the chosen frame, on a copy of the machine", EVAL),
    command(["expect", "", "CONDITION"], "end a script with status 1 unless the condition holds", CONDITION),
    command(["system", "", "on | off"], "show the system's frames and step through its forms, or not", ""),
    command(["choices", "", "[N]"], "show the choice points and the logic variables", ""),
    command(["print", "p", "PLACE"], "show a place, a value, or a variable of the program", IN_MACHINE),
    command(["list", "l", "[PLACE]"], "show the microcode's source, or a program's at FILE:LINE", IN_MICROCODE),
    command(["explain", "", "[PLACE]"], "say in words what a microinstruction does", IN_MICROCODE),
    command(["layout", "", "[NAME]"], "arrange the screen: all, datapath or source", ""),
    command(["set", "", "PLACE VALUE"], "change a word to a number, another word, or N as TAG", IN_MACHINE),
    command(["patch", "", "PLACE MICROINSTRUCTION"], "assemble one line into the control store", IN_MICROCODE),
    command(["trace", "", "FILE | off"], "log each cycle as text or, for .vcd, as waveforms", ""),
    command(["save", "", "FILE"], "write the whole machine to a file", ""),
    command(["restore", "", "FILE"], "take up the machine that was saved", ""),
    command(["help", "h", "[COMMAND]"], "list the commands, or explain one", ""),
    command(["quit", "q", ""], "leave the debugger", ""),
];

impl Command {
    pub(crate) fn named(name: &str) -> Result<&'static Command, Error> {
        let is_it = |command: &&Command| [command.name, command.alias].iter().any(|it| it.eq_ignore_ascii_case(name));
        COMMANDS.iter().find(is_it).ok_or_else(|| Error::unknown("command", name, COMMANDS.iter().map(|it| it.name)))
    }

    pub(crate) fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().into()
    }
}

pub(crate) fn help(topic: &str) -> Result<Vec<String>, Error> {
    if topic.is_empty() {
        return Ok(COMMANDS.iter().map(|command| format!("{:<30}{}", command.usage(), command.summary)).collect());
    }
    let command = Command::named(topic)?;
    let alias = Some(command.alias).filter(|alias| !alias.is_empty()).map(|alias| format!("For short, {alias}."));
    let lines = [format!("{}: {}", command.usage(), command.summary)].into_iter();
    Ok(lines.chain(command.details.lines().map(String::from)).chain(alias).collect())
}
