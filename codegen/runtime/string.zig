//! Strings: a slice of bytes, and the counted buffer that they lie in. A literal has no buffer.

const memory = @import("memory.zig");

pub const String = struct {
    bytes: []const u8,
    buffer: ?*Buffer = null,

    const Buffer = struct {
        count: usize,
        capacity: usize,

        fn storage(self: *Buffer) [*]u8 {
            return @as([*]u8, @ptrCast(self)) + @sizeOf(Buffer);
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

    /// Makes the buffer ours alone, with room for `extra` more bytes. It doubles, so appending in a loop is linear.
    fn reserve(self: *String, extra: usize) void {
        var capacity = self.bytes.len + extra;
        if (self.buffer) |buffer| if (buffer.count == 1) {
            if (@intFromPtr(self.bytes.ptr) + capacity <= @intFromPtr(buffer.storage()) + buffer.capacity) return;
            capacity = @max(capacity, self.bytes.len * 2);
        };
        const fresh: *Buffer = @ptrCast(memory.allocate(@sizeOf(Buffer) + capacity));
        fresh.* = .{ .count = 1, .capacity = capacity };
        const bytes = fresh.storage()[0..self.bytes.len];
        @memcpy(bytes, self.bytes);
        self.release();
        self.* = .{ .bytes = bytes, .buffer = fresh };
    }

    pub fn append(self: *String, more: []const u8) void {
        if (more.len == 0) return;
        self.reserve(more.len);
        @memcpy(@constCast(self.bytes.ptr)[self.bytes.len..][0..more.len], more);
        self.bytes.len += more.len;
    }

    /// Consumes `first`, and only reads the others.
    pub fn concat(first: String, others: []const []const u8) String {
        var result = first;
        var extra: usize = 0;
        for (others) |other| extra += other.len;
        if (extra > 0) result.reserve(extra);
        for (others) |other| result.append(other);
        return result;
    }

    pub fn retain(self: String) void {
        if (self.buffer) |buffer| buffer.count += 1;
    }

    pub fn release(self: String) void {
        const buffer = self.buffer orelse return;
        buffer.count -= 1;
        if (buffer.count == 0) memory.free(buffer, @sizeOf(Buffer) + buffer.capacity);
    }
};
