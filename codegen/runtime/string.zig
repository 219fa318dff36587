//! Strings: a slice of bytes, and the counted buffer that they lie in. A literal has no buffer.

const std = @import("std");
const code_points = @import("code_points.zig");
const heap = @import("heap.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const Marker = @import("sharing.zig").Marker;

/// Most pieces are short, and two overlapping moves copy one for less than a call costs.
fn copyBytes(to: [*]u8, from: []const u8) void {
    if (from.len > 16) return @memcpy(to, from);
    const source = from.ptr;
    inline for (.{ u64, u32, u16, u8 }) |Word| if (from.len >= @sizeOf(Word)) {
        const last = from.len - @sizeOf(Word);
        @as(*align(1) Word, @ptrCast(to)).* = @as(*align(1) const Word, @ptrCast(source)).*;
        @as(*align(1) Word, @ptrCast(to + last)).* = @as(*align(1) const Word, @ptrCast(source + last)).*;
        return;
    };
}

pub const String = struct {
    bytes: []const u8,
    buffer: ?*Buffer = null,

    /// The bytes follow this header, and the table of a long buffer's code point index follows them.
    pub const Buffer = struct {
        count: memory.Count,
        indexed_blocks: u32 = 0,
        capacity: usize,

        pub fn make(capacity: usize) *Buffer {
            const fresh: *Buffer = @ptrCast(heap.allocate(size(capacity)));
            fresh.* = .{ .count = 1, .capacity = capacity };
            return fresh;
        }

        pub inline fn storage(self: *Buffer) [*]u8 {
            return @as([*]u8, @ptrCast(self)) + @sizeOf(Buffer);
        }

        inline fn size(capacity: usize) usize {
            return @sizeOf(Buffer) + capacity + code_points.tableSize(capacity);
        }

        pub inline fn retain(self: ?*Buffer) void {
            if (@intFromPtr(self) != 0) memory.increment(&@as(*Buffer, @ptrCast(self)).*.count);
        }

        inline fn release(self: ?*Buffer) void {
            if (@intFromPtr(self) != 0) if (memory.decrement(&@as(*Buffer, @ptrCast(self)).*.count)) free(@ptrCast(self));
        }

        fn free(self: *Buffer) void {
            heap.free(self, size(self.*.capacity));
        }

        inline fn offsetOf(self: *Buffer, byte: [*]const u8) usize {
            return @intFromPtr(byte) - @intFromPtr(storage(self));
        }
    };

    pub const empty: String = .{ .bytes = "" };

    pub fn copy(bytes: []const u8) String {
        var made = empty;
        made.append(bytes);
        return made;
    }

    /// Part of this string, sharing its buffer.
    pub fn part(self: String, bytes: []const u8) String {
        self.retain();
        return .{ .bytes = bytes, .buffer = self.buffer };
    }

    /// The index of the buffer up to this string's end, if the string is long enough to need one.
    fn index(self: String) ?code_points.Index {
        if (self.bytes.len < code_points.shortest_indexed) return null;
        const buffer = self.buffer orelse return null;
        return .{
            .bytes = buffer.storage()[0 .. buffer.offsetOf(self.bytes.ptr) + self.bytes.len],
            .table = @ptrCast(buffer.storage() + buffer.capacity),
            .filled = &buffer.indexed_blocks,
        };
    }

    /// The number of code points.
    pub fn length(self: String) usize {
        if (self.buffer == null and self.bytes.len >= code_points.shortest_indexed) return code_points.Cursor.of(self.bytes).total();
        const known = self.index() orelse return code_points.count(self.bytes);
        return known.rank(known.bytes.len) - known.rank(known.bytes.len - self.bytes.len);
    }

    /// The number of bytes in the first `count` code points.
    pub fn prefixSize(self: String, count: usize) usize {
        if (count >= self.bytes.len) return self.bytes.len;
        if (count < code_points.shortest_jump) return code_points.skip(self.bytes, count);
        if (self.buffer == null and count >= code_points.shortest_indexed) return code_points.Cursor.of(self.bytes).seek(count);
        const known = self.index() orelse return code_points.skip(self.bytes, count);
        const start = known.bytes.len - self.bytes.len;
        return known.advance(start, count) - start;
    }

    /// Makes the buffer ours alone, with room for `extra` more bytes. It doubles, so appending in a loop is linear.
    pub fn reserve(self: *String, extra: usize) void {
        const old = self.*.bytes.ptr;
        const used = self.*.bytes.len;
        var capacity = used + extra;
        if (self.*.buffer) |buffer| if (memory.isUnique(&buffer.*.count)) {
            if (@intFromPtr(old) + capacity <= @intFromPtr(Buffer.storage(buffer)) + buffer.*.capacity) {
                // Bytes past this string's end are about to be overwritten.
                const end = Buffer.offsetOf(buffer, old) + used;
                buffer.*.indexed_blocks = @min(buffer.*.indexed_blocks, end / code_points.block_size);
                return;
            }
            capacity = @max(capacity, used * 2);
        };
        const fresh: *Buffer = .make(capacity);
        copyBytes(Buffer.storage(fresh), old[0..used]);
        Buffer.release(self.*.buffer);
        self.*.bytes.ptr = Buffer.storage(fresh);
        self.*.buffer = fresh;
    }

    pub fn append(self: *String, more: []const u8) void {
        if (more.len == 0) return;
        self.reserve(more.len);
        self.fill(more);
    }

    /// Appends within what was reserved.
    pub fn fill(self: *String, more: []const u8) void {
        copyBytes(@constCast(self.*.bytes.ptr) + self.*.bytes.len, more);
        self.*.bytes.len += more.len;
    }

    /// Consumes `first`, and only reads the others.
    pub fn concat(first: String, others: []const []const u8) String {
        var result = first;
        var extra: usize = 0;
        for (others) |other| extra += other.len;
        if (extra == 0) return result;
        result.reserve(extra);
        for (others) |other| result.fill(other);
        return result;
    }

    pub fn retain(self: String) callconv(inlining.small) void {
        Buffer.retain(self.buffer);
    }

    pub fn release(self: String) callconv(inlining.small) void {
        Buffer.release(self.buffer);
    }

    pub fn share(self: String, marker: *Marker) void {
        if (self.buffer) |buffer| _ = marker.claim(&buffer.count);
    }
};

/// Any bytes. They are held as a string's are, so either can share the other's buffer.
pub const Bytes = struct {
    bytes: []const u8,
    buffer: ?*String.Buffer = null,

    pub const empty: Bytes = .{ .bytes = "" };

    /// Takes over the string's reference.
    pub inline fn of(text: String) Bytes {
        return .{ .bytes = text.bytes, .buffer = text.buffer };
    }

    /// The same reference as a string, which need not be UTF-8.
    pub inline fn string(self: Bytes) String {
        return .{ .bytes = self.bytes, .buffer = self.buffer };
    }

    pub fn copy(bytes: []const u8) Bytes {
        return .of(.copy(bytes));
    }

    /// Part of these bytes, sharing their buffer.
    pub fn part(self: Bytes, bytes: []const u8) Bytes {
        return .of(self.string().part(bytes));
    }

    pub fn retain(self: Bytes) callconv(inlining.small) void {
        self.string().retain();
    }

    pub fn release(self: Bytes) callconv(inlining.small) void {
        self.string().release();
    }

    pub fn share(self: Bytes, marker: *Marker) void {
        self.string().share(marker);
    }
};

test "the index agrees with a scan, in parts and after appending in place" {
    var generator: std.Random.DefaultPrng = .init(1);
    const random = generator.random();
    const letters = [_][]const u8{ "a", "é", "中", "😀" };
    var text: String = .empty;
    defer text.release();
    for (0..400) |_| {
        const letter = letters[random.uintLessThan(usize, letters.len)];
        for (0..random.uintLessThan(usize, 400)) |_| text.append(if (random.uintLessThan(u8, 200) == 0) "é" else letter);
        const start = text.prefixSize(random.uintAtMost(usize, text.length()));
        const tail: String = .{ .bytes = text.bytes[start..], .buffer = text.buffer };
        const points = try std.unicode.utf8CountCodepoints(tail.bytes);
        try std.testing.expectEqual(points, tail.length());
        for (0..20) |_| {
            const wanted = random.uintAtMost(usize, points + 10);
            try std.testing.expectEqual(@min(wanted, points), std.unicode.utf8CountCodepoints(tail.bytes[0..tail.prefixSize(wanted)]));
        }
        if (random.uintLessThan(u8, 8) == 0) text.bytes.len = start;
    }
}

test "a literal's cursor agrees with a scan" {
    var generator: std.Random.DefaultPrng = .init(1);
    var text: String = .empty;
    defer text.release();
    for (0..300) |_| text.append("aé中😀😀");
    const literal: String = .{ .bytes = text.bytes };
    for (0..2000) |_| {
        const wanted = generator.random().uintAtMost(usize, 1600);
        try std.testing.expectEqual(@min(wanted, 1500), std.unicode.utf8CountCodepoints(literal.bytes[0..literal.prefixSize(wanted)]));
        try std.testing.expectEqual(1500, literal.length());
    }
}
