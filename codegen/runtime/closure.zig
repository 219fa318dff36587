//! Function values.

const heap = @import("heap.zig");
const memory = @import("memory.zig");
const sharing = @import("sharing.zig");
const threads = @import("threads.zig");

/// Its code takes the closure itself, which it only borrows, then the arguments and the call's site.
pub const Closure = struct {
    code: *const anyopaque,
    header: ?*Header = null,

    pub const Header = struct { count: memory.Count, destructor: memory.Destructor, walk: if (threads.enabled) sharing.Walk else void };

    fn Environment(comptime Captures: type) type {
        return struct {
            header: Header,
            captures: Captures,

            fn of(header: *anyopaque) *@This() {
                return @alignCast(@fieldParentPtr("header", @as(*Header, @ptrCast(@alignCast(header)))));
            }

            fn destructor(header: *anyopaque) void {
                memory.release(of(header).captures);
                heap.free(of(header), @sizeOf(@This()));
            }

            fn shareCaptures(header: *anyopaque, marker: *sharing.Marker) void {
                marker.mark(of(header).captures);
            }
        };
    }

    pub fn make(comptime Captures: type, code: *const anyopaque, captures: Captures) Closure {
        const environment = heap.create(Environment(Captures));
        environment.* = .{
            .header = .{ .count = 1, .destructor = Environment(Captures).destructor, .walk = if (threads.enabled) Environment(Captures).shareCaptures },
            .captures = captures,
        };
        return .{ .code = code, .header = &environment.header };
    }

    pub fn open(self: Closure, comptime Captures: type) *const Captures {
        return &Environment(Captures).of(self.header.?).captures;
    }

    /// Consumes the closure. What it alone held stays unshared, and so can still be changed in place.
    pub fn take(self: Closure, comptime Captures: type) Captures {
        const environment = Environment(Captures).of(self.header.?);
        const captures = environment.captures;
        if (memory.isUnique(&environment.header.count)) {
            heap.free(environment, @sizeOf(Environment(Captures)));
        } else {
            memory.retain(captures);
            self.release();
        }
        return captures;
    }

    pub fn retain(self: Closure) void {
        if (self.header) |header| memory.increment(&header.count);
    }

    pub fn release(self: Closure) void {
        const header = self.header orelse return;
        if (memory.decrement(&header.count)) destroy(header);
    }

    pub fn share(self: Closure, marker: *sharing.Marker) void {
        if (self.header) |header| marker.visit(&header.count, header, header.walk);
    }

    noinline fn destroy(header: *Header) void {
        memory.destroy(header, header.destructor);
    }
};
