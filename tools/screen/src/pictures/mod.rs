//! Pictures of the machine.
