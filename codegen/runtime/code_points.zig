//! Counting and finding code points in UTF-8, with a sparse index that makes both quick in a long string.

const std = @import("std");
const memory = @import("memory.zig");

pub const block_size = 128;
/// A shorter string is scanned, and so is a step over fewer than `shortest_jump` code points.
pub const shortest_indexed = 2 * block_size;
pub const shortest_jump = 32;

/// How many code points start in eight bytes. Every byte but `10xxxxxx` starts one.
inline fn startsIn(bytes: [*]const u8) usize {
    const word = @as(*align(1) const u64, @ptrCast(bytes)).*;
    const starts = (~word >> 7 | word >> 6) & 0x0101010101010101;
    return @intCast(starts *% 0x0101010101010101 >> 56);
}

pub fn count(bytes: []const u8) usize {
    var total: usize = 0;
    var offset: usize = 0;
    while (offset + 8 <= bytes.len) : (offset += 8) total += startsIn(bytes.ptr + offset);
    for (bytes[offset..]) |byte| total += @intFromBool(byte & 0xC0 != 0x80);
    return total;
}

/// The offset of the code point that has `points` others before it, or the end.
pub fn skip(bytes: []const u8, points: usize) usize {
    var left = points;
    var offset: usize = 0;
    while (left >= 8 and offset + 8 <= bytes.len) : (offset += 8) left -= startsIn(bytes.ptr + offset);
    while (offset < bytes.len) : (offset += 1) if (bytes[offset] & 0xC0 != 0x80) {
        if (left == 0) break;
        left -= 1;
    };
    return offset;
}

/// The bytes that a buffer of this capacity sets aside for its table, with room to align it.
pub fn tableSize(capacity: usize) usize {
    return if (capacity < shortest_indexed) 0 else (capacity / block_size + 1) * @sizeOf(usize);
}

/// Entry `n` of the table counts the code points that start in blocks 0 to `n`. It is filled when first needed.
///
/// An entry depends only on bytes that cannot change while the buffer is shared. Threads that fill it at once
/// therefore write equal values, and need no lock.
pub const Index = struct {
    bytes: []const u8,
    table: [*]u8,
    filled: *u32,

    fn entry(self: Index, block: usize) *usize {
        const start = (@intFromPtr(self.table) + @sizeOf(usize) - 1) & ~@as(usize, @sizeOf(usize) - 1);
        return @ptrFromInt(start + block * @sizeOf(usize));
    }

    /// The number of code points that start before a block.
    fn before(self: Index, block: usize) usize {
        if (block == 0) return 0;
        if (block > memory.load(u32, self.filled)) self.fill(block);
        return memory.load(usize, self.entry(block - 1));
    }

    noinline fn fill(self: Index, blocks: usize) void {
        var block: usize = memory.load(u32, self.filled);
        var total = self.before(block);
        while (block < blocks) : (block += 1) {
            total += count(self.bytes[block * block_size ..][0..block_size]);
            memory.publish(usize, self.entry(block), total);
        }
        memory.publish(u32, self.filled, @intCast(block));
    }

    /// The number of code points before an offset.
    pub fn rank(self: Index, offset: usize) usize {
        const block = offset / block_size;
        return self.before(block) + count(self.bytes[block * block_size .. offset]);
    }

    /// The offset that is `points` code points after `start`, or the end. At least `points` bytes follow `start`.
    pub fn advance(self: Index, start: usize, points: usize) usize {
        const first = start / block_size;
        const last = self.bytes.len / block_size;
        var low = (start + points) / block_size;
        const is_ascii = low < last and self.before(low + 1) - self.before(first) == (low + 1 - first) * block_size;
        if (is_ascii) return start + points;
        // A code point takes one to four bytes, which bounds the search for its block.
        var high = @min(last, low + points / (block_size / 4) + 1);
        const target = self.rank(start) + points;
        while (low < high) {
            const middle = (low + high + 1) / 2;
            if (self.before(middle) <= target) low = middle else high = middle - 1;
        }
        return low * block_size + skip(self.bytes[low * block_size ..], target - self.before(low));
    }
};

/// A literal has no room for an index. It never changes, so each thread remembers its place in the last one it used.
pub const Cursor = struct {
    bytes: []const u8 = "",
    length: usize = 0,
    points: usize = 0,
    offset: usize = 0,

    threadlocal var last: Cursor = .{};

    pub fn of(literal: []const u8) *Cursor {
        if (last.bytes.ptr != literal.ptr or last.bytes.len != literal.len) last = .{ .bytes = literal };
        return &last;
    }

    pub fn total(self: *Cursor) usize {
        if (self.length == 0) self.length = count(self.bytes);
        return self.length;
    }

    /// Moves to the code point that has `points` others before it, and returns its offset, or the end.
    pub fn seek(self: *Cursor, points: usize) usize {
        if (points < self.points) {
            // Each code point is at most four bytes, so this goes back far enough.
            const back = self.offset -| 4 * (self.points - points);
            self.points -= count(self.bytes[back..self.offset]);
            self.offset = back;
        }
        const found = self.offset + skip(self.bytes[self.offset..], points - self.points);
        if (found < self.bytes.len) {
            self.points = points;
            self.offset = found;
        }
        return found;
    }
};
