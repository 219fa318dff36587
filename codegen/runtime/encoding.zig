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
const Reader = struct {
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

    /// Takes the file's own bytes that have been read but not used. `unread` is the last chunk after one of its line ends.
    pub fn takeUndecoded(self: *Reader, unread: []const u8) []const u8 {
        defer self.start = self.end;
        if (self.encoding == .unknown) self.encoding = .utf8;
        if (self.encoding == .utf8) return unread;
        var offset = self.start;
        var line_ends = countLineEnds(unread);
        while (unread.len > 0) : (offset -= 2) if (self.unit(offset - 2) == '\n') {
            if (line_ends == 0) break;
            line_ends -= 1;
        };
        return self.raw[offset..self.end];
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

/// Reads a file by lines, which are not yet validated.
pub const Lines = struct {
    reader: Reader,
    unread: []const u8,
    /// How many lines have been taken.
    count: u64,
    /// Standard input shows what has been printed before it waits.
    flushes_output: bool,

    pub fn open(self: *Lines, file: host.File, flushes_output: bool) void {
        self.reader.open(file);
        self.unread = "";
        self.count = 0;
        self.flushes_output = flushes_output;
    }

    /// Returns false at the end of the file.
    fn refill(self: *Lines) host.Error!bool {
        if (self.unread.len > 0) return true;
        if (self.flushes_output) output.flush();
        self.unread = try self.reader.next() orelse return false;
        return true;
    }

    /// The next line, without its LF or CRLF.
    pub fn next(self: *Lines) host.Error!?String {
        if (!try self.refill()) return null;
        var line: String = .empty;
        errdefer line.release();
        while (try self.refill()) {
            const end = std.mem.findScalar(u8, self.unread, '\n');
            line.append(self.unread[0 .. end orelse self.unread.len]);
            self.unread = if (end) |index| self.unread[index + 1 ..] else "";
            if (end != null) break;
        }
        if (std.mem.endsWith(u8, line.bytes, "\r")) line.bytes.len -= 1;
        self.count += 1;
        return line;
    }

    /// `expected_size` saves copying as the text grows.
    pub fn rest(self: *Lines, expected_size: usize) host.Error!String {
        var text: String = .empty;
        text.reserve(expected_size);
        errdefer text.release();
        while (try self.refill()) : (self.unread = "") text.append(self.unread);
        return text;
    }

    /// The rest of the file as it is stored.
    pub fn restUndecoded(self: *Lines, expected_size: usize) host.Error!String {
        if (self.flushes_output) output.flush();
        var bytes: String = .copy(self.reader.takeUndecoded(self.unread));
        errdefer bytes.release();
        bytes.reserve(expected_size);
        self.unread = "";
        while (true) {
            const size = try host.read(self.reader.file, &self.reader.raw);
            if (size == 0) return bytes;
            bytes.append(self.reader.raw[0..size]);
        }
    }
};

/// The offset of the first byte that is not part of a UTF-8 sequence.
pub fn firstInvalid(bytes: []const u8) ?usize {
    if (std.unicode.utf8ValidateSlice(bytes)) return null;
    var offset: usize = 0;
    while (sequenceSize(bytes[offset..])) |size| offset += size;
    return offset;
}

pub fn sequenceSize(bytes: []const u8) ?usize {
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
