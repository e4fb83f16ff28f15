//! Puts into words why some needs cannot be met in one cycle.

use elis_emulator::AluOp;

use crate::alu::{Computation, Input};
use crate::diagnostic::Diagnostic;
use crate::fit::{Need, StackUse};
use crate::source::Span;

/// `guilty` is a smallest set of needs that conflict.
pub(crate) fn explain(guilty: &[&(Need, Span)]) -> Diagnostic {
    let count = |test: fn(&Need) -> bool| guilty.iter().filter(|(need, _)| test(need)).count();
    let (message, help) = if count(|need| matches!(need, Need::WritesSp)) > 0 {
        ("a call or a return cannot also write `sp`", "both would move the stack pointer")
    } else if count(|need| matches!(need, Need::Stack(_))) > 0 {
        ("one cycle cannot use the stack twice", "a call or a return is a use of the stack too")
    } else if guilty.len() == 1 || count(has_constant_bits) == guilty.len() && count(uses_alu) < 2 {
        (
            "the line's constants do not fit in the word",
            "a tag test or a constant over 15 takes K; a constant over 1023 takes the branch address too",
        )
    } else if count(|need| matches!(need, Need::Address(_))) > 0 {
        let help = if steps_its_address(guilty) {
            "an address must be operand B; `wide-add(1, x)` keeps x there, but it changes the kept carry"
        } else {
            "an address must be operand B, or the ALU's result"
        };
        ("the memory address has no way to the port", help)
    } else if count(|need| matches!(need, Need::OnA(_) | Need::TagIsNot(_))) > 0 {
        (
            "the word whose tag is tested cannot be operand A",
            "`is`, `has` and a dispatch look at A, the ALU's left operand; only `unless x is TAG` can look at B",
        )
    } else {
        ("one cycle cannot do two ALU operations", "a transfer, a comparison and a jump each go through the ALU")
    };
    let Some((_, place)) = guilty.last() else { unreachable!("a line with no needs always fits") };
    let error = Diagnostic::new(*place, message).help(help);
    guilty.iter().rev().fold(error, |error, (need, span)| error.label(*span, describe(need)))
}

/// Whether the line is like `x <- x + 1, write m0 at x`.
fn steps_its_address(guilty: &[&(Need, Span)]) -> bool {
    let [(Need::Result(sum, _), _), (Need::Address(address), _)] = guilty else { return false };
    sum.op == AluOp::Add && matches!(sum.b, Input::Constant(_)) && address.plain_address() == Some(sum.a)
}

fn uses_alu(need: &Need) -> bool {
    matches!(need, Need::Result(..) | Need::Flags(_))
}

/// Whether the need takes any of K or the next address.
fn has_constant_bits(need: &Need) -> bool {
    let is_big = |input: &Input| matches!(input, Input::Constant(16..));
    let has_big = |alu: &Computation| is_big(&alu.a) || is_big(&alu.b);
    match need {
        Need::Bits(_) => true,
        Need::Result(alu, _) | Need::Address(alu) => has_big(alu),
        Need::Flags(ways) => ways.iter().any(|(alu, _)| has_big(alu)),
        Need::Stored(input) | Need::OnA(input) | Need::TagIsNot(input) => is_big(input),
        Need::Stack(_) | Need::WritesSp => false,
    }
}

fn describe(need: &Need) -> &'static str {
    match need {
        Need::Result(..) | Need::Flags(_) if has_constant_bits(need) => "uses the ALU, with a constant over 15",
        Need::Result(alu, _) if alu.passed().is_some() => "goes through the ALU as A",
        Need::Result(..) | Need::Flags(_) => "uses the ALU",
        Need::Address(alu) if alu.plain_address().is_some() => "must be B, or the ALU's result",
        Need::Address(_) => "must be the ALU's result",
        Need::OnA(_) => "must be A",
        Need::TagIsNot(_) => "must be A or B",
        Need::Stored(_) => "is the constant to store",
        Need::Bits(bits) if bits.is_next() => "takes the branch address",
        Need::Bits(_) => "takes K",
        Need::Stack(StackUse::Read(..) | StackUse::Load) => "reads the stack",
        Need::Stack(StackUse::Write(..) | StackUse::Store) => "writes the stack",
        Need::Stack(StackUse::Call) => "pushes the return address",
        Need::Stack(StackUse::Return) => "pops the return address",
        Need::WritesSp => "writes `sp`",
    }
}
