//! Empty on purpose: building this crate makes its dependency compile `libiwasm.a`, which the C links.
