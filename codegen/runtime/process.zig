//! The program's life: its large stack, its buffered output, panics and the leak check.

const std = @import("std");
const host = @import("host.zig");
const heap = @import("heap.zig");
const posix = std.posix;
const sites = @import("sites.zig");

pub const Site = sites.Site;
pub const nowhere = sites.nowhere;

// Windows sets the whole of a stack aside at once.
const stack_size = if (@sizeOf(usize) == 8 and host.is_posix) 2 << 30 else 512 << 20;
var output: [1 << 16]u8 = undefined;
var buffered: usize = 0;

var interactive = false;

pub fn write(bytes: []const u8) void {
    if (buffered + bytes.len > output.len) flush();
    if (bytes.len > output.len) {
        _ = host.writeAll(host.stream(.output), bytes);
        return;
    }
    @memcpy(output[buffered..][0..bytes.len], bytes);
    buffered += bytes.len;
    if (interactive) flush();
}

pub fn flush() void {
    _ = host.writeAll(host.stream(.output), output[0..buffered]);
    buffered = 0;
}

pub fn exit(status: u8) noreturn {
    flush();
    std.process.exit(status);
}

pub noinline fn panic(message: []const u8, site: Site) noreturn {
    @branchHint(.cold);
    flush();
    for ([_][]const u8{ "panic: ", message, "\n" }) |piece| _ = host.writeAll(host.stream(.errors), piece);
    if (sites.find(site)) |place| for ([_][]const u8{ "  at ", place, "\n" }) |piece| {
        _ = host.writeAll(host.stream(.errors), piece);
    };
    std.process.exit(101);
}

// Zap code has no way to a bad address but off the end of its stack.
fn onFault(_: posix.SIG) callconv(.c) void {
    panic("stack overflow", nowhere);
}

var signal_stack: [1 << 16]u8 = undefined;

fn onException(info: *std.os.windows.EXCEPTION_POINTERS) callconv(.winapi) c_long {
    if (info.ExceptionRecord.ExceptionCode == std.os.windows.EXCEPTION_STACK_OVERFLOW) panic("stack overflow", nowhere);
    return std.os.windows.EXCEPTION_CONTINUE_SEARCH;
}

fn catchOverflow() void {
    if (@import("builtin").os.tag == .windows) _ = std.os.windows.ntdll.RtlAddVectoredExceptionHandler(0, onException);
    if (!host.is_posix) return;
    posix.sigaltstack(&.{ .sp = &signal_stack, .flags = 0, .size = signal_stack.len }, null) catch {};
    const action: posix.Sigaction = .{ .handler = .{ .handler = onFault }, .mask = posix.sigemptyset(), .flags = posix.SA.ONSTACK };
    posix.sigaction(.SEGV, &action, null);
    posix.sigaction(.BUS, &action, null);
}

fn onLargeStack(entry: *const fn () void) void {
    catchOverflow();
    entry();
    if (!heap.counts_objects or heap.live_objects == 0) exit(0);
    const setting = host.variable("ZAP_LEAK_CHECK") orelse exit(0);
    if (!std.mem.eql(u8, setting.bytes, "1")) exit(0);
    setting.release();
    var report: @import("string.zig").String = .empty;
    @import("inspect.zig").appendInteger(&report, heap.live_objects);
    _ = host.writeAll(host.stream(.errors), report.concat(&.{" heap objects leaked\n"}).bytes);
    exit(102);
}

/// Zig's start-up code misaligns its own block when no thread-local variable is as wide as a word.
threadlocal var aligner: usize = 0;

pub fn start(given: std.process.Init.Minimal, entry: *const fn () void) void {
    @as(*volatile usize, &aligner).* = 0;
    host.environment = given;
    interactive = host.isTerminal(host.stream(.output));
    if (@import("builtin").single_threaded) return onLargeStack(entry);
    const thread = std.Thread.spawn(.{ .stack_size = stack_size }, onLargeStack, .{entry}) catch heap.outOfMemory();
    thread.join();
}
