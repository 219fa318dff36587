//! Tuples, structs and unions on the heap. Each handle is an enum, because Zig passes a struct through memory.

const std = @import("std");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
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

/// Frees a cell that nothing else refers to, and leaves its fields to the caller.
pub fn freeIfUnique(cell: anytype) callconv(inlining.small) bool {
    if (!memory.isUnique(&cell.*.count)) return false;
    heap.free(cell, @sizeOf(@TypeOf(cell.*)));
    return true;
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

        /// The caller fills the cell.
        pub fn blank() Self {
            return @fromBackingInt(@intFromPtr(heap.create(Cell)));
        }

        pub fn remake(spare: anytype, fields: Cell) callconv(memory.inline_in_release) Self {
            return place(obtain(Cell, spare), fields);
        }

        inline fn place(fresh: *Cell, fields: Cell) Self {
            memory.store(fresh, fields);
            return @fromBackingInt(@intFromPtr(fresh));
        }

        pub fn cell(self: Self) callconv(inlining.small) *Cell {
            return @ptrFromInt(@backingInt(self));
        }

        pub fn retain(self: Self) callconv(inlining.small) void {
            memory.increment(&cell(self).*.count);
        }

        pub fn release(self: Self) callconv(inlining.small) void {
            if (memory.decrement(&cell(self).*.count)) destroy(self.cell());
        }

        pub fn share(self: Self, marker: *Marker) void {
            marker.visit(&cell(self).*.count, self.cell(), shareFields);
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

        pub fn of(comptime which: Tag, member: Member(which)) callconv(inlining.small) Self {
            if (comptime isBare(which)) return @fromBackingInt(@backingInt(which));
            const holder: Holder(which) = if (comptime isBoxed(Member(which))) member else .make(.{ .f0 = member });
            return @fromBackingInt(@as(u64, @intFromPtr(&holder.cell().*.count)) << 16 | @backingInt(which));
        }

        pub fn is(self: Self, comptime which: Tag) callconv(inlining.small) bool {
            return @as(u16, @truncate(@backingInt(self))) == @backingInt(which);
        }

        pub fn tag(self: Self) Tag {
            return @fromBackingInt(@intCast(@as(u16, @truncate(@backingInt(self)))));
        }

        inline fn address(self: Self) usize {
            return @intCast(@backingInt(self) >> 16);
        }

        pub fn cell(self: Self, comptime which: Tag) callconv(inlining.small) *Holder(which).Cell {
            return @ptrFromInt(address(self) - @offsetOf(Holder(which).Cell, "count"));
        }

        pub fn get(self: Self, comptime which: Tag) callconv(inlining.small) Member(which) {
            if (comptime isBare(which)) return undefined;
            return if (comptime isBoxed(Member(which))) @fromBackingInt(@intFromPtr(cell(self, which))) else cell(self, which).*.f0;
        }

        pub fn retain(self: Self) callconv(inlining.small) void {
            if (address(self) != 0) memory.increment(@ptrFromInt(address(self)));
        }

        pub fn release(self: Self) callconv(inlining.small) void {
            if (address(self) != 0) if (memory.decrement(@ptrFromInt(address(self)))) destroy(self);
        }

        pub fn share(self: Self, marker: *Marker) void {
            @setEvalBranchQuota(1 << 30);
            switch (self.tag()) {
                inline else => |which| if (comptime !isBare(which)) marker.visit(@ptrFromInt(address(self)), self.cell(which), Holder(which).shareFields),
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
