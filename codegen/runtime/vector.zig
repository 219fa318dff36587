//! Vectors. One that has a single owner is an array, and versions of a long one share a tree.
//!
//! To change an array that others hold, a short one is copied. A long one gets a tree of the same elements, once, which
//! all later versions start from. A vector is an array alone again after enough changes in place to pay for both steps.

const std = @import("std");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const sharing = @import("sharing.zig");
const vacancy = @import("vacancy.zig");
const vector_tree = @import("vector_tree.zig");
const view = @import("view.zig");
const held = @import("vector_nodes.zig").held;
const Node = @import("vector_nodes.zig").Node;

/// Copying this many bytes costs about as much as copying a path of a tree.
const short_bytes = 1024;
/// A vector loses its tree after one change in place for this many elements.
const elements_per_change = 32;
/// Its next versions are likely to change as much, as the rows of a table do, so this many of them start as arrays.
const copies_earned = 8;

/// An array follows this header. If there is only a tree, the leaf that was last read follows instead.
const Root = extern struct {
    count: memory.Count = 1,
    /// With a tree, the changes in place so far. Without one, the whole copies that such changes have paid for.
    credit: u32 = 0,
    /// These two are of the array, and zero without one.
    length: usize align(8) = 0,
    capacity: usize = 0,
    tree: ?*Node = null,
};

pub fn Vector(comptime T: type) type {
    return VectorOf(memory.Holding(T, void));
}

pub fn VectorOf(comptime Held: type) type {
    return enum(usize) {
        empty,
        _,

        const Self = @This();
        pub const Element = Held.First;
        const T = Element;
        const Tree = vector_tree.Tree(T);
        const short_length = @max(32, short_bytes / @max(1, @sizeOf(T)));

        inline fn root(self: Self) *Root {
            return @ptrFromInt(@backingInt(self));
        }

        inline fn items(self: Self) [*]T {
            return @ptrFromInt(@backingInt(self) + @sizeOf(Root));
        }

        inline fn focus(self: Self) *Tree.Run {
            return @ptrFromInt(@backingInt(self) + @sizeOf(Root));
        }

        fn bytes(capacity: usize) usize {
            return @sizeOf(Root) + if (capacity == 0) @sizeOf(Tree.Run) else capacity * @sizeOf(T);
        }

        /// An empty array.
        pub fn withCapacity(capacity: u64) Self {
            if (capacity == 0) return .empty;
            if (capacity > std.math.maxInt(usize) / 4 / @max(1, @sizeOf(T))) heap.outOfMemory();
            const made: Self = @fromBackingInt(@intFromPtr(heap.allocate(bytes(@intCast(capacity)))));
            made.root().* = .{ .capacity = @intCast(capacity) };
            return made;
        }

        fn ofTree(tree: *Node) Self {
            const made: Self = @fromBackingInt(@intFromPtr(heap.allocate(bytes(0))));
            made.root().* = .{ .tree = tree };
            made.focus().* = .{ .items = undefined, .start = 0, .length = 0 };
            return made;
        }

        pub fn retain(self: Self) callconv(inlining.small) void {
            if (self != .empty) memory.increment(&root(self).*.count);
        }

        pub fn release(self: Self) callconv(inlining.small) void {
            if (self != .empty) if (memory.decrement(&root(self).*.count)) self.destroy();
        }

        noinline fn destroy(self: Self) void {
            if (comptime memory.isCounted(T)) memory.destroy(root(self), destructor) else destructor(root(self));
        }

        fn destructor(object: *anyopaque) void {
            const self: Self = @fromBackingInt(@intFromPtr(object));
            if (root(self).*.tree) |tree| Tree.release(tree);
            if (comptime memory.isCounted(T)) for (items(self)[0..root(self).*.length]) |item| memory.release(item);
            heap.free(object, bytes(root(self).*.capacity));
        }

        pub fn share(self: Self, marker: *sharing.Marker) void {
            if (self != .empty) marker.visit(&root(self).*.count, root(self), shareParts);
        }

        fn shareParts(object: *anyopaque, marker: *sharing.Marker) void {
            const self: Self = @fromBackingInt(@intFromPtr(object));
            if (root(self).*.tree) |tree| Tree.share(tree, marker);
            if (comptime memory.isCounted(T)) for (items(self)[0..root(self).*.length]) |item| marker.mark(item);
        }

        pub fn size(self: Self) callconv(inlining.small) usize {
            if (self == .empty) return 0;
            const length = root(self).*.length;
            if (length != 0) return length;
            return if (root(self).*.tree) |tree| tree.size else 0;
        }

        /// Of a vector that is not `empty`. `inArray` finds any index below it.
        pub inline fn arrayLength(self: Self) usize {
            return root(self).*.length;
        }

        pub inline fn inArray(self: Self, index: u64) *T {
            return @ptrCast(items(self) + @as(usize, @intCast(index)));
        }

        /// Null when the index is out of range.
        pub fn at(self: Self, index: u64) ?*const T {
            if (self != .empty and index < self.arrayLength()) return self.inArray(index);
            if (index >= self.size()) return null;
            var run = self.focus().*;
            if (index -% run.start >= run.length) {
                run = Tree.locate(&root(self).*.tree.?, @intCast(index), false);
                if (!memory.isShared(&root(self).*.count)) self.focus().* = run;
            }
            return &run.items[@intCast(index - run.start)];
        }

        /// The tree of a vector that is not empty. An array keeps the one that is made for it.
        fn asTree(self: Self) *Node {
            if (memory.load(?*Node, &root(self).*.tree)) |tree| return tree;
            const tree = Tree.of(items(self)[0..root(self).*.length]);
            if (!memory.isShared(&root(self).*.count)) {
                root(self).*.tree = tree;
                root(self).*.credit = 0;
                return tree;
            }
            const published = ofTree(tree);
            defer published.release();
            sharing.share(published);
            const earlier = @cmpxchgStrong(?*Node, &root(self).*.tree, null, held(tree), .acq_rel, .acquire) orelse return tree;
            Tree.release(tree);
            return earlier.?;
        }

        /// Builds now what a reader might build later. The leak check leaves out only what a constant starts with.
        pub fn completeConstant(self: Self) void {
            if (heap.counts_objects and self.size() > short_length) _ = self.asTree();
        }

        /// A new array of the elements from `first` to `end`, with room for `extra` more.
        fn copied(self: Self, first: usize, end: usize, extra: usize) Self {
            const copy = withCapacity(end - first + extra);
            copy.root().*.length = end - first;
            if (root(self).*.length != 0) {
                vector_tree.copyRetained(T, copy.items(), items(self)[first..end]);
            } else if (end - first == self.size()) {
                Tree.copyTo(root(self).*.tree.?, copy.items());
            } else for (first..end, copy.items()) |index, *item| item.* = memory.retained(self.at(index).?.*);
            return copy;
        }

        /// Whether the caller, who owns a reference, may change the array as it is.
        pub inline fn isWritable(self: Self) bool {
            return memory.isUnique(&root(self).*.count) and root(self).*.tree == null;
        }

        /// Consumes a vector, and gives one that is ours alone. If it has an array, that has room for `extra` more.
        fn prepared(self: Self, extra: usize) Self {
            if (self == .empty) return withCapacity(@max(1, 64 / @max(16, @sizeOf(T))));
            if (!memory.isUnique(&root(self).*.count)) {
                defer self.release();
                return self.newVersion(extra);
            }
            const count = self.size();
            if (root(self).*.tree) |tree| {
                root(self).*.credit +|= 1;
                if (root(self).*.credit >= count / elements_per_change) {
                    if (root(self).*.capacity == 0) {
                        defer self.release();
                        return self.copied(0, count, extra).withCredit(copies_earned);
                    }
                    Tree.release(tree);
                    root(self).*.tree = null;
                    root(self).*.credit = copies_earned;
                } else if (root(self).*.capacity == 0) return self;
            }
            return if (count + extra <= root(self).*.capacity) self else self.grown(count * 2);
        }

        fn newVersion(self: Self, extra: usize) Self {
            const count = self.size();
            if (count <= short_length) return self.copied(0, count, extra);
            if (memory.isShared(&root(self).*.count) or root(self).*.tree != null or root(self).*.credit == 0) return ofTree(held(self.asTree()));
            defer root(self).*.credit = 0;
            return self.copied(0, count, extra).withCredit(root(self).*.credit - 1);
        }

        fn withCredit(self: Self, credit: u32) Self {
            root(self).*.credit = credit;
            return self;
        }

        fn grown(self: Self, capacity: usize) Self {
            const larger = withCapacity(capacity);
            larger.root().* = root(self).*;
            larger.root().*.capacity = capacity;
            @memcpy(larger.items(), items(self)[0..root(self).*.length]);
            heap.free(root(self), bytes(root(self).*.capacity));
            return larger;
        }

        /// The place of an element in the tree of a vector that is ours alone.
        fn writableInTree(self: Self, index: usize) *T {
            if (root(self).*.capacity == 0) self.focus().length = 0;
            const run = Tree.locate(&root(self).*.tree.?, index, true);
            return &run.items[index - run.start];
        }

        fn replace(place: *T, item: T) void {
            memory.release(place.*);
            place.* = memory.retained(item);
        }

        /// Consumes the vector and the item. The index is in range.
        pub fn set(self: Self, index: usize, item: T) Self {
            defer memory.release(item);
            const ours = self.prepared(0);
            if (ours.root().*.capacity != 0) replace(ours.inArray(index), item);
            if (ours.root().*.tree != null) replace(ours.writableInTree(index), item);
            return ours;
        }

        /// Gives up an element that is about to be replaced, if nothing else can see it. The caller owns a reference.
        pub fn vacate(self: Self, index: i64) callconv(memory.inline_in_release) void {
            const offset: u64 = @bitCast(index);
            if (self != .empty) if (offset < arrayLength(self)) if (isWritable(self)) return vacancy.vacate(inArray(self, offset));
            self.vacateSlowly(offset);
        }

        noinline fn vacateSlowly(self: Self, index: u64) void {
            if (index >= self.size() or !memory.isUnique(&root(self).*.count)) return;
            if (root(self).*.capacity != 0) vacancy.vacate(self.inArray(index));
            if (root(self).*.tree != null) vacancy.vacate(self.writableInTree(@intCast(index)));
        }

        /// Consumes the vector and the item.
        pub fn push(self: Self, item: T) callconv(memory.inline_in_release) Self {
            if (self != .empty) if (root(self).*.length < root(self).*.capacity) if (isWritable(self)) {
                @branchHint(.likely);
                const length = root(self).*.length;
                root(self).*.length = length + 1;
                memory.store(inArray(self, length), item);
                return self;
            };
            return self.pushSlowly(item);
        }

        noinline fn pushSlowly(self: Self, item: T) Self {
            defer memory.release(item);
            const ours = self.prepared(1);
            if (ours.root().*.tree) |*tree| Tree.push(tree, memory.retained(item));
            if (ours.root().*.capacity != 0) {
                ours.items()[ours.root().*.length] = memory.retained(item);
                ours.root().*.length += 1;
            } else ours.focus().length = 0;
            return ours;
        }

        pub fn slice(self: Self, first: usize, end: usize) Self {
            if (first == end) return .empty;
            if (end - first == self.size()) return memory.retained(self);
            return if (end - first <= short_length) self.copied(first, end, 0) else ofTree(Tree.slice(self.asTree(), first, end));
        }

        /// Consumes the first vector.
        pub fn concat(self: Self, other: Self) Self {
            const added = other.size();
            if (added == 0) return self;
            if (self.size() == 0) {
                self.release();
                return memory.retained(other);
            }
            if (added <= short_length) {
                var longer = self;
                for (0..added) |index| longer = longer.push(memory.retained(other.at(index).?.*));
                return longer;
            }
            defer self.release();
            const left, const right = .{ self.heldTree(), other.heldTree() };
            defer Tree.release(left);
            defer Tree.release(right);
            return ofTree(Tree.concat(left, right));
        }

        /// A short array keeps no tree, so that a constant never gains one.
        fn heldTree(self: Self) *Node {
            const length = root(self).*.length;
            return if (length != 0 and length <= short_length) Tree.of(items(self)[0..length]) else held(self.asTree());
        }

        pub fn describe(self: *const Self) view.View {
            return .{ .vector = .{ .source = self, .step = step, .length = self.size() } };
        }

        fn step(rest: *view.Items) ?view.Any {
            if (rest.index == rest.length) return null;
            rest.index += 1;
            return .of(view.cast(Self, rest.source).at(rest.index - 1).?);
        }
    };
}

/// Replaces a version by a part of another, that other whole, or the two joined.
fn derive(random: std.Random, vector: *Vector(i64), model: *std.ArrayList(i64), source: Vector(i64), elements: []const i64) void {
    const first = if (random.boolean() and elements.len < 3000) 0 else random.uintAtMost(usize, elements.len);
    const part = source.slice(first, elements.len);
    defer part.release();
    if (random.boolean() or model.items.len > 3000) {
        vector.release();
        vector.* = .empty;
        model.clearRetainingCapacity();
    }
    vector.* = vector.concat(part);
    model.appendSliceAssumeCapacity(elements[first..]);
}

test "a vector agrees with an array in both forms, stays shallow, and other versions stay as they were" {
    var generator: std.Random.DefaultPrng = .init(2);
    const random = generator.random();
    var vectors: [3]Vector(i64) = @splat(.empty);
    var models: [3]std.ArrayList(i64) = @splat(.empty);
    for (&models) |*model| model.* = try .initCapacity(std.testing.allocator, 200_000);
    defer for (&models) |*model| model.deinit(std.testing.allocator);
    var seen: [3]usize = @splat(0);
    for (0..200_000) |step| {
        const which = random.uintLessThan(usize, 3);
        const model = &models[which];
        const size = model.items.len;
        const near_end = size -| 1 -| random.uintLessThan(usize, if (random.boolean()) 3 else 2000);
        const choice = random.uintLessThan(u8, if (step / 2000 % 2 == 0) 100 else 96);
        if (choice < 45 or size == 0) {
            vectors[which] = vectors[which].push(@intCast(step));
            model.appendAssumeCapacity(@intCast(step));
        } else if (choice < 70) {
            vectors[which] = vectors[which].set(near_end, @intCast(step));
            model.items[near_end] = @intCast(step);
        } else if (choice < 96) {
            try std.testing.expectEqual(model.items[near_end], vectors[which].at(near_end).?.*);
            try std.testing.expectEqual(null, vectors[which].at(size));
        } else derive(random, &vectors[(which + 1) % 3], &models[(which + 1) % 3], vectors[which], model.items);
        const root = vectors[which].root();
        if (root.tree) |tree| try std.testing.expect(tree.height < 5);
        seen[if (root.tree == null) 0 else if (root.length == 0) 1 else 2] += 1;
        if (step % 500 == 0) for (model.items, 0..) |wanted, index| try std.testing.expectEqual(wanted, vectors[which].at(index).?.*);
    }
    for (seen) |times| try std.testing.expect(times > 100);
    for (vectors) |vector| vector.release();
    try std.testing.expectEqual(0, heap.live_objects);
}

test "versions of a long array share its elements, and one that is changed often is an array again" {
    var first: Vector(i64) = .empty;
    for (0..100_000) |index| first = first.push(@intCast(index));
    var versions: [50]Vector(i64) = undefined;
    for (&versions, 0..) |*version, index| version.* = memory.retained(first).set(index * 1000, -1);
    try std.testing.expect(heap.live_objects < 100_000 / 30 + versions.len * 5);
    for (versions) |version| try std.testing.expectEqual(0, version.root().capacity);
    for (0..100_000 / elements_per_change) |index| versions[1] = versions[1].set(index, -2);
    try std.testing.expect(versions[1].arrayLength() > 0 and first.arrayLength() > 0);
    try std.testing.expectEqual(1000, first.at(1000).?.*);
    for (versions) |version| version.release();
    first.release();
    try std.testing.expectEqual(0, heap.live_objects);
}
