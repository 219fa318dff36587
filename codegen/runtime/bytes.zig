//! The primitives of `Bytes`, `Base` and `Hash`.

const std = @import("std");
const collections = @import("collections.zig");
const inspect = @import("inspect.zig");
const memory = @import("memory.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const Bytes = @import("string.zig").Bytes;
const Site = process.Site;
const String = @import("string.zig").String;

/// A new buffer of this size, whose bytes are yet to be written.
fn allocate(size: usize) String {
    var made: String = .empty;
    if (size > 0) made.reserve(size);
    made.bytes.len = size;
    return made;
}

pub fn bytes_size(comptime R: type, _: Site, data: Bytes) callconv(memory.inline_in_release) R {
    return @intCast(data.bytes.len);
}

pub fn bytes_at(comptime R: type, site: Site, data: Bytes, index: i64) callconv(memory.inline_in_release) R {
    const offset: u64 = @bitCast(index);
    return if (offset < data.bytes.len) data.bytes[@intCast(offset)] else collections.outOfRange(index, "bytes", data.bytes.len, site);
}

pub fn bytes_slice(comptime R: type, _: Site, data: Bytes, start: i64, count: i64) R {
    const rest = data.bytes[@min(@max(start, 0), data.bytes.len)..];
    return data.part(rest[0..@min(@max(count, 0), rest.len)]);
}

/// Consumes `left`.
pub fn bytes_append(comptime R: type, _: Site, left: Bytes, right: Bytes) R {
    var joined = left.string();
    joined.append(right.bytes);
    return .of(joined);
}

pub fn bytes_from_string(comptime R: type, _: Site, text: String) R {
    return .of(text.part(text.bytes));
}

pub fn bytes_to_string(comptime R: type, _: Site, data: Bytes) R {
    if (!std.unicode.utf8ValidateSlice(data.bytes)) return results.failure(R, &.{"invalid UTF-8"});
    return results.ok(R, data.string().part(data.bytes));
}

pub fn bytes_from_list(comptime R: type, _: Site, list: anytype) R {
    var out: String = .empty;
    var rest = list;
    while (rest.first()) |cell| : (rest = cell.tail) out.append(&.{cell.head});
    return .of(out);
}

pub fn bytes_to_list(comptime R: type, _: Site, data: Bytes) R {
    var list: R = .empty;
    var end = &list;
    for (data.bytes) |byte| end = end.extend(byte);
    return list;
}

pub fn bytes_encode16(comptime R: type, _: Site, data: Bytes) R {
    const out = allocate(2 * data.bytes.len);
    for (data.bytes, 0..) |byte, index| @constCast(out.bytes)[2 * index ..][0..2].* = std.fmt.hex(byte);
    return out;
}

pub fn bytes_decode16(comptime R: type, _: Site, text: String) R {
    const out = allocate(text.bytes.len / 2);
    if (std.fmt.hexToBytes(@constCast(out.bytes), text.bytes)) |_| return results.ok(R, Bytes.of(out)) else |_| {}
    out.release();
    return results.failure(R, &.{"invalid Base 16"});
}

pub fn bytes_encode64(comptime R: type, _: Site, data: Bytes) R {
    const encoder = std.base64.standard.Encoder;
    const out = allocate(encoder.calcSize(data.bytes.len));
    _ = encoder.encode(@constCast(out.bytes), data.bytes);
    return out;
}

pub fn bytes_decode64(comptime R: type, _: Site, text: String) R {
    const decoder = std.base64.standard.Decoder;
    const size = decoder.calcSizeForSlice(text.bytes) catch return results.failure(R, &.{"invalid Base 64"});
    // The decoder may write as if there were no padding before it finds that the padding is wrong.
    var out = allocate(text.bytes.len / 4 * 3);
    if (decoder.decode(@constCast(out.bytes), text.bytes)) {
        out.bytes.len = size;
        return results.ok(R, Bytes.of(out));
    } else |_| {}
    out.release();
    return results.failure(R, &.{"invalid Base 64"});
}

pub fn bytes_sha256(comptime R: type, _: Site, data: Bytes) R {
    const Sha256 = std.crypto.hash.sha2.Sha256;
    var digest: [Sha256.digest_length]u8 = undefined;
    Sha256.hash(data.bytes, &digest, .{});
    return .copy(&digest);
}

pub fn bytes_crc32(comptime R: type, _: Site, data: Bytes) R {
    return std.hash.Crc32.hash(data.bytes);
}

// The rest serve `<<...>>`. Those that give bytes consume `data`, and those that read trust a test of its length.

pub fn bytes_reserve(comptime R: type, _: Site, data: Bytes, extra: i64) R {
    var out = data.string();
    if (extra > 0) out.reserve(@intCast(extra));
    return .of(out);
}

fn Word(comptime Number: type) type {
    return @Int(.unsigned, @bitSizeOf(Number));
}

inline fn pushNumber(data: Bytes, number: anytype, comptime order: std.lang.Endian) Bytes {
    var written: [@sizeOf(@TypeOf(number))]u8 = undefined;
    std.mem.writeInt(Word(@TypeOf(number)), &written, @bitCast(number), order);
    var out = data.string();
    out.append(&written);
    return .of(out);
}

pub fn bytes_push_big(comptime R: type, _: Site, data: Bytes, number: anytype) R {
    return pushNumber(data, number, .big);
}

pub fn bytes_push_little(comptime R: type, _: Site, data: Bytes, number: anytype) R {
    return pushNumber(data, number, .little);
}

/// `used` bits of the last byte are filled already, by the call before, or none if the bytes are whole.
pub fn bytes_push_bits(comptime R: type, site: Site, data: Bytes, value: i64, used: i64, count: i64) R {
    if (value >> @intCast(count) != 0) outOfRange("", value, "a bit field of size ", count, "", site);
    var out = data.string();
    var word: u128 = @as(u128, @intCast(value)) << @intCast(128 - used - count);
    if (used > 0) {
        out.bytes.len -= 1;
        word |= @as(u128, data.bytes[out.bytes.len]) << 120;
    }
    var written: [16]u8 = undefined;
    std.mem.writeInt(u128, &written, word, .big);
    out.append(written[0..@intCast(@divFloor(used + count + 7, 8))]);
    return .of(out);
}

pub fn bytes_check_size(comptime R: type, site: Site, data: Bytes, size: anytype) R {
    if (data.bytes.len != size) outOfRange("a size of ", data.bytes.len, "bytes(", size, ")", site);
    return .{};
}

noinline fn outOfRange(before: []const u8, found: i128, segment: []const u8, size: i128, after: []const u8, site: Site) noreturn {
    @branchHint(.cold);
    var digits: [2]inspect.Digits = undefined;
    const parts = [_][]const u8{ before, inspect.formatInteger(&digits[0], found), " is out of range for ", segment, inspect.formatInteger(&digits[1], size), after };
    process.panic(String.empty.concat(&parts).bytes, site);
}

/// Whether `count` bytes follow the offset, which lies within the data.
pub fn bytes_has(comptime R: type, _: Site, data: Bytes, offset: i64, count: anytype) R {
    return count >= 0 and count <= data.bytes.len - @as(usize, @intCast(offset));
}

pub fn bytes_read_big(comptime R: type, _: Site, data: Bytes, offset: i64, _: R) R {
    return @bitCast(std.mem.readInt(Word(R), data.bytes[@intCast(offset)..][0..@sizeOf(R)], .big));
}

pub fn bytes_read_little(comptime R: type, _: Site, data: Bytes, offset: i64, _: R) R {
    return @bitCast(std.mem.readInt(Word(R), data.bytes[@intCast(offset)..][0..@sizeOf(R)], .little));
}

/// The offset is in bits too.
pub fn bytes_read_bits(comptime R: type, _: Site, data: Bytes, offset: i64, count: i64) R {
    const end: u64 = @intCast(offset + count);
    var word: u128 = 0;
    for (data.bytes[@intCast(offset >> 3)..@intCast((end + 7) / 8)]) |byte| word = word << 8 | byte;
    const low: u64 = @truncate(word >> @intCast((8 - end % 8) % 8));
    return @intCast(low & (@as(u64, 1) << @intCast(count)) - 1);
}
