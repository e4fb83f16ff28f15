//! What the signs in the panes mean.

/// Headings, each with its signs.
pub const LEGEND: [(&str, &[(&str, &str)]); 6] = [
    (
        "The hardware",
        &[
            (
                "MGR",
                "memory general register: one of four that each hold a whole cell, on its way to or from memory. \
                 Its halves are operands, as in cell.car",
            ),
            ("A, B", "the two buses that carry operands to the ALU. The wires that this cycle uses are heavy"),
            ("K", "the microword's 10-bit constant: a small number, a tag to test or a mask"),
            ("next", "the microword's branch address. K:next is both fields as one 24-bit constant"),
            ("to, at, when", "the fields for the destination, the memory address's source, and the branch's condition"),
            ("STALL", "the word waits, because it needs an MGR or the memory port that an access still has"),
            ("■■□ [cell]", "how far that access has got, a square to a cycle; and the MGR that it has"),
            (
                "sp, p1, p2",
                "the stack pointers. [p] is the word that p points at; [+p] adds 1 to p first; [p-] and [p+] move p \
                 afterwards",
            ),
            ("q", "the register for multiplying and dividing"),
            ("alert", "an interrupt is waiting, or the stack is past its limit"),
        ],
    ),
    (
        "Words",
        &[
            (
                "cons 4096",
                "an 8-bit tag and a 24-bit datum; 20:001000 is the same in hexadecimal. A number alone has tag 0",
            ),
            ("@car", "the address of a microinstruction, by its label. @car + 2 is two words on"),
            ("$5", "in resolved code, the variable in slot 5 of the frame; $5^ if a closure shares it, in a box"),
            ("*$5, *_9041", "a clause's variable where it first occurs; an unbound logic variable, by its cell"),
            ("#<function f>", "an object that has no text of its own"),
        ],
    ),
    (
        "Margins",
        &[
            ("▶", "the word that runs next, the form that is running, or the cell that memory last used"),
            ("●", "a breakpoint"),
            (
                "12, 34k",
                "the counts beside the microcode: how often that line has run since the form began, or in the last \
                 half million cycles or more. k is thousands",
            ),
            ("+", "a word that a macro made, or that was patched"),
            ("*", "a register that has changed since the last stop"),
        ],
    ),
    (
        "The stack",
        &[
            ("╭ │ ╰", "a call's frame, or a catch, special binding or unwind-protect. Other words are temporaries"),
            ("╔ ║ ╚", "a choice point: where backtracking goes on, with what it must put back"),
            (
                "barrier",
                "the choice point under a hinge, where Lisp called logic. Backtracking stops there, and Lisp gets a \
                 value",
            ),
            ("fp, trail", "the running frame's address; the bindings that backtracking will undo"),
            ("seam", "stands for older words that have been spilled to the heap"),
        ],
    ),
    (
        "Memory",
        &[
            ("│a│●─►", "a cell: its car, and its cdr, which points to another"),
            ("#1=, #1, …", "an object that is shared; another pointer to it; more than fits"),
            ("static, used", "on the heap's map: the image's cells, which never move; those made since"),
            ("free, spare", "the cells left before the next collection; room for the heap to grow"),
            ("reserves", "cells kept for reporting a full heap"),
            ("marks", "the collector's table of live cells"),
        ],
    ),
    (
        "The top line",
        &[
            ("■ ▶ ○", "stopped; running; waiting for input"),
            ("◀ 12 back", "the machine is that many cycles before the furthest that it has reached"),
            ("8.57826 ms", "the time that ELIS would have taken, at 180 ns a cycle"),
            ("latency 5", "the cycles of a memory access, where that is not ELIS's 3"),
        ],
    ),
];
