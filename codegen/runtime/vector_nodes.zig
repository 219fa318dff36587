//! The nodes of a vector's tree, as far as they do not depend on the type of its elements.

const std = @import("std");
const heap = @import("heap.zig");
const memory = @import("memory.zig");

pub const level_bits = 5;
pub const width = 1 << level_bits;
/// How many more children than the fewest possible a concatenation may leave in a node.
const slack = 2;

/// The header of leaves (at height 0) and branches. `length` counts slots, and `size` the elements below.
pub const Node = struct {
    count: memory.Count = 1,
    size: usize = 0,
    length: u16 = 0,
    height: u8,
    /// A full child holds 2 to this power elements.
    shift: u8 = 0,
    /// Every leaf below is full but the last, so radix indexing finds an element.
    dense: bool = true,
};

pub const Branch = struct {
    node: Node,
    children: [width]*Node = undefined,
    ends: [width]usize = undefined,

    pub fn of(node: *Node) *Branch {
        return @alignCast(@fieldParentPtr("node", node));
    }

    pub fn make(height: u8, leaf_bits: u8) *Branch {
        const branch = heap.create(Branch);
        branch.node = .{ .height = height, .shift = leaf_bits + level_bits * (height - 1) };
        return branch;
    }

    pub fn add(self: *Branch, child: *Node) void {
        const after_full = self.node.size == std.math.shl(usize, self.node.length, self.node.shift);
        self.node.dense = self.node.dense and child.dense and after_full;
        self.node.size += child.size;
        self.children[self.node.length] = child;
        self.ends[self.node.length] = self.node.size;
        self.node.length += 1;
    }

    pub fn above(child: *Node, leaf_bits: u8) *Branch {
        const branch = make(child.height + 1, leaf_bits);
        branch.add(child);
        return branch;
    }

    pub fn start(self: *Branch, slot: usize) usize {
        return if (slot == 0) 0 else self.ends[slot - 1];
    }

    /// No child is more than full, so the radix gives a slot at or before the right one.
    pub fn slotOf(self: *Branch, index: usize) usize {
        var slot = std.math.shr(usize, index, self.node.shift);
        while (self.ends[slot] <= index) slot += 1;
        return slot;
    }
};

pub fn childrenOf(node: *Node) []*Node {
    return Branch.of(node).children[0..node.length];
}

pub fn held(node: *Node) *Node {
    memory.increment(&node.count);
    return node;
}

/// The lengths that the nodes of `row` should have: short ones are spread over those after them.
pub fn plan(row: []*Node, capacity: usize, lengths: *[2 * width]usize) []usize {
    var total: usize = 0;
    for (row, lengths[0..row.len]) |node, *length| {
        length.* = node.length;
        total += node.length;
    }
    var count = row.len;
    var index: usize = 0;
    while (count > (total + capacity - 1) / capacity + slack) : (count -= 1) {
        while (lengths[index] == capacity) index += 1;
        var spare = lengths[index];
        while (spare > 0) : (index += 1) {
            const both = spare + lengths[index + 1];
            lengths[index] = @min(both, capacity);
            spare = both - lengths[index];
        }
        std.mem.copyForwards(usize, lengths[index .. count - 1], lengths[index + 1 .. count]);
        index -= 1;
    }
    return lengths[0..count];
}
