//! Marks a value before another thread can see it. Only marked objects pay for atomic counts.
//!
//! Invariant: all that a marked object refers to is marked, and nothing but its count changes while it is. So a walk
//! stops at the first mark, and `memory.isUnique` takes the mark off an object that its last holder is about to change.
//! A type with a `retain` method also has `share(self, *Marker)`.

const std = @import("std");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const threads = @import("threads.zig");

pub inline fn share(value: anytype) void {
    if (threads.enabled) markAll(value, false);
}

/// As `share`, when the caller's only reference goes to one other thread. List cells that nothing else refers to then
/// need no marks. Trees and tables still get them, so that the next hand-over need not walk what has not changed.
pub fn handOver(value: anytype) void {
    @setEvalBranchQuota(1_000_000);
    const T = @TypeOf(value);
    if (comptime !threads.enabled or !memory.isCounted(T)) return;
    if (@hasDecl(T, "prepend")) {
        var rest = value;
        while (rest.first()) |cell| : (rest = cell.tail) if (memory.isUnique(&cell.count)) handOver(cell.head) else return share(rest);
    } else if (@hasDecl(T, "retain") or @typeInfo(T) != .@"struct") {
        share(value);
    } else inline for (@typeInfo(T).@"struct".field_names) |name| handOver(@field(value, name));
}

/// For a value that is never freed. Its counts are never written again, so threads do not contend for them.
pub fn makeImmortal(value: anytype) void {
    markAll(value, true);
}

fn markAll(value: anytype, is_immortal: bool) void {
    var marker: Marker = .{ .is_immortal = is_immortal };
    marker.mark(value);
    while (marker.postponed.pop()) |next| next.walk(next.object, &marker);
    marker.postponed.deinit(heap.backing);
}

/// Marks what an object refers to.
pub const Walk = *const fn (*anyopaque, *Marker) void;

pub const Marker = struct {
    is_immortal: bool,
    depth: usize = 0,
    postponed: std.ArrayList(struct { object: *anyopaque, walk: Walk }) = .empty,

    const deepest = 256;

    /// Marks one object, and says whether it had no mark.
    pub fn claim(self: *Marker, count: *memory.Count) bool {
        if (memory.isShared(count)) return false;
        count.* = if (self.is_immortal) memory.immortal else count.* | memory.shared_bit;
        return true;
    }

    /// Marks an object, and walks it now or, when too many walks are nested, later.
    pub fn visit(self: *Marker, count: *memory.Count, object: *anyopaque, walk: Walk) void {
        if (!self.claim(count)) return;
        if (self.depth == deepest) {
            while (true) : (heap.makeRoom()) return self.postponed.append(heap.backing, .{ .object = object, .walk = walk }) catch continue;
        }
        self.depth += 1;
        walk(object, self);
        self.depth -= 1;
    }

    pub fn mark(self: *Marker, value: anytype) void {
        @setEvalBranchQuota(1_000_000);
        const T = @TypeOf(value);
        if (comptime !memory.isCounted(T)) return;
        if (@hasDecl(T, "retain")) return value.share(self);
        if (@typeInfo(T) == .@"union") return switch (value) {
            inline else => |member| if (comptime memory.isCounted(@TypeOf(member))) self.mark(member),
        };
        inline for (@typeInfo(T).@"struct".field_names) |name| {
            if (comptime memory.isCounted(@FieldType(T, name))) self.mark(@field(value, name));
        }
    }
};
