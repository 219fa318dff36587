//! The primitives of numbers, and those that take any value.

const std = @import("std");
const inlining = @import("inlining.zig");
const ordering = @import("ordering.zig");
const process = @import("process.zig");
const results = @import("results.zig");
const formatting = @import("inspect.zig");
const Atom = @import("view.zig").Atom;
const String = @import("string.zig").String;
const Site = process.Site;

pub fn inspect(comptime R: type, _: Site, value: anytype) R {
    var out: String = .empty;
    formatting.append(&out, .of(&value));
    return out;
}

pub fn to_string(comptime R: type, _: Site, value: anytype) R {
    if (@TypeOf(value) == Atom) return .{ .bytes = value.name };
    if (@typeInfo(@TypeOf(value)) != .int) return inspect(R, process.nowhere, value);
    var out: String = .empty;
    formatting.appendInteger(&out, value);
    return out;
}

pub const list_sort = @import("sorting.zig").list_sort;

pub fn compare(comptime R: type, site: Site, left: anytype, right: @TypeOf(left)) R {
    ordering.blame(@TypeOf(left), site);
    return switch (ordering.compare(left, right)) {
        .lt => results.atom(R, "lt"),
        .eq => results.atom(R, "eq"),
        .gt => results.atom(R, "gt"),
    };
}

pub fn convert(comptime R: type, site: Site, number: anytype) callconv(inlining.small) R {
    if (R != f64 or @TypeOf(number) != i64) return convertChecked(R, site, number);
    // As in `float`, Zig must not work out the result itself.
    var hidden = number;
    _ = &hidden;
    return @floatFromInt(hidden);
}

fn convertChecked(comptime R: type, site: Site, number: anytype) R {
    const from_float = @typeInfo(@TypeOf(number)) == .float;
    if (@typeInfo(R) == .float) return if (from_float) @floatCast(number) else @floatFromInt(number);
    if (from_float) {
        const whole: f64 = @trunc(@as(f64, number));
        if (whole >= std.math.minInt(R) and whole < std.math.maxInt(R) + 1) return @intFromFloat(whole);
    } else if (std.math.cast(R, number)) |fitted| return fitted;
    process.panic(inspect(String, process.nowhere, number).concat(&.{ " is out of range for ", @import("view.zig").numberName(R) }).bytes, site);
}

/// What follows an optional sign and some digits, or null if there are no digits.
fn afterDigits(text: []const u8, signed: bool) ?[]const u8 {
    const digits = text[@intFromBool(signed and text.len > 0 and (text[0] == '+' or text[0] == '-'))..];
    const rest = std.mem.trimStart(u8, digits, "0123456789");
    return if (rest.len < digits.len) rest else null;
}

fn isFloat(text: []const u8) bool {
    var rest = afterDigits(text, true) orelse return false;
    if (rest.len > 0 and rest[0] == '.') rest = afterDigits(rest[1..], false) orelse return false;
    if (rest.len > 0 and (rest[0] == 'e' or rest[0] == 'E')) rest = afterDigits(rest[1..], true) orelse return false;
    return rest.len == 0;
}

pub fn parse_i64(comptime R: type, _: Site, text: String) R {
    if (std.mem.eql(u8, afterDigits(text.bytes, true) orelse "?", "")) {
        if (std.fmt.parseInt(i64, text.bytes, 10)) |number| return results.ok(R, number) else |_| {}
    }
    return results.failure(R, &.{ "not an integer: ", text.bytes });
}

pub fn parse_f64(comptime R: type, _: Site, text: String) R {
    if (isFloat(text.bytes)) return results.ok(R, std.fmt.parseFloat(f64, text.bytes) catch unreachable);
    return results.failure(R, &.{ "not a number: ", text.bytes });
}

pub fn format_float(comptime R: type, _: Site, number: f64, decimals: i64) R {
    var out: String = .empty;
    formatting.appendFixed(&out, number, @intCast(@max(decimals, 0)));
    return out;
}

pub fn float_abs(comptime R: type, _: Site, x: R) callconv(inlining.small) R {
    return @abs(x);
}

pub fn sqrt(comptime R: type, _: Site, x: R) callconv(inlining.small) R {
    return @sqrt(x);
}

pub fn exp(comptime R: type, _: Site, x: R) R {
    return @exp(x);
}

pub fn log(comptime R: type, _: Site, x: R) R {
    return @log(x);
}

pub fn sin(comptime R: type, _: Site, x: R) R {
    return @sin(x);
}

pub fn cos(comptime R: type, _: Site, x: R) R {
    return @cos(x);
}

pub fn tan(comptime R: type, _: Site, x: R) R {
    return @tan(x);
}

pub fn floor(comptime R: type, _: Site, x: R) R {
    return @floor(x);
}

pub fn ceil(comptime R: type, _: Site, x: R) R {
    return @ceil(x);
}

pub fn round(comptime R: type, _: Site, x: R) R {
    return @round(x);
}

pub fn pow(comptime R: type, _: Site, x: R, y: R) R {
    return std.math.pow(R, x, y);
}

pub fn atan2(comptime R: type, _: Site, y: R, x: R) R {
    return std.math.atan2(y, x);
}

pub fn wrapping_add(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x +% y;
}

pub fn wrapping_sub(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x -% y;
}

pub fn wrapping_mul(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x *% y;
}

pub fn band(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x & y;
}

pub fn bor(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x | y;
}

pub fn bxor(comptime R: type, _: Site, x: R, y: R) callconv(inlining.small) R {
    return x ^ y;
}

pub fn bnot(comptime R: type, _: Site, x: R) callconv(inlining.small) R {
    return ~x;
}

fn shiftFits(comptime T: type, bits: i64, site: Site) bool {
    if (bits < 0) process.panic("a negative shift is out of range", site);
    return bits < @bitSizeOf(T);
}

pub fn bsl(comptime R: type, site: Site, x: R, bits: i64) R {
    return if (shiftFits(R, bits, site)) x << @intCast(bits) else 0;
}

pub fn bsr(comptime R: type, site: Site, x: R, bits: i64) R {
    return if (shiftFits(R, bits, site)) x >> @intCast(bits) else if (x < 0) ~@as(R, 0) else 0;
}
