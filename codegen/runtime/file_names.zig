//! A file's name may be any bytes, but a String is UTF-8. So a bad byte B is spelt as the private-use code point
//! U+10FE00 + B, and a name that was listed can be opened. A name's own such code points are spelt byte by byte.

const std = @import("std");
const encoding = @import("encoding.zig");
const String = @import("string.zig").String;

/// The UTF-8 of U+10FE80 to U+10FEFF is F4 8F, then BA or BB, then one more byte.
fn startsWithEscape(bytes: []const u8) bool {
    return bytes.len >= 4 and bytes[0] == 0xF4 and bytes[1] == 0x8F and bytes[2] & 0xFE == 0xBA;
}

pub fn escape(name: []const u8) String {
    var text: String = .empty;
    text.reserve(name.len);
    var rest = name;
    while (rest.len > 0) {
        const size = if (startsWithEscape(rest)) null else encoding.sequenceSize(rest);
        text.append(if (size) |valid| rest[0..valid] else &.{ 0xF4, 0x8F, 0xB8 | (rest[0] >> 6), 0x80 | (rest[0] & 0x3F) });
        rest = rest[size orelse 1 ..];
    }
    return text;
}

/// Returns null if the name and its NUL do not fit.
pub fn unescape(text: []const u8, buffer: []u8) ?[:0]u8 {
    var rest = text;
    for (buffer, 0..) |*byte, size| {
        if (rest.len == 0) {
            byte.* = 0;
            return buffer[0..size :0];
        }
        const is_escape = startsWithEscape(rest);
        byte.* = if (is_escape) (rest[2] << 6) | (rest[3] & 0x3F) else rest[0];
        rest = rest[if (is_escape) 4 else 1..];
    }
    return null;
}

test "any name becomes UTF-8, and comes back" {
    var generator: std.Random.DefaultPrng = .init(1);
    const alphabet = "a\xF4\x8F\xBA\xBB\x80\xFF\xC3\xA9";
    for (0..20_000) |_| {
        var name: [6]u8 = undefined;
        for (&name) |*byte| byte.* = alphabet[generator.random().uintLessThan(usize, alphabet.len)];
        const text = escape(&name);
        defer text.release();
        var buffer: [name.len + 1]u8 = undefined;
        try std.testing.expect(std.unicode.utf8ValidateSlice(text.bytes));
        try std.testing.expectEqualSlices(u8, &name, unescape(text.bytes, &buffer).?);
    }
}
