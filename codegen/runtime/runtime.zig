//! All that generated code names.

const std = @import("std");
const memory = @import("memory.zig");
const process = @import("process.zig");

pub const Box = memory.Box;
pub const Closure = memory.Closure;
pub const retain = memory.retain;
pub const release = memory.release;
pub const Site = process.Site;
pub const panic = process.panic;
pub const start = process.start;
pub const Atom = @import("view.zig").Atom;
pub const Only = @import("view.zig").Only;
pub const String = @import("string.zig").String;
pub const List = @import("list.zig").List;
pub const Map = @import("map.zig").Map;
pub const Set = @import("map.zig").Set;
pub const Vector = @import("vector.zig").Vector;
pub const ListOf = @import("list.zig").ListOf;
pub const MapOf = @import("map.zig").MapOf;
pub const SetOf = @import("map.zig").SetOf;
pub const VectorOf = @import("vector.zig").VectorOf;
pub const equal = @import("ordering.zig").equal;
pub const Never = struct {};

// Each primitive takes its result type and its site, then its arguments.
pub const numbers = @import("numbers.zig");
pub const strings = @import("strings.zig");
pub const collections = @import("collections.zig");
pub const system = @import("system.zig");

pub fn overflow(site: Site) noreturn {
    panic("integer overflow", site);
}

pub fn divide(left: anytype, right: @TypeOf(left), site: Site) @TypeOf(left) {
    const T = @TypeOf(left);
    if (right == 0) panic("division by zero", site);
    if (std.math.minInt(T) < 0 and right == -1 and left == std.math.minInt(T)) overflow(site);
    return @divTrunc(left, right);
}

pub fn remainder(left: anytype, right: @TypeOf(left), site: Site) @TypeOf(left) {
    if (right == 0) panic("division by zero", site);
    if (std.math.minInt(@TypeOf(left)) < 0 and right == -1) return 0;
    return @rem(left, right);
}

pub fn order(left: String, right: String) i8 {
    return switch (std.mem.order(u8, left.bytes, right.bytes)) {
        .lt => -1,
        .eq => 0,
        .gt => 1,
    };
}

/// Hides a constant from Zig's compile-time evaluation, whose rules for faults and rounding are not Zap's.
pub fn float(comptime T: type, bits: @Int(.unsigned, @bitSizeOf(T))) T {
    return @bitCast(bits);
}

/// One of Zig's own safety checks failed, which no Zap program should be able to bring about.
pub fn fault(message: []const u8, _: ?usize) noreturn {
    panic(String.empty.concat(&.{ "a fault in the runtime: ", message }).bytes, null);
}
