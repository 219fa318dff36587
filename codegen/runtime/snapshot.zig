//! Copies of values for a debugger to read. `codegen/debug_info/snapshots.py` decides their layout.

const heap = @import("heap.zig");

/// A longer string is cut short, so that a snapshot takes bounded time.
const longest_string = 512;

/// The copies of strings that one snapshot points to.
pub const Strings = struct {
    last: ?*Copy = null,

    const Copy = struct { previous: ?*Copy, bytes: []u8 };

    /// Writes an address and a length.
    pub fn copy(self: *Strings, words: [*]u64, text: []const u8) void {
        var kept = @min(text.len, longest_string);
        while (kept < text.len and text[kept] & 0xC0 == 0x80) kept -= 1;
        const ending: []const u8 = if (kept < text.len) "..." else "";
        const room = heap.scratch(u8, kept + ending.len);
        @memcpy(room[0..kept], text[0..kept]);
        @memcpy(room[kept..], ending);
        const made = &heap.scratch(Copy, 1)[0];
        made.* = .{ .previous = self.last, .bytes = room };
        self.last = made;
        words[0] = @intFromPtr(room.ptr);
        words[1] = room.len;
    }

    pub fn free(self: *Strings) void {
        while (self.last) |last| {
            self.last = last.previous;
            heap.backing.free(last.bytes);
            heap.backing.destroy(last);
        }
    }
};

pub fn number(words: [*]u64, value: anytype) void {
    @as(*@TypeOf(value), @ptrCast(words)).* = value;
}

// Each of these writes a count, which is `most + 1` if elements were left out, and then `size` words for each element.

pub fn list(words: [*]u64, whole: anytype, strings: *Strings, element: anytype, size: usize, most: usize) void {
    var rest = whole;
    var count: usize = 0;
    while (rest != .empty and count < most) : (count += 1) {
        element(words + 1 + count * size, rest.cell().head, strings);
        rest = rest.cell().tail;
    }
    words[0] = count + @intFromBool(rest != .empty);
}

pub fn vector(words: [*]u64, whole: anytype, strings: *Strings, element: anytype, size: usize, most: usize) void {
    words[0] = @min(whole.size(), most + 1);
    for (0..@min(whole.size(), most)) |index| element(words + 1 + index * size, whole.at(index).?.*, strings);
}

pub fn bytes(words: [*]u64, whole: anytype, strings: *Strings, element: anytype, size: usize, most: usize) void {
    words[0] = @min(whole.bytes.len, most + 1);
    for (0..@min(whole.bytes.len, most)) |index| element(words + 1 + index * size, whole.bytes[index], strings);
}

pub fn set(words: [*]u64, whole: anytype, strings: *Strings, element: anytype, size: usize, most: usize) void {
    const entries = whole.sample(most);
    defer heap.backing.free(entries);
    words[0] = @min(whole.size(), most + 1);
    for (entries, 0..) |entry, index| element(words + 1 + index * size, entry.key, strings);
}

pub fn map(words: [*]u64, whole: anytype, strings: *Strings, element: anytype, size: usize, most: usize) void {
    const entries = whole.sample(most);
    defer heap.backing.free(entries);
    words[0] = @min(whole.size(), most + 1);
    for (entries, 0..) |entry, index| element(words + 1 + index * size, .{ .f0 = entry.key, .f1 = entry.value }, strings);
}
