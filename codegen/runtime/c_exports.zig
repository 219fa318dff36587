//! Passes values between a C caller and exported functions. The process is the caller's, and so are its signals.

const std = @import("std");
const encoding = @import("encoding.zig");
const heap = @import("heap.zig");
const host = @import("host.zig");
const memory = @import("memory.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const threads = @import("threads.zig");
const view = @import("view.zig");
const String = @import("string.zig").String;

var has_begun = false;
var warned_of_text = false;

/// Call this first in each exported function.
pub fn enter() void {
    if (@atomicLoad(bool, &has_begun, .monotonic) or !threads.raise(&has_begun)) return;
    process.enableTraces();
    @atomicStore(bool, &output.interactive, host.isTerminal(host.stream(.output)), .monotonic);
}

/// Call this last. The thread may never come back, so it keeps nothing.
pub fn leave() void {
    output.flushOwn();
    heap.detach();
}

/// `what` names the argument in a message.
pub fn string(given: ?[*:0]const u8, what: []const u8) String {
    const bytes = std.mem.span(given orelse fail(what, " is NULL"));
    if (encoding.firstInvalid(bytes) == null) return .copy(bytes);
    if (threads.raise(&warned_of_text)) encoding.warn(what, "");
    return encoding.repaired(bytes);
}

pub fn optionalString(comptime T: type, given: ?[*:0]const u8, what: []const u8) T {
    return if (given == null) .{ .nil = .{} } else .{ .string = string(given, what) };
}

/// Consumes a result. Its type may be narrower than `C`, as `0 | 1` is than `i64`.
pub fn result(comptime C: type, value: anytype, what: []const u8) C {
    if (@TypeOf(value) == C) return value;
    defer memory.release(value);
    if (C == void) return;
    const seen = view.Any.of(&value).view();
    return switch (@typeInfo(C)) {
        .bool => seen.boolean,
        .int => @intCast(seen.number.integer),
        else => if (seen == .nil) null else allocated(seen.string, what),
    };
}

fn allocated(bytes: []const u8, what: []const u8) [*]u8 {
    if (std.mem.findScalar(u8, bytes, 0) != null) fail(what, " holds a NUL, which a C string cannot");
    const copy: [*]u8 = @ptrCast(std.c.malloc(bytes.len + 1) orelse heap.outOfMemory());
    @memcpy(copy, bytes);
    copy[bytes.len] = 0;
    return copy;
}

fn fail(what: []const u8, fault: []const u8) noreturn {
    process.panic(String.empty.concat(&.{ what, fault }).bytes, process.nowhere);
}
