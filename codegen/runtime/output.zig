//! Standard output, which is buffered, and standard error. No failure to write goes unreported.

const std = @import("std");
const root = @import("root");
const builtin = @import("builtin");
const host = @import("host.zig");
const process = @import("process.zig");
const signals = @import("signals.zig");
const threads = @import("threads.zig");

/// It guards both streams and the variables here. A thread that ends the program takes it for good.
var lock: threads.Mutex = .{};
var buffer: [1 << 16]u8 = undefined;
/// A signal handler reads these two, so they are written with atomic stores.
var buffered: usize = 0;
var writing = false;
pub var interactive = false;
/// Standard error could not be written. There is nowhere to say so, but the exit status shows it.
pub var lost_errors = false;

/// No other thread's output comes between the pieces.
pub inline fn write(pieces: anytype) void {
    lock.lock();
    defer lock.unlock();
    inline for (pieces) |piece| append(piece);
    if (interactive) sendBuffer();
}

noinline fn append(bytes: []const u8) void {
    if (buffered + bytes.len > buffer.len) sendBuffer();
    if (bytes.len > buffer.len) return send(bytes) catch |cause| fail(cause);
    @memcpy(buffer[buffered..][0..bytes.len], bytes);
    @atomicStore(usize, &buffered, buffered + bytes.len, .release);
}

/// Writes `bytes` and empties the buffer. A signal that arrives meanwhile waits, so that nothing is written twice.
fn send(bytes: []const u8) host.Error!void {
    @atomicStore(bool, &writing, true, .seq_cst);
    const outcome = host.writeAll(host.stream(.output), bytes);
    @atomicStore(usize, &buffered, 0, .monotonic);
    @atomicStore(bool, &writing, false, .seq_cst);
    signals.dieIfPending();
    return outcome;
}

extern "c" fn fflush(stream: ?*anyopaque) c_int;

/// `host.cOutput()`, as `start` found it. An object for our linker can name only libc's functions, not its variables.
pub var c_stream: ?*anyopaque = null;

/// What C has buffered is older than all that is buffered here, since this buffer is emptied before C runs.
inline fn flushC() bool {
    return !builtin.link_libc or fflush(if (host.is_library) host.cOutput() else c_stream) == 0;
}

fn sendBuffer() void {
    const is_written = flushC();
    if (host.is_posix and builtin.link_libc and !is_written and c_stream != null) fail(host.failWithErrno(std.c.errno(-1)));
    if (buffered > 0) send(buffer[0..buffered]) catch |cause| fail(cause);
}

/// Leaves C's buffer alone, unless there is something to write after it.
pub inline fn flushOwn() void {
    if (@atomicLoad(usize, &buffered, .unordered) != 0) {
        @branchHint(.unlikely);
        @call(.never_inline, flush, .{});
    }
}

pub fn flush() void {
    if (!builtin.link_libc and @atomicLoad(usize, &buffered, .monotonic) == 0) return;
    lock.lock();
    defer lock.unlock();
    sendBuffer();
}

/// Stops every other thread at its next output. A signal or a stack overflow may have interrupted the lock's holder.
pub inline fn seize() void {
    if (!lock.isHeld()) lock.lockKeepingHeap();
}

/// The panic's own message must still be written, so a failure here does not end the program.
pub fn flushBeforePanic() void {
    seize();
    _ = flushC();
    send(buffer[0..buffered]) catch |cause| if (cause != error.BrokenPipe) reportFailure();
    if (@hasDecl(root, "beforePanicReport")) root.beforePanicReport();
}

/// Ends the program, unless the signal interrupted `send`, which then ends it.
pub fn flushOnSignal() void {
    seize();
    if (!@atomicLoad(bool, &writing, .seq_cst)) send(buffer[0..@atomicLoad(usize, &buffered, .acquire)]) catch {};
}

pub fn close() void {
    seize();
    sendBuffer();
    // C's exit handlers may still print.
    if (host.is_posix and !builtin.link_libc) host.close(host.stream(.output)) catch |cause| fail(cause);
}

fn reportFailure() void {
    report(&.{ "panic: cannot write to standard output: ", host.reason.textOfWrite(), "\n" });
}

fn fail(cause: host.Error) noreturn {
    if (cause == error.BrokenPipe) signals.dieOfBrokenPipe();
    reportFailure();
    std.process.exit(process.panic_status);
}

/// Writes to standard error, after all that has been printed.
pub fn writeError(pieces: []const []const u8) void {
    lock.lock();
    defer lock.unlock();
    sendBuffer();
    for (pieces) |piece| host.writeAll(host.stream(.errors), piece) catch |cause| {
        if (cause == error.BrokenPipe) signals.dieOfBrokenPipe();
        lost_errors = true;
    };
}

/// Writes to standard error for a program that is already failing.
pub fn report(pieces: []const []const u8) void {
    for (pieces) |piece| host.writeAll(host.stream(.errors), piece) catch return;
}
