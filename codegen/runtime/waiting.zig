//! Waiting for another task, and finding deadlock.
//!
//! `active` counts `main` and the unfinished tasks, less those that wait for another with no timeout. Whoever ends such
//! a wait counts the waiter again before it can itself stop, so the count reaches zero only in a deadlock.

const std = @import("std");
const heap = @import("heap.zig");
const host = @import("host.zig");
const output = @import("output.zig");
const process = @import("process.zig");
const threads = @import("threads.zig");
const Site = process.Site;

/// In a library no thread is `main`, so its share of `active` stays, and no deadlock is reported.
pub threadlocal var role: enum { foreign, main, worker } = .foreign;
var active: usize = 1;
/// It reports a deadlock, so that the panic's place does not depend on which task stopped last.
var main_waiter: *Waiter = undefined;

pub fn taskStarted() void {
    _ = @atomicRmw(usize, &active, .Add, 1, .monotonic);
}

/// The task has ended, or has begun to wait.
pub fn taskStopped() void {
    if (@atomicRmw(usize, &active, .Sub, 1, .acq_rel) == 1) threads.futexWake(main_waiter.signal(Waiter.deadlocked), 1);
}

fn deadlock(site: Site) noreturn {
    process.panic("deadlock: every task is waiting for another", site);
}

/// A time on the monotonic clock, or `never`.
pub const Deadline = enum(i64) {
    never = std.math.maxInt(i64),
    _,

    /// A wait of over a century has an end too, so it is never a deadlock.
    pub fn after(milliseconds: i64) Deadline {
        return @fromBackingInt(host.nanoseconds(.awake) + std.math.clamp(milliseconds, 0, 1 << 42) * std.time.ns_per_ms);
    }

    /// From a value of the type `i64 | nil`.
    pub fn of(milliseconds: anytype) Deadline {
        return if (milliseconds == .nil) .never else after(milliseconds.i64);
    }

    /// In nanoseconds, or null if there is no end.
    pub fn remaining(self: Deadline) ?i64 {
        return if (self == .never) null else @max(0, @backingInt(self) - host.nanoseconds(.awake));
    }
};

/// Call this before a thread sleeps. What it has printed may be what someone outside is waiting for.
pub fn prepareToSleep() void {
    output.flush();
    heap.detach();
}

const Waiter = struct {
    node: std.DoublyLinkedList.Node = .{},
    state: u32 = waiting,
    is_counted_as_stopped: bool,

    const waiting = 0;
    const woken = 1;
    const deadlocked = 2;
    /// A reply from another core often comes sooner than a sleep would begin.
    const spins = 100;

    /// The waiter may be gone at once. Only the address that this returns can still be used.
    fn signal(self: *Waiter, state: u32) *const u32 {
        @atomicStore(u32, &self.state, state, .release);
        return &self.state;
    }

    fn isWaiting(self: *Waiter) bool {
        return @atomicLoad(u32, &self.state, .acquire) == waiting;
    }

    fn sleep(self: *Waiter, deadline: Deadline) void {
        for (0..spins) |_| if (self.isWaiting()) std.atomic.spinLoopHint() else return;
        prepareToSleep();
        while (self.isWaiting()) {
            const left = deadline.remaining();
            if (left == 0) return;
            threads.futexWait(&self.state, waiting, left);
        }
    }
};

/// A condition variable. The caller of each method holds the lock that guards the condition.
pub const Queue = struct {
    waiters: std.DoublyLinkedList = .{},

    /// Unlocks meanwhile. Returns false if the deadline came before a wake-up.
    pub fn wait(self: *Queue, lock: *threads.Mutex, deadline: Deadline, site: Site) bool {
        if (!threads.enabled) {
            prepareToSleep();
            host.sleep(@divTrunc((deadline.remaining() orelse deadlock(site)) + std.time.ns_per_ms - 1, std.time.ns_per_ms));
            return false;
        }
        if (deadline.remaining() == 0) return false;
        var waiter: Waiter = .{ .is_counted_as_stopped = deadline == .never and role != .foreign };
        self.waiters.append(&waiter.node);
        if (waiter.is_counted_as_stopped) {
            if (role == .main) main_waiter = &waiter;
            taskStopped();
        }
        lock.unlock();
        waiter.sleep(deadline);
        if (@atomicLoad(u32, &waiter.state, .acquire) == Waiter.deadlocked) deadlock(site);
        lock.lock();
        if (!waiter.isWaiting()) return true;
        self.waiters.remove(&waiter.node);
        return false;
    }

    pub fn isEmpty(self: *Queue) bool {
        return self.waiters.first == null;
    }

    /// Unlocks first, so that the woken thread does not find the lock taken.
    pub fn unlockAndWake(self: *Queue, lock: *threads.Mutex, comptime which: enum { oldest, newest }) void {
        if (!threads.enabled) return;
        const node = if (which == .oldest) self.waiters.popFirst() else self.waiters.popLast();
        const word = signal(node orelse return lock.unlock());
        lock.unlock();
        heap.detach(); // The system may now run the woken thread in this one's place.
        threads.futexWake(word, 1);
    }

    pub fn wakeAll(self: *Queue) void {
        if (threads.enabled) while (self.waiters.popFirst()) |node| threads.futexWake(signal(node), 1);
    }

    fn signal(node: *std.DoublyLinkedList.Node) *const u32 {
        const waiter: *Waiter = @fieldParentPtr("node", node);
        if (waiter.is_counted_as_stopped) taskStarted();
        return waiter.signal(Waiter.woken);
    }
};
