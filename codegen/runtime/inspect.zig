//! Values as `inspect` and `to_string` write them.

const std = @import("std");
const heap = @import("heap.zig");
const view = @import("view.zig");
const String = @import("string.zig").String;

pub const Digits = [21]u8;

pub fn appendInteger(out: *String, number: anytype) void {
    var digits: Digits = undefined;
    out.append(formatInteger(&digits, number));
}

/// Writes an integer at the end of `digits`.
pub fn formatInteger(digits: *Digits, number: anytype) []const u8 {
    var start: usize = digits.len;
    var rest: u64 = @intCast(@abs(number));
    while (start == digits.len or rest > 0) : (rest /= 10) {
        start -= 1;
        digits[start] = @intCast('0' + rest % 10);
    }
    if (number < 0) {
        start -= 1;
        digits[start] = '-';
    }
    return digits[start..];
}

fn appendFloat(out: *String, number: anytype) void {
    if (number != number) return out.append("nan");
    if (std.math.isInf(number)) return out.append(if (number < 0) "-inf" else "inf");
    var buffer: [400]u8 = undefined;
    const scientific = std.fmt.float.render(&buffer, number, .{ .mode = .scientific }) catch unreachable;
    const e = std.mem.findScalar(u8, scientific, 'e').?;
    const exponent = std.fmt.parseInt(i32, scientific[e + 1 ..], 10) catch unreachable;
    const plain = exponent >= -4 and exponent < 16;
    const digits = if (plain) std.fmt.float.render(&buffer, number, .{ .mode = .decimal }) catch unreachable else scientific[0..e];
    out.append(digits);
    if (std.mem.findScalar(u8, digits, '.') == null) out.append(".0");
    if (!plain) out.append(scientific[e..]);
}

/// Rounds the exact binary value, with ties to even.
pub fn appendFixed(out: *String, number: f64, decimals: usize) void {
    if (!std.math.isFinite(number)) return appendFloat(out, number);
    const whole_digits = 310;
    const digits = heap.scratch(u8, whole_digits + @max(decimals + 2, 1076));
    defer heap.backing.free(digits);
    @memset(digits, 0);
    const bits: u64 = @bitCast(number);
    const biased: i32 = @intCast(bits >> 52 & 0x7FF);
    var mantissa = bits & (1 << 52) - 1 | @as(u64, @intFromBool(biased != 0)) << 52;
    var first: usize = whole_digits;
    var last: usize = whole_digits;
    while (mantissa > 0) : (mantissa /= 10) {
        first -= 1;
        digits[first] = @intCast(mantissa % 10);
    }
    var exponent = @as(i32, @max(biased, 1)) - 1075;
    while (exponent > 0) : (exponent -= 1) {
        for (digits[first..last]) |*digit| digit.* *= 2;
        first = carry(digits, first, last);
    }
    while (exponent < 0) : (exponent += 1) {
        for (first..last) |index| {
            digits[index + 1] += digits[index] % 2 * 10;
            digits[index] /= 2;
        }
        digits[last] /= 2;
        last += 1;
    }
    const cut = whole_digits + decimals;
    const above_half = std.mem.findNone(u8, digits[cut + 1 ..], &.{0}) != null;
    if (digits[cut] > 5 or (digits[cut] == 5 and (above_half or digits[cut - 1] % 2 == 1))) digits[cut - 1] += 1;
    _ = carry(digits, 1, cut);
    const start = std.mem.findNone(u8, digits[0 .. whole_digits - 1], &.{0}) orelse whole_digits - 1;
    for (digits[start..cut]) |*digit| digit.* += '0';
    if (std.math.signbit(number)) out.append("-");
    out.append(digits[start..whole_digits]);
    if (decimals > 0) out.append(".");
    out.append(digits[whole_digits..cut]);
}

/// Brings each digit back below ten, and returns where the number now starts.
fn carry(digits: []u8, first: usize, last: usize) usize {
    var index = last;
    while (index > first) : (index -= 1) {
        digits[index - 2] += digits[index - 1] / 10;
        digits[index - 1] %= 10;
    }
    return if (digits[first - 1] > 0) first - 1 else first;
}

fn appendQuoted(out: *String, text: []const u8) void {
    out.append("\"");
    var index: usize = 0;
    while (index < text.len) : (index += 1) {
        const byte = text[index];
        const next = if (index + 1 < text.len) text[index + 1] else 0;
        const high_control = byte == 0xC2 and next < 0xA0;
        if (std.mem.findScalar(u8, "\n\t\r\x00\x1b\\\"", byte)) |which| {
            out.append(&.{ '\\', "ntr0e\\\""[which] });
        } else if (byte < 0x20 or byte == 0x7F or high_control) {
            const hex = std.fmt.bytesToHex([1]u8{if (high_control) next else byte}, .upper);
            out.* = out.concat(&.{ "\\u{", hex[@intFromBool(hex[0] == '0')..], "}" });
            index += @intFromBool(high_control);
        } else out.append(if (byte == '#' and next == '{') "\\#" else text[index..][0..1]);
    }
    out.append("\"");
}

fn appendItems(out: *String, opener: []const u8, all: view.Items, names: []const []const u8, closer: []const u8) void {
    out.append(opener);
    var items = all;
    var index: usize = 0;
    while (items.next()) |item| : (index += 1) {
        if (index > 0) out.append(", ");
        if (names.len > 0) out.* = out.concat(&.{ names[index], ": " });
        append(out, item);
    }
    out.append(closer);
}

fn appendRange(out: *String, all: view.Items) void {
    var fields = all;
    append(out, fields.next().?);
    out.append("..");
    append(out, fields.next().?);
    const step = fields.next().?;
    if (step.view().number.integer == 1) return;
    out.append("//");
    append(out, step);
}

pub fn append(out: *String, value: view.Any) void {
    const shown = value.view();
    switch (shown) {
        .number => |number| {
            const float = number.float orelse return appendInteger(out, number.integer);
            if (number.type[1] == '1') return appendFloat(out, @as(f16, @floatCast(float)));
            if (number.type[1] == '3') return appendFloat(out, @as(f32, @floatCast(float)));
            appendFloat(out, float);
        },
        .nil => out.append("nil"),
        .boolean => |truth| out.append(if (truth) "true" else "false"),
        .atom => |name| out.* = out.concat(&.{ ":", name }),
        .string => |text| appendQuoted(out, text),
        .bytes => |bytes| {
            out.append("<<");
            for (bytes, 0..) |byte, index| {
                if (index > 0) out.append(", ");
                appendInteger(out, @as(i128, byte));
            }
            out.append(">>");
        },
        .tuple => |items| appendItems(out, "{", items, &.{}, "}"),
        .list => |items| appendItems(out, "[", items, &.{}, "]"),
        .vector => |items| appendItems(out, "#Vector<[", items, &.{}, "]>"),
        .record => |record| {
            if (std.mem.eql(u8, record.module, "std:Range")) return appendRange(out, record.fields);
            if (std.mem.startsWith(u8, record.name, "#")) return out.append(record.name); // A protocol's value.
            out.* = out.concat(&.{ "%", record.name });
            appendItems(out, "{", record.fields, record.names, "}");
        },
        .map, .set => |listing| {
            const entries = listing.sorted(listing.source);
            defer heap.backing.free(entries);
            out.append(if (shown == .map) "%{" else "#Set<[");
            for (entries, 0..) |entry, index| {
                if (index > 0) out.append(", ");
                append(out, entry[0]);
                if (shown == .set) continue;
                out.append(" => ");
                append(out, entry[1]);
            }
            out.append(if (shown == .map) "}" else "]>");
        },
        .function => out.append("#Function"),
    }
}
