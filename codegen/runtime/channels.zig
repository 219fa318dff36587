//! The primitives of `Channel`: a bounded queue of boxes.

const std = @import("std");
const handles = @import("handles.zig");
const heap = @import("heap.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const sharing = @import("sharing.zig");
const threads = @import("threads.zig");
const waiting = @import("waiting.zig");
const Closure = @import("closure.zig").Closure;
const Site = process.Site;

const Channel = struct {
    capacity: u64,
    lock: threads.Mutex = .{},
    /// It grows as it fills, so a large capacity costs nothing.
    messages: std.Deque(Closure) = .empty,
    is_closed: bool = false,
    senders: waiting.Queue = .{},
    receivers: waiting.Queue = .{},

    pub fn destroy(channel: *Channel) void {
        while (channel.messages.popFront()) |message| message.release();
        channel.messages.deinit(heap.backing);
        heap.free(channel, @sizeOf(Channel));
    }
};

pub fn channel_new(comptime R: type, _: Site, capacity: i64) R {
    const channel = heap.create(Channel);
    channel.* = .{ .capacity = @intCast(capacity) };
    return handles.make(channel);
}

/// Consumes the message.
pub fn channel_send(comptime R: type, site: Site, handle: Closure, message: Closure) R {
    const channel = handles.open(Channel, handle);
    sharing.share(message);
    channel.lock.lock();
    while (!channel.is_closed and channel.messages.len >= channel.capacity) _ = channel.senders.wait(&channel.lock, .never, site);
    if (channel.is_closed) process.panic("cannot send to a closed channel", site);
    while (true) : (heap.makeRoom()) break channel.messages.pushBack(heap.backing, message) catch continue;
    channel.receivers.unlockAndWake(&channel.lock, .oldest);
    return .{};
}

pub fn channel_receive(comptime R: type, site: Site, handle: Closure, milliseconds: anytype) R {
    const channel = handles.open(Channel, handle);
    const deadline: waiting.Deadline = .of(milliseconds);
    channel.lock.lock();
    while (channel.messages.len == 0 and !channel.is_closed and channel.receivers.wait(&channel.lock, deadline, site)) {}
    const message = channel.messages.popFront() orelse {
        defer channel.lock.unlock();
        return if (channel.is_closed) results.atom(R, "closed") else results.atom(R, "timeout");
    };
    channel.senders.unlockAndWake(&channel.lock, .oldest);
    return results.ok(R, message);
}

pub fn channel_close(comptime R: type, _: Site, handle: Closure) R {
    const channel = handles.open(Channel, handle);
    channel.lock.lock();
    defer channel.lock.unlock();
    channel.is_closed = true;
    channel.senders.wakeAll();
    channel.receivers.wakeAll();
    return .{};
}
