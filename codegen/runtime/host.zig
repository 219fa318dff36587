//! What the program asks of its operating system. POSIX is called directly, since `std.Io` is slow to compile.

const std = @import("std");
const tag = @import("builtin").os.tag;
const posix = std.posix;
const reasons = @import("reasons.zig");
const String = @import("string.zig").String;
const backing = @import("heap.zig").backing;

pub const is_posix = tag != .windows and tag != .wasi;
pub const File = if (is_posix) posix.fd_t else std.Io.File;
pub const Mode = enum { read, write, append };
pub var environment: std.process.Init.Minimal = undefined;

pub const Error = error{ BrokenPipe, Failed };
/// The cause of this thread's last `Error`. Like C's `errno`, it is read straight after the call that failed.
pub threadlocal var reason: []const u8 = "";

pub fn fail(why: []const u8) Error {
    reason = why;
    return error.Failed;
}

fn failWithErrno(code: posix.E) Error {
    reason = reasons.ofErrno(code);
    return if (code == .PIPE) error.BrokenPipe else error.Failed;
}

fn failWithError(cause: anyerror) Error {
    reason = reasons.ofError(cause);
    return if (cause == error.BrokenPipe) error.BrokenPipe else error.Failed;
}

fn io() std.Io {
    return std.Io.Threaded.global_single_threaded.io();
}

pub fn stream(comptime which: enum { input, output, errors }) File {
    return if (is_posix) @backingInt(which) else switch (which) {
        .input => .stdin(),
        .output => .stdout(),
        .errors => .stderr(),
    };
}

pub fn isTerminal(file: File) bool {
    if (!is_posix) return file.isTty(io()) catch false;
    var settings: posix.termios = undefined;
    return posix.system.tcgetattr(file, &settings) == 0;
}

/// Another process may have made a shared stream non-blocking. The program still waits for it.
fn waitUntilReady(file: File, event: i16) void {
    var wanted = [_]posix.pollfd{.{ .fd = file, .events = event, .revents = 0 }};
    _ = posix.system.poll(&wanted, 1, -1);
}

/// Returns 0 at the end of the file.
pub fn read(file: File, buffer: []u8) Error!usize {
    if (!is_posix) return file.readStreaming(io(), &.{buffer}) catch |cause| if (cause == error.EndOfStream) 0 else failWithError(cause);
    while (true) {
        const size = posix.system.read(file, buffer.ptr, buffer.len);
        switch (posix.errno(size)) {
            .SUCCESS => return @intCast(size),
            .INTR => {},
            .AGAIN => waitUntilReady(file, posix.POLL.IN),
            else => |code| return failWithErrno(code),
        }
    }
}

pub fn writeAll(file: File, bytes: []const u8) Error!void {
    if (!is_posix) return file.writeStreamingAll(io(), bytes) catch |cause| failWithError(cause);
    var rest = bytes;
    while (rest.len > 0) {
        // macOS refuses a single write of 2 GiB or more.
        const written = posix.system.write(file, rest.ptr, @min(rest.len, 1 << 30));
        switch (posix.errno(written)) {
            .SUCCESS => rest = rest[@intCast(written)..],
            .INTR => {},
            .AGAIN => waitUntilReady(file, posix.POLL.OUT),
            else => |code| return failWithErrno(code),
        }
    }
}

pub fn open(path: []const u8, mode: Mode) Error!File {
    if (std.mem.findScalar(u8, path, 0) != null) return fail("No such file or directory");
    if (!is_posix) {
        if (mode == .read) return std.Io.Dir.cwd().openFile(io(), path, .{}) catch |cause| failWithError(cause);
        return std.Io.Dir.cwd().createFile(io(), path, .{ .read = true, .truncate = mode == .write }) catch |cause| failWithError(cause);
    }
    const terminated = posix.toPosixPath(path) catch return failWithErrno(.NAMETOOLONG);
    const writing: posix.O = .{ .ACCMODE = .WRONLY, .CREAT = true, .TRUNC = mode == .write, .APPEND = mode == .append };
    const flags: posix.O = if (mode == .read) .{} else writing;
    while (true) {
        const file = posix.system.openat(posix.AT.FDCWD, &terminated, flags, @as(posix.mode_t, 0o666));
        switch (posix.errno(file)) {
            .SUCCESS => return @intCast(file),
            .INTR => {},
            else => |code| return failWithErrno(code),
        }
    }
}

pub fn writeAtEnd(file: File, bytes: []const u8) Error!void {
    if (is_posix) return writeAll(file, bytes);
    const end = file.length(io()) catch |cause| return failWithError(cause);
    file.writePositionalAll(io(), bytes, end) catch |cause| return failWithError(cause);
}

/// A network file system may report a failed write only here.
pub fn close(file: File) Error!void {
    if (!is_posix) return file.close(io());
    switch (posix.errno(posix.system.close(file))) {
        .SUCCESS, .INTR, .BADF => {},
        else => |code| return failWithErrno(code),
    }
}

pub fn exists(path: []const u8) bool {
    if (std.mem.findScalar(u8, path, 0) != null) return false;
    if (!is_posix) return if (std.Io.Dir.cwd().access(io(), path, .{})) true else |_| false;
    return posix.system.access(&(posix.toPosixPath(path) catch return false), 0) == 0;
}

pub fn variable(name: []const u8) ?String {
    if (is_posix) return .{ .bytes = environment.environ.getPosix(name) orelse return null };
    const found = environment.environ.getAlloc(backing, name) catch return null;
    defer backing.free(found);
    return .copy(found);
}

pub fn nanoseconds() i64 {
    if (!is_posix) return @intCast(std.Io.Clock.awake.now(io()).nanoseconds);
    var now: posix.timespec = undefined;
    _ = posix.system.clock_gettime(.MONOTONIC, &now);
    return @as(i64, now.sec) * 1_000_000_000 + now.nsec;
}
