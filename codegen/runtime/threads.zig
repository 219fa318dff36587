//! The runtime's thread-safe mode, and its locks.
//!
//! A root file turns the mode on with `pub const uses_threads = true;`. A thread that the runtime did not start needs
//! no set-up, and calls `heap.detach` whenever it leaves Zap code. Without the mode, a lock compiles to nothing.

const std = @import("std");
const builtin = @import("builtin");
const heap = @import("heap.zig");
const host = @import("host.zig");
const linux = std.os.linux;

pub const enabled = @hasDecl(@import("root"), "uses_threads") and !builtin.single_threaded;

/// Sleeps while `word` holds `expected`, or for some nanoseconds. It may return early.
pub fn futexWait(word: *const u32, expected: u32, timeout: ?i64) void {
    if (builtin.os.tag == .linux) {
        const span = @min(timeout orelse 0, std.time.ns_per_day);
        const limit: linux.timespec = .{ .sec = @intCast(@divTrunc(span, std.time.ns_per_s)), .nsec = @intCast(@rem(span, std.time.ns_per_s)) };
        _ = linux.futex_4arg(word, .{ .cmd = .WAIT, .private = true }, expected, if (timeout == null) null else &limit);
    } else {
        const limit: std.Io.Timeout = if (timeout) |span| .{ .duration = .{ .raw = .fromNanoseconds(span), .clock = .awake } } else .none;
        host.io().futexWaitTimeout(u32, word, expected, limit) catch {};
    }
}

/// Only the address is used, so the word may have been freed.
pub fn futexWake(word: *const u32, count: u31) void {
    if (builtin.os.tag == .linux) {
        _ = linux.futex_3arg(word, .{ .cmd = .WAKE, .private = true }, count);
    } else host.io().futexWake(u32, word, count);
}

var last_id: u32 = 0;
threadlocal var own_id: u32 = 0;

/// An even number that is not zero.
fn currentId() u32 {
    while (own_id == 0) own_id = @atomicRmw(u32, &last_id, .Add, 2, .monotonic);
    return own_id;
}

/// It records its holder, so that a signal's handler can tell whether it has interrupted that thread.
pub const Mutex = struct {
    /// Zero, or the holder's id, plus `contended` if a thread may be asleep on it.
    state: u32 = 0,

    const contended = 1;
    const spins = 100;

    /// A thread that has to sleep gives up its heap first, so a long queue holds little memory.
    pub inline fn lock(self: *Mutex) void {
        if (enabled) self.acquire(true);
    }

    /// For the allocator, and for a handler that may have interrupted it.
    pub inline fn lockKeepingHeap(self: *Mutex) void {
        if (enabled) self.acquire(false);
    }

    pub inline fn unlock(self: *Mutex) void {
        if (enabled) self.release();
    }

    /// Whether this thread holds it.
    pub inline fn isHeld(self: *Mutex) bool {
        return enabled and @atomicLoad(u32, &self.state, .monotonic) | contended == currentId() | contended;
    }

    fn acquire(self: *Mutex, detaches: bool) void {
        const id = currentId();
        for (0..spins) |_| {
            if (@atomicLoad(u32, &self.state, .monotonic) == 0 and @cmpxchgWeak(u32, &self.state, 0, id, .acquire, .monotonic) == null) return;
            std.atomic.spinLoopHint();
        }
        if (detaches) heap.detach();
        while (@cmpxchgStrong(u32, &self.state, 0, id | contended, .acquire, .monotonic)) |seen| {
            const is_flagged = seen & contended != 0 or @cmpxchgStrong(u32, &self.state, seen, seen | contended, .monotonic, .monotonic) == null;
            if (is_flagged) futexWait(&self.state, seen | contended, null);
        }
    }

    fn release(self: *Mutex) void {
        if (@atomicRmw(u32, &self.state, .Xchg, 0, .release) & contended != 0) futexWake(&self.state, 1);
    }
};

/// Sets a flag, and says whether this call was the first to.
pub inline fn raise(flag: *bool) bool {
    if (enabled) return !@atomicRmw(bool, flag, .Xchg, true, .monotonic);
    defer flag.* = true;
    return !flag.*;
}
