//! The heap: size classes, reference counts, and freeing that needs no deep stack.
//!
//! A type that owns heap memory has `retain` and `release` methods. Plain tuples, structs and unions are walked.

const std = @import("std");
const process = @import("process.zig");

pub const backing = std.heap.smp_allocator;
pub const counts_objects = @import("builtin").mode == .debug;
pub var live_objects: usize = 0;

const granule = 8;
const largest_class = 640;
const chunk_size = 1 << 20;
const Free = struct { next: ?*Free };
var free_lists: [largest_class / granule + 1]?*Free = @splat(null);
var chunk_next: usize = 0;
var chunk_end: usize = 0;

pub fn outOfMemory() noreturn {
    process.panic("out of memory", null);
}

pub fn allocate(size: usize) *align(granule) anyopaque {
    if (counts_objects) live_objects += 1;
    const class = (size + granule - 1) / granule;
    if (size > largest_class) return @ptrCast((backing.alloc(u64, class) catch outOfMemory()).ptr);
    if (free_lists[class]) |reused| {
        free_lists[class] = reused.next;
        return @ptrCast(reused);
    }
    if (chunk_next + class * granule > chunk_end) {
        chunk_next = @intFromPtr((backing.alloc(u64, chunk_size / granule) catch outOfMemory()).ptr);
        chunk_end = chunk_next + chunk_size;
    }
    defer chunk_next += class * granule;
    return @ptrFromInt(chunk_next);
}

pub fn free(object: *anyopaque, size: usize) void {
    if (counts_objects) live_objects -= 1;
    const class = (size + granule - 1) / granule;
    if (size > largest_class) return backing.free(@as([*]u64, @ptrCast(@alignCast(object)))[0..class]);
    const freed: *Free = @ptrCast(@alignCast(object));
    freed.next = free_lists[class];
    free_lists[class] = freed;
}

pub fn create(comptime T: type) *T {
    return @ptrCast(allocate(@sizeOf(T)));
}

pub fn isCounted(comptime T: type) bool {
    @setEvalBranchQuota(1_000_000);
    const parts = switch (@typeInfo(T)) {
        .@"struct" => |info| if (@hasDecl(T, "retain")) return true else info.field_types,
        .@"union" => |info| info.field_types,
        else => return false,
    };
    for (parts) |Part| if (isCounted(Part)) return true;
    return false;
}

pub fn retain(value: anytype) void {
    const T = @TypeOf(value);
    if (comptime !isCounted(T)) return;
    if (@hasDecl(T, "retain")) return value.retain();
    if (@typeInfo(T) == .@"union") return switch (value) {
        inline else => |member| retain(member),
    };
    inline for (@typeInfo(T).@"struct".field_names) |name| retain(@field(value, name));
}

pub fn release(value: anytype) void {
    const T = @TypeOf(value);
    if (comptime !isCounted(T)) return;
    if (@hasDecl(T, "release")) return value.release();
    if (@typeInfo(T) == .@"union") return switch (value) {
        inline else => |member| release(member),
    };
    inline for (@typeInfo(T).@"struct".field_names) |name| release(@field(value, name));
}

pub fn retained(value: anytype) @TypeOf(value) {
    retain(value);
    return value;
}

pub const Destructor = *const fn (*anyopaque) void;
const deepest_destruction = 256;
var destruction_depth: usize = 0;
var postponed: std.ArrayList(struct { object: *anyopaque, destructor: Destructor }) = .empty;

/// Runs a destructor now or, when too many are nested, once the outermost has finished.
pub fn destroy(object: *anyopaque, destructor: Destructor) void {
    if (destruction_depth == deepest_destruction) {
        return postponed.append(backing, .{ .object = object, .destructor = destructor }) catch outOfMemory();
    }
    destruction_depth += 1;
    destructor(object);
    if (destruction_depth == 1 and postponed.items.len > 0) {
        while (postponed.pop()) |next| next.destructor(next.object);
    }
    destruction_depth -= 1;
}

/// What a container holds. Its types are looked up late, so a declared twin of this lets a container hold itself.
pub fn Holding(comptime A: type, comptime B: type) type {
    return struct {
        pub const First = A;
        pub const Second = B;
    };
}

/// A tuple or struct that may hold itself, and so lives on the heap.
pub fn Box(comptime Contents: type) type {
    return struct {
        cell: *Cell,

        pub const Fields = Contents;
        const Cell = struct { count: usize, fields: Fields };

        pub fn make(fields: Fields) @This() {
            const cell = create(Cell);
            cell.* = .{ .count = 1, .fields = fields };
            return .{ .cell = cell };
        }

        pub fn retain(self: @This()) void {
            self.cell.count += 1;
        }

        pub fn release(self: @This()) void {
            self.cell.count -= 1;
            if (self.cell.count == 0) destroy(self.cell, destructor);
        }

        fn destructor(object: *anyopaque) void {
            const cell: *Cell = @ptrCast(@alignCast(object));
            memory.release(cell.fields);
            free(cell, @sizeOf(Cell));
        }
    };
}

const memory = @This();

/// A function value. Its code takes the closure itself, which it must release, then the arguments and the call's site.
pub const Closure = struct {
    code: *const anyopaque,
    header: ?*Header = null,

    const Header = struct { count: usize, destructor: Destructor };

    fn Environment(comptime Captures: type) type {
        return struct {
            header: Header,
            captures: Captures,

            fn of(header: *anyopaque) *@This() {
                return @alignCast(@fieldParentPtr("header", @as(*Header, @ptrCast(@alignCast(header)))));
            }

            fn destructor(header: *anyopaque) void {
                memory.release(of(header).captures);
                free(of(header), @sizeOf(@This()));
            }
        };
    }

    pub fn make(comptime Captures: type, code: *const anyopaque, captures: Captures) Closure {
        const environment = create(Environment(Captures));
        environment.* = .{ .header = .{ .count = 1, .destructor = Environment(Captures).destructor }, .captures = captures };
        return .{ .code = code, .header = &environment.header };
    }

    /// Trades the closure for its captures.
    pub fn open(self: Closure, comptime Captures: type) Captures {
        defer self.release();
        return retained(Environment(Captures).of(self.header.?).captures);
    }

    pub fn retain(self: Closure) void {
        if (self.header) |header| header.count += 1;
    }

    pub fn release(self: Closure) void {
        const header = self.header orelse return;
        header.count -= 1;
        if (header.count == 0) destroy(header, header.destructor);
    }
};
