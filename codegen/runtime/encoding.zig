//! Text as people save it: UTF-8, with or without a byte order mark, or UTF-16 with one.

const std = @import("std");
const host = @import("host.zig");
const output = @import("output.zig");
const String = @import("string.zig").String;

const chunk_size = 1 << 15;
/// Stands for malformed UTF-16 in decoded text, so that one check finds the faults of both encodings.
const invalid_byte = 0xFF;

const Encoding = enum { unknown, utf8, utf16_little, utf16_big };
const Mark = struct { bytes: []const u8, encoding: Encoding, dropped: usize };
const marks = [_]Mark{
    .{ .bytes = "\xEF\xBB\xBF", .encoding = .utf8, .dropped = 3 },
    // UTF-32 starts as UTF-16 does. Its mark is kept, so it is reported as not UTF-8.
    .{ .bytes = "\xFF\xFE\x00\x00", .encoding = .utf8, .dropped = 0 },
    .{ .bytes = "\xFF\xFE", .encoding = .utf16_little, .dropped = 2 },
    .{ .bytes = "\xFE\xFF", .encoding = .utf16_big, .dropped = 2 },
};

/// Reads a file as chunks of UTF-8, which are not yet validated and may end inside a code point.
pub const Reader = struct {
    file: host.File,
    encoding: Encoding,
    /// The part of `raw` that is not yet decoded.
    start: usize,
    end: usize,
    raw: [chunk_size]u8,
    decoded: [chunk_size / 2 * 3]u8,

    pub fn open(self: *Reader, file: host.File) void {
        self.file = file;
        self.encoding = .unknown;
        self.start = 0;
        self.end = 0;
    }

    /// Returns null at the end of the file. A chunk is never empty, and lasts until the next call.
    pub fn next(self: *Reader) host.Error!?[]const u8 {
        while (true) {
            const kept = self.end - self.start;
            @memmove(self.raw[0..kept], self.raw[self.start..self.end]);
            const size = try host.read(self.file, self.raw[kept..]);
            self.start = 0;
            self.end = kept + size;
            if (self.encoding == .unknown) self.detect(size == 0);
            const chunk = self.decode(size == 0);
            if (chunk.len > 0) return chunk;
            if (size == 0) return null;
        }
    }

    /// Leaves the encoding unknown only while the bytes so far could be the start of a mark.
    fn detect(self: *Reader, at_end: bool) void {
        const head = self.raw[0..self.end];
        for (marks) |mark| {
            if (std.mem.startsWith(u8, head, mark.bytes)) {
                self.encoding = mark.encoding;
                self.start = mark.dropped;
                return;
            }
            if (!at_end and std.mem.startsWith(u8, mark.bytes, head)) return;
        }
        self.encoding = .utf8;
    }

    fn decode(self: *Reader, at_end: bool) []const u8 {
        if (self.encoding == .unknown) return "";
        if (self.encoding != .utf8) return self.decodeUtf16(at_end);
        defer self.start = self.end;
        return self.raw[self.start..self.end];
    }

    fn unit(self: *Reader, offset: usize) u21 {
        const high = @intFromBool(self.encoding == .utf16_little);
        return @as(u21, self.raw[offset + high]) << 8 | self.raw[offset + 1 - high];
    }

    fn decodeUtf16(self: *Reader, at_end: bool) []const u8 {
        var size: usize = 0;
        while (self.start + 2 <= self.end) : (self.start += 2) {
            var point = self.unit(self.start);
            if (point & 0xFC00 == 0xD800) {
                if (self.start + 4 > self.end) break;
                const low = self.unit(self.start + 2);
                if (low & 0xFC00 == 0xDC00) {
                    point = 0x10000 + ((point & 0x3FF) << 10 | (low & 0x3FF));
                    self.start += 2;
                }
            }
            self.decoded[size] = invalid_byte;
            size += std.unicode.utf8Encode(point, self.decoded[size..]) catch 1;
        }
        if (at_end and self.start < self.end) {
            self.start = self.end;
            self.decoded[size] = invalid_byte;
            size += 1;
        }
        return self.decoded[0..size];
    }
};

/// The offset of the first byte that is not part of a UTF-8 sequence.
pub fn firstInvalid(bytes: []const u8) ?usize {
    if (std.unicode.utf8ValidateSlice(bytes)) return null;
    var offset: usize = 0;
    while (sequenceSize(bytes[offset..])) |size| offset += size;
    return offset;
}

fn sequenceSize(bytes: []const u8) ?usize {
    const size = std.unicode.utf8ByteSequenceLength(bytes[0]) catch return null;
    return if (size <= bytes.len and std.unicode.utf8ValidateSlice(bytes[0..size])) size else null;
}

/// A copy in which each byte that is not UTF-8 has become U+FFFD.
pub fn repaired(bytes: []const u8) String {
    var out: String = .empty;
    var rest = bytes;
    while (rest.len > 0) {
        const size = sequenceSize(rest);
        out.append(if (size) |valid| rest[0..valid] else "\u{FFFD}");
        rest = rest[size orelse 1 ..];
    }
    return out;
}

pub fn warn(source: []const u8, detail: []const u8) void {
    output.writeError(&.{ "warning: ", source, detail, " is not UTF-8 text; each bad byte is read as U+FFFD\n" });
}

pub fn countLineEnds(bytes: []const u8) u64 {
    var count: u64 = 0;
    for (bytes) |byte| count += @intFromBool(byte == '\n');
    return count;
}
