//! The program's life: its large stack, its buffered output, panics and the leak check.

const std = @import("std");
const memory = @import("memory.zig");
const posix = std.posix;

/// `FILE:LINE:COLUMN`, from a table apart from the code so that moving a function does not change it.
pub const Site = ?*const []const u8;
pub var environment: std.process.Init.Minimal = undefined;

const stack_size = 2 << 30;
var output: [1 << 16]u8 = undefined;
var buffered: usize = 0;

pub fn writeAll(file: posix.fd_t, bytes: []const u8) bool {
    var rest = bytes;
    while (rest.len > 0) {
        const written = posix.system.write(file, rest.ptr, rest.len);
        switch (posix.errno(written)) {
            .SUCCESS => rest = rest[@intCast(written)..],
            .INTR, .AGAIN => {},
            else => return false,
        }
    }
    return true;
}

var interactive = false;

pub fn write(bytes: []const u8) void {
    if (buffered + bytes.len > output.len) flush();
    if (bytes.len > output.len) {
        _ = writeAll(1, bytes);
        return;
    }
    @memcpy(output[buffered..][0..bytes.len], bytes);
    buffered += bytes.len;
    if (interactive) flush();
}

pub fn flush() void {
    _ = writeAll(1, output[0..buffered]);
    buffered = 0;
}

pub fn exit(status: u8) noreturn {
    flush();
    std.process.exit(status);
}

pub fn panic(message: []const u8, site: Site) noreturn {
    @branchHint(.cold);
    flush();
    for ([_][]const u8{ "panic: ", message, "\n" }) |piece| _ = writeAll(2, piece);
    if (site) |place| for ([_][]const u8{ "  at ", place.*, "\n" }) |piece| {
        _ = writeAll(2, piece);
    };
    std.process.exit(101);
}

// Zap code has no way to a bad address but off the end of its stack.
fn onFault(_: posix.SIG) callconv(.c) void {
    panic("stack overflow", null);
}

var signal_stack: [1 << 16]u8 = undefined;

fn onLargeStack(entry: *const fn () void) void {
    posix.sigaltstack(&.{ .sp = &signal_stack, .flags = 0, .size = signal_stack.len }, null) catch {};
    const action: posix.Sigaction = .{ .handler = .{ .handler = onFault }, .mask = posix.sigemptyset(), .flags = posix.SA.ONSTACK };
    posix.sigaction(.SEGV, &action, null);
    posix.sigaction(.BUS, &action, null);
    entry();
    const checking = std.mem.eql(u8, environment.environ.getPosix("ZAP_LEAK_CHECK") orelse "", "1");
    if (!memory.counts_objects or !checking or memory.live_objects == 0) exit(0);
    var report: @import("string.zig").String = .empty;
    @import("showing.zig").appendInteger(&report, memory.live_objects);
    _ = writeAll(2, report.concat(&.{" heap objects leaked\n"}).bytes);
    exit(102);
}

pub fn start(given: std.process.Init.Minimal, entry: *const fn () void) void {
    environment = given;
    interactive = if (posix.tcgetattr(1)) |_| true else |_| false;
    const thread = std.Thread.spawn(.{ .stack_size = stack_size }, onLargeStack, .{entry}) catch memory.outOfMemory();
    thread.join();
}
