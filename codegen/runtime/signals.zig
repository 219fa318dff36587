//! Signals: a stack overflow becomes a panic, and a request to stop flushes standard output first.

const std = @import("std");
const builtin = @import("builtin");
const host = @import("host.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const posix = std.posix;
const windows = std.os.windows;

const stop_signals = [_]posix.SIG{ .HUP, .INT, .TERM };
/// How long a stopped program waits for a reader to take its output.
const grace_seconds = 2;

var handler_stack: [1 << 16]u8 = undefined;
/// The number of the signal that has asked the program to stop, or 0.
var pending: u32 = 0;

fn handle(signal: posix.SIG, handler: ?posix.Sigaction.handler_fn, flags: c_uint) void {
    posix.sigaction(signal, &.{ .handler = .{ .handler = handler }, .mask = posix.sigemptyset(), .flags = flags }, null);
}

/// Call this on the thread that runs the program.
pub fn install() void {
    if (builtin.os.tag == .windows) _ = windows.ntdll.RtlAddVectoredExceptionHandler(0, onException);
    if (!host.is_posix) return;
    posix.sigaltstack(&.{ .sp = &handler_stack, .flags = 0, .size = handler_stack.len }, null) catch {};
    for ([_]posix.SIG{ .SEGV, .BUS }) |signal| {
        posix.sigaction(signal, &.{ .handler = .{ .sigaction = onFault }, .mask = posix.sigemptyset(), .flags = posix.SA.ONSTACK | posix.SA.SIGINFO }, null);
    }
    // The write that raised one of these then fails with its cause.
    handle(.PIPE, ignore, 0);
    handle(.XFSZ, ignore, 0);
    for (stop_signals) |signal| {
        // `nohup` and a shell's background jobs start with some of these ignored, and they stay so.
        var inherited: posix.Sigaction = undefined;
        posix.sigaction(signal, null, &inherited);
        if (inherited.handler.handler != posix.SIG.IGN) handle(signal, onStop, posix.SA.ONSTACK);
    }
    maskStopSignals(posix.SIG.UNBLOCK);
}

/// The thread that only waits blocks these, so that their handler never runs beside the program.
pub fn blockStopSignals() void {
    if (host.is_posix) maskStopSignals(posix.SIG.BLOCK);
}

fn maskStopSignals(how: u32) void {
    var set = posix.sigemptyset();
    for (stop_signals) |signal| posix.sigaddset(&set, signal);
    posix.sigprocmask(how, &set, null);
}

fn ignore(_: posix.SIG) callconv(.c) void {}

/// Without C, a program can reach a bad address only by running off the end of its stack.
fn onFault(_: posix.SIG, info: *const posix.siginfo_t, context: ?*anyopaque) callconv(.c) void {
    if (builtin.link_libc) @import("crashes.zig").panicUnlessOverflow(info, context);
    process.panic("stack overflow", process.nowhere);
}

fn onException(info: *windows.EXCEPTION_POINTERS) callconv(.winapi) c_long {
    if (info.ExceptionRecord.ExceptionCode == windows.EXCEPTION_STACK_OVERFLOW) process.panic("stack overflow", process.nowhere);
    return windows.EXCEPTION_CONTINUE_SEARCH;
}

fn onStop(signal: posix.SIG) callconv(.c) void {
    if (@atomicLoad(u32, &pending, .seq_cst) != 0) return;
    @atomicStore(u32, &pending, @backingInt(signal), .seq_cst);
    handle(.ALRM, onGraceOver, 0);
    if (builtin.link_libc) {
        _ = std.c.alarm(grace_seconds);
    } else {
        const timer = [_]isize{ 0, 0, grace_seconds, 0 };
        _ = std.os.linux.syscall3(.setitimer, 0, @intFromPtr(&timer), 0);
    }
    output.flushOnSignal();
}

fn onGraceOver(_: posix.SIG) callconv(.c) void {
    dieIfPending();
}

pub fn dieIfPending() void {
    if (!host.is_posix) return;
    const signal = @atomicLoad(u32, &pending, .seq_cst);
    if (signal != 0) die(@fromBackingInt(@intCast(signal)));
}

/// The reader has gone, as `head` does. The program ends quietly, the way other filters do.
pub fn dieOfBrokenPipe() noreturn {
    if (host.is_posix and !host.is_library) die(.PIPE) else std.process.exit(141);
}

fn die(signal: posix.SIG) noreturn {
    handle(signal, posix.SIG.DFL, 0);
    posix.sigprocmask(posix.SIG.SETMASK, &posix.sigemptyset(), null);
    posix.raise(signal) catch {};
    // A container's first process is not killed by its own signal.
    std.process.exit(@intCast(128 + @backingInt(signal)));
}
