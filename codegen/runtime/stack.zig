//! The program's large stack. Its pages cost nothing until they are used, but they count against a limit on
//! address space. So it starts as large as the system allows, and gives its unused end to the heap on demand.
//! Each task's thread has one as large, unless address space is scarce.

const std = @import("std");
const builtin = @import("builtin");
const heap = @import("heap.zig");
const host = @import("host.zig");
const signals = @import("signals.zig");
const threads = @import("threads.zig");
const waiting = @import("waiting.zig");
const posix = std.posix;

// Windows commits the whole of a stack at once.
const largest = if (@sizeOf(usize) == 8 and host.is_posix) 2 << 30 else 512 << 20;
const smallest = 1 << 20;
const smallest_for_task = 1 << 18;
const handler_stack_size = 1 << 16;
/// A multiple of every page size. It is also the size of the guard that `shrink` leaves.
const granule = 1 << 16;

/// The addresses that the stack may use. Both are 0 when the program runs on the stack that it was started with.
var bottom: usize = 0;
var top: usize = 0;
threadlocal var task_top: usize = 0;

const Entry = *const fn () void;

/// Calls `body(entry)` on the largest stack that can be had.
pub fn run(comptime body: fn (Entry) void, entry: Entry) void {
    if (builtin.single_threaded) return body(entry);
    const thread_main = struct {
        fn call(given: Entry, size: usize) void {
            top = @frameAddress();
            // The thread library keeps a little of the stack above this frame.
            bottom = std.mem.alignForward(usize, top - size + 4 * granule, granule);
            if (threads.enabled) waiting.role = .main;
            body(given);
        }
    }.call;
    signals.blockStopSignals();
    var size: usize = if (threads.enabled) @intCast(@min(largest, addressSpace() / 4 / granule * granule)) else largest;
    while (size >= smallest) : (size = size / 4 * 3 / granule * granule) {
        const thread = std.Thread.spawn(.{ .stack_size = size }, thread_main, .{ entry, size }) catch continue;
        return thread.join();
    }
    if (threads.enabled) waiting.role = .main;
    body(entry);
}

/// How much memory the program may map, used or not.
fn addressSpace() u64 {
    var space: u64 = if (largest == 2 << 30) std.math.maxInt(u64) else 2 << 30;
    if (builtin.os.tag == .linux) for ([_]posix.rlimit_resource{ .AS, .DATA }) |resource| {
        space = @min(space, (posix.getrlimit(resource) catch continue).cur);
    };
    return space;
}

/// Starts a thread for tasks, beside `others`. Returns false if the system refuses.
pub fn spawn(comptime body: fn () void, others: usize) bool {
    const thread_main = struct {
        fn call(size: usize) void {
            task_top = @frameAddress();
            if (!host.is_posix) return body();
            widenGuard(size);
            // A stack overflow is reported from here. Its pages too cost nothing until then.
            const handler_stack = heap.backing.rawAlloc(handler_stack_size, .@"16", 0) orelse heap.outOfMemory();
            defer heap.backing.rawFree(handler_stack[0..handler_stack_size], .@"16", 0);
            posix.sigaltstack(&.{ .sp = handler_stack, .flags = 0, .size = handler_stack_size }, null) catch {};
            defer posix.sigaltstack(&.{ .sp = handler_stack, .flags = posix.system.SS.DISABLE, .size = handler_stack_size }, null) catch {};
            body();
        }
    }.call;
    // By this series a thousand threads leave over half of a limited space to `main` and the heap.
    var size: usize = @intCast(std.math.clamp(addressSpace() / 16 / (others + 1), smallest_for_task, largest));
    while (size >= smallest_for_task) : (size /= 2) {
        const rounded = size / granule * granule;
        const thread = std.Thread.spawn(.{ .stack_size = rounded }, thread_main, .{rounded}) catch continue;
        thread.detach();
        return true;
    }
    return false;
}

/// Below a task's stack may lie another's, and a large frame can step over the one page that Zig leaves between them.
fn widenGuard(size: usize) void {
    if (builtin.link_libc) return; // The stack's exact bounds are then unknown.
    const lowest = std.mem.alignForward(usize, task_top, std.heap.pageSize()) - size;
    _ = posix.system.mprotect(@ptrFromInt(lowest), @min(size / 4, 4 * granule), .{});
}

/// Whether this task's thread has room to run another task as if it had a stack of its own.
pub fn isNearlyUnused() bool {
    return task_top - @frameAddress() < smallest_for_task / 4;
}

/// Unmaps a quarter of the stack's unused part. Returns false when too little is left.
pub fn shrink() bool {
    // A task's whole stack is unmapped when its thread ends, so none of it can go to the heap.
    if (!host.is_posix or (threads.enabled and waiting.role != .main)) return false;
    const here = @frameAddress();
    if (here > top or here < bottom + smallest) return false;
    const guard = std.mem.alignForward(usize, bottom + (here - bottom) / 4, granule);
    if (posix.system.mprotect(@ptrFromInt(guard), granule, .{}) != 0) return false;
    _ = posix.system.munmap(@ptrFromInt(bottom), guard - bottom);
    bottom = guard;
    return true;
}
