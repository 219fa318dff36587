//! What the program asks of its operating system. POSIX is called directly, since `std.Io` is slow to compile.

const std = @import("std");
const tag = @import("builtin").os.tag;
const posix = std.posix;
const file_names = @import("file_names.zig");
const reasons = @import("reasons.zig");
const String = @import("string.zig").String;
const backing = @import("heap.zig").backing;

pub const is_posix = tag != .windows and tag != .wasi;
pub const File = if (is_posix) posix.fd_t else std.Io.File;
pub const Mode = enum { read, write, append };
/// Whether this is a shared library in another program's process. It then has no `environment`.
pub const is_library = @hasDecl(@import("root"), "is_library");
pub var environment: std.process.Init.Minimal = undefined;

pub const Error = error{ BrokenPipe, Failed };
/// The cause of this thread's last `Error`. Like C's `errno`, it is read straight after the call that failed.
pub threadlocal var reason: reasons.Reason = .unknown;

pub fn fail(why: reasons.Reason) Error {
    reason = why;
    return error.Failed;
}

pub fn failWithErrno(code: posix.E) Error {
    reason = reasons.ofErrno(code);
    return if (code == .PIPE) error.BrokenPipe else error.Failed;
}

pub fn failWithError(cause: anyerror) Error {
    reason = reasons.ofError(cause);
    return if (cause == error.BrokenPipe) error.BrokenPipe else error.Failed;
}

pub fn io() std.Io {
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

pub noinline fn writeAll(file: File, bytes: []const u8) Error!void {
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

/// Room for a path as the system takes it.
pub const PathBuffer = [std.Io.Dir.max_path_bytes]u8;

pub fn nativePath(path: []const u8, buffer: *PathBuffer) Error![:0]const u8 {
    if (path.len == 0 or std.mem.findScalar(u8, path, 0) != null) return fail(.enoent);
    const native = file_names.unescape(path, buffer) orelse return fail(.enametoolong);
    if (tag == .wasi) {
        // `std.Io` takes this error for a bug of its caller's.
        var names = std.mem.splitScalar(u8, native, '/');
        while (names.next()) |name| if (name.len > std.Io.Dir.max_name_bytes) return fail(.enametoolong);
    }
    return native;
}

/// Makes a POSIX call, again if a signal interrupts it.
pub fn call(comptime function: anytype, arguments: anytype) Error!usize {
    while (true) {
        const result = @call(.auto, function, arguments);
        switch (posix.errno(result)) {
            .SUCCESS => return @intCast(result),
            .INTR => {},
            else => |code| return failWithErrno(code),
        }
    }
}

/// A file that has to be made gets `permissions`, less the umask.
pub fn open(path: []const u8, mode: Mode, permissions: u16) Error!File {
    var buffer: PathBuffer = undefined;
    const native = try nativePath(path, &buffer);
    if (!is_posix) {
        if (mode == .read) return std.Io.Dir.cwd().openFile(io(), native, .{ .allow_directory = false }) catch |cause| failWithError(cause);
        return std.Io.Dir.cwd().createFile(io(), native, .{ .read = true, .truncate = mode == .write }) catch |cause| failWithError(cause);
    }
    const writing: posix.O = .{ .ACCMODE = .WRONLY, .CLOEXEC = true, .CREAT = true, .TRUNC = mode == .write, .APPEND = mode == .append };
    const flags: posix.O = if (mode == .read) .{ .CLOEXEC = true } else writing;
    return @intCast(try call(posix.system.openat, .{ posix.AT.FDCWD, native.ptr, flags, @as(posix.mode_t, permissions) }));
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

pub fn environ() std.process.Environ {
    if (!is_library) return environment.environ;
    if (!is_posix) return .{ .block = .global };
    const entries = @as(?[*:null]?[*:0]u8, std.c.environ) orelse return .empty;
    return .{ .block = .{ .slice = std.mem.span(entries) } };
}

/// C's `stdout`. Where it has no such symbol this is null, which `fflush` takes for every stream.
pub fn cOutput() ?*anyopaque {
    const name = switch (tag) {
        .linux, .wasi => "stdout",
        .macos, .freebsd => "__stdoutp",
        else => return null,
    };
    return @extern(*const *anyopaque, .{ .name = name }).*;
}

pub fn variable(name: []const u8) ?String {
    if (is_posix) return .{ .bytes = environ().getPosix(name) orelse return null };
    const found = environ().getAlloc(backing, name) catch return null;
    defer backing.free(found);
    return .copy(found);
}

pub fn nanoseconds(comptime clock: std.Io.Clock) i64 {
    if (!is_posix) return @intCast(clock.now(io()).nanoseconds);
    var now: posix.timespec = undefined;
    _ = posix.system.clock_gettime(if (clock == .real) .REALTIME else .MONOTONIC, &now);
    return @as(i64, now.sec) * 1_000_000_000 + now.nsec;
}

pub fn sleep(milliseconds: i64) void {
    if (milliseconds <= 0) return;
    // A year is as good as for ever, and fits every target's count of seconds.
    const bounded = @min(milliseconds, 365 * std.time.ms_per_day);
    if (!is_posix) return io().sleep(.fromMilliseconds(bounded), .awake) catch {};
    var left: posix.timespec = .{ .sec = @intCast(@divTrunc(bounded, 1000)), .nsec = @intCast(@rem(bounded, 1000) * std.time.ns_per_ms) };
    _ = call(posix.system.nanosleep, .{ &left, &left }) catch {};
}

pub fn randomBits() i64 {
    var bits = nanoseconds(.real);
    const bytes = std.mem.asBytes(&bits);
    if (tag == .linux) {
        _ = std.os.linux.getrandom(bytes, bytes.len, 0);
    } else if (is_posix) std.c.arc4random_buf(bytes, bytes.len) else io().random(bytes);
    return bits;
}
