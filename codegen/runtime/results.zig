//! Making the tuples and unions that primitives return, whose types the generated code declares.

const cells = @import("cells.zig");
const String = @import("string.zig").String;

pub fn tuple(comptime T: type, first: anytype, second: anytype) T {
    return if (comptime cells.isBoxed(T)) .make(.{ .f0 = first, .f1 = second }) else .{ .f0 = first, .f1 = second };
}

/// A tuple or a struct, from a Zig tuple of its fields in their declared order.
pub fn record(comptime T: type, fields: anytype) T {
    var made: if (cells.isBoxed(T)) T.Cell else T = undefined;
    inline for (fields, 0..) |field, index| @field(made, "f" ++ .{'0' + index}) = field;
    if (comptime !cells.isBoxed(T)) return made;
    made.count = 1;
    return .make(made);
}

/// The type that follows the atom in the member `{:tag, _}` of a union.
pub fn Payload(comptime R: type, comptime tag: []const u8) type {
    const T = @FieldType(cells.MembersOf(R), "t_" ++ tag);
    return @FieldType(if (cells.isBoxed(T)) T.Cell else T, "f1");
}

pub fn member(comptime R: type, comptime name: []const u8, value: @FieldType(cells.MembersOf(R), name)) R {
    return if (comptime cells.isCompact(R)) .of(@field(R.Tag, name), value) else @unionInit(R, name, value);
}

pub fn tagged(comptime R: type, comptime tag: []const u8, payload: anytype) R {
    const T = @FieldType(cells.MembersOf(R), "t_" ++ tag);
    const Tag = @FieldType(if (cells.isBoxed(T)) T.Cell else T, "f0");
    return member(R, "t_" ++ tag, tuple(T, Tag{}, payload));
}

pub fn ok(comptime R: type, payload: anytype) R {
    return tagged(R, "ok", payload);
}

pub fn failure(comptime R: type, message: []const []const u8) R {
    return tagged(R, "error", String.empty.concat(message));
}

pub fn atom(comptime R: type, comptime name: []const u8) R {
    return member(R, "a_" ++ name, .{});
}
