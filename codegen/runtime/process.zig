//! The program's start and end: exit, panics and the leak check.

const std = @import("std");
const builtin = @import("builtin");
const host = @import("host.zig");
const heap = @import("heap.zig");
const output = @import("output.zig");
const signals = @import("signals.zig");
const sites = @import("sites.zig");
const stack = @import("stack.zig");

pub const Site = sites.Site;
pub const nowhere = sites.nowhere;
pub const panic_status = 101;

/// The development build of a package for JavaScript is optimised for size.
const has_traces = heap.counts_objects or builtin.mode == .small;
/// Only `enableTraces` names the function, so that an object, which has a copy of all that it reaches, does without it.
var write_trace: ?*const fn (Site) void = null;

pub inline fn enableTraces() void {
    if (has_traces) write_trace = @import("stack_trace.zig").write;
}

/// A program that lost some of its output never exits with 0.
pub fn exit(status: u8) noreturn {
    output.close();
    std.process.exit(if (status == 0 and output.lost_errors) panic_status else status);
}

pub noinline fn panic(message: []const u8, site: Site) noreturn {
    @branchHint(.cold);
    fail("panic: ", message, site, panic_status);
}

pub fn fail(heading: []const u8, message: []const u8, site: Site, status: u8) noreturn {
    output.flushBeforePanic();
    output.report(&.{ heading, message, "\n" });
    if (sites.find(site)) |place| output.report(&.{ "  at ", place.file, ":", place.position, "\n" });
    if (has_traces) if (write_trace) |write| write(site);
    std.process.exit(status);
}

fn onLargeStack(entry: *const fn () void) void {
    signals.install();
    entry();
    heap.detach();
    // What a task still holds is no leak.
    if (@import("threads.zig").enabled and @import("scheduler.zig").hasUnfinishedJobs()) exit(0);
    if (!heap.counts_objects or heap.live_objects == 0) exit(0);
    const setting = host.variable("ZAP_LEAK_CHECK") orelse exit(0);
    if (!std.mem.eql(u8, setting.bytes, "1")) exit(0);
    setting.release();
    var report: @import("string.zig").String = .empty;
    @import("inspect.zig").appendInteger(&report, heap.live_objects);
    output.report(&.{ report.bytes, " heap objects leaked\n" });
    exit(102);
}

/// Zig's start-up code misaligns its own block when no thread-local variable is as wide as a word.
threadlocal var aligner: usize = 0;

pub fn start(given: std.process.Init.Minimal, entry: *const fn () void) void {
    @as(*volatile usize, &aligner).* = 0;
    host.environment = given;
    enableTraces();
    if (builtin.link_libc) output.c_stream = host.cOutput();
    output.interactive = host.isTerminal(host.stream(.output));
    stack.run(onLargeStack, entry);
}
