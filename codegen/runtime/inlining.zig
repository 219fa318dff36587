//! Which of the runtime's functions are inlined. LLVM chooses for itself, but Zig's own back end inlines only on request.
//!
//! That back end also copies a value to the stack to reach a field of it. So hot code says `pointer.*.field` and
//! `f(value)`, and prefers addresses and lengths to slices and optionals.

const std = @import("std");
const builtin = @import("builtin");

/// Inlining adds about a half to that back end's time, so a large program goes without.
const on_request = builtin.zig_backend != .stage2_llvm and !@hasDecl(@import("root"), "is_large");
const is_release = builtin.zig_backend == .stage2_llvm and builtin.mode != .debug;

/// For a short function that programs call all the time.
pub const small: std.lang.CallingConvention = if (on_request) .@"inline" else .auto;
/// For one that LLVM must inline too.
pub const always: std.lang.CallingConvention = if (on_request or is_release) .@"inline" else .auto;
