//! Tuples, structs and unions on the heap. Each handle is an enum, because Zig passes a struct through memory.

const std = @import("std");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;
const view = @import("view.zig");

/// Gives up a reference to a cell, and takes over one to each field in `kept`. A cell that nothing else refers to
/// is returned, to be built in again or discarded.
pub fn dismantle(cell: anytype, comptime kept: []const u8) callconv(memory.inline_in_release) ?@TypeOf(cell) {
    if (memory.isUnique(&cell.count)) {
        memory.releaseFields(cell, kept);
        return cell;
    }
    memory.retainFields(cell, kept);
    if (memory.decrementShared(&cell.count)) {
        memory.releaseFields(cell, "");
        return cell;
    }
    return null;
}

pub fn discard(spare: anytype) callconv(memory.inline_in_release) void {
    if (spare) |cell| heap.free(cell, @sizeOf(@TypeOf(cell.*)));
}

/// The spare cell if there is one and it fits, or else a new one.
pub fn obtain(comptime Cell: type, spare: anytype) callconv(memory.inline_in_release) *Cell {
    if (spare) |cell| {
        if (comptime heap.classOf(@sizeOf(@TypeOf(cell.*))) == heap.classOf(@sizeOf(Cell))) return @ptrCast(@alignCast(cell));
        discard(spare);
    }
    return heap.create(Cell);
}

/// A tuple or struct that may hold itself. `Contents` has a `count` among its fields, where small ones can pack with it.
pub fn Box(comptime Contents: type) type {
    return enum(usize) {
        _,

        pub const Cell = Contents;
        const Self = @This();

        pub fn make(fields: Cell) callconv(memory.inline_in_release) Self {
            return place(heap.create(Cell), fields);
        }

        pub fn remake(spare: anytype, fields: Cell) callconv(memory.inline_in_release) Self {
            return place(obtain(Cell, spare), fields);
        }

        inline fn place(fresh: *Cell, fields: Cell) Self {
            memory.store(fresh, fields);
            return @fromBackingInt(@intFromPtr(fresh));
        }

        pub fn cell(self: Self) *Cell {
            return @ptrFromInt(@backingInt(self));
        }

        pub fn retain(self: Self) void {
            memory.increment(&self.cell().count);
        }

        pub fn release(self: Self) void {
            if (memory.decrement(&self.cell().count)) destroy(self.cell());
        }

        pub fn share(self: Self, marker: *Marker) void {
            marker.visit(&self.cell().count, self.cell(), shareFields);
        }

        fn shareFields(object: *anyopaque, marker: *Marker) void {
            marker.mark(view.cast(Cell, object).*);
        }

        noinline fn destroy(dead: *Cell) void {
            if (comptime memory.isCounted(Cell)) memory.destroy(dead, destructor) else destructor(dead);
        }

        fn destructor(object: *anyopaque) void {
            const dead: *Cell = @ptrCast(@alignCast(object));
            memory.releaseFields(dead, "");
            heap.free(dead, @sizeOf(Cell));
        }

        pub fn describe(self: *const Self) view.View {
            return view.Any.of(self.cell()).view();
        }
    };
}

/// A union in one word: the address of a count, or zero, above a 16-bit tag.
/// A member that is neither a box nor without size is wrapped in a box of its own.
pub fn Compact(comptime Union: type) type {
    return enum(u64) {
        _,

        pub const Members = Union;
        pub const Tag = std.meta.Tag(Union);
        const Self = @This();

        fn Member(comptime which: Tag) type {
            return @FieldType(Union, @tagName(which));
        }

        fn isBare(comptime which: Tag) bool {
            return !isBoxed(Member(which)) and @sizeOf(Member(which)) == 0;
        }

        fn Holder(comptime which: Tag) type {
            return if (isBoxed(Member(which))) Member(which) else Box(struct { count: memory.Count = 1, f0: Member(which) });
        }

        pub fn of(comptime which: Tag, member: Member(which)) Self {
            if (comptime isBare(which)) return @fromBackingInt(@backingInt(which));
            const holder: Holder(which) = if (comptime isBoxed(Member(which))) member else .make(.{ .f0 = member });
            return @fromBackingInt(@as(u64, @intFromPtr(&holder.cell().count)) << 16 | @backingInt(which));
        }

        pub fn is(self: Self, which: Tag) bool {
            return @as(u16, @truncate(@backingInt(self))) == @backingInt(which);
        }

        pub fn tag(self: Self) Tag {
            return @fromBackingInt(@intCast(@as(u16, @truncate(@backingInt(self)))));
        }

        inline fn count(self: Self) ?*memory.Count {
            return @ptrFromInt(@as(usize, @intCast(@backingInt(self) >> 16)));
        }

        pub fn cell(self: Self, comptime which: Tag) *Holder(which).Cell {
            return @alignCast(@fieldParentPtr("count", self.count().?));
        }

        pub fn get(self: Self, comptime which: Tag) Member(which) {
            if (comptime isBare(which)) return undefined;
            return if (comptime isBoxed(Member(which))) @fromBackingInt(@intFromPtr(self.cell(which))) else self.cell(which).f0;
        }

        pub fn retain(self: Self) void {
            memory.increment(self.count() orelse return);
        }

        pub fn release(self: Self) void {
            if (memory.decrement(self.count() orelse return)) self.destroy();
        }

        pub fn share(self: Self, marker: *Marker) void {
            @setEvalBranchQuota(1 << 30);
            switch (self.tag()) {
                inline else => |which| if (comptime !isBare(which)) marker.visit(self.count().?, self.cell(which), Holder(which).shareFields),
            }
        }

        noinline fn destroy(self: Self) void {
            @setEvalBranchQuota(1 << 30);
            switch (self.tag()) {
                inline else => |which| if (comptime isBare(which)) unreachable else {
                    if (comptime !memory.isCounted(Holder(which).Cell)) return Holder(which).destructor(self.cell(which));
                    memory.destroy(self.cell(which), Holder(which).destructor);
                },
            }
        }

        pub fn describe(self: *const Self) view.View {
            @setEvalBranchQuota(1 << 30);
            switch (self.tag()) {
                inline else => |which| {
                    if (comptime isBare(which)) return view.Any.of(&@as(Member(which), undefined)).view();
                    return view.Any.of(if (comptime isBoxed(Member(which))) self.cell(which) else &self.cell(which).f0).view();
                },
            }
        }
    };
}

pub fn isCompact(comptime T: type) bool {
    return @typeInfo(T) == .@"enum" and @hasDecl(T, "Members");
}

pub fn isBoxed(comptime T: type) bool {
    return @typeInfo(T) == .@"enum" and @hasDecl(T, "make");
}

/// The `union(enum)` that lists the members of a union of either form.
pub fn MembersOf(comptime T: type) type {
    return if (isCompact(T)) T.Members else T;
}
