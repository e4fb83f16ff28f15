//! The product, end to end: one module for each subject, all run through the real binary by `support`.

mod support;
