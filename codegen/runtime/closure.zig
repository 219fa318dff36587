//! Function values.

const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const sharing = @import("sharing.zig");
const threads = @import("threads.zig");

/// The address of a header, which any captures follow.
pub const Closure = enum(usize) {
    _,

    pub const Header = struct {
        count: memory.Count = 1,
        /// It takes the closure itself, which it only borrows, then the arguments and the call's site.
        code: *const anyopaque = &{},
        destructor: memory.Destructor,
        walk: if (threads.enabled) sharing.Walk else void,
    };

    fn Environment(comptime Captures: type) type {
        return struct {
            header: Header,
            captures: Captures,

            inline fn of(object: *anyopaque) *@This() {
                return @ptrFromInt(@intFromPtr(object) - @offsetOf(@This(), "header"));
            }

            fn destructor(object: *anyopaque) void {
                memory.releasePart(of(object).*.captures);
                heap.free(of(object), @sizeOf(@This()));
            }

            fn shareCaptures(object: *anyopaque, marker: *sharing.Marker) void {
                marker.mark(of(object).captures);
            }
        };
    }

    pub inline fn at(place: *const Header) Closure {
        return @fromBackingInt(@intFromPtr(place));
    }

    pub fn header(self: Closure) callconv(inlining.small) *Header {
        return @ptrFromInt(@backingInt(self));
    }

    /// With no captures, the header is a constant.
    pub inline fn bare(comptime code: *const anyopaque) Closure {
        return at(&.{ .count = memory.immortal, .code = code, .destructor = undefined, .walk = undefined });
    }

    /// The caller fills in the captures, through `open`.
    pub fn blank(comptime Captures: type, code: *const anyopaque) Closure {
        const made = &heap.create(Environment(Captures)).*.header;
        made.* = .{ .code = code, .destructor = Environment(Captures).destructor, .walk = if (threads.enabled) Environment(Captures).shareCaptures };
        return at(made);
    }

    pub fn capturing(comptime Captures: type, code: *const anyopaque, captures: Captures) Closure {
        const made = blank(Captures, code);
        open(made, Captures).* = captures;
        return made;
    }

    pub fn open(self: Closure, comptime Captures: type) callconv(inlining.small) *Captures {
        return &Environment(Captures).of(header(self)).*.captures;
    }

    /// Consumes the closure. What it alone held stays unshared, and so can still be changed in place.
    pub fn take(self: Closure, comptime Captures: type) Captures {
        const environment = Environment(Captures).of(header(self));
        const captures = environment.captures;
        if (memory.isUnique(&environment.header.count)) {
            heap.free(environment, @sizeOf(Environment(Captures)));
        } else {
            memory.retain(captures);
            self.release();
        }
        return captures;
    }

    /// With threads, counting itself passes over what is immortal.
    inline fn isCounted(self: Closure) bool {
        return threads.enabled or header(self).*.count != memory.immortal;
    }

    pub fn retain(self: Closure) callconv(inlining.small) void {
        if (isCounted(self)) memory.increment(&header(self).*.count);
    }

    pub fn release(self: Closure) callconv(inlining.small) void {
        if (isCounted(self)) if (memory.decrement(&header(self).*.count)) destroy(header(self));
    }

    pub fn share(self: Closure, marker: *sharing.Marker) void {
        marker.visit(&header(self).count, header(self), header(self).walk);
    }

    noinline fn destroy(dead: *Header) void {
        memory.destroy(dead, dead.*.destructor);
    }
};
