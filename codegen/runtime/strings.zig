//! The primitives of strings, which are always valid UTF-8.

const std = @import("std");
const unicode_case = @import("unicode_case.zig");
const inlining = @import("inlining.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const inspect = @import("inspect.zig");
const String = @import("string.zig").String;
const inline_in_release = @import("memory.zig").inline_in_release;
const Site = process.Site;
const is_little_endian = @import("builtin").cpu.arch.endian() == .little;

/// Unlike the standard iterator it checks nothing, and is quick for ASCII.
const CodePointIterator = struct {
    bytes: []const u8,
    i: usize = 0,

    fn nextSlice(self: *CodePointIterator) ?[]const u8 {
        if (self.i == self.bytes.len) return null;
        const size: usize = if (self.bytes[self.i] < 0x80) 1 else @clz(~self.bytes[self.i]);
        self.i += size;
        return self.bytes[self.i - size .. self.i];
    }

    fn next(self: *CodePointIterator) ?u21 {
        const bytes = self.nextSlice() orelse return null;
        if (bytes.len == 1) return bytes[0];
        var point: u21 = bytes[0] & @as(u8, 0x7F) >> @intCast(bytes.len);
        for (bytes[1..]) |byte| point = point << 6 | (byte & 0x3F);
        return point;
    }
};

fn points(bytes: []const u8) CodePointIterator {
    return .{ .bytes = bytes };
}

/// The offset of the first such byte from `start` on, or else `end`.
fn findByte(text: [*]const u8, start: usize, end: usize, byte: u8) usize {
    const ones = 0x0101010101010101;
    var at = start;
    while (at + 8 <= end) : (at += 8) {
        const word = @as(*align(1) const u64, @ptrCast(text + at)).*;
        const differences = (if (is_little_endian) word else @byteSwap(word)) ^ (@as(u64, byte) * ones);
        const matches = (differences -% ones) & ~differences & (ones << 7);
        if (matches != 0) return at + (@ctz(matches) >> 3);
    }
    while (at < end) : (at += 1) if (text[at] == byte) break;
    return at;
}

const absent = std.math.maxInt(usize);

/// The offset of the first `part` from `start` on, or `absent`.
fn find(text: []const u8, start: usize, part: []const u8) usize {
    if (part.len == 0) return start;
    const bytes = text.ptr;
    const first = part.ptr[0];
    var at = start;
    while (at + part.len <= text.len) : (at += 1) {
        at = findByte(bytes, at, text.len - part.len, first);
        if (bytes[at] == first) if (part.len == 1 or std.mem.eql(u8, bytes[at..][0..part.len], part)) return at;
    }
    return absent;
}

/// Puts a part of the text in the empty list `end`, and returns the new end.
fn extendWithPart(end: anytype, text: *const String, start: usize, stop: usize) @TypeOf(end) {
    const cell = @TypeOf(end.*).blankEnd(end);
    cell.*.head.bytes.ptr = text.*.bytes.ptr + start;
    cell.*.head.bytes.len = stop - start;
    cell.*.head.buffer = text.*.buffer;
    String.Buffer.retain(text.*.buffer);
    return &cell.*.tail;
}

fn appendPoint(out: *String, point: u21) void {
    var bytes: [4]u8 = undefined;
    out.append(bytes[0 .. std.unicode.utf8Encode(point, &bytes) catch unreachable]);
}

/// The offset of the first code point from `start` on that is white space, or that is not.
fn seek(bytes: []const u8, start: usize, space: bool) usize {
    const first = bytes.ptr;
    var offset = start;
    while (offset < bytes.len) {
        const byte = first[offset];
        if (byte < 0x80) {
            if ((byte == ' ' or byte -% 9 <= 13 - 9) == space) break;
            offset += 1;
            continue;
        }
        var rest: CodePointIterator = .{ .bytes = bytes, .i = offset };
        const is_space = switch (rest.next().?) {
            0x85, 0xA0, 0x1680, 0x2000...0x200A, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000 => true,
            else => false,
        };
        if (is_space == space) break;
        offset = rest.i;
    }
    return offset;
}

fn skip(text: String, count: i64) usize {
    return text.prefixSize(std.math.lossyCast(usize, count));
}

fn asciiPrefix(bytes: []const u8) usize {
    const first = bytes.ptr;
    var size: usize = 0;
    while (size + 8 <= bytes.len and @as(*align(1) const u64, @ptrCast(first + size)).* & 0x8080808080808080 == 0) size += 8;
    while (size < bytes.len and first[size] < 0x80) size += 1;
    return size;
}

fn mapCase(text: String, runs: []const unicode_case.Run, first_letter: u8) callconv(inlining.small) String {
    const from = text.bytes.ptr;
    const size = asciiPrefix(text.bytes);
    if (size == 0) return mapPoints(.empty, text.bytes, runs);
    const buffer: *String.Buffer = .make(size);
    const to = String.Buffer.storage(buffer);
    var at: usize = 0;
    // An ASCII letter's two cases differ in one bit.
    while (at < size) : (at += 1) to[at] = from[at] ^ @as(u8, @intFromBool(from[at] -% first_letter < 26)) << 5;
    if (size == text.bytes.len) return .{ .bytes = to[0..size], .buffer = buffer };
    return mapPoints(.{ .bytes = to[0..size], .buffer = buffer }, text.bytes[size..], runs);
}

fn mapPoints(done: String, bytes: []const u8, runs: []const unicode_case.Run) String {
    var out = done;
    var rest = points(bytes);
    while (rest.next()) |point| {
        const change = for (runs) |run| {
            if (point < run[0]) break 0;
            if (point <= run[1] and @rem(point - run[0], run[2]) == 0) break run[3];
        } else 0;
        appendPoint(&out, @intCast(point + change));
    }
    return out;
}

pub fn string_length(comptime R: type, _: Site, text: String) R {
    return @intCast(text.length());
}

pub fn string_byte_size(comptime R: type, _: Site, text: String) R {
    return @intCast(text.bytes.len);
}

pub fn string_contains(comptime R: type, _: Site, text: String, other: String) R {
    return find(text.bytes, 0, other.bytes) != absent;
}

pub fn string_starts_with(comptime R: type, _: Site, text: String, other: String) R {
    return std.mem.startsWith(u8, text.bytes, other.bytes);
}

/// The text is known to start with the prefix.
pub fn string_after_prefix(comptime R: type, _: Site, text: String, prefix: String) R {
    return text.part(text.bytes[prefix.bytes.len..]);
}

pub fn string_ends_with(comptime R: type, _: Site, text: String, other: String) R {
    return std.mem.endsWith(u8, text.bytes, other.bytes);
}

pub fn string_trim(comptime R: type, _: Site, text: String) R {
    const start = seek(text.bytes, 0, false);
    var end = text.bytes.len;
    while (end > start) {
        var last = end - 1;
        while (text.bytes[last] & 0xC0 == 0x80) last -= 1;
        if (seek(text.bytes[0..end], last, false) == last) break;
        end = last;
    }
    return text.part(text.bytes[start..end]);
}

pub fn string_upcase(comptime R: type, _: Site, text: String) R {
    return mapCase(text, &unicode_case.to_upper, 'a');
}

pub fn string_downcase(comptime R: type, _: Site, text: String) R {
    return mapCase(text, &unicode_case.to_lower, 'A');
}

pub fn string_slice(comptime R: type, _: Site, text: String, start: i64, count: i64) R {
    const rest: String = .{ .bytes = text.bytes[skip(text, start)..], .buffer = text.buffer };
    return text.part(rest.bytes[0..skip(rest, count)]);
}

pub fn string_byte_at(comptime R: type, _: Site, text: String, offset: i64) callconv(inline_in_release) R {
    return if (@as(u64, @bitCast(offset)) < text.bytes.len) text.bytes[@intCast(offset)] else -1;
}

pub fn string_between(comptime R: type, _: Site, text: String, start: i64, stop: i64) callconv(inline_in_release) R {
    return text.part(text.bytes[@intCast(start)..@intCast(stop)]);
}

pub fn string_find(comptime R: type, _: Site, text: String, other: String, start: i64) R {
    const found = find(text.bytes, @intCast(start), other.bytes);
    return if (found == absent) -1 else @intCast(found);
}

pub fn string_words(comptime R: type, _: Site, text: String) R {
    var list: R = .empty;
    var end = &list;
    var start = seek(text.bytes, 0, false);
    while (start < text.bytes.len) {
        const stop = seek(text.bytes, start, true);
        end = extendWithPart(end, &text, start, stop);
        start = seek(text.bytes, stop, false);
    }
    return list;
}

pub fn string_split(comptime R: type, _: Site, text: String, separator: String) R {
    var list: R = .empty;
    var end = &list;
    if (separator.bytes.len == 0) {
        var rest = points(text.bytes);
        while (rest.nextSlice()) |piece| end = end.extend(text.part(piece));
        return list;
    }
    var start: usize = 0;
    while (true) {
        const stop = find(text.bytes, start, separator.bytes);
        end = extendWithPart(end, &text, start, @min(stop, text.bytes.len));
        if (stop == absent) return list;
        start = stop + separator.bytes.len;
    }
}

pub fn string_join(comptime R: type, _: Site, list: anytype, separator: String) R {
    var out: String = .empty;
    var size: usize = 0;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) size += cell.head.bytes.len + separator.bytes.len;
    if (size == 0) return out;
    out.reserve(size);
    rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) {
        out.fill(cell.head.bytes);
        if (cell.tail != .empty) out.fill(separator.bytes);
    }
    return out;
}

pub fn string_to_charlist(comptime R: type, _: Site, text: String) R {
    var list: R = .empty;
    var end = &list;
    var rest = points(text.bytes);
    while (rest.next()) |point| end = end.extend(point);
    return list;
}

pub fn string_from_charlist(comptime R: type, site: Site, list: anytype) R {
    var out: String = .empty;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) {
        if (cell.head < 0 or cell.head > 0x10FFFF or (cell.head >= 0xD800 and cell.head <= 0xDFFF)) {
            var message: String = .empty;
            inspect.appendInteger(&message, cell.head);
            process.panic(message.concat(&.{" is out of range for a code point"}).bytes, site);
        }
        appendPoint(&out, @intCast(cell.head));
    }
    return out;
}

pub fn string_to_bytes(comptime R: type, _: Site, text: String) R {
    var list: R = .empty;
    var end = &list;
    for (text.bytes) |byte| end = end.extend(byte);
    return list;
}

pub fn string_from_bytes(comptime R: type, _: Site, list: anytype) R {
    var out: String = .empty;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) out.append(&.{cell.head});
    if (std.unicode.utf8ValidateSlice(out.bytes)) return results.ok(R, out);
    out.release();
    return results.failure(R, &.{"invalid UTF-8"});
}
