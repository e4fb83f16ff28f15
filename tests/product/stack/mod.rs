//! The stack that spills to the heap, as `docs/inside/stack.md` describes it.

mod costs;
mod depth;
mod generate;
mod random;
