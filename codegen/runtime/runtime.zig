//! The runtime's public interface. Generated code imports this file alone.

const std = @import("std");
const Checked = @import("arithmetic.zig").Checked;
const cells = @import("cells.zig");
const inlining = @import("inlining.zig");
const memory = @import("memory.zig");
const process = @import("process.zig");

pub const Box = cells.Box;
pub const Compact = cells.Compact;
pub const dismantle = cells.dismantle;
pub const discard = cells.discard;
pub const freeIfUnique = cells.freeIfUnique;
pub const Closure = @import("closure.zig").Closure;
pub const Count = memory.Count;
pub const once = memory.once;
pub const readTable = @import("tables.zig").read;
pub const releaseFields = memory.releaseFields;
pub const retain = memory.retain;
pub const release = memory.release;
pub const Site = process.Site;
pub const panic = process.panic;
pub const call_stack = @import("call_stack.zig");
pub const start = process.start;
pub const Atom = @import("view.zig").Atom;
pub const Only = @import("view.zig").Only;
pub const String = @import("string.zig").String;
pub const Bytes = @import("string.zig").Bytes;
pub const List = @import("list.zig").List;
pub const Map = @import("map.zig").Map;
pub const Set = @import("map.zig").Set;
pub const Vector = @import("vector.zig").Vector;
pub const ListOf = @import("list.zig").ListOf;
pub const MapOf = @import("map.zig").MapOf;
pub const SetOf = @import("map.zig").SetOf;
pub const VectorOf = @import("vector.zig").VectorOf;
pub const equal = @import("ordering.zig").equal;
pub const Digits = @import("inspect.zig").Digits;
pub const formatInteger = @import("inspect.zig").formatInteger;
pub const Never = struct {};

// Each primitive takes its result type and its site, then its arguments.
pub const numbers = @import("numbers.zig");
pub const strings = @import("strings.zig");
pub const bytes = @import("bytes.zig");
pub const c = @import("c.zig");
pub const collections = @import("collections.zig");
pub const dbg = @import("dbg.zig");
pub const system = @import("system.zig");
pub const tasks = @import("tasks.zig");
pub const channels = @import("channels.zig");
pub const tcp = @import("tcp.zig");

pub const checked_i8 = Checked(i8);
pub const checked_i16 = Checked(i16);
pub const checked_i32 = Checked(i32);
pub const checked_i64 = Checked(i64);
pub const checked_isize = Checked(c_longlong);
pub const checked_u8 = Checked(u8);
pub const checked_u16 = Checked(u16);
pub const checked_u32 = Checked(u32);
pub const checked_u64 = Checked(u64);
pub const checked_usize = Checked(c_ulonglong);

/// Counts an iteration of a loop that replaced recursion, so that endless recursion still overflows the stack.
pub fn deepen(depth: *u32) void {
    depth.* += 1;
    if (depth.* == 1 << 26) panic("stack overflow", process.nowhere);
}

/// Calls a primitive without inlining it, even one that is declared inline.
pub noinline fn outlined(comptime R: type, comptime primitive: anytype, site: Site, arguments: anytype) R {
    return @call(.auto, primitive, .{ R, site } ++ arguments);
}

var never = false;

/// A branch that LLVM cannot remove. Its code generator takes quadratic time over one long basic block.
pub inline fn endBasicBlock() void {
    if (@as(*volatile bool, &never).*) @trap();
}

/// `T.make` is always inlined, and a call of this need not be.
pub fn make(comptime T: type, fields: T.Cell) T {
    return .make(fields);
}

pub fn order(left: String, right: String) i8 {
    return switch (std.mem.order(u8, left.bytes, right.bytes)) {
        .lt => -1,
        .eq => 0,
        .gt => 1,
    };
}

/// Makes a float from its bits, which hides it from Zig's compile-time evaluation, whose rules for faults and rounding are not Zap's.
pub fn float(comptime T: type, bits: @Int(.unsigned, @bitSizeOf(T))) callconv(inlining.small) T {
    var hidden = bits;
    _ = &hidden;
    return @bitCast(hidden);
}

/// One of Zig's own safety checks failed, which no Zap program should be able to bring about.
pub fn fault(message: []const u8, _: ?usize) noreturn {
    panic(String.empty.concat(&.{ "a fault in the runtime: ", message }).bytes, process.nowhere);
}

pub fn chosenRoot() usize {
    return std.fmt.parseInt(usize, (@import("host.zig").variable("ZAP_ROOT") orelse return 0).bytes, 10) catch 0;
}
