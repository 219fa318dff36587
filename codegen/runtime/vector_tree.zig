//! The relaxed radix balanced tree in which versions of a long vector share their elements.
//!
//! A node that nothing else refers to is changed in place. No tree is empty.

const std = @import("std");
const heap = @import("heap.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;
const nodes = @import("vector_nodes.zig");
const Node = nodes.Node;
const Branch = nodes.Branch;
const childrenOf = nodes.childrenOf;
const held = nodes.held;
const width = nodes.width;

pub fn copyRetained(comptime T: type, to: [*]T, from: []const T) void {
    @memcpy(to, from);
    if (comptime memory.isCounted(T)) for (from) |item| memory.retain(item);
}

pub fn Tree(comptime T: type) type {
    return struct {
        const leaf_bits = if (@sizeOf(T) <= 1) 8 else if (@sizeOf(T) <= 4) 6 else 5;
        const leaf_width = 1 << leaf_bits;
        const Leaf = struct { node: Node, items: [leaf_width]T };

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

        /// Retains the items.
        pub fn of(items: []const T) *Node {
            var height: u8 = 0;
            while (items.len - 1 >> leaf_bits >> @intCast(nodes.level_bits * height) != 0) height += 1;
            return filled(height, items);
        }

        fn filled(height: u8, items: []const T) *Node {
            const node = blank(height);
            if (height == 0) {
                copyRetained(T, &leafOf(node).items, items);
                node.length = @intCast(items.len);
                node.size = items.len;
                return node;
            }
            const full = @as(usize, 1) << @intCast(node.shift);
            while (node.size < items.len) Branch.of(node).add(filled(height - 1, items[node.size..@min(node.size + full, items.len)]));
            return node;
        }

        /// Retains the items.
        pub fn copyTo(node: *Node, items: [*]T) void {
            if (node.height == 0) return copyRetained(T, items, leafOf(node).items[0..node.length]);
            for (childrenOf(node), 0..) |child, slot| copyTo(child, items + Branch.of(node).start(slot));
        }

        pub fn release(node: *Node) void {
            if (memory.decrement(&node.count)) destroy(node);
        }

        noinline fn destroy(node: *Node) void {
            memory.destroy(node, destructor);
        }

        fn destructor(object: *anyopaque) void {
            const node: *Node = @ptrCast(@alignCast(object));
            if (node.height > 0) {
                for (childrenOf(node)) |child| release(child);
                return heap.free(Branch.of(node), @sizeOf(Branch));
            }
            if (comptime memory.isCounted(T)) for (0..node.length) |slot| memory.release(leafOf(node).items[slot]);
            heap.free(leafOf(node), @sizeOf(Leaf));
        }

        pub fn share(node: *Node, marker: *Marker) void {
            marker.visit(&node.count, node, shareSlots);
        }

        fn shareSlots(object: *anyopaque, marker: *Marker) void {
            const node: *Node = @ptrCast(@alignCast(object));
            for (0..node.length) |slot| if (node.height > 0) share(childrenOf(node)[slot], marker) else marker.mark(leafOf(node).items[slot]);
        }

        fn unshare(slot: **Node) *Node {
            if (!memory.isUnique(&slot.*.count)) slot.* = copied(slot.*);
            return slot.*;
        }

        noinline fn copied(node: *Node) *Node {
            defer if (memory.decrementShared(&node.count)) destroy(node);
            const copy = blank(node.height);
            if (node.height > 0) {
                Branch.of(copy).children = Branch.of(node).children;
                Branch.of(copy).ends = Branch.of(node).ends;
                for (childrenOf(node)) |child| memory.increment(&child.count);
            } else copyRetained(T, &leafOf(copy).items, leafOf(node).items[0..node.length]);
            copy.size = node.size;
            copy.length = node.length;
            copy.dense = node.dense;
            return copy;
        }

        /// The items of one leaf, and the index of the first.
        pub const Run = struct { items: [*]T, start: usize, length: usize };

        /// The leaf that holds an index. When `changing`, the shared nodes on the way to it are copied.
        pub fn locate(top: **Node, index: usize, comptime changing: bool) Run {
            var node = if (changing) unshare(top) else top.*;
            var rest = index;
            while (!node.dense) {
                @branchHint(.unlikely);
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
            return .{ .items = &leafOf(node).items, .start = index - (rest & leaf_width - 1), .length = node.length };
        }

        /// Consumes the item.
        pub fn push(top: **Node, item: T) void {
            const sibling = pushInto(top, item) orelse return;
            const parent = Branch.above(top.*, leaf_bits);
            parent.add(sibling);
            top.* = &parent.node;
        }

        /// When the node is full, returns a new one of its height that holds the item.
        fn pushInto(slot: **Node, item: T) ?*Node {
            if (slot.*.height == 0) {
                const leaf = if (slot.*.length == leaf_width) blank(0) else unshare(slot);
                addItem(leaf, item);
                return if (leaf == slot.*) null else leaf;
            }
            const branch = Branch.of(unshare(slot));
            const last = branch.node.length - 1;
            if (pushInto(&branch.children[last], item)) |sibling| {
                if (branch.node.length == width) return &Branch.above(sibling, leaf_bits).node;
                branch.add(sibling);
            } else {
                branch.ends[last] += 1;
                branch.node.size += 1;
            }
            return null;
        }

        /// Consumes a node, and gives the highest at or below it that does not have just one child.
        fn trimmed(top: *Node) *Node {
            if (top.height == 0 or top.length > 1) return top;
            defer release(top);
            return trimmed(held(childrenOf(top)[0]));
        }

        pub fn slice(top: *Node, first: usize, end: usize) *Node {
            return trimmed(cut(top, first, end));
        }

        pub fn concat(left: *Node, right: *Node) *Node {
            return trimmed(merge(left, right));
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
            defer release(seam);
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
    };
}
