//! Vectors, as relaxed radix balanced trees. A node that nothing else refers to is changed in place.

const std = @import("std");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;
const nodes = @import("vector_nodes.zig");
const view = @import("view.zig");
const Node = nodes.Node;
const Branch = nodes.Branch;
const childrenOf = nodes.childrenOf;
const held = nodes.held;
const width = nodes.width;

pub fn Vector(comptime T: type) type {
    return VectorOf(memory.Holding(T, void));
}

pub fn VectorOf(comptime Held: type) type {
    return enum(usize) {
        empty,
        _,

        const Self = @This();
        const T = Held.First;
        const leaf_bits = if (@sizeOf(T) <= 1) 8 else if (@sizeOf(T) <= 4) 6 else 5;
        const leaf_width = 1 << leaf_bits;
        const Leaf = struct { node: Node, items: [leaf_width]T };

        inline fn of(node: *Node) Self {
            return @fromBackingInt(@intFromPtr(node));
        }

        inline fn rootNode(self: Self) ?*Node {
            return @ptrFromInt(@backingInt(self));
        }

        fn leafOf(node: *Node) *Leaf {
            return @alignCast(@fieldParentPtr("node", node));
        }

        fn blank(height: u8) *Node {
            if (height > 0) return &Branch.make(height, leaf_bits).node;
            const leaf = heap.create(Leaf);
            leaf.node = .{ .height = 0 };
            return &leaf.node;
        }

        fn addItem(node: *Node, item: T) void {
            leafOf(node).items[node.length] = item;
            node.length += 1;
            node.size += 1;
        }

        fn copySlots(to: *Node, from: *Node, first: usize, last: usize) void {
            for (first..last) |slot| {
                if (to.height == 0) {
                    addItem(to, memory.retained(leafOf(from).items[slot]));
                } else Branch.of(to).add(held(childrenOf(from)[slot]));
            }
        }

        fn drop(node: *Node) void {
            if (memory.decrement(&node.count)) destroy(node);
        }

        noinline fn destroy(node: *Node) void {
            memory.destroy(node, destructor);
        }

        fn destructor(object: *anyopaque) void {
            const node: *Node = @ptrCast(@alignCast(object));
            if (node.height > 0) {
                for (childrenOf(node)) |child| drop(child);
                return heap.free(Branch.of(node), @sizeOf(Branch));
            }
            for (0..node.length) |slot| memory.release(leafOf(node).items[slot]);
            heap.free(leafOf(node), @sizeOf(Leaf));
        }

        fn unshare(slot: **Node) *Node {
            if (!memory.isUnique(&slot.*.count)) slot.* = copied(slot.*);
            return slot.*;
        }

        noinline fn copied(node: *Node) *Node {
            @branchHint(.cold);
            defer if (memory.decrementShared(&node.count)) destroy(node);
            const copy = blank(node.settled().height);
            if (memory.isShared(&node.count)) {
                // A copy of the whole node would read its count, which other threads change.
                copySlots(copy, node, 0, node.length);
            } else if (node.height > 0) {
                Branch.of(copy).* = Branch.of(node).*;
                for (childrenOf(copy)) |child| memory.increment(&child.count);
            } else {
                leafOf(copy).* = leafOf(node).*;
                for (0..node.length) |slot| memory.retain(leafOf(copy).items[slot]);
            }
            copy.count = 1;
            return copy;
        }

        pub fn retain(self: Self) void {
            if (self.rootNode()) |root| memory.increment(&root.count);
        }

        pub fn release(self: Self) void {
            if (self.rootNode()) |root| drop(root);
        }

        pub fn share(self: Self, marker: *Marker) void {
            if (self.rootNode()) |root| shareNode(root, marker);
        }

        /// A marked node remembers no leaf, since its readers may not write.
        fn shareNode(node: *Node, marker: *Marker) void {
            marker.visit(&node.settled().count, node, shareSlots);
        }

        fn shareSlots(object: *anyopaque, marker: *Marker) void {
            const node: *Node = @ptrCast(@alignCast(object));
            for (0..node.length) |slot| if (node.height > 0) shareNode(childrenOf(node)[slot], marker) else marker.mark(leafOf(node).items[slot]);
        }

        pub fn size(self: Self) usize {
            return if (self.rootNode()) |root| root.size else 0;
        }

        inline fn focused(root: *Node, offset: usize) *T {
            return &@as(*Leaf, @ptrCast(@alignCast(root.focus))).items[offset];
        }

        inline fn focusOn(root: *Node, leaf: *Node, start: usize, writable: bool) void {
            root.focus = leafOf(leaf);
            root.focus_start = start;
            root.readable = leaf.length;
            root.writable = if (writable) leaf.length else 0;
        }

        /// Null when the index is out of range.
        pub fn at(self: Self, index: u64) callconv(memory.inline_in_release) ?*const T {
            const root = self.rootNode() orelse return null;
            const offset = index -% root.focus_start;
            if (offset < root.readable) return focused(root, @intCast(offset));
            return if (index < root.size) locate(root, @intCast(index), false) else null;
        }

        /// Consumes the vector and the item. Null when the index is out of range.
        pub fn set(self: Self, index: u64, item: T) callconv(memory.inline_in_release) ?Self {
            var root = self.rootNode() orelse return null;
            const offset = index -% root.focus_start;
            const place = if (offset < root.writable and memory.isUnique(&root.count)) focused(root, @intCast(offset)) else elsewhere: {
                if (index >= root.size) return null;
                break :elsewhere locate(unshare(&root), @intCast(index), true);
            };
            memory.release(place.*);
            memory.store(place, item);
            return of(root);
        }

        fn locate(root: *Node, index: usize, comptime changing: bool) *T {
            var node = root;
            var rest = index;
            while (!node.dense) {
                @branchHint(.unlikely);
                root.flushPendingCounts();
                const branch = Branch.of(node);
                const slot = branch.slotOf(rest);
                rest -= branch.start(slot);
                node = if (changing) unshare(&branch.children[slot]) else branch.children[slot];
            }
            var shift: usize = node.shift;
            while (shift >= leaf_bits) : (shift -= nodes.level_bits) {
                const child = &Branch.of(node).children[rest >> @intCast(shift) & width - 1];
                node = if (changing) unshare(child) else child.*;
            }
            rest &= leaf_width - 1;
            if (!memory.isShared(&root.count)) focusOn(root, node, index - rest, changing);
            return &leafOf(node).items[rest];
        }

        /// Consumes the vector and the item.
        pub fn push(self: Self, item: T) callconv(memory.inline_in_release) Self {
            const root = self.pushSlot();
            memory.store(focused(root, root.writable - 1), item);
            return of(root);
        }

        /// Adds a slot at the end, and focuses on it.
        inline fn pushSlot(self: Self) *Node {
            const root = self.rootNode() orelse return self.pushSlotSlow();
            const length = root.writable;
            const has_room = length > 0 and length < leaf_width and root.focus_start + length == root.size;
            if (!has_room or !memory.isUnique(&root.count)) return self.pushSlotSlow();
            @as(*Leaf, @ptrCast(@alignCast(root.focus))).node.length = length + 1;
            root.readable = length + 1;
            root.writable = length + 1;
            root.size += 1;
            root.lag += 1;
            return root;
        }

        noinline fn pushSlotSlow(self: Self) *Node {
            var root = (self.rootNode() orelse blank(0)).settled();
            if (pushInto(&root)) |sibling| {
                const parent = Branch.above(root, leaf_bits);
                parent.add(sibling);
                root = &parent.node;
            }
            var last = root;
            while (last.height > 0) last = childrenOf(last)[last.length - 1];
            focusOn(root, last, root.size - last.length, true);
            return root;
        }

        /// When the node is full, returns a new one of its height that holds the new slot.
        fn pushInto(slot: **Node) ?*Node {
            if (slot.*.height == 0) {
                const leaf = if (slot.*.length == leaf_width) blank(0) else unshare(slot);
                addItem(leaf, undefined);
                return if (leaf == slot.*) null else leaf;
            }
            const branch = Branch.of(unshare(slot));
            const last = branch.node.length - 1;
            if (pushInto(&branch.children[last])) |sibling| {
                if (branch.node.length == width) return &Branch.above(sibling, leaf_bits).node;
                branch.add(sibling);
            } else {
                branch.ends[last] += 1;
                branch.node.size += 1;
            }
            return null;
        }

        fn rooted(top: *Node) Self {
            if (top.height == 0 or top.length > 1) return of(top.settled());
            defer drop(top);
            return rooted(held(childrenOf(top)[0]));
        }

        pub fn slice(self: Self, first: usize, end: usize) Self {
            return if (first == end) .empty else rooted(cut(self.rootNode().?.settled(), first, end));
        }

        fn cut(node: *Node, first: usize, end: usize) *Node {
            if (first == 0 and end == node.size) return held(node);
            const part = blank(node.height);
            if (node.height == 0) {
                copySlots(part, node, first, end);
                return part;
            }
            const branch = Branch.of(node);
            for (branch.slotOf(first)..branch.slotOf(end - 1) + 1) |slot| {
                const start = branch.start(slot);
                Branch.of(part).add(cut(branch.children[slot], first -| start, @min(end, branch.ends[slot]) - start));
            }
            return part;
        }

        pub fn concat(self: Self, other: Self) Self {
            const left = self.rootNode() orelse return memory.retained(other);
            const right = other.rootNode() orelse return memory.retained(self);
            return rooted(merge(left.settled(), right.settled()));
        }

        /// Joins two trees along their seam, under a new node that is one higher than either.
        fn merge(left: *Node, right: *Node) *Node {
            const height = @max(left.height, right.height);
            const top = Branch.make(height + 1, leaf_bits);
            if (height == 0) {
                top.add(held(left));
                top.add(held(right));
                return &top.node;
            }
            const seam = merge(
                if (left.height == height) childrenOf(left)[left.length - 1] else left,
                if (right.height == height) childrenOf(right)[0] else right,
            );
            defer drop(seam);
            var buffer: [2 * width]*Node = undefined;
            var row: std.ArrayList(*Node) = .initBuffer(&buffer);
            if (left.height == height) row.appendSliceAssumeCapacity(childrenOf(left)[0 .. left.length - 1]);
            row.appendSliceAssumeCapacity(childrenOf(seam));
            if (right.height == height) row.appendSliceAssumeCapacity(childrenOf(right)[1..]);
            redistribute(row.items, top);
            return &top.node;
        }

        /// Packs the slots of `row` into few enough nodes, and makes those the grandchildren of `top`.
        fn redistribute(row: []*Node, top: *Branch) void {
            var buffer: [2 * width]usize = undefined;
            var parent = Branch.make(top.node.height - 1, leaf_bits);
            var source: usize = 0;
            var taken: usize = 0;
            for (nodes.plan(row, if (row[0].height == 0) leaf_width else width, &buffer)) |length| {
                const intact = taken == 0 and row[source].length == length;
                const node = if (intact) held(row[source]) else blank(row[source].height);
                source += @intFromBool(intact);
                while (node.length < length) {
                    const end = @min(row[source].length, taken + length - node.length);
                    copySlots(node, row[source], taken, end);
                    taken = if (end == row[source].length) 0 else end;
                    source += @intFromBool(taken == 0);
                }
                if (parent.node.length == width) {
                    top.add(&parent.node);
                    parent = Branch.make(parent.node.height, leaf_bits);
                }
                parent.add(node);
            }
            top.add(&parent.node);
        }

        pub fn describe(self: *const Self) view.View {
            return .{ .vector = .{ .source = self, .step = step, .length = self.size() } };
        }

        fn step(items: *view.Items) ?view.Any {
            if (items.index == items.length) return null;
            items.index += 1;
            return .of(view.cast(Self, items.source).at(items.index - 1).?);
        }
    };
}

test "a vector agrees with an array, stays shallow, and old versions stay as they were" {
    var generator: std.Random.DefaultPrng = .init(1);
    const random = generator.random();
    var arena: std.heap.ArenaAllocator = .init(std.testing.allocator);
    defer arena.deinit();
    var vectors: [4]Vector(u16) = @splat(.empty);
    var models: [4][]u16 = @splat(&.{});
    for (0..3000) |_| {
        const from = random.uintLessThan(usize, vectors.len);
        const to = random.uintLessThan(usize, vectors.len);
        const first = random.uintAtMost(usize, models[from].len / 2);
        const end = @min(first + random.uintAtMost(usize, 3000), models[from].len);
        const piece = vectors[from].slice(first, end);
        const kept = vectors[to].slice(models[to].len -| 5000, models[to].len);
        const item = random.int(u16);
        const parts = [_][]const u16{ models[from][first..end], models[to][models[to].len -| 5000..], &.{item} };
        models[to] = try std.mem.concat(arena.allocator(), u16, &parts);
        vectors[to].release();
        vectors[to] = piece.concat(kept).push(item).set(first % models[to].len, item).?;
        models[to][first % models[to].len] = item;
        piece.release();
        kept.release();
        try std.testing.expect(vectors[to].rootNode().?.height < 5);
        for (models[from], 0..) |wanted, index| try std.testing.expectEqual(wanted, vectors[from].at(index).?.*);
    }
    for (vectors) |vector| vector.release();
    try std.testing.expectEqual(0, heap.live_objects);
}

test "the remembered leaf never lets a change reach another version" {
    var generator: std.Random.DefaultPrng = .init(2);
    const random = generator.random();
    var vectors: [3]Vector(i64) = @splat(.empty);
    var models: [3]std.ArrayList(i64) = @splat(.empty);
    for (&models) |*model| model.* = try .initCapacity(std.testing.allocator, 100_000);
    defer for (&models) |*model| model.deinit(std.testing.allocator);
    for (0..100_000) |step| {
        const which = random.uintLessThan(usize, 3);
        const model = &models[which];
        const size = model.items.len;
        const near_end = size -| 1 -| random.uintLessThan(usize, if (random.boolean()) 3 else 2000);
        const choice = random.uintLessThan(u8, 100);
        if (choice < 45 or size == 0) {
            vectors[which] = vectors[which].push(@intCast(step));
            model.appendAssumeCapacity(@intCast(step));
        } else if (choice < 70) {
            vectors[which] = vectors[which].set(near_end, @intCast(step)).?;
            model.items[near_end] = @intCast(step);
        } else if (choice < 96) {
            try std.testing.expectEqual(model.items[near_end], vectors[which].at(near_end).?.*);
            try std.testing.expectEqual(null, vectors[which].at(size));
        } else {
            const other = (which + 1) % 3;
            const first = if (choice == 96 or size > 3000) size / 3 else 0;
            const joins = choice == 97 and models[other].items.len < 3000;
            const part = if (first == 0) memory.retained(vectors[which]) else vectors[which].slice(first, size);
            const made = if (joins) vectors[other].concat(part) else memory.retained(part);
            part.release();
            vectors[other].release();
            vectors[other] = made;
            if (!joins) models[other].clearRetainingCapacity();
            models[other].appendSliceAssumeCapacity(model.items[first..]);
        }
    }
    for (vectors) |vector| vector.release();
    try std.testing.expectEqual(0, heap.live_objects);
}
