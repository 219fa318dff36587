//! Linked lists.

const cells = @import("cells.zig");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;
const view = @import("view.zig");

pub fn List(comptime T: type) type {
    return ListOf(memory.Holding(T, void));
}

pub fn ListOf(comptime Held: type) type {
    return enum(usize) {
        empty,
        _,

        const Self = @This();
        pub const Element = Held.First;
        pub const Cell = struct { count: memory.Count, head: Element, tail: Self };

        pub fn prepend(head: Element, tail: Self) callconv(memory.inline_in_release) Self {
            return place(heap.create(Cell), head, tail);
        }

        pub fn prependIn(spare: anytype, head: Element, tail: Self) callconv(memory.inline_in_release) Self {
            return place(cells.obtain(Cell, spare), head, tail);
        }

        inline fn place(fresh: *Cell, head: Element, tail: Self) Self {
            fresh.*.count = 1;
            memory.store(&fresh.*.head, head);
            fresh.*.tail = tail;
            return @fromBackingInt(@intFromPtr(fresh));
        }

        pub fn prependAll(elements: []const Element, tail: Self) Self {
            var list = tail;
            for (0..elements.len) |index| list = prepend(elements[elements.len - 1 - index], list);
            return list;
        }

        /// Puts an element in the empty list `end`, and returns the new end.
        pub fn extend(end: *Self, element: Element) *Self {
            const fresh = blankEnd(end);
            memory.store(&fresh.*.head, element);
            return &fresh.*.tail;
        }

        /// Puts a cell in the empty list `end`. The caller fills in its head.
        pub fn blankEnd(end: *Self) callconv(inlining.always) *Cell {
            const fresh = heap.create(Cell);
            fresh.*.count = 1;
            fresh.*.tail = .empty;
            end.* = @fromBackingInt(@intFromPtr(fresh));
            return fresh;
        }

        pub fn cell(self: Self) callconv(inlining.small) *Cell {
            return @ptrFromInt(@backingInt(self));
        }

        pub inline fn first(self: Self) ?*Cell {
            return @ptrFromInt(@backingInt(self));
        }

        pub fn retain(self: Self) callconv(inlining.small) void {
            if (self != .empty) memory.increment(&cell(self).*.count);
        }

        pub fn release(self: Self) callconv(inlining.small) void {
            if (self != .empty) if (memory.decrement(&cell(self).*.count)) destroy(cell(self));
        }

        pub fn share(self: Self, marker: *Marker) void {
            if (self.first()) |held| marker.visit(&held.count, held, shareCells);
        }

        fn shareCells(object: *anyopaque, marker: *Marker) void {
            var held: *Cell = @ptrCast(@alignCast(object));
            while (true) {
                marker.mark(held.head);
                held = held.tail.first() orelse return;
                if (!marker.claim(&held.count)) return;
            }
        }

        noinline fn destroy(dead: *Cell) void {
            if (comptime memory.isCounted(Element)) memory.destroy(dead, destructor) else destructor(dead);
        }

        fn destructor(object: *anyopaque) void {
            var dead: *Cell = @ptrCast(@alignCast(object));
            while (true) {
                const tail = dead.*.tail;
                memory.releasePart(dead.*.head);
                heap.free(dead, @sizeOf(Cell));
                if (tail == .empty) return;
                dead = cell(tail);
                if (!memory.decrement(&dead.*.count)) return;
            }
        }

        pub fn describe(self: *const Self) view.View {
            return .{ .list = .{ .source = self, .step = step } };
        }

        fn step(items: *view.Items) ?view.Any {
            const held = view.cast(Self, items.source).first() orelse return null;
            items.source = &held.tail;
            return .of(&held.head);
        }
    };
}
