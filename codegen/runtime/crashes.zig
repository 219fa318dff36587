//! A bad memory access in a program that calls C, where it need not be a stack overflow.

const std = @import("std");
const builtin = @import("builtin");
const process = @import("process.zig");

/// A frame that runs off the end of the stack is touched within this distance of the stack pointer.
const largest_frame = 1 << 20;

fn faultAddress(info: *const std.posix.siginfo_t) usize {
    return @intFromPtr(switch (builtin.os.tag) {
        .linux => info.fields.sigfault.addr,
        .netbsd => info.info.reason.fault.addr,
        .openbsd => info.data.fault.addr,
        else => info.addr,
    });
}

fn stackPointer(context: ?*anyopaque) usize {
    const registers = std.debug.cpu_context.fromPosixSignalContext(context) orelse return 0;
    return switch (builtin.cpu.arch) {
        .x86_64 => registers.gprs.get(.rsp),
        .aarch64 => registers.sp,
        else => registers.getFp(),
    };
}

/// Returns only if the fault is a stack overflow.
pub fn panicUnlessOverflow(info: *const std.posix.siginfo_t, context: ?*anyopaque) void {
    const address = faultAddress(info);
    const stack = stackPointer(context);
    if (@max(address, stack) - @min(address, stack) < largest_frame) return;
    process.panic("segmentation fault: C, or a function of the module `C`, used a bad address", @import("c.zig").last_site);
}
