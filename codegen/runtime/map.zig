//! Maps and sets, as hash array mapped tries. A node that nothing else refers to is changed in place.

const std = @import("std");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;
const ordering = @import("ordering.zig");
const vacancy = @import("vacancy.zig");
const view = @import("view.zig");

const level_bits = 5;
const hash_bits = 64;

pub fn Map(comptime K: type, comptime V: type) type {
    return MapOf(memory.Holding(K, V));
}

pub fn MapOf(comptime Held: type) type {
    return Trie(Held, "map");
}

pub fn Set(comptime K: type) type {
    return SetOf(memory.Holding(K, void));
}

pub fn SetOf(comptime Held: type) type {
    return Trie(Held, "set");
}

const Nothing = view.Only(.nil, "");

/// Whether equal keys of this type are identical, as `0.0` and `-0.0` are not. `put` can then keep the stored key.
fn isExact(comptime K: type) bool {
    @setEvalBranchQuota(1_000_000);
    if (K == @import("string.zig").String or K == view.Atom or @sizeOf(K) == 0) return true;
    return switch (@typeInfo(K)) {
        .int, .bool => true,
        .@"struct" => |info| !@hasDecl(K, "retain") and for (info.field_types) |Part| {
            if (!isExact(Part)) break false;
        } else true,
        else => false,
    };
}

inline fn bitAt(hash: u64, shift: u8) u32 {
    return @as(u32, 1) << @truncate(hash >> @intCast(shift));
}

inline fn rank(bitmap: u32, bit: u32) usize {
    return @popCount(bitmap & (bit - 1));
}

/// Moves `from` to `to`. If their lengths differ, a gap opens at `index`, or the item there is left out.
fn splice(to: anytype, from: @TypeOf(to), index: usize) void {
    if (@sizeOf(std.meta.Child(@TypeOf(to))) == 0) return;
    if (from.len == 0) return;
    if (to.len == from.len) return @memcpy(to, from);
    const after = @min(to.len, from.len) - index;
    @memcpy(to[0..index], from[0..index]);
    @memcpy(to[to.len - after ..], from[from.len - after ..]);
}

fn Trie(comptime Held: type, comptime kind: []const u8) type {
    return enum(usize) {
        empty,
        _,

        const Self = @This();
        const K = Held.First;
        const V = if (std.mem.eql(u8, kind, "set")) Nothing else Held.Second;
        pub const Entry = struct { key: K, value: V };

        /// A node's header. Its children follow it, then its entries. Past the hash's last bit there are only entries, and no bitmaps.
        const Node = struct {
            count: memory.Count,
            entry_bits: u32,
            child_bits: u32,
            length: u32,
            /// The size of the whole map. Only the root's is kept up to date.
            size: u64 = 0,
            /// In a root, the entry that was last fetched, if no other map shares a node on the way to it.
            fetched: ?*Entry = null,

            inline fn bytes(child_bits: u32, length: usize) usize {
                return @sizeOf(Node) + @as(usize, @popCount(child_bits)) * @sizeOf(u64) + length * @sizeOf(Entry);
            }

            fn make(entry_bits: u32, child_bits: u32, length: usize) *Node {
                const node: *Node = @ptrCast(heap.allocate(bytes(child_bits, length)));
                node.* = .{ .count = 1, .entry_bits = entry_bits, .child_bits = child_bits, .length = @intCast(length) };
                return node;
            }

            fn children(node: *Node) []*Node {
                const first: [*]*Node = @ptrFromInt(@intFromPtr(node) + @sizeOf(Node));
                return first[0..@popCount(node.child_bits)];
            }

            fn entries(node: *Node) []Entry {
                const first: [*]Entry = @ptrFromInt(@intFromPtr(node) + bytes(node.child_bits, 0));
                return first[0..node.length];
            }

            inline fn childAt(node: *Node, bit: u32) **Node {
                return @ptrFromInt(@intFromPtr(node) + @sizeOf(Node) + rank(node.*.child_bits, bit) * @sizeOf(*Node));
            }

            inline fn entryAt(node: *Node, index: usize) *Entry {
                return @ptrFromInt(@intFromPtr(node) + bytes(node.*.child_bits, index));
            }

            fn free(node: *Node) void {
                heap.free(node, bytes(node.child_bits, node.length));
            }

            fn drop(node: *Node) void {
                if (memory.decrement(&node.count)) node.destroy();
            }

            noinline fn destroy(node: *Node) void {
                memory.destroy(node, destructor);
            }

            fn destructor(object: *anyopaque) void {
                const node: *Node = @ptrCast(@alignCast(object));
                for (node.children()) |child| child.drop();
                for (node.entries()) |entry| memory.release(entry);
                node.free();
            }

            fn shareParts(object: *anyopaque, marker: *Marker) void {
                const node: *Node = @ptrCast(@alignCast(object));
                node.fetched = null;
                for (node.children()) |child| marker.visit(&child.count, child, shareParts);
                for (node.entries()) |entry| marker.mark(entry);
            }

            /// This is all that a reader writes.
            inline fn remember(root: *Node, entry: ?*Entry) void {
                if (!memory.isShared(&root.*.count)) root.*.fetched = entry;
            }

            noinline fn copied(node: *Node) *Node {
                defer if (memory.decrementShared(&node.count)) node.destroy();
                node.remember(null);
                const copy = make(node.entry_bits, node.child_bits, node.length);
                for (copy.children(), node.children()) |*to, child| {
                    memory.increment(&child.count);
                    to.* = child;
                }
                for (copy.entries(), node.entries()) |*to, entry| to.* = memory.retained(entry);
                return copy;
            }

            /// Moves an unshared node to one with an entry more or fewer, and perhaps a child more or fewer, at `bit`.
            fn resized(node: *Node, bit: u32, index: usize, length: usize, child_bits: u32) *Node {
                const moved = make(node.entry_bits ^ bit, child_bits, length);
                splice(moved.entries(), node.entries(), index);
                splice(moved.children(), node.children(), if (bit == 0) 0 else rank(child_bits, bit));
                node.free();
                return moved;
            }

            fn collision(node: *Node, key: *const K) ?usize {
                for (node.entries(), 0..) |*entry, index| if (ordering.isSameKey(&entry.key, key)) return index;
                return null;
            }

            fn single(entry: *const Entry, shift: u8) *Node {
                const node = make(if (shift >= hash_bits) 0 else bitAt(ordering.hashKey(&entry.key), shift), 0, 1);
                node.entries()[0] = entry.*;
                return node;
            }

            /// Finds or inserts the key's entry, copying shared nodes on the way. The caller fills an entry that is new.
            fn place(root: **Node, key: *const K, is_new: *bool) *Entry {
                const hash = ordering.hashKey(key);
                var slot = root;
                var shift: u8 = 0;
                while (true) : (shift += level_bits) {
                    if (!memory.isUnique(&slot.*.*.count)) slot.* = copied(slot.*);
                    const node = slot.*;
                    const bit = if (shift >= hash_bits) 0 else bitAt(hash, shift);
                    if (node.*.child_bits & bit == 0) {
                        const index = if (bit == 0) collision(node, key) orelse node.*.length else rank(node.*.entry_bits, bit);
                        is_new.* = if (bit == 0) index == node.*.length else node.*.entry_bits & bit == 0;
                        if (is_new.*) {
                            slot.* = resized(node, bit, index, node.*.length + 1, node.*.child_bits);
                            return entryAt(slot.*, index);
                        }
                        const entry = entryAt(node, index);
                        if (ordering.isSameKey(&entry.*.key, key)) return entry;
                        const below = single(entry, shift + level_bits);
                        slot.* = resized(node, bit, index, node.*.length - 1, node.*.child_bits | bit);
                        childAt(slot.*, bit).* = below;
                    }
                    slot = childAt(slot.*, bit);
                }
            }

            /// Removes a key that is known to be present. A child left with one entry hands it up to its parent.
            fn remove(shared: *Node, key: *const K, hash: u64, shift: u8) *Node {
                const node = if (memory.isUnique(&shared.count)) shared else shared.copied();
                const bit = if (shift >= hash_bits) 0 else bitAt(hash, shift);
                const index = if (bit == 0) node.collision(key).? else rank(node.entry_bits, bit);
                if (node.child_bits & bit == 0) {
                    memory.release(node.entries()[index]);
                    return node.resized(bit, index, node.length - 1, node.child_bits);
                }
                const slot = node.childAt(bit);
                const child = slot.*.remove(key, hash, shift + level_bits);
                slot.* = child;
                if (child.child_bits != 0 or child.length != 1) return node;
                const joined = node.resized(bit, index, node.length + 1, node.child_bits ^ bit);
                joined.entries()[index] = child.entries()[0];
                child.free();
                return joined;
            }

            fn gather(node: *Node, found: []*const Entry, filled: *usize) void {
                for (node.entries()) |*entry| {
                    if (filled.* == found.len) return;
                    found[filled.*] = entry;
                    filled.* += 1;
                }
                for (node.children()) |child| if (filled.* < found.len) child.gather(found, filled);
            }
        };

        inline fn of(node: *Node, entries: usize) Self {
            node.*.size = entries;
            node.*.fetched = null;
            return @fromBackingInt(@intFromPtr(node));
        }

        inline fn rootOf(self: Self) *Node {
            return @ptrFromInt(@backingInt(self));
        }

        pub fn size(self: Self) callconv(inlining.small) usize {
            return if (self == .empty) 0 else @intCast(rootOf(self).*.size);
        }

        pub fn retain(self: Self) callconv(inlining.small) void {
            if (self != .empty) memory.increment(&rootOf(self).*.count);
        }

        pub fn release(self: Self) callconv(inlining.small) void {
            if (self != .empty) if (memory.decrement(&rootOf(self).*.count)) Node.destroy(rootOf(self));
        }

        pub fn share(self: Self, marker: *Marker) void {
            if (self != .empty) marker.visit(&rootOf(self).count, rootOf(self), Node.shareParts);
        }

        pub fn find(self: Self, key: *const K) ?*const Entry {
            if (self == .empty) return null;
            const hash = ordering.hashKey(key);
            var node = rootOf(self);
            var other_holders: memory.Count = 0;
            var shift: u8 = 0;
            while (shift < hash_bits) : (shift += level_bits) {
                const bit = bitAt(hash, shift);
                if (node.*.child_bits & bit == 0) {
                    if (node.*.entry_bits & bit == 0) return null;
                    const entry = Node.entryAt(node, rank(node.*.entry_bits, bit));
                    if (!ordering.isSameKey(&entry.*.key, key)) return null;
                    if (V != Nothing) if (other_holders == 0) Node.remember(rootOf(self), entry);
                    return entry;
                }
                node = Node.childAt(node, bit).*;
                // Most nodes near the leaves lie in two cache lines, and both are then fetched at once.
                @prefetch(@as([*]const u8, @ptrCast(node)) + 64, .{});
                if (V != Nothing) other_holders |= memory.load(memory.Count, &node.*.count) ^ 1;
            }
            return Node.entryAt(node, Node.collision(node, key) orelse return null);
        }

        /// Whether the entry that was last fetched has this key, and may be changed. The caller owns a reference.
        inline fn isFetched(self: Self, key: *const K) bool {
            if (self == .empty or !memory.isUnique(&rootOf(self).*.count) or @intFromPtr(rootOf(self).*.fetched) == 0) return false;
            return ordering.isSameKey(&fetched(self).*.key, key);
        }

        inline fn fetched(self: Self) *Entry {
            return @ptrCast(rootOf(self).*.fetched);
        }

        /// Gives up a value that is about to be replaced, if nothing else can see it. The caller owns a reference.
        pub fn vacate(self: Self, key: K) callconv(memory.inline_in_release) void {
            if (isFetched(self, &key) or fetchUnshared(self, &key)) vacancy.vacate(&fetched(self).*.value);
        }

        noinline fn fetchUnshared(self: Self, key: *const K) bool {
            if (self == .empty or !memory.isUnique(&rootOf(self).count) or self.find(key) == null) return false;
            var root = rootOf(self);
            var is_new = false;
            const entry = Node.place(&root, key, &is_new);
            root.fetched = entry;
            return true;
        }

        /// Consumes the map, the key and the value.
        pub fn put(self: Self, key: K, value: V) callconv(memory.inline_in_release) Self {
            if (V != Nothing and comptime isExact(K)) if (isFetched(self, &key)) {
                memory.releasePart(fetched(self).*.value);
                memory.store(&fetched(self).*.value, value);
                memory.releasePart(key);
                return self;
            };
            var root = if (self != .empty) rootOf(self) else Node.make(bitAt(ordering.hashKey(&key), 0), 0, 1);
            const before = size(self);
            var is_new = true;
            const entry = if (self == .empty) Node.entryAt(root, 0) else Node.place(&root, &key, &is_new);
            if (!is_new) memory.releasePart(entry.*.value);
            memory.store(&entry.*.value, value);
            if (is_new or comptime !isExact(K)) {
                if (!is_new) memory.releasePart(entry.*.key);
                memory.store(&entry.*.key, key);
            } else memory.releasePart(key);
            return of(root, before + @intFromBool(is_new));
        }

        /// Consumes the map.
        pub fn delete(self: Self, key: K) Self {
            if (self.find(&key) == null) return self;
            const before = self.size();
            return of(rootOf(self).remove(&key, ordering.hashKey(&key), 0), before - 1);
        }

        /// The entries in key order. The caller frees the slice with `heap.backing`.
        pub fn sorted(self: Self) []*const Entry {
            return self.sample(self.size());
        }

        /// As `sorted`, for any `most` of the entries.
        pub fn sample(self: Self, most: usize) []*const Entry {
            const found = heap.scratch(*const Entry, @min(self.size(), most));
            var filled: usize = 0;
            if (self != .empty) rootOf(self).gather(found, &filled);
            std.mem.sortUnstable(*const Entry, found, {}, isBefore);
            return found;
        }

        fn isBefore(_: void, left: *const Entry, right: *const Entry) bool {
            return ordering.compare(left.key, right.key) == .lt;
        }

        pub fn describe(self: *const Self) view.View {
            return @unionInit(view.View, kind, .{ .source = self, .sorted = listing });
        }

        fn listing(source: *const anyopaque) [][2]view.Any {
            const found = view.cast(Self, source).sorted();
            defer heap.backing.free(found);
            const pairs = heap.scratch([2]view.Any, found.len);
            for (pairs, found) |*pair, entry| pair.* = .{ .of(&entry.key), .of(&entry.value) };
            return pairs;
        }
    };
}

test "a map agrees with an array, and old versions stay as they were" {
    var random: std.Random.DefaultPrng = .init(1);
    var maps: [4]Map(i64, i64) = @splat(.empty);
    var models: [4][3000]?i64 = @splat(@splat(null));
    for (0..60_000) |step| {
        const which = random.random().uintLessThan(usize, maps.len);
        const key = random.random().uintLessThan(u16, models[0].len);
        if (step % 500 == 0) {
            maps[0].retain();
            maps[which].release();
            maps[which] = maps[0];
            if (which != 0) models[which] = models[0];
        }
        try std.testing.expectEqual(models[which][key], if (maps[which].find(&@as(i64, key))) |entry| entry.value else null);
        models[which][key] = if (step % 3 == 0) null else @intCast(step);
        maps[which] = if (models[which][key]) |value| maps[which].put(key, value) else maps[which].delete(key);
    }
    for (maps) |map| map.release();
    try std.testing.expectEqual(0, heap.live_objects);
}
