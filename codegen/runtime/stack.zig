//! The program's large stack. Its pages cost nothing until they are used, but they count against a limit on
//! address space. So it starts as large as the system allows, and gives its unused end to the heap on demand.

const std = @import("std");
const builtin = @import("builtin");
const host = @import("host.zig");
const signals = @import("signals.zig");

// Windows commits the whole of a stack at once.
const largest = if (@sizeOf(usize) == 8 and host.is_posix) 2 << 30 else 512 << 20;
const smallest = 1 << 20;
/// A multiple of every page size. It is also the size of the guard that `shrink` leaves.
const granule = 1 << 16;

/// The addresses that the stack may use. Both are 0 when the program runs on the stack that it was started with.
var bottom: usize = 0;
var top: usize = 0;

const Entry = *const fn () void;

/// Calls `body(entry)` on the largest stack that can be had.
pub fn run(comptime body: fn (Entry) void, entry: Entry) void {
    if (builtin.single_threaded) return body(entry);
    const thread_main = struct {
        fn call(given: Entry, size: usize) void {
            top = @frameAddress();
            // The thread library keeps a little of the stack above this frame.
            bottom = std.mem.alignForward(usize, top - size + 4 * granule, granule);
            body(given);
        }
    }.call;
    signals.blockStopSignals();
    var size: usize = largest;
    while (size >= smallest) : (size = size / 4 * 3 / granule * granule) {
        const thread = std.Thread.spawn(.{ .stack_size = size }, thread_main, .{ entry, size }) catch continue;
        return thread.join();
    }
    body(entry);
}

/// Unmaps a quarter of the stack's unused part. Returns false when too little is left.
pub fn shrink() bool {
    if (!host.is_posix) return false;
    const here = @frameAddress();
    if (here > top or here < bottom + smallest) return false;
    const guard = std.mem.alignForward(usize, bottom + (here - bottom) / 4, granule);
    if (std.posix.system.mprotect(@ptrFromInt(guard), granule, .{}) != 0) return false;
    _ = std.posix.system.munmap(@ptrFromInt(bottom), guard - bottom);
    bottom = guard;
    return true;
}
