//! Linked lists.

const memory = @import("memory.zig");
const view = @import("view.zig");

pub fn List(comptime T: type) type {
    return ListOf(memory.Holding(T, void));
}

pub fn ListOf(comptime Held: type) type {
    return struct {
        cell: ?*Cell = null,

        const Self = @This();
        const T = Held.First;
        const Cell = struct { count: usize, head: T, tail: Self };

        pub fn prepend(head: T, tail: Self) Self {
            const cell = memory.create(Cell);
            cell.* = .{ .count = 1, .head = head, .tail = tail };
            return .{ .cell = cell };
        }

        pub fn prependAll(elements: []const T, tail: Self) Self {
            var list = tail;
            for (0..elements.len) |index| list = prepend(elements[elements.len - 1 - index], list);
            return list;
        }

        /// Puts an element in the empty list `end`, and returns the new end.
        pub fn extend(end: *Self, element: T) *Self {
            end.* = prepend(element, .{});
            return &end.cell.?.tail;
        }

        pub fn retain(self: Self) void {
            if (self.cell) |cell| cell.count += 1;
        }

        pub fn release(self: Self) void {
            const cell = self.cell orelse return;
            cell.count -= 1;
            if (cell.count == 0) memory.destroy(cell, destructor);
        }

        fn destructor(object: *anyopaque) void {
            var cell: *Cell = @ptrCast(@alignCast(object));
            while (true) {
                const tail = cell.tail;
                memory.release(cell.head);
                memory.free(cell, @sizeOf(Cell));
                cell = tail.cell orelse return;
                cell.count -= 1;
                if (cell.count > 0) return;
            }
        }

        pub fn describe(self: *const Self) view.View {
            return .{ .list = .{ .source = self, .step = step } };
        }

        fn step(items: *view.Items) ?view.Any {
            const cell = view.cast(Self, items.source).cell orelse return null;
            items.source = &cell.tail;
            return .of(&cell.head);
        }
    };
}
